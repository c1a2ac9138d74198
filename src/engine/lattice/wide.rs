//! The dense core over Z, however many columns it has.
//!
//! Lattice reduction is costly in high dimension. So it sees only a window of columns that spans all the
//! others, and each other column gives one kernel vector: itself, less its short expression in the window.

use super::dense::DenseSystem;
use super::sparse::{self, Sparse};
use crate::algebra::int::Int;
use crate::budget::{Budget, Limited};

/// With at most this many more columns than rows, the window holds every non-zero column.
const WHOLE_SURPLUS: usize = 96;

/// Otherwise it starts with this many more, and grows by as many whenever it does not span the rest.
const WINDOW_SURPLUS: usize = 24;

pub(super) struct IntegerCore {
    rows: Vec<u32>,
    window: Vec<u32>,
    system: DenseSystem,
    /// The kernel vectors of the columns outside the window.
    relations: Vec<Sparse>,
}

impl IntegerCore {
    pub fn new(mut columns: Vec<Sparse>, budget: &Budget) -> Limited<IntegerCore> {
        let rows = sparse::compact(&mut columns);
        let mut window: Vec<u32> = (0..columns.len() as u32).collect();
        window.retain(|&column| !columns[column as usize].is_empty());
        if window.len() > rows.len() + WHOLE_SURPLUS {
            let size = |column: &Sparse| column.iter().map(|entry| entry.1.bits()).sum::<u64>();
            window.sort_by_cached_key(|&column| size(&columns[column as usize]));
            window.truncate(rows.len() + WINDOW_SURPLUS);
        }
        loop {
            window.sort_unstable();
            let mut equations = vec![Sparse::new(); rows.len()];
            for (place, &column) in (0..).zip(&window) {
                for (row, value) in &columns[column as usize] {
                    equations[*row as usize].push((place, value.clone()));
                }
            }
            let mut system = DenseSystem::new(equations, window.len(), budget)?;
            let (mut relations, mut missed, mut bytes) = (Vec::new(), Vec::new(), 0);
            for (column, entries) in
                (0..).zip(&columns).filter(|(column, _)| window.binary_search(column).is_err())
            {
                let expression =
                    if entries.is_empty() { Some(Sparse::new()) } else { system.express(entries, budget)? };
                match expression {
                    Some(expression) => {
                        let relation = relation(column, expression, &window);
                        bytes += sparse::bytes(&relation);
                        budget.hold(bytes)?;
                        relations.push(relation);
                    }
                    None => missed.push(column),
                }
                if missed.len() == WINDOW_SURPLUS {
                    break;
                }
            }
            if missed.is_empty() {
                return Ok(IntegerCore { rows, window, system, relations });
            }
            window.append(&mut missed);
        }
    }

    pub fn express(&mut self, mut target: Sparse, budget: &Budget) -> Limited<Option<Sparse>> {
        if !sparse::renumber(&mut target, &self.rows) {
            return Ok(None);
        }
        Ok(self.system.express(&target, budget)?.map(|solution| self.outside(solution)))
    }

    pub fn kernel(&self, budget: &Budget) -> Limited<Vec<Sparse>> {
        budget.spend(self.relations.iter().map(Vec::len).sum())?;
        let inner = self.system.kernel().map(|vector| self.outside(vector));
        Ok(inner.chain(self.relations.iter().cloned()).collect())
    }

    pub fn bytes(&self) -> usize {
        self.system.bytes() + self.relations.iter().map(|vector| sparse::bytes(vector)).sum::<usize>()
    }

    fn outside(&self, mut vector: Sparse) -> Sparse {
        sparse::rename(&mut vector, &self.window);
        vector
    }
}

fn relation(column: u32, expression: Sparse, window: &[u32]) -> Sparse {
    let mut vector: Sparse =
        expression.into_iter().map(|(place, value)| (window[place as usize], -value)).collect();
    vector.insert(vector.partition_point(|entry| entry.0 < column), (column, Int::ONE));
    vector
}

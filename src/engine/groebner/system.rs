//! Linear systems over polynomial rings: unit pivots first, then a basis for each independent block.

use std::sync::Arc;

use super::block::Block;
use super::pivots::{Pivots, rows};
use super::scalars::Scalars;
use super::word::{Word, bytes, moved, unit};
use crate::algebra::commutative::Monomial;
use crate::algebra::int::Int;
use crate::algebra::vector::{Entry, Vector};
use crate::budget::{Budget, Limited};
use crate::engine::lattice::sparse::{self, Sparse};
use crate::engine::span::Span;
use crate::hash::HashMap;

/// The right module that some columns span.
pub(crate) struct System<W: Word> {
    ring: Arc<Scalars<W>>,
    columns: Vec<Vector>,
    parts: Option<Parts<W>>,
}

/// The span of some columns over a quotient of Z[h_0, h_1, ...].
pub(crate) type Module = System<Monomial>;

impl Module {
    /// No work is done until the first question.
    pub fn new(ring: Arc<Scalars<Monomial>>, columns: Vec<Vector>) -> Module {
        System::over(ring, columns)
    }
}

struct Parts<W: Word> {
    pivots: Pivots,
    /// The columns that came to zero.
    free: Vec<u32>,
    /// Each block with the numbers of its columns.
    blocks: Vec<(Block<W>, Vec<u32>)>,
    /// The block of each row that is left, and its number there.
    homes: HashMap<u32, (usize, u32)>,
}

impl<W: Word> Parts<W> {
    fn new(ring: &Arc<Scalars<W>>, mut columns: Vec<Vector>, budget: &Budget) -> Limited<Self> {
        for column in &mut columns {
            ring.simplify(column, budget)?;
        }
        let (pivots, mut left) = Pivots::eliminate(columns, ring, budget)?;
        let free = left.extract_if(.., |(_, column)| column.is_empty()).map(|(number, _)| number).collect();
        let mut parts = Parts { pivots, free, blocks: Vec::new(), homes: HashMap::default() };
        let support = |column: &Vector| rows(column).map(|row| (row[0].index, Int::ONE)).collect();
        let mut supports: Vec<Sparse> = left.iter().map(|(_, column)| support(column)).collect();
        sparse::compact(&mut supports);
        for members in sparse::components(&supports) {
            let mut used: Vec<u32> =
                members.iter().flat_map(|&at| &left[at].1).map(|entry| entry.index).collect();
            budget.spend(used.len())?;
            used.sort_unstable();
            used.dedup();
            parts
                .homes
                .extend(used.iter().zip(0..).map(|(&row, number)| (row, (parts.blocks.len(), number))));
            let columns = members.iter().map(|&at| moved(&left[at].1, |row| parts.homes[&row].1)).collect();
            let block = Block::new(Arc::clone(ring), used.len() as u32, columns);
            parts.blocks.push((block, members.iter().map(|&at| left[at].0).collect()));
        }
        Ok(parts)
    }
}

impl<W: Word> System<W> {
    pub fn over(ring: Arc<Scalars<W>>, columns: Vec<Vector>) -> Self {
        System { ring, columns, parts: None }
    }

    fn parts(&mut self, budget: &Budget) -> Limited<(&mut Parts<W>, &Scalars<W>)> {
        let parts = match &mut self.parts {
            Some(parts) => parts,
            empty => empty.insert(Parts::new(&self.ring, self.columns.clone(), budget)?),
        };
        Ok((parts, &self.ring))
    }
}

impl<W: Word> Span for System<W> {
    fn express(&mut self, target: &Vector, budget: &Budget) -> Limited<Option<Vector>> {
        let _span = tracing::debug_span!("module_express", columns = self.columns.len()).entered();
        let mut target = target.clone();
        self.ring.simplify(&mut target, budget)?;
        if target.is_empty() {
            return Ok(Some(target));
        }
        let (parts, ring) = self.parts(budget)?;
        let taken = parts.pivots.divide(&mut target, ring, budget)?;
        let mut shares = Vec::with_capacity(target.len());
        for entry in target {
            let Some(&(block, index)) = parts.homes.get(&entry.index) else { return Ok(None) };
            shares.push((block, Entry { index, ..entry }));
        }
        shares.sort_unstable();
        let shares: Vec<(usize, Vector)> = shares
            .chunk_by(|a, b| a.0 == b.0)
            .map(|share| (share[0].0, share.iter().map(|(_, entry)| entry.clone()).collect()))
            .collect();
        for (block, share) in &shares {
            if !parts.blocks[*block].0.contains(share, budget)? {
                return Ok(None);
            }
        }
        let mut solution = Vec::new();
        for (block, share) in &shares {
            let (block, numbers) = &mut parts.blocks[*block];
            let Some(part) = block.express(share, budget)? else { return Ok(None) };
            solution.extend(moved(&part, |column| numbers[column as usize]));
        }
        parts.pivots.lift(&taken, solution, ring, budget).map(Some)
    }

    fn kernel(&mut self, budget: &Budget) -> Limited<Vec<Vector>> {
        let _span = tracing::debug_span!("module_kernel", columns = self.columns.len()).entered();
        let (parts, ring) = self.parts(budget)?;
        let mut generators: Vec<Vector> = parts.free.iter().map(|&column| vec![unit(column)]).collect();
        for (block, numbers) in &mut parts.blocks {
            let kernel = block.kernel(budget)?;
            generators.extend(kernel.iter().map(|vector| moved(vector, |column| numbers[column as usize])));
        }
        let mut held = 0;
        for generator in &mut generators {
            *generator = parts.pivots.lift(&[], std::mem::take(generator), ring, budget)?;
            held += bytes(generator);
            budget.hold(held)?;
        }
        generators.retain(|generator| !generator.is_empty());
        Ok(generators)
    }

    fn bytes(&self) -> usize {
        let parts = self.parts.iter().map(|parts| {
            parts.pivots.bytes + parts.blocks.iter().map(|(block, _)| block.bytes()).sum::<usize>()
        });
        size_of::<Self>() + self.columns.iter().map(|column| 24 + bytes(column)).chain(parts).sum::<usize>()
    }
}

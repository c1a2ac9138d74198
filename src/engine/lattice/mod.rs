//! Linear systems over the integers and their residues.
//!
//! Sparse elimination runs until what is left is dense. That core goes to bit rows modulo 2, and over the
//! integers to a solver that keeps its basis short. `docs/linear-systems.md` has the method.

mod bits;
mod dense;
pub(crate) mod elimination;
mod float_lll;
pub(crate) mod lll;
pub(crate) mod shorten;
pub(crate) mod sparse;
#[cfg(test)]
mod tests;
mod wide;

use self::bits::BitEchelon;
use self::elimination::{Elimination, Goal};
use self::shorten::ShortBasis;
use self::sparse::Sparse;
use self::wide::IntegerCore;
use super::span::Span;
use crate::algebra::int::Int;
use crate::algebra::vector::{Entry, Runs, Vector};
use crate::budget::{Budget, Limited};

/// Up to this many columns, sparse elimination costs more than it saves.
const FEW_COLUMNS: usize = 12;

/// The span of some columns over Z or Z/m. Every word is empty, and an entry's index is its row.
pub(crate) struct Lattice {
    columns: Vec<Vector>,
    modulus: Int,
    solver: Option<Solver>,
}

impl Lattice {
    /// A modulus of 0 means Z; any other is at least 2. No work is done until the first question.
    pub fn new(columns: Vec<Vector>, modulus: Int) -> Lattice {
        Lattice { columns, modulus, solver: None }
    }

    fn solver(&mut self, budget: &Budget) -> Limited<&mut Solver> {
        match &mut self.solver {
            Some(solver) => Ok(solver),
            empty => Ok(empty.insert(Solver::new(&self.columns, &self.modulus, budget)?)),
        }
    }
}

impl Span for Lattice {
    fn express(&mut self, target: &Vector, budget: &Budget) -> Limited<Option<Vector>> {
        let _span = tracing::debug_span!("lattice_express", columns = self.columns.len()).entered();
        let target: Sparse = residues(target, &self.modulus).collect();
        if target.is_empty() {
            return Ok(Some(Vector::new()));
        }
        Ok(self.solver(budget)?.express(target, budget)?.map(to_vector))
    }

    fn kernel(&mut self, budget: &Budget) -> Limited<Vec<Vector>> {
        let _span = tracing::debug_span!("lattice_kernel", columns = self.columns.len()).entered();
        Ok(self.solver(budget)?.kernel(budget)?.into_iter().map(to_vector).collect())
    }

    fn bytes(&self) -> usize {
        let entry_bytes = |entry: &Entry| size_of::<Entry>() + 8 * entry.coefficient.words();
        self.columns.len() * size_of::<Vector>()
            + self.columns.iter().flatten().map(entry_bytes).sum::<usize>()
            + self.solver.as_ref().map_or(0, Solver::bytes)
    }
}

fn residues<'a>(vector: &'a Vector, modulus: &'a Int) -> impl Iterator<Item = (u32, Int)> + 'a {
    vector.iter().map(|entry| (entry.index, entry.coefficient.modulo(modulus))).filter(|(_, n)| !n.is_zero())
}

pub(super) fn to_vector(sparse: Sparse) -> Vector {
    sparse.into_iter().map(|(index, coefficient)| Entry { index, word: Runs::new(), coefficient }).collect()
}

/// A system brought to a form that answers questions quickly.
struct Solver {
    /// The rows that the columns use. The elimination and the core know a row by its place here.
    rows: Vec<u32>,
    elimination: Option<Elimination>,
    core: Core,
    /// Over Z after an elimination: the kernel, shortened again in the original coordinates.
    short_kernel: Option<ShortBasis>,
    over_integers: bool,
}

impl Solver {
    fn new(columns: &[Vector], modulus: &Int, budget: &Budget) -> Limited<Solver> {
        let mut columns: Vec<Sparse> =
            columns.iter().map(|column| residues(column, modulus).collect()).collect();
        let rows = sparse::compact(&mut columns);
        budget.spend(columns.iter().map(|column| 1 + column.len()).sum())?;
        let goal = match modulus.to_i64() {
            Some(0) => Goal::Density(3),
            Some(2) => Goal::Density(128),
            _ => Goal::Echelon,
        };
        let mut elimination = None;
        if goal == Goal::Echelon || columns.len() > FEW_COLUMNS {
            let (done, rest) = Elimination::run(columns, rows.len(), modulus, goal, budget)?;
            (elimination, columns) = (Some(done), rest);
        }
        let core = Core::new(columns, modulus, budget)?;
        Ok(Solver { rows, elimination, core, short_kernel: None, over_integers: modulus.is_zero() })
    }

    fn express(&mut self, mut target: Sparse, budget: &Budget) -> Limited<Option<Sparse>> {
        if !sparse::renumber(&mut target, &self.rows) {
            return Ok(None);
        }
        let Some(elimination) = &self.elimination else { return self.core.express(target, budget) };
        let Some((settled, rest)) = elimination.divide(target, budget)? else { return Ok(None) };
        let Some(inner) = self.core.express(rest, budget)? else { return Ok(None) };
        let mut solution = elimination.lift_one(settled, inner, budget)?;
        if let Some(kernel) = self.short_kernel(budget)? {
            solution = kernel.reduce(solution, budget)?;
        }
        Ok(Some(solution))
    }

    fn kernel(&mut self, budget: &Budget) -> Limited<Vec<Sparse>> {
        match self.short_kernel(budget)? {
            Some(kernel) => Ok(kernel.vectors()),
            None => self.lifted_kernel(budget),
        }
    }

    fn lifted_kernel(&self, budget: &Budget) -> Limited<Vec<Sparse>> {
        let mut kernel = self.core.kernel(budget)?;
        if let Some(elimination) = &self.elimination {
            kernel = elimination.lift(kernel, budget)?;
            kernel.retain(|vector| !vector.is_empty());
        }
        Ok(kernel)
    }

    fn short_kernel(&mut self, budget: &Budget) -> Limited<Option<&mut ShortBasis>> {
        let distorted =
            self.over_integers && self.elimination.as_ref().is_some_and(Elimination::mixes_columns);
        if distorted && self.short_kernel.is_none() {
            self.short_kernel = Some(ShortBasis::new(self.lifted_kernel(budget)?, budget)?);
        }
        Ok(self.short_kernel.as_mut())
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.rows[..])
            + self.elimination.as_ref().map_or(0, Elimination::bytes)
            + self.short_kernel.as_ref().map_or(0, ShortBasis::bytes)
            + match &self.core {
                Core::Zero { .. } => 0,
                Core::Bits(core) => core.bytes(),
                Core::Integers(core) => core.bytes(),
            }
    }
}

/// The columns that sparse elimination leaves.
enum Core {
    Zero { columns: u32 },
    Bits(BitEchelon),
    Integers(IntegerCore),
}

impl Core {
    fn new(columns: Vec<Sparse>, modulus: &Int, budget: &Budget) -> Limited<Core> {
        Ok(if columns.iter().all(Sparse::is_empty) {
            Core::Zero { columns: columns.len() as u32 }
        } else if modulus.is_zero() {
            Core::Integers(IntegerCore::new(columns, budget)?)
        } else {
            Core::Bits(BitEchelon::new(columns, budget)?)
        })
    }

    fn express(&mut self, target: Sparse, budget: &Budget) -> Limited<Option<Sparse>> {
        match self {
            Core::Zero { .. } => Ok(target.is_empty().then_some(target)),
            Core::Bits(core) => core.express(target, budget),
            Core::Integers(core) => core.express(target, budget),
        }
    }

    fn kernel(&self, budget: &Budget) -> Limited<Vec<Sparse>> {
        match self {
            Core::Zero { columns } => Ok((0..*columns).map(sparse::unit).collect()),
            Core::Bits(core) => core.kernel(budget),
            Core::Integers(core) => core.kernel(budget),
        }
    }
}

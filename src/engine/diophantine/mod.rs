//! Linear systems over the natural numbers: Hilbert bases, restricted by atoms.
//!
//! `docs/linear-systems.md` has the methods and the reasons for them. The list of solutions depends on the system
//! alone, and every method keeps its state in a value, so that work which a limit stops goes on later.

mod boxes;
mod completion;
mod parts;
mod race;
#[cfg(test)]
pub(super) mod tests;
mod threads;
mod walk;

use std::sync::Arc;

use self::parts::Parts;
use self::threads::SharedWalk;
use super::lattice::sparse;
use crate::algebra::int::Int;
use crate::budget::{Budget, Limit, Limited};

/// Up to this coefficient, a single equation is solved without looking for ways to simplify it.
const SMALL_COEFFICIENT: u32 = 16;

/// The budget is charged in batches of so many steps.
const STEPS_PER_PAYMENT: usize = 64;

/// So many interrupted systems are kept, since one step of a caller may solve several.
const MAX_UNFINISHED: usize = 4;

/// Homogeneous equations, some of whose unknowns stand for atoms.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
#[cfg_attr(test, derive(Debug))]
pub(crate) struct System {
    pub columns: usize,
    /// So many of the first columns are atoms, which take only the values 0 and 1.
    pub atoms: usize,
    /// Signed coefficients by rising column.
    pub rows: Vec<Vec<(u32, Int)>>,
    /// The pairs of atoms `a < b` that may both be 1, sorted.
    pub compatible: Vec<(u32, u32)>,
}

/// Non-zero values by rising column.
pub(crate) type Solution = Vec<(u32, Int)>;

impl System {
    pub fn is_atom(&self, column: u32) -> bool {
        (column as usize) < self.atoms
    }

    /// Whether two atoms may both be 1. An atom is not compatible with itself.
    pub fn are_compatible(&self, a: u32, b: u32) -> bool {
        self.compatible.binary_search(&(a.min(b), a.max(b))).is_ok()
    }

    /// The later atoms that are compatible with this one.
    fn partners(&self, atom: u32) -> impl DoubleEndedIterator<Item = u32> {
        let pairs = &self.compatible[self.compatible.partition_point(|pair| pair.0 < atom)..];
        pairs[..pairs.partition_point(|pair| pair.0 == atom)].iter().map(|pair| pair.1)
    }

    fn is_one_row_within(&self, bound: u32) -> bool {
        self.rows.len() == 1 && self.is_within(bound)
    }

    fn is_within(&self, bound: u32) -> bool {
        let fits = |value: &Int| value.to_i64().is_some_and(|value| value.unsigned_abs() <= u64::from(bound));
        self.rows.iter().flatten().all(|entry| fits(&entry.1))
    }
}

#[cfg(test)]
fn minimal_solutions(system: &System, budget: &Budget) -> Limited<Vec<Solution>> {
    Work::new(system).resume(system, budget)
}

/// The work on the latest systems that a limit interrupted.
#[derive(Default)]
pub(crate) struct Unfinished(Vec<(System, Progress)>);

enum Progress {
    Stopped(Box<Work>),
    /// Kept because the caller may be interrupted before it has used the answer.
    Done(Arc<Vec<Solution>>),
}

impl Unfinished {
    /// The elements of the Hilbert basis that obey the restrictions on atoms. It goes on where an earlier call on an
    /// equal system stopped.
    pub fn minimal_solutions(&mut self, system: &System, budget: &Budget) -> Limited<Arc<Vec<Solution>>> {
        let Some((_, progress)) = self.0.iter_mut().find(|entry| entry.0 == *system) else {
            let mut work = Work::new(system);
            let outcome = work.resume(system, budget);
            if outcome.is_err() {
                self.0.truncate(MAX_UNFINISHED - 1);
                self.0.insert(0, (system.clone(), Progress::Stopped(Box::new(work))));
            }
            return outcome.map(Arc::new);
        };
        let solutions = match progress {
            Progress::Stopped(work) => Arc::new(work.resume(system, budget)?),
            Progress::Done(solutions) => solutions.clone(),
        };
        *progress = Progress::Done(solutions.clone());
        Ok(solutions)
    }

    /// Frees what is kept.
    pub fn clear(&mut self) {
        self.0.clear();
    }
}

#[expect(clippy::large_enum_variant, reason = "a small equation is solved without an allocation")]
enum Work {
    Walk(SharedWalk),
    Parts(Option<Parts>),
}

impl Work {
    fn new(system: &System) -> Work {
        if system.is_one_row_within(SMALL_COEFFICIENT) {
            Work::Walk(SharedWalk::default())
        } else {
            Work::Parts(None)
        }
    }

    fn resume(&mut self, system: &System, budget: &Budget) -> Limited<Vec<Solution>> {
        let _span =
            tracing::debug_span!("diophantine", rows = system.rows.len(), columns = system.columns).entered();
        let outcome = match self {
            Work::Walk(walk) => walk.resume(system, budget),
            Work::Parts(Some(parts)) => parts.resume(budget),
            Work::Parts(parts) => parts.insert(Parts::new(system, budget)?).resume(budget),
        };
        let keeps_all = match self {
            Work::Walk(_) => true,
            Work::Parts(parts) => parts.as_ref().is_some_and(Parts::keeps_all_work),
        };
        if outcome.is_err() && keeps_all {
            budget.note_progress();
        }
        outcome
    }
}

/// A share of the budget.
#[derive(Clone, Copy)]
struct Turn<'a> {
    budget: &'a Budget,
    /// The count of steps at which the turn is over.
    end: u64,
    /// The memory that other methods and earlier parts hold.
    reserved: usize,
}

impl Turn<'_> {
    fn endless(budget: &Budget) -> Turn<'_> {
        Turn { budget, end: u64::MAX, reserved: 0 }
    }

    #[inline]
    fn spend(self, steps: usize) -> Limited<()> {
        self.budget.spend(steps)?;
        if self.budget.steps() > self.end { Err(Limit::Steps) } else { Ok(()) }
    }

    #[inline]
    fn hold(self, bytes: usize) -> Limited<()> {
        self.budget.hold(bytes.saturating_add(self.reserved))
    }
}

/// Solutions, with a count of the memory they take.
#[derive(Default)]
pub(super) struct Found {
    pub solutions: Vec<Solution>,
    pub bytes: usize,
}

impl Found {
    /// Adds the solution even if it then reports a limit.
    pub fn push(&mut self, solution: Solution, budget: &Budget) -> Limited<()> {
        budget.spend(self.add(solution))?;
        budget.hold(self.bytes)
    }

    /// Returns the steps that this took.
    #[inline]
    fn add(&mut self, solution: Solution) -> usize {
        self.bytes += 2 * size_of::<Solution>() + sparse::bytes(&solution);
        let steps = 1 + solution.len() / 2;
        self.solutions.push(solution);
        steps
    }
}

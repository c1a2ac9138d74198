//! Linear systems over the natural numbers: Hilbert bases, restricted by atoms.
//!
//! `docs/linear-systems.md` has the methods and the reasons for them.

mod boxes;
mod completion;
mod parts;
#[cfg(test)]
pub(super) mod tests;
mod threads;
mod walk;

use super::lattice::sparse;
use crate::algebra::int::Int;
use crate::budget::{Budget, Limit, Limited};

/// Up to this coefficient, a single equation is solved without looking for ways to simplify it.
const SMALL_COEFFICIENT: u32 = 16;

/// Up to this coefficient, the methods whose cost grows with the coefficients need no rival.
const MEDIUM_COEFFICIENT: u32 = 1024;

/// With so few more variables than equations, small coefficients can still give a few huge solutions.
const LITTLE_FREEDOM: usize = 3;

/// The steps that each method gets at first.
const FIRST_TURN: u64 = 1 << 15;

/// The walk keeps a bit for every sum of a part of a solution, so it takes no coefficient beyond this.
const MAX_WALK_COEFFICIENT: u32 = 1 << 20;

/// Homogeneous equations, some of whose unknowns stand for atoms.
#[derive(Clone, PartialEq, Eq, Hash)]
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

/// The elements of the Hilbert basis that obey the restrictions on atoms.
pub(crate) fn minimal_solutions(system: &System, budget: &Budget) -> Limited<Vec<Solution>> {
    let _span =
        tracing::debug_span!("diophantine", rows = system.rows.len(), columns = system.columns).entered();
    if system.is_one_row_within(SMALL_COEFFICIENT) {
        return threads::walk(system, budget);
    }
    parts::solve(system, solve_part, budget)
}

type Method = fn(&System, Turn) -> Limited<Vec<Solution>>;

fn solve_part(system: &System, budget: &Budget) -> Limited<Vec<Solution>> {
    if system.is_one_row_within(MEDIUM_COEFFICIENT) && system.columns > 2 {
        return threads::walk(system, budget);
    }
    let mut methods: Vec<Method> = vec![completion::solve];
    if system.is_one_row_within(MAX_WALK_COEFFICIENT) {
        methods.push(walk::solve);
    }
    let freedom = (system.columns - system.atoms).saturating_sub(system.rows.len());
    if freedom <= LITTLE_FREEDOM || !system.is_within(MEDIUM_COEFFICIENT) {
        methods.push(boxes::solve);
    }
    race(methods, system, budget)
}

/// Gives the methods ever longer turns until one finishes. Each can be far quicker than the others.
fn race(mut methods: Vec<Method>, system: &System, budget: &Budget) -> Limited<Vec<Solution>> {
    let (mut steps, mut next) = (FIRST_TURN, 0);
    loop {
        let end = if methods.len() == 1 { u64::MAX } else { budget.steps().saturating_add(steps) };
        match methods[next](system, Turn { budget, end }) {
            Err(Limit::Size) if budget.steps() > end => next += 1,
            Err(Limit::Size | Limit::Memory) if methods.len() > 1 => _ = methods.remove(next),
            outcome => return outcome,
        }
        if next == methods.len() {
            (steps, next) = (steps.saturating_mul(4), 0);
        }
    }
}

/// A share of the budget.
#[derive(Clone, Copy)]
struct Turn<'a> {
    budget: &'a Budget,
    /// The count of steps at which the turn is over.
    end: u64,
}

impl Turn<'_> {
    fn endless(budget: &Budget) -> Turn<'_> {
        Turn { budget, end: u64::MAX }
    }

    #[inline]
    fn spend(self, steps: usize) -> Limited<()> {
        self.budget.spend(steps)?;
        if self.budget.steps() > self.end { Err(Limit::Size) } else { Ok(()) }
    }
}

/// Solutions, with a count of the memory they take.
#[derive(Default)]
pub(super) struct Found {
    pub solutions: Vec<Solution>,
    pub bytes: usize,
}

impl Found {
    pub fn push(&mut self, solution: Solution, budget: &Budget) -> Limited<()> {
        self.bytes += 2 * size_of::<Solution>() + sparse::bytes(&solution);
        budget.spend(1 + solution.len() / 2)?;
        self.solutions.push(solution);
        budget.hold(self.bytes)
    }
}

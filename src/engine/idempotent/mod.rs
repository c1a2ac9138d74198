//! Linear systems over the Boolean semiring.
//!
//! A solution is a set of columns that hits both sides of each row or neither. Solutions are closed under union,
//! so they are all unions of irreducible ones. `docs/linear-systems.md` has the method.

mod irreducible;
mod sides;
#[cfg(test)]
mod tests;
mod unions;

use self::sides::Sides;
use super::diophantine::{Found, Solution, System};
use crate::algebra::int::Int;
use crate::budget::{Budget, Limited};
use crate::hash::HashSet;

/// Columns in rising order, and so with the atoms first.
type Set = Vec<u32>;

/// The solutions without atoms that are not unions of smaller ones, and the solutions with atoms that are not
/// the union of two smaller ones with no atom in common.
///
/// A row has the entry 1 for each column of its left side and -1 for each of its right side.
pub(crate) fn blocks(system: &System, budget: &Budget) -> Limited<Vec<Solution>> {
    let _span =
        tracing::debug_span!("idempotent", rows = system.rows.len(), columns = system.columns).entered();
    let mut sides = Sides::new(system, budget)?;
    let mut known = Known::default();
    let irreducible = irreducible::find(&mut sides, &mut known)?;
    let unions = unions::find(&irreducible, &mut sides, &mut known)?;
    let mut found = Found::default();
    for set in irreducible.into_iter().chain(unions) {
        found.push(set.into_iter().map(|column| (column, Int::ONE)).collect(), budget)?;
    }
    Ok(found.solutions)
}

/// The sets already dealt with.
#[derive(Default)]
struct Known {
    sets: HashSet<Set>,
    bytes: usize,
}

impl Known {
    /// Returns whether the set is new.
    fn insert(&mut self, set: &Set, budget: &Budget) -> Limited<bool> {
        budget.spend(2 + set.len() / 4)?;
        if self.sets.contains(set) {
            return Ok(false);
        }
        // The caller keeps a copy or two as well.
        self.bytes += 3 * (2 * size_of::<Set>() + size_of_val(&set[..]));
        budget.hold(self.bytes)?;
        Ok(self.sets.insert(set.clone()))
    }
}

//! What the search asks of a theory in which terms cancel.

use super::{Env, Workspace};
use crate::budget::Limited;
use crate::term::TermId;
use crate::term::signature::Theory;

/// Whether two atoms could still be made equal.
pub(crate) type MayMerge<'a> = &'a dyn Fn(&Workspace, TermId, TermId) -> bool;

/// A theory in which terms cancel, as the search sees it. Its equations are *constraints*: normal terms that
/// must be zero. An *atom* is a variable or a subterm of another theory.
pub(crate) trait Cancelling: Sync {
    /// The constraint that says `left = right`.
    fn difference(
        &self,
        space: &mut Workspace,
        env: &Env,
        theory: &Theory,
        left: TermId,
        right: TermId,
    ) -> Limited<TermId>;

    /// Appends the constraint's atoms, each at least once.
    fn atoms(
        &self,
        space: &mut Workspace,
        env: &Env,
        theory: &Theory,
        constraint: TermId,
        atoms: &mut Vec<TermId>,
    ) -> Limited<()>;

    /// The first of `candidates` for which the constraint can be solved, with its value. No other atom holds a
    /// candidate.
    fn solve_for(
        &self,
        space: &mut Workspace,
        env: &Env,
        theory: &Theory,
        constraint: TermId,
        candidates: &[TermId],
    ) -> Limited<Option<(TermId, TermId)>>;

    /// The constraint with one atom replaced by another.
    fn replace(
        &self,
        space: &mut Workspace,
        env: &Env,
        theory: &Theory,
        constraint: TermId,
        atom: TermId,
        by: TermId,
    ) -> Limited<TermId>;

    /// Binds `private` variables, which occur nowhere else, so that fewer atoms are left in the constraints.
    /// No solution is lost. Says whether anything changed.
    fn project(
        &self,
        space: &mut Workspace,
        env: &Env,
        theory: &Theory,
        constraints: &mut Vec<TermId>,
        private: &[TermId],
    ) -> Limited<bool>;

    /// If no values of the `flexible` atoms solve the constraints while the other atoms are distinct: pairs
    /// of those others, of which every solution makes one equal.
    fn needed_merges(
        &self,
        space: &mut Workspace,
        env: &Env,
        theory: &Theory,
        constraints: &[TermId],
        flexible: &[TermId],
        may_merge: MayMerge,
    ) -> Limited<Option<Vec<(TermId, TermId)>>>;

    /// The constraints for the case that `atom` is distinct from the others and occurs in none of their
    /// values, or `None` if that case has no solution.
    fn without(
        &self,
        space: &mut Workspace,
        env: &Env,
        theory: &Theory,
        constraints: &[TermId],
        atom: TermId,
    ) -> Limited<Option<Vec<TermId>>>;
}

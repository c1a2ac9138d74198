//! The theories: normal forms of their terms, and the reduction of their equations to linear or Boolean
//! algebra.

mod arrangement;
mod boolean;
mod canonical;
pub(crate) mod declaration;
mod formula;
mod group;
mod import;
mod linear;
pub(crate) mod listing;
pub(crate) mod matcher;
pub(crate) mod monoid;
mod order;
mod present;
mod solver;
mod substitution;
mod workspace;

use std::cell::RefCell;

pub(crate) use canonical::Normalizer;
pub(crate) use import::Imported;
pub(crate) use workspace::{Assumption, Checkpoint, Workspace};

use crate::budget::{Budget, Limited};
use crate::cache::Cache;
use crate::settings::BooleanMethod;
use crate::term::TermId;
use crate::term::signature::{Signature, Theory};

/// What every step of one call can see.
pub(crate) struct Env<'a> {
    pub signature: &'a Signature,
    pub budget: &'a Budget,
    /// `None` while the cache is off.
    pub cache: Option<&'a RefCell<Cache>>,
    pub degree_bound: u32,
    pub boolean: BooleanMethod,
    /// If not 0, an AC unifier may use at most one less than so many basis solutions that it could do without.
    pub cheap_ac: u32,
}

/// Whether two atoms could still be made equal.
pub(crate) type MayMerge<'a> = &'a dyn Fn(&Workspace, TermId, TermId) -> bool;

/// A theory in which terms cancel, as the search sees it. Its equations are *constraints*: normal terms that
/// must be zero. An *atom* is a variable or a subterm of another theory.
pub(crate) trait Cancelling {
    /// The constraint that says `left = right`.
    fn difference(&self, space: &mut Workspace, env: &Env, left: TermId, right: TermId) -> Limited<TermId>;

    /// Appends the constraint's atoms, each at least once.
    fn atoms(
        &self,
        space: &mut Workspace,
        env: &Env,
        constraint: TermId,
        atoms: &mut Vec<TermId>,
    ) -> Limited<()>;

    /// The first of `candidates` for which the constraint can be solved, with its value. No other atom holds a
    /// candidate.
    fn solve_for(
        &self,
        space: &mut Workspace,
        env: &Env,
        constraint: TermId,
        candidates: &[TermId],
    ) -> Limited<Option<(TermId, TermId)>>;

    /// The constraint with one atom replaced by another.
    fn replace(
        &self,
        space: &mut Workspace,
        env: &Env,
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
        constraints: &mut Vec<TermId>,
        private: &[TermId],
    ) -> Limited<bool>;

    /// If no values of the `flexible` atoms solve the constraints while the other atoms are distinct: pairs
    /// of those others, of which every solution makes one equal.
    fn needed_merges(
        &self,
        space: &mut Workspace,
        env: &Env,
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
        constraints: &[TermId],
        atom: TermId,
    ) -> Limited<Option<Vec<TermId>>>;
}

/// Runs `work` with the solver of a group or Boolean theory.
pub(crate) fn with_cancelling<T>(theory: &Theory, work: impl FnOnce(&dyn Cancelling) -> T) -> T {
    match theory.has_product() {
        true => work(&boolean::Boolean(theory)),
        _ => work(&group::Group(theory)),
    }
}

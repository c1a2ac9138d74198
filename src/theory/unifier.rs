//! What the search asks of a theory that keeps its variables.

use smallvec::SmallVec;

use super::branch::{Branch, Equation, Equations, Outcome, Step};
use super::{Env, Workspace};
use crate::budget::Limited;
use crate::term::signature::Theory;
use crate::term::{Arg, TermId};

/// Solves the equations of one kind of theory. An *atom* is a variable or an alien subterm.
///
/// A step that a limit stops is undone and taken again. Whatever outlives a step is kept in a frame, at the
/// index `state.frames`, and found again by a [`Step`].
pub(crate) trait Unifier: Send {
    /// Takes the steps that need no choice on two terms that the theory's operation heads. False is a clash.
    fn simplify(&self, branch: &mut Branch, (left, right): Equation) -> bool {
        branch.defer(left, right);
        true
    }

    /// Whether the equation may have no finite complete set of unifiers. Every other equation then goes first.
    fn may_be_infinitary(&self, _: &Workspace, _: &Theory, _: Equation) -> bool {
        false
    }

    /// Moves from `others` to `system` the equations that are better solved together with it.
    fn gather(&self, _: &Workspace, _: &Env, _: &Theory, _system: &mut Equations, _others: &mut Equations) {}

    /// Begins on equations between normal forms, which have left the branch's lists. One side of each may be an
    /// atom: a variable that the other side holds, one that the theory may not bind, or an alien.
    fn solve(
        &mut self,
        branch: &mut Branch,
        env: &Env,
        theory: &Theory,
        system: &[Equation],
    ) -> Limited<Outcome>;

    /// Takes a step that it left for later.
    fn resume(&mut self, _: &mut Branch, _: &Env, _: &Theory, _: Step) -> Limited<Outcome> {
        Ok(Outcome::Backtrack)
    }

    /// The atoms directly below the top of a normal form, or the term itself if it is one.
    fn atoms(&self, space: &Workspace, theory: &Theory, term: TermId) -> SmallVec<[TermId; 8]> {
        match space.store.head(term) == theory.sum {
            true => space.store.args(term).iter().map(|arg| arg.term).collect(),
            false => SmallVec::from_slice(&[term]),
        }
    }

    /// The term with one of its [`Unifier::atoms`] replaced.
    fn replace_atom(
        &self,
        space: &mut Workspace,
        env: &Env,
        theory: &Theory,
        term: TermId,
        (atom, by): (TermId, TermId),
    ) -> Limited<TermId> {
        let replace = |term| if term == atom { by } else { term };
        if space.store.head(term) != theory.sum {
            return Ok(replace(term));
        }
        let args = space.store.args(term).iter().map(|&arg| Arg { term: replace(arg.term), ..arg });
        let args: SmallVec<[Arg; 8]> = args.collect();
        env.budget.spend(args.len())?;
        space.build(env, theory.sum, &args)
    }
}

/// The theory that solves a deferred equation. A side that can collapse goes first, since the other may
/// then be just an atom of it.
#[inline]
pub(crate) fn solving_theory<'a>(
    space: &Workspace,
    env: &Env<'a>,
    (left, right): Equation,
) -> Option<&'a Theory> {
    let can_collapse = |side| !space.is_rigid(side) && !space.store.is_variable(side);
    let side = if can_collapse(right) && !can_collapse(left) || space.store.is_variable(left) {
        right
    } else {
        left
    };
    env.signature.theory_of(space.store.head(side)).filter(|theory| !theory.laws.cancels)
}

//! Alien subterms that may collapse to a term of the theory around them.

use smallvec::SmallVec;

use super::branch::{Branch, Equation, Move, Outcome, State};
use super::unifier::Unifier;
use super::{Assumption, Env, Workspace};
use crate::budget::Limited;
use crate::term::signature::Theory;
use crate::term::{SortId, TermId};

/// Whether an instance of the alien subterm can have another head.
#[inline]
pub(crate) fn can_collapse(space: &Workspace, atom: TermId) -> bool {
    !space.is_rigid(atom) && !space.store.is_variable(atom)
}

/// Branches on the first of the aliens that the branch has not yet decided: either its value is foreign to the
/// theory, or it is a variable's that the theory heads. Each comes with the number of an equation that holds it.
/// The system is then deferred again. `None` says that every alien stays one.
pub(crate) fn decide(
    branch: &mut Branch,
    env: &Env,
    theory: &Theory,
    system: &[Equation],
    aliens: impl Iterator<Item = (usize, TermId)>,
) -> Limited<Option<Outcome>> {
    let mut undecided: SmallVec<[_; 4]> =
        aliens.filter(|alien| can_collapse(&branch.space, alien.1)).collect();
    let mut marks = branch.state.foreign;
    while !undecided.is_empty()
        && let Some((atom, marked)) = branch.cells.pop_tagged(&mut marks)
    {
        if marked == theory.id {
            let atom = branch.space.resolve(env, atom)?;
            undecided.retain(|alien| alien.1 != atom);
        }
    }
    let Some(&(holding, atom)) = undecided.first() else { return Ok(None) };
    for position in (0..system.len()).filter(|&position| position != holding).chain([holding]) {
        branch.defer(system[position].0, system[position].1);
    }
    let by = branch.space.new_variable_assuming(SortId::ANY, Assumption::Of(theory.id));
    branch.push_choice(State { next: Move::Replace { theory: theory.id, atom, by }, ..branch.state });
    branch.cells.push_tagged(&mut branch.state.foreign, atom, theory.id);
    Ok(Some(Outcome::Continue))
}

/// Makes `atom` equal to `by`, and puts `by` in its place in the newest deferred equation.
pub(crate) fn replace(
    unifier: &dyn Unifier,
    branch: &mut Branch,
    env: &Env,
    theory: &Theory,
    (atom, by): (TermId, TermId),
) -> Limited<Outcome> {
    let Some((left, right)) = branch.cells.pop(&mut branch.state.deferred) else {
        return Ok(Outcome::Backtrack);
    };
    let left = unifier.replace_atom(&mut branch.space, env, theory, left, (atom, by))?;
    let right = unifier.replace_atom(&mut branch.space, env, theory, right, (atom, by))?;
    if branch.space.store.is_variable(by) {
        branch.defer(left, right);
        branch.defer(by, atom);
    } else {
        branch.equate(left, right);
        branch.equate(atom, by);
    }
    Ok(Outcome::Continue)
}

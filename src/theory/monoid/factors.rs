//! Problems that are products of independent systems. If each factor's unifiers are pairwise incomparable, so are
//! the problem's, and `minimal` can give them as they come.

use smallvec::SmallVec;

use crate::term::signature::Laws;
use crate::term::{Arg, TermId};
use crate::theory::branch::{Branch, Equation};
use crate::theory::{Assumption, Env, Workspace};

/// So many other summands are looked at.
const MAX_SUMMANDS: usize = 256;

/// Whether the system at hand, in these unknowns, is the first choice of the problem, and every other equation is
/// elementary and has variables of its own.
#[inline]
pub(super) fn is_factor(branch: &Branch, env: &Env, unknowns: &[TermId]) -> bool {
    branch.is_whole_problem()
        || branch.is_first_system() && !branch.is_sorted && others_are_apart(branch, env, unknowns).is_some()
}

fn others_are_apart(branch: &Branch, env: &Env, unknowns: &[TermId]) -> Option<()> {
    let (space, mut others, mut room) = (&branch.space, branch.state.deferred, MAX_SUMMANDS);
    // A unit that is a term lets its own theory's terms collapse.
    env.signature.theories().iter().all(|theory| theory.foreign_unit.is_none()).then_some(())?;
    room = room.checked_sub(unknowns.len())?;
    let mut taken = SmallVec::<[TermId; 16]>::from_slice(unknowns);
    while let Some(equation) = branch.cells.pop(&mut others) {
        let (before, [left, right]) = (taken.len(), summands(space, env, equation)?);
        room = room.checked_sub(left.len() + right.len())?;
        for term in left.iter().chain(right).map(|arg| arg.term).filter(|&term| !space.store.is_ground(term))
        {
            let is_unknown = space.store.is_variable(term)
                && space.is_unbound(term)
                && space.assumption(term) == Assumption::None;
            (is_unknown && !taken[..before].contains(&term)).then_some(())?;
            taken.push(term);
        }
    }
    Some(())
}

/// Those of two sums under one AC or ACU symbol.
fn summands<'a>(space: &'a Workspace, env: &Env, (left, right): Equation) -> Option<[&'a [Arg]; 2]> {
    let theory = env.signature.theory_of(space.store.head(left))?;
    let is_plain = (theory.laws == Laws::AC || theory.laws == Laws::ACU) && theory.homs.is_empty();
    let are_sums = [left, right].iter().all(|&side| space.store.head(side) == theory.sum);
    (is_plain && are_sums).then(|| [left, right].map(|side| space.store.args(side)))
}

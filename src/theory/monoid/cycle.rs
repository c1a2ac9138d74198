//! A variable that must equal a sum in which it occurs.

use crate::budget::Limited;
use crate::term::signature::{Composition, Theory};
use crate::term::{Count, TermId};
use crate::theory::branch::{Branch, Equation, Outcome};
use crate::theory::{Env, linear};

/// `X = sum`, with `X` inside an atom of the sum. Nothing vanishes in a monoid, so the sum must collapse to
/// that atom, and the atom to `X`. Solving it as it stands would loop on `X = X*Y + Z`.
pub(super) fn break_cycle(
    branch: &mut Branch,
    env: &Env,
    theory: &Theory,
    (left, right): Equation,
) -> Limited<Option<Outcome>> {
    let (variable, sum) = if branch.space.store.is_variable(left) { (left, right) } else { (right, left) };
    if !branch.space.is_unknown(variable, theory) {
        return Ok(None);
    }
    for summand in linear::summands(&branch.space, theory, sum) {
        let atom = linear::split_monomial(&branch.space, theory, summand.term).1;
        if atom == variable || !branch.space.occurs(variable, atom, env.budget)? {
            continue;
        }
        if branch.space.is_rigid(atom) {
            return Ok(Some(Outcome::Backtrack));
        }
        if is_only_under_involution(branch, env, theory, variable, atom)? {
            // In `X = i(i(X)*Y)` it is `i(X)` that equals the atom.
            let inner = branch.space.new_variable();
            let [value, image] =
                [inner, atom].map(|term| linear::image(&mut branch.space, env, theory, 0, Count::ONE, term));
            branch.space.bind(variable, value?);
            branch.equate(sum, image?);
            branch.equate(inner, atom);
        } else {
            branch.equate(sum, atom);
            branch.equate(variable, atom);
        }
        return Ok(Some(Outcome::Continue));
    }
    Ok(None)
}

fn is_only_under_involution(
    branch: &Branch,
    env: &Env,
    theory: &Theory,
    variable: TermId,
    atom: TermId,
) -> Limited<bool> {
    let store = &branch.space.store;
    if theory.composition != Composition::Involution {
        return Ok(false);
    }
    let mut parents = store.subterms([atom], |term| !store.is_ground(term), env.budget)?;
    parents.retain(|&term| store.args(term).iter().any(|arg| arg.term == variable));
    Ok(parents.iter().all(|&parent| store.head(parent) == theory.homs[0]))
}

//! Mutation: in a solution one side loses a unit at its top, or else the arguments of the two sides are equal.

use smallvec::SmallVec;

use crate::budget::Limited;
use crate::term::TermId;
use crate::term::signature::{Laws, Theory};
use crate::theory::branch::{Branch, Equation, Outcome};
use crate::theory::unifier::Unifier;
use crate::theory::{Env, collapse};

/// Two equations that imply the one at hand.
type Way = [Equation; 2];

pub(super) struct Mutation;

impl Unifier for Mutation {
    fn solve(
        &mut self,
        branch: &mut Branch,
        env: &Env,
        theory: &Theory,
        system: &[Equation],
    ) -> Limited<Outcome> {
        let ((left, right), store) = (system[0], &branch.space.store);
        let arguments = |term| match store.args(term) {
            [first, second] if store.head(term) == theory.sum => Some([first.term, second.term]),
            _ => None,
        };
        let sides = [(arguments(left), right), (arguments(right), left)];
        let atom = sides.iter().position(|side| side.0.is_none()).map(|side| sides[1 - side].1);
        if let Some(outcome) =
            collapse::decide(branch, env, theory, system, atom.map(|atom| (0, atom)).into_iter())?
        {
            return Ok(outcome);
        }
        if let Some(variable) = atom.filter(|&atom| branch.space.is_unknown(atom, theory)) {
            let value = if variable == left { right } else { left };
            if !branch.space.occurs(variable, value, env.budget)? {
                branch.space.bind(variable, value);
                return Ok(Outcome::Continue);
            }
        }
        let Some(unit) = branch.space.unit(env, theory)? else { return Ok(Outcome::Backtrack) };
        if !branch.is_first_decomposition((left, right)) {
            return Ok(Outcome::Continue);
        }
        let mut ways = ways(theory.laws, sides, unit);
        env.budget.spend(4 * ways.len())?;
        ways.retain(|way| way.iter().all(|&(s, t)| !branch.space.clash(s, t)));
        let Some((first, others)) = ways.split_first() else { return Ok(Outcome::Backtrack) };
        others.iter().rev().for_each(|&way| branch.push_alternative(way));
        first.iter().for_each(|&(s, t)| branch.equate(s, t));
        Ok(Outcome::Continue)
    }
}

/// Each side comes as its arguments, if the symbol heads it, with the other side.
fn ways(laws: Laws, sides: [(Option<[TermId; 2]>, TermId); 2], unit: TermId) -> SmallVec<[Way; 6]> {
    let mut ways = SmallVec::new();
    if let [(Some([a, b]), _), (Some([c, d]), _)] = sides {
        ways.push([(b, d), (a, c)]);
        if laws.commutative && a != b && c != d {
            ways.push([(b, c), (a, d)]);
        }
        // The symbol is cancellative.
        if let Some(&way) = ways.iter().find(|way: &&Way| way.iter().any(|(s, t)| s == t)) {
            return SmallVec::from_slice(&[way]);
        }
    }
    for (arguments, other) in sides {
        let Some([first, second]) = arguments else { continue };
        if laws.left_unit {
            ways.push([(second, other), (first, unit)]);
        }
        // Otherwise both ways ask for the same.
        if laws.right_unit && !(laws.left_unit && (first == second || other == unit)) {
            ways.push([(first, other), (second, unit)]);
        }
    }
    ways
}

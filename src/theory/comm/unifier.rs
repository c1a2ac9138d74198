//! Decomposition, both ways round.

use crate::budget::Limited;
use crate::term::Scoped;
use crate::term::pairing::{Pairing, Pairs, pair_off};
use crate::term::signature::Theory;
use crate::theory::Env;
use crate::theory::branch::{Branch, Equation, Outcome};
use crate::theory::unifier::Unifier;

pub(super) struct Commutative;

impl Unifier for Commutative {
    fn simplify(&self, branch: &mut Branch, equation: Equation) -> bool {
        !branch.is_first_decomposition(equation)
            || decompose_one_way(branch, equation).unwrap_or_else(|| {
                branch.cells.push(&mut branch.state.postponed, equation.0, equation.1);
                true
            })
    }

    fn solve(
        &mut self,
        branch: &mut Branch,
        _: &Env,
        theory: &Theory,
        system: &[Equation],
    ) -> Limited<Outcome> {
        let (left, right) = system[0];
        if [left, right].iter().any(|&side| branch.space.store.head(side) != theory.sum) {
            return Ok(Outcome::Backtrack);
        }
        let may_hold = decompose_one_way(branch, (left, right)).unwrap_or_else(|| {
            let [straight, crossed] = ways(branch, (left, right));
            branch.push_alternative(crossed);
            straight.into_iter().for_each(|(s, t)| branch.equate(s, t));
            true
        });
        Ok(if may_hold { Outcome::Continue } else { Outcome::Backtrack })
    }
}

fn ways(branch: &Branch, (left, right): Equation) -> [[Equation; 2]; 2] {
    let [[a, b], [c, d]] = [left, right].map(|side| [0, 1].map(|at| branch.space.store.args(side)[at].term));
    [[(b, d), (a, c)], [(b, c), (a, d)]]
}

/// Whether the equation may hold, unless both ways round are needed.
fn decompose_one_way(branch: &mut Branch, (left, right): Equation) -> Option<bool> {
    let mut pairs = Pairs::NONE;
    match pair_off(&branch.space, (Scoped::new(left, 0), Scoped::new(right, 0)), &mut pairs) {
        Pairing::Clash => Some(false),
        Pairing::Forced => {
            pairs.as_slice().iter().rev().for_each(|(s, t)| branch.equate(s.term(), t.term()));
            Some(true)
        }
        Pairing::Open => None,
    }
}

//! Decomposition, both ways round.

use crate::budget::Limited;
use crate::term::signature::Theory;
use crate::theory::Env;
use crate::theory::branch::{Branch, Equation, Outcome};
use crate::theory::unifier::Unifier;

pub(super) struct Commutative;

impl Unifier for Commutative {
    fn simplify(&self, branch: &mut Branch, equation: Equation) -> bool {
        if branch.is_first_decomposition(equation) && !decompose_one_way(branch, equation) {
            branch.cells.push(&mut branch.state.postponed, equation.0, equation.1);
        }
        true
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
        if !decompose_one_way(branch, (left, right)) {
            let [straight, crossed] = ways(branch, (left, right));
            branch.push_alternative(crossed);
            straight.into_iter().for_each(|(s, t)| branch.equate(s, t));
        }
        Ok(Outcome::Continue)
    }
}

fn ways(branch: &Branch, (left, right): Equation) -> [[Equation; 2]; 2] {
    let space = &branch.space;
    let [[a, b], [c, d]] =
        [left, right].map(|side| [0, 1].map(|at| space.follow(space.store.args(side)[at].term)));
    [[(b, d), (a, c)], [(b, c), (a, d)]]
}

/// False if both ways round are needed.
fn decompose_one_way(branch: &mut Branch, equation: Equation) -> bool {
    let [straight @ [(b, d), (a, c)], crossed] = ways(branch, equation);
    let is_viable = |way: [Equation; 2]| way.iter().all(|&(s, t)| !branch.space.clash(s, t));
    // With an argument on both sides, or twice on one, one way round is an instance of the other.
    let only = if a == c || b == d || a == b || c == d {
        straight
    } else if a == d || b == c || !is_viable(straight) {
        crossed
    } else if !is_viable(crossed) {
        straight
    } else {
        return false;
    };
    only.into_iter().for_each(|(s, t)| branch.equate(s, t));
    true
}

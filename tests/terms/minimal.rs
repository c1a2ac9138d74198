//! When `minimal` may give solutions as they come, and what it costs when it may not.

use eunify::{Limit, Status, Value};
use fastrand::Rng;

use crate::known::{last_reply, solutions};
use crate::random::scale;

const THEORIES: &str = "theory ac p. theory acu q, e. set minimal on.";

fn count(statements: &str) -> u64 {
    let reply = last_reply(&format!("{THEORIES} set count on. {statements}"));
    let (Some(&Value::Number(count)), Status::Complete) = (reply.get("count"), reply.status()) else {
        panic!("{reply:?} for {statements}");
    };
    count
}

#[test]
fn independent_systems_give_their_first_solution_at_once() {
    let equation = |at| format!("p(X{at}, Y{at}, Z{at}) = p(U{at}, V{at}, a)");
    let equations = (0..8).map(equation).collect::<Vec<_>>().join(", ");
    let reply =
        last_reply(&format!("{THEORIES} set max_steps 5000. set max_solutions 3. unify {equations}."));
    assert_eq!((solutions(&reply).len(), reply.status()), (3, Status::Limit(Limit::Solutions)));
}

/// An equation with two incomparable solutions, solved first, doubles the set and makes it all go through the filter.
#[test]
fn systems_that_skip_the_filter_lose_nothing_to_it() {
    for seed in 0..300 * scale() {
        let mut random = Rng::with_seed(seed);
        let equation = |own: u32| {
            let symbol = ["p", "q"][random.usize(..2)];
            let mut leaf = || match random.u8(..10) {
                0 | 1 => random.choice(["a", "b", "f(a)"]).unwrap().to_owned(),
                2 => random.choice(["X", "Z", "f(X)", "f(Z)"]).unwrap().to_owned(),
                _ => format!("Y{own}{}", random.u8(..6)),
            };
            format!("{symbol}({}, {}) = {symbol}({}, {})", leaf(), leaf(), leaf(), leaf())
        };
        let equations = (0..2 + seed as u32 % 2).map(equation).collect::<Vec<_>>().join(", ");
        let filtered = count(&format!("theory comm c. unify c(g(A), g(B)) = c(g(C), g(D)), {equations}."));
        assert_eq!(2 * count(&format!("unify {equations}.")), filtered, "{equations}");
    }
}

/// Looking at the features of every pair takes over 16 million steps.
#[test]
fn a_large_set_is_not_compared_in_pairs() {
    let query = "set max_steps 4000000. unify p(X0, X1, X2, f(X3)) = p(Y0, Y1, Y2, f(Y3), f(Y4)).";
    assert_eq!(count(query), 11_046);
}

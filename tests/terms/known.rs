//! Problems whose answers are known, and on which a shortcut would give a wrong one.

use eunify::{Context, Reply, Status, Value};

pub fn last_reply(statements: &str) -> Reply {
    let replies = Context::new().run(&format!("set max_steps 50000000. {statements}"));
    replies.unwrap_or_else(|error| panic!("{statements}: {error}")).pop().unwrap()
}

/// Each solution as `X = t, Y = u`.
pub fn solutions(reply: &Reply) -> Vec<String> {
    let show = |solution: &Value| match solution {
        Value::Bindings(pairs) => {
            pairs.iter().map(|(name, term)| format!("{name} = {term}")).collect::<Vec<_>>().join(", ")
        }
        other => panic!("{other:?}"),
    };
    reply.get("solutions").and_then(Value::as_list).unwrap().iter().map(show).collect()
}

fn complete(statements: &str) -> Vec<String> {
    let reply = last_reply(statements);
    assert_eq!(reply.status(), Status::Complete, "{statements}");
    solutions(&reply)
}

/// Operations on large diagrams are remembered, and a node of one ring is an atom of the other.
#[test]
fn two_boolean_rings_share_no_results() {
    let [a, b, c] = ["a", "b", "c"].map(|leaf| format!("{}{leaf}{}", "f(".repeat(30), ")".repeat(30)));
    let rings = "theory boolean p, m, no, yes. theory boolean q, n, off, on.";
    for (equation, expected) in [
        (format!("p({a}, {b}) = q({a}, {b})"), false),
        (format!("m({a}, p({b}, {c})) = m({a}, q({b}, {c}))"), false),
        (format!("g(p({a}, {b}), q({a}, {b}, {a})) = g(p({b}, {a}), {b})"), true),
    ] {
        let reply = last_reply(&format!("{rings} equal {equation}."));
        assert_eq!(reply.get("answer"), Some(&Value::Bool(expected)), "{equation}");
    }
}

#[test]
fn minimal_sets_have_the_known_sizes() {
    let (two_monoids, involutions) =
        ("acu +, 0. theory acu *, 1", "acu +, 0 with involution i. theory acu *, 1 with involution j");
    for (theory, equations, count) in [
        ("ac +", "X + Y = Z + W", 7),
        ("ac +", "X1 + X2 + X3 = Y1 + Y2 + Y3", 265),
        ("ac +", "2*X + Y = Z + W + V", 381),
        ("comm p", "p(X, Y) = p(a, b)", 2),
        ("comm p. theory acu +, 0", "p(a + X, f(b)) = p(f(Y), a)", 1),
        ("ac +", "a + X = b + (a + c)", 1),
        ("ac +. theory acu *, 1", "a + X = b + (a + c)*Y", 1),
        ("ac +", "f(X) + a = f(b) + f(c)", 0),
        ("acu +, 0", "X + Y = f(X)", 1),
        ("acui u, e", "u(X, Y, a) = a", 4),
        ("xor +, 0", "X = f(X + Y)", 1),
        ("xor +, 0", "f(X) + f(Y) = f(Z) + f(W)", 3),
        ("group +, -, 0", "X = f(X) + a", 0),
        ("group +, -, 0", "X = g(X + Y, Y)", 0),
        ("group +, -, 0", "f(X) + f(Y) = f(Z) + f(W)", 2),
        ("boolean +, *, 0, 1", "a*X = b", 0),
        ("boolean +, *, 0, 1", "X = k((f(Y) + f(Z))*g(X))", 1),
        ("boolean +, *, 0, 1", "X = k((f(Y) + a)*g(X))", 0),
        (two_monoids, "X = X*Y + Z", 2),
        (two_monoids, "b*g(X, b)*X^3 = Z*b, a + X*a + 2*X + 2*Z = W + a + 2*(a^6*g(X, b))", 1),
        (involutions, "X = i(j(X))", 0),
        (involutions, "X = i(j(i(X)))", 1),
    ] {
        let statements = format!("theory {theory}. set minimal on. unify {equations}.");
        assert_eq!(complete(&statements).len(), count, "{statements}");
    }
}

#[test]
fn unifiers_read_as_people_write_them() {
    for (statements, expected) in [
        ("theory group +, -, 0. unify X + Y = a.", "X = a - Y"),
        ("theory group +, -, 0. unify X = f(X + Y).", "X = f(_1), Y = _1 - f(_1)"),
        ("theory boolean +, *, 0, 1. unify X + Y + Z = Z + 1.", "Y = ~X"),
        ("theory boolean +, *, 0, 1. unify X*a = 0.", "X = X*~a"),
        ("theory ac +. unify _1 + X = _1 + 2*Y.", "X = 2*Y"),
        ("theory group +, -, 0. match X + Y = Y + _1.", "X = Y + _1 - _2, Y = _2"),
        ("unify f('a b', X) = f(Y, 'it\\'s').", "X = 'it\\'s', Y = 'a b'"),
    ] {
        assert_eq!(complete(statements), [expected], "{statements}");
    }
}

#[test]
fn large_multiplicities_are_matched_lazily() {
    let huge = format!("1{}", "0".repeat(30));
    let reply = last_reply(&format!("theory ac +. set max_solutions 2. match X + Y = {huge}*a."));
    assert_eq!(solutions(&reply)[1], format!("X = {}8*a, Y = 2*a", "9".repeat(29)));
    assert_eq!(complete("theory ac +. match X + 2*Y + Z = 20*a + b.").len(), 2 * 9 * 10);
    assert_eq!(
        complete("theory acu +, 0. match X + 2*Y + 3*Z = 299*b, X + Y + Z = 100*b."),
        ["X = 0, Y = b, Z = 99*b"]
    );
}

#[test]
fn the_first_unifier_does_not_wait_for_the_others() {
    let sum = |size: usize, summand: fn(usize, usize) -> String| {
        (0..size).map(|at| summand(at, (at + 1) % size)).collect::<Vec<_>>().join(" + ")
    };
    for problem in [
        format!("theory boolean +, *, 0, 1. unify {} = 0.", sum(10, |at, next| format!("f(X{at})*X{next}"))),
        format!(
            "theory xor +, 0. unify {} = {}.",
            sum(20, |at, next| format!("g(X{at}, X{next})")),
            sum(20, |at, next| format!("g(c{next}, c{at})"))
        ),
    ] {
        assert_eq!(solutions(&last_reply(&format!("set max_solutions 1. {problem}"))).len(), 1, "{problem}");
    }
}

#[test]
fn a_type_zero_theory_is_complete_only_on_a_proof() {
    let status = |query| last_reply(&format!("theory acu +, 0 with homs h. {query}.")).status();
    assert_eq!(status("unify h(X1) + h(X2) = X2 + h^2(X3)"), Status::Incomplete);
    assert_eq!(status("unify X + Y = Z + a"), Status::Complete);
    assert_eq!(
        complete("theory acu +, 0 with homs h, k. match h(X) + Y = h^9(k(a))."),
        ["X = 0, Y = h^9(k(a))", "X = h^8(k(a)), Y = 0"]
    );
}

#[test]
fn equal_terms_have_one_text_whatever_came_before() {
    let text = |statements: &str| {
        last_reply(&format!("theory boolean +, *, 0, 1. theory ac p. {statements}")).get("result").cloned()
    };
    let expected = text("normalize p(X*a + Y, f(Z), b).");
    assert_eq!(text("equal p(b, Z, Y) = f(a). normalize p(b, p(f(Z), Y + Z + a*X + Z))."), expected);
    assert_eq!(text("normalize (Y + 1)*(X + Y) + Z*X."), Some(Value::Text("X + X*Y + X*Z".into())));
}

#[test]
fn a_problem_without_variables_reads_nothing_of_the_one_before() {
    let found = complete("theory ac +. unify X + Y = a + b + c. unify f(a + b) = f(a + b).");
    assert_eq!(found, [""]);
}

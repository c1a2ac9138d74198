//! What people really type: it works, or the error or a warning says what to write.

use eunify::{Context, Status, Theory, Value};

use super::replies;
use crate::known::last_reply;

fn answer(statements: &str) -> Option<bool> {
    last_reply(statements).get("answer").and_then(Value::as_bool)
}

#[test]
fn quotients_and_negative_powers_are_inverses_in_a_group() {
    for (written, meant) in [
        ("m/s", "m*inv(s)"),
        ("m/s*kg", "m*kg*inv(s)"),
        ("m/s/s", "m*inv(s)*inv(s)"),
        ("m/s^2", "m*inv(s*s)"),
        ("m/(s*kg)", "m*inv(s)*inv(kg)"),
        ("1/s", "inv(s)"),
        ("s^-2", "inv(s*s)"),
        ("s^(-2)", "inv(s*s)"),
        ("m/s^-1", "m*s"),
        ("f(m/s, s)**2", "f(m*inv(s), s)*f(m*inv(s), s)"),
    ] {
        assert_eq!(
            answer(&format!("theory group *, inv, 1. equal {written} = {meant}.")),
            Some(true),
            "{written}"
        );
    }
    assert_eq!(answer("theory group *, inv, 1. equal m/s*kg = m/(s*kg)."), Some(false));
}

#[test]
fn polynomials_read_as_algebra_systems_print_them() {
    for (written, meant) in [
        ("x^2 = y", "x^2 - y"),
        ("x = y - 1", "x - y + 1"),
        ("0.125*x - 2.50", "1/8*x - 5/2"),
        ("x**2 - y", "x^2 - y"),
        ("2x^2y - 3y", "2*x^2*y - 3*y"),
        ("1/2x + 1", "x + 2"),
        ("2(x + 1)(y - 1) + 1", "2*(x + 1)*(y - 1) + 1"),
        ("[x^2 - y, x*y]", "x^2 - y, x*y"),
        ("{x^2 - y, x*y}", "x^2 - y, x*y"),
        ("<x^2 - y, x*y>", "x^2 - y, x*y"),
        ("(x^2 - y, (x)*y)", "x^2 - y, x*y"),
        ("ideal(x^2 - y, x*y)", "x^2 - y, x*y"),
        ("(x + 1)*(y + 1)", "x*y + x + y + 1"),
    ] {
        let text = format!("ideal I in QQ[x, y] : {written}. ideal j in Q[x, y] : {meant}. same I, j.");
        assert_eq!(answer(&text), Some(true), "{written}");
    }
    assert_eq!(answer("ideal I in ZZ[x] : 2x = 4.0. member I : x = 2."), Some(false));
    assert_eq!(answer("ideal I in ZZ/5[x] : x - 0.5. member I : x = 3."), Some(true));
}

#[test]
fn a_decimal_may_be_cut_at_its_point() {
    let text = b"ideal i in Q[x] : x - 1.5.\nreduce i : x + 0.25.\n";
    assert!(replies(text, usize::MAX).contains(r#""result":"7/4""#));
    assert_eq!(replies(text, 1), replies(text, usize::MAX));
}

#[test]
fn an_error_says_what_to_write() {
    let boolean = |query| format!("theory boolean +, *, 0, 1. {query}.");
    for (text, advice) in [
        ("unify X =? a.", "write `=`"),
        ("unify X ?= a.", "write `=`"),
        ("equal a == a.", "write `=`"),
        ("let $a := b.", "write `=`"),
        ("match X <=? a.", "write `match pattern = subject`"),
        ("unify X != a.", "no disequations"),
        ("unify X = a /\\ Y = b.", "`,` between the equations"),
        ("unify [X|T] = a.", "cons(X, T)"),
        ("unify <a, b> = X.", "pair(a, b)"),
        ("unify (a, b) = X.", "pair(a, b)"),
        ("unify {a} = X.", "union(a, b)"),
        ("unify f(X, 1) = Y.", "write '1' in quotes"),
        ("unify f(X, 42) = Y.", "write '42' in quotes"),
        ("unify f() = X.", "without brackets"),
        ("unify \"a\" = X.", "single quotes"),
        ("unify ?x = a.", "starts with a capital"),
        ("unify X = a; unify Y = b.", "ends in a full stop"),
        ("# note.", "a comment starts with `%`"),
        ("theory ac *. unify m/s = X.", "need an inverse"),
        ("theory ac *. unify 2*x = X.", "write '2' in quotes"),
        (&boolean("unify !a = X"), "write `~`"),
        (&boolean("unify ¬a = X"), "write `~`"),
        (&boolean("equal a && b = a"), "write `&` once"),
        (&boolean("equal a || b = a"), "write `|` once"),
        (&boolean("equal a ^ b = a"), "exclusive or"),
        ("unfiy X = a.", "did you mean `unify`?"),
        ("normalise a.", "did you mean `normalize`?"),
        ("theory gruop +, -, 0.", "did you mean `group`?"),
        ("theory commutative p.", "did you mean `comm`?"),
        ("theory xor +, 0 with hom h.", "did you mean `homs`?"),
        ("set timeuot 1.", "did you mean `timeout`?"),
        ("sort fresh. unify X:frseh = Y.", "did you mean `fresh`?"),
        ("sort s. symbol hash : s -> s. unify hsah(X) = Y.", "did you mean `hash`?"),
        ("ideal circle in Q[x] : x. basis cirlce.", "did you mean `circle`?"),
        ("ideal i in Q[x, y] : x - 1\n y + 2.", "`,` between two generators"),
        ("ideal i in Q[x, y] : xy.", "write `*` between factors"),
        ("ideal i in Q[x] : x² - 1.", "write x^2"),
        ("ideal i in Z[x] : 0.5*x.", "not allowed over Z"),
        ("cnf(a, axiom, p(\"it's\")).\n", "eunify --tptp"),
        ("include('Axioms/SET001-0.ax').", "eunify --tptp"),
        ("fmod M is sort S . endfm", "eunify-maude"),
        ("*** A module.\nfmod M is", "eunify-maude"),
        ("unify in M : X =? a .", "eunify-maude"),
    ] {
        let error = Context::new().run(text).unwrap_err();
        assert!(error.message().contains(advice), "{text}: {error}");
    }
}

/// The lines and messages of a text's warnings.
fn warnings(statements: &str) -> Vec<(usize, String)> {
    let mut context = Context::new();
    context.run(statements).unwrap();
    let found = context.take_warnings();
    assert_eq!(context.take_warnings(), []);
    found.iter().map(|warning| (warning.line(), warning.message().to_owned())).collect()
}

#[test]
fn text_that_is_probably_misread_gets_one_warning() {
    for (first, second, advice) in [
        ("", "theory boolean or, and, false, true.", "boolean_algebra"),
        ("theory boolean +, *, 0, 1.", "unify X = true. unify Y = true.", "calls it `1`"),
        ("unify X = false.", "theory boolean +, *, 0, 1.", "calls it `0`"),
        ("theory group *, inv, 1.", "equal m² = m*m. equal m² = m.", "write m^2"),
        ("", "unify X² = a.", "write X^2"),
        ("theory ac +. theory ac *.", "match A*x = 2*x. normalize 3*y.", "write '2' in quotes"),
        ("sort s.", "unify X:s = X.", "two variables"),
        ("sort s, t. symbol f : s, t -> s.", "unify f(X:s, Y:s) = Z:s.", "takes sort s as argument 2"),
    ] {
        let found = warnings(&format!("{first}\n{second}"));
        assert!(matches!(&found[..], [(2, message)] if message.contains(advice)), "{second}: {found:?}");
    }
    for text in [
        "theory boolean xor, and, false, true. unify X = true.",
        "unify true = false. unify 'm²' = X.",
        "theory ac +. normalize 2*x.",
        "sort s. sort t < s. symbol f : t -> s. unify f(X:s) = f(Y).",
        "theory boolean +, *, 0, 1. normalize 1*x.",
        "theory ac +. theory ac *. match A*x = '2'*x.",
    ] {
        assert_eq!(warnings(text), [], "{text}");
    }
}

#[test]
fn a_warning_goes_with_its_statement_unless_that_is_refused() {
    let json =
        replies("theory boolean or, and, no, yes.\nequal m² = .\nequal m² = a.\n".as_bytes(), usize::MAX);
    let lines: Vec<serde_json::Value> =
        json.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let shape = |reply: &serde_json::Value| (reply["status"] == "complete", reply["warning"].is_string());
    assert_eq!(lines.iter().map(shape).collect::<Vec<_>>(), [(true, true), (false, false), (true, true)]);
    assert_eq!(last_reply("equal m² = a.").status(), Status::Complete);
}

#[test]
fn a_host_gets_warnings_without_text() {
    let mut context = Context::new();
    context.declare(&Theory::boolean("or", "and", "0", "1")).unwrap();
    context.symbol("true", 0).unwrap();
    let lines: Vec<usize> = context.take_warnings().iter().map(|warning| warning.line()).collect();
    assert_eq!(lines, [0, 0]);
}

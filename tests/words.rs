//! Two-sided ideals through the language: replies, errors and limits.

use eunify::{Context, Limit, Reply, Status, Value};

fn ask(statements: &str) -> Reply {
    Context::new().run(statements).unwrap().pop().unwrap()
}

/// The field of a complete reply, with a list's items joined by commas.
fn text(statements: &str, field: &str) -> String {
    let reply = ask(&format!("set max_steps 20000000. {statements}"));
    assert_eq!(reply.status(), Status::Complete, "{statements}");
    match reply.get(field).unwrap() {
        Value::List(items) => items.iter().filter_map(Value::as_text).collect::<Vec<_>>().join(", "),
        Value::Bool(answer) => answer.to_string(),
        other => other.as_text().unwrap().into(),
    }
}

fn basis(ideal: &str) -> String {
    text(&format!("ideal g in {ideal}. basis g."), "basis")
}

#[test]
fn every_overlap_of_two_words_is_resolved() {
    // y*x*z^2 and z^2*x^2 overlap in one letter as well as in two.
    let ideal = "ideal g in GF(5)<y, x, z> : y*x*z^2 - 2, z^2*x^2 - x - 1.";
    assert_eq!(text(&format!("{ideal} member g : y*x*z*x + y*x*z - 2*z*x^2."), "answer"), "true");
    assert_eq!(basis("Q<x> : x^6 - 1, x^10 - 1"), "x^2 - 1");
}

#[test]
fn infinite_bases_of_fixed_generators_are_guessed_and_proved() {
    assert_eq!(basis("Q<x, y> : x*x - x*y"), "x^2 - x*y, x*y^S*x - x*y^(S + 1)");
    assert_eq!(basis("Q<x, y> : x*y*x - x*y"), "x*y^S*x - x*y^S");
    assert_eq!(basis("Q<x, y> : x*y*x - y*x*y"), "x*y*x - y*x*y, x*y^S*x*y - y*x*y^2*x^(S - 1) if S >= 2");
}

#[test]
fn a_progression_that_ends_gives_the_reduced_basis() {
    let reduced = basis("Q<x, y> : x*x - x*y, y^150");
    assert!(
        !reduced.contains('S') && reduced.contains("x*y^148*x - x*y^149") && reduced.contains("x*y^149*x")
    );
}

#[test]
fn cycles_in_reduction_are_closed() {
    assert_eq!(basis("Q<y, x> : x*y^S - x if S > 1, x*y - x"), "x*y - x");
    assert_eq!(basis("Q<x, y> : x^S*y^T - y^T*x^S"), "x*y - y*x");
    assert_eq!(basis("Q<x, y> : x^S*y^S - 1"), "x*y - 1");
    assert_eq!(basis("Q<x> : x^(7*S) - 1 if S > 2"), "x^7 - 1");
    assert_eq!(basis("Q<x, y> : x^S*y - y*x^S, x^2 - x - 1"), "x*y - y*x, x^2 - x - 1");
}

#[test]
fn a_gap_that_no_sample_reaches_is_found() {
    let ideal = "ideal g in Q<x, y> : x*x - x*y, x*y^S*x - x*y^(S + 1) if S != 1000000000000.";
    assert_eq!(text(&format!("{ideal} check g."), "witness"), "x*y^1000000000000*x - x*y^1000000000001");
    let ideals = "ideal g in Q<x, y> : x*y^S*x. ideal h in Q<y, x> : x*y^S*x if S != 1000000000000.";
    assert_eq!(text(&format!("{ideals} same g, h."), "answer"), "false");
    assert_eq!(text(&format!("{ideals} same h, g."), "answer"), "false");
}

#[test]
fn conditions_are_simplified() {
    for (condition, simplified) in [
        ("S > 0 & S != 0", ""),
        ("S > 7 | S > 3 & S < 9", " if S >= 4"),
        ("exists(U, S = 3*U - 1)", " if divides(3, S + 1)"),
        ("forall(U, S != 5*U) & S > 1 | S = 1", " if ~divides(5, S)"),
        ("S < 100 | S > 200", " if S <= 99 | S >= 201"),
        ("forall(U, U < 50 | exists(V, S + V = U))", " if S <= 49"),
    ] {
        assert_eq!(basis(&format!("Q<x, y, z> : x*y^S*z if {condition}")), format!("x*y^S*z{simplified}"));
    }
}

#[test]
fn a_certificate_names_instances_as_they_were_written() {
    let reply = ask("set certificates on. ideal g in Q<x, y> : y - 2*x^S*y*x. member g : y - 2*x*y*x.");
    let summand = Value::List(["1", "-2*x*y*x + y", "1"].map(|part| Value::Text(part.into())).into());
    assert_eq!(reply.get("combination"), Some(&Value::List(vec![summand])));
}

#[test]
fn any_power_may_have_a_parameter_with_finitely_many_values() {
    assert_eq!(basis("Q<x, y> : (x*y)^S - y if S < 4"), "y^2 - y, x*y - y");
}

#[test]
fn exponents_that_cannot_be_handled_are_errors() {
    for (generator, cause) in [
        ("x^(S*T)", "not linear"),
        ("(x^S)^T", "only linear exponents"),
        ("(x*y)^S", "only a single letter"),
        ("x^(S - T) if S > 1", "negative at S = 2, T = 3"),
    ] {
        let error = Context::new().run(&format!("ideal g in Q<x, y> : {generator}.")).unwrap_err();
        assert!(error.message().contains(cause) && error.place().is_some(), "{error}");
    }
}

/// Its basis has elements with ever more syllables.
const ENDLESS: &str = "ideal g in Q<a, b, c> : a*b*a - b*a*b, b*c*b - c*b*c, a*c - c*a.";

#[test]
fn an_endless_completion_still_settles_what_it_can() {
    assert_eq!(text(&format!("{ENDLESS} member g : (a*b*c)^4*a - a*(a*b*c)^4."), "answer"), "true");
    assert_eq!(text(&format!("{ENDLESS} member g : a*b - b*a."), "answer"), "false");
    assert_eq!(text(&format!("{ENDLESS} check g."), "answer"), "false");
}

#[test]
fn an_endless_completion_ends_at_a_limit_with_what_it_found() {
    for (setting, limit) in [("max_steps 100000", Limit::Steps), ("max_memory 1", Limit::Memory)] {
        let mut context = Context::new();
        let replies = context.run(&format!("set {setting}. {ENDLESS} basis g. reduce g : a*c.")).unwrap();
        assert_eq!(replies[0].status(), Status::Limit(limit));
        assert_eq!(replies[0].get("basis").unwrap().as_list().unwrap()[0].as_text(), Some("a*c - c*a"));
        assert_eq!(replies[1].get("result").unwrap().as_text(), Some("c*a"));
    }
}

//! Handles, streams, the cache and recording, as a host uses them.

use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use eunify::{
    Context, Equation, ErrorKind, Limit, ProblemKind, Settings, Status, Term, Theory, UnificationType, Value,
    View,
};

use crate::known::solutions;

fn context(statements: &str) -> Context {
    let mut context = Context::new();
    context.run(statements).unwrap();
    context
}

fn terms<const COUNT: usize>(context: &mut Context, texts: [&str; COUNT]) -> [Term; COUNT] {
    texts.map(|text| context.parse(text).unwrap())
}

#[test]
fn scopes_keep_clauses_apart_and_results_share_one_numbering() {
    let mut context = Context::new();
    let [left, right, rest_left, rest_right] =
        terms(&mut context, ["p(X0)", "p(f(X0))", "q(X0, X7)", "r(X7, X0)"]);
    assert_eq!(context.unifiable(&[Equation::new(left, right)]), Ok(Some(false)));
    let mut solutions = context.unify(&[Equation::apart(left, right)]).unwrap();
    assert!(solutions.advance());
    let resolvent = [solutions.apply(rest_left, 0).unwrap(), solutions.apply(rest_right, 1).unwrap()];
    assert_eq!(resolvent.map(|literal| solutions.print(literal).unwrap()), ["q(f(X0), X1)", "r(X2, X0)"]);
    assert!(!solutions.advance());
    assert_eq!(solutions.status(), Status::Complete);
    assert_eq!(solutions.apply(left, 0).unwrap_err().kind(), ErrorKind::Invalid);
}

#[test]
fn matching_part_of_a_sum_gives_the_rest() {
    let mut context = context("theory ac +. theory acu bag, none.");
    for (operation, pattern, subject, expected) in [
        ("+", "X0 + X0", "2*a + f(X5)", vec![Some("f(X5)")]),
        ("+", "f(X0) + a", "a + f(b)", vec![None]),
        ("bag", "f(X0)", "f(a)", vec![Some("none")]),
        ("+", "f(X0)", "a + b", vec![]),
    ] {
        let (operation, [pattern, subject]) =
            (context.symbol(operation, 2).unwrap(), terms(&mut context, [pattern, subject]));
        let (mut matchers, mut rests) =
            (context.part_matchers(operation, Equation::apart(pattern, subject)).unwrap(), Vec::new());
        while matchers.advance() {
            rests.push(matchers.rest().unwrap().map(|rest| matchers.print(rest).unwrap()));
        }
        assert_eq!(rests.iter().map(Option::as_deref).collect::<Vec<_>>(), expected);
        assert_eq!(matchers.status(), Status::Complete);
    }
}

#[test]
fn a_part_of_a_word_leaves_something_on_either_side() {
    let mut context = context("theory assoc cat. theory au app, nil.");
    for (operation, pattern, subject, expected) in [
        ("cat", "cat(a, X0)", "cat(a, b)", vec!["[]"]),
        ("cat", "a", "cat(a, b, a, a)", vec!["[]cat(b, a, a)", "cat(a, b)[]a", "cat(a, b, a)[]"]),
        ("app", "f(X0)", "app(f(a), b)", vec!["nil[]b"]),
        ("cat", "cat(b, a)", "cat(a, b)", vec![]),
    ] {
        let (operation, [pattern, subject]) =
            (context.symbol(operation, 2).unwrap(), terms(&mut context, [pattern, subject]));
        let (mut matchers, mut found) =
            (context.part_matchers(operation, Equation::apart(pattern, subject)).unwrap(), Vec::new());
        while matchers.advance() {
            matchers.collect(&[]).unwrap();
            let rests = [matchers.prefix().unwrap(), matchers.rest().unwrap()];
            found.push(
                rests.map(|rest| rest.map_or(String::new(), |rest| matchers.print(rest).unwrap())).join("[]"),
            );
        }
        found.sort();
        assert_eq!(
            (found, matchers.status()),
            (expected.into_iter().map(String::from).collect(), Status::Complete)
        );
    }
}

#[test]
fn a_matchers_new_variables_avoid_the_subjects_even_at_the_last_index() {
    let mut context = context("theory xor +, 0.");
    let [pattern, subject] = terms(&mut context, ["X1 + X2 + X3", "X0 + X4294967294"]);
    let mut matchers = context.matchers(&[Equation::apart(pattern, subject)]).unwrap();
    assert!(matchers.advance());
    let instance = matchers.apply(pattern, 0).unwrap();
    assert_eq!(matchers.equal(instance, subject), Ok(true));
}

#[test]
fn cheap_questions_have_three_answers() {
    let mut context = context("theory xor +, 0. theory acu u, e with homs h.");
    let [x, y, sum, a, b, left, right] =
        terms(&mut context, ["X", "Y", "X + Y", "a", "b", "u(h(X), a)", "u(X, b)"]);
    assert_eq!(context.is_instance(&[a, b], &[x, sum]), Ok(Some(true)));
    assert_eq!(context.is_instance(&[a, b], &[y, y]), Ok(Some(false)));
    assert_eq!(context.matches(&[Equation::apart(a, x)]), Ok(Some(false)));
    assert_eq!(context.unifiable(&[Equation::new(left, right)]), Ok(None));
    let (xor, union) = (context.symbol("+", 2).unwrap(), context.symbol("u", 2).unwrap());
    assert_eq!(context.unification_type(xor, ProblemKind::WithConstants), Ok(UnificationType::Unitary));
    assert_eq!(context.unification_type(xor, ProblemKind::General), Ok(UnificationType::Finitary));
    assert_eq!(context.unification_type(union, ProblemKind::Elementary), Ok(UnificationType::Zero));
}

#[test]
fn streams_take_turns_and_outlive_collections() {
    let mut context = context("theory ac +.");
    let [left, right] = terms(&mut context, ["X0 + X1", "a + b + 100000000000000000000*f(X2)"]);
    let streams = [(); 2].map(|()| context.matchers(&[Equation::apart(left, right)]).unwrap().detach());
    for _ in 0..5 {
        let values = streams.map(|id| {
            context.parse("200000000000000000000*c").unwrap();
            context.collect(&[]).unwrap();
            let mut stream = context.resume(id).unwrap();
            assert!(stream.advance());
            let whole = stream.apply(left, 0).unwrap();
            assert_eq!(stream.equal(whole, right), Ok(true));
            let text = stream.print(whole).unwrap();
            stream.detach();
            text
        });
        assert_eq!(values[0], values[1]);
    }
    drop(context.resume(streams[0]));
    assert_eq!(context.resume(streams[0]).err().map(|error| error.kind()), Some(ErrorKind::Handle));
    assert_eq!(context.statistics().open_streams, 1);
}

#[test]
fn stale_and_foreign_handles_are_errors() {
    let (mut context, mut other) = (Context::new(), Context::new());
    let ([kept, freed], [foreign]) = (terms(&mut context, ["f(a)", "f(b)"]), terms(&mut other, ["f(a)"]));
    let f = context.symbol("f", 1).unwrap();
    context.collect(&[kept]).unwrap();
    terms(&mut context, ["f(c)"]);
    assert_eq!(context.view(kept), Ok(View::App(f, 1)));
    for bad in [freed, foreign, Term::from_bits(0), Term::from_bits(!0)] {
        assert_eq!(context.view(bad).unwrap_err().kind(), ErrorKind::Handle);
    }
    assert_eq!(context.app(f, &[kept, kept]).unwrap_err().kind(), ErrorKind::Arity);
    context.run("reset.").unwrap();
    assert_eq!(context.view(kept).unwrap_err().kind(), ErrorKind::Handle);
    context.symbol("g", 1).unwrap();
    assert_eq!(context.symbol_name(f).unwrap_err().kind(), ErrorKind::Handle);
}

#[test]
fn a_name_stays_text() {
    let mut context = Context::new();
    context.declare(&Theory::ac("it's. reset")).unwrap();
    for name in ["X", "a b", "it's", "\"\\\n", "", "é", "%", "2"] {
        let symbol = context.symbol(name, 0).unwrap();
        let term = context.app(symbol, &[]).unwrap();
        assert_eq!(context.symbol_name(symbol).unwrap(), name);
        assert_eq!(context.parse(&context.print(term).unwrap()), Ok(term));
    }
    assert!(
        context.declare(&Theory::xor("x", "z").commuting(&["h"]).relation("h). reset. unify (a")).is_err()
    );
}

#[test]
fn the_stop_callback_pauses_a_search() {
    let (mut context, stop) = (context("theory ac +. set minimal on."), Arc::new(AtomicBool::new(true)));
    let flag = stop.clone();
    context.set_stop_callback(move || flag.load(Ordering::Relaxed));
    let [left, right] = terms(&mut context, ["f(X0) + f(X1) + X2 + X3", "f(X4) + f(a) + X5 + X6"]);
    let mut solutions = context.unify(&[Equation::new(left, right)]).unwrap();
    assert!(!solutions.advance());
    assert_eq!(solutions.status(), Status::Limit(Limit::Stopped));
    stop.store(false, Ordering::Relaxed);
    assert!(solutions.advance());
}

#[test]
fn renamed_problems_hit_the_cache_and_get_the_same_answers() {
    let union = |name: &str| {
        (0..24).map(|at| format!("{name}{at}*{name}{}", (at + 5) % 24)).collect::<Vec<_>>().join(" | ")
    };
    let kernel =
        |[x, y, z]: [&str; 3]| format!("2*h^2({x}) + 3*k({x}) + 2*h(k({y})) - 5*{y} + 6*h({z}) + 4*k^2({z})");
    let script = [
        "theory group +, -, 0 with commuting h, k. theory boolean xor, *, no, 1.".into(),
        format!(
            "unify {} = 0. unify {} = 0. unify 0 = {}.",
            kernel(["X", "Y", "Z"]),
            kernel(["A", "B", "C"]),
            kernel(["C", "B", "A"])
        ),
        format!("unify {} = a. unify {} = b.", union("X"), union("Y")),
        format!("normalize {}. normalize {}.", union("X"), union("c")),
    ];
    let (mut cached, mut plain) = (Context::new(), context("set cache off."));
    for (position, statements) in script.iter().enumerate() {
        let hits = cached.statistics().cache_hits;
        assert_eq!(cached.run(statements), plain.run(statements));
        assert!(position == 0 || cached.statistics().cache_hits > hits, "{statements}");
    }
    assert_eq!(plain.statistics().cache_hits + plain.statistics().cache_misses, 0);
}

#[test]
fn a_remembered_normal_form_serves_terms_with_fewer_leaves() {
    let costly = (0..24).map(|at| format!("X{at}*X{}", (at + 5) % 24)).collect::<Vec<_>>().join(" | ");
    let statements =
        format!("theory boolean +, *, 0, 1. normalize ({costly})*X0*X5 + X0*X5 + ~X0. normalize ~b.");
    let mut cached = Context::new();
    let replies = cached.run(&statements).unwrap();
    assert_eq!(replies[1].get("result"), Some(&Value::Text("~b".into())));
    assert_eq!(Ok(replies), context("set cache off.").run(&statements));
    assert_eq!(cached.statistics().cache_hits, 1);
}

#[derive(Clone, Default)]
pub struct Trace(Arc<Mutex<Vec<u8>>>);

impl Trace {
    pub fn text(&self) -> String {
        String::from_utf8(self.0.lock().unwrap().clone()).unwrap()
    }
}

impl Write for Trace {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_recording_replays_the_calls() {
    let (mut context, trace) = (Context::new(), Trace::default());
    context.start_recording(trace.clone());
    context.declare(&Theory::ac("+")).unwrap();
    let [left, right, mut doubled] = terms(&mut context, ["X0 + X1", "X0 + a", "X0"]);
    assert_eq!(context.unifiable(&[Equation::apart(left, right)]), Ok(Some(true)));
    let g = context.symbol("g", 2).unwrap();
    (0..80).for_each(|_| doubled = context.app(g, &[doubled, doubled]).unwrap());
    assert_eq!(context.equal(doubled, left), Ok(false));
    context.stop_recording().unwrap();

    let replies = Context::new().run(&trace.text()).unwrap();
    assert_eq!(solutions(&replies[0]).len(), 1);
    assert_eq!(replies[1].get("answer"), Some(&Value::Bool(false)));
}

#[test]
fn a_recording_replays_theories_settings_and_resets() {
    let mut settings = Settings::default();
    settings.count = true;
    let (mut context, trace) = (Context::with_settings(settings), Trace::default());
    context.start_recording(trace.clone());
    context.run("theory ac +. set count off.").unwrap();
    context.reset();
    context
        .declare(&Theory::group("+", "-", "0").relation("h - 2 % doubles").commuting(&["h"]).exponent(5))
        .unwrap();
    let direct = context.run("unify h(a) = 7*a.").unwrap();
    context.stop_recording().unwrap();
    let replayed = Context::new().run(&trace.text()).unwrap();
    assert_eq!([&direct, &replayed].map(|replies| replies[0].get("count")), [Some(&Value::Number(1)); 2]);
}

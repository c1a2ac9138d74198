//! Declaring sorts and units, in text and by handle.

use eunify::{Context, Equation, ErrorKind, Sort, Theory, View};

use super::replies;
use crate::api::Trace;
use crate::known::{last_reply, solutions};

const MESSAGES: &str = "sort msg. sort fresh, pub < msg. theory ac m. symbol m : msg, msg -> msg.
    symbol h : msg -> msg. symbol n, k : -> fresh. symbol a : pub.";

#[test]
fn variables_keep_their_sorts_in_replies() {
    let solved = |query| solutions(&last_reply(&format!("{MESSAGES} {query}")));
    assert_eq!(solved("unify h(X:msg) = h(Y : fresh)."), ["X:msg = Y:fresh"]);
    assert_eq!(solved("match h(X:msg) = h(X:fresh)."), ["X:msg = X:fresh"]);
    assert_eq!(solved("unify m(X:fresh, Y:msg) = m(n, a, a)."), ["X:fresh = n, Y:msg = m(2 of a)"]);
    let meet = "sort s, t. sort 'in both' < s, t. unify X:s = _1:t.";
    assert_eq!(solutions(&last_reply(meet)), ["X:s = _2:'in both', _1:t = _2:'in both'"]);
}

#[test]
fn a_declaration_that_could_change_an_answer_is_refused() {
    for (text, cause) in [
        ("unify g(X) = a.", "g is declared at none"),
        ("theory xor +, 0. unify X + a = a.", "+ is declared at none"),
        ("sort key < secret.", "there is no sort secret"),
        ("sort msg < fresh.", "below itself"),
        ("symbol h : msg, msg -> msg.", "2 arguments"),
        ("symbol + : msg, msg -> msg.", "until a theory names it"),
        ("unify h(X) = a. symbol h : pub -> pub.", "already used h"),
        ("unify X:fresh = Y:pub. sort fresh < pub.", "already used the sorts"),
        ("symbol c : -> fresh. symbol c : -> pub. unify X = a.", "no least sort"),
    ] {
        let error = Context::new().run(&format!("{MESSAGES} {text}")).unwrap_err();
        assert!(error.message().contains(cause), "{text}: {error}");
    }
    let error = Context::new().run("unify f(X) = Y. sort s. symbol f : s -> s.").unwrap_err();
    assert!(error.message().contains("already used f"), "{error}");
}

#[test]
fn a_refused_statement_declares_and_uses_nothing() {
    let text = "sort s. sort new, s < s. symbol f : s -> s. symbol g, f : -> s. unify f(X) = .
        unify X:new = Y. unify g = X. sort t < s. symbol f : t -> t. unify X:t = f(Y:t).";
    let json = replies(text.as_bytes(), usize::MAX);
    assert_eq!(json.matches(r#""status":"error""#).count(), 5, "{json}");
    assert!(json.contains(r#""solutions":[{"X:t":"f(Y:t)"}]"#), "{json}");
}

#[test]
fn sorts_work_by_handle_and_a_recording_keeps_them() {
    let (mut context, trace) = (Context::new(), Trace::default());
    context.start_recording(trace.clone());
    let [msg, fresh] = ["Msg", "fresh name"].map(|name| context.declare_sort(name).unwrap());
    context.declare_subsort(fresh, msg).unwrap();
    context.declare(&Theory::xor("+", "0")).unwrap();
    let plus = context.declare_symbol("+", &[msg, msg], msg).unwrap();
    let n = context.declare_symbol("n", &[], fresh).and_then(|n| context.app(n, &[])).unwrap();
    let [x, y] = [(0, fresh), (1, msg)].map(|(index, sort)| context.sorted_variable(index, sort).unwrap());
    assert_eq!((context.sort("Msg"), context.sort_name(fresh)), (Ok(msg), Ok("fresh name".into())));
    assert_eq!((context.is_subsort(fresh, msg), context.is_subsort(msg, fresh)), (Ok(true), Ok(false)));
    assert_eq!((context.view(x), context.variable_sort(x)), (Ok(View::Variable(0)), Ok(Some(fresh))));
    assert_eq!(context.parse(&context.print(x).unwrap()), Ok(x));

    let [sum, cancelled] = [&[x, n][..], &[y, n, y]].map(|args| context.app(plus, args).unwrap());
    assert_eq!([sum, cancelled].map(|term| context.least_sort(term)), [Ok(Some(msg)), Ok(Some(fresh))]);
    let mut unifiers = context.unify(&[Equation::new(y, x)]).unwrap();
    assert!(unifiers.advance());
    let value = unifiers.apply(y, 0).unwrap();
    assert_eq!(unifiers.variable_sort(value), Ok(Some(fresh)));
    drop(unifiers);

    context.stop_recording().unwrap();
    let replayed = Context::new().run(&trace.text()).unwrap();
    assert_eq!(solutions(replayed.last().unwrap()), ["X1_0:Msg = X0_0:'fresh name'"]);

    assert_eq!(context.symbol("g", 1).unwrap_err().kind(), ErrorKind::Invalid);
    assert_eq!(context.sort_name(Sort::from_bits(plus.to_bits())).unwrap_err().kind(), ErrorKind::Handle);
    context.reset();
    context.declare_sort("Msg").unwrap();
    assert_eq!(context.sort_name(msg).unwrap_err().kind(), ErrorKind::Handle);
}

#[test]
fn a_unit_may_be_any_ground_term() {
    for (declarations, unit) in [
        ("theory acu m, f(a).", "f(a)"),
        ("unify a = a. theory au m, (a).", "a"),
        ("theory acu +, 0. theory cu m, (0).", "0"),
        ("theory ac +. let $u = b + a. theory unit m, $u.", "a + b"),
        ("theory acu m, (a). sort s. symbol a, c : s. symbol m : s, s -> s.", "a"),
    ] {
        let reply = last_reply(&format!("{declarations} equal m(c, {unit}) = c."));
        assert_eq!(reply.get("answer").and_then(|answer| answer.as_bool()), Some(true), "{declarations}");
    }
    for (text, cause) in
        [("unify a = a. theory acu m, a.", "write (a)"), ("theory acu m, f(X).", "cannot hold a variable")]
    {
        let error = Context::new().run(text).unwrap_err();
        assert!(error.message().contains(cause), "{text}: {error}");
    }
    let (mut context, trace) = (Context::new(), Trace::default());
    context.start_recording(trace.clone());
    let unit = context.parse("a").unwrap();
    context.declare(&Theory::new("au", &["m"]).unit_term(unit)).unwrap();
    assert_eq!(trace.text(), "theory au m, (a).\n");
}

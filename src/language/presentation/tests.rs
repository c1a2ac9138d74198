use super::declaration;
use crate::algebra::int::Int;
use crate::budget::Budget;
use crate::language::cursor::Cursor;
use crate::language::lexer::scan;
use crate::presentation::syntax::{Generator, LinearForm, Logic, Operation};

fn generator(text: &str) -> Generator {
    let (text, mut tokens) = (format!("in Q<x, y> : {text}."), Vec::new());
    scan(&text, 0, &mut tokens, usize::MAX);
    let mut cursor = Cursor::new(&text, &tokens);
    let mut declaration = declaration::read("ideal", &mut cursor, &Budget::unlimited()).unwrap();
    cursor.expect_end().unwrap();
    declaration.generators.remove(0)
}

fn show(form: &LinearForm) -> String {
    form.terms
        .iter()
        .fold(form.constant.to_string(), |text, (variable, factor)| format!("{text},{factor}v{variable}"))
}

fn condition(text: &str) -> String {
    let show_step = |step: &Logic| match step {
        Logic::Compare(form, comparison) => format!("{comparison:?}({})", show(form)),
        Logic::Divides(divisor, form) => format!("{divisor}|({})", show(form)),
        other => format!("{other:?}"),
    };
    generator(text).condition.iter().map(show_step).collect::<Vec<_>>().join(" ")
}

#[test]
fn exponents_are_linear_forms() {
    let read = generator("x^S*y^(2*(T - S) - -3 + S*2 + (1 + 1)*T)");
    let powers = read.polynomial.operations.iter().filter_map(|(operation, _)| match operation {
        Operation::Power(form) => Some((show(form), form.value(&[Int::from(5), Int::from(7)]))),
        _ => None,
    });
    let expected = [("0,1v0".into(), Some(Int::from(5))), ("3,4v1".into(), Some(Int::from(31)))];
    assert_eq!(powers.collect::<Vec<_>>(), expected);
    assert_eq!((read.parameters, read.variables), (2, vec!["S".into(), "T".into()]));
}

#[test]
fn conditions_follow_precedence_and_brackets_of_both_sorts() {
    assert_eq!(
        condition("x^S if S = 1 | ~S < 3 & S != 5"),
        "Equal(-1,1v0) Less(-3,1v0) Not NotEqual(-5,1v0) And Or"
    );
    assert_eq!(
        condition("x^S if ((S + 1)*2 >= 4 | (S) <= -1) & divides(3, S + 1)"),
        "AtLeast(-2,2v0) AtMost(1,1v0) Or 3|(1,1v0) And"
    );
}

#[test]
fn quantifiers_bind_new_variables_and_stray_ones_are_existential() {
    assert_eq!(
        condition("x^S if forall(S, S > U) & S > U"),
        "Greater(0,1v1,-1v2) Forall(1) Greater(0,1v0,-1v2) And Exists(2)"
    );
    assert_eq!(
        condition("x if exists(U, U = 2) & U = 3"),
        "Equal(-2,1v0) Exists(0) Equal(-3,1v1) And Exists(1)"
    );
}

#[test]
fn deep_conditions_and_exponents_need_no_stack() {
    let (open, close, nots) = ("(".repeat(100_000), ")".repeat(100_000), "~".repeat(100_000));
    let text = format!("x^{open}S{close} if {open}{nots}{open}S{close} > 1{close}");
    let reader =
        std::thread::Builder::new().stack_size(256 << 10).spawn(move || generator(&text).condition.len());
    assert_eq!(reader.unwrap().join().unwrap(), 100_001);
}

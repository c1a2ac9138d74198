//! From a written condition to the set of its solutions, and from cells back to text.

use crate::algebra::int::Int;
use crate::budget::Limited;
use crate::engine::presburger::{Cell, Constraint, Effort, Linear, Set, Test, Variable};
use crate::presentation::syntax::{Comparison, Generator, LinearForm, Logic};

pub(super) fn linear(form: &LinearForm) -> Linear {
    Linear { terms: form.terms.iter().cloned().collect(), constant: form.constant.clone() }
}

/// The values of a generator's parameters that meet its condition.
pub(super) fn solutions(generator: &Generator, effort: Effort) -> Limited<Set> {
    // A set on the stack says nothing about points with a value below 1.
    let (mut stack, mut bytes) = (Vec::<Set>::new(), 0);
    for step in &generator.condition {
        let mut pop = || stack.pop().inspect(|set| bytes -= set.bytes()).unwrap_or_default();
        let set = match step {
            Logic::Compare(form, comparison) => any_of(alternatives(linear(form), *comparison), effort)?,
            Logic::Divides(modulus, form) => {
                any_of(vec![Constraint::multiple(modulus.clone(), linear(form))], effort)?
            }
            Logic::Not => complement(&pop(), effort)?,
            Logic::And => pop().intersection(&pop(), effort)?,
            Logic::Or => {
                let (last, mut union) = (pop(), pop());
                union.extend(last, effort)?;
                union
            }
            Logic::Exists(variable) => exists(*variable, &pop(), effort)?,
            Logic::Forall(variable) => {
                complement(&exists(*variable, &complement(&pop(), effort)?, effort)?, effort)?
            }
        };
        bytes += set.bytes();
        effort.budget.hold(bytes)?;
        stack.push(set);
    }
    let domain = Set::from(Cell::orthant(0..generator.parameters as Variable));
    match stack.pop() {
        Some(set) => set.intersection(&domain, effort)?.simplified(effort),
        None => Ok(domain),
    }
}

fn alternatives(form: Linear, comparison: Comparison) -> Vec<Constraint> {
    match comparison {
        Comparison::Equal => vec![Constraint::zero(form)],
        Comparison::NotEqual => Constraint::zero(form).negations(),
        Comparison::Less => vec![Constraint::positive(-&form)],
        Comparison::AtMost => vec![Constraint::non_negative(-&form)],
        Comparison::Greater => vec![Constraint::positive(form)],
        Comparison::AtLeast => vec![Constraint::non_negative(form)],
    }
}

fn any_of(constraints: Vec<Constraint>, effort: Effort) -> Limited<Set> {
    let mut set = Set::default();
    for constraint in constraints {
        set.extend(Cell::orthant(constraint.form.variables()).meet([constraint], effort)?, effort)?;
    }
    Ok(set)
}

fn complement(set: &Set, effort: Effort) -> Limited<Set> {
    Set::from(Cell::orthant(set.cells().iter().flat_map(Cell::variables))).without(set.cells(), effort)
}

fn exists(variable: Variable, set: &Set, effort: Effort) -> Limited<Set> {
    let positive = set.intersection(&Set::from(Cell::orthant([variable])), effort)?;
    positive.project(|other| other == variable, effort)?.simplified(effort)
}

fn parameter(variable: Variable) -> String {
    match ["S", "T", "U", "V", "W"].get(variable as usize) {
        Some(name) => name.to_string(),
        None => format!("S{}", variable + 1),
    }
}

/// The summands with a positive sign, and the negatives of the others.
fn sides(form: &Linear) -> [Vec<String>; 2] {
    let mut sides = [Vec::new(), Vec::new()];
    for (variable, coefficient) in &form.terms {
        let factor = if coefficient.is_unit() { String::new() } else { format!("{}*", coefficient.abs()) };
        sides[usize::from(coefficient.is_negative())].push(factor + &parameter(*variable));
    }
    if !form.constant.is_zero() {
        sides[usize::from(form.constant.is_negative())].push(form.constant.abs().to_string());
    }
    sides
}

fn sum_text(summands: &[String]) -> String {
    if summands.is_empty() { "0".into() } else { summands.join(" + ") }
}

fn form_text(form: &Linear) -> String {
    let [added, taken] = sides(form);
    taken.iter().fold(sum_text(&added), |text, summand| text + " - " + summand)
}

/// In brackets, unless it is a numeral or a parameter.
pub(super) fn exponent_text(form: &Linear) -> String {
    let text = form_text(form);
    if text.contains([' ', '*']) { format!("({text})") } else { text }
}

fn constraint_text(Constraint { form, test }: &Constraint) -> String {
    let strict = *test == Test::NonNegative && form.terms.len() > 1 && form.constant == Int::MINUS_ONE;
    let [added, taken] = sides(&form.clone().plus(i32::from(strict))).map(|side| sum_text(&side));
    let or_equal = if strict { "" } else { "=" };
    match test {
        Test::Multiple(modulus) => format!("divides({modulus}, {})", form_text(form)),
        Test::NotMultiple(modulus) => format!("~divides({modulus}, {})", form_text(form)),
        Test::Zero => format!("{added} = {taken}"),
        Test::NonNegative if form.terms.first().is_some_and(|term| term.1.is_negative()) => {
            format!("{taken} <{or_equal} {added}")
        }
        Test::NonNegative => format!("{added} >{or_equal} {taken}"),
    }
}

/// ` if ...` for a union of cells, or nothing if every value of the parameters is allowed.
pub(super) fn condition_text(cells: &[Cell]) -> String {
    if cells.iter().any(|cell| cell.constraints().is_empty()) {
        return String::new();
    }
    let conjunction =
        |cell: &Cell| cell.constraints().iter().map(constraint_text).collect::<Vec<_>>().join(" & ");
    format!(" if {}", cells.iter().map(conjunction).collect::<Vec<_>>().join(" | "))
}

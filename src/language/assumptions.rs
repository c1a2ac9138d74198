//! The statements on ground assumptions: `assume`, `push`, `pop` and `entails`.

use super::terms::{Reading, Terms};
use crate::entail::{Assumptions, Entailment};
use crate::error::Error;
use crate::reply::{Answer, Status, Value};
use crate::term::TermId;

pub(super) fn run(
    keyword: &str,
    reading: &mut Reading,
    terms: &mut Terms,
    assumptions: &mut Assumptions,
) -> Result<Option<Answer>, Error> {
    if keyword == "push" || keyword == "pop" {
        reading.cursor.expect_end()?;
        match keyword {
            "push" => assumptions.push(),
            _ => assumptions.pop()?,
        }
        return Ok(None);
    }
    let sides = ground_equation(keyword, reading, terms)?;
    if keyword == "assume" {
        assumptions.assume(&terms.store, sides, reading.line as u64, reading.budget)?;
        return Ok(None);
    }
    Ok(Some(match assumptions.entails(&reading.solver.env(reading.budget), &terms.store, sides) {
        Ok(Entailment::Follows { used }) => Answer::complete()
            .with("answer", Value::Bool(true))
            .with("used", Value::List(used.into_iter().map(Value::Number).collect())),
        Ok(Entailment::DoesNotFollow) => Answer::complete().with("answer", Value::Bool(false)),
        Ok(Entailment::Undecided) => Answer::new(Status::Incomplete).with("answer", Value::Null),
        Err(limit) => Answer::new(Status::Limit(limit)).with("answer", Value::Null),
    }))
}

fn ground_equation(keyword: &str, reading: &mut Reading, terms: &mut Terms) -> Result<[TermId; 2], Error> {
    let start = reading.cursor.peek().start;
    let sides: [TermId; 2] = terms.equation(reading)?.into();
    let end = reading.cursor.peek().start;
    reading.cursor.expect_end()?;
    match terms.store.variables(sides, reading.budget)?.first() {
        None => Ok(sides),
        Some(&variable) => {
            let name = terms.name(variable);
            Err(Error::invalid(format!("{keyword} takes ground terms, but {name} is a variable"))
                .at(start..end))
        }
    }
}

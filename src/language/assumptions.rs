//! The statements on ground assumptions: `assume`, `push`, `pop` and `entails`.

use super::statement::Statement;
use crate::api::Context;
use crate::entail::Entailment;
use crate::error::Error;
use crate::reply::{Answer, Status, Value};
use crate::term::TermId;

pub(super) fn run(statement: &mut Statement) -> Result<Option<Answer>, Error> {
    if statement.keyword == "push" || statement.keyword == "pop" {
        statement.cursor.expect_end()?;
        match statement.keyword {
            "push" => statement.context.assumptions.push(),
            _ => statement.context.assumptions.pop()?,
        }
        return Ok(None);
    }
    let sides = ground_equation(statement)?;
    let (Context { solver, assumptions, .. }, store) = (&mut *statement.context, &statement.terms.store);
    if statement.keyword == "assume" {
        assumptions.assume(store, sides, statement.line as u64, statement.budget)?;
        return Ok(None);
    }
    Ok(Some(match assumptions.entails(&solver.env(statement.budget), store, sides) {
        Ok(Entailment::Follows { used }) => Answer::complete()
            .with("answer", Value::Bool(true))
            .with("used", Value::List(used.into_iter().map(Value::Number).collect())),
        Ok(Entailment::DoesNotFollow) => Answer::complete().with("answer", Value::Bool(false)),
        Ok(Entailment::Undecided) => Answer::new(Status::Incomplete).with("answer", Value::Null),
        Err(limit) => Answer::new(Status::Limit(limit)).with("answer", Value::Null),
    }))
}

fn ground_equation(statement: &mut Statement) -> Result<[TermId; 2], Error> {
    let start = statement.cursor.peek().start;
    let sides: [TermId; 2] = statement.equation()?.into();
    let end = statement.cursor.peek().start;
    statement.cursor.expect_end()?;
    match statement.terms.store.variables(sides, statement.budget)?.first() {
        None => Ok(sides),
        Some(&variable) => {
            let (keyword, name) = (statement.keyword, statement.terms.name(variable));
            Err(Error::invalid(format!("{keyword} takes ground terms, but {name} is a variable"))
                .at(start..end))
        }
    }
}

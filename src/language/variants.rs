//! The statements `variants`, and `unify` and `match` modulo rules.

use super::statement::Statement;
use super::writer::Writer;
use crate::api::Rules;
use crate::api::variants::Narrowed;
use crate::budget::{Limit, Limited};
use crate::error::Error;
use crate::reply::{Answer, Status, Value};
use crate::term::{Scoped, TermId};
use crate::variant::{Question, Stream};

/// What a listed variant takes besides its texts.
const BYTES_PER_BINDING: usize = 160;

/// Runs the statement whose cursor has just passed `NAME :`.
pub(super) fn run(statement: &mut Statement, rules: Rules) -> Result<Answer, Error> {
    let (keyword, scoped) = (statement.keyword, |term| Scoped::new(term, 0));
    let equations: Vec<(Scoped, Scoped)>;
    let question = if keyword == "variants" {
        Question::Variants(scoped(statement.term()?))
    } else {
        let subject = |term| if keyword == "match" { scoped(term).frozen() } else { scoped(term) };
        equations =
            statement.equations()?.into_iter().map(|(left, right)| (scoped(left), subject(right))).collect();
        Question::Solutions(&equations)
    };
    statement.cursor.expect_end()?;
    let mut narrowed = Narrowed::open(statement.context, rules, question, statement.budget)?;
    let mut variants = Vec::new();
    let status = match give_all(statement, narrowed.stream_mut(), &mut variants) {
        Ok(()) if narrowed.stream().is_incomplete() => Status::Incomplete,
        Ok(()) => Status::Complete,
        Err(limit) => Status::Limit(limit),
    };
    Ok(match keyword == "variants" && !statement.replies.counting {
        true => Answer::new(status).with("variants", Value::List(variants)),
        false => statement.replies.end(status),
    })
}

/// Solutions go to the listener as they come, and variants into the list.
fn give_all(statement: &mut Statement, stream: &mut Stream, variants: &mut Vec<Value>) -> Limited<()> {
    let Statement { keyword, context, terms, budget, replies, .. } = statement;
    let env = context.solver.env(budget);
    let mut writer = Writer::new(terms, env.signature, budget);
    writer.matching(*keyword == "match");
    let (mut given, mut bytes, mut values) = (0, 0, Vec::new());
    loop {
        if context.settings().max_solutions.is_some_and(|most| given >= most) && !stream.is_at_last() {
            return Err(Limit::Solutions);
        }
        if !stream.advance(&env, &terms.store)? {
            return Ok(());
        }
        given += 1;
        if replies.counting {
            replies.solution(&Default::default())?;
            continue;
        }
        values.clear();
        values.extend(stream.bindings().map(|(variable, value)| (variable.term(), value)));
        // A matcher's values hold the subject's names, so the pattern's must not appear in them.
        let is_named = |origin: &Scoped| origin.is_frozen() || *keyword != "match";
        let origin = &|variable: TermId| stream.origin(variable).filter(is_named).map(Scoped::term);
        if let Some(&term) = stream.terms().first() {
            let variant = writer.variant(stream.store(), origin, term, &values)?;
            bytes += BYTES_PER_BINDING * (2 + values.len()) + text_bytes(&variant);
            budget.hold(bytes)?;
            variants.push(variant);
        } else {
            replies.solution(writer.solution(stream.store(), origin, &values)?)?;
        }
    }
}

fn text_bytes(variant: &Value) -> usize {
    match variant {
        Value::Text(text) => text.len(),
        Value::Record(fields) => fields.iter().map(|field| text_bytes(&field.1)).sum(),
        Value::Bindings(bindings) => bindings.iter().map(|binding| binding.1.len()).sum(),
        _ => 0,
    }
}

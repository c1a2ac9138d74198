//! What each kind of presentation implements: one method for each query.

use super::letters::Letters;
use super::syntax::{Declaration, Expression};
use crate::budget::Budget;
use crate::error::Error;
use crate::reply::{Answer, Status, Value};

/// What comes with every query.
#[derive(Clone, Copy)]
pub(crate) struct Call<'a> {
    pub letters: &'a Letters,
    pub certificates: bool,
    pub budget: &'a Budget,
}

/// An error of kind `Limit`, which `?` makes of a `Limit`, becomes a reply with status `limit`.
pub(crate) type Outcome = Result<Answer, Error>;

/// The reply to a question that was decided.
pub(crate) fn decided(answer: bool) -> Answer {
    Answer::complete().with("answer", Value::Bool(answer))
}

/// The reply to a question that was left open.
pub(crate) fn undecided(status: Status) -> Answer {
    Answer::new(status).with("answer", Value::Null)
}

/// Whether all of some questions have the answer true. One false answer decides, whatever is left open.
pub(crate) fn all(answers: impl IntoIterator<Item = Outcome>) -> Outcome {
    let mut verdict = decided(true);
    for answer in answers {
        let answer = answer?;
        match answer.fields.iter().find(|(name, _)| *name == "answer").and_then(|(_, value)| value.as_bool())
        {
            Some(true) => {}
            Some(false) => return Ok(decided(false)),
            None => verdict = undecided(answer.status),
        }
    }
    Ok(verdict)
}

fn inapplicable() -> Outcome {
    Err(Error::invalid("this query does not apply to this kind of presentation"))
}

/// A declared presentation with whatever it has computed so far. It stays usable after a limit.
///
/// The expressions of a query have no parameters, and a semigroup's are words.
pub(crate) trait Backend: Send {
    fn basis(&mut self, call: Call) -> Outcome;

    fn reduce(&mut self, polynomial: &Expression, call: Call) -> Outcome;

    /// `member` on an ideal.
    fn member(&mut self, _polynomial: &Expression, _call: Call) -> Outcome {
        inapplicable()
    }

    /// `member` on a semigroup.
    fn congruent(&mut self, _words: &[Expression; 2], _call: Call) -> Outcome {
        inapplicable()
    }

    /// Half of `same`: whether this contains all of `other`, which has the same kind, domain and numbering of
    /// letters. A backend that allows parameters or conditions must replace this method.
    fn includes(&mut self, other: &Declaration, call: Call) -> Outcome {
        if other.relations.is_empty() {
            all(other.generators.iter().map(|generator| self.member(&generator.polynomial, call)))
        } else {
            all(other.relations.iter().map(|relation| self.congruent(relation, call)))
        }
    }

    fn syzygies(&mut self, _call: Call) -> Outcome {
        inapplicable()
    }

    fn gjunter(&mut self, _call: Call) -> Outcome {
        inapplicable()
    }

    fn saturate(&mut self, _polynomial: &Expression, _call: Call) -> Outcome {
        inapplicable()
    }

    fn shorten(&mut self, _call: Call) -> Outcome {
        inapplicable()
    }

    fn class(&mut self, _word: &Expression, _call: Call) -> Outcome {
        inapplicable()
    }

    fn cover(&mut self, _words: &[Expression; 2], _call: Call) -> Outcome {
        inapplicable()
    }

    fn subword(&mut self, _words: &[Expression; 2], _some: &[u32], _any: &[u32], _call: Call) -> Outcome {
        inapplicable()
    }

    fn check(&mut self, _call: Call) -> Outcome {
        inapplicable()
    }
}

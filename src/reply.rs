//! What a query answers: a status and named fields.

use smallvec::SmallVec;

use crate::budget::Limit;

/// How far an answer can be trusted to be whole. What is given is always right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The answer is exact. No solutions then proves that there is none.
    Complete,
    /// The theory or method has no finite answer here, and more may exist.
    Incomplete,
    /// A limit stopped the search, and more may exist.
    Limit(Limit),
}

impl Status {
    /// The word for it in the language: `complete`, `incomplete` or `limit`.
    pub fn name(self) -> &'static str {
        match self {
            Status::Complete => "complete",
            Status::Incomplete => "incomplete",
            Status::Limit(_) => "limit",
        }
    }
}

/// The content of a reply's field. Terms, polynomials and words are text that the language reads back.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value {
    /// Undecided.
    Null,
    /// A truth value.
    Bool(bool),
    /// A count or a line number.
    Number(u64),
    /// A term, a polynomial or a word.
    Text(String),
    /// A sequence.
    List(Vec<Value>),
    /// Names with their terms, in order.
    Bindings(Vec<(String, String)>),
    /// Named fields, in order: a variant, or a step of a derivation.
    Record(Vec<(&'static str, Value)>),
}

impl Value {
    pub(crate) fn texts(texts: impl IntoIterator<Item = String>) -> Value {
        Value::List(texts.into_iter().map(Value::Text).collect())
    }

    /// The truth value, if this is one.
    pub fn as_bool(&self) -> Option<bool> {
        if let Value::Bool(truth) = self { Some(*truth) } else { None }
    }

    /// The text, if this is one.
    pub fn as_text(&self) -> Option<&str> {
        if let Value::Text(text) = self { Some(text) } else { None }
    }

    /// The field of that name, if this is a record that has it.
    pub fn get(&self, name: &str) -> Option<&Value> {
        let Value::Record(fields) = self else { return None };
        fields.iter().find(|(field, _)| *field == name).map(|(_, value)| value)
    }

    /// The items, if this is a list.
    pub fn as_list(&self) -> Option<&[Value]> {
        if let Value::List(items) = self { Some(items) } else { None }
    }
}

/// A reply without its place in the text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Answer {
    pub status: Status,
    pub fields: SmallVec<[(&'static str, Value); 1]>,
}

impl Answer {
    pub fn new(status: Status) -> Answer {
        Answer { status, fields: SmallVec::new() }
    }

    pub fn complete() -> Answer {
        Answer::new(Status::Complete)
    }

    #[inline]
    pub fn with(mut self, name: &'static str, value: Value) -> Answer {
        self.fields.push((name, value));
        self
    }
}

/// The reply to one query of the language.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reply {
    pub(crate) query: &'static str,
    pub(crate) line: usize,
    pub(crate) answer: Answer,
}

impl Reply {
    /// The query's keyword, such as `unify` or `basis`.
    pub fn query(&self) -> &str {
        self.query
    }

    /// The line on which the query starts.
    pub fn line(&self) -> usize {
        self.line
    }

    /// Whether the answer is whole.
    pub fn status(&self) -> Status {
        self.answer.status
    }

    /// The field of that name, as in the JSON reply.
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.fields().find(|(field, _)| *field == name).map(|(_, value)| value)
    }

    /// All fields, in order.
    pub fn fields(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.answer.fields.iter().map(|(name, value)| (*name, value))
    }
}

//! Where the replies to a script go.

use std::ops::ControlFlow;

use super::line::Buffer;
use crate::api::Warning;
use crate::budget::Limit;
use crate::error::Error;
use crate::reply::{Reply, Value};

/// One solution as text: names with their terms. Shared subterms `$1`, `$2`, ... come first.
#[derive(Default)]
pub struct Bindings {
    pub(super) text: String,
    /// Holds a small solution in place of `text`, as UTF-8 that is checked only if a `str` is asked for.
    pub(super) line: Option<Box<Buffer>>,
    pub(super) is_in_line: bool,
    /// Where each name starts and ends, and where its term ends.
    pub(super) ends: Vec<(usize, usize, usize)>,
}

impl Bindings {
    /// Each name with its term.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        let text = self.as_str();
        self.ends.iter().map(|&(start, name, term)| (&text[start..name], &text[name + " = ".len()..term]))
    }

    /// All bindings on one line, as in `X = a, Y = f(_1)`.
    pub fn as_str(&self) -> &str {
        match self.is_in_line {
            true => str::from_utf8(self.as_bytes()).unwrap_or_default(),
            false => &self.text[..self.as_bytes().len()],
        }
    }

    /// The bytes of [`Bindings::as_str`], which are quicker to get.
    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        let line = self.line.as_ref().filter(|_| self.is_in_line);
        &line.map_or(self.text.as_bytes(), |line| &line.0)[..self.ends.last().map_or(0, |last| last.2)]
    }

    pub(super) fn to_value(&self) -> Value {
        Value::Bindings(self.iter().map(|(name, term)| (name.to_owned(), term.to_owned())).collect())
    }
}

/// Receives replies as they are made. Returning `Break` stops the script.
pub trait Listener {
    /// One solution of the `unify` or `match` query on `line`. The query's reply follows the last one.
    fn solution(&mut self, query: &str, line: usize, bindings: &Bindings) -> ControlFlow<()>;

    /// The end of a query. Its field `solutions` is empty: those went to [`Listener::solution`].
    fn reply(&mut self, reply: Reply) -> ControlFlow<()>;

    /// The statement that starts on `line` was refused. Reading goes on at the next one.
    fn error(&mut self, line: usize, error: Error) -> ControlFlow<()>;

    /// A statement that has no reply is valid, but probably not what was meant. A query has this in the field
    /// `warning` of its reply.
    fn warning(&mut self, _warning: &Warning) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

/// Keeps whole replies, and stops at the first error.
pub(crate) struct Collector {
    /// The bytes that further solutions may take.
    room: usize,
    solutions: Vec<Value>,
    pub replies: Vec<Reply>,
    pub error: Option<Error>,
}

impl Collector {
    pub fn within(room: usize) -> Collector {
        Collector { room, solutions: Vec::new(), replies: Vec::new(), error: None }
    }
}

impl Listener for Collector {
    fn solution(&mut self, _: &str, line: usize, bindings: &Bindings) -> ControlFlow<()> {
        let Some(room) = self.room.checked_sub(bindings.as_bytes().len() + 96 * (1 + bindings.ends.len()))
        else {
            return self.error(line, Limit::Memory.into());
        };
        self.room = room;
        self.solutions.push(bindings.to_value());
        ControlFlow::Continue(())
    }

    fn reply(&mut self, mut reply: Reply) -> ControlFlow<()> {
        if let Some((_, value)) = reply.answer.fields.iter_mut().find(|(name, _)| *name == "solutions") {
            *value = Value::List(std::mem::take(&mut self.solutions));
        }
        self.replies.push(reply);
        ControlFlow::Continue(())
    }

    fn error(&mut self, _: usize, error: Error) -> ControlFlow<()> {
        self.error = Some(error);
        ControlFlow::Break(())
    }
}

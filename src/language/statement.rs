//! One statement that is being read and answered.

use std::ops::ControlFlow;

use super::cursor::Cursor;
use super::listener::{Bindings, Listener};
use super::terms::Terms;
use crate::api::Context;
use crate::budget::{Budget, Limit, Limited};
use crate::error::Error;
use crate::reply::{Answer, Reply, Status, Value};
use crate::term::TermId;

pub(super) struct Statement<'a, 'text> {
    pub keyword: &'static str,
    pub line: usize,
    pub cursor: &'a mut Cursor<'text>,
    pub context: &'a mut Context,
    /// What has been read, as it was written.
    pub terms: &'a mut Terms,
    pub budget: &'a Budget,
    pub replies: Replies<'a>,
}

impl Statement<'_, '_> {
    pub fn term(&mut self) -> Result<TermId, Error> {
        self.terms.read(self.cursor, self.context, self.budget, self.line)
    }

    pub fn equation(&mut self) -> Result<(TermId, TermId), Error> {
        let left = self.term()?;
        self.cursor.expect(b'=')?;
        Ok((left, self.term()?))
    }

    /// Reads equations with commas between them.
    pub fn equations(&mut self) -> Result<Vec<(TermId, TermId)>, Error> {
        let mut equations = vec![self.equation()?];
        while self.cursor.accept(b',') {
            equations.push(self.equation()?);
        }
        Ok(equations)
    }
}

/// Where a query's solutions and its reply go.
pub(super) struct Replies<'a> {
    pub listener: &'a mut dyn Listener,
    query: &'static str,
    line: usize,
    /// Whether only the number of solutions is wanted.
    pub counting: bool,
    count: u64,
    /// Whether the listener wants no more.
    stopped: bool,
}

impl<'a> Replies<'a> {
    #[inline]
    pub fn new(
        listener: &'a mut dyn Listener,
        query: &'static str,
        line: usize,
        counting: bool,
    ) -> Replies<'a> {
        Replies { listener, query, line, counting, count: 0, stopped: false }
    }

    /// Gives a solution. A listener that wants no more stops the work.
    #[inline]
    pub fn solution(&mut self, bindings: &Bindings) -> Limited<()> {
        self.count += 1;
        self.stopped = !self.counting && self.listener.solution(self.query, self.line, bindings).is_break();
        if self.stopped { Err(Limit::Stopped) } else { Ok(()) }
    }

    /// The solutions so far.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// What follows the last solution.
    #[inline]
    pub fn end(&self, status: Status) -> Answer {
        match self.counting {
            true => Answer::new(status).with("count", Value::Number(self.count())),
            false => Answer::new(status).with("solutions", Value::List(Vec::new())),
        }
    }

    #[inline]
    pub fn reply(self, answer: Answer) -> ControlFlow<()> {
        if self.stopped {
            return ControlFlow::Break(());
        }
        self.listener.reply(Reply { query: self.query, line: self.line, answer })
    }
}

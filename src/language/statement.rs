//! Runs one statement.

use std::ops::ControlFlow;

use super::cursor::Cursor;
use super::lexer::{Kind, Token};
use super::listener::Listener;
use super::terms::{Asked, Reading, Terms, solutions};
use super::{assumptions, presentation, theory};
use crate::budget::{Budget, Limit};
use crate::entail::Assumptions;
use crate::error::{Error, ErrorKind};
use crate::presentation::Presentations;
use crate::reply::{Answer, Reply, Status, Value};
use crate::settings::Settings;
use crate::solver::Solver;

const KEYWORDS: &[&str] = &[
    "unify",
    "match",
    "normalize",
    "equal",
    "assume",
    "entails",
    "push",
    "pop",
    "let",
    "theory",
    "set",
    "reset",
];

/// Everything that statements declare.
#[derive(Default)]
pub(crate) struct Session {
    pub solver: Solver,
    /// The settings that `reset` returns to.
    pub defaults: Settings,
    /// How often `reset` has run. Each time, a host's handles lose their meaning.
    pub resets: u64,
    pub terms: Terms,
    pub assumptions: Assumptions,
    presentations: Presentations,
}

fn keyword(word: &str) -> Option<&'static str> {
    KEYWORDS.iter().chain(presentation::KEYWORDS).copied().find(|keyword| *keyword == word)
}

pub(super) fn is_keyword(word: &str) -> bool {
    keyword(word).is_some()
}

impl Session {
    /// `Break` says that the listener wants no more. After an error nothing has changed.
    pub(crate) fn run(
        &mut self,
        cursor: &mut Cursor,
        line: usize,
        listener: &mut dyn Listener,
    ) -> Result<ControlFlow<()>, Error> {
        let symbols = self.solver.signature.len();
        let outcome = self.dispatch(cursor, line, listener);
        self.terms.end_statement();
        if outcome.is_err() {
            self.solver.signature.truncate(symbols);
        }
        outcome
    }

    fn dispatch(
        &mut self,
        cursor: &mut Cursor,
        line: usize,
        listener: &mut dyn Listener,
    ) -> Result<ControlFlow<()>, Error> {
        let token = cursor.take();
        let query = keyword(cursor.text(token)).ok_or_else(|| unknown_statement(cursor, token))?;
        let budget = &self.solver.budget();
        let reading = &mut Reading { cursor, solver: &mut self.solver, budget, line };
        let answer = match query {
            "unify" | "match" => match self.terms.read_problem(query == "match", reading) {
                Ok(()) => return Ok(self.solve(query, line, budget, listener)),
                Err(error) => Some(solutions(Status::Limit(limit_of(error)?), 0, &self.solver.settings)),
            },
            "normalize" => Some(self.terms.normalize(reading).or_else(|error| undecided(error, "result"))?),
            "equal" => Some(self.terms.equal(reading).or_else(|error| undecided(error, "answer"))?),
            "assume" | "entails" | "push" | "pop" => {
                assumptions::run(query, reading, &mut self.terms, &mut self.assumptions)?
            }
            "let" => self.terms.define(reading).map(|()| None)?,
            "theory" => theory::declare(reading).map(|()| None)?,
            "set" => set(reading).map(|()| None)?,
            "reset" => cursor.expect_end().map(|()| self.reset()).map(|()| None)?,
            _ => presentation::run(
                query,
                cursor,
                &mut self.presentations,
                self.solver.settings.certificates,
                budget,
            )?,
        };
        Ok(answer.map_or(ControlFlow::Continue(()), |answer| listener.reply(Reply { query, line, answer })))
    }

    /// Runs the query at the start of `text` if it is [plain](super::plain), and gives its length.
    pub(super) fn run_plain(
        &mut self,
        text: &str,
        line: usize,
        listener: &mut dyn Listener,
    ) -> Option<(usize, ControlFlow<()>)> {
        let starts = |query: &'static str| Some((query, text.strip_prefix(query)?.strip_prefix(' ')?));
        let (query, rest) = starts("unify").or_else(|| starts("match"))?;
        let length = self.terms.read_plain_problem(query == "match", rest, &self.solver);
        let outcome = length.map(|length| {
            (text.len() - rest.len() + length, self.solve(query, line, &self.solver.budget(), listener))
        });
        self.terms.end_statement();
        outcome
    }

    fn solve(
        &mut self,
        query: &'static str,
        line: usize,
        budget: &Budget,
        listener: &mut dyn Listener,
    ) -> ControlFlow<()> {
        let answer = self.terms.solve(&Asked { query, line, solver: &self.solver, budget }, listener)?;
        listener.reply(Reply { query, line, answer })
    }

    fn reset(&mut self) {
        let mut solver = std::mem::take(&mut self.solver);
        solver.cache.get_mut().clear();
        (solver.signature, solver.settings) = (Default::default(), self.defaults.clone());
        *self = Session {
            solver,
            defaults: self.defaults.clone(),
            resets: self.resets + 1,
            ..Session::default()
        };
    }
}

/// A query that a limit stops is no error, even if it was still being read.
fn limit_of(error: Error) -> Result<Limit, Error> {
    if let ErrorKind::Limit(limit) = error.kind() { Ok(limit) } else { Err(error) }
}

fn undecided(error: Error, field: &'static str) -> Result<Answer, Error> {
    Ok(Answer::new(Status::Limit(limit_of(error)?)).with(field, Value::Null))
}

fn set(reading: &mut Reading) -> Result<(), Error> {
    let cursor = &mut *reading.cursor;
    let (name, name_token) = cursor.expect_name("the name of a setting")?;
    if cursor.peek().kind == Kind::Stop {
        return Err(cursor.expected(&format!("a value for {name}")));
    }
    let (value, mut settings) = (cursor.take(), reading.solver.settings.clone());
    settings.set(&name, cursor.text(value)).map_err(|error| error.at(name_token.start..value.end))?;
    cursor.expect_end()?;
    reading.solver.settings = settings;
    Ok(())
}

#[cold]
fn unknown_statement(cursor: &Cursor, token: Token) -> Error {
    let word = cursor.text(token);
    match (token.kind, keyword(&word.to_lowercase())) {
        (_, Some(keyword)) => {
            Error::syntax(format!("keywords are in small letters: write `{keyword}`, not `{word}`"))
        }
        (Kind::Name | Kind::Variable, None) => {
            let known = KEYWORDS.iter().chain(presentation::KEYWORDS).copied().collect::<Vec<_>>().join(", ");
            Error::syntax(format!("there is no statement `{word}`; a statement starts with one of: {known}"))
        }
        _ => cursor.expected_instead_of(token, "a statement"),
    }
    .at(token.span())
}

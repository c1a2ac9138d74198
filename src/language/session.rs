//! Finds what a statement is, and runs it on a context.

use std::ops::ControlFlow;

use super::cursor::Cursor;
use super::lexer::{Kind, Token, end_of_ascii_word};
use super::listener::Listener;
use super::queries::{self, Problem};
use super::statement::{Replies, Statement};
use super::terms::Terms;
use super::variables::VariableNames;
use super::{advice, assumptions, presentation, rules, sorts, theory};
use crate::api::Context;
use crate::budget::Limit;
use crate::error::{Error, ErrorKind};
use crate::name::nearest;
use crate::reply::{Answer, Status, Value};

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
    "sort",
    "symbol",
    "set",
    "reset",
];

/// What the language keeps between statements. All else is the context's.
#[derive(Default)]
pub(super) struct Session {
    pub terms: Terms,
    problem: Problem,
    /// The variables of [`Context::parse`] whose names are not `X0`, `X1`, ...
    pub host_names: VariableNames,
}

fn keywords() -> impl Iterator<Item = &'static str> {
    KEYWORDS.iter().chain(rules::KEYWORDS).chain(presentation::KEYWORDS).copied()
}

fn keyword(word: &str) -> Option<&'static str> {
    keywords().find(|keyword| *keyword == word)
}

pub(super) fn is_keyword(word: &str) -> bool {
    keyword(word).is_some()
}

impl Session {
    /// Lends out the context's session beside the context.
    pub fn with<T>(context: &mut Context, work: impl FnOnce(&mut Session, &mut Context) -> T) -> T {
        let mut session: Box<Session> =
            context.reader.take().and_then(|kept| kept.downcast().ok()).unwrap_or_default();
        let outcome = work(&mut session, context);
        context.reader = Some(session);
        outcome
    }

    pub fn of(context: &Context) -> Option<&Session> {
        context.reader.as_ref()?.downcast_ref()
    }

    /// `Break` says that the listener wants no more. After an error nothing has changed. A statement whose
    /// tokens outgrew the memory limit is not whole.
    pub fn run(
        &mut self,
        context: &mut Context,
        cursor: &mut Cursor,
        is_whole: bool,
        line: usize,
        listener: &mut dyn Listener,
    ) -> Result<ControlFlow<()>, Error> {
        let token = cursor.take();
        let keyword = keyword(cursor.text(token)).ok_or_else(|| unknown_statement(cursor, token))?;
        if keyword == "reset" {
            cursor.expect_end()?;
            context.forget_all();
            *self = Session::default();
            return Ok(ControlFlow::Continue(()));
        }
        let (mark, budget) = (context.solver.mark(), &context.solver.budget());
        let replies = Replies::new(listener, keyword, line, context.settings().count);
        let mut statement =
            Statement { keyword, line, cursor, context, terms: &mut self.terms, budget, replies };
        let outcome =
            if is_whole { dispatch(&mut statement, &mut self.problem) } else { Err(Limit::Memory.into()) };
        let outcome = outcome.or_else(|error| cut_short(&statement, error));
        let Statement { context: Context { solver, warnings, .. }, terms, replies, .. } = statement;
        if !solver.signature.sorts().is_empty() && outcome.is_ok() {
            terms.doubt_sorts(warnings);
            // The statement has been run, so a limit here costs only a warning.
            let _ = terms.doubt_arguments(&solver.signature, budget, warnings);
        }
        terms.end_statement();
        let answer = outcome.inspect_err(|_| {
            solver.roll_back(mark);
            warnings.dismiss();
        })?;
        Ok(match (answer, warnings.review(solver, mark, line)) {
            (Some(answer), None) => replies.reply(answer),
            (Some(answer), Some(warning)) => {
                replies.reply(answer.with("warning", Value::Text(warning.message().into())))
            }
            (None, Some(warning)) => replies.listener.warning(&warning),
            (None, None) => ControlFlow::Continue(()),
        })
    }

    /// Reads the term of `reduce NAME : t.` at byte `at` if it is [plain](super::plain), and gives the other tokens.
    #[inline]
    pub fn read_plain_reduction(&mut self, context: &Context, text: &str, at: usize) -> Option<[Token; 4]> {
        let (rest, signature) = (text[at..].strip_prefix("reduce ")?, &context.solver.signature);
        let name = &rest[..end_of_ascii_word(rest.as_bytes(), 0)];
        let term = rest[name.len()..].strip_prefix(" : ")?;
        let is_small = name.starts_with(|first: char| first.is_ascii_lowercase());
        if !is_small || !signature.sorts().is_empty() || !rules::is_named(context, name) {
            return None;
        }
        let (name_at, term_at) = (text.len() - rest.len(), text.len() - term.len());
        let stop = term_at + self.terms.read_ahead(term, signature)?;
        let token = |kind, start, length| Token { kind, start, end: start + length };
        Some([
            token(Kind::Name, at, "reduce".len()),
            token(Kind::Name, name_at, name.len()),
            token(Kind::Mark(b':'), term_at - ": ".len(), 1),
            token(Kind::Stop, stop, 1),
        ])
    }

    /// Runs the query at the start of `text` if it is [plain](super::plain), and gives its length.
    pub fn run_plain(
        &mut self,
        Context { solver, .. }: &Context,
        text: &str,
        line: usize,
        listener: &mut dyn Listener,
    ) -> Option<(usize, ControlFlow<()>)> {
        let starts = |query: &'static str| Some((query, text.strip_prefix(query)?.strip_prefix(' ')?));
        let (query, rest) =
            starts("unify").or_else(|| starts("match")).filter(|_| solver.signature.sorts().is_empty())?;
        let (problem, terms) = (&mut self.problem, &mut self.terms);
        problem.open(query == "match", solver);
        let length = terms.read_plain(rest, &solver.signature, |left, right| problem.add(left, right));
        let outcome = length.map(|length| {
            let mut replies = Replies::new(listener, query, line, solver.settings.count);
            let answer = problem.solve(terms, &solver.env(&solver.budget()), &mut replies);
            (text.len() - rest.len() + length, replies.reply(answer))
        });
        terms.end_statement();
        outcome
    }
}

/// Runs the statement whose keyword the cursor has just passed. Only a query has an answer.
fn dispatch(statement: &mut Statement, problem: &mut Problem) -> Result<Option<Answer>, Error> {
    let (keyword, cursor) = (statement.keyword, &*statement.cursor);
    let subject = cursor.ahead(usize::from(keyword == "right"));
    let is_named = matches!(subject.kind, Kind::Name | Kind::Quoted);
    let declared = |answer: &Option<Answer>| answer.is_none();
    match keyword {
        "unify" | "match" | "reduce" | "normalize" if is_maude_command(cursor) => {
            Err(Error::syntax(advice::MAUDE).at(cursor.previous().span()))
        }
        "unify" | "match" if is_named && cursor.ahead(1).kind == Kind::Mark(b':') => rules::run(statement),
        "unify" | "match" => queries::solve(statement, problem).map(Some),
        "normalize" => queries::normalize(statement).map(Some),
        "equal" => queries::equal(statement).map(Some),
        "assume" | "entails" | "push" | "pop" => assumptions::run(statement),
        "let" => define(statement).map(|()| None),
        "theory" => theory::declare(statement).map(|()| None),
        "sort" => sorts::declare_sorts(statement).map(|()| None),
        "symbol" => sorts::declare_symbols(statement).map(|()| None),
        "set" => set(statement).map(|()| None),
        "reduce" | "member" | "basis" | "check"
            if is_named && rules::is_named(statement.context, &cursor.name(subject)) =>
        {
            rules::run(statement)
        }
        _ if rules::KEYWORDS.contains(&keyword) => {
            let (name, answer) = (cursor.name(subject), rules::run(statement)?);
            if declared(&answer) {
                statement.context.presentations.remove(&name);
            }
            Ok(answer)
        }
        _ => {
            let (name, Statement { cursor, context, budget, .. }) = (cursor.name(subject), statement);
            let certificates = context.settings().certificates;
            let answer =
                presentation::run(keyword, cursor, &mut context.presentations, certificates, budget)?;
            if declared(&answer) {
                rules::forget(context, &name);
            }
            Ok(answer)
        }
    }
}

/// Whether `in MODULE :` comes next.
fn is_maude_command(cursor: &Cursor) -> bool {
    cursor.text(cursor.peek()) == "in" && cursor.ahead(1).kind == Kind::Variable
}

/// A query that a limit stops is no error, even if it was still being read.
fn cut_short(statement: &Statement, error: Error) -> Result<Option<Answer>, Error> {
    let ErrorKind::Limit(limit) = error.kind() else { return Err(error) };
    let with = |field, value| Answer::new(Status::Limit(limit)).with(field, value);
    Ok(Some(match statement.keyword {
        "unify" | "match" => statement.replies.end(Status::Limit(limit)),
        "normalize" | "reduce" => with("result", Value::Null),
        "equal" | "entails" | "member" | "check" => with("answer", Value::Null),
        "variants" => with("variants", Value::List(Vec::new())),
        "basis" => with("basis", Value::List(Vec::new())),
        _ => return Err(error),
    }))
}

fn define(statement: &mut Statement) -> Result<(), Error> {
    if statement.cursor.peek().kind != Kind::Reference {
        return Err(statement.cursor.expected("a name such as `$sum`"));
    }
    let name = statement.cursor.take();
    statement.cursor.expect(b'=')?;
    let term = statement.term()?;
    statement.cursor.expect_end()?;
    statement.terms.define(statement.cursor.text(name), term);
    Ok(())
}

fn set(Statement { cursor, context, .. }: &mut Statement) -> Result<(), Error> {
    let (name, name_token) = cursor.expect_name("the name of a setting")?;
    if cursor.peek().kind == Kind::Stop {
        return Err(cursor.expected(&format!("a value for {name}")));
    }
    let (value, mut settings) = (cursor.take(), context.settings().clone());
    settings.set(&name, cursor.text(value)).map_err(|error| error.at(name_token.start..value.end))?;
    cursor.expect_end()?;
    if let Some(recorder) = &mut context.recorder {
        // The statement itself is recorded.
        recorder.settings.set(&name, cursor.text(value))?;
    }
    context.solver.settings = settings;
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
            let mut advice = nearest(word, keywords());
            if advice.is_empty() {
                advice =
                    format!("; a statement starts with one of: {}", Vec::from_iter(keywords()).join(", "));
            }
            Error::syntax(format!("there is no statement `{word}`{advice}"))
        }
        _ => cursor.expected_instead_of(token, "a statement"),
    }
    .at(token.span())
}

//! The statements on terms: `let`, `unify`, `match`, `normalize` and `equal`.

use std::ops::ControlFlow;

use super::cursor::Cursor;
use super::lexer::Kind;
use super::listener::{Bindings, Listener};
use super::parser::{Parser, Stacks};
use super::plain::{self, PlainReader};
use super::printer::Page;
use super::solution::{Query, SolutionWriter};
use super::variables::VariableNames;
use crate::budget::{Budget, Limited};
use crate::error::Error;
use crate::hash::HashMap;
use crate::reply::{Answer, Status, Value};
use crate::settings::Settings;
use crate::solver::Solver;
use crate::term::{Head, Mark, Scoped, Store, TermId};
use crate::theory::Normalizer;
use crate::unify::Stream;

/// Names of variables that no `let` holds are forgotten once there are so many.
const SPARE_NAMES: usize = 4096;
/// The memory of a larger statement is given back.
const SPARE_BYTES: usize = 4 << 20;

/// The terms that statements have read. Only those that `let` names outlive their statement.
#[derive(Default)]
pub(crate) struct Terms {
    pub store: Store,
    pub normalizer: Normalizer,
    names: VariableNames,
    shared: HashMap<Box<str>, TermId>,
    kept: Mark,
    kept_names: usize,
    stacks: Stacks,
    plain_stacks: plain::Stacks,
    /// The variables that the current statement spells, in order and with repeats.
    mentioned: Vec<u32>,
    is_listed: Vec<bool>,
    stream: Stream,
    writer: SolutionWriter,
}

/// One statement that is being read.
pub(super) struct Reading<'a, 'text> {
    pub cursor: &'a mut Cursor<'text>,
    pub solver: &'a mut Solver,
    pub budget: &'a Budget,
    pub line: usize,
}

/// A `unify` or `match` that has been read.
pub(super) struct Asked<'a> {
    pub query: &'static str,
    pub line: usize,
    pub solver: &'a Solver,
    pub budget: &'a Budget,
}

/// The end of a reply to `unify` or `match`, whose solutions have gone to the listener.
pub(super) fn solutions(status: Status, count: u64, settings: &Settings) -> Answer {
    match settings.count {
        true => Answer::new(status).with("count", Value::Number(count)),
        false => Answer::new(status).with("solutions", Value::List(Vec::new())),
    }
}

impl Terms {
    /// Forgets what the last statement read.
    #[inline]
    pub(super) fn end_statement(&mut self) {
        self.store.roll_back(self.kept);
        if self.kept == Mark::default() && self.store.reserved_bytes() > SPARE_BYTES {
            (self.store, self.stacks) = Default::default();
        }
        self.mentioned.clear();
        if self.names.len() > self.kept_names + SPARE_NAMES {
            self.names.truncate(self.kept_names);
        }
    }

    pub(super) fn term(&mut self, reading: &mut Reading) -> Result<TermId, Error> {
        let Terms { store, names, shared, stacks, mentioned, .. } = self;
        let variable = |name: &str| mention(name, names, mentioned);
        let (signature, budget, line) = (&mut reading.solver.signature, reading.budget, reading.line);
        Parser { store, signature, stacks, shared, variable, budget, line }.term(reading.cursor)
    }

    pub(super) fn equation(&mut self, reading: &mut Reading) -> Result<(TermId, TermId), Error> {
        let left = self.term(reading)?;
        reading.cursor.expect(b'=')?;
        Ok((left, self.term(reading)?))
    }

    /// The name of a variable of the store.
    pub(super) fn name(&self, variable: TermId) -> &str {
        self.names.name(self.store.number(variable))
    }

    pub(super) fn define(&mut self, reading: &mut Reading) -> Result<(), Error> {
        if reading.cursor.peek().kind != Kind::Reference {
            return Err(reading.cursor.expected("a name such as `$sum`"));
        }
        let name = reading.cursor.take();
        reading.cursor.expect(b'=')?;
        let term = self.term(reading)?;
        reading.cursor.expect_end()?;
        self.shared.insert(reading.cursor.text(name).into(), term);
        (self.kept, self.kept_names) = (self.store.mark(), self.names.len());
        Ok(())
    }

    pub(super) fn equal(&mut self, reading: &mut Reading) -> Result<Answer, Error> {
        let mut equations = vec![self.equation(reading)?];
        while reading.cursor.accept(b',') {
            equations.push(self.equation(reading)?);
        }
        reading.cursor.expect_end()?;
        let env = reading.solver.env(reading.budget);
        let mut verdicts =
            equations.into_iter().map(|(left, right)| self.normalizer.equal(&env, &self.store, left, right));
        let equal = verdicts.find(|verdict| *verdict != Ok(true)).unwrap_or(Ok(true))?;
        Ok(Answer::complete().with("answer", Value::Bool(equal)))
    }

    pub(super) fn normalize(&mut self, reading: &mut Reading) -> Result<Answer, Error> {
        let term = self.term(reading)?;
        reading.cursor.expect_end()?;
        let (env, names) = (reading.solver.env(reading.budget), &self.names);
        let result = self.normalizer.normalize(&env, &self.store, term, &|number| names.key(number))?;
        let variable =
            |text: &mut String, variable| text.push_str(names.name(self.normalizer.original(variable)));
        let mut page =
            Page { store: self.normalizer.store(), signature: env.signature, budget: env.budget, variable };
        let (mut shared, mut text) = (Bindings::default(), String::new());
        shared.define_shared(&mut self.writer.printer, &mut page, &[result])?;
        self.writer.printer.write(&mut page, result, &mut text)?;
        let answer = Answer::complete().with("result", Value::Text(text));
        Ok(if shared.ends.is_empty() { answer } else { answer.with("shared", shared.to_value()) })
    }

    /// Reads the equations of `unify` or `match`.
    pub(super) fn read_problem(&mut self, is_match: bool, reading: &mut Reading) -> Result<(), Error> {
        self.stream.open(reading.solver.options());
        loop {
            let (left, right) = self.equation(reading)?;
            self.stream.equations.push(scoped(left, right, is_match));
            if !reading.cursor.accept(b',') {
                return reading.cursor.expect_end();
            }
        }
    }

    /// Like [`Terms::read_problem`] for a [plain](super::plain) query. Gives the length of its text.
    #[inline]
    pub(super) fn read_plain_problem(
        &mut self,
        is_match: bool,
        text: &str,
        solver: &Solver,
    ) -> Option<usize> {
        let Terms { store, names, plain_stacks: stacks, mentioned, stream, .. } = self;
        let variable = |name: &str| mention(name, names, mentioned);
        stream.open(solver.options());
        PlainReader { store, signature: &solver.signature, stacks, variable }
            .equations(text, |left, right| stream.equations.push(scoped(left, right, is_match)))
    }

    /// Solves the problem that was read. `Break` says that the listener wants no more.
    pub(super) fn solve(&mut self, asked: &Asked, listener: &mut dyn Listener) -> ControlFlow<(), Answer> {
        let mut count = 0;
        let outcome = self.give_solutions(asked, listener, &mut count);
        let is_incomplete = self.stream.is_incomplete();
        self.stream.close();
        self.writer.printer.forget_small_terms();
        let status = match outcome {
            Ok(ControlFlow::Break(())) => return ControlFlow::Break(()),
            Ok(_) if is_incomplete => Status::Incomplete,
            Ok(_) => Status::Complete,
            Err(limit) => Status::Limit(limit),
        };
        ControlFlow::Continue(solutions(status, count, &asked.solver.settings))
    }

    fn give_solutions(
        &mut self,
        &Asked { query, line, solver, budget }: &Asked,
        listener: &mut dyn Listener,
        count: &mut u64,
    ) -> Limited<ControlFlow<()>> {
        let (env, is_match) = (solver.env(budget), query == "match");
        if !self.stream.may_have_solutions(&env, &self.store)? {
            return Ok(ControlFlow::Continue(()));
        }
        let printing = !solver.settings.count;
        if printing {
            self.list_outputs(is_match, budget)?;
        }
        let subject = Query { source: &self.store, names: &self.names, is_match };
        while self.stream.advance(&env, &self.store)? {
            if printing {
                self.writer.write(&env, &subject, &mut self.stream)?;
                env.budget.spend(self.writer.bindings.text.len() / 16)?;
                if listener.solution(query, line, &self.writer.bindings).is_break() {
                    return Ok(ControlFlow::Break(()));
                }
            }
            *count += 1;
        }
        Ok(ControlFlow::Continue(()))
    }

    /// Makes the variables that a solution binds the stream's outputs, in the order of their first use.
    fn list_outputs(&mut self, is_match: bool, budget: &Budget) -> Limited<()> {
        let Terms { store, names, mentioned, is_listed, stream, writer, .. } = self;
        let sides = || stream.equations.iter().flat_map(|(left, right)| [left.term(), right.term()]);
        if !self.shared.is_empty() {
            *mentioned = store
                .variables(sides(), budget)?
                .into_iter()
                .map(|variable| store.number(variable))
                .collect();
        }
        writer.reserve(mentioned.iter().map(|&number| names.name(number)));
        if is_match {
            let variables = store.variables(sides().step_by(2), budget)?;
            stream.outputs.extend(variables.into_iter().map(|variable| Scoped::new(variable, 0)));
            return Ok(());
        }
        is_listed.resize(names.len(), false);
        mentioned.retain(|&number| !std::mem::replace(&mut is_listed[number as usize], true));
        for &number in mentioned.iter() {
            is_listed[number as usize] = false;
            stream.outputs.push(Scoped::new(store.numbered(Head::VARIABLE, number), 0));
        }
        Ok(())
    }
}

#[inline(always)]
fn mention(name: &str, names: &mut VariableNames, mentioned: &mut Vec<u32>) -> u32 {
    let number = names.number(name);
    mentioned.push(number);
    number
}

fn scoped(left: TermId, right: TermId, is_match: bool) -> (Scoped, Scoped) {
    let right = Scoped::new(right, 0);
    (Scoped::new(left, 0), if is_match { right.frozen() } else { right })
}

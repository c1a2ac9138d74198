//! The queries on terms modulo the theories: `unify`, `match`, `normalize` and `equal`.

use super::naming::Query;
use super::solution::SolutionWriter;
use super::statement::{Replies, Statement};
use super::terms::Terms;
use super::writer::Writer;
use crate::api::Context;
use crate::budget::{Budget, Limited};
use crate::error::Error;
use crate::reply::{Answer, Status, Value};
use crate::solver::Solver;
use crate::term::{Scoped, TermId};
use crate::theory::Env;
use crate::unify::Stream;

pub(super) fn equal(statement: &mut Statement) -> Result<Answer, Error> {
    let equations = statement.equations()?;
    statement.cursor.expect_end()?;
    let Context { solver, normalizer, .. } = statement.context;
    let (env, store) = (solver.env(statement.budget), &statement.terms.store);
    let mut verdicts = equations.into_iter().map(|(left, right)| normalizer.equal(&env, store, left, right));
    let equal = verdicts.find(|verdict| *verdict != Ok(true)).unwrap_or(Ok(true))?;
    Ok(Answer::complete().with("answer", Value::Bool(equal)))
}

pub(super) fn normalize(statement: &mut Statement) -> Result<Answer, Error> {
    let term = statement.term()?;
    statement.cursor.expect_end()?;
    let (Context { solver, normalizer, .. }, terms) = (&mut *statement.context, &*statement.terms);
    let env = solver.env(statement.budget);
    let result = normalizer.normalize(&env, &terms.store, term, &|number| terms.names.key(number))?;
    let name = |variable| Some(normalizer.original(variable));
    Ok(Writer::new(terms, env.signature, env.budget).numbered_result(normalizer.store(), &name, result)?)
}

/// Runs `unify` or `match`.
pub(super) fn solve(statement: &mut Statement, problem: &mut Problem) -> Result<Answer, Error> {
    problem.open(statement.keyword == "match", &statement.context.solver);
    loop {
        let (left, right) = statement.equation()?;
        problem.add(left, right);
        if !statement.cursor.accept(b',') {
            break;
        }
    }
    statement.cursor.expect_end()?;
    let env = statement.context.solver.env(statement.budget);
    Ok(problem.solve(statement.terms, &env, &mut statement.replies))
}

/// A unification or matching problem. One is reused from query to query, so that a small one allocates nothing.
#[derive(Default)]
pub(super) struct Problem {
    is_match: bool,
    stream: Stream,
    writer: SolutionWriter,
    is_listed: Vec<bool>,
}

impl Problem {
    #[inline]
    pub fn open(&mut self, is_match: bool, solver: &Solver) {
        self.is_match = is_match;
        self.stream.open(solver.options());
    }

    #[inline]
    pub fn add(&mut self, left: TermId, right: TermId) {
        let right = Scoped::new(right, 0);
        self.stream
            .equations
            .push((Scoped::new(left, 0), if self.is_match { right.frozen() } else { right }));
    }

    pub fn solve(&mut self, terms: &mut Terms, env: &Env, replies: &mut Replies) -> Answer {
        let status = match self.give_solutions(terms, env, replies) {
            Ok(()) if self.stream.is_incomplete() => Status::Incomplete,
            Ok(()) => Status::Complete,
            Err(limit) => Status::Limit(limit),
        };
        self.stream.close();
        self.writer.printer.forget_small_terms();
        replies.end(status)
    }

    fn give_solutions(&mut self, terms: &mut Terms, env: &Env, replies: &mut Replies) -> Limited<()> {
        if !self.stream.may_have_solutions(env, &terms.store)? {
            return Ok(());
        }
        if !replies.counting {
            self.list_outputs(terms, env.budget)?;
        }
        let query = Query { source: &terms.store, names: &terms.names, is_match: self.is_match };
        let is_written =
            !replies.counting && self.writer.write_syntactic(env, &query, &self.stream).is_some();
        if is_written {
            self.stream.outputs.clear();
        }
        while self.stream.advance(env, &terms.store)? {
            if !replies.counting && !is_written {
                self.writer.write(env, &query, &mut self.stream)?;
                env.budget.spend(self.writer.bindings.as_bytes().len() / 16)?;
            }
            replies.solution(&self.writer.bindings)?;
        }
        Ok(())
    }

    /// Makes the variables that a solution binds the stream's outputs, in the order of their first use.
    fn list_outputs(&mut self, terms: &mut Terms, budget: &Budget) -> Limited<()> {
        let (Problem { is_listed, stream, writer, .. }, Terms { store, names, mentioned, shared, .. }) =
            (&mut *self, terms);
        let sides = || stream.equations.iter().flat_map(|(left, right)| [left.term(), right.term()]);
        if !shared.is_empty() {
            *mentioned = store.variables(sides(), budget)?;
        }
        let suspects = if names.has_underscore { &mentioned[..] } else { &[] };
        writer.names.reserved.set(suspects.iter().map(|&variable| names.name(store.number(variable))));
        if stream.is_match() {
            let variables = store.variables(sides().step_by(2), budget)?;
            stream.outputs.extend(variables.into_iter().map(|variable| Scoped::new(variable, 0)));
            return Ok(());
        }
        is_listed.resize(names.len(), false);
        // A branch on whether a variable is a repeat would be mispredicted.
        let mut count = 0;
        for at in 0..mentioned.len() {
            let variable = mentioned[at];
            mentioned[count] = variable;
            count += usize::from(!std::mem::replace(&mut is_listed[store.number(variable) as usize], true));
        }
        mentioned.truncate(count);
        stream.outputs.extend(mentioned.iter().map(|&variable| {
            is_listed[store.number(variable) as usize] = false;
            Scoped::new(variable, 0)
        }));
        Ok(())
    }
}

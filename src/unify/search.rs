//! The backtracking loop. It takes the cheapest kind of step that is left, and knows no theory by name.

use super::{bind, eliminate, outermost, purify, select, sorts};
use crate::budget::Limited;
use crate::term::Class;
use crate::term::signature::Theory;
use crate::theory::branch::{Branch, Equation, Move, Outcome, Snapshot};
use crate::theory::kinds::{KINDS, Method, kind};
use crate::theory::unifier::Unifier;
use crate::theory::{Checkpoint, Env, collapse, free, unit};

/// One unifier for each kind of theory, made when it is first needed. It keeps its memory for reuse.
#[derive(Default)]
pub(super) struct Unifiers(Vec<Option<Box<dyn Unifier>>>);

impl Unifiers {
    /// `None` for a cancelling theory.
    #[inline]
    pub fn of(&mut self, theory: &Theory) -> Option<&mut dyn Unifier> {
        let Method::Regular(new) = kind(theory).method else { return None };
        if self.0.is_empty() {
            self.0.resize_with(KINDS.len(), || None);
        }
        Some(&mut **self.0[usize::from(theory.kind.0)].get_or_insert_with(new))
    }
}

#[derive(Default)]
pub(crate) struct Search {
    pub branch: Branch,
    /// Steps completed, for telling whether a call got anywhere.
    pub progress: u64,
    unifiers: Unifiers,
    first: Snapshot,
}

impl Search {
    /// Forgets the problem and its terms.
    pub fn clear(&mut self) {
        self.branch.restore(Snapshot::default());
        self.branch.choices.clear();
        self.branch.space.unfinished.clear();
    }

    /// Begins a problem on the workspace's present terms.
    pub fn start(&mut self, equations: &[Equation]) {
        self.branch.start(equations);
        self.first = self.branch.snapshot();
        self.restart();
    }

    /// Goes back to before the first solution.
    pub fn restart(&mut self) {
        self.branch.choices.clear();
        self.branch.choices.push(self.first);
        self.branch.has_solution = false;
    }

    /// The workspace as it was before the first step.
    pub fn base(&self) -> Checkpoint {
        self.first.space
    }

    /// Whether no other solution can follow.
    pub fn is_exhausted(&self) -> bool {
        self.branch.choices.is_empty()
    }

    /// Moves to the next solution, which the workspace's bindings then hold. After a limit, calling it again
    /// neither loses nor repeats a solution.
    pub fn advance(&mut self, env: &Env) -> Limited<bool> {
        self.branch.has_final_values = false;
        while let Some(mut before) = self.branch.choices.pop() {
            self.branch.restore(before);
            loop {
                let choices = self.branch.choices.len();
                let outcome = match self.step(env) {
                    Ok(Outcome::Solved) if self.branch.is_sorted => sorts::settle(&mut self.branch, env),
                    other => other,
                };
                let outcome = outcome.inspect_err(|_| {
                    self.branch.choices.truncate(choices);
                    self.branch.choices.push(before);
                })?;
                self.progress += 1;
                match outcome {
                    Outcome::Continue => before = self.branch.snapshot(),
                    Outcome::Backtrack => break,
                    Outcome::Solved => {
                        self.branch.has_solution = true;
                        return Ok(true);
                    }
                }
            }
        }
        Ok(false)
    }

    #[inline]
    fn step(&mut self, env: &Env) -> Limited<Outcome> {
        env.budget.spend(2)?;
        self.branch.check_memory(env.budget)?;
        while let Some(equation) = self.branch.cells.pop(&mut self.branch.state.work) {
            if !self.simplify(env, equation)? {
                return Ok(Outcome::Backtrack);
            }
        }
        let Search { branch, unifiers, .. } = self;
        match std::mem::take(&mut branch.state.next) {
            Move::Resume { theory, step } => {
                let theory = env.signature.theory(theory);
                unifiers
                    .of(theory)
                    .map_or(Ok(Outcome::Backtrack), |own| own.resume(branch, env, theory, step))
            }
            Move::Replace { theory, atom, by } => {
                let theory = env.signature.theory(theory);
                let Some(unifier) = unifiers.of(theory) else { return Ok(Outcome::Backtrack) };
                collapse::replace(unifier, branch, env, theory, (atom, by))
            }
            Move::Merge { a, b } => eliminate::merge(branch, env, a, b),
            Move::Assume { variable, by } => Ok(eliminate::assume(branch, variable, by)),
            Move::Outermost { theory, atom } => outermost::take(branch, env, theory, atom),
            Move::None if !branch.state.postponed.is_empty() => {
                select::solve_postponed(branch, unifiers, env)
            }
            Move::None if branch.is_sorted && sorts::branch_on_constant(branch, env)? => {
                Ok(Outcome::Continue)
            }
            Move::None => match unit::foreign::branch_on_unit(branch, env)? {
                Some(outcome) => Ok(outcome),
                None if branch.state.deferred.is_empty() => eliminate::step(branch, env),
                None if branch.state.impure => purify::step(branch, env),
                None => select::solve_deferred(branch, unifiers, env),
            },
        }
    }

    /// Takes the step on one equation that needs no choice, or sets the equation aside. False is a clash.
    #[inline]
    fn simplify(&mut self, env: &Env, (left, right): Equation) -> Limited<bool> {
        env.budget.tick()?;
        let (left, right) = (self.branch.space.settle(left), self.branch.space.settle(right));
        let (branch, space) = (&self.branch, &self.branch.space);
        let (head, other) = (branch.space.store.head(left), branch.space.store.head(right));
        if left == right {
            return Ok(true);
        } else if head.is_variable() || other.is_variable() {
            return bind::equate_variable(&mut self.branch, env, left, right);
        } else if space.store.is_ground(left) && space.store.is_ground(right)
            || head != other && space.is_rigid(left) && space.is_rigid(right)
        {
            return Ok(false);
        }
        let theory = env.signature.theory_of(head).filter(|_| head == other);
        match theory.and_then(|theory| self.unifiers.of(theory)) {
            Some(unifier) => return Ok(unifier.simplify(&mut self.branch, (left, right))),
            None if head == other && head.class() == Class::Free => {
                free::unifier::decompose(&mut self.branch, (left, right))
            }
            None => self.branch.defer(left, right),
        }
        Ok(true)
    }
}

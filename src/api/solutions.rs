//! Streams of unifiers and matchers on a host's terms.

use std::ops::{Deref, DerefMut};

use super::results::Results;
use super::{Context, Symbol, Term};
use crate::budget::{Limit, Limited};
use crate::error::{Error, ErrorKind};
use crate::reply::Status;
use crate::settings::BooleanMethod;
use crate::solver::Solver;
use crate::term::signature::Role;
use crate::term::{Arg, Head, Scoped, Store, TermId};
use crate::theory::Env;
use crate::unify::{Options, Stream};

/// The index of the variable that takes the rest of a sum.
const REST: u32 = u32::MAX;

/// Two terms to make equal. Variables in different scopes differ even if their indices agree, so two clauses
/// are kept apart without being copied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub struct Equation {
    /// In matching, the pattern.
    pub left: Term,
    /// The scope of the left side's variables.
    pub left_scope: u32,
    /// In matching, the subject.
    pub right: Term,
    /// The scope of the right side's variables.
    pub right_scope: u32,
}

impl Equation {
    /// Both sides in scope 0.
    pub fn new(left: Term, right: Term) -> Equation {
        Equation { left, left_scope: 0, right, right_scope: 0 }
    }

    /// The left side in scope 0 and the right side in scope 1.
    pub fn apart(left: Term, right: Term) -> Equation {
        Equation { left, left_scope: 0, right, right_scope: 1 }
    }
}

/// A stream that has been [set aside](Solutions::detach).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SolutionsId {
    slot: usize,
    /// Its high bits hold the context's tag. Two words travel in registers, where a third would cost a stall.
    serial: u64,
}

/// A lazy stream of solutions. It gives access to its [`Context`], so terms can be built and other streams
/// opened while it runs.
///
/// ```
/// use eunify::{Context, Equation, Status, Theory};
///
/// let mut context = Context::new();
/// context.declare(&Theory::ac("+"))?;
/// let (x, left, right) = (context.parse("X")?, context.parse("X + Y")?, context.parse("a + b")?);
/// let mut solutions = context.unify(&[Equation::new(left, right)])?;
/// let mut values = Vec::new();
/// while solutions.advance() {
///     let value = solutions.apply(x, 0)?;
///     values.push(solutions.print(value)?);
/// }
/// assert_eq!((values, solutions.status()), (vec!["a".into(), "b".into()], Status::Complete));
/// # Ok::<(), eunify::Error>(())
/// ```
pub struct Solutions<'a> {
    context: &'a mut Context,
    id: SolutionsId,
}

#[derive(Default)]
pub(super) struct Streams {
    slots: Vec<Slot>,
    idle: Vec<usize>,
    serial: u64,
}

#[derive(Default)]
pub(super) struct Slot {
    pub stream: Stream,
    /// Zero while the slot is idle.
    serial: u64,
    pub degree_bound: u32,
    pub boolean: BooleanMethod,
    /// How the last call ended, unless it gave a solution.
    pub ended: Option<Status>,
    at_solution: bool,
    /// Calls in a row that the step budget stopped before they got anywhere.
    stalls: u32,
    /// In matching part of a sum: the variable for the rest, and the equation to try once it is exhausted.
    rest: Option<Scoped>,
    then_with_rest: Option<(Scoped, Scoped)>,
    was_incomplete: bool,
    results: Results,
}

impl Streams {
    pub fn open_count(&self) -> usize {
        self.slots.len() - self.idle.len()
    }

    pub fn close_all(&mut self) {
        *self = Streams { serial: self.serial, ..Streams::default() };
    }

    /// Adds the terms that open streams need.
    pub fn before_collection(&mut self, roots: &mut Vec<TermId>) {
        for slot in self.slots.iter_mut().filter(|slot| slot.serial != 0) {
            let equations = slot.stream.equations.iter().chain(&slot.then_with_rest);
            roots.extend(equations.flat_map(|(left, right)| [left.term(), right.term()]));
            slot.results.before_collection(roots);
        }
    }

    /// Adds an idle slot, and gives its number.
    #[cold]
    #[inline(never)]
    fn grow(&mut self) -> usize {
        self.idle.push(self.slots.len());
        self.slots.push(Slot::default());
        self.slots.len() - 1
    }

    #[inline]
    fn get(&mut self, id: SolutionsId) -> Option<&mut Slot> {
        self.slots.get_mut(id.slot).filter(|slot| slot.serial == id.serial)
    }
}

#[cold]
fn closed() -> Error {
    Error::new(
        ErrorKind::Handle,
        "this stream was closed, belongs to another context, or dates from before a reset",
    )
}

impl Context {
    /// The unifiers of a system of equations. Nothing is searched before [`Solutions::advance`].
    #[inline]
    pub fn unify(&mut self, equations: &[Equation]) -> Result<Solutions<'_>, Error> {
        self.open(equations, false)
    }

    /// The substitutions that make each left side equal to its right side. The variables on the right are
    /// constants, apart from those on the left even in the same scope.
    #[inline]
    pub fn matchers(&mut self, equations: &[Equation]) -> Result<Solutions<'_>, Error> {
        self.open(equations, true)
    }

    /// The matchers of a pattern against part of a sum under the associative symbol `operation`, as rewriting
    /// modulo AC needs them. [`Solutions::rest`] gives what each leaves over. The pattern must not hold the
    /// variable with index `u32::MAX`.
    pub fn part_matchers(&mut self, operation: Symbol, equation: Equation) -> Result<Solutions<'_>, Error> {
        let (host, signature) = (&mut self.host, &self.session.solver.signature);
        let (head, pattern) = (host.head(signature, operation)?, host.id(equation.left)?);
        if !matches!(signature.role(head), Role::Sum | Role::And | Role::Or) {
            return Err(Error::invalid(format!("{} is not associative", signature.symbol(head).spelling)));
        }
        let has_unit = signature.theory_of(head).is_some_and(|theory| theory.laws.has_unit());
        let rest = host.store.numbered(Head::VARIABLE, REST);
        let extended =
            Scoped::new(host.store.app(head, &[Arg::once(pattern), Arg::once(rest)]), equation.left_scope);
        let solutions = self.matchers(&[equation])?;
        let slot = solutions.context.streams.get(solutions.id).ok_or_else(closed)?;
        slot.rest = Some(extended.with(rest));
        // Without a unit the rest cannot be empty, so the whole subject is tried first.
        if has_unit {
            slot.stream.equations[0].0 = extended;
        } else {
            slot.then_with_rest = Some((extended, slot.stream.equations[0].1));
        }
        Ok(solutions)
    }

    /// Takes up a stream that was [set aside](Solutions::detach).
    #[inline]
    pub fn resume(&mut self, id: SolutionsId) -> Result<Solutions<'_>, Error> {
        self.streams.get(id).ok_or_else(closed)?;
        Ok(Solutions { context: self, id })
    }

    #[inline(always)]
    fn open(&mut self, equations: &[Equation], is_match: bool) -> Result<Solutions<'_>, Error> {
        let (streams, solver) = (&mut self.streams, &self.session.solver);
        let number = streams.idle.last().copied().unwrap_or_else(|| streams.grow());
        let slot = &mut streams.slots[number];
        slot.stream.open(solver.options());
        for equation in equations {
            let left = Scoped::new(self.host.id(equation.left)?, equation.left_scope);
            let right = Scoped::new(self.host.id(equation.right)?, equation.right_scope);
            slot.stream.equations.push((left, if is_match { right.frozen() } else { right }));
        }
        streams.idle.pop();
        streams.serial += 1;
        (slot.serial, slot.ended, slot.at_solution) = (streams.serial | self.host.high_tag(), None, false);
        (slot.degree_bound, slot.boolean) = (solver.settings.degree_bound, solver.settings.boolean);
        (slot.stalls, slot.rest, slot.then_with_rest, slot.was_incomplete) = (0, None, None, false);
        let id = SolutionsId { slot: number, serial: slot.serial };
        Ok(Solutions { context: self, id })
    }
}

impl Solutions<'_> {
    /// Moves to the next solution. If there is none, [`Solutions::status`] says why.
    ///
    /// After a limit on time, steps or memory, or a stop, calling it again goes on where the search was: no
    /// solution is lost or repeated. A step budget too small to get anywhere doubles until it does.
    #[inline(always)]
    pub fn advance(&mut self) -> bool {
        let Context { session, host, streams, .. } = &mut *self.context;
        let Some(slot) = streams.get(self.id) else { return false };
        let quick = if slot.rest.is_none() { slot.stream.advance_quickly(&host.store) } else { None };
        let outcome = quick.map_or_else(|| slot.search(&session.solver, &host.store), Ok);
        (slot.at_solution, slot.results.in_use) = (outcome == Ok(true), false);
        slot.ended = match outcome {
            Ok(true) => None,
            Ok(false) if slot.was_incomplete || slot.stream.is_incomplete() => Some(Status::Incomplete),
            Ok(false) => Some(Status::Complete),
            Err(limit) => Some(Status::Limit(limit)),
        };
        slot.at_solution
    }

    /// [`Status::Complete`] once [`Solutions::advance`] has proved that there are no more solutions, and
    /// [`Status::Limit`] if a limit stopped it. Otherwise [`Status::Incomplete`].
    #[inline]
    pub fn status(&self) -> Status {
        self.context.slot(self.id).and_then(|slot| slot.ended).unwrap_or(Status::Incomplete)
    }

    /// The current solution applied to a term of the given scope. The result is not normalised.
    ///
    /// The variables of all results of one solution are numbered together, those outside the problem too, so
    /// applying a unifier literal by literal builds a resolvent. Under a unifier they count from 0. Under a
    /// matcher those of the first subject's scope keep their indices.
    pub fn apply(&mut self, term: Term, scope: u32) -> Result<Term, Error> {
        let root = Scoped::new(self.context.host.id(term)?, scope);
        let Context { session, host, streams, .. } = &mut *self.context;
        let slot = streams.get(self.id).ok_or_else(closed)?;
        if !slot.at_solution {
            return Err(Error::invalid("the stream is not at a solution"));
        }
        let budget = session.solver.budget().without_step_limit();
        let result =
            slot.results.apply(&mut slot.stream, &session.solver.env(&budget), &mut host.store, root)?;
        Ok(host.handle(result))
    }

    /// For [`Context::part_matchers`]: the part of the subject that the current matcher leaves over. In a theory
    /// without a unit it is `None` if nothing is left.
    pub fn rest(&mut self) -> Result<Option<Term>, Error> {
        let slot = self.context.streams.get(self.id).ok_or_else(closed)?;
        let rest = slot.rest.ok_or_else(|| Error::invalid("this stream does not match part of a sum"))?;
        if slot.then_with_rest.is_some() && slot.at_solution {
            return Ok(None);
        }
        self.apply(self.context.host.handle(rest.term()), rest.scope()).map(Some)
    }

    /// Sets the stream aside, so that several can take turns. It stays open until it is
    /// [resumed](Context::resume) and dropped.
    #[inline]
    pub fn detach(self) -> SolutionsId {
        std::mem::ManuallyDrop::new(self).id
    }

    /// Lets the first solution that is found do, whatever the settings ask.
    #[inline]
    pub(super) fn want_any(&mut self) {
        if let Some(slot) = self.context.streams.get(self.id) {
            slot.stream.options = Options::default();
        }
    }
}

impl Slot {
    #[inline(never)]
    fn search(&mut self, solver: &Solver, store: &Store) -> Limited<bool> {
        let budget = solver.budget().doubled(self.stalls);
        let env = Env { degree_bound: self.degree_bound, boolean: self.boolean, ..solver.env(&budget) };
        let progress = self.stream.progress();
        let mut outcome = self.stream.advance(&env, store);
        if let Some(equation) = self.then_with_rest.take_if(|_| outcome == Ok(false)) {
            self.was_incomplete = self.stream.is_incomplete();
            self.stream.equations[0] = equation;
            self.stream.rewind();
            outcome = self.stream.advance(&env, store);
        }
        let stalled = outcome == Err(Limit::Steps) && self.stream.progress() == progress;
        self.stalls = if stalled { self.stalls + 1 } else { 0 };
        outcome
    }
}

impl Drop for Solutions<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        if self.context.recorder.is_some() {
            self.context.record_stream(self.id);
        }
        let streams = &mut self.context.streams;
        if let Some(slot) = streams.get(self.id) {
            slot.serial = 0;
            slot.stream.close();
            streams.idle.push(self.id.slot);
        }
    }
}

impl Context {
    pub(super) fn slot(&self, id: SolutionsId) -> Option<&Slot> {
        self.streams.slots.get(id.slot).filter(|slot| slot.serial == id.serial)
    }
}

impl Deref for Solutions<'_> {
    type Target = Context;

    fn deref(&self) -> &Context {
        self.context
    }
}

impl DerefMut for Solutions<'_> {
    fn deref_mut(&mut self) -> &mut Context {
        self.context
    }
}

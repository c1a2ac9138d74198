//! The streams that a context has open.

use super::Context;
use super::results::Results;
use crate::budget::{Budget, Limit, Limited, Stalls};
use crate::error::{Error, ErrorKind};
use crate::reply::Status;
use crate::settings::{BooleanMethod, Settings};
use crate::solver::Solver;
use crate::term::{Scoped, Store, TermId};
use crate::theory::Env;
use crate::unify::Stream;

/// A result is built whole or not at all, so a step limit that suits a search in slices must not stop a small one.
const LEAST_STEPS_FOR_A_RESULT: u64 = 1 << 12;

/// A stream that has been [set aside](crate::Solutions::detach).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SolutionsId {
    slot: usize,
    /// Its high bits hold the context's tag. Two words travel in registers, where a third would cost a stall.
    serial: u64,
}

/// What a stream draws from when it is not plain unification or matching: variants, unifiers modulo rules or
/// overlaps. Each item is a substitution, with some terms beside it.
pub(crate) trait Source: Send {
    /// Moves to the next item. After a limit it can be called again.
    fn advance(&mut self, context: &mut Context, budget: &Budget) -> Limited<bool>;

    /// Whether items may be missing although the source has run out.
    fn is_incomplete(&self) -> bool;

    /// Whether it is known that no item follows the current one.
    fn is_at_last(&self) -> bool {
        false
    }

    /// Holds the current item, in the user's symbols.
    fn store(&self) -> &Store;

    /// The value of a host's variable, which is not frozen.
    fn value(&self, variable: Scoped) -> Option<TermId>;

    /// The host's variable that a variable of the store stands for.
    fn origin(&self, _variable: TermId) -> Option<Scoped> {
        None
    }

    fn terms(&self) -> &[TermId] {
        &[]
    }
}

#[derive(Default)]
pub(super) struct Streams {
    slots: Vec<Slot>,
    /// The first of the idle slots, each of which names the next. The last names none.
    idle: Option<u32>,
    serial: u64,
}

/// How a stream gets its solutions.
#[derive(Default)]
pub(super) enum Method {
    #[default]
    Plain,
    /// Matching part of a sum or a word.
    Part(Box<Part>),
    /// The source is taken out while it runs.
    Drawn { source: Option<Box<dyn Source>>, given: u64 },
}

/// Without a unit a rest cannot be empty, so the pattern is tried with each choice of rests in turn.
pub(super) struct Part {
    pub current: Extension,
    /// The next is last.
    pub later: Vec<Extension>,
}

/// A pattern with extension variables for what precedes and what follows it.
#[derive(Clone, Copy)]
pub(super) struct Extension {
    pub pattern: Scoped,
    pub rests: [Option<TermId>; 2],
}

#[derive(Default)]
pub(super) struct Slot {
    pub stream: Stream,
    pub method: Method,
    /// Zero while the slot is idle.
    serial: u64,
    next_idle: Option<u32>,
    /// The settings that decide the set of solutions, as they were when the stream was opened.
    degree_bound: u32,
    boolean: BooleanMethod,
    cheap_ac: bool,
    /// How the last call ended, unless it gave a solution.
    pub ended: Option<Status>,
    pub at_solution: bool,
    stalls: Stalls,
    result_stalls: Stalls,
    was_incomplete: bool,
    pub results: Results,
}

#[cold]
pub(super) fn closed() -> Error {
    Error::new(
        ErrorKind::Handle,
        "this stream was closed, belongs to another context, or dates from before a reset",
    )
}

#[cold]
pub(super) fn not_at_solution() -> Error {
    Error::invalid("the stream is not at a solution")
}

/// What a host asks of the current solution.
#[derive(Clone, Copy)]
pub(super) enum Wanted {
    Instance(Scoped),
    /// One of a source's [terms](Source::terms).
    Term(usize),
}

impl Streams {
    pub fn open_count(&self) -> usize {
        self.slots.iter().filter(|slot| slot.serial != 0).count()
    }

    /// Opens a stream on the equations that `fill` gives. `tag` is the context's.
    #[inline(always)]
    pub fn open<E>(
        &mut self,
        solver: &Solver,
        tag: u64,
        fill: impl FnOnce(&mut Stream) -> Result<(), E>,
    ) -> Result<SolutionsId, E> {
        let number = self.idle.unwrap_or_else(|| self.grow()) as usize;
        let (slot, settings) = (&mut self.slots[number], &solver.settings);
        slot.stream.open(solver.options());
        fill(&mut slot.stream)?;
        self.idle = slot.next_idle;
        self.serial += 1;
        (slot.serial, slot.ended, slot.at_solution) = (self.serial | tag, None, false);
        (slot.degree_bound, slot.boolean, slot.cheap_ac) =
            (settings.degree_bound, settings.boolean, settings.cheap_ac);
        (slot.stalls, slot.result_stalls, slot.was_incomplete) = Default::default();
        Ok(SolutionsId { slot: number, serial: slot.serial })
    }

    pub fn close(&mut self, id: SolutionsId) {
        if let Some(slot) = self.get_mut(id) {
            slot.stream.close();
            slot.stream.rewind();
            slot.method = Method::Plain;
            self.close_quickly(id);
        }
    }

    /// Closes a stream that has nothing to give back, and says whether it was one.
    #[inline(always)]
    pub fn close_quickly(&mut self, id: SolutionsId) -> bool {
        let idle = self.idle;
        let is_light =
            |slot: &&mut Slot| matches!(slot.method, Method::Plain) && !slot.stream.has_workspace();
        let Some(slot) = self.get_mut(id).filter(is_light) else { return false };
        (slot.serial, slot.next_idle) = (0, idle);
        self.idle = Some(id.slot as u32);
        true
    }

    pub fn close_all(&mut self) {
        *self = Streams { serial: self.serial, ..Streams::default() };
    }

    /// Adds the terms that open streams need.
    pub fn before_collection(&mut self, roots: &mut Vec<TermId>) {
        for slot in self.slots.iter_mut().filter(|slot| slot.serial != 0) {
            if let Method::Part(part) = &slot.method {
                roots.extend(part.later.iter().map(|extension| extension.pattern.term()));
            }
            roots.extend(slot.stream.equations.iter().flat_map(|(left, right)| [left.term(), right.term()]));
            slot.results.before_collection(roots);
        }
    }

    /// Adds an idle slot, and gives its number.
    #[cold]
    #[inline(never)]
    fn grow(&mut self) -> u32 {
        self.slots.push(Slot::default());
        *self.idle.insert(self.slots.len() as u32 - 1)
    }

    #[inline]
    pub fn get(&self, id: SolutionsId) -> Option<&Slot> {
        self.slots.get(id.slot).filter(|slot| slot.serial == id.serial)
    }

    #[inline]
    pub fn get_mut(&mut self, id: SolutionsId) -> Option<&mut Slot> {
        self.slots.get_mut(id.slot).filter(|slot| slot.serial == id.serial)
    }
}

impl Slot {
    /// Whether it has moved to a solution, if that takes no more work.
    #[inline(always)]
    pub fn advance_quickly(&mut self) -> Option<bool> {
        let found = matches!(self.method, Method::Plain).then(|| self.stream.advance_quickly())??;
        (self.at_solution, self.results.in_use) = (found, false);
        self.ended = (!found).then_some(Status::Complete);
        Some(found)
    }

    /// Notes how a call to advance ended, and says whether it gave a solution.
    pub fn arrive(&mut self, outcome: Limited<bool>) -> bool {
        (self.at_solution, self.results.in_use) = (outcome == Ok(true), false);
        self.ended = match outcome {
            Ok(true) => None,
            Ok(false) if self.was_incomplete || self.stream.is_incomplete() => Some(Status::Incomplete),
            Ok(false) => Some(Status::Complete),
            Err(limit) => Some(Status::Limit(limit)),
        };
        self.at_solution
    }

    pub fn search(&mut self, solver: &Solver, store: &Store) -> Limited<bool> {
        let budget = solver.budget().after(self.stalls);
        let env = Env {
            degree_bound: self.degree_bound,
            boolean: self.boolean,
            cheap_ac: self.cheap_ac.into(),
            ..solver.env(&budget)
        };
        let mut outcome = self.stream.advance(&env, store);
        while let Method::Part(part) = &mut self.method
            && let Some(extension) = part.later.pop_if(|_| outcome == Ok(false))
        {
            self.was_incomplete |= self.stream.is_incomplete();
            (self.stream.equations[0].0, part.current) = (extension.pattern, extension);
            self.stream.rewind();
            outcome = self.stream.advance(&env, store);
        }
        self.stalls.count(&outcome, &budget);
        outcome
    }

    /// Builds a term of the host's store from the current solution.
    #[inline]
    pub fn result(&mut self, solver: &Solver, store: &mut Store, wanted: Wanted) -> Result<TermId, Error> {
        if !self.at_solution {
            return Err(not_at_solution());
        }
        let max_steps = solver.settings.max_steps.map(|most| most.max(LEAST_STEPS_FOR_A_RESULT));
        let budget =
            &Settings { max_steps, ..solver.settings }.budget(&solver.stop).after(self.result_stalls);
        let Slot { stream, method, results, .. } = self;
        let begun = results.begin(&stream.equations, store, budget);
        let outcome = match (wanted, &*method) {
            (Wanted::Instance(root), Method::Drawn { source: Some(source), .. }) => {
                begun.and_then(|()| results.apply(&**source, store, root, budget))
            }
            (Wanted::Instance(root), _) => begun.and_then(|()| {
                if stream.has_workspace() {
                    stream.compute_values(&solver.env(budget), store)?;
                }
                results.apply(&*stream, store, root, budget)
            }),
            (Wanted::Term(position), Method::Drawn { source: Some(source), .. })
                if position < source.terms().len() =>
            {
                begun.and_then(|()| results.export(&**source, store, source.terms()[position], budget))
            }
            (Wanted::Term(position), _) => {
                return Err(Error::invalid(format!(
                    "an item of this stream has no term at position {position}"
                )));
            }
        };
        self.result_stalls.count(&outcome, budget);
        Ok(outcome?)
    }

    /// The settings under which a replay gives the solutions that were taken.
    pub fn replay_settings(&self, settings: &Settings) -> Settings {
        let ran_out = matches!(self.ended, Some(Status::Complete | Status::Incomplete));
        Settings {
            minimal: self.stream.options.minimal,
            max_solutions: (!ran_out).then(|| self.stream.given()),
            max_steps: None,
            ..self.own_settings(settings)
        }
    }

    fn own_settings(&self, settings: &Settings) -> Settings {
        Settings {
            minimal: self.stream.options.minimal,
            degree_bound: self.degree_bound,
            boolean: self.boolean,
            cheap_ac: self.cheap_ac,
            ..settings.clone()
        }
    }
}

/// Advances a stream that has a [`Source`], under the settings that it was opened with.
#[inline(never)]
pub(super) fn draw(context: &mut Context, id: SolutionsId) -> bool {
    let Some(slot) = context.streams.get_mut(id) else { return false };
    let settings = slot.own_settings(&context.solver.settings);
    let Method::Drawn { source, given } = &mut slot.method else { return false };
    if matches!(slot.ended, Some(Status::Complete | Status::Incomplete)) {
        return false;
    }
    let is_at_last = source.as_ref().is_some_and(|source| source.is_at_last());
    if slot.stream.options.max_solutions.is_some_and(|most| *given >= most) && !is_at_last {
        return slot.arrive(Err(Limit::Solutions));
    }
    let Some(mut running) = source.take() else { return false };
    let budget = context.solver.budget().after(slot.stalls);
    let settings = std::mem::replace(&mut context.solver.settings, settings);
    let outcome = running.advance(context, &budget);
    context.solver.settings = settings;
    let Some(slot) = context.streams.get_mut(id) else { return false };
    slot.was_incomplete = running.is_incomplete();
    slot.stalls.count(&outcome, &budget);
    if let Method::Drawn { source, given } = &mut slot.method {
        *source = Some(running);
        *given += u64::from(outcome == Ok(true));
    }
    slot.arrive(outcome)
}

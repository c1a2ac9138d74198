//! Gives several methods turns on one system until one finishes. Each can be far quicker than the others.

use super::boxes::BoxSearch;
use super::completion::Completion;
use super::walk::Walk;
use super::{Solution, System, Turn};
use crate::budget::{Budget, Limit, Limited};

/// Up to this coefficient, the methods whose cost grows with the coefficients need no rival.
pub(super) const MEDIUM_COEFFICIENT: u32 = 1024;

/// With so few more variables than equations, small coefficients can still give a few huge solutions.
const LITTLE_FREEDOM: usize = 3;

/// The steps that each method gets at first.
const FIRST_TURN: u64 = 1 << 15;

/// The walk keeps a bit for every sum of a part of a solution, so it takes no coefficient beyond this.
const MAX_WALK_COEFFICIENT: u32 = 1 << 20;

/// A method, with its state once it has begun.
pub(super) enum Method {
    Completion(Option<Box<Completion>>),
    Walk(Option<Box<Walk>>),
    Boxes(Option<Box<BoxSearch>>),
}

impl Method {
    /// After [`Limit::Size`], a method must not be resumed.
    pub fn resume(&mut self, system: &System, turn: Turn) -> Limited<Vec<Solution>> {
        match self {
            Method::Completion(Some(state)) => state.resume(system, turn),
            Method::Completion(state) => {
                state.insert(Box::new(Completion::new(system, turn.budget)?)).resume(system, turn)
            }
            Method::Walk(state) => state.get_or_insert_default().resume(system, turn, None),
            Method::Boxes(Some(state)) => state.resume(system, turn),
            Method::Boxes(state) => {
                state.insert(Box::new(BoxSearch::new(system, turn)?)).resume(system, turn)
            }
        }
    }

    fn bytes(&self) -> usize {
        match self {
            Method::Completion(state) => state.as_ref().map_or(0, |state| state.bytes()),
            Method::Walk(state) => state.as_ref().map_or(0, |state| state.bytes()),
            Method::Boxes(state) => state.as_ref().map_or(0, |state| state.bytes()),
        }
    }

    fn restarted(&self) -> Method {
        match self {
            Method::Completion(_) => Method::Completion(None),
            Method::Walk(_) => Method::Walk(None),
            Method::Boxes(_) => Method::Boxes(None),
        }
    }
}

pub(super) struct Race {
    /// The first one has the turn.
    running: Vec<Method>,
    /// Those that ran out of memory. They start again once the caller has been told so.
    waiting: Vec<Method>,
    /// The length of a turn, and what is left of the present one.
    length: u64,
    left: u64,
}

impl Race {
    pub fn new(system: &System) -> Race {
        let mut running = vec![Method::Completion(None)];
        if system.is_one_row_within(MAX_WALK_COEFFICIENT) {
            running.push(Method::Walk(None));
        }
        let freedom = (system.columns - system.atoms).saturating_sub(system.rows.len());
        if freedom <= LITTLE_FREEDOM || !system.is_within(MEDIUM_COEFFICIENT) {
            running.push(Method::Boxes(None));
        }
        Race { running, waiting: Vec::new(), length: FIRST_TURN, left: FIRST_TURN }
    }

    /// Whether the method that has the turn can stop anywhere.
    pub fn keeps_all_work(&self) -> bool {
        match self.running.first() {
            Some(Method::Completion(Some(completion))) => completion.keeps_all_work(),
            first => matches!(first, Some(Method::Walk(_))),
        }
    }

    /// The solutions are sorted, because the limits decide which method wins.
    pub fn resume(&mut self, system: &System, reserved: usize, budget: &Budget) -> Limited<Vec<Solution>> {
        while let Some((method, rivals)) = self.running.split_first_mut() {
            let end = if rivals.is_empty() { u64::MAX } else { budget.steps().saturating_add(self.left) };
            let reserved = reserved + rivals.iter().map(Method::bytes).sum::<usize>();
            let outcome = method.resume(system, Turn { budget, end, reserved });
            self.left = end.saturating_sub(budget.steps()).min(self.left);
            match outcome {
                Ok(mut solutions) => {
                    solutions.sort_unstable();
                    return Ok(solutions);
                }
                Err(Limit::Steps) if self.left == 0 => self.running.rotate_left(1),
                Err(Limit::Size) => _ = self.running.remove(0),
                Err(Limit::Memory) if rivals.is_empty() => break,
                Err(Limit::Memory) => self.waiting.push(self.running.remove(0).restarted()),
                Err(limit) => return Err(limit),
            }
            self.length = self.length.saturating_add(self.length / 2);
            self.left = self.length;
            budget.spend(0)?;
        }
        self.running.append(&mut self.waiting);
        Err(if self.running.is_empty() { Limit::Size } else { Limit::Memory })
    }
}

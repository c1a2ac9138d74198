//! Lets several strategies take turns on one problem. Turns are counted in steps, so a run is the same everywhere.

use super::derivation::{Derivation, LemmaId};
use super::problem::Problem;
use super::saturation::{End, Progress, Saturation};
use super::strategy::schedule;
use crate::budget::Limit;
use crate::error::Error;
use crate::theory::Env;

/// The steps of a turn, for each share.
const TURN: u64 = 1 << 17;
/// A strategy that overruns its turn by so many steps, and by more than it has had so far, is given up.
const MAX_OVERRUN: u64 = 1 << 26;

pub(crate) struct Proof {
    pub derivation: Derivation,
    /// The number of the goal, and the lemma that states it.
    pub goal: usize,
    pub lemma: LemmaId,
}

pub(crate) enum Verdict {
    Proved(Box<Proof>),
    /// The axioms have a convergent system or only the trivial model, and no goal follows.
    Saturated,
    /// Every strategy ran out of equations.
    GaveUp,
}

pub(crate) struct Schedule {
    /// With their shares.
    running: Vec<(Saturation, u64)>,
    turns: u64,
    /// The inferences and rewrites of those that have ended.
    retired: Progress,
    ran_out_of_memory: bool,
}

impl Schedule {
    pub fn new(env: &Env, problem: &Problem) -> Result<Schedule, Error> {
        let (strategies, mut running) = (schedule(env, problem)?, Vec::new());
        for strategy in &strategies {
            let memory = env.budget.max_memory() / strategies.len();
            running.push((Saturation::new(env, problem, strategy, memory)?, strategy.tactics.share));
        }
        Ok(Schedule { running, turns: 0, retired: Progress::default(), ran_out_of_memory: false })
    }

    pub fn progress(&self) -> Progress {
        self.running.iter().map(|(saturation, _)| saturation.progress()).fold(self.retired, |all, one| {
            Progress {
                active: all.active + one.active,
                passive: all.passive + one.passive,
                inferences: all.inferences + one.inferences,
                rewrites: all.rewrites + one.rewrites,
            }
        })
    }

    fn retire(&mut self, position: usize) -> Saturation {
        let (saturation, _) = self.running.remove(position);
        self.retired.inferences += saturation.progress().inferences;
        self.retired.rewrites += saturation.progress().rewrites;
        saturation
    }

    /// Gives each strategy one turn. After a limit the schedule cannot go on.
    pub fn take_turns(&mut self, env: &Env) -> Result<Option<Verdict>, Limit> {
        self.turns += 1;
        let mut position = 0;
        while let Some((saturation, share)) = self.running.get_mut(position) {
            let steps = self.turns * *share * TURN;
            match env.budget.allowing(steps + MAX_OVERRUN, || saturation.run(env, steps)) {
                Ok(Some(None)) => position += 1,
                Ok(Some(Some(End::Proved(goal, lemma)))) => {
                    let derivation = self.retire(position).system.derivation;
                    return Ok(Some(Verdict::Proved(Box::new(Proof { derivation, goal, lemma }))));
                }
                Ok(Some(Some(End::Convergent | End::Collapsed))) => return Ok(Some(Verdict::Saturated)),
                ended @ (Ok(None | Some(Some(End::Exhausted)))
                | Err(Limit::Size | Limit::Memory | Limit::Endless)) => {
                    self.ran_out_of_memory |= ended == Err(Limit::Memory);
                    self.retire(position);
                }
                Err(limit) => return Err(limit),
            }
        }
        // The others can go on in the memory of the largest.
        let bytes = |position: &usize| self.running[*position].0.bytes();
        if (0..self.running.len()).map(|position| bytes(&position)).sum::<usize>() > env.budget.max_memory()
            && let Some(largest) = (0..self.running.len()).max_by_key(bytes)
        {
            self.ran_out_of_memory = true;
            self.retire(largest);
        }
        match (self.running.is_empty(), self.ran_out_of_memory) {
            (true, true) => Err(Limit::Memory),
            (is_over, _) => Ok(is_over.then_some(Verdict::GaveUp)),
        }
    }
}

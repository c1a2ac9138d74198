//! Shares a long walk among threads.
//!
//! Every thread walks the top of the tree and numbers its subtrees alike. Each subtree goes to the first thread
//! that claims it, and the results are joined by number, so the list is the one that a single thread gives.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;
use std::{slice, thread};

use super::walk::Walk;
use super::{Solution, System, Turn};
use crate::budget::{Budget, Limit, Limited};

/// A walk of fewer steps is not worth starting a thread for.
pub(super) const STEPS_ALONE: u64 = 1 << 18;

const STEPS_PER_REPORT: u64 = 4096;
const MAX_THREADS: usize = 64;

/// How long the calling thread waits for the others between two looks at the budget.
const PAUSE: Duration = Duration::from_micros(200);

/// A walk that the calling thread begins, and that is split into shares if it proves long.
#[derive(Default)]
pub(super) struct SharedWalk {
    alone: Walk,
    steps_alone: u64,
    /// A stopped share may go on in any thread, so the number of threads may change.
    shares: Vec<Share>,
    next_task: usize,
}

#[derive(Default)]
struct Share {
    walk: Walk,
    claims: Claims,
    /// Its solutions, once it has ended.
    solutions: Option<Vec<Solution>>,
}

impl SharedWalk {
    pub fn resume(&mut self, system: &System, budget: &Budget) -> Limited<Vec<Solution>> {
        let threads = budget.threads().clamp(1, MAX_THREADS);
        if self.shares.is_empty() {
            if threads == 1 {
                return self.alone.resume(system, Turn::endless(budget), None);
            }
            let start = budget.steps();
            let end = start.saturating_add(STEPS_ALONE.saturating_sub(self.steps_alone));
            let outcome = self.alone.resume(system, Turn { budget, end, reserved: 0 }, None);
            self.steps_alone += budget.steps() - start;
            if outcome != Err(Limit::Steps) || self.steps_alone <= STEPS_ALONE {
                return outcome;
            }
            self.alone = Walk::default();
        }
        self.shares.resize_with(threads.max(self.shares.len()), Share::default);
        self.run_shares(system, threads, budget)?;
        let mut batches = Vec::new();
        for Share { claims, solutions, .. } in self.shares.drain(..) {
            let mut solutions = solutions.unwrap_or_default();
            batches
                .extend(claims.starts.iter().rev().map(|&(task, start)| (task, solutions.split_off(start))));
        }
        batches.sort_unstable_by_key(|batch| batch.0);
        Ok(batches.into_iter().flat_map(|batch| batch.1).collect())
    }

    fn run_shares(&mut self, system: &System, threads: usize, budget: &Budget) -> Limited<()> {
        let shared = Shared {
            next_task: self.next_task.into(),
            unpaid_steps: 0.into(),
            bytes: self.shares.iter().map(|share| share.walk.bytes()).sum::<usize>().into(),
            cancelled: false.into(),
        };
        let idle = Mutex::new(self.shares.iter_mut());
        let outcome = thread::scope(|scope| {
            // A thread that cannot be started leaves its share to the others.
            let spawn =
                |_| thread::Builder::new().spawn_scoped(scope, || shared.work(&idle, system, None)).ok();
            let helpers: Vec<_> = (1..threads).filter_map(spawn).collect();
            shared.work(&idle, system, Some(budget))?;
            for helper in helpers {
                while !helper.is_finished() {
                    thread::sleep(PAUSE);
                    shared.charge(budget)?;
                }
                helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
            }
            shared.charge(budget)
        });
        self.next_task = shared.next_task.into_inner();
        outcome
    }
}

struct Shared {
    next_task: AtomicUsize,
    unpaid_steps: AtomicUsize,
    bytes: AtomicUsize,
    cancelled: AtomicBool,
}

impl Shared {
    fn work(
        &self,
        idle: &Mutex<slice::IterMut<Share>>,
        system: &System,
        budget: Option<&Budget>,
    ) -> Limited<()> {
        let next = || idle.lock().unwrap_or_else(PoisonError::into_inner).next();
        for share in std::iter::from_fn(next).filter(|share| share.solutions.is_none()) {
            let counter = Budget::new(None, None, usize::MAX, 1, None);
            let bytes = share.walk.bytes();
            let mut worker = Worker { shared: self, budget, claims: &mut share.claims, steps: 0, bytes };
            share.solutions = Some(share.walk.resume(system, Turn::endless(&counter), Some(&mut worker))?);
            worker.flush(counter.steps(), share.walk.bytes())?;
        }
        Ok(())
    }

    /// Charges the work of all threads, and stops them at a limit.
    fn charge(&self, budget: &Budget) -> Limited<()> {
        let charged =
            budget.spend(self.unpaid_steps.swap(0, Relaxed)).and(budget.hold(self.bytes.load(Relaxed)));
        charged.inspect_err(|_| self.cancelled.store(true, Relaxed))
    }
}

#[derive(Default)]
struct Claims {
    tasks_met: usize,
    /// The task that this share is on its way to.
    next: Option<usize>,
    /// Each task taken, and how many solutions this share had before it.
    starts: Vec<(usize, usize)>,
}

pub(super) struct Worker<'a> {
    shared: &'a Shared,
    /// Only the calling thread has it.
    budget: Option<&'a Budget>,
    claims: &'a mut Claims,
    /// The amounts already reported.
    steps: u64,
    bytes: usize,
}

impl Worker<'_> {
    /// Whether the next task in the walk's order belongs to this share.
    pub fn claims_task(&mut self, solutions: usize) -> bool {
        let claims = &mut *self.claims;
        let task = claims.tasks_met;
        claims.tasks_met += 1;
        if *claims.next.get_or_insert_with(|| self.shared.next_task.fetch_add(1, Relaxed)) != task {
            return false;
        }
        claims.next = None;
        claims.starts.pop_if(|last| last.1 == solutions);
        claims.starts.push((task, solutions));
        true
    }

    /// Takes the thread's totals so far.
    #[inline]
    pub fn report(&mut self, steps: u64, bytes: usize) -> Limited<()> {
        if steps - self.steps < STEPS_PER_REPORT { Ok(()) } else { self.flush(steps, bytes) }
    }

    fn flush(&mut self, steps: u64, bytes: usize) -> Limited<()> {
        self.shared.unpaid_steps.fetch_add((steps - self.steps) as usize, Relaxed);
        self.shared.bytes.fetch_add(bytes.saturating_sub(self.bytes), Relaxed);
        (self.steps, self.bytes) = (steps, bytes.max(self.bytes));
        match self.budget {
            Some(budget) => self.shared.charge(budget),
            None if self.shared.cancelled.load(Relaxed) => Err(Limit::Stopped),
            None => Ok(()),
        }
    }
}

//! Shares a long walk among threads.
//!
//! Every thread walks the top of the tree and numbers its subtrees alike. Each subtree goes to the first thread
//! that claims it, and the results are joined by number, so the list is the one that a single thread gives.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::thread;
use std::time::Duration;

use super::{Solution, System, Turn, walk};
use crate::budget::{Budget, Limit, Limited};

/// A walk of fewer steps is not worth starting a thread for.
pub(super) const STEPS_ALONE: u64 = 1 << 18;

const STEPS_PER_REPORT: u64 = 4096;
const MAX_THREADS: usize = 64;

/// How long the calling thread waits for the others between two looks at the budget.
const PAUSE: Duration = Duration::from_micros(200);

/// The solutions of one task, with its number.
type Batch = (usize, Vec<Solution>);

pub(super) fn walk(system: &System, budget: &Budget) -> Limited<Vec<Solution>> {
    if budget.threads() <= 1 {
        return walk::solve(system, Turn::endless(budget));
    }
    match walk::solve(system, Turn { budget, end: budget.steps().saturating_add(STEPS_ALONE) }) {
        Err(Limit::Size) => {}
        outcome => return outcome,
    }
    let shared = Shared::default();
    let mut batches = thread::scope(|scope| {
        // A thread that cannot be started leaves its tasks to the others.
        let spawn = |_| thread::Builder::new().spawn_scoped(scope, || shared.work(system, None)).ok();
        let helpers: Vec<_> = (1..budget.threads().min(MAX_THREADS)).filter_map(spawn).collect();
        let mut batches = shared.work(system, Some(budget))?;
        for helper in helpers {
            while !helper.is_finished() {
                thread::sleep(PAUSE);
                shared.charge(budget)?;
            }
            batches.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?);
        }
        shared.charge(budget).map(|()| batches)
    })?;
    batches.sort_unstable_by_key(|batch| batch.0);
    Ok(batches.into_iter().flat_map(|batch| batch.1).collect())
}

#[derive(Default)]
struct Shared {
    next_task: AtomicUsize,
    unpaid_steps: AtomicUsize,
    bytes: AtomicUsize,
    cancelled: AtomicBool,
}

impl Shared {
    fn work(&self, system: &System, budget: Option<&Budget>) -> Limited<Vec<Batch>> {
        let counter = Budget::new(None, None, usize::MAX, 1, None);
        let mut worker = Worker {
            shared: self,
            budget,
            tasks_met: 0,
            claim: None,
            starts: Vec::new(),
            steps: 0,
            bytes: 0,
        };
        let mut solutions = walk::solve_share(system, Turn::endless(&counter), Some(&mut worker))?;
        worker.flush(counter.steps(), worker.bytes)?;
        Ok(worker.starts.into_iter().rev().map(|(task, start)| (task, solutions.split_off(start))).collect())
    }

    /// Charges the work of all threads, and stops them at a limit.
    fn charge(&self, budget: &Budget) -> Limited<()> {
        let charged =
            budget.spend(self.unpaid_steps.swap(0, Relaxed)).and(budget.hold(self.bytes.load(Relaxed)));
        charged.inspect_err(|_| self.cancelled.store(true, Relaxed))
    }
}

pub(super) struct Worker<'a> {
    shared: &'a Shared,
    /// Only the calling thread has it.
    budget: Option<&'a Budget>,
    tasks_met: usize,
    /// The task that this thread is on its way to.
    claim: Option<usize>,
    /// Each task taken, and how many solutions this thread had before it.
    starts: Vec<(usize, usize)>,
    /// The amounts already reported.
    steps: u64,
    bytes: usize,
}

impl Worker<'_> {
    /// Whether the next task in the walk's order belongs to this thread.
    pub fn claims_task(&mut self, solutions: usize) -> bool {
        let task = self.tasks_met;
        self.tasks_met += 1;
        if *self.claim.get_or_insert_with(|| self.shared.next_task.fetch_add(1, Relaxed)) != task {
            return false;
        }
        self.claim = None;
        self.starts.pop_if(|last| last.1 == solutions);
        self.starts.push((task, solutions));
        true
    }

    /// Takes the thread's totals so far.
    #[inline]
    pub fn report(&mut self, steps: u64, bytes: usize) -> Limited<()> {
        if steps - self.steps < STEPS_PER_REPORT { Ok(()) } else { self.flush(steps, bytes) }
    }

    fn flush(&mut self, steps: u64, bytes: usize) -> Limited<()> {
        self.shared.unpaid_steps.fetch_add((steps - self.steps) as usize, Relaxed);
        self.shared.bytes.fetch_add(bytes - self.bytes, Relaxed);
        (self.steps, self.bytes) = (steps, bytes);
        match self.budget {
            Some(budget) => self.shared.charge(budget),
            None if self.shared.cancelled.load(Relaxed) => Err(Limit::Stopped),
            None => Ok(()),
        }
    }
}

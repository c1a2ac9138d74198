//! Charges the budget for attempts that may be given up, and for work on other threads.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::thread;
use std::time::Duration;

use crate::budget::{Budget, Limit, Limited};

/// How long the calling thread sleeps between two looks at the budget while others finish.
const POLL: Duration = Duration::from_micros(100);

/// Where a piece of work reports what it uses, on whichever thread it runs.
pub(crate) trait Gauge {
    fn spend(&self, steps: usize) -> Limited<()>;

    fn hold(&self, bytes: usize) -> Limited<()>;
}

/// A share of the budget.
#[derive(Clone, Copy)]
pub(crate) struct Meter<'a> {
    pub budget: &'a Budget,
    last_step: u64,
    /// The bytes that the callers hold.
    held: usize,
}

impl Gauge for Meter<'_> {
    #[inline]
    fn spend(&self, steps: usize) -> Limited<()> {
        self.budget.spend(steps)?;
        if self.budget.steps() > self.last_step { Err(Limit::Steps) } else { Ok(()) }
    }

    #[inline]
    fn hold(&self, bytes: usize) -> Limited<()> {
        self.budget.hold(self.held.saturating_add(bytes))
    }
}

impl<'a> Meter<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        Meter { budget, last_step: u64::MAX, held: 0 }
    }

    /// The meter for work that goes on while so many more bytes are held.
    pub fn holding(self, bytes: usize) -> Self {
        Meter { held: self.held.saturating_add(bytes), ..self }
    }

    /// The result of some work, or `None` if it needs more than so many steps or grows too large.
    pub fn attempt<T>(self, steps: u64, work: impl FnOnce(Self) -> Limited<T>) -> Limited<Option<T>> {
        let last_step = self.last_step.min(self.budget.steps().saturating_add(steps));
        match work(Meter { last_step, ..self }) {
            Err(Limit::Steps | Limit::Memory | Limit::Size) => self.spend(0).map(|()| None),
            outcome => outcome.map(Some),
        }
    }

    /// Maps tasks on up to so many threads. Neither the results nor the steps depend on how many.
    pub fn map<T: Sync, U: Send>(
        self,
        threads: usize,
        tasks: &[T],
        work: impl Fn(&T, &dyn Gauge) -> Limited<U> + Sync,
    ) -> Limited<Vec<U>> {
        let threads = threads.min(tasks.len());
        if threads <= 1 {
            return tasks.iter().map(|task| work(task, &self)).collect();
        }
        let shared = Shared::default();
        let caller = Caller { meter: self, shared: &shared, threads };
        let run = |gauge: &dyn Gauge| {
            let numbers = std::iter::repeat_with(|| shared.next_task.fetch_add(1, Relaxed));
            let mine = numbers.map_while(|number| Some((number, tasks.get(number)?)));
            mine.map(|(number, task)| Ok((number, work(task, gauge)?))).collect::<Limited<Vec<_>>>()
        };
        let mut results = thread::scope(|scope| {
            // A thread that the system refuses leaves its tasks to the others.
            let spawn = |_| thread::Builder::new().spawn_scoped(scope, || run(&shared)).ok();
            let workers: Vec<_> = (1..threads).filter_map(spawn).collect();
            let results = run(&caller).and_then(|mut results| {
                for worker in workers {
                    while !worker.is_finished() {
                        caller.spend(0)?;
                        thread::sleep(POLL);
                    }
                    results.extend(worker.join().unwrap_or_else(|fault| std::panic::resume_unwind(fault))?);
                }
                caller.spend(0).map(|()| results)
            });
            shared.stopped.store(true, Relaxed);
            results
        })?;
        results.sort_by_key(|(number, _)| *number);
        Ok(results.into_iter().map(|(_, result)| result).collect())
    }
}

/// What the other threads have used. The budget stays with the calling thread, which settles for them.
#[derive(Default)]
struct Shared {
    next_task: AtomicUsize,
    unpaid_steps: AtomicUsize,
    most_bytes: AtomicUsize,
    stopped: AtomicBool,
}

impl Gauge for Shared {
    fn spend(&self, steps: usize) -> Limited<()> {
        self.unpaid_steps.fetch_add(steps, Relaxed);
        if self.stopped.load(Relaxed) { Err(Limit::Stopped) } else { Ok(()) }
    }

    fn hold(&self, bytes: usize) -> Limited<()> {
        self.most_bytes.fetch_max(bytes, Relaxed);
        Ok(())
    }
}

struct Caller<'a> {
    meter: Meter<'a>,
    shared: &'a Shared,
    threads: usize,
}

impl Gauge for Caller<'_> {
    fn spend(&self, steps: usize) -> Limited<()> {
        self.hold(self.shared.most_bytes.load(Relaxed))?;
        self.meter.spend(steps.saturating_add(self.shared.unpaid_steps.swap(0, Relaxed)))
    }

    fn hold(&self, bytes: usize) -> Limited<()> {
        self.meter.hold(bytes.saturating_mul(self.threads))
    }
}

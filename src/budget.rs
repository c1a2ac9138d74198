//! Limits on time, steps and memory, which every long loop checks.

use std::cell::Cell;
use std::fmt;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// Steps between two looks at the clock. A step is about 10 to 100 ns of work.
const STEPS_PER_CHECK: u64 = 4096;

/// So many calls in a row may get nowhere before a stream's timeout grows. One may just have been unlucky.
const TIMEOUTS_KEPT: u32 = 2;

/// What stopped a computation before its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
// As wide as a term's id: a result that holds either is then copied in whole words.
#[repr(u32)]
pub enum Limit {
    /// The timeout passed.
    Time,
    /// The step budget ran out.
    Steps,
    /// The work needs more than the memory limit.
    Memory,
    /// The host's stop callback asked for it.
    Stopped,
    /// `max_solutions` solutions were given, and there may be more.
    Solutions,
    /// A degree, an exponent or a count outgrew what the engine can represent.
    Size,
    /// Rewriting has come back to a term that it was reducing.
    Endless,
}

impl Limit {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Limit::Time => "timeout",
            Limit::Steps => "max_steps",
            Limit::Memory => "max_memory",
            Limit::Stopped => "stopped",
            Limit::Solutions => "max_solutions",
            Limit::Size => "size",
            Limit::Endless => "endless",
        }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Limit::Time => "the timeout passed",
            Limit::Steps => "the step budget ran out",
            Limit::Memory => "the memory limit was reached",
            Limit::Stopped => "the host asked to stop",
            Limit::Solutions => "max_solutions was reached",
            Limit::Size => "a degree, exponent or count is too large",
            Limit::Endless => "the rules do not end, or have no finite set of variants",
        })
    }
}

impl std::error::Error for Limit {}

/// The result of work that a limit may stop.
pub(crate) type Limited<T> = Result<T, Limit>;

pub(crate) type StopCallback = Arc<dyn Fn() -> bool + Send + Sync>;

/// How many calls on a stream each limit has stopped since one last got anywhere.
#[derive(Clone, Copy, Default)]
pub(crate) struct Stalls {
    steps: u32,
    time: u32,
}

impl Stalls {
    /// Counts a call that has ended.
    #[inline]
    pub fn count<T>(&mut self, outcome: &Limited<T>, budget: &Budget) {
        match outcome {
            Err(Limit::Steps) if !budget.has_progressed.get() => self.steps += 1,
            Err(Limit::Time) if !budget.has_progressed.get() => self.time += 1,
            _ => *self = Stalls::default(),
        }
    }
}

/// What one call may spend.
pub(crate) struct Budget {
    steps: Cell<u64>,
    next_check: Cell<u64>,
    max_steps: Cell<u64>,
    timeout: Option<Duration>,
    /// Set at the first step, so that a call without a timeout never reads the clock.
    started: Cell<Option<Instant>>,
    has_progressed: Cell<bool>,
    max_memory: usize,
    threads: usize,
    stop: Option<StopCallback>,
}

impl Budget {
    #[inline]
    pub fn new(
        timeout: Option<Duration>,
        max_steps: Option<u64>,
        max_memory: usize,
        threads: usize,
        stop: Option<StopCallback>,
    ) -> Budget {
        let max_steps = max_steps.unwrap_or(u64::MAX);
        Budget {
            steps: Cell::new(0),
            next_check: Cell::new(if timeout.is_some() { 0 } else { max_steps.min(STEPS_PER_CHECK) }),
            max_steps: Cell::new(max_steps),
            timeout,
            started: Cell::new(None),
            has_progressed: Cell::new(false),
            max_memory,
            threads,
            stop,
        }
    }

    #[cfg(test)]
    pub fn unlimited() -> Budget {
        Budget::new(None, None, usize::MAX, 1, None)
    }

    #[cfg(test)]
    pub fn of_steps(steps: u64) -> Budget {
        Budget::new(None, Some(steps), usize::MAX, 1, None)
    }

    /// Counts one step.
    #[inline]
    pub fn tick(&self) -> Limited<()> {
        self.spend(1)
    }

    /// Counts several steps, such as the length of a row operation.
    #[inline]
    pub fn spend(&self, steps: usize) -> Limited<()> {
        let total = self.steps.get().saturating_add(steps as u64);
        self.steps.set(total);
        if total > self.next_check.get() { self.check() } else { Ok(()) }
    }

    /// Fails if an engine that holds, or is about to allocate, `bytes` in all is past the memory limit.
    #[inline]
    pub fn hold(&self, bytes: usize) -> Limited<()> {
        if bytes > self.max_memory { Err(Limit::Memory) } else { Ok(()) }
    }

    #[inline]
    pub fn max_memory(&self) -> usize {
        self.max_memory
    }

    /// The budget of a stream's next call. Each limit that keeps stopping the same step doubles, so that the stream
    /// gets past a step that cannot be resumed.
    #[inline]
    pub fn after(mut self, stalls: Stalls) -> Budget {
        if stalls.steps > 0 {
            self.max_steps.set(self.max_steps.get().max(1).saturating_mul(1 << stalls.steps.min(63)));
        }
        if let (Some(timeout), times @ 1..) = (&mut self.timeout, stalls.time.saturating_sub(TIMEOUTS_KEPT)) {
            *timeout = (*timeout).max(Duration::from_micros(1)).saturating_mul(1 << times.min(31));
        }
        self
    }

    /// Says that the call has done work that the next one need not do again.
    #[inline]
    pub fn note_progress(&self) {
        self.has_progressed.set(true);
    }

    /// Runs `work` for at most so many more steps. `None` says that they ran out while the budget did not.
    pub fn allowing<T>(&self, steps: u64, work: impl FnOnce() -> Limited<T>) -> Limited<Option<T>> {
        let outer = self.max_steps.get();
        self.max_steps.set(outer.min(self.steps.get().saturating_add(steps)));
        self.next_check.set(self.next_check.get().min(self.max_steps.get()));
        let has_progressed = self.has_progressed.get();
        let outcome = work();
        self.max_steps.set(outer);
        // The caller starts such work again after a limit.
        self.has_progressed.set(has_progressed);
        match outcome {
            Err(Limit::Steps) => self.check().map(|()| None),
            outcome => outcome.map(Some),
        }
    }

    /// Whether neither a timeout nor a step budget will end the work.
    pub fn is_endless(&self) -> bool {
        self.timeout.is_none() && self.max_steps.get() == u64::MAX
    }

    /// Steps counted so far: a measure of work that is the same on every machine.
    pub fn steps(&self) -> u64 {
        self.steps.get()
    }

    /// How many threads the host allows, the calling one included.
    pub fn threads(&self) -> usize {
        self.threads
    }

    #[cold]
    fn check(&self) -> Limited<()> {
        if self.steps.get() > self.max_steps.get() {
            return Err(Limit::Steps);
        }
        let is_first_step = self.timeout.is_some() && self.started.get().is_none();
        if is_first_step {
            self.started.set(Some(Instant::now()));
        } else if self
            .timeout
            .zip(self.started.get())
            .is_some_and(|(timeout, started)| started.elapsed() >= timeout)
        {
            return Err(Limit::Time);
        } else if self.stop.as_ref().is_some_and(|stop| stop()) {
            return Err(Limit::Stopped);
        }
        self.next_check.set(self.max_steps.get().min(self.steps.get().saturating_add(STEPS_PER_CHECK)));
        Ok(())
    }
}

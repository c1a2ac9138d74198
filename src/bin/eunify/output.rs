//! Standard output, shared between the replies and a heartbeat that runs during long work.
//!
//! Output is buffered for speed. The heartbeat flushes it, so that a slow query holds back no earlier reply,
//! and shows progress on a terminal.

use std::io::{self, BufWriter, IsTerminal, Stdout};
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use eunify::{Bindings, Error, JsonLines, Listener, Reply, Warning};
use indicatif::ProgressBar;

use crate::text::Text;

const FLUSH_INTERVAL: Duration = Duration::from_millis(50);
const PROGRESS_DELAY: Duration = Duration::from_secs(1);

enum Format {
    Json(JsonLines<BufWriter<Stdout>>),
    Text(Text<BufWriter<Stdout>>),
}

struct Shared {
    format: Format,
    has_errors: bool,
    failure: Option<io::Error>,
    flushed: Instant,
    /// The first heartbeat of the current query, and its solutions so far.
    started: Option<Instant>,
    solutions: u64,
    spinner: Option<ProgressBar>,
    /// Whether printing would run into the spinner.
    prints_to_terminal: bool,
}

pub struct Output(Arc<Mutex<Shared>>);

impl Shared {
    fn listener(&mut self) -> &mut dyn Listener {
        match &mut self.format {
            Format::Json(json) => json,
            Format::Text(text) => text,
        }
    }

    fn flush(&mut self) {
        let outcome = match &mut self.format {
            Format::Json(json) => json.flush(),
            Format::Text(text) => text.flush(),
        };
        self.failure = self.failure.take().or(outcome.err());
    }

    fn stop_spinner(&mut self) {
        self.started = None;
        if let Some(spinner) = self.spinner.take() {
            spinner.finish_and_clear();
        }
    }

    fn beat(&mut self) {
        let now = Instant::now();
        let running = now - *self.started.get_or_insert(now);
        if now - self.flushed < FLUSH_INTERVAL {
            return;
        }
        self.flushed = now;
        self.flush();
        if running >= PROGRESS_DELAY && io::stderr().is_terminal() {
            let found =
                if self.solutions == 0 { String::new() } else { format!(", {} solutions", self.solutions) };
            let spinner = self.spinner.get_or_insert_with(ProgressBar::new_spinner);
            spinner
                .set_message(format!("working for {} s{found}; --timeout sets a limit", running.as_secs()));
            spinner.tick();
        }
    }
}

impl Output {
    pub fn new(json: bool) -> Output {
        let out = BufWriter::with_capacity(1 << 16, io::stdout());
        Output(Arc::new(Mutex::new(Shared {
            format: if json { Format::Json(JsonLines::new(out)) } else { Format::Text(Text::new(out)) },
            has_errors: false,
            failure: None,
            flushed: Instant::now(),
            started: None,
            solutions: 0,
            spinner: None,
            prints_to_terminal: io::stdout().is_terminal(),
        })))
    }

    fn lock(&self) -> MutexGuard<'_, Shared> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The context's stop callback. It asks to stop once the output is closed.
    pub fn heartbeat(&self) -> impl Fn() -> bool + Send + Sync + 'static {
        let output = Output(self.0.clone());
        move || {
            let mut shared = output.lock();
            shared.beat();
            shared.failure.is_some()
        }
    }

    pub fn begin_input(&mut self, name: &str) {
        if let Format::Text(text) = &mut self.lock().format {
            text.input = name.into();
        }
    }

    pub fn has_errors(&self) -> bool {
        self.lock().has_errors
    }

    pub fn flush(&mut self) -> io::Result<()> {
        let mut shared = self.lock();
        shared.stop_spinner();
        shared.flush();
        let failure = shared.failure.take();
        failure.map_or(Ok(()), |error| {
            Err(io::Error::new(error.kind(), format!("cannot write the output: {error}")))
        })
    }
}

impl Listener for Output {
    fn solution(&mut self, query: &str, line: usize, bindings: &Bindings) -> ControlFlow<()> {
        let mut shared = self.lock();
        shared.solutions += 1;
        if shared.prints_to_terminal {
            shared.stop_spinner();
        }
        shared.listener().solution(query, line, bindings)
    }

    fn reply(&mut self, reply: Reply) -> ControlFlow<()> {
        let mut shared = self.lock();
        shared.stop_spinner();
        shared.solutions = 0;
        if shared.failure.is_some() { ControlFlow::Break(()) } else { shared.listener().reply(reply) }
    }

    fn warning(&mut self, warning: &Warning) -> ControlFlow<()> {
        let mut shared = self.lock();
        shared.stop_spinner();
        shared.listener().warning(warning)
    }

    fn error(&mut self, line: usize, error: Error) -> ControlFlow<()> {
        let mut shared = self.lock();
        shared.stop_spinner();
        shared.has_errors = true;
        shared.listener().error(line, error)
    }
}

//! Standard output, shared between the replies and a heartbeat that runs during long work.
//!
//! Output is buffered for speed. The heartbeat flushes it, so that a slow query holds back no earlier reply,
//! and shows progress on a terminal.

use std::cell::RefCell;
use std::io::{self, BufWriter, IsTerminal, Stdout};
use std::ops::ControlFlow;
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

thread_local! {
    /// The context calls its stop callback on the thread that it was called on, so no solution pays for a lock.
    static SHARED: RefCell<Shared> = RefCell::new(Shared::new(Format::Text(Text::new(buffered()))));
}

pub struct Output(());

fn buffered() -> BufWriter<Stdout> {
    BufWriter::with_capacity(1 << 16, io::stdout())
}

impl Shared {
    fn new(format: Format) -> Shared {
        Shared {
            format,
            has_errors: false,
            failure: None,
            flushed: Instant::now(),
            started: None,
            solutions: 0,
            spinner: None,
            prints_to_terminal: io::stdout().is_terminal(),
        }
    }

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
        if json {
            SHARED.set(Shared::new(Format::Json(JsonLines::new(buffered()))));
        }
        Output(())
    }

    /// The context's stop callback. It asks to stop once the output is closed.
    pub fn heartbeat() -> bool {
        SHARED.with_borrow_mut(|shared| {
            shared.beat();
            shared.failure.is_some()
        })
    }

    pub fn begin_input(&mut self, name: &str) {
        SHARED.with_borrow_mut(|shared| {
            if let Format::Text(text) = &mut shared.format {
                text.input = name.into();
            }
        });
    }

    pub fn has_errors(&self) -> bool {
        SHARED.with_borrow(|shared| shared.has_errors)
    }

    pub fn flush(&mut self) -> io::Result<()> {
        let failure = between_replies(|shared| {
            shared.flush();
            shared.failure.take()
        });
        failure.map_or(Ok(()), |error| {
            Err(io::Error::new(error.kind(), format!("cannot write the output: {error}")))
        })
    }
}

fn between_replies<T>(work: impl FnOnce(&mut Shared) -> T) -> T {
    SHARED.with_borrow_mut(|shared| {
        shared.stop_spinner();
        work(shared)
    })
}

impl Listener for Output {
    fn solution(&mut self, query: &str, line: usize, bindings: &Bindings) -> ControlFlow<()> {
        SHARED.with_borrow_mut(|shared| {
            shared.solutions += 1;
            if shared.prints_to_terminal {
                shared.stop_spinner();
            }
            match &mut shared.format {
                Format::Json(json) => json.solution(query, line, bindings),
                Format::Text(text) => text.solution(query, line, bindings),
            }
        })
    }

    fn reply(&mut self, reply: Reply) -> ControlFlow<()> {
        between_replies(|shared| {
            shared.solutions = 0;
            if shared.failure.is_some() { ControlFlow::Break(()) } else { shared.listener().reply(reply) }
        })
    }

    fn warning(&mut self, warning: &Warning) -> ControlFlow<()> {
        between_replies(|shared| shared.listener().warning(warning))
    }

    fn error(&mut self, line: usize, error: Error) -> ControlFlow<()> {
        between_replies(|shared| {
            shared.has_errors = true;
            shared.listener().error(line, error)
        })
    }
}

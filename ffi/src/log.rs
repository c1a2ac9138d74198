//! Passes a context's `tracing` spans and events to a host's callback, with no global subscriber.

use std::cell::Cell;
use std::fmt::{self, Write};

use tracing::dispatcher::{self, DefaultGuard, Dispatch};
use tracing::field::{Field, Visit};
use tracing::level_filters::LevelFilter;
use tracing::span::{Attributes, Id, Record};
use tracing::subscriber::Interest;
use tracing::{Event, Level, Metadata, Subscriber};

thread_local! {
    static IN_CALLBACK: Cell<bool> = const { Cell::new(false) };
}

pub(crate) struct Log {
    dispatch: Dispatch,
    /// While there is only one dispatcher, `tracing` silences a span for good if a context without a log is
    /// the first to reach it.
    _second: Dispatch,
}

impl Log {
    /// `write` gets each line with a NUL at its end.
    pub fn new(most: Level, write: impl Fn(Level, &str) + Send + Sync + 'static) -> Log {
        Log {
            dispatch: Dispatch::new(Lines { most, write }),
            _second: Dispatch::new(Lines { most, write: |_: Level, _: &str| {} }),
        }
    }

    /// Logs this thread's work until the guard is dropped. `tracing` forbids that inside a subscriber, which is
    /// where a log callback that calls another context is. The box keeps the guard out of the way of calls without a log.
    #[cold]
    pub fn install(&self) -> Option<Box<DefaultGuard>> {
        (!IN_CALLBACK.get()).then(|| Box::new(dispatcher::set_default(&self.dispatch)))
    }
}

struct Line(String);

impl Visit for Line {
    fn record_debug(&mut self, field: &Field, value: &dyn fmt::Debug) {
        let space = if self.0.is_empty() { "" } else { " " };
        let _ = match field.name() {
            "message" => write!(self.0, "{space}{value:?}"),
            name => write!(self.0, "{space}{name}={value:?}"),
        };
    }
}

struct Lines<F> {
    most: Level,
    write: F,
}

impl<F: Fn(Level, &str)> Lines<F> {
    fn emit(&self, metadata: &Metadata, line: Line) {
        let was_inside = IN_CALLBACK.replace(true);
        (self.write)(*metadata.level(), &(line.0 + "\0"));
        IN_CALLBACK.set(was_inside);
    }
}

impl<F: Fn(Level, &str) + 'static> Subscriber for Lines<F> {
    fn register_callsite(&self, _: &'static Metadata<'static>) -> Interest {
        Interest::sometimes()
    }

    fn enabled(&self, metadata: &Metadata) -> bool {
        *metadata.level() <= self.most
    }

    fn max_level_hint(&self) -> Option<LevelFilter> {
        Some(self.most.into())
    }

    fn new_span(&self, span: &Attributes) -> Id {
        let mut line = Line(span.metadata().name().into());
        span.record(&mut line);
        self.emit(span.metadata(), line);
        Id::from_u64(1)
    }

    fn event(&self, event: &Event) {
        let mut line = Line(String::new());
        event.record(&mut line);
        self.emit(event.metadata(), line);
    }

    fn record(&self, _: &Id, _: &Record) {}

    fn record_follows_from(&self, _: &Id, _: &Id) {}

    fn enter(&self, _: &Id) {}

    fn exit(&self, _: &Id) {}
}

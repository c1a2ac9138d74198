//! The one public entry: a context, with its settings and scripts.

mod assumptions;
mod copy;
mod handles;
pub(crate) mod index;
pub(crate) mod prover;
mod questions;
mod recorder;
mod results;
pub(crate) mod rules;
mod solutions;
mod terms;
mod text;
mod theories;
pub(crate) mod variants;

use std::ops::ControlFlow;
use std::sync::Arc;

pub use handles::{Symbol, Term};
pub use solutions::{Equation, Solutions, SolutionsId};
pub use terms::View;
pub use theories::Theory;
#[allow(unused_imports)]
pub use {index::*, prover::*, rules::*, variants::*};

use crate::error::Error;
use crate::language::listener::{Collector, Listener};
use crate::language::script::Script;
use crate::language::statement::Session;
use crate::reply::Reply;
use crate::settings::Settings;

/// Theories, terms, caches and settings. Contexts share nothing, and one can move to another thread.
///
/// ```
/// let mut context = eunify::Context::new();
/// let replies = context.run("theory ac +. unify X + a = Y + b.")?;
/// assert_eq!(replies[0].get("solutions").and_then(|found| found.as_list()).map(<[_]>::len), Some(2));
/// # Ok::<(), eunify::Error>(())
/// ```
#[derive(Default)]
pub struct Context {
    session: Session,
    host: handles::HostTerms,
    streams: solutions::Streams,
    recorder: Option<Box<recorder::Recorder>>,
    pub(crate) rules: rules::State,
    pub(crate) indexes: index::State,
    pub(crate) variants: variants::State,
    pub(crate) prover: prover::State,
}

/// Counters of a context, from [`Context::statistics`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Terms that have been built and not collected.
    pub terms: u64,
    /// Symbols, those of theories included.
    pub symbols: u64,
    /// Streams of solutions that are open.
    pub open_streams: u64,
    /// Lookups that the e-graph answered.
    pub cache_hits: u64,
    /// Lookups that it did not.
    pub cache_misses: u64,
    /// Roughly the memory that the e-graph holds.
    pub cache_bytes: u64,
}

impl Context {
    /// A context with no theories and the default settings.
    pub fn new() -> Context {
        Context::default()
    }

    /// A context with these settings. The statement `reset` returns to them.
    pub fn with_settings(settings: Settings) -> Context {
        let mut context = Context::new();
        context.session.solver.settings = settings.clone();
        context.session.defaults = settings;
        context
    }

    /// The settings in force.
    pub fn settings(&self) -> &Settings {
        &self.session.solver.settings
    }

    /// The settings, to change them. Open streams follow new limits on time, steps and memory, and keep their
    /// other settings.
    pub fn settings_mut(&mut self) -> &mut Settings {
        &mut self.session.solver.settings
    }

    /// Has long work call `stop` about every 100 microseconds, on the calling thread. When it returns true,
    /// the work ends with [`Limit::Stopped`](crate::Limit::Stopped).
    pub fn set_stop_callback(&mut self, stop: impl Fn() -> bool + Send + Sync + 'static) {
        self.session.solver.stop = Some(Arc::new(stop));
    }

    /// Removes the callback of [`Context::set_stop_callback`].
    pub fn clear_stop_callback(&mut self) {
        self.session.solver.stop = None;
    }

    /// Counts of terms, streams and cache lookups.
    pub fn statistics(&self) -> Statistics {
        let (solver, cache) = (&self.session.solver, self.session.solver.cache.borrow());
        Statistics {
            terms: self.host.store.live() as u64,
            symbols: solver.signature.len() as u64,
            open_streams: self.streams.open_count() as u64,
            cache_hits: cache.hits,
            cache_misses: cache.misses,
            cache_bytes: cache.bytes() as u64,
        }
    }

    /// Runs statements of the problem language, and gives the replies to its queries.
    ///
    /// It stops at the first statement that is an error; those before it have taken effect. To go on past
    /// errors, or to take solutions as they come, use [`Context::feed`].
    pub fn run(&mut self, statements: &str) -> Result<Vec<Reply>, Error> {
        let mut collector = Collector::within(self.settings().max_memory);
        let _ = self.finish(Script::new(), statements.as_bytes(), &mut collector);
        collector.error.map_or(Ok(collector.replies), Err)
    }

    /// Reads the next piece of a script, and runs the statements that it completes. A piece may end anywhere.
    /// Gives `Break` if the listener did.
    ///
    /// ```
    /// let (mut context, mut script, mut json) = (eunify::Context::new(), eunify::Script::new(), Vec::new());
    /// let mut listener = eunify::JsonLines::new(&mut json);
    /// let _ = context.feed(&mut script, b"equal a", &mut listener);
    /// let _ = context.finish(script, b" = a.", &mut listener);
    /// assert_eq!(json, b"{\"query\":\"equal\",\"line\":1,\"answer\":true,\"status\":\"complete\"}\n");
    /// ```
    pub fn feed(
        &mut self,
        script: &mut Script,
        bytes: &[u8],
        listener: &mut dyn Listener,
    ) -> ControlFlow<()> {
        self.read(script, bytes, false, listener)
    }

    /// Like [`Context::feed`], for the last piece. A statement that is still unfinished is then an error.
    pub fn finish(
        &mut self,
        mut script: Script,
        bytes: &[u8],
        listener: &mut dyn Listener,
    ) -> ControlFlow<()> {
        self.read(&mut script, bytes, true, listener)
    }

    fn read(
        &mut self,
        script: &mut Script,
        bytes: &[u8],
        last: bool,
        listener: &mut dyn Listener,
    ) -> ControlFlow<()> {
        let resets = self.session.resets;
        let mut accepted = self.begin_recording_statements();
        let flow = script.feed(bytes, last, &mut self.session, listener, accepted.as_mut());
        self.record_statements(accepted);
        if self.session.resets != resets {
            self.streams.close_all();
            self.host.forget_all();
            (self.rules, self.indexes, self.variants, self.prover) = Default::default();
        }
        flow
    }
}

//! The one public entry: a context, which owns all state. It takes and gives values, never text.

mod assumptions;
mod copy;
mod handles;
pub(crate) mod index;
pub(crate) mod prover;
mod questions;
pub(crate) mod recorder;
mod results;
pub(crate) mod rules;
mod solutions;
mod sorts;
mod streams;
mod terms;
pub(crate) mod theories;
pub(crate) mod variants;
pub(crate) mod warnings;

use std::any::Any;
use std::sync::Arc;

pub use handles::{Sort, Symbol, Term};
pub use index::{Index, Retrieval};
pub use prover::{OrderId, OrderKind};
pub use rules::{Rule, Rules};
pub use solutions::{Equation, Solutions};
pub use streams::SolutionsId;
pub(crate) use streams::Source;
pub use terms::View;
pub use theories::Theory;
pub use warnings::Warning;

use crate::entail::Assumptions;
use crate::presentation::Presentations;
use crate::settings::Settings;
use crate::solver::Solver;
use crate::theory::Normalizer;
use crate::unify::Front;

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
    pub(crate) solver: Solver,
    /// The settings that a reset returns to.
    defaults: Settings,
    /// How often it has been reset. Each time, a host's handles lose their meaning.
    pub(crate) resets: u64,
    pub(crate) host: handles::HostTerms,
    streams: streams::Streams,
    /// For the questions that need no stream.
    front: Front,
    pub(crate) normalizer: Normalizer,
    pub(crate) assumptions: Assumptions,
    pub(crate) presentations: Presentations,
    pub(crate) rules: rules::State,
    pub(crate) indexes: index::State,
    pub(crate) variants: variants::State,
    pub(crate) prover: prover::State,
    pub(crate) warnings: warnings::Warnings,
    pub(crate) recorder: Option<Box<recorder::Recorder>>,
    /// The names that a reader of text has given, kept for it until the next reset.
    pub(crate) reader: Option<Box<dyn Any + Send>>,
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

    /// A context with these settings. A [reset](Context::reset) returns to them.
    pub fn with_settings(settings: Settings) -> Context {
        let mut context = Context::new();
        context.solver.settings = settings.clone();
        context.defaults = settings;
        context
    }

    /// The settings in force.
    pub fn settings(&self) -> &Settings {
        &self.solver.settings
    }

    /// The settings, to change them. Open streams follow new limits on time, steps and memory, and keep their
    /// other settings.
    pub fn settings_mut(&mut self) -> &mut Settings {
        &mut self.solver.settings
    }

    /// Has long work call `stop` about every 100 microseconds, on the calling thread. When it returns true,
    /// the work ends with [`Limit::Stopped`](crate::Limit::Stopped).
    pub fn set_stop_callback(&mut self, stop: impl Fn() -> bool + Send + Sync + 'static) {
        self.solver.stop = Some(Arc::new(stop));
    }

    /// Removes the callback of [`Context::set_stop_callback`].
    pub fn clear_stop_callback(&mut self) {
        self.solver.stop = None;
    }

    /// Counts of terms, streams and cache lookups.
    pub fn statistics(&self) -> Statistics {
        let cache = self.solver.cache.borrow();
        Statistics {
            terms: self.host.store.live() as u64,
            symbols: self.solver.signature.len() as u64,
            open_streams: self.streams.open_count() as u64,
            cache_hits: cache.hits,
            cache_misses: cache.misses,
            cache_bytes: cache.bytes() as u64,
        }
    }

    /// The warnings since the last call: input that is valid, but probably not what was meant. Each cause gives
    /// one warning.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        self.warnings.take()
    }

    /// Forgets theories, sorts, symbols, terms, rules and assumptions, and returns to the first settings. Every
    /// handle is an error from then on.
    pub fn reset(&mut self) {
        self.forget_all();
        self.record_statement("reset.");
    }

    pub(crate) fn forget_all(&mut self) {
        self.solver.reset(self.defaults.clone());
        if let Some(recorder) = &mut self.recorder {
            recorder.settings = Settings::default();
        }
        self.resets += 1;
        self.streams.close_all();
        self.host.forget_all();
        self.warnings.forget_causes();
        (self.normalizer, self.assumptions, self.presentations, self.reader) = Default::default();
        (self.rules, self.indexes, self.variants, self.prover) = Default::default();
    }

    /// Records the statement that replays a call. `write` runs only during a recording.
    #[inline]
    pub(crate) fn record(&mut self, write: impl FnOnce(&mut recorder::Line)) {
        if let Some(recorder) = &mut self.recorder {
            recorder.record(&self.solver.signature, &self.host.store, &self.solver.settings, write);
        }
    }

    /// Records a statement that has been run, as it was written.
    #[inline]
    pub(crate) fn record_statement(&mut self, text: &str) {
        if let Some(recorder) = &mut self.recorder {
            recorder.write_line(text);
            recorder.change_settings(&self.solver.settings);
        }
    }
}

//! The one public entry.

use std::ops::ControlFlow;

use crate::error::Error;
use crate::language::listener::{Collector, Listener};
use crate::language::script::Script;
use crate::language::statement::Session;
use crate::reply::Reply;

/// Theories, terms, caches and settings.
#[derive(Default)]
pub struct Context {
    session: Session,
}

impl Context {
    /// A context with no theories.
    pub fn new() -> Context {
        Context::default()
    }

    /// Runs statements, up to the first error.
    pub fn run(&mut self, statements: &str) -> Result<Vec<Reply>, Error> {
        let mut collector = Collector::default();
        let _ = self.finish(Script::new(), statements.as_bytes(), &mut collector);
        collector.error.map_or(Ok(collector.replies), Err)
    }

    /// Runs the statements that `bytes` completes.
    pub fn feed(
        &mut self,
        script: &mut Script,
        bytes: &[u8],
        listener: &mut dyn Listener,
    ) -> ControlFlow<()> {
        script.feed(bytes, false, &mut self.session, listener)
    }

    /// Runs the last piece of a script.
    pub fn finish(
        &mut self,
        mut script: Script,
        bytes: &[u8],
        listener: &mut dyn Listener,
    ) -> ControlFlow<()> {
        script.feed(bytes, true, &mut self.session, listener)
    }
}

//! The streams of replies and of warnings.

use std::io::{self, Write};
use std::time::{Duration, Instant};

/// A longer reply leaves in pieces, and is not kept.
const LONGEST_REPLY: usize = 4 << 20;
/// What gathers between commands before it is written.
const BATCH: usize = 32 << 10;
/// How long a solution may wait for the next one.
const PATIENCE: Duration = Duration::from_millis(50);

pub(super) struct Output<'a> {
    replies: &'a mut dyn Write,
    warnings: &'a mut dyn Write,
    pub text: Vec<u8>,
    written: usize,
    last_flush: Instant,
    /// Whether `text` holds all that the current query has said, on both streams.
    is_whole: bool,
}

impl<'a> Output<'a> {
    pub fn new(replies: &'a mut dyn Write, warnings: &'a mut dyn Write) -> Output<'a> {
        Output { replies, warnings, text: Vec::new(), written: 0, last_flush: Instant::now(), is_whole: true }
    }

    #[inline]
    pub fn push(&mut self, text: &str) {
        self.text.extend_from_slice(text.as_bytes());
    }

    pub fn flush(&mut self) -> io::Result<()> {
        if self.written < self.text.len() {
            self.replies.write_all(&self.text[self.written..])?;
            self.replies.flush()?;
            (self.written, self.last_flush) = (self.text.len(), Instant::now());
        }
        Ok(())
    }

    fn drain(&mut self) -> io::Result<()> {
        self.flush()?;
        self.text.clear();
        self.written = 0;
        Ok(())
    }

    /// Sends the earlier replies, since the query may take long.
    pub fn begin_query(&mut self) -> io::Result<()> {
        self.is_whole = true;
        self.drain()
    }

    pub fn end_solution(&mut self) -> io::Result<()> {
        if self.text.len() > LONGEST_REPLY {
            self.is_whole = false;
            return self.drain();
        }
        if self.last_flush.elapsed() > PATIENCE { self.flush() } else { Ok(()) }
    }

    pub fn end_item(&mut self) -> io::Result<()> {
        if self.text.len() > BATCH { self.drain() } else { Ok(()) }
    }

    /// The reply to the current query, if giving these bytes again would say all of it.
    pub fn whole_reply(&self) -> Option<&[u8]> {
        (self.is_whole && self.text.len() <= LONGEST_REPLY).then_some(&self.text)
    }

    /// Writes a line such as `Warning: ...` after all earlier replies.
    pub fn report(&mut self, label: &str, message: &str) -> io::Result<()> {
        self.is_whole = false;
        self.flush()?;
        // A client that closed this stream still wants its replies.
        let _ = self.warnings.write_all(format!("{label}: {message}.\n").as_bytes());
        let _ = self.warnings.flush();
        Ok(())
    }
}

//! Records a host's calls as statements that replay them.

use std::io::{self, Write};

use crate::budget::{Budget, Limited};
use crate::settings::Settings;
use crate::term::signature::Signature;
use crate::term::{Head, Scoped, Store};

/// A part of a recorded statement.
pub(crate) enum Piece {
    Text(String),
    Symbol(Head),
    /// A term of the host's store.
    Term(Scoped),
}

/// A statement that replays a call, without its full stop.
#[derive(Default)]
pub(crate) struct Line {
    pub pieces: Vec<Piece>,
}

impl Line {
    pub fn text(&mut self, text: impl Into<String>) -> &mut Line {
        self.pieces.push(Piece::Text(text.into()));
        self
    }

    pub fn symbol(&mut self, head: Head) -> &mut Line {
        self.pieces.push(Piece::Symbol(head));
        self
    }

    pub fn term(&mut self, term: Scoped) -> &mut Line {
        self.pieces.push(Piece::Term(term));
        self
    }

    /// Appends `s = t, ...`.
    pub fn equations(&mut self, equations: &[(Scoped, Scoped)]) -> &mut Line {
        for (position, &(left, right)) in equations.iter().enumerate() {
            self.text(if position == 0 { "" } else { ", " }).term(left).text(" = ").term(right);
        }
        self
    }
}

/// Turns a line into text, after the definitions of the subterms that it shares.
pub(crate) trait Scribe: Send {
    fn write(
        &mut self,
        line: &Line,
        signature: &Signature,
        store: &Store,
        budget: &Budget,
    ) -> Limited<String>;
}

pub(crate) struct Recorder {
    out: Box<dyn Write + Send>,
    scribe: Box<dyn Scribe>,
    /// The settings that a replay has at this point.
    pub settings: Settings,
    failure: Option<io::Error>,
}

impl Recorder {
    pub fn new(out: Box<dyn Write + Send>, scribe: Box<dyn Scribe>) -> Recorder {
        Recorder { out, scribe, settings: Settings::default(), failure: None }
    }

    /// Flushes the recording. A write that failed on the way is reported here.
    pub fn finish(mut self) -> io::Result<()> {
        self.failure.take().map_or_else(|| self.out.flush(), Err)
    }

    pub fn write_line(&mut self, text: &str) {
        if self.failure.is_none() {
            self.failure = self.out.write_all([text, "\n"].concat().as_bytes()).err();
        }
    }

    /// Writes the statements that give a replay these settings.
    pub fn change_settings(&mut self, settings: &Settings) {
        if *settings != self.settings {
            for ((name, value), (_, old)) in settings.values().into_iter().zip(self.settings.values()) {
                if value != old {
                    self.write_line(&format!("set {name} {value}."));
                }
            }
            self.settings = settings.clone();
        }
    }

    #[cold]
    pub fn record(
        &mut self,
        signature: &Signature,
        store: &Store,
        settings: &Settings,
        write: impl FnOnce(&mut Line),
    ) {
        let mut line = Line::default();
        write(&mut line);
        self.change_settings(settings);
        // A trace with a statement missing would replay something else, so only memory limits its writing.
        let budget = &Budget::new(None, None, settings.max_memory, 1, None);
        match self.scribe.write(&line, signature, store, budget) {
            Ok(text) => self.write_line(&text),
            Err(limit) => _ = self.failure.get_or_insert(io::Error::other(limit)),
        }
    }
}

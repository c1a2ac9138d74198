//! Why a TPTP problem was not read.

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::budget::Limit;
use crate::error::{Error, Place};

/// The characters that an excerpt shows on each side of a fault.
const EXCERPT_RADIUS: usize = 60;

/// The SZS status of a problem that was not read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TptpFault {
    /// The text is not TPTP.
    SyntaxError,
    /// A file cannot be read, or the text makes no sense: a symbol has two arities, say.
    InputError,
    /// It is TPTP, but not plain CNF: it has other formulas, arithmetic or distinct objects.
    Inappropriate,
    /// A limit stopped the reader.
    ResourceOut,
}

impl TptpFault {
    /// The word for an `SZS status` line.
    pub fn name(self) -> &'static str {
        match self {
            TptpFault::SyntaxError => "SyntaxError",
            TptpFault::InputError => "InputError",
            TptpFault::Inappropriate => "Inappropriate",
            TptpFault::ResourceOut => "ResourceOut",
        }
    }
}

/// Why a TPTP problem was not read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TptpError {
    /// What a prover should report.
    pub status: TptpFault,
    /// What an `SZS status` line calls the problem.
    pub problem: String,
    /// The file at fault, which may be an included one.
    pub file: PathBuf,
    /// The cause, and its place in that file.
    pub error: Error,
}

impl fmt::Display for TptpError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}: {}", self.file.display(), self.error)
    }
}

impl std::error::Error for TptpError {}

/// An error that does not know its file yet.
pub(super) struct Refusal(pub TptpFault, pub Error);

pub(super) type Parsed<T> = Result<T, Refusal>;

impl Refusal {
    pub fn syntax(span: Range<usize>, message: impl Into<String>) -> Refusal {
        Refusal(TptpFault::SyntaxError, Error::syntax(message).at(span))
    }

    pub fn input(span: Range<usize>, message: impl Into<String>) -> Refusal {
        Refusal(TptpFault::InputError, Error::invalid(message).at(span))
    }

    pub fn inappropriate(span: Range<usize>, message: impl Into<String>) -> Refusal {
        Refusal(TptpFault::Inappropriate, Error::invalid(message).at(span))
    }

    pub fn in_file(self, problem: &str, file: &Path, text: &str) -> TptpError {
        let Refusal(status, error) = self;
        let error = match error.span() {
            Some(span) => error.placed(place(text, span)),
            None => error,
        };
        TptpError { status, problem: problem.into(), file: file.into(), error }
    }
}

impl From<Limit> for Refusal {
    fn from(limit: Limit) -> Refusal {
        Refusal(TptpFault::ResourceOut, limit.into())
    }
}

fn place(text: &str, span: Range<usize>) -> Place {
    let (before, after) = text.split_at(span.start);
    let lead = &before[before.rfind('\n').map_or(0, |end| end + 1)..];
    let tail = &after[..after.find('\n').unwrap_or(after.len())];
    let shown = lead.chars().rev().take(EXCERPT_RADIUS).map(char::len_utf8).sum::<usize>();
    let rest = tail.chars().take(EXCERPT_RADIUS).map(char::len_utf8).sum::<usize>();
    Place {
        line: 1 + before.bytes().filter(|&byte| byte == b'\n').count(),
        column: 1 + lead.chars().count(),
        excerpt: text[span.start - shown..span.start + rest].into(),
        highlight: shown..shown + span.len().min(rest),
    }
}

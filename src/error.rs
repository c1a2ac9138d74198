//! Errors: a kind for programs, a message for people, and a place when there is text.

use std::fmt;
use std::ops::Range;

use crate::budget::Limit;

/// The class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Text that the language does not allow.
    Syntax,
    /// A symbol with the wrong number of arguments.
    Arity,
    /// A term or symbol that was collected, or that belongs to another context.
    Handle,
    /// A well-formed request that makes no sense here, such as an unknown name or a clashing theory.
    Invalid,
    /// A limit stopped the work. The context is still usable.
    Limit(Limit),
}

/// Where in the text an error lies.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The line, from 1.
    pub line: usize,
    /// The character in the line, from 1.
    pub column: usize,
    /// The text of the line, or of the part around the fault if the line is long.
    pub excerpt: String,
    /// The bytes of `excerpt` that are at fault.
    pub highlight: Range<usize>,
}

/// Why a call or a statement was refused. Nothing changed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    message: String,
    /// Bytes of the text being read, until the reader turns them into a place.
    span: Option<Range<usize>>,
    place: Option<Place>,
}

impl Error {
    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Error {
        Error(Box::new(Details { kind, message: message.into(), span: None, place: None }))
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Invalid, message)
    }

    pub(crate) fn syntax(message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Syntax, message)
    }

    /// Points the error at some bytes of the text, unless it points somewhere already.
    pub(crate) fn at(mut self, span: Range<usize>) -> Error {
        self.0.span.get_or_insert(span);
        self
    }

    pub(crate) fn span(&self) -> Option<Range<usize>> {
        self.0.span.clone()
    }

    pub(crate) fn placed(mut self, place: Place) -> Error {
        self.0.span = None;
        self.0.place = Some(place);
        self
    }

    /// The class of the error.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause, without the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where the fault lies, if it lies in a text.
    pub fn place(&self) -> Option<&Place> {
        self.0.place.as_ref()
    }
}

impl From<Limit> for Error {
    fn from(limit: Limit) -> Error {
        Error::new(ErrorKind::Limit(limit), limit.to_string())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = self.place() {
            write!(out, "line {}, column {}: ", place.line, place.column)?;
        }
        out.write_str(self.message())
    }
}

impl std::error::Error for Error {}

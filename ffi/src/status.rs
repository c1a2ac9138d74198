//! Statuses and limits as C sees them.

use eunify::{Error, ErrorKind, Limit};

/// EU_OK, EU_DONE, EU_INCOMPLETE, EU_LIMIT, or negative: an EU_ERROR_ code, described by eu_error_message.
pub type eu_status = i32;

// The header has these four as an enum, from cbindgen.toml.
pub(crate) const EU_OK: eu_status = 0;
pub(crate) const EU_DONE: eu_status = 1;
pub(crate) const EU_INCOMPLETE: eu_status = 2;
pub(crate) const EU_LIMIT: eu_status = 3;

/// A null pointer, text that is not UTF-8, or a number that is none of its type's constants.
pub const EU_ERROR_ARGUMENT: eu_status = -1;
/// A handle or stream that was freed, or that belongs to another context.
pub const EU_ERROR_HANDLE: eu_status = -2;
/// The wrong number of arguments for a symbol, or a position that a term does not have.
pub const EU_ERROR_ARITY: eu_status = -3;
/// Text that the problem language does not allow.
pub const EU_ERROR_SYNTAX: eu_status = -4;
/// A well-formed request that makes no sense here, such as an unknown setting or a clashing theory.
pub const EU_ERROR_INVALID: eu_status = -5;
/// A recording could not be opened or written.
pub const EU_ERROR_IO: eu_status = -6;
/// A callback called into the context that it was called from.
pub const EU_ERROR_BUSY: eu_status = -7;
/// A fault in eunify. Every later call on the context gives this too; it can still be freed.
pub const EU_ERROR_INTERNAL: eu_status = -8;

/// What stopped a call: an EU_LIMIT_ constant, from eu_last_limit.
pub type eu_limit = i32;

/// No limit has stopped a call yet.
pub const EU_LIMIT_NONE: eu_limit = 0;
/// The setting timeout.
pub const EU_LIMIT_TIME: eu_limit = 1;
/// The setting max_steps.
pub const EU_LIMIT_STEPS: eu_limit = 2;
/// The setting max_memory.
pub const EU_LIMIT_MEMORY: eu_limit = 3;
/// The stop callback.
pub const EU_LIMIT_STOPPED: eu_limit = 4;
/// The setting max_solutions.
pub const EU_LIMIT_SOLUTIONS: eu_limit = 5;
/// A degree, exponent or count that is too large to represent.
pub const EU_LIMIT_SIZE: eu_limit = 6;

/// The end of an exported function's work.
pub(crate) type Outcome<T = eu_status> = Result<T, Box<Failure>>;

/// An error or a limit, on its way to the context's report.
pub(crate) struct Failure {
    pub status: eu_status,
    pub limit: Option<eu_limit>,
    pub message: String,
}

impl Failure {
    #[cold]
    pub fn new(status: eu_status, message: impl Into<String>) -> Box<Failure> {
        Box::new(Failure { status, limit: None, message: message.into() })
    }

    pub fn unknown_constant(of_type: &str, value: i32) -> Box<Failure> {
        Failure::new(EU_ERROR_ARGUMENT, format!("{value} is not an {of_type}"))
    }
}

impl From<Limit> for Box<Failure> {
    #[cold]
    fn from(limit: Limit) -> Box<Failure> {
        Error::from(limit).into()
    }
}

impl From<Error> for Box<Failure> {
    #[cold]
    fn from(error: Error) -> Box<Failure> {
        let (status, limit) = match error.kind() {
            ErrorKind::Syntax => (EU_ERROR_SYNTAX, None),
            ErrorKind::Arity => (EU_ERROR_ARITY, None),
            ErrorKind::Handle => (EU_ERROR_HANDLE, None),
            ErrorKind::Limit(limit) => (EU_LIMIT, Some(limit_code(limit))),
            _ => (EU_ERROR_INVALID, None),
        };
        Box::new(Failure { status, limit, message: error.to_string() })
    }
}

fn limit_code(limit: Limit) -> eu_limit {
    match limit {
        Limit::Time => EU_LIMIT_TIME,
        Limit::Steps => EU_LIMIT_STEPS,
        Limit::Memory => EU_LIMIT_MEMORY,
        Limit::Stopped => EU_LIMIT_STOPPED,
        Limit::Solutions => EU_LIMIT_SOLUTIONS,
        _ => EU_LIMIT_SIZE,
    }
}

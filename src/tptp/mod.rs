//! TPTP's clause normal form: a reader that gives plain data, for the prover and for hosts.

mod error;
mod files;
mod host;
mod lexer;
mod parser;
mod problem;
mod prove;

pub use error::{TptpError, TptpFault};
pub use host::{TptpClause, TptpLiteral, TptpOptions, TptpProblem};
pub use prove::{Progress, TptpOutcome, prove_tptp};
pub(crate) use {
    files::{Source, read},
    problem::{Clause, Node, Problem, spelling},
};

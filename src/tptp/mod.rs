//! TPTP's clause normal form: a reader that gives plain data, for the prover and for hosts.
#![allow(dead_code)]

mod error;
mod files;
mod host;
mod lexer;
mod parser;
mod problem;

pub use error::{TptpError, TptpFault};
pub use host::{TptpClause, TptpLiteral, TptpOptions, TptpProblem};
#[allow(unused_imports)]
pub(crate) use {
    files::{Source, read},
    problem::{Clause, Functor, Literal, Node, Postfix, Problem, spelling},
};

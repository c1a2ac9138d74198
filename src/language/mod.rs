//! The problem language: a client of the context that reads, runs and answers statements.

mod advice;
mod assumptions;
mod builder;
mod cursor;
pub(crate) mod encoding;
mod equations;
mod host;
pub(crate) mod json;
mod lexer;
pub(crate) mod listener;
mod parser;
mod plain;
mod presentation;
mod printer;
mod queries;
mod rules;
pub(crate) mod script;
mod session;
mod solution;
mod sorts;
mod statement;
mod terms;
mod theory;
mod trace;
mod variables;
mod variants;
mod writer;

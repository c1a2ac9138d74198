//! The problem language: reading, running and answering statements.

mod assumptions;
pub(crate) mod cursor;
mod encoding;
mod equations;
pub(crate) mod json;
pub(crate) mod lexer;
pub(crate) mod listener;
pub(crate) mod parser;
mod plain;
mod presentation;
pub(crate) mod printer;
mod rules;
pub(crate) mod script;
mod solution;
pub(crate) mod statement;
mod terms;
mod theory;
pub(crate) mod variables;
mod variants;

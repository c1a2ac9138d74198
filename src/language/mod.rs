//! The problem language: reading, running and answering statements.

mod cursor;
mod encoding;
pub(crate) mod json;
mod lexer;
pub(crate) mod listener;
mod presentation;
pub(crate) mod script;
pub(crate) mod statement;

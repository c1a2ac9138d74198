//! E-unification modulo commutative theories and Boolean rings.
#![allow(dead_code)]

mod algebra;
mod budget;
mod context;
mod engine;
mod error;
mod hash;
mod language;
mod name;
mod presentation;
mod reply;
mod settings;

pub use budget::Limit;
pub use context::Context;
pub use error::{Error, ErrorKind, Place};
pub use language::json::JsonLines;
pub use language::listener::{Bindings, Listener};
pub use language::script::Script;
pub use reply::{Reply, Status, Value};
pub use settings::{BooleanMethod, Settings};

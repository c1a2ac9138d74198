//! E-unification modulo commutative theories and Boolean rings.
#![allow(dead_code)]

mod algebra;
mod budget;
mod cache;
mod context;
mod engine;
mod entail;
mod error;
mod hash;
mod language;
mod name;
mod presentation;
mod reply;
mod settings;
mod solver;
mod term;
mod theory;
mod unify;

pub use budget::Limit;
pub use context::{Context, Equation, Solutions, SolutionsId, Statistics, Symbol, Term, Theory, View};
pub use entail::Entailment;
pub use error::{Error, ErrorKind, Place};
pub use language::json::JsonLines;
pub use language::listener::{Bindings, Listener};
pub use language::script::Script;
pub use reply::{Reply, Status, Value};
pub use settings::{BooleanMethod, Settings};
pub use theory::declaration::{ProblemKind, UnificationType};

//! A term kernel for theorem provers: unification, matching, [rewriting](Rules), variants, [orderings](OrderKind)
//! and [indexes](Index), with [sorts](Sort), modulo associativity, commutativity, units, abelian groups with
//! homomorphisms, XOR and Boolean rings, mixed with free symbols.
//!
//! Everything goes through a [`Context`]. A prover declares [theories](Theory), builds [terms](Context::app),
//! and takes [`Solutions`] one at a time. This is one resolution step:
//!
//! ```
//! use eunify::{Context, Equation, Status, Theory};
//!
//! let mut context = Context::new();
//! context.declare(&Theory::xor("+", "0"))?;
//! // The fact knows(secret + pad), and the rule knows(X0 + pad) -> learns(X0).
//! let fact = context.parse("knows(secret + pad)")?;
//! let (premise, conclusion) = (context.parse("knows(X0 + pad)")?, context.parse("learns(X0)")?);
//!
//! let mut unifiers = context.unify(&[Equation::apart(fact, premise)])?;
//! assert!(unifiers.advance());
//! let resolvent = unifiers.apply(conclusion, 1)?;
//! assert_eq!(unifiers.print(resolvent)?, "learns(secret)");
//! assert!(!unifiers.advance() && unifiers.status() == Status::Complete);
//! # Ok::<(), eunify::Error>(())
//! ```
//!
//! [`Context::run`] takes the whole problem language, which also has ideals, semigroups and word problems:
//!
//! ```
//! let mut context = eunify::Context::new();
//! let replies = context.run("ideal i in Q[x, y] : x^2 - y, x*y - 1. member i : y^3 - 1.")?;
//! assert_eq!(replies[0].get("answer").and_then(|answer| answer.as_bool()), Some(true));
//! # Ok::<(), eunify::Error>(())
//! ```
//!
//! [`Status::Complete`] is a proof: no other solution exists. Work that a [`Limit`] stops says so, and leaves
//! the context usable. The library never prints, and starts no thread unless [`Settings::threads`] allows it.

mod algebra;
mod api;
mod budget;
mod cache;
mod complete;
mod engine;
mod entail;
mod error;
mod hash;
mod index;
mod language;
mod matching;
mod maude;
mod name;
mod order;
mod presentation;
mod proof;
mod reply;
mod rewrite;
mod settings;
mod solver;
mod term;
mod theory;
mod tptp;
mod unify;
mod variant;

pub use api::{
    Context, Equation, Index, OrderId, OrderKind, Retrieval, Rule, Rules, Solutions, SolutionsId, Sort,
    Statistics, Symbol, Term, Theory, View, Warning,
};
pub use budget::Limit;
pub use entail::Entailment;
pub use error::{Error, ErrorKind, Place};
pub use language::json::JsonLines;
pub use language::listener::{Bindings, Listener};
pub use language::script::Script;
pub use maude::{MaudeOptions, run_maude};
pub use reply::{Reply, Status, Value};
pub use settings::{BooleanMethod, Settings};
pub use theory::declaration::{ProblemKind, UnificationType};
pub use tptp::{
    Progress, TptpClause, TptpError, TptpFault, TptpLiteral, TptpOptions, TptpOutcome, TptpProblem,
    prove_tptp,
};

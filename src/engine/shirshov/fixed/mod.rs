//! Rewriting and completion with words that are spelled out.

mod completion;
mod index;
mod proof;
mod rewriter;

pub(crate) use completion::Completion;
pub(super) use index::Automaton;
pub(crate) use proof::Combination;
pub(super) use proof::Summand;
pub(super) use rewriter::{Rewriter, product_cost};

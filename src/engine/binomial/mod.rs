//! Finitely presented commutative monoids, by completion of pure binomials on exponent vectors.
//!
//! Common factors are never cancelled: `a*c = b*c` does not give `a = b`.

mod class;
mod completion;
mod index;
mod loops;
mod proof;
mod rules;
mod subword;
#[cfg(test)]
mod tests;
mod word;

pub(crate) use class::class;
pub(crate) use completion::System;
pub(crate) use loops::MAX_EXPONENT_WORDS;
pub(crate) use proof::Trace;
pub(crate) use subword::extension;
pub(crate) use word::{BigWord, Word};

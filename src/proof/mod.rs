//! The checker of equational proofs. It shares no code with the search: it has its own terms and its own equality
//! modulo theories, and it does not match or unify, since each step names its position and its substitution.

mod checker;
mod laws;
mod terms;
#[cfg(test)]
mod tests;

use std::fmt;

use crate::budget::Limit;
pub(crate) use {
    checker::{Checker, Fact, Step},
    laws::Law,
    terms::Term as ProofTerm,
};

/// Why a proof is not accepted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
    /// This step, counted from 0, does not start where the one before it ended.
    Step(usize),
    /// The steps end somewhere else than claimed.
    End,
    /// A fact or denial that is not established yet.
    Unknown,
    /// No established equation states the law.
    Unproved,
    /// The law rests on others that are not built in, or clashes with one that is.
    Premature,
    /// A symbol that must be new is not, or a definition has a variable.
    Definition,
    /// The equation has a model with two elements.
    Consistent,
    Limit(Limit),
}

impl From<Limit> for Flaw {
    fn from(limit: Limit) -> Flaw {
        Flaw::Limit(limit)
    }
}

impl fmt::Display for Flaw {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Flaw::Step(step) => return write!(out, "step {} is no instance of its equation", step + 1),
            Flaw::Limit(limit) => return limit.fmt(out),
            Flaw::End => "the steps do not end at the other side",
            Flaw::Unknown => "an equation is used before it is established",
            Flaw::Unproved => "a law is built in that no equation states",
            Flaw::Premature => "a law does not fit those built in before it",
            Flaw::Definition => "a definition is not of a new symbol by a ground term",
            Flaw::Consistent => "the last equation is no contradiction",
        })
    }
}

//! Variants, and unification and matching modulo rules, by folding narrowing (Escobar, Sasse and Meseguer).
//! `docs/variants.md` explains why the sets are complete.

mod antichain;
mod listing;
mod minimal;
mod narrowing;
mod native;
mod part;
mod split;
mod steps;
mod stream;
mod substitution;
mod system;
mod terms;
mod unifiers;
mod work;

pub(crate) use stream::{Question, Stream};
pub(crate) use system::System;

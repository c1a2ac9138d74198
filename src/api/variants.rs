//! Variants, and unification modulo rules.

#[derive(Default)]
pub(crate) struct State {}

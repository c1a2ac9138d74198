//! Orderings, overlaps and completion.

#[derive(Default)]
pub(crate) struct State {}

//! Term indexes.

#[derive(Default)]
pub(crate) struct State {}

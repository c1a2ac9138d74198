//! Rule sets.

#[derive(Default)]
pub(crate) struct State {}

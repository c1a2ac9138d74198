//! Reduced ordered decision diagrams, and Boolean unification on them.

mod diagram;
mod solve;
#[cfg(test)]
mod tests;

pub(crate) use diagram::{Diagrams, Memo, Nodes};
pub(crate) use solve::Bounds;

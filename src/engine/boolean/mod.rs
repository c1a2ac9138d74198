//! Reduced ordered decision diagrams, and Boolean unification on them.

mod descent;
mod diagram;
mod solve;
mod table;
#[cfg(test)]
mod tests;

pub(crate) use descent::Memo;
pub(crate) use diagram::{Diagrams, Nodes};
pub(crate) use solve::Bounds;
pub(crate) use table::Tables;

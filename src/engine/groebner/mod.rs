//! Strong Gröbner bases of ideals and modules over Z[x, ...], and the linear systems that they solve.
//!
//! `docs/integer-ideals.md` has the method and the reasons why its answers are complete.

mod basis;
mod block;
mod cramer;
mod graph;
pub(crate) mod pairs;
mod pivots;
mod places;
mod prune;
mod reducer;
mod scalars;
mod slice;
mod submodule;
mod sum;
mod system;
#[cfg(test)]
mod tests;
pub(crate) mod word;

pub(crate) use scalars::{Quotient, Scalars};
pub(crate) use submodule::Submodule;
pub(crate) use system::{Module, System};

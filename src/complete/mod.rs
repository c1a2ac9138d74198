//! Critical pairs, and unfailing completion modulo the theories. `docs/completion.md` explains the method.

mod confluence;
pub(crate) mod derivation;
pub(crate) mod equations;
mod goal;
mod group;
mod inference;
mod leaders;
pub(crate) mod overlap;
mod passive;
mod precedence;
pub(crate) mod problem;
mod record;
mod saturation;
pub(crate) mod schedule;
mod search;
mod seeds;
mod simplifier;
mod strategy;
mod system;
pub(crate) mod terms;
mod translation;
mod weight;

pub(crate) use confluence::critical_pairs;
pub use saturation::Progress;

//! Polynomials whose exponents are linear forms in parameters, after Kalorkoti and Stanciu.

mod completion;
mod family;
mod guess;
mod induction;
mod instances;
mod pattern;
mod shortcut;
mod summary;
mod system;
#[cfg(test)]
mod tests;

pub(super) use completion::complete;
pub(crate) use family::{Draft, Family};
pub(super) use guess::progressions;
pub(super) use induction::prove_members;
pub(super) use instances::{Instances, instance_within, normal_form};
pub(crate) use pattern::Pattern;
pub(crate) use summary::Entry;
pub(super) use summary::summarise;
pub(super) use system::{System, Verdict, irreducible_instance};

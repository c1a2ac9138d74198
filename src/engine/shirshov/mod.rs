//! Gröbner-Shirshov bases of two-sided ideals of a free algebra over a field, with and without parameters.

mod families;
mod fixed;
mod queries;
mod solver;
#[cfg(test)]
mod tests;

pub(crate) use families::{Draft, Entry, Pattern};
pub(crate) use fixed::Completion;
pub(crate) use queries::{Basis, same};
pub(crate) use solver::{Generators, Solver};

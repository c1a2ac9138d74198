//! Presburger arithmetic: the sets of integer points that linear constraints and quantifiers define.
//!
//! A [`Set`] is a union of [`Cell`]s, each a conjunction of equations, inequalities and congruences. Such
//! unions are closed under intersection, difference and projection, which decides every formula.

mod cell;
mod effort;
mod eliminate;
mod linear;
mod points;
mod set;
#[cfg(test)]
mod tests;

pub(crate) use cell::{Cell, Constraint, Test};
pub(crate) use effort::Effort;
pub(crate) use linear::{Linear, Variable};
pub(crate) use points::Points;
pub(crate) use set::Set;

//! Words in letters that do not commute, and sparse polynomials in them over any coefficient ring.

mod fixed;
mod polynomial;
#[cfg(test)]
mod tests;

pub(crate) use fixed::Word;
pub(crate) use polynomial::{FreeAlgebra, WordPolynomial, add_alike};

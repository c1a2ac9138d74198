//! Commutative monomials, their orders, and sparse polynomials over any coefficient ring.

mod monomial;
mod order;
mod polynomial;
mod ring;
#[cfg(test)]
mod tests;

pub(crate) use monomial::Monomial;
pub(crate) use order::Order;
pub(crate) use polynomial::{Polynomial, PolynomialRing};
pub(crate) use ring::{Integers, Ring};

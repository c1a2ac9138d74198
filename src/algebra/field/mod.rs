//! The coefficient fields Q and GF(p).

mod euclid;
mod modular;
mod primality;
mod rational;
#[cfg(test)]
mod tests;

use std::fmt::Display;

pub(crate) use euclid::gcd;
pub(crate) use modular::PrimeField;
pub(crate) use rational::{Rational, Rationals};

use super::commutative::Ring;
use super::int::Int;

/// A ring in which all but zero has an inverse. Elements display like `3`, `-1` or `-3/4`.
pub(crate) trait Field: Ring<Element: Display> {
    /// One over an element, which must not be zero.
    fn inverse(&self, a: &Self::Element) -> Self::Element;

    /// One over an integer, or `None` if that is zero here.
    fn reciprocal(&self, n: &Int) -> Option<Self::Element> {
        let image = self.integer(n);
        (!self.is_zero(&image)).then(|| self.inverse(&image))
    }
}

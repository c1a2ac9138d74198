//! Coefficient rings.

use std::fmt::Debug;

use crate::algebra::int::Int;

/// A commutative ring as a value, so that it can carry a modulus. Equal elements have one representation.
pub(crate) trait Ring: Clone + Debug + PartialEq + Send + Sync {
    type Element: Clone + Debug + PartialEq + Send + Sync;

    /// The image of an integer.
    fn integer(&self, n: &Int) -> Self::Element;

    fn is_zero(&self, a: &Self::Element) -> bool;

    fn add(&self, a: &Self::Element, b: &Self::Element) -> Self::Element;

    fn neg(&self, a: &Self::Element) -> Self::Element;

    fn mul(&self, a: &Self::Element, b: &Self::Element) -> Self::Element;

    /// The length in machine words, at least 1: for charging the budget.
    fn words(&self, a: &Self::Element) -> usize;

    fn zero(&self) -> Self::Element {
        self.integer(&Int::ZERO)
    }

    fn one(&self) -> Self::Element {
        self.integer(&Int::ONE)
    }

    #[cfg(test)]
    fn sub(&self, a: &Self::Element, b: &Self::Element) -> Self::Element {
        self.add(a, &self.neg(b))
    }
}

/// The ring Z.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Integers;

impl Ring for Integers {
    type Element = Int;

    fn integer(&self, n: &Int) -> Int {
        n.clone()
    }

    fn is_zero(&self, a: &Int) -> bool {
        a.is_zero()
    }

    fn add(&self, a: &Int, b: &Int) -> Int {
        a + b
    }

    fn neg(&self, a: &Int) -> Int {
        -a
    }

    fn mul(&self, a: &Int, b: &Int) -> Int {
        a * b
    }

    fn words(&self, a: &Int) -> usize {
        a.words()
    }
}

//! Reads and prints commutative polynomials over any coefficient ring.

use std::fmt::Display;

use super::backend::Call;
use super::evaluate::{Algebra, Extent, evaluate};
use super::syntax::Expression;
use crate::algebra::commutative::{Monomial, Polynomial, PolynomialRing, Ring};
use crate::algebra::int::Int;
use crate::budget::{Budget, Limited};
use crate::error::Error;

/// The polynomial that an expression denotes. `reciprocal` gives one over a number, if the ring has that.
pub(super) fn read<R: Ring>(
    ring: &PolynomialRing<R>,
    reciprocal: &dyn Fn(&Int) -> Option<R::Element>,
    expression: &Expression,
    budget: &Budget,
) -> Result<Polynomial<R>, Error> {
    evaluate(&Polynomials { ring, reciprocal }, expression, &[], budget)
}

/// The text of a polynomial. `coefficient` makes a coefficient printable.
pub(super) fn print<'a, R: Ring, Text: Display>(
    polynomial: &'a Polynomial<R>,
    coefficient: impl Fn(&'a R::Element) -> Text,
    call: Call,
) -> Limited<String> {
    let terms = polynomial.terms.iter().map(|(monomial, element)| {
        (coefficient(element), monomial.exponents().iter().enumerate().filter(|(_, exponent)| **exponent > 0))
    });
    call.letters.polynomial(terms, call.budget)
}

struct Polynomials<'a, R: Ring> {
    ring: &'a PolynomialRing<R>,
    reciprocal: &'a dyn Fn(&Int) -> Option<R::Element>,
}

impl<R: Ring> Algebra for Polynomials<'_, R> {
    type Value = Polynomial<R>;

    fn number(&self, number: &Int) -> Polynomial<R> {
        self.ring.constant(self.ring.coefficients.integer(number))
    }

    fn reciprocal(&self, number: &Int) -> Option<Polynomial<R>> {
        (self.reciprocal)(number).map(|element| self.ring.constant(element))
    }

    fn letter(&self, letter: u32) -> Polynomial<R> {
        self.ring
            .sum(vec![(Monomial::power(self.ring.letters, letter as usize, 1), self.ring.coefficients.one())])
    }

    fn add(&self, left: Polynomial<R>, right: Polynomial<R>, _: &Budget) -> Limited<Polynomial<R>> {
        Ok(self.ring.add(&left, &right))
    }

    fn negate(&self, value: Polynomial<R>) -> Polynomial<R> {
        self.ring.neg(&value)
    }

    fn multiply(
        &self,
        left: &Polynomial<R>,
        right: &Polynomial<R>,
        budget: &Budget,
    ) -> Limited<Polynomial<R>> {
        self.ring.mul(left, right, budget)
    }

    fn extent(&self, value: &Polynomial<R>) -> Extent {
        let words = value.terms.iter().map(|(_, element)| self.ring.coefficients.words(element));
        Extent {
            terms: value.terms.len(),
            coefficient_words: words.max().unwrap_or(0),
            monomial_words: 3 + self.ring.letters / 2,
        }
    }
}

//! A relation between a theory's homomorphisms, in the form that its ring takes.

use super::commutative::read;
use super::syntax::Expression;
use crate::algebra::commutative::{Integers, Order, PolynomialRing};
use crate::algebra::vector::{self, Entry, Vector};
use crate::budget::Budget;
use crate::engine::groebner::word::Word;
use crate::error::Error;

pub(crate) fn relation(expression: &Expression, letters: usize, budget: &Budget) -> Result<Vector, Error> {
    let ring = PolynomialRing { coefficients: Integers, letters, order: Order::Lex };
    let terms = read(&ring, &|_| None, expression, budget)?.terms.into_iter();
    let mut entries =
        terms.map(|(monomial, coefficient)| Entry { index: 0, word: monomial.runs(), coefficient }).collect();
    vector::tidy(&mut entries);
    Ok(entries)
}

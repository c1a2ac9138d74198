//! The field Q.

use std::fmt;

use super::Field;
use super::euclid::gcd;
use crate::algebra::commutative::Ring;
use crate::algebra::int::Int;

/// A fraction in lowest terms with a positive denominator.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Rational {
    numerator: Int,
    denominator: Int,
}

fn cancel(number: &Int, divisor: &Int) -> Int {
    if divisor.is_one() { number.clone() } else { number.div_euclid(divisor) }
}

impl Rational {
    /// The denominator must not be zero.
    pub fn new(numerator: &Int, denominator: &Int) -> Rational {
        let common = gcd(numerator, denominator);
        let common = if denominator.is_negative() { -common } else { common };
        Rational { numerator: cancel(numerator, &common), denominator: cancel(denominator, &common) }
    }

    pub fn numerator(&self) -> &Int {
        &self.numerator
    }

    pub fn denominator(&self) -> &Int {
        &self.denominator
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.numerator.fmt(out)?;
        if self.denominator.is_one() { Ok(()) } else { write!(out, "/{}", self.denominator) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rationals;

impl Ring for Rationals {
    type Element = Rational;

    fn integer(&self, n: &Int) -> Rational {
        Rational { numerator: n.clone(), denominator: Int::ONE }
    }

    fn is_zero(&self, a: &Rational) -> bool {
        a.numerator.is_zero()
    }

    fn add(&self, a: &Rational, b: &Rational) -> Rational {
        if a.denominator.is_one() && b.denominator.is_one() {
            return Rational { numerator: &a.numerator + &b.numerator, denominator: Int::ONE };
        }
        // Only a factor that the denominators share can cancel.
        let shared = gcd(&a.denominator, &b.denominator);
        let (only_a, only_b) = (cancel(&a.denominator, &shared), cancel(&b.denominator, &shared));
        let sum = Rational::new(&(&a.numerator * &only_b + &b.numerator * &only_a), &shared);
        Rational { numerator: sum.numerator, denominator: sum.denominator * only_a * only_b }
    }

    fn neg(&self, a: &Rational) -> Rational {
        Rational { numerator: -&a.numerator, denominator: a.denominator.clone() }
    }

    fn mul(&self, a: &Rational, b: &Rational) -> Rational {
        if a.denominator.is_one() && b.denominator.is_one() {
            return Rational { numerator: &a.numerator * &b.numerator, denominator: Int::ONE };
        }
        let left = Rational::new(&a.numerator, &b.denominator);
        let right = Rational::new(&b.numerator, &a.denominator);
        Rational {
            numerator: left.numerator * right.numerator,
            denominator: left.denominator * right.denominator,
        }
    }

    fn words(&self, a: &Rational) -> usize {
        a.numerator.words() + a.denominator.words() - 1
    }
}

impl Field for Rationals {
    fn inverse(&self, a: &Rational) -> Rational {
        let numerator = if a.numerator.is_negative() { -&a.denominator } else { a.denominator.clone() };
        Rational { numerator, denominator: a.numerator.abs() }
    }
}

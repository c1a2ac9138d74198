//! The fields GF(p).

use super::Field;
use super::primality::{MAX_BITS, is_prime};
use crate::algebra::commutative::Ring;
use crate::algebra::int::Int;
use crate::budget::Budget;
use crate::error::Error;

/// The residues from 0 to `p - 1`. Below 2^63 their arithmetic allocates nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct PrimeField {
    prime: Int,
}

impl PrimeField {
    /// The field with so many elements, or an error unless that number is proved prime.
    pub fn new(modulus: &Int, budget: &Budget) -> Result<PrimeField, Error> {
        if modulus.bits() > MAX_BITS {
            return Err(Error::invalid(format!("the modulus must be a prime of at most {MAX_BITS} bits")));
        }
        match is_prime(modulus, budget)? {
            Some(true) => Ok(PrimeField { prime: modulus.clone() }),
            Some(false) => Err(Error::invalid(format!("the modulus {modulus} is not prime"))),
            None => Err(Error::invalid(format!(
                "the modulus {modulus} is not proved prime: above 2^81, a third of p - 1 must be easy to factor"
            ))),
        }
    }

    /// The field of a constant that is known to be prime.
    pub fn known(prime: u32) -> PrimeField {
        PrimeField { prime: prime.into() }
    }

    pub fn prime(&self) -> &Int {
        &self.prime
    }
}

impl Ring for PrimeField {
    type Element = Int;

    fn integer(&self, n: &Int) -> Int {
        n.modulo(&self.prime)
    }

    fn is_zero(&self, a: &Int) -> bool {
        a.is_zero()
    }

    fn add(&self, a: &Int, b: &Int) -> Int {
        let excess = a - &self.prime + b;
        if excess.is_negative() { excess + &self.prime } else { excess }
    }

    fn neg(&self, a: &Int) -> Int {
        if a.is_zero() { Int::ZERO } else { &self.prime - a }
    }

    fn mul(&self, a: &Int, b: &Int) -> Int {
        match (a, b, &self.prime) {
            (&Int::Small(a), &Int::Small(b), &Int::Small(prime)) => Int::Small(match a.checked_mul(b) {
                Some(product) => product % prime,
                None => (a as u128 * b as u128 % prime as u128) as i64,
            }),
            _ => (a * b).modulo(&self.prime),
        }
    }

    fn words(&self, a: &Int) -> usize {
        a.words()
    }
}

impl Field for PrimeField {
    fn inverse(&self, a: &Int) -> Int {
        if a.is_one() { Int::ONE } else { a.extended_gcd(&self.prime).1.modulo(&self.prime) }
    }
}

//! Products of commuting letters.

use smallvec::{SmallVec, smallvec};

use crate::budget::{Limit, Limited};

type Exponents = SmallVec<[u32; 6]>;

/// One exponent for each letter of the ring, the greatest letter first.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Monomial {
    mask: u64,
    degree: u64,
    exponents: Exponents,
}

impl Monomial {
    pub fn new(exponents: impl IntoIterator<Item = u32>) -> Monomial {
        let exponents: Exponents = exponents.into_iter().collect();
        // Each letter gets an equal share of the mask and writes its exponent there in unary.
        let share = (64 / exponents.len().max(1)).clamp(1, 32);
        let (mut mask, mut degree) = (0, 0);
        for (letter, &exponent) in exponents.iter().enumerate() {
            mask |= ((1u64 << exponent.min(share as u32)) - 1) << (letter * share % 64);
            degree += u64::from(exponent);
        }
        Monomial { mask, degree, exponents }
    }

    /// The empty product in a ring with so many letters.
    pub fn one(letters: usize) -> Monomial {
        Monomial { mask: 0, degree: 0, exponents: smallvec![0; letters] }
    }

    /// `letter^exponent` in a ring with so many letters.
    pub fn power(letters: usize, letter: usize, exponent: u32) -> Monomial {
        Monomial::new((0..letters).map(|other| if other == letter { exponent } else { 0 }))
    }

    #[inline]
    pub fn exponents(&self) -> &[u32] {
        &self.exponents
    }

    #[inline]
    pub fn degree(&self) -> u64 {
        self.degree
    }

    #[inline]
    pub fn divides(&self, multiple: &Monomial) -> bool {
        self.mask & !multiple.mask == 0 && self.beside(multiple).all(|(a, b)| a <= b)
    }

    pub fn is_coprime(&self, other: &Monomial) -> bool {
        self.beside(other).all(|(a, b)| a == 0 || b == 0)
    }

    /// The product, or [`Limit::Size`] if an exponent outgrows 32 bits.
    pub fn mul(&self, other: &Monomial) -> Limited<Monomial> {
        let product = Monomial::new(self.beside(other).map(|(a, b)| a.wrapping_add(b)));
        if product.degree == self.degree + other.degree { Ok(product) } else { Err(Limit::Size) }
    }

    /// The quotient by the greatest common divisor: the exact quotient when `divisor` divides this.
    pub fn div(&self, divisor: &Monomial) -> Monomial {
        Monomial::new(self.beside(divisor).map(|(a, b)| a.saturating_sub(b)))
    }

    pub fn lcm(&self, other: &Monomial) -> Monomial {
        Monomial::new(self.beside(other).map(|(a, b)| a.max(b)))
    }

    #[inline]
    fn beside<'a>(&'a self, other: &'a Monomial) -> impl Iterator<Item = (u32, u32)> + 'a {
        self.exponents.iter().copied().zip(other.exponents.iter().copied())
    }
}

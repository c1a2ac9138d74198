//! Integers of any size, with a machine-word fast path.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, AddAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_traits::ToPrimitive;

/// An integer that never wraps. A value that fits an `i64` is always `Small`, so equality is structural.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Int {
    Small(i64),
    Big(Box<BigInt>),
}

use Int::{Big, Small};

impl Int {
    pub const ZERO: Int = Small(0);
    pub const ONE: Int = Small(1);
    pub const MINUS_ONE: Int = Small(-1);

    /// Reads a run of decimal digits.
    pub fn from_digits(digits: &str) -> Option<Int> {
        digits.parse().map(Small).ok().or_else(|| digits.parse::<BigInt>().ok().map(Int::from))
    }

    pub fn big(&self) -> Cow<'_, BigInt> {
        match self {
            Small(n) => Cow::Owned(BigInt::from(*n)),
            Big(n) => Cow::Borrowed(n),
        }
    }

    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match self {
            Small(n) => Some(*n),
            Big(_) => None,
        }
    }

    pub fn to_u32(&self) -> Option<u32> {
        self.to_i64()?.try_into().ok()
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self, Small(0))
    }

    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(self, Small(1))
    }

    /// Whether this is 1 or -1.
    #[inline]
    pub fn is_unit(&self) -> bool {
        matches!(self, Small(1 | -1))
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        match self {
            Small(n) => *n < 0,
            Big(n) => n.sign() == Sign::Minus,
        }
    }

    pub fn is_odd(&self) -> bool {
        match self {
            Small(n) => n & 1 == 1,
            Big(n) => n.is_odd(),
        }
    }

    pub fn abs(&self) -> Int {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// The length of the magnitude in bits.
    pub fn bits(&self) -> u64 {
        match self {
            Small(n) => u64::from(64 - n.unsigned_abs().leading_zeros()),
            Big(n) => n.bits(),
        }
    }

    /// The length in machine words, at least 1: for charging the budget.
    #[inline]
    pub fn words(&self) -> usize {
        match self {
            Small(_) => 1,
            Big(n) => n.bits() as usize / 64 + 1,
        }
    }

    /// Quotient and remainder with `0 <= remainder < |divisor|`. The divisor must not be zero.
    pub fn div_rem_euclid(&self, divisor: &Int) -> (Int, Int) {
        if let (Small(a), Small(b)) = (self, divisor)
            && let Some(quotient) = a.checked_div_euclid(*b)
        {
            return (Small(quotient), Small(a.rem_euclid(*b)));
        }
        let (quotient, remainder) = self.big().div_mod_floor(&divisor.abs().big());
        (Int::from(if divisor.is_negative() { -quotient } else { quotient }), remainder.into())
    }

    /// The quotient of [`Int::div_rem_euclid`].
    pub fn div_euclid(&self, divisor: &Int) -> Int {
        self.div_rem_euclid(divisor).0
    }

    /// The least non-negative residue. Modulo zero, a number is itself.
    pub fn modulo(&self, modulus: &Int) -> Int {
        if modulus.is_zero() { self.clone() } else { self.div_rem_euclid(modulus).1 }
    }

    /// The quotient that leaves the remainder of least magnitude. The divisor must not be zero.
    pub fn div_nearest(&self, divisor: &Int) -> Int {
        let (quotient, remainder) = self.div_rem_euclid(divisor);
        match (&remainder + &remainder > divisor.abs(), divisor.is_negative()) {
            (false, _) => quotient,
            (true, false) => quotient + Int::ONE,
            (true, true) => quotient - Int::ONE,
        }
    }

    /// Whether `multiple` is a multiple of this number.
    pub fn divides(&self, multiple: &Int) -> bool {
        multiple.modulo(self).is_zero()
    }

    /// The non-negative greatest common divisor.
    pub fn gcd(&self, other: &Int) -> Int {
        // Euclid's steps bring unequal sizes together far sooner than the binary method does.
        let (mut a, mut b) = (self.clone(), other.clone());
        loop {
            if let (Small(x), Small(y)) = (&a, &b) {
                return Int::from(i128::from(x.unsigned_abs().gcd(&y.unsigned_abs())));
            }
            if b.is_zero() {
                return a.abs();
            }
            if a.words() > 1 && a.words() == b.words() {
                return a.big().gcd(&b.big()).into();
            }
            let remainder = a.modulo(&b);
            (a, b) = (b, remainder);
        }
    }

    pub fn lcm(&self, other: &Int) -> Int {
        if self.is_zero() { Int::ZERO } else { (self.div_euclid(&self.gcd(other)) * other).abs() }
    }

    /// `(g, x, y)` with `g = x*self + y*other` the non-negative greatest common divisor.
    pub fn extended_gcd(&self, other: &Int) -> (Int, Int, Int) {
        if let (Small(a), Small(b)) = (self, other) {
            let found = i128::from(*a).extended_gcd(&i128::from(*b));
            return (found.gcd.into(), found.x.into(), found.y.into());
        }
        let found = self.big().extended_gcd(&other.big());
        (found.gcd.into(), found.x.into(), found.y.into())
    }
}

impl Default for Int {
    fn default() -> Int {
        Int::ZERO
    }
}

impl From<BigInt> for Int {
    fn from(n: BigInt) -> Int {
        n.to_i64().map_or_else(|| Big(Box::new(n)), Small)
    }
}

macro_rules! from_primitive {
    ($($primitive:ty),*) => {$(
        impl From<$primitive> for Int {
            #[inline]
            fn from(n: $primitive) -> Int {
                n.to_i64().map_or_else(|| Big(Box::new(n.into())), Small)
            }
        }
    )*};
}

from_primitive!(i32, u32, i64, u64, usize, i128);

macro_rules! arithmetic {
    ($operator:ident, $method:ident, $assigning:ident, $assign:ident, $checked:ident) => {
        impl $operator<&Int> for &Int {
            type Output = Int;
            #[inline]
            fn $method(self, other: &Int) -> Int {
                #[inline(never)]
                fn slow(a: &Int, b: &Int) -> Int {
                    match (a, b) {
                        (Small(a), Small(b)) => i128::from(*a).$method(i128::from(*b)).into(),
                        (Small(a), Big(b)) => a.$method(&**b).into(),
                        (Big(a), Small(b)) => (&**a).$method(b).into(),
                        (Big(a), Big(b)) => (&**a).$method(&**b).into(),
                    }
                }
                match (self, other) {
                    (Small(a), Small(b)) => a.$checked(*b).map_or_else(|| slow(self, other), Small),
                    _ => slow(self, other),
                }
            }
        }

        impl $assigning<&Int> for Int {
            #[inline]
            fn $assign(&mut self, other: &Int) {
                let Big(a) = self else {
                    *self = (&*self).$method(other);
                    return;
                };
                match other {
                    Small(b) => (**a).$assign(*b),
                    Big(b) => (**a).$assign(&**b),
                }
                if let Some(small) = a.to_i64() {
                    *self = Small(small);
                }
            }
        }

        impl $operator<&Int> for Int {
            type Output = Int;
            #[inline]
            fn $method(mut self, other: &Int) -> Int {
                self.$assign(other);
                self
            }
        }

        impl $operator<Int> for Int {
            type Output = Int;
            #[inline]
            fn $method(self, other: Int) -> Int {
                self.$method(&other)
            }
        }
    };
}

arithmetic!(Add, add, AddAssign, add_assign, checked_add);
arithmetic!(Sub, sub, SubAssign, sub_assign, checked_sub);
arithmetic!(Mul, mul, MulAssign, mul_assign, checked_mul);

impl Neg for &Int {
    type Output = Int;
    #[inline]
    fn neg(self) -> Int {
        &Int::ZERO - self
    }
}

impl Neg for Int {
    type Output = Int;
    #[inline]
    fn neg(self) -> Int {
        -&self
    }
}

impl Ord for Int {
    #[inline]
    fn cmp(&self, other: &Int) -> Ordering {
        match (self, other) {
            (Small(a), Small(b)) => a.cmp(b),
            (Big(a), Big(b)) => a.cmp(b),
            (Big(a), Small(_)) => a.sign().cmp(&Sign::NoSign),
            (Small(_), Big(b)) => Sign::NoSign.cmp(&b.sign()),
        }
    }
}

impl PartialOrd for Int {
    #[inline]
    fn partial_cmp(&self, other: &Int) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Int {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Small(n) => n.fmt(out),
            Big(n) => n.fmt(out),
        }
    }
}

impl fmt::Debug for Int {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_agrees_with_big_integers_around_the_word_boundary() {
        let edge = i128::from(i64::MAX);
        let values = [0, 1, -1, 6, -15, edge, edge + 1, -edge - 1, -edge - 2, edge * 6, -edge * edge];
        for a in values.map(Int::from) {
            for b in values.map(Int::from) {
                let (x, y) = (a.big().into_owned(), b.big().into_owned());
                assert_eq!(&a + &b, Int::from(&x + &y));
                assert_eq!(a.clone() - &b, Int::from(&x - &y));
                assert_eq!(a.clone() * &b, Int::from(&x * &y));
                assert_eq!(a.cmp(&b), x.cmp(&y));
                let (gcd, s, t) = a.extended_gcd(&b);
                assert_eq!((&gcd, &gcd), (&a.gcd(&b), &Int::from(x.gcd(&y))));
                assert_eq!(s * &a + t * &b, gcd);
                if !b.is_zero() {
                    let (quotient, remainder) = a.div_rem_euclid(&b);
                    assert!(!remainder.is_negative() && remainder < b.abs());
                    assert_eq!(quotient * &b + remainder, a);
                    assert!((&a - &(a.div_nearest(&b) * &b)).abs() * Int::from(2) <= b.abs());
                }
            }
        }
    }
}

//! Euclid's algorithm on long numbers, with Lehmer's shortcut.

use crate::algebra::int::Int;

/// The bits of the leading parts from which a run of quotients is read.
const LEADING_BITS: u64 = 61;

/// Several steps of Euclid's algorithm as one matrix, which takes `(a, b)` to the later pair of remainders.
struct Steps([[i64; 2]; 2]);

impl Steps {
    /// The steps that the leading bits of `a >= b >= 0` determine, if they determine any.
    fn leading(a: &Int, b: &Int) -> Option<Steps> {
        let shift = a.bits().saturating_sub(LEADING_BITS);
        let top = |n: &Int| Int::from(&*n.big() >> shift).to_i64();
        let (mut x, mut y) = (top(a)?, top(b)?);
        let [mut upper, mut lower] = [[1, 0], [0, 1]];
        // The true quotient lies between those of the two extreme pairs with these leading bits.
        while y + lower[0] > 0 && y + lower[1] > 0 {
            let quotient = (x + upper[0]) / (y + lower[0]);
            if quotient != (x + upper[1]) / (y + lower[1]) {
                break;
            }
            (upper, lower) = (lower, [upper[0] - quotient * lower[0], upper[1] - quotient * lower[1]]);
            (x, y) = (y, x - quotient * y);
        }
        (upper[1] != 0).then_some(Steps([upper, lower]))
    }

    fn apply(&self, a: &Int, b: &Int) -> [Int; 2] {
        self.0.map(|[left, right]| a * &Int::from(left) + b * &Int::from(right))
    }
}

/// The non-negative greatest common divisor, far sooner than [`Int::gcd`] when both numbers are long.
pub(crate) fn gcd(a: &Int, b: &Int) -> Int {
    if a.words().min(b.words()) == 1 {
        return a.gcd(b);
    }
    let (mut a, mut b) = (a.abs(), b.abs());
    if a < b {
        std::mem::swap(&mut a, &mut b);
    }
    while b.words() > 1 {
        [a, b] = match Steps::leading(&a, &b) {
            Some(steps) => steps.apply(&a, &b),
            None => [b.clone(), a.modulo(&b)],
        };
    }
    a.gcd(&b)
}

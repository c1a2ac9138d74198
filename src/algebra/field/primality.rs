//! Proofs that a number is prime.

use super::euclid::gcd;
use crate::algebra::int::Int;
use crate::budget::{Budget, Limited};

/// One modular power cannot be interrupted, so the length of a modulus is bounded.
pub(super) const MAX_BITS: u64 = 1024;

/// No composite below 3.3 * 10^24 is a strong probable prime to all of these (Sorenson and Webster).
const BASES: [u32; 13] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41];
const BITS_SETTLED_BY_BASES: u64 = 81;

/// Factors too large for the rho method, which the proofs for the primes of Curve25519 and secp256k1 need.
/// They are only tried as divisors, so nothing rests on them.
const HINTS: [i128; 2] = [31_757_755_568_855_353, 132_896_956_044_521_568_488_119];

const TRIAL_DIVISORS: u32 = 1 << 12;
const RHO_ROUNDS: u32 = 1 << 12;
const RHO_ROUND_LENGTH: u32 = 64;
/// How deep proofs for the factors of `n - 1` may nest.
const MAX_DEPTH: u32 = 24;

/// Whether a number is prime, or `None` if neither a proof nor a refutation was found.
pub(super) fn is_prime(n: &Int, budget: &Budget) -> Limited<Option<bool>> {
    Prover { budget, rho_rounds: RHO_ROUNDS }.decide(n, 0)
}

struct Prover<'a> {
    budget: &'a Budget,
    rho_rounds: u32,
}

impl Prover<'_> {
    fn decide(&mut self, n: &Int, depth: u32) -> Limited<Option<bool>> {
        if *n <= Int::ONE {
            return Ok(Some(false));
        }
        if let Some(divisor) = BASES.into_iter().map(Int::from).find(|base| base.divides(n)) {
            return Ok(Some(divisor == *n));
        }
        // Four bases settle everything below 3.2 * 10^9.
        for &base in &BASES[..if n.bits() < 32 { 4 } else { BASES.len() }] {
            if !self.is_strong_probable_prime(n, base)? {
                return Ok(Some(false));
            }
        }
        let proved = n.bits() <= BITS_SETTLED_BY_BASES || depth < MAX_DEPTH && self.pocklington(n, depth)?;
        Ok(proved.then_some(true))
    }

    fn power(&self, base: u32, exponent: &Int, modulus: &Int) -> Limited<Int> {
        self.budget.spend(exponent.bits() as usize * modulus.words())?;
        Ok(Int::from(base).big().modpow(&exponent.big(), &modulus.big()).into())
    }

    fn is_strong_probable_prime(&self, n: &Int, base: u32) -> Limited<bool> {
        let below = n - &Int::ONE;
        let twos = below.big().trailing_zeros().unwrap_or(0);
        let mut power = self.power(base, &Int::from(&*below.big() >> twos), n)?;
        let mut passes = power.is_one();
        for _ in 0..twos {
            passes |= power == below;
            power = (&power * &power).modulo(n);
        }
        Ok(passes)
    }

    /// Looks for a large divisor of `n - 1` that divides `p - 1` for each prime `p` in `n`.
    fn pocklington(&mut self, n: &Int, depth: u32) -> Limited<bool> {
        let below = n - &Int::ONE;
        self.budget.spend(TRIAL_DIVISORS as usize * n.words())?;
        let (mut rest, mut pending) = (below.clone(), Vec::new());
        for divisor in (2..TRIAL_DIVISORS).map(Int::from).chain(HINTS.map(Int::from)) {
            if remove(&mut rest, &divisor) {
                pending.push(divisor);
            }
        }
        pending.insert(0, rest);
        let mut unproved = below.clone();
        while let Some(factor) = pending.pop() {
            match self.decide(&factor, depth + 1)? {
                Some(true) if self.has_witness(n, &below.div_euclid(&factor))? => {
                    remove(&mut unproved, &factor);
                }
                Some(false) if !factor.is_one() => {
                    if let Some(part) = self.split(&factor)? {
                        pending.extend([factor.div_euclid(&part), part]);
                    }
                }
                _ => {}
            }
            if leaves_no_factors(n, &below.div_euclid(&unproved)) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether some `a` has `a^(n-1) = 1` while `a^exponent - 1` is a unit.
    fn has_witness(&self, n: &Int, exponent: &Int) -> Limited<bool> {
        for base in 2..200 {
            if gcd(&(self.power(base, exponent, n)? - Int::ONE), n).is_one() {
                return Ok(self.power(base, &(n - &Int::ONE), n)?.is_one());
            }
        }
        Ok(false)
    }

    /// A proper divisor of a composite, by Pollard's rho method.
    fn split(&mut self, n: &Int) -> Limited<Option<Int>> {
        let (mut slow, mut fast, mut shift) = (Int::ONE, Int::ONE, Int::ONE);
        let mut length = RHO_ROUND_LENGTH;
        while self.rho_rounds > 0 {
            self.rho_rounds -= 1;
            self.budget.spend(8 * length as usize * n.words())?;
            let next = |x: &Int| (x * x + &shift).modulo(n);
            let mut product = Int::ONE;
            for _ in 0..length {
                (slow, fast) = (next(&slow), next(&next(&fast)));
                product = (product * (&slow - &fast)).modulo(n);
            }
            match gcd(&product, n) {
                Int::Small(1) => {}
                // All factors showed in one round: walk another way, in shorter rounds.
                all if all == *n => {
                    (fast, shift, length) = (slow.clone(), shift + Int::ONE, length.div_ceil(4));
                }
                divisor => return Ok(Some(divisor)),
            }
        }
        Ok(None)
    }
}

/// Whether it follows that `n` is prime, given that all its prime factors are 1 modulo `step`.
pub(super) fn leaves_no_factors(n: &Int, step: &Int) -> bool {
    // Below the cube, a composite is `(a*step + 1)(b*step + 1)`, and its digits are `a*b`, `a + b` and 1.
    let (high, middle) = n.div_euclid(step).div_rem_euclid(step);
    let discriminant = &middle * &middle - &high * &Int::from(4);
    let is_square = || !discriminant.is_negative() && discriminant.big().sqrt().pow(2) == *discriminant.big();
    high.is_zero() || high < *step && !is_square()
}

/// Divides by `factor` as often as possible, and tells whether that was at least once.
fn remove(number: &mut Int, factor: &Int) -> bool {
    let divided = factor.divides(number);
    while factor.divides(number) {
        *number = number.div_euclid(factor);
    }
    divided
}

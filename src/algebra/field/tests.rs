use num_bigint::BigInt;

use super::euclid::gcd;
use super::primality::{is_prime, leaves_no_factors};
use super::rational::Rational;
use super::*;
use crate::budget::Budget;

fn random(rng: &mut fastrand::Rng, words: usize) -> Int {
    (0..rng.usize(..=words))
        .fold(Int::from(rng.i32(-9..9)), |n, _| n * Int::from(u64::MAX) + Int::from(rng.i64(..)))
}

fn below_power_of_two(exponent: u32, less: i32) -> Int {
    Int::from((BigInt::from(1) << exponent) - less)
}

#[test]
fn lehmer_agrees_with_the_plain_gcd() {
    let rng = &mut fastrand::Rng::with_seed(1);
    for _ in 0..2000 {
        let common = random(rng, 3);
        let (a, b) = (random(rng, 6) * &common, random(rng, 6) * &common);
        assert_eq!(gcd(&a, &b), a.gcd(&b));
    }
}

#[test]
fn fractions_stay_in_lowest_terms() {
    let rng = &mut fastrand::Rng::with_seed(2);
    for _ in 0..2000 {
        let [a, b, c, d] = [(); 4].map(|()| random(rng, 1));
        if !b.is_zero() && !d.is_zero() {
            let (x, y) = (Rational::new(&a, &b), Rational::new(&c, &d));
            assert_eq!(Rationals.add(&x, &y), Rational::new(&(&a * &d + &b * &c), &(&b * &d)));
            assert_eq!(Rationals.mul(&x, &y), Rational::new(&(&a * &c), &(&b * &d)));
            assert_eq!(Rationals.sub(&x, &x), Rationals.zero());
            assert_eq!(Rationals.inverse(&Rational::new(&b, &d)), Rational::new(&d, &b));
        }
    }
    assert_eq!(Rational::new(&6.into(), &(-8).into()).to_string(), "-3/4");
}

#[test]
fn residues_agree_with_integers() {
    let rng = &mut fastrand::Rng::with_seed(3);
    for (exponent, less) in [(2, 2), (31, 1), (63, 25), (64, 59), (127, 1)] {
        let field = PrimeField::new(&below_power_of_two(exponent, less), &Budget::unlimited()).unwrap();
        for _ in 0..200 {
            let (a, b) = (random(rng, 3), random(rng, 3));
            let (x, y) = (field.integer(&a), field.integer(&b));
            assert_eq!(field.sub(&x, &y), field.integer(&(&a - &b)));
            assert_eq!(field.mul(&x, &y), field.integer(&(&a * &b)));
            assert_eq!(field.reciprocal(&a).map(|z| field.mul(&z, &x)), (!x.is_zero()).then_some(Int::ONE));
        }
    }
}

#[test]
fn primality_is_decided() {
    let decide = |n: &Int| is_prime(n, &Budget::unlimited()).unwrap();
    for n in 0..3000 {
        assert_eq!(decide(&Int::from(n)), Some(n > 1 && (2..n).all(|d| n % d != 0)), "{n}");
    }
    for pseudoprime in ["3215031751", "3825123056546413051", "318665857834031151167461"] {
        assert_eq!(decide(&Int::from_digits(pseudoprime).unwrap()), Some(false));
    }
    // This composite passes all the bases.
    assert_ne!(decide(&Int::from_digits("3317044064679887385961981").unwrap()), Some(true));
    for (exponent, less) in [(89, 1), (107, 1), (127, 1), (128, 159), (130, 5), (255, 19), (521, 1)] {
        assert_eq!(decide(&below_power_of_two(exponent, less)), Some(true), "{exponent}");
    }
}

#[test]
fn no_product_passes_the_cube_root_test() {
    for step in 2..40 {
        for (a, b) in (1..60).flat_map(|a| (1..=a).map(move |b| (a, b))) {
            assert!(!leaves_no_factors(&Int::from((a * step + 1) * (b * step + 1)), &Int::from(step)));
        }
    }
}

use super::*;
use crate::algebra::int::Int;
use crate::budget::{Budget, Limit};

fn matrix(rows: &[&[i64]]) -> Result<Order, String> {
    let weights: Vec<Vec<Int>> =
        rows.iter().map(|row| row.iter().map(|&weight| weight.into()).collect()).collect();
    Order::matrix(&weights, rows[0].len())
}

#[test]
fn named_orders_agree_with_their_matrices() {
    let mut random = fastrand::Rng::with_seed(1);
    for (order, weights) in [
        (Order::Lex, matrix(&[&[1, 0, 0], &[0, 1, 0], &[0, 0, 1]])),
        (Order::DegLex, matrix(&[&[1, 1, 1], &[1, 0, 0], &[0, 1, 0]])),
        (Order::DegRevLex, matrix(&[&[1, 1, 1], &[0, 0, -1], &[0, -1, 0]])),
    ] {
        for _ in 0..500 {
            let [a, b] = [(); 2].map(|()| Monomial::new((0..3).map(|_| random.u32(0..4))));
            assert_eq!(order.compare(&a, &b), weights.as_ref().unwrap().compare(&a, &b));
        }
    }
}

#[test]
fn inadmissible_matrices_are_refused() {
    assert!(matrix(&[&[1, 1], &[2, 2]]).unwrap_err().contains("rank"));
    assert!(matrix(&[&[1, 0], &[0, -1]]).unwrap_err().contains("column 2"));
    assert!(matrix(&[&[1, 0], &[1]]).unwrap_err().contains("row 2"));
}

#[test]
fn the_mask_never_hides_a_divisor() {
    let mut random = fastrand::Rng::with_seed(2);
    for letters in [0, 1, 2, 7, 64, 100] {
        let [a, b] = [(); 2].map(|()| Monomial::new((0..letters).map(|_| random.u32(0..50))));
        let product = a.mul(&b).unwrap();
        assert!(a.divides(&product) && a.divides(&a.lcm(&b)));
        assert_eq!(product.div(&a), b);
    }
}

#[test]
fn exponents_do_not_wrap() {
    assert_eq!(Monomial::new([u32::MAX, 0]).mul(&Monomial::new([1, 1])), Err(Limit::Size));
}

#[test]
fn a_difference_of_squares_factors() {
    let ring = PolynomialRing { coefficients: Integers, letters: 2, order: Order::DegRevLex };
    let power = |letter, exponent| ring.sum(vec![(Monomial::power(2, letter, exponent), Int::ONE)]);
    let (x, y) = (power(0, 1), power(1, 1));
    let product = ring.mul(&ring.add(&x, &y), &ring.sub(&x, &y), &Budget::unlimited());
    assert_eq!(product, Ok(ring.sub(&power(0, 2), &power(1, 2))));
}

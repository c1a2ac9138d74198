use super::*;
use crate::algebra::commutative::Integers;
use crate::algebra::int::Int;
use crate::budget::Budget;

fn word(letters: &[u32]) -> Word {
    Word::from(letters)
}

#[test]
fn words_are_ordered_by_length_and_then_from_the_left() {
    let rising = [word(&[]), word(&[1]), word(&[0]), word(&[1, 1]), word(&[1, 0]), word(&[0, 1])];
    assert!(rising.is_sorted_by(|a, b| a < b));
    assert_eq!(word(&[2, 2, 0, 2]).runs().collect::<Vec<_>>(), [(2, 2), (0, 1), (2, 1)]);
}

#[test]
fn letters_do_not_commute() {
    let algebra = FreeAlgebra { coefficients: Integers };
    let [x, y] = [0, 1].map(|letter| algebra.term(word(&[letter]), Int::ONE));
    let (sum, difference) = (algebra.add(x.clone(), y.clone()), algebra.add(x, algebra.neg(y)));
    let product = algebra.mul(&sum, &difference, &Budget::unlimited()).unwrap();
    let expected = [([0, 0], 1), ([0, 1], -1), ([1, 0], 1), ([1, 1], -1)];
    assert_eq!(
        product.terms,
        expected.map(|(letters, coefficient)| (word(&letters), Int::from(coefficient)))
    );
    assert!(algebra.add(product.clone(), algebra.neg(product)).is_zero());
}

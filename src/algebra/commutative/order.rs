//! Admissible orders on monomials.

use std::cmp::Ordering;

use super::Monomial;
use crate::algebra::int::Int;

/// A well-order on monomials that multiplication respects. Letter 0 is the greatest.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    Lex,
    DegLex,
    DegRevLex,
    /// Weight vectors, compared in turn. Built by [`Order::matrix`].
    Matrix(Vec<Vec<i64>>),
}

impl Order {
    /// The order with these weight vectors, or the reason why they do not give an admissible one.
    pub fn matrix(rows: &[Vec<Int>], letters: usize) -> Result<Order, String> {
        if let Some(row) = rows.iter().position(|row| row.len() != letters) {
            let (place, found) = (row + 1, rows[row].len());
            return Err(format!("row {place} of the order matrix has {found} weights for {letters} letters"));
        }
        let narrow = |row: &Vec<Int>| row.iter().map(Int::to_i64).collect::<Option<Vec<i64>>>();
        let weights: Vec<_> = rows
            .iter()
            .map(narrow)
            .collect::<Option<_>>()
            .ok_or("a weight of the order matrix exceeds 64 bits")?;
        for column in 0..letters {
            if weights
                .iter()
                .map(|row| row[column])
                .find(|&weight| weight != 0)
                .is_none_or(|weight| weight < 0)
            {
                let place = column + 1;
                return Err(format!(
                    "column {place} of the order matrix needs a positive first non-zero weight"
                ));
            }
        }
        // Full rank modulo a prime proves full rank. Only a matrix built against both primes is refused wrongly.
        if ![(1 << 61) - 1, (1 << 62) - 57].into_iter().any(|prime| has_full_rank(&weights, letters, prime)) {
            return Err(format!(
                "the order matrix needs rank {letters}, or it leaves different monomials tied"
            ));
        }
        Ok(Order::Matrix(weights))
    }

    #[inline]
    pub fn compare(&self, a: &Monomial, b: &Monomial) -> Ordering {
        let (left, right) = (a.exponents(), b.exponents());
        match self {
            Order::Lex => left.cmp(right),
            Order::DegLex => a.degree().cmp(&b.degree()).then_with(|| left.cmp(right)),
            Order::DegRevLex => {
                a.degree().cmp(&b.degree()).then_with(|| right.iter().rev().cmp(left.iter().rev()))
            }
            Order::Matrix(rows) => rows
                .iter()
                .map(|row| weigh(row, left).cmp(&weigh(row, right)))
                .find(|ordering| ordering.is_ne())
                .unwrap_or(Ordering::Equal),
        }
    }
}

fn weigh(weights: &[i64], exponents: &[u32]) -> i128 {
    weights.iter().zip(exponents).map(|(&weight, &exponent)| i128::from(weight) * i128::from(exponent)).sum()
}

fn has_full_rank(weights: &[Vec<i64>], columns: usize, prime: i128) -> bool {
    let mut rows: Vec<Vec<i128>> =
        weights.iter().map(|row| row.iter().map(|&weight| i128::from(weight) % prime).collect()).collect();
    for column in 0..columns {
        let Some(found) = rows.iter().position(|row| row[column] != 0) else { return false };
        let pivot = rows.swap_remove(found);
        for row in rows.iter_mut().filter(|row| row[column] != 0) {
            let factor = row[column];
            for (entry, above) in row.iter_mut().zip(&pivot).skip(column) {
                *entry = (*entry * pivot[column] - factor * above) % prime;
            }
        }
    }
    true
}

//! The solutions of a homogeneous system that Cramer's rule gives.

use std::collections::BTreeMap;

use super::word::{Word, add_product, at, bytes, moved, scaled, unit};
use crate::algebra::int::Int;
use crate::algebra::vector::{Vector, tidy};
use crate::budget::{Budget, Limited};

/// The most minors of one size that are expanded.
const MAX_MINORS: usize = 1024;
/// The most products of terms that are spent on them.
const MAX_PRODUCTS: usize = 1 << 22;

/// Non-zero minors of the same rows, by their set of columns.
type Minors = BTreeMap<u64, Vector>;

/// The rank of a matrix of polynomials, and the solution that each `rank + 1` of its columns have.
pub(super) struct Cramer {
    pub rank: usize,
    pub vectors: Vec<Vector>,
}

impl Cramer {
    /// `None` if the letters do not commute or the matrix has too many minors.
    pub fn new<W: Word>(columns: &[Vector], rows: u32, budget: &Budget) -> Limited<Option<Cramer>> {
        if !W::COMMUTES || columns.len() > 64 {
            return Ok(None);
        }
        let one = |index| vec![unit(index)];
        let (mut minors, mut rank, mut products) = (Minors::from([(0, one(0))]), 0, 0);
        for row in 0..rows {
            let row: Vec<Vector> = columns.iter().map(|column| moved(at(column, row), |_| 0)).collect();
            let Some(larger) = expand::<W>(&minors, &row, &mut products, budget)? else { return Ok(None) };
            // Otherwise this row depends on the earlier ones, and their solutions satisfy it.
            if !larger.is_empty() {
                (minors, rank) = (larger, rank + 1);
            }
        }
        // A last row of unit vectors puts each minor at the index of the column that it leaves out.
        let units: Vec<Vector> = (0..columns.len() as u32).map(one).collect();
        let vectors = expand::<W>(&minors, &units, &mut products, budget)?;
        Ok(vectors.map(|vectors| Cramer { rank, vectors: vectors.into_values().collect() }))
    }
}

/// The minors with one more row, by Laplace's expansion along it.
fn expand<W: Word>(
    minors: &Minors,
    row: &[Vector],
    products: &mut usize,
    budget: &Budget,
) -> Limited<Option<Minors>> {
    let (mut larger, mut held) = (Minors::new(), 0);
    for (column, entry) in row.iter().enumerate().filter(|(_, entry)| !entry.is_empty()) {
        let negated = scaled(entry, &Int::MINUS_ONE);
        for (set, minor) in minors.iter().filter(|(set, _)| *set >> column & 1 == 0) {
            *products += entry.len() * minor.len();
            if larger.len() > MAX_MINORS || *products > MAX_PRODUCTS {
                return Ok(None);
            }
            let signed = if (set >> column).count_ones() % 2 == 0 { entry } else { &negated };
            let sum = larger.entry(set | 1 << column).or_default();
            held -= bytes(sum);
            add_product::<W>(sum, signed, minor, budget)?;
            tidy(sum);
            held += bytes(sum);
            budget.hold(held)?;
        }
    }
    larger.retain(|_, minor| !minor.is_empty());
    Ok(Some(larger))
}

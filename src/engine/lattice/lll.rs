//! Lattice reduction after Lenstra, Lenstra and Lovász, and Babai's nearest plane, in exact integers.

use std::mem::take;

use super::float_lll;
use super::sparse::{self, Sparse};
use crate::algebra::int::Int;
use crate::budget::{Budget, Limited};

/// Linearly independent vectors of one length.
pub(crate) type Basis = Vec<Vec<Int>>;

/// Lovász's constant in percent, for a basis that is only a step on the way.
pub(crate) const ROUGH: i64 = 75;

/// Lovász's constant in percent, for a basis that the user sees.
const FINE: i64 = 99;

/// Up to this many vectors, exact arithmetic is as quick as setting up floating point.
const FEW_VECTORS: usize = 3;

/// Replaces a basis by a reduced one of the same lattice.
pub(crate) fn reduce(basis: &mut Basis, percent: i64, budget: &Budget) -> Limited<()> {
    if basis.len() < 2 || basis.len() > FEW_VECTORS && float_lll::reduce(basis, percent, budget)? {
        return Ok(());
    }
    let mut gram = Orthogonal::default();
    let mut k = 0;
    while k < basis.len() {
        if k == gram.rows.len() {
            gram.push(basis, budget)?;
        }
        if k > 0 {
            gram.size_reduce(basis, k, k - 1, budget)?;
            if gram.swap_if_shorter(k, percent, budget)? {
                basis.swap(k - 1, k);
                k -= 1;
                continue;
            }
            for j in (0..k - 1).rev() {
                gram.size_reduce(basis, k, j, budget)?;
            }
        }
        k += 1;
    }
    Ok(())
}

/// A reduced basis that other vectors can be shortened against.
pub(super) struct Reduced {
    basis: Basis,
    gram: Orthogonal,
}

impl Reduced {
    pub fn new(mut basis: Basis, budget: &Budget) -> Limited<Reduced> {
        reduce(&mut basis, FINE, budget)?;
        Ok(Reduced { basis, gram: Orthogonal::default() })
    }

    pub fn vectors(&self) -> impl Iterator<Item = Sparse> {
        self.basis.iter().map(|vector| sparse::from_dense(vector.iter().cloned()))
    }

    /// Subtracts a lattice point near to the vector.
    pub fn shorten(&mut self, vector: &mut [Int], budget: &Budget) -> Limited<()> {
        while self.gram.rows.len() < self.basis.len() {
            self.gram.push(&self.basis, budget)?;
        }
        let mut row = self.gram.project(vector, &self.basis, budget)?;
        for j in (0..self.basis.len()).rev() {
            if let Some(factor) = round_off(&mut row, &self.gram.rows[j], budget)? {
                add_multiple(vector, &factor, &self.basis[j], budget)?;
            }
        }
        Ok(())
    }

    pub fn bytes(&self) -> usize {
        bytes(&self.basis) + bytes(&self.gram.rows)
    }
}

/// Gram-Schmidt data without fractions. Row `i` ends in `d_i`, the Gram determinant of vectors `0..=i`, and
/// before that holds `d_j` times the coefficient of vector `i` on each orthogonal vector `j`.
#[derive(Default)]
struct Orthogonal {
    rows: Vec<Vec<Int>>,
}

impl Orthogonal {
    /// The Gram determinant of the first `count` vectors.
    fn determinant(&self, count: usize) -> &Int {
        if count == 0 { &Int::ONE } else { &self.rows[count - 1][count - 1] }
    }

    /// The inner product of two vectors away from the first `a.len()` of the basis, times their determinant.
    fn beyond(&self, mut product: Int, a: &[Int], b: &[Int], budget: &Budget) -> Limited<Int> {
        for (i, (a, b)) in a.iter().zip(b).enumerate() {
            let determinant = self.determinant(i + 1);
            budget.spend(determinant.words() * product.words().max(a.words()))?;
            product = (product * determinant - a * b).div_euclid(self.determinant(i));
        }
        Ok(product)
    }

    fn project(&self, vector: &[Int], basis: &Basis, budget: &Budget) -> Limited<Vec<Int>> {
        let mut row = Vec::with_capacity(self.rows.len() + 1);
        for (known, other) in self.rows.iter().zip(basis) {
            row.push(self.beyond(sum_of_products(vector.iter().zip(other), budget)?, &row, known, budget)?);
        }
        Ok(row)
    }

    /// Takes in the next vector of the basis.
    fn push(&mut self, basis: &Basis, budget: &Budget) -> Limited<()> {
        let vector = &basis[self.rows.len()];
        let mut row = self.project(vector, basis, budget)?;
        row.push(self.beyond(sum_of_products(vector.iter().zip(vector), budget)?, &row, &row, budget)?);
        budget.hold(vector_bytes(&row) * row.len())?;
        self.rows.push(row);
        Ok(())
    }

    fn size_reduce(&mut self, basis: &mut Basis, k: usize, j: usize, budget: &Budget) -> Limited<()> {
        let (earlier, later) = self.rows.split_at_mut(k);
        match round_off(&mut later[0], &earlier[j], budget)? {
            Some(factor) => add_row(basis, k, &factor, j, budget),
            None => Ok(()),
        }
    }

    /// Exchanges vectors `k - 1` and `k` if they fail Lovász's condition.
    fn swap_if_shorter(&mut self, k: usize, percent: i64, budget: &Budget) -> Limited<bool> {
        let (old, next, mixed) = (self.determinant(k), self.determinant(k + 1), &self.rows[k][k - 1]);
        let cost = next.words().max(old.words()).pow(2);
        budget.spend(cost)?;
        let scaled = self.determinant(k - 1) * next + mixed * mixed;
        if &scaled * &Int::from(100) >= old * old * Int::from(percent) {
            return Ok(false);
        }
        let (new, old, next, mixed) = (scaled.div_euclid(old), old.clone(), next.clone(), mixed.clone());
        let (earlier, later) = self.rows.split_at_mut(k);
        earlier[k - 1][..k - 1].swap_with_slice(&mut later[0][..k - 1]);
        for row in &mut later[1..] {
            budget.spend(2 * cost)?;
            let upper = take(&mut row[k]);
            row[k] = (&next * &row[k - 1] - &mixed * &upper).div_euclid(&old);
            row[k - 1] = (upper * &new + &mixed * &row[k]).div_euclid(&next);
        }
        earlier[k - 1][k - 1] = new;
        Ok(true)
    }
}

/// Adds to `row` the multiple of the Gram-Schmidt row `pivot` that leaves the least, and returns its factor.
fn round_off(row: &mut [Int], pivot: &[Int], budget: &Budget) -> Limited<Option<Int>> {
    let last = pivot.len() - 1;
    if (&row[last] + &row[last]).abs() <= pivot[last] {
        return Ok(None);
    }
    let factor = -row[last].div_nearest(&pivot[last]);
    add_multiple(row, &factor, pivot, budget)?;
    Ok(Some(factor))
}

pub(crate) fn sum_of_products<'a>(
    pairs: impl Iterator<Item = (&'a Int, &'a Int)>,
    budget: &Budget,
) -> Limited<Int> {
    let (mut sum, mut cost) = (Int::ZERO, 0);
    for (a, b) in pairs {
        sum += &(a * b);
        cost += a.words() * b.words();
    }
    budget.spend(1 + cost / 4)?;
    Ok(sum)
}

/// `target += factor * source`.
pub(crate) fn add_multiple(target: &mut [Int], factor: &Int, source: &[Int], budget: &Budget) -> Limited<()> {
    let mut words = 0;
    for (sum, value) in target.iter_mut().zip(source) {
        *sum += &(factor * value);
        words += sum.words();
    }
    budget.spend(1 + words * factor.words() / 4)
}

/// Adds a multiple of one vector of a basis to another.
pub(super) fn add_row(
    basis: &mut Basis,
    target: usize,
    factor: &Int,
    source: usize,
    budget: &Budget,
) -> Limited<()> {
    let mut sum = take(&mut basis[target]);
    let outcome = add_multiple(&mut sum, factor, &basis[source], budget);
    basis[target] = sum;
    outcome
}

pub(super) fn longest_bits(basis: &Basis) -> u64 {
    basis.iter().flatten().map(Int::bits).max().unwrap_or(0)
}

pub(crate) fn vector_bytes(vector: &[Int]) -> usize {
    vector.iter().map(|value| 8 + 8 * value.words()).sum()
}

pub(super) fn bytes(basis: &Basis) -> usize {
    basis.iter().map(|vector| vector_bytes(vector)).sum()
}

//! Lattice reduction on machine integers, guided by floating point.
//!
//! The floats only choose which integer multiple of one vector to add to another, so rounding can cost
//! quality but never change the lattice. Only correctly rounded operations are used, in a fixed order, so
//! every machine makes the same choices.

use super::lll::{self, Basis};
use crate::algebra::int::Int;
use crate::budget::{Budget, Limited};

/// Entries and the multiples added to them stay below 2 to this power, so no sum overflows.
const ENTRY_BITS: u32 = 61;

/// Passes with freshly computed floats before precision is taken to have run out.
const PASSES: usize = 32;

/// The vectors that join the reduced prefix together.
const BLOCK: usize = 12;

/// How often a vector's length is compared with its frame's, and by what fraction the squares may differ.
const VISITS_PER_CHECK: u64 = 32;
const TOLERANCE: f64 = 1e-5;

/// A coefficient is left alone up to this size: a little over a half, so that rounding cannot cause a cycle.
const SMALL_COEFFICIENT: f64 = 0.501;

/// Improves the basis, and says whether it is now reduced. If not, exact arithmetic must finish the job.
pub(super) fn reduce(basis: &mut Basis, percent: i64, budget: &Budget) -> Limited<bool> {
    if lll::longest_bits(basis) > u64::from(ENTRY_BITS) {
        return Ok(false);
    }
    let to_row = |vector: &Vec<Int>| Row::new(vector.iter().filter_map(Int::to_i64).collect());
    let mut rows: Vec<Row> = basis.iter().map(to_row).collect();
    // A few new vectors at a time meet a reduced prefix, which keeps the floats well conditioned.
    let (count, lovasz) = (rows.len(), percent as f64 / 100.0);
    let mut reduced = true;
    for length in (BLOCK..count).step_by(BLOCK).chain([count]) {
        reduced =
            reduced && settle(&mut rows[..length], lovasz, length == count && percent > lll::ROUGH, budget)?;
    }
    for (vector, row) in basis.iter_mut().zip(rows) {
        vector.iter_mut().zip(row.entries).for_each(|(value, entry)| *value = Int::Small(entry));
    }
    Ok(reduced)
}

/// Repeats passes until one can be trusted, or with `confirm` until one changes nothing.
fn settle(rows: &mut [Row], lovasz: f64, confirm: bool, budget: &Budget) -> Limited<bool> {
    for _ in 0..PASSES {
        orthogonalise(rows, budget)?;
        match pass(rows, lovasz, budget)? {
            Pass::Overflowed => break,
            Pass::Changed if confirm => {}
            Pass::Drifted => {}
            Pass::Changed | Pass::Unchanged => return Ok(true),
        }
    }
    Ok(false)
}

struct Row {
    entries: Vec<i64>,
    /// No entry has a greater magnitude.
    bound: u64,
    /// The vector in an orthonormal frame in which the basis is lower triangular.
    frame: Vec<f64>,
}

impl Row {
    fn new(entries: Vec<i64>) -> Row {
        let mut row = Row { entries, bound: 0, frame: Vec::new() };
        row.tighten();
        row
    }

    fn tighten(&mut self) {
        self.bound = self.entries.iter().fold(0, |bound, entry| bound | entry.unsigned_abs());
    }

    fn has_drifted(&self) -> bool {
        let square: f64 = self.entries.iter().map(|&entry| entry as f64 * entry as f64).sum();
        (square - dot(&self.frame, &self.frame)).abs() > square * TOLERANCE
    }

    /// Subtracts a multiple of the row at place `j`, unless an entry could overflow.
    fn subtract(&mut self, times: i64, other: &mut Row, j: usize) -> bool {
        let bound = |a: &Row, b: &Row| b.bound.saturating_mul(times.unsigned_abs()).saturating_add(a.bound);
        if bound(self, other) >> ENTRY_BITS != 0 {
            self.tighten();
            other.tighten();
            if bound(self, other) >> ENTRY_BITS != 0 {
                return false;
            }
        }
        self.bound = bound(self, other);
        let pairs = self.entries.iter_mut().zip(&other.entries);
        match times {
            1 => pairs.for_each(|(a, b)| *a -= b),
            -1 => pairs.for_each(|(a, b)| *a += b),
            _ => pairs.for_each(|(a, b)| *a -= times * b),
        }
        self.frame.iter_mut().zip(&other.frame[..=j]).for_each(|(a, b)| *a -= times as f64 * b);
        true
    }
}

/// Computes every frame afresh, by the modified Gram-Schmidt method.
fn orthogonalise(rows: &mut [Row], budget: &Budget) -> Limited<()> {
    let count = rows.len();
    let mut axes: Vec<Vec<f64>> = Vec::with_capacity(count);
    for row in rows {
        budget.spend(1 + axes.len() * row.entries.len() / 16)?;
        let mut rest: Vec<f64> = row.entries.iter().map(|&entry| entry as f64).collect();
        row.frame.clear();
        row.frame.resize(count, 0.0);
        for (axis, along) in axes.iter().zip(&mut row.frame) {
            *along = dot(&rest, axis);
            rest.iter_mut().zip(axis).for_each(|(a, b)| *a -= *along * b);
        }
        let length = dot(&rest, &rest).sqrt();
        row.frame[axes.len()] = length;
        rest.iter_mut().for_each(|a| *a /= length);
        axes.push(rest);
    }
    Ok(())
}

/// Four running sums, so that the compiler may use vector instructions.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_blocks, a_rest), (b_blocks, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        (0..4).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

enum Pass {
    Unchanged,
    Changed,
    /// The floats no longer describe the integers.
    Drifted,
    Overflowed,
}

fn pass(rows: &mut [Row], lovasz: f64, budget: &Budget) -> Limited<Pass> {
    let mut outcome = Pass::Unchanged;
    let (mut k, mut visits) = (1, 0u64);
    'rows: while k < rows.len() {
        budget.spend(1 + rows.len() / 8)?;
        for j in (0..k).rev() {
            let (earlier, later) = rows.split_at_mut(k);
            let (row, other) = (&mut later[0], &mut earlier[j]);
            let (along, length) = (row.frame[j], other.frame[j]);
            if along.abs() > SMALL_COEFFICIENT * length.abs() || along.is_nan() {
                let ratio = along / length;
                budget.spend(1 + row.entries.len() / 32)?;
                if !ratio.is_finite() || !row.subtract((ratio + 0.5f64.copysign(ratio)) as i64, other, j) {
                    return Ok(Pass::Overflowed);
                }
                outcome = Pass::Changed;
            }
            let (along, across) = (row.frame[j], row.frame[k]);
            if j + 1 == k && along * along + across * across < lovasz * length * length {
                swap(&mut rows[j..], j);
                outcome = Pass::Changed;
                k = j.max(1);
                continue 'rows;
            }
        }
        visits += 1;
        if visits % VISITS_PER_CHECK == 0 && rows[k].has_drifted() {
            return Ok(Pass::Drifted);
        }
        k += 1;
    }
    Ok(outcome)
}

/// Exchanges the first two rows, whose places are `j` and `j + 1`, and turns the frame to stay triangular.
fn swap(rows: &mut [Row], j: usize) {
    rows.swap(0, 1);
    let (along, across) = (rows[0].frame[j], rows[0].frame[j + 1]);
    let length = (along * along + across * across).sqrt();
    let (cosine, sine) = (along / length, across / length);
    for row in rows.iter_mut() {
        let pair = &mut row.frame[j..j + 2];
        (pair[0], pair[1]) = (cosine * pair[0] + sine * pair[1], cosine * pair[1] - sine * pair[0]);
    }
    rows[0].frame[j + 1] = 0.0;
}

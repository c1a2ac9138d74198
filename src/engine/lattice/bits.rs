//! Dense elimination modulo 2, on rows of bits.

use smallvec::{SmallVec, smallvec};

use super::sparse::{self, Sparse};
use crate::algebra::int::Int;
use crate::budget::{Budget, Limited};

/// A sum of columns: one bit for each row, then one for each independent column in the sum.
type Line = SmallVec<[u64; 4]>;

pub(super) struct BitEchelon {
    rows: Vec<u32>,
    /// The words in each half of a line.
    half: usize,
    /// Lines end to end. Each has its lowest bit in a row of its own.
    pivots: Vec<u64>,
    pivot_of_row: Vec<Option<u32>>,
    /// The column behind each pivot.
    independent: Vec<u32>,
    /// Every other column, and end to end the second half of the line that equals it.
    dependent: Vec<u32>,
    sums: Vec<u64>,
}

impl BitEchelon {
    pub fn new(mut columns: Vec<Sparse>, budget: &Budget) -> Limited<BitEchelon> {
        let rows = sparse::compact(&mut columns);
        let half = rows.len().div_ceil(64);
        budget.hold(16 * half * columns.len())?;
        let mut echelon = BitEchelon {
            pivot_of_row: vec![None; rows.len()],
            rows,
            half,
            pivots: Vec::new(),
            independent: Vec::new(),
            dependent: Vec::new(),
            sums: Vec::new(),
        };
        for (column, entries) in (0..).zip(&columns) {
            let (mut line, stuck_at) = echelon.reduce(entries, budget)?;
            if let Some(row) = stuck_at {
                let pivot = echelon.independent.len();
                line[half + pivot / 64] |= 1 << (pivot % 64);
                echelon.pivot_of_row[row] = Some(pivot as u32);
                echelon.independent.push(column);
                echelon.pivots.extend_from_slice(&line);
            } else {
                echelon.dependent.push(column);
                echelon.sums.extend_from_slice(&line[half..]);
            }
        }
        Ok(echelon)
    }

    pub fn express(&self, mut target: Sparse, budget: &Budget) -> Limited<Option<Sparse>> {
        if !sparse::renumber(&mut target, &self.rows) {
            return Ok(None);
        }
        let (line, stuck_at) = self.reduce(&target, budget)?;
        Ok(stuck_at.is_none().then(|| self.columns_in(&line[self.half..])))
    }

    pub fn kernel(&self, budget: &Budget) -> Limited<Vec<Sparse>> {
        let mut bytes = 0;
        let relation = |(&column, sum): (&u32, &[u64])| {
            let mut vector = self.columns_in(sum);
            vector.push((column, Int::ONE));
            bytes += 3 * sparse::bytes(&vector);
            budget.hold(bytes)?;
            budget.spend(vector.len() + sum.len())?;
            Ok(vector)
        };
        self.dependent.iter().zip(self.sums.chunks(self.half)).map(relation).collect()
    }

    pub fn bytes(&self) -> usize {
        8 * (self.pivots.len() + self.sums.len() + self.dependent.len()) + 16 * self.rows.len()
    }

    /// Adds pivots to a vector until it vanishes, or until its lowest row, which is returned, has no pivot.
    fn reduce(&self, vector: &Sparse, budget: &Budget) -> Limited<(Line, Option<usize>)> {
        let width = 2 * self.half;
        let mut line: Line = smallvec![0; width];
        vector.iter().for_each(|(row, _)| line[*row as usize / 64] |= 1 << (row % 64));
        for word in 0..self.half {
            while line[word] != 0 {
                let row = word * 64 + line[word].trailing_zeros() as usize;
                let Some(pivot) = self.pivot_of_row[row] else { return Ok((line, Some(row))) };
                let pivot = &self.pivots[pivot as usize * width..][word..=self.half + pivot as usize / 64];
                line[word..].iter_mut().zip(pivot).for_each(|(bits, other)| *bits ^= other);
                budget.spend(1 + pivot.len() / 32)?;
            }
        }
        Ok((line, None))
    }

    fn columns_in(&self, sum: &[u64]) -> Sparse {
        let mut vector =
            Sparse::with_capacity(1 + sum.iter().map(|bits| bits.count_ones() as usize).sum::<usize>());
        for (word, mut bits) in sum.iter().copied().enumerate() {
            while bits != 0 {
                vector.push((self.independent[word * 64 + bits.trailing_zeros() as usize], Int::ONE));
                bits &= bits - 1;
            }
        }
        vector
    }
}

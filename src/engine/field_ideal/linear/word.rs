//! Rows modulo a prime below 2^31, reduced side by side in vector registers.

use multiversion::multiversion;

use super::{BLOCK, Gauge, Kernel, Pivots, Row};
use crate::algebra::field::{Field, PrimeField};
use crate::algebra::int::Int;
use crate::budget::Limited;

/// The columns between two reports to the gauge.
const STRIDE: usize = 64;

/// GF(p) for a prime whose square leaves the top bits of a word free.
#[derive(Clone)]
pub(crate) struct WordField {
    field: PrimeField,
    prime: u64,
    /// 2^64 over the prime, for Barrett's reduction.
    reciprocal: u64,
}

/// One column of several rows. Its sums are reduced only when the sweep gets there.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Lanes([u64; BLOCK]);

/// The sums of one column.
trait Column: Copy {
    const ZERO: Self;

    fn sums(&mut self) -> &mut [u64];
}

impl Column for Lanes {
    const ZERO: Lanes = Lanes([0; BLOCK]);

    #[inline(always)]
    fn sums(&mut self) -> &mut [u64] {
        &mut self.0
    }
}

impl Column for u64 {
    const ZERO: u64 = 0;

    #[inline(always)]
    fn sums(&mut self) -> &mut [u64] {
        std::slice::from_mut(self)
    }
}

/// Adds a multiple of a pivot's tail to each row. Sums stay below `bound`, unless that is zero.
#[multiversion(targets("x86_64+avx2"))]
fn add_tail<C: Column>(dense: &mut [C], pivot: &Row<u32>, factors: &[u32; BLOCK], bound: u64) {
    let factors = *factors;
    let tail = pivot.columns[1..].iter().zip(&pivot.entries[1..]);
    if bound == 0 {
        for (&column, &entry) in tail {
            for (sum, factor) in dense[column as usize].sums().iter_mut().zip(factors) {
                *sum += u64::from(factor) * u64::from(entry);
            }
        }
    } else {
        for (&column, &entry) in tail {
            for (sum, factor) in dense[column as usize].sums().iter_mut().zip(factors) {
                let excess = (*sum + u64::from(factor) * u64::from(entry)).wrapping_sub(bound);
                *sum = excess.wrapping_add(bound & (excess as i64 >> 63) as u64);
            }
        }
    }
}

impl WordField {
    /// `None` if the prime is too large.
    pub fn new(field: &PrimeField) -> Option<WordField> {
        let prime = u64::from(field.prime().to_u32().filter(|prime| prime >> 31 == 0)?);
        Some(WordField { field: field.clone(), prime, reciprocal: u64::MAX / prime })
    }

    /// The residue of a sum below 2^63.
    #[inline]
    fn reduce(&self, sum: u64) -> u32 {
        let rest = sum - ((u128::from(sum) * u128::from(self.reciprocal)) >> 64) as u64 * self.prime;
        rest.min(rest.wrapping_sub(self.prime)) as u32
    }

    pub(super) fn residue(&self, number: &Int) -> u32 {
        match number {
            Int::Small(number) => number.rem_euclid(self.prime as i64) as u32,
            Int::Big(big) => {
                let digits = big.iter_u32_digits().rev();
                let rest =
                    digits.fold(0, |rest, digit| self.reduce(u64::from(rest) << 32 | u64::from(digit)));
                if number.is_negative() { self.reduce(self.prime - u64::from(rest)) } else { rest }
            }
        }
    }

    /// Divides by the entry at position `unit`, if there is one.
    pub(super) fn divided(&self, mut entries: Vec<u32>, unit: usize) -> Vec<u32> {
        if let Some(&divisor) = entries.get(unit).filter(|&&divisor| divisor != 1) {
            let inverse = u64::from(self.residue(&self.field.inverse(&divisor.into())));
            entries.iter_mut().for_each(|entry| *entry = self.reduce(u64::from(*entry) * inverse));
        }
        entries
    }

    fn sweep_in<C: Column>(
        &self,
        rows: &[Row<u32>],
        pivots: &Pivots<u32>,
        keep_heads: bool,
        gauge: &dyn Gauge,
    ) -> Limited<Vec<Row<u32>>> {
        gauge.hold(2 * pivots.len() * size_of::<C>())?;
        gauge.spend(pivots.len() * size_of::<C>() / 128)?;
        let mut dense = vec![C::ZERO; pivots.len()];
        let mut results = vec![(Vec::new(), Vec::new()); rows.len()];
        for (lane, row) in rows.iter().enumerate() {
            for (&column, &entry) in row.columns.iter().zip(&*row.entries).skip(keep_heads.into()) {
                dense[column as usize].sums()[lane] = entry.into();
            }
            if keep_heads {
                results[lane] = (vec![row.head()], vec![row.entries[0]]);
            }
        }
        // A sum takes at most one product for each column, so with a small prime it cannot overflow.
        let square = self.prime * self.prime;
        let bound = if square.saturating_mul(pivots.len() as u64 + 1) >> 63 == 0 { 0 } else { square };
        let first =
            rows.iter().filter_map(|row| row.columns.first()).min().map_or(0, |&first| first as usize);
        let mut work = 0;
        for (column, pivot) in pivots.iter().enumerate().skip(first) {
            if column % STRIDE == 0 {
                gauge.spend(1 + std::mem::take(&mut work) / 8)?;
            }
            let sums = dense[column].sums();
            if sums.iter().fold(0, |any, sum| any | sum) == 0 {
                continue;
            }
            let mut residues = [0; BLOCK];
            residues.iter_mut().zip(&*sums).for_each(|(residue, &sum)| *residue = self.reduce(sum));
            work += sums.len();
            match pivot {
                Some(_) if residues == [0; BLOCK] => {}
                Some(pivot) => {
                    add_tail(&mut dense, pivot, &residues.map(|residue| self.prime as u32 - residue), bound);
                    work += pivot.columns.len();
                }
                None => {
                    for (result, residue) in
                        results.iter_mut().zip(residues).filter(|(_, residue)| *residue != 0)
                    {
                        result.0.push(column as u32);
                        result.1.push(residue);
                    }
                }
            }
        }
        gauge.spend(1 + work / 8)?;
        let normal = |(columns, entries)| Row { columns, entries: self.divided(entries, 0).into() };
        Ok(results.into_iter().map(normal).collect())
    }
}

impl Kernel for WordField {
    type Field = PrimeField;
    type Entry = u32;

    const LANES: usize = BLOCK;

    fn field(&self) -> PrimeField {
        self.field.clone()
    }

    fn entries(&self, coefficients: &[&Int], _: &dyn Gauge) -> Limited<Vec<u32>> {
        Ok(self.divided(coefficients.iter().map(|coefficient| self.residue(coefficient)).collect(), 0))
    }

    fn coefficients(&self, entries: &[u32], unit: usize, _: &dyn Gauge) -> Limited<Vec<Int>> {
        Ok(self.divided(entries.to_vec(), unit).into_iter().map(Int::from).collect())
    }

    fn bytes(row: &Row<u32>) -> usize {
        64 + 4 * (row.columns.capacity() + row.entries.len())
    }

    fn sweep(
        &self,
        rows: &[Row<u32>],
        pivots: &Pivots<u32>,
        keep_heads: bool,
        gauge: &dyn Gauge,
    ) -> Limited<Vec<Row<u32>>> {
        let sweep = if rows.len() == 1 { Self::sweep_in::<u64> } else { Self::sweep_in::<Lanes> };
        sweep(self, rows, pivots, keep_heads, gauge)
    }
}

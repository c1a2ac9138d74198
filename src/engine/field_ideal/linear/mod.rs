//! Row reduction of sparse matrices, with one kernel of arithmetic for each kind of field.

mod limbs;
mod long;
mod word;

use std::sync::Arc;

#[cfg(test)]
pub(super) use long::GUIDE;
pub(super) use long::MAX_ENTRY_WORDS;
pub(crate) use word::WordField;

use super::meter::{Gauge, Meter};
use crate::algebra::commutative::Ring;
use crate::algebra::field::Field;
use crate::budget::Limited;

/// The rows of one task.
const BLOCK: usize = 16;
/// The rows that meet the same pivots, and so can be shared among threads.
const GROUP: usize = 16 * BLOCK;
/// Below so many entries in the pivots, a thread costs more than it saves.
const ENTRIES_FOR_THREADS: usize = 1 << 15;

pub(super) type Element<K> = <<K as Kernel>::Field as Ring>::Element;

/// A vector up to a non-zero factor, its head first. Multiples of one polynomial share their entries.
#[derive(Clone)]
pub(crate) struct Row<E> {
    /// In a matrix these rise. Outside one they are the numbers of sites.
    pub columns: Vec<u32>,
    pub entries: Arc<[E]>,
}

impl<E> Row<E> {
    pub fn is_zero(&self) -> bool {
        self.columns.is_empty()
    }

    pub fn head(&self) -> u32 {
        self.columns[0]
    }

    /// The same entries in other columns.
    pub fn moved(&self, columns: Vec<u32>) -> Row<E> {
        Row { columns, entries: self.entries.clone() }
    }
}

/// For each column, the row that clears it, if there is one.
pub(crate) type Pivots<E> = [Option<Row<E>>];

/// Arithmetic on rows. Every row it makes is normal: monic modulo a prime, primitive over the integers.
pub(crate) trait Kernel: Clone + Send + Sync + 'static {
    type Field: Field;
    type Entry: Clone + Send + Sync;

    /// How many rows one sweep takes for about the price of one.
    const LANES: usize = 1;

    fn field(&self) -> Self::Field;

    /// The normal multiple of some non-zero coefficients.
    fn entries(&self, coefficients: &[&Element<Self>], gauge: &dyn Gauge) -> Limited<Vec<Self::Entry>>;

    /// The coefficients of the multiple that has 1 at position `unit`.
    fn coefficients(
        &self,
        entries: &[Self::Entry],
        unit: usize,
        gauge: &dyn Gauge,
    ) -> Limited<Vec<Element<Self>>>;

    fn bytes(row: &Row<Self::Entry>) -> usize;

    /// Clears every column that has a pivot from up to [`BLOCK`] non-zero rows, except perhaps their heads.
    fn sweep(
        &self,
        rows: &[Row<Self::Entry>],
        pivots: &Pivots<Self::Entry>,
        keep_heads: bool,
        gauge: &dyn Gauge,
    ) -> Limited<Vec<Row<Self::Entry>>>;

    /// A guess at rows that span as much as all do, if guessing is much cheaper than reducing.
    fn guess_spanning(
        &self,
        _rows: &[Row<Self::Entry>],
        _pivots: &Pivots<Self::Entry>,
        _meter: Meter,
    ) -> Limited<Option<Vec<usize>>> {
        Ok(None)
    }
}

/// [`Kernel::sweep`] for any number of rows, on as many threads as pay.
pub(super) fn sweep_all<K: Kernel>(
    kernel: &K,
    rows: &[Row<K::Entry>],
    pivots: &Pivots<K::Entry>,
    keep_heads: bool,
    meter: Meter,
) -> Limited<Vec<Row<K::Entry>>> {
    let entries = || pivots.iter().flatten().map(|pivot| pivot.columns.len()).sum::<usize>();
    let threads =
        Some(meter.budget.threads()).filter(|&threads| threads > 1 && entries() > ENTRIES_FOR_THREADS);
    let (mut swept, mut meter) = (Vec::with_capacity(rows.len()), meter);
    for group in rows.chunks(GROUP) {
        let blocks: Vec<_> = group.chunks(BLOCK).collect();
        let sweep = |block: &&[_], gauge: &dyn Gauge| kernel.sweep(block, pivots, keep_heads, gauge);
        for row in meter.map(threads.unwrap_or(1), &blocks, sweep)?.into_iter().flatten() {
            meter = meter.holding(K::bytes(&row));
            swept.push(row);
        }
    }
    meter.hold(0).map(|()| swept)
}

/// Makes a pivot of each row that the pivots and the earlier rows do not span.
/// Gives the index of each such row with the column of its pivot.
pub(super) fn eliminate<K: Kernel>(
    kernel: &K,
    rows: &[Row<K::Entry>],
    pivots: &mut Pivots<K::Entry>,
    mut meter: Meter,
) -> Limited<Vec<(usize, u32)>> {
    let mut found = Vec::new();
    for (group, first) in rows.chunks(GROUP).zip((0..).step_by(GROUP)) {
        let swept = sweep_all(kernel, group, pivots, false, meter)?;
        let (indices, left): (Vec<usize>, Vec<_>) =
            (first..).zip(swept).filter(|(_, row)| !row.is_zero()).unzip();
        let waiting: usize = left.iter().map(K::bytes).sum();
        for (indices, block) in indices.chunks(K::LANES).zip(left.chunks(K::LANES)) {
            let block = sweep_again(kernel, block, pivots, false, meter.holding(waiting))?;
            for (&index, row) in indices.iter().zip(block) {
                let swept = sweep_again(kernel, &[row], pivots, false, meter.holding(waiting))?;
                if let Some(row) = swept.into_iter().find(|row| !row.is_zero()) {
                    let head = row.head();
                    meter = meter.holding(K::bytes(&row));
                    found.push((index, head));
                    pivots[head as usize] = Some(row);
                }
            }
        }
    }
    Ok(found)
}

/// Reduces the tails of the pivots of some rising columns, which gives the pseudo-diagonal form.
pub(super) fn substitute_back<K: Kernel>(
    kernel: &K,
    columns: &[u32],
    pivots: &mut Pivots<K::Entry>,
    meter: Meter,
) -> Limited<()> {
    for block in columns.rchunks(K::LANES) {
        let rows: Vec<_> = block.iter().filter_map(|&column| pivots[column as usize].clone()).collect();
        for (&column, row) in block.iter().zip(sweep_again(kernel, &rows, pivots, true, meter)?) {
            pivots[column as usize] = Some(row);
        }
    }
    Ok(())
}

/// Sweeps rows unless they have nothing to clear.
fn sweep_again<K: Kernel>(
    kernel: &K,
    rows: &[Row<K::Entry>],
    pivots: &Pivots<K::Entry>,
    keep_heads: bool,
    meter: Meter,
) -> Limited<Vec<Row<K::Entry>>> {
    meter.spend(rows.iter().map(|row| 1 + row.columns.len() / 16).sum())?;
    let mut columns = rows.iter().flat_map(|row| row.columns.iter().skip(keep_heads.into()));
    if columns.any(|&column| pivots[column as usize].is_some()) {
        kernel.sweep(rows, pivots, keep_heads, &meter)
    } else {
        Ok(rows.to_vec())
    }
}

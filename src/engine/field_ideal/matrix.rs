//! Lays out rows together with all the multiples of a basis that reduce them: F4's symbolic preprocessing.

use super::basis::Basis;
use super::linear::{Kernel, Row};
use super::meter::{Gauge, Meter};
use crate::budget::{Limit, Limited};

pub(super) struct Matrix<E> {
    /// The site of each column, the greatest first.
    pub sites: Vec<u32>,
    pub pivots: Vec<Option<Row<E>>>,
    pub rows: Vec<Row<E>>,
    pub bytes: usize,
}

impl<E: Clone> Matrix<E> {
    /// `pivots` are multiples of basis elements, with different heads, that are to serve as reducers.
    pub fn new<K: Kernel<Entry = E>>(
        basis: &mut Basis<K>,
        rows: Vec<Row<E>>,
        pivots: Vec<Row<E>>,
        meter: Meter,
    ) -> Limited<Self> {
        let mut matrix = Matrix { sites: Vec::new(), pivots: Vec::new(), rows: Vec::new(), bytes: 0 };
        for mut pivot in pivots {
            matrix.enter(&mut pivot, basis, meter)?;
            let head = pivot.head() as usize;
            matrix.pivots[head] = Some(pivot);
        }
        for mut row in rows {
            matrix.enter(&mut row, basis, meter)?;
            matrix.rows.push(row);
        }
        let mut column = 0;
        while let Some(&site) = matrix.sites.get(column) {
            if matrix.pivots[column].is_none()
                && let Some(element) = basis.divisor(site, meter)?
            {
                let mut pivot = basis.pivot(element, site, meter.holding(matrix.bytes))?;
                matrix.enter(&mut pivot, basis, meter)?;
                matrix.pivots[column] = Some(pivot);
            }
            column += 1;
        }
        matrix.sort(basis, meter)?;
        Ok(matrix)
    }

    /// Turns a row's sites into columns, which for now are numbered as they appear.
    fn enter<K: Kernel>(&mut self, row: &mut Row<E>, basis: &mut Basis<K>, meter: Meter) -> Limited<()> {
        meter.spend(1 + row.columns.len() / 8)?;
        if basis.table.len() > i32::MAX as usize {
            return Err(Limit::Size);
        }
        // A note is believed only if this matrix confirms it, so old notes need no clearing.
        let notes = &mut basis.column_notes;
        notes.resize(basis.table.len(), 0);
        for site in &mut row.columns {
            let note = &mut notes[*site as usize];
            if self.sites.get(*note as usize) != Some(site) {
                *note = self.sites.len() as u32;
                self.sites.push(*site);
                self.pivots.push(None);
                self.bytes += 3 * size_of::<Row<E>>();
            }
            *site = *note;
        }
        self.bytes += 16 + 4 * row.columns.len();
        meter.hold(self.bytes + basis.bytes())
    }

    fn sort<K: Kernel>(&mut self, basis: &Basis<K>, meter: Meter) -> Limited<()> {
        let ranking = basis.table.ranking(&self.sites, meter)?;
        let mut ranks = vec![0; ranking.len()];
        for (rank, &column) in ranking.iter().enumerate() {
            ranks[column as usize] = rank as u32;
        }
        for row in self.rows.iter_mut().chain(self.pivots.iter_mut().flatten()) {
            meter.spend(1 + row.columns.len() / 16)?;
            row.columns.iter_mut().for_each(|column| *column = ranks[*column as usize]);
        }
        self.sites = ranking.iter().map(|&column| self.sites[column as usize]).collect();
        self.pivots = ranking.iter().map(|&column| self.pivots[column as usize].take()).collect();
        Ok(())
    }

    /// Turns a row's columns back into sites.
    pub fn leave(&self, mut row: Row<E>) -> Row<E> {
        row.columns.iter_mut().for_each(|column| *column = self.sites[*column as usize]);
        row
    }
}

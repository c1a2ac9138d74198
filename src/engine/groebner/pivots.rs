//! Gaussian elimination at the entries that are units, which settles most systems that come from terms.

use std::collections::{BTreeMap, BTreeSet};

use super::scalars::Scalars;
use super::word::{Word, add_product, at, bytes, moved, scaled};
use crate::algebra::int::Int;
use crate::algebra::vector::{Entry, Vector};
use crate::budget::{Budget, Limited};
use crate::hash::HashMap;

struct Pivot {
    column: u32,
    row: u32,
    /// The inverse of the entry at `row`.
    inverse: Int,
    /// The column when it was chosen.
    entries: Vector,
}

/// The record of an elimination. It turns solutions for the columns left into solutions of the whole.
pub(super) struct Pivots {
    pivots: Vec<Pivot>,
    /// For each column, the multiples of pivots that were added to it. An index is a place in `pivots`.
    added: Vec<Vec<Entry>>,
    pub bytes: usize,
}

impl Pivots {
    /// Eliminates in columns that are in normal form. Gives the columns left as well, with their numbers.
    pub fn eliminate<W: Word>(
        mut columns: Vec<Vector>,
        ring: &Scalars<W>,
        budget: &Budget,
    ) -> Limited<(Pivots, Vec<(u32, Vector)>)> {
        let held = columns.iter().map(|column| bytes(column)).sum();
        let mut record = Pivots { pivots: Vec::new(), added: vec![Vec::new(); columns.len()], bytes: held };
        // The columns that have, or once had, an entry in each row.
        let mut users: HashMap<u32, Vec<usize>> = HashMap::default();
        for (number, column) in columns.iter().enumerate() {
            rows(column).for_each(|entries| users.entry(entries[0].index).or_default().push(number));
        }
        let mut shortest: BTreeSet<_> = columns.iter().map(Vec::len).zip(0..).collect();
        let mut is_pivot = vec![false; columns.len()];
        while let Some((length, chosen)) = shortest.pop_first() {
            budget.spend(1 + length)?;
            let units = rows(&columns[chosen]).filter_map(|row| Some((row[0].index, inverse(row, ring)?)));
            let Some((row, inverse)) = units.min_by_key(|(row, _)| users[row].len()) else { continue };
            let entries = std::mem::take(&mut columns[chosen]);
            is_pivot[chosen] = true;
            for number in users.remove(&row).unwrap_or_default() {
                let column = &mut columns[number];
                let factor = scaled(at(column, row), &-&inverse);
                if factor.is_empty() {
                    continue;
                }
                for index in rows(&entries).map(|entries| entries[0].index) {
                    if at(column, index).is_empty() {
                        users.entry(index).or_default().push(number);
                    }
                }
                shortest.remove(&(column.len(), number));
                record.bytes -= bytes(column);
                add_product::<W>(column, &entries, &factor, budget)?;
                ring.simplify(column, budget)?;
                record.bytes += bytes(column) + bytes(&factor);
                budget.hold(record.bytes)?;
                shortest.insert((column.len(), number));
                record.added[number].extend(moved(&factor, |_| record.pivots.len() as u32));
            }
            record.pivots.push(Pivot { column: chosen as u32, row, inverse, entries });
        }
        let left = (0..).zip(columns).filter(|(number, _)| !is_pivot[*number as usize]).collect();
        Ok((record, left))
    }

    /// Clears the pivots' rows of a target, and gives the multiples of the pivots that this took.
    pub fn divide<W: Word>(
        &self,
        target: &mut Vector,
        ring: &Scalars<W>,
        budget: &Budget,
    ) -> Limited<Vector> {
        let mut taken = Vector::new();
        budget.spend(self.pivots.len())?;
        for (place, pivot) in (0..).zip(&self.pivots) {
            let factor = scaled(at(target, pivot.row), &pivot.inverse);
            if !factor.is_empty() {
                add_product::<W>(target, &pivot.entries, &scaled(&factor, &Int::MINUS_ONE), budget)?;
                ring.simplify(target, budget)?;
                taken.extend(moved(&factor, |_| place));
                budget.hold(size_of_val(&taken[..]))?;
            }
        }
        Ok(taken)
    }

    /// The solution made of multiples from [`Pivots::divide`] and a combination of the columns left.
    pub fn lift<W: Word>(
        &self,
        taken: &[Entry],
        mut solution: Vec<Entry>,
        ring: &Scalars<W>,
        budget: &Budget,
    ) -> Limited<Vector> {
        let mut owed: BTreeMap<u32, Vec<Entry>> =
            rows(taken).map(|row| (row[0].index, row.to_vec())).collect();
        let pass_on = |value: &[Entry], column: u32, owed: &mut BTreeMap<u32, Vec<Entry>>| {
            rows(&self.added[column as usize]).try_for_each(|factor| {
                add_product::<W>(owed.entry(factor[0].index).or_default(), factor, value, budget)
            })
        };
        for value in rows(&solution) {
            pass_on(value, value[0].index, &mut owed)?;
        }
        // A column takes multiples of earlier pivots only, so the last pivot's value is final.
        let mut held = 0;
        while let Some((place, mut value)) = owed.pop_last() {
            let column = self.pivots[place as usize].column;
            ring.simplify(&mut value, budget)?;
            pass_on(&value, column, &mut owed)?;
            held += bytes(&value);
            budget.hold(held)?;
            solution.extend(moved(&value, |_| column));
        }
        solution.sort_unstable();
        ring.reduce(&mut solution, budget)?;
        Ok(solution)
    }
}

/// The polynomial at each index in use.
pub(super) fn rows(vector: &[Entry]) -> impl Iterator<Item = &[Entry]> {
    vector.chunk_by(|a, b| a.index == b.index)
}

/// The inverse of a polynomial that is an invertible integer.
fn inverse<W: Word>(polynomial: &[Entry], ring: &Scalars<W>) -> Option<Int> {
    match polynomial {
        [only] if only.word.is_empty() && only.coefficient.is_unit() => Some(only.coefficient.clone()),
        [only] if only.word.is_empty() && ring.modulus.to_i64().is_some_and(|modulus| modulus > 0) => {
            let (gcd, inverse, _) = only.coefficient.extended_gcd(&ring.modulus);
            gcd.is_one().then_some(inverse)
        }
        _ => None,
    }
}

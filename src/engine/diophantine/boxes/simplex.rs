//! Exact linear programming over a box, by the dual simplex method without fractions.

use std::cmp::Ordering;

use super::Point;
use crate::algebra::int::Int;
use crate::budget::Limited;
use crate::engine::diophantine::Turn;
use crate::engine::lattice::lll::{self, Basis};

/// The real points `origin + basis * t` in a box, written in terms of some of their coordinates.
pub(super) struct Tableau<'a> {
    /// A row for each coordinate and then for each `t`: its coefficient on each parameter, and last a constant.
    rows: Vec<Vec<Int>>,
    /// The positive denominator of every row.
    denominator: Int,
    /// The coordinates that serve as parameters.
    parameters: Vec<usize>,
    bounds: &'a [[Int; 2]],
    turn: Turn<'a>,
}

impl<'a> Tableau<'a> {
    pub fn new(
        origin: &Point,
        basis: &Basis,
        bounds: &'a [[Int; 2]],
        turn: Turn<'a>,
    ) -> Limited<Tableau<'a>> {
        let dimension = basis.len();
        let coordinate = |(row, constant): (usize, &Int)| {
            basis.iter().map(|vector| &vector[row]).chain([constant]).cloned().collect()
        };
        let factor = |row| (0..=dimension).map(|column| i64::from(row == column).into()).collect();
        let rows = origin.iter().enumerate().map(coordinate).chain((0..dimension).map(factor)).collect();
        let mut tableau =
            Tableau { rows, denominator: Int::ONE, parameters: vec![0; dimension], bounds, turn };
        for column in 0..dimension {
            // The basis is independent, so some coordinate still depends on this `t`.
            let row = tableau.rows.iter().position(|row| !row[column].is_zero()).unwrap_or(0);
            tableau.pivot(row, column)?;
        }
        Ok(tableau)
    }

    /// The least and the greatest integer that a row can equal, if there is any.
    pub fn range(&mut self, row: usize) -> Limited<Option<[Int; 2]>> {
        if self.bounds.iter().any(|[least, most]| least > most) {
            return Ok(None);
        }
        let Some(low) = self.extreme(row, false)? else { return Ok(None) };
        let least = -(-low).div_euclid(&self.denominator);
        let Some(high) = self.extreme(row, true)? else { return Ok(None) };
        let most = high.div_euclid(&self.denominator);
        Ok((least <= most).then_some([least, most]))
    }

    /// The numerator of the greatest or least value of a row. Bland's rule, the first coordinate, ends ties.
    fn extreme(&mut self, goal: usize, greatest: bool) -> Limited<Option<Int>> {
        let columns = 0..self.parameters.len();
        let mut at_most: Vec<bool> =
            columns.clone().map(|column| self.rows[goal][column].is_negative() != greatest).collect();
        loop {
            let Some((row, too_great)) = self.violation(&at_most)? else {
                return self.value(goal, &at_most).map(Some);
            };
            let (entries, costs) = (&self.rows[row], &self.rows[goal]);
            let helps = |&column: &usize| {
                !entries[column].is_zero() && (entries[column].is_negative() != at_most[column]) == too_great
            };
            let by_ratio = |&a: &usize, &b: &usize| -> Ordering {
                let (left, right) = ((&costs[a] * &entries[b]).abs(), (&costs[b] * &entries[a]).abs());
                (left, self.parameters[a]).cmp(&(right, self.parameters[b]))
            };
            let Some(column) = columns.clone().filter(helps).min_by(by_ratio) else { return Ok(None) };
            self.pivot(row, column)?;
            at_most[column] = too_great;
        }
    }

    /// The numerator of a row when each parameter is at one of its bounds.
    fn value(&self, row: usize, at_most: &[bool]) -> Limited<Int> {
        let corner = self
            .parameters
            .iter()
            .zip(at_most)
            .map(|(&row, &at_most)| &self.bounds[row][usize::from(at_most)]);
        lll::sum_of_products(self.rows[row].iter().zip(corner.chain([&Int::ONE])), self.turn.budget)
    }

    /// The first coordinate out of bounds, and whether it is too great.
    fn violation(&self, at_most: &[bool]) -> Limited<Option<(usize, bool)>> {
        for (row, [least, most]) in
            self.bounds.iter().enumerate().filter(|(row, _)| !self.parameters.contains(row))
        {
            self.turn.spend(4)?;
            let value = self.value(row, at_most)?;
            let too_great = value > most * &self.denominator;
            if too_great || value < least * &self.denominator {
                return Ok(Some((row, too_great)));
            }
        }
        Ok(None)
    }

    /// Makes a coordinate the parameter of a column.
    fn pivot(&mut self, row: usize, column: usize) -> Limited<()> {
        let pivot = self.rows[row].clone();
        let divisor = if pivot[column].is_negative() { -&self.denominator } else { self.denominator.clone() };
        for entries in &mut self.rows {
            self.turn.spend(lll::vector_bytes(entries) / 8 * pivot[column].words())?;
            let factor = entries[column].clone();
            for (value, other) in entries.iter_mut().zip(&pivot) {
                *value = (&*value * &pivot[column] - &factor * other).div_euclid(&divisor);
            }
            entries[column] = if divisor.is_negative() { -factor } else { factor };
        }
        self.denominator = pivot[column].abs();
        self.parameters[column] = row;
        Ok(())
    }
}

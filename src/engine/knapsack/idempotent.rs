//! `A x = b` over the Booleans: sets of columns that hit some rows and miss others.

use crate::algebra::int::Int;
use crate::budget::{Budget, Limited};

/// What a row asks of the chosen columns.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Demand {
    Miss,
    Hit,
    Either,
}

/// A position among the solutions, the greatest first. No step is ever wasted on a dead end.
pub(crate) struct Walk {
    demands: Vec<Demand>,
    /// For each column 1 or 0, and whether any solution has it.
    values: Vec<Int>,
    allowed: Vec<bool>,
    /// For each row, how many chosen columns hit it.
    hits: Vec<usize>,
    started: bool,
}

impl Walk {
    /// `columns` lists the rows that each column hits.
    pub fn new(columns: &[Vec<usize>], demands: Vec<Demand>) -> Walk {
        let allowed =
            columns.iter().map(|rows| rows.iter().all(|&row| demands[row] != Demand::Miss)).collect();
        Walk {
            values: vec![Int::ZERO; columns.len()],
            allowed,
            hits: vec![0; demands.len()],
            demands,
            started: false,
        }
    }

    /// The current solution.
    pub fn values(&self) -> &[Int] {
        &self.values
    }

    /// Moves to the next solution. After a limit it can be called again.
    pub fn advance(&mut self, columns: &[Vec<usize>], budget: &Budget) -> Limited<bool> {
        budget.spend(self.hits.len() + columns.len())?;
        if !std::mem::replace(&mut self.started, true) {
            (0..columns.len()).for_each(|column| self.choose_if_allowed(columns, column));
            return Ok(self
                .demands
                .iter()
                .zip(&self.hits)
                .all(|(&demand, &hits)| demand != Demand::Hit || hits > 0));
        }
        // Drops the last column that the others can do without, once all after it are back.
        for column in (0..columns.len()).rev() {
            let is_needed =
                columns[column].iter().any(|&row| self.demands[row] == Demand::Hit && self.hits[row] == 1);
            if self.values[column].is_zero() {
                self.choose_if_allowed(columns, column);
            } else if !is_needed {
                self.values[column] = Int::ZERO;
                columns[column].iter().for_each(|&row| self.hits[row] -= 1);
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn choose_if_allowed(&mut self, columns: &[Vec<usize>], column: usize) {
        if self.allowed[column] {
            self.values[column] = Int::ONE;
            columns[column].iter().for_each(|&row| self.hits[row] += 1);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn walks_exactly_the_solutions_that_brute_force_finds() {
        let mut random = fastrand::Rng::with_seed(4);
        for _ in 0..500 {
            let columns: Vec<Vec<usize>> =
                (0..5).map(|_| (0..4).filter(|_| random.u8(..3) == 0).collect()).collect();
            let demands: Vec<Demand> = (0..4)
                .map(|_| [Demand::Hit, Demand::Hit, Demand::Miss, Demand::Either][random.usize(..4)])
                .collect();
            let solves = |values: &Vec<Int>| {
                let is_hit =
                    |row| (0..5).any(|column| values[column].is_one() && columns[column].contains(&row));
                (0..4)
                    .all(|row| demands[row] == Demand::Either || is_hit(row) == (demands[row] == Demand::Hit))
            };
            let expected: Vec<Vec<Int>> = (0..32)
                .rev()
                .map(|set| (0..5).map(|at| Int::from(set >> (4 - at) & 1)).collect())
                .filter(solves)
                .collect();
            let (mut walk, mut found) = (Walk::new(&columns, demands.clone()), Vec::new());
            while walk.advance(&columns, &Budget::unlimited()).unwrap() {
                found.push(walk.values().to_vec());
            }
            assert_eq!(found, expected);
        }
    }
}

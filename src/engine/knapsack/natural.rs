//! `A x = b` over the natural numbers, where `A` has no negative entry.

use crate::algebra::int::Int;
use crate::budget::{Budget, Limited};

/// Rows are compared in pairs if there are at most so many.
const MAX_COMPARED_ROWS: usize = 16;

/// What the columns from one on can still add up to.
#[derive(Clone)]
struct Tail {
    /// For each row, the greatest common divisor of the entries.
    divisors: Vec<Int>,
    /// For rows `r` and `s`, at `r * rows + s`: the entries `(A[r], A[s])` with the greatest quotient.
    steepest: Vec<(Int, Int)>,
}

pub(crate) struct Matrix {
    columns: Vec<Vec<Int>>,
    tails: Vec<Tail>,
}

impl Matrix {
    /// Every column has one entry for each of the `rows`, and is not zero.
    pub fn new(columns: Vec<Vec<Int>>, rows: usize, budget: &Budget) -> Limited<Matrix> {
        let pairs = if (2..=MAX_COMPARED_ROWS).contains(&rows) { rows * rows } else { 0 };
        budget.hold(columns.len() * (rows + pairs) * 32)?;
        let mut tails =
            vec![Tail { divisors: vec![Int::ZERO; rows], steepest: vec![(Int::ZERO, Int::ONE); pairs] }];
        for column in columns.iter().rev() {
            budget.spend((rows + pairs) * words(column).pow(2))?;
            let mut tail = tails[tails.len() - 1].clone();
            tail.divisors.iter_mut().zip(column).for_each(|(divisor, entry)| *divisor = divisor.gcd(entry));
            for (pair, steepest) in tail.steepest.iter_mut().enumerate() {
                let (rise, run) = (&column[pair / rows], &column[pair % rows]);
                if rise * &steepest.1 > &steepest.0 * run {
                    *steepest = (rise.clone(), run.clone());
                }
            }
            tails.push(tail);
        }
        tails.reverse();
        Ok(Matrix { columns, tails })
    }

    /// A necessary condition for the columns from `first` on to add up to `rest`.
    fn may_reach(&self, first: usize, rest: &[Int]) -> bool {
        let (tail, rows) = (&self.tails[first], rest.len());
        let within =
            |(pair, (rise, run)): (usize, &(Int, Int))| &rest[pair / rows] * run <= rise * &rest[pair % rows];
        tail.divisors.iter().zip(rest).all(|(divisor, rest)| !rest.is_negative() && divisor.divides(rest))
            && tail.steepest.iter().enumerate().all(within)
    }

    /// Subtracts a multiple of a column.
    pub fn take(&self, column: usize, times: &Int, rest: &mut [Int]) {
        rest.iter_mut().zip(&self.columns[column]).for_each(|(rest, entry)| *rest -= &(entry * times));
    }
}

fn words(numbers: &[Int]) -> usize {
    numbers.iter().map(Int::words).max().unwrap_or(1)
}

/// A position among the solutions, which come in falling lexicographic order.
pub(crate) struct Walk {
    /// The values of the first columns, and what they leave of the right side.
    values: Vec<Int>,
    rest: Vec<Int>,
    descending: bool,
}

impl Walk {
    pub fn new(target: Vec<Int>) -> Walk {
        Walk { values: Vec::new(), rest: target, descending: true }
    }

    /// The current solution.
    pub fn values(&self) -> &[Int] {
        &self.values
    }

    /// Moves to the next solution. After a limit it can be called again.
    pub fn advance(&mut self, matrix: &Matrix, budget: &Budget) -> Limited<bool> {
        loop {
            let depth = self.values.len();
            budget.spend(
                (1 + self.rest.len() + matrix.tails[0].steepest.len() / 4) * words(&self.rest).pow(2),
            )?;
            if self.descending && matrix.may_reach(depth, &self.rest) {
                let Some(column) = matrix.columns.get(depth) else {
                    self.descending = false;
                    return Ok(true);
                };
                let room = column.iter().zip(&self.rest).filter(|(entry, _)| !entry.is_zero());
                let most = room.map(|(entry, rest)| rest.div_euclid(entry)).min().unwrap_or_default();
                matrix.take(depth, &most, &mut self.rest);
                self.values.push(most);
                continue;
            }
            self.descending = false;
            let Some(value) = self.values.pop() else { return Ok(false) };
            // The last column of a row has no smaller value that could do.
            let later = &matrix.tails[depth].divisors;
            let is_forced = matrix.columns[depth - 1]
                .iter()
                .zip(later)
                .any(|(entry, later)| !entry.is_zero() && later.is_zero());
            if value.is_zero() || is_forced {
                matrix.take(depth - 1, &-value, &mut self.rest);
            } else {
                matrix.take(depth - 1, &Int::MINUS_ONE, &mut self.rest);
                self.values.push(value - Int::ONE);
                self.descending = true;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn walks_exactly_the_solutions_that_brute_force_finds() {
        let (mut random, budget) = (fastrand::Rng::with_seed(3), &Budget::unlimited());
        for _ in 0..500 {
            let rows = random.usize(1..4);
            let mut columns: Vec<Vec<i64>> =
                (0..3).map(|_| (0..rows).map(|_| random.i64(0..4)).collect()).collect();
            columns.iter_mut().for_each(|column| column[random.usize(..rows)] += 1);
            let image = |x: [i64; 3]| {
                (0..rows).map(|row| (0..3).map(|at| columns[at][row] * x[at]).sum()).collect::<Vec<i64>>()
            };
            let mut target = image([(); 3].map(|()| random.i64(0..2)));
            target[0] += random.i64(0..2);
            let cube = (0..14 * 14 * 14).rev().map(|n| [n / 196, n / 14 % 14, n % 14]);
            let expected: Vec<Vec<Int>> =
                cube.filter(|&x| image(x) == target).map(|x| x.map(Int::from).to_vec()).collect();

            let ints = |numbers: &Vec<i64>| numbers.iter().map(|&number| Int::from(number)).collect();
            let matrix = Matrix::new(columns.iter().map(ints).collect(), rows, budget).unwrap();
            let (mut walk, mut found) = (Walk::new(ints(&target)), Vec::new());
            while walk.advance(&matrix, budget).unwrap() {
                found.push(walk.values().to_vec());
            }
            assert_eq!(found, expected, "{columns:?} {target:?}");
        }
    }
}

//! Several equations, by cutting a monoid with one constraint at a time.
//!
//! Unknowns with a coefficient 1 or -1 are eliminated first, and each leaves the inequality that it is not
//! negative. The unit vectors of the other unknowns generate the first monoid.

mod cut;

use self::cut::Monoid;
use super::{Solution, System, Turn};
use crate::algebra::int::Int;
use crate::budget::{Budget, Limit, Limited};
use crate::engine::lattice::elimination::{Elimination, Goal};
use crate::engine::lattice::sparse::{self, Sparse};

pub(super) fn solve(system: &System, turn: Turn) -> Limited<Vec<Solution>> {
    let budget = turn.budget;
    let columns = sparse::transpose(system.rows.iter().cloned(), system.columns);
    let goal = Goal::UnitsFrom(system.atoms as u32);
    let (elimination, equations) = Elimination::run(columns, system.rows.len(), &Int::ZERO, goal, budget)?;
    let free = equations.len();
    let mut coefficients = elimination.lift((0..free as u32).map(sparse::unit).collect(), budget)?;
    for (column, entries) in coefficients.iter_mut().zip(equations) {
        column.extend(entries.into_iter().map(|(row, value)| (system.columns as u32 + row, value)));
    }
    let mut constraints =
        Constraints { coefficients, inequalities: system.columns, count: system.columns + system.rows.len() };
    let mut monoid = Monoid::free(free);
    while let Some((constraint, values)) = constraints.choose(&mut monoid, budget)? {
        monoid.cut(&values, constraint < constraints.inequalities, system, turn)?;
        constraints.forget(|other| other == constraint);
    }
    let to_sparse = |vector: &[(u32, u32)]| {
        vector
            .iter()
            .filter(|entry| (entry.0 as usize) < free)
            .map(|&(column, value)| (column, value.into()))
            .collect()
    };
    elimination.lift(monoid.generators().map(to_sparse).collect(), budget)
}

/// The linear forms that are still to be made non-negative or zero.
struct Constraints {
    /// For each free unknown, its coefficient in each constraint.
    coefficients: Vec<Sparse>,
    /// So many of the first constraints are inequalities.
    inequalities: usize,
    count: usize,
}

impl Constraints {
    /// Settles the constraints that take only one sign. Returns the cheapest other one, with its value on each
    /// generator.
    fn choose(&mut self, monoid: &mut Monoid, budget: &Budget) -> Limited<Option<(usize, Vec<i64>)>> {
        loop {
            let values = self.values(monoid, budget)?;
            let mut keep = vec![true; monoid.generators().len()];
            let mut is_settled = vec![true; self.count];
            let mut cheapest: Option<(Int, usize)> = None;
            for (constraint, values) in values.iter().enumerate() {
                let mut weights = [Int::ZERO, Int::ZERO];
                values
                    .iter()
                    .for_each(|(_, value)| weights[usize::from(value.is_negative())] += &value.abs());
                let cost = &weights[0] * &weights[1];
                if !cost.is_zero() {
                    is_settled[constraint] = false;
                    cheapest = cheapest.into_iter().chain([(cost, constraint)]).min();
                } else if constraint >= self.inequalities || weights[0].is_zero() {
                    values.iter().for_each(|entry| keep[entry.0 as usize] = false);
                }
            }
            self.forget(|constraint| is_settled[constraint]);
            if keep.contains(&false) {
                monoid.retain(&keep);
                continue;
            }
            let Some((_, constraint)) = cheapest else { return Ok(None) };
            let values = sparse::to_dense(&values[constraint], keep.len());
            let small = |value: &Int| value.to_i64().filter(|_| value.bits() < 32).ok_or(Limit::Size);
            return Ok(Some((constraint, values.iter().map(small).collect::<Limited<_>>()?)));
        }
    }

    /// For each constraint, its value on each generator.
    fn values(&self, monoid: &Monoid, budget: &Budget) -> Limited<Vec<Sparse>> {
        budget.spend(self.count)?;
        let mut values = vec![Sparse::new(); self.count];
        let mut entries = 0;
        for (generator, vector) in (0..).zip(monoid.generators()) {
            for &(column, times) in vector {
                let Some(coefficients) = self.coefficients.get(column as usize) else { break };
                budget.spend(1 + sparse::words(coefficients) / 2)?;
                for (constraint, coefficient) in coefficients {
                    let (values, term) = (&mut values[*constraint as usize], coefficient * &times.into());
                    match values.last_mut() {
                        Some((last, sum)) if *last == generator => *sum += &term,
                        _ => {
                            entries += 1;
                            values.push((generator, term));
                        }
                    }
                }
            }
            budget.hold(entries * size_of::<(u32, Int)>())?;
        }
        values.iter_mut().for_each(|values| values.retain(|entry| !entry.1.is_zero()));
        Ok(values)
    }

    fn forget(&mut self, is_settled: impl Fn(usize) -> bool) {
        self.coefficients.iter_mut().for_each(|column| column.retain(|entry| !is_settled(entry.0 as usize)));
    }
}

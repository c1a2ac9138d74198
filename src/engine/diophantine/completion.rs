//! Several equations, by cutting a monoid with one constraint at a time.
//!
//! Unknowns with a coefficient 1 or -1 are eliminated first, and each leaves the inequality that it is not
//! negative. The unit vectors of the other unknowns generate the first monoid.

mod cut;

use self::cut::{Cut, Monoid};
use super::{Found, Solution, System, Turn};
use crate::algebra::int::Int;
use crate::budget::{Budget, Limit, Limited};
use crate::engine::lattice::elimination::{Elimination, Goal};
use crate::engine::lattice::sparse::{self, Sparse};

/// So many generators are turned into solutions at a time.
const LIFT_BATCH: usize = 256;

pub(super) struct Completion {
    elimination: Elimination,
    /// The number of unknowns that the elimination left.
    free: usize,
    constraints: Constraints,
    monoid: Monoid,
    cut: Option<Cut>,
    /// The solutions so far, once every constraint is imposed.
    found: Option<Found>,
    /// A batch that a limit stops is lost, so the next is half as large.
    halvings: u32,
}

impl Completion {
    pub fn new(system: &System, budget: &Budget) -> Limited<Completion> {
        let columns = sparse::transpose(system.rows.iter().cloned(), system.columns);
        let goal = Goal::UnitsFrom(system.atoms as u32);
        let (elimination, equations) =
            Elimination::run(columns, system.rows.len(), &Int::ZERO, goal, budget)?;
        let free = equations.len();
        let mut coefficients = elimination.lift((0..free as u32).map(sparse::unit).collect(), budget)?;
        for (column, entries) in coefficients.iter_mut().zip(equations) {
            column.extend(entries.into_iter().map(|(row, value)| (system.columns as u32 + row, value)));
        }
        let count = system.columns + system.rows.len();
        let constraints =
            Constraints { coefficients, inequalities: system.columns, count, values: Values::default() };
        Ok(Completion {
            elimination,
            free,
            constraints,
            monoid: Monoid::free(free),
            cut: None,
            found: None,
            halvings: 0,
        })
    }

    pub fn bytes(&self) -> usize {
        self.monoid.bytes()
            + self.cut.as_ref().map_or(0, Cut::bytes)
            + self.found.as_ref().map_or(0, |found| found.bytes)
    }

    /// False once limits have left batches of one solution, since a limit loses even that.
    pub fn keeps_all_work(&self) -> bool {
        LIFT_BATCH >> self.halvings > 1
    }

    pub fn resume(&mut self, system: &System, turn: Turn) -> Limited<Vec<Solution>> {
        let found = loop {
            if let Some(found) = &mut self.found {
                break found;
            }
            if let Some(cut) = &mut self.cut {
                self.monoid = cut.resume(system, turn)?;
                self.cut = None;
            }
            match self.constraints.choose(&mut self.monoid, turn)? {
                Some((constraint, values)) => {
                    let keep_positive = constraint < self.constraints.inequalities;
                    self.cut = Some(Cut::new(std::mem::take(&mut self.monoid), values, keep_positive));
                    self.constraints.forget(|other| other == constraint);
                }
                None => self.found = Some(Found::default()),
            }
        };
        let to_sparse = |vector: &[(u32, u32)]| {
            let free = vector.iter().filter(|entry| (entry.0 as usize) < self.free);
            free.map(|&(column, value)| (column, value.into())).collect()
        };
        while found.solutions.len() < self.monoid.len() {
            let size = LIFT_BATCH >> self.halvings;
            let batch = self.monoid.generators_from(found.solutions.len()).take(size).map(to_sparse);
            let lifted = self.elimination.lift(batch.collect(), turn.budget);
            for solution in lifted.inspect_err(|_| self.halvings += u32::from(size > 1))? {
                found.add(solution);
            }
            turn.hold(found.bytes)?;
        }
        Ok(std::mem::take(&mut found.solutions))
    }
}

/// For each constraint, its value on each of the first generators.
#[derive(Default)]
struct Values {
    by_constraint: Vec<Sparse>,
    generators: usize,
    entries: usize,
}

/// The linear forms that are still to be made non-negative or zero.
struct Constraints {
    /// For each free unknown, its coefficient in each constraint.
    coefficients: Vec<Sparse>,
    /// So many of the first constraints are inequalities.
    inequalities: usize,
    count: usize,
    values: Values,
}

impl Constraints {
    /// Settles the constraints that take only one sign. Returns the cheapest other one, with its value on each
    /// generator.
    fn choose(&mut self, monoid: &mut Monoid, turn: Turn) -> Limited<Option<(usize, Vec<i64>)>> {
        loop {
            let values = self.values(monoid, turn)?;
            let mut keep = vec![true; monoid.len()];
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
    fn values(&mut self, monoid: &Monoid, turn: Turn) -> Limited<Vec<Sparse>> {
        let Values { by_constraint, generators, entries } = &mut self.values;
        let mut unpaid = self.count - by_constraint.len();
        by_constraint.resize(self.count, Sparse::new());
        for vector in monoid.generators_from(*generators) {
            let generator = *generators as u32;
            for &(column, times) in vector {
                let Some(coefficients) = self.coefficients.get(column as usize) else { break };
                unpaid += 1 + sparse::words(coefficients) / 2;
                for (constraint, coefficient) in coefficients {
                    let (values, term) =
                        (&mut by_constraint[*constraint as usize], coefficient * &times.into());
                    match values.last_mut() {
                        Some((last, sum)) if *last == generator => *sum += &term,
                        _ => {
                            *entries += 1;
                            values.push((generator, term));
                        }
                    }
                }
            }
            *generators += 1;
            turn.budget.spend(std::mem::take(&mut unpaid))?;
            turn.hold(*entries * size_of::<(u32, Int)>())?;
        }
        let mut values = std::mem::take(&mut self.values).by_constraint;
        values.iter_mut().for_each(|values| values.retain(|entry| !entry.1.is_zero()));
        Ok(values)
    }

    fn forget(&mut self, is_settled: impl Fn(usize) -> bool) {
        self.coefficients.iter_mut().for_each(|column| column.retain(|entry| !is_settled(entry.0 as usize)));
    }
}

//! Lists the points of a cell in order.

use super::{Cell, Effort, Set, Variable};
use crate::algebra::int::Int;
use crate::budget::Limited;

/// The points of a cell whose variables are all at least 0, in lexicographic order.
pub(crate) struct Points {
    /// The variables, the most significant first, each with the cell's shadow on it and those before it.
    levels: Vec<(Variable, Set)>,
    current: Option<Vec<Int>>,
}

impl Points {
    /// `order` lists every variable of the cell, which is not empty.
    pub fn new(cell: Cell, order: &[Variable], effort: Effort) -> Limited<Points> {
        let mut levels = Vec::new();
        let (mut shadow, mut bytes) = (Set::from(cell), 0);
        for &variable in order.iter().rev() {
            let next = shadow.project(|other| other == variable, effort)?;
            bytes += shadow.bytes();
            effort.budget.hold(bytes)?;
            levels.push((variable, std::mem::replace(&mut shadow, next)));
        }
        levels.reverse();
        let mut points = Points { levels, current: None };
        let size = order.iter().max().map_or(0, |&last| last as usize + 1);
        points.current = points.settle(vec![Int::ZERO; size], 0, Int::ZERO, effort)?;
        Ok(points)
    }

    /// The point reached, indexed by variable. `None` once all were listed.
    pub fn current(&self) -> Option<&[Int]> {
        self.current.as_deref()
    }

    pub fn advance(&mut self, effort: Effort) -> Limited<()> {
        let Some(point) = &self.current else { return Ok(()) };
        for (level, (variable, _)) in self.levels.iter().enumerate().rev() {
            let from = &point[*variable as usize] + &Int::ONE;
            if let Some(next) = self.settle(point.clone(), level, from, effort)? {
                self.current = Some(next);
                return Ok(());
            }
        }
        self.current = None;
        Ok(())
    }

    /// The first point that agrees with `point` before `level` and is at least `from` there.
    fn settle(
        &self,
        mut point: Vec<Int>,
        level: usize,
        mut from: Int,
        effort: Effort,
    ) -> Limited<Option<Vec<Int>>> {
        for (variable, shadow) in &self.levels[level..] {
            let mut values = Vec::new();
            for cell in shadow.cells() {
                effort.spend(cell.constraints().len())?;
                if let Some(value) = cell.least_value(*variable, &point, Some(&from), effort)? {
                    point[*variable as usize] = value.clone();
                    values.extend(cell.contains(&point).then_some(value));
                }
            }
            let Some(least) = values.into_iter().min() else { return Ok(None) };
            point[*variable as usize] = least;
            from = Int::ZERO;
        }
        Ok(Some(point))
    }
}

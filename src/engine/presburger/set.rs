//! Unions of cells, with the Boolean operations, projection and simplification.

use super::{Cell, Constraint, Effort, Linear, Variable};
use crate::budget::Limited;

/// A union of cells, none of them empty. They may overlap.
#[derive(Clone, Debug, Default)]
pub(crate) struct Set {
    cells: Vec<Cell>,
    bytes: usize,
}

impl From<Cell> for Set {
    /// The cell must not be empty.
    fn from(cell: Cell) -> Set {
        Set { bytes: cell.bytes(), cells: vec![cell] }
    }
}

impl IntoIterator for Set {
    type Item = Cell;
    type IntoIter = std::vec::IntoIter<Cell>;

    fn into_iter(self) -> Self::IntoIter {
        self.cells.into_iter()
    }
}

impl Set {
    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }

    pub fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Adds cells, which must not be empty.
    pub fn extend(&mut self, cells: impl IntoIterator<Item = Cell>, effort: Effort) -> Limited<()> {
        for cell in cells {
            self.bytes += cell.bytes();
            self.cells.push(cell);
            effort.spend(1)?;
        }
        effort.budget.hold(self.bytes.saturating_mul(2))
    }

    pub fn intersection(&self, other: &Set, effort: Effort) -> Limited<Set> {
        let mut common = Set::default();
        for cell in &self.cells {
            for part in &other.cells {
                common.extend(cell.meet(part.constraints().iter().cloned(), effort)?, effort)?;
            }
        }
        Ok(common)
    }

    /// The points outside all of `removed`. The pieces of one cell do not overlap.
    pub fn without(mut self, removed: &[Cell], effort: Effort) -> Limited<Set> {
        for hole in removed {
            for cell in std::mem::take(&mut self) {
                if cell.meet(hole.constraints().iter().cloned(), effort)?.is_none() {
                    self.extend([cell], effort)?;
                    continue;
                }
                let mut inside = cell;
                for constraint in hole.constraints() {
                    if inside.constraints().contains(constraint) {
                        continue;
                    }
                    let before = self.cells.len();
                    for negation in constraint.negations() {
                        self.extend(inside.meet([negation], effort)?, effort)?;
                    }
                    if self.cells.len() > before {
                        inside = inside.with([constraint.clone()], effort)?.unwrap_or(inside);
                    }
                }
            }
        }
        Ok(self)
    }

    /// The same points in cells that do not overlap.
    pub fn disjoint(&self, effort: Effort) -> Limited<Set> {
        let mut pieces = Set::default();
        for (index, cell) in self.cells.iter().enumerate() {
            pieces.extend(Set::from(cell.clone()).without(&self.cells[..index], effort)?, effort)?;
        }
        Ok(pieces)
    }

    /// The points that lie in the set for some values of the `hidden` variables.
    pub fn project(&self, hidden: impl Fn(Variable) -> bool, effort: Effort) -> Limited<Set> {
        let mut shadow = Set::default();
        for cell in &self.cells {
            let mut parts = cell.eliminate(&hidden, effort)?;
            // The shadow of a cell is not empty, so a single part is not.
            if parts.len() == 1 {
                shadow.extend(parts, effort)?;
                continue;
            }
            parts.sort_unstable();
            parts.dedup();
            for part in parts {
                shadow.extend(part.sample(effort)?.map(|_| part), effort)?;
            }
        }
        Ok(shadow)
    }

    /// The points where `objective` is least among those that differ only in the variables from `first` on.
    pub fn minimise(self, objective: &Linear, first: Variable, effort: Effort) -> Limited<Set> {
        if objective.variables().all(|variable| variable < first) {
            return Ok(self);
        }
        let used = self.cells.iter().flat_map(Cell::variables).chain(objective.variables());
        let bound = used.max().unwrap_or(first) + 1;
        let below = Constraint::positive(&Linear::variable(bound) - objective);
        let mut beaten = Set::default();
        for cell in &self.cells {
            beaten.extend(cell.with([below.clone()], effort)?, effort)?;
        }
        let mut worse = Vec::new();
        for cell in beaten.project(|variable| (first..bound).contains(&variable), effort)? {
            worse.extend(Cell::new(
                cell.substituted(|variable| (variable == bound).then(|| objective.clone())),
                effort,
            )?);
        }
        self.without(&worse, effort)
    }

    /// The same points, with two cells joined wherever their own constraints can describe the union.
    pub fn coalesced(self, effort: Effort) -> Limited<Set> {
        let mut kept: Vec<Cell> = Vec::new();
        for mut cell in self {
            let mut index = kept.len();
            while index > 0 {
                index -= 1;
                if let Some(union) = join(&kept[index], &cell, effort)? {
                    kept.remove(index);
                    (cell, index) = (union, kept.len());
                }
            }
            kept.push(cell);
        }
        let mut set = Set::default();
        set.extend(kept, effort)?;
        Ok(set)
    }

    /// The same points in few cells with few constraints.
    pub fn simplified(self, effort: Effort) -> Limited<Set> {
        let mut lean = Set::default();
        for cell in self.coalesced(effort)? {
            lean.extend(
                [cell.with_equations(effort)?.without_redundancy(&Cell::default(), effort)?],
                effort,
            )?;
        }
        Ok(lean)
    }
}

/// The union of two cells, if it is the cell of those constraints of each that the other meets.
fn join(a: &Cell, b: &Cell, effort: Effort) -> Limited<Option<Cell>> {
    let mut shared = Vec::new();
    for (own, other) in [(a, b), (b, a)] {
        let mut covers_other = true;
        for constraint in own.constraints().iter().flat_map(Constraint::halves) {
            if other.implies(&constraint, effort)? {
                shared.push(constraint);
            } else {
                covers_other = false;
            }
        }
        if covers_other {
            return Ok(Some(own.clone()));
        }
    }
    let Some(hull) = Cell::new(shared, effort)? else { return Ok(None) };
    for outside_a in a.constraints().iter().flat_map(Constraint::negations) {
        let Some(rest) = hull.meet([outside_a], effort)? else { continue };
        for constraint in b.constraints() {
            if !rest.implies(constraint, effort)? {
                return Ok(None);
            }
        }
    }
    Ok(Some(hull))
}

//! Few unknowns with coefficients of any size.
//!
//! The vectors above no known solution form a union of boxes at the origin. A box that holds a solution holds a
//! new minimal one, and integer programming finds it at a cost that grows only with the numbers' length.

mod point;
mod simplex;

use std::collections::VecDeque;

use super::{Solution, System, Turn};
use crate::algebra::int::Int;
use crate::algebra::vector::{Vector, tidy};
use crate::budget::{Limit, Limited};
use crate::engine::lattice::lll::Basis;
use crate::engine::lattice::{Lattice, sparse, to_vector};
use crate::engine::span::Span;

/// The most dimensions that the solutions without atoms may span.
const MAX_DIMENSION: usize = 16;

/// The most solutions for one set of atoms. Each is costly, and boxes multiply with them.
const MAX_SOLUTIONS: usize = 20_000;

/// With values longer than [`LONG_BITS`], an answer that has more solutions is likely to be astronomical.
const MAX_LONG_SOLUTIONS: usize = 500;
const LONG_BITS: u64 = 24;

/// The values of the variables, and last their sum.
type Point = Vec<Int>;

pub(super) fn solve(system: &System, turn: Turn) -> Limited<Vec<Solution>> {
    let (budget, variables) = (turn.budget, system.columns - system.atoms);
    if variables > system.rows.len() + MAX_DIMENSION {
        return Err(Limit::Size);
    }
    let to_point = |vector: Vector| {
        let mut point = vec![Int::ZERO; variables + 1];
        for entry in vector {
            point[variables] += &entry.coefficient;
            point[entry.index as usize] = entry.coefficient;
        }
        point
    };
    let columns = sparse::transpose(system.rows.iter().cloned(), system.columns);
    let mut atoms: Vec<Vector> = columns.into_iter().map(to_vector).collect();
    let mut lattice = Lattice::new(atoms.split_off(system.atoms), Int::ZERO);
    let basis: Basis = lattice.kernel(budget)?.into_iter().map(to_point).collect();
    if basis.len() > MAX_DIMENSION {
        return Err(Limit::Size);
    }
    let whole = vec![bound(system, turn)?; variables + 1];
    // Sets of atoms come by rising size, so whatever could lie below a solution is known before it.
    let mut sets = VecDeque::from([Vec::<u32>::new()]);
    let mut found: Vec<(Vec<u32>, Point)> = Vec::new();
    while let Some(set) = sets.pop_front() {
        turn.spend(1 + found.len() / 4)?;
        budget.hold(
            sets.len() * (32 + 4 * set.len()) + found.len() * (64 + 8 * whole[0].words()) * whole.len(),
        )?;
        let mut boxes = Boxes { open: vec![whole.clone()], empty: Vec::new() };
        for (_, point) in found.iter().filter(|(atoms, _)| atoms.iter().all(|atom| set.contains(atom))) {
            boxes.exclude(point, turn)?;
        }
        if boxes.open.is_empty() {
            continue;
        }
        let mut sum: Vector = set.iter().flat_map(|&atom| &atoms[atom as usize]).cloned().collect();
        tidy(&mut sum);
        if let Some(opposite) = lattice.express(&sum, budget)? {
            let origin: Point = to_point(opposite).into_iter().map(|value| -value).collect();
            let coset = Coset { origin, basis: &basis, least_sum: i64::from(set.is_empty()).into(), turn };
            found.extend(coset.minimal_points(boxes)?.into_iter().map(|point| (set.clone(), point)));
        }
        let next: Vec<u32> = set
            .last()
            .map_or_else(|| (0..system.atoms as u32).collect(), |&last| system.partners(last).collect());
        turn.spend(next.len() * (1 + set.len()))?;
        let fitting =
            next.into_iter().filter(|&atom| set.iter().all(|&other| system.are_compatible(other, atom)));
        sets.extend(fitting.map(|atom| [&set[..], &[atom]].concat()));
    }
    let to_solution = |(set, point): (Vec<u32>, Point)| {
        let values =
            (system.atoms as u32..system.columns as u32).zip(point).filter(|entry| !entry.1.is_zero());
        set.into_iter().map(|atom| (atom, Int::ONE)).chain(values).collect()
    };
    Ok(found.into_iter().map(to_solution).collect())
}

/// No minimal solution has a greater sum: it lies below a sum of at most `columns` extreme rays, whose entries
/// are minors of the matrix.
fn bound(system: &System, turn: Turn) -> Limited<Int> {
    let mut bound = Int::from(system.columns) * Int::from(system.columns);
    for row in &system.rows {
        turn.spend(sparse::words(row) * bound.words())?;
        bound *= &row.iter().fold(Int::ONE, |sum, entry| sum + entry.1.abs());
    }
    Ok(bound)
}

fn is_below(a: &Point, b: &Point) -> bool {
    a.iter().zip(b).all(|(a, b)| a <= b)
}

/// Boxes at the origin, each given by its far corner.
struct Boxes {
    open: Vec<Point>,
    /// Those known to hold no solution.
    empty: Vec<Point>,
}

impl Boxes {
    /// Removes everything at or above a point.
    fn exclude(&mut self, point: &Point, turn: Turn) -> Limited<()> {
        turn.spend(self.open.len())?;
        let holding: Vec<Point> = self.open.extract_if(.., |corner| is_below(point, corner)).collect();
        for (place, value) in
            point[..point.len() - 1].iter().enumerate().filter(|(_, value)| !value.is_zero())
        {
            for corner in &holding {
                let count = self.open.len() + self.empty.len();
                turn.spend(count + point.len())?;
                turn.budget.hold(count * point.len() * (64 + 8 * value.words()))?;
                let mut corner = corner.clone();
                corner[place] = value - &Int::ONE;
                if !self.open.iter().chain(&self.empty).any(|other| is_below(&corner, other)) {
                    self.open.retain(|other| !is_below(other, &corner));
                    self.open.push(corner);
                }
            }
        }
        Ok(())
    }
}

/// The integer solutions for one set of atoms.
struct Coset<'a> {
    origin: Point,
    basis: &'a Basis,
    least_sum: Int,
    turn: Turn<'a>,
}

impl Coset<'_> {
    fn minimal_points(&self, mut boxes: Boxes) -> Limited<Vec<Point>> {
        let (mut points, mut long) = (Vec::new(), 0);
        while let Some(corner) = boxes.open.last() {
            let Some(point) = self.find(corner, &corner[corner.len() - 1])? else {
                boxes.empty.extend(boxes.open.pop());
                continue;
            };
            let point = self.minimise(point)?;
            long += usize::from(point[point.len() - 1].bits() > LONG_BITS);
            if points.len() == MAX_SOLUTIONS || long > MAX_LONG_SOLUTIONS {
                return Err(Limit::Size);
            }
            boxes.exclude(&point, self.turn)?;
            points.push(point);
        }
        Ok(points)
    }

    /// A solution below a corner with at most the given sum.
    fn find(&self, corner: &Point, sum: &Int) -> Limited<Option<Point>> {
        let mut bounds: Vec<[Int; 2]> = corner.iter().map(|most| [Int::ZERO, most.clone()]).collect();
        bounds[corner.len() - 1] = [self.least_sum.clone(), sum.clone()];
        point::find(self.origin.clone(), self.basis.clone(), &bounds, self.turn)
    }

    /// A minimal solution below the given one, by bisection on the sum: first on its length, then on its value.
    fn minimise(&self, mut point: Point) -> Limited<Point> {
        let (last, mut least) = (point.len() - 1, self.least_sum.clone());
        while let Some(smaller) = self.find(&point, &(&point[last] - &Int::ONE))? {
            point = smaller;
            let middle = if point[last].bits() > least.bits() + 2 {
                Int::from(((&least + &Int::ONE) * &point[last]).big().sqrt())
            } else {
                (&least + &point[last]).div_euclid(&Int::from(2))
            };
            match self.find(&point, &middle)? {
                Some(smaller) => point = smaller,
                None => least = middle + Int::ONE,
            }
        }
        Ok(point)
    }
}

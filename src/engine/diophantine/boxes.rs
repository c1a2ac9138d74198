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

fn to_point(vector: Vector, variables: usize) -> Point {
    let mut point = vec![Int::ZERO; variables + 1];
    for entry in vector {
        point[variables] += &entry.coefficient;
        point[entry.index as usize] = entry.coefficient;
    }
    point
}

/// The state of the search. A limit loses at most one integer program.
pub(super) struct BoxSearch {
    atoms: Vec<Vector>,
    lattice: Lattice,
    basis: Basis,
    whole: Point,
    /// Sets of atoms come by rising size, so whatever could lie below a solution is known before it.
    sets: VecDeque<Vec<u32>>,
    found: Vec<(Vec<u32>, Point)>,
    /// The work on the first set: its boxes, and how many of the solutions they have been told of.
    boxes: Boxes,
    excluded: usize,
    coset: Option<Coset>,
}

impl BoxSearch {
    pub fn new(system: &System, turn: Turn) -> Limited<BoxSearch> {
        let variables = system.columns - system.atoms;
        if variables > system.rows.len() + MAX_DIMENSION {
            return Err(Limit::Size);
        }
        let columns = sparse::transpose(system.rows.iter().cloned(), system.columns);
        let mut atoms: Vec<Vector> = columns.into_iter().map(to_vector).collect();
        let mut lattice = Lattice::new(atoms.split_off(system.atoms), Int::ZERO);
        let basis: Basis =
            lattice.kernel(turn.budget)?.into_iter().map(|vector| to_point(vector, variables)).collect();
        if basis.len() > MAX_DIMENSION {
            return Err(Limit::Size);
        }
        let whole = vec![bound(system, turn)?; variables + 1];
        let (sets, boxes) = (VecDeque::from([Vec::new()]), Boxes::new(&whole));
        Ok(BoxSearch {
            atoms,
            lattice,
            basis,
            whole,
            sets,
            found: Vec::new(),
            boxes,
            excluded: 0,
            coset: None,
        })
    }

    pub fn bytes(&self) -> usize {
        let points = self.found.len() + self.boxes.open.len() + self.boxes.empty.len() + self.boxes.new.len();
        let set = 32 + 4 * self.sets.back().map_or(0, Vec::len);
        self.sets.len() * set + points * (64 + 8 * self.whole[0].words()) * self.whole.len()
    }

    pub fn resume(&mut self, system: &System, turn: Turn) -> Limited<Vec<Solution>> {
        while let Some(set) = self.sets.front().cloned() {
            let extends = self.solve_set(&set, turn)?;
            self.sets.pop_front();
            (self.boxes, self.excluded, self.coset) = (Boxes::new(&self.whole), 0, None);
            let next: Vec<u32> = match set.last() {
                _ if !extends => Vec::new(),
                Some(&last) => system.partners(last).collect(),
                None => (0..system.atoms as u32).collect(),
            };
            let fitting =
                next.iter().filter(|&&atom| set.iter().all(|&other| system.are_compatible(other, atom)));
            self.sets.extend(fitting.map(|&atom| [&set[..], &[atom]].concat()));
            turn.spend(1 + self.found.len() / 4 + next.len() * (1 + set.len()))?;
        }
        let to_solution = |(set, point): (Vec<u32>, Point)| {
            let values =
                (system.atoms as u32..system.columns as u32).zip(point).filter(|entry| !entry.1.is_zero());
            set.into_iter().map(|atom| (atom, Int::ONE)).chain(values).collect()
        };
        Ok(self.found.drain(..).map(to_solution).collect())
    }

    /// Finds the solutions with exactly these atoms, and says whether a larger set could have any.
    fn solve_set(&mut self, set: &[u32], turn: Turn) -> Limited<bool> {
        loop {
            turn.hold(self.bytes())?;
            if let Some(corner) = self.boxes.new.pop_front() {
                turn.spend(self.boxes.add(corner))?;
                continue;
            }
            if let Some((atoms, point)) = self.found.get(self.excluded) {
                self.excluded += 1;
                if atoms.iter().all(|atom| set.contains(atom)) {
                    turn.spend(self.boxes.exclude(point))?;
                }
                continue;
            }
            let Some(corner) = self.boxes.open.last() else { return Ok(self.coset.is_some()) };
            let Some(coset) = &mut self.coset else {
                let mut sum: Vector =
                    set.iter().flat_map(|&atom| &self.atoms[atom as usize]).cloned().collect();
                tidy(&mut sum);
                let Some(opposite) = self.lattice.express(&sum, turn.budget)? else { return Ok(true) };
                let origin =
                    to_point(opposite, self.whole.len() - 1).into_iter().map(|value| -value).collect();
                let least_sum = i64::from(set.is_empty()).into();
                self.coset = Some(Coset { origin, least_sum, descent: None, points: 0, long_points: 0 });
                continue;
            };
            match coset.minimal_point(corner, &self.basis, turn)? {
                Some(point) => self.found.push((set.to_vec(), point)),
                None => self.boxes.empty.extend(self.boxes.open.pop()),
            }
        }
    }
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
    /// Those not yet compared with the others.
    new: VecDeque<Point>,
}

impl Boxes {
    fn new(whole: &Point) -> Boxes {
        Boxes { open: vec![whole.clone()], empty: Vec::new(), new: VecDeque::new() }
    }

    /// Removes everything at or above a point. Returns the steps that this took.
    fn exclude(&mut self, point: &Point) -> usize {
        let steps = self.open.len();
        let holding: Vec<Point> = self.open.extract_if(.., |corner| is_below(point, corner)).collect();
        for (place, value) in
            point[..point.len() - 1].iter().enumerate().filter(|(_, value)| !value.is_zero())
        {
            for mut corner in holding.iter().cloned() {
                corner[place] = value - &Int::ONE;
                self.new.push_back(corner);
            }
        }
        steps
    }

    /// Returns the steps that this took.
    fn add(&mut self, corner: Point) -> usize {
        let steps = self.open.len() + self.empty.len() + corner.len();
        if !self.open.iter().chain(&self.empty).any(|other| is_below(&corner, other)) {
            self.open.retain(|other| !is_below(other, &corner));
            self.open.push(corner);
        }
        steps
    }
}

/// The integer solutions for one set of atoms.
struct Coset {
    origin: Point,
    least_sum: Int,
    descent: Option<Descent>,
    points: usize,
    long_points: usize,
}

/// A solution on its way down to a minimal one.
struct Descent {
    point: Point,
    /// No solution below it has a smaller sum.
    least: Int,
    /// Whether to halve the sum next, rather than test for minimality.
    bisects: bool,
}

impl Coset {
    /// A minimal solution below a corner, by bisection on the sum: first on its length, then on its value.
    fn minimal_point(&mut self, corner: &Point, basis: &Basis, turn: Turn) -> Limited<Option<Point>> {
        let last = corner.len() - 1;
        let find = |corner: &Point, sum: &Int| {
            let mut bounds: Vec<[Int; 2]> = corner.iter().map(|most| [Int::ZERO, most.clone()]).collect();
            bounds[last] = [self.least_sum.clone(), sum.clone()];
            point::find(self.origin.clone(), basis.clone(), &bounds, turn)
        };
        let Descent { point, least, bisects } = match &mut self.descent {
            Some(descent) => descent,
            none => {
                let Some(point) = find(corner, &corner[last])? else { return Ok(None) };
                none.insert(Descent { point, least: self.least_sum.clone(), bisects: false })
            }
        };
        loop {
            let sum = match bisects {
                false => &point[last] - &Int::ONE,
                true if point[last].bits() > least.bits() + 2 => {
                    Int::from(((&*least + &Int::ONE) * &point[last]).big().sqrt())
                }
                true => (&*least + &point[last]).div_euclid(&Int::from(2)),
            };
            match find(point, &sum)? {
                Some(smaller) => *point = smaller,
                None if *bisects => *least = sum + Int::ONE,
                None => break,
            }
            *bisects = !*bisects;
        }
        self.points += 1;
        self.long_points += usize::from(point[last].bits() > LONG_BITS);
        if self.points > MAX_SOLUTIONS || self.long_points > MAX_LONG_SOLUTIONS {
            return Err(Limit::Size);
        }
        Ok(self.descent.take().map(|descent| descent.point))
    }
}

//! A basis of all pairs `(A*x, x)` with `x` ordered below, which gives solutions and the kernel.

use std::cmp::min_by_key;
use std::collections::BTreeMap;
use std::collections::btree_map::Entry::{Occupied, Vacant};
use std::sync::Arc;

use super::basis::Basis;
use super::cramer::Cramer;
use super::prune::{Effort, size};
use super::reducer::Remainder;
use super::scalars::Scalars;
use super::slice::Slice;
use super::word::{Word, degree, moved, scaled, unit};
use crate::algebra::int::Int;
use crate::algebra::vector::Vector;
use crate::budget::{Budget, Limited};

/// A solution whose coefficients have at most so many bits is not shortened.
pub(super) const SMALL_BITS: u64 = 2;
/// The most dimensions of the kernel that shorten a solution or a missing generator.
const WIDE_SLICE: usize = 128;
/// The most dimensions of the kernel that are searched for better generators than those at hand.
const NARROW_SLICE: usize = 24;
/// The steps after which the first stage ends.
const FIRST_STAGE: u64 = 1 << 17;
/// After so many steps, any solution is taken.
const PATIENCE: u64 = 1 << 24;

/// The basis after some degrees of completion.
struct Stage<W: Word> {
    basis: Basis<W>,
    /// The steps that it took in all.
    steps: u64,
    /// By degree.
    slices: BTreeMap<u64, Slice>,
}

/// Completion goes in stages of doubling work, and a target is solved by the first stage that can. So an easy
/// target of a hard system is quick, and its solution is the same however far completion has gone.
pub(super) struct Graph<W: Word> {
    ring: Arc<Scalars<W>>,
    rows: u32,
    width: u32,
    pub cramer: Option<Cramer>,
    /// At least one.
    stages: Vec<Stage<W>>,
}

impl<W: Word> Graph<W> {
    pub fn new(ring: Arc<Scalars<W>>, rows: u32, columns: &[Vector], budget: &Budget) -> Limited<Self> {
        let (width, degrees) = (columns.len() as u32, columns.iter().map(|column| degree(column)).collect());
        let mut basis = Basis::with_cofactors(&ring.alphabet, rows, degrees);
        ring.extend(&mut basis, rows + width, budget)?;
        for (column, position) in columns.iter().zip(rows..) {
            basis.add(&[&column[..], &[unit(position)]].concat(), budget)?;
        }
        // Completion would find these solutions too, but later and with larger coefficients.
        let mut cramer = Cramer::new::<W>(columns, rows, budget)?;
        for vector in cramer.iter_mut().flat_map(|cramer| &mut cramer.vectors) {
            ring.simplify(vector, budget)?;
            basis.add(&moved(vector, |column| column + rows), budget)?;
        }
        let steps = basis.advance(FIRST_STAGE, budget)?;
        Ok(Graph { ring, rows, width, cramer, stages: vec![Stage { basis, steps, slices: BTreeMap::new() }] })
    }

    pub fn bytes(&self) -> usize {
        let slices = self.stages.iter().flat_map(|stage| stage.slices.values().map(Slice::bytes));
        self.stages.iter().map(|stage| stage.basis.bytes()).chain(slices).sum()
    }

    /// Whether the first stage is the last.
    pub fn is_easy(&self) -> bool {
        self.stages[0].basis.is_complete()
    }

    pub fn cramer_vectors(&self) -> Vec<Vector> {
        self.cramer.as_ref().map_or(Vec::new(), |cramer| cramer.vectors.clone())
    }

    /// Adds a stage, unless the last one is complete.
    fn grow(&mut self, budget: &Budget) -> Limited<bool> {
        let last = &self.stages[self.stages.len() - 1];
        if last.basis.is_complete() {
            return Ok(false);
        }
        budget.hold(self.bytes() + last.basis.bytes())?;
        let mut basis = last.basis.clone();
        let steps = last.steps + basis.advance(last.steps, budget)?;
        self.stages.push(Stage { basis, steps, slices: BTreeMap::new() });
        Ok(true)
    }

    /// A small solution, if there is any.
    pub fn express(&mut self, target: &Vector, budget: &Budget) -> Limited<Option<Vector>> {
        let mut number = 0;
        while number < self.stages.len() || self.grow(budget)? {
            let Stage { basis, steps, .. } = &mut self.stages[number];
            let row = basis.reducer.row(target, budget)?;
            let row = basis.reducer.reduce(&row, Remainder::Nearest, budget)?;
            if row.first().is_none_or(|term| basis.reducer.places.position(term.0) >= self.rows) {
                // Beyond the degree that completion has reached, the kernel is not there to reduce a solution.
                let is_reduced = basis.next_sugar().is_none_or(|next| basis.sugar(&row) < next);
                let solution = scaled(&basis.reducer.vector(&row), &Int::MINUS_ONE);
                let solution = moved(&solution, |position| position - self.rows);
                if is_reduced || size(&solution) <= size(target) || *steps > PATIENCE {
                    return self.shorten(solution, number, budget).map(Some);
                }
            }
            number += 1;
        }
        Ok(None)
    }

    fn shorten(&mut self, solution: Vector, stage: usize, budget: &Budget) -> Limited<Vector> {
        if !self.ring.modulus.is_zero() || solution.iter().all(|entry| entry.coefficient.bits() <= SMALL_BITS)
        {
            return Ok(solution);
        }
        let (Stage { basis, slices, .. }, highest) = (&mut self.stages[stage], degree(&solution));
        let slice = match slices.entry(highest) {
            Occupied(known) => known.into_mut(),
            Vacant(new) => new.insert(Slice::new(basis, &self.ring, highest, WIDE_SLICE, budget)?),
        };
        let shorter = slice.shorten(&solution, budget)?;
        Ok(min_by_key(solution, shorter, |vector| size(vector)))
    }

    /// The Cramer vectors, and short vectors that span whatever they leave of the kernel's basis. Gives the
    /// steps that completion took as well.
    pub fn kernel(&mut self, budget: &Budget) -> Limited<(Vec<Vector>, u64)> {
        while self.grow(budget)? {}
        let (mut found, last) = (self.cramer_vectors(), self.stages.len() - 1);
        let Stage { basis, steps, .. } = &mut self.stages[last];
        let mut span = self.ring.span(self.width, &found, budget)?;
        let (mut effort, mut searched) = (Effort::new(4 * *steps), None);
        for index in basis.syzygies() {
            let element = moved(&basis.vector(index), |position| position - self.rows);
            if effort.proves(&mut span, &element, u64::MAX, budget)? {
                continue;
            }
            let (mut candidates, highest) = (Vec::new(), degree(&element));
            if self.ring.modulus.is_zero() && searched < Some(highest) && !effort.is_spent() {
                searched = Some(highest);
                candidates = Slice::new(basis, &self.ring, highest, WIDE_SLICE, budget)?.vectors();
                candidates.sort_by_cached_key(|vector| size(vector));
            }
            for candidate in candidates {
                // Without proofs, every short vector would be kept.
                if effort.is_spent() {
                    break;
                }
                if !effort.proves(&mut span, &candidate, u64::MAX, budget)? {
                    span.add(&candidate, budget)?;
                    found.push(candidate);
                }
            }
            if !effort.proves(&mut span, &element, u64::MAX, budget)? {
                span.add(&element, budget)?;
                found.push(element);
            }
        }
        Ok((found, *steps))
    }

    /// A few short kernel vectors of at most this degree, from the last stage.
    pub fn short_solutions(&mut self, degree: u64, budget: &Budget) -> Limited<Vec<Vector>> {
        let last = self.stages.len() - 1;
        Ok(Slice::new(&mut self.stages[last].basis, &self.ring, degree, NARROW_SLICE, budget)?.vectors())
    }
}

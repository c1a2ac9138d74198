//! A system with no unit entry that does not fall into parts.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry::{Occupied, Vacant};
use std::sync::Arc;

use super::basis::Basis;
use super::cramer::Cramer;
use super::prune::{Effort, prune, size};
use super::reducer::Remainder;
use super::scalars::Scalars;
use super::slice::Slice;
use super::word::{Word, bytes, degree, moved, scaled, unit};
use crate::algebra::int::Int;
use crate::algebra::vector::Vector;
use crate::budget::{Budget, Limited};

/// A solution whose coefficients have at most so many bits is not shortened.
const SMALL_BITS: u64 = 2;
/// The most dimensions of the kernel that shorten a solution or a missing generator.
const WIDE_SLICE: usize = 128;
/// The most dimensions of the kernel that are searched for better generators than those at hand.
const NARROW_SLICE: usize = 24;

pub(super) struct Block<W: Word> {
    ring: Arc<Scalars<W>>,
    rows: u32,
    columns: Vec<Vector>,
    /// A basis of the columns' span, which is far cheaper than one with cofactors.
    image: Option<Basis<W>>,
    graph: Option<Graph<W>>,
}

/// A basis of all pairs `(A*x, x)`, with `x` below. Its elements with `A*x = 0` are a basis of the kernel.
struct Graph<W: Word> {
    basis: Basis<W>,
    cramer: Option<Cramer>,
    /// The basis when it held only the relations and the Cramer vectors.
    seeded: Basis<W>,
    /// The steps that completion took, which set the effort spent on making answers small.
    steps: u64,
    slices: BTreeMap<u64, Slice>,
}

impl<W: Word> Block<W> {
    pub fn new(ring: Arc<Scalars<W>>, rows: u32, columns: Vec<Vector>) -> Self {
        Block { ring, rows, columns, image: None, graph: None }
    }

    pub fn bytes(&self) -> usize {
        let graph = |graph: &Graph<W>| {
            graph.basis.bytes()
                + graph.seeded.bytes()
                + graph.slices.values().map(Slice::bytes).sum::<usize>()
        };
        self.columns.iter().map(|column| bytes(column)).sum::<usize>()
            + self.image.as_ref().map_or(0, Basis::bytes)
            + self.graph.as_ref().map_or(0, graph)
    }

    pub fn contains(&mut self, target: &Vector, budget: &Budget) -> Limited<bool> {
        let image = match &mut self.image {
            Some(image) => image,
            empty => {
                let mut image = Basis::new(&self.ring.alphabet);
                self.ring.extend(&mut image, self.rows, budget)?;
                self.columns.iter().try_for_each(|column| image.add(column, budget))?;
                image.complete(budget)?;
                empty.insert(image)
            }
        };
        image.reduces_to_zero(target, budget)
    }

    /// A small solution for a target that the block contains.
    pub fn express(&mut self, target: &Vector, budget: &Budget) -> Limited<Vector> {
        let graph = Graph::of(&mut self.graph, &self.ring, self.rows, &self.columns, budget)?;
        let mut solution = graph.basis.reducer.remainder(target, Remainder::Nearest, budget)?;
        if self.ring.modulus.is_zero() && solution.iter().any(|entry| entry.coefficient.bits() > SMALL_BITS) {
            let slice = match graph.slices.entry(degree(&solution)) {
                Occupied(known) => known.into_mut(),
                Vacant(new) => {
                    let slice = Slice::new(&mut graph.basis, &self.ring, *new.key(), WIDE_SLICE, budget)?;
                    new.insert(slice)
                }
            };
            let shorter = slice.shorten(&solution, budget)?;
            solution = std::cmp::min_by_key(solution, shorter, |vector| size(vector));
        }
        Ok(moved(&scaled(&solution, &Int::MINUS_ONE), |position| position - self.rows))
    }

    pub fn kernel(&mut self, budget: &Budget) -> Limited<Vec<Vector>> {
        let (ring, rows, width) = (&*self.ring, self.rows, self.columns.len());
        if width == 1 && ring.relations().is_empty() {
            return Ok(Vec::new());
        }
        let graph = Graph::of(&mut self.graph, ring, rows, &self.columns, budget)?;
        let rank = graph.cramer.as_ref().map_or(rows as usize, |cramer| cramer.rank);
        let fewest = width.saturating_sub(rank).max(1);
        let lower = |vector: &Vector| moved(vector, |position| position - rows);
        let found: Vec<Vector> = graph.generators(ring, budget)?.iter().map(lower).collect();
        let mut best = prune(found, ring, width as u32, fewest, graph.steps, budget)?;
        let is_plain =
            best.len() <= fewest && best.iter().flatten().all(|entry| entry.coefficient.bits() <= SMALL_BITS);
        if ring.modulus.is_zero() && best.len() > 1 && !is_plain {
            let highest = best.iter().map(|vector| degree(vector)).max().unwrap_or(0);
            let slice = Slice::new(&mut graph.basis, ring, highest, NARROW_SLICE, budget)?;
            let mut pool = best.clone();
            pool.extend(slice.vectors().iter().map(lower));
            let other = prune(pool, ring, width as u32, fewest, graph.steps, budget)?;
            best =
                std::cmp::min_by_key(best, other, |set| set.iter().map(|vector| size(vector)).sum::<u64>());
        }
        Ok(best)
    }
}

impl<W: Word> Graph<W> {
    fn of<'a>(
        kept: &'a mut Option<Graph<W>>,
        ring: &Scalars<W>,
        rows: u32,
        columns: &[Vector],
        budget: &Budget,
    ) -> Limited<&'a mut Graph<W>> {
        if let Some(graph) = kept {
            return Ok(graph);
        }
        let start = budget.steps();
        let degrees = columns.iter().map(|column| degree(column)).collect();
        let mut basis = Basis::with_cofactors(&ring.alphabet, rows, degrees);
        ring.extend(&mut basis, rows + columns.len() as u32, budget)?;
        // Cofactors swell unless they are reduced by most of the kernel from the start.
        let mut cramer = Cramer::new::<W>(columns, rows, budget)?;
        for vector in cramer.iter_mut().flat_map(|cramer| &mut cramer.vectors) {
            *vector = moved(vector, |column| column + rows);
            ring.simplify(vector, budget)?;
            basis.add(vector, budget)?;
        }
        basis.complete(budget)?;
        let seeded = basis.clone();
        for (column, position) in columns.iter().zip(rows..) {
            basis.add(&[&column[..], &[unit(position)]].concat(), budget)?;
        }
        basis.complete(budget)?;
        Ok(kept.insert(Graph {
            basis,
            cramer,
            seeded,
            steps: budget.steps() - start,
            slices: BTreeMap::new(),
        }))
    }

    /// The Cramer vectors, and short vectors that span whatever they leave of the kernel's basis.
    fn generators(&mut self, ring: &Scalars<W>, budget: &Budget) -> Limited<Vec<Vector>> {
        let mut found = self.cramer.as_ref().map_or(Vec::new(), |cramer| cramer.vectors.clone());
        let (mut span, mut searched) = (self.seeded.clone(), None);
        let mut effort = Effort::new(4 * self.steps);
        for index in self.basis.syzygies() {
            let element = self.basis.reducer.vector(&self.basis.reducer.divisors[index].row);
            if span.reduces_to_zero(&element, budget)? {
                continue;
            }
            let mut candidates = Vec::new();
            if ring.modulus.is_zero() && searched < Some(degree(&element)) {
                searched = Some(degree(&element));
                candidates =
                    Slice::new(&mut self.basis, ring, degree(&element), WIDE_SLICE, budget)?.vectors();
                candidates.sort_by_cached_key(|vector| size(vector));
            }
            for candidate in candidates.into_iter().chain([element]) {
                if !span.reduces_to_zero(&candidate, budget)? {
                    span.add(&candidate, budget)?;
                    effort.complete(&mut span, u64::MAX, budget)?;
                    found.push(candidate);
                }
            }
        }
        Ok(found)
    }
}

//! A system with no unit entry that does not fall into parts.

use std::cmp::min_by_key;
use std::sync::Arc;

use super::basis::Basis;
use super::cramer::spans_kernel;
use super::graph::{Graph, SMALL_BITS};
use super::prune::{prune, size};
use super::scalars::Scalars;
use super::word::{Word, bytes, degree};
use crate::algebra::vector::Vector;
use crate::budget::{Budget, Limited};

pub(super) struct Block<W: Word> {
    ring: Arc<Scalars<W>>,
    rows: u32,
    columns: Vec<Vector>,
    /// A basis of the columns' span, completed as far as questions have needed. It has no cofactors, which
    /// makes it far cheaper than the graph.
    image: Option<Basis<W>>,
    graph: Option<Graph<W>>,
}

impl<W: Word> Block<W> {
    pub fn new(ring: Arc<Scalars<W>>, rows: u32, columns: Vec<Vector>) -> Self {
        Block { ring, rows, columns, image: None, graph: None }
    }

    pub fn bytes(&self) -> usize {
        self.columns.iter().map(|column| bytes(column)).sum::<usize>()
            + self.image.as_ref().map_or(0, Basis::bytes)
            + self.graph.as_ref().map_or(0, Graph::bytes)
    }

    /// Whether the image's basis passes a test that, once passed, stays so as completion goes on.
    fn image_passes(
        &mut self,
        mut test: impl FnMut(&mut Basis<W>, &[Vector]) -> Limited<bool>,
        budget: &Budget,
    ) -> Limited<bool> {
        let mut steps = 4096;
        loop {
            if let Some(image) = &mut self.image {
                let passes = test(image, &self.columns)?;
                if passes || image.is_complete() {
                    return Ok(passes);
                }
            }
            let mut image = match self.image.take() {
                Some(image) => image,
                None => self.ring.span(self.rows, &self.columns, budget)?,
            };
            image.advance(steps, budget)?;
            self.image = Some(image);
            steps *= 2;
        }
    }

    pub fn contains(&mut self, target: &Vector, budget: &Budget) -> Limited<bool> {
        self.image_passes(|image, _| image.reduces_to_zero(target, budget), budget)
    }

    fn graph(&mut self, budget: &Budget) -> Limited<&mut Graph<W>> {
        Ok(match &mut self.graph {
            Some(graph) => graph,
            empty => empty.insert(Graph::new(Arc::clone(&self.ring), self.rows, &self.columns, budget)?),
        })
    }

    pub fn express(&mut self, target: &Vector, budget: &Budget) -> Limited<Option<Vector>> {
        self.graph(budget)?.express(target, budget)
    }

    pub fn kernel(&mut self, budget: &Budget) -> Limited<Vec<Vector>> {
        let (ring, rows, width) = (Arc::clone(&self.ring), self.rows as usize, self.columns.len());
        let is_domain = ring.relations().is_empty();
        if width == 1 && is_domain {
            return Ok(Vec::new());
        }
        let graph = self.graph(budget)?;
        let rank = graph.cramer.as_ref().map(|cramer| cramer.rank);
        if rank == Some(width) && is_domain {
            return Ok(Vec::new());
        }
        let fewest = width.saturating_sub(rank.unwrap_or(rows)).max(1);
        let prune = |vectors, steps| prune(vectors, &ring, width as u32, fewest, steps, budget);
        if !graph.is_easy()
            && is_domain
            && rank == Some(rows)
            && self.image_passes(|image, columns| spans_kernel(image, rows, columns, budget), budget)?
        {
            return prune(self.graph(budget)?.cramer_vectors(), 1 << 17);
        }
        let graph = self.graph(budget)?;
        let (generators, steps) = graph.kernel(budget)?;
        let best = prune(generators, steps)?;
        let is_small = best.iter().flatten().all(|entry| entry.coefficient.bits() <= SMALL_BITS);
        if best.len() < 2 || best.len() <= fewest && is_small || !ring.modulus.is_zero() {
            return Ok(best);
        }
        let highest = best.iter().map(|vector| degree(vector)).max().unwrap_or(0);
        let other = prune([best.clone(), graph.short_solutions(highest, budget)?].concat(), steps)?;
        Ok(min_by_key(best, other, |set| set.iter().map(|vector| size(vector)).sum::<u64>()))
    }
}

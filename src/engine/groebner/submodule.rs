//! A growing submodule of a free module, with unique remainders modulo it.

use std::sync::Arc;

use super::basis::Basis;
use super::reducer::Remainder;
use super::scalars::Scalars;
use super::word::{Word, moved};
use crate::algebra::vector::Vector;
use crate::budget::{Budget, Limited};

/// The right module that some vectors span. After a limit in `add` or `complete`, it must be dropped.
#[derive(Clone)]
pub(crate) struct Submodule<W: Word> {
    ring: Arc<Scalars<W>>,
    basis: Basis<W>,
    /// The basis has the ring's relations at so many positions.
    positions: u32,
}

impl<W: Word> Submodule<W> {
    pub fn new(ring: Arc<Scalars<W>>) -> Self {
        Submodule { basis: Basis::new(&ring.alphabet), ring, positions: 0 }
    }

    /// Adds a generator, which takes effect on completion.
    pub fn add(&mut self, vector: &Vector, budget: &Budget) -> Limited<()> {
        while vector.last().is_some_and(|last| last.index >= self.positions) {
            for relation in self.ring.relations() {
                self.basis.add(&moved(relation, |_| self.positions), budget)?;
            }
            self.positions += 1;
        }
        self.basis.add(vector, budget)
    }

    pub fn complete(&mut self, budget: &Budget) -> Limited<()> {
        let _span = tracing::debug_span!("submodule_basis", positions = self.positions).entered();
        self.basis.advance(u64::MAX, budget).map(drop)
    }

    /// After completion, two vectors have one remainder exactly if their difference is in the module.
    pub fn remainder(&mut self, vector: &Vector, budget: &Budget) -> Limited<Vector> {
        self.basis.reducer.remainder(vector, Remainder::Positive, budget)
    }
}

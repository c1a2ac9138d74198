//! Drops generators that the others are proved to span.

use super::basis::Basis;
use super::scalars::Scalars;
use super::word::{Word, degree, length};
use crate::algebra::vector::{Entry, Vector};
use crate::budget::{Budget, Limited};

/// The steps that optional work may always take.
const LEAST_EFFORT: u64 = 20_000;
/// By how much the degree of a proof may exceed that of the generator that it drops.
const SLACK: u64 = 2;

/// An allowance of steps for work that only makes an answer smaller.
pub(super) struct Effort(u64);

impl Effort {
    pub fn new(steps: u64) -> Effort {
        Effort(steps + LEAST_EFFORT)
    }

    /// Completes a basis up to some sugar, for as long as the allowance lasts.
    pub fn complete<W: Word>(&mut self, basis: &mut Basis<W>, sugar: u64, budget: &Budget) -> Limited<()> {
        let end = budget.steps() + self.0;
        while budget.steps() < end && basis.step(sugar, budget)? {}
        self.0 = end.saturating_sub(budget.steps());
        Ok(())
    }

    /// Whether a vector is proved to lie in the span of a basis, which is completed no further than that needs.
    fn proves<W: Word>(&mut self, basis: &mut Basis<W>, vector: &Vector, budget: &Budget) -> Limited<bool> {
        for slack in 0..=SLACK {
            self.complete(basis, degree(vector) + slack, budget)?;
            if basis.reduces_to_zero(vector, budget)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// About the length of a vector's text.
pub(super) fn size(vector: &[Entry]) -> u64 {
    vector.iter().map(|entry| 16 + 4 * length(&entry.word).min(64) + entry.coefficient.bits()).sum()
}

/// Some of the vectors that span as much as all of them, the smallest first. No set has under `fewest`.
pub(super) fn prune<W: Word>(
    mut vectors: Vec<Vector>,
    ring: &Scalars<W>,
    positions: u32,
    fewest: usize,
    steps: u64,
    budget: &Budget,
) -> Limited<Vec<Vector>> {
    for vector in &mut vectors {
        ring.simplify(vector, budget)?;
    }
    vectors.retain(|vector| !vector.is_empty());
    vectors.sort_by_cached_key(|vector| size(vector));
    if vectors.len() <= fewest {
        return Ok(vectors);
    }
    let mut nothing = Basis::new(&ring.alphabet);
    ring.extend(&mut nothing, positions, budget)?;
    let (mut span, mut kept, mut effort) = (nothing.clone(), Vec::new(), Effort::new(steps));
    for vector in vectors {
        if !effort.proves(&mut span, &vector, budget)? {
            span.add(&vector, budget)?;
            kept.push(vector);
        }
    }
    // A larger vector can make a smaller one needless too.
    let mut effort = Effort::new(steps);
    for doubtful in (0..kept.len().saturating_sub(1)).rev() {
        if kept.len() <= fewest || effort.0 == 0 {
            break;
        }
        let mut span = nothing.clone();
        for (_, other) in kept.iter().enumerate().filter(|(at, _)| *at != doubtful) {
            span.add(other, budget)?;
        }
        if effort.proves(&mut span, &kept[doubtful], budget)? {
            kept.remove(doubtful);
        }
    }
    Ok(kept)
}

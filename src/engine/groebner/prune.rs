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

    pub fn is_spent(&self) -> bool {
        self.0 == 0
    }

    /// Whether a vector is proved to lie in the span of a basis. That is completed no further than the proof
    /// needs, the allowance lasts, and the vector's degree and the slack add up to.
    pub fn proves<W: Word>(
        &mut self,
        basis: &mut Basis<W>,
        vector: &Vector,
        slack: u64,
        budget: &Budget,
    ) -> Limited<bool> {
        let (end, mut sugar) = (budget.steps() + self.0, degree(vector));
        let most = sugar.saturating_add(slack);
        loop {
            while budget.steps() < end && basis.step(sugar, budget)? {}
            let is_proved = basis.reduces_to_zero(vector, budget)?;
            self.0 = end.saturating_sub(budget.steps());
            match basis.next_sugar() {
                Some(next) if !is_proved && self.0 > 0 && next <= most => sugar = next,
                _ => return Ok(is_proved),
            }
        }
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
    let (mut span, mut kept, mut effort) =
        (ring.span(positions, [], budget)?, Vec::new(), Effort::new(steps));
    for vector in vectors {
        if !effort.proves(&mut span, &vector, SLACK, budget)? {
            span.add(&vector, budget)?;
            kept.push(vector);
        }
    }
    // A larger vector can make a smaller one needless too.
    let mut effort = Effort::new(steps);
    for doubtful in (0..kept.len().saturating_sub(1)).rev() {
        if kept.len() <= fewest || effort.is_spent() {
            break;
        }
        let mut span = ring.span(positions, kept[..doubtful].iter().chain(&kept[doubtful + 1..]), budget)?;
        if effort.proves(&mut span, &kept[doubtful], SLACK, budget)? {
            kept.remove(doubtful);
        }
    }
    Ok(kept)
}

//! Right ideals and right modules over Z<h, ...>, where a word divides those that it is a prefix of.
//!
//! Two leading words have a common right multiple only if one is a prefix of the other, so completion makes no
//! longer word and always ends. The completion itself is that of [`groebner`](super::groebner).

use std::cmp::Ordering;
use std::sync::Arc;

use super::groebner::pairs::Head;
use super::groebner::word::{Word, length};
use super::groebner::{Scalars, System};
use crate::algebra::int::Int;
use crate::algebra::vector::{Runs, Vector};
use crate::budget::{Limit, Limited};

/// The span of some columns over Z<h, ...> or (Z/m)<h, ...>.
pub(crate) type RightModule = System<RunWord>;

impl RightModule {
    /// A modulus of 0 means Z; any other is at least 2. No work is done until the first question.
    pub fn new(modulus: Int, columns: Vec<Vector>) -> RightModule {
        System::over(Arc::new(Scalars::residues((), modulus)), columns)
    }
}

/// A word kept as runs, so that a high power is small. The order is by length, then from the left, with letter 0
/// the greatest.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct RunWord {
    length: u64,
    runs: Runs,
}

impl Head for RunWord {
    fn lcm(&self, other: &Self) -> Option<Self> {
        let (short, long) = if self.length <= other.length { (self, other) } else { (other, self) };
        short.divides(long).then(|| long.clone())
    }

    fn divides(&self, multiple: &Self) -> bool {
        let Some((last, before)) = self.runs.split_last() else { return true };
        multiple.runs.get(before.len()).is_some_and(|run| run.0 == last.0 && run.1 >= last.1)
            && multiple.runs.starts_with(before)
    }

    fn is_coprime(&self, _: &Self) -> bool {
        false
    }

    fn degree(&self) -> u64 {
        self.length
    }
}

impl Word for RunWord {
    type Alphabet = ();

    const COMMUTES: bool = false;

    fn graded((): &()) -> Option<()> {
        None
    }

    fn from_runs(runs: &[(u32, u32)], (): &()) -> Self {
        RunWord { length: length(runs), runs: Runs::from_slice(runs) }
    }

    fn runs(&self) -> Runs {
        self.runs.clone()
    }

    fn compare(&self, other: &Self, (): &()) -> Ordering {
        self.length.cmp(&other.length).then_with(|| {
            let Some(at) = self.runs.iter().zip(&other.runs).position(|(a, b)| a != b) else {
                return Ordering::Equal;
            };
            let (own, others) = (self.runs[at], other.runs[at]);
            // The words are equally long, so the shorter run of one letter is followed by another letter.
            match own.1.cmp(&others.1) {
                Ordering::Less if own.0 == others.0 => others.0.cmp(&self.runs[at + 1].0),
                Ordering::Greater if own.0 == others.0 => other.runs[at + 1].0.cmp(&own.0),
                _ => others.0.cmp(&own.0),
            }
        })
    }

    fn times(&self, right: &Self) -> Limited<Self> {
        Ok(RunWord { length: self.length + right.length, runs: Self::join(&self.runs, &right.runs)? })
    }

    fn over(&self, divisor: &Self) -> Self {
        let mut runs = Runs::from_slice(&self.runs[divisor.runs.len().saturating_sub(1)..]);
        if let Some(last) = divisor.runs.last() {
            runs[0].1 -= last.1;
            runs.retain(|run| run.1 > 0);
        }
        RunWord { length: self.length - divisor.length, runs }
    }

    fn join(left: &[(u32, u32)], mut right: &[(u32, u32)]) -> Limited<Runs> {
        let mut product = Runs::from_slice(left);
        if let (Some(last), [first, rest @ ..]) = (product.last_mut(), right)
            && last.0 == first.0
        {
            last.1 = last.1.checked_add(first.1).ok_or(Limit::Size)?;
            right = rest;
        }
        product.extend_from_slice(right);
        Ok(product)
    }

    fn size(&self) -> usize {
        1 + self.runs.len()
    }
}

//! How promising an equation is: the lighter, the sooner its turn.

use super::strategy::Weighing;
use super::terms::Sides;
use crate::term::{Class, Store, TermId};

/// What a symbol weighs. The other weights are on this scale.
pub(super) const SYMBOL: u32 = 4;
/// A larger term is not walked, since as a tree it may be of any size.
const MAX_WALKED: u32 = 1 << 12;

pub(super) struct Scales {
    weighing: Weighing,
    /// By term: the last weighing that met it.
    met: Vec<u32>,
    stamp: u32,
    stack: Vec<(TermId, u64)>,
}

impl Scales {
    pub fn new(weighing: Weighing) -> Scales {
        Scales { weighing, met: Vec::new(), stamp: 0, stack: Vec::new() }
    }

    pub fn weigh(&mut self, store: &Store, sides: Sides, depth: u32) -> u32 {
        self.met.resize(self.met.len().max(store.len()), 0);
        let [left, right] = sides.map(|side| self.side(store, side));
        let Weighing { heavier_percent, depth: per_level, .. } = self.weighing;
        let share = u64::from(heavier_percent);
        let both = (left.max(right) * share + left.min(right) * (100 - share)) / 50;
        let levels = u64::from((depth + 1).ilog2() * per_level);
        (both + levels).min(u64::from(u32::MAX / 4)) as u32
    }

    fn side(&mut self, store: &Store, root: TermId) -> u64 {
        if store.size(root) > MAX_WALKED {
            return u64::from(store.size(root)) * u64::from(SYMBOL);
        }
        let Weighing { variable, new_variable, repeat, .. } = self.weighing;
        self.stamp = self.stamp.wrapping_add(1);
        self.stack.push((root, 1));
        let mut total = 0;
        while let Some((term, copies)) = self.stack.pop() {
            let (head, args) = (store.head(term), store.args(term));
            let is_new = std::mem::replace(&mut self.met[term.index()], self.stamp) != self.stamp;
            let (walked, repeats) = match repeat {
                Some(weight) if !args.is_empty() => {
                    (u64::from(is_new), (copies - u64::from(is_new)) * u64::from(weight))
                }
                _ => (copies, 0),
            };
            let mut arguments = 0;
            for arg in args.iter().filter(|_| walked > 0) {
                let count = arg.count.small().map_or(1 << 30, |count| u64::from(count.unsigned_abs()));
                self.stack.push((arg.term, (walked * count).min(1 << 20)));
                arguments += count;
            }
            total += repeats
                + match head.class() {
                    Class::Frozen => {
                        walked * u64::from(variable) + u64::from(is_new) * u64::from(new_variable)
                    }
                    Class::Ac => walked * u64::from(SYMBOL) * arguments.saturating_sub(1).min(1 << 20),
                    _ => walked * u64::from(SYMBOL),
                };
        }
        total
    }
}

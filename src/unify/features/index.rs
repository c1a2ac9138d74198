//! A tree over feature vectors, which finds the substitutions that may cover a given one, or that it may cover.
//!
//! A full leaf splits on the feature that halves it best. Each node has the features that all entries below it
//! share, so a lookup leaves out every branch that they refute.

use super::Features;
use crate::budget::{Budget, Limited};

/// A leaf splits at this size. If all its entries are alike, it tries again at each double.
const LEAF: usize = 16;

/// What a substitution demands of its instances, and what it lacks as one.
pub(crate) type Summary = [Features; 2];

#[derive(Clone, Copy)]
struct Feature {
    side: usize,
    word: usize,
    bit: u32,
}

impl Feature {
    fn branch(self, summary: &Summary) -> usize {
        (summary[self.side].words()[self.word] >> self.bit & 1) as usize
    }
}

struct Node {
    common: Summary,
    /// The feature that tells its two children apart, and the first of them.
    split: Option<(Feature, usize)>,
    entries: Vec<(Summary, usize)>,
}

/// An entry that a lookup has found. It holds until the next insertion.
#[derive(Clone, Copy)]
pub(super) struct Found {
    pub number: usize,
    leaf: usize,
}

/// Numbers filed under summaries.
#[derive(Default)]
pub(super) struct FeatureIndex {
    nodes: Vec<Node>,
    pending: Vec<usize>,
}

impl Node {
    fn empty() -> Node {
        Node { common: [Features::ALL; 2], split: None, entries: Vec::new() }
    }

    #[inline]
    fn note(&mut self, summary: &Summary) {
        self.common.iter_mut().zip(summary).for_each(|(common, own)| common.keep_common(own));
    }
}

impl FeatureIndex {
    pub fn clear(&mut self) {
        self.nodes.truncate(1);
        if let Some(root) = self.nodes.first_mut() {
            root.entries.clear();
            (root.common, root.split) = ([Features::ALL; 2], None);
        }
    }

    pub fn insert(&mut self, summary: &Summary, number: usize) {
        if self.nodes.is_empty() {
            self.nodes.push(Node::empty());
        }
        let mut at = 0;
        loop {
            self.nodes[at].note(summary);
            let Some((feature, children)) = self.nodes[at].split else { break };
            at = children + feature.branch(summary);
        }
        let entries = &mut self.nodes[at].entries;
        entries.push((*summary, number));
        if entries.len() >= LEAF
            && entries.len().is_power_of_two()
            && let Some(feature) = best_feature(&entries[entries.len() - LEAF..])
        {
            self.split(at, feature);
        }
    }

    fn split(&mut self, at: usize, feature: Feature) {
        let mut children = [Node::empty(), Node::empty()];
        for entry in std::mem::take(&mut self.nodes[at].entries) {
            let child = &mut children[feature.branch(&entry.0)];
            child.note(&entry.0);
            child.entries.push(entry);
        }
        self.nodes[at].split = Some((feature, self.nodes.len()));
        self.nodes.extend(children);
    }

    pub fn remove(&mut self, found: Found) {
        self.nodes[found.leaf].entries.retain(|entry| entry.1 != found.number);
    }

    /// Makes `found` the entries that may cover the substitution, the newest last.
    pub fn generals(&mut self, [_, lacks]: &Summary, budget: &Budget, found: &mut Vec<Found>) -> Limited<()> {
        self.look_up(|[demands, _]| demands.are_met(lacks), budget, found)
    }

    /// Makes `found` the entries that the substitution may cover, the newest last.
    pub fn specials(
        &mut self,
        [demands, _]: &Summary,
        budget: &Budget,
        found: &mut Vec<Found>,
    ) -> Limited<()> {
        self.look_up(|[_, lacks]| demands.are_met(lacks), budget, found)
    }

    #[inline(always)]
    fn look_up(
        &mut self,
        passes: impl Fn(&Summary) -> bool,
        budget: &Budget,
        found: &mut Vec<Found>,
    ) -> Limited<()> {
        let FeatureIndex { nodes, pending } = self;
        found.clear();
        pending.clear();
        pending.extend(nodes.first().map(|_| 0));
        while let Some(at) = pending.pop() {
            let Node { split, entries, .. } = &nodes[at];
            budget.spend(1 + entries.len() / 8)?;
            if let Some((_, first)) = *split {
                pending.extend((first..first + 2).filter(|&child| passes(&nodes[child].common)));
            }
            for (_, number) in entries.iter().filter(|entry| passes(&entry.0)) {
                found.push(Found { number: *number, leaf: at });
            }
        }
        found.sort_unstable_by_key(|found| found.number);
        Ok(())
    }
}

/// The feature that the number of entries nearest to half of them have, unless they are all alike.
fn best_feature(entries: &[(Summary, usize)]) -> Option<Feature> {
    let mut best = None;
    for (side, word) in (0..2).flat_map(|side| (0..Features::WORDS).map(move |word| (side, word))) {
        let words = entries.iter().map(|entry| entry.0[side].words()[word]);
        let mut varying =
            words.clone().fold(0, |any, own| any | own) & words.clone().fold(0, |any, own| any | !own);
        while varying != 0 {
            let bit = varying.trailing_zeros();
            varying &= varying - 1;
            let imbalance =
                (2 * words.clone().filter(|own| own >> bit & 1 != 0).count()).abs_diff(entries.len());
            if imbalance == 0 {
                return Some(Feature { side, word, bit });
            } else if best.is_none_or(|(least, _)| imbalance < least) {
                best = Some((imbalance, Feature { side, word, bit }));
            }
        }
    }
    best.map(|(_, feature)| feature)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lookups_find_what_a_scan_finds() {
        let (mut random, budget) = (fastrand::Rng::with_seed(1), Budget::unlimited());
        let (mut index, mut listed, mut found, mut hits) =
            (FeatureIndex::default(), Vec::new(), Vec::new(), 0);
        for number in 0..2000 {
            // Some runs of entries are alike, so that their leaves cannot split.
            let has = if number % 500 < 40 { 0x5555 } else { random.u64(..1 << 16) };
            let summary: Summary = [has, !has].map(|word| {
                let mut features = Features::default();
                (features.0[0][1], features.0[2][3]) = (word & 0xff, word & 0xff00);
                features
            });
            let scan = |passes: &dyn Fn(&Summary) -> bool| -> Vec<usize> {
                listed.iter().filter(|(old, _)| passes(old)).map(|&(_, number)| number).collect()
            };
            index.generals(&summary, &budget, &mut found).unwrap();
            assert!(found.iter().map(|found| found.number).eq(scan(&|old| old[0].are_met(&summary[1]))));
            index.specials(&summary, &budget, &mut found).unwrap();
            assert!(found.iter().map(|found| found.number).eq(scan(&|old| summary[0].are_met(&old[1]))));
            hits += found.len();
            if let Some(&gone) = found.first().filter(|_| number % 3 == 0) {
                index.remove(gone);
                listed.retain(|&(_, number)| number != gone.number);
            }
            index.insert(&summary, number);
            listed.push((summary, number));
        }
        assert!(hits > 5000 && index.nodes.len() > 100, "{hits} hits, {} nodes", index.nodes.len());
    }
}

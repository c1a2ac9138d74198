//! The work that waits: equations to consider, and pairs of active equations to overlap.
//!
//! Both go by weight, with a turn for the oldest now and then. A critical pair is kept as its parents and its
//! place, and is made again when its turn comes.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use super::derivation::LemmaId;
use super::overlap::Place;
use super::strategy::Tactics;
use super::system::{ActiveId, FacetId};

/// How an overlap came into the queue.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    Weighed,
    /// With a guess for its weight.
    Unweighed,
    /// Its place counts all unifiers, the dear ones too.
    Audit,
}

#[derive(Clone, Copy)]
pub(super) enum Candidate {
    /// An axiom or a definition.
    Lemma(LemmaId),
    /// An instance of an axiom, or an equation that was active until another rewrote it.
    Derived {
        lemma: LemmaId,
        depth: u32,
    },

    Overlap {
        from: FacetId,
        into: FacetId,
        place: Place,
        origin: Origin,
    },
    /// The instance of a solved equation in which its left atom is that of this summand on the right.
    Factor {
        lemma: LemmaId,
        other: u16,
    },
}

pub(super) enum Work {
    /// With the weight that it was chosen for, unless it was chosen for its age.
    Consider(Candidate, Option<u32>),
    /// An active equation, and some that are not younger.
    Overlap(ActiveId, Vec<ActiveId>),
}

/// How far an active equation has been overlapped with the older ones.
struct Progress {
    weight: u32,
    /// The weight of the partners that come next.
    next: Option<u32>,
}

pub(super) struct Passive {
    tactics: Tactics,
    /// By age. One that has had its turn is gone.
    candidates: Vec<Option<Candidate>>,
    lightest: BinaryHeap<Reverse<(u32, u32)>>,
    oldest: usize,
    /// Heavier candidates are dropped.
    max_weight: u32,
    /// The greatest weight that has had its turn as the lightest.
    level: u32,
    capacity: usize,
    progress: Vec<Progress>,
    by_weight: BTreeMap<u32, Vec<ActiveId>>,
    /// The weight of two equations together, the younger of them, and the weight of the older.
    pairs: BinaryHeap<Reverse<(u32, ActiveId, u32)>>,
    oldest_unpaired: usize,
    turns: [u32; 2],
}

pub(super) const BYTES_PER_CANDIDATE: usize = size_of::<Option<Candidate>>() + size_of::<(u32, u32)>();

impl Passive {
    pub fn new(tactics: Tactics, capacity: usize) -> Passive {
        Passive {
            tactics,
            candidates: Vec::new(),
            lightest: BinaryHeap::new(),
            oldest: 0,
            max_weight: u32::MAX,
            level: 0,
            capacity: capacity.clamp(1 << 8, 1 << 30),
            progress: Vec::new(),
            by_weight: BTreeMap::new(),
            pairs: BinaryHeap::new(),
            oldest_unpaired: 0,
            turns: [0; 2],
        }
    }

    pub fn len(&self) -> usize {
        self.lightest.len()
    }

    pub fn level(&self) -> u32 {
        self.level
    }

    pub fn bytes(&self) -> usize {
        self.candidates.len() * BYTES_PER_CANDIDATE
    }

    pub fn push(&mut self, weight: u32, candidate: Candidate) {
        if weight <= self.max_weight {
            self.lightest.push(Reverse((weight, self.candidates.len() as u32)));
            self.candidates.push(Some(candidate));
        }
        if self.candidates.len() > self.capacity {
            self.drop_heavier_half();
        }
    }

    fn drop_heavier_half(&mut self) {
        let mut kept = std::mem::take(&mut self.lightest).into_vec();
        kept.retain(|&Reverse((_, age))| self.candidates[age as usize].is_some());
        if kept.len() > self.capacity / 2 {
            self.max_weight = kept.select_nth_unstable_by_key(self.capacity / 2, |entry| entry.0).1.0.0;
            kept.truncate(self.capacity / 2);
        }
        kept.sort_unstable_by_key(|&Reverse((_, age))| age);
        self.candidates = kept.iter().map(|&Reverse((_, age))| self.candidates[age as usize]).collect();
        self.lightest = kept.iter().zip(0..).map(|(entry, age)| Reverse((entry.0.0, age))).collect();
        self.oldest = 0;
    }

    /// Has the newest active equation overlapped with itself and all before it.
    pub fn add_active(&mut self, id: ActiveId, weight: u32) {
        self.by_weight.entry(weight).or_default().push(id);
        self.progress.push(Progress { weight, next: None });
        self.wait_for_partners(id, 0);
    }

    pub fn remove_active(&mut self, id: ActiveId) {
        let progress = &mut self.progress[id.index()];
        progress.next = None;
        let peers = self.by_weight.entry(progress.weight).or_default();
        peers.retain(|&peer| peer != id);
        if peers.is_empty() {
            self.by_weight.remove(&progress.weight);
        }
    }

    /// Has all pairs overlapped once more, and nothing dropped for its weight so far.
    pub fn pair_again(&mut self) {
        (self.oldest_unpaired, self.max_weight) = (0, u32::MAX);
        let all: Vec<ActiveId> = self.by_weight.values().flatten().copied().collect();
        all.into_iter().for_each(|id| self.wait_for_partners(id, 0));
    }

    fn wait_for_partners(&mut self, id: ActiveId, least_weight: u32) {
        let next =
            self.by_weight.range(least_weight..).find(|(_, peers)| peers[0] <= id).map(|(&weight, _)| weight);
        let progress = &mut self.progress[id.index()];
        progress.next = next;
        self.pairs.extend(next.map(|weight| Reverse((progress.weight.saturating_add(weight), id, weight))));
    }

    pub fn next(&mut self) -> Option<Work> {
        while self.lightest.peek().is_some_and(|&Reverse((_, age))| self.candidates[age as usize].is_none()) {
            self.lightest.pop();
        }
        while self
            .pairs
            .peek()
            .is_some_and(|&Reverse((_, id, weight))| self.progress[id.index()].next != Some(weight))
        {
            self.pairs.pop();
        }
        let takes_pair = match (self.pairs.peek(), self.lightest.peek()) {
            (Some(Reverse(pair)), Some(Reverse(candidate))) => {
                u64::from(pair.0) * u64::from(self.tactics.pair_percent) < 100 * u64::from(candidate.0)
            }
            (None, None) => return None,
            (pair, _) => pair.is_some(),
        };
        let turn = &mut self.turns[usize::from(takes_pair)];
        *turn += 1;
        let by_age = *turn == self.tactics.turns_per_oldest[usize::from(!takes_pair)];
        *turn *= u32::from(!by_age && *turn < u32::MAX);
        if takes_pair { self.next_pair(by_age) } else { self.next_candidate(by_age) }
    }

    fn next_candidate(&mut self, by_age: bool) -> Option<Work> {
        let (age, weight) = if by_age {
            self.oldest += self.candidates[self.oldest..].iter().position(Option::is_some)?;
            (self.oldest, None)
        } else {
            self.lightest.pop().map(|Reverse((weight, age))| (age as usize, Some(weight)))?
        };
        self.level = self.level.max(weight.unwrap_or(0));
        self.candidates[age].take().map(|candidate| Work::Consider(candidate, weight))
    }

    fn next_pair(&mut self, by_age: bool) -> Option<Work> {
        let id = if by_age {
            self.oldest_unpaired +=
                self.progress[self.oldest_unpaired..].iter().position(|own| own.next.is_some())?;
            ActiveId(self.oldest_unpaired as u32)
        } else {
            self.pairs.pop()?.0.1
        };
        let weight = self.progress[id.index()].next?;
        let peers = self.by_weight.get(&weight).into_iter().flatten();
        let partners = peers.copied().take_while(|&peer| peer <= id).collect();
        self.wait_for_partners(id, weight + 1);
        Some(Work::Overlap(id, partners))
    }
}

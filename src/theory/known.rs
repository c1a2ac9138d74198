//! What terms have become in an import. Most imports have a few variables, which get by without hashing.

use crate::hash::HashMap;
use crate::term::{Scoped, TermId};

const SLOTS: usize = u64::BITS as usize;

pub(super) struct Known {
    /// The first term to ask for a slot has it.
    slots: [(Scoped, TermId); SLOTS],
    /// A bit for each slot that is taken.
    taken: u64,
    others: HashMap<Scoped, TermId>,
}

impl Default for Known {
    fn default() -> Known {
        Known { slots: [(Scoped::new(TermId(0), 0), TermId(0)); SLOTS], taken: 0, others: HashMap::default() }
    }
}

#[inline(always)]
fn slot(term: Scoped) -> usize {
    term.digest() as usize % SLOTS
}

impl Known {
    #[inline(always)]
    pub fn get(&self, term: Scoped) -> Option<TermId> {
        let (owner, image) = (self.taken >> slot(term) & 1 != 0).then_some(self.slots[slot(term)])?;
        if owner == term { Some(image) } else { self.get_other(term) }
    }

    #[inline(never)]
    fn get_other(&self, term: Scoped) -> Option<TermId> {
        self.others.get(&term).copied()
    }

    #[inline(always)]
    pub fn insert(&mut self, term: Scoped, image: TermId) {
        if self.taken >> slot(term) & 1 == 0 || self.slots[slot(term)].0 == term {
            (self.slots[slot(term)], self.taken) = ((term, image), self.taken | 1 << slot(term));
        } else {
            self.others.insert(term, image);
        }
    }

    /// Of the entries that take memory.
    #[inline]
    pub fn len(&self) -> usize {
        self.others.len()
    }

    #[inline]
    pub fn is_large(&self) -> bool {
        self.others.capacity() > 1 << 10
    }

    #[inline]
    pub fn clear(&mut self) {
        self.taken = 0;
        if !self.others.is_empty() {
            self.others.clear();
        }
    }
}

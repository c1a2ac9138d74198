//! Finds a node by its hash.
//!
//! The chains run through the nodes, newest first, so forgetting the newest node is one store. The table grows a
//! bucket at a time (linear hashing), since rehashing millions of nodes at once would overrun a timeout.

use super::TermId;
use super::node::Node;

const BUCKETS_PER_ENTRY: usize = 2;
const FIRST_BUCKETS: usize = 64;
const KEPT_BUCKETS: usize = 1 << 10;

#[derive(Default)]
pub(super) struct Table {
    buckets: Vec<TermId>,
    /// One less than the power of two that the number of buckets is heading for.
    mask: usize,
    entries: usize,
}

/// Where a node that was not found belongs, until the table changes.
#[derive(Clone, Copy)]
pub(super) struct Vacancy {
    bucket: usize,
    pub next: TermId,
}

impl Table {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.entries
    }

    #[inline(always)]
    fn bucket(&self, hash: u32) -> usize {
        let bucket = hash as usize & self.mask;
        if bucket < self.buckets.len() { bucket } else { bucket & self.mask >> 1 }
    }

    /// The node, or else the place for it.
    #[inline(always)]
    pub fn find(
        &self,
        nodes: &[Node],
        hash: u32,
        is_same: impl Fn(&Node) -> bool,
    ) -> Result<TermId, Vacancy> {
        let bucket = self.bucket(hash);
        let first = self.buckets.get(bucket).copied().unwrap_or(TermId::NONE);
        let mut term = first;
        loop {
            let node = nodes.get(term.index()).ok_or(Vacancy { bucket, next: first })?;
            if node.hash == hash && is_same(node) {
                return Ok(term);
            }
            term = node.next;
        }
    }

    /// Enters a node that has the vacancy's `next`.
    #[inline(always)]
    pub fn fill(&mut self, nodes: &mut [Node], vacancy: Vacancy, term: TermId) {
        let has_room = (self.entries + 1) * BUCKETS_PER_ENTRY <= self.buckets.len();
        match self.buckets.get_mut(vacancy.bucket).filter(|_| has_room) {
            Some(first) => (*first, self.entries) = (term, self.entries + 1),
            None => self.insert(nodes, term),
        }
    }

    /// Brings the buckets and their first nodes into the processor's cache. No branch waits for one.
    pub fn warm(&self, nodes: &[Node], hashes: &[u32]) {
        let first = |&hash: &u32| {
            let term = self.buckets.get(self.bucket(hash))?;
            nodes.get(term.index().min(nodes.len().checked_sub(1)?)).map(|node| node.hash)
        };
        std::hint::black_box(hashes.iter().filter_map(first).fold(0, |all, hash| all ^ hash));
    }

    #[inline(never)]
    pub fn insert(&mut self, nodes: &mut [Node], term: TermId) {
        self.entries += 1;
        if self.entries * BUCKETS_PER_ENTRY > self.buckets.len() {
            self.grow(nodes);
        }
        let node = &mut nodes[term.index()];
        let bucket = self.bucket(node.hash);
        node.next = std::mem::replace(&mut self.buckets[bucket], term);
    }

    /// The node must be the one that was inserted last.
    #[inline(always)]
    pub fn remove_newest(&mut self, node: &Node) {
        let bucket = self.bucket(node.hash);
        (self.buckets[bucket], self.entries) = (node.next, self.entries - 1);
    }

    /// Whether [`Table::clear`] is quicker than removing each entry.
    #[inline]
    pub fn is_dense(&self) -> bool {
        self.buckets.len() <= 32 * self.entries
    }

    pub fn clear(&mut self) {
        self.buckets.fill(TermId::NONE);
        self.entries = 0;
    }

    /// Of an empty table. Small problems would otherwise scatter over the buckets that one large problem has left.
    pub fn halve(&mut self) {
        if self.buckets.len() > KEPT_BUCKETS {
            self.mask >>= 1;
            self.buckets.truncate(self.mask + 1);
        }
    }

    fn grow(&mut self, nodes: &mut [Node]) {
        if self.buckets.is_empty() {
            (self.buckets, self.mask) = (vec![TermId::NONE; FIRST_BUCKETS], FIRST_BUCKETS - 1);
            return;
        }
        // Many at a time, so that their reads from memory overlap.
        for _ in 0..FIRST_BUCKETS {
            self.split(nodes);
        }
    }

    /// Adds a bucket, and moves its nodes over from its twin. Both chains keep their order.
    #[inline(always)]
    fn split(&mut self, nodes: &mut [Node]) {
        let new = self.buckets.len();
        if new > self.mask {
            self.mask = 2 * self.mask + 1;
        }
        let twin = new & self.mask >> 1;
        self.buckets.push(TermId::NONE);
        let (mut term, mut last) =
            (std::mem::replace(&mut self.buckets[twin], TermId::NONE), [TermId::NONE; 2]);
        while let Some(node) = nodes.get_mut(term.index()) {
            let (next, bucket) =
                (std::mem::replace(&mut node.next, TermId::NONE), node.hash as usize & self.mask);
            match nodes.get_mut(std::mem::replace(&mut last[usize::from(bucket == new)], term).index()) {
                Some(before) => before.next = term,
                None => self.buckets[bucket] = term,
            }
            term = next;
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::term::{Arg, Class, Head, Store, TermId};

    #[test]
    fn terms_keep_their_ids_through_growth_and_roll_backs() {
        let (mut store, mut random) = (Store::default(), fastrand::Rng::with_seed(1));
        let head = Head::new(1, Class::Free);
        store.constant(Head::new(0, Class::Free));
        let mut marks = vec![store.mark()];
        for _ in 0..200 {
            for _ in 0..random.usize(..500) {
                let args = [(); 2].map(|()| Arg::once(TermId(random.u32(..store.len() as u32))));
                store.app(head, &args);
            }
            if random.usize(..4) == 0 {
                marks.truncate(marks.len().saturating_sub(random.usize(..3)).max(1));
                store.roll_back(marks[marks.len() - 1]);
            }
            marks.push(store.mark());
            let terms = store.len();
            for term in (1..terms as u32).step_by(7).map(TermId) {
                let args = store.args(term).to_vec();
                assert_eq!(store.app(head, &args), term);
            }
            assert_eq!(store.len(), terms);
        }
        assert!(store.len() > 10_000);
    }
}

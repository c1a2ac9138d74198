//! The store of terms.

use super::node::{Home, Node};
use super::table::{Table, Vacancy};
use super::{Arg, Count, Head, Holds, SortId, TermId};
use crate::algebra::int::Int;
use crate::budget::{Budget, Limit, Limited};
use crate::hash::HashMap;

/// Terms and arguments that one store can hold, whatever the memory limit.
const MAX_ITEMS: usize = 1 << 28;
/// Variables and symbols with numbers below this are listed, which is quicker than the table.
const LISTED: usize = 1 << 12;
/// How many terms [`Store::app_each`] takes.
pub(crate) const BATCH: usize = 16;
/// A node, its slot in the table, and what a workspace keeps beside it.
const BYTES_PER_NODE: usize = 64;

/// Terms with maximal sharing. A store is either rolled back or collected, never both.
#[derive(Default)]
pub(crate) struct Store {
    pub(super) nodes: Vec<Node>,
    pub(super) args: Vec<Arg>,
    pub(super) table: Table,
    /// The constants by symbol, and the first variables by number. An entry counts only if its node agrees, so
    /// forgetting a node takes no work here.
    constants: Vec<TermId>,
    variables: Vec<TermId>,
    /// Nodes that a collection freed.
    pub(super) vacant: Vec<TermId>,
    pub(super) large: Vec<Int>,
    pub(super) large_counts: HashMap<Int, Count>,
    pub(super) large_bytes: usize,
    /// The fewest nodes that it has had since [`Store::take_unchanged`].
    unchanged: u32,
}

/// What most steps ask of a term, in one lookup.
#[derive(Clone, Copy)]
pub(crate) struct Top {
    pub head: Head,
    pub holds: Holds,
}

/// A state of a store that it can return to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Mark {
    nodes: u32,
    args: u32,
    large: u32,
    /// How many of the nodes are in the table.
    entries: u32,
}

impl Mark {
    /// How many terms the store had.
    pub fn terms(self) -> usize {
        self.nodes as usize
    }
}

#[inline]
fn mix(hash: u64, word: u64) -> u64 {
    (hash.rotate_left(23) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl Store {
    #[inline]
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Terms that no collection has freed.
    pub fn live(&self) -> usize {
        self.nodes.len() - self.vacant.len()
    }

    #[inline]
    pub fn head(&self, term: TermId) -> Head {
        self.nodes[term.index()].head
    }

    #[inline]
    pub fn top(&self, term: TermId) -> Top {
        let node = &self.nodes[term.index()];
        Top { head: node.head, holds: node.holds }
    }

    #[inline]
    pub fn args(&self, term: TermId) -> &[Arg] {
        let node = &self.nodes[term.index()];
        if node.len == 0 { &[] } else { &self.args[node.start as usize..][..node.len as usize] }
    }

    /// The number of a variable.
    #[inline]
    pub fn number(&self, variable: TermId) -> u32 {
        self.nodes[variable.index()].start
    }

    #[inline]
    pub fn size(&self, term: TermId) -> u32 {
        self.nodes[term.index()].size
    }

    #[inline]
    pub fn holds(&self, term: TermId) -> Holds {
        self.nodes[term.index()].holds
    }

    #[inline]
    pub fn is_ground(&self, term: TermId) -> bool {
        !self.holds(term).any(Holds::VARIABLE)
    }

    #[inline]
    pub fn is_variable(&self, term: TermId) -> bool {
        self.head(term).is_variable()
    }

    /// The sort of a variable, frozen or not. For other terms ask [`least_sort`](super::sorts::least_sort).
    #[inline]
    pub fn sort(&self, variable: TermId) -> SortId {
        self.nodes[variable.index()].sort
    }

    #[inline]
    pub(super) fn set_sort(&mut self, term: TermId, sort: SortId) {
        self.nodes[term.index()].sort = sort;
    }

    #[inline]
    pub(super) fn hash(head: Head, args: &[Arg]) -> u32 {
        let words = args.iter().map(|arg| u64::from(arg.term.0) << 32 | u64::from(arg.count.0 as u32));
        // The multiplications do not wait for each other, which counts in a long sum.
        let sum =
            words.fold(mix(0, head.0.into()), |sum, word| sum.rotate_left(23).wrapping_add(mix(0, word)));
        (mix(0, sum ^ sum >> 32) >> 32) as u32
    }

    #[inline]
    pub fn app(&mut self, head: Head, args: &[Arg]) -> TermId {
        if args.is_empty() { self.constant(head) } else { self.share(head, args) }
    }

    fn share(&mut self, head: Head, args: &[Arg]) -> TermId {
        self.share_in_place(head, args)
    }

    /// [`Store::app`] on at least one argument, for a loop that does little else.
    #[inline(always)]
    pub fn share_in_place(&mut self, head: Head, args: &[Arg]) -> TermId {
        // The usual arities get code without loops.
        match *args {
            [a] => self.find_or_insert(head, &[a]),
            [a, b] => self.find_or_insert(head, &[a, b]),
            [a, b, c] => self.find_or_insert(head, &[a, b, c]),
            _ => self.find_or_insert(head, args),
        }
    }

    #[inline(always)]
    fn find_or_insert(&mut self, head: Head, args: &[Arg]) -> TermId {
        self.find_or_insert_hashed(head, args, Store::hash(head, args))
    }

    /// [`Store::app`] on each of at most [`BATCH`] lists that are not empty. In a large store that is quicker than one
    /// at a time, since their reads from memory overlap.
    pub fn app_each<'a>(
        &mut self,
        head: Head,
        lists: impl Iterator<Item = &'a [Arg]> + Clone,
    ) -> [TermId; BATCH] {
        let (mut hashes, mut terms) = ([0; BATCH], [TermId::NONE; BATCH]);
        let count =
            hashes.iter_mut().zip(lists.clone()).map(|(hash, args)| *hash = Store::hash(head, args)).count();
        self.table.warm(&self.nodes, &hashes[..count]);
        for ((term, args), hash) in terms.iter_mut().zip(lists).zip(hashes) {
            *term = self.find_or_insert_hashed(head, args, hash);
        }
        terms
    }

    #[inline(always)]
    fn find_or_insert_hashed(&mut self, head: Head, args: &[Arg], hash: u32) -> TermId {
        let is_same = |node: &Node| {
            (node.head, node.len as usize) == (head, args.len())
                && self.args[node.start as usize..][..args.len()] == *args
        };
        let vacancy = match self.table.find(&self.nodes, hash, is_same) {
            Ok(known) => return known,
            Err(vacancy) => vacancy,
        };
        let node = Node::over(&self.nodes, &mut self.args, head, args);
        self.insert(node, hash, vacancy)
    }

    #[inline(always)]
    fn insert(&mut self, node: Node, hash: u32, vacancy: Vacancy) -> TermId {
        let node = Node { hash, next: vacancy.next, home: Home::Table, ..node };
        let term = allocate(&mut self.nodes, &mut self.vacant, node);
        self.table.fill(&mut self.nodes, vacancy, term);
        term
    }

    /// Like [`Store::app`], for a term that will only be read. It stays out of the table, so an identical term
    /// may have another id.
    #[inline(always)]
    pub fn unshared(&mut self, head: Head, args: &[Arg]) -> TermId {
        let node = Node::over(&self.nodes, &mut self.args, head, args);
        self.nodes.push(node);
        TermId(self.nodes.len() as u32 - 1)
    }

    /// The listed node, if it is still the leaf that it was listed as.
    #[inline(always)]
    fn listed(&self, list: &[TermId], place: usize, head: Head, number: u32) -> Option<TermId> {
        let term = *list.get(place)?;
        self.nodes
            .get(term.index())
            .filter(|node| node.head == head && node.start == number && node.home == Home::List)
            .map(|_| term)
    }

    #[inline(always)]
    pub fn constant(&mut self, head: Head) -> TermId {
        self.listed(&self.constants, head.index(), head, 0).unwrap_or_else(|| self.new_constant(head))
    }

    /// The variable, frozen or not, with this number.
    #[inline(always)]
    pub fn numbered(&mut self, head: Head, number: u32) -> TermId {
        self.listed(&self.variables, Store::place(head, number), head, number)
            .unwrap_or_else(|| self.new_numbered(head, number))
    }

    #[inline(always)]
    fn place(head: Head, number: u32) -> usize {
        match head.sort() {
            SortId::ANY => (number as usize).saturating_mul(2) | usize::from(head.is_frozen()),
            _ => usize::MAX,
        }
    }

    fn new_constant(&mut self, head: Head) -> TermId {
        let (node, place) = (Node::leaf(head, 0, SortId::UNKNOWN, Holds::default()), head.index());
        let Some(entry) = self.constants.get_mut(place) else { return self.leaf_beyond_list(node, place) };
        *entry = allocate(&mut self.nodes, &mut self.vacant, Node { home: Home::List, ..node });
        *entry
    }

    fn new_numbered(&mut self, head: Head, number: u32) -> TermId {
        let (node, place) = (Node::variable(head, number), Store::place(head, number));
        let Some(entry) = self.variables.get_mut(place) else { return self.leaf_beyond_list(node, place) };
        *entry = allocate(&mut self.nodes, &mut self.vacant, Node { home: Home::List, ..node });
        *entry
    }

    #[inline(never)]
    fn leaf_beyond_list(&mut self, node: Node, place: usize) -> TermId {
        let (head, number) = (node.head, node.start);
        if place < LISTED {
            let list = if head.is_numbered() { &mut self.variables } else { &mut self.constants };
            list.resize(place + 1, TermId::NONE);
            list[place] = allocate(&mut self.nodes, &mut self.vacant, Node { home: Home::List, ..node });
            return list[place];
        }
        let hash = (mix(mix(0, head.0.into()), number.into()) >> 32) as u32;
        let known = self.table.find(&self.nodes, hash, |known| (known.head, known.start) == (head, number));
        known.unwrap_or_else(|vacancy| self.insert(node, hash, vacancy))
    }

    /// A variable whose number the caller knows to be unused. It stays out of the table.
    #[inline]
    pub fn new_variable(&mut self, sort: SortId, number: u32) -> TermId {
        self.nodes.push(Node::variable(Head::variable(sort), number));
        TermId(self.nodes.len() as u32 - 1)
    }

    #[inline]
    pub fn int(&self, count: Count) -> Int {
        match count.small() {
            Some(number) => number.into(),
            None => self.large[(count.0 - Count::BOUND) as usize].clone(),
        }
    }

    #[inline]
    pub fn count(&mut self, number: &Int) -> Count {
        number.to_i64().and_then(Count::of).unwrap_or_else(|| self.large_count(number))
    }

    #[inline(always)]
    pub fn add(&mut self, a: Count, b: Count) -> Count {
        let small = a.small().zip(b.small()).and_then(|(a, b)| Count::of(i64::from(a) + i64::from(b)));
        small.unwrap_or_else(|| self.add_large(a, b))
    }

    #[cold]
    fn add_large(&mut self, a: Count, b: Count) -> Count {
        self.count(&(self.int(a) + self.int(b)))
    }

    #[cold]
    fn large_count(&mut self, number: &Int) -> Count {
        *self.large_counts.entry(number.clone()).or_insert_with(|| {
            self.large.push(number.clone());
            self.large_bytes += large_bytes(number);
            Count(Count::BOUND + (self.large.len() - 1) as i32)
        })
    }

    /// A count of `other` as a count of this store.
    #[inline]
    pub fn count_from(&mut self, other: &Store, count: Count) -> Count {
        if count.small().is_some() { count } else { self.count(&other.int(count)) }
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        let [nodes, args, large, entries] =
            [self.nodes.len(), self.args.len(), self.large.len(), self.table.len()].map(|len| len as u32);
        Mark { nodes, args, large, entries }
    }

    /// Forgets every term made since `mark`.
    #[inline(always)]
    pub fn roll_back(&mut self, mark: Mark) {
        if mark != self.mark() {
            self.truncate(mark);
        }
    }

    /// How many of its first terms no roll-back has touched since the last call.
    #[inline]
    pub fn take_unchanged(&mut self) -> usize {
        std::mem::replace(&mut self.unchanged, self.nodes.len() as u32) as usize
    }

    #[inline(always)]
    fn truncate(&mut self, mark: Mark) {
        if self.table.len() > mark.entries as usize {
            self.forget_entries(mark);
        }
        self.unchanged = self.unchanged.min(mark.nodes);
        self.nodes.truncate(mark.terms());
        self.args.truncate(mark.args as usize);
        if self.large.len() > mark.large as usize {
            self.forget_large_counts(mark);
        }
    }

    #[cold]
    fn forget_large_counts(&mut self, mark: Mark) {
        while self.large.len() > mark.large as usize
            && let Some(number) = self.large.pop()
        {
            self.large_bytes -= large_bytes(&number);
            self.large_counts.remove(&number);
        }
    }

    #[inline(never)]
    fn forget_entries(&mut self, mark: Mark) {
        if mark.entries == 0 && self.table.is_dense() {
            return self.table.clear();
        }
        for node in self.nodes.iter().skip(mark.terms()).rev().filter(|node| node.home == Home::Table) {
            self.table.remove_newest(node);
        }
        if mark.entries == 0 {
            self.table.halve();
        }
    }

    #[inline]
    pub fn bytes(&self) -> usize {
        self.live() * BYTES_PER_NODE + self.args.len() * size_of::<Arg>() + self.large_bytes
    }

    /// The bytes that stay allocated after a roll-back.
    pub fn reserved_bytes(&self) -> usize {
        self.nodes.capacity() * BYTES_PER_NODE + self.args.capacity() * size_of::<Arg>()
    }

    /// Fails if the store, with `extra` bytes beside it, is past the memory limit. Loops that make terms
    /// call it, which also keeps ids from overflowing.
    #[inline]
    pub fn check(&self, extra: usize, budget: &Budget) -> Limited<()> {
        self.fits(extra, budget.max_memory())
    }

    #[inline]
    pub fn fits(&self, extra: usize, max_memory: usize) -> Limited<()> {
        let too_many = self.nodes.len().max(self.args.len()) >= MAX_ITEMS;
        if too_many || self.bytes() + extra > max_memory { Err(Limit::Memory) } else { Ok(()) }
    }

    /// Whether the id names a shared term that no collection has freed.
    #[inline]
    pub fn is_live(&self, term: TermId) -> bool {
        self.nodes.get(term.index()).is_some_and(|node| node.home != Home::Nowhere)
    }
}

#[inline(always)]
fn allocate(nodes: &mut Vec<Node>, vacant: &mut Vec<TermId>, node: Node) -> TermId {
    if let Some(term) = vacant.pop() {
        nodes[term.index()] = node;
        return term;
    }
    nodes.push(node);
    TermId(nodes.len() as u32 - 1)
}

pub(super) fn large_bytes(number: &Int) -> usize {
    128 + 16 * number.words()
}

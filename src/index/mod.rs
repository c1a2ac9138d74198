//! A discrimination tree modulo the theories. It may return too much, never too little.
//!
//! An entry's key lists its symbols in preorder. `f(X, g(a) + b + Y)` under an AC `+` has the key
//! `f, variable, +, b, g, a`: a sum is followed by those summands that every instance keeps. A lookup of
//! generalisations walks the query along the tree, and below a sum lets each summand of the key take any of the
//! query's. A sum that can collapse is tried against every term, and one that can cancel is a wildcard. A lookup
//! of instances passes over the inside of sums, and prunes by the symbols that the entries below a node hold.

mod key;
mod paths;
mod search;

use smallvec::SmallVec;

use crate::budget::{Budget, Limited};
use crate::term::signature::Signature;
use crate::term::{Arg, Head, Store, TermId};
pub(crate) use key::is_exact;
use key::{Kind, Terms, Token};
use paths::{Needs, Paths};
use search::{Ends, Generalisations, Instances};

/// How a pattern's sums are read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Reading {
    /// Modulo the theories.
    #[default]
    Modulo,
    /// As the normal form stands, so that no summand cancels.
    Normalised,
}

/// An entry of an [`Index`]. It may be given out again once it is removed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Entry(u32);

const ROOT: u32 = 0;
/// With fewer entries, walking the tree is cheaper than listing the query's paths.
const MANY_ENTRIES: usize = 32;

#[derive(Clone)]
struct Edge {
    token: Token,
    child: u32,
    needs: Needs,
}

#[derive(Clone, Default)]
struct Node {
    /// Sorted by token.
    edges: SmallVec<[Edge; 1]>,
    /// How many of the edges are not rigid.
    flexible: u32,
    parent: u32,
    /// At least the bits of the heads of its rigid edges.
    heads: u64,
    /// The last of the entries whose keys end here.
    last: Option<Entry>,
    /// At least the features of the entries below.
    features: u128,
}

#[derive(Clone, Copy)]
struct Stored<T> {
    value: T,
    node: u32,
    earlier: Option<Entry>,
    later: Option<Entry>,
    features: u128,
    paths: Paths,
}

/// Values filed under normal forms. It keeps no term, and reads every variable of an entry, frozen or not, as
/// a variable of its own.
#[derive(Clone)]
pub(crate) struct Index<T> {
    nodes: Vec<Node>,
    /// The token of the edge into each node.
    tokens: Vec<Option<Token>>,
    entries: Vec<Option<Stored<T>>>,
    vacant_nodes: Vec<u32>,
    vacant_entries: Vec<Entry>,
}

impl<T> Default for Index<T> {
    fn default() -> Index<T> {
        Index {
            nodes: vec![Node::default()],
            tokens: vec![None],
            entries: Vec::new(),
            vacant_nodes: Vec::new(),
            vacant_entries: Vec::new(),
        }
    }
}

impl<T: Copy> Index<T> {
    pub fn len(&self) -> usize {
        self.entries.len() - self.vacant_entries.len()
    }

    pub fn bytes(&self) -> usize {
        (self.nodes.len() - self.vacant_nodes.len()) * (size_of::<Node>() + size_of::<Edge>())
            + self.len() * (size_of::<Option<Stored<T>>>() + 4 * size_of::<Paths>())
    }

    pub fn insert(&mut self, signature: &Signature, store: &Store, term: TermId, value: T) -> Entry {
        self.insert_read(signature, store, term, Reading::Modulo, value)
    }

    /// An entry that is read as normalised is found as a generalisation only where it matches in that way.
    pub fn insert_read(
        &mut self,
        signature: &Signature,
        store: &Store,
        term: TermId,
        reading: Reading,
        value: T,
    ) -> Entry {
        let terms = Terms { signature, store };
        let (features, mut node) = (terms.features(term), ROOT);
        let key = terms.key(term, reading);
        let paths = Paths::of_key(&key);
        for token in key {
            node = self.child(node, token, paths);
            self.nodes[node as usize].features |= features;
        }
        let entry = self.vacant_entries.pop().unwrap_or_else(|| {
            self.entries.push(None);
            Entry(self.entries.len() as u32 - 1)
        });
        let earlier = self.nodes[node as usize].last.replace(entry);
        if let Some(earlier) = self.stored_mut(earlier) {
            earlier.later = Some(entry);
        }
        self.entries[entry.0 as usize] = Some(Stored { value, node, earlier, later: None, features, paths });
        entry
    }

    fn stored_mut(&mut self, entry: Option<Entry>) -> Option<&mut Stored<T>> {
        self.entries[entry?.0 as usize].as_mut()
    }

    fn child(&mut self, parent: u32, token: Token, paths: Paths) -> u32 {
        let edges = &mut self.nodes[parent as usize].edges;
        let place = match edges.binary_search_by_key(&token, |edge| edge.token) {
            Ok(place) => {
                edges[place].needs.add(paths);
                return edges[place].child;
            }
            Err(place) => place,
        };
        let child = self.vacant_nodes.pop().unwrap_or_else(|| {
            self.nodes.push(Node::default());
            self.tokens.push(None);
            self.nodes.len() as u32 - 1
        });
        self.nodes[child as usize].parent = parent;
        self.tokens[child as usize] = Some(token);
        let parent = &mut self.nodes[parent as usize];
        parent.edges.insert(place, Edge { token, child, needs: Needs::new(paths) });
        parent.heads |= if token.kind == Kind::Rigid { search::bit(token.head) } else { 0 };
        parent.flexible += u32::from(token.kind != Kind::Rigid);
        child
    }

    pub fn remove(&mut self, entry: Entry) -> Option<T> {
        let Stored { value, mut node, earlier, later, paths, .. } =
            self.entries.get_mut(entry.0 as usize)?.take()?;
        self.vacant_entries.push(entry);
        if let Some(stored) = self.stored_mut(earlier) {
            stored.later = later;
        }
        match self.stored_mut(later) {
            Some(stored) => stored.earlier = earlier,
            None => self.nodes[node as usize].last = earlier,
        }
        while let Some(token) = self.tokens[node as usize] {
            let Node { ref edges, last, parent, .. } = self.nodes[node as usize];
            let is_bare = last.is_none() && edges.is_empty();
            if is_bare {
                (self.nodes[node as usize], self.tokens[node as usize]) = Default::default();
                self.vacant_nodes.push(node);
            }
            node = parent;
            let parent = &mut self.nodes[node as usize];
            let Ok(place) = parent.edges.binary_search_by_key(&token, |edge| edge.token) else { break };
            if is_bare {
                parent.edges.remove(place);
                parent.flexible -= u32::from(token.kind != Kind::Rigid);
            } else {
                parent.edges[place].needs.remove(paths);
            }
        }
        Some(value)
    }

    /// Appends the values of the entries that may match the query, or a part of its sum.
    #[inline]
    pub fn generalisations(
        &self,
        signature: &Signature,
        store: &Store,
        query: TermId,
        budget: &Budget,
        found: &mut Vec<T>,
    ) -> Limited<()> {
        self.generalisations_of(signature, store, store.head(query), store.args(query), budget, found)
    }

    /// Like [`Index::generalisations`], for a query that has not been built.
    #[inline]
    pub fn generalisations_of(
        &self,
        _: &Signature,
        store: &Store,
        head: Head,
        args: &[Arg],
        budget: &Budget,
        found: &mut Vec<T>,
    ) -> Limited<()> {
        let paths = if self.len() < MANY_ENTRIES { Paths::ALL } else { Paths::of_query(store, head, args) };
        let mut search = Generalisations { nodes: &self.nodes, store, budget, paths, ends: Ends::new() };
        search.application(ROOT, head, args)?;
        self.gather(&search.ends, 0, budget, found)
    }

    /// Appends the values of the entries that the query may match, in whole or as a part of their sum.
    pub fn instances(
        &self,
        signature: &Signature,
        store: &Store,
        query: TermId,
        budget: &Budget,
        found: &mut Vec<T>,
    ) -> Limited<()> {
        let terms = Terms { signature, store };
        let features = terms.lasting_features(query);
        let mut search =
            Instances { nodes: &self.nodes, terms, budget, unifies: false, features, ends: Ends::new() };
        search.term(ROOT, query, true)?;
        self.gather(&search.ends, features, budget, found)
    }

    /// Appends the values of the entries that may unify with the query, once their variables are renamed apart.
    pub fn unifiable(
        &self,
        signature: &Signature,
        store: &Store,
        query: TermId,
        budget: &Budget,
        found: &mut Vec<T>,
    ) -> Limited<()> {
        let terms = Terms { signature, store };
        let mut search =
            Instances { nodes: &self.nodes, terms, budget, unifies: true, features: 0, ends: Ends::new() };
        search.term(ROOT, query, true)?;
        self.gather(&search.ends, 0, budget, found)
    }

    #[inline]
    fn gather(&self, ends: &[u32], features: u128, budget: &Budget, found: &mut Vec<T>) -> Limited<()> {
        for &end in ends {
            let mut next = self.nodes[end as usize].last;
            while let Some(stored) = next.and_then(|entry| self.entries[entry.0 as usize].as_ref()) {
                budget.tick()?;
                if features & !stored.features == 0 {
                    found.push(stored.value);
                }
                next = stored.earlier;
            }
        }
        Ok(())
    }
}

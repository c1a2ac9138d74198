//! Congruence closure for free and commutative symbols, in a stack of e-graphs.
//!
//! egg cannot undo, so each layer is an e-graph of its own over the classes of those below, and is dropped whole.
//! A class goes by the same *name*, one of its terms, in every layer. egg's `rebuild` is never called: it visits
//! every class, cannot be stopped and calibrates a clock. `repair` visits only the parents of what has changed.

use egg::{EGraph, Id, Language};
use smallvec::SmallVec;

use super::forest::{Forest, Reason};
use super::journal::Lists;
use crate::budget::{Budget, Limited};
use crate::hash::HashMap;
use crate::term::{Class, Head, Store, TermId};

/// What egg spends on a node with its class.
const BYTES_PER_NODE: usize = 300;
/// The steps that adding a node to an e-graph counts as.
const STEPS_PER_NODE: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Operator {
    /// The class with this name.
    Class(TermId),
    Symbol(Head),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Node(Operator, SmallVec<[Id; 2]>);

impl Language for Node {
    type Discriminant = Operator;

    fn discriminant(&self) -> Operator {
        self.0
    }

    fn matches(&self, other: &Node) -> bool {
        self.0 == other.0 && self.len() == other.len()
    }

    fn children(&self) -> &[Id] {
        &self.1
    }

    fn children_mut(&mut self) -> &mut [Id] {
        &mut self.1
    }
}

#[derive(Default)]
struct Layer {
    graph: EGraph<Node, ()>,
    ids: HashMap<TermId, Id>,
    /// By id: the term that the node was added for.
    owners: Vec<TermId>,
    /// By canonical id: the name of the class.
    names: Vec<TermId>,
    /// The length of the trail when the layer was opened.
    trail: usize,
    /// The bytes of this e-graph and those below.
    bytes: usize,
}

impl Layer {
    fn add(&mut self, node: Node, owner: TermId, name: TermId) -> Id {
        self.bytes += BYTES_PER_NODE + 20 * node.len();
        self.owners.push(owner);
        self.names.push(name);
        self.graph.add(node)
    }

    fn class(&mut self, name: TermId) -> Id {
        self.ids.get(&name).copied().unwrap_or_else(|| {
            let id = self.add(Node(Operator::Class(name), SmallVec::new()), name, name);
            self.ids.insert(name, id);
            id
        })
    }

    /// A term that applies `head` to the classes with these names.
    fn application(&mut self, head: Head, names: &[TermId]) -> Option<TermId> {
        let children = names.iter().map(|name| self.ids.get(name).copied()).collect::<Option<_>>()?;
        let mut node = Node(Operator::Symbol(head), children);
        self.graph.lookup(&mut node)?;
        // Adding a node that is there changes nothing, and gives its own id rather than that of its class.
        Some(self.owners[usize::from(self.graph.add_uncanonical(node))])
    }

    /// Merges a class into the one called `name`. If egg keeps the other's id, gives the terms whose nodes are
    /// out of date for that reason.
    fn absorb(&mut self, name: TermId, other: Id) -> Vec<TermId> {
        let id = self.class(name);
        let before = self.graph.find(id);
        self.graph.union(id, other);
        let after = self.graph.find(id);
        self.names[usize::from(after)] = name;
        if before == after {
            return Vec::new();
        }
        self.graph[after].parents().map(|parent| self.owners[usize::from(parent)]).collect()
    }
}

#[derive(Clone, Copy)]
struct Slot {
    is_known: bool,
    is_stale: bool,
    /// The terms of a class form a ring.
    next: TermId,
    /// For a name: the terms of its class and their parents, counted together.
    weight: u32,
}

/// Two classes that became one.
#[derive(Clone, Copy)]
pub(super) struct Union {
    pub kept: TermId,
    pub lost: TermId,
    /// The terms of `kept` and `lost` that were found equal.
    pub edge: [TermId; 2],
    pub reason: Reason,
}

enum Change {
    Known(TermId),
    Parent { class: TermId },
    Union { kept: TermId, lost: TermId, edge: [TermId; 2] },
}

#[derive(Default)]
pub(super) struct Congruence {
    below: Vec<Layer>,
    top: Layer,
    /// By term.
    slots: Vec<Slot>,
    parents: Lists<TermId, TermId>,
    trail: Vec<Change>,
    /// Applications that must be looked up again.
    stale: Vec<TermId>,
    /// The unions that the theories have not heard of.
    pub news: Vec<Union>,
    pub forest: Forest,
}

impl Congruence {
    pub fn open(&mut self) {
        let layer = Layer { trail: self.trail.len(), bytes: self.top.bytes, ..Layer::default() };
        self.below.push(std::mem::replace(&mut self.top, layer));
        self.parents.open();
    }

    pub fn close(&mut self) {
        self.news.clear();
        for term in self.stale.drain(..) {
            self.slots[term.index()].is_stale = false;
        }
        for change in self.trail.split_off(self.top.trail).into_iter().rev() {
            match change {
                Change::Known(term) => self.slots[term.index()].is_known = false,
                Change::Parent { class } => self.slots[class.index()].weight -= 1,
                Change::Union { kept, lost, edge } => {
                    self.splice(kept, lost);
                    self.slots[kept.index()].weight -= self.slots[lost.index()].weight;
                    self.forest.unlink(edge);
                }
            }
        }
        self.parents.close();
        self.top = self.below.pop().unwrap_or_default();
    }

    pub fn bytes(&self) -> usize {
        self.top.bytes + self.parents.bytes() + size_of_val(&self.slots[..]) + 40 * self.trail.len()
    }

    /// The name of the term's class.
    pub fn find(&self, term: TermId) -> TermId {
        self.below.iter().chain([&self.top]).fold(term, |name, layer| {
            layer.ids.get(&name).map_or(name, |&id| layer.names[usize::from(layer.graph.find(id))])
        })
    }

    /// Gives a term a class of its own, unless it has one. Says whether it is new.
    pub fn insert(&mut self, term: TermId) -> bool {
        let alone = Slot { is_known: true, is_stale: false, next: term, weight: 1 };
        if self.slots.len() <= term.index() {
            self.slots.resize(term.index() + 1, Slot { is_known: false, ..alone });
        }
        let is_new = !self.slots[term.index()].is_known;
        if is_new {
            self.slots[term.index()] = alone;
            self.trail.push(Change::Known(term));
        }
        is_new
    }

    /// Has `parent` looked up now, and whenever the class of its argument changes. Both have been inserted.
    pub fn watch(&mut self, parent: TermId, argument: TermId) {
        let class = self.find(argument);
        self.slots[class.index()].weight += 1;
        self.trail.push(Change::Parent { class });
        self.parents.push(argument, parent);
        self.mark_stale([parent]);
    }

    fn mark_stale(&mut self, terms: impl IntoIterator<Item = TermId>) {
        for term in terms {
            if !std::mem::replace(&mut self.slots[term.index()].is_stale, true) {
                self.stale.push(term);
            }
        }
    }

    /// Joins two rings, or parts them again.
    fn splice(&mut self, a: TermId, b: TermId) {
        let next = self.slots[a.index()].next;
        self.slots[a.index()].next = std::mem::replace(&mut self.slots[b.index()].next, next);
    }

    /// Merges the lighter class into the heavier. A limit is reported only when that is done.
    pub fn unite(&mut self, mut edge: [TermId; 2], reason: Reason, budget: &Budget) -> Limited<()> {
        let [mut kept, mut lost] = edge.map(|term| self.find(term));
        if kept == lost {
            return budget.spend(2 + self.below.len());
        }
        if self.slots[kept.index()].weight < self.slots[lost.index()].weight {
            (kept, lost, edge) = (lost, kept, [edge[1], edge[0]]);
        }
        let weight = self.slots[lost.index()].weight;
        let next = |term: &TermId| Some(self.slots[term.index()].next).filter(|&next| next != lost);
        let members = std::iter::successors(Some(lost), next);
        let mut parents: Vec<TermId> = members.flat_map(|member| self.parents.of(member)).collect();
        let id = self.top.class(lost);
        parents.extend(self.top.absorb(kept, id));
        self.mark_stale(parents);
        self.splice(kept, lost);
        self.slots[kept.index()].weight += weight;
        self.forest.link(edge[1], edge[0], reason);
        self.trail.push(Change::Union { kept, lost, edge });
        self.news.push(Union { kept, lost, edge, reason });
        budget.spend(STEPS_PER_NODE + weight as usize)
    }

    /// Merges applications of one symbol to equal arguments until there are no more.
    pub fn repair(&mut self, store: &Store, budget: &Budget) -> Limited<()> {
        while let Some(&term) = self.stale.last() {
            let (head, args) = (store.head(term), store.args(term));
            budget.spend(STEPS_PER_NODE + args.len() * (1 + self.below.len()))?;
            store.check(self.bytes(), budget)?;
            self.stale.pop();
            self.slots[term.index()].is_stale = false;
            let mut names: SmallVec<[TermId; 4]> = args.iter().map(|arg| self.find(arg.term)).collect();
            let first = names[0];
            if head.class() == Class::Comm {
                names.sort_unstable();
            }
            let below = self.below.iter_mut().find_map(|layer| layer.application(head, &names));
            match below.or_else(|| self.top.application(head, &names)) {
                Some(twin) => {
                    let swapped = self.find(store.args(twin)[0].term) != first;
                    self.unite([twin, term], Reason::Congruent { swapped }, budget)?;
                }
                None => self.enter(term, head, &names),
            }
        }
        Ok(())
    }

    fn enter(&mut self, term: TermId, head: Head, arguments: &[TermId]) {
        let name = self.find(term);
        let children = arguments.iter().map(|&argument| self.top.class(argument)).collect();
        let id = self.top.add(Node(Operator::Symbol(head), children), term, name);
        if *self.top.ids.entry(name).or_insert(id) != id {
            let outdated = self.top.absorb(name, id);
            self.mark_stale(outdated);
        }
    }
}

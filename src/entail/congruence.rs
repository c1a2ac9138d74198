//! Congruence closure for the symbols that are not associative, with changes that can be undone a layer at a time.
//!
//! A class goes by a *name*, one of its terms. The lighter of two classes joins the heavier, and only its parents
//! are looked up again.

use smallvec::SmallVec;

use super::forest::{Forest, Reason};
use super::journal::{Journal, Lists};
use crate::budget::{Budget, Limited};
use crate::term::{Arg, TermId};
use crate::theory::{Env, Workspace};

/// The steps that a lookup or a union counts as.
const STEPS_PER_NODE: usize = 8;

#[derive(Clone, Copy)]
struct Slot {
    is_known: bool,
    is_stale: bool,
    name: TermId,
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
    /// The length of the trail when each layer was opened.
    layers: Vec<usize>,
    /// For a symbol applied to names of classes: a term that applies it to terms of those classes.
    applications: Journal<TermId, TermId>,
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
        self.layers.push(self.trail.len());
        self.applications.open();
        self.parents.open();
    }

    pub fn close(&mut self) {
        self.news.clear();
        for term in self.stale.drain(..) {
            self.slots[term.index()].is_stale = false;
        }
        for change in self.trail.split_off(self.layers.pop().unwrap_or(0)).into_iter().rev() {
            match change {
                Change::Known(term) => self.slots[term.index()].is_known = false,
                Change::Parent { class } => self.slots[class.index()].weight -= 1,
                Change::Union { kept, lost, edge } => {
                    self.splice(kept, lost);
                    self.rename(lost, lost);
                    self.slots[kept.index()].weight -= self.slots[lost.index()].weight;
                    self.forest.unlink(edge);
                }
            }
        }
        self.parents.close();
        self.applications.close();
    }

    pub fn bytes(&self) -> usize {
        self.applications.bytes()
            + self.parents.bytes()
            + size_of_val(&self.slots[..])
            + 40 * self.trail.len()
    }

    /// The name of the term's class.
    pub fn find(&self, term: TermId) -> TermId {
        self.slots[term.index()].name
    }

    /// Gives a term a class of its own, unless it has one. Says whether it is new.
    pub fn insert(&mut self, term: TermId) -> bool {
        let alone = Slot { is_known: true, is_stale: false, name: term, next: term, weight: 1 };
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

    /// Gives a name to the terms in the ring of `first`.
    fn rename(&mut self, first: TermId, name: TermId) {
        let mut term = first;
        loop {
            self.slots[term.index()].name = name;
            term = self.slots[term.index()].next;
            if term == first {
                return;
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
            return budget.spend(2);
        }
        if self.slots[kept.index()].weight < self.slots[lost.index()].weight {
            (kept, lost, edge) = (lost, kept, [edge[1], edge[0]]);
        }
        let weight = self.slots[lost.index()].weight;
        let next = |term: &TermId| Some(self.slots[term.index()].next).filter(|&next| next != lost);
        let members = std::iter::successors(Some(lost), next);
        let parents: Vec<TermId> = members.flat_map(|member| self.parents.of(member)).collect();
        self.mark_stale(parents);
        self.rename(lost, kept);
        self.splice(kept, lost);
        self.slots[kept.index()].weight += weight;
        self.forest.link(edge[1], edge[0], reason);
        self.trail.push(Change::Union { kept, lost, edge });
        self.news.push(Union { kept, lost, edge, reason });
        budget.spend(STEPS_PER_NODE + weight as usize)
    }

    /// Merges applications of one symbol to equal arguments, and an application to a unit with its other argument,
    /// until there are no more.
    pub fn repair(&mut self, space: &mut Workspace, env: &Env) -> Limited<()> {
        while let Some(&term) = self.stale.last() {
            let (head, theory) = (space.store.head(term), env.signature.theory_of(space.store.head(term)));
            let unit = theory.map(|theory| space.unit(env, theory)).transpose()?.flatten();
            let (store, args) = (&space.store, space.store.args(term));
            env.budget.spend(STEPS_PER_NODE + args.len())?;
            store.check(self.bytes(), env.budget)?;
            self.stale.pop();
            self.slots[term.index()].is_stale = false;
            let mut names: SmallVec<[Arg; 4]> =
                args.iter().map(|arg| Arg::once(self.find(arg.term))).collect();
            if let (Some(theory), Some(unit)) = (theory, unit) {
                let drops = [theory.laws.left_unit, theory.laws.right_unit];
                if let Some(at) = (0..2).find(|&at| drops[at] && names[at].term == self.find(unit)) {
                    let reason = Reason::Collapsed { argument: args[at].term, unit };
                    self.unite([term, args[1 - at].term], reason, env.budget)?;
                    continue;
                }
            }
            let first = names[0].term;
            if theory.is_some_and(|theory| theory.laws.commutative) {
                names.sort_unstable_by_key(|name| name.term);
            }
            if let Some(twin) = self.applications.get_or_insert(space.store.app(head, &names), term) {
                let swapped = self.find(space.store.args(twin)[0].term) != first;
                self.unite([twin, term], Reason::Congruent { swapped }, env.budget)?;
            }
        }
        Ok(())
    }
}

//! Term indexes.

use smallvec::SmallVec;

use super::{Context, Term};
use crate::budget::Limited;
use crate::error::{Error, ErrorKind};
use crate::hash::HashMap;
use crate::index::Entry;
use crate::term::{Head, Holds, Scoped, Store, TermId};
use crate::theory::{Env, Imported, Workspace};

/// Values filed under terms of one [`Context`]. It keeps its terms from being collected.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Index(u64);

impl Index {
    /// The handle as a number, which is neither 0 nor above 2^62 - 1.
    pub fn to_bits(self) -> u64 {
        self.0
    }

    /// The handle with this number. A context checks every handle that it is given.
    pub fn from_bits(bits: u64) -> Index {
        Index(bits)
    }
}

/// Which entries [`Context::index_find`] looks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Retrieval {
    /// Those that match the query, or a part of its sum.
    Generalisations,
    /// Those that the query matches, in whole or as a part of their sum.
    Instances,
    /// Those that unify with the query, once their variables are renamed apart.
    Unifiable,
}

#[derive(Default)]
struct Filed {
    tree: crate::index::Index<u64>,
    entries: HashMap<(TermId, u64), SmallVec<[Entry; 2]>>,
}

#[derive(Default)]
pub(crate) struct State {
    indexes: HashMap<Index, Filed>,
    made: u64,
    normal: NormalForms,
}

impl State {
    /// The host's terms that are filed.
    pub fn roots(&self) -> impl Iterator<Item = TermId> {
        self.indexes.values().flat_map(|filed| filed.entries.keys().map(|&(term, _)| term))
    }
}

#[derive(Default)]
struct NormalForms {
    space: Workspace,
    imported: Imported,
}

impl NormalForms {
    /// A term of free symbols is read where it is.
    fn of<'a>(&'a mut self, env: &Env, source: &'a Store, term: TermId) -> Limited<(&'a Store, TermId)> {
        if !source.holds(term).any(Holds::THEORY) {
            return Ok((source, term));
        }
        if self.space.is_bloated() {
            self.space = Workspace::default();
        }
        self.space.clear();
        self.imported.clear();
        let freeze = |space: &mut Workspace, variable: Scoped| {
            space
                .store
                .numbered(Head::frozen(source.head(variable.term()).sort()), source.number(variable.term()))
        };
        let term =
            self.space.import(env, source, Scoped::new(term, 0), &mut self.imported, |term| term, freeze)?;
        Ok((&self.space.store, term))
    }
}

fn unknown(index: Index) -> Error {
    Error::new(
        ErrorKind::Handle,
        format!("{:#x} is not an index of this context, or has been freed", index.0),
    )
}

impl Context {
    /// An empty index.
    ///
    /// ```
    /// let mut context = eunify::Context::new();
    /// context.declare(&eunify::Theory::ac("+"))?;
    /// let (index, mut found) = (context.new_index(), Vec::new());
    /// for (value, text) in [(1, "p(a + X0)"), (2, "p(c + X0)")] {
    ///     let term = context.parse(text)?;
    ///     context.index_insert(index, term, value)?;
    /// }
    /// let query = context.parse("p(b + a + d)")?;
    /// context.index_find(index, eunify::Retrieval::Generalisations, query, &mut found)?;
    /// assert_eq!(found, [1]);
    /// # Ok::<(), eunify::Error>(())
    /// ```
    pub fn new_index(&mut self) -> Index {
        self.indexes.made += 1;
        // The bit keeps a rule set's handle from passing for an index's.
        let index = Index(self.host.high_tag() >> 2 | 1 << 45 | self.indexes.made);
        self.indexes.indexes.insert(index, Filed::default());
        index
    }

    /// Frees an index.
    pub fn free_index(&mut self, index: Index) -> Result<(), Error> {
        self.indexes.indexes.remove(&index).map(drop).ok_or_else(|| unknown(index))
    }

    /// How many entries an index has.
    pub fn index_len(&self, index: Index) -> Result<usize, Error> {
        Ok(self.indexes.indexes.get(&index).ok_or_else(|| unknown(index))?.tree.len())
    }

    /// Files a value under a term. The same pair may be filed more than once.
    pub fn index_insert(&mut self, index: Index, term: Term, value: u64) -> Result<(), Error> {
        let (term, budget) = (self.host.id(term)?, &self.solver.budget());
        let filed = self.indexes.indexes.get_mut(&index).ok_or_else(|| unknown(index))?;
        budget.hold(filed.tree.bytes() + 48 * filed.entries.len())?;
        let (store, normal) = self.indexes.normal.of(&self.solver.env(budget), &self.host.store, term)?;
        let entry = filed.tree.insert(&self.solver.signature, store, normal, value);
        filed.entries.entry((term, value)).or_default().push(entry);
        Ok(())
    }

    /// Removes one entry that was filed with this very term and value, and says whether there was one.
    pub fn index_remove(&mut self, index: Index, term: Term, value: u64) -> Result<bool, Error> {
        let pair = (self.host.id(term)?, value);
        let filed = self.indexes.indexes.get_mut(&index).ok_or_else(|| unknown(index))?;
        let Some(entries) = filed.entries.get_mut(&pair) else { return Ok(false) };
        entries.pop().and_then(|entry| filed.tree.remove(entry));
        if entries.is_empty() {
            filed.entries.remove(&pair);
        }
        Ok(true)
    }

    /// Replaces `found` by the values of the candidates, once for each entry. No entry is ever missed, modulo
    /// any theory, but a candidate may still fail to match or to unify.
    pub fn index_find(
        &mut self,
        index: Index,
        wanted: Retrieval,
        query: Term,
        found: &mut Vec<u64>,
    ) -> Result<(), Error> {
        let (query, budget) = (self.host.id(query)?, &self.solver.budget());
        let tree = &self.indexes.indexes.get(&index).ok_or_else(|| unknown(index))?.tree;
        let (store, query) = self.indexes.normal.of(&self.solver.env(budget), &self.host.store, query)?;
        let signature = &self.solver.signature;
        found.clear();
        Ok(match wanted {
            Retrieval::Generalisations => tree.generalisations(signature, store, query, budget, found),
            Retrieval::Instances => tree.instances(signature, store, query, budget, found),
            Retrieval::Unifiable => tree.unifiable(signature, store, query, budget, found),
        }?)
    }
}

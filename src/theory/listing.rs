//! Terms written out for the cache, so that they can be made again in another store.

use super::arrangement::fingerprint;
use super::{Env, Workspace};
use crate::algebra::int::Int;
use crate::budget::Limited;
use crate::cache::{Key, Operator};
use crate::hash::HashMap;
use crate::term::{Arg, Class, Count, Head, Store, TermId};

/// Whether the term is a variable or a free constant. Such a leaf's name never affects a result.
pub(super) fn is_named_leaf(store: &Store, term: TermId) -> bool {
    store.head(term).is_numbered() || (store.head(term).class() == Class::Free && store.args(term).is_empty())
}

/// Terms, children first, with the leaves known only by number.
pub(crate) struct Outline<'a, P> {
    pub store: &'a Store,
    pub terms: &'a [TermId],
    /// A term's position in `terms`, and the number that it goes by if it is a named leaf.
    pub place: P,
    /// Whether variables differ from constants, as they do in a problem but not in a normal form.
    pub with_unknowns: bool,
}

impl<P: Fn(TermId) -> (usize, u32)> Outline<'_, P> {
    fn operator(&self, term: TermId) -> Operator {
        match self.store.head(term) {
            Head::VARIABLE if self.with_unknowns => Operator::Variable((self.place)(term).1),
            _ if is_named_leaf(self.store, term) => Operator::Constant((self.place)(term).1),
            head => Operator::Symbol(head.code()),
        }
    }

    pub fn fingerprint(&self) -> u64 {
        self.terms.iter().fold(0, |hash, &term| {
            let own = fingerprint((hash, self.operator(term)));
            self.store
                .args(term)
                .iter()
                .fold(own, |hash, arg| fingerprint((hash, (self.place)(arg.term).0, arg.count.small())))
        })
    }

    pub fn key(&self) -> Key {
        let mut key = Key::default();
        for &term in self.terms {
            let args = self.store.args(term);
            let weighted = args.iter().any(|arg| arg.count != Count::ONE);
            let counts = args.iter().filter(|_| weighted).map(|arg| self.store.int(arg.count));
            key.push(self.operator(term), counts, args.iter().map(|arg| (self.place)(arg.term).0));
        }
        key
    }
}

enum Item {
    App { head: Head, args: usize },
    Variable { ancestor: u32 },
}

/// New terms over some given ones. A reference counts the given terms first, then the items.
pub(crate) struct Listing {
    items: Vec<Item>,
    args: Vec<(u32, Int)>,
    roots: Vec<u32>,
}

impl Listing {
    pub fn bytes(&self) -> usize {
        16 * self.items.len() + self.args.iter().map(|(_, count)| 16 + 8 * count.words()).sum::<usize>()
    }
}

impl Workspace {
    /// Lists `roots`. `given` numbers the terms that need no listing, from 0 to below `given_count`.
    pub fn list(
        &self,
        env: &Env,
        roots: &[TermId],
        given_count: usize,
        given: impl Fn(TermId) -> Option<u32>,
    ) -> Limited<Listing> {
        let mut terms =
            self.store.subterms(roots.iter().copied(), |term| given(term).is_none(), env.budget)?;
        let ancestors =
            terms.iter().filter(|&&term| self.store.is_variable(term)).map(|&term| self.ancestor(term));
        terms.extend(ancestors.filter(|&ancestor| given(ancestor).is_none()).collect::<Vec<_>>());
        // Ids order normal forms, so the terms must be made again in the order of their ids.
        terms.sort_unstable();
        terms.dedup();
        let references: HashMap<TermId, u32> = terms.iter().copied().zip(given_count as u32..).collect();
        let refer = |term| given(term).unwrap_or_else(|| references[&term]);
        let mut listing = Listing {
            items: Vec::new(),
            args: Vec::new(),
            roots: roots.iter().map(|&root| refer(root)).collect(),
        };
        for term in terms {
            let args = self.store.args(term);
            listing.args.extend(args.iter().map(|arg| (refer(arg.term), self.store.int(arg.count))));
            listing.items.push(match self.store.head(term) {
                Head::VARIABLE => Item::Variable { ancestor: refer(self.ancestor(term)) },
                head => Item::App { head, args: args.len() },
            });
        }
        Ok(listing)
    }

    /// Makes the listed terms over `given`, and returns the roots.
    pub fn replay(&mut self, env: &Env, listing: &Listing, mut given: Vec<TermId>) -> Limited<Vec<TermId>> {
        let (mut listed_args, mut args) = (listing.args.iter(), Vec::new());
        for item in &listing.items {
            env.budget.tick()?;
            let term = match *item {
                Item::Variable { ancestor } => match given.get(ancestor as usize) {
                    Some(&ancestor) => self.new_variable_for(ancestor),
                    None => self.new_variable(),
                },
                Item::App { head, args: count } => {
                    args.clear();
                    for (reference, count) in listed_args.by_ref().take(count) {
                        args.push(Arg { term: given[*reference as usize], count: self.store.count(count) });
                    }
                    self.store.app(head, &args)
                }
            };
            given.push(term);
        }
        Ok(listing.roots.iter().map(|&root| given[root as usize]).collect())
    }
}

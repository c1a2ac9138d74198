//! Canonical forms: terms that are equal modulo the theories get one form, whatever was computed before.

use std::sync::Arc;

use super::listing::{Listing, Outline, is_named_leaf};
use super::order::{Name, symbol_name, variable_name};
use super::solver::WORTH_REMEMBERING;
use super::{Env, Imported, Workspace};
use crate::budget::Limited;
use crate::hash::HashMap;
use crate::term::signature::NameKey;
use crate::term::{Head, Holds, Scoped, Store, TermId};

/// Gives the key by which a variable's number is ordered.
pub(crate) type VariableKeys<'a> = &'a dyn Fn(u32) -> NameKey;

#[derive(Default)]
pub(crate) struct Normalizer {
    space: Workspace,
    imported: Imported,
}

/// A term's subterms, with its leaves numbered in the order of their names. A renaming that keeps that order
/// carries over to the canonical form.
struct Subterms {
    terms: Vec<TermId>,
    places: HashMap<TermId, (usize, u32)>,
}

impl Subterms {
    fn of(env: &Env, store: &Store, root: TermId) -> Limited<Subterms> {
        let terms = store.subterms([root], |_| true, env.budget)?;
        let places = terms.iter().enumerate().map(|(position, &term)| (term, (position, 0))).collect();
        Ok(Subterms { terms, places })
    }

    fn number_leaves(&mut self, leaves: &[TermId]) {
        for (leaf, number) in leaves.iter().zip(0..) {
            self.places.entry(*leaf).and_modify(|place| place.1 = number);
        }
    }

    fn outline<'a>(&'a self, store: &'a Store) -> Outline<'a, impl Fn(TermId) -> (usize, u32)> {
        Outline { store, terms: &self.terms, place: |term| self.places[&term], with_unknowns: false }
    }
}

impl Normalizer {
    /// Holds the last result. Its variables are frozen, and numbered as [`Normalizer::original`] tells.
    pub fn store(&self) -> &Store {
        &self.space.store
    }

    /// The number that a variable of the result had in the source.
    pub fn original(&self, variable: TermId) -> u32 {
        self.space.names.as_ref().map_or(0, |names| names[self.space.store.number(variable) as usize].1)
    }

    /// Whether two terms are equal modulo the theories.
    pub fn equal(&mut self, env: &Env, source: &Store, left: TermId, right: TermId) -> Limited<bool> {
        let _span = tracing::debug_span!("equal").entered();
        if left == right || !(source.holds(left) | source.holds(right)).any(Holds::THEORY) {
            return Ok(left == right);
        }
        self.start(None);
        let keys = &NameKey::numbered;
        Ok(self.import(env, source, left, keys)? == self.import(env, source, right, keys)?)
    }

    /// The canonical form of a term, in the user's symbols.
    pub fn normalize(
        &mut self,
        env: &Env,
        source: &Store,
        term: TermId,
        keys: VariableKeys,
    ) -> Limited<TermId> {
        let _span = tracing::debug_span!("normalize").entered();
        self.start(Some(Vec::new()));
        let Some(cache) = env.cache.filter(|_| may_be_costly(env, source, term)) else {
            return self.compute(env, source, term, keys);
        };
        let mut subterms = Subterms::of(env, source, term)?;
        let mut leaves: Vec<TermId> =
            subterms.terms.iter().copied().filter(|&term| is_named_leaf(source, term)).collect();
        leaves.sort_by_cached_key(|&leaf| name(env, source, leaf, keys));
        subterms.number_leaves(&leaves);
        let outline = subterms.outline(source);
        let fingerprint = outline.fingerprint();
        let given =
            leaves.iter().map(|&leaf| self.import(env, source, leaf, keys)).collect::<Limited<Vec<_>>>()?;
        let remembered: Option<Arc<Listing>> = {
            let cache = &mut *cache.borrow_mut();
            cache.may_hold(fingerprint).then(|| cache.get(fingerprint, &outline.key())).flatten()
        };
        if let Some(listing) = remembered {
            return Ok(self.space.replay(env, &listing, given)?[0]);
        }
        let before = env.budget.steps();
        let result = self.compute(env, source, term, keys)?;
        if env.budget.steps() - before > WORTH_REMEMBERING + 100 * subterms.terms.len() as u64 {
            let listing = self
                .space
                .list(env, &[result], given.len(), |term| (term.index() < given.len()).then_some(term.0))?;
            let mut result_terms = Subterms::of(env, &self.space.store, result)?;
            result_terms.number_leaves(&given);
            let normal = result_terms.outline(&self.space.store);
            let (keys, bytes) =
                ([(fingerprint, &outline.key()), (normal.fingerprint(), &normal.key())], listing.bytes());
            cache.borrow_mut().put_equal(keys, Arc::new(listing), bytes);
        }
        Ok(result)
    }

    fn start(&mut self, names: Option<Vec<(NameKey, u32)>>) {
        if self.space.is_bloated() {
            self.space = Workspace::default();
        }
        self.space.clear();
        self.space.names = names;
        self.imported.clear();
    }

    fn compute(&mut self, env: &Env, source: &Store, term: TermId, keys: VariableKeys) -> Limited<TermId> {
        let mut result = [self.import(env, source, term, keys)?];
        self.space.present(env, &mut result)?;
        Ok(result[0])
    }

    fn import(&mut self, env: &Env, source: &Store, term: TermId, keys: VariableKeys) -> Limited<TermId> {
        self.space.import(
            env,
            source,
            Scoped::new(term, 0),
            &mut self.imported,
            |term| term,
            |space, variable| {
                let mut number = source.number(variable.term());
                if let Some(names) = &mut space.names {
                    names.push((keys(number), number));
                    number = names.len() as u32 - 1;
                }
                space.store.numbered(Head::FROZEN, number)
            },
        )
    }
}

/// Only decision diagrams and relations make a normal form cost much more than reading the term.
fn may_be_costly(env: &Env, source: &Store, term: TermId) -> bool {
    let theories = env.signature.theories();
    source.holds(term).any(Holds::CANCELLING)
        && theories
            .iter()
            .any(|theory| theory.has_relations || (theory.connectives.is_some() && source.size(term) > 24))
}

fn name(env: &Env, source: &Store, leaf: TermId, keys: VariableKeys) -> Name {
    match source.head(leaf) {
        Head::VARIABLE => variable_name((keys(source.number(leaf)), source.number(leaf))),
        head => symbol_name(env.signature, head),
    }
}

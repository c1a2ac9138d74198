//! Canonical forms: terms that are equal modulo the theories get one form, whatever was computed before.

use std::sync::Arc;

use super::listing::{Listing, Outline, shallow_hash};
use super::order::{Name, symbol_name, variable_name};
use super::{Env, Imported, Workspace};
use crate::budget::{Limit, Limited};
use crate::cache::{STEPS_PER_TERM, WORTH_REMEMBERING};
use crate::hash::HashMap;
use crate::term::signature::NameKey;
use crate::term::{Head, Holds, Scoped, Store, TermId};
use crate::theory::listing;

/// Gives the key by which a variable's number is ordered.
pub(crate) type VariableKeys<'a> = &'a dyn Fn(u32) -> NameKey;

#[derive(Default)]
pub(crate) struct Normalizer {
    space: Workspace,
    imported: Imported,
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
        let Some(cache) = env.cache.filter(|_| source.holds(term).any(Holds::CANCELLING)) else {
            return self.compute(env, source, term, keys);
        };
        // A renaming that keeps the order of the leaves carries over to the canonical form.
        let outline = || {
            let mut outline =
                Outline::of(source, [Scoped::new(term, 0)].into_iter(), |term| term, env.budget)?;
            outline.leaves.sort_by_cached_key(|leaf| name(env, source, leaf.term(), keys));
            Ok::<_, Limit>(outline)
        };
        let fingerprint = shallow_hash(source, [term].into_iter());
        if cache.borrow_mut().may_hold(fingerprint) {
            let outline = outline()?;
            let remembered: Option<Arc<Listing>> =
                cache.borrow_mut().get(fingerprint, &outline.key(source, &[]));
            if let Some(listing) = remembered {
                let leaves = self.import_leaves(env, source, &outline, keys)?;
                return Ok(listing::replay(&mut self.space, env, &listing, leaves)?[0]);
            }
        }
        let before = env.budget.steps();
        let result = self.compute(env, source, term, keys)?;
        let steps = env.budget.steps() - before;
        let is_worthwhile = |terms: usize| steps > WORTH_REMEMBERING + STEPS_PER_TERM * terms as u64;
        let outline = is_worthwhile(source.size(term).min(1 << 10) as usize).then(outline).transpose()?;
        if let Some(outline) = outline.filter(|outline| is_worthwhile(outline.len())) {
            let leaves = self.import_leaves(env, source, &outline, keys)?;
            let places: HashMap<TermId, u32> = leaves.iter().copied().zip(0..).collect();
            let listing = Arc::new(listing::list(&self.space, env, &[result], leaves.len(), |term| {
                places.get(&term).copied()
            })?);
            let (key, store, bytes) = (outline.key(source, &[]), &self.space.store, listing.bytes());
            let mut normal =
                Outline::of(store, [Scoped::new(result, 0)].into_iter(), |term| term, env.budget)?;
            normal.leaves = leaves.into_iter().map(|leaf| Scoped::new(leaf, 0)).collect();
            if is_worthwhile(outline.len() + normal.len()) {
                let normal = (shallow_hash(store, [result].into_iter()), &normal.key(store, &[]));
                cache.borrow_mut().put_equal([(fingerprint, &key), normal], listing, bytes);
            } else {
                cache.borrow_mut().put(fingerprint, &key, listing, bytes);
            }
        }
        Ok(result)
    }

    fn import_leaves(
        &mut self,
        env: &Env,
        source: &Store,
        outline: &Outline,
        keys: VariableKeys,
    ) -> Limited<Vec<TermId>> {
        outline.leaves.iter().map(|leaf| self.import(env, source, leaf.term(), keys)).collect()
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
                space.store.numbered(Head::frozen(source.sort(variable.term())), number)
            },
        )
    }
}

fn name(env: &Env, source: &Store, leaf: TermId, keys: VariableKeys) -> Name {
    match source.head(leaf) {
        head if head.is_variable() => variable_name((keys(source.number(leaf)), source.number(leaf))),
        head => symbol_name(env.signature, head),
    }
}

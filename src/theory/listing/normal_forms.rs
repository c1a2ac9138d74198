//! Finds normal forms in the cache, and puts in those that were dear.
//!
//! A whole term is looked for in a plain table first. The e-graph then knows its subterms, and the terms that
//! differ from a known one by equal arguments.

use std::cell::RefCell;
use std::sync::Arc;

use super::{Listing, Outline, list, make, shallow_hash};
use crate::budget::Limited;
use crate::cache::{Cache, Equation, Key, NormalForm, Operator, STEPS_PER_TERM, WORTH_REMEMBERING};
use crate::hash::{HashMap, fingerprint};
use crate::term::{Scoped, Store, TermId};
use crate::theory::{Env, Workspace};

/// Writing down what rules have made may take one step for so many that it took to find.
const STEPS_PER_WRITING_STEP: u64 = 32;

/// The cache, as one term that is being normalised sees it.
pub(crate) struct NormalForms<'a> {
    env: &'a Env<'a>,
    cache: &'a RefCell<Cache>,
    system: u64,
    term: TermId,
    size: u64,
    fingerprint: u64,
    may_be_in_table: bool,
}

impl<'a> NormalForms<'a> {
    /// `None` while the cache is off.
    pub fn of(env: &'a Env<'a>, system: u64, store: &Store, term: TermId) -> Option<NormalForms<'a>> {
        let (cache, size) = (env.cache?, store.size(term).into());
        let fingerprint = fingerprint_of(system, store, term);
        let may_be_in_table = cache.borrow_mut().may_hold(fingerprint);
        Some(NormalForms { env, cache, system, term, size, fingerprint, may_be_in_table })
    }

    /// Whether [`NormalForms::recall`] is worth an outline.
    pub fn may_be_known(&self) -> bool {
        self.may_be_in_table || self.cache.borrow().may_know_normal_forms()
    }

    fn table_key(&self, store: &Store, outline: &Outline) -> Key {
        outline.key_under(self.env.signature, store, Operator::NormalForm, [self.system.into()])
    }

    /// The outermost subterms whose normal forms are known, with those over the outline's leaves.
    pub fn recall(&self, store: &Store, outline: &Outline) -> Vec<(TermId, Arc<Listing>)> {
        let cache = &mut *self.cache.borrow_mut();
        if self.may_be_in_table
            && let Some(listing) = cache.get::<Listing>(self.fingerprint, &self.table_key(store, outline))
        {
            return vec![(self.term, listing)];
        }
        if !cache.may_know_normal_forms() {
            return Vec::new();
        }
        let known = cache.normal_forms(self.system, &outline.key(self.env.signature, store)).into_iter();
        let listed = |(at, known): (usize, NormalForm)| {
            Some((outline.terms[at].term(), known.value.downcast::<Listing>().ok()?))
        };
        known.filter_map(listed).filter(|(_, listing)| listing.is_over(outline.leaves.len())).collect()
    }

    /// Counts the steps that normalising took, and calls `remember` with them if they were many.
    pub fn offer(&self, steps: u64, remember: impl FnOnce(u64) -> Limited<()>) {
        self.cache.borrow_mut().earn(steps);
        if is_worthwhile(steps, self.size.min(1 << 10) as usize) {
            // A limit here costs only the entry: the answer is already known.
            let _ = remember(steps);
        }
    }

    /// Keeps `results`, whose last is the normal form. `leaves` are the outline's, as terms of the workspace.
    pub fn remember(
        &self,
        (store, outline): (&Store, &Outline),
        (space, leaves): (&Workspace, &[TermId]),
        results: &[TermId],
        steps: u64,
    ) -> Limited<()> {
        let (env, Some(&normal)) = (self.env, results.last()) else { return Ok(()) };
        if !is_worthwhile(steps, outline.len()) {
            return Ok(());
        }
        let places: HashMap<TermId, u32> = leaves.iter().copied().zip(0..).collect();
        let listing = Arc::new(list(space, env, results, leaves.len(), |term| places.get(&term).copied())?);
        let (cache, bytes) = (&mut *self.cache.borrow_mut(), listing.bytes());
        cache.put(self.fingerprint, &self.table_key(store, outline), listing.clone(), bytes);
        let mut normal_key = None;
        if is_worthwhile(steps, outline.len() + listing.len().min(space.store.size(normal) as usize)) {
            let fingerprint = fingerprint_of(self.system, &space.store, normal);
            let mut normal = Outline::of(
                &space.store,
                [Scoped::new(normal, 0)].into_iter(),
                |term| term,
                false,
                env.budget,
            )?;
            normal.leaves = leaves.iter().map(|&leaf| Scoped::new(leaf, 0)).collect();
            cache.put(fingerprint, &self.table_key(&space.store, &normal), listing.clone(), 0);
            normal_key = Some(normal.key(env.signature, &space.store));
        }
        let (term, normal_form) = (outline.key(env.signature, store), NormalForm { value: listing, steps });
        cache.put_normal_form(Equation { system: self.system, term, normal: normal_key, normal_form }, 0);
        Ok(())
    }
}

fn fingerprint_of(system: u64, store: &Store, term: TermId) -> u64 {
    fingerprint((system, shallow_hash(store, [term].into_iter())))
}

fn is_worthwhile(steps: u64, terms: usize) -> bool {
    steps > WORTH_REMEMBERING + STEPS_PER_TERM * terms as u64
}

/// What the cache knows of one rule set's normal forms. The terms are a workspace's, with frozen variables.
#[derive(Default)]
pub(crate) struct Reductions {
    /// The version of the rules, and the cache's number for them. There is none until a term was dear.
    system: Option<(u64, u64)>,
}

impl Reductions {
    fn system(&self, version: u64) -> Option<u64> {
        self.system.filter(|known| known.0 == version).map(|known| known.1)
    }

    /// Tells `learn` the known normal forms of the term or of its subterms.
    #[inline]
    pub fn recall(
        &self,
        env: &Env,
        space: &mut Workspace,
        version: u64,
        term: TermId,
        mut learn: impl FnMut(TermId, TermId),
    ) -> Limited<()> {
        let forms = self.system(version).and_then(|system| NormalForms::of(env, system, &space.store, term));
        if let Some(forms) = forms.filter(NormalForms::may_be_known) {
            let (outline, leaves) = outline_with_leaves(env, &space.store, term)?;
            for (subterm, listing) in forms.recall(&space.store, &outline) {
                let build = |space: &mut Workspace, head, args: &[_]| space.build(env, head, args);
                learn(subterm, make(space, env, &listing, leaves.clone(), build)?[0]);
            }
        }
        Ok(())
    }

    /// Counts the steps that a term's normal form took, and keeps it if they were many.
    #[inline]
    pub fn offer(
        &mut self,
        env: &Env,
        space: &Workspace,
        version: u64,
        [term, normal]: [TermId; 2],
        steps: u64,
    ) {
        let Some(cache) = env.cache else { return };
        if !is_worthwhile(steps, space.store.size(term).min(1 << 10) as usize) {
            return cache.borrow_mut().earn(steps);
        }
        let system = self.system(version).unwrap_or_else(|| cache.borrow_mut().new_system());
        self.system = Some((version, system));
        if let Some(forms) = NormalForms::of(env, system, &space.store, term) {
            forms.offer(steps, |steps| {
                let remember = || {
                    let (outline, leaves) = outline_with_leaves(env, &space.store, term)?;
                    forms.remember((&space.store, &outline), (space, &leaves), &[normal], steps)
                };
                env.budget.allowing(WORTH_REMEMBERING + steps / STEPS_PER_WRITING_STEP, remember).map(drop)
            });
        }
    }
}

/// Rules know constants by name, so only variables are renamed.
fn outline_with_leaves(env: &Env, store: &Store, term: TermId) -> Limited<(Outline, Vec<TermId>)> {
    let outline = Outline::of(store, [Scoped::new(term, 0)].into_iter(), |term| term, false, env.budget)?;
    let leaves = outline.leaves.iter().map(|leaf| leaf.term()).collect();
    Ok((outline, leaves))
}

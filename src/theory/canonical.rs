//! Canonical forms: terms that are equal modulo the theories get one form, whatever was computed before.

use super::listing::{self, NormalForms, Outline, are_constants_alike};
use super::order::{Name, symbol_name, variable_name};
use super::{Env, Imported, Workspace};
use crate::budget::{Limit, Limited};
use crate::term::signature::NameKey;
use crate::term::{Head, Holds, Scoped, Store, TermId};

/// The cache's number for equality modulo the theories alone.
const THEORIES: u64 = 0;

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
        let is_cached = source.holds(term).any(Holds::CANCELLING) && are_constants_alike(env.signature);
        let Some(forms) = is_cached.then(|| NormalForms::of(env, THEORIES, source, term)).flatten() else {
            return Ok(self.compute(env, source, term, keys)?[1]);
        };
        // A renaming that keeps the order of the leaves carries over to the canonical form.
        let outline = || {
            let mut outline = Outline::of(
                source,
                [Scoped::new(term, 0).frozen()].into_iter(),
                |term| term,
                true,
                env.budget,
            )?;
            outline.leaves.sort_by_cached_key(|leaf| name(env, source, leaf.term(), keys));
            Ok::<_, Limit>(outline)
        };
        if forms.may_be_known() {
            let outline = outline()?;
            let leaves = self.import_leaves(env, source, &outline, keys)?;
            for (subterm, listing) in forms.recall(source, &outline) {
                let forms = listing::replay(&mut self.space, env, &listing, leaves.clone())?;
                if subterm == term {
                    return Ok(forms[1]);
                }
                self.imported.insert(Scoped::new(subterm, 0), forms[0]);
            }
        }
        let before = env.budget.steps();
        let results = self.compute(env, source, term, keys)?;
        forms.offer(env.budget.steps() - before, |steps| {
            let outline = outline()?;
            let leaves = self.import_leaves(env, source, &outline, keys)?;
            forms.remember((source, &outline), (&self.space, &leaves), &results, steps)
        });
        Ok(results[1])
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

    /// The normal form as the workspace has it, and in the user's symbols.
    fn compute(
        &mut self,
        env: &Env,
        source: &Store,
        term: TermId,
        keys: VariableKeys,
    ) -> Limited<[TermId; 2]> {
        let mut results = [self.import(env, source, term, keys)?; 2];
        self.space.present(env, &mut results[1..])?;
        Ok(results)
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

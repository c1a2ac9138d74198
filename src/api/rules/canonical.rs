//! Results as users see them.

use crate::api::copy::Copier;
use crate::budget::{Budget, Limited};
use crate::term::signature::NameKey;
use crate::term::{Holds, Scoped, Store, TermId};
use crate::theory::{Env, Normalizer};

/// A term of a reducer in the user's symbols, and independent of what was computed before.
pub(crate) struct Canonical<'a> {
    pub store: &'a Store,
    pub term: TermId,
    normalizer: Option<&'a Normalizer>,
}

impl<'a> Canonical<'a> {
    /// `keys` orders the variables by their numbers.
    pub fn of(
        env: &Env,
        normalizer: &'a mut Normalizer,
        store: &'a Store,
        term: TermId,
        keys: &dyn Fn(u32) -> NameKey,
    ) -> Limited<Canonical<'a>> {
        if !store.holds(term).any(Holds::THEORY) {
            return Ok(Canonical { store, term, normalizer: None });
        }
        let term = normalizer.normalize(&Env { cache: None, ..*env }, store, term, keys)?;
        Ok(Canonical { store: normalizer.store(), term, normalizer: Some(normalizer) })
    }

    /// A copy whose variables have the numbers that they had in the source.
    pub fn copy_to(&self, target: &mut Store, budget: &Budget) -> Limited<TermId> {
        let (stores, root) = ((Some(self.store), target), Scoped::new(self.term, 0));
        Copier::default().copy(
            stores,
            root,
            budget,
            |_, term| term,
            |store, variable| {
                Ok(store.numbered(self.store.head(variable.term()), self.number(variable.term())))
            },
        )
    }

    /// The number that a variable had in the source.
    pub fn number(&self, variable: TermId) -> u32 {
        self.normalizer
            .map_or_else(|| self.store.number(variable), |normalizer| normalizer.original(variable))
    }
}

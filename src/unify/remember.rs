//! Remembers whole problems that have at most one solution and took real work.
//!
//! The key is the workspace as the import left it. Variables and constants appear there by position, so a
//! renamed problem has the same key. The search depends on nothing else, so a hit gives the very same terms.

use std::sync::Arc;

use crate::algebra::int::Int;
use crate::budget::Limited;
use crate::cache::{Key, Operator};
use crate::term::TermId;
use crate::theory::listing::{Listing, Outline};
use crate::theory::{Env, WORTH_REMEMBERING, Workspace};

/// The values of a problem's targets, or `None` if it has no solution.
type Remembered = Option<Listing>;

pub(super) struct Problem<'a> {
    /// How many of the workspace's terms the import made.
    pub terms: usize,
    pub equations: &'a [(TermId, TermId)],
    pub targets: &'a [TermId],
}

impl Problem<'_> {
    fn all_terms(&self) -> Vec<TermId> {
        (0..self.terms as u32).map(TermId).collect()
    }

    fn with_outline<T>(
        &self,
        space: &Workspace,
        work: impl FnOnce(&Outline<fn(TermId) -> (usize, u32)>) -> T,
    ) -> T {
        let place: fn(TermId) -> (usize, u32) = |term| (term.index(), term.0);
        work(&Outline { store: &space.store, terms: &self.all_terms(), place, with_unknowns: true })
    }

    fn key(&self, space: &Workspace, env: &Env) -> Key {
        let mut key = self.with_outline(space, |outline| outline.key());
        let sides = self.equations.iter().flat_map(|&(left, right)| [left, right]);
        let numbers = [Int::from(self.equations.len()), (env.boolean as u32).into(), env.degree_bound.into()];
        let roots = sides.chain(self.targets.iter().copied()).map(TermId::index);
        key.push(
            Operator::Problem,
            numbers.into_iter().chain([self.terms.into()]),
            roots.chain(0..self.terms),
        );
        key
    }

    /// `Some(None)` if the problem is known to have no solution.
    pub fn recall(&self, space: &mut Workspace, env: &Env) -> Limited<Option<Option<Vec<TermId>>>> {
        let Some(cache) = env.cache else { return Ok(None) };
        let (cache, fingerprint) =
            (&mut *cache.borrow_mut(), self.with_outline(space, |outline| outline.fingerprint()));
        let found =
            cache.may_hold(fingerprint).then(|| cache.get::<Remembered>(fingerprint, &self.key(space, env)));
        let Some(remembered) = found.flatten() else { return Ok(None) };
        (*remembered)
            .as_ref()
            .map(|listing| space.replay(env, listing, self.all_terms()))
            .transpose()
            .map(Some)
    }

    pub fn remember(
        &self,
        space: &Workspace,
        env: &Env,
        values: Option<&[TermId]>,
        steps: u64,
    ) -> Limited<()> {
        let Some(cache) = env.cache.filter(|_| steps > WORTH_REMEMBERING + 100 * self.terms as u64) else {
            return Ok(());
        };
        let given = |term: TermId| (term.index() < self.terms).then_some(term.0);
        let listing: Remembered =
            values.map(|values| space.list(env, values, self.terms, given)).transpose()?;
        let bytes = listing.as_ref().map_or(0, Listing::bytes);
        let fingerprint = self.with_outline(space, |outline| outline.fingerprint());
        cache.borrow_mut().put(fingerprint, &self.key(space, env), Arc::new(listing), bytes);
        Ok(())
    }
}

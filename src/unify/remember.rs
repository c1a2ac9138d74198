//! Remembers whole problems that have at most one solution and took real work.
//!
//! Variables and constants appear in the key by position, so a renamed problem has the same key. The search
//! depends on nothing else, so a hit gives the very same terms.

use std::sync::Arc;

use super::front::Front;
use crate::algebra::int::Int;
use crate::budget::Limited;
use crate::cache::{Key, Operator, STEPS_PER_TERM, WORTH_REMEMBERING};
use crate::hash::HashMap;
use crate::term::{Holds, Scoped, Store, TermId};
use crate::theory::listing;
use crate::theory::listing::{Listing, Outline, are_constants_alike, shallow_hash};
use crate::theory::{Env, Workspace};

pub(super) struct Remembered {
    /// The places of the problem's leaves, with its variables in the order in which the workspace numbers them.
    pub order: Vec<usize>,
    /// The values of the targets over those leaves, or `None` if there is no solution.
    pub values: Option<Listing>,
}

/// What the front left of a problem.
pub(super) struct Problem<'a> {
    pub source: &'a Store,
    pub front: &'a Front,
    pub outputs: &'a [Scoped],
}

impl Problem<'_> {
    fn sides(&self) -> impl Iterator<Item = Scoped> {
        self.front.deferred.iter().flat_map(|&(left, right)| [left, right])
    }

    /// Only the cancelling theories have costly problems with a single solution.
    #[inline]
    pub fn may_be_costly(&self) -> bool {
        self.sides().any(|side| self.source.holds(side.term()).any(Holds::OPEN_CANCELLING))
            && self.sides().all(|side| !self.source.holds(side.term()).any(Holds::SORTED))
    }

    fn fingerprint(&self) -> u64 {
        shallow_hash(self.source, self.sides().map(Scoped::term))
    }

    fn outline(&self, env: &Env) -> Limited<Outline> {
        let roots = self.sides().chain(self.outputs.iter().copied());
        Outline::of(
            self.source,
            roots,
            |term| self.front.follow(self.source, term),
            are_constants_alike(env.signature),
            env.budget,
        )
    }

    fn key(&self, outline: &Outline, env: &Env) -> Key {
        outline.key_under(
            env.signature,
            self.source,
            Operator::Problem,
            [Int::from(self.front.deferred.len()), (env.boolean as u32).into(), env.degree_bound.into()],
        )
    }

    /// What is known of the problem, with its leaves.
    pub fn recall(&self, env: &Env) -> Limited<Option<(Arc<Remembered>, Vec<Scoped>)>> {
        let fingerprint = self.fingerprint();
        let Some(cache) = env.cache.filter(|cache| cache.borrow_mut().may_hold(fingerprint)) else {
            return Ok(None);
        };
        let outline = self.outline(env)?;
        let found = cache.borrow_mut().get(fingerprint, &self.key(&outline, env));
        Ok(found.map(|remembered| (remembered, outline.leaves)))
    }

    /// `imported` gives a leaf's term in the workspace.
    pub fn remember(
        &self,
        env: &Env,
        steps: u64,
        space: &mut Workspace,
        values: Option<&[TermId]>,
        imported: impl Fn(Scoped) -> Option<TermId>,
    ) -> Limited<()> {
        let at_least =
            self.sides().map(|side| u64::from(self.source.size(side.term()).min(64))).sum::<u64>() / 2;
        let is_worthwhile = |terms: u64| steps > WORTH_REMEMBERING + STEPS_PER_TERM * terms;
        let Some(cache) = env.cache.filter(|_| is_worthwhile(at_least)) else { return Ok(()) };
        let outline = self.outline(env)?;
        if !is_worthwhile(outline.len() as u64) {
            return Ok(());
        }
        let leaves = outline.leaves.iter().map(|&leaf| {
            imported(leaf).unwrap_or_else(|| space.store.constant(self.source.head(leaf.term())))
        });
        let mut leaves: Vec<(TermId, usize)> = leaves.zip(0..).collect();
        leaves.sort_unstable();
        let given: HashMap<TermId, u32> = leaves.iter().map(|leaf| leaf.0).zip(0..).collect();
        let values = values
            .map(|values| listing::list(space, env, values, given.len(), |term| given.get(&term).copied()))
            .transpose()?;
        let bytes = 8 * leaves.len() + values.as_ref().map_or(0, Listing::bytes);
        let remembered = Remembered { order: leaves.into_iter().map(|leaf| leaf.1).collect(), values };
        cache.borrow_mut().put(self.fingerprint(), &self.key(&outline, env), Arc::new(remembered), bytes);
        Ok(())
    }
}

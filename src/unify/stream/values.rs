//! Reads a stream's current solution.

use super::{Leaves, Stream};
use crate::budget::Limited;
use crate::term::{Scoped, Store, TermId};
use crate::theory::{Env, Workspace, instances};
use crate::unify::enumeration::Values;

impl Stream {
    /// Makes [`Stream::values`] those of the current solution.
    #[inline]
    pub fn compute_values(&mut self, env: &Env, source: &Store) -> Limited<()> {
        if !self.searching {
            // The workspace is still that of an earlier problem.
            self.values.clear();
        } else if !self.has_values {
            let before = env.budget.steps();
            match &self.recollection {
                Some(known) => self.values = known.values(env, self.enumeration.space_mut(), self.given)?,
                None => self.present_values(env)?,
            }
            self.has_values = true;
            if self.recorder.spend(env.budget.steps() - before) && self.recorder.wants_solutions() {
                self.remember(env, source, true);
            }
        }
        Ok(())
    }

    #[inline]
    fn present_values(&mut self, env: &Env) -> Limited<()> {
        let Stream { enumeration, leaves, values, .. } = self;
        let original = |number| leaves.variables.get(number as usize).map(|variable| variable.1);
        match &mut self.sieve {
            Some(sieve) => sieve.resolve(env, enumeration, (&self.targets, values), original)?,
            None if !enumeration.is_matching() && instances::are_large(enumeration.space(), env) => {
                values.clone_from(&self.targets);
                return instances::present(enumeration.space_mut(), env, values);
            }
            None => {
                let known = enumeration.resolve(env, &self.targets, values)?;
                self.has_closed_values = known == Values::Closed;
                if known != Values::Normal {
                    return Ok(());
                }
            }
        }
        enumeration.space_mut().present(env, values)
    }

    /// Applies the bindings that needed no search.
    #[inline]
    pub fn follow(&self, source: &Store, term: Scoped) -> Scoped {
        self.front.follow(source, term)
    }

    /// The position in [`Stream::values`] of a variable that the workspace knows.
    #[inline]
    pub fn position_of(&self, variable: Scoped) -> Option<usize> {
        let Leaves { imported, variables, .. } = &self.leaves;
        match variables.len() {
            _ if !self.searching || variable.is_frozen() => None,
            ..=8 => variables.iter().position(|known| known.0 == variable),
            _ => imported.get(variable).map(|known| self.space().store.number(known) as usize),
        }
    }

    /// The caller's variable that a variable of the workspace is, frozen or not. A new one has none.
    #[inline]
    pub fn origin(&self, variable: TermId) -> Option<Scoped> {
        let store = &self.space().store;
        let number = store.number(variable) as usize;
        if store.is_variable(variable) {
            self.leaves.variables.get(number).map(|known| known.0)
        } else {
            self.leaves.frozen.get(number).copied()
        }
    }

    /// The variables with numbers below this have an [origin](Stream::origin).
    #[inline]
    pub fn origin_count(&self) -> usize {
        self.leaves.variables.len()
    }

    /// Whether the values hold no variable, frozen or not. False proves nothing.
    #[inline]
    pub fn has_closed_values(&self) -> bool {
        self.has_closed_values
    }

    /// How many of the workspace's first terms are as they were at the last call.
    #[inline]
    pub fn take_unchanged_terms(&mut self) -> usize {
        self.enumeration.space_mut().store.take_unchanged()
    }

    /// How many of the workspace's terms stay from one solution to the next.
    pub fn lasting_terms(&self) -> usize {
        self.recollection.as_ref().map_or_else(|| self.enumeration.base(), |known| known.base).terms.terms()
    }

    #[inline]
    pub fn space(&self) -> &Workspace {
        self.enumeration.space()
    }

    /// The values of the outputs, or else of the variables: terms of the workspace in the user's symbols.
    pub fn values(&self) -> &[TermId] {
        &self.values
    }
}

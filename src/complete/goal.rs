//! A ground equation to prove. Its sides are kept in normal form, and it is proved when they meet.

use super::derivation::{Derivation, Inference, Lemma, LemmaId, Step};
use super::system::System;
use super::terms::{Copier, Sides, hole};
use crate::budget::Limited;
use crate::term::Store;
use crate::theory::Env;

/// Its terms are the derivation's.
pub(super) struct Goal {
    sides: Sides,
    /// The present form of each side, and the steps that have led there.
    forms: Sides,
    steps: [Vec<Step>; 2],
    copier: Copier,
}

impl Goal {
    pub fn new(env: &Env, derivation: &mut Derivation, store: &Store, sides: Sides) -> Limited<Goal> {
        let mut copier = Copier::default();
        let sides = copier.sides(env, store, &mut derivation.terms, sides)?;
        Ok(Goal { sides, forms: sides, steps: Default::default(), copier })
    }

    /// Rewrites the sides further. If they meet, gives the lemma that states the goal.
    pub fn pursue(&mut self, env: &Env, system: &mut System) -> Limited<Option<LemmaId>> {
        let System { simplifier, derivation, .. } = system;
        for (form, steps) in self.forms.iter_mut().zip(&mut self.steps) {
            let term = self.copier.copy(env, &derivation.terms.store, &mut simplifier.space, *form)?;
            if simplifier.is_reducible(env, term)? {
                let (normal, onward) = simplifier.reduction(env, term)?;
                steps.extend(derivation.keep(env, &simplifier.space.store, onward)?);
                *form = self.copier.copy(env, &simplifier.space.store, &mut derivation.terms, normal)?;
            }
        }
        Ok((self.forms[0] == self.forms[1]).then(|| {
            let [mut steps, back] = std::mem::take(&mut self.steps);
            steps.extend(back.into_iter().rev());
            derivation.push(Lemma { sides: self.sides, inference: Inference::Rewriting, steps })
        }))
    }

    /// Proves the goal by a lemma of which one side is a variable that the other lacks.
    pub fn prove_by_collapse(&self, system: &mut System, lemma: LemmaId, variable: u32) -> LemmaId {
        let context = hole(&mut system.derivation.terms);
        let steps =
            self.sides.map(|side| Step { lemma, substitution: vec![(variable, side)], context }).into();
        system.derivation.push(Lemma { sides: self.sides, inference: Inference::Rewriting, steps })
    }
}

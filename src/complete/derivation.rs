//! The record of how each kept equation follows from earlier ones.

use super::terms::{Copier, Sides, hole, replace, variable};
use crate::budget::Limited;
use crate::term::{Store, TermId};
use crate::theory::{Checkpoint, Env, Workspace};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct LemmaId(pub u32);

/// From `context[l σ]` to `context[r σ]` or back, where the lemma is `l = r`.
#[derive(Clone)]
pub(crate) struct Step {
    pub lemma: LemmaId,
    /// By the numbers of the lemma's variables. The others stay.
    pub substitution: Vec<(u32, TermId)>,
    pub context: TermId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Inference {
    /// The problem's axiom with this number.
    Axiom(usize),
    /// A ground term on the left, and its new name on the right.
    Definition,
    /// A law of the abelian group that is built in.
    GroupLaw,
    Superposition,
    Rewriting,
    /// Summands have changed sides.
    Cancellation,
    Instance,
}

pub(crate) struct Lemma {
    pub sides: Sides,
    pub inference: Inference,
    /// From the left side to the right.
    pub steps: Vec<Step>,
}

#[derive(Clone, Copy)]
pub(super) struct Mark {
    terms: Checkpoint,
    lemmas: usize,
    step_bytes: usize,
}

#[derive(Default)]
pub(crate) struct Derivation {
    pub terms: Workspace,
    lemmas: Vec<Lemma>,
    copier: Copier,
    step_bytes: usize,
}

impl Derivation {
    pub fn lemma(&self, id: LemmaId) -> &Lemma {
        &self.lemmas[id.0 as usize]
    }

    pub fn bytes(&self) -> usize {
        self.terms.store.bytes() + self.lemmas.len() * size_of::<Lemma>() + self.step_bytes
    }

    /// Records a lemma whose terms are in `store`.
    pub(super) fn add(
        &mut self,
        env: &Env,
        store: &Store,
        sides: Sides,
        inference: Inference,
        steps: Vec<Step>,
    ) -> Limited<LemmaId> {
        let (steps, sides) =
            (self.keep(env, store, steps)?, self.copier.sides(env, store, &mut self.terms, sides)?);
        Ok(self.push(Lemma { sides, inference, steps }))
    }

    /// Records a lemma whose terms are here already.
    pub(super) fn push(&mut self, lemma: Lemma) -> LemmaId {
        let bytes = |step: &Step| size_of::<Step>() + size_of_val(&step.substitution[..]);
        self.step_bytes += lemma.steps.iter().map(bytes).sum::<usize>();
        self.lemmas.push(lemma);
        LemmaId(self.lemmas.len() as u32 - 1)
    }

    /// Brings the terms of the steps here.
    pub(super) fn keep(&mut self, env: &Env, store: &Store, mut steps: Vec<Step>) -> Limited<Vec<Step>> {
        for step in &mut steps {
            for term in step.substitution.iter_mut().map(|binding| &mut binding.1).chain([&mut step.context])
            {
                *term = self.copier.copy(env, store, &mut self.terms, *term)?;
            }
        }
        Ok(steps)
    }

    pub(super) fn mark(&self) -> Mark {
        Mark { terms: self.terms.checkpoint(), lemmas: self.lemmas.len(), step_bytes: self.step_bytes }
    }

    /// Forgets all that has been recorded since the mark.
    pub(super) fn roll_back(&mut self, mark: Mark) {
        self.terms.restore(mark.terms);
        self.lemmas.truncate(mark.lemmas);
        self.step_bytes = mark.step_bytes;
    }

    /// The terms that a lemma's steps pass through, from its left side to its right.
    pub fn path(&mut self, env: &Env, id: LemmaId) -> Limited<Vec<TermId>> {
        let Derivation { terms, lemmas, .. } = self;
        let lemma = &lemmas[id.0 as usize];
        let mut path = vec![lemma.sides[0]];
        for step in &lemma.steps[..lemma.steps.len().saturating_sub(1)] {
            let values: Vec<_> =
                step.substitution.iter().map(|&(number, value)| (variable(terms, number), value)).collect();
            let mut placed = |side| {
                let filling = (hole(terms), replace(env, terms, side, &values)?);
                replace(env, terms, step.context, &[filling])
            };
            let [left, right] = lemmas[step.lemma.0 as usize].sides;
            let (left, right) = (placed(left)?, placed(right)?);
            path.push(if path.last() == Some(&left) { right } else { left });
        }
        path.push(lemma.sides[1]);
        Ok(path)
    }

    /// The lemma's sides in another workspace.
    pub(super) fn load(&mut self, env: &Env, id: LemmaId, space: &mut Workspace) -> Limited<Sides> {
        let sides = self.lemma(id).sides;
        self.copier.sides(env, &self.terms.store, space, sides)
    }

    pub(super) fn definitions(&self) -> Vec<Sides> {
        self.lemmas
            .iter()
            .filter(|lemma| lemma.inference == Inference::Definition)
            .map(|lemma| lemma.sides)
            .collect()
    }

    /// The lemmas that `last` rests on, and itself, in their order.
    pub fn ancestors(&self, last: LemmaId) -> Vec<LemmaId> {
        let mut is_used = vec![false; last.0 as usize + 1];
        is_used[last.0 as usize] = true;
        let mut found = Vec::new();
        for id in (0..=last.0).rev().map(LemmaId) {
            if is_used[id.0 as usize] {
                self.lemma(id).steps.iter().for_each(|step| is_used[step.lemma.0 as usize] = true);
                found.push(id);
            }
        }
        found.reverse();
        found
    }
}

/// The step from one side of a lemma to the other.
pub(super) fn whole(space: &mut Workspace, lemma: LemmaId) -> Step {
    Step { lemma, substitution: Vec::new(), context: hole(space) }
}

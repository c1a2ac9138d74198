//! Finds the assumptions that an equality rests on.
//!
//! The forest gives the steps. For a step of a theory, small sets of relations are tried in a model of their own.

use super::forest::{Forest, Reason, Walk};
use super::model::{Model, atoms};
use super::relations::Relations;
use crate::budget::{Budget, Limited};
use crate::hash::HashSet;
use crate::term::TermId;
use crate::term::signature::Theory;
use crate::theory::{Env, Workspace};

/// The steps that the trials of one query share, and what each step of a theory adds to them.
const EFFORT: u64 = 1 << 22;
const EFFORT_PER_STEP: u64 = 1 << 12;
/// A trial does not watch the clock, so it is kept short.
const LONGEST_TRIAL: u64 = 1 << 20;

pub(super) struct Explainer<'a> {
    space: &'a mut Workspace,
    env: &'a Env<'a>,
    relations: &'a Relations,
    effort: u64,
}

impl<'a> Explainer<'a> {
    pub fn new(space: &'a mut Workspace, env: &'a Env<'a>, relations: &'a Relations) -> Explainer<'a> {
        Explainer { space, env, relations, effort: EFFORT }
    }

    /// The positions of assumptions that make each pair equal. The terms of a pair are in one class.
    pub fn assumptions(&mut self, forest: &Forest, mut pairs: Vec<[TermId; 2]>) -> Limited<Vec<u32>> {
        let (mut used, mut walk) = (Vec::new(), Walk::default());
        while let Some(pair) = pairs.pop() {
            self.env.budget.spend(4)?;
            for (edge, reason) in walk.between(forest, pair, self.env.budget)? {
                match reason {
                    Reason::Assumed(position) => used.push(position),
                    Reason::Congruent { swapped } => {
                        let [left, right] = edge.map(|term| self.space.store.args(term));
                        let partner = |at: usize| right[at ^ usize::from(swapped)].term;
                        pairs.extend(left.iter().enumerate().map(|(at, arg)| [arg.term, partner(at)]));
                    }
                    Reason::Collapsed { argument, unit } => pairs.push([argument, unit]),
                    Reason::Derived { theory, before } => {
                        let theory = self.env.signature.theory(theory);
                        self.effort += EFFORT_PER_STEP;
                        let enough = self.gather(theory, edge, before)?;
                        pairs.extend(self.thin_out(theory, Some(edge), enough)?);
                    }
                }
            }
        }
        Ok(used)
    }

    /// Relations that prove the goal: those nearest to its atoms, and at worst all that are connected to them.
    fn gather(&mut self, theory: &Theory, goal: [TermId; 2], before: u32) -> Limited<Vec<u32>> {
        let relations = self.relations;
        let (mut found, mut seen, mut visited) = (Vec::new(), HashSet::default(), HashSet::default());
        let (mut sides, mut next, mut tried) = (goal, 0, 0);
        loop {
            for atom in atoms(self.space, self.env, theory, &sides)? {
                let mentions = visited.insert(atom).then(|| relations.mentions.of((theory.id, atom)));
                for number in mentions.into_iter().flatten() {
                    self.env.budget.tick()?;
                    found.extend((number < before && seen.insert(number)).then_some(number));
                }
            }
            if found.len() > 2 * tried {
                tried = found.len();
                if self.proves(theory, Some(goal), &found)? {
                    return Ok(found);
                }
            }
            let Some(&number) = found.get(next) else { return Ok(found) };
            (sides, next) = (relations.all[number as usize].1, next + 1);
        }
    }

    /// The sides of some of the relations that still prove the goal, or a contradiction if there is none.
    /// Ever shorter stretches are left out while the effort lasts.
    pub fn thin_out(
        &mut self,
        theory: &Theory,
        goal: Option<[TermId; 2]>,
        mut kept: Vec<u32>,
    ) -> Limited<Vec<[TermId; 2]>> {
        let mut stretch = kept.len();
        while stretch > 1 {
            stretch = stretch.div_ceil(2);
            let mut end = kept.len();
            while end > 0 && self.effort > 0 {
                let start = end.saturating_sub(stretch);
                let rest = [&kept[..start], &kept[end..]].concat();
                if !rest.is_empty() && self.proves(theory, goal, &rest)? {
                    kept = rest;
                }
                end = start;
            }
        }
        Ok(self.relations.sides(&kept))
    }

    /// False may also mean that the trial was cut short: fewer relations can be far harder to complete.
    fn proves(&mut self, theory: &Theory, goal: Option<[TermId; 2]>, numbers: &[u32]) -> Limited<bool> {
        let budget =
            &Budget::new(None, Some(self.effort.min(LONGEST_TRIAL)), self.env.budget.max_memory(), 1, None);
        let (env, space) = (&Env { budget, ..*self.env }, &mut *self.space);
        let terms = goal.as_ref().map_or(&[][..], |goal| goal);
        let verdict =
            Model::of(space, env, theory, &self.relations.sides(numbers), terms).and_then(|mut model| {
                let Some([left, right]) = goal else { return Ok(model.is_trivial) };
                Ok(model.reduce(space, env, theory, left)? == model.reduce(space, env, theory, right)?)
            });
        let spent = budget.steps().min(LONGEST_TRIAL) + 32 + numbers.len() as u64;
        self.effort = self.effort.saturating_sub(spent);
        self.env.budget.spend(spent as usize)?;
        Ok(verdict == Ok(true))
    }
}

//! Unfailing completion modulo commutativity and associativity, by one strategy.
//!
//! The loop takes any shortcut that it likes. It calls a system convergent only after an audit: a pass over all
//! axioms and all critical pairs, with no shortcut, in which each of them joins.

use super::derivation::{Inference, LemmaId};
use super::goal::Goal;
use super::inference::{EAGER_DEPTH, Effort, Inferences, Queue};
use super::passive::{BYTES_PER_CANDIDATE, Candidate, Passive, Work};
use super::problem::Problem;
use super::seeds::seeds;
use super::simplifier::Simplifier;
use super::strategy::Strategy;
use super::system::{ActiveId, System};
use super::terms::{Sides, variables};
use super::weight::Scales;
use crate::budget::Limited;
use crate::theory::Env;

/// The steps that one overlap of two equations may take, until an audit needs more.
const STEPS_PER_INFERENCE: u64 = 1 << 20;
/// Interreduction gets about one part in so many of the steps.
const INTERREDUCTION_SHARE: u64 = 8;
const MAX_CANDIDATES: usize = 1 << 23;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    /// The goal with this number, and the lemma that states it.
    Proved(usize, LemmaId),
    /// The active equations are convergent rules for the axioms, and no goal follows.
    Convergent,
    /// All terms are equal, and there is no goal.
    Collapsed,
    /// This strategy has nothing more to try.
    Exhausted,
}

/// The work of a search so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// Equations that are in use.
    pub active: u64,
    /// Equations that wait for their turn.
    pub passive: u64,
    /// Critical pairs that were made and normalised.
    pub inferences: u64,
    /// Rewrite steps.
    pub rewrites: u64,
}

pub(crate) struct Saturation {
    pub(super) system: System,
    passive: Passive,
    inferences: Inferences,
    scales: Scales,
    effort: Effort,
    can_converge: bool,
    steps_per_inference: u64,
    axioms: Vec<LemmaId>,
    goals: Vec<Goal>,
    /// The steps taken so far, and their number at which the next interreduction is due.
    steps: u64,
    interreduction: u64,
}

impl Saturation {
    /// `max_memory` bounds the queue of candidates.
    pub(super) fn new(
        env: &Env,
        problem: &Problem,
        strategy: &Strategy,
        max_memory: usize,
    ) -> Limited<Saturation> {
        let mut saturation = Saturation {
            system: System::new(Simplifier::new(&strategy.order, strategy.least, strategy.group)),
            passive: Passive::new(strategy.tactics, MAX_CANDIDATES.min(max_memory / 4 / BYTES_PER_CANDIDATE)),
            inferences: Inferences::default(),
            scales: Scales::new(strategy.tactics, strategy.group),
            effort: Effort { is_audit: false, tactics: strategy.tactics },
            can_converge: strategy.can_converge(),
            steps_per_inference: STEPS_PER_INFERENCE,
            axioms: Vec::new(),
            goals: Vec::new(),
            steps: 0,
            interreduction: 0,
        };
        let Saturation { system, passive, scales, axioms, goals, .. } = &mut saturation;
        if let Some(group) = strategy.group {
            for sides in group.laws(env, &mut system.simplifier.space)? {
                let store = &system.simplifier.space.store;
                let lemma = system.derivation.add(env, store, sides, Inference::GroupLaw, Vec::new())?;
                passive.add_active(system.activate(env, lemma, sides, 0)?, 0);
            }
        }
        let (store, names) =
            (&problem.terms.store, if strategy.tactics.names_goals { &problem.definitions[..] } else { &[] });
        let given =
            problem.axioms.iter().enumerate().map(|(number, &sides)| (sides, Inference::Axiom(number)));
        for (sides, inference) in given.chain(names.iter().map(|&sides| (sides, Inference::Definition))) {
            let lemma = system.derivation.add(env, store, sides, inference, Vec::new())?;
            // All axioms come before their consequences, the light ones first.
            passive.push(scales.weigh(store, sides, 0) / 32, Candidate::Lemma(lemma));
            axioms.push(lemma);
        }
        if let Some(group) = strategy.group.filter(|_| strategy.tactics.takes_instances) {
            for lemma in seeds(env, system, group, &strategy.generators, axioms)? {
                // Multiplying out about halves the greatest atom.
                let weight =
                    scales.weigh(&system.derivation.terms.store, system.derivation.lemma(lemma).sides, 0) / 2;
                passive.push(weight, Candidate::Derived { lemma, depth: EAGER_DEPTH });
            }
        }
        for &sides in &problem.goals {
            goals.push(Goal::new(env, &mut system.derivation, store, sides)?);
        }
        Ok(saturation)
    }

    pub fn progress(&self) -> Progress {
        Progress {
            active: self.system.alive as u64,
            passive: self.passive.len() as u64,
            inferences: self.inferences.count,
            rewrites: self.system.simplifier.rewrites(),
        }
    }

    /// A guess at how far it is from convergent rules.
    pub(super) fn disorder(&self) -> u64 {
        let (system, store) = (&self.system, &self.system.derivation.terms.store);
        let size = |id| system.read(id).1.iter().map(|&side| u64::from(store.size(side))).sum::<u64>();
        system.facets().map(|id| size(id) * if system.facet(id).is_oriented { 1 } else { 8 }).sum()
    }

    pub(super) fn bytes(&self) -> usize {
        self.system.derivation.bytes() + self.system.simplifier.bytes() + self.passive.bytes()
    }

    /// Works until it has taken so many steps in all. After a limit it cannot go on.
    pub(super) fn run(&mut self, env: &Env, steps: u64) -> Limited<Option<End>> {
        let mut end = if self.steps == 0 { self.pursue_goals(env)? } else { None };
        while end.is_none() && self.steps < steps {
            let before = env.budget.steps();
            env.budget.tick()?;
            env.budget.hold(self.bytes())?;
            self.system.simplifier.tidy();
            end = self.step(env)?;
            self.steps += env.budget.steps() - before;
        }
        Ok(end)
    }

    fn step(&mut self, env: &Env) -> Limited<Option<End>> {
        if !self.system.is_reduced() && self.steps >= self.interreduction {
            return self.interreduce(env).map(|()| None);
        }
        match self.passive.next() {
            Some(Work::Consider(candidate, weight)) => self.consider(env, candidate, weight),
            Some(Work::Overlap(one, partners)) => {
                partners.into_iter().try_for_each(|other| self.overlap(env, one, other)).map(|()| None)
            }
            None if !self.system.is_reduced() => self.interreduce(env).map(|()| None),
            None if self.effort.is_audit => Ok(Some(self.pursue_goals(env)?.unwrap_or(End::Convergent))),
            None if self.can_converge && self.system.facets().all(|id| self.system.facet(id).is_oriented) => {
                self.begin_audit(env).map(|()| None)
            }
            None => Ok(Some(End::Exhausted)),
        }
    }

    /// Anything that does not join ends the audit, and the loop goes on from there.
    fn begin_audit(&mut self, env: &Env) -> Limited<()> {
        self.effort.is_audit = true;
        self.passive.pair_again();
        for &lemma in &self.axioms {
            let sides = self.system.derivation.load(env, lemma, &mut self.system.simplifier.space)?;
            if self.system.simplifier.simplify(env, sides, None)?.is_some() {
                self.passive.push(0, Candidate::Lemma(lemma));
                self.effort.is_audit = false;
            }
        }
        Ok(())
    }

    fn interreduce(&mut self, env: &Env) -> Limited<()> {
        let before = env.budget.steps();
        let removed = self.system.interreduce(env)?;
        self.interreduction = self.steps + INTERREDUCTION_SHARE * (env.budget.steps() - before);
        for id in removed {
            let (lemma, depth) = (self.system.active(id).lemma, self.system.active(id).depth);
            self.passive.remove_active(id);
            let System { simplifier, derivation, .. } = &mut self.system;
            let sides = derivation.load(env, lemma, &mut simplifier.space)?;
            if let Some(normal) = simplifier.simplify(env, sides, None)? {
                // What has been of use is not lost behind its own consequences.
                let weight = self.scales.weigh(&simplifier.space.store, normal, depth);
                self.passive
                    .push(if depth == 0 { weight / 32 } else { weight }, Candidate::Derived { lemma, depth });
            }
        }
        Ok(())
    }

    fn overlap(&mut self, env: &Env, one: ActiveId, other: ActiveId) -> Limited<()> {
        let Saturation { system, passive, inferences, scales, effort, steps_per_inference, .. } = self;
        let depth = 1 + system.active(one).depth.max(system.active(other).depth);
        let ways = [(one, other), (other, one)].into_iter().take(if one == other { 1 } else { 2 });
        for (from, into) in ways {
            for facets in system.facet_pairs(from, into) {
                env.budget.tick()?;
                let [from, into] = facets.map(|id| system.facet(id));
                if !from.overlaps[0] || !into.overlaps[1] || from.head & into.symbols == 0 {
                    continue;
                }
                let queue = &mut Queue { passive, scales, depth, all_join: true };
                let ended = env.budget.allowing(*steps_per_inference, || {
                    inferences.overlap(env, system, facets, *effort, queue)
                })?;
                if effort.is_audit && ended.is_none() {
                    *steps_per_inference = steps_per_inference.saturating_mul(4);
                }
                effort.is_audit &= queue.all_join && ended.is_some();
            }
        }
        Ok(())
    }

    fn consider(&mut self, env: &Env, candidate: Candidate, weight: Option<u32>) -> Limited<Option<End>> {
        let Saturation { system, inferences, effort, passive, scales, .. } = self;
        let depth = match candidate {
            Candidate::Overlap { from, into, .. } => {
                let parents = [from, into].map(|id| system.active(system.facet(id).active));
                if !parents.iter().all(|parent| parent.is_alive) {
                    return Ok(None);
                }
                1 + parents[0].depth.max(parents[1].depth)
            }
            Candidate::Derived { depth, .. } => depth,
            Candidate::Lemma(_) => 0,
            Candidate::Factor { .. } => 1,
        };
        let mut origin = None;
        let keep = || -> Limited<Option<(LemmaId, Sides)>> {
            let Some(made) = inferences.make(env, system, candidate, *effort)? else { return Ok(None) };
            let Some(normal) = system.simplifier.simplify(env, made.sides, None)? else { return Ok(None) };
            let now = scales.weigh(&system.simplifier.space.store, normal, depth);
            if depth > 0 && weight.is_some_and(|then| now > then.max(passive.level())) {
                passive.push(now, candidate);
                return Ok(None);
            } else if system.simplifier.seems_redundant(env, &mut system.derivation, normal)? {
                return Ok(None);
            }
            let mut lemma = inferences.record(env, system, &made)?;
            origin =
                (effort.tactics.is_basic && matches!(candidate, Candidate::Overlap { .. })).then_some(lemma);
            let normal =
                system.simplifier.simplify(env, made.sides, Some((&mut system.derivation, &mut lemma)))?;
            Ok(normal.map(|sides| (lemma, sides)))
        };
        let allowed = if depth == 0 { u64::MAX / 2 } else { self.steps_per_inference.saturating_mul(16) };
        match env.budget.allowing(allowed, keep)? {
            Some(Some((lemma, sides))) => self.activate(env, (lemma, sides), depth, origin),
            _ => Ok(None),
        }
    }

    fn activate(
        &mut self,
        env: &Env,
        (lemma, sides): (LemmaId, Sides),
        depth: u32,
        origin: Option<LemmaId>,
    ) -> Limited<Option<End>> {
        let Saturation { system, passive, inferences, scales, .. } = self;
        let store = &system.simplifier.space.store;
        for [side, other] in [sides, [sides[1], sides[0]]] {
            if store.head(side).is_numbered() && !variables(env, store, &[other])?.contains(&side) {
                let (variable, Some(goal)) = (store.number(side), self.goals.first_mut()) else {
                    return Ok(Some(End::Collapsed));
                };
                return Ok(Some(End::Proved(0, goal.prove_by_collapse(system, lemma, variable))));
            }
        }
        let weight = scales.weigh(store, sides, depth);
        let id = system.activate(env, lemma, sides, depth)?;
        origin.map(|origin| system.note_substituted(env, id, origin)).transpose()?;
        passive.add_active(id, weight);
        if system.simplifier.group.is_some() {
            for facet in system.facets_of(id).filter(|&id| system.facet(id).overlaps[0]).collect::<Vec<_>>() {
                let queue = &mut Queue { passive, scales, depth, all_join: true };
                let lemma = system.read(facet).0;
                env.budget
                    .allowing(self.steps_per_inference, || inferences.factor(env, system, lemma, queue))?;
            }
        }
        self.pursue_goals(env)
    }

    fn pursue_goals(&mut self, env: &Env) -> Limited<Option<End>> {
        for (number, goal) in self.goals.iter_mut().enumerate() {
            if let Some(lemma) = goal.pursue(env, &mut self.system)? {
                return Ok(Some(End::Proved(number, lemma)));
            }
        }
        Ok(None)
    }
}

//! Makes the consequences of active equations: first to weigh them, and again when their turn comes.

use super::derivation::{Inference, LemmaId, Step};
use super::overlap::{Instances, Overlap, Overlaps, Top};
use super::passive::{Candidate, Origin, Passive};
use super::strategy::Tactics;
use super::system::{FacetId, System};
use super::terms::{Sides, hole};
use super::weight::Scales;
use crate::budget::Limited;
use crate::term::{Class, TermId};
use crate::theory::Env;

/// In a group, overlaps this near to the axioms never wait unnormalised. They give the rules for signs and the
/// exponent, whose peaks are far heavier than they are.
pub(super) const EAGER_DEPTH: u32 = 2;

/// Which overlaps are made. All but an audit take shortcuts.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    pub is_audit: bool,
    pub tactics: Tactics,
}

impl Effort {
    fn env<'a>(self, env: &Env<'a>) -> Env<'a> {
        Env { cheap_ac: if self.is_audit { 0 } else { self.tactics.cheap_ac }, ..*env }
    }
}

/// Where the consequences of some equations go.
pub(super) struct Queue<'a> {
    pub passive: &'a mut Passive,
    pub scales: &'a mut Scales,
    pub depth: u32,
    pub all_join: bool,
}

impl Queue<'_> {
    fn offer(&mut self, env: &Env, system: &mut System, sides: Sides, candidate: Candidate) -> Limited<()> {
        if let Some(normal) = system.simplifier.simplify(env, sides, None)? {
            self.passive
                .push(self.scales.weigh(&system.simplifier.space.store, normal, self.depth), candidate);
            self.all_join = false;
        }
        Ok(())
    }
}

/// A candidate that has been made again, in the simplifier's workspace.
pub(super) struct Made {
    pub sides: Sides,
    candidate: Candidate,
    overlap: Option<Overlap>,
}

#[derive(Default)]
pub(super) struct Inferences {
    overlaps: Overlaps,
    instances: Instances,
    /// How many critical pairs have been made.
    pub count: u64,
}

impl Inferences {
    fn instance(&mut self, env: &Env, system: &mut System, term: TermId) -> Limited<TermId> {
        self.instances.of(env, self.overlaps.space(), &mut system.simplifier.space, term)
    }

    fn instances(&mut self, env: &Env, system: &mut System, sides: Sides) -> Limited<Sides> {
        Ok([self.instance(env, system, sides[0])?, self.instance(env, system, sides[1])?])
    }

    fn open(&mut self, env: &Env, system: &System, from: FacetId, into: FacetId) -> Limited<()> {
        // The overlaps at the top are the same both ways, so they are made one way only.
        let is_younger = from >= into || !system.facet(into).overlaps[0] || !system.facet(from).overlaps[1];
        let top = match system.simplifier.group {
            _ if !is_younger => Top::None,
            Some(_) => Top::Multiples,
            None => Top::All,
        };
        self.overlaps.open(env, &system.derivation.terms.store, system.read(from).1, system.read(into).1, top)
    }

    /// Queues each critical pair that does not join.
    pub fn overlap(
        &mut self,
        env: &Env,
        system: &mut System,
        [from, into]: [FacetId; 2],
        effort: Effort,
        queue: &mut Queue,
    ) -> Limited<()> {
        let env = &effort.env(env);
        self.open(env, system, from, into)?;
        if !effort.is_audit {
            self.overlaps.skip(
                env,
                &system.derivation.terms.store,
                effort.tactics.extensions,
                &system.facet(into).substituted,
            )?;
        }
        while let Some(overlap) = self.overlaps.advance(env)? {
            let place = self.overlaps.place();
            let candidate = |origin| Candidate::Overlap { from, into, place, origin };
            let is_near_axioms = system.simplifier.group.is_some() && queue.depth <= EAGER_DEPTH;
            let guess = if effort.is_audit || effort.tactics.lazy_percent == 0 || is_near_axioms {
                0
            } else {
                queue.scales.guess(env, self.overlaps.space(), overlap, queue.depth)?
            };
            system.simplifier.tidy();
            self.instances.clear();
            if guess > queue.passive.level() {
                queue.passive.push(guess, candidate(Origin::Unweighed));
            } else if effort.is_audit || !self.is_needless(env, system, [from, into])? {
                self.count += 1;
                let pair = self.instances(env, system, overlap.pair)?;
                queue.offer(
                    env,
                    system,
                    pair,
                    candidate(if effort.is_audit { Origin::Audit } else { Origin::Weighed }),
                )?;
            }
            if !effort.is_audit && place.unifier >= effort.tactics.max_unifiers {
                self.overlaps.leave_site();
            }
        }
        Ok(())
    }

    /// Whether a smaller overlap does this one's work (Kapur, Musser and Narendran), or a step goes uphill.
    fn is_needless(&mut self, env: &Env, system: &mut System, facets: [FacetId; 2]) -> Limited<bool> {
        for position in 0..self.overlaps.variables.len() {
            let value = self.overlaps.space().follow(self.overlaps.variables[position].1);
            if !self.overlaps.space().store.is_variable(value) {
                let value = self.instance(env, system, value)?;
                if system.simplifier.is_reducible(env, value)? {
                    return Ok(true);
                }
            }
        }
        let equations = self.overlaps.equations();
        let (redex, mut position) = (equations[0][0], 0);
        while let Some(&arg) = self.overlaps.space().store.args(redex).get(position) {
            position += 1;
            if self.overlaps.space().store.head(arg.term).class() != Class::Variable {
                let part = self.instance(env, system, arg.term)?;
                if system.simplifier.is_reducible(env, part)? {
                    return Ok(true);
                }
            }
        }
        for (facet, sides) in facets.into_iter().zip(equations) {
            if !system.facet(facet).is_oriented {
                let [left, right] = self.instances(env, system, sides)?;
                if left == right || system.simplifier.goes_uphill(env, left, right)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// The instances of an equation in a group in which two atoms become one.
    pub fn factor(
        &mut self,
        env: &Env,
        system: &mut System,
        lemma: LemmaId,
        queue: &mut Queue,
    ) -> Limited<()> {
        for other in 0..u16::MAX {
            let candidate = Candidate::Factor { lemma, other };
            let Some(is_unified) = self.unify_atoms(env, system, lemma, other)? else { break };
            if is_unified {
                let instance = self.instances(env, system, self.overlaps.equations()[0])?;
                queue.offer(env, system, instance, candidate)?;
            }
        }
        Ok(())
    }

    /// Unifies the atom on the left with that of a summand on the right. `None` if there is no such summand.
    fn unify_atoms(
        &mut self,
        env: &Env,
        system: &System,
        lemma: LemmaId,
        other: u16,
    ) -> Limited<Option<bool>> {
        let Some(group) = system.simplifier.group else { return Ok(None) };
        let sides = system.derivation.lemma(lemma).sides;
        let [left, right] = self.overlaps.open_alone(env, &system.derivation.terms.store, sides)?;
        let store = &self.overlaps.space().store;
        let atoms = group.atoms(store, left).next().zip(group.atoms(store, right).nth(other.into()));
        self.instances.clear();
        atoms.map(|(own, other)| self.overlaps.unify(env, own, other)).transpose()
    }

    pub fn make(
        &mut self,
        env: &Env,
        system: &mut System,
        candidate: Candidate,
        effort: Effort,
    ) -> Limited<Option<Made>> {
        self.instances.clear();
        let (sides, overlap) = match candidate {
            Candidate::Lemma(lemma) | Candidate::Derived { lemma, .. } => {
                (system.derivation.load(env, lemma, &mut system.simplifier.space)?, None)
            }
            Candidate::Overlap { from, into, place, origin } => {
                let env = &Effort { is_audit: origin == Origin::Audit, ..effort }.env(env);
                self.open(env, system, from, into)?;
                let Some(overlap) = self.overlaps.seek(env, place)? else { return Ok(None) };
                if origin == Origin::Unweighed && self.is_needless(env, system, [from, into])? {
                    return Ok(None);
                }
                self.count += u64::from(origin == Origin::Unweighed);
                (self.instances(env, system, overlap.pair)?, Some(overlap))
            }
            Candidate::Factor { lemma, other }
                if self.unify_atoms(env, system, lemma, other)? == Some(true) =>
            {
                (self.instances(env, system, self.overlaps.equations()[0])?, None)
            }
            Candidate::Factor { .. } => return Ok(None),
        };
        Ok(Some(Made { sides, candidate, overlap }))
    }

    /// The lemma for what was made last.
    pub fn record(&mut self, env: &Env, system: &mut System, made: &Made) -> Limited<LemmaId> {
        let (inference, mut steps) = match (made.candidate, made.overlap) {
            (Candidate::Overlap { from, into, .. }, Some(overlap)) => {
                let contexts = self.overlaps.contexts(env, overlap)?;
                let contexts = self.instances(env, system, contexts)?;
                (
                    Inference::Superposition,
                    vec![(system.read(from).0, contexts[0]), (system.read(into).0, contexts[1])],
                )
            }
            (Candidate::Factor { lemma, .. }, _) => {
                (Inference::Instance, vec![(lemma, hole(&mut system.simplifier.space))])
            }
            (Candidate::Lemma(lemma) | Candidate::Derived { lemma, .. }, _) => return Ok(lemma),
            (Candidate::Overlap { .. }, None) => unreachable!("an overlap is made with its terms"),
        };
        let mut steps: Vec<Step> = steps
            .drain(..)
            .map(|(lemma, context)| Step { lemma, substitution: Vec::new(), context })
            .collect();
        for (origin, variable) in self.overlaps.variables.clone() {
            let binding =
                (system.derivation.terms.store.number(origin.term()), self.instance(env, system, variable)?);
            steps[origin.scope() as usize].substitution.push(binding);
        }
        system.derivation.add(env, &system.simplifier.space.store, made.sides, inference, steps)
    }
}

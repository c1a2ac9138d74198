//! The active equations, each with the directions in which it is used.

use std::cmp::Ordering;
use std::ops::Range;

use super::derivation::{Derivation, Inference, LemmaId, whole};
use super::group::{Exponent, Group};
use super::leaders::leaders;
use super::simplifier::{Simplifier, add_rule};
use super::terms::{Sides, replace, variable, variables};
use crate::budget::Limited;
use crate::hash::HashSet;
use crate::index::Reading;
use crate::rewrite::{RuleKey, RuleSet};
use crate::term::{Head, TermId};
use crate::theory::Env;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ActiveId(pub u32);

impl ActiveId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct FacetId(u32);

/// One direction of an equation, or in a group one way of solving it.
pub(super) struct Facet {
    pub active: ActiveId,
    lemma: LemmaId,
    is_reversed: bool,
    /// Whether its left side is greater in all instances.
    pub is_oriented: bool,
    /// Whether it overlaps into others, and others into it.
    pub overlaps: [bool; 2],
    /// A bit for the head of the left side, and one for each symbol in it.
    pub head: u64,
    pub symbols: u64,
    /// The subterms of the left side that a unifier put there, if overlaps into those are left out.
    pub substituted: Vec<TermId>,
    rule: Option<RuleKey>,
}

pub(super) struct Active {
    pub lemma: LemmaId,
    facets: Range<u32>,
    /// The number of overlaps on the longest path from an axiom.
    pub depth: u32,
    pub is_alive: bool,
}

pub(super) struct System {
    pub simplifier: Simplifier,
    pub derivation: Derivation,
    actives: Vec<Active>,
    facets: Vec<Facet>,
    /// The equations before this one are reduced by each other.
    reduced: usize,
    pub alive: usize,
}

fn bit(head: Head) -> u64 {
    if head.is_numbered() { u64::MAX } else { 1 << (head.index() % 64) }
}

impl System {
    pub fn new(simplifier: Simplifier) -> System {
        let (derivation, actives, facets) = Default::default();
        System { simplifier, derivation, actives, facets, reduced: 0, alive: 0 }
    }

    pub fn active(&self, id: ActiveId) -> &Active {
        &self.actives[id.index()]
    }

    pub fn facet(&self, id: FacetId) -> &Facet {
        &self.facets[id.0 as usize]
    }

    pub fn facets_of(&self, id: ActiveId) -> impl Iterator<Item = FacetId> + use<> {
        self.active(id).facets.clone().map(FacetId)
    }

    pub fn facet_pairs(&self, from: ActiveId, into: ActiveId) -> impl Iterator<Item = [FacetId; 2]> + use<> {
        let targets = self.active(into).facets.clone();
        self.facets_of(from).flat_map(move |from| targets.clone().map(move |into| [from, FacetId(into)]))
    }

    /// The facets of the equations that are still active.
    pub fn facets(&self) -> impl Iterator<Item = FacetId> {
        self.actives
            .iter()
            .filter(|active| active.is_alive)
            .flat_map(|active| active.facets.clone().map(FacetId))
    }

    /// The facet's lemma, and its sides among the derivation's terms.
    pub fn read(&self, id: FacetId) -> (LemmaId, Sides) {
        let facet = self.facet(id);
        let [left, right] = self.derivation.lemma(facet.lemma).sides;
        (facet.lemma, if facet.is_reversed { [right, left] } else { [left, right] })
    }

    pub fn is_reduced(&self) -> bool {
        self.reduced == self.actives.len()
    }

    /// Makes a lemma active whose sides, in the simplifier's workspace, are these.
    pub fn activate(&mut self, env: &Env, lemma: LemmaId, sides: Sides, depth: u32) -> Limited<ActiveId> {
        let (id, first) = (ActiveId(self.actives.len() as u32), self.facets.len() as u32);
        if self.derivation.lemma(lemma).inference == Inference::GroupLaw {
            self.add_facet(env, (lemma, false), sides, true, [true, false])?;
        } else if let Some(group) = self.simplifier.group {
            self.add_solved_forms(env, group, lemma, sides)?;
        } else {
            let Simplifier { space, stable, .. } = &mut self.simplifier;
            let comparison = stable.order.compare(space, env, sides[0], sides[1])?;
            if comparison != Some(Ordering::Less) {
                self.add_facet(env, (lemma, false), sides, comparison.is_some(), [true; 2])?;
            }
            let reversed = [sides[1], sides[0]];
            if comparison == Some(Ordering::Less)
                || comparison.is_none() && !self.are_variants(env, sides, reversed)?
            {
                self.add_facet(env, (lemma, true), reversed, comparison.is_some(), [true; 2])?;
            }
        }
        self.actives.push(Active { lemma, facets: first..self.facets.len() as u32, depth, is_alive: true });
        self.alive += 1;
        Ok(id)
    }

    /// Notes which subterms of a new equation come from the unifier of the overlap `origin` (basic superposition).
    pub fn note_substituted(&mut self, env: &Env, id: ActiveId, origin: LemmaId) -> Limited<()> {
        let (store, steps) = (&self.derivation.terms.store, &self.derivation.lemma(origin).steps);
        let is_compound = |term| !store.args(term).is_empty();
        let values = steps.iter().flat_map(|step| step.substitution.iter().map(|binding| binding.1));
        let values: HashSet<TermId> = store.subterms(values, is_compound, env.budget)?.into_iter().collect();
        for facet in self.facets_of(id) {
            let side = self.read(facet).1[0];
            let mut inner = store.subterms([side], is_compound, env.budget)?;
            inner.retain(|term| *term != side && values.contains(term));
            self.facets[facet.0 as usize].substituted = inner;
        }
        Ok(())
    }

    /// The sides with their variables numbered as they occur. That finds most variants.
    fn renumbered(&mut self, env: &Env, sides: Sides) -> Limited<Sides> {
        let space = &mut self.simplifier.space;
        let old = variables(env, &space.store, &sides)?;
        let renaming: Vec<(TermId, TermId)> =
            old.into_iter().zip(0..).map(|(old, new)| (old, variable(space, new))).collect();
        Ok([replace(env, space, sides[0], &renaming)?, replace(env, space, sides[1], &renaming)?])
    }

    fn are_variants(&mut self, env: &Env, one: Sides, other: Sides) -> Limited<bool> {
        Ok(self.renumbered(env, one)? == self.renumbered(env, other)?)
    }

    /// Solves the equation for each atom that is the greatest in some instance.
    fn add_solved_forms(&mut self, env: &Env, group: Group, lemma: LemmaId, sides: Sides) -> Limited<()> {
        let polynomial = group.polynomial(&self.simplifier.space.store, sides)?;
        let (mut exponent, mut seen) = (self.simplifier.exponent, HashSet::default());
        for (position, is_oriented) in leaders(env, &mut self.simplifier, group, &polynomial)? {
            let (atom, times) = polynomial[position];
            let is_exponent = polynomial.len() == 1 && self.simplifier.space.store.head(atom).is_numbered();
            exponent = exponent.filter(|_| !is_exponent);
            let ways = if times.abs() > 1 && exponent.is_none() { &[false, true][..] } else { &[false] };
            for &for_inverse in ways {
                let solved = group.solve(
                    env,
                    &mut self.simplifier.space,
                    (&polynomial, position),
                    for_inverse,
                    exponent,
                )?;
                if !seen.insert(self.renumbered(env, solved.sides)?) {
                    continue;
                }
                let space = &mut self.simplifier.space;
                let form = if solved.sides == sides {
                    lemma
                } else {
                    let steps = group.steps(env, space, (lemma, sides), solved)?;
                    self.derivation.add(env, &space.store, solved.sides, Inference::Cancellation, steps)?
                };
                if is_exponent && !for_inverse {
                    self.simplifier.exponent = Some(Exponent {
                        times: times.abs(),
                        lemma: form,
                        variable: space.store.number(atom),
                    });
                }
                self.add_facet(env, (form, false), solved.sides, is_oriented, [!for_inverse; 2])?;
            }
        }
        Ok(())
    }

    fn add_facet(
        &mut self,
        env: &Env,
        (lemma, is_reversed): (LemmaId, bool),
        sides: Sides,
        is_oriented: bool,
        overlaps: [bool; 2],
    ) -> Limited<()> {
        let store = &self.simplifier.space.store;
        let inner = store.subterms([sides[0]], |term| !store.head(term).is_numbered(), env.budget)?;
        let (head, symbols) =
            (bit(store.head(sides[0])), inner.iter().fold(0, |all, &term| all | bit(store.head(term))));
        let (active, rule) =
            (ActiveId(self.actives.len() as u32), self.simplifier.add(env, lemma, sides, is_oriented)?);
        self.facets.push(Facet {
            active,
            lemma,
            is_reversed,
            is_oriented,
            overlaps,
            head,
            symbols,
            substituted: Vec::new(),
            rule,
        });
        Ok(())
    }

    fn load(&mut self, env: &Env, id: FacetId) -> Limited<Sides> {
        let (lemma, is_reversed) = (self.facet(id).lemma, self.facet(id).is_reversed);
        let [left, right] = self.derivation.load(env, lemma, &mut self.simplifier.space)?;
        Ok(if is_reversed { [right, left] } else { [left, right] })
    }

    /// Reduces the right sides of rules by the equations that have come since the last time. Takes out the
    /// equations that those rewrite elsewhere, and gives them.
    pub fn interreduce(&mut self, env: &Env) -> Limited<Vec<ActiveId>> {
        let (mut recent, mut reducer) = (RuleSet::new(Reading::Normalised), self.simplifier.reducer().twin());
        let (mut removed, mut outdated) = (Vec::new(), Vec::new());
        for id in (0..self.actives.len() as u32).rev().map(ActiveId) {
            let (lemma, first) = (self.active(id).lemma, FacetId(self.active(id).facets.start));
            if !self.active(id).is_alive || self.derivation.lemma(lemma).inference == Inference::GroupLaw {
                continue;
            }
            let is_rule = self.simplifier.group.is_none() && self.facet(first).is_oriented;
            let sides = if is_rule {
                self.load(env, first)?
            } else {
                self.derivation.load(env, lemma, &mut self.simplifier.space)?
            };
            let mut is_reducible =
                |side| reducer.is_reducible(env, &mut self.simplifier.space, &recent, side);
            if is_reducible(sides[0])? || !is_rule && is_reducible(sides[1])? {
                removed.push(id);
                continue;
            }
            outdated.extend((is_rule && is_reducible(sides[1])?).then_some(first));
            for facet in self.facets_of(id).filter(|_| id.index() >= self.reduced).collect::<Vec<_>>() {
                let (sides, is_oriented) = (self.load(env, facet)?, self.facet(facet).is_oriented);
                add_rule(env, &mut self.simplifier.space, &mut recent, sides, is_oriented)?;
            }
        }
        for facet in outdated {
            self.reduce_right_side(env, facet)?;
        }
        for &id in &removed {
            (self.actives[id.index()].is_alive, self.alive) = (false, self.alive - 1);
            for facet in self.facets_of(id) {
                self.facets[facet.0 as usize]
                    .rule
                    .take()
                    .into_iter()
                    .for_each(|rule| self.simplifier.remove(rule));
            }
        }
        self.reduced = self.actives.len();
        Ok(removed)
    }

    /// The rule keeps its left side, and so its overlaps.
    fn reduce_right_side(&mut self, env: &Env, id: FacetId) -> Limited<()> {
        let [left, right] = self.load(env, id)?;
        let (normal, mut steps) = self.simplifier.reduction(env, right)?;
        steps.insert(0, whole(&mut self.simplifier.space, self.facets[id.0 as usize].lemma));
        let lemma = self.derivation.add(
            env,
            &self.simplifier.space.store,
            [left, normal],
            Inference::Rewriting,
            steps,
        )?;
        let (rule, facet) =
            (self.simplifier.add(env, lemma, [left, normal], true)?, &mut self.facets[id.0 as usize]);
        std::mem::replace(&mut facet.rule, rule).into_iter().for_each(|old| self.simplifier.remove(old));
        (facet.lemma, facet.is_reversed, self.actives[facet.active.index()].lemma) = (lemma, false, lemma);
        Ok(())
    }
}

//! A set of equations modulo the theories, which is completed when a question needs it.

use super::derivation::{Derivation, Inference, LemmaId};
use super::goal::Goal;
use super::problem::Problem;
use super::schedule::{Schedule, Verdict};
use super::search::{Round, Search};
use super::system::System;
use super::terms::{Copier, Sides, replace};
use super::translation::{Translation, Variables};
use crate::budget::{Budget, Limited};
use crate::error::Error;
use crate::term::{Head, Store, TermId};
use crate::theory::{Env, Workspace};

/// Without a timeout or a step limit, a question is given up after so many steps.
const PATIENCE: u64 = 1 << 29;

/// A proof in the user's symbols. The variables of the question keep their numbers, and those of the lemmas are
/// greater.
#[derive(Default)]
pub(crate) struct Certificate {
    pub store: Store,
    /// For each lemma, the terms from its left side to its right. The last is the equation in question.
    pub paths: Vec<Vec<TermId>>,
}

pub(crate) enum Membership {
    /// With a certificate, if one was asked for.
    Follows(Option<Box<Certificate>>),
    Fails,
    Unknown,
}

pub(crate) struct Equations {
    translation: Translation,
    terms: Workspace,
    given: Vec<Sides>,
    /// Whether the user's order is a KBO, and its precedence.
    order: Option<(bool, Vec<Head>)>,
    /// Convergent rules, and how many of the theories they cover.
    convergent: Option<(Box<System>, usize)>,
}

fn is_out_of_patience(budget: &Budget) -> bool {
    budget.is_endless() && budget.steps() > PATIENCE
}

impl Equations {
    /// The equations are terms of `store`, as they were written.
    pub fn new(
        env: &Env,
        store: &Store,
        written: &[Sides],
        order: Option<(bool, &[Head])>,
    ) -> Result<Equations, Error> {
        let (mut translation, mut terms, mut given) =
            (Translation::default(), Workspace::default(), Vec::new());
        translation.admit(env, store, &written.concat(), Variables::Universal)?;
        for &[left, right] in written {
            let mut bring = |side| translation.bring(env, store, side, Variables::Universal, &mut terms);
            given.push([bring(left)?, bring(right)?]);
        }
        let mut twins = |listed: &[Head]| {
            listed.iter().map(|&head| translation.admit_symbol(env, head)).collect::<Result<_, _>>()
        };
        let order = order.map(|(is_kbo, listed)| twins(listed).map(|listed| (is_kbo, listed))).transpose()?;
        Ok(Equations { translation, terms, given, order, convergent: None })
    }

    /// The laws of the theories and then the equations, and the number of the laws.
    fn problem(&self, env: &Env) -> Limited<(Problem, usize)> {
        let (mut problem, mut copier) = (Problem::default(), Copier::default());
        problem.axioms = self.translation.laws(env, &mut problem.terms)?;
        let (laws, plain) = (problem.axioms.len(), &self.translation.env(env));
        for &sides in &self.given {
            problem.axioms.push(copier.sides(plain, &self.terms.store, &mut problem.terms, sides)?);
        }
        Ok((problem, laws))
    }

    /// Takes in the symbols of a question. Rules that do not cover their theories are dropped.
    fn admit(&mut self, env: &Env, store: &Store, terms: &[TermId]) -> Result<(), Error> {
        self.translation.admit(env, store, terms, Variables::Constants)?;
        self.convergent.take_if(|known| known.1 < self.translation.theories.len());
        Ok(())
    }

    /// Whether there are convergent rules, once it has looked for them.
    fn complete(&mut self, env: &Env) -> Result<bool, Error> {
        self.admit(env, &Store::default(), &[])?;
        if self.convergent.is_some() {
            return Ok(true);
        }
        let ((problem, laws), plain) = (self.problem(env)?, &self.translation.env(env));
        let mut search = Search::new(plain, &problem, laws, self.order.clone())?;
        while !is_out_of_patience(env.budget) {
            match search.round(plain, &problem)? {
                Round::Convergent(system) => {
                    self.convergent = Some((system, self.translation.theories.len()));
                    return Ok(true);
                }
                Round::Failed => break,
                Round::Open => {}
            }
        }
        Ok(false)
    }

    /// The convergent rules in the user's symbols, those of the theories among them, with variables from 0.
    pub fn rules(&mut self, env: &Env, target: &mut Store) -> Result<Option<Vec<Sides>>, Error> {
        let (true, Some((system, _))) = (self.complete(env)?, &self.convergent) else { return Ok(None) };
        let mut carry =
            |side| self.translation.carry_back(&system.derivation.terms.store, side, 0, target, env.budget);
        let rules = system
            .facets()
            .map(|id| system.read(id).1)
            .map(|[left, right]| Ok([carry(left)?, carry(right)?]));
        Ok(Some(rules.collect::<Limited<_>>()?))
    }

    /// The normal form of a term, whose variables keep their numbers.
    pub fn reduce(
        &mut self,
        env: &Env,
        store: &Store,
        term: TermId,
        target: &mut Store,
    ) -> Result<Option<TermId>, Error> {
        self.admit(env, store, &[term])?;
        let (true, Some((system, _))) = (self.complete(env)?, &mut self.convergent) else { return Ok(None) };
        let (simplifier, translation) = (&mut system.simplifier, &self.translation);
        simplifier.tidy();
        let term = translation.bring(env, store, term, Variables::Constants, &mut simplifier.space)?;
        let normal = simplifier.normalize(&translation.env(env), term)?;
        Ok(Some(translation.carry_back(&simplifier.space.store, normal, 0, target, env.budget)?))
    }

    /// `certify` is the first number that no variable of the question has.
    pub fn member(
        &mut self,
        env: &Env,
        store: &Store,
        sides: Sides,
        certify: Option<u32>,
    ) -> Result<Membership, Error> {
        self.admit(env, store, &sides)?;
        if self.convergent.is_none()
            && let Some(membership) = self.prove_or_complete(env, store, sides, certify)?
        {
            return Ok(membership);
        }
        let (translation, Some((system, _))) = (&self.translation, &mut self.convergent) else {
            return Ok(Membership::Unknown);
        };
        let (plain, simplifier) = (&translation.env(env), &mut system.simplifier);
        simplifier.tidy();
        let mut bring =
            |side| translation.bring(env, store, side, Variables::Constants, &mut simplifier.space);
        let sides = [bring(sides[0])?, bring(sides[1])?];
        if simplifier.simplify(plain, sides, None)?.is_some() {
            return Ok(Membership::Fails);
        }
        let Some(offset) = certify else { return Ok(Membership::Follows(None)) };
        let mark = system.derivation.mark();
        let certified = Goal::new(plain, &mut system.derivation, &system.simplifier.space.store, sides)
            .and_then(|mut goal| goal.pursue(plain, system))
            .and_then(|lemma| {
                lemma
                    .map(|lemma| certificate(translation, plain, &mut system.derivation, lemma, offset))
                    .transpose()
            });
        system.derivation.roll_back(mark);
        Ok(Membership::Follows(certified?.map(Box::new)))
    }

    /// Completion and the prover take turns. `None` says that completion has ended.
    fn prove_or_complete(
        &mut self,
        env: &Env,
        store: &Store,
        sides: Sides,
        certify: Option<u32>,
    ) -> Result<Option<Membership>, Error> {
        let ((axioms, laws), (mut problem, _)) = (self.problem(env)?, self.problem(env)?);
        let mut bring =
            |side| self.translation.bring(env, store, side, Variables::Constants, &mut problem.terms);
        problem.goals = vec![[bring(sides[0])?, bring(sides[1])?]];
        let names = self.translation.names(problem.names_needed(env.budget)?, env.budget)?;
        let plain = &self.translation.env(env);
        problem.name_goals(plain, &names)?;
        let mut search = Some(Search::new(plain, &axioms, laws, self.order.clone())?);
        let (mut schedule, mut proving_steps) = (Some(Schedule::new(plain, &problem)?), 0);
        while !is_out_of_patience(env.budget) {
            let before = env.budget.steps();
            match (&mut search, &mut schedule) {
                (Some(running), prover)
                    if prover.is_none() || before <= 2 * proving_steps || proving_steps == 0 =>
                {
                    proving_steps = proving_steps.max(1);
                    match running.round(plain, &axioms)? {
                        Round::Convergent(system) => {
                            self.convergent = Some((system, self.translation.theories.len()));
                            return Ok(None);
                        }
                        Round::Failed => search = None,
                        Round::Open => {}
                    }
                }
                (_, Some(running)) => {
                    match running.take_turns(plain)? {
                        Some(Verdict::Proved(mut proof)) => {
                            let make = |offset| {
                                certificate(
                                    &self.translation,
                                    plain,
                                    &mut proof.derivation,
                                    proof.lemma,
                                    offset,
                                )
                            };
                            return Ok(Some(Membership::Follows(
                                certify.map(make).transpose()?.map(Box::new),
                            )));
                        }
                        Some(Verdict::Saturated) => return Ok(Some(Membership::Fails)),
                        Some(Verdict::GaveUp) => schedule = None,
                        None => {}
                    }
                    proving_steps += env.budget.steps() - before;
                }
                _ => break,
            }
        }
        Ok(Some(Membership::Unknown))
    }
}

/// The names of the goal's subterms are written out again, so their definitions say nothing.
fn certificate(
    translation: &Translation,
    env: &Env,
    derivation: &mut Derivation,
    last: LemmaId,
    offset: u32,
) -> Limited<Certificate> {
    let (mut certificate, mut meanings) = (Certificate::default(), Vec::new());
    for [term, name] in derivation.definitions() {
        meanings.push((name, replace(env, &mut derivation.terms, term, &meanings)?));
    }
    for id in derivation.ancestors(last) {
        if !matches!(derivation.lemma(id).inference, Inference::Axiom(_) | Inference::Definition) {
            let mut path = Vec::new();
            for term in derivation.path(env, id)? {
                let term = replace(env, &mut derivation.terms, term, &meanings)?;
                path.push(translation.carry_back(
                    &derivation.terms.store,
                    term,
                    offset,
                    &mut certificate.store,
                    env.budget,
                )?);
            }
            path.dedup();
            certificate.paths.extend((path.len() > 1 || id == last).then_some(path));
        }
    }
    Ok(certificate)
}

//! The questions on a two-sided ideal. Each is asked again after every round, until it is settled.

use super::families::{
    Draft, Entry, Family, Instances, System, Verdict, instance_within, irreducible_instance, normal_form,
    summarise,
};
use super::fixed::{Automaton, Combination, Rewriter, Summand};
use super::solver::{Generators, Progress, Solver};
use crate::algebra::field::Field;
use crate::algebra::word::WordPolynomial;
use crate::budget::Limited;
use crate::engine::presburger::Effort;

/// How many instances of another ideal's families may be open at once.
const OPEN_INSTANCES: usize = 64;
/// The half rounds that one inclusion gets to itself, before the converse is searched for a refutation.
const HEAD_START: usize = 12;

pub(crate) enum Basis<'a, F: Field> {
    /// The reduced basis, by rising leading word.
    Fixed(Vec<&'a WordPolynomial<F>>),
    Parametrised(Vec<Entry<F>>),
}

impl<F: Field> Solver<F> {
    pub fn basis(&mut self, effort: Effort) -> Limited<Basis<'_, F>> {
        let _span = tracing::debug_span!("shirshov_basis").entered();
        while !self.has_basis() {
            self.advance(effort)?;
        }
        if self.progress == Progress::Finite {
            return Ok(Basis::Fixed(self.members()));
        }
        let tidy = effort.attempt(self.allowance(), |effort| self.with_reduced_tails(effort))?;
        let rules = tidy.as_ref().unwrap_or(&self.families);
        summarise(rules, &self.generators.algebra.coefficients, effort).map(Basis::Parametrised)
    }

    /// The fixed members found so far, by rising leading word.
    pub fn members(&self) -> Vec<&WordPolynomial<F>> {
        let mut members: Vec<_> =
            self.completion.rewriter.rules().map(|(_, rule)| &rule.polynomial).collect();
        members.sort_unstable_by_key(|member| &member.terms[0].0);
        members
    }

    /// The parametrised basis, with the fixed words of its tails in normal form.
    fn with_reduced_tails(&self, effort: Effort) -> Limited<Vec<Family<F>>> {
        let algebra = &self.generators.algebra;
        let mut known = Rewriter::new(algebra.clone());
        let mut reduce = |tail| normal_form(tail, self.families.iter(), &mut known, effort);
        self.families.iter().map(|rule| rule.with_reduced_tail(algebra, &mut reduce, effort)).collect()
    }

    /// Reduces by all that is known, and tells whether that gave the normal form.
    fn simplify(&mut self, polynomial: &mut WordPolynomial<F>, effort: Effort) -> Limited<bool> {
        let decided = self.decides(polynomial.degree());
        let steps = self.allowance();
        let mut work = |effort| {
            let rewriter = &mut self.completion.rewriter;
            let reduced = rewriter.normal_form(polynomial.terms.clone(), effort)?;
            let families = match self.progress {
                Progress::Finite => return Ok(reduced),
                Progress::Parametrised => self.families.iter().chain(&[]),
                _ => self.families.iter().chain(&self.generators.families),
            };
            normal_form(reduced, families, &mut Rewriter::new(self.generators.algebra.clone()), effort)
        };
        // Rules that are not yet a basis may lead a long way round.
        if let Some(reduced) = if decided { Some(work(effort)?) } else { effort.attempt(steps, work)? } {
            *polynomial = reduced;
        }
        Ok(decided || polynomial.is_zero())
    }

    pub fn normal_form(
        &mut self,
        mut polynomial: WordPolynomial<F>,
        effort: Effort,
    ) -> Limited<WordPolynomial<F>> {
        let _span = tracing::debug_span!("shirshov_normal_form").entered();
        while !self.simplify(&mut polynomial, effort)? {
            self.advance(effort)?;
        }
        Ok(polynomial)
    }

    /// A combination of instances of the generators that gives `member`, which must be one. The solver must
    /// keep proofs.
    pub fn combination(&mut self, mut member: WordPolynomial<F>, effort: Effort) -> Limited<Combination<F>> {
        let _span = tracing::debug_span!("shirshov_combination").entered();
        let mut steps = Vec::new();
        loop {
            let allowance = if self.progress == Progress::Finite { u64::MAX } else { self.allowance() };
            effort.attempt(allowance, |effort| self.reduce_with_proof(&mut member, &mut steps, effort))?;
            if member.is_zero() {
                return self.completion.combination(&steps, effort);
            }
            self.advance(effort)?;
        }
    }

    /// An instance that reduces the leading word joins completion ahead of its turn.
    fn reduce_with_proof(
        &mut self,
        member: &mut WordPolynomial<F>,
        steps: &mut Vec<Summand<F>>,
        effort: Effort,
    ) -> Limited<()> {
        loop {
            let mut taken = Vec::new();
            *member = self.completion.reduce(member.terms.clone(), &mut taken, effort)?;
            steps.append(&mut taken);
            let Some((lead, _)) = member.terms.first() else { return Ok(()) };
            if self.completion.next_length() == Some(0) {
                return Ok(());
            }
            let Some((family, point)) = instance_within(lead, &self.generators.families, effort)? else {
                return Ok(());
            };
            self.completion.add_generator(family.original(&point, &self.generators.algebra, effort)?);
            self.run_fixed(|solver| solver.completion.step(effort))?;
        }
    }

    /// A member without parameters whose leading word no generator reduces, or `None` if the generators are a
    /// basis.
    pub fn check(&mut self, effort: Effort) -> Limited<Option<Entry<F>>> {
        let _span = tracing::debug_span!("shirshov_check").entered();
        let leads = self.generators.fixed.iter().map(|generator| (&generator.terms[0].0[..], 0));
        let fixed_leads = Automaton::new(leads.collect(), effort.budget)?;
        loop {
            for member in self.members() {
                let lead = &member.terms[0].0;
                effort.spend(4 + lead.len())?;
                if !fixed_leads.occurs_in(lead.iter().copied())
                    && instance_within(lead, &self.generators.families, effort)?.is_none()
                {
                    return Ok(Some(Entry::from(&Draft::fixed(member))));
                }
            }
            if self.progress == Progress::Finite {
                return Ok(None);
            }
            match effort.attempt(self.allowance(), |effort| self.parametrised_witness(effort))? {
                Some(witness) if witness.is_some() || self.has_basis() => return Ok(witness),
                _ => self.advance(effort)?,
            }
        }
    }

    fn parametrised_witness(&self, effort: Effort) -> Limited<Option<Entry<F>>> {
        if self.families.is_empty() {
            return Ok(None);
        }
        let generators = self.generators.as_families(effort)?;
        for family in &self.families {
            if let Some(witness) =
                irreducible_instance(family, &generators, &self.generators.algebra.coefficients, effort)?
            {
                return Ok(Some(Entry::from(&witness)));
            }
        }
        Ok(None)
    }
}

/// What is not yet known to lie in an ideal, of the generators of another.
struct Inclusion<F: Field> {
    fixed: Vec<WordPolynomial<F>>,
    families: Vec<Family<F>>,
    /// One of these may refute the inclusion. They prove it only if they are finitely many.
    instances: Instances<F>,
}

impl<F: Field> Inclusion<F> {
    fn new(generators: &Generators<F>, effort: Effort) -> Limited<Self> {
        let instances = Instances::new(&generators.families, effort)?;
        Ok(Inclusion { fixed: generators.fixed.clone(), families: generators.families.clone(), instances })
    }

    /// Uses what the solver knows, and lets it go on for a round if that does not settle the question.
    fn pursue(&mut self, solver: &mut Solver<F>, effort: Effort) -> Limited<Option<bool>> {
        for polynomial in &mut self.fixed {
            if solver.simplify(polynomial, effort)? && !polynomial.is_zero() {
                return Ok(Some(false));
            }
        }
        self.fixed.retain(|polynomial| !polynomial.is_zero());
        if !self.families.is_empty() {
            let steps = 4 * solver.allowance();
            if effort.attempt(steps, |effort| self.refute_by_families(solver, effort))? == Some(true)
                || effort.attempt(steps / 8, |effort| self.refute_by_instances(solver, effort))? == Some(true)
            {
                return Ok(Some(false));
            }
        }
        if self.fixed.is_empty() && self.families.is_empty() {
            return Ok(Some(true));
        }
        solver.advance(effort).map(|()| None)
    }

    /// Strikes off the families that reduce to zero.
    fn refute_by_families(&mut self, solver: &Solver<F>, effort: Effort) -> Limited<bool> {
        let rules = match solver.progress {
            Progress::Finite => solver.fixed_rules(&[], effort)?,
            Progress::Parametrised => solver.families.clone(),
            _ => [
                solver.generators.as_families(effort)?,
                solver.families.clone(),
                solver.fixed_rules(&[], effort)?,
            ]
            .concat(),
        };
        let mut system = System::new(&solver.generators.algebra, rules);
        for _ in 0..self.families.len() {
            // One that takes too long goes last in the next round.
            self.families.rotate_left(1);
            match system.reduce(self.families.last().cloned().into_iter().collect(), effort)? {
                Verdict::Vanishes => drop(self.families.pop()),
                Verdict::Remains if solver.has_basis() => return Ok(true),
                Verdict::Remains => {}
            }
        }
        Ok(false)
    }

    fn refute_by_instances(&mut self, solver: &mut Solver<F>, effort: Effort) -> Limited<bool> {
        while self.fixed.len() < OPEN_INSTANCES && !self.families.is_empty() {
            let Some(instance) = self.instances.next(&solver.generators.algebra, effort)? else {
                self.families.clear();
                break;
            };
            let last = self.fixed.len();
            self.fixed.push(instance);
            if solver.simplify(&mut self.fixed[last], effort)?
                && self.fixed.pop().is_some_and(|rest| !rest.is_zero())
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// False if the two ideals differ, and true if the solver's contains the other.
///
/// An inclusion that fails may be impossible to refute while its converse is easy to, so both are tried.
pub(crate) fn same<F: Field>(solver: &mut Solver<F>, other: &Generators<F>, effort: Effort) -> Limited<bool> {
    let _span = tracing::debug_span!("shirshov_same").entered();
    let mut inclusion = Inclusion::new(other, effort)?;
    for _ in 0..HEAD_START {
        if let Some(answer) = inclusion.pursue(solver, effort)? {
            return Ok(answer);
        }
    }
    let mut converse =
        Some((Inclusion::new(&solver.generators, effort)?, Solver::new(other, false, effort)?));
    loop {
        if let Some(answer) = inclusion.pursue(solver, effort)? {
            return Ok(answer);
        }
        let Some((inclusion, solver)) = &mut converse else { continue };
        match effort.attempt(u64::MAX, |effort| inclusion.pursue(solver, effort))? {
            Some(None) => {}
            Some(Some(false)) => return Ok(false),
            Some(Some(true)) | None => converse = None,
        }
    }
}

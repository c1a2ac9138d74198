//! The search for a basis: fixed and parametrised completion take turns, with twice the steps each round.

use super::families::{Family, Instances, complete, progressions, prove_members};
use super::fixed::Completion;
use crate::algebra::field::Field;
use crate::algebra::word::{FreeAlgebra, WordPolynomial};
use crate::budget::{Limit, Limited};
use crate::engine::presburger::Effort;

/// The steps of fixed completion in the first round, and in the longest.
const FIRST_ROUND: u64 = 1 << 12;
const LONGEST_ROUND: u64 = 1 << 28;
/// Fewer steps than this get a parametrised attempt nowhere.
const SHORTEST_ATTEMPT: u64 = 1 << 18;
/// After so many steps, a completion that shows no sign of ending is given up, unless a limit will end it.
const PATIENCE: u64 = 1 << 30;

#[derive(Clone)]
pub(crate) struct Generators<F: Field> {
    pub algebra: FreeAlgebra<F>,
    /// None is zero.
    pub fixed: Vec<WordPolynomial<F>>,
    pub families: Vec<Family<F>>,
}

impl<F: Field> Generators<F> {
    fn is_homogeneous(&self) -> bool {
        let even = |f: &WordPolynomial<F>| f.terms.iter().all(|(word, _)| word.len() == f.degree());
        self.fixed.iter().all(even) && self.families.iter().all(Family::is_homogeneous)
    }

    /// All generators as families.
    pub(super) fn as_families(&self, effort: Effort) -> Limited<Vec<Family<F>>> {
        let mut families = self.families.clone();
        families.extend(Family::of_fixed(&self.fixed, &self.algebra, effort)?);
        Ok(families)
    }
}

fn are_finite<F: Field>(families: &[Family<F>], effort: Effort) -> Limited<bool> {
    families.iter().try_fold(true, |all, family| Ok(all && family.cell.is_finite(effort)?))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Progress {
    Open,
    /// The basis is known to be finite, so only fixed completion goes on.
    Finishing,
    /// The fixed rules are the reduced basis.
    Finite,
    /// The parametrised rules are a basis.
    Parametrised,
}

/// What is known of one ideal. After a limit, only the fixed rules may still be read.
pub(crate) struct Solver<F: Field> {
    pub(super) generators: Generators<F>,
    pub(super) progress: Progress,
    pub(super) completion: Completion<F>,
    /// The rules of the last parametrised completion.
    pub(super) families: Vec<Family<F>>,
    /// The guesses that were proved to lie in the ideal.
    proved: Vec<Family<F>>,
    /// The instances of the generators that fixed completion has not had yet.
    instances: Instances<F>,
    homogeneous: bool,
    /// Fixed completion met a word or a coefficient that is too large, and cannot go on.
    stalled: bool,
    /// Whether the generators have finitely many instances, and the length of the longest so far.
    finitely_generated: bool,
    longest: usize,
    round: u64,
    /// Fixed completion has had its half of the round.
    families_due: bool,
}

impl<F: Field> Solver<F> {
    pub fn new(generators: &Generators<F>, keep_proofs: bool, effort: Effort) -> Limited<Self> {
        let mut completion = Completion::new(generators.algebra.clone(), keep_proofs);
        let mut fixed: Vec<_> = generators.fixed.iter().collect();
        fixed.sort_by_key(|generator| &generator.terms[0].0);
        for &generator in &fixed {
            effort.spend(generators.algebra.bytes(generator) / 32)?;
            completion.add_generator(generator.clone());
        }
        Ok(Solver {
            generators: generators.clone(),
            progress: Progress::Open,
            completion,
            families: Vec::new(),
            proved: Vec::new(),
            instances: Instances::new(&generators.families, effort)?,
            homogeneous: generators.is_homogeneous(),
            stalled: false,
            finitely_generated: are_finite(&generators.families, effort)?,
            longest: fixed.last().map_or(0, |longest| longest.degree()),
            round: FIRST_ROUND,
            families_due: false,
        })
    }

    pub(super) fn has_basis(&self) -> bool {
        matches!(self.progress, Progress::Finite | Progress::Parametrised)
    }

    /// Whether what is known gives the normal forms of polynomials of this degree.
    pub(super) fn decides(&self, degree: usize) -> bool {
        let pending = [self.completion.next_length(), self.instances.next_length()];
        self.has_basis()
            || (self.homogeneous
                && !self.stalled
                && pending.into_iter().flatten().all(|length| length > degree))
    }

    /// The steps for an attempt that goes with this round.
    pub(super) fn allowance(&self) -> u64 {
        let share = if self.generators.families.is_empty() { self.round / 4 } else { self.round * 4 };
        share.max(SHORTEST_ATTEMPT)
    }

    /// Half a round. Once there is a basis, that only raises the allowance.
    pub(super) fn advance(&mut self, effort: Effort) -> Limited<()> {
        let may_end = self.finitely_generated && self.completion.reached() < 64 + 8 * self.longest;
        let hopeless = self.stalled || self.has_basis() || !may_end;
        let at_a_dead_end =
            self.stalled && (self.generators.families.is_empty() || self.round == LONGEST_ROUND);
        if at_a_dead_end || (hopeless && effort.budget.steps() > PATIENCE && effort.budget.is_endless()) {
            return Err(Limit::Size);
        }
        effort.spend(1)?;
        if std::mem::take(&mut self.families_due) {
            return self.pursue_families(effort);
        }
        self.round = LONGEST_ROUND.min(2 * self.round);
        if !self.has_basis() {
            effort.attempt(self.round, |effort| self.run_fixed(|solver| solver.complete_fixed(effort)))?;
        }
        // Only fixed rules have proofs.
        self.families_due = self.progress == Progress::Open && !self.completion.keeps_proofs();
        Ok(())
    }

    /// Does some work of fixed completion, unless that has stalled.
    pub(super) fn run_fixed(&mut self, work: impl FnOnce(&mut Self) -> Limited<()>) -> Limited<()> {
        let outcome = if self.stalled { Err(Limit::Size) } else { work(self) };
        self.stalled = outcome == Err(Limit::Size);
        outcome
    }

    fn complete_fixed(&mut self, effort: Effort) -> Limited<()> {
        loop {
            match (self.completion.next_length(), self.instances.next_length()) {
                (None, None) => break,
                (Some(own), next) if next.is_none_or(|next| own < next) => self.completion.step(effort)?,
                _ => {
                    if let Some(instance) = self.instances.next(&self.generators.algebra, effort)? {
                        self.longest = self.longest.max(instance.degree());
                        self.completion.add_generator(instance);
                    }
                }
            }
        }
        self.completion.reduce_tails(effort)?;
        self.progress = Progress::Finite;
        Ok(())
    }

    /// The families that are known get their chance before any more are guessed.
    fn pursue_families(&mut self, effort: Effort) -> Limited<()> {
        let (steps, proved) = (self.allowance(), self.proved.len());
        if proved > 0 || !self.generators.families.is_empty() {
            self.complete_families(steps, effort)?;
        }
        if self.progress == Progress::Open {
            effort.attempt(2 * steps, |effort| self.guess(steps, effort))?;
        }
        if self.proved.len() > proved {
            self.complete_families(steps, effort)?;
        }
        Ok(())
    }

    fn complete_families(&mut self, steps: u64, effort: Effort) -> Limited<()> {
        let inputs = |effort| Ok((self.generators.as_families(effort)?, self.fixed_rules(&[], effort)?));
        let Some((generators, fixed)) = effort.attempt(steps, inputs)? else { return Ok(()) };
        let members = self.proved.iter().cloned().chain(fixed);
        let (rules, finished) = complete(&self.generators.algebra, generators, members, steps, effort)?;
        if finished {
            // Fixed generators with a finite basis are owed the reduced one.
            let owed = self.generators.families.is_empty() && are_finite(&rules, effort)?;
            self.progress = if owed { Progress::Finishing } else { Progress::Parametrised };
        }
        self.families = rules;
        Ok(())
    }

    /// Guesses families from the fixed rules, and keeps those that are proved to lie in the ideal.
    fn guess(&mut self, steps: u64, effort: Effort) -> Limited<()> {
        self.completion.reduce_tails(effort)?;
        let guesses =
            progressions(&self.completion, self.proved.iter().chain(&self.generators.families), effort)?;
        if !guesses.is_empty() {
            let mut guessed: Vec<_> =
                guesses.iter().flat_map(|guess| guess.members.iter().copied()).collect();
            guessed.sort_unstable();
            let known =
                [self.fixed_rules(&guessed, effort)?, self.proved.clone(), self.generators.families.clone()]
                    .concat();
            self.proved.extend(prove_members(&self.generators.algebra, &known, guesses, steps, effort)?);
        }
        Ok(())
    }

    /// The fixed rules as families, but for those with the `omitted` numbers, which rise.
    pub(super) fn fixed_rules(&self, omitted: &[usize], effort: Effort) -> Limited<Vec<Family<F>>> {
        let rules =
            self.completion.rewriter.rules().filter(|(number, _)| omitted.binary_search(number).is_err());
        Family::of_fixed(rules.map(|(_, rule)| &rule.polynomial), &self.generators.algebra, effort)
    }
}

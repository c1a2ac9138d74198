//! Normal forms under a changing set of rules.

use std::collections::BTreeMap;

use super::index::{Automaton, Borders};
use super::proof::Summand;
use crate::algebra::field::Field;
use crate::algebra::word::{FreeAlgebra, Word, WordPolynomial};
use crate::budget::{Budget, Limit, Limited};
use crate::engine::presburger::Effort;

/// Arithmetic on a coefficient cannot be interrupted, so its machine words are bounded.
const MAX_COEFFICIENT_WORDS: usize = 1 << 12;

/// The steps that multiplying two coefficients and adding the product takes.
pub(crate) fn product_cost<F: Field>(field: &F, a: &F::Element, b: &F::Element) -> Limited<usize> {
    match field.words(a) + field.words(b) {
        ..=2 => Ok(1),
        words @ ..MAX_COEFFICIENT_WORDS => Ok(words * (4 + words / 2)),
        _ => Err(Limit::Size),
    }
}

pub(crate) struct Rule<F: Field> {
    /// Monic.
    pub polynomial: WordPolynomial<F>,
    /// The lemma that proves it, where proofs are kept.
    pub(super) lemma: usize,
    /// How long the ambiguities had grown when it was found.
    pub born: usize,
    pub(super) borders: Borders,
}

impl<F: Field> Rule<F> {
    pub fn lead(&self) -> &Word {
        &self.polynomial.terms[0].0
    }

    pub(super) fn tail(&self) -> &[(Word, F::Element)] {
        &self.polynomial.terms[1..]
    }
}

/// The steps of a reduction: their sum is the input minus its normal form.
pub(super) type Trace<'a, F> = Option<&'a mut Vec<Summand<F>>>;

/// Rules with an index of their leading words.
///
/// New rules go to a small automaton until rebuilding the large one has been paid for. A rule may be removed
/// only for a newer one whose leading word occurs in its own, so the small automaton always finds that first.
pub(crate) struct Rewriter<F: Field> {
    pub algebra: FreeAlgebra<F>,
    rules: Vec<Option<Rule<F>>>,
    settled: Automaton,
    recent: Automaton,
    first_recent: usize,
    /// The work that having two automata has cost.
    debt: usize,
    pub(super) bytes: usize,
}

/// A word being rewritten: the irreducible part read so far, and the rest reversed.
#[derive(Default)]
struct Tape {
    read: Vec<u32>,
    states: Vec<[u32; 2]>,
    unread: Vec<u32>,
}

impl Tape {
    fn right(&self) -> Word {
        self.unread.iter().rev().copied().collect()
    }
}

impl<F: Field> Rewriter<F> {
    pub fn new(algebra: FreeAlgebra<F>) -> Self {
        let (settled, recent) = Default::default();
        Rewriter { algebra, rules: Vec::new(), settled, recent, first_recent: 0, debt: 0, bytes: 0 }
    }

    /// The rules with their numbers, oldest first.
    pub fn rules(&self) -> impl Iterator<Item = (usize, &Rule<F>)> {
        self.rules.iter().enumerate().filter_map(|(number, rule)| Some((number, rule.as_ref()?)))
    }

    pub(super) fn rule(&self, number: usize) -> Option<&Rule<F>> {
        self.rules[number].as_ref()
    }

    /// Adds a monic polynomial whose leading word is irreducible.
    pub fn insert(&mut self, polynomial: WordPolynomial<F>, budget: &Budget) -> Limited<usize> {
        self.insert_proved(polynomial, 0, 0, budget)
    }

    pub(super) fn insert_proved(
        &mut self,
        polynomial: WordPolynomial<F>,
        lemma: usize,
        born: usize,
        budget: &Budget,
    ) -> Limited<usize> {
        let number = self.rules.len();
        u32::try_from(number + 1).map_err(|_| Limit::Size)?;
        self.bytes += size_of::<Rule<F>>() + self.rule_bytes(&polynomial);
        budget.hold(self.bytes)?;
        let borders = Borders::new(&polynomial.terms[0].0);
        self.rules.push(Some(Rule { polynomial, lemma, born, borders }));
        self.recent = self.automaton(self.first_recent, budget)?;
        self.debt += self.recent.size();
        self.settle(budget)?;
        Ok(number)
    }

    pub(super) fn remove(&mut self, number: usize) -> Option<Rule<F>> {
        let rule = self.rules[number].take()?;
        self.bytes -= self.rule_bytes(&rule.polynomial);
        Some(rule)
    }

    /// Gives a rule another tail.
    pub(super) fn replace(&mut self, number: usize, polynomial: WordPolynomial<F>, lemma: usize) {
        self.bytes += self.rule_bytes(&polynomial);
        self.rules[number] = self.remove(number).map(|rule| Rule { polynomial, lemma, ..rule });
    }

    fn rule_bytes(&self, polynomial: &WordPolynomial<F>) -> usize {
        self.algebra.bytes(polynomial) + (4 + Automaton::BYTES_PER_LETTER) * polynomial.degree()
    }

    fn automaton(&self, first: usize, budget: &Budget) -> Limited<Automaton> {
        let numbered = self.rules[first..].iter().zip(first as u32..);
        Automaton::new(
            numbered.filter_map(|(rule, number)| Some((&rule.as_ref()?.lead()[..], number))).collect(),
            budget,
        )
    }

    fn settle(&mut self, budget: &Budget) -> Limited<()> {
        if self.first_recent < self.rules.len() && self.debt > self.settled.size() + self.recent.size() {
            (self.settled, self.recent) = (self.automaton(0, budget)?, Automaton::default());
            (self.first_recent, self.debt) = (self.rules.len(), 0);
        }
        Ok(())
    }

    pub(super) fn is_reducible(&self, word: impl Iterator<Item = u32> + Clone) -> bool {
        self.recent.occurs_in(word.clone()) || self.settled.occurs_in(word)
    }

    /// Reads on to the end of the next leading word, and gives its rule.
    fn scan(&self, tape: &mut Tape) -> Option<&Rule<F>> {
        let [mut recent, mut settled] = tape.states.last().copied().unwrap_or_default();
        loop {
            if let Some(number) = self.recent.found(recent).or_else(|| self.settled.found(settled)) {
                return self.rule(number);
            }
            let letter = tape.unread.pop()?;
            (recent, settled) = (self.recent.next(recent, letter), self.settled.next(settled, letter));
            tape.read.push(letter);
            tape.states.push([recent, settled]);
        }
    }

    /// The normal form of a sum of terms, given in any order.
    pub fn normal_form(
        &mut self,
        terms: Vec<(Word, F::Element)>,
        effort: Effort,
    ) -> Limited<WordPolynomial<F>> {
        self.traced_normal_form(terms, None, effort)
    }

    pub(super) fn traced_normal_form(
        &mut self,
        terms: Vec<(Word, F::Element)>,
        trace: Trace<F>,
        effort: Effort,
    ) -> Limited<WordPolynomial<F>> {
        self.settle(effort.budget)?;
        let start = effort.budget.steps();
        let mut reduction = Reduction {
            rewriter: self,
            pending: BTreeMap::new(),
            irreducible: Vec::new(),
            trace,
            bytes: 0,
            effort,
        };
        for (word, coefficient) in terms {
            reduction.add(word, coefficient)?;
        }
        let mut tape = Tape::default();
        while let Some((word, coefficient)) = reduction.pending.pop_last() {
            reduction.bytes -= size_of_val(&word[..]);
            if !self.algebra.coefficients.is_zero(&coefficient) {
                reduction.rewrite(word, coefficient, &mut tape)?;
            }
        }
        let result = self.algebra.sum(reduction.irreducible);
        self.debt += ((effort.budget.steps() - start) / 8) as usize;
        Ok(result)
    }
}

struct Reduction<'a, F: Field> {
    rewriter: &'a Rewriter<F>,
    /// Taken from the greatest word down, so that each word is expanded once.
    pending: BTreeMap<Word, F::Element>,
    irreducible: Vec<(Word, F::Element)>,
    trace: Trace<'a, F>,
    /// The letters of the pending words, and all of the irreducible terms and the trace.
    bytes: usize,
    effort: Effort<'a>,
}

impl<F: Field> Reduction<'_, F> {
    fn add(&mut self, word: Word, coefficient: F::Element) -> Limited<()> {
        let algebra = &self.rewriter.algebra;
        self.effort.spend(6 + word.len() / 8)?;
        let (letters, entry) = (size_of_val(&word[..]), 2 * algebra.term_bytes(&[], &coefficient));
        self.pending
            .entry(word)
            .and_modify(|total| *total = algebra.coefficients.add(total, &coefficient))
            .or_insert_with(|| {
                self.bytes += letters;
                coefficient
            });
        self.effort.budget.hold(self.rewriter.bytes + self.bytes + entry * self.pending.len())
    }

    /// Rules with one term in the tail are applied on the tape, in time that does not depend on its length.
    fn rewrite(&mut self, word: Word, mut coefficient: F::Element, tape: &mut Tape) -> Limited<()> {
        let algebra = &self.rewriter.algebra;
        let field = &algebra.coefficients;
        self.effort.spend(2 + word.len() / 2)?;
        tape.read.clear();
        tape.states.clear();
        tape.unread.clear();
        tape.unread.extend(word.iter().rev());
        let mut changed = false;
        while let Some(rule) = self.rewriter.scan(tape) {
            if changed && rule.tail().len() > 1 {
                return self.add(Word::concat(&[&tape.read, &tape.right()]), coefficient);
            }
            let start = tape.read.len() - rule.lead().len();
            tape.read.truncate(start);
            tape.states.truncate(start);
            if let Some(trace) = &mut self.trace {
                let step = Summand::new(coefficient.clone(), &tape.read, rule.lemma, &tape.right());
                self.bytes += step.bytes(algebra);
                self.effort.spend(step.bytes(algebra) / 32)?;
                self.effort.budget.hold(self.rewriter.bytes + self.bytes)?;
                trace.push(step);
            }
            coefficient = field.neg(&coefficient);
            let [(replacement, factor)] = rule.tail() else {
                let right = tape.right();
                for (replacement, factor) in rule.tail() {
                    self.effort.spend(product_cost(field, &coefficient, factor)?)?;
                    self.add(
                        Word::concat(&[&tape.read, replacement, &right]),
                        field.mul(&coefficient, factor),
                    )?;
                }
                return Ok(());
            };
            self.effort.spend(1 + replacement.len() / 2 + product_cost(field, &coefficient, factor)?)?;
            coefficient = field.mul(&coefficient, factor);
            tape.unread.extend(replacement.iter().rev());
            changed = true;
        }
        self.bytes += 2 * algebra.term_bytes(&tape.read, &coefficient);
        self.irreducible.push((if changed { Word::from(&tape.read[..]) } else { word }, coefficient));
        Ok(())
    }
}

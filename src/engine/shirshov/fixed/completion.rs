//! Fair completion of fixed polynomials, one composition at a time.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::index::Borders;
use super::proof::{Combination, Lemma, Summand, expand};
use super::rewriter::{Rewriter, product_cost};
use crate::algebra::commutative::Ring;
use crate::algebra::field::Field;
use crate::algebra::word::{FreeAlgebra, Word, WordPolynomial};
use crate::budget::{Budget, Limited};
use crate::engine::presburger::Effort;

type Terms<F> = Vec<(Word, <F as Ring>::Element)>;

/// The leading word of rule `left` ends as that of `right` starts, and together they have `length` letters.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Ambiguity {
    length: u32,
    left: u32,
    right: u32,
}

/// No leading word occurs in another: a rule that a new one reduces is taken out and waits to be reduced,
/// which is its inclusion composition. Intersections are resolved from the shortest up.
///
/// When an attempt's steps run out, the work can be taken up again. After any other limit the rules are
/// still members, but nothing more holds.
pub(crate) struct Completion<F: Field> {
    pub rewriter: Rewriter<F>,
    /// Members that are not rules yet, each with its lemma.
    waiting: VecDeque<(WordPolynomial<F>, usize)>,
    ambiguities: BinaryHeap<Reverse<Ambiguity>>,
    /// The length of the longest ambiguity resolved.
    reached: usize,
    lemmas: Option<Vec<Lemma<F>>>,
    /// The rules added since the tails were last reduced, and how many there were then.
    added: usize,
    tidy: usize,
}

impl<F: Field> Completion<F> {
    pub fn new(algebra: FreeAlgebra<F>, keep_proofs: bool) -> Self {
        Completion {
            rewriter: Rewriter::new(algebra),
            waiting: VecDeque::new(),
            ambiguities: BinaryHeap::new(),
            reached: 0,
            lemmas: keep_proofs.then(Vec::new),
            added: 0,
            tidy: 0,
        }
    }

    pub fn keeps_proofs(&self) -> bool {
        self.lemmas.is_some()
    }

    pub fn reached(&self) -> usize {
        self.reached
    }

    pub fn add_generator(&mut self, generator: WordPolynomial<F>) {
        let lemma = if self.keeps_proofs() { self.record(Lemma::Generator(generator.clone())) } else { 0 };
        self.waiting.push_back((generator, lemma));
    }

    /// The length of the next ambiguity, which is 0 while members wait. `None` when the rules are a basis.
    pub fn next_length(&self) -> Option<usize> {
        if self.waiting.is_empty() {
            self.ambiguities.peek().map(|next| next.0.length as usize)
        } else {
            Some(0)
        }
    }

    /// Reduces one waiting member or resolves one ambiguity.
    pub fn step(&mut self, effort: Effort) -> Limited<()> {
        if self.added > self.tidy / 4 + 4 {
            self.reduce_tails(effort)?;
        }
        let one = self.rewriter.algebra.coefficients.one();
        if let Some((member, lemma)) = self.waiting.front() {
            let (terms, source) = (member.terms.clone(), Summand::new(one, &[], *lemma, &[]));
            let reduced = self.reduce_sum(terms, vec![source], effort)?;
            self.waiting.pop_front();
            return self.adopt(reduced, effort.budget);
        }
        let Some(&Reverse(ambiguity)) = self.ambiguities.peek() else { return Ok(()) };
        effort.spend(4 + ambiguity.length as usize / 2)?;
        let reduced = match self.composition(ambiguity) {
            Some((terms, sources)) => self.reduce_sum(terms, sources, effort)?,
            None => (WordPolynomial::zero(), Vec::new()),
        };
        self.ambiguities.pop();
        self.reached = self.reached.max(ambiguity.length as usize);
        self.adopt(reduced, effort.budget)
    }

    /// The terms of a composition and its two summands, unless it is not needed.
    fn composition(&self, ambiguity: Ambiguity) -> Option<(Terms<F>, Vec<Summand<F>>)> {
        let (left, right) =
            (self.rewriter.rule(ambiguity.left as usize)?, self.rewriter.rule(ambiguity.right as usize)?);
        let length = ambiguity.length as usize;
        let before = &left.lead()[..length - right.lead().len()];
        let after = &right.lead()[left.lead().len() - before.len()..];
        // A third leading word strictly inside splits this ambiguity into two shorter ones.
        if self.rewriter.is_reducible(left.lead()[1..].iter().chain(&after[..after.len() - 1]).copied()) {
            return None;
        }
        let field = &self.rewriter.algebra.coefficients;
        let added =
            left.tail().iter().map(|(word, coefficient)| (Word::concat(&[word, after]), coefficient.clone()));
        let taken = right
            .tail()
            .iter()
            .map(|(word, coefficient)| (Word::concat(&[before, word]), field.neg(coefficient)));
        let sources = vec![
            Summand::new(field.one(), &[], left.lemma, after),
            Summand::new(field.neg(&field.one()), before, right.lemma, &[]),
        ];
        Some((added.chain(taken).collect(), sources))
    }

    /// The normal form of `terms`, which equal the sum of `sources`, with the sum that it equals.
    fn reduce_sum(
        &mut self,
        terms: Terms<F>,
        mut sources: Vec<Summand<F>>,
        effort: Effort,
    ) -> Limited<(WordPolynomial<F>, Vec<Summand<F>>)> {
        let mut steps = Vec::new();
        let reduced = self.reduce(terms, &mut steps, effort)?;
        let field = &self.rewriter.algebra.coefficients;
        sources.extend(
            steps.into_iter().map(|step| Summand { coefficient: field.neg(&step.coefficient), ..step }),
        );
        Ok((reduced, sources))
    }

    /// The normal form under the rules so far. Where proofs are kept, `steps` gains what was subtracted.
    pub fn reduce(
        &mut self,
        terms: Terms<F>,
        steps: &mut Vec<Summand<F>>,
        effort: Effort,
    ) -> Limited<WordPolynomial<F>> {
        self.rewriter.traced_normal_form(terms, self.lemmas.is_some().then_some(steps), effort)
    }

    /// The steps of a reduction in terms of the generators.
    pub fn combination(&self, steps: &[Summand<F>], effort: Effort) -> Limited<Combination<F>> {
        expand(&self.rewriter.algebra, self.lemmas.as_deref().unwrap_or_default(), steps, effort)
    }

    fn record(&mut self, lemma: Lemma<F>) -> usize {
        let Some(lemmas) = &mut self.lemmas else { return 0 };
        let algebra = &self.rewriter.algebra;
        self.rewriter.bytes += match &lemma {
            Lemma::Generator(generator) => algebra.bytes(generator),
            Lemma::Sum(sum) => sum.iter().map(|summand| summand.bytes(algebra)).sum(),
        };
        lemmas.push(lemma);
        lemmas.len() - 1
    }

    /// Makes a rule of an irreducible member, unless it is zero.
    fn adopt(
        &mut self,
        (mut member, mut sum): (WordPolynomial<F>, Vec<Summand<F>>),
        budget: &Budget,
    ) -> Limited<()> {
        let field = &self.rewriter.algebra.coefficients;
        let Some(scale) = member.terms.first().map(|(_, leading)| field.inverse(leading)) else {
            return Ok(());
        };
        let in_sum = sum.iter_mut().map(|summand| &mut summand.coefficient);
        for coefficient in member.terms.iter_mut().map(|term| &mut term.1).chain(in_sum) {
            budget.spend(product_cost(field, coefficient, &scale)?)?;
            *coefficient = field.mul(coefficient, &scale);
        }
        let lemma = self.record(Lemma::Sum(sum));
        self.displace(&member.terms[0].0, budget)?;
        let number = self.rewriter.insert_proved(member, lemma, self.reached, budget)?;
        self.added += 1;
        self.pair_up(number, budget)
    }

    /// Takes out the rules whose leading words hold `lead`.
    fn displace(&mut self, lead: &Word, budget: &Budget) -> Limited<()> {
        let (borders, mut displaced) = (Borders::new(lead), Vec::new());
        for (number, rule) in self.rewriter.rules().filter(|(_, rule)| rule.lead().len() > lead.len()) {
            budget.spend(1 + rule.lead().len() / 8)?;
            displaced.extend(borders.occurs_in(lead, rule.lead()).then_some(number));
        }
        for number in displaced {
            self.waiting.extend(self.rewriter.remove(number).map(|rule| (rule.polynomial, rule.lemma)));
        }
        Ok(())
    }

    /// Queues the ambiguities of a new rule.
    fn pair_up(&mut self, number: usize, budget: &Budget) -> Limited<()> {
        let Some(new) = self.rewriter.rule(number) else { return Ok(()) };
        for (other, old) in self.rewriter.rules() {
            budget.spend(1 + old.lead().len() / 4)?;
            let orders = [((other, old), (number, new)), ((number, new), (other, old))];
            for ((left, first), (right, second)) in orders.into_iter().skip(usize::from(other == number)) {
                let mut longer = None;
                for overlap in second.borders.overlaps(second.lead(), first.lead()) {
                    // A word that has the step from the last overlap as a period occurs again strictly inside.
                    budget.tick()?;
                    let step = longer.replace(overlap).map(|longer| longer - overlap);
                    if step.is_some_and(|step| {
                        [first, second].iter().any(|rule| step % rule.borders.period(rule.lead()) == 0)
                    }) {
                        continue;
                    }
                    let length = (first.lead().len() + second.lead().len() - overlap) as u32;
                    self.ambiguities.push(Reverse(Ambiguity {
                        length,
                        left: left as u32,
                        right: right as u32,
                    }));
                }
            }
        }
        budget.hold(self.rewriter.bytes + 2 * size_of::<Ambiguity>() * self.ambiguities.len())
    }

    /// Brings every tail to normal form.
    pub fn reduce_tails(&mut self, effort: Effort) -> Limited<()> {
        let mut numbers: Vec<_> =
            self.rewriter.rules().map(|(number, rule)| (rule.lead().len(), number)).collect();
        numbers.sort_unstable();
        for &(length, number) in &numbers {
            let Some(rule) = self.rewriter.rule(number) else { continue };
            effort.budget.spend(rule.polynomial.terms.len() * (1 + length / 4))?;
            if !rule.tail().iter().any(|(word, _)| self.rewriter.is_reducible(word.iter().copied())) {
                continue;
            }
            let lead = rule.polynomial.terms[0].clone();
            let source = Summand::new(lead.1.clone(), &[], rule.lemma, &[]);
            let (mut reduced, sum) = self.reduce_sum(rule.tail().to_vec(), vec![source], effort)?;
            reduced.terms.insert(0, lead);
            let lemma = self.record(Lemma::Sum(sum));
            self.rewriter.replace(number, reduced, lemma);
        }
        (self.added, self.tidy) = (0, numbers.len());
        Ok(())
    }
}

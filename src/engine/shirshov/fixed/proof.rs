//! How each rule came from the generators, and the combination that this gives for a member.

use std::collections::BTreeMap;

use super::rewriter::product_cost;
use crate::algebra::field::Field;
use crate::algebra::word::{FreeAlgebra, Word, WordPolynomial};
use crate::budget::Limited;
use crate::engine::presburger::Effort;

/// `coefficient * left * lemma * right`
pub(crate) struct Summand<F: Field> {
    pub coefficient: F::Element,
    pub left: Word,
    pub lemma: usize,
    pub right: Word,
}

impl<F: Field> Summand<F> {
    pub fn new(coefficient: F::Element, left: &[u32], lemma: usize, right: &[u32]) -> Self {
        Summand { coefficient, left: left.into(), lemma, right: right.into() }
    }

    pub fn bytes(&self, algebra: &FreeAlgebra<F>) -> usize {
        algebra.term_bytes(&self.left, &self.coefficient) + size_of::<Self>() + size_of_val(&self.right[..])
    }
}

/// Summands `left * generator * right`.
pub(crate) type Combination<F> = Vec<[WordPolynomial<F>; 3]>;

pub(super) enum Lemma<F: Field> {
    Generator(WordPolynomial<F>),
    /// Its summands name earlier lemmas.
    Sum(Vec<Summand<F>>),
}

/// Writes a sum of lemmas in terms of the generators alone.
pub(super) fn expand<F: Field>(
    algebra: &FreeAlgebra<F>,
    lemmas: &[Lemma<F>],
    sum: &[Summand<F>],
    effort: Effort,
) -> Limited<Combination<F>> {
    let field = &algebra.coefficients;
    // Taking the latest lemma first adds up all its uses before any is expanded.
    let mut uses: BTreeMap<(usize, Word, Word), F::Element> = BTreeMap::new();
    let mut combination: Combination<F> = Vec::new();
    let (mut open, mut bytes) = (Some((sum, Summand::<F>::new(field.one(), &[], 0, &[]))), 0);
    loop {
        if let Some((sum, outer)) = open.take() {
            for inner in sum {
                let size = outer.bytes(algebra) + inner.bytes(algebra);
                effort.spend(size / 16 + product_cost(field, &outer.coefficient, &inner.coefficient)?)?;
                let left = Word::concat(&[&outer.left, &inner.left]);
                let right = Word::concat(&[&inner.right, &outer.right]);
                let total = uses.entry((inner.lemma, right, left)).or_insert_with(|| {
                    bytes += size;
                    field.zero()
                });
                *total = field.add(total, &field.mul(&outer.coefficient, &inner.coefficient));
                effort.budget.hold(bytes)?;
            }
        }
        let Some(((lemma, right, left), coefficient)) = uses.pop_last() else { return Ok(combination) };
        match &lemmas[lemma] {
            _ if field.is_zero(&coefficient) => {}
            Lemma::Sum(sum) => {
                let outer = Summand { coefficient, left, lemma, right };
                bytes = bytes.saturating_sub(outer.bytes(algebra));
                open = Some((sum, outer));
            }
            Lemma::Generator(generator) => {
                effort.spend(algebra.bytes(generator) / 16)?;
                match combination.last_mut() {
                    Some([factor, last, end]) if end.terms[0].0 == right && last == generator => {
                        factor.terms.push((left, coefficient));
                    }
                    _ => {
                        bytes += algebra.bytes(generator);
                        combination.push([
                            algebra.term(left, coefficient),
                            generator.clone(),
                            algebra.term(right, field.one()),
                        ]);
                    }
                }
            }
        }
    }
}

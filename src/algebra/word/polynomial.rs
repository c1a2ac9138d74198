//! Sparse polynomials in letters that do not commute.

use super::Word;
use crate::algebra::commutative::Ring;
use crate::budget::{Budget, Limit, Limited};

/// Terms from the greatest word to the least, with no word twice and no coefficient zero.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct WordPolynomial<R: Ring> {
    pub terms: Vec<(Word, R::Element)>,
}

impl<R: Ring> WordPolynomial<R> {
    pub fn zero() -> Self {
        WordPolynomial { terms: Vec::new() }
    }

    pub fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    /// The length of the leading word, and 0 for zero.
    pub fn degree(&self) -> usize {
        self.terms.first().map_or(0, |(word, _)| word.len())
    }
}

/// Adds up neighbouring terms with the same key, and drops those that come to zero.
pub(crate) fn add_alike<K: PartialEq, R: Ring>(ring: &R, terms: &mut Vec<(K, R::Element)>) {
    terms.dedup_by(|(key, addend), (kept, total)| {
        (key == kept).then(|| *total = ring.add(total, addend)).is_some()
    });
    terms.retain(|(_, total)| !ring.is_zero(total));
}

/// The free associative algebra over a ring: the arithmetic of [`WordPolynomial`].
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct FreeAlgebra<R: Ring> {
    pub coefficients: R,
}

impl<R: Ring> FreeAlgebra<R> {
    /// The sum of terms given in any order.
    pub fn sum(&self, mut terms: Vec<(Word, R::Element)>) -> WordPolynomial<R> {
        terms.sort_by(|a, b| b.0.cmp(&a.0));
        add_alike(&self.coefficients, &mut terms);
        WordPolynomial { terms }
    }

    pub fn term(&self, word: Word, coefficient: R::Element) -> WordPolynomial<R> {
        self.sum(vec![(word, coefficient)])
    }

    pub fn add(&self, mut a: WordPolynomial<R>, b: WordPolynomial<R>) -> WordPolynomial<R> {
        a.terms.extend(b.terms);
        self.sum(a.terms)
    }

    pub fn neg(&self, mut f: WordPolynomial<R>) -> WordPolynomial<R> {
        for (_, coefficient) in &mut f.terms {
            *coefficient = self.coefficients.neg(coefficient);
        }
        f
    }

    pub fn mul(
        &self,
        a: &WordPolynomial<R>,
        b: &WordPolynomial<R>,
        budget: &Budget,
    ) -> Limited<WordPolynomial<R>> {
        if a.degree() + b.degree() > Word::MAX_LENGTH {
            return Err(Limit::Size);
        }
        let ring = &self.coefficients;
        let (mut product, mut row_bytes) = (WordPolynomial::zero(), 0);
        let mut rows = Vec::new();
        for (left, factor) in &a.terms {
            for (right, coefficient) in &b.terms {
                let work = ring.words(factor).saturating_mul(ring.words(coefficient));
                budget.spend(4 + (left.len() + right.len()) / 16 + work / 16)?;
                let term = (Word::concat(&[left, right]), ring.mul(factor, coefficient));
                row_bytes += self.term_bytes(&term.0, &term.1);
                budget.hold(2 * row_bytes)?;
                rows.push(term);
            }
            // Adding up now and then keeps memory in proportion to the result.
            if rows.len() > product.terms.len() + 1024 {
                product = self.add(product, WordPolynomial { terms: std::mem::take(&mut rows) });
                row_bytes = self.bytes(&product);
            }
        }
        Ok(self.add(product, WordPolynomial { terms: rows }))
    }

    /// About how much memory a term takes.
    pub fn term_bytes(&self, word: &[u32], coefficient: &R::Element) -> usize {
        size_of::<(Word, R::Element)>() + size_of_val(word) + 8 * self.coefficients.words(coefficient)
    }

    /// About how much memory a polynomial takes.
    pub fn bytes(&self, f: &WordPolynomial<R>) -> usize {
        f.terms.iter().map(|(word, coefficient)| self.term_bytes(word, coefficient)).sum()
    }
}

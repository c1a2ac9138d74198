//! Sparse polynomials in commuting letters.

use super::{Monomial, Order, Ring};
use crate::budget::{Budget, Limited};

/// Terms from the greatest monomial to the least, with no monomial twice and no coefficient zero.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Polynomial<R: Ring> {
    pub terms: Vec<(Monomial, R::Element)>,
}

impl<R: Ring> Polynomial<R> {
    #[cfg(test)]
    pub fn zero() -> Self {
        Polynomial { terms: Vec::new() }
    }

    pub fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    /// The greatest total degree of a term, and 0 for zero.
    pub fn degree(&self) -> u64 {
        self.terms.iter().map(|(monomial, _)| monomial.degree()).max().unwrap_or(0)
    }
}

/// The coefficients, the number of letters and the order: all that arithmetic on polynomials needs.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PolynomialRing<R: Ring> {
    pub coefficients: R,
    pub letters: usize,
    pub order: Order,
}

impl<R: Ring> PolynomialRing<R> {
    /// The sum of terms given in any order.
    pub fn sum(&self, mut terms: Vec<(Monomial, R::Element)>) -> Polynomial<R> {
        // The stable sort merges runs that are already in order.
        terms.sort_by(|a, b| self.order.compare(&b.0, &a.0));
        terms.dedup_by(|next, kept| {
            let alike = next.0 == kept.0;
            if alike {
                kept.1 = self.coefficients.add(&kept.1, &next.1);
            }
            alike
        });
        terms.retain(|(_, coefficient)| !self.coefficients.is_zero(coefficient));
        Polynomial { terms }
    }

    pub fn constant(&self, value: R::Element) -> Polynomial<R> {
        self.sum(vec![(Monomial::one(self.letters), value)])
    }

    pub fn add(&self, a: &Polynomial<R>, b: &Polynomial<R>) -> Polynomial<R> {
        self.sum([&a.terms[..], &b.terms[..]].concat())
    }

    pub fn neg(&self, a: &Polynomial<R>) -> Polynomial<R> {
        Polynomial {
            terms: a.terms.iter().map(|(monomial, c)| (monomial.clone(), self.coefficients.neg(c))).collect(),
        }
    }

    pub fn sub(&self, a: &Polynomial<R>, b: &Polynomial<R>) -> Polynomial<R> {
        self.add(a, &self.neg(b))
    }

    pub fn mul(&self, a: &Polynomial<R>, b: &Polynomial<R>, budget: &Budget) -> Limited<Polynomial<R>> {
        let (short, long) = if a.terms.len() <= b.terms.len() { (a, b) } else { (b, a) };
        let longest =
            |f: &Polynomial<R>| f.terms.iter().map(|(_, c)| self.coefficients.words(c)).max().unwrap_or(0);
        let term_bytes =
            size_of::<(Monomial, R::Element)>() + 4 * self.letters + 8 * (longest(a) + longest(b));
        let (mut terms, mut summed) = (Vec::new(), 0);
        for (monomial, coefficient) in &short.terms {
            budget.hold((terms.len() + long.terms.len()).saturating_mul(2 * term_bytes))?;
            for (other, factor) in &long.terms {
                let work =
                    self.coefficients.words(coefficient).saturating_mul(self.coefficients.words(factor));
                budget.spend(2 + self.letters / 8 + work / 16)?;
                terms.push((monomial.mul(other)?, self.coefficients.mul(coefficient, factor)));
            }
            // Adding up now and then keeps memory in proportion to the result.
            if terms.len() > 2 * summed + 1024 {
                terms = self.sum(terms).terms;
                summed = terms.len();
            }
        }
        Ok(self.sum(terms))
    }
}

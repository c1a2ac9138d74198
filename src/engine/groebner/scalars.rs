//! The ring of coefficients of a linear system: integer polynomials modulo some relations.

use super::basis::Basis;
use super::places::Places;
use super::reducer::{Reducer, Remainder};
use super::word::{Commuting, Word, add_product, length, moved, unit};
use crate::algebra::commutative::{Monomial, Order};
use crate::algebra::int::Int;
use crate::algebra::vector::{Entry, Vector, tidy};
use crate::budget::{Budget, Limited};

/// A power is reduced by squaring when its degree exceeds this many times the number of terms.
const STEEP: u64 = 128;

/// Polynomials modulo the right ideal of some relations. That is a ring if the letters commute or the
/// relations are constants, and only then can a system be solved over it.
pub(crate) struct Scalars<W: Word> {
    pub(super) alphabet: W::Alphabet,
    /// The reduced basis of the relations, by rising leading word.
    relations: Vec<Vector>,
    /// The least positive integer that is zero here, or 0.
    pub(super) modulus: Int,
    /// Division by the relations, copied for each use.
    reducer: Reducer<W>,
}

/// The ring Z[h_0, h_1, ...] modulo an ideal.
pub(crate) type Quotient = Scalars<Monomial>;

impl Quotient {
    /// Every index in a relation is 0.
    pub fn new(letters: usize, relations: &[Vector], budget: &Budget) -> Limited<Quotient> {
        Scalars::modulo(Commuting { letters, order: Order::DegRevLex }, relations, budget)
    }
}

impl<W: Word> Scalars<W> {
    /// With the one relation `modulus = 0`, where the modulus is not negative.
    pub fn residues(alphabet: W::Alphabet, modulus: Int) -> Self {
        let reducer = Reducer::new(Places::new(alphabet.clone(), u32::MAX));
        let relation = (!modulus.is_zero()).then(|| vec![Entry { coefficient: modulus.clone(), ..unit(0) }]);
        Scalars { alphabet, relations: relation.into_iter().collect(), modulus, reducer }
    }

    pub fn modulo(alphabet: W::Alphabet, relations: &[Vector], budget: &Budget) -> Limited<Self> {
        let _span = tracing::debug_span!("strong_basis", generators = relations.len()).entered();
        let mut ring = Self::residues(alphabet, Int::ZERO);
        let mut basis = ring.completed(relations, budget)?;
        for index in basis.elements() {
            let element = basis.reducer.divisors[index].row.clone();
            let mut row = element[..1].to_vec();
            row.extend(basis.reducer.reduce(&element[1..], Remainder::Positive, budget)?);
            let relation = basis.reducer.vector(&row);
            if basis.reducer.places.word(row[0].0).degree() == 0 {
                ring.modulus = row[0].1.clone();
            }
            let small = ring.reducer.row(&basis.vector(index), budget)?;
            ring.reducer.push(small);
            ring.relations.push(relation);
        }
        Ok(ring)
    }

    /// In an order such as lex, completion is sometimes far quicker from a basis in a graded order, and sometimes
    /// far slower. So both ways get the same number of steps, until one of them ends.
    fn completed(&self, relations: &[Vector], budget: &Budget) -> Limited<Basis<W>> {
        let mut direct = self.span(1, relations, budget)?;
        let Some(graded) = W::graded(&self.alphabet) else {
            direct.advance(u64::MAX, budget)?;
            return Ok(direct);
        };
        let mut detour = Self::residues(graded, Int::ZERO).span(1, relations, budget)?;
        let (mut is_back, mut spent) = (false, [0, 0]);
        loop {
            let (way, start) = (usize::from(spent[1] < spent[0]), budget.steps());
            if way == 0 && !direct.step(u64::MAX, budget)? {
                return Ok(direct);
            }
            if way == 1 && !detour.step(u64::MAX, budget)? {
                if std::mem::replace(&mut is_back, true) {
                    return Ok(detour);
                }
                let vectors: Vec<Vector> =
                    detour.elements().into_iter().map(|index| detour.vector(index)).collect();
                detour = self.span(1, &vectors, budget)?;
            }
            spent[way] += budget.steps() - start;
            budget.hold(direct.bytes() + detour.bytes())?;
        }
    }

    /// The reduced strong Gröbner basis of the relations, by rising leading word.
    pub fn relations(&self) -> &[Vector] {
        &self.relations
    }

    /// Whether 1 = 0.
    pub fn is_trivial(&self) -> bool {
        self.modulus.is_one()
    }

    /// Brings the polynomial at each index to its normal form, with remainders in `0 <= r < divisor`.
    /// After a limit the vector still denotes the same element.
    pub fn reduce(&self, vector: &mut Vector, budget: &Budget) -> Limited<()> {
        self.divide(vector, Remainder::Positive, budget)
    }

    /// The normal form with remainders of least magnitude, of entries in any order.
    pub(crate) fn simplify(&self, vector: &mut Vec<Entry>, budget: &Budget) -> Limited<()> {
        budget.spend(vector.len())?;
        tidy(vector);
        self.divide(vector, Remainder::Nearest, budget)
    }

    /// Gives a basis the relations at each of so many positions.
    pub(super) fn extend(&self, basis: &mut Basis<W>, positions: u32, budget: &Budget) -> Limited<()> {
        for relation in &self.relations {
            for position in 0..positions {
                basis.add(&moved(relation, |_| position), budget)?;
            }
        }
        Ok(())
    }

    /// A basis, not yet completed, of some vectors and the relations at each of so many positions.
    pub(super) fn span<'a>(
        &self,
        positions: u32,
        vectors: impl IntoIterator<Item = &'a Vector>,
        budget: &Budget,
    ) -> Limited<Basis<W>> {
        let mut basis = Basis::new(&self.alphabet);
        self.extend(&mut basis, positions, budget)?;
        vectors.into_iter().try_for_each(|vector| basis.add(vector, budget))?;
        Ok(basis)
    }

    fn divide(&self, vector: &mut Vector, remainder: Remainder, budget: &Budget) -> Limited<()> {
        if self.relations.is_empty() {
            return Ok(());
        }
        if self.relations.len() == 1 && !self.modulus.is_zero() {
            let words: usize = vector.iter().map(|entry| entry.coefficient.words()).sum();
            budget.spend(words.saturating_mul(self.modulus.words()) / 4)?;
            vector.retain_mut(|entry| {
                remainder.divide(&mut entry.coefficient, &self.modulus);
                !entry.coefficient.is_zero()
            });
            return Ok(());
        }
        budget.spend(vector.len() * self.relations.len())?;
        if !vector.iter().any(|entry| self.is_reducible(entry, remainder)) {
            return Ok(());
        }
        let (mut reducer, mut result) = (self.reducer.clone(), Vector::new());
        budget.spend(reducer.bytes() / 256)?;
        for polynomial in vector.chunk_by(|a, b| a.index == b.index) {
            let mut sum = Vec::with_capacity(polynomial.len());
            for entry in moved(polynomial, |_| 0) {
                let is_steep = W::COMMUTES && length(&entry.word) > STEEP * polynomial.len() as u64;
                if is_steep && self.is_reducible(&entry, remainder) {
                    let power = power(&mut reducer, &entry.word, budget)?;
                    add_product::<W>(&mut sum, &power, &[Entry { word: unit(0).word, ..entry }], budget)?;
                } else {
                    sum.push(entry);
                }
            }
            tidy(&mut sum);
            result.extend(moved(&reducer.remainder(&sum, remainder, budget)?, |_| polynomial[0].index));
        }
        *vector = result;
        Ok(())
    }

    fn is_reducible(&self, entry: &Entry, remainder: Remainder) -> bool {
        let word = W::from_runs(&entry.word, &self.alphabet);
        self.reducer.divisors.iter().any(|divisor| {
            self.reducer.places.word(divisor.place).divides(&word)
                && remainder.divide(&mut entry.coefficient.clone(), &divisor.lead).is_some()
        })
    }
}

/// A remainder of a monomial, by squaring.
fn power<W: Word>(reducer: &mut Reducer<W>, runs: &[(u32, u32)], budget: &Budget) -> Limited<Vector> {
    let mut result = vec![unit(0)];
    for bit in (0..=runs.iter().fold(1, |all, run| all | run.1).ilog2()).rev() {
        let word = runs.iter().filter(|run| run.1 >> bit & 1 == 1).map(|run| (run.0, 1)).collect();
        let (mut raised, mut square) = (Vec::new(), Vec::new());
        add_product::<W>(&mut raised, &result, &[Entry { word, ..unit(0) }], budget)?;
        add_product::<W>(&mut square, &raised, &result, budget)?;
        tidy(&mut square);
        result = reducer.remainder(&square, Remainder::Nearest, budget)?;
    }
    Ok(result)
}

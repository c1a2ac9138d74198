//! What completion needs of a monomial, so that one engine serves commuting and non-commuting letters.

use std::cmp::Ordering;
use std::hash::Hash;

use super::pairs::Head;
use crate::algebra::commutative::{Monomial, Order};
use crate::algebra::int::Int;
use crate::algebra::vector::{Entry, Runs, tidy};
use crate::budget::{Budget, Limit, Limited};

/// Multiplying two coefficients cannot be interrupted, so their machine words are bounded.
const MAX_COEFFICIENT_WORDS: usize = 1 << 14;

/// A product of letters. `a` divides `b` when `b = a * c`: multiples are taken on the right.
pub(crate) trait Word: Head + Eq + Hash + Send + Sync {
    /// The letters and the order on words.
    type Alphabet: Clone + Send + Sync;

    const COMMUTES: bool;

    /// The same letters in an order by degree, unless this is one.
    fn graded(alphabet: &Self::Alphabet) -> Option<Self::Alphabet>;

    fn from_runs(runs: &[(u32, u32)], alphabet: &Self::Alphabet) -> Self;

    fn runs(&self) -> Runs;

    fn compare(&self, other: &Self, alphabet: &Self::Alphabet) -> Ordering;

    fn times(&self, right: &Self) -> Limited<Self>;

    /// The `c` with `divisor * c = self`, which must exist.
    fn over(&self, divisor: &Self) -> Self;

    /// The product of two words given as runs.
    fn join(left: &[(u32, u32)], right: &[(u32, u32)]) -> Limited<Runs>;

    /// The machine words taken, at least 1.
    fn size(&self) -> usize;
}

/// Commuting letters with an order on their monomials.
#[derive(Clone)]
pub(crate) struct Commuting {
    pub letters: usize,
    pub order: Order,
}

impl Word for Monomial {
    type Alphabet = Commuting;

    const COMMUTES: bool = true;

    fn graded(alphabet: &Commuting) -> Option<Commuting> {
        let is_graded = matches!(alphabet.order, Order::DegLex | Order::DegRevLex);
        (!is_graded).then_some(Commuting { letters: alphabet.letters, order: Order::DegRevLex })
    }

    fn from_runs(runs: &[(u32, u32)], alphabet: &Commuting) -> Monomial {
        let mut runs = runs.iter().peekable();
        let power = |letter| runs.next_if(|run| run.0 as usize == letter).map_or(0, |run| run.1);
        Monomial::new((0..alphabet.letters).map(power))
    }

    fn runs(&self) -> Runs {
        (0..).zip(self.exponents().iter().copied()).filter(|run| run.1 > 0).collect()
    }

    #[inline]
    fn compare(&self, other: &Monomial, alphabet: &Commuting) -> Ordering {
        alphabet.order.compare(self, other)
    }

    fn times(&self, right: &Monomial) -> Limited<Monomial> {
        self.mul(right)
    }

    fn over(&self, divisor: &Monomial) -> Monomial {
        self.div(divisor)
    }

    fn join(left: &[(u32, u32)], right: &[(u32, u32)]) -> Limited<Runs> {
        let mut product = Runs::from_slice(left);
        for &(letter, power) in right {
            match product.binary_search_by_key(&letter, |run| run.0) {
                Ok(at) => product[at].1 = product[at].1.checked_add(power).ok_or(Limit::Size)?,
                Err(at) => product.insert(at, (letter, power)),
            }
        }
        Ok(product)
    }

    fn size(&self) -> usize {
        1 + self.exponents().len() / 2
    }
}

/// The number of letters in a word.
pub(crate) fn length(runs: &[(u32, u32)]) -> u64 {
    runs.iter().map(|run| u64::from(run.1)).sum()
}

/// The length of the longest word, and 0 for zero.
pub(super) fn degree(vector: &[Entry]) -> u64 {
    vector.iter().map(|entry| length(&entry.word)).max().unwrap_or(0)
}

/// The entry 1 at an index.
pub(crate) fn unit(index: u32) -> Entry {
    Entry { index, word: Runs::new(), coefficient: Int::ONE }
}

/// The polynomial at an index.
pub(crate) fn at(vector: &[Entry], index: u32) -> &[Entry] {
    let rest = &vector[vector.partition_point(|entry| entry.index < index)..];
    &rest[..rest.partition_point(|entry| entry.index == index)]
}

/// The same entries at other indices.
pub(super) fn moved(vector: &[Entry], index: impl Fn(u32) -> u32) -> Vec<Entry> {
    vector.iter().map(|entry| Entry { index: index(entry.index), ..entry.clone() }).collect()
}

pub(crate) fn scaled(vector: &[Entry], factor: &Int) -> Vec<Entry> {
    let scale = |Entry { index, word, coefficient }: &Entry| Entry {
        index: *index,
        word: word.clone(),
        coefficient: coefficient * factor,
    };
    vector.iter().map(scale).collect()
}

/// Roughly the bytes that a vector holds.
pub(super) fn bytes(vector: &[Entry]) -> usize {
    vector.iter().map(|entry| size_of::<Entry>() + 8 * (entry.word.len() + entry.coefficient.words())).sum()
}

/// Charges for products of `count` coefficients, with `words` machine words in all, by one with `factor` words.
pub(super) fn charge(count: usize, words: usize, factor: usize, budget: &Budget) -> Limited<()> {
    if factor > MAX_COEFFICIENT_WORDS {
        return Err(Limit::Size);
    }
    budget.spend(count + words.saturating_mul(factor) / 16)
}

/// Adds `vector * scalar` to `sum`, which is left untidy. The indices of `scalar` are ignored.
pub(crate) fn add_product<W: Word>(
    sum: &mut Vec<Entry>,
    vector: &[Entry],
    scalar: &[Entry],
    budget: &Budget,
) -> Limited<()> {
    let (mut held, mut tidied) = (size_of_val(&sum[..]), sum.len());
    for right in scalar {
        for left in vector {
            let work = 2 + (left.word.len() + right.word.len()) / 8;
            charge(work, right.coefficient.words(), left.coefficient.words(), budget)?;
            let word = W::join(&left.word, &right.word)?;
            sum.push(Entry { index: left.index, word, coefficient: &left.coefficient * &right.coefficient });
            held += bytes(&sum[sum.len() - 1..]);
            budget.hold(2 * held)?;
        }
        // Adding up now and then keeps memory in proportion to the result.
        if sum.len() > 2 * tidied + 1024 {
            budget.spend(4 * sum.len())?;
            tidy(sum);
            (held, tidied) = (bytes(sum), sum.len());
        }
    }
    Ok(())
}

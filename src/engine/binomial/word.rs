//! Commutative words as sparse exponent vectors, and their orders.

use std::cmp::Ordering;

use crate::algebra::commutative::Order;
use crate::algebra::int::Int;
use crate::budget::{Limit, Limited};

/// `(letter, exponent)` factors with rising letters and positive exponents. Letter 0 is the greatest.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Word(pub(super) Vec<(u32, i64)>);

/// A word whose exponents have any size, laid out like a [`Word`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct BigWord(pub(super) Vec<(u32, Int)>);

pub(crate) type Relation = [Word; 2];

impl BigWord {
    /// The product of powers given in any order. No exponent is negative.
    pub fn new(mut factors: Vec<(u32, Int)>) -> BigWord {
        factors.retain(|(_, exponent)| !exponent.is_zero());
        factors.sort_by_key(|&(letter, _)| letter);
        factors.chunk_by_mut(|a, b| a.0 == b.0).for_each(|powers| {
            powers[0].1 = powers.iter().fold(Int::ZERO, |sum, (_, exponent)| sum + exponent);
        });
        factors.dedup_by_key(|&mut (letter, _)| letter);
        BigWord(factors)
    }

    pub fn factors(&self) -> &[(u32, Int)] {
        &self.0
    }

    /// The same word, or [`Limit::Size`] if an exponent is 2^63 or more.
    pub fn narrow(&self) -> Limited<Word> {
        let factors = self.0.iter().map(|(letter, exponent)| Some((*letter, exponent.to_i64()?)));
        factors.collect::<Option<_>>().map(Word).ok_or(Limit::Size)
    }
}

impl Word {
    pub fn factors(&self) -> &[(u32, i64)] {
        &self.0
    }

    pub fn widen(&self) -> BigWord {
        BigWord(self.0.iter().map(|&(letter, exponent)| (letter, exponent.into())).collect())
    }

    /// One more than the last letter.
    pub(super) fn letters(&self) -> usize {
        self.0.last().map_or(0, |&(letter, _)| letter as usize + 1)
    }

    pub(super) fn degree(&self) -> i128 {
        self.0.iter().map(|&(_, exponent)| i128::from(exponent)).sum()
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Word>() + 16 + size_of_val(&self.0[..])
    }

    /// `(letter, exponent here, exponent there)` for each letter of either word.
    #[inline]
    pub(super) fn beside<'a>(&'a self, other: &'a Word) -> impl Iterator<Item = (u32, i64, i64)> + 'a {
        let (mut left, mut right) = (&self.0[..], &other.0[..]);
        std::iter::from_fn(move || {
            let letter = match (left.first(), right.first()) {
                (Some(a), Some(b)) => a.0.min(b.0),
                (a, b) => a.or(b)?.0,
            };
            let take = |side: &mut &[(u32, i64)]| match side.first() {
                Some(&(first, exponent)) if first == letter => {
                    *side = &side[1..];
                    exponent
                }
                _ => 0,
            };
            Some((letter, take(&mut left), take(&mut right)))
        })
    }

    pub(super) fn divides(&self, multiple: &Word) -> bool {
        self.0.len() <= multiple.0.len() && self.beside(multiple).all(|(_, a, b)| a <= b)
    }

    pub(super) fn lcm(&self, other: &Word) -> Word {
        let mut factors = Vec::with_capacity(self.0.len() + other.0.len());
        factors.extend(self.beside(other).map(|(letter, a, b)| (letter, a.max(b))));
        Word(factors)
    }

    /// This word with its divisor `from` replaced by `to`.
    pub(super) fn replaced(&self, from: &Word, to: &Word) -> Limited<Word> {
        let mut rest = Vec::with_capacity(self.0.len());
        rest.extend(self.beside(from).filter(|(_, a, b)| a > b).map(|(letter, a, b)| (letter, a - b)));
        let mut factors = Vec::with_capacity(rest.len() + to.0.len());
        for (letter, a, b) in Word(rest).beside(to) {
            factors.push((letter, a.checked_add(b).ok_or(Limit::Size)?));
        }
        Ok(Word(factors))
    }

    /// A matrix gives weight 0 to letters past its columns, and `degrevlex` breaks the ties that it leaves.
    pub(super) fn compare(&self, other: &Word, order: &Order) -> Ordering {
        let differences = || self.beside(other).filter(|(_, a, b)| a != b);
        let lex = || differences().next().map_or(Ordering::Equal, |(_, a, b)| a.cmp(&b));
        let revlex = || differences().last().map_or(Ordering::Equal, |(_, a, b)| b.cmp(&a));
        let degree = || self.degree().cmp(&other.degree());
        let weigh = |row: &Vec<i64>| {
            let weight = |letter: u32| Int::from(row.get(letter as usize).copied().unwrap_or(0));
            differences().fold(Int::ZERO, |sum, (letter, a, b)| sum + weight(letter) * Int::from(a - b))
        };
        match order {
            Order::Lex => lex(),
            Order::DegLex => degree().then_with(lex),
            Order::DegRevLex => degree().then_with(revlex),
            Order::Matrix(rows) => match rows.iter().map(weigh).find(|difference| !difference.is_zero()) {
                Some(difference) => difference.cmp(&Int::ZERO),
                None => degree().then_with(revlex),
            },
        }
    }
}

/// A word being rewritten: an exponent for every letter, and a list that holds all letters in use.
#[derive(Clone, Default)]
pub(super) struct DenseWord {
    pub exponents: Vec<i64>,
    pub letters: Vec<u32>,
    listed: Vec<bool>,
}

impl DenseWord {
    /// Makes this the empty word, with room for so many letters.
    pub fn reset(&mut self, letters: usize) {
        for letter in self.letters.drain(..) {
            self.exponents[letter as usize] = 0;
            self.listed[letter as usize] = false;
        }
        if self.exponents.len() < letters {
            self.exponents.resize(letters, 0);
            self.listed.resize(letters, false);
        }
    }

    #[inline]
    pub fn set(&mut self, letter: u32, exponent: i64) {
        self.exponents[letter as usize] = exponent;
        if !std::mem::replace(&mut self.listed[letter as usize], true) {
            self.letters.push(letter);
        }
    }

    #[inline]
    pub fn equals(&self, word: &Word) -> bool {
        word.0.iter().all(|(letter, exponent)| self.exponents.get(*letter as usize) == Some(exponent))
            && self.letters.iter().filter(|&&letter| self.exponents[letter as usize] > 0).count()
                == word.0.len()
    }

    pub fn sparse(&self) -> Word {
        let mut factors = Vec::with_capacity(self.letters.len());
        let powers = self.letters.iter().map(|&letter| (letter, self.exponents[letter as usize]));
        factors.extend(powers.filter(|&(_, exponent)| exponent > 0));
        factors.sort_unstable_by_key(|&(letter, _)| letter);
        Word(factors)
    }
}

//! Congruence classes: whether one is finite, and its words if so.

use std::ops::Range;

use hashbrown::HashTable;

use super::completion::FIRST_STRETCH;
use super::subword::Cofactors;
use super::word::{Relation, Word};
use crate::budget::{Budget, Limit, Limited};
use crate::hash::fingerprint;

struct Visit {
    /// Where the word lies among the walk's factors.
    factors: Range<usize>,
    distance: u32,
    /// The last word on the way here whose distance is 0 or a power of two.
    anchor: u32,
}

/// A breadth-first walk through a class, by the relations in both directions.
pub(crate) struct Walk<'a> {
    relations: &'a [Relation],
    /// All words end to end, so that millions of them are freed at once when a limit is reached.
    factors: Vec<(u32, i64)>,
    visits: Vec<Visit>,
    /// Each word's hash and number.
    seen: HashTable<(u64, u32)>,
    /// How many words have had their neighbours added.
    expanded: usize,
    /// Set once a word divides another, which proves the class infinite.
    pumps: bool,
}

impl<'a> Walk<'a> {
    pub(super) fn new(relations: &'a [Relation], start: &Word) -> Walk<'a> {
        let (factors, visits, seen) = Default::default();
        let mut walk = Walk { relations, factors, visits, seen, expanded: 0, pumps: false };
        walk.visit(start, 0, 0);
        walk
    }

    pub(super) fn len(&self) -> usize {
        self.visits.len()
    }

    pub(super) fn bytes(&self) -> usize {
        16 * (self.factors.capacity() + 2 * self.seen.capacity())
            + size_of::<Visit>() * self.visits.capacity()
    }

    pub(super) fn word(&self, number: usize) -> Word {
        Word(self.factors[self.visits[number].factors.clone()].to_vec())
    }

    /// The words seen, by rising distance from the start.
    pub fn words(&self) -> impl Iterator<Item = Word> + '_ {
        (0..self.len()).map(|number| self.word(number))
    }

    /// Adds a word, and tells whether it is new.
    fn visit(&mut self, word: &Word, distance: u32, anchor: u32) -> bool {
        let (hash, number) = (fingerprint(word), self.len() as u32);
        let is_word = |&(other, known): &(u64, u32)| {
            other == hash && self.factors[self.visits[known as usize].factors.clone()] == word.0
        };
        if self.seen.entry(hash, is_word, |known| known.0).or_insert((hash, number)).get().1 != number {
            return false;
        }
        let factors = self.factors.len()..self.factors.len() + word.0.len();
        self.visits.push(Visit {
            factors,
            distance,
            anchor: if distance.is_power_of_two() { number } else { anchor },
        });
        self.factors.extend(&word.0);
        true
    }

    /// Walks on for about so many steps, and tells whether the whole class has been seen.
    pub(super) fn advance(&mut self, steps: u64, budget: &Budget) -> Limited<bool> {
        let (pause, start) = (budget.steps().saturating_add(steps), self.word(0));
        while self.expanded < self.len() && budget.steps() < pause {
            let Visit { distance, anchor, .. } = self.visits[self.expanded];
            let (word, ancestor) = (self.word(self.expanded), self.word(anchor as usize));
            for (from, to) in self.relations.iter().flat_map(|[left, right]| [(left, right), (right, left)]) {
                budget.spend(1 + word.0.len() / 8)?;
                if !from.divides(&word) {
                    continue;
                }
                budget.spend(4 + word.0.len() + to.0.len())?;
                budget.hold(self.bytes())?;
                if self.len() == u32::MAX as usize {
                    return Err(Limit::Size);
                }
                let next = word.replaced(from, to)?;
                if self.visit(&next, distance + 1, anchor) {
                    self.pumps |=
                        [&start, &ancestor].iter().any(|other| other.divides(&next) || next.divides(other));
                }
            }
            self.expanded += 1;
        }
        Ok(self.expanded == self.len())
    }
}

/// A finished walk through the class of `word`, or `None` if the class is infinite.
///
/// By Dickson's lemma the class is infinite just if `word` is congruent to a proper multiple of itself. A walk
/// may meet such a multiple only very late, so it takes turns with a completion that decides this.
pub(crate) fn class<'a>(
    relations: &'a [Relation],
    word: &Word,
    budget: &Budget,
) -> Limited<Option<Walk<'a>>> {
    let _span = tracing::debug_span!("congruence class").entered();
    let mut walk = Walk::new(relations, word);
    let graded = relations.iter().all(|[left, right]| left.degree() == right.degree());
    let mut undecided = (!graded).then(|| Cofactors::new(relations, word, &[], true));
    let mut stretch = FIRST_STRETCH;
    while !walk.advance(2 * stretch, budget)? {
        if walk.pumps {
            return Ok(None);
        }
        if let Some(cofactors) = &mut undecided {
            let complete = cofactors.system.advance(stretch, budget)?;
            budget.hold(walk.bytes() + cofactors.system.bytes())?;
            if cofactors.has_neutral_word() {
                return Ok(None);
            }
            undecided.take_if(|_| complete);
        }
        stretch = (2 * stretch).min(1 << 20);
    }
    Ok(Some(walk))
}

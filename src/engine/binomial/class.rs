//! Congruence classes: whether one is finite, and its words if so.

use std::hash::BuildHasher as _;

use hashbrown::HashTable;

use super::completion::FIRST_STRETCH;
use super::subword::Cofactors;
use super::word::{Relation, Word};
use crate::budget::{Budget, Limited};
use crate::hash::BuildHasher;

/// A breadth-first walk through a class, by the relations in both directions.
pub(super) struct Walk<'a> {
    relations: &'a [Relation],
    pub words: Vec<Word>,
    /// For each word, its distance from the start, and its last ancestor at a distance of 0, 1, 2, 4, 8, ...
    ancestry: Vec<(usize, usize)>,
    seen: HashTable<usize>,
    /// How many words have had their neighbours added.
    expanded: usize,
    pub bytes: usize,
    /// Set once a word divides another, which proves the class infinite.
    pumps: bool,
}

impl<'a> Walk<'a> {
    pub fn new(relations: &'a [Relation], start: &Word) -> Walk<'a> {
        let (words, ancestry, seen) = Default::default();
        let mut walk = Walk { relations, words, ancestry, seen, expanded: 0, bytes: 0, pumps: false };
        walk.visit(start.clone(), 0, 0);
        walk
    }

    fn visit(&mut self, word: Word, distance: usize, anchor: usize) {
        let hash = |word: &Word| BuildHasher::default().hash_one(word);
        let (words, number) = (&self.words, self.words.len());
        let entry = self.seen.entry(hash(&word), |&known| words[known] == word, |&known| hash(&words[known]));
        if *entry.or_insert(number).get() != number {
            return;
        }
        let mut earlier = [0, anchor].into_iter().filter_map(|at| words.get(at));
        self.pumps |= earlier.any(|other| other.divides(&word) || word.divides(other));
        self.bytes += word.bytes() + 80;
        self.ancestry.push((distance, if distance.is_power_of_two() { number } else { anchor }));
        self.words.push(word);
    }

    /// Walks on for about so many steps, and tells whether the whole class has been seen.
    pub fn advance(&mut self, steps: u64, budget: &Budget) -> Limited<bool> {
        let pause = budget.steps().saturating_add(steps);
        while self.expanded < self.words.len() && budget.steps() < pause {
            let (distance, anchor) = self.ancestry[self.expanded];
            for (from, to) in self.relations.iter().flat_map(|[left, right]| [(left, right), (right, left)]) {
                let word = &self.words[self.expanded];
                budget.spend(1 + word.0.len() / 8)?;
                if from.divides(word) {
                    budget.spend(4 + word.0.len() + to.0.len())?;
                    budget.hold(self.bytes)?;
                    self.visit(word.replaced(from, to)?, distance + 1, anchor);
                }
            }
            self.expanded += 1;
        }
        Ok(self.expanded == self.words.len())
    }
}

/// All words congruent to `word`, by rising distance from it, or `None` if there are infinitely many.
///
/// By Dickson's lemma the class is infinite just if `word` is congruent to a proper multiple of itself. A walk
/// may meet such a multiple only very late, so it takes turns with a completion that decides this.
pub(crate) fn class(relations: &[Relation], word: &Word, budget: &Budget) -> Limited<Option<Vec<Word>>> {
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
            budget.hold(walk.bytes + cofactors.system.bytes())?;
            if cofactors.has_neutral_word() {
                return Ok(None);
            }
            undecided.take_if(|_| complete);
        }
        stretch = (2 * stretch).min(1 << 24);
    }
    Ok(Some(walk.words))
}

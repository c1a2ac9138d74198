//! Rewrite rules on words, and reduction to normal form.

use super::index::{Index, RuleId};
use super::proof::{LemmaId, Trace};
use super::word::{DenseWord, Word};
use crate::budget::{Budget, Limited};

/// After so many rewrites a reduction starts to look for loops, which costs more per rewrite.
const SHORT_REDUCTION: usize = 256;

/// What a rule needs of one letter, and what it adds to its exponent.
#[derive(Clone, Copy)]
pub(super) struct Change {
    pub letter: u32,
    pub needed: i64,
    pub added: i64,
}

#[derive(Clone)]
pub(super) struct Rule {
    pub lead: Word,
    pub tail: Word,
    pub lemma: LemmaId,
    pub changes: Vec<Change>,
}

impl Rule {
    pub fn new(lead: Word, tail: Word, lemma: LemmaId) -> Rule {
        let changes =
            lead.beside(&tail).map(|(letter, a, b)| Change { letter, needed: a, added: b - a }).collect();
        Rule { lead, tail, lemma, changes }
    }

    pub fn bytes(&self) -> usize {
        3 * (self.lead.bytes() + self.tail.bytes())
    }

    /// Applies the rule as often in a row as it can be, and tells how often. `None` on overflow.
    #[inline]
    fn exhaust(&self, word: &mut DenseWord) -> Option<i64> {
        let mut again = i64::MAX - 1;
        for change in self.changes.iter().filter(|change| change.added < 0) {
            let spare = word.exponents[change.letter as usize] - change.needed;
            if spare < -change.added {
                again = 0;
                break;
            }
            again = again.min(spare / -change.added);
        }
        for change in &self.changes {
            let added = change.added.checked_mul(again + 1)?;
            word.set(change.letter, word.exponents[change.letter as usize].checked_add(added)?);
        }
        Some(again + 1)
    }
}

/// Space that reductions reuse.
#[derive(Clone, Default)]
pub(super) struct Scratch {
    pub word: DenseWord,
    pub stack: Vec<u32>,
}

/// Every rule so far. Those in the index are the ones that rewrite.
#[derive(Clone, Default)]
pub(super) struct Rules {
    pub all: Vec<Rule>,
    pub index: Index,
}

impl Rules {
    pub fn load(&self, word: &Word, scratch: &mut Scratch) {
        scratch.word.reset(self.index.letters().max(word.letters()));
        word.0.iter().for_each(|&(letter, exponent)| scratch.word.set(letter, exponent));
    }

    pub fn reduces(&self, word: &Word, scratch: &mut Scratch, budget: &Budget) -> Limited<bool> {
        self.load(word, scratch);
        Ok(self.index.divisor(&scratch.word, &mut scratch.stack, budget)?.is_some())
    }

    pub fn rule(&self, id: RuleId) -> &Rule {
        &self.all[id as usize]
    }

    /// Rewrites a word until no rule applies, and appends the rewrites to `trace`. Meeting `goal`, a normal
    /// form, saves the dearest search: the one that finds no rule.
    pub fn reduce(
        &self,
        word: &Word,
        goal: Option<&Word>,
        trace: &mut Trace,
        scratch: &mut Scratch,
        budget: &Budget,
    ) -> Limited<Word> {
        self.load(word, scratch);
        let start = trace.len();
        for _ in 0..SHORT_REDUCTION {
            if let Some(goal) = goal.filter(|goal| scratch.word.equals(goal)) {
                return Ok(goal.clone());
            }
            let Some(id) = self.index.divisor(&scratch.word, &mut scratch.stack, budget)? else {
                return Ok(scratch.word.sparse());
            };
            let Some(times) = self.rule(id).exhaust(&mut scratch.word) else { break };
            trace.apply(self.rule(id).lemma, times);
        }
        trace.truncate(start);
        self.reduce_big(&word.widen(), Some(trace), scratch, budget)?.narrow()
    }
}

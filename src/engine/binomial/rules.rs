//! Rewrite rules on words, and reduction to normal form.

use super::index::{Index, RuleId};
use super::proof::{LemmaId, Trace};
use super::word::{BigWord, DenseWord, Word};
use crate::algebra::int::Int;
use crate::budget::{Budget, Limit, Limited};
use crate::hash::HashMap;

/// After so many rewrites a reduction starts to look for loops, which costs more per rewrite.
const SHORT_REDUCTION: usize = 256;
/// Dividing exponents cannot be interrupted, so their machine words are bounded.
const MAX_EXPONENT_WORDS: usize = 1 << 13;

/// What a rule needs of one letter, and what it adds to its exponent.
#[derive(Clone, Copy)]
struct Change {
    letter: u32,
    needed: i64,
    added: i64,
}

#[derive(Clone)]
pub(super) struct Rule {
    pub lead: Word,
    pub tail: Word,
    pub lemma: LemmaId,
    changes: Vec<Change>,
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
    stack: Vec<u32>,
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

    fn rule(&self, id: RuleId) -> &Rule {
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

    /// As [`Rules::reduce`], for exponents of any size.
    ///
    /// With `a*s -> b*t` and `c*t -> d*s`, the word `a^n*c^n*s` lets each rule apply only once at a time. So
    /// the rewrites since a checkpoint are also repeated as a whole. Checkpoints lie ever further apart, as in
    /// Brent's cycle detection.
    pub fn reduce_big(
        &self,
        word: &BigWord,
        mut trace: Option<&mut Trace>,
        scratch: &mut Scratch,
        budget: &Budget,
    ) -> Limited<BigWord> {
        let letters = self.index.letters().max(word.0.last().map_or(0, |last| last.0 as usize + 1));
        scratch.word.reset(letters);
        let mut run = Run { large: HashMap::default(), clamped: &mut scratch.word, window: Vec::new() };
        word.0.iter().try_for_each(|(letter, exponent)| run.add(*letter, exponent, budget))?;
        let (mut length, mut patience) = (0, 2);
        let mut checkpoint = trace.as_ref().map_or(0, |trace| trace.len());
        while let Some(id) = self.index.divisor(run.clamped, &mut scratch.stack, budget)? {
            let times = run.exhaust(self.rule(id), budget)?;
            let repeats = run.repeat_window(budget)?;
            length += 1;
            if let Some(trace) = &mut trace {
                trace.apply(self.rule(id).lemma, clamp(&times));
                trace.repeat_from(checkpoint, clamp(&repeats));
                budget.hold(trace.bytes())?;
            }
            if length == patience {
                (length, patience) = (0, 2 * patience);
                checkpoint = trace.as_ref().map_or(0, |trace| trace.len());
                run.window.clear();
            }
        }
        let powers = run.clamped.letters.iter().map(|&letter| (letter, run.exponent(letter)));
        Ok(BigWord::new(powers.collect()))
    }
}

fn clamp(number: &Int) -> i64 {
    number.to_i64().unwrap_or(i64::MAX)
}

/// What the rewrites since a checkpoint did to one letter.
struct Usage {
    letter: u32,
    added: Int,
    /// By how much less of the letter they would have been possible.
    spare: Int,
}

/// A reduction with exponents of any size.
struct Run<'a> {
    /// The word for the index, to which all exponents from the greatest `i64` on are alike.
    clamped: &'a mut DenseWord,
    /// The true values of those exponents.
    large: HashMap<u32, Int>,
    /// By rising letter.
    window: Vec<Usage>,
}

impl Run<'_> {
    fn exponent(&self, letter: u32) -> Int {
        match self.clamped.exponents[letter as usize] {
            i64::MAX => self.large[&letter].clone(),
            small => small.into(),
        }
    }

    fn add(&mut self, letter: u32, amount: &Int, budget: &Budget) -> Limited<()> {
        let exponent = self.exponent(letter) + amount;
        let (clamped, words) = (clamp(&exponent), exponent.words());
        self.clamped.set(letter, clamped);
        if clamped == i64::MAX {
            self.large.insert(letter, exponent);
        }
        budget.hold(self.large.len() * words * 8)?;
        if words > MAX_EXPONENT_WORDS { Err(Limit::Size) } else { budget.spend(words) }
    }

    fn exhaust(&mut self, rule: &Rule, budget: &Budget) -> Limited<Int> {
        let spare = |run: &Self, change: &Change| run.exponent(change.letter) - Int::from(change.needed);
        let falling = rule.changes.iter().filter(|change| change.added < 0);
        let again = falling.map(|change| spare(self, change).div_euclid(&(-change.added).into())).min();
        let again = again.unwrap_or_default();
        let times = &again + &Int::ONE;
        for change in &rule.changes {
            let spare = spare(self, change) + &again * &change.added.min(0).into();
            let added = &times * &change.added.into();
            self.add(change.letter, &added, budget)?;
            match self.window.binary_search_by_key(&change.letter, |usage| usage.letter) {
                Ok(at) => {
                    let usage = &mut self.window[at];
                    usage.added += &added;
                    usage.spare = spare.min(std::mem::take(&mut usage.spare));
                }
                Err(at) => self.window.insert(at, Usage { letter: change.letter, added, spare }),
            }
        }
        Ok(times)
    }

    /// Repeats the rewrites since the checkpoint as often as they can be, and tells how often.
    fn repeat_window(&mut self, budget: &Budget) -> Limited<Int> {
        budget.spend(self.window.len())?;
        let falling = || self.window.iter().filter(|usage| usage.added.is_negative());
        if falling().any(|usage| (&usage.spare + &usage.added).is_negative()) {
            return Ok(Int::ZERO);
        }
        budget.spend(self.window.iter().map(|usage| usage.added.words() * usage.spare.words() / 16).sum())?;
        let repeats = falling().map(|usage| usage.spare.div_euclid(&-&usage.added)).min().unwrap_or_default();
        let mut window = std::mem::take(&mut self.window);
        for usage in &mut window {
            let added = &usage.added * &repeats;
            self.add(usage.letter, &added, budget)?;
            if added.is_negative() {
                usage.spare += &added;
            }
            usage.added += &added;
        }
        self.window = window;
        Ok(repeats)
    }
}

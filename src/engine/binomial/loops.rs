//! Reduction of words with exponents of any size, which takes whole loops of rewrites at once.
//!
//! With `a*s -> b*t` and `c*t -> d*s`, the word `a^n*c^n*s` lets each rule apply only once at a time. So the
//! rewrites since a checkpoint, a window, are also repeated as a whole, as often as the word has letters for.

use super::proof::Trace;
use super::rules::{Change, Rule, Rules, Scratch};
use super::word::{BigWord, DenseWord};
use crate::algebra::int::Int;
use crate::budget::{Budget, Limit, Limited};
use crate::hash::HashMap;

/// Arithmetic on an exponent cannot be interrupted, so its machine words are bounded.
pub(crate) const MAX_EXPONENT_WORDS: usize = 1 << 13;

impl Rules {
    /// As [`Rules::reduce`], for exponents of any size.
    pub fn reduce_big(
        &self,
        word: &BigWord,
        trace: Option<&mut Trace>,
        scratch: &mut Scratch,
        budget: &Budget,
    ) -> Limited<BigWord> {
        scratch.word.reset(self.index.letters().max(word.0.last().map_or(0, |last| last.0 as usize + 1)));
        let (large, windows) = Default::default();
        let mut run = Run { clamped: &mut scratch.word, large, windows, trace, budget };
        word.0.iter().try_for_each(|(letter, exponent)| run.add(*letter, exponent))?;
        while let Some(id) = self.index.divisor(run.clamped, &mut scratch.stack, budget)? {
            run.move_checkpoints();
            run.exhaust(self.rule(id))?;
            run.repeat(INNER)?;
            run.repeat(OUTER)?;
            budget.hold(run.trace.as_ref().map_or(0, |trace| trace.bytes()))?;
        }
        Ok(BigWord::new(run.clamped.letters.iter().map(|&letter| (letter, run.exponent(letter))).collect()))
    }
}

fn clamp(number: &Int) -> i64 {
    number.to_i64().unwrap_or(i64::MAX)
}

/// What some rewrites did to one letter.
#[derive(Clone)]
struct Usage {
    letter: u32,
    added: Int,
    /// With how much less of the letter they would still have been possible.
    spare: Int,
}

/// The rewrites since a checkpoint. Checkpoints lie ever further apart, as in Brent's cycle detection.
#[derive(Default)]
struct Window {
    /// By rising letter.
    usages: Vec<Usage>,
    /// Where the window starts in the trace.
    start: usize,
    length: u64,
    /// The length at which the checkpoint moves.
    patience: u64,
}

/// This window starts small again after every long loop, so that it finds the next one soon.
const INNER: usize = 0;
/// This window only grows, so that it finds loops of loops.
const OUTER: usize = 1;

impl Window {
    fn record(&mut self, usage: &Usage) {
        match self.usages.binary_search_by_key(&usage.letter, |known| known.letter) {
            Ok(at) => {
                let known = &mut self.usages[at];
                known.added += &usage.added;
                if usage.spare < known.spare {
                    known.spare = usage.spare.clone();
                }
            }
            Err(at) => self.usages.insert(at, usage.clone()),
        }
    }

    /// How many more times the rewrites can be done.
    fn repeats(&self, budget: &Budget) -> Limited<Int> {
        budget.spend(self.usages.len())?;
        let falling = || self.usages.iter().filter(|usage| usage.added.is_negative());
        if falling().any(|usage| (&usage.spare + &usage.added).is_negative()) {
            return Ok(Int::ZERO);
        }
        budget.spend(self.usages.iter().map(|usage| usage.added.words() * usage.spare.words() / 16).sum())?;
        Ok(falling().map(|usage| usage.spare.div_euclid(&-&usage.added)).min().unwrap_or_default())
    }
}

struct Run<'a> {
    /// The word for the index, to which all exponents from the greatest `i64` on are alike.
    clamped: &'a mut DenseWord,
    /// The true values of those exponents.
    large: HashMap<u32, Int>,
    windows: [Window; 2],
    trace: Option<&'a mut Trace>,
    budget: &'a Budget,
}

impl Run<'_> {
    fn exponent(&self, letter: u32) -> Int {
        match self.clamped.exponents[letter as usize] {
            i64::MAX => self.large[&letter].clone(),
            small => small.into(),
        }
    }

    fn add(&mut self, letter: u32, amount: &Int) -> Limited<()> {
        let exponent = self.exponent(letter) + amount;
        let (clamped, words) = (clamp(&exponent), exponent.words());
        self.clamped.set(letter, clamped);
        if clamped == i64::MAX {
            self.large.insert(letter, exponent);
        }
        self.budget.hold(self.large.len() * words * 40)?;
        if words > MAX_EXPONENT_WORDS { Err(Limit::Size) } else { self.budget.spend(words) }
    }

    fn apply(&mut self, usage: &Usage) -> Limited<()> {
        self.windows.iter_mut().for_each(|window| window.record(usage));
        self.add(usage.letter, &usage.added)
    }

    /// Counts the coming rewrite, and starts anew each window that is full.
    fn move_checkpoints(&mut self) {
        for window in &mut self.windows {
            if window.length >= window.patience {
                window.usages.clear();
                window.start = self.trace.as_ref().map_or(0, |trace| trace.len());
                (window.length, window.patience) = (0, window.patience.max(1) * 2);
            }
            window.length += 1;
        }
    }

    /// Applies a rule as often in a row as it can be.
    fn exhaust(&mut self, rule: &Rule) -> Limited<()> {
        let spare = |run: &Self, change: &Change| run.exponent(change.letter) - Int::from(change.needed);
        let falling = rule.changes.iter().filter(|change| change.added < 0);
        let again = falling.map(|change| spare(self, change).div_euclid(&(-change.added).into())).min();
        let again = again.unwrap_or_default();
        let times = &again + &Int::ONE;
        for change in &rule.changes {
            let spare = spare(self, change) + &again * &change.added.min(0).into();
            self.apply(&Usage { letter: change.letter, added: &times * &change.added.into(), spare })?;
        }
        if let Some(trace) = &mut self.trace {
            trace.apply(rule.lemma, clamp(&times));
        }
        Ok(())
    }

    /// Repeats a window's rewrites as often as they can be.
    fn repeat(&mut self, window: usize) -> Limited<()> {
        let repeats = self.windows[window].repeats(self.budget)?;
        if repeats.is_zero() {
            return Ok(());
        }
        for Usage { letter, added, spare } in self.windows[window].usages.clone() {
            let added = added * &repeats;
            let spare = if added.is_negative() { spare + &added } else { spare };
            self.apply(&Usage { letter, added, spare })?;
        }
        if let Some(trace) = &mut self.trace {
            trace.repeat_from(self.windows[window].start, clamp(&repeats));
        }
        if repeats > self.windows[INNER].patience.into() {
            self.windows[INNER].patience = 0;
        }
        Ok(())
    }
}

//! Finds the unifiers that are not instances of others modulo the rules.

use super::antichain::{Antichain, Row};
use super::stream::Solver;
use super::terms::Modulo;
use super::work::Wanted;
use crate::budget::Limited;
use crate::term::{Scoped, Store, TermId};

pub(super) struct Minimizer {
    /// The unifiers not yet compared, last first.
    waiting: Vec<Row>,
    kept: Vec<Row>,
    /// How many comparisons of the next waiting unifier are done: first with those that may cover it.
    covering: usize,
    covered: usize,
    matcher: Box<Solver>,
    is_matching: bool,
}

impl Minimizer {
    pub fn new(store: &Store, unifiers: &Antichain, matcher: Box<Solver>) -> Minimizer {
        let mut waiting: Vec<Row> = unifiers.rows_from(0).map(Row::from).collect();
        // Of equivalent unifiers the first stays, and small ones with many variables tend to cover the rest.
        waiting.sort_by_key(|row| {
            let ground = row.iter().filter(|&&value| store.is_ground(value)).count();
            (ground, row.iter().map(|&value| u64::from(store.size(value))).sum::<u64>())
        });
        waiting.reverse();
        Minimizer { waiting, kept: Vec::new(), covering: 0, covered: 0, matcher, is_matching: false }
    }

    pub fn into_matcher(self) -> Box<Solver> {
        self.matcher
    }

    /// The unifiers to keep. After a limit it goes on where it stopped.
    pub fn run(&mut self, modulo: Modulo, store: &Store) -> Limited<impl Iterator<Item = &[TermId]>> {
        while let Some(new) = self.waiting.last().cloned() {
            if self.is_needed(modulo, store, &new)? {
                self.kept.push(new);
            }
            self.waiting.pop();
            (self.covering, self.covered) = (0, 0);
        }
        Ok(self.kept.iter().map(|row| &row[..]))
    }

    /// Whether no kept unifier covers this one. If so, those that it covers are dropped.
    fn is_needed(&mut self, modulo: Modulo, store: &Store, new: &[TermId]) -> Limited<bool> {
        while let Some(old) = self.kept.get(self.covering).cloned() {
            if self.covers(modulo, store, &old, new)? {
                return Ok(false);
            }
            self.covering += 1;
        }
        while let Some(old) = self.kept.get(self.covered).cloned() {
            if self.covers(modulo, store, new, &old)? {
                self.kept.remove(self.covered);
            } else {
                self.covered += 1;
            }
        }
        Ok(true)
    }

    fn covers(
        &mut self,
        modulo: Modulo,
        store: &Store,
        general: &[TermId],
        special: &[TermId],
    ) -> Limited<bool> {
        modulo.env.budget.tick()?;
        let pairs = || general.iter().copied().zip(special.iter().copied());
        if pairs().any(|(pattern, subject)| store.is_ground(pattern) && pattern != subject) {
            return Ok(false);
        }
        if !self.is_matching {
            let equations =
                pairs().map(|(pattern, subject)| (Scoped::new(pattern, 0), Scoped::new(subject, 0).frozen()));
            self.matcher.open(equations, true, Wanted::One);
            self.is_matching = true;
        }
        let found = self.matcher.advance(modulo, store)?;
        self.is_matching = false;
        modulo.env.budget.note_progress();
        Ok(found)
    }
}

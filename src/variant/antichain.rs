//! Rows of terms of which none is an instance of another, modulo the theories.

use smallvec::SmallVec;

use crate::budget::Limited;
use crate::matching::{Compiler, Modulo, Pattern};
use crate::term::TermId;
use crate::theory::{Env, Workspace};
use crate::unify::Matches;
use crate::unify::features::{Extractor, FeatureIndex, Found, Summary};

pub(super) type Row = SmallVec<[TermId; 8]>;

struct Entry {
    row: Row,
    /// Compiled when the row is first tried as the more general one.
    pattern: Option<Box<Pattern>>,
    is_kept: bool,
}

/// How far the insertion of a row has got.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Stage {
    #[default]
    New,
    /// The candidates may cover the row.
    Generals,
    /// The row may cover the candidates.
    Specials,
}

/// Tests rows of one workspace for being instances.
#[derive(Default)]
pub(super) struct Subsumption {
    compiler: Compiler,
    matches: Matches,
    extractor: Extractor,
}

impl Subsumption {
    /// Forgets the workspace's terms.
    pub fn clear(&mut self) {
        self.extractor.clear();
    }

    fn covers(
        &mut self,
        env: &Env,
        space: &mut Workspace,
        general: &mut Entry,
        special: &Entry,
    ) -> Limited<bool> {
        env.budget.tick()?;
        if general.row == special.row {
            return Ok(true);
        }
        let pattern = match &mut general.pattern {
            Some(pattern) => pattern,
            missing => {
                let mut pattern = Box::default();
                self.compiler.compile(space, env, &general.row, Modulo::Theories, &mut pattern)?;
                missing.insert(pattern)
            }
        };
        self.matches.exists(space, env, pattern, &special.row)
    }
}

#[derive(Default)]
pub(super) struct Antichain {
    /// Every row that was ever taken, by its number.
    entries: Vec<Entry>,
    kept: FeatureIndex,
    /// The row whose insertion a limit stopped.
    interrupted: Option<(Row, Stage)>,
    /// The kept rows that it has yet to meet.
    candidates: Vec<Found>,
}

impl Antichain {
    pub fn clear(&mut self) {
        self.entries.clear();
        self.kept.clear();
        self.interrupted = None;
    }

    /// How many rows were ever taken.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn bytes(&self) -> usize {
        self.entries.len() * (1024 + 128 * self.entries.first().map_or(0, |entry| entry.row.len()))
    }

    /// The row with this number, unless a more general one has come since.
    pub fn get(&self, number: usize) -> Option<&[TermId]> {
        self.entries.get(number).filter(|entry| entry.is_kept).map(|entry| &entry.row[..])
    }

    /// The rows that are kept, from this number on.
    pub fn rows_from(&self, number: usize) -> impl Iterator<Item = &[TermId]> {
        (number..self.len()).filter_map(|number| self.get(number))
    }

    /// Takes a row unless it is an instance of a kept one, and drops its instances. After a limit, inserting it
    /// again goes on where that stopped.
    pub fn insert(
        &mut self,
        env: &Env,
        space: &mut Workspace,
        tester: &mut Subsumption,
        row: &[TermId],
    ) -> Limited<bool> {
        let summary = tester.extractor.read(&space.store, row, env.budget)?;
        let mut entry = Entry { row: row.into(), pattern: None, is_kept: true };
        let mut stage = self
            .interrupted
            .take()
            .filter(|(same, _)| same[..] == *row)
            .map_or(Stage::New, |(_, stage)| stage);
        let outcome = self.compare(env, space, tester, (&summary, &mut entry), &mut stage);
        let is_new = outcome.inspect_err(|_| self.interrupted = Some((row.into(), stage)))?;
        if is_new {
            self.kept.insert(&summary, self.entries.len());
            self.entries.push(entry);
        }
        Ok(is_new)
    }

    fn compare(
        &mut self,
        env: &Env,
        space: &mut Workspace,
        tester: &mut Subsumption,
        (summary, entry): (&Summary, &mut Entry),
        stage: &mut Stage,
    ) -> Limited<bool> {
        let Antichain { entries, kept, candidates, .. } = self;
        if *stage == Stage::New {
            kept.generals(summary, env.budget, candidates)?;
            *stage = Stage::Generals;
        }
        if *stage == Stage::Generals {
            // The newest are the likeliest to cover it.
            while let Some(found) = candidates.last() {
                if tester.covers(env, space, &mut entries[found.number], entry)? {
                    return Ok(false);
                }
                candidates.pop();
            }
            kept.specials(summary, env.budget, candidates).inspect_err(|_| candidates.clear())?;
            *stage = Stage::Specials;
        }
        while let Some(&found) = candidates.last() {
            let old = &mut entries[found.number];
            if tester.covers(env, space, entry, old)? {
                (old.is_kept, old.pattern) = (false, None);
                kept.remove(found);
            }
            candidates.pop();
        }
        Ok(true)
    }
}

//! Rows of terms of which none is an instance of another, modulo the theories.

use smallvec::SmallVec;

use crate::budget::Limited;
use crate::matching::{Compiler, Modulo, Pattern};
use crate::term::TermId;
use crate::theory::{Env, Workspace};
use crate::unify::Matches;
use crate::unify::features::{Extractor, Frontier, Question};

pub(super) type Row = SmallVec<[TermId; 8]>;

struct Entry {
    row: Row,
    /// Compiled when the row is first tried as the more general one.
    pattern: Option<Box<Pattern>>,
    is_kept: bool,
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
    kept: Frontier,
    /// The row whose insertion a limit stopped.
    interrupted: Option<Row>,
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
        let Antichain { entries, kept, interrupted } = self;
        if interrupted.take().is_some_and(|other| other[..] != *row) {
            kept.abandon();
        }
        let outcome = kept.offer((&summary, false, entries.len()), env.budget, |question| match question {
            Question::IsCoveredBy(number) => tester.covers(env, space, &mut entries[number], &entry),
            Question::Covers(number) => {
                let (covers, old) =
                    (tester.covers(env, space, &mut entry, &entries[number])?, &mut entries[number]);
                if covers {
                    (old.is_kept, old.pattern) = (false, None);
                }
                Ok(covers)
            }
        });
        let is_new = outcome.inspect_err(|_| *interrupted = Some(row.into()))?;
        entries.extend(is_new.then_some(entry));
        Ok(is_new)
    }
}

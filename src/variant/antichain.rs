//! Rows of terms of which none is an instance of another, modulo the theories.

use smallvec::SmallVec;

use crate::budget::Limited;
use crate::matching::{Compiler, Modulo, Pattern};
use crate::term::{Class, Holds, Store, TermId};
use crate::theory::{Env, Workspace};
use crate::unify::Matches;

pub(super) type Row = SmallVec<[TermId; 8]>;

/// The top bit of each byte.
const CARRIES: u128 = u128::MAX / 255 * 128;

/// What no substitution can shrink, in a term whose symbols neither collapse nor cancel.
#[derive(Clone, Copy, Default)]
struct Measure {
    /// Leaves and symbols that are not associative, with multiplicity. It saturates.
    weight: u32,
    /// One bit for each symbol, by its hash.
    symbols: u64,
}

#[derive(Clone, Copy, Default)]
struct Facts {
    /// Of every instance, from below.
    least: Measure,
    own: Measure,
    /// One bit for each variable, by its number.
    variables: u64,
}

/// The measures of a row's terms in two words.
#[derive(Clone, Copy, Default)]
struct Outline {
    /// Seven bits for each of 16 columns. Further columns share them.
    weights: u128,
    symbols: u64,
}

impl Outline {
    fn of(measures: impl Iterator<Item = Measure>) -> Outline {
        let (mut weights, mut symbols) = ([0u8; 16], 0);
        for (column, measure) in measures.enumerate() {
            weights[column % 16] = measure.weight.saturating_add(weights[column % 16].into()).min(127) as u8;
            symbols |= measure.symbols.rotate_left(11 * (column % 64) as u32);
        }
        Outline { weights: u128::from_le_bytes(weights), symbols }
    }

    #[inline]
    fn is_within(self, other: Outline) -> bool {
        self.symbols & !other.symbols == 0 && ((other.weights | CARRIES) - self.weights) & CARRIES == CARRIES
    }
}

/// All that a scan reads of a row that cannot be compared.
#[derive(Clone, Copy)]
struct Summary {
    least: Outline,
    own: Outline,
    number: usize,
}

struct Entry {
    row: Row,
    /// Compiled when the row is first tried as the more general one.
    pattern: Option<Box<Pattern>>,
    /// For each variable, one bit for each column that holds it; `None` if some do not fit in a word.
    holders: Option<SmallVec<[u64; 8]>>,
    is_flexible: bool,
    is_kept: bool,
}

impl Entry {
    /// In an instance, a variable is held by just the columns that held the variables it has entered.
    fn may_give_variables_of(&self, special: &Entry) -> bool {
        let (Some(own), Some(theirs), false) = (&self.holders, &special.holders, self.is_flexible) else {
            return true;
        };
        let within = |most: u64| own.iter().filter(|&&own| own & !most == 0).fold(0, |a, b| a | b);
        theirs.iter().all(|&holders| within(holders) == holders)
    }
}

/// Tests rows of one workspace for being instances.
#[derive(Default)]
pub(super) struct Subsumption {
    compiler: Compiler,
    matches: Matches,
    /// By term.
    facts: Vec<Facts>,
}

impl Subsumption {
    /// Forgets the workspace's terms.
    pub fn clear(&mut self) {
        self.facts.clear();
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.facts[..])
    }

    fn measure_new_terms(&mut self, store: &Store) {
        for term in (self.facts.len() as u32..store.len() as u32).map(TermId) {
            let head = store.head(term);
            let symbols = if head.is_variable() { 0 } else { 1 << (head.index() % 64) };
            let own =
                Measure { weight: u32::from(!matches!(head.class(), Class::Ac | Class::Assoc)), symbols };
            let variables = if head.is_variable() { 1 << store.number(term).min(63) } else { 0 };
            let mut facts = Facts { least: own, own, variables };
            for arg in store.args(term) {
                let (inner, times) =
                    (self.facts[arg.term.index()], arg.count.small().map_or(u32::MAX, i32::unsigned_abs));
                for (total, part) in [(&mut facts.least, inner.least), (&mut facts.own, inner.own)] {
                    total.weight = total.weight.saturating_add(part.weight.saturating_mul(times));
                    total.symbols |= part.symbols;
                }
                facts.variables |= inner.variables;
            }
            if !head.is_rigid() {
                facts.least = Measure { weight: 1, symbols: 0 };
            }
            self.facts.push(facts);
        }
    }

    fn describe(&mut self, store: &Store, row: &[TermId], number: usize) -> (Summary, Entry) {
        self.measure_new_terms(store);
        let facts = || row.iter().map(|term| self.facts[term.index()]);
        let (least, own) =
            (Outline::of(facts().map(|facts| facts.least)), Outline::of(facts().map(|facts| facts.own)));
        let mut variables = facts().fold(0, |all, facts| all | facts.variables);
        let holders = (variables >> 63 == 0).then(|| {
            let next = || {
                (variables != 0).then(|| {
                    variables ^ {
                        variables &= variables - 1;
                        variables
                    }
                })
            };
            let holders = |bit: u64| {
                facts()
                    .zip(0..64)
                    .fold(0, |all, (facts, at)| all | u64::from(facts.variables & bit != 0) << at)
            };
            std::iter::from_fn(next).map(holders).collect()
        });
        let is_flexible = row.iter().any(|&term| store.holds(term).any(Holds::CANCELLING));
        (
            Summary { least, own, number },
            Entry { row: row.into(), pattern: None, holders, is_flexible, is_kept: true },
        )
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
        if !general.may_give_variables_of(special) {
            return Ok(false);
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
    kept: Vec<Summary>,
    /// The row whose insertion a limit stopped, and how many of its comparisons are done.
    interrupted: Option<(Row, usize)>,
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
        let (summary, mut entry) = tester.describe(&space.store, row, self.entries.len());
        let mut done =
            self.interrupted.take().filter(|(same, _)| same[..] == *row).map_or(0, |(_, done)| done);
        let outcome = self.compare(env, space, tester, (&summary, &mut entry), &mut done);
        let is_new = outcome.inspect_err(|_| self.interrupted = Some((row.into(), done)))?;
        if is_new {
            self.kept.retain(|old| self.entries[old.number].is_kept);
            self.kept.push(summary);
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
        done: &mut usize,
    ) -> Limited<bool> {
        let count = self.kept.len();
        // The newest are the likeliest to cover it.
        for (tried, old) in self.kept.iter().rev().enumerate().skip(*done) {
            if old.least.is_within(summary.own) {
                *done = tried;
                if tester.covers(env, space, &mut self.entries[old.number], entry)? {
                    return Ok(false);
                }
            }
        }
        for (tried, old) in self.kept.iter().enumerate().skip(done.saturating_sub(count)) {
            if summary.least.is_within(old.own) {
                *done = count + tried;
                let old = &mut self.entries[old.number];
                if tester.covers(env, space, entry, old)? {
                    (old.is_kept, old.pattern) = (false, None);
                }
            }
        }
        *done = 2 * count;
        env.budget.spend(count / 8).map(|()| true)
    }
}

//! Terms or equations that share no variable with the rest of a problem, and their results.
//!
//! A part is narrowed from its key alone, and its results are read from listings. So they are the same whether
//! the cache or the narrowing gave them.

use std::sync::Arc;

use smallvec::SmallVec;

use super::antichain::Row;
use super::listing;
use super::terms::{Modulo, Terms};
use super::work::{Spares, Task, Wanted, Work};
use crate::algebra::int::Int;
use crate::budget::Limited;
use crate::cache::{Key, Operator};
use crate::hash::fingerprint;
use crate::term::{Class, Head, TermId};
use crate::theory::listing::are_constants_alike;
use crate::theory::{Env, Workspace};

/// The moves of a part's first round. Each further round doubles their total.
const FIRST_ROUND: u64 = 128;

/// The values of a part's variables in each result.
#[derive(Clone, Default)]
struct Results {
    rows: Vec<Key>,
    /// How many rows there were after each round.
    rounds: Vec<usize>,
    is_incomplete: bool,
}

enum Progress {
    New,
    Narrowing(Box<Work>),
    /// The results have all their rounds.
    Finished,
}

pub(super) struct Part {
    key: Key,
    /// What the key's variables and frozen variables stand for, by place.
    variables: Row,
    constants: Row,
    task: Task,
    progress: Progress,
    results: Arc<Results>,
    rounds: usize,
}

impl Part {
    /// The part of some normal terms, which are the sides of equations if it `solves`.
    pub fn new(
        modulo: Modulo,
        terms: &mut Terms,
        row: &[TermId],
        solves: bool,
        wanted: Wanted,
    ) -> Limited<Part> {
        let Modulo { env, system } = modulo;
        let leaves = terms.space.store.subterms(row.iter().copied(), |_| true, env.budget)?;
        // The name of a constant that neither a rule nor a theory knows makes no difference; its sort does.
        let may_rename = are_constants_alike(env.signature);
        let (mut variables, mut constants, mut operators) = (Row::new(), Row::new(), Vec::new());
        for leaf in leaves {
            let head = terms.space.store.head(leaf);
            if head.is_variable() {
                operators.push((leaf, Operator::Numbered(head, variables.len() as u32)));
                variables.push(leaf);
            } else if head.is_frozen()
                || may_rename
                    && head.class() == Class::Free
                    && terms.space.store.args(leaf).is_empty()
                    && !system.mentions(head)
            {
                let head = Head::frozen(terms.space.least_sort(env, leaf)?);
                operators.push((leaf, Operator::Numbered(head, constants.len() as u32)));
                constants.push(leaf);
            }
        }
        operators.sort_unstable_by_key(|known| known.0);
        let store = &terms.space.store;
        let leaf = |leaf| match operators.binary_search_by_key(&leaf, |known| known.0) {
            Ok(position) => operators[position].1,
            Err(_) => Operator::Head(store.head(leaf)),
        };
        let settings = [u32::from(solves), wanted as u32, env.boolean as u32, env.degree_bound, env.cheap_ac];
        let numbers = [Int::from(system.serial)].into_iter().chain(settings.map(Int::from));
        let key = listing::write(env, store, &[&variables[..], row].concat(), numbers, leaf)?;
        Ok(Part {
            key,
            task: Task { variables: variables.len(), solves, wanted },
            variables,
            constants,
            progress: Progress::New,
            results: Arc::default(),
            rounds: 0,
        })
    }

    /// How many results the rounds so far have given.
    pub fn len(&self) -> usize {
        self.rounds.checked_sub(1).map_or(0, |round| self.results.rounds[round])
    }

    pub fn is_exhausted(&self) -> bool {
        matches!(self.progress, Progress::Finished) && self.rounds == self.results.rounds.len()
    }

    pub fn is_incomplete(&self) -> bool {
        self.results.is_incomplete
    }

    /// Takes one more round. After a limit it goes on where it stopped.
    pub fn extend(&mut self, modulo: Modulo, spares: &mut Spares) -> Limited<()> {
        if matches!(self.progress, Progress::New) {
            self.begin(modulo, spares)?;
        }
        if let Progress::Narrowing(work) = &mut self.progress {
            let rows = work.round(modulo, FIRST_ROUND << self.rounds.min(48), spares)?;
            let results = Arc::make_mut(&mut self.results);
            results.rows.extend(rows);
            results.rounds.push(results.rows.len());
            results.is_incomplete = work.is_incomplete() || modulo.system.has_cancelling_left_side;
            if work.is_over()
                && let Progress::Narrowing(work) = std::mem::replace(&mut self.progress, Progress::Finished)
            {
                work.leave(spares);
                self.remember(modulo.env);
            }
        }
        self.rounds += 1;
        Ok(())
    }

    fn begin(&mut self, modulo: Modulo, spares: &mut Spares) -> Limited<()> {
        let known =
            modulo.env.cache.and_then(|cache| cache.borrow_mut().get(fingerprint(&self.key), &self.key));
        match known {
            Some(results) => (self.results, self.progress) = (results, Progress::Finished),
            None => self.progress = Progress::Narrowing(Work::begin(modulo, &self.key, self.task, spares)?),
        }
        Ok(())
    }

    fn remember(&self, env: &Env) {
        if let Some(cache) = env.cache {
            let bytes = self.results.rows.iter().map(|row| size_of::<Key>() + 2 * row.bytes()).sum();
            cache.borrow_mut().put(fingerprint(&self.key), &self.key, self.results.clone(), bytes);
        }
    }

    /// Binds the part's variables to their values in one result.
    pub fn bind(&self, env: &Env, space: &mut Workspace, result: usize) -> Limited<()> {
        let row = &self.results.rows[result];
        // A variable that is only renamed stays itself.
        let mut kept: SmallVec<[(u32, TermId); 8]> = SmallVec::new();
        for (top, &variable) in listing::tops(row).zip(&self.variables) {
            if let Operator::Numbered(head, place) = top
                && head == space.store.head(variable)
                && let Err(position) = kept.binary_search_by_key(&place, |known| known.0)
            {
                kept.insert(position, (place, variable));
            }
        }
        let values = listing::read(env, space, row, |space, head, place| {
            match kept.binary_search_by_key(&place, |known| known.0) {
                _ if head.is_frozen() => self.constants[place as usize],
                Ok(position) => kept[position].1,
                Err(_) => space.new_sorted_variable(head.sort()),
            }
        })?;
        for (&variable, value) in
            self.variables.iter().zip(values).filter(|(variable, value)| *variable != value)
        {
            space.bind(variable, value);
        }
        Ok(())
    }
}

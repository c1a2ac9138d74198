//! The narrowing of one part, round by round, and the results that each round adds.

use super::antichain::Row;
use super::listing;
use super::minimal::Minimizer;
use super::narrowing::Narrowing;
use super::native::Symbols;
use super::stream::Solver;
use super::terms::Modulo;
use crate::budget::Limited;
use crate::cache::Key;

/// Which results are wanted.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Wanted {
    /// Those of each round, though a later one may be more general.
    #[default]
    All,
    Minimal,
    /// Any one.
    One,
}

#[derive(Clone, Copy)]
pub(super) struct Task {
    /// The part's row starts with so many variables.
    pub variables: usize,
    /// Whether its other terms are the sides of equations.
    pub solves: bool,
    pub wanted: Wanted,
}

#[derive(Default)]
struct Spare {
    narrowing: Option<Box<Narrowing>>,
    matcher: Option<Box<Solver>>,
}

/// What finished parts have left for the next to use: in the user's signature, and in its twin.
#[derive(Default)]
pub(super) struct Spares([Spare; 2]);

pub(super) struct Work {
    task: Task,
    narrowing: Box<Narrowing>,
    /// Present if it works in the [twin](super::native) signature.
    symbols: Option<Symbols>,
    /// How many of the narrowing's results earlier rounds have dealt with.
    seen: usize,
    minimizer: Option<Minimizer>,
}

fn within<T>(is_twin: bool, modulo: Modulo, work: impl FnOnce(Modulo) -> T) -> T {
    match modulo.system.native.as_deref().filter(|_| is_twin) {
        Some(native) => work(Modulo { env: &native.env(modulo.env), system: &native.system }),
        None => work(modulo),
    }
}

impl Work {
    pub fn begin(modulo: Modulo, part: &Key, task: Task, spares: &mut Spares) -> Limited<Box<Work>> {
        let native = modulo.system.native.as_deref().filter(|_| task.solves);
        let (twin, symbols) = native.and_then(|native| native.translate(modulo.env.signature, part)).unzip();
        let mut narrowing = spares.0[usize::from(twin.is_some())].narrowing.take().unwrap_or_default();
        let key = twin.as_ref().unwrap_or(part);
        within(twin.is_some(), modulo, |modulo| narrowing.start(modulo, key, task.variables, task.solves))?;
        Ok(Box::new(Work { task, narrowing, symbols, seen: 0, minimizer: None }))
    }

    pub fn is_over(&self) -> bool {
        self.narrowing.is_finished() || self.task.wanted == Wanted::One && self.narrowing.results().len() > 0
    }

    pub fn is_incomplete(&self) -> bool {
        self.narrowing.is_incomplete()
    }

    /// Narrows until so many moves are made in all, and lists the new results. After a limit it goes on where
    /// it stopped.
    pub fn round(&mut self, modulo: Modulo, moves: u64, spares: &mut Spares) -> Limited<Vec<Key>> {
        let is_twin = self.symbols.is_some();
        within(is_twin, modulo, |modulo| {
            while !self.is_over() && self.narrowing.moves < moves {
                self.narrowing.advance(modulo)?;
                modulo.env.budget.note_progress();
            }
            let mut listed = Vec::new();
            for mut row in self.new_results(modulo, &mut spares.0[usize::from(is_twin)])? {
                let space = &mut self.narrowing.terms.space;
                if is_twin {
                    space.present(modulo.env, &mut row)?;
                }
                let rename = |head| self.symbols.as_ref().map_or(head, |symbols| symbols.back(head));
                listed.push(listing::write_row(modulo.env, &space.store, &row, rename)?);
            }
            self.seen = self.narrowing.results().len();
            Ok(listed)
        })
    }

    fn new_results(&mut self, modulo: Modulo, spare: &mut Spare) -> Limited<Vec<Row>> {
        let (store, results) = (&self.narrowing.terms.space.store, self.narrowing.results());
        let values = |row: &[_]| Row::from(&row[..self.task.variables]);
        Ok(match self.task.wanted {
            Wanted::Minimal if !self.is_over() => Vec::new(),
            Wanted::Minimal if self.task.solves && results.len() > 1 => {
                let begin = || Minimizer::new(store, results, spare.matcher.take().unwrap_or_default());
                self.minimizer.get_or_insert_with(begin).run(modulo, store)?.map(values).collect()
            }
            Wanted::Minimal => results.rows_from(0).map(values).collect(),
            _ => results.rows_from(self.seen).map(values).collect(),
        })
    }

    pub fn leave(self, spares: &mut Spares) {
        let spare = &mut spares.0[usize::from(self.symbols.is_some())];
        spare.matcher = self.minimizer.map(Minimizer::into_matcher).or(spare.matcher.take());
        spare.narrowing = Some(self.narrowing).filter(|narrowing| !narrowing.terms.space.is_bloated());
    }
}

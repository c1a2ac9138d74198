//! Chooses the engine for a linear system, and remembers its work in the cache.

use std::sync::{Arc, Mutex, PoisonError};

use crate::algebra::vector::{self, Entry, Vector};
use crate::budget::{Budget, Limited};
use crate::cache::{Key, Operator, WORTH_REMEMBERING};
use crate::engine::groebner::Module;
use crate::engine::lattice::Lattice;
use crate::engine::right_ideal::RightModule;
use crate::engine::span::Span;
use crate::hash::fingerprint;
use crate::term::signature::Theory;
use crate::theory::Env;
use crate::theory::linear::arrangement::Arrangement;

type SharedSpan = Mutex<Box<dyn Span>>;

/// The span of some columns over a group theory's ring.
pub(super) struct Columns {
    span: Arc<SharedSpan>,
    arranged: Vec<Vector>,
    fingerprint: u64,
    theory: u32,
    /// For each row: its position in `arranged`, and whether it changed sign.
    rows: Vec<(u32, bool)>,
    original_columns: Vec<u32>,
    steps_before: u64,
}

impl Columns {
    pub fn new(env: &Env, theory: &Theory, rows: usize, columns: Vec<Vector>) -> Columns {
        let arrangement = if theory.homs.is_empty() {
            Arrangement::unchanged(rows, columns.len())
        } else {
            let cells = columns.iter().zip(0..).flat_map(|(column, position)| {
                column.iter().map(move |entry| {
                    (entry.index, position, fingerprint((&entry.word, entry.coefficient.abs())))
                })
            });
            Arrangement::of(&cells.collect::<Vec<_>>(), rows, columns.len(), 0)
        };
        let original_columns = arrangement.original_columns();
        let mut negated = vec![None; rows];
        for entry in original_columns.iter().flat_map(|&column| &columns[column as usize]) {
            negated[entry.index as usize].get_or_insert(entry.coefficient.is_negative());
        }
        let rows: Vec<(u32, bool)> =
            arrangement.rows.into_iter().zip(negated).map(|(row, sign)| (row, sign == Some(true))).collect();
        let arranged: Vec<Vector> =
            original_columns.iter().map(|&column| rearrange(&rows, &columns[column as usize])).collect();
        let fingerprint = fingerprint((theory.id, &arranged));
        let remembered = env.cache.and_then(|cache| {
            let cache = &mut *cache.borrow_mut();
            cache.may_hold(fingerprint).then(|| cache.get(fingerprint, &span_key(theory.id.0, &arranged)))?
        });
        let span = remembered.unwrap_or_else(|| Arc::new(Mutex::new(engine(theory, arranged.clone()))));
        Columns {
            span,
            arranged,
            fingerprint,
            theory: theory.id.0,
            rows,
            original_columns,
            steps_before: env.budget.steps(),
        }
    }

    fn with_span<T>(&self, work: impl FnOnce(&mut dyn Span) -> T) -> T {
        work(&mut **self.span.lock().unwrap_or_else(PoisonError::into_inner))
    }

    fn restore(&self, mut solution: Vector) -> Vector {
        solution.iter_mut().for_each(|entry| entry.index = self.original_columns[entry.index as usize]);
        solution
    }

    /// Multipliers for the columns that give `target`, indexed by column but not sorted.
    pub fn express(&self, target: &Vector, budget: &Budget) -> Limited<Option<Vector>> {
        if self.arranged.is_empty() {
            return Ok(target.is_empty().then(Vector::new));
        }
        let found = self.with_span(|span| span.express(&rearrange(&self.rows, target), budget))?;
        Ok(found.map(|solution| self.restore(solution)))
    }

    pub fn kernel(&self, budget: &Budget) -> Limited<Vec<Vector>> {
        Ok(self
            .with_span(|span| span.kernel(budget))?
            .into_iter()
            .map(|solution| self.restore(solution))
            .collect())
    }

    /// Keeps the engine's bases for the next system with these columns, if they took real work.
    pub fn remember(self, env: &Env) {
        let entries: usize = self.arranged.iter().map(Vec::len).sum();
        let worthwhile = env.budget.steps() - self.steps_before > WORTH_REMEMBERING + 20 * entries as u64;
        if let Some(cache) = env.cache.filter(|_| worthwhile) {
            let bytes = self.with_span(|span| span.bytes());
            cache.borrow_mut().put(
                self.fingerprint,
                &span_key(self.theory, &self.arranged),
                self.span,
                bytes,
            );
        }
    }
}

fn engine(theory: &Theory, columns: Vec<Vector>) -> Box<dyn Span> {
    match &theory.ring {
        Some(ring) => Box::new(Module::new(ring.clone(), columns)),
        None if theory.homs.is_empty() => Box::new(Lattice::new(columns, theory.modulus.clone())),
        None => Box::new(RightModule::new(theory.modulus.clone(), columns)),
    }
}

fn rearrange(rows: &[(u32, bool)], column: &Vector) -> Vector {
    let moved = column.iter().map(|entry| {
        let (index, negated) = rows[entry.index as usize];
        let coefficient = if negated { -&entry.coefficient } else { entry.coefficient.clone() };
        Entry { index, word: entry.word.clone(), coefficient }
    });
    let mut moved = moved.collect();
    vector::tidy(&mut moved);
    moved
}

fn span_key(theory: u32, columns: &[Vector]) -> Key {
    let mut key = Key::default();
    let lines = columns.iter().map(|column| {
        let numbers = column.iter().flat_map(|entry| {
            let word = entry.word.iter().flat_map(|&(letter, power)| [letter.into(), power.into()]);
            [entry.index.into(), entry.coefficient.clone(), entry.word.len().into()].into_iter().chain(word)
        });
        key.push(Operator::Line, numbers, [])
    });
    let lines: Vec<usize> = lines.collect();
    key.push(Operator::Span(theory), [], lines);
    key
}

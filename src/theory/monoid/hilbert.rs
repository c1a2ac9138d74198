//! Has the engines find the minimal solutions of a linear system, and remembers them in the cache.

use std::sync::Arc;

use crate::algebra::int::Int;
use crate::budget::Limited;
use crate::cache::{Key, Operator, WORTH_REMEMBERING};
use crate::engine::diophantine::{Solution, System};
use crate::engine::idempotent;
use crate::hash::fingerprint;
use crate::term::signature::Theory;
use crate::theory::linear::arrangement::Arrangement;
use crate::theory::{Env, Workspace};

/// The minimal solutions of a monoid theory's system. Column `c` of a solution is column `original[c]` of
/// the system.
pub(super) struct MinimalSolutions {
    pub solutions: Arc<Vec<Solution>>,
    pub original: Vec<u32>,
}

pub(super) fn minimal_solutions(
    space: &mut Workspace,
    env: &Env,
    theory: &Theory,
    mut system: System,
) -> Limited<MinimalSolutions> {
    let idempotent = theory.laws.idempotent;
    let cells = system.rows.iter().zip(0..).flat_map(|(entries, row)| {
        entries.iter().map(move |(column, coefficient)| (row, *column, fingerprint(coefficient.abs())))
    });
    let cells: Vec<_> = cells.collect();
    env.budget.spend(cells.len())?;
    let arrangement = Arrangement::of(&cells, system.rows.len(), system.columns, system.atoms);
    let moved = |column: u32| arrangement.columns[column as usize];
    for row in &mut system.rows {
        env.budget.spend(row.len())?;
        row.iter_mut().for_each(|entry| entry.0 = moved(entry.0));
        row.sort();
        if !idempotent && row.first().is_some_and(|entry| entry.1.is_negative()) {
            row.iter_mut().for_each(|entry| entry.1 = -&entry.1);
        }
    }
    system.rows.sort();
    system
        .compatible
        .iter_mut()
        .for_each(|(a, b)| (*a, *b) = (moved(*a).min(moved(*b)), moved(*a).max(moved(*b))));
    system.compatible.sort_unstable();

    let (original, fingerprint) = (arrangement.original_columns(), fingerprint((idempotent, &system)));
    let mut cache = env.cache.map(|cache| cache.borrow_mut());
    let remembered = cache.as_mut().and_then(|cache| {
        cache.may_hold(fingerprint).then(|| cache.get(fingerprint, &system_key(&system, idempotent)))?
    });
    if let Some(solutions) = remembered {
        return Ok(MinimalSolutions { solutions, original });
    }
    let before = env.budget.steps();
    let solutions = match idempotent {
        true => Arc::new(idempotent::blocks(&system, env.budget)?),
        false => space.unfinished.minimal_solutions(&system, env.budget)?,
    };
    if let Some(cache) =
        cache.as_mut().filter(|_| env.budget.steps() - before > WORTH_REMEMBERING + 20 * cells.len() as u64)
    {
        let bytes = solutions.iter().map(|solution| 40 + 24 * solution.capacity()).sum();
        cache.put(fingerprint, &system_key(&system, idempotent), solutions.clone(), bytes);
    }
    Ok(MinimalSolutions { solutions, original })
}

fn system_key(system: &System, idempotent: bool) -> Key {
    let mut key = Key::default();
    let rows = system.rows.iter().map(|row| {
        key.push(
            Operator::Line,
            row.iter().flat_map(|(column, coefficient)| [Int::from(*column), coefficient.clone()]),
            [],
        )
    });
    let rows: Vec<usize> = rows.collect();
    let pairs = system.compatible.iter().flat_map(|&(a, b)| [a.into(), b.into()]);
    key.push(
        Operator::MonoidSystem { idempotent },
        [system.columns.into(), system.atoms.into()].into_iter().chain(pairs),
        rows,
    );
    key
}

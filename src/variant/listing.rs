//! Rows of terms as keys, which the cache can compare and any workspace can read back.

use smallvec::SmallVec;

use super::antichain::Row;
use crate::algebra::int::Int;
use crate::budget::Limited;
use crate::cache::{Key, Operator};
use crate::hash::small_map;
use crate::term::{Arg, Count, Head, Store, TermId};
use crate::theory::{Env, Workspace};

/// Lists the subterms of a row in the order of a traversal, under a root with `numbers`.
pub(super) fn write(
    env: &Env,
    store: &Store,
    row: &[TermId],
    numbers: impl IntoIterator<Item = Int>,
    mut operator: impl FnMut(TermId) -> Operator,
) -> Limited<Key> {
    let subterms = store.subterms(row.iter().copied(), |_| true, env.budget)?;
    let (mut key, mut positions) = (Key::with_capacity(subterms.len() + 1), small_map::<TermId, usize>());
    for term in subterms {
        let args = store.args(term);
        let is_weighted = args.iter().any(|arg| arg.count != Count::ONE);
        let counts = args.iter().filter(|_| is_weighted).map(|arg| store.int(arg.count));
        let position = key.push(operator(term), counts, args.iter().map(|arg| positions[&arg.term]));
        positions.insert(term, position);
    }
    key.push(Operator::Narrowing, numbers, row.iter().map(|term| positions[term]));
    Ok(key)
}

/// Lists a row whose variables keep their numbers as places. `rename` may change each head.
pub(super) fn write_row(
    env: &Env,
    store: &Store,
    row: &[TermId],
    rename: impl Fn(Head) -> Head,
) -> Limited<Key> {
    write(env, store, row, [], |term| match rename(store.head(term)) {
        head if head.is_numbered() => Operator::Numbered(head, store.number(term)),
        head => Operator::Head(head),
    })
}

/// Builds a listed row. `leaf` gives the term for each variable, frozen or not, by its head and place.
pub(super) fn read(
    env: &Env,
    space: &mut Workspace,
    key: &Key,
    mut leaf: impl FnMut(&mut Workspace, Head, u32) -> TermId,
) -> Limited<Row> {
    let (mut terms, mut args) = (SmallVec::<[TermId; 32]>::new(), SmallVec::<[Arg; 8]>::new());
    for position in 0..key.len() {
        let (operator, counts, children) = key.node(position);
        env.budget.spend(1 + children.len())?;
        let children = children.iter().map(|&child| terms[child as usize]);
        let term = match operator {
            Operator::Numbered(head, place) => leaf(space, head, place),
            Operator::Head(head) => {
                args.clear();
                args.extend(children.map(Arg::once));
                args.iter_mut().zip(counts).for_each(|(arg, count)| arg.count = space.store.count(count));
                space.store.check(0, env.budget)?;
                space.build(env, head, &args)?
            }
            _ => return Ok(children.collect()),
        };
        terms.push(term);
    }
    Ok(Row::new())
}

/// The operator of each term of a listed row.
pub(super) fn tops(key: &Key) -> impl Iterator<Item = Operator> {
    key.node(key.len() - 1).2.iter().map(|&root| key.node(root as usize).0)
}

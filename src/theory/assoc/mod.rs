//! An associative symbol, with or without a unit. A normal form is a flat word of two or more letters.

pub(super) mod matcher;
mod unifier;

use super::kinds::{Kind, Method};
use super::{Env, Workspace};
use crate::algebra::int::Int;
use crate::budget::{Limit, Limited};
use crate::term::signature::{Laws, Role, Theory};
use crate::term::{Arg, Count, Head, Store, TermId};

pub(super) const ASSOC: Kind = Kind {
    name: "assoc",
    example: "cat",
    laws: Laws { associative: true, ..Laws::NONE },
    roles: &[Role::Sum],
    takes_homomorphisms: false,
    build,
    method: Method::Regular(|| Box::<unifier::Words>::default()),
};

pub(super) const AU: Kind = Kind {
    name: "au",
    example: "cat, nil",
    laws: Laws { commutative: false, ..Laws::ACU },
    roles: &[Role::Sum, Role::Zero],
    ..ASSOC
};

/// The most letters in a word.
const MAX_LETTERS: usize = 1 << 30;

fn build(space: &mut Workspace, env: &Env, theory: &Theory, head: Head, args: &[Arg]) -> Limited<TermId> {
    let unit = space.unit(env, theory)?;
    let mut letters = std::mem::take(&mut space.scratch.summands);
    letters.clear();
    for arg in args.iter().filter(|arg| Some(arg.term) != unit) {
        let (store, alone) = (&space.store, [Arg::once(arg.term)]);
        let word = if store.head(arg.term) == head { store.args(arg.term) } else { &alone };
        let copies = arg.count.small().ok_or(Limit::Size)? as usize;
        let length = word.len().saturating_mul(copies).saturating_add(letters.len());
        if length > MAX_LETTERS {
            return Err(Limit::Size);
        } else if length > letters.len() + 1 {
            // The store takes a copy.
            store.check(length.saturating_mul(2 * size_of::<Arg>()), env.budget)?;
        }
        for _ in 0..copies {
            env.budget.spend(1 + word.len() / 4)?;
            letters.extend_from_slice(word);
        }
    }
    let term = match (&letters[..], unit) {
        ([], Some(unit)) => unit,
        ([only], _) => only.term,
        _ => space.store.app(head, &letters),
    };
    space.scratch.summands = letters;
    Ok(term)
}

/// The leaves of a nest of one associative symbol, in order, with their numbers of copies.
pub(super) fn flatten(env: &Env, source: &Store, root: TermId) -> Limited<Vec<(TermId, Int)>> {
    let (mut leaves, mut stack) = (Vec::new(), vec![Arg::once(root)]);
    while let Some(Arg { term, count }) = stack.pop() {
        if source.head(term) == source.head(root) && count == Count::ONE {
            env.budget.spend(source.args(term).len())?;
            env.budget.hold(2 * leaves.len() * size_of::<(TermId, Int)>())?;
            stack.extend(source.args(term).iter().rev());
        } else {
            leaves.push((term, source.int(count)));
        }
    }
    Ok(leaves)
}

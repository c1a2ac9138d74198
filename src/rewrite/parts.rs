//! The immediate subterms of a normal form, as rewriting sees them. They are its arguments, except that a
//! decision diagram has its atoms, and a power of a homomorphism hides the lower powers.

use crate::algebra::int::Int;
use crate::budget::Limited;
use crate::hash::HashMap;
use crate::term::signature::{Composition, Role};
use crate::term::{Arg, Count, Head, Store, TermId};
use crate::theory::{Env, Workspace};

/// A diagram's nodes, children first, and its atoms.
fn diagram(env: &Env, store: &Store, root: TermId) -> Limited<(Vec<TermId>, Vec<TermId>)> {
    let (head, theory) = (store.head(root), env.signature.owner(store.head(root)));
    let nodes = store.subterms([root], |term| store.head(term) == head, env.budget)?;
    let below = nodes.iter().flat_map(|&node| store.args(node)).map(|arg| arg.term);
    let mut atoms: Vec<TermId> =
        below.filter(|&term| env.signature.owner(store.head(term)) != theory).collect();
    atoms.sort_unstable();
    atoms.dedup();
    Ok((nodes, atoms))
}

/// Appends the parts of a theory's term. With `peels`, the part of `h^3(a)` is `h^2(a)`.
pub(super) fn push(
    env: &Env,
    space: &mut Workspace,
    term: TermId,
    peels: bool,
    parts: &mut Vec<Arg>,
) -> Limited<()> {
    let head = space.store.head(term);
    match (env.signature.role(head), space.store.args(term)) {
        (Role::Decision, _) => parts.extend(diagram(env, &space.store, term)?.1.into_iter().map(Arg::once)),
        (Role::Hom(_), &[arg]) if peels => parts.push(Arg::once(lowered(env, space, head, arg)?)),
        (_, args) => parts.extend_from_slice(args),
    }
    Ok(())
}

fn lowered(env: &Env, space: &mut Workspace, map: Head, arg: Arg) -> Limited<TermId> {
    if arg.count == Count::ONE {
        return Ok(arg.term);
    }
    let count = space.store.count(&(space.store.int(arg.count) - Int::ONE));
    space.build(env, map, &[Arg { count, ..arg }])
}

/// Where homomorphisms commute, any of them may stand outermost: each of the others, with what it is applied to.
pub(super) fn other_peelings(env: &Env, space: &mut Workspace, term: TermId) -> Limited<Vec<(Head, TermId)>> {
    let theory = env.signature.theory_of(space.store.head(term));
    let Some(theory) = theory.filter(|theory| theory.composition == Composition::Commuting) else {
        return Ok(Vec::new());
    };
    let (mut word, mut peelings, mut rest) = (Vec::new(), Vec::new(), term);
    while theory.homs.contains(&space.store.head(rest)) {
        let (map, arg) = (space.store.head(rest), space.store.args(rest)[0]);
        if !word.is_empty() {
            let mut inner = lowered(env, space, map, arg)?;
            for &(outer, count) in word.iter().rev() {
                inner = space.build(env, outer, &[Arg { term: inner, count }])?;
            }
            peelings.push((map, inner));
        }
        word.push((map, arg.count));
        rest = arg.term;
    }
    Ok(peelings)
}

/// The normal form modulo the theories of `term` with other parts. They stand under `head`.
pub(super) fn rebuild(
    env: &Env,
    space: &mut Workspace,
    term: TermId,
    head: Head,
    parts: &[Arg],
) -> Limited<TermId> {
    env.budget.spend(parts.len())?;
    if env.signature.role(head) != Role::Decision {
        return space.build(env, head, parts);
    }
    let (nodes, atoms) = diagram(env, &space.store, term)?;
    let mut images: HashMap<TermId, TermId> =
        atoms.into_iter().zip(parts.iter().map(|part| part.term)).collect();
    for node in nodes {
        let mut args = space.store.args(node).to_vec();
        args.iter_mut().for_each(|arg| arg.term = images.get(&arg.term).copied().unwrap_or(arg.term));
        images.insert(node, space.build(env, head, &args)?);
    }
    Ok(images[&term])
}

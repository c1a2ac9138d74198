//! Turns normal forms into terms of the user's symbols: no decision nodes, and no negative counts.

use super::boolean::formula::Writer;
use super::{Env, Workspace, boolean, group};
use crate::budget::Limited;
use crate::hash::{HashMap, small_map, small_set};
use crate::term::signature::{Role, TheoryId};
use crate::term::{Arg, Holds, TermId};

pub(super) fn present(space: &mut Workspace, env: &Env, terms: &mut [TermId]) -> Limited<()> {
    let (store, signature) = (&space.store, env.signature);
    let order =
        store.subterms(terms.iter().copied(), |term| store.holds(term).any(Holds::CANCELLING), env.budget)?;
    // Only a diagram's root is written by itself. Its branches are the writer's business.
    let mut roots = small_set();
    roots.extend(terms.iter().copied());
    for &term in &order {
        let is_branch = |arg: &&Arg| {
            store.head(arg.term) == store.head(term) && signature.role(store.head(term)) == Role::Decision
        };
        roots.extend(store.args(term).iter().filter(|arg| !is_branch(arg)).map(|arg| arg.term));
    }
    let mut writers: HashMap<TheoryId, Writer> = HashMap::default();
    let mut presented: HashMap<TermId, TermId> = small_map();
    for term in order.into_iter().filter(|term| roots.contains(term)) {
        let head = space.store.head(term);
        let (role, theory) = (signature.role(head), signature.theory_of(head));
        let result = if let Some((theory, connectives)) =
            theory.filter(|_| role == Role::Decision).and_then(|theory| Some((theory, theory.connectives?)))
        {
            let writer = writers
                .entry(theory.id)
                .or_insert_with(|| Writer::new(&mut space.store, theory, connectives));
            let atom = |atom| presented.get(&TermId(atom)).copied().unwrap_or(TermId(atom));
            boolean::with_diagrams(space, env, theory, |diagrams| writer.write(diagrams, term.0, &atom))?
        } else {
            let mut args = space.store.args(term).to_vec();
            env.budget.spend(1 + args.len())?;
            space.store.check(0, env.budget)?;
            args.iter_mut().for_each(|arg| arg.term = presented.get(&arg.term).copied().unwrap_or(arg.term));
            match theory.filter(|_| role == Role::Sum) {
                Some(theory) => group::present(space, theory, args),
                None => space.store.app(head, &args),
            }
        };
        presented.insert(term, result);
    }
    terms.iter_mut().for_each(|term| *term = presented.get(term).copied().unwrap_or(*term));
    Ok(())
}

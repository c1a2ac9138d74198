//! Small operations on normal forms, which the parts of completion share.

use crate::budget::Limited;
use crate::hash::{HashMap, small_map};
use crate::term::{Arg, Count, Head, Scoped, Store, TermId};
use crate::theory::{Env, Imported, Workspace};

/// The left and the right side of an equation. Its variables are frozen, and its own.
pub(crate) type Sides = [TermId; 2];

pub(super) fn variable(space: &mut Workspace, number: u32) -> TermId {
    space.store.numbered(Head::FROZEN, number)
}

/// The place of a step in its context.
pub(super) fn hole(space: &mut Workspace) -> TermId {
    variable(space, crate::rewrite::HOLE)
}

pub(super) fn app(env: &Env, space: &mut Workspace, head: Head, args: &[TermId]) -> Limited<TermId> {
    let args: smallvec::SmallVec<[Arg; 4]> = args.iter().map(|&term| Arg::once(term)).collect();
    space.build(env, head, &args)
}

/// The summands of a term under an AC symbol.
pub(super) fn summands(store: &Store, sum: Head, term: TermId) -> impl Iterator<Item = Arg> {
    let is_sum = store.head(term) == sum;
    let args = if is_sum { store.args(term) } else { &[] };
    args.iter().copied().chain((!is_sum).then_some(Arg { term, count: Count::ONE }))
}

/// Copies terms between stores of one signature.
#[derive(Default)]
pub(super) struct Copier(Imported);

impl Copier {
    /// The copy has frozen variables with the same numbers.
    pub fn copy(&mut self, env: &Env, from: &Store, to: &mut Workspace, term: TermId) -> Limited<TermId> {
        self.renamed(env, from, to, term, |number| number)
    }

    pub fn sides(&mut self, env: &Env, from: &Store, to: &mut Workspace, sides: Sides) -> Limited<Sides> {
        Ok([self.copy(env, from, to, sides[0])?, self.copy(env, from, to, sides[1])?])
    }

    pub fn renamed(
        &mut self,
        env: &Env,
        from: &Store,
        to: &mut Workspace,
        term: TermId,
        rename: impl Fn(u32) -> u32,
    ) -> Limited<TermId> {
        self.0.clear();
        let leaf = |to: &mut Workspace, leaf: Scoped| variable(to, rename(from.number(leaf.term())));
        to.import(env, from, Scoped::new(term, 0), &mut self.0, |term| term, leaf)
    }
}

/// The term with all occurrences of some subterms replaced at once.
pub(super) fn replace(
    env: &Env,
    space: &mut Workspace,
    root: TermId,
    replacements: &[(TermId, TermId)],
) -> Limited<TermId> {
    let mut new: HashMap<TermId, TermId> = small_map();
    new.extend(replacements.iter().copied());
    let least = replacements.iter().map(|pair| space.store.size(pair.0)).min().unwrap_or(u32::MAX);
    let may_change = |term| space.store.size(term) >= least && !new.contains_key(&term);
    let mut args = smallvec::SmallVec::<[Arg; 8]>::new();
    for term in space.store.subterms([root], may_change, env.budget)? {
        args.clear();
        let replaced = |arg: &Arg| Arg { term: new.get(&arg.term).copied().unwrap_or(arg.term), ..*arg };
        args.extend(space.store.args(term).iter().map(replaced));
        if args[..] != *space.store.args(term) {
            space.store.check(0, env.budget)?;
            new.insert(term, space.build(env, space.store.head(term), &args)?);
        }
    }
    Ok(new.get(&root).copied().unwrap_or(root))
}

/// The variables of the terms, frozen or not, in the order in which they first occur.
pub(crate) fn variables(env: &Env, store: &Store, roots: &[TermId]) -> Limited<Vec<TermId>> {
    let mut found = store.subterms(roots.iter().copied(), |_| true, env.budget)?;
    found.retain(|&term| store.head(term).is_numbered());
    Ok(found)
}

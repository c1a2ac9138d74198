//! Applies a solution to a host's terms, and numbers the variables of the results.

use super::copy::Copier;
use crate::budget::{Budget, Limited};
use crate::hash::{HashMap, HashSet};
use crate::term::{Head, Scoped, SortId, Store, TermId};
use crate::theory::Env;
use crate::unify::Stream;

/// What `apply` has made of the current solution so far.
#[derive(Default)]
pub(super) struct Results {
    /// False until the current solution is first applied.
    pub in_use: bool,
    outer: Copier,
    inner: Copier,
    numbering: Numbering,
}

/// A variable of a result: the host's, or one of the search's workspace.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Unnumbered {
    Host(Scoped),
    Search(TermId),
}

#[derive(Default)]
struct Numbering {
    few: Vec<(Unnumbered, TermId)>,
    many: HashMap<Unnumbered, TermId>,
    next: u32,
    /// In matching: the scope whose variables keep their indices, and the indices that others have taken.
    kept_scope: Option<u32>,
    taken: HashSet<u32>,
}

impl Numbering {
    #[inline]
    fn variable(&mut self, store: &mut Store, variable: Unnumbered, sort: SortId) -> TermId {
        let known = self.few.iter().find(|known| known.0 == variable).map(|known| known.1);
        if let Some(term) =
            known.or_else(|| (!self.many.is_empty()).then(|| self.many.get(&variable).copied())?)
        {
            return term;
        }
        let term = match variable {
            Unnumbered::Host(host)
                if Some(host.scope()) == self.kept_scope && self.taken.insert(store.number(host.term())) =>
            {
                host.term()
            }
            _ => {
                while self.kept_scope.is_some() && !self.taken.insert(self.next) {
                    self.next = self.next.wrapping_add(1);
                }
                let term = store.numbered(Head::variable(sort), self.next);
                self.next = self.next.wrapping_add(1);
                term
            }
        };
        if self.few.len() < 16 {
            self.few.push((variable, term));
        } else {
            self.many.insert(variable, term);
        }
        term
    }
}

impl Results {
    /// Adds the variables that have been numbered to the roots, and forgets the other terms.
    pub fn before_collection(&mut self, roots: &mut Vec<TermId>) {
        let Results { in_use, outer, inner, numbering } = self;
        outer.clear();
        inner.clear();
        let numbered =
            numbering.few.iter().copied().chain(numbering.many.iter().map(|(&from, &to)| (from, to)));
        for (variable, term) in numbered.filter(|_| *in_use) {
            roots.push(term);
            if let Unnumbered::Host(host) = variable {
                roots.push(host.term());
            }
        }
    }

    fn begin(&mut self, stream: &Stream, store: &mut Store, budget: &Budget) -> Limited<()> {
        let Results { outer, inner, numbering, .. } = self;
        outer.clear();
        inner.clear();
        numbering.few.clear();
        if !numbering.many.is_empty() || !numbering.taken.is_empty() {
            *numbering = Numbering::default();
        }
        numbering.next = 0;
        numbering.kept_scope =
            stream.equations.first().filter(|_| stream.is_match()).map(|equation| equation.1.scope());
        if let Some(scope) = numbering.kept_scope {
            let subjects = stream.equations.iter().filter(|equation| equation.1.scope() == scope);
            let variables = store.variables(subjects.map(|equation| equation.1.term()), budget)?;
            numbering.next =
                variables.iter().map(|&variable| store.number(variable).wrapping_add(1)).max().unwrap_or(0);
            // They claim their indices first, since new ones start again from 0 after the last.
            for variable in variables {
                numbering.variable(
                    store,
                    Unnumbered::Host(Scoped::new(variable, scope)),
                    store.sort(variable),
                );
            }
        }
        self.in_use = true;
        Ok(())
    }

    /// The stream's current solution applied to `root`.
    pub fn apply(
        &mut self,
        stream: &mut Stream,
        env: &Env,
        store: &mut Store,
        root: Scoped,
    ) -> Limited<TermId> {
        if !self.in_use {
            self.begin(stream, store, env.budget)?;
        }
        if stream.has_workspace() {
            stream.compute_values(env, store)?;
        }
        let (stream, Results { outer, inner, numbering, .. }) = (&*stream, self);
        let host_variable =
            |variable: Scoped| Unnumbered::Host(Scoped::new(variable.term(), variable.scope()));
        outer.copy(
            (None, store),
            root,
            env.budget,
            |store, term| stream.follow(store, term),
            |store, variable| {
                let Some(position) = stream.position_of(variable) else {
                    return Ok(numbering.variable(
                        store,
                        host_variable(variable),
                        store.sort(variable.term()),
                    ));
                };
                let (space, value) = (&stream.space().store, Scoped::new(stream.values()[position], 0));
                inner.copy(
                    (Some(space), store),
                    value,
                    env.budget,
                    |_, term| term,
                    |store, found| {
                        let frozen = stream.origin(found.term()).filter(|origin| origin.is_frozen());
                        let variable = frozen.map_or(Unnumbered::Search(found.term()), host_variable);
                        Ok(numbering.variable(store, variable, space.sort(found.term())))
                    },
                )
            },
        )
    }
}

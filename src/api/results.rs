//! Applies a solution to a host's terms, and numbers the variables of the results.

use super::Source;
use super::copy::Copier;
use crate::budget::{Budget, Limited};
use crate::hash::{HashMap, HashSet};
use crate::term::{Head, Scoped, SortId, Store, TermId};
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

impl Unnumbered {
    /// A host's variable, which is the same one frozen or not.
    #[inline]
    fn host(variable: Scoped) -> Unnumbered {
        Unnumbered::Host(Scoped::new(variable.term(), variable.scope()))
    }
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

    /// Starts the numbering, unless the current solution has been applied before.
    #[inline]
    pub fn begin(
        &mut self,
        equations: &[(Scoped, Scoped)],
        store: &mut Store,
        budget: &Budget,
    ) -> Limited<()> {
        if self.in_use {
            return Ok(());
        }
        let Results { outer, inner, numbering, .. } = self;
        outer.clear();
        inner.clear();
        numbering.few.clear();
        if !numbering.many.is_empty() || !numbering.taken.is_empty() {
            *numbering = Numbering::default();
        }
        numbering.next = 0;
        numbering.kept_scope =
            equations.first().filter(|equation| equation.1.is_frozen()).map(|equation| equation.1.scope());
        if let Some(scope) = numbering.kept_scope {
            let subjects = equations.iter().filter(|equation| equation.1.scope() == scope);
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

    /// The current solution applied to `root`.
    #[inline]
    pub fn apply(
        &mut self,
        solution: &(impl Solution + ?Sized),
        store: &mut Store,
        root: Scoped,
        budget: &Budget,
    ) -> Limited<TermId> {
        let Results { outer, inner, numbering, .. } = self;
        outer.copy(
            (None, store),
            root,
            budget,
            |store, term| solution.follow(store, term),
            |store, variable| match solution.value(variable) {
                Some(value) => export(solution, inner, numbering, store, value, budget),
                None => {
                    Ok(numbering.variable(store, Unnumbered::host(variable), store.sort(variable.term())))
                }
            },
        )
    }

    /// A term of the solution's store as one of the host's.
    pub fn export(
        &mut self,
        solution: &(impl Solution + ?Sized),
        store: &mut Store,
        term: TermId,
        budget: &Budget,
    ) -> Limited<TermId> {
        export(solution, &mut self.inner, &mut self.numbering, store, term, budget)
    }
}

#[inline]
fn export(
    solution: &(impl Solution + ?Sized),
    copier: &mut Copier,
    numbering: &mut Numbering,
    store: &mut Store,
    term: TermId,
    budget: &Budget,
) -> Limited<TermId> {
    copier.copy(
        (Some(solution.store()), store),
        Scoped::new(term, 0),
        budget,
        |_, term| term,
        |store, found| {
            let (origin, sort) = (solution.origin(found.term()), solution.store().sort(found.term()));
            Ok(numbering.variable(
                store,
                origin.map_or(Unnumbered::Search(found.term()), Unnumbered::host),
                sort,
            ))
        },
    )
}

/// The solution that a stream is at.
pub(super) trait Solution {
    /// Applies the bindings that lie in the host's own store.
    fn follow(&self, host: &Store, term: Scoped) -> Scoped;

    /// The value in [`Solution::store`] of a host's variable.
    fn value(&self, variable: Scoped) -> Option<TermId>;

    fn store(&self) -> &Store;

    /// The host's variable that a variable of the store stands for.
    fn origin(&self, variable: TermId) -> Option<Scoped>;
}

impl Solution for Stream {
    #[inline]
    fn follow(&self, host: &Store, term: Scoped) -> Scoped {
        Stream::follow(self, host, term)
    }

    #[inline]
    fn value(&self, variable: Scoped) -> Option<TermId> {
        self.position_of(variable).map(|position| self.values()[position])
    }

    #[inline]
    fn store(&self) -> &Store {
        &self.space().store
    }

    #[inline]
    fn origin(&self, variable: TermId) -> Option<Scoped> {
        Stream::origin(self, variable).filter(|origin| origin.is_frozen())
    }
}

impl Solution for dyn Source {
    fn follow(&self, _: &Store, term: Scoped) -> Scoped {
        term
    }

    fn value(&self, variable: Scoped) -> Option<TermId> {
        Source::value(self, variable)
    }

    fn store(&self) -> &Store {
        Source::store(self)
    }

    fn origin(&self, variable: TermId) -> Option<Scoped> {
        Source::origin(self, variable)
    }
}

//! Unifiers modulo the theories alone, of terms that stay in another workspace.

use super::antichain::Row;
use super::terms::{Modulo, Terms};
use crate::budget::Limited;
use crate::matching::{self, Compiler, Pattern};
use crate::term::{Scoped, TermId};
use crate::theory::{Env, Imported, Workspace};
use crate::unify::Matches;
use crate::unify::search::Search;

/// The search rolls its workspace back, so it has one of its own.
#[derive(Default)]
pub(super) struct Unifiers {
    search: Search,
    /// Takes the search's place if each right side is ground. The pattern's first roots are the targets.
    matches: Matches,
    pattern: Pattern,
    compiler: Compiler,
    is_matching: bool,
    imported: Imported,
    equations: Vec<(TermId, TermId)>,
    /// The terms whose values are read.
    targets: Vec<TermId>,
    /// Whether the search is at a unifier that has not been dealt with.
    is_at_unifier: bool,
    /// The variables that the values read so far hold.
    variables: u32,
    /// Whether some search may have missed unifiers.
    pub is_incomplete: bool,
}

impl Unifiers {
    /// Begins a problem. Its equations and targets are then added, and [`Unifiers::start`] is called.
    pub fn clear(&mut self) {
        self.search.clear();
        self.imported.clear();
        self.equations.clear();
        self.targets.clear();
        self.is_at_unifier = false;
    }

    pub fn space(&mut self) -> &mut Workspace {
        &mut self.search.branch.space
    }

    /// A term's copy in the search's workspace.
    pub fn import(&mut self, env: &Env, terms: &Terms, term: TermId) -> Limited<TermId> {
        let source = &terms.space.store;
        let variable = |space: &mut Workspace, variable: Scoped| match source.head(variable.term()) {
            head if head.is_frozen() => space.store.numbered(head, source.number(variable.term())),
            head => space.new_sorted_variable(head.sort()),
        };
        self.search.branch.space.import(
            env,
            source,
            Scoped::new(term, 0),
            &mut self.imported,
            |term| term,
            variable,
        )
    }

    pub fn equate(&mut self, left: TermId, right: TermId) {
        self.equations.push((left, right));
    }

    pub fn add_target(&mut self, term: TermId) {
        self.targets.push(term);
    }

    pub fn start(&mut self, env: &Env) -> Limited<()> {
        let space = &mut self.search.branch.space;
        self.is_matching = self.equations.iter().all(|&(_, right)| space.store.is_ground(right));
        if !self.is_matching {
            self.search.start(&self.equations);
            return Ok(());
        }
        let roots: Row =
            self.targets.iter().copied().chain(self.equations.iter().map(|sides| sides.0)).collect();
        self.compiler.compile(space, env, &roots, matching::Modulo::Theories, &mut self.pattern)?;
        self.matches.start(&self.pattern);
        for (root, &(_, subject)) in (self.targets.len()..).zip(&self.equations) {
            self.matches.require(root, subject);
        }
        self.matches.forget_terms();
        Ok(())
    }

    /// Moves to the next unifier, unless the present one has not been [passed](Unifiers::pass).
    pub fn advance(&mut self, env: &Env) -> Limited<bool> {
        if !self.is_at_unifier && self.is_matching {
            self.is_at_unifier = self.matches.next(&mut self.search.branch.space, env, &self.pattern)?;
            self.is_incomplete |= self.matches.take_incomplete();
        } else if !self.is_at_unifier {
            self.is_at_unifier = self.search.advance(env)?;
            self.is_incomplete |= self.search.branch.incomplete;
        }
        self.imported.clear();
        self.variables = 0;
        Ok(self.is_at_unifier)
    }

    pub fn pass(&mut self) {
        self.is_at_unifier = false;
    }

    /// A target's value under the unifier, as a term of `terms`.
    pub fn value(&mut self, env: &Env, terms: &mut Terms, target: usize) -> Limited<TermId> {
        let own = &mut self.search.branch.space;
        let value = match self.is_matching {
            true => Scoped::new(self.matches.instance(own, env, &self.pattern, target)?, 0),
            false => Scoped::new(own.resolve(env, self.targets[target])?, 0),
        };
        let (source, count, (space, mut numbered)) =
            (&self.search.branch.space.store, &mut self.variables, terms.with_variables());
        let variable = |space: &mut Workspace, variable: Scoped| match source.head(variable.term()) {
            head if head.is_frozen() => space.store.numbered(head, source.number(variable.term())),
            head => {
                *count += 1;
                numbered(space, head.sort(), *count - 1)
            }
        };
        space.import(env, source, value, &mut self.imported, |term| term, variable)
    }

    /// The normal values of the first `count` targets. If `prunes`, a unifier under which one of the first
    /// `checked` is reducible gives `None`.
    pub fn normal_values(
        &mut self,
        modulo: Modulo,
        terms: &mut Terms,
        [count, checked]: [usize; 2],
        prunes: bool,
    ) -> Limited<Option<Row>> {
        let mut row = Row::new();
        for target in 0..if prunes { checked } else { count } {
            let value = self.value(modulo.env, terms, target)?;
            if prunes && terms.is_reducible(modulo, value)? {
                return Ok(None);
            }
            row.push(if prunes { value } else { terms.normalize(modulo, value)? });
        }
        row.truncate(count);
        Ok(Some(row))
    }

    pub fn target_count(&self) -> usize {
        self.targets.len()
    }
}

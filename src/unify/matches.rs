//! Matching that is exact in every theory: the search solves what the matcher leaves over.

use std::ops::{Deref, DerefMut};

use super::search::Search;
use crate::budget::Limited;
use crate::hash::HashMap;
use crate::matching::{Matcher, Pattern};
use crate::term::{Head, Scoped, TermId};
use crate::theory::matcher::Mark;
use crate::theory::{Checkpoint, Env, Imported, Workspace};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Phase {
    #[default]
    Matching,
    /// The matcher has left a residue that the search does not have yet.
    Importing,
    Searching,
    /// The search is at a solution whose values the matcher does not have yet.
    Exporting,
}

/// A [`Matcher`] whose matches have no residue. Their values may hold new variables: `X + Y = a` in a group.
#[derive(Default)]
pub(crate) struct Matches {
    matcher: Matcher,
    phase: Phase,
    residue: Option<Box<Residue>>,
    incomplete: bool,
}

/// A unification problem in a workspace of its own, where the subject's variables are frozen.
#[derive(Default)]
struct Residue {
    search: Search,
    imported: Imported,
    /// The slots without values, each with its variable in the search.
    unknowns: Vec<(usize, TermId)>,
    /// What each frozen variable is in the subject, by number.
    frozen: Vec<TermId>,
    values: Vec<(usize, TermId)>,
    /// The matcher and its workspace as the residue found them.
    mark: Mark,
    checkpoint: Checkpoint,
}

impl Matches {
    #[inline]
    pub fn start(&mut self, pattern: &Pattern) {
        self.matcher.start(pattern);
        self.phase = Phase::Matching;
    }

    /// Moves to the next match. After a limit, calling it again neither loses nor repeats one.
    #[inline(always)]
    pub fn next(&mut self, space: &mut Workspace, env: &Env, pattern: &Pattern) -> Limited<bool> {
        // A varied match has no residue.
        Ok(self.matcher.vary(space, env, pattern)? || self.search_on(space, env, pattern)?)
    }

    fn search_on(&mut self, space: &mut Workspace, env: &Env, pattern: &Pattern) -> Limited<bool> {
        loop {
            if self.phase == Phase::Matching {
                let found = self.matcher.next(space, env, pattern)?;
                if !found || !self.matcher.has_residue() {
                    return Ok(found);
                }
                self.phase = Phase::Importing;
            }
            if self.solve_residue(space, env, pattern, true)? {
                return Ok(true);
            }
        }
    }

    /// Whether the first roots match the subjects. It leaves no values to read.
    #[inline]
    pub fn exists(
        &mut self,
        space: &mut Workspace,
        env: &Env,
        pattern: &Pattern,
        subjects: &[TermId],
    ) -> Limited<bool> {
        self.start(pattern);
        subjects.iter().enumerate().for_each(|(root, &subject)| self.require(root, subject));
        while self.matcher.next(space, env, pattern)? {
            self.phase = Phase::Importing;
            if !self.matcher.has_residue() || self.solve_residue(space, env, pattern, false)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    #[inline(never)]
    fn solve_residue(
        &mut self,
        space: &mut Workspace,
        env: &Env,
        pattern: &Pattern,
        is_read: bool,
    ) -> Limited<bool> {
        let residue = self.residue.get_or_insert_default();
        if self.phase == Phase::Importing {
            residue.import(&self.matcher, space, env, pattern)?;
            self.phase = Phase::Searching;
        }
        if self.phase == Phase::Searching {
            let found = residue.search.advance(env)?;
            self.incomplete |= residue.search.branch.incomplete;
            if !found {
                self.phase = Phase::Matching;
            }
            if !found || !is_read {
                return Ok(found);
            }
            self.phase = Phase::Exporting;
        }
        if self.matcher.forgets_terms() {
            space.restore(residue.checkpoint);
        }
        residue.export(space, env)?;
        self.matcher.complete(pattern, &residue.mark, &residue.values);
        self.phase = Phase::Searching;
        Ok(true)
    }

    /// Whether the degree bound may have cut off a match since [`Matches::take_incomplete`].
    pub fn is_incomplete(&self) -> bool {
        self.incomplete
    }

    pub fn take_incomplete(&mut self) -> bool {
        std::mem::take(&mut self.incomplete)
    }

    /// The search that has given the current match, if one has.
    fn search(&self) -> Option<&Search> {
        self.residue.as_ref().filter(|_| self.phase != Phase::Matching).map(|residue| &residue.search)
    }

    /// Whether no other match can follow. False proves nothing.
    pub fn is_exhausted(&self) -> bool {
        !matches!(self.phase, Phase::Importing | Phase::Exporting)
            && self.search().is_none_or(Search::is_exhausted)
            && self.matcher.is_exhausted()
    }

    /// Whether the current match may be comparable with one that follows. The matcher's own alternatives give some
    /// subterm different values, so only the solutions of one residue can be.
    pub fn may_be_redundant(&self) -> bool {
        self.search().is_some_and(|search| !search.is_exhausted() && !search.branch.irredundant)
    }

    /// A number that grows whenever a call gets anywhere.
    pub fn progress(&self) -> u64 {
        self.matcher.progress() + self.residue.as_ref().map_or(0, |residue| residue.search.progress)
    }

    /// Gives back the memory of a large residue.
    pub fn shrink(&mut self) {
        self.residue.take_if(|residue| residue.search.branch.space.is_bloated());
    }
}

impl Residue {
    fn import(&mut self, matcher: &Matcher, space: &Workspace, env: &Env, pattern: &Pattern) -> Limited<()> {
        let Residue { search, imported, unknowns, frozen, .. } = self;
        search.clear();
        imported.clear();
        unknowns.clear();
        frozen.clear();
        env.budget.spend(pattern.variables().len())?;
        let slots: HashMap<TermId, usize> = pattern.variables().iter().copied().zip(0..).collect();
        let (source, subject) = (&space.store, |term| Scoped::new(term, 0).frozen());
        let follow = |term: Scoped| match slots.get(&term.term()).map(|&slot| matcher.value(pattern, slot)) {
            _ if term.is_frozen() || source.is_ground(term.term()) => term.frozen(),
            None | Some(TermId::NONE) => term,
            Some(value) => subject(value),
        };
        let mut variable = |own: &mut Workspace, variable: Scoped| {
            let sort = source.sort(variable.term());
            if variable.is_frozen() {
                frozen.push(variable.term());
                return own.store.numbered(Head::frozen(sort), frozen.len() as u32 - 1);
            }
            let unknown = own.new_sorted_variable(sort);
            unknowns.push((slots[&variable.term()], unknown));
            unknown
        };
        let mut equations = Vec::new();
        for (left, right) in matcher.residue(pattern) {
            let mut import =
                |term| search.branch.space.import(env, source, term, imported, follow, &mut variable);
            equations.push((import(Scoped::new(left, 0))?, import(subject(right))?));
        }
        search.start(&equations);
        search.branch.only_variables_are_read = true;
        search.progress += 1;
        (self.mark, self.checkpoint) = (matcher.mark(), space.checkpoint());
        Ok(())
    }

    fn export(&mut self, space: &mut Workspace, env: &Env) -> Limited<()> {
        let Residue { search, imported, unknowns, frozen, values, .. } = self;
        imported.clear();
        values.clear();
        for &(slot, unknown) in unknowns.iter() {
            let value = Scoped::new(search.branch.space.resolve(env, unknown)?, 0);
            let source = &search.branch.space.store;
            let variable = |space: &mut Workspace, variable: Scoped| match source.head(variable.term()) {
                head if head.is_frozen() => frozen[source.number(variable.term()) as usize],
                head => space.new_sorted_variable(head.sort()),
            };
            values.push((slot, space.import(env, source, value, imported, |term| term, variable)?));
        }
        Ok(())
    }
}

impl Deref for Matches {
    type Target = Matcher;

    #[inline]
    fn deref(&self) -> &Matcher {
        &self.matcher
    }
}

impl DerefMut for Matches {
    #[inline]
    fn deref_mut(&mut self) -> &mut Matcher {
        &mut self.matcher
    }
}

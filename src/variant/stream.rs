//! One problem's variants or solutions, one at a time: every choice of one result from each of its parts.

use std::sync::Arc;

use super::part::Part;
use super::split::{independent_groups, narrowable_subterms, simplify};
use super::system::System;
use super::terms::{Modulo, Terms};
use super::work::{Spares, Wanted};
use crate::budget::Limited;
use crate::term::{Head, Scoped, Store, TermId};
use crate::theory::{Checkpoint, Env, Imported, Workspace};

/// What is asked, about terms of the caller's store.
#[derive(Clone, Copy)]
pub(crate) enum Question<'a> {
    Variants(Scoped),
    /// The subjects of a matching problem are frozen.
    Solutions(&'a [(Scoped, Scoped)]),
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Phase {
    #[default]
    New,
    /// The choices so far have been given, and a part must take another round.
    Extending,
    AtChoice,
    Finished,
}

/// The choices among the parts' results.
#[derive(Default)]
pub(super) struct Solver {
    equations: Vec<(Scoped, Scoped)>,
    solves: bool,
    wanted: Wanted,
    phase: Phase,
    terms: Terms,
    imported: Imported,
    /// The caller's variables with their copies, oldest first; and its frozen ones by number.
    variables: Vec<(Scoped, TermId)>,
    frozen: Vec<Scoped>,
    /// The term whose variants are wanted.
    term: Option<TermId>,
    /// The workspace before any part has bound its variables.
    base: Checkpoint,
    parts: Vec<Part>,
    /// The part that took the last round, and how many results it had before. The choices that are being given
    /// are those with one of its new results.
    newest: usize,
    old_results: usize,
    choice: Vec<usize>,
    spares: Spares,
}

impl Solver {
    /// Begins anew. Unless it `solves`, it finds the variants of the first equation's left side.
    pub fn open(&mut self, equations: impl Iterator<Item = (Scoped, Scoped)>, solves: bool, wanted: Wanted) {
        self.equations.clear();
        self.equations.extend(equations);
        self.parts.clear();
        (self.solves, self.wanted, self.phase) = (solves, wanted, Phase::New);
    }

    /// Moves to the next choice. After a limit it can be called again.
    pub fn advance(&mut self, modulo: Modulo, source: &Store) -> Limited<bool> {
        match self.phase {
            Phase::New => self.phase = self.split(modulo, source)?,
            Phase::AtChoice => {
                self.phase = if self.next_choice() { Phase::AtChoice } else { Phase::Extending }
            }
            _ => {}
        }
        while self.phase == Phase::Extending {
            self.phase = self.extend(modulo)?;
        }
        Ok(self.phase == Phase::AtChoice)
    }

    fn split(&mut self, modulo: Modulo, source: &Store) -> Limited<Phase> {
        self.terms.clear(modulo)?;
        self.imported.clear();
        self.variables.clear();
        self.frozen.clear();
        self.parts.clear();
        let mut equations = Vec::with_capacity(16);
        for position in 0..self.equations.len() {
            let (left, right) = self.equations[position];
            let left = self.import(modulo.env, source, left)?;
            equations.push([left, if self.solves { self.import(modulo.env, source, right)? } else { left }]);
        }
        self.term = match equations.first() {
            Some(&[term, _]) if !self.solves => Some(self.terms.normalize(modulo, term)?),
            _ => None,
        };
        let narrowable = match self.term {
            Some(term) => Some(narrowable_subterms(modulo, &mut self.terms, term)?),
            None => simplify(modulo, &mut self.terms, equations)?,
        };
        let Some(narrowable) = narrowable else { return Ok(Phase::Finished) };
        let width = 1 + usize::from(self.solves);
        for group in independent_groups(modulo.env, &self.terms.space.store, &narrowable, width)? {
            self.parts.push(Part::new(modulo, &mut self.terms, &group, self.solves, self.wanted)?);
        }
        self.choice.clear();
        (self.base, self.newest) = (self.terms.space.checkpoint(), self.parts.len().saturating_sub(1));
        Ok(if self.parts.is_empty() { Phase::AtChoice } else { Phase::Extending })
    }

    fn import(&mut self, env: &Env, source: &Store, term: Scoped) -> Limited<TermId> {
        let Solver { terms, imported, variables, frozen, .. } = self;
        // A frozen variable of the source is one constant on both sides.
        let settle = |term: Scoped| match term.is_frozen() && source.head(term.term()).is_frozen() {
            true => Scoped::new(term.term(), 0),
            false => term,
        };
        let variable = |space: &mut Workspace, variable: Scoped| {
            let head = source.head(variable.term());
            if variable.is_frozen() || head.is_frozen() {
                frozen.push(variable);
                return space.store.numbered(Head::frozen(head.sort()), frozen.len() as u32 - 1);
            }
            let term = space.new_sorted_variable(head.sort());
            variables.push((variable, term));
            term
        };
        terms.space.import(env, source, term, imported, settle, variable)
    }

    /// Gives the next part a round. The parts take turns, since one may have no end and another no result.
    fn extend(&mut self, modulo: Modulo) -> Limited<Phase> {
        modulo.env.budget.tick()?;
        let count = self.parts.len();
        let next =
            (1..=count).map(|ahead| (self.newest + ahead) % count).find(|&at| !self.parts[at].is_exhausted());
        let Some(next) = next else { return Ok(Phase::Finished) };
        let part = &mut self.parts[next];
        let before = part.len();
        part.extend(modulo, &mut self.spares)?;
        (self.newest, self.old_results) = (next, before);
        if part.len() == before {
            return Ok(if before == 0 && part.is_exhausted() { Phase::Finished } else { Phase::Extending });
        }
        if self.parts.iter().rev().any(|part| part.len() == 0) {
            return Ok(Phase::Extending);
        }
        self.choice.clear();
        self.choice.resize(count, 0);
        self.choice[next] = before;
        Ok(Phase::AtChoice)
    }

    fn next_choice(&mut self) -> bool {
        for (at, (chosen, part)) in self.choice.iter_mut().zip(&self.parts).enumerate().rev() {
            *chosen += 1;
            if *chosen < part.len() {
                return true;
            }
            *chosen = if at == self.newest { self.old_results } else { 0 };
        }
        false
    }

    fn is_at_last(&self) -> bool {
        let is_last = |(&chosen, part): (&usize, &Part)| chosen + 1 == part.len() && part.is_exhausted();
        self.phase == Phase::Finished
            || self.phase == Phase::AtChoice && self.choice.iter().zip(&self.parts).all(is_last)
    }

    /// The variables' values under the present choice and then the term's, in the user's symbols.
    fn evaluate(&mut self, modulo: Modulo, values: &mut Vec<TermId>) -> Limited<()> {
        self.terms.restore(self.base);
        for (part, &chosen) in self.parts.iter().zip(&self.choice) {
            part.bind(modulo.env, &mut self.terms.space, chosen)?;
        }
        values.clear();
        for target in self.variables.iter().map(|variable| variable.1).chain(self.term) {
            values.push(self.terms.reduce(modulo, target)?);
        }
        self.terms.space.present(modulo.env, values)
    }
}

/// A stream is reused from problem to problem, so that a small one allocates little.
#[derive(Default)]
pub(crate) struct Stream {
    system: Option<Arc<System>>,
    solver: Solver,
    values: Vec<TermId>,
    /// Whether a limit came between a choice and its values.
    is_evaluating: bool,
}

impl Stream {
    pub fn open(&mut self, system: Arc<System>, question: Question, minimal: bool) {
        let wanted = if minimal { Wanted::Minimal } else { Wanted::All };
        match question {
            Question::Variants(term) => self.solver.open([(term, term)].into_iter(), false, wanted),
            Question::Solutions(equations) => self.solver.open(equations.iter().copied(), true, wanted),
        }
        (self.system, self.is_evaluating) = (Some(system), false);
    }

    /// Drops the problem, and says whether what is left is small enough to keep for the next.
    pub fn close(&mut self) -> bool {
        self.system = None;
        self.solver.parts.clear();
        !self.solver.terms.space.is_bloated()
    }

    /// Moves to the next variant or solution. After a limit it can be called again.
    pub fn advance(&mut self, env: &Env, source: &Store) -> Limited<bool> {
        let Some(system) = &self.system else { return Ok(false) };
        let modulo = Modulo { env, system };
        self.is_evaluating = self.is_evaluating || self.solver.advance(modulo, source)?;
        if self.is_evaluating {
            self.solver.evaluate(modulo, &mut self.values)?;
        }
        Ok(std::mem::take(&mut self.is_evaluating))
    }

    /// Whether it is known that no more will come.
    pub fn is_at_last(&self) -> bool {
        !self.is_evaluating && self.solver.is_at_last()
    }

    /// Whether the set may lack something although the stream has run out.
    pub fn is_incomplete(&self) -> bool {
        let parts = &self.solver.parts;
        let is_refuted =
            parts.iter().any(|part| part.is_exhausted() && part.len() == 0 && !part.is_incomplete());
        self.system.as_ref().is_some_and(|system| system.has_ordered_rule)
            || !is_refuted && parts.iter().any(Part::is_incomplete)
    }

    pub fn store(&self) -> &Store {
        &self.solver.terms.space.store
    }

    /// The variant's term. A solution has none.
    pub fn terms(&self) -> &[TermId] {
        self.values.get(self.solver.variables.len()..).unwrap_or_default()
    }

    /// The caller's variables in the order in which they occur, with their values.
    pub fn bindings(&self) -> impl Iterator<Item = (Scoped, TermId)> {
        self.solver.variables.iter().map(|variable| variable.0).zip(self.values.iter().copied())
    }

    pub fn value(&self, variable: Scoped) -> Option<TermId> {
        self.values.get(self.position(self.solver.imported.get(variable)?)?).copied()
    }

    fn position(&self, variable: TermId) -> Option<usize> {
        self.solver.variables.binary_search_by_key(&variable, |known| known.1).ok()
    }

    /// The caller's variable that a variable of the store is, frozen or not. A new one has none.
    pub fn origin(&self, variable: TermId) -> Option<Scoped> {
        match self.store().is_variable(variable) {
            true => self.position(variable).map(|position| self.solver.variables[position].0),
            false => self.solver.frozen.get(self.store().number(variable) as usize).copied(),
        }
    }
}

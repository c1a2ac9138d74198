//! Questions about terms under the current bindings.

use super::workspace::Note;
use super::{Env, Workspace};
use crate::budget::{Budget, Limited};
use crate::term::clash::{Bound, clash};
use crate::term::{Arg, Scoped, Store, TermId};

impl Workspace {
    #[inline]
    fn grow_notes(&mut self) {
        if self.notes.len() < self.store.len() {
            self.notes
                .resize(self.store.len(), Note { resolved_at: 0, visited_at: 0, resolved: TermId::NONE });
        }
    }

    /// The normal form of the term with all bindings applied.
    #[inline]
    pub fn resolve(&mut self, env: &Env, term: TermId) -> Limited<TermId> {
        let term = self.follow(term);
        if self.is_settled(term) { Ok(term) } else { self.resolve_inside(env, term) }
    }

    /// Whether no binding can change a term that has been followed.
    #[inline]
    pub fn is_settled(&self, term: TermId) -> bool {
        self.store.is_ground(term) || self.store.is_variable(term)
    }

    fn resolve_inside(&mut self, env: &Env, root: TermId) -> Limited<TermId> {
        let is_final = |arg: &Arg| self.is_settled(arg.term) && self.follow(arg.term) == arg.term;
        if self.store.args(root).iter().all(is_final) {
            env.budget.spend(1 + self.store.args(root).len() / 4)?;
            return Ok(root);
        }
        self.grow_notes();
        let mut frames = std::mem::take(&mut self.scratch.frames);
        let mut values = std::mem::take(&mut self.scratch.values);
        let stamp = self.epoch + 1;
        let (mut term, mut next) = (root, 0);
        let result = loop {
            let note = self.notes[term.index()];
            let args = self.store.args(term);
            let resolved = if note.resolved_at == stamp {
                note.resolved
            } else if let Some(&arg) = args.get(next as usize) {
                let child = self.follow(arg.term);
                values.push(Arg { term: child, count: arg.count });
                next += 1;
                if !self.is_settled(child) {
                    frames.push((term, next));
                    (term, next) = (child, 0);
                }
                continue;
            } else {
                let start = values.len() - args.len();
                env.budget.spend(args.len())?;
                self.store.check(0, env.budget)?;
                let unchanged = *args == values[start..];
                let resolved =
                    if unchanged { term } else { self.build(env, self.store.head(term), &values[start..])? };
                values.truncate(start);
                self.notes[term.index()] = Note { resolved_at: stamp, resolved, ..note };
                resolved
            };
            match (frames.pop(), values.last_mut()) {
                (Some(parent), Some(value)) => ((term, next), value.term) = (parent, resolved),
                _ => break resolved,
            }
        };
        (self.scratch.frames, self.scratch.values) = (frames, values);
        Ok(result)
    }

    /// Whether the free variable occurs in the term, through bindings too.
    #[inline]
    pub fn occurs(&mut self, variable: TermId, term: TermId, budget: &Budget) -> Limited<bool> {
        let term = self.follow(term);
        if self.is_settled(term) { Ok(term == variable) } else { self.occurs_inside(variable, term, budget) }
    }

    fn occurs_inside(&mut self, variable: TermId, mut term: TermId, budget: &Budget) -> Limited<bool> {
        self.grow_notes();
        self.visit += 1;
        self.scratch.terms.clear();
        loop {
            budget.spend(self.store.args(term).len())?;
            for arg in self.store.args(term) {
                let child = self.follow(arg.term);
                if child == variable {
                    return Ok(true);
                }
                if !self.is_settled(child) && self.notes[child.index()].visited_at != self.visit {
                    self.notes[child.index()].visited_at = self.visit;
                    self.scratch.terms.push(child);
                }
            }
            let Some(next) = self.scratch.terms.pop() else { return Ok(false) };
            term = next;
        }
    }

    /// A quick test that is true only if the terms have no unifier.
    #[inline]
    pub fn clash(&self, a: TermId, b: TermId) -> bool {
        clash(self, Scoped::new(a, 0), Scoped::new(b, 0))
    }
}

impl Bound for Workspace {
    const NORMAL: bool = true;

    #[inline(always)]
    fn store(&self) -> &Store {
        &self.store
    }

    #[inline(always)]
    fn end_of_chain(&self, term: Scoped) -> Scoped {
        Scoped::new(self.follow(term.term()), 0)
    }
}

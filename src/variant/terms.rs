//! A workspace under a rule set: normal forms, and which symbols no instance can rewrite away.

use super::system::System;
use crate::budget::Limited;
use crate::rewrite::Rewriter;
use crate::term::{Class, Head, SortId, TermId};
use crate::theory::{Checkpoint, Env, Workspace};

/// How far down a left side, or the sides of an equation, a clash is looked for.
const CLASH_DEPTH: u32 = 4;
/// A symbol with more rules is taken to be rewritable without a look at them.
const MANY_RULES: usize = 32;

/// What every step of narrowing can see.
#[derive(Clone, Copy)]
pub(super) struct Modulo<'a> {
    pub env: &'a Env<'a>,
    pub system: &'a System,
}

/// What becomes of a normal term's top symbol in the normal forms of its instances.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Top {
    Unknown,
    Stays,
    MayGo,
}

#[derive(Default)]
pub(super) struct Terms {
    pub space: Workspace,
    rewriter: Rewriter,
    /// By sort and number. All rows share them, so that they share subterms and what is known about those.
    variables: Vec<Vec<TermId>>,
    tops: Vec<Top>,
    stack: Vec<TermId>,
    /// The system whose left sides the rewriter has compiled, and the workspace with nothing else in it.
    prepared: Option<(u64, Checkpoint)>,
}

impl Terms {
    pub fn clear(&mut self, Modulo { env, system }: Modulo) -> Limited<()> {
        if let Some((_, checkpoint)) = self.prepared.filter(|&(serial, _)| serial == system.serial) {
            self.restore(checkpoint);
            return Ok(());
        }
        *self = Terms::default();
        self.rewriter.prepare(env, &mut self.space, &system.rules)?;
        self.prepared = Some((system.serial, self.space.checkpoint()));
        Ok(())
    }

    pub fn restore(&mut self, checkpoint: Checkpoint) {
        self.space.restore(checkpoint);
        self.rewriter.after_restore(&self.space);
        self.tops.truncate(self.space.store.len());
        self.variables.iter_mut().for_each(Vec::clear);
    }

    pub fn variable(&mut self, sort: SortId, number: u32) -> TermId {
        variable(&mut self.variables, &mut self.space, sort, number)
    }

    /// The workspace, and a source of its numbered variables that can be used while it is borrowed.
    pub fn with_variables(&mut self) -> (&mut Workspace, impl FnMut(&mut Workspace, SortId, u32) -> TermId) {
        let variables = &mut self.variables;
        (&mut self.space, move |space: &mut Workspace, sort, number| variable(variables, space, sort, number))
    }

    /// The normal form of a term with the workspace's bindings applied.
    #[inline]
    pub fn reduce(&mut self, modulo: Modulo, term: TermId) -> Limited<TermId> {
        let term = self.space.resolve(modulo.env, term)?;
        self.normalize(modulo, term)
    }

    #[inline]
    pub fn normalize(&mut self, modulo: Modulo, term: TermId) -> Limited<TermId> {
        if self.space.store.head(term).is_numbered() {
            return Ok(term);
        }
        self.rewriter.normalize(modulo.env, &mut self.space, &modulo.system.rules, term)
    }

    #[inline]
    pub fn is_reducible(&mut self, modulo: Modulo, term: TermId) -> Limited<bool> {
        if self.space.store.head(term).is_numbered() {
            return Ok(false);
        }
        self.rewriter.is_reducible(modulo.env, &mut self.space, &modulo.system.rules, term)
    }

    /// Whether the normal form of each instance of this normal term is its top symbol over the normal forms of
    /// its arguments. Such a symbol acts as a constructor.
    pub fn keeps_top(&mut self, modulo: Modulo, term: TermId) -> Limited<bool> {
        if let Some(keeps) = self.known_to_keep_top(modulo.system, term) {
            return Ok(keeps);
        }
        self.tops.resize(self.space.store.len(), Top::Unknown);
        self.stack.clear();
        self.stack.push(term);
        while let Some(&term) = self.stack.last() {
            let (store, before) = (&self.space.store, self.stack.len());
            modulo.env.budget.spend(store.args(term).len())?;
            let is_new =
                |term: &TermId| !self.space.is_settled(*term) && self.tops[term.index()] == Top::Unknown;
            self.stack.extend(store.args(term).iter().map(|arg| arg.term).filter(is_new));
            if self.stack.len() == before {
                let lefts = modulo.system.left_sides(store.head(term));
                let never_applies =
                    |&left: &TermId| self.never_matches(modulo.system, left, term, CLASH_DEPTH);
                let stays = store.head(term).is_rigid()
                    && lefts.len() <= MANY_RULES
                    && lefts.iter().all(never_applies);
                self.tops[term.index()] = if stays { Top::Stays } else { Top::MayGo };
                self.stack.pop();
            }
        }
        Ok(self.tops[term.index()] == Top::Stays)
    }

    #[inline]
    fn known_to_keep_top(&self, system: &System, term: TermId) -> Option<bool> {
        let head = self.space.store.head(term);
        match self.tops.get(term.index()) {
            _ if self.space.store.is_ground(term) => Some(true),
            _ if !head.is_rigid() || system.has_flexible_top => Some(false),
            Some(Top::Stays) => Some(true),
            Some(Top::MayGo) => Some(false),
            _ => system.left_sides(head).is_empty().then_some(true),
        }
    }

    /// Whether no instance of `term` is one of `left` once its arguments are normal. Their heads are the same.
    fn never_matches(&self, system: &System, left: TermId, term: TermId, depth: u32) -> bool {
        let store = &self.space.store;
        let mut pairs = system.store.args(left).iter().zip(store.args(term)).map(|(a, b)| (a.term, b.term));
        depth > 0
            && store.head(term).class() == Class::Free
            && pairs.any(|(left, term)| {
                let head: Head = system.store.head(left);
                (head.is_rigid() || system.store.is_ground(left))
                    && self.known_to_keep_top(system, term) == Some(true)
                    && (head != store.head(term) || self.never_matches(system, left, term, depth - 1))
            })
    }

    /// A quick test that is true only if two normal terms have no unifier modulo the rules.
    pub fn clash(&mut self, modulo: Modulo, left: TermId, right: TermId) -> Limited<bool> {
        self.clash_within(modulo, left, right, CLASH_DEPTH)
    }

    fn clash_within(&mut self, modulo: Modulo, left: TermId, right: TermId, depth: u32) -> Limited<bool> {
        modulo.env.budget.tick()?;
        if left == right || !self.keeps_top(modulo, left)? || !self.keeps_top(modulo, right)? {
            return Ok(false);
        }
        let store = &self.space.store;
        if store.head(left) != store.head(right) || store.is_ground(left) && store.is_ground(right) {
            return Ok(true);
        }
        if depth > 0 && store.head(left).class() == Class::Free {
            for position in 0..store.args(left).len() {
                let [a, b] = [left, right].map(|side| self.space.store.args(side)[position].term);
                if self.clash_within(modulo, a, b, depth - 1)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}

#[inline]
fn variable(variables: &mut Vec<Vec<TermId>>, space: &mut Workspace, sort: SortId, number: u32) -> TermId {
    if variables.len() <= sort.index() {
        variables.resize(sort.index() + 1, Vec::new());
    }
    let of_sort = &mut variables[sort.index()];
    while of_sort.len() <= number as usize {
        of_sort.push(space.new_sorted_variable(sort));
    }
    of_sort[number as usize]
}

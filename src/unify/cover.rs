//! Walks the unifiers of a monoid system lazily.
//!
//! A unifier chooses elements that hold each atom exactly once. With a unit it adds every element without
//! atoms; without one it adds any subset of them that leaves no unknown empty.

use super::search::{Move, Outcome, Search, State};
use crate::budget::Limited;
use crate::term::signature::{Theory, TheoryId};
use crate::term::{Arg, TermId};
use crate::theory::monoid::Elements;
use crate::theory::monoid::shares::Shares;
use crate::theory::{Assumption, Env, Workspace};

#[derive(Clone, Copy, Default)]
struct Unknown {
    /// Parts that the chosen elements give it.
    parts: u32,
    /// One more than the position of the last element of `free` that gives it a part, or 0.
    last_free: u32,
    /// Whether any element gives it a part.
    reachable: bool,
}

#[derive(Default)]
pub(super) struct Cover {
    pub elements: Elements,
    /// Stands in for the rest where there would be too many elements.
    pub shares: Option<Box<Shares>>,
    theory: Option<TheoryId>,
    has_unit: bool,
    /// Whether the values that it gives go straight to the caller, and into no other term.
    is_final: bool,
    /// Pairs of an atom and an element that holds it, by atom.
    holders: Vec<(u32, u32)>,
    /// The atoms in the order in which they are covered, each with its range in `holders`.
    order: Vec<(u32, u32, u32)>,
    /// The elements without atoms.
    free: Vec<u32>,
    unknowns: Vec<Unknown>,
    covered: Vec<bool>,
    uncovered: usize,
    /// Empty unknowns that only an element with atoms can fill, and the most that one element fills.
    needy: usize,
    widest: usize,
    chosen: Vec<u32>,
    values: Vec<Vec<Arg>>,
}

impl Cover {
    /// Indexes the elements. False if some atom or unknown is out of their reach.
    fn prepare(&mut self, space: &Workspace, theory: &Theory) -> bool {
        let elements = &self.elements;
        (self.theory, self.has_unit, self.widest) = (Some(theory.id), theory.zero.is_some(), 0);
        self.holders.clear();
        self.order.clear();
        self.free.clear();
        self.chosen.clear();
        self.unknowns.clear();
        self.unknowns.resize(elements.unknowns.len(), Unknown::default());
        for element in 0..elements.len() as u32 {
            let (atoms, parts) = (elements.atoms_of(element), elements.parts_of(element));
            self.holders.extend(atoms.iter().map(|&atom| (atom, element)));
            self.free.extend(atoms.is_empty().then_some(element));
            self.widest = self.widest.max(if atoms.is_empty() { 0 } else { parts.len() });
            for part in parts {
                let unknown = &mut self.unknowns[part.unknown as usize];
                unknown.reachable = true;
                unknown.last_free = if atoms.is_empty() { self.free.len() as u32 } else { unknown.last_free };
            }
        }
        self.holders.sort_unstable();
        let mut start = 0;
        for holders in self.holders.chunk_by(|a, b| a.0 == b.0) {
            self.order.push((holders[0].0, start, start + holders.len() as u32));
            start += holders.len() as u32;
        }
        // Forced choices first, then those that give equations and so may fail.
        let is_ground = |atom: u32| space.store.is_ground(elements.atoms[atom as usize]);
        self.order.sort_by_key(|&(atom, start, end)| (end - start > 1, is_ground(atom), end - start));
        self.covered.clear();
        self.covered.resize(elements.atoms.len(), false);
        self.uncovered = elements.atoms.len();
        self.needy = self.unknowns.iter().filter(|unknown| unknown.last_free == 0).count();
        if self.values.len() < self.unknowns.len() {
            self.values.resize(self.unknowns.len(), Vec::new());
        }
        self.values[..self.unknowns.len()].iter_mut().for_each(Vec::clear);
        if self.has_unit {
            for position in 0..self.free.len() {
                self.choose(self.free[position]);
            }
        }
        self.order.len() == self.uncovered
            && (self.has_unit || self.unknowns.iter().all(|unknown| unknown.reachable))
    }

    #[inline]
    fn choose(&mut self, element: u32) {
        self.chosen.push(element);
        for &atom in self.elements.atoms_of(element) {
            self.covered[atom as usize] = true;
            self.uncovered -= 1;
        }
        for part in self.elements.parts_of(element) {
            let unknown = &mut self.unknowns[part.unknown as usize];
            self.needy -= usize::from(unknown.parts == 0 && unknown.last_free == 0);
            unknown.parts += 1;
            self.values[part.unknown as usize].push(part.summand);
        }
    }

    /// Takes back the newest choices until `count` are left.
    #[inline]
    fn keep(&mut self, count: u32) {
        while self.chosen.len() > count as usize
            && let Some(element) = self.chosen.pop()
        {
            for &atom in self.elements.atoms_of(element) {
                self.covered[atom as usize] = false;
                self.uncovered += 1;
            }
            for part in self.elements.parts_of(element) {
                let unknown = &mut self.unknowns[part.unknown as usize];
                unknown.parts -= 1;
                self.needy += usize::from(unknown.parts == 0 && unknown.last_free == 0);
                self.values[part.unknown as usize].pop();
            }
        }
    }

    #[inline]
    fn can_fill_unknowns(&self) -> bool {
        self.has_unit || self.needy <= self.uncovered * self.widest
    }

    /// Whether every unknown can still get a part if the free element at `position` is left out.
    #[inline]
    fn can_skip(&self, position: u32) -> bool {
        let mut unknowns = self
            .elements
            .parts_of(self.free[position as usize])
            .iter()
            .map(|part| self.unknowns[part.unknown as usize]);
        unknowns.all(|unknown| unknown.parts > 0 || unknown.last_free > position + 1)
    }
}

impl Search {
    /// Solves the system that the next cover has read.
    pub(super) fn begin_cover(&mut self, env: &Env, theory: &Theory) -> Limited<Outcome> {
        let is_whole_problem = self.is_whole_problem();
        let is_final =
            self.is_last_step() && self.only_variables_are_read && self.space.has_only_flat_bindings();
        let cover = &mut self.covers[self.state.covers as usize];
        cover.elements.solve(&mut self.space, env, theory)?;
        let is_plain = |&unknown: &TermId| self.space.assumption(unknown) == Assumption::None;
        cover.is_final =
            is_final && cover.elements.has_only_ground_atoms && cover.elements.unknowns.iter().all(is_plain);
        env.budget.spend(cover.elements.len())?;
        self.incomplete |= !cover.elements.exact;
        // Distinct sets of minimal solutions give incomparable unifiers, if no atom can change.
        self.irredundant |= is_whole_problem && cover.elements.has_only_ground_atoms;
        if !cover.prepare(&self.space, theory) || !cover.can_fill_unknowns() {
            return Ok(Outcome::Backtrack);
        }
        (self.state.covers, self.state.chosen) = (self.state.covers + 1, cover.chosen.len() as u32);
        self.state.next = Move::Cover { position: 0, from: 0 };
        Ok(Outcome::Continue)
    }

    /// Like [`Search::begin_cover`], for sums of variables against ground sums.
    pub(super) fn begin_sharing(&mut self, env: &Env, theory: &Theory) -> Limited<Outcome> {
        self.irredundant |= self.is_whole_problem();
        let cover = &mut self.covers[self.state.covers as usize];
        cover.shares = Some(Box::new(Shares::new(&mut cover.elements, env, theory)?));
        (self.state.covers, self.state.next) = (self.state.covers + 1, Move::Share { number: 0 });
        Ok(Outcome::Continue)
    }

    /// Gives the unknowns the values of the matcher with this number, counted modulo 2^32.
    pub(super) fn share(&mut self, env: &Env, number: u32) -> Limited<Outcome> {
        let rest = State { next: Move::Share { number: number.wrapping_add(1) }, ..self.state };
        let index = self.state.covers as usize - 1;
        let Some(shares) = &mut self.covers[index].shares else { return Ok(Outcome::Backtrack) };
        // A limit may have undone this step after the walks had moved on.
        if shares.found as u32 == number && !shares.advance(env.budget)? {
            return Ok(Outcome::Backtrack);
        }
        self.push_choice(rest);
        let values = self.covers[index]
            .shares
            .as_ref()
            .map(|shares| shares.values(&mut self.space, env))
            .transpose()?;
        values.into_iter().flatten().for_each(|(unknown, value)| self.equate(unknown, value));
        Ok(Outcome::Continue)
    }

    pub(super) fn cover_atoms(&mut self, env: &Env, mut position: u32, mut from: u32) -> Limited<Outcome> {
        let index = self.state.covers as usize - 1;
        self.covers[index].keep(self.state.chosen);
        loop {
            let cover = &self.covers[index];
            let Some(&(atom, start, end)) = cover.order.get(position as usize) else {
                return self.choose_subset(env, 0, false);
            };
            env.budget.tick()?;
            if cover.covered[atom as usize] {
                position += 1;
                continue;
            }
            let is_open = |&at: &u32| {
                cover
                    .elements
                    .atoms_of(cover.holders[at as usize].1)
                    .iter()
                    .all(|&atom| !cover.covered[atom as usize])
            };
            let found = (start + from..end).find(is_open);
            env.budget.spend((found.unwrap_or(end) - start - from) as usize)?;
            let Some(found) = found else { return Ok(Outcome::Backtrack) };
            if found + 1 < end {
                self.push_choice(State {
                    next: Move::Cover { position, from: found + 1 - start },
                    ..self.state
                });
            }
            let cover = &mut self.covers[index];
            let element = cover.holders[found as usize].1;
            cover.choose(element);
            self.state.chosen += 1;
            if !cover.can_fill_unknowns() {
                return Ok(Outcome::Backtrack);
            }
            (position, from) = (position + 1, 0);
            if let [first, others @ ..] = cover.elements.atoms_of(element)
                && !others.is_empty()
            {
                // Solve these now: a clash then cuts off every way of covering the rest.
                let atom = |at: &u32| cover.elements.atoms[*at as usize];
                others
                    .iter()
                    .for_each(|other| self.cells.push(&mut self.state.work, atom(other), atom(first)));
                self.state.next = Move::Cover { position, from };
                return Ok(Outcome::Continue);
            }
        }
    }

    pub(super) fn choose_subset(&mut self, env: &Env, from: u32, take: bool) -> Limited<Outcome> {
        let index = self.state.covers as usize - 1;
        self.covers[index].keep(self.state.chosen);
        let end = if self.covers[index].has_unit { 0 } else { self.covers[index].free.len() as u32 };
        env.budget.spend((end - from) as usize)?;
        for position in from..end {
            let cover = &mut self.covers[index];
            if (take && position == from) || !cover.can_skip(position) {
                cover.choose(cover.free[position as usize]);
                self.state.chosen += 1;
            } else {
                self.push_choice(State { next: Move::Subset { from: position, take: true }, ..self.state });
            }
        }
        self.give_values(env, index)
    }

    fn give_values(&mut self, env: &Env, index: usize) -> Limited<Outcome> {
        let cover = &self.covers[index];
        let Some(theory) = cover.theory.map(|id| env.signature.theory(id)) else {
            return Ok(Outcome::Backtrack);
        };
        for (&unknown, parts) in cover.elements.unknowns.iter().zip(&cover.values) {
            env.budget.spend(1 + parts.len() / 4)?;
            let value = if cover.is_final && parts.len() > 1 {
                self.space.store.unshared(theory.sum, parts)
            } else if parts.is_sorted_by_key(|part| part.term) {
                self.space.assemble(theory, parts)
            } else {
                self.space.sum(env, theory, parts)?
            };
            // With only ground atoms, a value holds nothing but those and new variables.
            let is_plain =
                cover.elements.has_only_ground_atoms && self.space.assumption(unknown) == Assumption::None;
            if is_plain {
                self.space.bind(unknown, value);
            } else {
                self.cells.push(&mut self.state.work, unknown, value);
            }
        }
        Ok(if self.is_last_step() { Outcome::Solved } else { Outcome::Continue })
    }
}

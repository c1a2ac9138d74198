//! The vectors of a Hilbert basis that a unifier is made of.
//!
//! A unifier chooses vectors that hold each atom exactly once. With a unit it adds every vector without
//! atoms; without one it adds any subset of them that leaves no unknown empty.

use super::basis::Basis;
use super::factors::is_factor;
use super::shares::Shares;
use crate::budget::Limited;
use crate::term::signature::Theory;
use crate::term::{Arg, Count, Head, TermId};
use crate::theory::branch::{Branch, Move, Outcome, Step};
use crate::theory::{Assumption, Env, Workspace, linear};

/// The stages of a [`Step`].
const ATOMS: u32 = 0;
const SUBSET: u32 = 1;
const SHARE: u32 = 2;

fn step(theory: &Theory, stage: u32, first: u32, second: u32) -> Move {
    Move::Resume { theory: theory.id, step: Step { stage, first, second } }
}

#[derive(Clone, Copy, Default)]
struct Unknown {
    /// Parts that the chosen vectors give it.
    parts: u32,
    /// One more than the position of the last vector of `free` that gives it a part, or 0.
    last_free: u32,
    /// Whether any vector gives it a part.
    reachable: bool,
}

#[derive(Default)]
pub(super) struct Cover {
    pub basis: Basis,
    /// Stands in for the rest where there would be too many vectors.
    pub shares: Option<Box<Shares>>,
    has_unit: bool,
    /// Whether the values that it gives go straight to the caller, and into no other term.
    is_final: bool,
    /// Pairs of an atom and a vector that holds it, by atom.
    holders: Vec<(u32, u32)>,
    /// The atoms in the order in which they are covered, each with its range in `holders`.
    order: Vec<(u32, u32, u32)>,
    /// The vectors without atoms.
    free: Vec<u32>,
    unknowns: Vec<Unknown>,
    covered: Vec<bool>,
    uncovered: usize,
    /// Empty unknowns that only a vector with atoms can fill, and the most that one vector fills.
    unfilled: usize,
    widest: usize,
    chosen: Vec<u32>,
    values: Vec<Vec<Arg>>,
}

impl Cover {
    /// Indexes the basis. False if some atom or unknown is out of their reach.
    fn prepare(&mut self, space: &Workspace, theory: &Theory) -> bool {
        let basis = &self.basis;
        (self.has_unit, self.widest) = (theory.laws.has_unit(), 0);
        self.holders.clear();
        self.order.clear();
        self.free.clear();
        self.chosen.clear();
        self.unknowns.clear();
        self.unknowns.resize(basis.unknowns.len(), Unknown::default());
        for vector in 0..basis.len() as u32 {
            let (atoms, parts) = (basis.atoms_of(vector), basis.parts_of(vector));
            self.holders.extend(atoms.iter().map(|&atom| (atom, vector)));
            self.free.extend(atoms.is_empty().then_some(vector));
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
        let is_ground = |atom: u32| space.store.is_ground(basis.atoms[atom as usize]);
        self.order.sort_by_key(|&(atom, start, end)| (end - start > 1, is_ground(atom), end - start));
        self.covered.clear();
        self.covered.resize(basis.atoms.len(), false);
        self.uncovered = basis.atoms.len();
        self.unfilled = self.unknowns.iter().filter(|unknown| unknown.last_free == 0).count();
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
    fn choose(&mut self, vector: u32) {
        self.chosen.push(vector);
        for &atom in self.basis.atoms_of(vector) {
            self.covered[atom as usize] = true;
            self.uncovered -= 1;
        }
        for part in self.basis.parts_of(vector) {
            let unknown = &mut self.unknowns[part.unknown as usize];
            self.unfilled -= usize::from(unknown.parts == 0 && unknown.last_free == 0);
            unknown.parts += 1;
            self.values[part.unknown as usize].push(part.summand);
        }
    }

    /// Takes back the newest choices until `count` are left.
    #[inline]
    fn keep(&mut self, count: u32) {
        while self.chosen.len() > count as usize
            && let Some(vector) = self.chosen.pop()
        {
            for &atom in self.basis.atoms_of(vector) {
                self.covered[atom as usize] = false;
                self.uncovered += 1;
            }
            for part in self.basis.parts_of(vector) {
                let unknown = &mut self.unknowns[part.unknown as usize];
                unknown.parts -= 1;
                self.unfilled += usize::from(unknown.parts == 0 && unknown.last_free == 0);
                self.values[part.unknown as usize].pop();
            }
        }
    }

    #[inline]
    fn can_fill_unknowns(&self) -> bool {
        self.has_unit || self.unfilled <= self.uncovered * self.widest
    }

    /// Whether every unknown can still get a part if the free vector at `position` is left out.
    #[inline]
    fn can_skip(&self, position: u32) -> bool {
        let mut unknowns = self
            .basis
            .parts_of(self.free[position as usize])
            .iter()
            .map(|part| self.unknowns[part.unknown as usize]);
        unknowns.all(|unknown| unknown.parts > 0 || unknown.last_free > position + 1)
    }

    /// Whether the vector gives a part only to unknowns that have more than `own` parts.
    fn is_spare(&self, vector: u32, own: u32) -> bool {
        self.basis.parts_of(vector).iter().all(|part| self.unknowns[part.unknown as usize].parts > own)
    }

    /// Solves the system that the basis has read.
    pub fn begin(&mut self, branch: &mut Branch, env: &Env, theory: &Theory) -> Limited<Outcome> {
        let is_final = branch.is_last_step()
            && branch.only_variables_are_read
            && !branch.is_sorted
            && branch.space.has_only_flat_bindings();
        self.basis.solve(&mut branch.space, env, theory)?;
        let is_plain = |&unknown: &TermId| branch.space.assumption(unknown) == Assumption::None;
        self.is_final =
            is_final && self.basis.has_only_ground_atoms && self.basis.unknowns.iter().all(is_plain);
        env.budget.spend(self.basis.len())?;
        branch.incomplete |= !self.basis.exact;
        // Distinct sets of minimal solutions give incomparable unifiers, if no atom can change. A semilattice
        // without a unit is the exception: there one new variable can absorb another.
        branch.irredundant |= self.basis.has_only_ground_atoms
            && (theory.laws.has_unit() || !theory.laws.idempotent)
            && is_factor(branch, env, &self.basis.unknowns)
            && self.has_plain_sorts(branch, env, theory);
        if !self.prepare(&branch.space, theory) || !self.can_fill_unknowns() {
            return Ok(Outcome::Backtrack);
        }
        (branch.state.frames, branch.state.frame_depth) = (branch.state.frames + 1, self.chosen.len() as u32);
        branch.state.next = step(theory, ATOMS, 0, 0);
        Ok(Outcome::Continue)
    }

    /// Whether the sorts will neither split a unifier nor make a value collapse.
    fn has_plain_sorts(&self, branch: &Branch, env: &Env, theory: &Theory) -> bool {
        let store = &branch.space.store;
        let is_plain = |&unknown: &TermId| match &env.signature.symbol(theory.sum).profiles[..] {
            [only] => only.arguments.iter().all(|&sort| sort == only.result && sort == store.sort(unknown)),
            _ => false,
        };
        !branch.is_sorted
            || branch.space.sorted_bindings(0).all(|(value, _)| branch.space.is_settled(value))
                && self.basis.unknowns.iter().all(is_plain)
    }

    /// Like [`Cover::begin`], for sums of variables against ground sums.
    pub fn begin_sharing(&mut self, branch: &mut Branch, env: &Env, theory: &Theory) -> Limited<Outcome> {
        self.shares = Some(Box::new(Shares::new(&mut self.basis, env, theory)?));
        branch.irredundant |= !branch.is_sorted && is_factor(branch, env, &self.basis.unknowns);
        (branch.state.frames, branch.state.next) = (branch.state.frames + 1, step(theory, SHARE, 0, 0));
        Ok(Outcome::Continue)
    }

    #[inline]
    pub fn resume(
        &mut self,
        branch: &mut Branch,
        env: &Env,
        theory: &Theory,
        step: Step,
    ) -> Limited<Outcome> {
        if step.stage == SHARE {
            return self.share(branch, env, theory, step.first);
        }
        self.keep(branch.state.frame_depth);
        match step.stage {
            ATOMS => self.cover_atoms(branch, env, theory, step.first, step.second),
            _ => {
                self.choose(self.free[step.first as usize]);
                branch.state.frame_depth += 1;
                self.choose_subset(branch, env, theory, step.first + 1, step.second)
            }
        }
    }

    /// Gives the unknowns the values of the matcher with this number, counted modulo 2^32.
    fn share(&mut self, branch: &mut Branch, env: &Env, theory: &Theory, number: u32) -> Limited<Outcome> {
        let Some(shares) = &mut self.shares else { return Ok(Outcome::Backtrack) };
        // A limit may have undone this step after the walks had moved on.
        if shares.found as u32 == number && !shares.advance(env.budget)? {
            return Ok(Outcome::Backtrack);
        }
        branch.push_choice(branch.state.then(step(theory, SHARE, number.wrapping_add(1), 0)));
        for (unknown, value) in shares.values(&mut branch.space, env)? {
            branch.equate(unknown, value);
        }
        Ok(Outcome::Continue)
    }

    /// Covers the atoms from `position` on, trying the first one's vectors from number `from` on.
    fn cover_atoms(
        &mut self,
        branch: &mut Branch,
        env: &Env,
        theory: &Theory,
        mut position: u32,
        mut from: u32,
    ) -> Limited<Outcome> {
        while let Some(&(atom, start, end)) = self.order.get(position as usize) {
            env.budget.tick()?;
            if self.covered[atom as usize] {
                position += 1;
                continue;
            }
            let is_open = |&at: &u32| {
                self.basis
                    .atoms_of(self.holders[at as usize].1)
                    .iter()
                    .all(|&atom| !self.covered[atom as usize])
            };
            let found = (start + from..end).find(is_open);
            env.budget.spend((found.unwrap_or(end) - start - from) as usize)?;
            let Some(found) = found else { return Ok(Outcome::Backtrack) };
            if found + 1 < end {
                branch.push_choice(branch.state.then(step(theory, ATOMS, position, found + 1 - start)));
            }
            let vector = self.holders[found as usize].1;
            self.choose(vector);
            branch.state.frame_depth += 1;
            if !self.can_fill_unknowns() {
                return Ok(Outcome::Backtrack);
            }
            (position, from) = (position + 1, 0);
            if let [first, others @ ..] = self.basis.atoms_of(vector)
                && !others.is_empty()
            {
                // Solve these now: a clash then cuts off every way of covering the rest.
                let atom = |at: &u32| self.basis.atoms[*at as usize];
                others.iter().for_each(|other| branch.equate(atom(other), atom(first)));
                branch.state.next = step(theory, ATOMS, position, from);
                return Ok(Outcome::Continue);
            }
        }
        self.choose_subset(branch, env, theory, 0, 0)
    }

    /// Chooses among the vectors without atoms from number `from` on. So far `spare` were taken without need.
    #[inline]
    fn choose_subset(
        &mut self,
        branch: &mut Branch,
        env: &Env,
        theory: &Theory,
        from: u32,
        spare: u32,
    ) -> Limited<Outcome> {
        let end = if self.has_unit { 0 } else { self.free.len() as u32 };
        env.budget.spend((end - from) as usize)?;
        for position in from..end {
            let vector = self.free[position as usize];
            if !self.can_skip(position) {
                self.choose(vector);
                branch.state.frame_depth += 1;
                continue;
            }
            let spare = spare + u32::from(env.cheap_ac > 0 && self.is_spare(vector, 0));
            if env.cheap_ac == 0 || spare < env.cheap_ac {
                branch.push_choice(branch.state.then(step(theory, SUBSET, position, spare)));
            } else {
                branch.incomplete = true;
            }
        }
        let is_needless = |&vector: &u32| self.basis.atoms_of(vector).is_empty() && self.is_spare(vector, 1);
        if env.cheap_ac == 1 && !self.has_unit && self.chosen.iter().any(is_needless) {
            branch.incomplete = true;
            return Ok(Outcome::Backtrack);
        }
        self.give_values(branch, env, theory)
    }

    fn give_values(&self, branch: &mut Branch, env: &Env, theory: &Theory) -> Limited<Outcome> {
        if self.is_final && !self.has_unit && branch.is_last_step() {
            let parts = give_final_values(&mut branch.space, theory.sum, &self.basis.unknowns, &self.values);
            branch.has_final_values = true;
            return env.budget.spend(self.basis.unknowns.len() + parts / 4).map(|()| Outcome::Solved);
        }
        for (&unknown, parts) in self.basis.unknowns.iter().zip(&self.values) {
            env.budget.spend(1 + parts.len() / 4)?;
            let space = &mut branch.space;
            let value = if self.is_final && parts.len() > 1 {
                space.store.unshared(theory.sum, parts)
            } else if !parts.is_empty() && parts.is_sorted_by_key(|part| part.term) {
                linear::assemble(space, theory, parts)
            } else {
                linear::sum(space, env, theory, parts)?
            };
            // With only ground atoms, a value holds nothing but those and new variables.
            if self.basis.has_only_ground_atoms && space.assumption(unknown) == Assumption::None {
                space.bind(unknown, value);
            } else {
                branch.equate(unknown, value);
            }
        }
        branch.has_final_values = self.is_final && branch.is_last_step();
        Ok(if branch.is_last_step() { Outcome::Solved } else { Outcome::Continue })
    }
}

/// Binds each unknown to the sum of its parts, which are not empty, and counts those. Most unifiers of a large set
/// take no other step.
#[inline(never)]
fn give_final_values(space: &mut Workspace, sum: Head, unknowns: &[TermId], values: &[Vec<Arg>]) -> usize {
    unknowns.iter().zip(values).fold(0, |count, (&unknown, parts)| {
        let value = match parts[..] {
            [Arg { term, count: Count::ONE }] => term,
            [a, b] => space.store.unshared(sum, &[a, b]),
            [a, b, c] => space.store.unshared(sum, &[a, b, c]),
            _ => space.store.unshared(sum, parts),
        };
        space.bind(unknown, value);
        count + parts.len()
    })
}

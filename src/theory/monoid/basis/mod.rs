//! The reduction of a monoid's equations to a linear system.
//!
//! A value is a sum over generators, and each generator's share of a solution solves the system by itself.
//! So every unifier is put together from the *vectors* of its Hilbert basis, the minimal solutions. A vector
//! with atoms says that those are one generator. A vector without gets a new variable.

mod small;

use std::ops::Range;

use super::hilbert::minimal_solutions;
use super::words;
use crate::algebra::int::Int;
use crate::algebra::vector::Runs;
use crate::budget::Limited;
use crate::engine::diophantine::System;
use crate::hash::HashMap;
use crate::term::signature::Theory;
use crate::term::{Arg, SortId, TermId};
use crate::theory::linear::{self, compose};
use crate::theory::{Env, Workspace};

/// A monomial of one equation. Those of the right side have negative coefficients.
pub(crate) struct Summand {
    pub equation: u32,
    pub word: Runs,
    pub atom: TermId,
    pub coefficient: Int,
    pub is_unknown: bool,
}

/// A vector's contribution to one unknown.
#[derive(Clone, Copy)]
pub(crate) struct Part {
    pub unknown: u32,
    pub summand: Arg,
}

/// Equations as a linear system. The atoms have the first columns, and `columns` describes the others.
pub(crate) struct Linear {
    /// An unknown, and one of the words that its value may hold.
    pub columns: Vec<(u32, Runs)>,
    /// One for each equation and word, with the equation's number.
    pub rows: Vec<(u32, Vec<(u32, Int)>)>,
}

/// A system with its vectors.
#[derive(Default)]
pub(crate) struct Basis {
    pub summands: Vec<Summand>,
    pub unknowns: Vec<TermId>,
    pub atoms: Vec<TermId>,
    /// False if solutions beyond the degree bound may be missing.
    pub exact: bool,
    pub has_only_ground_atoms: bool,
    /// Where each vector's atoms and parts end.
    ends: Vec<(u32, u32)>,
    vector_atoms: Vec<u32>,
    parts: Vec<Part>,
}

impl Basis {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    fn ranges(&self, vector: u32) -> (Range<usize>, Range<usize>) {
        let start = if vector == 0 { (0, 0) } else { self.ends[vector as usize - 1] };
        let end = self.ends[vector as usize];
        (start.0 as usize..end.0 as usize, start.1 as usize..end.1 as usize)
    }

    /// The atoms that the vector makes equal. The first is the one that its parts hold.
    #[inline]
    pub fn atoms_of(&self, vector: u32) -> &[u32] {
        &self.vector_atoms[self.ranges(vector).0]
    }

    #[inline]
    pub fn parts_of(&self, vector: u32) -> &[Part] {
        &self.parts[self.ranges(vector).1]
    }

    pub fn bytes(&self) -> usize {
        16 * (self.ends.len() + self.vector_atoms.len() + self.parts.len())
    }

    fn finish_vector(&mut self) {
        self.ends.push((self.vector_atoms.len() as u32, self.parts.len() as u32));
    }

    /// Reads the monomials of equations between normal forms. What both sides share cancels, unless the theory
    /// is idempotent.
    pub fn read(&mut self, space: &Workspace, theory: &Theory, equations: &[(TermId, TermId)]) {
        self.summands.clear();
        for (&(left, right), equation) in equations.iter().zip(0..) {
            let mut push = |monomial, coefficient: Int| {
                if !coefficient.is_zero() {
                    let (word, atom) = linear::split_monomial(space, theory, monomial);
                    let is_unknown = space.is_unknown(atom, theory);
                    self.summands.push(Summand { equation, word, atom, coefficient, is_unknown });
                }
            };
            let (left, right) =
                (linear::summands(space, theory, left), linear::summands(space, theory, right));
            let mut right = right.iter().peekable();
            for own in &left {
                while let Some(other) = right.next_if(|other| other.term < own.term) {
                    push(other.term, -space.store.int(other.count));
                }
                let shared = right.next_if(|other| other.term == own.term && !theory.laws.idempotent);
                push(
                    own.term,
                    space.store.int(own.count)
                        - shared.map_or(Int::ZERO, |other| space.store.int(other.count)),
                );
            }
            right.for_each(|other| push(other.term, -space.store.int(other.count)));
        }
    }

    /// Finds the vectors of the equations that were read. Every atom is taken to be foreign to the theory.
    pub fn solve(&mut self, space: &mut Workspace, env: &Env, theory: &Theory) -> Limited<()> {
        let _span = tracing::debug_span!("monoid", summands = self.summands.len()).entered();
        env.budget.spend(self.summands.len())?;
        self.ends.clear();
        self.vector_atoms.clear();
        self.parts.clear();
        self.exact = true;
        self.has_only_ground_atoms =
            self.summands.iter().all(|summand| summand.is_unknown || space.store.is_ground(summand.atom));
        if self.is_small(theory) {
            self.pair_up(space, env, theory)
        } else {
            self.solve_system(space, env, theory)
        }
    }

    fn list_terms(&mut self) {
        self.unknowns.clear();
        self.atoms.clear();
        for summand in &self.summands {
            if summand.is_unknown { &mut self.unknowns } else { &mut self.atoms }.push(summand.atom);
        }
    }

    /// The equations that were read, as a linear system. It also sorts `atoms` and `unknowns`.
    pub fn linearize(&mut self, env: &Env, theory: &Theory) -> Limited<Linear> {
        self.list_terms();
        for terms in [&mut self.unknowns, &mut self.atoms] {
            terms.sort_unstable();
            terms.dedup();
        }
        let words = words::possible(env, theory, &self.summands, &self.unknowns)?;
        self.exact = words.exact;
        let mut columns: Vec<(u32, Runs)> = Vec::new();
        let mut first_columns = Vec::new();
        for (unknown, possible) in words.of_unknown.iter().enumerate() {
            env.budget.spend(possible.len())?;
            first_columns.push(self.atoms.len() + columns.len());
            columns.extend(possible.iter().map(|word| (unknown as u32, word.clone())));
        }
        let mut rows = Vec::new();
        let mut row_of: HashMap<(u32, Runs), usize> = HashMap::default();
        let (only_empty, mut cells) = ([Runs::new()], 0);
        for summand in &self.summands {
            let place = |terms: &[TermId]| terms.binary_search(&summand.atom).unwrap_or(0);
            let (first, inner_words) = if summand.is_unknown {
                (first_columns[place(&self.unknowns)], &words.of_unknown[place(&self.unknowns)][..])
            } else {
                (place(&self.atoms), &only_empty[..])
            };
            cells += inner_words.len();
            env.budget.hold(cells * 128)?;
            for (inner, column) in inner_words.iter().zip(first as u32..) {
                env.budget.tick()?;
                let row = *row_of
                    .entry((summand.equation, compose(theory, &summand.word, inner)?))
                    .or_insert(rows.len());
                rows.resize(rows.len().max(row + 1), (summand.equation, Vec::new()));
                rows[row].1.push((column, summand.coefficient.clone()));
            }
        }
        Ok(Linear { columns, rows })
    }

    fn solve_system(&mut self, space: &mut Workspace, env: &Env, theory: &Theory) -> Limited<()> {
        let Linear { columns, rows } = self.linearize(env, theory)?;
        let (atoms, rows) = (self.atoms.len(), rows.into_iter().map(|(_, entries)| entries).collect());
        let system =
            System { columns: atoms + columns.len(), atoms, rows, compatible: self.compatible(space, env)? };
        let found = minimal_solutions(space, env, theory, system)?;

        let mut shares: Vec<(u32, &Runs, &Int)> = Vec::new();
        for solution in found.solutions.iter() {
            env.budget.spend(solution.len())?;
            space.store.check(self.bytes(), env.budget)?;
            let first_atom = self.vector_atoms.len();
            shares.clear();
            for (column, value) in solution {
                match found.original[*column as usize] as usize {
                    column if column < atoms => self.vector_atoms.push(column as u32),
                    column => shares.push((columns[column - atoms].0, &columns[column - atoms].1, value)),
                }
            }
            let own_atoms = &mut self.vector_atoms[first_atom..];
            own_atoms.sort_by_key(|&atom| !space.store.is_ground(self.atoms[atom as usize]));
            let generator = match own_atoms.first() {
                Some(&atom) => self.atoms[atom as usize],
                None if words::is_image_of_another(theory, &mut shares) => continue,
                None => self.new_generator(space, env, theory, shares.iter().map(|share| share.0)),
            };
            for &(unknown, word, value) in &shares {
                let summand = Arg {
                    term: linear::monomial(space, theory, word, generator)?,
                    count: space.store.count(value),
                };
                self.parts.push(Part { unknown, summand });
            }
            self.finish_vector();
        }
        Ok(())
    }

    /// A new variable for a part of these unknowns. It takes a sort that they pass on to their parts.
    #[inline]
    fn new_generator(
        &self,
        space: &mut Workspace,
        env: &Env,
        theory: &Theory,
        unknowns: impl IntoIterator<Item = u32>,
    ) -> TermId {
        let mut least = SortId::ANY;
        for sort in unknowns.into_iter().map(|unknown| space.store.sort(self.unknowns[unknown as usize])) {
            if theory.sorts.is_hereditary(sort) && env.signature.sorts().is_within(sort, least) {
                least = sort;
            }
        }
        space.new_sorted_variable(least)
    }

    /// The pairs of atoms that could be equal.
    fn compatible(&self, space: &Workspace, env: &Env) -> Limited<Vec<(u32, u32)>> {
        let mut pairs = Vec::new();
        for (&open, a) in self.atoms.iter().zip(0..).filter(|(atom, _)| !space.store.is_ground(**atom)) {
            env.budget.spend(self.atoms.len())?;
            env.budget.hold(pairs.len() * 16)?;
            let others =
                self.atoms.iter().zip(0..).filter(|&(&other, b)| b > a || space.store.is_ground(other));
            pairs.extend(others.filter(|(other, _)| !space.clash(open, **other)).map(|(_, b)| (a, b)));
        }
        Ok(pairs)
    }
}

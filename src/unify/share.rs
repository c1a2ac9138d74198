//! Matches sums of variables against ground sums with large multiplicities.
//!
//! `X + Y = 10^30*a` has too many matchers for a [`Cover`](super::cover::Cover), which lists each atom's ways
//! of being shared out. Here each atom has a lazy walk, and the walks turn like the wheels of a counter.

use super::search::{Move, Outcome, Search, State};
use crate::algebra::int::Int;
use crate::budget::Limited;
use crate::engine::knapsack::{Matrix, Walk};
use crate::hash::HashMap;
use crate::term::signature::{Family, Theory, TheoryId};
use crate::term::{Arg, TermId};
use crate::theory::monoid::Summand;
use crate::theory::{Env, Workspace};

/// An atom with at most about so many ways of being shared out has them listed.
const FEW_WAYS: f64 = 64.0;

pub(super) struct Shares {
    theory: TheoryId,
    has_unit: bool,
    unknowns: Vec<TermId>,
    /// Each atom with its multiplicity in each equation. The most plentiful comes last.
    atoms: Vec<(TermId, Vec<Int>)>,
    matrix: Matrix,
    /// The walks of the first atoms. All but the last stand at a solution.
    walks: Vec<Walk>,
    /// Without a unit: the unknowns that get one copy of the last atom beforehand, as they have nothing else.
    served: Vec<bool>,
    /// How many atoms are known to have a solution each, and how many matchers have been found.
    checked: usize,
    found: u64,
}

/// Whether an equation that was read has only bare unknowns on one side, against a ground side.
pub(super) fn is_sharing(space: &Workspace, theory: &Theory, summands: &[Summand]) -> bool {
    let side =
        summands.iter().find(|summand| summand.is_unknown).map(|summand| summand.coefficient.is_negative());
    let fits = |summand: &Summand| match summand.is_unknown {
        true => summand.word.is_empty() && Some(summand.coefficient.is_negative()) == side,
        false => space.store.is_ground(summand.atom),
    };
    theory.family != Family::Acui && side.is_some() && summands.iter().all(fits)
}

pub(super) fn has_many_ways(summands: &[Summand]) -> bool {
    let atoms = summands.iter().filter(|summand| !summand.is_unknown && !summand.coefficient.is_unit());
    let Some(copies) = atoms.map(|summand| summand.coefficient.abs()).max() else { return false };
    let copies = copies.to_i64().map_or(f64::MAX, |copies| copies as f64);
    let unknowns = summands.iter().filter(|summand| summand.is_unknown).count();
    (1..unknowns).map(|others| 1.0 + copies / others as f64).product::<f64>() > FEW_WAYS
}

impl Shares {
    fn begin_walk(&mut self) {
        let mut target = self.atoms[self.walks.len()].1.clone();
        if !self.has_unit && self.walks.len() + 1 == self.atoms.len() {
            for unknown in 0..self.unknowns.len() {
                self.served[unknown] = self.walks.iter().all(|walk| walk.values()[unknown].is_zero());
                if self.served[unknown] {
                    self.matrix.take(unknown, &Int::ONE, &mut target);
                }
            }
        }
        self.walks.push(Walk::new(target));
    }

    fn advance(&mut self, env: &Env) -> Limited<bool> {
        // An atom without a solution would otherwise be met again for every position of the walks before it.
        while let Some((_, target)) = self.atoms.get(self.checked) {
            if !Walk::new(target.clone()).advance(&self.matrix, env.budget)? {
                return Ok(false);
            }
            self.checked += 1;
            if self.checked == self.atoms.len() {
                self.begin_walk();
            }
        }
        while let Some(walk) = self.walks.last_mut() {
            if !walk.advance(&self.matrix, env.budget)? {
                self.walks.pop();
            } else if self.walks.len() < self.atoms.len() {
                self.begin_walk();
            } else {
                self.found += 1;
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Search {
    /// Solves the equations that the next cover has read, each of which passes [`is_sharing`].
    pub(super) fn begin_sharing(&mut self, env: &Env, theory: &Theory, rows: usize) -> Limited<Outcome> {
        let index = self.state.covers as usize;
        let summands = &self.covers[index].elements.summands;
        env.budget.spend(summands.len() * rows)?;
        let mut unknowns_are_right = vec![false; rows];
        for summand in summands.iter().filter(|summand| summand.is_unknown) {
            unknowns_are_right[summand.equation as usize] = summand.coefficient.is_negative();
        }
        let mut columns: [Vec<(TermId, Vec<Int>)>; 2] = Default::default();
        let mut positions: HashMap<TermId, usize> = HashMap::default();
        for summand in summands {
            let (list, row) = (&mut columns[usize::from(summand.is_unknown)], summand.equation as usize);
            let monomial = self.space.monomial(theory, &summand.word, summand.atom)?;
            let position = *positions.entry(monomial).or_insert(list.len());
            list.extend((position == list.len()).then(|| (monomial, vec![Int::ZERO; rows])));
            list[position].1[row] = if summand.is_unknown == unknowns_are_right[row] {
                -&summand.coefficient
            } else {
                summand.coefficient.clone()
            };
        }
        let [mut atoms, unknowns] = columns;
        atoms.sort_by_cached_key(|(_, copies)| copies.iter().max().cloned());
        let (unknowns, columns): (Vec<TermId>, _) = unknowns.into_iter().unzip();
        let (matrix, served) = (Matrix::new(columns, rows, env.budget)?, vec![false; unknowns.len()]);
        let (theory, has_unit) = (theory.id, theory.zero.is_some());
        let shares = Shares {
            theory,
            has_unit,
            unknowns,
            atoms,
            matrix,
            walks: Vec::new(),
            served,
            checked: 0,
            found: 0,
        };
        self.covers[index].shares = Some(Box::new(shares));
        self.irredundant |= self.is_whole_problem();
        (self.state.covers, self.state.next) = (self.state.covers + 1, Move::Share { number: 0 });
        Ok(Outcome::Continue)
    }

    /// Gives the unknowns the values of the matcher with this number, counted modulo 2^32.
    pub(super) fn share(&mut self, env: &Env, number: u32) -> Limited<Outcome> {
        let Some(shares) = &mut self.covers[self.state.covers as usize - 1].shares else {
            return Ok(Outcome::Backtrack);
        };
        // A limit may have undone this step after the walks had moved on.
        if shares.found as u32 == number && !shares.advance(env)? {
            return Ok(Outcome::Backtrack);
        }
        self.push_choice(State { next: Move::Share { number: number.wrapping_add(1) }, ..self.state });
        let Some(shares) = &self.covers[self.state.covers as usize - 1].shares else {
            return Ok(Outcome::Backtrack);
        };
        for (position, &unknown) in shares.unknowns.iter().enumerate() {
            env.budget.spend(shares.atoms.len())?;
            let copies = shares
                .atoms
                .iter()
                .zip(&shares.walks)
                .map(|((atom, _), walk)| (*atom, &walk.values()[position]));
            let copies = copies.filter(|(_, copies)| !copies.is_zero());
            let mut parts: Vec<Arg> =
                copies.map(|(term, copies)| Arg { term, count: self.space.store.count(copies) }).collect();
            parts.extend(
                shares.atoms.last().filter(|_| shares.served[position]).map(|(atom, _)| Arg::once(*atom)),
            );
            let value = self.space.sum(env, env.signature.theory(shares.theory), &parts)?;
            self.cells.push(&mut self.state.work, unknown, value);
        }
        Ok(Outcome::Continue)
    }
}

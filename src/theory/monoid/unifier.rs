//! Settles what the atoms of a monoid's equations are, and then has a [`Cover`] walk their unifiers.

use smallvec::SmallVec;

use super::basis::{Basis, Summand};
use super::cover::Cover;
use super::cycle::break_cycle;
use super::shares;
use crate::budget::Limited;
use crate::term::TermId;
use crate::term::signature::Theory;
use crate::theory::branch::{Branch, Equation, Equations, Move, Outcome, Step};
use crate::theory::unifier::{Unifier, solving_theory};
use crate::theory::{Env, Workspace, collapse, linear};

/// How many deferred equations are looked through for sums of variables against ground sums.
const SHARING_WINDOW: usize = 64;
/// In matching, the pattern's atom with the fewest partners is chosen among so many.
const CANDIDATES_COMPARED: usize = 4;

#[derive(Default)]
pub(super) struct Monoid {
    /// The frames. Those that no branch uses keep their memory.
    covers: Vec<Cover>,
}

impl Unifier for Monoid {
    /// Equations that share unknowns go together, which gives fewer unifiers. One with a ground side goes alone.
    fn gather(
        &self,
        space: &Workspace,
        env: &Env,
        theory: &Theory,
        system: &mut Equations,
        others: &mut Equations,
    ) {
        let is_cycle =
            |(left, right): Equation| space.store.is_variable(left) || space.store.is_variable(right);
        if space.has_ground_side(system[0]) || is_cycle(system[0]) {
            return;
        }
        let unknowns = |(left, right): Equation| {
            let atoms = [left, right].into_iter().flat_map(|side| self.atoms(space, theory, side));
            atoms.filter(|&atom| space.store.is_variable(atom))
        };
        let mut shared: Vec<TermId> = unknowns(system[0]).collect();
        loop {
            shared.sort_unstable();
            let joins = |&equation: &Equation| {
                solving_theory(space, env, equation).is_some_and(|other| other.id == theory.id)
                    && !is_cycle(equation)
                    && unknowns(equation).any(|unknown| shared.binary_search(&unknown).is_ok())
            };
            let Some(position) = others.iter().position(joins) else { return };
            shared.extend(unknowns(others[position]));
            system.push(others.remove(position));
        }
    }

    fn solve(
        &mut self,
        branch: &mut Branch,
        env: &Env,
        theory: &Theory,
        system: &[Equation],
    ) -> Limited<Outcome> {
        let frame = branch.state.frames as usize;
        if self.covers.len() <= frame {
            self.covers.resize_with(frame + 1, Cover::default);
        }
        self.covers[frame].basis.read(&branch.space, theory, system);
        let summands = &self.covers[frame].basis.summands;
        let atoms = summands.iter().map(|summand| (summand.equation as usize, summand.atom));
        if let Some(outcome) = collapse::decide(branch, env, theory, system, atoms)? {
            return Ok(outcome);
        }
        if let &[equation] = system {
            if let Some(outcome) = break_cycle(branch, env, theory, equation)? {
                return Ok(outcome);
            }
            if let Some(outcome) = self.match_atom(summands, branch, env, theory, equation)? {
                return Ok(outcome);
            }
            if shares::is_sharing(&branch.space, summands) && shares::has_many_ways(theory, summands, true) {
                let cover = &mut self.covers[frame];
                let rows = read_sharing_system(&mut cover.basis, branch, env, theory, equation);
                if rows > 1 || shares::has_many_ways(theory, &cover.basis.summands, false) {
                    return cover.begin_sharing(branch, env, theory);
                }
            }
        }
        self.covers[frame].begin(branch, env, theory)
    }

    fn resume(&mut self, branch: &mut Branch, env: &Env, theory: &Theory, step: Step) -> Limited<Outcome> {
        self.covers[branch.state.frames as usize - 1].resume(branch, env, theory, step)
    }

    fn atoms(&self, space: &Workspace, theory: &Theory, term: TermId) -> SmallVec<[TermId; 8]> {
        let summands = linear::summands(space, theory, term);
        summands.iter().map(|summand| linear::split_monomial(space, theory, summand.term).1).collect()
    }

    fn replace_atom(
        &self,
        space: &mut Workspace,
        env: &Env,
        theory: &Theory,
        term: TermId,
        (atom, by): (TermId, TermId),
    ) -> Limited<TermId> {
        linear::replace_atom(space, env, theory, term, atom, by)
    }
}

impl Monoid {
    /// Against a ground side, an atom of the pattern equals one of the subject's. Branching on that first
    /// gives values to its variables before the rest of the subject is shared out.
    fn match_atom(
        &self,
        summands: &[Summand],
        branch: &mut Branch,
        env: &Env,
        theory: &Theory,
        equation: Equation,
    ) -> Limited<Option<Outcome>> {
        let space = &branch.space;
        let is_open = |summand: &&Summand| !space.store.is_ground(summand.atom);
        let Some(pattern_side) =
            summands.iter().find(is_open).map(|summand| summand.coefficient.is_negative())
        else {
            return Ok(None);
        };
        let subject = || summands.iter().filter(|summand| summand.coefficient.is_negative() != pattern_side);
        if subject().any(|summand| is_open(&summand)) {
            return Ok(None);
        }
        let has_unknowns = summands.iter().any(|summand| summand.is_unknown);
        if !has_unknowns && 2 * subject().count() > summands.len() {
            return Ok(Some(Outcome::Backtrack));
        }
        let mut fewest: Option<(TermId, SmallVec<[TermId; 8]>)> = None;
        for own in
            summands.iter().filter(is_open).filter(|summand| !summand.is_unknown).take(CANDIDATES_COMPARED)
        {
            env.budget.spend(summands.len())?;
            let fits = |other: &&Summand| {
                other.word == own.word
                    && other.coefficient.abs() >= own.coefficient.abs()
                    && !space.clash(own.atom, other.atom)
            };
            let partners: SmallVec<_> = subject().filter(fits).map(|other| other.atom).collect();
            fewest = fewest.filter(|(_, known)| known.len() <= partners.len()).or(Some((own.atom, partners)));
        }
        let Some((atom, partners)) = fewest else { return Ok(None) };
        branch.defer(equation.0, equation.1);
        let Some((&by, others)) = partners.split_first() else { return Ok(Some(Outcome::Backtrack)) };
        for &by in others.iter().rev() {
            branch.push_choice(branch.state.then(Move::Replace { theory: theory.id, atom, by }));
        }
        collapse::replace(self, branch, env, theory, (atom, by)).map(Some)
    }
}

/// Reads `first` together with the nearby equations of its kind, which narrow each other down.
fn read_sharing_system(
    basis: &mut Basis,
    branch: &mut Branch,
    env: &Env,
    theory: &Theory,
    first: Equation,
) -> usize {
    let (mut system, mut others, space) = (vec![first], Vec::new(), &branch.space);
    for _ in 1..SHARING_WINDOW {
        let Some(equation) = branch.cells.pop(&mut branch.state.deferred) else { break };
        basis.read(space, theory, &[equation]);
        let is_current = basis.summands.iter().all(|summand| space.is_unbound(summand.atom));
        let is_alike = solving_theory(space, env, equation).is_some_and(|other| other.id == theory.id);
        let joins = is_current && is_alike && shares::is_sharing(space, &basis.summands);
        if joins { &mut system } else { &mut others }.push(equation);
    }
    basis.read(space, theory, &system);
    others.into_iter().rev().for_each(|(left, right)| branch.defer(left, right));
    system.len()
}

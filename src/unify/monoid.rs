//! Picks equations of one monoid theory, and settles what their atoms are before the theory solves them.

use smallvec::SmallVec;

use super::cover::Cover;
use super::search::{Move, Outcome, Search, State};
use crate::budget::Limited;
use crate::term::signature::{Composition, Theory, TheoryId};
use crate::term::{Class, Count, TermId};
use crate::theory::monoid::{Summand, shares};
use crate::theory::{Assumption, Env, Workspace};

/// How many of the newest deferred equations are considered together.
const WINDOW: usize = 16;
/// How many are looked through for sums of variables against ground sums.
const SHARING_WINDOW: usize = 64;
/// In matching, the pattern's atom with the fewest partners is chosen among so many.
const CANDIDATES_COMPARED: usize = 4;

type Equation = (TermId, TermId);
type Equations = SmallVec<[Equation; 4]>;

/// The theory that solves a deferred equation. A side that can collapse goes first, since the other may
/// then be just an atom of it.
fn solving_theory<'a>(space: &Workspace, env: &Env<'a>, (left, right): Equation) -> Option<&'a Theory> {
    let can_collapse =
        |side| space.store.head(side).class() == Class::Collapsing && !space.store.is_ground(side);
    let side = if can_collapse(right) && !can_collapse(left) || space.store.is_variable(left) {
        right
    } else {
        left
    };
    let theory = env.signature.theory_of(space.store.head(side))?;
    (theory.laws.associative && !theory.laws.cancels).then_some(theory)
}

fn has_ground_side(space: &Workspace, (left, right): Equation) -> bool {
    space.store.is_ground(left) || space.store.is_ground(right)
}

impl Search {
    pub(super) fn solve_monoid(&mut self, env: &Env) -> Limited<Outcome> {
        let mut window = Equations::new();
        for _ in 0..if self.is_collapse_next() { 1 } else { WINDOW } {
            let Some(stale) = self.cells.pop(&mut self.state.deferred) else { break };
            let equation = (self.space.resolve(env, stale.0)?, self.space.resolve(env, stale.1)?);
            let same_top = |old, new| self.space.store.head(old) == self.space.store.head(new);
            let still_hard = equation == stale
                || (equation.0 != equation.1
                    && same_top(stale.0, equation.0)
                    && same_top(stale.1, equation.1)
                    && same_top(equation.0, equation.1));
            if still_hard { window.push(equation) } else { self.equate(equation.0, equation.1) }
        }
        let system =
            if self.state.work.is_empty() { self.pick_system(env, &mut window) } else { Equations::new() };
        window.iter().rev().for_each(|&(left, right)| self.defer(left, right));
        let Some(&first) = system.first() else { return Ok(Outcome::Continue) };
        let Some(theory) = solving_theory(&self.space, env, first) else { return Ok(Outcome::Backtrack) };

        let is_matching = has_ground_side(&self.space, first);
        if !self.state.constraints.is_empty()
            && !is_matching
            && !self.space.store.is_variable(first.0)
            && let Some(outcome) = self.prepare_for_monoid(env, theory, &system)?
        {
            return Ok(outcome);
        }

        let index = self.state.covers as usize;
        if self.covers.len() == index {
            self.covers.push(Cover::default());
        }
        self.covers[index].elements.read(&self.space, theory, &system);
        if let Some((equation, atom)) = self.undecided_atom(env, theory)? {
            return Ok(self.decide_collapse(theory, &system, equation, atom));
        }
        if system.len() == 1 {
            if let Some(outcome) = self.break_cycle(env, theory, first)? {
                return Ok(outcome);
            }
            if let Some(outcome) = self.match_atom(env, theory, first)? {
                return Ok(outcome);
            }
            if shares::is_sharing(&self.space, self.summands())
                && shares::has_many_ways(theory, self.summands(), true)
            {
                let rows = self.read_sharing_system(env, theory, first);
                if rows > 1 || shares::has_many_ways(theory, self.summands(), false) {
                    return self.begin_sharing(env, theory);
                }
            }
        }
        self.begin_cover(env, theory)
    }

    /// Reads `first` together with the nearby equations of its kind, which narrow each other down.
    fn read_sharing_system(&mut self, env: &Env, theory: &Theory, first: Equation) -> usize {
        let elements = &mut self.covers[self.state.covers as usize].elements;
        let (mut system, mut others) = (vec![first], Vec::new());
        for _ in 1..SHARING_WINDOW {
            let Some(equation) = self.cells.pop(&mut self.state.deferred) else { break };
            elements.read(&self.space, theory, &[equation]);
            let is_current =
                elements.summands.iter().all(|summand| self.space.follow(summand.atom) == summand.atom);
            let is_alike =
                solving_theory(&self.space, env, equation).is_some_and(|other| other.id == theory.id);
            let joins = is_current && is_alike && shares::is_sharing(&self.space, &elements.summands);
            if joins { &mut system } else { &mut others }.push(equation);
        }
        elements.read(&self.space, theory, &system);
        others.into_iter().rev().for_each(|(left, right)| self.defer(left, right));
        system.len()
    }

    /// A collapse is carried out before anything else. If another equation bound its variable first, the
    /// collapse could turn back into the equation that called for it.
    fn is_collapse_next(&self) -> bool {
        let newest = self.cells.pop(&mut { self.state.deferred });
        newest.is_some_and(|(left, _)| {
            self.space.store.is_variable(left) && self.space.assumption(left) != Assumption::None
        })
    }

    /// Takes from `window` the equations to solve at once. One with a ground side goes alone and first, as it
    /// gives its variables ground values. Others that share unknowns go together, which gives fewer unifiers.
    fn pick_system(&self, env: &Env, window: &mut Equations) -> Equations {
        let space = &self.space;
        let is_cycle =
            |(left, right): Equation| space.store.is_variable(left) || space.store.is_variable(right);
        // Among those, one that leaves no choice goes first, and sharing a sum out among variables comes last.
        let urgency = |&(left, right): &Equation| {
            let pattern = if space.store.is_ground(left) { right } else { left };
            let open = || space.store.args(pattern).iter().filter(|arg| !space.store.is_ground(arg.term));
            let has_atoms = open().any(|arg| {
                !space.store.is_variable(arg.term)
                    && env.signature.owner(space.store.head(arg.term))
                        != env.signature.owner(space.store.head(pattern))
            });
            has_ground_side(space, (left, right)).then(|| (open().nth(1).is_none(), has_atoms))
        };
        let most_urgent = if window.len() == 1 {
            None
        } else {
            (0..window.len()).rev().max_by_key(|&at| urgency(&window[at]))
        };
        let first = window.remove(most_urgent.unwrap_or(0));
        let mut system = Equations::from_slice(&[first]);
        let alone = window.is_empty() || has_ground_side(space, first) || is_cycle(first);
        let Some(theory) = solving_theory(space, env, first).filter(|_| !alone) else { return system };
        let unknowns = |(left, right): Equation| {
            let monomials = space.summands(theory, left).into_iter().chain(space.summands(theory, right));
            monomials
                .map(|summand| space.split_monomial(theory, summand.term).1)
                .filter(|&atom| space.store.is_variable(atom))
        };
        let mut shared: Vec<TermId> = unknowns(first).collect();
        loop {
            shared.sort_unstable();
            let joins = |&equation: &Equation| {
                solving_theory(space, env, equation).is_some_and(|other| other.id == theory.id)
                    && !is_cycle(equation)
                    && unknowns(equation).any(|unknown| shared.binary_search(&unknown).is_ok())
            };
            let Some(position) = window.iter().position(joins) else { return system };
            shared.extend(unknowns(window[position]));
            system.push(window.remove(position));
        }
    }

    fn summands(&self) -> &[Summand] {
        &self.covers[self.state.covers as usize].elements.summands
    }

    /// An atom that might collapse to a term of this very theory, with its equation.
    fn undecided_atom(&mut self, env: &Env, theory: &Theory) -> Limited<Option<(usize, TermId)>> {
        let can_collapse = |atom| !self.space.is_rigid(atom) && !self.space.store.is_variable(atom);
        if !self.summands().iter().any(|summand| can_collapse(summand.atom)) {
            return Ok(None);
        }
        let candidates = self.summands().iter().filter(|summand| can_collapse(summand.atom));
        let mut candidates: Vec<_> =
            candidates.map(|summand| (summand.equation as usize, summand.atom)).collect();
        let mut marks = self.state.foreign;
        while let Some((atom, marked)) = self.cells.pop_tagged(&mut marks) {
            if marked == theory.id {
                let atom = self.space.resolve(env, atom)?;
                candidates.retain(|candidate| candidate.1 != atom);
            }
        }
        Ok(candidates.first().copied())
    }

    /// Either the atom's value is foreign to the theory, or it is a variable's that the theory heads.
    fn decide_collapse(
        &mut self,
        theory: &Theory,
        system: &[Equation],
        holding: usize,
        atom: TermId,
    ) -> Outcome {
        for position in (0..system.len()).filter(|&position| position != holding).chain([holding]) {
            self.defer(system[position].0, system[position].1);
        }
        let by = self.space.new_variable_assuming(Assumption::Of(theory.id));
        self.push_choice(State { next: Move::Replace { theory: theory.id, atom, by }, ..self.state });
        self.cells.push_tagged(&mut self.state.foreign, atom, theory.id);
        Outcome::Continue
    }

    pub(super) fn replace(
        &mut self,
        env: &Env,
        theory: TheoryId,
        atom: TermId,
        by: TermId,
    ) -> Limited<Outcome> {
        let theory = env.signature.theory(theory);
        let Some((left, right)) = self.cells.pop(&mut self.state.deferred) else {
            return Ok(Outcome::Backtrack);
        };
        let left = self.space.replace_atom(env, theory, left, atom, by)?;
        let right = self.space.replace_atom(env, theory, right, atom, by)?;
        if self.space.store.is_variable(by) {
            self.defer(left, right);
            self.defer(by, atom);
        } else {
            self.equate(left, right);
            self.equate(atom, by);
        }
        Ok(Outcome::Continue)
    }

    /// `X = sum`, with `X` inside an atom of the sum. Nothing vanishes in a monoid, so the sum must collapse to
    /// that atom, and the atom to `X`. Solving it as it stands would loop on `X = X*Y + Z`.
    fn break_cycle(
        &mut self,
        env: &Env,
        theory: &Theory,
        (left, right): Equation,
    ) -> Limited<Option<Outcome>> {
        let (variable, sum) = if self.space.store.is_variable(left) { (left, right) } else { (right, left) };
        if !self.space.is_unknown(variable, theory.id) {
            return Ok(None);
        }
        for summand in self.space.summands(theory, sum) {
            let atom = self.space.split_monomial(theory, summand.term).1;
            if atom == variable || !self.space.occurs(variable, atom, env.budget)? {
                continue;
            }
            if self.space.is_rigid(atom) {
                return Ok(Some(Outcome::Backtrack));
            }
            if self.is_only_under_involution(env, theory, variable, atom)? {
                // In `X = i(i(X)*Y)` it is `i(X)` that equals the atom.
                let inner = self.space.new_variable();
                let [value, image] =
                    [inner, atom].map(|term| self.space.image(env, theory, 0, Count::ONE, term));
                self.space.bind(variable, value?);
                self.equate(sum, image?);
                self.equate(inner, atom);
            } else {
                self.equate(sum, atom);
                self.equate(variable, atom);
            }
            return Ok(Some(Outcome::Continue));
        }
        Ok(None)
    }

    fn is_only_under_involution(
        &self,
        env: &Env,
        theory: &Theory,
        variable: TermId,
        atom: TermId,
    ) -> Limited<bool> {
        let store = &self.space.store;
        if theory.composition != Composition::Involution {
            return Ok(false);
        }
        let mut parents = store.subterms([atom], |term| !store.is_ground(term), env.budget)?;
        parents.retain(|&term| store.args(term).iter().any(|arg| arg.term == variable));
        Ok(parents.iter().all(|&parent| store.head(parent) == theory.homs[0]))
    }

    /// Against a ground side, an atom of the pattern equals one of the subject's. Branching on that first
    /// gives values to its variables before the rest of the subject is shared out.
    fn match_atom(&mut self, env: &Env, theory: &Theory, equation: Equation) -> Limited<Option<Outcome>> {
        let (space, summands) = (&self.space, self.summands());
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
        self.defer(equation.0, equation.1);
        let Some((&by, others)) = partners.split_first() else { return Ok(Some(Outcome::Backtrack)) };
        for &by in others.iter().rev() {
            self.push_choice(State { next: Move::Replace { theory: theory.id, atom, by }, ..self.state });
        }
        self.replace(env, theory.id, atom, by).map(Some)
    }
}

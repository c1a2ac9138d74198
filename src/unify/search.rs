//! The backtracking loop, and its steps for variables, free symbols and commutative symbols.
//!
//! The whole state is a few numbers: heads of persistent lists and marks in stacks. A choice point is a copy
//! of it, and a step that a limit interrupts is undone the same way, so the search can always go on.

use super::cover::Cover;
use crate::budget::Limited;
use crate::hash::HashSet;
use crate::term::signature::TheoryId;
use crate::term::{Class, Holds, TermId};
use crate::theory::{Assumption, Checkpoint, Env, Workspace};

/// Up to so many decompositions on a branch, repeated ones are not looked for.
const FEW_DECOMPOSITIONS: u32 = 64;

/// A list of pairs whose cells are shared between states. Zero is the empty list.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct List(u32);

impl List {
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }
}

#[derive(Default)]
pub(super) struct Cells(Vec<(u32, u32, List)>);

impl Cells {
    #[inline]
    pub fn push(&mut self, list: &mut List, left: TermId, right: TermId) {
        self.0.push((left.0, right.0, *list));
        *list = List(self.0.len() as u32);
    }

    #[inline]
    pub fn pop(&self, list: &mut List) -> Option<(TermId, TermId)> {
        let &(left, right, rest) = self.0.get((list.0 as usize).checked_sub(1)?)?;
        *list = rest;
        Some((TermId(left), TermId(right)))
    }

    pub fn push_tagged(&mut self, list: &mut List, term: TermId, theory: TheoryId) {
        self.push(list, term, TermId(theory.0));
    }

    pub fn pop_tagged(&self, list: &mut List) -> Option<(TermId, TheoryId)> {
        self.pop(list).map(|(term, theory)| (term, TheoryId(theory.0)))
    }
}

/// What a branch does first, once its simple equations are solved.
#[derive(Clone, Copy, Default)]
pub(super) enum Move {
    #[default]
    None,
    /// Covers the atoms of the newest [`Cover`] from `position` on, trying elements from number `from` on.
    Cover { position: u32, from: u32 },
    /// Chooses among its elements without atoms from number `from` on, taking that one if `take`.
    Subset { from: u32, take: bool },
    /// Takes the matcher with this number from the newest cover's walks.
    Share { number: u32 },
    /// Makes `atom` equal to `by`, and puts `by` in its place in the newest deferred equation.
    Replace { theory: TheoryId, atom: TermId, by: TermId },
    /// Makes two atoms of the constraints equal.
    Merge { a: TermId, b: TermId },
    /// Binds a variable to a new one, about which something is assumed.
    Assume { variable: TermId, by: TermId },
    /// Takes `atom` to be distinct from the theory's other atoms, and greater.
    Outermost { theory: TheoryId, atom: TermId },
}

#[derive(Clone, Copy, Default)]
pub(super) struct State {
    /// Equations not yet looked at.
    pub work: List,
    /// Equations between commutative terms that may hold either way round.
    pub swaps: List,
    /// Equations that need a monoid theory, or that await purification.
    pub deferred: List,
    /// Terms of cancelling theories that must be zero, each with its theory.
    pub constraints: List,
    /// Pairs of atoms whose being equal is another branch's case.
    pub apart: List,
    /// Atoms whose values are taken to be headed by the given monoid theory.
    pub native: List,
    /// Atoms whose values are taken not to be headed by the given theory.
    pub foreign: List,
    /// Atoms whose being outermost in the given theory is another branch's case.
    pub asleep: List,
    pub next: Move,
    /// How many covers this branch has begun, and how many elements the newest has chosen.
    pub covers: u32,
    pub chosen: u32,
    pub decompositions: u32,
    /// Whether equations may still hold a cancelling symbol above a variable.
    pub impure: bool,
    /// Whether any choice leads here.
    pub has_branched: bool,
}

#[derive(Clone, Copy, Default)]
struct Snapshot {
    state: State,
    space: Checkpoint,
    cells: u32,
    decomposed: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Outcome {
    Continue,
    /// This branch has no solution, or has been replaced by choice points.
    Backtrack,
    Solved,
}

#[derive(Default)]
pub(crate) struct Search {
    pub space: Workspace,
    pub cells: Cells,
    pub state: State,
    /// Those beyond `state.covers` are spare, and keep their memory for reuse.
    pub covers: Vec<Cover>,
    /// Whether the degree bound may have cut off solutions.
    pub incomplete: bool,
    /// Whether the solutions are known to be pairwise incomparable.
    pub irredundant: bool,
    /// Whether the caller asks only for the values of variables.
    pub only_variables_are_read: bool,
    /// Whether a solution has been found since the start.
    pub has_solution: bool,
    /// Steps completed, for telling whether a call got anywhere.
    pub progress: u64,
    choices: Vec<Snapshot>,
    first: Snapshot,
    decomposed: Vec<(TermId, TermId)>,
    is_decomposed: HashSet<(TermId, TermId)>,
}

impl Search {
    /// Forgets the problem and its terms.
    pub fn clear(&mut self) {
        self.restore(Snapshot::default());
        self.choices.clear();
    }

    /// Begins a problem on the workspace's present terms.
    pub fn start(&mut self, equations: &[(TermId, TermId)]) {
        self.restore(Snapshot { space: self.space.checkpoint(), ..Snapshot::default() });
        for &(left, right) in equations.iter().rev() {
            self.state.impure |=
                (self.space.store.holds(left) | self.space.store.holds(right)).any(Holds::OPEN_CANCELLING);
            self.equate(left, right);
        }
        (self.incomplete, self.irredundant) = (false, false);
        self.first = self.snapshot();
        self.restart();
    }

    /// Goes back to before the first solution.
    pub fn restart(&mut self) {
        self.choices.clear();
        self.choices.push(self.first);
        self.has_solution = false;
    }

    /// The workspace as it was before the first step.
    pub fn base(&self) -> Checkpoint {
        self.first.space
    }

    /// Whether no other solution can follow.
    pub fn is_exhausted(&self) -> bool {
        self.choices.is_empty()
    }

    #[inline]
    fn snapshot(&self) -> Snapshot {
        let (cells, decomposed) = (self.cells.0.len() as u32, self.decomposed.len() as u32);
        Snapshot { state: self.state, space: self.space.checkpoint(), cells, decomposed }
    }

    #[inline]
    fn restore(&mut self, snapshot: Snapshot) {
        self.state = snapshot.state;
        self.space.restore(snapshot.space);
        self.cells.0.truncate(snapshot.cells as usize);
        while self.decomposed.len() > snapshot.decomposed as usize
            && let Some(pair) = self.decomposed.pop()
        {
            self.is_decomposed.remove(&pair);
        }
    }

    /// Leaves `state` to be explored after everything that is pushed later.
    #[inline]
    pub fn push_choice(&mut self, state: State) {
        self.state.has_branched = true;
        self.choices.push(Snapshot { state: State { has_branched: true, ..state }, ..self.snapshot() });
    }

    #[inline]
    pub fn equate(&mut self, left: TermId, right: TermId) {
        self.cells.push(&mut self.state.work, left, right);
    }

    #[inline]
    pub fn defer(&mut self, left: TermId, right: TermId) {
        self.cells.push(&mut self.state.deferred, left, right);
    }

    /// Moves to the next solution, which the workspace's bindings then hold. After a limit, calling it again
    /// neither loses nor repeats a solution.
    pub fn advance(&mut self, env: &Env) -> Limited<bool> {
        while let Some(mut before) = self.choices.pop() {
            self.restore(before);
            loop {
                let choices = self.choices.len();
                let outcome = self.step(env).inspect_err(|_| {
                    self.choices.truncate(choices);
                    self.choices.push(before);
                })?;
                self.progress += 1;
                match outcome {
                    Outcome::Continue => before = self.snapshot(),
                    Outcome::Backtrack => break,
                    Outcome::Solved => {
                        self.has_solution = true;
                        return Ok(true);
                    }
                }
            }
        }
        Ok(false)
    }

    #[inline]
    fn step(&mut self, env: &Env) -> Limited<Outcome> {
        env.budget.spend(2)?;
        self.space
            .store
            .check(self.choices.len() * size_of::<Snapshot>() + 16 * self.cells.0.len(), env.budget)?;
        while let Some((left, right)) = self.cells.pop(&mut self.state.work) {
            if !self.simplify(env, left, right)? {
                return Ok(Outcome::Backtrack);
            }
        }
        match std::mem::take(&mut self.state.next) {
            Move::Cover { position, from } => self.cover_atoms(env, position, from),
            Move::Subset { from, take } => self.choose_subset(env, from, take),
            Move::Share { number } => self.share(env, number),
            Move::Replace { theory, atom, by } => self.replace(env, theory, atom, by),
            Move::Merge { a, b } => self.merge(env, a, b),
            Move::Assume { variable, by } => Ok(self.assume(variable, by)),
            Move::Outermost { theory, atom } => self.take_outermost(env, theory, atom),
            Move::None if !self.state.swaps.is_empty() => Ok(self.swap()),
            Move::None if self.state.deferred.is_empty() => self.eliminate(env),
            Move::None if self.state.impure => self.purify(env),
            Move::None => self.solve_monoid(env),
        }
    }

    /// Whether nothing but the step at hand stands between this branch and a solution.
    #[inline]
    pub fn is_last_step(&self) -> bool {
        let State { work, swaps, deferred, constraints, apart, .. } = self.state;
        work.0 | swaps.0 | deferred.0 | constraints.0 | apart.0 == 0
    }

    /// Whether the system at hand is all that the problem asks a theory.
    #[inline]
    pub fn is_whole_problem(&self) -> bool {
        self.is_last_step() && self.state.covers == 0 && !self.state.has_branched
    }

    /// Takes the step on one equation that needs no choice, or sets the equation aside. False is a clash.
    #[inline]
    fn simplify(&mut self, env: &Env, left: TermId, right: TermId) -> Limited<bool> {
        env.budget.tick()?;
        let (left, right) = (self.space.follow(left), self.space.follow(right));
        let store = &self.space.store;
        if left == right {
            return Ok(true);
        }
        if store.is_variable(left) || store.is_variable(right) {
            return self.bind(env, left, right);
        }
        let head = store.head(left);
        if store.is_ground(left) && store.is_ground(right) {
            return Ok(false);
        }
        if head != store.head(right) && self.space.is_rigid(left) && self.space.is_rigid(right) {
            return Ok(false);
        }
        if head != store.head(right) || !matches!(head.class(), Class::Free | Class::Comm) {
            self.defer(left, right);
        } else if !self.is_first_decomposition(left, right) {
            return Ok(true);
        } else if head.class() == Class::Comm {
            return Ok(self.decompose_commutative(left, right, false));
        } else {
            let store = &self.space.store;
            for (x, y) in store.args(left).iter().zip(store.args(right)).rev() {
                self.cells.push(&mut self.state.work, x.term, y.term);
            }
        }
        Ok(true)
    }

    /// Shared terms can be exponential as trees, so a branch decomposes each pair once.
    #[inline]
    fn is_first_decomposition(&mut self, left: TermId, right: TermId) -> bool {
        if self.state.decompositions < FEW_DECOMPOSITIONS {
            self.state.decompositions += 1;
            return true;
        }
        let first = self.is_decomposed.insert((left, right));
        self.decomposed.extend(first.then_some((left, right)));
        first
    }

    /// One side is a variable.
    #[inline]
    fn bind(&mut self, env: &Env, left: TermId, right: TermId) -> Limited<bool> {
        let space = &self.space;
        // Bind the variable about which less is assumed, or else the newer one.
        let freedom = |variable| match space.assumption(variable) {
            Assumption::None => 2,
            Assumption::NotOf(_) => 1,
            Assumption::Of(_) => 0,
        };
        let priority = |term| space.store.is_variable(term).then(|| (freedom(term), term));
        let (variable, value) = if priority(left) > priority(right) { (left, right) } else { (right, left) };
        let assumption = space.assumption(variable);
        if assumption != Assumption::None {
            if space.store.is_variable(value) {
                if matches!(space.assumption(value), Assumption::Of(theory) if !assumption.allows(Some(theory)))
                {
                    return Ok(false);
                }
            } else if !assumption.allows(env.signature.owner(space.store.head(value))) {
                let may_collapse = !space.is_rigid(value);
                self.defer(variable, value);
                return Ok(may_collapse);
            }
        }
        if !self.space.occurs(variable, value, env.budget)? {
            self.space.bind(variable, value);
            return Ok(true);
        }
        self.defer(variable, value);
        Ok(self.state.impure || !self.space.store.head(value).is_rigid())
    }

    fn swap(&mut self) -> Outcome {
        let pair = self.cells.pop(&mut self.state.swaps);
        let possible = pair.is_some_and(|(left, right)| self.decompose_commutative(left, right, true));
        if possible { Outcome::Continue } else { Outcome::Backtrack }
    }

    /// If both ways round are possible, it branches or leaves the equation for later.
    fn decompose_commutative(&mut self, left: TermId, right: TermId, branch: bool) -> bool {
        let space = &self.space;
        let [[a, b], [c, d]] =
            [left, right].map(|side| [0, 1].map(|at| space.follow(space.store.args(side)[at].term)));
        let viable = |[(s, t), (u, v)]: [(TermId, TermId); 2]| !space.clash(s, t) && !space.clash(u, v);
        let (straight, crossed) = ([(b, d), (a, c)], [(b, c), (a, d)]);
        // With an argument on both sides, or twice on one, one way round is an instance of the other.
        let only = if a == c || b == d || a == b || c == d {
            straight
        } else if a == d || b == c || !viable(straight) {
            crossed
        } else if !viable(crossed) {
            straight
        } else if !branch {
            self.cells.push(&mut self.state.swaps, left, right);
            return true;
        } else {
            let mut other = self.state;
            crossed.into_iter().for_each(|(s, t)| self.cells.push(&mut other.work, s, t));
            self.push_choice(other);
            straight
        };
        only.into_iter().for_each(|(s, t)| self.equate(s, t));
        true
    }
}

//! One branch of the search for unifiers, with the choice points that lead away from it.
//!
//! The whole state is a few numbers: heads of persistent lists and marks in stacks. A choice point is a copy
//! of it, and a step that a limit interrupts is undone the same way, so the search can always go on.

use smallvec::SmallVec;

use super::{Checkpoint, Workspace};
use crate::budget::{Budget, Limited};
use crate::hash::HashSet;
use crate::term::signature::TheoryId;
use crate::term::{Holds, SortId, TermId};

/// Up to so many decompositions on a branch, repeated ones are not looked for.
const FEW_DECOMPOSITIONS: u32 = 64;

pub(crate) type Equation = (TermId, TermId);
pub(crate) type Equations = SmallVec<[Equation; 4]>;

/// A list of pairs whose cells are shared between states. Zero is the empty list.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct List(u32);

impl List {
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }
}

#[derive(Default)]
pub(crate) struct Cells(Vec<(TermId, u32, List)>);

impl Cells {
    #[inline]
    fn link(&mut self, list: &mut List, term: TermId, word: u32) {
        self.0.push((term, word, *list));
        *list = List(self.0.len() as u32);
    }

    #[inline]
    fn unlink(&self, list: &mut List) -> Option<(TermId, u32)> {
        let &(term, word, rest) = self.0.get((list.0 as usize).checked_sub(1)?)?;
        *list = rest;
        Some((term, word))
    }

    #[inline]
    pub fn push(&mut self, list: &mut List, left: TermId, right: TermId) {
        self.link(list, left, right.0);
    }

    #[inline]
    pub fn pop(&self, list: &mut List) -> Option<Equation> {
        self.unlink(list).map(|(left, right)| (left, TermId(right)))
    }

    pub fn push_tagged(&mut self, list: &mut List, term: TermId, theory: TheoryId) {
        self.link(list, term, theory.0);
    }

    pub fn pop_tagged(&self, list: &mut List) -> Option<(TermId, TheoryId)> {
        self.unlink(list).map(|(term, theory)| (term, TheoryId(theory)))
    }

    pub fn push_sorted(&mut self, list: &mut List, term: TermId, sort: SortId) {
        self.link(list, term, sort.index() as u32);
    }

    pub fn pop_sorted(&self, list: &mut List) -> Option<(TermId, SortId)> {
        self.unlink(list).map(|(term, sort)| (term, SortId::from_index(sort as usize)))
    }
}

/// Where a theory's unifier goes on. The numbers mean what it likes.
#[derive(Clone, Copy, Default)]
pub(crate) struct Step {
    pub stage: u32,
    pub first: u32,
    pub second: u32,
}

/// What a branch does first, once its simple equations are solved.
#[derive(Clone, Copy, Default)]
pub(crate) enum Move {
    #[default]
    None,
    /// Goes on with the newest frame, which is this theory's.
    Resume { theory: TheoryId, step: Step },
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
pub(crate) struct State {
    /// Equations not yet looked at.
    pub work: List,
    /// Equations with one head on both sides, on which their theory makes a small choice before any larger one.
    pub postponed: List,
    /// Equations that need a theory's unifier, or that await purification.
    pub deferred: List,
    /// Terms of cancelling theories that must be zero, each with its theory.
    pub constraints: List,
    /// Pairs of atoms whose being equal is another branch's case.
    pub apart: List,
    /// Atoms whose values are taken to be headed by the given theory.
    pub native: List,
    /// Atoms whose values are taken not to be headed by the given theory.
    pub foreign: List,
    /// Atoms whose being outermost in the given theory is another branch's case.
    pub not_outermost: List,
    /// Terms that must have a sort.
    pub memberships: List,
    /// How many of the workspace's bindings have had their sorts seen to.
    pub sorted_bindings: u32,
    pub next: Move,
    /// How many frames the unifiers have begun on this branch, and how far the newest has got.
    pub frames: u32,
    pub frame_depth: u32,
    pub decompositions: u32,
    /// Whether equations may still hold a cancelling symbol above a variable.
    pub impure: bool,
    /// Whether any choice leads here.
    pub has_branched: bool,
}

impl State {
    /// This state, with another first move.
    #[inline]
    pub fn then(self, next: Move) -> State {
        State { next, ..self }
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Snapshot {
    state: State,
    pub space: Checkpoint,
    cells: u32,
    decomposed: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Outcome {
    Continue,
    /// This branch has no solution, or has been replaced by choice points.
    Backtrack,
    Solved,
}

#[derive(Default)]
pub(crate) struct Branch {
    pub space: Workspace,
    pub cells: Cells,
    pub state: State,
    /// The newest is explored next.
    pub choices: Vec<Snapshot>,
    /// Whether a bound may have cut off solutions.
    pub incomplete: bool,
    /// Whether the solutions are known to be pairwise incomparable.
    pub irredundant: bool,
    /// Whether the caller asks only for the values of variables.
    pub only_variables_are_read: bool,
    /// Whether the current solution binds no variable of a value, so that following a binding is enough.
    pub has_final_values: bool,
    /// Whether a solution has been found since the start.
    pub has_solution: bool,
    /// Whether a variable of the problem has a sort.
    pub is_sorted: bool,
    decomposed: Vec<(TermId, u64)>,
    is_decomposed: HashSet<(TermId, u64)>,
}

impl Branch {
    /// Begins a problem on the workspace's present terms.
    pub fn start(&mut self, equations: &[Equation]) {
        self.restore(Snapshot { space: self.space.checkpoint(), ..Snapshot::default() });
        let mut holds = Holds::default();
        for &(left, right) in equations.iter().rev() {
            holds = holds | self.space.store.holds(left) | self.space.store.holds(right);
            self.equate(left, right);
        }
        self.state.impure = holds.any(Holds::OPEN_CANCELLING);
        self.state.sorted_bindings = self.space.binding_count();
        (self.incomplete, self.irredundant, self.is_sorted) = (false, false, holds.any(Holds::SORTED));
    }

    #[inline]
    pub fn snapshot(&self) -> Snapshot {
        let (cells, decomposed) = (self.cells.0.len() as u32, self.decomposed.len() as u32);
        Snapshot { state: self.state, space: self.space.checkpoint(), cells, decomposed }
    }

    #[inline]
    pub fn restore(&mut self, snapshot: Snapshot) {
        self.state = snapshot.state;
        self.space.restore(snapshot.space);
        self.cells.0.truncate(snapshot.cells as usize);
        while self.decomposed.len() > snapshot.decomposed as usize
            && let Some(pair) = self.decomposed.pop()
        {
            self.is_decomposed.remove(&pair);
        }
    }

    #[inline]
    pub fn check_memory(&self, budget: &Budget) -> Limited<()> {
        self.space.store.check(self.choices.len() * size_of::<Snapshot>() + 16 * self.cells.0.len(), budget)
    }

    /// Leaves `state` to be explored after everything that is pushed later.
    #[inline]
    pub fn push_choice(&mut self, state: State) {
        self.state.has_branched = true;
        self.choices.push(Snapshot { state: State { has_branched: true, ..state }, ..self.snapshot() });
    }

    /// Leaves a choice in which these equations hold too.
    pub fn push_alternative(&mut self, equations: impl IntoIterator<Item = Equation>) {
        let mut other = self.state;
        equations.into_iter().for_each(|(left, right)| self.cells.push(&mut other.work, left, right));
        self.push_choice(other);
    }

    #[inline]
    pub fn equate(&mut self, left: TermId, right: TermId) {
        self.cells.push(&mut self.state.work, left, right);
    }

    #[inline]
    pub fn defer(&mut self, left: TermId, right: TermId) {
        self.cells.push(&mut self.state.deferred, left, right);
    }

    /// Whether nothing but the step at hand, and the sorts, stand between this branch and a solution.
    #[inline]
    pub fn is_last_step(&self) -> bool {
        let State { work, postponed, deferred, constraints, apart, .. } = self.state;
        work.0 | postponed.0 | deferred.0 | constraints.0 | apart.0 == 0
    }

    /// Whether the system at hand is all that the problem asks a theory.
    #[inline]
    pub fn is_whole_problem(&self) -> bool {
        self.is_first_system() && self.state.deferred.is_empty()
    }

    /// Whether no choice has come before the system at hand, and only deferred equations come after it.
    #[inline]
    pub fn is_first_system(&self) -> bool {
        let State { work, postponed, constraints, apart, frames, has_branched, .. } = self.state;
        work.0 | postponed.0 | constraints.0 | apart.0 | frames == 0 && !has_branched
    }

    /// Shared terms can be exponential as trees, so a branch decomposes each equation once.
    #[inline]
    pub fn is_first_decomposition(&mut self, (left, right): Equation) -> bool {
        self.is_first((left, right.0.into()))
    }

    /// Likewise for a term that must have a sort.
    #[inline]
    pub fn is_first_membership(&mut self, term: TermId, sort: SortId) -> bool {
        self.is_first((term, (sort.index() as u64) << 32))
    }

    #[inline]
    fn is_first(&mut self, task: (TermId, u64)) -> bool {
        if self.state.decompositions < FEW_DECOMPOSITIONS {
            self.state.decompositions += 1;
            return true;
        }
        let first = self.is_decomposed.insert(task);
        self.decomposed.extend(first.then_some(task));
        first
    }
}

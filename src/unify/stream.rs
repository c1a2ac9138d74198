//! One problem's solutions, one at a time: the front, then the search, then minimisation if it is asked for.

use super::front::Front;
use super::minimal::Minimizer;
use super::remember::{Problem, Remembered};
use super::search::Search;
use crate::budget::{Limit, Limited};
use crate::term::{Head, Scoped, Store, TermId};
use crate::theory::listing;
use crate::theory::{Env, Imported, Workspace};

#[derive(Clone, Copy, Default)]
pub(crate) struct Options {
    pub minimal: bool,
    pub max_solutions: Option<u64>,
}

#[derive(Clone, Copy, Default)]
enum Phase {
    #[default]
    New,
    /// The front has found no clash.
    Fronted,
    /// The search has not given a solution yet.
    Started,
    Streaming,
    /// The search runs to its end, and each solution is compared.
    Comparing,
    /// The search runs again, and skips all but the wanted solutions.
    Repeating,
    /// At the only solution, which needed no search.
    Single,
    Finished,
}

/// A stream is reused from problem to problem, so that a small one allocates nothing.
#[derive(Default)]
pub(crate) struct Stream {
    /// The problem, on terms of the caller's store. A subject is frozen.
    pub equations: Vec<(Scoped, Scoped)>,
    /// The terms whose values the caller wants in the workspace. With none, it gets the variables' values.
    pub outputs: Vec<Scoped>,
    pub options: Options,
    phase: Phase,
    front: Front,
    search: Search,
    /// Whether the workspace belongs to this problem.
    searching: bool,
    imported: Imported,
    theory_equations: Vec<(TermId, TermId)>,
    /// What each variable of the workspace was, by number; and likewise each frozen one.
    variables: Vec<(Scoped, TermId)>,
    frozen: Vec<Scoped>,
    targets: Vec<TermId>,
    values: Vec<TermId>,
    has_values: bool,
    given: u64,
    /// The steps spent so far, while the problem is one that the cache may want.
    cost: Option<u64>,
    progress: u64,
    minimizer: Option<Box<Minimizer>>,
    /// While comparing: whether the current solution has been offered.
    offered: bool,
    /// While repeating: the numbers of the solutions to give, last first, and how many have been passed.
    wanted: Vec<u64>,
    passed: u64,
}

impl Stream {
    /// Begins anew. The caller then fills `equations` and `outputs`.
    #[inline]
    pub fn open(&mut self, options: Options) {
        self.equations.clear();
        self.outputs.clear();
        self.rewind();
        (self.options, self.given) = (options, 0);
    }

    /// Makes the next call start on `equations` as they then are.
    #[inline]
    pub fn rewind(&mut self) {
        (self.phase, self.searching) = (Phase::New, false);
    }

    /// Gives back the memory of a large problem.
    #[inline]
    pub fn close(&mut self) {
        if self.searching {
            self.minimizer = None;
            if self.search.branch.space.is_bloated() {
                self.shrink();
            }
        }
        self.phase = Phase::Finished;
    }

    #[cold]
    fn shrink(&mut self) {
        *self = Stream::default();
    }

    pub fn is_match(&self) -> bool {
        self.equations.first().is_some_and(|equation| equation.1.is_frozen())
    }

    /// How many solutions it has given.
    pub fn given(&self) -> u64 {
        self.given
    }

    /// Whether some of the problem needed the search, so that [`Stream::values`] has a meaning.
    pub fn has_workspace(&self) -> bool {
        self.searching
    }

    /// Whether the degree bound may have cut off solutions.
    pub fn is_incomplete(&self) -> bool {
        self.searching && self.search.branch.incomplete
    }

    /// A number that grows whenever a call gets anywhere, even if a limit then stops it.
    pub fn progress(&self) -> u64 {
        self.progress
            + self.search.progress
            + self.minimizer.as_ref().map_or(0, |minimizer| minimizer.progress)
    }

    /// Moves to the next solution. After a limit it can be called again.
    #[inline]
    pub fn advance(&mut self, env: &Env, source: &Store) -> Limited<bool> {
        self.has_values = false;
        if self.options.max_solutions.is_some_and(|most| self.given >= most) && !self.is_at_last() {
            return Err(Limit::Solutions);
        }
        let found = match self.phase {
            Phase::New | Phase::Fronted => self.begin(env, source)?,
            Phase::Single | Phase::Finished => false,
            _ => self.continue_search(env, source)?,
        };
        self.given += u64::from(found);
        if !found {
            self.phase = Phase::Finished;
        }
        Ok(found)
    }

    /// [`Stream::advance`] for the calls that a few syntactic steps settle. It needs no budget.
    #[inline(always)]
    pub fn advance_quickly(&mut self, source: &Store) -> Option<bool> {
        let found = match self.phase {
            Phase::New if self.options.max_solutions != Some(0) => {
                self.front.solve(source, &self.equations, None).ok()?
            }
            Phase::Single if !self.searching => false,
            _ => return None,
        };
        if found && !self.front.deferred.is_empty() {
            self.phase = Phase::Fronted;
            return None;
        }
        self.phase = if found { Phase::Single } else { Phase::Finished };
        self.given += u64::from(found);
        Some(found)
    }

    fn is_at_last(&self) -> bool {
        match self.phase {
            Phase::Single | Phase::Finished => true,
            Phase::Streaming => self.search.is_exhausted(),
            Phase::Repeating => self.wanted.is_empty(),
            _ => false,
        }
    }

    /// Takes the syntactic steps. False proves that there is no solution; outputs can still be added.
    #[inline]
    pub fn may_have_solutions(&mut self, env: &Env, source: &Store) -> Limited<bool> {
        if matches!(self.phase, Phase::New) {
            self.phase = if self.front.solve(source, &self.equations, Some(env.budget))? {
                Phase::Fronted
            } else {
                Phase::Finished
            };
        }
        Ok(!matches!(self.phase, Phase::Finished))
    }

    #[inline]
    fn begin(&mut self, env: &Env, source: &Store) -> Limited<bool> {
        if !self.may_have_solutions(env, source)? {
            return Ok(false);
        }
        if self.front.deferred.is_empty() && self.outputs.is_empty() {
            self.phase = Phase::Single;
            return Ok(true);
        }
        self.begin_search(env, source)
    }

    fn begin_search(&mut self, env: &Env, source: &Store) -> Limited<bool> {
        self.searching = true;
        self.search.clear();
        self.imported.clear();
        self.variables.clear();
        self.frozen.clear();
        self.theory_equations.clear();
        self.targets.clear();
        let problem = Problem { source, front: &self.front, outputs: &self.outputs };
        let (is_costly, before) = (env.cache.is_some() && problem.may_be_costly(), env.budget.steps());
        if is_costly && let Some((remembered, leaves)) = problem.recall(env)? {
            return self.take_remembered(env, source, &remembered, &leaves);
        }
        for position in 0..self.front.deferred.len() {
            let (left, right) = self.front.deferred[position];
            let equation = (self.import(env, source, left)?, self.import(env, source, right)?);
            self.theory_equations.push(equation);
        }
        for position in 0..self.outputs.len() {
            let target = self.import(env, source, self.outputs[position])?;
            self.targets.push(target);
        }
        if self.outputs.is_empty() {
            self.targets.extend(self.variables.iter().map(|variable| variable.1));
        }
        self.progress += 1;
        self.search.start(&self.theory_equations);
        self.search.branch.only_variables_are_read =
            self.targets.iter().all(|&target| self.search.branch.space.is_settled(target));
        (self.phase, self.cost) = (Phase::Started, is_costly.then(|| env.budget.steps() - before));
        self.continue_search(env, source)
    }

    #[cold]
    fn take_remembered(
        &mut self,
        env: &Env,
        source: &Store,
        remembered: &Remembered,
        leaves: &[Scoped],
    ) -> Limited<bool> {
        self.search.branch.incomplete = false;
        let Some(values) = &remembered.values else { return Ok(false) };
        let given = remembered
            .order
            .iter()
            .map(|&place| self.import(env, source, leaves[place]))
            .collect::<Limited<_>>()?;
        self.values = listing::replay(&mut self.search.branch.space, env, values, given)?;
        (self.phase, self.cost, self.has_values) = (Phase::Single, None, true);
        Ok(true)
    }

    fn import(&mut self, env: &Env, source: &Store, term: Scoped) -> Limited<TermId> {
        let Stream { front, search, imported, variables, frozen, .. } = self;
        search.branch.space.import(
            env,
            source,
            term,
            imported,
            |term| front.follow(source, term),
            |space, variable| {
                let sort = source.sort(variable.term());
                if variable.is_frozen() {
                    frozen.push(variable);
                    return space.store.numbered(Head::frozen(sort), frozen.len() as u32 - 1);
                }
                let term = space.new_sorted_variable(sort);
                variables.push((variable, term));
                term
            },
        )
    }

    #[inline]
    fn continue_search(&mut self, env: &Env, source: &Store) -> Limited<bool> {
        if matches!(self.phase, Phase::Started) {
            let found = self.first_solution(env, source)?;
            if !found || !self.options.minimal || self.search.is_exhausted() || self.search.branch.irredundant
            {
                self.phase = Phase::Streaming;
                return Ok(found);
            }
            (self.phase, self.minimizer, self.offered) = (Phase::Comparing, None, false);
        }
        if matches!(self.phase, Phase::Streaming) { self.search.advance(env) } else { self.next_minimal(env) }
    }

    fn next_minimal(&mut self, env: &Env) -> Limited<bool> {
        if matches!(self.phase, Phase::Comparing) {
            self.compare_all(env)?;
        }
        while !self.wanted.is_empty() && self.search.advance(env)? {
            self.passed += 1;
            if self.wanted.pop_if(|number| *number + 1 == self.passed).is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn compare_all(&mut self, env: &Env) -> Limited<()> {
        let _span = tracing::debug_span!("minimize").entered();
        let minimizer = self.minimizer.get_or_insert_default();
        loop {
            if !self.offered {
                resolve_all(&mut self.search.branch.space, env, &self.targets, &mut self.values)?;
                minimizer.offer(env, &self.search.branch.space.store, &self.values)?;
                self.offered = true;
            }
            minimizer.settle(env)?;
            if !self.search.advance(env)? {
                break;
            }
            self.offered = false;
        }
        self.search.branch.incomplete |= minimizer.incomplete;
        self.progress += minimizer.progress;
        self.search.restart();
        (self.phase, self.wanted, self.passed) = (Phase::Repeating, minimizer.kept_numbers(), 0);
        self.minimizer = None;
        Ok(())
    }

    fn first_solution(&mut self, env: &Env, source: &Store) -> Limited<bool> {
        let _span = tracing::debug_span!("search", equations = self.theory_equations.len()).entered();
        let before = env.budget.steps();
        let found = self.search.advance(env);
        self.cost = self.cost.map(|cost| cost + (env.budget.steps() - before));
        let found = found?;
        self.cost = self.cost.filter(|_| self.search.is_exhausted() && !self.search.branch.incomplete);
        if !found {
            self.remember(env, source, false);
        }
        Ok(found)
    }

    #[inline]
    fn remember(&mut self, env: &Env, source: &Store, solved: bool) {
        if let Some(cost) = self.cost.take() {
            let problem = Problem { source, front: &self.front, outputs: &self.outputs };
            let values = solved.then_some(&self.values[..]);
            // A limit here costs only the entry: the answer is already known.
            let _ = problem
                .remember(env, cost, &mut self.search.branch.space, values, |leaf| self.imported.get(leaf));
        }
    }

    /// Makes [`Stream::values`] those of the current solution.
    #[inline]
    pub fn compute_values(&mut self, env: &Env, source: &Store) -> Limited<()> {
        if !self.has_values {
            let before = env.budget.steps();
            resolve_all(&mut self.search.branch.space, env, &self.targets, &mut self.values)?;
            self.search.branch.space.present(env, &mut self.values)?;
            self.has_values = true;
            self.cost = self.cost.map(|cost| cost + (env.budget.steps() - before));
            self.remember(env, source, true);
        }
        Ok(())
    }

    /// Applies the bindings that needed no search.
    #[inline]
    pub fn follow(&self, source: &Store, term: Scoped) -> Scoped {
        self.front.follow(source, term)
    }

    /// The position in [`Stream::values`] of a variable that the search knows.
    #[inline]
    pub fn position_of(&self, variable: Scoped) -> Option<usize> {
        match self.variables.len() {
            _ if !self.searching || variable.is_frozen() => None,
            ..=8 => self.variables.iter().position(|known| known.0 == variable),
            _ => {
                self.imported.get(variable).map(|known| self.search.branch.space.store.number(known) as usize)
            }
        }
    }

    /// The caller's variable that a variable of the workspace is, frozen or not. A new one has none.
    #[inline]
    pub fn origin(&self, variable: TermId) -> Option<Scoped> {
        let store = &self.search.branch.space.store;
        let number = store.number(variable) as usize;
        if store.is_variable(variable) {
            self.variables.get(number).map(|known| known.0)
        } else {
            self.frozen.get(number).copied()
        }
    }

    /// How many of the workspace's terms stay from one solution to the next.
    pub fn lasting_terms(&self) -> usize {
        self.search.base().terms.terms()
    }

    pub fn space(&self) -> &Workspace {
        &self.search.branch.space
    }

    /// The values of the outputs, or else of the variables: terms of the workspace in the user's symbols.
    pub fn values(&self) -> &[TermId] {
        &self.values
    }
}

#[inline]
fn resolve_all(
    space: &mut Workspace,
    env: &Env,
    targets: &[TermId],
    values: &mut Vec<TermId>,
) -> Limited<()> {
    values.clear();
    for &target in targets {
        values.push(space.resolve(env, target)?);
    }
    Ok(())
}

//! One problem's solutions, one at a time: the front, then the matcher or the search, then minimisation if it is
//! asked for.

use super::enumeration::{Enumeration, Request, Values};
use super::front::Front;
use super::remember::{Problem, Recollection, Recorder};
use super::sieve::{self, Sieve};
use crate::budget::{Limit, Limited};
use crate::term::{Head, Holds, Scoped, Store, TermId};
use crate::theory::boolean::small::{ByAtom, SmallEquation};
use crate::theory::{Env, Imported, Workspace, instances};

#[derive(Clone, Copy, Default)]
pub(crate) struct Options {
    pub minimal: bool,
    pub max_solutions: Option<u64>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Phase {
    #[default]
    New,
    /// The front has found no clash.
    Fronted,
    /// What the front has left is being brought into the workspace.
    Importing,
    /// The enumeration has not given a solution yet.
    Started,
    AtFirst,
    Streaming,
    /// The solutions come through the sieve.
    Sieving,
    /// The solutions come from the cache.
    Recalling,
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
    /// Whether the workspace belongs to this problem.
    searching: bool,
    has_values: bool,
    has_closed_values: bool,
    given: u64,
    front: Front,
    enumeration: Enumeration,
    leaves: Leaves,
    theory_equations: Vec<(TermId, TermId)>,
    targets: Vec<TermId>,
    values: Vec<TermId>,
    recorder: Recorder,
    recollection: Option<Box<Recollection>>,
    sieve: Option<Box<Sieve>>,
}

/// What the variables of the workspace were in the caller's store, by number, and likewise the frozen ones.
#[derive(Default)]
struct Leaves {
    imported: Imported,
    variables: Vec<(Scoped, TermId)>,
    frozen: Vec<Scoped>,
}

impl Leaves {
    #[inline]
    fn clear(&mut self) {
        self.imported.clear();
        self.variables.clear();
        self.frozen.clear();
    }

    fn import(
        &mut self,
        env: &Env,
        (source, front): (&Store, &Front),
        space: &mut Workspace,
        term: Scoped,
    ) -> Limited<TermId> {
        let Leaves { imported, variables, frozen } = self;
        let leaf = |space: &mut Workspace, variable: Scoped| {
            let sort = source.sort(variable.term());
            if variable.is_frozen() {
                frozen.push(variable);
                return space.store.numbered(Head::frozen(sort), frozen.len() as u32 - 1);
            }
            let term = space.new_sorted_variable(sort);
            variables.push((variable, term));
            term
        };
        space.import(env, source, term, imported, |term| front.follow(source, term), leaf)
    }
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
            self.shrink();
        }
        self.phase = Phase::Finished;
    }

    #[inline(never)]
    fn shrink(&mut self) {
        (self.sieve, self.recollection) = (None, None);
        self.recorder.stop();
        self.enumeration.shrink();
        if self.enumeration.space().is_bloated() {
            *self = Stream::default();
        }
    }

    pub fn is_match(&self) -> bool {
        self.equations.first().is_some_and(|equation| equation.1.is_frozen())
    }

    /// How many solutions it has given.
    pub fn given(&self) -> u64 {
        self.given
    }

    /// Whether some of the problem needed a theory, so that [`Stream::values`] has a meaning.
    pub fn has_workspace(&self) -> bool {
        self.searching
    }

    /// Whether a bound may have cut off solutions.
    #[inline]
    pub fn is_incomplete(&self) -> bool {
        let is_undecided = |sieve: &Sieve| sieve.minimizer().is_incomplete();
        self.searching
            && (self.enumeration.is_incomplete() || self.sieve.as_deref().is_some_and(is_undecided))
    }

    /// A number that changes whenever a call gets anywhere, even if a limit then stops it.
    fn progress(&self) -> u64 {
        let terms =
            if self.phase == Phase::Importing { self.enumeration.space().store.len() as u64 } else { 0 };
        terms
            + self.enumeration.progress()
            + self.sieve.as_ref().map_or(0, |sieve| sieve.minimizer().progress())
    }

    /// Moves to the next solution. After a limit it can be called again.
    #[inline]
    pub fn advance(&mut self, env: &Env, source: &Store) -> Limited<bool> {
        (self.has_values, self.has_closed_values) = (false, false);
        if self.options.max_solutions.is_some_and(|most| self.given >= most) && !self.is_at_last() {
            return Err(Limit::Solutions);
        }
        if self.phase == Phase::Streaming && !self.options.minimal && self.enumeration.vary(env)? {
            self.given += 1;
            return Ok(true);
        }
        let (progress, before) = (self.progress(), env.budget.steps());
        let outcome = match self.phase {
            Phase::Streaming if !self.options.minimal => self.enumeration.advance(env),
            _ => self.step(env, source),
        };
        let is_wanted = self.searching && self.recorder.spend(env.budget.steps() - before);
        let found = outcome.inspect_err(|_| {
            if self.progress() != progress {
                env.budget.note_progress();
            }
        })?;
        if is_wanted && !found {
            self.remember(env, source, false);
        }
        self.given += u64::from(found);
        if !found {
            self.phase = Phase::Finished;
        }
        Ok(found)
    }

    /// Takes the syntactic steps if they are few. It needs no budget.
    #[inline(always)]
    pub fn start_quickly(&mut self, source: &Store) {
        let may_have = match self.equations[..] {
            _ if self.options.max_solutions == Some(0) => None,
            [only] => self.front.solve_one(source, only),
            _ => self.front.solve_few(source, &self.equations),
        };
        self.phase =
            may_have.map_or(Phase::New, |may_have| if may_have { Phase::Fronted } else { Phase::Finished });
    }

    /// [`Stream::advance`] for the calls that [`Stream::start_quickly`] has settled.
    #[inline(always)]
    pub fn advance_quickly(&mut self) -> Option<bool> {
        let found = match self.phase {
            _ if self.searching => return None,
            Phase::Fronted if self.front.deferred.is_empty() => true,
            Phase::Single | Phase::Finished => false,
            _ => return None,
        };
        self.phase = if found { Phase::Single } else { Phase::Finished };
        self.given += u64::from(found);
        Some(found)
    }

    fn is_at_last(&self) -> bool {
        match self.phase {
            Phase::Single | Phase::Finished => true,
            Phase::AtFirst | Phase::Streaming => self.enumeration.is_exhausted(),
            Phase::Recalling => self.recollection.as_ref().is_some_and(|known| known.is_at_last(self.given)),
            Phase::Sieving => self.sieve.as_ref().is_some_and(|sieve| sieve.is_exhausted(&self.enumeration)),
            _ => false,
        }
    }

    /// Takes the syntactic steps. False proves that there is no solution; outputs can still be added.
    #[inline]
    pub fn may_have_solutions(&mut self, env: &Env, source: &Store) -> Limited<bool> {
        if self.phase == Phase::New {
            let may_have = self.front.solve(source, &self.equations, Some(env.budget))?;
            self.phase = if may_have { Phase::Fronted } else { Phase::Finished };
        }
        Ok(self.phase != Phase::Finished)
    }

    #[inline(never)]
    fn step(&mut self, env: &Env, source: &Store) -> Limited<bool> {
        loop {
            match self.phase {
                Phase::New => _ = self.may_have_solutions(env, source)?,
                Phase::Fronted if self.front.deferred.is_empty() && self.outputs.is_empty() => {
                    self.phase = Phase::Single;
                    return Ok(true);
                }
                Phase::Fronted => {
                    if let Some(found) = self.begin(env, source)? {
                        return Ok(found);
                    }
                }
                Phase::Importing => {
                    if self.import(env, source)? {
                        return Ok(true);
                    }
                }
                Phase::Recalling => {
                    return Ok(self.recollection.as_ref().is_some_and(|known| known.has_more(self.given)));
                }
                Phase::Started | Phase::Streaming => {
                    let found = self.enumerate(env)?;
                    if !found || !self.options.minimal || !self.enumeration.may_be_redundant() {
                        return Ok(found);
                    }
                    (self.phase, self.sieve) = (Phase::Sieving, Some(Box::new(Sieve::exact())));
                }
                Phase::AtFirst => {
                    let is_sieved = self.enumeration.may_be_redundant()
                        && sieve::is_worthwhile(env, &self.space().store, &self.theory_equations)?;
                    self.phase = if is_sieved { Phase::Sieving } else { Phase::Streaming };
                    self.sieve = is_sieved.then(|| Box::new(Sieve::cheap()));
                }
                Phase::Sieving => {
                    let Stream { sieve, enumeration, targets, values, .. } = self;
                    return sieve
                        .as_mut()
                        .map_or(Ok(false), |sieve| sieve.advance(env, enumeration, targets, values));
                }
                Phase::Single | Phase::Finished => return Ok(false),
            }
        }
    }

    /// Takes over the workspace, and asks the cache. It says whether there is a solution if that takes no engine.
    #[inline]
    fn begin(&mut self, env: &Env, source: &Store) -> Limited<Option<bool>> {
        (self.searching, self.sieve, self.recollection) = (true, None, None);
        self.recorder.stop();
        self.enumeration.clear();
        self.leaves.clear();
        self.theory_equations.clear();
        self.targets.clear();
        if let Some(found) = self.solve_by_truth_table(env, source)? {
            return Ok(Some(found));
        }
        // A stream that was rewound counts the solutions of two problems together.
        if self.given == 0 {
            let Stream { front, outputs, leaves, enumeration, recorder, .. } = self;
            let problem = Problem { source, front, outputs, minimal: self.options.minimal };
            let import = |space: &mut Workspace, leaf| leaves.import(env, (source, front), space, leaf);
            self.recollection = recorder.begin(env, &problem, enumeration.space_mut(), import)?;
        }
        self.phase = if self.recollection.is_some() { Phase::Recalling } else { Phase::Importing };
        Ok(None)
    }

    /// Says whether there is a solution, if the problem is one small Boolean equation.
    #[inline]
    fn solve_by_truth_table(&mut self, env: &Env, source: &Store) -> Limited<Option<bool>> {
        let Stream { front, enumeration, leaves, outputs, values, .. } = self;
        let follow = |term| front.follow(source, term);
        let [sides] = front.deferred[..] else { return Ok(None) };
        let Some(equation) = SmallEquation::read(env, source, sides, &follow) else { return Ok(None) };
        if outputs.iter().any(|&output| source.size(follow(output).term()) > 1) {
            return Ok(None);
        }
        let space = enumeration.space_mut();
        let mut import = |&term: &Scoped| leaves.import(env, (source, front), space, term);
        let atoms = equation.atoms.iter().map(&mut import).collect::<Limited<ByAtom<_>>>()?;
        values.clear();
        outputs.iter().try_for_each(|output| import(output).map(|leaf| values.push(leaf)))?;
        if outputs.is_empty() {
            values.extend(leaves.variables.iter().map(|variable| variable.1));
        }
        let Some(solved) = equation.solve(space, env, &atoms)? else {
            self.phase = Phase::Finished;
            return Ok(Some(false));
        };
        for value in values {
            *value = atoms.iter().position(|atom| atom == value).map_or(*value, |place| solved[place]);
        }
        (self.phase, self.has_values) = (Phase::Single, true);
        Ok(Some(true))
    }

    /// After a limit it keeps the equations and the large subterms that it has imported. True says that the targets
    /// are the values of the only solution.
    #[inline]
    fn import(&mut self, env: &Env, source: &Store) -> Limited<bool> {
        let Stream { front, enumeration, leaves, theory_equations, targets, .. } = self;
        let space = enumeration.space_mut();
        let mut import = |term| leaves.import(env, (source, front), space, term);
        for &(left, right) in &front.deferred[theory_equations.len()..] {
            theory_equations.push((import(left)?, import(right)?));
        }
        for &output in self.outputs.iter().skip(targets.len()) {
            targets.push(import(output)?);
        }
        if self.outputs.is_empty() {
            targets.extend(leaves.variables[targets.len()..].iter().map(|variable| variable.1));
        }
        let is_presentable = |&target: &TermId| !space.store.holds(target).any(Holds::CANCELLING);
        if theory_equations.is_empty() && targets.iter().all(is_presentable) {
            self.values.clone_from(targets);
            self.recorder.stop();
            (self.phase, self.has_values) = (Phase::Single, true);
            return Ok(true);
        }
        let request = Request {
            only_variables_are_read: targets.iter().all(|&target| space.is_settled(target)),
            is_match: self.is_match(),
        };
        self.enumeration.start(env, &self.theory_equations, request)?;
        self.phase = Phase::Started;
        Ok(false)
    }

    #[inline]
    fn enumerate(&mut self, env: &Env) -> Limited<bool> {
        if self.phase == Phase::Streaming {
            return self.enumeration.advance(env);
        }
        let _span = tracing::debug_span!("search", equations = self.theory_equations.len()).entered();
        let found = self.enumeration.advance(env)?;
        self.phase = Phase::AtFirst;
        Ok(found)
    }

    /// Shows the cache the present values, or that there are no more. A limit costs only the entry.
    #[inline(never)]
    fn remember(&mut self, env: &Env, source: &Store, has_values: bool) {
        let (is_last, is_complete) = (!has_values || self.is_at_last(), !self.is_incomplete());
        let problem =
            Problem { source, front: &self.front, outputs: &self.outputs, minimal: self.options.minimal };
        let (space, imported) = (self.enumeration.space_mut(), &self.leaves.imported);
        if has_values {
            let _ =
                self.recorder.solution(env, &problem, (space, imported), (&self.values, self.given, is_last));
        }
        if is_last && is_complete {
            let _ = self.recorder.finish(env, &problem, (space, imported), self.given, has_values);
        }
    }

    /// Makes [`Stream::values`] those of the current solution.
    #[inline]
    pub fn compute_values(&mut self, env: &Env, source: &Store) -> Limited<()> {
        if !self.searching {
            // The workspace is still that of an earlier problem.
            self.values.clear();
        } else if !self.has_values {
            let before = env.budget.steps();
            match &self.recollection {
                Some(known) => self.values = known.values(env, self.enumeration.space_mut(), self.given)?,
                None => self.present_values(env)?,
            }
            self.has_values = true;
            if self.recorder.spend(env.budget.steps() - before) && self.recorder.wants_solutions() {
                self.remember(env, source, true);
            }
        }
        Ok(())
    }

    #[inline]
    fn present_values(&mut self, env: &Env) -> Limited<()> {
        let Stream { enumeration, leaves, values, .. } = self;
        let original = |number| leaves.variables.get(number as usize).map(|variable| variable.1);
        match &mut self.sieve {
            Some(sieve) => sieve.resolve(env, enumeration, (&self.targets, values), original)?,
            None if !enumeration.is_matching() && instances::are_large(enumeration.space(), env) => {
                values.clone_from(&self.targets);
                return instances::present(enumeration.space_mut(), env, values);
            }
            None => {
                let known = enumeration.resolve(env, &self.targets, values)?;
                self.has_closed_values = known == Values::Closed;
                if known != Values::Normal {
                    return Ok(());
                }
            }
        }
        enumeration.space_mut().present(env, values)
    }

    /// Whether the front alone has found the only solution, so that [`Stream::follow`] gives all of it.
    #[inline]
    pub fn is_syntactic(&self) -> bool {
        self.phase == Phase::Fronted && self.front.deferred.is_empty()
    }

    /// Applies the bindings that needed no search.
    #[inline]
    pub fn follow(&self, source: &Store, term: Scoped) -> Scoped {
        self.front.follow(source, term)
    }

    /// The position in [`Stream::values`] of a variable that the workspace knows.
    #[inline]
    pub fn position_of(&self, variable: Scoped) -> Option<usize> {
        let Leaves { imported, variables, .. } = &self.leaves;
        match variables.len() {
            _ if !self.searching || variable.is_frozen() => None,
            ..=8 => variables.iter().position(|known| known.0 == variable),
            _ => imported.get(variable).map(|known| self.space().store.number(known) as usize),
        }
    }

    /// The caller's variable that a variable of the workspace is, frozen or not. A new one has none.
    #[inline]
    pub fn origin(&self, variable: TermId) -> Option<Scoped> {
        let store = &self.space().store;
        let number = store.number(variable) as usize;
        if store.is_variable(variable) {
            self.leaves.variables.get(number).map(|known| known.0)
        } else {
            self.leaves.frozen.get(number).copied()
        }
    }

    /// The variables with numbers below this have an [origin](Stream::origin).
    #[inline]
    pub fn origin_count(&self) -> usize {
        self.leaves.variables.len()
    }

    /// Whether the values hold no variable, frozen or not. False proves nothing.
    #[inline]
    pub fn has_closed_values(&self) -> bool {
        self.has_closed_values
    }

    /// How many of the workspace's first terms are as they were at the last call.
    #[inline]
    pub fn take_unchanged_terms(&mut self) -> usize {
        self.enumeration.space_mut().store.take_unchanged()
    }

    /// How many of the workspace's terms stay from one solution to the next.
    pub fn lasting_terms(&self) -> usize {
        self.recollection.as_ref().map_or_else(|| self.enumeration.base(), |known| known.base).terms.terms()
    }

    #[inline]
    pub fn space(&self) -> &Workspace {
        self.enumeration.space()
    }

    /// The values of the outputs, or else of the variables: terms of the workspace in the user's symbols.
    pub fn values(&self) -> &[TermId] {
        &self.values
    }
}

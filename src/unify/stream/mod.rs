//! One problem's solutions, one at a time: the front, then the matcher or the search, then minimisation if it is
//! asked for.

mod start;
mod values;

use super::enumeration::Enumeration;
use super::front::Front;
use super::remember::{Problem, Recollection, Recorder};
use super::sieve::{self, Sieve};
use crate::budget::{Limit, Limited};
use crate::term::{Scoped, Store, TermId};
use crate::theory::Env;
use start::Leaves;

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
            _ if self.is_syntactic() => true,
            Phase::Single | Phase::Finished => false,
            _ => return None,
        };
        self.phase = if found { Phase::Single } else { Phase::Finished };
        self.given += u64::from(found);
        Some(found)
    }

    /// Whether the front alone has found the only solution, so that [`Stream::follow`] gives all of it.
    #[inline]
    pub fn is_syntactic(&self) -> bool {
        self.phase == Phase::Fronted && self.front.deferred.is_empty()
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
                _ if self.is_syntactic() && self.outputs.is_empty() => {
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
}

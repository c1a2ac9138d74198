//! Streams of unifiers and matchers on a host's terms.

use std::convert::Infallible;
use std::ops::{Deref, DerefMut};

use super::handles::HostTerms;
use super::streams::{
    Extension, Method, Part, Slot, SolutionsId, Source, Wanted, closed, draw, not_at_solution,
};
use super::{Context, Symbol, Term};
use crate::error::Error;
use crate::reply::Status;
use crate::term::signature::Theory;
use crate::term::{Arg, Head, Scoped, TermId};
use crate::unify::Options;

/// The indices of the extension variables: for what precedes a part of a word, and for the rest of a word or sum.
const RESTS: [u32; 2] = [u32::MAX - 1, u32::MAX];

/// Two terms to make equal. Variables in different scopes differ even if their indices agree, so two clauses
/// are kept apart without being copied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub struct Equation {
    /// In matching, the pattern.
    pub left: Term,
    /// The scope of the left side's variables.
    pub left_scope: u32,
    /// In matching, the subject.
    pub right: Term,
    /// The scope of the right side's variables.
    pub right_scope: u32,
}

impl Equation {
    /// Both sides in scope 0.
    pub fn new(left: Term, right: Term) -> Equation {
        Equation { left, left_scope: 0, right, right_scope: 0 }
    }

    /// The left side in scope 0 and the right side in scope 1.
    pub fn apart(left: Term, right: Term) -> Equation {
        Equation { left, left_scope: 0, right, right_scope: 1 }
    }

    /// Its sides as terms of the store. A subject is frozen.
    #[inline(always)]
    pub(super) fn sides(&self, host: &HostTerms, is_match: bool) -> Result<(Scoped, Scoped), Error> {
        let left = Scoped::new(host.id(self.left)?, self.left_scope);
        let right = Scoped::new(host.id(self.right)?, self.right_scope);
        Ok((left, if is_match { right.frozen() } else { right }))
    }
}

/// A lazy stream of solutions. It gives access to its [`Context`], so terms can be built and other streams
/// opened while it runs.
///
/// ```
/// use eunify::{Context, Equation, Status, Theory};
///
/// let mut context = Context::new();
/// context.declare(&Theory::ac("+"))?;
/// let (x, left, right) = (context.parse("X")?, context.parse("X + Y")?, context.parse("a + b")?);
/// let mut solutions = context.unify(&[Equation::new(left, right)])?;
/// let mut values = Vec::new();
/// while solutions.advance() {
///     let value = solutions.apply(x, 0)?;
///     values.push(solutions.print(value)?);
/// }
/// assert_eq!((values, solutions.status()), (vec!["a".into(), "b".into()], Status::Complete));
/// # Ok::<(), eunify::Error>(())
/// ```
pub struct Solutions<'a> {
    context: &'a mut Context,
    id: SolutionsId,
}

impl Context {
    /// The unifiers of a system of equations. Only a few syntactic steps are taken before
    /// [`Solutions::advance`].
    #[inline]
    pub fn unify(&mut self, equations: &[Equation]) -> Result<Solutions<'_>, Error> {
        self.open(equations, false)
    }

    /// The substitutions that make each left side equal to its right side. The variables on the right are
    /// constants, apart from those on the left even in the same scope.
    #[inline]
    pub fn matchers(&mut self, equations: &[Equation]) -> Result<Solutions<'_>, Error> {
        self.open(equations, true)
    }

    /// The matchers of a pattern against part of a sum or a word under the associative symbol `operation`, as
    /// rewriting needs them. [`Solutions::rest`] and, in a word, [`Solutions::prefix`] give what each leaves over.
    /// The pattern must not hold the variable with index `u32::MAX`, nor in a word `u32::MAX - 1`.
    pub fn part_matchers(&mut self, operation: Symbol, equation: Equation) -> Result<Solutions<'_>, Error> {
        let (host, signature) = (&mut self.host, &self.solver.signature);
        let (head, pattern) = (host.head(signature, operation)?, host.id(equation.left)?);
        let Some(Theory { laws, .. }) =
            signature.theory_of(head).filter(|_| signature.role(head).is_associative())
        else {
            return Err(Error::invalid(format!("{} is not associative", signature.symbol(head).spelling)));
        };
        let [before, after] = RESTS.map(|index| Some(host.store.numbered(Head::VARIABLE, index)));
        let mut extend = |rests @ [before, after]: [Option<TermId>; 2]| {
            let args: Vec<Arg> =
                [before, Some(pattern), after].into_iter().flatten().map(Arg::once).collect();
            let term = if args.len() == 1 { pattern } else { host.store.app(head, &args) };
            Extension { pattern: Scoped::new(term, equation.left_scope), rests }
        };
        let (first, later): (_, &[_]) = match (laws.has_unit(), laws.commutative) {
            (true, true) => ([None, after], &[]),
            (true, false) => ([before, after], &[]),
            (false, true) => ([None, None], &[[None, after]]),
            (false, false) => ([None, None], &[[before, after], [before, None], [None, after]]),
        };
        let part = Part { current: extend(first), later: later.iter().copied().map(extend).collect() };
        let solutions = self.matchers(&[equation])?;
        let slot = solutions.context.streams.get_mut(solutions.id).ok_or_else(closed)?;
        slot.stream.equations[0].0 = part.current.pattern;
        slot.stream.rewind();
        slot.method = Method::Part(Box::new(part));
        Ok(solutions)
    }

    /// Takes up a stream that was [set aside](Solutions::detach).
    #[inline]
    pub fn resume(&mut self, id: SolutionsId) -> Result<Solutions<'_>, Error> {
        self.streams.get(id).ok_or_else(closed)?;
        Ok(Solutions { context: self, id })
    }

    #[inline(always)]
    pub(super) fn open(&mut self, equations: &[Equation], is_match: bool) -> Result<Solutions<'_>, Error> {
        self.solver.check_sorts()?;
        let host = &self.host;
        let id = self.streams.open(
            &self.solver,
            host.high_tag(),
            #[inline(always)]
            |stream| {
                match equations {
                    [only] => stream.equations.push(only.sides(host, is_match)?),
                    _ => push_sides(host, equations, is_match, &mut stream.equations)?,
                }
                stream.start_quickly(&host.store);
                Ok::<_, Error>(())
            },
        )?;
        Ok(Solutions { context: self, id })
    }

    /// A stream of what `source` gives. It keeps the terms of `equations` from being collected; if their right
    /// sides are frozen, its results are numbered as a matcher's.
    pub(crate) fn open_source(
        &mut self,
        source: Box<dyn Source>,
        equations: &[(Scoped, Scoped)],
    ) -> Solutions<'_> {
        let Ok(id) = self.streams.open(&self.solver, self.host.high_tag(), |stream| {
            stream.equations.extend_from_slice(equations);
            Ok::<_, Infallible>(())
        });
        if let Some(slot) = self.streams.get_mut(id) {
            slot.method = Method::Drawn { source: Some(source), given: 0 };
        }
        Solutions { context: self, id }
    }
}

impl Solutions<'_> {
    /// Moves to the next solution. If there is none, [`Solutions::status`] says why.
    ///
    /// After a limit on time, steps or memory, or a stop, calling it again goes on where the search was: no
    /// solution is lost or repeated. A step budget too small to get anywhere doubles until it does, and so does a
    /// timeout from the third such call on.
    #[inline(always)]
    pub fn advance(&mut self) -> bool {
        let Some(slot) = self.context.streams.get_mut(self.id) else { return false };
        slot.advance_quickly().unwrap_or_else(|| advance(self.context, self.id))
    }

    /// [`Status::Complete`] once [`Solutions::advance`] has proved that there are no more solutions, and
    /// [`Status::Limit`] if a limit stopped it. Otherwise [`Status::Incomplete`].
    #[inline]
    pub fn status(&self) -> Status {
        self.context.streams.get(self.id).and_then(|slot| slot.ended).unwrap_or(Status::Incomplete)
    }

    /// The current solution applied to a term of the given scope. The result is not normalised.
    ///
    /// The variables of all results of one solution are numbered together, those outside the problem too, so
    /// applying a unifier literal by literal builds a resolvent. Under a unifier they count from 0. Under a
    /// matcher those of the first subject's scope keep their indices.
    ///
    /// It has a budget of its own, of at least 4,096 steps. After a limit the stream is still at its solution, and
    /// a call that is repeated gets more, as one of [`Solutions::advance`] does.
    pub fn apply(&mut self, term: Term, scope: u32) -> Result<Term, Error> {
        let root = Scoped::new(self.context.host.id(term)?, scope);
        let Context { solver, host, streams, .. } = &mut *self.context;
        let result = streams.get_mut(self.id).ok_or_else(closed)?.result(
            solver,
            &mut host.store,
            Wanted::Instance(root),
        )?;
        Ok(host.handle(result))
    }

    /// A term that the current item has beside its substitution, counted from 0: a variant's term, or a side of
    /// an overlap. Its variables are numbered together with those of [`Solutions::apply`].
    pub fn term(&mut self, position: usize) -> Result<Term, Error> {
        let Context { solver, host, streams, .. } = &mut *self.context;
        let result = streams.get_mut(self.id).ok_or_else(closed)?.result(
            solver,
            &mut host.store,
            Wanted::Term(position),
        )?;
        Ok(host.handle(result))
    }

    /// For [`Context::part_matchers`]: the part of the subject that the current matcher leaves over; in a word,
    /// what follows the pattern. In a theory without a unit it is `None` if nothing is left.
    pub fn rest(&mut self) -> Result<Option<Term>, Error> {
        self.left_over(|[_, after]| after)
    }

    /// Like [`Solutions::rest`], for what precedes the pattern in a word. In a sum it is `None`.
    pub fn prefix(&mut self) -> Result<Option<Term>, Error> {
        self.left_over(|[before, _]| before)
    }

    fn left_over(
        &mut self,
        choose: fn([Option<TermId>; 2]) -> Option<TermId>,
    ) -> Result<Option<Term>, Error> {
        let slot = self.context.streams.get(self.id).ok_or_else(closed)?;
        let Method::Part(part) = &slot.method else {
            return Err(Error::invalid("this stream does not match part of a sum"));
        };
        if !slot.at_solution {
            return Err(not_at_solution());
        }
        let Extension { pattern, rests } = part.current;
        choose(rests).map(|rest| self.apply(self.context.host.handle(rest), pattern.scope())).transpose()
    }

    /// Sets the stream aside, so that several can take turns. It stays open until it is
    /// [resumed](Context::resume) and dropped.
    #[inline]
    pub fn detach(self) -> SolutionsId {
        std::mem::ManuallyDrop::new(self).id
    }

    /// Lets the first solution that is found do, whatever the settings ask.
    #[inline]
    pub(super) fn want_any(&mut self) {
        if let Some(slot) = self.context.streams.get_mut(self.id) {
            slot.stream.options = Options::default();
        }
    }
}

#[inline(never)]
fn advance(context: &mut Context, id: SolutionsId) -> bool {
    let Context { solver, host, streams, .. } = context;
    match streams.get_mut(id) {
        Some(Slot { method: Method::Drawn { .. }, .. }) => draw(context, id),
        Some(slot) => {
            let outcome = slot.search(solver, &host.store);
            slot.arrive(outcome)
        }
        None => false,
    }
}

#[inline(never)]
fn push_sides(
    host: &HostTerms,
    equations: &[Equation],
    is_match: bool,
    scoped: &mut Vec<(Scoped, Scoped)>,
) -> Result<(), Error> {
    equations.iter().try_for_each(|equation| equation.sides(host, is_match).map(|sides| scoped.push(sides)))
}

/// Records the query that gives the solutions taken from a stream. A source's owner records its own.
#[cold]
fn record_stream(Context { solver, host, streams, recorder, .. }: &mut Context, id: SolutionsId) {
    let (Some(slot), Some(recorder)) = (streams.get(id), recorder) else { return };
    if slot.stream.equations.is_empty() || matches!(slot.method, Method::Drawn { .. }) {
        return;
    }
    recorder.record(&solver.signature, &host.store, &slot.replay_settings(&solver.settings), |line| {
        line.text(if slot.stream.is_match() { "match " } else { "unify " }).equations(&slot.stream.equations);
    });
}

impl Drop for Solutions<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        if self.context.recorder.is_some() || !self.context.streams.close_quickly(self.id) {
            close(self.context, self.id);
        }
    }
}

#[inline(never)]
fn close(context: &mut Context, id: SolutionsId) {
    if context.recorder.is_some() {
        record_stream(context, id);
    }
    context.streams.close(id);
}

impl Deref for Solutions<'_> {
    type Target = Context;

    fn deref(&self) -> &Context {
        self.context
    }
}

impl DerefMut for Solutions<'_> {
    fn deref_mut(&mut self) -> &mut Context {
        self.context
    }
}

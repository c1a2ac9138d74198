//! Remembers whole problems that took real work, with all their solutions.
//!
//! Variables and constants appear in the key by position, so a renamed problem has the same key. The search
//! depends on nothing else, so a hit gives the very same terms. Writing down many solutions, or a wide one, costs
//! too much to do on the chance of a repeat, so that waits until a problem of the same shape comes again.

use std::sync::Arc;

use super::front::Front;
use crate::algebra::int::Int;
use crate::budget::Limited;
use crate::cache::{Key, Operator, STEPS_PER_TERM, WORTH_REMEMBERING};
use crate::hash::{HashMap, fingerprint};
use crate::term::{Holds, Scoped, Store, TermId};
use crate::theory::listing::{self, Listing, Outline, are_constants_alike, shallow_hash};
use crate::theory::{Checkpoint, Env, Imported, Workspace};

/// A solution is worth writing down if finding it took so many steps for each of its terms.
const STEPS_PER_LISTED_TERM: u64 = 8;
const MAX_LISTED_TERMS: usize = 1 << 16;

struct Remembered {
    /// The places of the problem's leaves, in the order in which the workspace numbers them.
    order: Vec<usize>,
    /// The values of the targets over those leaves.
    solutions: Vec<Listing>,
    /// Whether the search knew at the last solution that it was the last.
    knew_last: bool,
    steps: u64,
}

/// What the front left of a problem.
pub(super) struct Problem<'a> {
    pub source: &'a Store,
    pub front: &'a Front,
    pub outputs: &'a [Scoped],
    pub minimal: bool,
}

impl Problem<'_> {
    fn sides(&self) -> impl Iterator<Item = Scoped> {
        self.front.deferred.iter().flat_map(|&(left, right)| [left, right])
    }

    fn fingerprint(&self) -> u64 {
        let args = self.sides().flat_map(|side| self.source.args(side.term()).iter().take(32));
        let ground =
            args.fold(0u64, |bits, arg| bits.rotate_left(1) ^ u64::from(self.source.is_ground(arg.term)));
        fingerprint((shallow_hash(self.source, self.sides().map(Scoped::term)), ground))
    }

    fn outline(&self, env: &Env) -> Limited<Outline> {
        let (roots, follow) =
            (self.sides().chain(self.outputs.iter().copied()), |term| self.front.follow(self.source, term));
        Outline::of(self.source, roots, follow, are_constants_alike(env.signature), env.budget)
    }

    fn key(&self, outline: &Outline, env: &Env) -> Key {
        let is_match = self.sides().any(Scoped::is_frozen);
        let settings =
            [self.minimal.into(), is_match.into(), env.boolean as u32, env.degree_bound, env.cheap_ac];
        let numbers = [Int::from(self.front.deferred.len())].into_iter().chain(settings.map(Int::from));
        outline.key_under(env.signature, self.source, Operator::Problem, numbers)
    }
}

/// The solutions that a search has given so far.
struct Record {
    key: Key,
    places: HashMap<TermId, u32>,
    order: Vec<usize>,
    solutions: Vec<Listing>,
    terms: usize,
}

impl Record {
    fn begin(env: &Env, problem: &Problem, space: &mut Workspace, imported: &Imported) -> Limited<Record> {
        let outline = problem.outline(env)?;
        let copy = |&leaf| {
            imported.get(leaf).unwrap_or_else(|| space.store.constant(problem.source.head(leaf.term())))
        };
        let mut leaves: Vec<(TermId, usize)> = outline.leaves.iter().map(copy).zip(0..).collect();
        leaves.sort_unstable();
        Ok(Record {
            key: problem.key(&outline, env),
            places: leaves.iter().map(|leaf| leaf.0).zip(0..).collect(),
            order: leaves.into_iter().map(|leaf| leaf.1).collect(),
            solutions: Vec::new(),
            terms: 0,
        })
    }
}

/// The solutions of a problem that the cache knew.
pub(super) struct Recollection {
    remembered: Arc<Remembered>,
    /// The problem's leaves in the workspace, and that with nothing else in it.
    leaves: Vec<TermId>,
    pub base: Checkpoint,
}

impl Recollection {
    /// Whether there is a solution after so many.
    pub fn has_more(&self, given: u64) -> bool {
        given < self.remembered.solutions.len() as u64
    }

    pub fn is_at_last(&self, given: u64) -> bool {
        self.remembered.knew_last && !self.has_more(given)
    }

    /// The values in the last of the solutions that have been given.
    pub fn values(&self, env: &Env, space: &mut Workspace, given: u64) -> Limited<Vec<TermId>> {
        space.restore(self.base);
        listing::replay(space, env, &self.remembered.solutions[given as usize - 1], self.leaves.clone())
    }
}

/// Watches one problem's search on behalf of the cache. A limit in here costs only the entry.
#[derive(Default)]
pub(super) struct Recorder {
    is_watching: bool,
    /// Whether a problem of this shape has been dear before.
    is_expected: bool,
    /// Whether a solution has not been written down.
    has_gaps: bool,
    steps: u64,
    record: Option<Box<Record>>,
}

impl Recorder {
    #[inline]
    pub fn stop(&mut self) {
        (self.is_watching, self.has_gaps, self.record) = (false, false, None);
    }

    /// Begins to watch a problem, unless the cache knows it. `import` brings a leaf into the workspace.
    #[inline]
    pub fn begin(
        &mut self,
        env: &Env,
        problem: &Problem,
        space: &mut Workspace,
        mut import: impl FnMut(&mut Workspace, Scoped) -> Limited<TermId>,
    ) -> Limited<Option<Box<Recollection>>> {
        let Some(cache) = env.cache else { return Ok(None) };
        let cancels =
            || problem.sides().any(|side| problem.source.holds(side.term()).any(Holds::OPEN_CANCELLING));
        let may_look = cache.borrow().can_afford_lookup() || cancels();
        let fingerprint =
            may_look.then(|| problem.fingerprint()).filter(|&hash| cache.borrow_mut().may_hold(hash));
        (self.is_watching, self.is_expected, self.steps) = (true, fingerprint.is_some(), 0);
        let Some(fingerprint) = fingerprint else { return Ok(None) };
        let outline = problem.outline(env)?;
        let known = cache.borrow_mut().get::<Remembered>(fingerprint, &problem.key(&outline, env));
        cache.borrow_mut().pay_for_lookup(outline.len(), known.as_ref().map_or(0, |known| known.steps));
        let Some(remembered) = known else { return Ok(None) };
        self.is_watching = false;
        let leaves =
            remembered.order.iter().map(|&at| import(space, outline.leaves[at])).collect::<Limited<_>>()?;
        Ok(Some(Box::new(Recollection { remembered, leaves, base: space.checkpoint() })))
    }

    /// Counts steps of the search, and says whether the cache may want what it gives.
    #[inline]
    pub fn spend(&mut self, steps: u64) -> bool {
        self.steps += steps;
        self.is_watching && (self.is_expected || self.steps > WORTH_REMEMBERING)
    }

    #[inline]
    pub fn wants_solutions(&self) -> bool {
        !self.has_gaps
    }

    /// Writes down the solution with this number, from 1 on, if all before it are written down.
    pub fn solution(
        &mut self,
        env: &Env,
        problem: &Problem,
        (space, imported): (&mut Workspace, &Imported),
        (values, number, is_last): (&[TermId], u64, bool),
    ) -> Limited<()> {
        let width = || values.iter().map(|&value| space.store.args(value).len() as u64).sum::<u64>();
        let is_worth_a_chance = || is_last && self.is_dear(problem) && STEPS_PER_TERM * width() <= self.steps;
        let is_wanted = number == 1 && (self.is_expected || is_worth_a_chance());
        let mut record = match self.record.take() {
            Some(record) if record.solutions.len() as u64 + 1 == number => record,
            None if is_wanted => Box::new(Record::begin(env, problem, space, imported)?),
            _ => {
                self.has_gaps = true;
                return Ok(());
            }
        };
        let values =
            listing::list(space, env, values, record.order.len(), |term| record.places.get(&term).copied())?;
        record.terms += values.len();
        record.solutions.push(values);
        let pays = STEPS_PER_LISTED_TERM * record.terms as u64 <= self.steps + WORTH_REMEMBERING;
        self.is_watching &= is_last && number == 1 || pays && record.terms <= MAX_LISTED_TERMS;
        self.record = self.is_watching.then_some(record);
        Ok(())
    }

    /// Whether the steps so far pay for the problem's key, as far as its size tells.
    fn is_dear(&self, problem: &Problem) -> bool {
        let terms =
            problem.sides().map(|side| u64::from(problem.source.size(side.term()).min(64))).sum::<u64>();
        self.steps > WORTH_REMEMBERING + STEPS_PER_TERM * terms / 2
    }

    /// The search has given all its solutions, and the set is complete.
    pub fn finish(
        &mut self,
        env: &Env,
        problem: &Problem,
        (space, imported): (&mut Workspace, &Imported),
        given: u64,
        knew_last: bool,
    ) -> Limited<()> {
        let (record, was_watching) = (self.record.take(), std::mem::take(&mut self.is_watching));
        let Some(cache) = env.cache.filter(|_| was_watching && self.is_dear(problem)) else { return Ok(()) };
        cache.borrow_mut().earn(self.steps);
        let Record { key, order, solutions, .. } = match record {
            Some(record) if record.solutions.len() as u64 == given => *record,
            _ if given == 0 => Record::begin(env, problem, space, imported)?,
            _ => {
                cache.borrow_mut().expect(problem.fingerprint());
                return Ok(());
            }
        };
        if self.steps > WORTH_REMEMBERING + STEPS_PER_TERM * key.len() as u64 {
            let bytes = size_of_val(&order[..]) + solutions.iter().map(Listing::bytes).sum::<usize>();
            let remembered = Remembered { order, solutions, knew_last, steps: self.steps };
            cache.borrow_mut().put(problem.fingerprint(), &key, Arc::new(remembered), bytes);
        }
        Ok(())
    }
}

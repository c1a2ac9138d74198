//! Ground assumptions in scopes, and what follows from them modulo the theories.
//!
//! `docs/entailment.md` has the method and the reasons why its answers are exact.

mod closure;
mod congruence;
mod explain;
mod forest;
mod instances;
mod journal;
mod letters;
mod model;
mod monoid;
mod relations;
mod semilattice;
mod words;

use self::closure::Closure;
use crate::budget::{Budget, Limited};
use crate::error::Error;
use crate::hash::HashMap;
use crate::term::{Arg, Mark, Store, TermId};
use crate::theory::Env;

/// A layer copies the relations that it adds to, so beyond this many the thin ones are fused.
const MANY_LAYERS: usize = 24;

/// Whether an equation follows from the assumptions, as [`Context::entails`](crate::Context::entails) says.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Entailment {
    /// It holds wherever the theories and the assumptions do.
    Follows {
        /// The labels of assumptions that suffice, rising and without repeats. They are few, but not always
        /// the fewest.
        used: Vec<u64>,
    },
    /// It fails in some model of the theories and the assumptions.
    DoesNotFollow,
    /// No proof was found, but there may be one. This only happens in a monoid with homomorphisms, and under a
    /// symbol that is associative but not commutative.
    Undecided,
}

struct Assumption {
    sides: [TermId; 2],
    label: u64,
}

/// Assuming only takes a copy. The next query works out the consequences, and keeps them.
#[derive(Default)]
pub(crate) struct Assumptions {
    store: Store,
    list: Vec<Assumption>,
    /// For each open scope, the assumptions and terms from before it.
    scopes: Vec<(usize, Mark)>,
    closure: Option<Box<Closure>>,
    /// The first assumption of each layer of the closure.
    layers: Vec<usize>,
    /// Where the top layer ends.
    absorbed: usize,
    /// If the top layer is not saturated: the next assumption that it needs.
    resume_at: Option<usize>,
}

impl Assumptions {
    /// Adds an equation between ground terms of `source`. After a limit nothing has changed.
    pub fn assume(&mut self, source: &Store, sides: [TermId; 2], label: u64, budget: &Budget) -> Limited<()> {
        let mark = self.store.mark();
        let sides = self.copy(source, sides, budget).inspect_err(|_| self.store.roll_back(mark))?;
        self.list.push(Assumption { sides, label });
        Ok(())
    }

    fn copy(&mut self, source: &Store, sides: [TermId; 2], budget: &Budget) -> Limited<[TermId; 2]> {
        let (mut copies, mut args) = (HashMap::default(), Vec::new());
        for term in source.subterms(sides, |_| true, budget)? {
            args.clear();
            for arg in source.args(term) {
                args.push(Arg { term: copies[&arg.term], count: self.store.count_from(source, arg.count) });
            }
            budget.spend(2 + args.len())?;
            self.store.check(size_of_val(&self.list[..]), budget)?;
            copies.insert(term, self.store.app(source.head(term), &args));
        }
        Ok(sides.map(|side| copies[&side]))
    }

    pub fn push(&mut self) {
        self.scopes.push((self.list.len(), self.store.mark()));
    }

    pub fn pop(&mut self) -> Result<(), Error> {
        let (kept, mark) =
            self.scopes.pop().ok_or_else(|| Error::invalid("pop without push: no scope is open"))?;
        self.list.truncate(kept);
        self.store.roll_back(mark);
        self.retreat(kept);
        Ok(())
    }

    /// Closes layers until the closure has at most so many assumptions.
    fn retreat(&mut self, kept: usize) {
        while self.absorbed > kept
            && let (Some(start), Some(closure)) = (self.layers.pop(), &mut self.closure)
        {
            closure.close();
            (self.absorbed, self.resume_at) = (start, None);
        }
    }

    /// Whether an equation between ground terms of `source` follows.
    pub fn entails(&mut self, env: &Env, source: &Store, sides: [TermId; 2]) -> Limited<Entailment> {
        let _span = tracing::debug_span!("entails", assumptions = self.list.len()).entered();
        if self.absorbed < self.list.len() || self.resume_at.is_some() {
            // An identity needs no assumption, however hard they are.
            let [left, right] = Closure::default().import(env, source, sides)?;
            if left == right {
                return Ok(Entailment::Follows { used: Vec::new() });
            }
            self.absorb(env)?;
        }
        let closure = self.closure.get_or_insert_default();
        closure.open();
        let proof = closure.import(env, source, sides).and_then(|goal| closure.prove(env, goal));
        let is_exact = closure.is_exact();
        closure.close();
        let Some(positions) = proof? else {
            return Ok(if is_exact { Entailment::DoesNotFollow } else { Entailment::Undecided });
        };
        let mut used: Vec<u64> = positions.into_iter().map(|at| self.list[at as usize].label).collect();
        used.sort_unstable();
        used.dedup();
        Ok(Entailment::Follows { used })
    }

    /// Brings the closure up to date.
    fn absorb(&mut self, env: &Env) -> Limited<()> {
        self.finish_layer(env)?;
        let total = self.list.len();
        if self.layers.len() > MANY_LAYERS
            && let Some(thin) = self.layers.windows(2).find(|pair| 2 * (pair[1] - pair[0]) <= total - pair[1])
        {
            self.retreat(thin[0]);
        }
        while self.absorbed < total {
            let (start, end) = (self.absorbed, self.next_cut());
            let closure = self.closure.get_or_insert_default();
            if self.layers.is_empty() || self.scopes.binary_search_by_key(&start, |scope| scope.0).is_ok() {
                self.layers.push(start);
                closure.open();
            }
            (self.absorbed, self.resume_at) = (end, Some(start));
            self.finish_layer(env)?;
        }
        Ok(())
    }

    fn finish_layer(&mut self, env: &Env) -> Limited<()> {
        let (Some(next), Some(closure)) = (&mut self.resume_at, &mut self.closure) else { return Ok(()) };
        while *next < self.absorbed {
            closure.assume(env, &self.store, self.list[*next].sides, *next as u32)?;
            *next += 1;
        }
        closure.saturate(env)?;
        self.resume_at = None;
        Ok(())
    }

    /// Where the next layer should end: at the start of a scope, about halfway through what is left. So layers
    /// are few, and those that the next pops close are thin.
    fn next_cut(&self) -> usize {
        let (start, total) = (self.absorbed, self.list.len());
        let before = |position: usize| self.scopes.partition_point(|scope| scope.0 < position);
        let inside = &self.scopes[before(start + 1)..before(total)];
        let middle = inside.partition_point(|scope| scope.0 < start.midpoint(total));
        inside.get(middle).or(inside.last()).map_or(total, |scope| scope.0)
    }
}

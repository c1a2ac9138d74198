//! Passes the solutions of an enumeration through a minimizer, all at once or in batches.

use super::enumeration::Enumeration;
use super::minimal::{Effort, Minimizer};
use crate::budget::Limited;
use crate::term::{Holds, Store, TermId};
use crate::theory::{Checkpoint, Env};

/// Without `minimal`, so many solutions are compared before those that are left are given.
const BATCH: u64 = 256;
/// After so many batches the minimizer starts afresh, which bounds its memory.
const BATCHES_REMEMBERED: u64 = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// The enumeration stands at a solution that the minimizer does not have yet.
    Offering,
    Comparing,
    Advancing,
    /// The solutions that a batch has left are given. The workspace was in this state before the first.
    Listing(Checkpoint),
    /// The last batch has dropped so few that the other solutions pass unseen.
    Passing,
}

pub(super) struct Sieve {
    minimizer: Minimizer,
    phase: Phase,
    /// The numbers of the first solution of this batch that is not yet given, and of the next batch.
    batch: [u64; 2],
    /// The solutions to give, last first, and the current one: terms of the minimizer.
    survivors: Vec<Box<[TermId]>>,
    current: Box<[TermId]>,
    pays: bool,
    has_run_out: bool,
}

/// Whether the equations mix theories in a way that makes the search repeat itself: two of them stand above
/// variables, and one can collapse or cancel.
pub(super) fn is_worthwhile(env: &Env, store: &Store, equations: &[(TermId, TermId)]) -> Limited<bool> {
    let sides = || equations.iter().flat_map(|&(left, right)| [left, right]);
    if env.signature.theories().len() < 2 || !sides().any(|side| store.holds(side).any(Holds::FLEXIBLE)) {
        return Ok(false);
    }
    let open = store.subterms(sides(), |term| !store.is_ground(term), env.budget)?;
    let mut heads = open.iter().map(|&term| store.head(term)).filter(|head| head.has_theory());
    let Some(flexible) = heads.clone().find(|head| !head.is_rigid()) else { return Ok(false) };
    Ok(heads.any(|head| env.signature.owner(head) != env.signature.owner(flexible)))
}

impl Sieve {
    /// Gives a minimal set, of the solution that the enumeration stands at and those after it.
    pub fn exact() -> Sieve {
        Sieve::new(Effort::Exact, [0, u64::MAX])
    }

    /// Drops the instances that are cheap to find. The enumeration stands at a solution that has been given.
    pub fn cheap() -> Sieve {
        Sieve::new(Effort::Bounded, [1, BATCH])
    }

    fn new(effort: Effort, batch: [u64; 2]) -> Sieve {
        let minimizer = Minimizer::new(effort);
        Sieve {
            minimizer,
            phase: Phase::Offering,
            batch,
            survivors: Vec::new(),
            current: Box::default(),
            pays: true,
            has_run_out: false,
        }
    }

    /// Moves to the next solution. `values` is a buffer.
    pub fn advance(
        &mut self,
        env: &Env,
        enumeration: &mut Enumeration,
        targets: &[TermId],
        values: &mut Vec<TermId>,
    ) -> Limited<bool> {
        let _span = tracing::debug_span!("minimize").entered();
        loop {
            self.phase = match self.phase {
                Phase::Offering => {
                    enumeration.resolve(env, targets, values)?;
                    self.minimizer.offer(env, enumeration.space(), values)?;
                    Phase::Comparing
                }
                Phase::Comparing => {
                    self.minimizer.settle(env)?;
                    if self.minimizer.offered() < self.batch[1] {
                        Phase::Advancing
                    } else {
                        self.end_batch(enumeration)
                    }
                }
                Phase::Advancing if enumeration.advance(env)? => Phase::Offering,
                Phase::Advancing => {
                    self.has_run_out = true;
                    self.end_batch(enumeration)
                }
                Phase::Listing(_) => match self.survivors.pop() {
                    Some(solution) => {
                        self.current = solution;
                        return Ok(true);
                    }
                    None if self.has_run_out => return Ok(false),
                    None => self.begin_batch(),
                },
                Phase::Passing => return enumeration.advance(env),
            };
        }
    }

    fn end_batch(&mut self, enumeration: &Enumeration) -> Phase {
        self.survivors = self.minimizer.kept_from(self.batch[0]);
        self.pays = (self.survivors.len() as u64) < BATCH - BATCH / 8;
        Phase::Listing(enumeration.space().checkpoint())
    }

    fn begin_batch(&mut self) -> Phase {
        if !self.pays || self.minimizer.offered() >= BATCHES_REMEMBERED * BATCH {
            self.minimizer = Minimizer::new(Effort::Bounded);
        }
        self.batch = [0, BATCH].map(|offset| self.minimizer.offered() + offset);
        if self.pays { Phase::Advancing } else { Phase::Passing }
    }

    /// Makes `values` the normal forms of the targets under the current solution. `original` gives the problem's
    /// variables by number.
    pub fn resolve(
        &mut self,
        env: &Env,
        enumeration: &mut Enumeration,
        (targets, values): (&[TermId], &mut Vec<TermId>),
        original: impl Fn(u32) -> Option<TermId>,
    ) -> Limited<()> {
        let Phase::Listing(checkpoint) = self.phase else {
            return enumeration.resolve(env, targets, values).map(drop);
        };
        enumeration.space_mut().restore(checkpoint);
        self.minimizer.copy_into(env, &self.current, (enumeration.space_mut(), values), original)
    }

    /// Whether no other solution can follow. False proves nothing.
    pub fn is_exhausted(&self, enumeration: &Enumeration) -> bool {
        let is_between_batches = matches!(self.phase, Phase::Listing(_) | Phase::Passing);
        is_between_batches && self.survivors.is_empty() && (self.has_run_out || enumeration.is_exhausted())
    }

    pub fn minimizer(&self) -> &Minimizer {
        &self.minimizer
    }
}

//! Looks for an order under which completion ends.
//!
//! Each round draws some orders that orient the axioms, and the equations on which earlier attempts got stuck. The
//! attempts that look best go on to the next round, which is longer.

use std::cmp::Ordering;

use super::precedence::Shapes;
use super::problem::Problem;
use super::saturation::{End, Saturation};
use super::strategy::Strategy;
use super::system::System;
use super::terms::{Copier, Sides};
use crate::budget::{Limit, Limited};
use crate::error::Error;
use crate::hash::{HashSet, fingerprint};
use crate::order::{Kind, Order};
use crate::term::Head;
use crate::theory::{Env, Workspace};

/// The steps that each attempt has had after the first round.
const FIRST_STEPS: u64 = 1 << 15;
const NEW_PER_ROUND: usize = 4;
const SURVIVORS: usize = 4;
/// How many changes of an order are tried before it is used.
const CLIMBS: usize = 96;
const MAX_OBSTACLES: usize = 24;
const MAX_WEIGHT: u64 = 6;
/// A comparison that takes more steps counts as a failure.
const STEPS_PER_SCORE: u64 = 1 << 18;
/// The search gives up after so many rounds in which every attempt got stuck.
const MAX_BARREN_ROUNDS: u32 = 64;

#[derive(Clone, Hash)]
pub(crate) struct Recipe {
    pub is_kbo: bool,
    pub precedence: Vec<Head>,
    pub weights: Vec<(Head, u32)>,
}

impl Recipe {
    fn kind(&self) -> Kind {
        if self.is_kbo { Kind::Kbo } else { Kind::Rpo }
    }

    fn order(&self, env: &Env) -> Result<Order, Error> {
        Order::new(self.kind(), &self.precedence, &self.weights, env.signature)
    }
}

pub(super) enum Round {
    Convergent(Box<System>),
    /// Another round may do.
    Open,
    Failed,
}

struct Attempt {
    saturation: Saturation,
    steps: u64,
}

pub(super) struct Search {
    /// The symbols whose order the user has fixed, greatest first, and whether that order is a KBO.
    given: Option<(bool, Vec<Head>)>,
    /// The first so many axioms are the theories' laws, which must go from left to right.
    laws: usize,
    space: Workspace,
    /// The axioms, and then equations that an attempt could not orient.
    wanted: Vec<Sides>,
    axioms: usize,
    /// The orders that the axioms' shapes suggest.
    suggested: Vec<Recipe>,
    symbols: Vec<Head>,
    tried: HashSet<u64>,
    attempts: Vec<Attempt>,
    steps: u64,
    barren_rounds: u32,
    seed: u64,
}

impl Search {
    pub fn new(
        env: &Env,
        problem: &Problem,
        laws: usize,
        given: Option<(bool, Vec<Head>)>,
    ) -> Result<Search, Error> {
        let (shapes, mut space, mut copier) =
            (Shapes::of(env, problem)?, Workspace::default(), Copier::default());
        let wanted =
            problem.axioms.iter().map(|&sides| copier.sides(env, &problem.terms.store, &mut space, sides));
        let wanted = wanted.collect::<Limited<Vec<_>>>()?;
        let suggest = |kind| {
            let precedence = shapes.precedence(env, kind, None);
            let weights = if kind == Kind::Kbo { shapes.weightless(&precedence) } else { Vec::new() };
            Recipe { is_kbo: kind == Kind::Kbo, precedence, weights }
        };
        let suggested = vec![suggest(Kind::Kbo), suggest(Kind::Rpo)];
        let (tried, attempts, axioms, symbols) =
            (HashSet::default(), Vec::new(), wanted.len(), shapes.symbols);
        Ok(Search {
            given,
            laws,
            space,
            wanted,
            axioms,
            suggested,
            symbols,
            tried,
            attempts,
            steps: FIRST_STEPS,
            barren_rounds: 0,
            seed: 0,
        })
    }

    /// SplitMix64.
    fn random(&mut self, below: u64) -> u64 {
        self.seed = self.seed.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.seed ^ self.seed >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (mixed ^ mixed >> 31) % below.max(1)
    }

    fn shift(&mut self, recipe: &mut Recipe) {
        let len = recipe.precedence.len() as u64;
        if len == 0 {
            return;
        }
        let head = recipe.precedence[self.random(len) as usize];
        if recipe.is_kbo && self.random(2) == 0 {
            recipe.weights.retain(|weight| weight.0 != head);
            recipe.weights.push((head, self.random(MAX_WEIGHT + 1) as u32));
        } else {
            recipe.precedence.retain(|&other| other != head);
            recipe.precedence.insert(self.random(len) as usize, head);
        }
    }

    /// Puts the symbols that the user has listed into the user's order, in the places that they have.
    fn obey(&self, recipe: &mut Recipe) {
        let Some((_, listed)) = &self.given else { return };
        let mut next = listed.iter().filter(|head| self.symbols.contains(head));
        for head in recipe.precedence.iter_mut().filter(|head| listed.contains(head)) {
            *head = next.next().copied().unwrap_or(*head);
        }
    }

    /// How many laws go the wrong way, and how badly the rest is oriented. `turned` has a bit for each axiom that
    /// should go from right to left.
    fn faults(&mut self, env: &Env, recipe: &Recipe, turned: u64) -> Limited<(usize, usize)> {
        let Ok(order) = recipe.order(env) else { return Ok((usize::MAX, 0)) };
        let (mut order, mut faults, start) = (order.remembering(), (0, 0), self.space.checkpoint());
        for (position, &[left, right]) in self.wanted.iter().enumerate() {
            let found = env
                .budget
                .allowing(STEPS_PER_SCORE, || order.compare(&mut self.space, env, left, right))?
                .flatten();
            let wished = if turned >> (position % 64) & 1 == 1 { Ordering::Less } else { Ordering::Greater };
            match found {
                _ if position < self.laws => faults.0 += usize::from(found != Some(Ordering::Greater)),
                None => faults.1 += 4,
                Some(found) => {
                    faults.1 += usize::from(position < self.axioms && found.is_ne() && found != wished)
                }
            }
        }
        self.space.restore(start);
        Ok(faults)
    }

    /// An order that orients the laws, found by climbing from a suggested or a random one.
    fn draw(&mut self, env: &Env) -> Limited<Option<Recipe>> {
        let (mut best, mut turned) = match self.suggested.pop() {
            Some(recipe) => (recipe, 0),
            None => {
                let mut precedence = self.symbols.clone();
                (1..precedence.len())
                    .for_each(|end| precedence.swap(end, self.random(end as u64 + 1) as usize));
                let turned = (0..=self.random(4)).fold(u64::MAX, |bits, _| bits & self.random(u64::MAX));
                (Recipe { is_kbo: self.random(2) == 0, precedence, weights: Vec::new() }, turned)
            }
        };
        if let Some((is_kbo, _)) = self.given {
            (best.is_kbo, turned) = (is_kbo, 0);
            best.weights.retain(|_| is_kbo);
        }
        self.obey(&mut best);
        let mut least = self.faults(env, &best, turned)?;
        for _ in 0..CLIMBS + 4 * self.symbols.len().min(64) {
            if least == (0, 0) {
                break;
            }
            let mut next = best.clone();
            (0..=self.random(2)).for_each(|_| self.shift(&mut next));
            self.obey(&mut next);
            let faults = self.faults(env, &next, turned)?;
            // The user's order is changed only as far as the laws need it.
            let is_better = if self.given.is_some() && self.tried.is_empty() {
                faults.0 < least.0
            } else {
                faults <= least
            };
            if is_better {
                (best, least) = (next, faults);
            }
        }
        Ok((least.0 == 0 && self.tried.insert(fingerprint(&best))).then_some(best))
    }

    fn learn(&mut self, env: &Env, system: &System) -> Limited<()> {
        let store = &system.derivation.terms.store;
        let unoriented =
            system.facets().filter(|&id| !system.facet(id).is_oriented).map(|id| system.read(id).1);
        if let Some(sides) = unoriented.min_by_key(|sides| sides.map(|side| store.size(side))) {
            let sides = Copier::default().sides(env, store, &mut self.space, sides)?;
            if self.wanted.len() == self.axioms + MAX_OBSTACLES {
                self.wanted.remove(self.axioms);
            }
            self.wanted.extend((!self.wanted.contains(&sides)).then_some(sides));
        }
        Ok(())
    }

    /// After an error the search cannot go on.
    pub fn round(&mut self, env: &Env, problem: &Problem) -> Result<Round, Error> {
        let memory = env.budget.max_memory() / (NEW_PER_ROUND + SURVIVORS);
        // Those that have had a turn go first, since they look best.
        let (mut waiting, mut new) = (std::mem::take(&mut self.attempts).into_iter(), 0..NEW_PER_ROUND);
        let mut is_barren = true;
        loop {
            let mut attempt = if let Some(attempt) = waiting.next() {
                attempt
            } else if new.next().is_none() {
                break;
            } else if let Some(recipe) = self.draw(env)? {
                let strategy = Strategy::new(env, recipe.kind(), recipe.order(env)?, &recipe.precedence);
                Attempt {
                    saturation: Saturation::new(env, problem, &strategy, memory)?,
                    steps: self.steps / 4,
                }
            } else {
                continue;
            };
            attempt.steps = self.steps.min(2 * attempt.steps).max(FIRST_STEPS);
            let Attempt { saturation, steps } = &mut attempt;
            let ended = match env.budget.allowing(self.steps * 64, || saturation.run(env, *steps)) {
                Err(Limit::Size | Limit::Endless) => None,
                ended => ended?,
            };
            self.learn(env, &saturation.system)?;
            match ended {
                Some(Some(End::Convergent)) => {
                    return Ok(Round::Convergent(Box::new(attempt.saturation.system)));
                }
                Some(Some(End::Collapsed)) => return Ok(Round::Failed),
                Some(None) => {
                    is_barren = false;
                    self.attempts.push(attempt);
                }
                _ => {}
            }
            env.budget.hold(self.attempts.iter().map(|attempt| attempt.saturation.bytes()).sum())?;
        }
        self.attempts.sort_by_cached_key(|attempt| attempt.saturation.disorder());
        self.attempts.truncate(SURVIVORS);
        self.barren_rounds += u32::from(is_barren);
        self.steps += if is_barren { 0 } else { self.steps / 3 };
        Ok(if self.barren_rounds < MAX_BARREN_ROUNDS { Round::Open } else { Round::Failed })
    }
}

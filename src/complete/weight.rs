//! How promising an equation is: the lighter, the sooner its turn.

use super::group::Group;
use super::overlap::Overlap;
use super::strategy::Tactics;
use super::terms::Sides;
use crate::budget::Limited;
use crate::term::{Arg, Class, Head, Store, TermId};
use crate::theory::{Env, Workspace};

/// What a symbol weighs. The other weights are on this scale.
pub(super) const SYMBOL: u32 = 4;
/// A larger term is not walked, since as a tree it may be of any size.
const MAX_WALKED: u32 = 1 << 12;

const MAX_COPIES: u64 = 1 << 20;

fn count(arg: &Arg) -> u64 {
    arg.count.small().map_or(MAX_COPIES, |count| u64::from(count.unsigned_abs()))
}

pub(super) struct Scales {
    tactics: Tactics,
    group: Option<Group>,
    /// By term: the last weighing that met it.
    met: Vec<u32>,
    stamp: u32,
    /// How often a variable has come again within a side or an atom.
    repetitions: u64,
    stack: Vec<(TermId, u64)>,
}

impl Scales {
    pub fn new(tactics: Tactics, group: Option<Group>) -> Scales {
        Scales { tactics, group, met: Vec::new(), stamp: 0, repetitions: 0, stack: Vec::new() }
    }

    pub fn weigh(&mut self, store: &Store, sides: Sides, depth: u32) -> u32 {
        self.met.resize(self.met.len().max(store.len()), 0);

        let (heavier, lighter) = match self.group {
            // As in a Gröbner basis, the degree counts for more than the number of monomials.
            Some(group) => {
                let atoms = sides.into_iter().flat_map(|side| group.atoms(store, side));
                let (most, all) = atoms
                    .map(|atom| self.side(store, atom))
                    .fold((0, 0), |(most, all), one| (one.max(most), all + one));
                (most, all - most)
            }
            None => {
                let [left, right] = sides.map(|side| self.side(store, side));
                (left.max(right), left.min(right))
            }
        };
        let penalty = std::mem::take(&mut self.repetitions) * u64::from(self.tactics.repeated_variable);
        self.combine(heavier + penalty, lighter, depth)
    }

    /// The lazy share of an overlap's weight, read under the bindings without building it. In a group the peak
    /// stands for the greatest atom.
    pub fn guess(&mut self, env: &Env, space: &Workspace, overlap: Overlap, depth: u32) -> Limited<u32> {
        let [left, right] =
            [self.bound(env, space, overlap.pair[0])?, self.bound(env, space, overlap.pair[1])?];
        let (heavier, lighter) = match self.group {
            Some(_) => (self.bound(env, space, overlap.peak)?, left + right),
            None => (left.max(right), left.min(right)),
        };
        let lazy = |weight: u64| weight.min(u32::MAX.into()) * u64::from(self.tactics.lazy_percent) / 100;
        Ok(self.combine(lazy(heavier), lazy(lighter), depth))
    }

    fn bound(&mut self, env: &Env, space: &Workspace, root: TermId) -> Limited<u64> {
        let (store, mut weight, mut walked, mut variables) = (&space.store, 0, 0, 0u64);
        self.stack.push((root, 1));
        while let Some((term, copies)) = self.stack.pop() {
            let (term, mut arguments) = (space.follow(term), 0);
            walked += 1;
            for arg in store.args(term).iter().filter(|_| walked < MAX_WALKED) {
                let times = if self.group.is_some() { 1 } else { count(arg) };
                self.stack.push((arg.term, (copies * times).min(MAX_COPIES)));
                arguments += times;
            }
            let bit = if store.is_variable(term) { 1 << (store.number(term) % 64) } else { 0 };
            weight += if variables & bit != 0 { self.tactics.repeated_variable.into() } else { 0 };
            variables |= bit;
            weight += copies * self.own_weight(store.head(term), arguments);
        }
        env.budget.spend(walked as usize / 8)?;
        Ok(weight)
    }

    fn combine(&self, heavier: u64, lighter: u64, depth: u32) -> u32 {
        let share = u64::from(self.tactics.heavier_percent);
        let both = (heavier.min(u32::MAX.into()) * share + lighter.min(u32::MAX.into()) * (100 - share)) / 50;
        (both + u64::from((depth + 1).ilog2() * self.tactics.depth)).min(u64::from(u32::MAX / 4)) as u32
    }

    fn own_weight(&self, head: Head, arguments: u64) -> u64 {
        match head.class() {
            Class::Frozen | Class::Variable => self.tactics.variable.into(),
            Class::Ac => u64::from(SYMBOL) * arguments.saturating_sub(1).min(MAX_COPIES),
            _ => SYMBOL.into(),
        }
    }

    fn side(&mut self, store: &Store, root: TermId) -> u64 {
        if store.size(root) > MAX_WALKED {
            return u64::from(store.size(root)) * u64::from(SYMBOL);
        }

        self.stamp = self.stamp.wrapping_add(1);
        self.stack.push((root, 1));
        let mut total = 0;
        while let Some((term, copies)) = self.stack.pop() {
            let (head, args) = (store.head(term), store.args(term));
            let is_new = std::mem::replace(&mut self.met[term.index()], self.stamp) != self.stamp;
            let (walked, repeats) = match self.tactics.repeat {
                Some(weight) if !args.is_empty() => {
                    (u64::from(is_new), (copies - u64::from(is_new)) * u64::from(weight))
                }
                _ => (copies, 0),
            };
            let mut arguments = 0;
            for arg in args.iter().filter(|_| walked > 0) {
                self.stack.push((arg.term, (walked * count(arg)).min(MAX_COPIES)));
                arguments += count(arg);
            }
            self.repetitions += u64::from(!is_new && head.is_numbered());
            total += repeats + walked * self.own_weight(head, arguments);
        }
        total
    }
}

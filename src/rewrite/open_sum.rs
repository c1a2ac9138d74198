//! A long sum while it is being rewritten. A stored sum is a flat array, so a step on it costs its length. Here
//! each summand waits its turn, is filed under the summands of left sides that it may match, and looks up
//! partners among those filed before. The matcher then sees only that handful.

use smallvec::{SmallVec, smallvec};

use super::join::{Join, follow};
use super::{RuleKey, RuleSet};
use crate::budget::Limited;
use crate::hash::HashMap;
use crate::term::{Arg, Count, Head, Store, TermId};
use crate::theory::{Env, Workspace};

/// How many partners are tried for each summand of a left side, in successive attempts.
const WIDTHS: [usize; 3] = [1, 4, 16];

/// A rule, one of its summands, one of that summand's keys, and the key's value.
type Shelf = (RuleKey, u8, u8, TermId);
type Slots = SmallVec<[u32; 4]>;

pub(super) struct OpenSum {
    pub head: Head,
    unit: Option<TermId>,
    /// Every summand that has come. One that has gone has no count.
    slots: Vec<Arg>,
    slot_of: HashMap<TermId, u32>,
    /// Those from here on have not had their turn.
    next: usize,
    shelves: HashMap<Shelf, Slots>,
    filed: usize,
    /// Whether some lookup had more partners than were tried.
    pub has_skipped: bool,
    /// The memory of the open sums that wait for this one.
    pub bytes_below: usize,
    roles: Vec<(RuleKey, u8)>,
}

impl OpenSum {
    /// `summands` are those of a normal form modulo the theories.
    pub fn new(env: &Env, space: &mut Workspace, head: Head, summands: Vec<Arg>) -> Limited<OpenSum> {
        env.budget.spend(summands.len())?;
        let unit = env.signature.theory_of(head).map(|theory| space.unit(env, theory)).transpose()?.flatten();
        Ok(OpenSum {
            head,
            unit,
            slot_of: summands.iter().map(|arg| arg.term).zip(0..).collect(),
            slots: summands,
            next: 0,
            shelves: HashMap::default(),
            filed: 0,
            has_skipped: false,
            bytes_below: 0,
            roles: Vec::new(),
        })
    }

    pub fn summands(&self) -> Vec<Arg> {
        self.slots.iter().copied().filter(|arg| arg.count != Count::ZERO).collect()
    }

    /// The sum as a stored term.
    pub fn close(&self, env: &Env, space: &mut Workspace) -> Limited<TermId> {
        env.budget.spend(self.slots.len())?;
        let summands = self.summands();
        self.unit.filter(|_| summands.is_empty()).map_or_else(|| space.build(env, self.head, &summands), Ok)
    }

    pub fn bytes(&self) -> usize {
        24 * self.slots.len() + 64 * self.filed
    }

    /// Whether most of its memory is held by summands that have gone.
    pub fn is_sparse(&self) -> bool {
        self.slots.len() > 4 * self.slot_of.len() + 1024
    }

    fn parts(&self, store: &Store, term: TermId) -> SmallVec<[Arg; 4]> {
        match term {
            _ if store.head(term) == self.head => SmallVec::from_slice(store.args(term)),
            _ if Some(term) == self.unit => SmallVec::new(),
            _ => smallvec![Arg::once(term)],
        }
    }

    fn take(&mut self, term: TermId) -> Option<Arg> {
        let slot = &mut self.slots[self.slot_of.remove(&term)? as usize];
        Some(Arg { term, count: std::mem::replace(&mut slot.count, Count::ZERO) })
    }

    pub fn add(&mut self, env: &Env, space: &mut Workspace, term: TermId) -> Limited<()> {
        for part in self.parts(&space.store, term) {
            env.budget.tick()?;
            let merged = match self.take(part.term) {
                Some(present) => {
                    let sum = space.build(env, self.head, &[present, part])?;
                    self.parts(&space.store, sum)
                }
                None => smallvec![part],
            };
            for arg in merged {
                self.slot_of.insert(arg.term, self.slots.len() as u32);
                self.slots.push(arg);
            }
        }
        Ok(())
    }

    /// Goes on until `step` rewrites the sum of a few summands. Those are taken out, and the rule and what `step`
    /// made of them are given.
    pub fn rewrite(
        &mut self,
        env: &Env,
        space: &mut Workspace,
        rules: &RuleSet,
        mut step: impl FnMut(&mut Workspace, RuleKey, TermId) -> Limited<Option<TermId>>,
    ) -> Limited<Option<(RuleKey, TermId)>> {
        while let Some(&arg) = self.slots.get(self.next) {
            let slot = self.next as u32;
            self.next += 1;
            if arg.count == Count::ZERO {
                continue;
            }
            self.file(env, &space.store, rules, slot)?;
            for role in 0..self.roles.len() {
                let (key, place) = self.roles[role];
                let Some(join) = rules.get(key).and_then(|rule| rule.join.as_ref()) else { continue };
                for width in WIDTHS {
                    env.budget.spend(width * join.summands.len())?;
                    let (near, is_cut) = self.partners(&space.store, (key, join), place, slot, width);
                    if !near.is_empty() {
                        let near: SmallVec<[Arg; 8]> =
                            near.iter().map(|&slot| self.slots[slot as usize]).collect();
                        let sum = space.build(env, self.head, &near)?;
                        if let Some(result) = step(space, key, sum)? {
                            near.iter().for_each(|arg| _ = self.take(arg.term));
                            return Ok(Some((key, result)));
                        }
                    }
                    if !is_cut {
                        break;
                    }
                    self.has_skipped |= width == WIDTHS[WIDTHS.len() - 1];
                }
            }
        }
        Ok(None)
    }

    /// Finds the roles that a summand can take, and puts it on their shelves.
    fn file(&mut self, env: &Env, store: &Store, rules: &RuleSet, slot: u32) -> Limited<()> {
        let (Arg { term, count }, OpenSum { roles, shelves, filed, head, .. }) =
            (self.slots[slot as usize], self);
        roles.clear();
        rules.summands.generalisations(env.signature, store, term, env.budget, roles)?;
        roles.sort_unstable_by_key(|&(key, place)| (rules.get(key).map(|rule| rule.serial), place));
        roles.retain(|&(key, place)| {
            let join =
                rules.get(key).filter(|rule| rule.left.head() == *head).and_then(|rule| rule.join.as_ref());
            let summand = join.map(|join| &join.summands[place as usize]);
            let is_enough = |least| count.small().is_none_or(|count| count.unsigned_abs() >= least);
            let Some(summand) = summand.filter(|summand| is_enough(summand.least)) else { return false };
            for (path, number) in summand.keys.iter().zip(0..) {
                if let Some(value) =
                    path.as_ref().map_or(Some(TermId::NONE), |path| follow(store, term, path))
                {
                    shelves.entry((key, place, number, value)).or_default().push(slot);
                    *filed += 1;
                }
            }
            true
        });
        env.budget.spend(1 + roles.len())
    }

    /// The summands that may take part in a match with the one in `slot`, or none if some role stays empty; and
    /// whether there are more than `width` for a role.
    fn partners(
        &mut self,
        store: &Store,
        (key, join): (RuleKey, &Join),
        place: u8,
        slot: u32,
        width: usize,
    ) -> (Slots, bool) {
        let mut found: SmallVec<[(u8, u32); 8]> = smallvec![(place, slot)];
        let (is_single, mut is_cut) = (self.slots[slot as usize].count == Count::ONE, false);
        for lookup in &join.summands[place as usize].plan {
            let values: SmallVec<[TermId; 4]> = match &lookup.source {
                None => smallvec![TermId::NONE],
                Some((source, path)) => {
                    let sources = found.iter().filter(|found| found.0 == *source);
                    sources
                        .filter_map(|found| follow(store, self.slots[found.1 as usize].term, path))
                        .collect()
                }
            };
            let start = found.len();
            for value in values {
                let Some(shelf) = self.shelves.get_mut(&(key, lookup.summand, lookup.key, value)) else {
                    continue;
                };
                for at in (0..shelf.len()).rev() {
                    if self.slots[shelf[at] as usize].count == Count::ZERO {
                        shelf.swap_remove(at);
                    } else if found.len() == start + width {
                        is_cut = true;
                        break;
                    } else if !(is_single && shelf[at] == slot) {
                        found.push((lookup.summand, shelf[at]));
                    }
                }
            }
            if found.len() == start {
                return (Slots::new(), is_cut);
            }
        }
        let mut slots: Slots = found.iter().map(|found| found.1).collect();
        slots.sort_unstable();
        slots.dedup();
        (slots, is_cut)
    }
}

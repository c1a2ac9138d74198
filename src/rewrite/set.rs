//! Rules behind an index of their left sides.

use super::Rule;
use crate::budget::{Budget, Limited};
use crate::error::Error;
use crate::index::{Entry, Index, Reading};
use crate::term::signature::{Role, Signature};
use crate::term::{Arg, Head, Holds, Store, TermId};
use crate::theory::{Env, Workspace};

/// A rule's slot in its set. It is given out again once the rule is removed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct RuleKey(pub u32);

#[derive(Clone)]
struct Slot {
    rule: Rule,
    /// In `lefts` and in `narrowing`, unless the rule is trivial.
    entries: Option<[Entry; 2]>,
    summands: Vec<Entry>,
    is_under_map: bool,
}

/// Rules that belong to no workspace. Of those that apply to a term, the oldest is taken.
#[derive(Clone, Default)]
pub(crate) struct RuleSet {
    reading: Reading,
    slots: Vec<Option<Slot>>,
    vacant: Vec<RuleKey>,
    lefts: Index<RuleKey>,
    /// The left sides again, all modulo the theories, once that makes a difference to one.
    narrowing: Option<Index<RuleKey>>,
    /// The summands of left sides that are sums, each with its place in the rule's join.
    pub(super) summands: Index<(RuleKey, u8)>,
    /// By symbol, how many left sides it heads in every match.
    headed: Vec<u32>,
    /// How many left sides may match under any head.
    unheaded: u32,
    /// How many left sides a homomorphism heads.
    under_maps: u32,
    additions: u64,
    removals: u64,
    rule_bytes: usize,
}

impl RuleSet {
    pub fn new(reading: Reading) -> RuleSet {
        RuleSet { reading, ..RuleSet::default() }
    }

    pub fn bytes(&self) -> usize {
        self.rule_bytes
            + self.lefts.bytes()
            + self.narrowing.as_ref().map_or(0, Index::bytes)
            + self.summands.bytes()
    }

    /// Grows with every change.
    pub fn version(&self) -> u64 {
        self.additions + self.removals
    }

    pub fn additions(&self) -> u64 {
        self.additions
    }

    pub fn removals(&self) -> u64 {
        self.removals
    }

    #[inline(always)]
    pub fn get(&self, key: RuleKey) -> Option<&Rule> {
        self.slots.get(key.0 as usize)?.as_ref().map(|slot| &slot.rule)
    }

    /// The rules, oldest first.
    pub fn iter(&self) -> impl Iterator<Item = (RuleKey, &Rule)> {
        let keys = (0..self.slots.len() as u32).map(RuleKey);
        let mut rules: Vec<_> = keys.filter_map(|key| Some((key, self.get(key)?))).collect();
        rules.sort_by_key(|(_, rule)| rule.serial);
        rules.into_iter()
    }

    pub fn add(
        &mut self,
        env: &Env,
        space: &mut Workspace,
        left: TermId,
        right: TermId,
    ) -> Result<RuleKey, Error> {
        self.insert(env, space, [left, right], false)
    }

    /// Adds one direction of an equation, which applies where its instance decreases.
    pub fn add_ordered(
        &mut self,
        env: &Env,
        space: &mut Workspace,
        left: TermId,
        right: TermId,
    ) -> Result<RuleKey, Error> {
        self.insert(env, space, [left, right], true)
    }

    fn insert(
        &mut self,
        env: &Env,
        space: &mut Workspace,
        sides: [TermId; 2],
        is_ordered: bool,
    ) -> Result<RuleKey, Error> {
        let (mut rule, left) = (Rule::new(env, space, sides, self.reading, is_ordered)?, sides[0]);
        let store = &space.store;
        env.budget.hold(self.bytes() + rule.bytes())?;
        let key = self.vacant.pop().unwrap_or_else(|| {
            self.slots.push(None);
            RuleKey(self.slots.len() as u32 - 1)
        });
        self.additions += 1;
        rule.serial = self.additions;
        let cancels = rule.matches_modulo && store.holds(left).any(Holds::CANCELLING);
        let reading = if cancels { Reading::Modulo } else { Reading::Normalised };
        if self.narrowing.is_none()
            && reading == Reading::Normalised
            && store.holds(left).any(Holds::CANCELLING)
        {
            self.narrowing = Some(self.lefts.clone());
        }
        let entries = (!rule.is_trivial).then(|| {
            let entry = self.lefts.insert_read(env.signature, store, left, reading, key);
            [
                entry,
                self.narrowing.as_mut().map_or(entry, |index| index.insert(env.signature, store, left, key)),
            ]
        });
        let mut summands = Vec::new();
        if rule.join.is_some() && !rule.is_trivial {
            for (arg, place) in store.args(left).iter().zip(0..) {
                summands.push(self.summands.insert_read(
                    env.signature,
                    store,
                    arg.term,
                    reading,
                    (key, place),
                ));
            }
        }
        let is_under_map = matches!(env.signature.role(store.head(left)), Role::Hom(_));
        *self.tally(&rule) += 1;
        self.under_maps += u32::from(is_under_map);
        self.rule_bytes += rule.bytes();
        self.slots[key.0 as usize] = Some(Slot { rule, entries, summands, is_under_map });
        Ok(key)
    }

    fn tally(&mut self, rule: &Rule) -> &mut u32 {
        let head = rule.left.head();
        if head.is_numbered() || !head.is_rigid() {
            return &mut self.unheaded;
        }
        if self.headed.len() <= head.index() {
            self.headed.resize(head.index() + 1, 0);
        }
        &mut self.headed[head.index()]
    }

    pub fn remove(&mut self, key: RuleKey) -> bool {
        let Some(slot) = self.slots.get_mut(key.0 as usize).and_then(Option::take) else { return false };
        if let Some([left, narrowing]) = slot.entries {
            self.lefts.remove(left);
            self.narrowing.as_mut().and_then(|index| index.remove(narrowing));
        }
        for entry in slot.summands {
            self.summands.remove(entry);
        }
        *self.tally(&slot.rule) -= 1;
        self.under_maps -= u32::from(slot.is_under_map);
        self.rule_bytes -= slot.rule.bytes();
        self.removals += 1;
        self.vacant.push(key);
        true
    }

    /// Appends the rules whose left sides may unify with the term.
    pub fn unifiable(
        &self,
        signature: &Signature,
        store: &Store,
        term: TermId,
        budget: &Budget,
        found: &mut Vec<RuleKey>,
    ) -> Limited<()> {
        self.narrowing.as_ref().unwrap_or(&self.lefts).unifiable(signature, store, term, budget, found)
    }

    pub(super) fn has_maps(&self) -> bool {
        self.under_maps > 0
    }

    /// False only if no rule applies at the top of any term with this head.
    #[inline(always)]
    pub(super) fn may_rewrite(&self, head: Head) -> bool {
        self.unheaded > 0 || self.headed.get(head.index()).is_some_and(|&count| count > 0)
    }

    /// Replaces `found` by the rules that may apply at the top of the term, oldest first.
    #[inline(always)]
    pub(super) fn candidates(
        &self,
        env: &Env,
        store: &Store,
        head: Head,
        args: &[Arg],
        found: &mut Vec<RuleKey>,
    ) -> Limited<()> {
        found.clear();
        self.lefts.generalisations_of(env.signature, store, head, args, env.budget, found)?;
        if found.len() > 1 {
            found.sort_unstable_by_key(|&key| self.get(key).map(|rule| rule.serial));
        }
        Ok(())
    }
}

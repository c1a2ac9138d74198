//! The rule sets of a context.

use std::sync::Arc;

use super::{NUMBER_MASK, Rules, SET_KIND};
use crate::api::OrderId;
use crate::complete::critical_pairs;
use crate::error::{Error, ErrorKind};
use crate::hash::HashMap;
use crate::order::{Order, check_symbols};
use crate::rewrite::{Reducer, RuleKey, RuleSet};
use crate::term::{Store, TermId};
use crate::theory::Env;

/// So many sets keep their workspaces between calls.
const WARM_SETS: usize = 4;

pub(crate) enum Confluence {
    Joins,
    /// The normal forms of a critical pair.
    Fails([TermId; 2]),
    /// The pairs that were found join, but there may be more.
    Unknown,
}

/// A set whose rules are numbered from 1 as they come.
#[derive(Default)]
pub(crate) struct Numbered {
    pub set: Arc<RuleSet>,
    /// An equation has a key for each direction.
    keys: HashMap<u32, (RuleKey, Option<RuleKey>)>,
    /// By key.
    numbers: Vec<u32>,
    last: u32,
    equations: usize,
    name: Option<String>,
    /// What its equations follow.
    order: Option<(OrderId, Order)>,
    reducer: Option<Box<Reducer>>,
}

impl Numbered {
    pub fn number(&self, key: RuleKey) -> u32 {
        self.numbers[key.0 as usize]
    }

    fn enrol(&mut self, first: RuleKey, second: Option<RuleKey>) -> u32 {
        self.last += 1;
        self.equations += usize::from(second.is_some());
        self.keys.insert(self.last, (first, second));
        for key in [first].into_iter().chain(second) {
            self.numbers.resize(self.numbers.len().max(key.0 as usize + 1), 0);
            self.numbers[key.0 as usize] = self.last;
        }
        self.last
    }

    pub fn add(
        &mut self,
        env: &Env,
        reducer: &mut Reducer,
        left: TermId,
        right: TermId,
    ) -> Result<u32, Error> {
        self.check_room()?;
        let key = Arc::make_mut(&mut self.set).add(env, &mut reducer.space, left, right)?;
        Ok(self.enrol(key, None))
    }

    fn check_room(&self) -> Result<(), Error> {
        let is_full = self.last == u32::MAX;
        if is_full {
            Err(Error::invalid(format!("at most {} rules can ever be added to one set", u32::MAX)))
        } else {
            Ok(())
        }
    }

    pub fn add_equation(
        &mut self,
        env: &Env,
        reducer: &mut Reducer,
        [left, right]: [TermId; 2],
        (id, order): (OrderId, &Order),
    ) -> Result<u32, Error> {
        self.check_room()?;
        if self.order.as_ref().is_some_and(|(known, _)| *known != id) {
            return Err(Error::invalid("all the equations of a rule set must have the same order"));
        }
        for (_, rule) in (!self.has_equations()).then(|| self.set.iter()).into_iter().flatten() {
            let sides = reducer.sides(env, rule)?;
            check_symbols(env.signature, &reducer.space.store, &sides, env.budget)?;
        }
        let set = Arc::make_mut(&mut self.set);
        let first = set.add_ordered(env, &mut reducer.space, left, right)?;
        let second =
            set.add_ordered(env, &mut reducer.space, right, left).inspect_err(|_| _ = set.remove(first))?;
        self.order.get_or_insert_with(|| (id, order.clone()));
        Ok(self.enrol(first, Some(second)))
    }

    /// Brings a term into the reducer, unless the set's order could not compare it.
    pub fn import(
        &self,
        env: &Env,
        reducer: &mut Reducer,
        source: &Store,
        term: TermId,
    ) -> Result<TermId, Error> {
        if self.has_equations() {
            check_symbols(env.signature, source, &[term], env.budget)?;
        }
        Ok(reducer.import(env, source, term)?)
    }

    fn has_equations(&self) -> bool {
        self.equations > 0
    }

    /// The set, for work that takes every rule to apply wherever it matches.
    pub fn oriented(&self) -> Result<&Arc<RuleSet>, Error> {
        if self.has_equations() {
            Err(Error::invalid("the set has equations that are not oriented; this needs rules"))
        } else {
            Ok(&self.set)
        }
    }

    /// Whether every critical pair joins. A pair that does not is in the reducer's workspace.
    pub fn check(&self, env: &Env, reducer: &mut Reducer) -> Result<Confluence, Error> {
        let (set, mut written, mut sides) = (self.oriented()?, Reducer::default(), Vec::new());
        for (_, rule) in set.iter().filter(|(_, rule)| !rule.is_trivial) {
            sides.extend(written.sides(env, rule)?);
        }
        written.space.present(env, &mut sides)?;
        let (rules, mut witness): (Vec<_>, _) =
            (sides.chunks(2).map(|rule| (rule[0], rule[1])).collect(), None);
        let has_all = critical_pairs(env, &written.space.store, &rules, &mut |store, [_, left, right]| {
            reducer.begin(env, set);
            let pair = [reducer.reduce(env, set, store, left)?, reducer.reduce(env, set, store, right)?];
            witness = (pair[0] != pair[1]).then_some(pair);
            Ok(witness.is_none())
        })?;
        Ok(witness.map_or(if has_all { Confluence::Joins } else { Confluence::Unknown }, Confluence::Fails))
    }

    /// The numbers of the rules, oldest first.
    pub fn numbers(&self) -> Vec<u32> {
        let mut numbers: Vec<u32> = self.keys.keys().copied().collect();
        numbers.sort_unstable();
        numbers
    }

    pub fn rule(&self, number: u32) -> Option<&crate::rewrite::Rule> {
        self.set.get(self.keys.get(&number)?.0)
    }

    pub fn has(&self, number: u32) -> bool {
        self.keys.contains_key(&number)
    }

    pub fn remove(&mut self, number: u32) {
        if let Some((first, second)) = self.keys.remove(&number) {
            self.equations -= usize::from(second.is_some());
            let set = Arc::make_mut(&mut self.set);
            [first].into_iter().chain(second).for_each(|key| _ = set.remove(key));
        }
    }

    /// Removes the last rules, and gives their numbers out again.
    pub fn take_back(&mut self, count: usize) {
        for _ in 0..count {
            self.remove(self.last);
            self.last -= 1;
        }
    }
}

#[derive(Default)]
pub(crate) struct State {
    sets: HashMap<Rules, Numbered>,
    names: HashMap<String, Rules>,
    made: u64,
    /// The sets that have a workspace, the last used last.
    warm: Vec<Rules>,
}

fn unknown(rules: Rules) -> Error {
    Error::new(
        ErrorKind::Handle,
        format!("{:#x} is not a rule set of this context, or has been freed", rules.0),
    )
}

impl State {
    /// `tag` is the context's.
    pub fn insert(&mut self, tag: u64, set: RuleSet) -> Rules {
        let keys: Vec<RuleKey> = set.iter().map(|(key, _)| key).collect();
        let mut numbered = Numbered { set: Arc::new(set), ..Numbered::default() };
        keys.into_iter().for_each(|key| _ = numbered.enrol(key, None));
        self.made += 1;
        let rules = Rules(tag >> 2 | SET_KIND | self.made & NUMBER_MASK);
        self.sets.insert(rules, numbered);
        rules
    }

    pub fn free(&mut self, rules: Rules) -> Result<(), Error> {
        let numbered = self.sets.remove(&rules).ok_or_else(|| unknown(rules))?;
        numbered.name.and_then(|name| self.names.remove(&name));
        self.warm.retain(|&warm| warm != rules);
        Ok(())
    }

    /// Gives the set a name, and frees the set that had it.
    pub fn christen(&mut self, rules: Rules, name: &str) {
        self.forget(name);
        if let Some(numbered) = self.sets.get_mut(&rules) {
            numbered.name = Some(name.to_owned());
            self.names.insert(name.to_owned(), rules);
        }
    }

    pub fn forget(&mut self, name: &str) {
        _ = self.named(name).map(|rules| self.free(rules));
    }

    pub fn named(&self, name: &str) -> Option<Rules> {
        self.names.get(name).copied()
    }

    pub fn names(&self) -> impl Iterator<Item = &String> {
        self.names.keys()
    }

    /// What a trace calls the set.
    pub fn trace_name(&self, rules: Rules) -> String {
        let name = self.sets.get(&rules).and_then(|numbered| numbered.name.clone());
        name.unwrap_or_else(|| format!("host_rules_{}", rules.0 & NUMBER_MASK))
    }

    pub fn numbered(&self, rules: Rules) -> Result<&Numbered, Error> {
        self.sets.get(&rules).ok_or_else(|| unknown(rules))
    }

    pub fn numbered_mut(&mut self, rules: Rules) -> Result<&mut Numbered, Error> {
        self.sets.get_mut(&rules).ok_or_else(|| unknown(rules))
    }

    pub fn get(&self, rules: Rules) -> Result<&RuleSet, Error> {
        Ok(self.numbered(rules)?.oriented()?)
    }

    /// The rules as they are now. Later changes leave them alone.
    pub fn shared(&self, rules: Rules) -> Result<Arc<RuleSet>, Error> {
        self.numbered(rules)?.oriented().cloned()
    }

    /// Runs one call on a set, with its reducer.
    pub fn with<T>(
        &mut self,
        env: &Env,
        rules: Rules,
        call: impl FnOnce(&mut Numbered, &mut Reducer) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if self.warm.last() != Some(&rules) {
            self.numbered(rules)?;
            self.warm.retain(|&warm| warm != rules);
            self.warm.push(rules);
            if self.warm.len() > WARM_SETS {
                self.sets.entry(self.warm.remove(0)).and_modify(|cold| cold.reducer = None);
            }
        }
        let numbered = self.sets.get_mut(&rules).ok_or_else(|| unknown(rules))?;
        let mut reducer = numbered.reducer.take().unwrap_or_default();
        reducer.begin(env, &numbered.set);
        if reducer.order.is_none()
            && let Some((_, order)) = &numbered.order
        {
            reducer.order = Some(order.clone());
        }
        let result = call(numbered, &mut reducer);
        numbered.reducer = Some(reducer);
        result
    }
}

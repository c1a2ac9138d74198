//! Rule sets and normal forms.

#![allow(dead_code)]

use std::sync::Arc;

use super::copy::Copier;
use super::{Context, Term};
use crate::budget::{Budget, Limited};
use crate::error::{Error, ErrorKind};
use crate::hash::HashMap;
use crate::rewrite::{Options, Reducer, RuleKey, RuleSet};
use crate::term::signature::NameKey;
use crate::term::{Holds, Scoped, Store, TermId};
use crate::theory::{Env, Normalizer};

/// So many sets keep their workspaces between calls.
const WARM_SETS: usize = 4;
/// A handle has the context's tag above these bits.
const NUMBER_MASK: u64 = (1 << 46) - 1;

/// A set of rewrite rules of one [`Context`]. Collections of terms leave it as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Rules(u64);

/// One rule of a set of [`Rules`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Rule(u64);

impl Rules {
    /// The handle as a number, which is neither 0 nor above 2^62 - 1.
    pub fn to_bits(self) -> u64 {
        self.0
    }

    /// The handle with this number. A context checks every handle that it is given.
    pub fn from_bits(bits: u64) -> Rules {
        Rules(bits)
    }

    /// Its rule with this number. The rest of the handle tells most other sets' rules from its own.
    fn rule(self, number: u32) -> Rule {
        Rule(self.0 & !NUMBER_MASK | self.0 << 32 & NUMBER_MASK | u64::from(number))
    }
}

impl Rule {
    /// The handle as a number, which is neither 0 nor above 2^62 - 1.
    pub fn to_bits(self) -> u64 {
        self.0
    }

    /// The handle with this number. A context checks every handle that it is given.
    pub fn from_bits(bits: u64) -> Rule {
        Rule(bits)
    }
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
    name: Option<String>,
    reducer: Option<Box<Reducer>>,
}

impl Numbered {
    pub fn number(&self, key: RuleKey) -> u32 {
        self.numbers[key.0 as usize]
    }

    fn enrol(&mut self, first: RuleKey, second: Option<RuleKey>) -> u32 {
        self.last += 1;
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
        if self.last == u32::MAX {
            return Err(Error::invalid(format!("at most {} rules can ever be added to one set", u32::MAX)));
        }
        let key = Arc::make_mut(&mut self.set).add(env, &mut reducer.space, left, right)?;
        Ok(self.enrol(key, None))
    }

    pub fn has(&self, number: u32) -> bool {
        self.keys.contains_key(&number)
    }

    pub fn remove(&mut self, number: u32) {
        if let Some((first, second)) = self.keys.remove(&number) {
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
        let rules = Rules(tag >> 2 | self.made & NUMBER_MASK);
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

    pub fn get(&self, rules: Rules) -> Result<&RuleSet, Error> {
        Ok(&self.numbered(rules)?.set)
    }

    /// The rules as they are now. Later changes leave them alone.
    pub fn shared(&self, rules: Rules) -> Result<Arc<RuleSet>, Error> {
        Ok(self.numbered(rules)?.set.clone())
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
        let result = call(numbered, &mut reducer);
        numbered.reducer = Some(reducer);
        result
    }
}

/// A term of a reducer in the user's symbols, and independent of what was computed before.
pub(crate) struct Canonical<'a> {
    pub store: &'a Store,
    pub term: TermId,
    normalizer: Option<&'a Normalizer>,
}

impl<'a> Canonical<'a> {
    /// `keys` orders the variables by their numbers.
    pub fn of(
        env: &Env,
        normalizer: &'a mut Normalizer,
        store: &'a Store,
        term: TermId,
        keys: &dyn Fn(u32) -> NameKey,
    ) -> Limited<Canonical<'a>> {
        if !store.holds(term).any(Holds::THEORY) {
            return Ok(Canonical { store, term, normalizer: None });
        }
        let term = normalizer.normalize(&Env { cache: None, ..*env }, store, term, keys)?;
        Ok(Canonical { store: normalizer.store(), term, normalizer: Some(normalizer) })
    }

    /// A copy whose variables have the numbers that they had in the source.
    pub fn copy_to(&self, target: &mut Store, budget: &Budget) -> Limited<TermId> {
        let (stores, root) = ((Some(self.store), target), Scoped::new(self.term, 0));
        Copier::default().copy(
            stores,
            root,
            budget,
            |_, term| term,
            |store, variable| {
                Ok(store.numbered(self.store.head(variable.term()), self.number(variable.term())))
            },
        )
    }

    /// The number that a variable had in the source.
    pub fn number(&self, variable: TermId) -> u32 {
        self.normalizer
            .map_or_else(|| self.store.number(variable), |normalizer| normalizer.original(variable))
    }
}

/// What a call on a rule set works with.
struct Call<'a> {
    env: &'a Env<'a>,
    numbered: &'a mut Numbered,
    reducer: &'a mut Reducer,
    host: &'a mut super::handles::HostTerms,
    normalizer: &'a mut Normalizer,
}

impl Call<'_> {
    fn import(&mut self, term: TermId) -> Limited<TermId> {
        self.reducer.import(self.env, &self.host.store, term)
    }

    fn reduce(&mut self, term: TermId) -> Limited<TermId> {
        self.reducer.reduce(self.env, &self.numbered.set, &self.host.store, term)
    }

    fn export(&mut self, term: TermId) -> Result<Term, Error> {
        let form =
            Canonical::of(self.env, self.normalizer, &self.reducer.space.store, term, &NameKey::numbered)?;
        Ok(self.host.export(form.store, form.term, self.env.budget, |variable| form.number(variable))?)
    }
}

impl Context {
    fn call_on<T>(
        &mut self,
        rules: Rules,
        call: impl FnOnce(&mut Call) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let budget: &Budget = &self.solver.budget();
        self.solver.signature.check_sorts(budget)?;
        let (env, host, normalizer) = (&self.solver.env(budget), &mut self.host, &mut self.normalizer);
        self.rules.with(env, rules, |numbered, reducer| {
            call(&mut Call { env, numbered, reducer, host, normalizer })
        })
    }

    /// Records `keyword NAME : term`, or with a second term after a sign.
    fn record_on(&mut self, keyword: &str, rules: Rules, first: TermId, second: Option<(&str, TermId)>) {
        if self.recorder.is_some() && self.rules.numbered(rules).is_ok() {
            let name = self.rules.trace_name(rules);
            self.record(|line| {
                line.text(format!("{keyword} {name} : ")).term(Scoped::new(first, 0));
                second.map(|(sign, term)| line.text(sign).term(Scoped::new(term, 0)));
            });
        }
    }

    fn rule_number(&self, rules: Rules, rule: Rule) -> Result<u32, Error> {
        let number = rule.0 as u32;
        if self.rules.numbered(rules)?.has(number) && rules.rule(number) == rule {
            return Ok(number);
        }
        Err(Error::new(
            ErrorKind::Handle,
            format!("{:#x} is not a rule of this set, or has been removed", rule.0),
        ))
    }

    /// An empty rule set.
    ///
    /// ```
    /// let mut context = eunify::Context::new();
    /// context.declare(&eunify::Theory::ac("+"))?;
    /// let rules = context.new_rules();
    /// let (left, right) = (context.parse("f(X0) + f(X0)")?, context.parse("X0")?);
    /// context.add_rule(rules, left, right)?;
    /// let term = context.parse("f(a) + b + f(a)")?;
    /// let normal = context.reduce(rules, term)?;
    /// assert_eq!(context.print(normal)?, "a + b");
    /// # Ok::<(), eunify::Error>(())
    /// ```
    pub fn new_rules(&mut self) -> Rules {
        let rules = self.rules.insert(self.host.high_tag(), RuleSet::default());
        let name = self.rules.trace_name(rules);
        self.record(|line| _ = line.text(format!("rules {name}")));
        rules
    }

    /// Frees a rule set. Streams that were opened on it go on.
    pub fn free_rules(&mut self, rules: Rules) -> Result<(), Error> {
        let name = self.rules.trace_name(rules);
        self.rules.free(rules)?;
        self.record(|line| _ = line.text(format!("rules {name}")));
        Ok(())
    }

    /// The set that a `rules` statement declared under this name.
    pub fn named_rules(&self, name: &str) -> Result<Rules, Error> {
        self.rules.named(name).ok_or_else(|| {
            Error::invalid(format!(
                "there is no rule set {name}{}",
                crate::name::nearest(name, self.rules.names())
            ))
        })
    }

    /// Adds the rule `left -> right`. The left side must not be a variable, and must have every variable of the
    /// right side. Answers are exact if the rules end and are confluent modulo the theories.
    pub fn add_rule(&mut self, rules: Rules, left: Term, right: Term) -> Result<Rule, Error> {
        let (left, right) = (self.host.id(left)?, self.host.id(right)?);
        let number = self.call_on(rules, |call| {
            let (left, right) = (call.import(left)?, call.import(right)?);
            call.numbered.add(call.env, call.reducer, left, right)
        })?;
        self.record_on("insert", rules, left, Some((" -> ", right)));
        Ok(rules.rule(number))
    }

    /// Removes a rule. Its handle is refused from then on.
    pub fn remove_rule(&mut self, rules: Rules, rule: Rule) -> Result<(), Error> {
        let number = self.rule_number(rules, rule)?;
        self.rules.sets.entry(rules).and_modify(|numbered| numbered.remove(number));
        if self.recorder.is_some() {
            let name = self.rules.trace_name(rules);
            self.record(|line| _ = line.text(format!("delete {name} : {number}")));
        }
        Ok(())
    }

    /// The rules of a set, oldest first.
    pub fn list_rules(&self, rules: Rules) -> Result<Vec<Rule>, Error> {
        let mut list: Vec<Rule> =
            self.rules.numbered(rules)?.keys.keys().map(|&number| rules.rule(number)).collect();
        list.sort_unstable();
        Ok(list)
    }

    /// Both sides of a rule in canonical form, with its variables numbered from 0.
    pub fn rule_sides(&mut self, rules: Rules, rule: Rule) -> Result<(Term, Term), Error> {
        let number = self.rule_number(rules, rule)?;
        self.call_on(rules, |call| {
            let rule = call.numbered.set.get(call.numbered.keys[&number].0).ok_or_else(|| unknown(rules))?;
            let [left, right] = call.reducer.sides(call.env, rule)?;
            Ok((call.export(left)?, call.export(right)?))
        })
    }

    /// The normal form of a term, in the canonical form of [`Context::normalize`]. Its variables are constants.
    /// Rules that do not end give an error of the kind [`ErrorKind::Limit`].
    pub fn reduce(&mut self, rules: Rules, term: Term) -> Result<Term, Error> {
        let term = self.host.id(term)?;
        self.record_on("reduce", rules, term, None);
        self.call_on(rules, |call| {
            let normal = call.reduce(term)?;
            call.export(normal)
        })
    }

    /// Like [`Context::reduce`], and replaces `used` by the rules that were applied, oldest first.
    pub fn reduce_noting(&mut self, rules: Rules, term: Term, used: &mut Vec<Rule>) -> Result<Term, Error> {
        let term = self.host.id(term)?;
        self.record_on("reduce", rules, term, None);
        self.call_on(rules, |call| {
            let (term, mut keys) = (call.import(term)?, Vec::new());
            let options = Options { used: Some(&mut keys), ..Options::default() };
            let normal = call.reducer.normalize(call.env, &call.numbered.set, term, options)?;
            let normal = call.export(normal)?;
            used.clear();
            used.extend(keys.into_iter().map(|key| rules.rule(call.numbered.number(key))));
            used.sort_unstable();
            used.dedup();
            Ok(normal)
        })
    }

    /// The steps from a term to its normal form: each one's rule, and the whole term after it. A step applies one
    /// instance of its rule, at every copy of a summand that has a multiplicity.
    pub fn reduction(&mut self, rules: Rules, term: Term) -> Result<Vec<(Rule, Term)>, Error> {
        let term = self.host.id(term)?;
        self.record_on("reduce", rules, term, None);
        self.call_on(rules, |call| {
            let term = call.import(term)?;
            let steps = call.reducer.steps(call.env, &call.numbered.set, term)?.into_iter();
            steps
                .map(|step| Ok((rules.rule(call.numbered.number(step.rule)), call.export(step.after)?)))
                .collect()
        })
    }

    /// Whether some rule applies somewhere in the term. It makes no step.
    pub fn is_reducible(&mut self, rules: Rules, term: Term) -> Result<bool, Error> {
        let term = self.host.id(term)?;
        self.call_on(rules, |call| {
            let term = call.import(term)?;
            Ok(call.reducer.is_reducible(call.env, &call.numbered.set, term, None)?)
        })
    }

    /// Whether two terms have the same normal form.
    pub fn joinable(&mut self, rules: Rules, left: Term, right: Term) -> Result<bool, Error> {
        let (left, right) = (self.host.id(left)?, self.host.id(right)?);
        self.record_on("member", rules, left, Some((" = ", right)));
        self.call_on(rules, |call| Ok(call.reduce(left)? == call.reduce(right)?))
    }
}

//! Rule sets and normal forms.

mod canonical;
mod state;

pub(crate) use canonical::Canonical;
pub(crate) use state::{Confluence, Numbered, State};

use super::{Context, OrderId, Term};

use crate::error::{Error, ErrorKind};
use crate::order::check_symbols;
use crate::rewrite::{Options, Reducer, RuleSet};
use crate::term::signature::NameKey;
use crate::term::{Scoped, TermId};
use crate::theory::{Env, Normalizer};

/// Above these bits a handle has three that tell its kind, and then the context's tag.
const NUMBER_MASK: u64 = (1 << 43) - 1;
const SET_KIND: u64 = 0b010 << 43;
const RULE_KIND: u64 = 0b001 << 43;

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
        Rule(self.0 & !(NUMBER_MASK | SET_KIND) | RULE_KIND | self.0 << 32 & NUMBER_MASK | u64::from(number))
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

    fn unknown(self) -> Error {
        Error::new(ErrorKind::Handle, format!("{:#x} is not a rule of this set, or has been removed", self.0))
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
    fn import(&mut self, term: TermId) -> Result<TermId, Error> {
        self.numbered.import(self.env, self.reducer, &self.host.store, term)
    }

    fn reduce(&mut self, term: TermId) -> Result<TermId, Error> {
        let term = self.import(term)?;
        Ok(self.reducer.normalize(self.env, &self.numbered.set, term, Options::default())?)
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
        self.solver.check_sorts()?;
        let budget = &self.solver.budget();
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
        Err(rule.unknown())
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

    /// Adds an equation for ordered rewriting: it applies in either direction, wherever `order` says that the
    /// instance decreases. A direction whose right side has a variable that its left side lacks is not used.
    ///
    /// All the equations of a set have the same order, and while it has any it takes only terms that orders
    /// [can compare](Context::compare). A trace leaves equations out, and says so in a comment.
    pub fn add_equation(
        &mut self,
        rules: Rules,
        left: Term,
        right: Term,
        order: OrderId,
    ) -> Result<Rule, Error> {
        let (sides, compared) =
            ([self.host.id(left)?, self.host.id(right)?], self.prover.order(order)?.clone());
        let number = self.call_on(rules, |call| {
            check_symbols(call.env.signature, &call.host.store, &sides, call.env.budget)?;
            let sides = [call.import(sides[0])?, call.import(sides[1])?];
            call.numbered.add_equation(call.env, call.reducer, sides, (order, &compared))
        })?;
        if self.recorder.is_some() {
            // A rule that never applies keeps the numbers of the later ones.
            let name = self.rules.trace_name(rules);
            self.record_statement(&format!(
                "insert {name} : X -> X. % in place of an equation with an order"
            ));
        }
        Ok(rules.rule(number))
    }

    /// Removes a rule. Its handle is refused from then on.
    pub fn remove_rule(&mut self, rules: Rules, rule: Rule) -> Result<(), Error> {
        let number = self.rule_number(rules, rule)?;
        self.rules.numbered_mut(rules)?.remove(number);
        if self.recorder.is_some() {
            let name = self.rules.trace_name(rules);
            self.record(|line| _ = line.text(format!("delete {name} : {number}")));
        }
        Ok(())
    }

    /// The rules of a set, oldest first.
    pub fn list_rules(&self, rules: Rules) -> Result<Vec<Rule>, Error> {
        Ok(self.rules.numbered(rules)?.numbers().into_iter().map(|number| rules.rule(number)).collect())
    }

    /// Both sides of a rule in canonical form, with its variables numbered from 0.
    pub fn rule_sides(&mut self, rules: Rules, rule: Rule) -> Result<(Term, Term), Error> {
        let number = self.rule_number(rules, rule)?;
        self.call_on(rules, |call| {
            let rule = call.numbered.rule(number).ok_or_else(|| rule.unknown())?;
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

    /// The normal forms of a critical pair that does not join. `None` proves that all join, so that rules which end
    /// are confluent. Where the theories allow no such proof, it is an error.
    pub fn check_rules(&mut self, rules: Rules) -> Result<Option<(Term, Term)>, Error> {
        if self.recorder.is_some() && self.rules.get(rules).is_ok() {
            let name = self.rules.trace_name(rules);
            self.record(|line| _ = line.text(format!("check {name}")));
        }
        self.call_on(rules, |call| match call.numbered.check(call.env, call.reducer)? {
            Confluence::Joins => Ok(None),
            Confluence::Fails([left, right]) => Ok(Some((call.export(left)?, call.export(right)?))),
            Confluence::Unknown => {
                Err(Error::invalid("the critical pairs that were found join, but the theories allow more"))
            }
        })
    }

    /// Whether two terms have the same normal form.
    pub fn joinable(&mut self, rules: Rules, left: Term, right: Term) -> Result<bool, Error> {
        let (left, right) = (self.host.id(left)?, self.host.id(right)?);
        self.record_on("member", rules, left, Some((" = ", right)));
        self.call_on(rules, |call| Ok(call.reduce(left)? == call.reduce(right)?))
    }
}

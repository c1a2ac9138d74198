//! The statements on rule sets.

use super::equations;
use super::lexer::{Kind, Token};
use super::statement::Statement;
use super::writer::Writer;
use crate::api::rules::{Canonical, Confluence, Numbered};
use crate::api::{Context, Rules};
use crate::budget::Limited;
use crate::error::Error;
use crate::hash::{HashMap, HashSet};
use crate::reply::{Answer, Status, Value};
use crate::rewrite::{Options, Reducer, RuleKey, RuleSet};
use crate::term::signature::NameKey;
use crate::term::{Store, TermId};
use crate::theory::{Env, Normalizer};

pub(super) const KEYWORDS: &[&str] = &["rules", "insert", "delete", "equations", "variants"];

/// Whether a rule set or a set of equations has this name.
pub(super) fn is_named(context: &Context, name: &str) -> bool {
    context.rules.named(name).is_some() || equations::is_named(context, name)
}

/// Drops the rule set of this name, which an ideal or a semigroup has taken.
pub(super) fn forget(context: &mut Context, name: &str) {
    context.rules.forget(name);
    equations::forget(context, name);
}

/// Runs the statement whose keyword the cursor has just passed. A declaration has no answer.
pub(super) fn run(statement: &mut Statement) -> Result<Option<Answer>, Error> {
    let (name, token) = statement.cursor.expect_name("the name of a rule set")?;
    if statement.keyword == "rules" {
        return declare(statement, &name).map(|()| None);
    } else if statement.keyword == "equations" {
        equations::declare(statement, &name)?;
        statement.context.rules.forget(&name);
        return Ok(None);
    } else if equations::is_named(statement.context, &name) {
        return equations::query(statement, &name).map(Some);
    }
    let rules = statement.context.named_rules(&name).map_err(|error| error.at(token.span()))?;
    match statement.keyword {
        "insert" => statement.cursor.expect(b':').and_then(|()| insert(statement, rules)).map(|()| None),
        "delete" => delete(statement, rules).map(|()| None),
        _ => answer(statement, rules).map(Some),
    }
}

/// Answers a query whose cursor has just passed the name of these rules.
pub(super) fn answer(statement: &mut Statement, rules: Rules) -> Result<Answer, Error> {
    match statement.keyword {
        "reduce" => reduce(statement, rules),
        "member" => member(statement, rules),
        "basis" => basis(statement, rules),
        "check" => check(statement, rules),
        _ => {
            statement.cursor.expect(b':')?;
            super::variants::run(statement, rules)
        }
    }
}

fn declare(statement: &mut Statement, name: &str) -> Result<(), Error> {
    let rules = statement.context.rules.insert(statement.context.host.high_tag(), RuleSet::default());
    if statement.cursor.peek().kind != Kind::Stop
        && let Err(error) = statement.cursor.expect(b':').and_then(|()| insert(statement, rules))
    {
        return statement.context.rules.free(rules).and(Err(error));
    }
    forget(statement.context, name);
    statement.context.rules.christen(rules, name);
    Ok(())
}

/// Adds all the rules that follow, or none.
fn insert(statement: &mut Statement, rules: Rules) -> Result<(), Error> {
    let mut read = vec![read_rule(statement)?];
    while statement.cursor.accept(b',') {
        read.push(read_rule(statement)?);
    }
    on_set(statement, rules, |call| {
        for (added, (left, right, span)) in read.into_iter().enumerate() {
            let sides = call.import(left).and_then(|left| Ok((left, call.import(right)?)));
            let add = |(left, right)| call.numbered.add(call.env, call.reducer, left, right);
            if let Err(error) = sides.and_then(add) {
                call.numbered.take_back(added);
                return Err(error.at(span));
            }
        }
        Ok(())
    })
}

fn read_rule(statement: &mut Statement) -> Result<(TermId, TermId, std::ops::Range<usize>), Error> {
    let (start, left) = (statement.cursor.peek(), statement.term()?);
    if statement.cursor.peek().kind == Kind::Mark(b'=') {
        let advice =
            "a rule is written `left -> right`; for equations that are to be oriented, use `equations`";
        return Err(Error::syntax(advice).at(statement.cursor.peek().span()));
    }
    statement.cursor.expect_arrow()?;
    let (right_start, right) = (statement.cursor.peek(), statement.term()?);
    let (store, end) = (&statement.terms.store, statement.cursor.previous());
    let span = |start: Token| start.start..end.end;
    let known: HashSet<TermId> = store.variables([left], statement.budget)?.into_iter().collect();
    if let Some(&extra) =
        store.variables([right], statement.budget)?.iter().find(|&found| !known.contains(found))
    {
        let name = statement.terms.name(extra);
        let message =
            format!("the variable `{name}` is on the right side of a rule but not on its left side");
        return Err(Error::invalid(message).at(span(right_start)));
    }
    Ok((left, right, span(start)))
}

fn delete(statement: &mut Statement, rules: Rules) -> Result<(), Error> {
    statement.cursor.expect(b':')?;
    let (token, written) = (statement.cursor.peek(), statement.cursor.expect_numeral()?);
    on_set(statement, rules, |call| {
        let number = written.to_i64().and_then(|number| u32::try_from(number).ok());
        let missing = || Error::invalid(format!("the set has no rule number {written}")).at(token.span());
        call.numbered.remove(number.filter(|&number| call.numbered.has(number)).ok_or_else(missing)?);
        Ok(())
    })
}

/// What a statement on a rule set works with.
struct Call<'a> {
    env: &'a Env<'a>,
    numbered: &'a mut Numbered,
    reducer: &'a mut Reducer,
    normalizer: &'a mut Normalizer,
    terms: &'a super::terms::Terms,
    certificates: bool,
}

/// Ends the statement, and does its work.
fn on_set<T>(
    statement: &mut Statement,
    rules: Rules,
    work: impl FnOnce(&mut Call) -> Result<T, Error>,
) -> Result<T, Error> {
    statement.cursor.expect_end()?;
    let (Context { solver, normalizer, rules: sets, .. }, terms) =
        (&mut *statement.context, &*statement.terms);
    solver.check_sorts()?;
    let (env, certificates) = (&solver.env(statement.budget), solver.settings.certificates);
    sets.with(env, rules, |numbered, reducer| {
        work(&mut Call { env, numbered, reducer, normalizer, terms, certificates })
    })
}

impl Call<'_> {
    fn import(&mut self, term: TermId) -> Result<TermId, Error> {
        self.numbered.import(self.env, self.reducer, &self.terms.store, term)
    }

    fn normalize(&mut self, term: TermId, used: Option<&mut Vec<RuleKey>>) -> Limited<TermId> {
        self.reducer.normalize(self.env, &self.numbered.set, term, Options { used, ..Options::default() })
    }

    /// An answer whose `result` is a term over the statement's variables.
    fn result(&mut self, term: TermId) -> Limited<Answer> {
        let keys = |number| self.terms.names.key(number);
        let form = Canonical::of(self.env, self.normalizer, &self.reducer.space.store, term, &keys)?;
        let mut writer = Writer::new(self.terms, self.env.signature, self.env.budget);
        writer.numbered_result(form.store, &|variable| Some(form.number(variable)), form.term)
    }

    /// Terms of the reducer as texts. Their variables are those of the `stated` terms, or else get new names.
    fn texts(&mut self, terms: &[TermId], stated: &[TermId]) -> Limited<Vec<String>> {
        let (mut page, mut roots, source) = (Store::default(), Vec::new(), &self.terms.store);
        let keys =
            |number| if stated.is_empty() { NameKey::numbered(number) } else { self.terms.names.key(number) };
        for &term in terms {
            let form = Canonical::of(self.env, self.normalizer, &self.reducer.space.store, term, &keys)?;
            roots.push(form.copy_to(&mut page, self.env.budget)?);
        }
        let variables = source.variables(stated.iter().copied(), self.env.budget)?;
        let by_number: HashMap<u32, TermId> =
            variables.into_iter().map(|given| (source.number(given), given)).collect();
        let origin = |variable| by_number.get(&page.number(variable)).copied();
        Writer::new(self.terms, self.env.signature, self.env.budget).texts(&page, &origin, &roots)
    }

    fn numbers(&self, keys: impl IntoIterator<Item = RuleKey>) -> Value {
        let mut numbers: Vec<u32> = keys.into_iter().map(|key| self.numbered.number(key)).collect();
        numbers.sort_unstable();
        numbers.dedup();
        Value::List(numbers.into_iter().map(|number| Value::Number(number.into())).collect())
    }
}

fn reduce(statement: &mut Statement, rules: Rules) -> Result<Answer, Error> {
    statement.cursor.expect(b':')?;
    let term = statement.term()?;
    on_set(statement, rules, |call| {
        let (term, mut used) = (call.import(term)?, call.certificates.then(Vec::new));
        let normal = call.normalize(term, used.as_mut())?;
        let answer = call.result(normal)?;
        Ok(match used {
            Some(used) => answer.with("used", call.numbers(used)),
            None => answer,
        })
    })
}

fn member(statement: &mut Statement, rules: Rules) -> Result<Answer, Error> {
    statement.cursor.expect(b':')?;
    let stated = <[TermId; 2]>::from(statement.equation()?);
    on_set(statement, rules, |call| {
        let (left, right) = (call.import(stated[0])?, call.import(stated[1])?);
        let holds = left == right || call.normalize(left, None)? == call.normalize(right, None)?;
        let answer = Answer::complete().with("answer", Value::Bool(holds));
        if !(holds && call.certificates) {
            return Ok(answer);
        }
        let (mut path, mut back, mut used) = (vec![left], vec![right], Vec::new());
        for terms in [&mut path, &mut back].into_iter().filter(|_| left != right) {
            for step in call.reducer.steps(call.env, &call.numbered.set, terms[0])? {
                terms.push(step.after);
                used.push(step.rule);
            }
        }
        if path.last() != back.pop().as_ref() {
            return Err(Error::invalid("the rules are not confluent: a term has two normal forms"));
        }
        path.extend(back.into_iter().rev());
        Ok(answer
            .with("derivation", Value::texts(call.texts(&path, &stated)?))
            .with("used", call.numbers(used)))
    })
}

fn check(statement: &mut Statement, rules: Rules) -> Result<Answer, Error> {
    on_set(statement, rules, |call| {
        let decided = |joins| Answer::complete().with("answer", Value::Bool(joins));
        Ok(match call.numbered.check(call.env, call.reducer)? {
            Confluence::Joins => decided(true),
            Confluence::Fails(pair) => {
                decided(false).with("witness", Value::Text(call.texts(&pair, &[])?.join(" = ")))
            }
            Confluence::Unknown => Answer::new(Status::Incomplete).with("answer", Value::Null),
        })
    })
}

fn basis(statement: &mut Statement, rules: Rules) -> Result<Answer, Error> {
    on_set(statement, rules, |call| {
        let basis = call.reducer.interreduced(call.env, call.numbered.oriented()?)?;
        let texts = basis.iter().map(|sides| Ok(call.texts(sides, &[])?.join(" -> ")));
        Ok(Answer::complete().with("basis", Value::texts(texts.collect::<Limited<Vec<_>>>()?)))
    })
}

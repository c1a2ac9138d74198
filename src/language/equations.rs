//! The statement `equations`, and the queries on what it declares.

use super::statement::Statement;
use super::terms::Terms;
use super::writer::Writer;
use crate::api::Context;
use crate::api::rules::Canonical;
use crate::budget::Limited;
use crate::complete::equations::{Certificate, Equations, Membership};
use crate::complete::terms::Sides;
use crate::error::{Error, ErrorKind};
use crate::hash::HashMap;
use crate::reply::{Answer, Status, Value};
use crate::rewrite::{Reducer, RuleSet};
use crate::term::signature::NameKey;
use crate::term::{Head, Store, TermId};
use crate::theory::{Env, Normalizer};

pub(super) fn is_named(context: &Context, name: &str) -> bool {
    context.prover.equations.contains_key(name)
}

pub(super) fn forget(context: &mut Context, name: &str) {
    context.prover.equations.remove(name);
}

/// The cursor is past `equations NAME`.
pub(super) fn declare(statement: &mut Statement, name: &str) -> Result<(), Error> {
    // The precedence may name symbols that the equations are the first to use, so it is read after them.
    let mut order = None;
    if statement.cursor.accept_word("order") {
        let is_kbo = statement.cursor.accept_word("kbo");
        if !is_kbo && !statement.cursor.accept_word("rpo") {
            return Err(statement.cursor.expected("`rpo` or `kbo`"));
        }
        let mut listed = Vec::new();
        if statement.cursor.accept(b'[') && !statement.cursor.accept(b']') {
            listed.push(statement.cursor.expect_symbol()?);
            while statement.cursor.accept(b',') {
                listed.push(statement.cursor.expect_symbol()?);
            }
            statement.cursor.expect(b']')?;
        }
        order = Some((is_kbo, listed));
    }
    statement.cursor.expect(b':')?;
    let written: Vec<Sides> = statement.equations()?.into_iter().map(Sides::from).collect();
    statement.cursor.expect_end()?;
    let (Context { solver, prover, .. }, mut precedence) = (&mut *statement.context, Vec::<Head>::new());
    for &token in order.iter().flat_map(|order| &order.1) {
        let symbol = statement.cursor.canonical(token);
        let fault = |what| Error::invalid(format!("{symbol} {what}")).at(token.span());
        let head = solver
            .signature
            .find(&symbol)
            .ok_or_else(|| fault("is in the precedence, but in no equation"))?;
        if precedence.contains(&head) {
            return Err(fault("is in the precedence twice"));
        }
        precedence.push(head);
    }
    let order = order.map(|(is_kbo, _)| (is_kbo, &precedence[..]));
    let equations = Equations::new(&solver.env(statement.budget), &statement.terms.store, &written, order)?;
    prover.equations.insert(name.to_owned(), equations);
    Ok(())
}

/// The cursor is past the name.
pub(super) fn query(statement: &mut Statement, name: &str) -> Result<Answer, Error> {
    let undecided = |status| Answer::new(status).with("answer", Value::Null);
    match statement.keyword {
        "basis" => on_equations(statement, name, basis),
        "reduce" => {
            let term = statement.cursor.expect(b':').and_then(|()| statement.term())?;
            on_equations(statement, name, |equations, page| reduce(equations, page, term))
        }
        "member" => {
            let sides = statement.cursor.expect(b':').and_then(|()| statement.equation())?.into();
            let certifies = statement.context.solver.settings.certificates;
            match on_equations(statement, name, |equations, page| member(equations, page, sides, certifies)) {
                Ok(answer) => Ok(answer.unwrap_or_else(|| undecided(Status::Incomplete))),
                Err(error) => match error.kind() {
                    ErrorKind::Limit(limit) => Ok(undecided(Status::Limit(limit))),
                    _ => Err(error),
                },
            }
        }
        "insert" | "delete" => {
            Err(Error::invalid(format!("{name} is a set of equations, which cannot be changed")))
        }
        _ => by_rules(statement, name),
    }
}

/// Writes terms in canonical form.
struct Page<'a> {
    env: &'a Env<'a>,
    normalizer: &'a mut Normalizer,
    terms: &'a Terms,
}

fn equations_named<'a>(
    prover: &'a mut crate::api::prover::State,
    name: &str,
) -> Result<&'a mut Equations, Error> {
    prover.equations.get_mut(name).ok_or_else(|| Error::invalid(format!("there are no equations {name}")))
}

/// Ends the statement, and does its work.
fn on_equations<T>(
    statement: &mut Statement,
    name: &str,
    work: impl FnOnce(&mut Equations, &mut Page) -> Result<T, Error>,
) -> Result<T, Error> {
    statement.cursor.expect_end()?;
    let Context { solver, normalizer, prover, .. } = &mut *statement.context;
    let env = &solver.env(statement.budget);
    work(equations_named(prover, name)?, &mut Page { env, normalizer, terms: statement.terms })
}

impl Page<'_> {
    /// The terms' variables are the statement's if they are in `stated`, by number. Neighbours that are equal modulo
    /// the theories are written once.
    fn texts(
        &mut self,
        store: &Store,
        terms: &[TermId],
        stated: &HashMap<u32, TermId>,
    ) -> Limited<Vec<String>> {
        let (mut page, mut roots) = (Store::default(), Vec::new());
        let keys = |number| {
            if stated.contains_key(&number) {
                self.terms.names.key(number)
            } else {
                NameKey::numbered(number)
            }
        };
        for &term in terms {
            let form = Canonical::of(self.env, self.normalizer, store, term, &keys)?;
            roots.push(form.copy_to(&mut page, self.env.budget)?);
        }
        roots.dedup();
        let origin = |variable| stated.get(&page.number(variable)).copied();
        Writer::new(self.terms, self.env.signature, self.env.budget).texts(&page, &origin, &roots)
    }
}

fn basis(equations: &mut Equations, page: &mut Page) -> Result<Answer, Error> {
    let (mut store, mut basis) = (Store::default(), Vec::new());
    let Some(rules) = equations.rules(page.env, &mut store)? else {
        return Ok(Answer::new(Status::Incomplete));
    };
    for sides in rules {
        // A rule of a theory has one text for both sides.
        if let [left, right] = &page.texts(&store, &sides, &HashMap::default())?[..] {
            basis.push(format!("{left} -> {right}"));
        }
    }
    basis.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    Ok(Answer::complete().with("basis", Value::texts(basis)))
}

fn reduce(equations: &mut Equations, page: &mut Page, term: TermId) -> Result<Answer, Error> {
    let (Page { env, normalizer, terms }, mut store) = (page, Store::default());
    let Some(normal) = equations.reduce(env, &terms.store, term, &mut store)? else {
        return Ok(Answer::new(Status::Incomplete));
    };
    let form = Canonical::of(env, normalizer, &store, normal, &|number| terms.names.key(number))?;
    let mut writer = Writer::new(terms, env.signature, env.budget);
    Ok(writer.numbered_result(form.store, &|variable| Some(form.number(variable)), form.term)?)
}

fn member(
    equations: &mut Equations,
    page: &mut Page,
    sides: Sides,
    certifies: bool,
) -> Result<Option<Answer>, Error> {
    let source = &page.terms.store;
    let variables = source.variables(sides, page.env.budget)?;
    let stated: HashMap<u32, TermId> =
        variables.into_iter().map(|variable| (source.number(variable), variable)).collect();
    let unused = stated.keys().max().map_or(0, |number| number + 1);
    let decided = |holds| Answer::complete().with("answer", Value::Bool(holds));
    Ok(match equations.member(page.env, source, sides, certifies.then_some(unused))? {
        Membership::Follows(Some(certificate)) => {
            let Certificate { store, mut paths } = *certificate;
            let derivation = page.texts(&store, &paths.pop().unwrap_or_default(), &stated)?;
            let mut lemmas = Vec::new();
            for path in paths {
                let texts = page.texts(&store, &path, &stated)?;
                lemmas.extend((texts.len() > 1).then(|| Value::texts(texts)));
            }
            Some(
                decided(true)
                    .with("derivation", Value::texts(derivation))
                    .with("lemmas", Value::List(lemmas)),
            )
        }
        Membership::Follows(None) => Some(decided(true)),
        Membership::Fails => Some(decided(false)),
        Membership::Unknown => None,
    })
}

/// Answers as a rule set would, with the convergent rules.
fn by_rules(statement: &mut Statement, name: &str) -> Result<Answer, Error> {
    let Context { solver, prover, rules, host, .. } = &mut *statement.context;
    let (env, mut store) = (&solver.env(statement.budget), Store::default());
    let Some(convergent) = equations_named(prover, name)?.rules(env, &mut store)? else {
        return Ok(match statement.keyword {
            "check" => Answer::new(Status::Incomplete).with("answer", Value::Null),
            "variants" => Answer::new(Status::Incomplete).with("variants", Value::List(Vec::new())),
            _ => statement.replies.end(Status::Incomplete),
        });
    };
    let (mut set, mut reducer) = (RuleSet::default(), Reducer::default());
    for [left, right] in convergent {
        let (left, right) = (reducer.import(env, &store, left)?, reducer.import(env, &store, right)?);
        if left != right {
            set.add(env, &mut reducer.space, left, right)?;
        }
    }
    let handle = rules.insert(host.high_tag(), set);
    let answer = super::rules::answer(statement, handle);
    statement.context.rules.free(handle).and(answer)
}

//! Simplifies equations by the active ones, and finds those that are redundant.

use super::derivation::{Derivation, Inference, LemmaId, Step, whole};
use super::group::{Exponent, Group};
use super::record::Recorder;
use super::terms::{Sides, replace, summands, variables};
use crate::budget::Limited;
use crate::error::{Error, ErrorKind};
use crate::index::{Entry, Index, Reading};
use crate::matching::{Matcher, Modulo, Pattern};
use crate::order::Order;
use crate::rewrite::{self, Options, Rewriter, RuleKey, RuleSet};
use crate::term::{Arg, Class, Count, Head, TermId};
use crate::theory::{Env, Workspace};

/// The workspace is emptied when it has this many terms, so that it stays in the processor's cache. With fewer, small
/// problems gain a little, but the Robbins conjecture takes a third more inferences.
const MAX_TERMS: usize = 1 << 16;
/// How often summands may change sides while one equation is simplified.
const MAX_ROUNDS: usize = 12;
/// Up to so many variables, the test of ground joinability tries all their orders.
const MAX_PERMUTED: usize = 4;

/// Rewriting by an order.
pub(super) struct Reducer {
    pub order: Order,
    rewriter: Rewriter,
    /// The least constant, which a variable stands for that only a right side has.
    least: Option<Head>,
}

impl Reducer {
    pub fn new(order: &Order, least: Option<Head>) -> Reducer {
        Reducer { order: order.remembering(), rewriter: Rewriter::default(), least }
    }

    /// Another reducer by the same order, for other rules.
    pub fn twin(&self) -> Reducer {
        Reducer::new(&self.order, self.least)
    }

    fn normalize(
        &mut self,
        env: &Env,
        space: &mut Workspace,
        rules: &RuleSet,
        term: TermId,
        steps: Option<&mut Vec<rewrite::Step>>,
    ) -> Limited<TermId> {
        let least = self.least.map(|head| space.store.constant(head));
        let Reducer { order, rewriter, .. } = self;
        let mut greater =
            |space: &mut Workspace, env: &Env, left, right| order.greater(space, env, left, right);
        let mut options = Options { greater: Some(&mut greater), least, steps, ..Options::default() };
        rewriter.normalize_with(env, space, rules, term, &mut options)
    }

    pub fn is_reducible(
        &mut self,
        env: &Env,
        space: &mut Workspace,
        rules: &RuleSet,
        term: TermId,
    ) -> Limited<bool> {
        let least = self.least.map(|head| space.store.constant(head));
        let Reducer { order, rewriter, .. } = self;
        let mut greater =
            |space: &mut Workspace, env: &Env, left, right| order.greater(space, env, left, right);
        let mut options = Options { greater: Some(&mut greater), least, ..Options::default() };
        rewriter.is_reducible_with(env, space, rules, term, &mut options)
    }
}

/// Adds one direction of an equation to a rule set, unless its left side is a variable.
pub(super) fn add_rule(
    env: &Env,
    space: &mut Workspace,
    rules: &mut RuleSet,
    [left, right]: Sides,
    is_oriented: bool,
) -> Limited<Option<RuleKey>> {
    let added = if is_oriented {
        rules.add(env, space, left, right)
    } else {
        rules.add_ordered(env, space, left, right)
    };
    match added.as_ref().map_err(Error::kind) {
        Err(ErrorKind::Limit(limit)) => Err(limit),
        _ => Ok(added.ok()),
    }
}

struct Source {
    lemma: LemmaId,
    /// The numbers of the rule's variables.
    variables: Vec<u32>,
    /// Its place in `unoriented`.
    entry: Option<Entry>,
}

pub(super) struct Simplifier {
    pub space: Workspace,
    /// Holds for all values of the variables.
    pub stable: Reducer,
    /// Takes the variables for constants, so it compares any two terms.
    pub ground: Reducer,
    pub group: Option<Group>,
    pub exponent: Option<Exponent>,
    rules: RuleSet,
    /// By rule.
    sources: Vec<Option<Source>>,
    unoriented: Index<LemmaId>,
    matcher: Matcher,
}

impl Simplifier {
    pub fn new(order: &Order, least: Option<Head>, group: Option<Group>) -> Simplifier {
        Simplifier {
            space: Workspace::default(),
            stable: Reducer::new(order, least),
            ground: Reducer::new(&order.clone().with_frozen_as_constants(), least),
            group,
            exponent: None,
            rules: RuleSet::new(Reading::Normalised),
            sources: Vec::new(),
            unoriented: Index::default(),
            matcher: Matcher::default(),
        }
    }

    pub fn bytes(&self) -> usize {
        self.space.store.bytes() + self.rules.bytes() + self.unoriented.bytes()
    }

    pub fn rewrites(&self) -> u64 {
        self.stable.rewriter.rewrites() + self.ground.rewriter.rewrites()
    }

    /// Forgets all terms of the workspace if they are many.
    pub fn tidy(&mut self) {
        if self.space.store.len() > MAX_TERMS {
            self.space.clear();
            for reducer in [&mut self.stable, &mut self.ground] {
                reducer.rewriter.after_restore(&self.space);
            }
        }
    }

    /// The reducer that simplifies. In a group few equations have a greatest atom for all values of their
    /// variables, so there one order of the variables stands for all.
    pub fn reducer(&self) -> &Reducer {
        if self.group.is_some() { &self.ground } else { &self.stable }
    }

    pub fn add(
        &mut self,
        env: &Env,
        lemma: LemmaId,
        sides: Sides,
        is_oriented: bool,
    ) -> Limited<Option<RuleKey>> {
        let numbers = variables(env, &self.space.store, &sides)?;
        let variables = numbers.into_iter().map(|variable| self.space.store.number(variable)).collect();
        let Some(key) = add_rule(env, &mut self.space, &mut self.rules, sides, is_oriented)? else {
            return Ok(None);
        };
        let entry =
            (!is_oriented).then(|| self.unoriented.insert(env.signature, &self.space.store, sides[0], lemma));
        self.sources.resize_with(self.sources.len().max(key.0 as usize + 1), || None);
        self.sources[key.0 as usize] = Some(Source { lemma, variables, entry });
        Ok(Some(key))
    }

    pub fn remove(&mut self, key: RuleKey) {
        self.rules.remove(key);
        if let Some(entry) = self.sources[key.0 as usize].take().and_then(|source| source.entry) {
            self.unoriented.remove(entry);
        }
    }

    pub fn is_reducible(&mut self, env: &Env, term: TermId) -> Limited<bool> {
        let reducer = if self.group.is_some() { &mut self.ground } else { &mut self.stable };
        reducer.is_reducible(env, &mut self.space, &self.rules, term)
    }

    /// Whether a step from `left` to `right` is of no use, whatever the variables stand for.
    pub fn goes_uphill(&mut self, env: &Env, left: TermId, right: TermId) -> Limited<bool> {
        self.stable.order.greater(&mut self.space, env, right, left)
    }

    pub fn normalize(&mut self, env: &Env, term: TermId) -> Limited<TermId> {
        let reducer = if self.group.is_some() { &mut self.ground } else { &mut self.stable };
        reducer.normalize(env, &mut self.space, &self.rules, term, None)
    }

    /// A normal form, with the steps that lead to it.
    pub fn reduction(&mut self, env: &Env, term: TermId) -> Limited<(TermId, Vec<Step>)> {
        let (reducer, mut steps) =
            (if self.group.is_some() { &mut self.ground } else { &mut self.stable }, Vec::new());
        let normal = reducer.normalize(env, &mut self.space, &self.rules, term, Some(&mut steps))?;
        Ok((normal, self.by_lemmas(steps)))
    }

    /// The steps towards a normal form that fit in so much of the budget, and where they lead.
    pub fn first_steps(&mut self, env: &Env, term: TermId, allowed: u64) -> Limited<(TermId, Vec<Step>)> {
        let (reducer, mut steps) =
            (if self.group.is_some() { &mut self.ground } else { &mut self.stable }, Vec::new());
        env.budget.allowing(allowed, || {
            reducer.normalize(env, &mut self.space, &self.rules, term, Some(&mut steps))
        })?;
        Ok((steps.last().map_or(term, |step| step.after), self.by_lemmas(steps)))
    }

    fn by_lemmas(&self, steps: Vec<rewrite::Step>) -> Vec<Step> {
        let translate = |step: rewrite::Step| {
            let source = self.sources[step.rule.0 as usize].as_ref()?;
            let substitution = source.variables.iter().copied().zip(step.values).collect();
            Some(Step { lemma: source.lemma, substitution, context: step.context })
        };
        steps.into_iter().filter_map(translate).collect()
    }

    /// The equation in normal form, or `None` if its sides join. Given a derivation and the equation's lemma, it
    /// records the steps and moves the lemma along.
    pub fn simplify(
        &mut self,
        env: &Env,
        mut sides: Sides,
        mut record: Option<(&mut Derivation, &mut LemmaId)>,
    ) -> Limited<Option<Sides>> {
        for round in 0..MAX_ROUNDS {
            let normal = match &mut record {
                None => [self.normalize(env, sides[0])?, self.normalize(env, sides[1])?],
                Some((derivation, lemma)) => self.rewrite_lemma(env, derivation, lemma, sides)?,
            };
            let Some(group) =
                self.group.filter(|_| normal[0] != normal[1] && (round == 0 || normal != sides))
            else {
                return Ok((normal[0] != normal[1]).then_some(normal));
            };
            let Some(solved) = group.solve_for_greatest(
                env,
                &mut self.space,
                &mut self.ground.order,
                normal,
                self.exponent,
            )?
            else {
                return Ok(None);
            };
            if solved.sides == normal {
                return Ok(Some(normal));
            } else if let Some((derivation, lemma)) = &mut record {
                let steps = group.steps(env, &mut self.space, (**lemma, normal), solved)?;
                **lemma =
                    derivation.add(env, &self.space.store, solved.sides, Inference::Cancellation, steps)?;
            }
            sides = solved.sides;
        }
        Ok(Some(sides))
    }

    /// Normalises both sides of a lemma, and makes it the lemma that says so.
    pub fn rewrite_lemma(
        &mut self,
        env: &Env,
        derivation: &mut Derivation,
        lemma: &mut LemmaId,
        sides: Sides,
    ) -> Limited<Sides> {
        let ((left, mut steps), (right, onward)) = if self.group.is_some() {
            let mut recorder = Recorder::new(self, derivation);
            (recorder.reduction(env, sides[0], 0)?, recorder.reduction(env, sides[1], 0)?)
        } else {
            (self.reduction(env, sides[0])?, self.reduction(env, sides[1])?)
        };
        if [left, right] != sides {
            steps.reverse();
            steps.push(whole(&mut self.space, *lemma));
            steps.extend(onward);
            *lemma = derivation.add(env, &self.space.store, [left, right], Inference::Rewriting, steps)?;
        }
        Ok([left, right])
    }

    /// Whether an equation in normal form seems to add nothing to the active ones. That is a guess, which only an
    /// equation that cannot be oriented gives rise to.
    pub fn seems_redundant(&mut self, env: &Env, derivation: &mut Derivation, sides: Sides) -> Limited<bool> {
        if self.unoriented.len() == 0 || self.group.is_some() {
            return Ok(false);
        }
        Ok(self.joins_in_all_orders(env, sides)? || self.is_subsumed(env, derivation, sides)?)
    }

    fn joins_in_all_orders(&mut self, env: &Env, sides: Sides) -> Limited<bool> {
        let variables = variables(env, &self.space.store, &sides)?;
        for order in orders(variables.len()) {
            let renaming: Vec<_> =
                variables.iter().zip(order).map(|(&old, new)| (old, variables[new])).collect();
            let mut normal = |side| {
                let renamed = replace(env, &mut self.space, side, &renaming)?;
                self.ground.normalize(env, &mut self.space, &self.rules, renamed, None)
            };
            if normal(sides[0])? != normal(sides[1])? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether the equation is an instance of an active one, in some context.
    fn is_subsumed(&mut self, env: &Env, derivation: &mut Derivation, sides: Sides) -> Limited<bool> {
        let (mut next, mut found) = (Some(sides), Vec::new());
        while let Some(sides) = next {
            for subjects in [sides, [sides[1], sides[0]]] {
                self.unoriented.generalisations(
                    env.signature,
                    &self.space.store,
                    subjects[0],
                    env.budget,
                    &mut found,
                )?;
                for lemma in found.drain(..) {
                    let general = derivation.load(env, lemma, &mut self.space)?;
                    if self.matches(env, general, subjects)? {
                        return Ok(true);
                    }
                }
            }
            next = self.inside(env, sides)?;
        }
        Ok(false)
    }

    fn matches(&mut self, env: &Env, general: Sides, subjects: Sides) -> Limited<bool> {
        let space = &mut self.space;
        let frozen = variables(env, &space.store, &general)?;
        let thawed: Vec<_> = frozen.into_iter().map(|frozen| (frozen, space.new_variable())).collect();
        let roots = [replace(env, space, general[0], &thawed)?, replace(env, space, general[1], &thawed)?];
        let pattern = Pattern::compile(space, env, &roots, Modulo::Ac)?;
        self.matcher.matches(space, env, &pattern, &subjects)
    }

    /// The sides without one layer of a context that they share.
    fn inside(&mut self, env: &Env, [left, right]: Sides) -> Limited<Option<Sides>> {
        let store = &self.space.store;
        let head = store.head(left);
        if head != store.head(right) {
            return Ok(None);
        } else if head.class() == Class::Free {
            let mut differing = store.args(left).iter().zip(store.args(right)).filter(|(a, b)| a != b);
            return Ok(differing
                .next()
                .filter(|_| differing.next().is_none())
                .map(|(a, b)| [a.term, b.term]));
        }
        env.budget.spend(store.args(left).len() * store.args(right).len())?;
        let own = |side, other| -> Vec<Arg> {
            summands(store, head, side).filter(|arg| !store.args(other).contains(arg)).collect()
        };
        let mut inner = [left, right];
        for (side, args) in inner.iter_mut().zip([own(left, right), own(right, left)]) {
            *side = match args[..] {
                [] => return Ok(None),
                [Arg { term, count: Count::ONE }] => term,
                _ if head.class() == Class::Ac => self.space.build(env, head, &args)?,
                _ => return Ok(None),
            };
        }
        Ok((inner != [left, right]).then_some(inner))
    }
}

/// The permutations of a few items. Of more, only some rotations and their mirror images.
pub(super) fn orders(items: usize) -> Vec<Vec<usize>> {
    if items > MAX_PERMUTED {
        let rotation = |by| (0..items).map(move |item| (item + by) % items);
        return (0..items.min(2 * MAX_PERMUTED))
            .flat_map(|by| [rotation(by).collect(), rotation(by).rev().collect()])
            .collect();
    }
    (0..items).fold(vec![Vec::new()], |shorter, item| {
        let inserted = |order: &Vec<usize>, at| [&order[..at], &[item], &order[at..]].concat();
        shorter.iter().flat_map(|order| (0..=item).rev().map(move |at| inserted(order, at))).collect()
    })
}

//! Applies one rule at the top of one term, with the matcher.

use super::shortcut::Shortcut;
use super::{HOLE, Options, Rule, RuleKey};
use crate::budget::Limited;
use crate::matching::{Modulo, Pattern};
use crate::term::signature::Connectives;
use crate::term::{Arg, Head, TermId};
use crate::theory::{Env, Workspace};
use crate::unify::Matches;

/// After so many matches modulo the theories that would loop, the rule is taken not to apply.
const MAX_LOOPING_MATCHES: usize = 256;

/// A left side as it lives in the workspace.
struct Compiled {
    serial: u64,
    /// The workspace needs this many terms to hold it.
    terms: usize,
    stages: Vec<Stage>,
}

/// One way to match a left side.
struct Stage {
    pattern: Pattern,
    /// The slot of each variable.
    slots: Vec<usize>,
    is_modulo: bool,
    /// In a Boolean ring a left side is extended by a factor and then by a summand: each operation with its slot.
    extensions: Vec<(Head, usize)>,
}

impl Stage {
    /// The subject with `by` in place of the left side.
    fn replace(
        &self,
        env: &Env,
        space: &mut Workspace,
        matches: &mut Matches,
        mut by: TermId,
    ) -> Limited<TermId> {
        for &(operation, slot) in &self.extensions {
            by = space.build(env, operation, &[by, matches.value(&self.pattern, slot)].map(Arg::once))?;
        }
        matches.replace(space, env, &self.pattern, by)
    }
}

/// What the caller needs of a step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wanted {
    /// Only that there is one.
    Existence,
    Result,
    /// The result and the context.
    Record,
}

#[derive(Default)]
pub(super) struct Redexes {
    compiled: Vec<Option<Compiled>>,
    /// The rules in the order in which they were compiled.
    order: Vec<(usize, RuleKey)>,
    matches: Matches,
    /// Of the last step: the value of each variable, and the term with a hole for the left side.
    pub values: Vec<TermId>,
    pub context: Option<TermId>,
}

impl Redexes {
    /// The workspace has only its first `terms` terms left.
    pub fn truncate(&mut self, terms: usize) {
        while let Some((_, key)) = self.order.pop_if(|last| last.0 > terms) {
            self.compiled[key.0 as usize].take_if(|compiled| compiled.terms > terms);
        }
    }

    #[inline]
    pub fn compile(&mut self, env: &Env, space: &mut Workspace, key: RuleKey, rule: &Rule) -> Limited<()> {
        let known = self.compiled.get(key.0 as usize).and_then(Option::as_ref);
        if known.is_some_and(|compiled| compiled.serial == rule.serial) {
            return Ok(());
        }
        self.compile_anew(env, space, key, rule)
    }

    fn compile_anew(&mut self, env: &Env, space: &mut Workspace, key: RuleKey, rule: &Rule) -> Limited<()> {
        let variables = rule.new_variables(space);
        let (left, mut stages) = (rule.left.instantiate(env, space, &variables)?, Vec::new());
        let mut ways = vec![(Modulo::Ac, Vec::new())];
        if let Some(ring) =
            env.signature.theory_of(space.store.head(left)).filter(|_| !space.store.args(left).is_empty())
            && let Some(Connectives { and, .. }) = ring.connectives
        {
            ways.extend(
                [vec![ring.sum], vec![and], vec![and, ring.sum]].map(|operations| (Modulo::Ac, operations)),
            );
        }
        ways.extend(rule.matches_modulo.then_some((Modulo::Theories, Vec::new())));
        for (modulo, operations) in ways {
            let (mut extended, mut added) = (left, Vec::new());
            for operation in operations {
                let variable = space.new_variable();
                extended = space.build(env, operation, &[extended, variable].map(Arg::once))?;
                added.push((operation, variable));
            }
            let pattern = Pattern::compile(space, env, &[extended], modulo)?;
            let extensions =
                added.into_iter().filter_map(|(head, added)| Some((head, pattern.slot(added)?))).collect();
            let slots =
                variables[..rule.matched].iter().filter_map(|&variable| pattern.slot(variable)).collect();
            stages.push(Stage { pattern, slots, is_modulo: modulo == Modulo::Theories, extensions });
        }
        if self.compiled.len() <= key.0 as usize {
            self.compiled.resize_with(key.0 as usize + 1, || None);
        }
        let terms = space.store.len();
        self.compiled[key.0 as usize] = Some(Compiled { serial: rule.serial, terms, stages });
        self.order.push((terms, key));
        Ok(())
    }

    /// The term after one step with the rule at its top, or on a part of its sum. If only existence is wanted,
    /// the term that is given means nothing.
    pub fn step(
        &mut self,
        env: &Env,
        space: &mut Workspace,
        (key, rule): (RuleKey, &Rule),
        term: TermId,
        wanted: Wanted,
        options: &mut Options,
    ) -> Limited<Option<TermId>> {
        let unmatched = rule.variables().len() - rule.matched;
        if rule.is_trivial
            || space.store.size(term) < rule.least_size
            || rule.is_ordered && options.greater.is_none()
            || unmatched > 0 && options.least.is_none()
        {
            return Ok(None);
        }
        let shortcut = match (rule.repetition, rule.absorption, &rule.distribution) {
            _ if wanted == Wanted::Record => Shortcut::Unknown,
            (Some(repetition), ..) => repetition.apply(env, space, &rule.right, term)?,
            _ if wanted == Wanted::Existence => Shortcut::Unknown,
            (_, Some(absorption), _) => absorption.apply(env, space, &rule.right, term)?,
            (.., Some(distribution)) => distribution.apply_to_product(env, space, term)?,
            _ => Shortcut::Unknown,
        };
        match shortcut {
            Shortcut::Nothing => return Ok(None),
            Shortcut::Rewritten(result) => return Ok(Some(result)),
            Shortcut::Unknown => {}
        }
        self.compile(env, space, key, rule)?;
        let Redexes { compiled, matches, values, context, .. } = self;
        for stage in compiled[key.0 as usize].iter().flat_map(|compiled| &compiled.stages) {
            let &Stage { ref pattern, ref slots, is_modulo, .. } = stage;
            let (known, mut looping) = (space.store.len(), 0);
            matches.start(pattern);
            matches.require_part(0, term);
            matches.greedy();
            while looping < MAX_LOOPING_MATCHES && matches.next(space, env, pattern)? {
                if wanted == Wanted::Existence && !is_modulo && !rule.is_ordered {
                    return Ok(Some(term));
                }
                values.clear();
                values.extend(slots.iter().map(|&slot| matches.value(pattern, slot)));
                values.extend(options.least.into_iter().cycle().take(unmatched));
                let distribution =
                    rule.distribution.as_ref().filter(|_| wanted == Wanted::Result && !is_modulo);
                let distributed =
                    distribution.map_or(Ok(None), |shortcut| shortcut.apply(env, space, values))?;
                let right = distributed.map_or_else(|| rule.right.instantiate(env, space, values), Ok)?;
                if let Some(greater) = options.greater.as_mut().filter(|_| rule.is_ordered) {
                    let left = rule.left.instantiate(env, space, values)?;
                    if left == right || !greater(space, env, left, right)? {
                        continue;
                    }
                }
                let result = stage.replace(env, space, matches, right)?;
                if is_modulo {
                    let left = rule.left.instantiate(env, space, values)?;
                    if !is_progress(env, space, left, right, known)?
                        || !is_progress(env, space, term, result, known)?
                    {
                        looping += 1;
                        continue;
                    }
                }
                if wanted == Wanted::Record {
                    let hole = space.store.numbered(Head::FROZEN, HOLE);
                    *context = Some(stage.replace(env, space, matches, hole)?);
                }
                return Ok(Some(result));
            }
        }
        Ok(None)
    }
}

/// Whether the result holds neither the redex nor a variable that the match left open. `known` terms are older
/// than the match.
fn is_progress(env: &Env, space: &Workspace, redex: TermId, result: TermId, known: usize) -> Limited<bool> {
    let store = &space.store;
    let holds_all = |term| {
        let (inner, outer) = (store.args(redex), store.args(term));
        let is_sum = env.signature.theory_of(store.head(term)).is_some_and(|theory| {
            theory.sum == store.head(term) && theory.laws.associative && theory.laws.commutative
        });
        is_sum
            && store.head(term) == store.head(redex)
            && inner.iter().all(|arg| {
                let found = outer.binary_search_by_key(&arg.term, |other| other.term);
                found.is_ok_and(|place| store.int(outer[place].count) >= store.int(arg.count))
            })
    };
    let is_open = |term: TermId| store.is_variable(term) && term.index() >= known;
    let inside = store.subterms([result], |term| term >= redex, env.budget)?;
    Ok(!inside.into_iter().any(|term| term == redex || is_open(term) || holds_all(term)))
}

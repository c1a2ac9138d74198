//! A rewriter with a workspace of its own, for terms as a host or a text wrote them.

use super::{Options, Rewriter, Rule, RuleKey, RuleSet, Step};
use crate::budget::Limited;
use crate::order::Order;
use crate::term::{Head, Scoped, Store, TermId};
use crate::theory::listing::Reductions;
use crate::theory::{Env, Imported, Workspace};

/// Terms of earlier calls are kept up to so many bytes, since later ones often share subterms with them.
const SPARE_BYTES: usize = 1 << 19;

/// Its variables are frozen, and have the numbers and sorts that they had in the source.
#[derive(Default)]
pub(crate) struct Reducer {
    pub space: Workspace,
    pub rewriter: Rewriter,
    imported: Imported,
    reductions: Reductions,
    /// What the ordered rules follow.
    pub order: Option<Order>,
}

impl Reducer {
    /// Starts a call. Terms of earlier ones may go.
    pub fn begin(&mut self, env: &Env, rules: &RuleSet) {
        // The left sides are then compiled again, so many rules wait longer.
        if self.space.store.bytes() > (SPARE_BYTES + rules.bytes() / 4).min(env.budget.max_memory() / 4) {
            if self.space.store.reserved_bytes() > 32 * SPARE_BYTES {
                (self.space, self.rewriter) = Default::default();
            }
            self.space.clear();
            self.rewriter.after_restore(&self.space);
        }
        if env.cache.is_none() {
            self.rewriter.forget();
        }
    }

    pub fn import(&mut self, env: &Env, source: &Store, term: TermId) -> Limited<TermId> {
        self.imported.clear();
        let freeze = |space: &mut Workspace, variable: Scoped| {
            let head = Head::frozen(source.head(variable.term()).sort());
            space.store.numbered(head, source.number(variable.term()))
        };
        self.space.import(env, source, Scoped::new(term, 0), &mut self.imported, |term| term, freeze)
    }

    /// Both sides of a rule, with its variables numbered from 0.
    pub fn sides(&mut self, env: &Env, rule: &Rule) -> Limited<[TermId; 2]> {
        let (space, variables) = (&mut self.space, rule.variables().iter().zip(0..));
        let values: Vec<TermId> =
            variables.map(|(head, at)| space.store.numbered(Head::frozen(head.sort()), at)).collect();
        Ok([rule.left.instantiate(env, space, &values)?, rule.right.instantiate(env, space, &values)?])
    }

    fn with_order<T>(
        &mut self,
        options: Options,
        work: impl FnOnce(&mut Rewriter, &mut Workspace, &mut Options) -> T,
    ) -> T {
        let Reducer { space, rewriter, order, .. } = self;
        let mut greater = |space: &mut Workspace, env: &Env, left, right| {
            order.as_mut().map_or(Ok(false), |order| order.greater(space, env, left, right))
        };
        let Options { except, used, steps, least, .. } = options;
        work(rewriter, space, &mut Options { greater: Some(&mut greater), least, except, used, steps })
    }

    pub fn normalize(
        &mut self,
        env: &Env,
        rules: &RuleSet,
        term: TermId,
        options: Options,
    ) -> Limited<TermId> {
        let _span = tracing::debug_span!("reduce").entered();
        // The cache keeps no steps, and renames variables, which an order tells apart.
        if env.cache.is_some() && self.order.is_none() && options.used.is_none() && options.steps.is_none() {
            return self.normalize_through_cache(env, rules, term);
        }
        self.with_order(options, |rewriter, space, options| {
            rewriter.normalize_with(env, space, rules, term, options)
        })
    }

    fn normalize_through_cache(&mut self, env: &Env, rules: &RuleSet, term: TermId) -> Limited<TermId> {
        let (Reducer { space, rewriter, reductions, .. }, version) = (self, rules.version());
        if let Some(normal) = rewriter.known(rules, term) {
            return Ok(normal);
        }
        reductions.recall(env, space, version, term, |term, normal| rewriter.learn(rules, term, normal))?;
        let before = env.budget.steps();
        let normal = rewriter.normalize(env, space, rules, term)?;
        reductions.offer(env, space, version, [term, normal], env.budget.steps() - before);
        Ok(normal)
    }

    /// The normal form of a term of another store.
    pub fn reduce(&mut self, env: &Env, rules: &RuleSet, source: &Store, term: TermId) -> Limited<TermId> {
        let term = self.import(env, source, term)?;
        self.normalize(env, rules, term, Options::default())
    }

    /// Every step from a term of the workspace to its normal form.
    pub fn steps(&mut self, env: &Env, rules: &RuleSet, term: TermId) -> Limited<Vec<Step>> {
        let mut steps = Vec::new();
        self.normalize(env, rules, term, Options { steps: Some(&mut steps), ..Options::default() })?;
        Ok(steps)
    }

    pub fn is_reducible(
        &mut self,
        env: &Env,
        rules: &RuleSet,
        term: TermId,
        except: Option<RuleKey>,
    ) -> Limited<bool> {
        self.with_order(Options { except, ..Options::default() }, |rewriter, space, options| {
            rewriter.is_reducible_with(env, space, rules, term, options)
        })
    }

    /// The rules whose left sides no other one reduces, with their right sides in normal form.
    pub fn interreduced(&mut self, env: &Env, rules: &RuleSet) -> Limited<Vec<[TermId; 2]>> {
        let (mut kept, mut basis) = (rules.clone(), Vec::new());
        // Of rules with the same left side the oldest stays.
        for (key, rule) in rules.iter().collect::<Vec<_>>().into_iter().rev() {
            let sides = self.sides(env, rule)?;
            if rule.is_trivial || self.is_reducible(env, &kept, sides[0], Some(key))? {
                kept.remove(key);
            } else {
                basis.push(sides);
            }
        }
        self.rewriter.forget();
        basis.reverse();
        for [_, right] in &mut basis {
            *right = self.normalize(env, rules, *right, Options::default())?;
        }
        Ok(basis)
    }
}

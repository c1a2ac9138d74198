//! Rule sets and normal forms modulo the theories. `docs/rewriting.md` explains the method.

mod calls;
mod compaction;
mod join;
mod machine;
mod memory;
mod notes;
mod open_sum;
mod parts;
mod redex;
mod reducer;
mod rule;
mod set;
mod shortcut;
mod template;
mod watch;

pub(crate) use reducer::Reducer;
pub(crate) use rule::{Rule, variables_of};
pub(crate) use set::{RuleKey, RuleSet};
pub(crate) use template::Template;

use crate::budget::Limited;
pub(crate) use crate::index::Reading;
use crate::term::TermId;
use crate::theory::{Env, Workspace};
use machine::Reduction;
use memory::Memory;
use redex::Wanted;

/// The number of the frozen variable that marks the place of a step.
pub(crate) const HOLE: u32 = u32::MAX;

pub(crate) type Greater<'a> = &'a mut dyn FnMut(&mut Workspace, &Env, TermId, TermId) -> Limited<bool>;

#[derive(Default)]
pub(crate) struct Options<'a> {
    /// An ordered rule applies only where this says that the instance decreases.
    pub greater: Option<Greater<'a>>,
    /// The value of a variable that only the right side has. Without it such a rule does not apply.
    pub least: Option<TermId>,
    /// A rule to leave out. All notes are forgotten before and after.
    pub except: Option<RuleKey>,
    /// Gets each rule that is used, once.
    pub used: Option<&'a mut Vec<RuleKey>>,
    pub steps: Option<&'a mut Vec<Step>>,
}

/// One instance of a rule, applied at one place or at several.
pub(crate) struct Step {
    pub rule: RuleKey,
    /// The values of the rule's variables.
    pub values: Vec<TermId>,
    /// The whole term, with the variable [`HOLE`] where the instance stands.
    pub context: TermId,
    /// The whole term after the step.
    pub after: TermId,
}

/// Rewrites the normal forms of one workspace with one rule set, which may change between calls. Variables are
/// constants, and bindings are ignored. A long call frees what it made itself, and older terms keep their ids.
#[derive(Default)]
pub(crate) struct Rewriter {
    memory: Memory,
}

impl Rewriter {
    #[inline]
    pub fn normalize(
        &mut self,
        env: &Env,
        space: &mut Workspace,
        rules: &RuleSet,
        term: TermId,
    ) -> Limited<TermId> {
        self.normalize_with(env, space, rules, term, &mut Options::default())
    }

    pub fn normalize_with(
        &mut self,
        env: &Env,
        space: &mut Workspace,
        rules: &RuleSet,
        term: TermId,
        options: &mut Options,
    ) -> Limited<TermId> {
        let wanted = if options.steps.is_some() { Wanted::Record } else { Wanted::Result };
        if options.used.is_some() {
            self.memory.notes.forget_reductions();
        }
        Ok(self.reduce(env, space, rules, term, options, wanted)?.unwrap_or(term))
    }

    /// Stops at the first redex.
    #[inline]
    pub fn is_reducible(
        &mut self,
        env: &Env,
        space: &mut Workspace,
        rules: &RuleSet,
        term: TermId,
    ) -> Limited<bool> {
        self.is_reducible_with(env, space, rules, term, &mut Options::default())
    }

    pub fn is_reducible_with(
        &mut self,
        env: &Env,
        space: &mut Workspace,
        rules: &RuleSet,
        term: TermId,
        options: &mut Options,
    ) -> Limited<bool> {
        Ok(self.reduce(env, space, rules, term, options, Wanted::Existence)? != Some(term))
    }

    #[inline]
    fn reduce(
        &mut self,
        env: &Env,
        space: &mut Workspace,
        rules: &RuleSet,
        term: TermId,
        options: &mut Options,
        wanted: Wanted,
    ) -> Limited<Option<TermId>> {
        let is_partial = options.except.is_some();
        self.memory.notes.follow(rules);
        if is_partial {
            self.forget();
        }
        if let Some(known) = self.memory.notes.normal_form(term)
            && (known == term || wanted != Wanted::Record)
        {
            return Ok(Some(known));
        }
        let result = Reduction::new(env, space, rules, options, &mut self.memory, wanted).normalize(term);
        if is_partial {
            self.forget();
        }
        result
    }

    /// Compiles the left sides now, which otherwise happens on their first use after each roll-back.
    pub fn prepare(&mut self, env: &Env, space: &mut Workspace, rules: &RuleSet) -> Limited<()> {
        let mut matched = rules.iter().filter(|(_, rule)| rule.places.is_none() && !rule.is_trivial);
        matched.try_for_each(|(key, rule)| self.memory.redexes.compile(env, space, key, rule))
    }

    /// Must be called after each roll-back of the workspace, before it gets new terms.
    #[inline]
    pub fn after_restore(&mut self, space: &Workspace) {
        self.memory.notes.truncate(space.store.len());
        self.memory.redexes.truncate(space.store.len());
    }

    /// Forgets what is normal and what reduces to what.
    pub fn forget(&mut self) {
        self.memory.notes.forget();
    }

    pub fn known(&mut self, rules: &RuleSet, term: TermId) -> Option<TermId> {
        self.memory.notes.follow(rules);
        self.memory.notes.normal_form(term)
    }

    pub fn learn(&mut self, rules: &RuleSet, term: TermId, normal_form: TermId) {
        self.memory.notes.follow(rules);
        self.memory.notes.set(normal_form, normal_form);
        self.memory.notes.set(term, normal_form);
    }

    /// How many steps it has made.
    pub fn rewrites(&self) -> u64 {
        self.memory.rewrites
    }
}

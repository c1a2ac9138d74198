//! A rule set with what narrowing needs to know about it.

use std::sync::Arc;

use smallvec::SmallVec;

use super::native::Native;
use crate::budget::Limited;
use crate::hash::{HashMap, HashSet};
use crate::matching::{Modulo, Pattern};
use crate::rewrite::{RuleKey, RuleSet};
use crate::term::{Arg, Head, Holds, SortId, Store, TermId};
use crate::theory::{Env, Workspace};
use crate::unify::Matches;

/// Where a left side gets a new variable, for the rest of a longer sum or word.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Extension {
    before: bool,
    after: bool,
}

impl Extension {
    /// The sides of a rule under its left side's operation, with new variables of this sort beside them.
    pub fn apply(
        self,
        space: &mut Workspace,
        env: &Env,
        sides: [TermId; 2],
        sort: SortId,
    ) -> Limited<[TermId; 2]> {
        let theory = env.signature.theory_of(space.store.head(sides[0]));
        let Some(theory) = theory.filter(|_| self != Extension::default()) else { return Ok(sides) };
        let [before, after] =
            [self.before, self.after].map(|wanted| wanted.then(|| space.new_sorted_variable(sort)));
        let mut extend = |side| {
            let args: SmallVec<[Arg; 3]> =
                [before, Some(side), after].into_iter().flatten().map(Arg::once).collect();
            space.build(env, theory.sum, &args)
        };
        Ok([extend(sides[0])?, extend(sides[1])?])
    }
}

/// One way to narrow with a rule.
#[derive(Clone, Copy)]
pub(super) struct Use {
    pub extension: Extension,
    /// Whether another rule matches wherever this one does, in a term that has a sort.
    pub is_covered: bool,
}

pub(crate) struct System {
    pub(super) rules: Arc<RuleSet>,
    /// Tells it from every other system of the context.
    pub(super) serial: u64,
    /// Holds the sides of the rules.
    pub(super) store: Store,
    left_sides: HashMap<Head, Vec<TermId>>,
    uses: HashMap<RuleKey, SmallVec<[Use; 4]>>,
    constants: HashSet<Head>,
    /// Whether a left side's top can collapse or cancel, so that it may meet a term with any head.
    pub(super) has_flexible_top: bool,
    /// Whether every instance of a reducible term is reducible, as far as the rules decide that.
    pub(super) keeps_redexes: bool,
    /// Whether a left side has summands that can cancel. Unifying with it then misses redexes.
    pub(super) has_cancelling_left_side: bool,
    /// Whether some equation is not oriented, so that equal terms may have different normal forms.
    pub(super) has_ordered_rule: bool,
    pub(super) native: Option<Box<Native>>,
}

impl System {
    pub fn new(env: &Env, rules: &Arc<RuleSet>, serial: u64) -> Limited<System> {
        let (mut system, sides) = System::without_twin(env, rules, serial)?;
        system.native = Native::of(env, &system.store, &sides, serial)?;
        Ok(system)
    }

    /// The system, and the sides of its rules.
    pub(super) fn without_twin(
        env: &Env,
        rules: &Arc<RuleSet>,
        serial: u64,
    ) -> Limited<(System, Vec<[TermId; 2]>)> {
        let mut system = System {
            rules: rules.clone(),
            serial,
            store: Store::default(),
            left_sides: HashMap::default(),
            uses: HashMap::default(),
            constants: HashSet::default(),
            has_flexible_top: false,
            keeps_redexes: true,
            has_cancelling_left_side: false,
            has_ordered_rule: rules.iter().any(|(_, rule)| rule.is_ordered),
            native: None,
        };
        let (mut space, mut lefts, mut sides) = (Workspace::default(), HashMap::default(), Vec::new());
        for (key, rule) in rules.iter().filter(|(_, rule)| !rule.is_ordered) {
            let (left, right) = rule.renamed(env, &mut space)?;
            system.inspect(env, &space.store, left, right)?;
            lefts.insert(key, left);
            sides.push([left, right]);
        }
        let mut cover = Cover { space, rules, lefts: &lefts, matches: Matches::default() };
        for (&key, &left) in &lefts {
            let mut uses = SmallVec::new();
            for &extension in extensions(env, &cover.space.store, left) {
                let may_be_covered = system.keeps_redexes && extension != Extension::default();
                uses.push(Use {
                    extension,
                    is_covered: may_be_covered && cover.covers(env, left, extension)?,
                });
            }
            system.uses.insert(key, uses);
        }
        system.store = cover.space.store;
        Ok((system, sides))
    }

    fn inspect(&mut self, env: &Env, store: &Store, left: TermId, right: TermId) -> Limited<()> {
        let head = store.head(left);
        self.left_sides.entry(head).or_default().push(left);
        self.has_flexible_top |= !head.is_rigid();
        self.keeps_redexes &= head.is_rigid() && !store.holds(right).any(Holds::OPEN_CANCELLING);
        let cancels =
            |term| env.signature.theory_of(store.head(term)).is_some_and(|theory| theory.laws.cancels);
        self.has_cancelling_left_side |= cancels(left);
        for term in store.subterms([left], |term| !store.is_ground(term), env.budget)? {
            self.keeps_redexes &= store.head(term).is_rigid() || store.is_variable(term);
            let is_open_alien = |arg: &Arg| store.head(arg.term).is_rigid() && !store.is_ground(arg.term);
            self.has_cancelling_left_side |= cancels(term) && store.args(term).iter().any(is_open_alien);
        }
        let subterms = store.subterms([left, right], |_| true, env.budget)?;
        self.constants.extend(
            subterms.into_iter().filter(|&term| store.args(term).is_empty()).map(|term| store.head(term)),
        );
        Ok(())
    }

    /// Whether this is the system of the rules as they now are.
    pub fn is_of(&self, rules: &Arc<RuleSet>) -> bool {
        Arc::ptr_eq(&self.rules, rules)
    }

    pub(super) fn left_sides(&self, head: Head) -> &[TermId] {
        self.left_sides.get(&head).map_or(&[], Vec::as_slice)
    }

    /// Whether no rule applies at a term with this head.
    #[inline]
    pub(super) fn is_constructor(&self, head: Head) -> bool {
        !self.has_flexible_top && !self.left_sides.contains_key(&head)
    }

    pub(super) fn uses(&self, rule: RuleKey) -> &[Use] {
        self.uses.get(&rule).map_or(&[], SmallVec::as_slice)
    }

    pub(super) fn mentions(&self, constant: Head) -> bool {
        self.constants.contains(&constant)
    }
}

fn extensions(env: &Env, store: &Store, left: TermId) -> &'static [Extension] {
    const ALL: [Extension; 4] = [
        Extension { before: false, after: false },
        Extension { before: false, after: true },
        Extension { before: true, after: false },
        Extension { before: true, after: true },
    ];
    match env.signature.theory_of(store.head(left)).map(|theory| theory.laws) {
        Some(laws) if laws.associative && laws.commutative => &ALL[..2],
        Some(laws) if laws.associative => &ALL,
        _ => &ALL[..1],
    }
}

/// Finds the extended rules that narrowing can do without: rule sets written for Maude spell theirs out.
struct Cover<'a> {
    space: Workspace,
    rules: &'a RuleSet,
    lefts: &'a HashMap<RuleKey, TermId>,
    matches: Matches,
}

impl Cover<'_> {
    fn covers(&mut self, env: &Env, left: TermId, extension: Extension) -> Limited<bool> {
        let sorts = env.signature.sorts();
        // The two ends of a word could differ in sort.
        if !sorts.is_empty() && extension.before && extension.after {
            return Ok(false);
        }
        for sort in sorts.all().chain(sorts.is_empty().then_some(SortId::ANY)) {
            let [extended, _] = extension.apply(&mut self.space, env, [left; 2], sort)?;
            let can_occur = sorts.is_empty() || self.space.least_sort(env, extended)? != SortId::ANY;
            if can_occur && !self.is_matched(env, extended)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn is_matched(&mut self, env: &Env, term: TermId) -> Limited<bool> {
        let mut candidates = Vec::new();
        self.rules.unifiable(env.signature, &self.space.store, term, env.budget, &mut candidates)?;
        for &left in candidates.iter().filter_map(|rule| self.lefts.get(rule)) {
            let pattern = Pattern::compile(&mut self.space, env, &[left], Modulo::Theories)?;
            if self.matches.exists(&mut self.space, env, &pattern, &[term])? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

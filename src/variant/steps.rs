//! The narrowing steps at the top of a term. Variants repeat their subterms up to renaming, so the steps of
//! each are found once.

use std::ops::Range;

use super::antichain::{Antichain, Row, Subsumption};
use super::system::Extension;
use super::terms::{Modulo, Terms};
use super::unifiers::Unifiers;
use crate::budget::Limited;
use crate::hash::HashMap;
use crate::rewrite::RuleKey;
use crate::term::{SortId, Store, TermId};

/// A term whose steps are being looked for.
struct Pending {
    /// The rules left to try, last first.
    rules: Vec<(RuleKey, Extension)>,
    is_unifying: bool,
}

/// A step is a row: the values of the variables, and then what that instance of the term rewrites to.
#[derive(Default)]
pub(super) struct Steps {
    known: HashMap<TermId, Range<usize>>,
    steps: Vec<Row>,
    pending: Option<Pending>,
    found: Antichain,
    /// What each row of `found` rewrites the term to.
    reducts: Vec<TermId>,
    candidates: Vec<RuleKey>,
}

/// What finding steps borrows from the narrowing.
pub(super) struct Tools<'a> {
    pub terms: &'a mut Terms,
    pub unifiers: &'a mut Unifiers,
    pub tester: &'a mut Subsumption,
    pub prunes: bool,
}

impl Steps {
    pub fn clear(&mut self) {
        self.known.clear();
        self.steps.clear();
        self.pending = None;
    }

    pub fn get(&self, number: usize) -> &[TermId] {
        &self.steps[number]
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.steps[..]) + self.found.bytes()
    }

    /// False only if the term has no step. It does not look at all of a large term, as renaming it would.
    pub fn may_exist(
        &mut self,
        Modulo { env, system }: Modulo,
        store: &Store,
        term: TermId,
    ) -> Limited<bool> {
        self.candidates.clear();
        system.rules.unifiable(env.signature, store, term, env.budget, &mut self.candidates)?;
        Ok(!self.candidates.is_empty())
    }

    /// The numbers of the steps of a term with these variables. After a limit, it must be asked again before
    /// any other term.
    pub fn of(
        &mut self,
        modulo: Modulo,
        tools: &mut Tools,
        term: TermId,
        variables: &[TermId],
    ) -> Limited<Range<usize>> {
        if let Some(known) = self.known.get(&term) {
            return Ok(known.clone());
        }
        let mut pending = match self.pending.take() {
            Some(pending) => pending,
            None => self.begin(modulo, tools.terms, term)?,
        };
        if let Err(limit) = self.search(modulo, tools, &mut pending, term, variables) {
            self.pending = Some(pending);
            return Err(limit);
        }
        let start = self.steps.len();
        for (number, &reduct) in self.reducts.iter().enumerate() {
            let values = self.found.get(number).map(|row| &row[..variables.len()]);
            self.steps.extend(values.map(|values| values.iter().copied().chain([reduct]).collect()));
        }
        self.known.insert(term, start..self.steps.len());
        Ok(start..self.steps.len())
    }

    fn begin(&mut self, Modulo { env, system }: Modulo, terms: &mut Terms, term: TermId) -> Limited<Pending> {
        self.found.clear();
        self.reducts.clear();
        self.may_exist(Modulo { env, system }, &terms.space.store, term)?;
        self.candidates.sort_unstable();
        let has_sort = env.signature.sorts().is_empty() || terms.space.least_sort(env, term)? != SortId::ANY;
        let uses =
            self.candidates.iter().flat_map(|&rule| system.uses(rule).iter().map(move |way| (rule, way)));
        let needed = uses.filter(|(_, way)| !(way.is_covered && has_sort));
        Ok(Pending {
            rules: needed.map(|(rule, way)| (rule, way.extension)).rev().collect(),
            is_unifying: false,
        })
    }

    fn search(
        &mut self,
        modulo: Modulo,
        tools: &mut Tools,
        pending: &mut Pending,
        term: TermId,
        variables: &[TermId],
    ) -> Limited<()> {
        while let Some(&(rule, extension)) = pending.rules.last() {
            if !pending.is_unifying {
                pending.is_unifying = unify_with(modulo, tools, (rule, extension), term, variables)?;
            }
            while pending.is_unifying && tools.unifiers.advance(modulo.env)? {
                self.take_unifier(modulo, tools, variables.len())?;
                tools.unifiers.pass();
            }
            pending.is_unifying = false;
            pending.rules.pop();
        }
        Ok(())
    }

    fn take_unifier(&mut self, modulo: Modulo, tools: &mut Tools, variables: usize) -> Limited<()> {
        let Tools { terms, unifiers, tester, prunes } = tools;
        // An innermost step leaves the arguments normal too.
        let right = unifiers.target_count() - 1;
        let Some(mut row) = unifiers.normal_values(modulo, terms, [variables, right], *prunes)? else {
            return Ok(());
        };
        let reduct = unifiers.value(modulo.env, terms, right)?;
        // One step for each reducible instance is enough, as long as that step really rewrites it.
        if !*prunes {
            row.push(terms.normalize(modulo, reduct)?);
        }
        if self.found.insert(modulo.env, &mut terms.space, tester, &row)? {
            self.reducts.push(reduct);
        }
        Ok(())
    }
}

/// Starts the search with the targets: the variables, the arguments, and the right side.
fn unify_with(
    Modulo { env, system }: Modulo,
    Tools { terms, unifiers, .. }: &mut Tools,
    (rule, extension): (RuleKey, Extension),
    term: TermId,
    variables: &[TermId],
) -> Limited<bool> {
    let Some(rule) = system.rules.get(rule) else { return Ok(false) };
    unifiers.clear();
    let store = &terms.space.store;
    let arguments = store.args(term).iter().map(|arg| arg.term).filter(|&arg| !terms.space.is_settled(arg));
    for target in variables.iter().copied().chain(arguments) {
        let target = unifiers.import(env, terms, target)?;
        unifiers.add_target(target);
    }
    let term = unifiers.import(env, terms, term)?;
    let sides = rule.renamed(env, unifiers.space())?;
    let [left, right] = extension.apply(unifiers.space(), env, sides.into(), SortId::ANY)?;
    unifiers.add_target(right);
    unifiers.equate(term, left);
    unifiers.start(env).map(|()| true)
}

//! One rule, and what is worked out about it once.

use super::Template;
use super::join::Join;
use super::shortcut::{Absorption, Distribution, Repetition};
use crate::budget::{Budget, Limited};
use crate::error::Error;
use crate::hash::HashMap;
use crate::index::{self, Index, Reading};
use crate::term::SortId;
use crate::term::{Arg, Class, Head, Holds, Store, TermId};
use crate::theory::{Env, Workspace};

#[derive(Clone)]
pub(crate) struct Rule {
    pub left: Template,
    pub right: Template,
    /// Whether it applies only where its instance decreases.
    pub is_ordered: bool,
    /// Whether its sides are equal modulo the theories, so that it never applies.
    pub is_trivial: bool,
    variables: Vec<Head>,
    /// How many of the variables the left side has. They come first.
    pub(super) matched: usize,
    /// Rules with lower numbers were added earlier.
    pub(super) serial: u64,
    /// No smaller term matches.
    pub(super) least_size: u32,
    /// Whether a term that the left side does not match as it stands is tried again modulo the theories.
    pub(super) matches_modulo: bool,
    /// Present if the index checks every symbol of the left side.
    pub(super) places: Option<Places>,
    pub(super) join: Option<Join>,
    pub(super) distribution: Option<Distribution>,
    pub(super) repetition: Option<Repetition>,
    pub(super) absorption: Option<Absorption>,
}

/// The variables of the terms, frozen or not, in the order in which they first occur.
pub(crate) fn variables_of(store: &Store, terms: &[TermId], budget: &Budget) -> Limited<Vec<TermId>> {
    let is_open = |term| store.holds(term).any(Holds::VARIABLE | Holds::FROZEN);
    let mut found = store.subterms(terms.iter().copied(), is_open, budget)?;
    found.retain(|&term| store.head(term).is_numbered());
    Ok(found)
}

impl Rule {
    pub(super) fn new(
        env: &Env,
        space: &mut Workspace,
        [left, right]: [TermId; 2],
        reading: Reading,
        is_ordered: bool,
    ) -> Result<Rule, Error> {
        let store = &space.store;
        let variables = variables_of(store, &[left, right], env.budget)?;
        let (matched, is_trivial) = (variables_of(store, &[left], env.budget)?.len(), left == right);
        if store.head(left).is_numbered() && !is_trivial && !is_ordered {
            return Err(Error::invalid("the left side of a rule is a variable, so the rule would never end"));
        }
        if matched < variables.len() && !is_ordered {
            return Err(Error::invalid("the right side of a rule has a variable that its left side lacks"));
        }
        let distribution =
            if is_ordered { None } else { Distribution::new(env, space, [left, right], &variables)? };
        let store = &space.store;
        let right_side = Template::new(store, right, &variables, env.budget)?;
        let is_direct = !is_ordered && !right_side.has_large_counts() && index::is_exact(store, left);
        Ok(Rule {
            left: Template::new(store, left, &variables, env.budget)?,
            right: right_side,
            is_ordered,
            is_trivial,
            matched,
            serial: 0,
            least_size: if store.holds(left).any(Holds::THEORY) { 0 } else { store.size(left) },
            distribution,
            repetition: Repetition::new(env, store, left).filter(|_| !is_ordered),
            absorption: Absorption::new(store, left).filter(|_| !is_ordered),
            matches_modulo: reading == Reading::Modulo && may_match_modulo(env, store, left, right)?,
            places: is_direct.then(|| Places::new(store, left, &variables)),
            join: if is_ordered { None } else { Join::new(env.signature, store, left) },
            variables: variables.iter().map(|&variable| store.head(variable)).collect(),
        })
    }

    /// The head of each variable, which has its sort.
    pub fn variables(&self) -> &[Head] {
        &self.variables
    }

    /// Both sides over new variables of the workspace.
    pub fn renamed(&self, env: &Env, space: &mut Workspace) -> Limited<(TermId, TermId)> {
        let values = self.new_variables(space);
        Ok((self.left.instantiate(env, space, &values)?, self.right.instantiate(env, space, &values)?))
    }

    pub fn new_variables(&self, space: &mut Workspace) -> Vec<TermId> {
        self.variables.iter().map(|head| space.new_sorted_variable(head.sort())).collect()
    }

    pub(super) fn bytes(&self) -> usize {
        2 * size_of::<Rule>() + 2 * self.left.bytes() + self.right.bytes()
    }
}

/// Whether matching modulo the theories finds more than matching modulo AC, and can be expected to end.
/// Where summands cancel, `f(X + a)` matches every `f(t)`, so `f(X + a) -> f(X)` would not.
fn may_match_modulo(env: &Env, store: &Store, left: TermId, right: TermId) -> Limited<bool> {
    let is_flexible = |term| store.holds(term).any(Holds::FLEXIBLE);
    let (mut collapses, mut cancels) = (false, false);
    for term in store.subterms([left], is_flexible, env.budget)? {
        if store.holds(term).any(Holds::VARIABLE | Holds::FROZEN) {
            collapses |= store.head(term).class() == Class::Collapsing;
            cancels |= store.head(term).class() == Class::Cancelling;
        }
    }
    if !cancels || !store.head(left).is_rigid() {
        return Ok(collapses && !cancels);
    }
    let (mut index, mut found) = (Index::default(), Vec::new());
    index.insert(env.signature, store, left, ());
    for term in store.subterms([right], |_| true, env.budget)? {
        if store.head(term) == store.head(left) {
            index.unifiable(env.signature, store, term, env.budget, &mut found)?;
        }
    }
    Ok(found.is_empty())
}

/// Where the values of the variables lie in a term that has the left side's symbols.
#[derive(Clone)]
pub(super) struct Places {
    /// Each load reads an argument, of the term or of an earlier load, into the next cell.
    loads: Vec<Load>,
    /// The cell of each variable.
    pub cells: Vec<u8>,
    /// Cells of the same variable.
    repeats: Vec<(u8, u8)>,
    sorted: Vec<(u8, SortId)>,
}

#[derive(Clone, Copy)]
struct Load {
    /// [`Load::TOP`], or a cell.
    from: u8,
    position: u8,
}

impl Load {
    const TOP: u8 = u8::MAX;
}

/// A cell for each value of a `u8`, so that none needs a check.
pub(super) struct Cells(pub [TermId; 256]);

impl Default for Cells {
    fn default() -> Cells {
        Cells([TermId::NONE; 256])
    }
}

impl Places {
    fn new(store: &Store, left: TermId, variables: &[TermId]) -> Places {
        let (mut loads, mut repeats, mut first) = (Vec::new(), Vec::new(), HashMap::default());
        let mut pending = vec![(Load::TOP, left)];
        while let Some((from, term)) = pending.pop() {
            for (arg, position) in store.args(term).iter().zip(0..) {
                if !store.holds(arg.term).any(Holds::VARIABLE | Holds::FROZEN) {
                    continue;
                }
                let cell = loads.len() as u8;
                loads.push(Load { from, position });
                if !store.head(arg.term).is_numbered() {
                    pending.push((cell, arg.term));
                } else if *first.entry(arg.term).or_insert(cell) != cell {
                    repeats.push((first[&arg.term], cell));
                }
            }
        }
        let sorts = variables.iter().map(|variable| (first[variable], store.head(*variable).sort()));
        Places {
            loads,
            cells: variables.iter().map(|variable| first[variable]).collect(),
            repeats,
            sorted: sorts.filter(|&(_, sort)| sort != SortId::ANY).collect(),
        }
    }

    /// Fills the cells, and says whether a repeated variable has one value.
    #[inline(always)]
    pub fn load(&self, store: &Store, args: &[Arg], Cells(cells): &mut Cells) -> bool {
        for (load, cell) in self.loads.iter().zip(0..=u8::MAX) {
            let from = if load.from == Load::TOP { args } else { store.args(cells[load.from as usize]) };
            cells[cell as usize] = from[load.position as usize].term;
        }
        self.repeats.iter().all(|&(first, again)| cells[first as usize] == cells[again as usize])
    }

    #[inline(always)]
    pub fn have_sorts(&self, env: &Env, space: &mut Workspace, Cells(cells): &Cells) -> Limited<bool> {
        for &(cell, sort) in &self.sorted {
            if !space.has_sort(env, cells[cell as usize], sort)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

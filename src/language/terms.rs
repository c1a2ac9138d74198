//! The terms that statements have read. Only leaves and those that `let` names outlive their statement.

use super::cursor::Cursor;
use super::parser::{Scope, Stacks, parse};
use super::plain::{self, PlainReader};
use super::printer::push_sort;
use super::variables::VariableNames;
use crate::api::Context;
use crate::api::warnings::Warnings;
use crate::budget::{Budget, Limited};
use crate::error::Error;
use crate::hash::{HashMap, HashSet};
use crate::term::signature::Signature;
use crate::term::sorts::{Profile, least_sort};
use crate::term::{Head, Holds, Mark, SortId, Store, TermId};

/// Names of variables that no `let` holds are forgotten once there are so many.
const SPARE_NAMES: usize = 4096;
/// The memory of a larger statement is given back.
const SPARE_BYTES: usize = 4 << 20;

#[derive(Default)]
pub(super) struct Terms {
    pub store: Store,
    /// The name of a sorted variable ends in its sort.
    pub names: VariableNames,
    /// What each `$name` stands for.
    pub shared: HashMap<Box<str>, TermId>,
    kept: Mark,
    kept_names: usize,
    pub stacks: Stacks,
    plain: plain::Memory,
    /// A term that has been read from its bytes, and so has no tokens.
    ahead: Option<TermId>,
    /// The variables that the current statement spells, in order and with repeats.
    pub mentioned: Vec<TermId>,
}

impl Terms {
    /// Forgets what the last statement read.
    #[inline]
    pub fn end_statement(&mut self) {
        self.store.roll_back(self.kept);
        if self.store.reserved_bytes() > SPARE_BYTES && self.shared.is_empty() {
            (self.store, self.kept, self.stacks, self.plain) = Default::default();
        }
        self.mentioned.clear();
        self.ahead = None;
        if self.names.len() > self.kept_names + SPARE_NAMES {
            self.names.truncate(self.kept_names);
            self.plain.forget();
        } else if self.plain.has_new_names() {
            self.plain.learn(&mut self.store);
            self.kept = self.store.mark();
        }
    }

    pub fn read(
        &mut self,
        cursor: &mut Cursor,
        Context { solver, warnings, .. }: &mut Context,
        budget: &Budget,
        line: usize,
    ) -> Result<TermId, Error> {
        if let Some(term) = self.ahead.take() {
            return Ok(term);
        }
        let Terms { store, names, shared, stacks, mentioned, .. } = self;
        let variable = |store: &mut Store, signature: &Signature, name: &str, sort| {
            if sort == SortId::ANY {
                return mention(store, name, sort, names, mentioned);
            }
            let mut name = name.to_owned();
            push_sort(&mut name, signature, sort);
            mention(store, &name, sort, names, mentioned)
        };
        parse(cursor, Scope { store, solver, warnings, shared, budget, line }, stacks, variable)
    }

    /// Reads the equations of a [plain](super::plain) query, and gives the length of their text.
    #[inline]
    pub fn read_plain(
        &mut self,
        text: &str,
        signature: &Signature,
        take: impl FnMut(TermId, TermId),
    ) -> Option<usize> {
        let Terms { store, names, plain: memory, mentioned, .. } = self;
        PlainReader { store, signature, memory, names, mentioned }.equations(text, take)
    }

    /// Reads a [plain](super::plain) term before a full stop, for the next [`Terms::read`]. Gives its length.
    #[inline]
    pub fn read_ahead(&mut self, text: &str, signature: &Signature) -> Option<usize> {
        let Terms { store, names, plain: memory, mentioned, .. } = self;
        let Some((term, length)) =
            (PlainReader { store, signature, memory, names, mentioned }).last_term(text)
        else {
            self.end_statement();
            return None;
        };
        self.ahead = Some(term);
        Some(length)
    }

    /// The name of a variable of the store.
    pub fn name(&self, variable: TermId) -> &str {
        self.names.name(self.store.number(variable))
    }

    /// Every name that a variable of the current statement may have.
    pub fn names_in_use(&self) -> impl Iterator<Item = &str> {
        let kept = (0..self.kept_names as u32).map(|number| self.names.name(number));
        self.mentioned.iter().map(|&variable| self.name(variable)).chain(kept)
    }

    /// Warns of a name that the statement writes both with a sort and without one.
    pub fn doubt_sorts(&self, warnings: &mut Warnings) {
        let is_sorted = |variable: &&TermId| self.store.head(**variable).sort() != SortId::ANY;
        let bare: HashSet<&str> = self
            .mentioned
            .iter()
            .filter(|variable| !is_sorted(variable))
            .map(|&variable| self.name(variable))
            .collect();
        for sorted in self.mentioned.iter().filter(is_sorted).map(|&variable| self.name(variable)) {
            if let Some(name) = sorted.split(':').next().filter(|name| bare.contains(name)) {
                warnings.doubt(sorted, || {
                    format!("{name} and {sorted} are two variables; write the sort at each place")
                });
            }
        }
    }

    /// Warns of an argument that has no instance which a declaration of its symbol takes.
    pub fn doubt_arguments(
        &mut self,
        signature: &Signature,
        budget: &Budget,
        warnings: &mut Warnings,
    ) -> Limited<()> {
        let (sorts, store) = (signature.sorts(), &mut self.store);
        for term in (self.kept.terms()..store.len()).map(|index| TermId(index as u32)) {
            for position in 0..store.args(term).len() {
                let (symbol, arg) = (signature.symbol(store.head(term)), store.args(term)[position].term);
                if symbol.profiles.is_empty() || store.holds(arg).any(Holds::FLEXIBLE) {
                    continue;
                }
                let (sort, is_nested) =
                    (least_sort(store, signature, arg, budget)?, symbol.role.is_associative());
                let fits = |&place: &SortId| {
                    sorts.is_within(sort, place)
                        || !store.is_ground(arg) && !sorts.meets(sort, place).is_empty()
                };
                let takes = |profile: &Profile| match is_nested {
                    true => profile.arguments.iter().any(fits),
                    false => fits(&profile.arguments[position]),
                };
                budget.spend(symbol.profiles.len())?;
                if sort != SortId::ANY && !symbol.profiles.iter().any(takes) {
                    let (name, sort, number) = (&symbol.spelling, sorts.name(sort), position + 1);
                    warnings.doubt(&format!("{name} of {sort}"), || {
                        format!("no declaration of {name} takes sort {sort} as argument {number}, so that term has no sort")
                    });
                }
            }
        }
        Ok(())
    }

    /// Keeps a term under a `$name`.
    pub fn define(&mut self, name: &str, term: TermId) {
        self.shared.insert(name.into(), term);
        (self.kept, self.kept_names) = (self.store.mark(), self.names.len());
    }
}

#[inline(always)]
fn mention(
    store: &mut Store,
    name: &str,
    sort: SortId,
    names: &mut VariableNames,
    mentioned: &mut Vec<TermId>,
) -> TermId {
    let variable = store.numbered(Head::variable(sort), names.number(name));
    mentioned.push(variable);
    variable
}

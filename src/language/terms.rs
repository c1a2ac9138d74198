//! The terms that statements have read. Only those that `let` names outlive their statement.

use super::cursor::Cursor;
use super::parser::{Parser, Stacks};
use super::plain::{self, PlainReader};
use super::variables::VariableNames;
use crate::budget::Budget;
use crate::error::Error;
use crate::hash::HashMap;
use crate::term::signature::Signature;
use crate::term::{Mark, Store, TermId};

/// Names of variables that no `let` holds are forgotten once there are so many.
const SPARE_NAMES: usize = 4096;
/// The memory of a larger statement is given back.
const SPARE_BYTES: usize = 4 << 20;

#[derive(Default)]
pub(super) struct Terms {
    pub store: Store,
    pub names: VariableNames,
    /// What each `$name` stands for.
    pub shared: HashMap<Box<str>, TermId>,
    kept: Mark,
    kept_names: usize,
    pub stacks: Stacks,
    plain_stacks: plain::Stacks,
    /// The numbers of the variables that the current statement spells, in order and with repeats.
    pub mentioned: Vec<u32>,
}

impl Terms {
    /// Forgets what the last statement read.
    #[inline]
    pub fn end_statement(&mut self) {
        self.store.roll_back(self.kept);
        if self.kept == Mark::default() && self.store.reserved_bytes() > SPARE_BYTES {
            (self.store, self.stacks) = Default::default();
        }
        self.mentioned.clear();
        if self.names.len() > self.kept_names + SPARE_NAMES {
            self.names.truncate(self.kept_names);
        }
    }

    pub fn read(
        &mut self,
        cursor: &mut Cursor,
        signature: &mut Signature,
        budget: &Budget,
        line: usize,
    ) -> Result<TermId, Error> {
        let Terms { store, names, shared, stacks, mentioned, .. } = self;
        let variable = |name: &str| mention(name, names, mentioned);
        Parser { store, signature, stacks, shared, variable, budget, line }.term(cursor)
    }

    /// Reads the equations of a [plain](super::plain) query, and gives the length of their text.
    #[inline]
    pub fn read_plain(
        &mut self,
        text: &str,
        signature: &Signature,
        take: impl FnMut(TermId, TermId),
    ) -> Option<usize> {
        let Terms { store, names, plain_stacks: stacks, mentioned, .. } = self;
        let variable = |name: &str| mention(name, names, mentioned);
        PlainReader { store, signature, stacks, variable }.equations(text, take)
    }

    /// The name of a variable of the store.
    pub fn name(&self, variable: TermId) -> &str {
        self.names.name(self.store.number(variable))
    }

    /// Every name that a variable of the current statement may have.
    pub fn names_in_use(&self) -> impl Iterator<Item = &str> {
        self.mentioned.iter().copied().chain(0..self.kept_names as u32).map(|number| self.names.name(number))
    }

    /// Keeps a term under a `$name`.
    pub fn define(&mut self, name: &str, term: TermId) {
        self.shared.insert(name.into(), term);
        (self.kept, self.kept_names) = (self.store.mark(), self.names.len());
    }
}

#[inline(always)]
fn mention(name: &str, names: &mut VariableNames, mentioned: &mut Vec<u32>) -> u32 {
    let number = names.number(name);
    mentioned.push(number);
    number
}

//! The variables of one command or equation, numbered as they come.

use hashbrown::HashTable;

use super::sorts::{SortIndex, Sorts};
use super::token::number;
use crate::api::{Context, Term};
use crate::error::Error;
use crate::hash::fingerprint;

pub(super) struct Variable {
    /// Where its name, as replies give it, lies among the names.
    name: (usize, usize),
    pub sort: SortIndex,
    pub term: Term,
}

#[derive(Default)]
pub(super) struct Variables {
    names: Vec<u8>,
    list: Vec<Variable>,
    by_name: HashTable<usize>,
}

impl Variables {
    pub fn clear(&mut self) {
        self.names.clear();
        self.list.clear();
        self.by_name.clear();
    }

    /// A variable's index in the context is its place here.
    pub fn list(&self) -> &[Variable] {
        &self.list
    }

    pub fn name(&self, variable: &Variable) -> &[u8] {
        &self.names[variable.name.0..variable.name.1]
    }

    #[inline]
    pub fn find(&self, name: &[u8]) -> Option<&Variable> {
        let place = self.by_name.find(fingerprint(name), |&place| self.name(&self.list[place]) == name)?;
        Some(&self.list[*place])
    }

    pub fn add(
        &mut self,
        context: &mut Context,
        sorts: &Sorts,
        name: &[u8],
        sort: SortIndex,
    ) -> Result<Term, Error> {
        // The store is full long before the indices run out.
        let index = self.list.len() as u32;
        let term = match sorts.handle(sort) {
            Some(sort) => context.sorted_variable(index, sort)?,
            None => context.variable(index)?,
        };
        let Variables { names, list, by_name } = self;
        list.push(Variable { name: (names.len(), names.len() + name.len()), sort, term });
        names.extend_from_slice(name);
        let hash_of = |&place: &usize| fingerprint(&names[list[place].name.0..list[place].name.1]);
        by_name.insert_unique(fingerprint(name), list.len() - 1, hash_of);
        Ok(term)
    }

    /// The greatest `n` of a variable `#n:Sort`, after which new variables must be numbered.
    pub fn last_numbered(&self) -> u64 {
        let numbered = |name: &[u8]| number(name.strip_prefix(b"#")?.split(|&byte| byte == b':').next()?);
        self.list.iter().filter_map(|variable| numbered(self.name(variable))).max().unwrap_or(0)
    }
}

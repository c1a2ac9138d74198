//! The names of variables.

use crate::hash::NameTable;
use crate::name::{Snippet, Word};
use crate::term::signature::NameKey;

/// Names, numbered in the order of their first use.
#[derive(Default)]
pub(crate) struct VariableNames {
    names: Vec<Snippet>,
    numbers: NameTable<u32>,
    /// Whether any has ever begun as a new variable's does.
    pub has_underscore: bool,
}

impl VariableNames {
    #[inline]
    pub fn number(&mut self, name: &str) -> u32 {
        self.numbers.get(name).unwrap_or_else(|| {
            self.numbers.insert(name, self.names.len() as u32);
            self.has_underscore |= name.starts_with('_');
            self.names.push(Snippet::new(name));
            self.names.len() as u32 - 1
        })
    }

    #[inline(always)]
    pub fn word(&self, number: u32) -> &Word {
        &self.names[number as usize].word
    }

    #[inline]
    pub fn name(&self, number: u32) -> &str {
        self.names[number as usize].as_str()
    }

    #[inline]
    pub fn append(&self, number: u32, text: &mut String) {
        self.names[number as usize].append_to(text);
    }

    pub fn key(&self, number: u32) -> NameKey {
        NameKey::of(self.name(number))
    }

    pub fn len(&self) -> usize {
        self.names.len()
    }

    pub fn truncate(&mut self, len: usize) {
        for name in self.names.drain(len..) {
            self.numbers.remove(name.as_str());
        }
    }
}

/// The numbers `n` for which a statement itself uses the name `_n`. Sorted.
#[derive(Default)]
pub(super) struct Reserved(Vec<u32>);

impl Reserved {
    pub fn set<'a>(&mut self, used: impl Iterator<Item = &'a str>) {
        self.0.clear();
        self.0.extend(used.filter_map(|name| name.strip_prefix('_')?.split(':').next()?.parse::<u32>().ok()));
        self.0.sort_unstable();
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Moves `last` on to the next number that is free, and gives it.
    #[inline]
    pub fn next(&self, last: &mut u32) -> u32 {
        *last += 1;
        while !self.0.is_empty() && self.0.binary_search(last).is_ok() {
            *last += 1;
        }
        *last
    }
}

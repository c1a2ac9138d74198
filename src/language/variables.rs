//! The names of variables.

use crate::hash::NameTable;
use crate::name::Snippet;
use crate::term::signature::NameKey;

/// Names, numbered in the order of their first use.
#[derive(Default)]
pub(crate) struct VariableNames {
    names: Vec<Snippet>,
    numbers: NameTable<u32>,
}

impl VariableNames {
    #[inline]
    pub fn number(&mut self, name: &str) -> u32 {
        self.numbers.get(name).unwrap_or_else(|| {
            self.numbers.insert(name, self.names.len() as u32);
            self.names.push(Snippet::new(name));
            self.names.len() as u32 - 1
        })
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

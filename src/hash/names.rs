//! A map from names. Most are short, and looking those up by one machine word halves the cost.

use super::HashMap;

pub(crate) struct NameTable<V> {
    short: HashMap<u64, V>,
    long: HashMap<Box<str>, V>,
}

impl<V> Default for NameTable<V> {
    fn default() -> NameTable<V> {
        NameTable { short: HashMap::default(), long: HashMap::default() }
    }
}

/// A name of up to seven bytes, after a 1 that marks its length.
#[inline]
fn packed(name: &str) -> Option<u64> {
    (name.len() < 8).then(|| name.bytes().fold(1, |word, byte| word << 8 | u64::from(byte)))
}

impl<V: Copy> NameTable<V> {
    #[inline(always)]
    pub fn get(&self, name: &str) -> Option<V> {
        packed(name).map_or_else(|| self.get_long(name), |word| self.short.get(&word).copied())
    }

    #[inline(never)]
    fn get_long(&self, name: &str) -> Option<V> {
        self.long.get(name).copied()
    }

    pub fn insert(&mut self, name: &str, value: V) {
        match packed(name) {
            Some(word) => self.short.insert(word, value),
            None => self.long.insert(name.into(), value),
        };
    }

    pub fn remove(&mut self, name: &str) {
        packed(name).map_or_else(|| self.long.remove(name), |word| self.short.remove(&word));
    }
}

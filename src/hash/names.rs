//! A map from names. Most are short, and looking those up by one machine word halves the cost.

use std::num::NonZeroU64;

use super::HashMap;

pub(crate) struct NameTable<V> {
    short: HashMap<ShortName, V>,
    long: HashMap<Box<str>, V>,
}

impl<V> Default for NameTable<V> {
    fn default() -> NameTable<V> {
        NameTable { short: HashMap::default(), long: HashMap::default() }
    }
}

/// A name of up to seven bytes, the first of them lowest, under a 1 that marks its length.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct ShortName(NonZeroU64);

impl ShortName {
    /// The first `length` of the bytes.
    #[inline(always)]
    pub fn new(bytes: [u8; 8], length: usize) -> Option<ShortName> {
        let mark = (length < 8).then(|| 1 << (8 * length))?;
        NonZeroU64::new(u64::from_le_bytes(bytes) & (mark - 1) | mark).map(ShortName)
    }

    /// A hash below `slots`, which is a power of two.
    #[inline(always)]
    pub fn slot(self, slots: usize) -> usize {
        (self.0.get().wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - slots.ilog2())) as usize
    }
}

#[inline]
fn packed(name: &str) -> Option<ShortName> {
    let word = (name.len() < 8).then(|| name.bytes().rev().fold(1, |word, byte| word << 8 | u64::from(byte)));
    NonZeroU64::new(word?).map(ShortName)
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

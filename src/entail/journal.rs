//! Tables whose changes can be undone a layer at a time.

use std::hash::Hash;

use crate::hash::HashMap;

/// A map that remembers what each insertion replaced.
pub(super) struct Journal<K, V> {
    map: HashMap<K, V>,
    log: Vec<(K, Option<V>)>,
    /// The length of the log when each layer was opened.
    layers: Vec<usize>,
}

impl<K, V> Default for Journal<K, V> {
    fn default() -> Self {
        Journal { map: HashMap::default(), log: Vec::new(), layers: Vec::new() }
    }
}

impl<K: Copy + Eq + Hash, V: Copy> Journal<K, V> {
    pub fn get(&self, key: K) -> Option<V> {
        self.map.get(&key).copied()
    }

    pub fn insert(&mut self, key: K, value: V) {
        self.log.push((key, self.map.insert(key, value)));
    }

    /// The value that is there already. If there is none, `value` is inserted.
    pub fn get_or_insert(&mut self, key: K, value: V) -> Option<V> {
        let known = self.get(key);
        if known.is_none() {
            self.insert(key, value);
        }
        known
    }

    pub fn open(&mut self) {
        self.layers.push(self.log.len());
    }

    pub fn close(&mut self) {
        for (key, replaced) in self.log.drain(self.layers.pop().unwrap_or(0)..).rev() {
            match replaced {
                Some(value) => self.map.insert(key, value),
                None => self.map.remove(&key),
            };
        }
    }

    pub fn bytes(&self) -> usize {
        self.log.len() * size_of::<(K, Option<V>)>() + 2 * self.map.len() * size_of::<(K, V)>()
    }
}

/// A growing list for each key.
pub(super) struct Lists<K, V> {
    newest: Journal<K, u32>,
    /// The items, in step with the log of `newest`, which links each to the one before it.
    items: Vec<V>,
}

impl<K, V> Default for Lists<K, V> {
    fn default() -> Self {
        Lists { newest: Journal::default(), items: Vec::new() }
    }
}

impl<K: Copy + Eq + Hash, V: Copy> Lists<K, V> {
    pub fn push(&mut self, key: K, item: V) {
        self.newest.insert(key, self.items.len() as u32);
        self.items.push(item);
    }

    /// The key's items, newest first.
    pub fn of(&self, key: K) -> impl Iterator<Item = V> {
        std::iter::successors(self.newest.get(key), |&at| self.newest.log[at as usize].1)
            .map(|at| self.items[at as usize])
    }

    pub fn open(&mut self) {
        self.newest.open();
    }

    pub fn close(&mut self) {
        self.newest.close();
        self.items.truncate(self.newest.log.len());
    }

    pub fn bytes(&self) -> usize {
        self.newest.bytes() + size_of_val(&self.items[..])
    }
}

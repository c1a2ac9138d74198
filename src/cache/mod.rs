//! The cache: an e-graph of normal forms, and plain tables of solved problems in front of it.

mod classes;
mod key;

use std::any::Any;
use std::sync::Arc;

use classes::Classes;
pub(crate) use classes::{Equation, NormalForm};
pub(crate) use key::{Key, Operator};

use crate::hash::{HashMap, HashSet};

/// egg cannot delete, so the cache is two generations of at most this size. The older is dropped whole.
const GENERATION_BYTES: usize = 16 << 20;
/// An entry's share of the tables, which are between half full and full.
const BYTES_PER_ENTRY: usize = 320;
const BYTES_PER_FINGERPRINT: usize = 20;

/// Work of fewer steps is cheaper to do again than to remember.
pub(crate) const WORTH_REMEMBERING: u64 = 2000;
/// Further steps that work must take for each node of its key, so that storing it adds about a tenth.
pub(crate) const STEPS_PER_TERM: u64 = 100;

/// Lookups that find nothing may take one step in so many of the work that they are meant to save.
const STEPS_PER_VAIN_STEP: u64 = 64;
const STEPS_PER_LOOKUP_NODE: i64 = 10;

type Value = Arc<dyn Any + Send + Sync>;

/// What a command was answered, and the state that it was answered in.
struct Reply {
    stamp: u64,
    bytes: Box<[u8]>,
}

#[derive(Default)]
struct Generation {
    classes: Classes,
    problems: HashMap<Key, (Value, usize)>,
    replies: HashMap<Box<[u8]>, Reply>,
    /// Lets a caller skip building a key that cannot be here.
    fingerprints: HashSet<u64>,
    bytes: usize,
}

#[derive(Default)]
pub(crate) struct Cache {
    /// The newest comes last. There is none until something is worth keeping.
    generations: Vec<Generation>,
    /// The steps that lookups may still take.
    allowance: i64,
    systems: u64,
    pub hits: u64,
    pub misses: u64,
}

impl Cache {
    /// Whether a key with this fingerprint may be here. If not, that counts as a miss.
    pub fn may_hold(&mut self, fingerprint: u64) -> bool {
        let known = self.generations.iter().any(|generation| generation.fingerprints.contains(&fingerprint));
        self.misses += u64::from(!known);
        known
    }

    /// Makes [`Cache::may_hold`] true, for work that is only worth keeping if it comes again.
    pub fn expect(&mut self, fingerprint: u64) {
        if let Some(generation) = self.room_for(BYTES_PER_FINGERPRINT) {
            generation.fingerprints.insert(fingerprint);
        }
    }

    pub fn get<T: Any + Send + Sync>(&mut self, fingerprint: u64, key: &Key) -> Option<Arc<T>> {
        let (age, (value, bytes)) = self.find(|generation| generation.problems.get(key).cloned())?;
        if age > 0 {
            self.store(fingerprint, key, value.clone(), bytes);
        }
        value.downcast().ok()
    }

    /// Keeps a value of about `bytes`, unless it would fill much of the cache by itself.
    pub fn put<T: Any + Send + Sync>(&mut self, fingerprint: u64, key: &Key, value: Arc<T>, bytes: usize) {
        self.store(fingerprint, key, value, bytes);
    }

    fn store(&mut self, fingerprint: u64, key: &Key, value: Value, bytes: usize) {
        if let Some(generation) = self.room_for(BYTES_PER_ENTRY + key.bytes() + bytes) {
            generation.problems.insert(key.clone(), (value, bytes));
            generation.fingerprints.insert(fingerprint);
        }
    }

    /// Appends what the very same command was answered under this stamp, if that is known.
    pub fn get_reply(&mut self, stamp: u64, command: &[u8], out: &mut Vec<u8>) -> bool {
        let start = out.len();
        let found = self.find(|generation| {
            let reply = generation.replies.get(command).filter(|reply| reply.stamp == stamp);
            reply.map(|reply| out.extend_from_slice(&reply.bytes))
        });
        if found.is_some_and(|(age, ())| age > 0) {
            self.put_reply(stamp, command, &out[start..]);
        }
        found.is_some()
    }

    pub fn put_reply(&mut self, stamp: u64, command: &[u8], reply: &[u8]) {
        if let Some(generation) = self.room_for(BYTES_PER_ENTRY + command.len() + reply.len()) {
            generation.replies.insert(command.into(), Reply { stamp, bytes: reply.into() });
        }
    }

    /// A number for a system of equations that no other has. That of the theories alone is 0.
    pub fn new_system(&mut self) -> u64 {
        self.systems += 1;
        self.systems
    }

    /// Counts steps of work, a small share of which may go into lookups.
    #[inline]
    pub fn earn(&mut self, steps: u64) {
        self.allowance = self.allowance.saturating_add((steps / STEPS_PER_VAIN_STEP) as i64);
    }

    #[inline]
    pub fn can_afford_lookup(&self) -> bool {
        self.allowance > 0
    }

    /// Counts a lookup with a key of so many nodes, and the steps that it saved.
    pub fn pay_for_lookup(&mut self, nodes: usize, saved: u64) {
        self.allowance =
            self.allowance.saturating_add_unsigned(saved / 2) - STEPS_PER_LOOKUP_NODE * nodes as i64;
    }

    /// Whether [`Cache::normal_forms`] is worth a key now.
    #[inline]
    pub fn may_know_normal_forms(&self) -> bool {
        self.can_afford_lookup() && self.generations.iter().any(|generation| generation.classes.is_in_use())
    }

    /// The known normal forms of a term's outermost subterms, each with its position in the key.
    pub fn normal_forms(&mut self, system: u64, key: &Key) -> Vec<(usize, NormalForm)> {
        let mut known = vec![None; key.len()];
        for generation in self.generations.iter_mut().rev() {
            generation.classes.look_up(key, system, &mut known);
        }
        let (mut is_needed, mut found) = (vec![false; key.len()], Vec::new());
        for (position, known) in known.into_iter().enumerate().rev() {
            let children = key.node(position).2;
            match known.filter(|_| !children.is_empty()) {
                _ if !is_needed[position] && position + 1 < key.len() => {}
                Some(normal_form) => found.push((position, normal_form)),
                None => children.iter().for_each(|&child| is_needed[child as usize] = true),
            }
        }
        self.pay_for_lookup(
            key.len(),
            found.iter().fold(0, |sum, (_, known)| sum.saturating_add(known.steps)),
        );
        self.hits += found.len() as u64;
        found
    }

    /// Puts a term in the class of its normal form, whose value takes about `bytes`.
    pub fn put_normal_form(&mut self, equation: Equation, bytes: usize) {
        if let Some(generation) = self.room_for(equation.bytes() + bytes) {
            generation.classes.add(equation);
        }
    }

    /// Searches from the newest generation back, and counts the hit or miss.
    fn find<T>(&mut self, mut search: impl FnMut(&Generation) -> Option<T>) -> Option<(usize, T)> {
        let found =
            self.generations.iter().rev().enumerate().find_map(|(age, older)| Some((age, search(older)?)));
        *if found.is_some() { &mut self.hits } else { &mut self.misses } += 1;
        found
    }

    fn room_for(&mut self, bytes: usize) -> Option<&mut Generation> {
        if bytes > GENERATION_BYTES / 2 {
            return None;
        }
        if self.generations.last().is_none_or(|newest| newest.bytes + bytes > GENERATION_BYTES) {
            self.generations.drain(..self.generations.len().saturating_sub(1));
            self.generations.push(Generation::default());
        }
        let newest = self.generations.last_mut()?;
        newest.bytes += bytes;
        Some(newest)
    }

    pub fn bytes(&self) -> usize {
        self.generations.iter().map(|generation| generation.bytes).sum()
    }

    pub fn clear(&mut self) {
        self.generations.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::term::{Class, Head};

    /// The symbols applied one after the other to a variable.
    fn key(symbols: &[u32]) -> Key {
        let mut key = Key::default();
        let leaf = key.push(Operator::Numbered(Head::VARIABLE, 0), [], []);
        symbols.iter().fold(leaf, |inner, &symbol| {
            key.push(Operator::Head(Head::new(symbol as usize, Class::Free)), [], [inner])
        });
        key
    }

    fn put_equal(cache: &mut Cache, term: &[u32], normal: &[u32], name: &'static str) {
        let normal_form = NormalForm { value: Arc::new(name), steps: 1 << 20 };
        cache.put_normal_form(
            Equation { system: 1, term: key(term), normal: Some(key(normal)), normal_form },
            0,
        );
    }

    fn known(cache: &mut Cache, system: u64, term: &[u32]) -> Vec<(usize, &'static str)> {
        let found = cache.normal_forms(system, &key(term));
        found.into_iter().map(|(at, known)| (at, *known.value.downcast::<&str>().unwrap())).collect()
    }

    #[test]
    fn memory_is_bounded_and_what_is_used_survives() {
        let mut cache = Cache::default();
        for number in 0..1000 {
            cache.put(number.into(), &key(&[number]), Arc::new(number), 1 << 20);
            assert_eq!(cache.get::<u32>(0, &key(&[0])).as_deref(), Some(&0));
            assert!(cache.bytes() <= 2 * GENERATION_BYTES);
        }
        assert!(!cache.may_hold(1));
        assert_eq!(cache.get::<u32>(999, &key(&[999])).as_deref(), Some(&999));
    }

    #[test]
    fn congruence_finds_a_term_that_was_never_put() {
        let mut cache = Cache::default();
        put_equal(&mut cache, &[1, 7], &[8], "outer");
        put_equal(&mut cache, &[1], &[0], "inner");
        put_equal(&mut cache, &[2], &[0], "inner");
        assert_eq!(known(&mut cache, 1, &[2, 7]), [(2, "outer")]);
        assert_eq!(known(&mut cache, 1, &[2, 9]), [(1, "inner")]);
        assert_eq!(known(&mut cache, 2, &[2, 7]), []);
    }

    #[test]
    fn a_reply_counts_only_under_its_stamp() {
        let (mut cache, mut out) = (Cache::default(), Vec::new());
        cache.put_reply(1, b"command", b"reply");
        assert!(!cache.get_reply(2, b"command", &mut out) && cache.get_reply(1, b"command", &mut out));
        assert_eq!(out, b"reply");
    }
}

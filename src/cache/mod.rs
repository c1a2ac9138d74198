//! The e-graph that remembers normal forms and solved problems.
//!
//! A key is an expression whose variables and constants are numbered by position, so a problem that returns
//! under other names has the same class. The class keeps the value.

use std::any::Any;
use std::sync::Arc;

use egg::{EGraph, Id, Language, RecExpr};
use smallvec::SmallVec;

use crate::algebra::int::Int;
use crate::hash::{HashMap, HashSet};

/// egg cannot delete, so the cache is two generations of at most this size. The older is dropped whole.
const GENERATION_BYTES: usize = 16 << 20;
/// What egg spends on a node with its class.
const BYTES_PER_NODE: usize = 600;

/// Work of fewer steps is cheaper to do again than to remember.
pub(crate) const WORTH_REMEMBERING: u64 = 2000;
/// Further steps that work must take for each node of its key, so that storing it adds about a tenth.
pub(crate) const STEPS_PER_TERM: u64 = 100;

/// What a node of a key stands for. Integers, since egg's own symbols are never freed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Operator {
    Symbol(u32),
    Variable(u32),
    Constant(u32),
    /// A variable or constant of a term to normalise. Those terms merge, and problems must not.
    Leaf(u32),
    /// A column or row of a matrix.
    Line,
    /// The columns that span a module over a theory's ring.
    Span(u32),
    /// A system over the natural numbers, or over the Boolean semiring.
    MonoidSystem {
        idempotent: bool,
    },
    /// A whole unification problem.
    Problem,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Node {
    operator: Operator,
    numbers: SmallVec<[Int; 2]>,
    children: SmallVec<[Id; 4]>,
}

impl Language for Node {
    type Discriminant = Operator;

    fn discriminant(&self) -> Operator {
        self.operator
    }

    fn matches(&self, other: &Node) -> bool {
        self.operator == other.operator && self.numbers == other.numbers && self.len() == other.len()
    }

    fn children(&self) -> &[Id] {
        &self.children
    }

    fn children_mut(&mut self) -> &mut [Id] {
        &mut self.children
    }
}

/// An expression, children first. Its last node is the root.
#[derive(Default)]
pub(crate) struct Key {
    nodes: RecExpr<Node>,
    bytes: usize,
}

impl Key {
    /// Adds a node over earlier ones, and gives its position.
    pub fn push(
        &mut self,
        operator: Operator,
        numbers: impl IntoIterator<Item = Int>,
        children: impl IntoIterator<Item = usize>,
    ) -> usize {
        let numbers: SmallVec<[Int; 2]> = numbers.into_iter().collect();
        let children: SmallVec<[Id; 4]> = children.into_iter().map(Id::from).collect();
        // egg keeps three copies of a node.
        let words: usize = numbers.iter().map(|number| 1 + number.words()).sum();
        self.bytes += BYTES_PER_NODE + 3 * (8 * words + 8 * children.len());
        self.nodes.add(Node { operator, numbers, children }).into()
    }
}

type Value = Arc<dyn Any + Send + Sync>;

#[derive(Default)]
struct Generation {
    graph: EGraph<Node, ()>,
    values: HashMap<Id, (Value, usize)>,
    /// Lets a caller skip building a key that cannot be here.
    fingerprints: HashSet<u64>,
    bytes: usize,
}

impl Generation {
    fn get(&self, key: &Key) -> Option<(Value, usize)> {
        self.values.get(&self.graph.lookup_expr(&key.nodes)?).cloned()
    }
}

#[derive(Default)]
pub(crate) struct Cache {
    /// The newest comes last. There is none until something is worth keeping.
    generations: Vec<Generation>,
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

    pub fn get<T: Any + Send + Sync>(&mut self, fingerprint: u64, key: &Key) -> Option<Arc<T>> {
        let found =
            self.generations.iter().rev().enumerate().find_map(|(age, older)| Some((age, older.get(key)?)));
        let Some((age, (value, bytes))) = found else {
            self.misses += 1;
            return None;
        };
        self.hits += 1;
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
        if let Some(generation) = self.room_for(key.bytes + bytes) {
            let class = generation.graph.add_expr(&key.nodes);
            generation.values.insert(class, (value, bytes));
            generation.fingerprints.insert(fingerprint);
        }
    }

    /// Keeps the value of a normal form, and merges a term that has this normal form into its class.
    pub fn put_equal<T: Any + Send + Sync>(&mut self, keys: [(u64, &Key); 2], value: Arc<T>, bytes: usize) {
        let Some(generation) = self.room_for(keys[0].1.bytes + keys[1].1.bytes + bytes) else { return };
        let classes = keys.map(|(fingerprint, key)| {
            generation.fingerprints.insert(fingerprint);
            generation.graph.add_expr(&key.nodes)
        });
        // No rebuild follows. It would only add hits by congruence, and egg's first one calibrates a clock.
        generation.graph.union(classes[0], classes[1]);
        for class in classes {
            generation.values.remove(&class);
        }
        generation.values.insert(generation.graph.find(classes[0]), (value, bytes));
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

    fn key(number: u32) -> Key {
        let mut key = Key::default();
        let leaf = key.push(Operator::Variable(0), [], []);
        key.push(Operator::Symbol(number), [], [leaf]);
        key
    }

    #[test]
    fn memory_is_bounded_and_what_is_used_survives() {
        let mut cache = Cache::default();
        for number in 0..1000 {
            cache.put(number.into(), &key(number), Arc::new(number), 1 << 20);
            assert_eq!(cache.get::<u32>(0, &key(0)).as_deref(), Some(&0));
            assert!(cache.bytes() <= 2 * GENERATION_BYTES);
        }
        assert!(!cache.may_hold(1));
        assert_eq!(cache.get::<u32>(999, &key(999)).as_deref(), Some(&999));
    }

    #[test]
    fn terms_with_one_normal_form_share_a_class() {
        let mut cache = Cache::default();
        cache.put_equal([(1, &key(1)), (0, &key(0))], Arc::new("first"), 0);
        cache.put_equal([(2, &key(2)), (0, &key(0))], Arc::new("second"), 0);
        assert_eq!(cache.get::<&str>(1, &key(1)).as_deref(), Some(&"second"));
    }
}

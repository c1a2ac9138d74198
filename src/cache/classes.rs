//! The e-graph: a term shares a class with its normal form, and the class's analysis holds that normal form.
//!
//! egg wants a rebuild between any change and the next lookup, and a rebuild visits every class. So new
//! equations wait, and enter as a batch once the work that they stand for pays for the rebuild.

use egg::{Analysis, DidMerge, EGraph, Id, Language};
use smallvec::SmallVec;

use super::{Key, Operator, Value};
use crate::algebra::int::Int;

/// What egg spends on a node with its class, besides three copies of its numbers and children.
const BYTES_PER_NODE: usize = 500;
/// Steps of remembered work that pay for a rebuild's visit to one node.
const STEPS_PER_NODE: u64 = 20;
/// The first rebuild of a process calibrates a clock, which a small call must not wait for.
const STEPS_BEFORE_FIRST_BATCH: u64 = 100_000;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Node {
    operator: Operator,
    /// The equations under which its class is one. Terms of different systems never meet.
    system: u64,
    numbers: Box<[Int]>,
    children: SmallVec<[Id; 4]>,
}

impl Node {
    fn of(key: &Key, position: usize, system: u64, class: impl Fn(usize) -> Option<Id>) -> Option<Node> {
        let (operator, numbers, children) = key.node(position);
        let children = children.iter().map(|&child| class(child as usize)).collect::<Option<_>>()?;
        Some(Node { operator, system, numbers: numbers.into(), children })
    }
}

impl Language for Node {
    type Discriminant = Operator;

    fn discriminant(&self) -> Operator {
        self.operator
    }

    fn matches(&self, other: &Node) -> bool {
        (self.operator, self.system, &self.numbers, self.len())
            == (other.operator, other.system, &other.numbers, other.len())
    }

    fn children(&self) -> &[Id] {
        &self.children
    }

    fn children_mut(&mut self) -> &mut [Id] {
        &mut self.children
    }
}

/// A class's normal form, and the steps that it took to find.
#[derive(Clone, Debug)]
pub(crate) struct NormalForm {
    pub value: Value,
    pub steps: u64,
}

#[derive(Default)]
struct Normal;

impl Analysis<Node> for Normal {
    type Data = Option<NormalForm>;

    fn make(_: &mut EGraph<Node, Normal>, _: &Node, _: Id) -> Option<NormalForm> {
        None
    }

    fn merge(&mut self, kept: &mut Option<NormalForm>, other: Option<NormalForm>) -> DidMerge {
        egg::merge_option(kept, other, |_, _| DidMerge(false, false))
    }
}

/// A term with its normal form, as a key too unless that is too large to be worth its nodes.
pub(crate) struct Equation {
    pub system: u64,
    pub term: Key,
    pub normal: Option<Key>,
    pub normal_form: NormalForm,
}

impl Equation {
    fn keys(&self) -> impl Iterator<Item = &Key> {
        std::iter::once(&self.term).chain(&self.normal)
    }

    pub(super) fn bytes(&self) -> usize {
        self.keys().map(|key| BYTES_PER_NODE * key.len() + 3 * key.bytes()).sum()
    }
}

#[derive(Default)]
pub(super) struct Classes {
    /// Rebuilt since its last change.
    graph: EGraph<Node, Normal>,
    waiting: Vec<Equation>,
    waiting_steps: u64,
}

impl Classes {
    pub fn add(&mut self, equation: Equation) {
        self.waiting_steps = self.waiting_steps.saturating_add(equation.normal_form.steps);
        self.waiting.push(equation);
    }

    fn is_batch_due(&self) -> bool {
        let price = match self.graph.total_size() as u64 {
            0 => STEPS_BEFORE_FIRST_BATCH,
            nodes => STEPS_PER_NODE * nodes,
        };
        self.waiting_steps >= price
    }

    /// Whether a lookup could find anything.
    pub fn is_in_use(&self) -> bool {
        !self.graph.is_empty() || self.is_batch_due()
    }

    fn take_batch(&mut self) {
        for equation in std::mem::take(&mut self.waiting) {
            let roots: SmallVec<[Id; 2]> =
                equation.keys().filter_map(|key| self.insert(key, equation.system)).collect();
            if let [term, normal] = roots[..] {
                self.graph.union(term, normal);
            }
            if let Some(&term) = roots.first() {
                self.graph.set_analysis_data(term, Some(equation.normal_form));
            }
        }
        self.graph.rebuild();
        self.waiting_steps = 0;
    }

    fn insert(&mut self, key: &Key, system: u64) -> Option<Id> {
        let mut classes = Vec::with_capacity(key.len());
        for position in 0..key.len() {
            let node = Node::of(key, position, system, |child| classes.get(child).copied())?;
            classes.push(self.graph.add(node));
        }
        classes.pop()
    }

    /// Fills in the normal form of each node of the key whose class has one.
    pub fn look_up(&mut self, key: &Key, system: u64, found: &mut [Option<NormalForm>]) {
        if self.is_batch_due() {
            self.take_batch();
        }
        let mut classes: Vec<Option<Id>> = Vec::with_capacity(key.len());
        for (position, found) in found.iter_mut().enumerate() {
            let node = Node::of(key, position, system, |child| classes[child]);
            let class = node.and_then(|node| self.graph.lookup(node));
            if found.is_none() {
                *found = class.and_then(|class| self.graph[class].data.clone());
            }
            classes.push(class);
        }
    }
}

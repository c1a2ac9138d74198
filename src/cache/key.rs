//! Keys: expressions whose variables are numbered by position, so that a renamed problem has the same key.

use crate::algebra::int::Int;
use crate::term::Head;

/// What a node of a key stands for. Integers, since egg's own symbols are never freed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Operator {
    Head(Head),
    /// A leaf that is known by its place alone: a variable or a frozen one, with its sort.
    Numbered(Head, u32),
    /// A column or row of a matrix.
    Line,
    /// The columns that span a module over a theory's ring.
    Span(u32),
    /// A system over the natural numbers, or over the Boolean semiring.
    MonoidSystem {
        idempotent: bool,
    },
    /// A term to bring into normal form.
    NormalForm,
    /// A whole unification or matching problem.
    Problem,
    /// Terms to narrow, or equations to solve by narrowing.
    Narrowing,
}

/// An expression, children first. Its last node is the root.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Key {
    /// Each node's operator, and where its numbers and its children end.
    nodes: Vec<(Operator, u32, u32)>,
    numbers: Vec<Int>,
    children: Vec<u32>,
}

impl Key {
    pub fn with_capacity(nodes: usize) -> Key {
        Key { nodes: Vec::with_capacity(nodes), numbers: Vec::new(), children: Vec::with_capacity(2 * nodes) }
    }

    /// Adds a node over earlier ones, and gives its position.
    pub fn push(
        &mut self,
        operator: Operator,
        numbers: impl IntoIterator<Item = Int>,
        children: impl IntoIterator<Item = usize>,
    ) -> usize {
        self.numbers.extend(numbers);
        self.children.extend(children.into_iter().map(|child| child as u32));
        self.nodes.push((operator, self.numbers.len() as u32, self.children.len() as u32));
        self.nodes.len() - 1
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// A node's operator, numbers and children.
    pub fn node(&self, position: usize) -> (Operator, &[Int], &[u32]) {
        let (operator, numbers_end, children_end) = self.nodes[position];
        let (numbers, children) =
            position.checked_sub(1).map_or((0, 0), |before| (self.nodes[before].1, self.nodes[before].2));
        (
            operator,
            &self.numbers[numbers as usize..numbers_end as usize],
            &self.children[children as usize..children_end as usize],
        )
    }

    /// The same expression with other operators, if each has one.
    pub fn map(&self, mut change: impl FnMut(Operator) -> Option<Operator>) -> Option<Key> {
        let nodes = self
            .nodes
            .iter()
            .map(|&(operator, numbers, children)| Some((change(operator)?, numbers, children)));
        Some(Key {
            nodes: nodes.collect::<Option<_>>()?,
            numbers: self.numbers.clone(),
            children: self.children.clone(),
        })
    }

    pub fn bytes(&self) -> usize {
        let numbers: usize = self.numbers.iter().map(|number| size_of::<Int>() + 8 * number.words()).sum();
        size_of_val(&self.nodes[..]) + size_of_val(&self.children[..]) + numbers
    }
}

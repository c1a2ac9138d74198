//! Compiled patterns: the distinct subterms of a system, each with the method that matches it.

use std::ops::Range;

use crate::term::signature::Laws;
use crate::term::{Count, Head, TermId};

/// The equality up to which a pattern matches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Modulo {
    /// All the declared theories.
    #[default]
    Theories,
    /// Associativity and commutativity alone: nothing collapses or cancels. An inverse is then an alien subterm,
    /// and a Boolean term is its polynomial.
    Ac,
}

/// How a subterm of a pattern is matched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Ground,
    Variable,
    Free,
    /// A binary symbol that commutes or has a unit.
    Binary,
    Word,
    Sum,
    Homomorphism,
    Group,
    /// Compared once its variables have values, and otherwise left to unification.
    Indirect,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct NodeId(pub u32);

impl NodeId {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub node: NodeId,
    pub count: Count,
}

#[derive(Clone, Copy)]
pub(crate) struct Node {
    pub term: TermId,
    /// The symbol over the edges. It differs from `top` where a decision diagram is read as a polynomial.
    pub head: Head,
    pub top: Head,
    /// Whether only a term headed by `top` can match.
    pub is_rigid: bool,
    /// Whether it stands in more than one place.
    pub is_shared: bool,
    pub method: Method,
    /// Those of the operation's laws that matching uses.
    pub laws: Laws,
    /// [`TermId::NONE`] unless the laws have one.
    pub unit: TermId,
    /// No instance has a smaller [size](crate::term::Store::size).
    pub least_size: u32,
    pub first_edge: u32,
    pub edges: u32,
    /// A bit for each variable below. Variables 64 slots apart share one.
    pub variables: u64,
}

impl Node {
    #[inline]
    pub fn edge_range(&self) -> Range<usize> {
        self.first_edge as usize..(self.first_edge + self.edges) as usize
    }

    #[inline]
    pub fn has_unit(&self) -> bool {
        self.unit != TermId::NONE
    }
}

/// Terms of one workspace that share their variables. It is valid for as long as they are.
#[derive(Clone, Default)]
pub(crate) struct Pattern {
    /// Children come first.
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    /// For each node, its term if that is ground.
    pub ground: Vec<TermId>,
    pub roots: Vec<NodeId>,
    /// The variables and their nodes, by slot.
    pub variables: Vec<TermId>,
    pub slots: Vec<NodeId>,
    pub modulo: Modulo,
}

impl Pattern {
    #[inline]
    pub fn node(&self, node: NodeId) -> &Node {
        &self.nodes[node.index()]
    }

    #[inline]
    pub fn edges(&self, node: NodeId) -> &[Edge] {
        &self.edges[self.node(node).edge_range()]
    }

    /// In the order of their first occurrence. A variable's position is its slot.
    pub fn variables(&self) -> &[TermId] {
        &self.variables
    }

    pub fn slot(&self, variable: TermId) -> Option<usize> {
        self.variables.iter().position(|&known| known == variable)
    }

    pub fn bytes(&self) -> usize {
        self.nodes.len() * (size_of::<Node>() + 12) + self.edges.len() * size_of::<Edge>()
    }
}

impl Method {
    /// Modulo the theories, such a subterm is too loose to be searched for among the summands of a subject.
    #[inline]
    pub fn may_leave_residue(self) -> bool {
        matches!(self, Method::Homomorphism | Method::Group | Method::Indirect)
    }
}

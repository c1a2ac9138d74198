//! The steps that every theory's matcher may take.

use super::{Edge, Method, Modulo, Node, NodeId, Pattern, State};
use crate::budget::Limited;
use crate::term::{Arg, Count, SortId, TermId};
use crate::theory::{Env, Workspace};

/// How many levels [`Attempt::may_match`] looks down, and at how many arguments of each.
const DEPTH: u32 = 3;
const WIDTH: usize = 4;
/// It looks into sums of at most so many summands.
const SUMMANDS: usize = 6;

/// A match in progress, with all that it works on.
pub(crate) struct Attempt<'a> {
    pub state: &'a mut State,
    pub pattern: &'a Pattern,
    pub space: &'a mut Workspace,
    pub env: &'a Env<'a>,
}

impl Attempt<'_> {
    /// Demands that the node's instance be `value`. False is a clash.
    #[inline(always)]
    pub fn assign(&mut self, id: NodeId, value: TermId) -> bool {
        if let Some(known) = self.state.value(id) {
            return known == value;
        }
        let node = self.pattern.node(id);
        if node.method == Method::Variable {
            self.state.bound |= node.variables;
            if node.top.sort() != SortId::ANY {
                self.state.work.push(id);
            }
        } else if node.is_rigid && !self.has_outline(node, value) {
            return false;
        } else {
            self.state.work.push(id);
        }
        self.state.set(id, value);
        true
    }

    /// A quick test that is false only if the node cannot match the term.
    #[inline]
    pub fn may_match(&self, node: NodeId, term: TermId) -> bool {
        self.may_match_within(node, term, DEPTH)
    }

    #[inline(always)]
    fn may_match_within(&self, id: NodeId, term: TermId, depth: u32) -> bool {
        if let Some(known) = self.state.value(id) {
            return known == term;
        }
        let node = self.pattern.node(id);
        !node.is_rigid
            || self.has_outline(node, term) && (depth == 0 || self.arguments_may_match(node, term, depth - 1))
    }

    #[inline(always)]
    fn has_outline(&self, node: &Node, term: TermId) -> bool {
        node.top == self.space.store.head(term) && node.least_size <= self.space.store.size(term)
    }

    fn arguments_may_match(&self, node: &Node, term: TermId, depth: u32) -> bool {
        let (edges, store) = (&self.pattern.edges[node.edge_range()], &self.space.store);
        let args = store.args(term);
        match node.method {
            Method::Free => edges
                .iter()
                .zip(args)
                .take(WIDTH)
                .all(|(edge, arg)| self.may_match_within(edge.node, arg.term, depth)),
            Method::Sum if node.head == node.top && args.len() <= SUMMANDS => {
                let is_among_summands = |edge: &Edge| match self.state.value(edge.node) {
                    Some(value) => args.iter().any(|arg| arg.term == value) || store.head(value) == node.top,
                    None if !self.pattern.node(edge.node).is_rigid => true,
                    None => args.iter().any(|arg| self.may_match_within(edge.node, arg.term, depth)),
                };
                (edges.len() <= args.len() || args.iter().any(|arg| arg.count != Count::ONE))
                    && edges.iter().take(WIDTH).all(is_among_summands)
            }
            _ => true,
        }
    }

    /// Whether a part's value is never a proper sum or word under the operation of `parent`.
    #[inline]
    pub fn takes_one(&self, parent: &Node, part: &Node) -> bool {
        if part.method != Method::Variable {
            return self.pattern.modulo == Modulo::Ac || part.is_rigid && part.top != parent.top;
        }
        part.top.sort() != SortId::ANY
            && self
                .env
                .signature
                .theory_of(parent.head)
                .is_some_and(|theory| !theory.sorts.admits_operation(part.top.sort()))
    }

    /// False only if the part's value cannot be the unit of `parent`.
    #[inline]
    pub fn may_vanish(&self, parent: &Node, part: NodeId) -> bool {
        parent.has_unit() && self.may_match(part, parent.unit) && {
            let part = self.pattern.node(part);
            part.method != Method::Variable
                || part.top.sort() == SortId::ANY
                || self
                    .env
                    .signature
                    .theory_of(parent.head)
                    .is_some_and(|theory| theory.sorts.admits_constant(part.top.sort()))
        }
    }

    /// The node's instance, if it is demanded or all its variables have values.
    #[inline]
    pub fn known(&mut self, node: NodeId) -> Limited<Option<TermId>> {
        let value = self.state.value(node);
        if value.is_some() || self.pattern.node(node).variables & !self.state.bound != 0 {
            return Ok(value);
        }
        self.instantiate(node, false)
    }

    /// The node's instance, in which variables without values stay.
    #[inline]
    pub fn instance(&mut self, node: NodeId) -> Limited<TermId> {
        match self.state.value(node) {
            Some(value) => Ok(value),
            None => Ok(self.instantiate(node, true)?.unwrap_or(TermId::NONE)),
        }
    }

    fn instantiate(&mut self, mut id: NodeId, keeps_variables: bool) -> Limited<Option<TermId>> {
        let mut next = 0;
        self.state.frames.clear();
        loop {
            let (node, edges) = (self.pattern.node(id), self.pattern.edges(id));
            let value = if node.method == Method::Variable {
                if !keeps_variables {
                    return Ok(None);
                }
                node.term
            } else if let Some(at) =
                (next..edges.len()).find(|&at| self.state.value(edges[at].node).is_none())
            {
                self.state.frames.push((id, at as u32 + 1));
                (id, next) = (edges[at].node, 0);
                continue;
            } else {
                self.build_from_edges(id)?
            };
            self.state.set(id, value);
            let Some((parent, at)) = self.state.frames.pop() else { return Ok(Some(value)) };
            (id, next) = (parent, at as usize);
        }
    }

    /// The node's symbol over the values of its edges, which all have one.
    #[inline]
    pub fn build_from_edges(&mut self, node: NodeId) -> Limited<TermId> {
        let State { args, values, .. } = &mut *self.state;
        args.clear();
        let edges = self.pattern.edges(node).iter();
        args.extend(edges.map(|edge| Arg { term: values[edge.node.index()], count: edge.count }));
        self.env.budget.spend(1 + args.len())?;
        self.space.store.check(0, self.env.budget)?;
        self.space.build(self.env, self.pattern.node(node).head, args)
    }
}

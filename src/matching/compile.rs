//! Compiles normal forms into a pattern.

use crate::budget::Limited;
use crate::hash::HashMap;
use crate::term::{Arg, Head, TermId};
use crate::theory::matcher::{self, Edge, Method, Modulo, Node, NodeId, Pattern};
use crate::theory::{Env, Workspace};

/// Up to so many nodes, a scan beats a table.
const FEW_NODES: usize = 24;

/// A term whose arguments are being compiled. They lie in `args` from `start` on, and those before `next` have
/// their edges.
#[derive(Clone, Copy)]
struct Frame {
    term: TermId,
    head: Head,
    start: usize,
    next: usize,
}

/// Keeps its memory from one pattern to the next.
#[derive(Default)]
pub(crate) struct Compiler {
    /// All nodes, once there are more than a few.
    known: HashMap<TermId, NodeId>,
    frames: Vec<Frame>,
    args: Vec<Arg>,
    edges: Vec<Edge>,
}

impl Pattern {
    /// Root `i` of the pattern is `terms[i]`.
    pub fn compile(space: &mut Workspace, env: &Env, terms: &[TermId], modulo: Modulo) -> Limited<Pattern> {
        let mut pattern = Pattern::default();
        Compiler::default().compile(space, env, terms, modulo, &mut pattern)?;
        Ok(pattern)
    }
}

impl Compiler {
    pub fn compile(
        &mut self,
        space: &mut Workspace,
        env: &Env,
        terms: &[TermId],
        modulo: Modulo,
        pattern: &mut Pattern,
    ) -> Limited<()> {
        pattern.nodes.clear();
        pattern.edges.clear();
        pattern.ground.clear();
        pattern.roots.clear();
        pattern.variables.clear();
        pattern.slots.clear();
        pattern.modulo = modulo;
        if !self.known.is_empty() {
            self.known = HashMap::default();
        }
        self.frames.clear();
        self.args.clear();
        self.edges.clear();
        for &term in terms {
            // A ground sum needs its edges only at the root, where it may match part of a longer one.
            let is_ground_sum = space.store.is_ground(term) && may_extend(space, env, term);
            let root = match self.find_or_add_leaf(space, pattern, term).filter(|_| !is_ground_sum) {
                Some(root) => root,
                None => self.add_term(space, env, pattern, term)?,
            };
            pattern.roots.push(root);
        }
        env.budget.spend(terms.len())
    }

    fn add_term(
        &mut self,
        space: &mut Workspace,
        env: &Env,
        pattern: &mut Pattern,
        root: TermId,
    ) -> Limited<NodeId> {
        let mut frame = self.enter(space, env, pattern.modulo, root)?;
        loop {
            let node = match self.args.get(frame.next) {
                Some(&Arg { term, .. }) => match self.find_or_add_leaf(space, pattern, term) {
                    Some(node) => node,
                    None => {
                        self.frames.push(frame);
                        frame = self.enter(space, env, pattern.modulo, term)?;
                        continue;
                    }
                },
                None => {
                    let node = self.leave(space, env, pattern, frame)?;
                    let Some(parent) = self.frames.pop() else { return Ok(node) };
                    frame = parent;
                    node
                }
            };
            self.edges.push(Edge { node, count: self.args[frame.next].count });
            frame.next += 1;
        }
    }

    #[inline]
    fn enter(&mut self, space: &mut Workspace, env: &Env, modulo: Modulo, term: TermId) -> Limited<Frame> {
        let start = self.args.len();
        let operation = match modulo {
            Modulo::Ac => matcher::polynomial_arguments(space, env, term, &mut self.args)?,
            Modulo::Theories => None,
        };
        if operation.is_none() {
            self.args.extend_from_slice(space.store.args(term));
        }
        env.budget.spend(1 + self.args.len() - start)?;
        Ok(Frame { term, head: operation.unwrap_or(space.store.head(term)), start, next: start })
    }

    #[inline]
    fn leave(
        &mut self,
        space: &mut Workspace,
        env: &Env,
        pattern: &mut Pattern,
        frame: Frame,
    ) -> Limited<NodeId> {
        let count = self.args.len() - frame.start;
        let first = self.edges.len() - count;
        let variables =
            self.edges[first..].iter().fold(0, |all, edge| all | pattern.node(edge.node).variables);
        let mut node = Node {
            first_edge: pattern.edges.len() as u32,
            edges: count as u32,
            variables,
            ..matcher::node_of(space, env, frame.term, frame.head, pattern.modulo)?
        };
        pattern.edges.extend(self.edges.drain(first..));
        node.least_size = matcher::least_size(pattern, &node);
        self.args.truncate(frame.start);
        space.store.check(pattern.bytes(), env.budget)?;
        Ok(self.add(pattern, node))
    }

    /// `None` is a new term with variables below its top.
    #[inline]
    fn find_or_add_leaf(&mut self, space: &Workspace, pattern: &mut Pattern, term: TermId) -> Option<NodeId> {
        let known = match pattern.nodes.len() {
            ..=FEW_NODES => {
                pattern.nodes.iter().position(|node| node.term == term).map(|at| NodeId(at as u32))
            }
            _ => self.known.get(&term).copied(),
        };
        let head = space.store.head(term);
        if let Some(node) = known {
            pattern.nodes[node.index()].is_shared = true;
            known
        } else if head.is_variable() {
            let variables = 1 << (pattern.slots.len() % 64);
            let node = self.add(pattern, Node { variables, ..matcher::leaf(term, head, Method::Variable) });
            pattern.variables.push(term);
            pattern.slots.push(node);
            Some(node)
        } else {
            let node =
                Node { least_size: space.store.size(term), ..matcher::leaf(term, head, Method::Ground) };
            space.store.is_ground(term).then(|| self.add(pattern, node))
        }
    }

    #[inline]
    fn add(&mut self, pattern: &mut Pattern, node: Node) -> NodeId {
        let id = NodeId(pattern.nodes.len() as u32);
        pattern.nodes.push(node);
        pattern.ground.push(if node.variables == 0 { node.term } else { TermId::NONE });
        if pattern.nodes.len() > FEW_NODES {
            let new = if self.known.is_empty() { 0 } else { id.index() };
            self.known.extend(
                pattern.nodes[new..].iter().zip(new as u32..).map(|(node, at)| (node.term, NodeId(at))),
            );
        }
        id
    }
}

#[inline]
fn may_extend(space: &Workspace, env: &Env, term: TermId) -> bool {
    let theory = env.signature.theory_of(space.store.head(term));
    theory.is_some_and(|theory| theory.laws.associative) && !space.store.args(term).is_empty()
}

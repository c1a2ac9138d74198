//! The checker's terms. Each is stored once, so equal terms have one number.

use rustc_hash::{FxHashMap as HashMap, FxHashSet as HashSet};

pub(super) type Symbol = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Term(usize);

/// Arguments with their multiplicities. One is negative only in the normal form of a group's sum.
pub(super) type Arguments = Vec<(Term, i128)>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Variable(u32),
    /// The position in a context.
    Hole,
    App(Symbol, Arguments),
}

#[derive(Default)]
pub(super) struct Terms {
    nodes: Vec<Node>,
    numbers: HashMap<Node, Term>,
    pub bytes: usize,
}

impl Terms {
    pub fn make(&mut self, node: Node) -> Term {
        *self.numbers.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            let arguments = if let Node::App(_, arguments) = node { size_of_val(&arguments[..]) } else { 0 };
            self.bytes += 2 * (size_of::<Node>() + arguments);
            Term(self.nodes.len() - 1)
        })
    }

    pub fn app(&mut self, symbol: Symbol, arguments: &[Term]) -> Term {
        self.make(Node::App(symbol, arguments.iter().map(|&argument| (argument, 1)).collect()))
    }

    pub fn node(&self, term: Term) -> &Node {
        &self.nodes[term.0]
    }

    /// The arguments, if the term has this symbol at its top.
    pub fn under(&self, symbol: Symbol, term: Term) -> Option<&Arguments> {
        match self.node(term) {
            Node::App(top, arguments) if *top == symbol => Some(arguments),
            _ => None,
        }
    }

    /// The distinct subterms of some terms, each after its arguments.
    pub fn subterms(&self, roots: &[Term]) -> Vec<Term> {
        let (mut seen, mut pending) = (HashSet::default(), roots.to_vec());
        while let Some(term) = pending.pop() {
            if let (true, Node::App(_, arguments)) = (seen.insert(term), self.node(term)) {
                pending.extend(arguments.iter().map(|argument| argument.0));
            }
        }
        let mut found: Vec<Term> = seen.into_iter().collect();
        found.sort_unstable();
        found
    }
}

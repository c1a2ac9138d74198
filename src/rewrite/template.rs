//! A term compiled out of its store, to be built again anywhere with other values for its variables.

use smallvec::SmallVec;

use crate::algebra::int::Int;
use crate::budget::{Budget, Limited};
use crate::hash::HashMap;
use crate::term::{Arg, Count, Head, Store, TermId};
use crate::theory::{Env, Workspace};

/// An argument. The variables' values fill the first registers, and each node's value the next one.
#[derive(Clone, Copy)]
pub(super) struct Operand {
    pub register: u32,
    pub count: Count,
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub head: Head,
    start: u32,
    end: u32,
}

/// The distinct subterms of a term, children first.
#[derive(Clone)]
pub(crate) struct Template {
    pub(super) nodes: Vec<Node>,
    operands: Vec<Operand>,
    /// The operands whose counts only a store can hold.
    large: Vec<(u32, Int)>,
    /// By register, the last node that reads it.
    last_readers: Vec<u32>,
    /// The register of the whole term.
    pub(super) root: u32,
    variables: u32,
    head: Head,
}

impl Template {
    /// `variables` must list every variable of the term, frozen or not.
    pub fn new(store: &Store, term: TermId, variables: &[TermId], budget: &Budget) -> Limited<Template> {
        let terms = store.subterms([term], |term| !store.head(term).is_numbered(), budget)?;
        let mut registers =
            HashMap::with_capacity_and_hasher(variables.len() + terms.len(), Default::default());
        registers.extend(variables.iter().copied().zip(0u32..));
        let (mut nodes, mut large) = (Vec::with_capacity(terms.len()), Vec::new());
        let mut operands = Vec::with_capacity(terms.iter().map(|&term| store.args(term).len()).sum());
        let mut last_readers = vec![0; variables.len() + terms.len()];
        for term in terms {
            let start = operands.len() as u32;
            for arg in store.args(term) {
                if arg.count.small().is_none() {
                    large.push((operands.len() as u32, store.int(arg.count)));
                }
                let register = registers[&arg.term];
                last_readers[register as usize] = nodes.len() as u32;
                operands.push(Operand { register, count: arg.count });
            }
            registers.insert(term, (variables.len() + nodes.len()) as u32);
            nodes.push(Node { head: store.head(term), start, end: operands.len() as u32 });
        }
        let (root, variables) = (registers[&term], variables.len() as u32);
        Ok(Template { nodes, operands, large, last_readers, root, variables, head: store.head(term) })
    }

    pub fn head(&self) -> Head {
        self.head
    }

    #[inline(always)]
    pub(super) fn operands(&self, node: &Node) -> &[Operand] {
        &self.operands[node.start as usize..node.end as usize]
    }

    /// The registers that are filled while the node before `next` is evaluated, and that no later node reads.
    pub(super) fn spent_registers(&self, next: u32) -> impl Iterator<Item = usize> {
        (0..(self.variables + next - 1) as usize).filter(move |&register| self.last_readers[register] < next)
    }

    pub(super) fn has_large_counts(&self) -> bool {
        !self.large.is_empty()
    }

    pub fn bytes(&self) -> usize {
        let numbers: usize = self.large.iter().map(|(_, number)| 32 + 8 * number.words()).sum();
        size_of_val(&self.nodes[..]) + size_of_val(&self.operands[..]) + numbers
    }

    /// The normal form modulo the theories of the term with these values for its variables.
    pub fn instantiate(&self, env: &Env, space: &mut Workspace, values: &[TermId]) -> Limited<TermId> {
        let mut registers: SmallVec<[TermId; 32]> = SmallVec::from_slice(&values[..self.variables as usize]);
        let (mut args, mut large) = (SmallVec::<[Arg; 8]>::new(), self.large.iter().peekable());
        for node in &self.nodes {
            args.clear();
            let value =
                |operand: &Operand| Arg { term: registers[operand.register as usize], count: operand.count };
            args.extend(self.operands(node).iter().map(value));
            while let Some((place, number)) = large.next_if(|(place, _)| *place < node.end) {
                args[(place - node.start) as usize].count = space.store.count(number);
            }
            env.budget.spend(1 + args.len())?;
            space.store.check(0, env.budget)?;
            registers.push(space.build(env, node.head, &args)?);
        }
        Ok(registers[self.root as usize])
    }
}

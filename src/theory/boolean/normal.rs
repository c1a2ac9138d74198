//! A normal form is a decision diagram whose nodes are terms of the workspace.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::formula::Writing;
use crate::budget::{Budget, Limited};
use crate::engine::boolean::{Diagrams, Nodes};
use crate::term::signature::{Role, Theory};
use crate::term::{Arg, Head, Store, TermId};
use crate::theory::{Env, Workspace, order};

pub(crate) struct TermNodes<'a> {
    pub space: &'a mut Workspace,
    env: &'a Env<'a>,
    decision: Head,
    constants: [u32; 2],
}

impl Nodes for TermNodes<'_> {
    #[inline]
    fn split(&self, function: u32) -> (u32, u32, u32) {
        let store = &self.space.store;
        match store.args(TermId(function)) {
            [atom, low, high] if store.head(TermId(function)) == self.decision => {
                (atom.term.0, low.term.0, high.term.0)
            }
            _ => (function, self.constants[0], self.constants[1]),
        }
    }

    #[inline]
    fn make(&mut self, atom: u32, low: u32, high: u32) -> u32 {
        if [low, high] == self.constants {
            return atom;
        }
        self.space.store.app(self.decision, &[atom, low, high].map(|part| Arg::once(TermId(part)))).0
    }

    #[inline(always)]
    fn compare(&self, atom: u32, other: u32) -> Ordering {
        order::compare_atoms(self.space, self.env, TermId(atom), TermId(other))
    }

    #[inline]
    fn is_tiny(&self, function: u32) -> bool {
        self.space.store.size(TermId(function)) <= 25
    }

    #[inline]
    fn check(&self, extra: usize, budget: &Budget) -> Limited<()> {
        self.space.store.check(extra, budget)
    }
}

impl Writing for TermNodes<'_> {
    #[inline]
    fn store(&mut self) -> &mut Store {
        &mut self.space.store
    }

    #[inline]
    fn size(&self, function: u32) -> u32 {
        self.space.store.size(TermId(function))
    }
}

pub(crate) type TermDiagrams<'a> = Diagrams<'a, TermNodes<'a>>;

/// Runs `work` on the diagrams of a Boolean theory. A function's number is its term's id.
pub(crate) fn with_diagrams<T>(
    space: &mut Workspace,
    env: &Env,
    theory: &Theory,
    work: impl FnOnce(&mut TermDiagrams) -> T,
) -> T {
    let (one, decision) =
        theory.connectives.map_or((theory.sum, theory.sum), |found| (found.one, found.decision));
    let constants = [theory.zero.unwrap_or(one), one].map(|head| space.store.constant(head).0);
    let mut memo = std::mem::take(&mut space.diagram_memo);
    let nodes = TermNodes { space, env, decision, constants };
    let [zero, one] = constants;
    let result = work(&mut Diagrams { nodes, memo: &mut memo, budget: env.budget, zero, one });
    space.diagram_memo = memo;
    result
}

/// The normal form of a connective applied to normal forms.
pub(super) fn build(
    space: &mut Workspace,
    env: &Env,
    theory: &Theory,
    head: Head,
    args: &[Arg],
) -> Limited<TermId> {
    let role = env.signature.role(head);
    let counts = |arg: &&Arg| role != Role::Sum || space.store.int(arg.count).is_odd();
    let mut operands: SmallVec<[u32; 8]> = args.iter().filter(counts).map(|arg| arg.term.0).collect();
    let result = with_diagrams(space, env, theory, |diagrams| match role {
        Role::Decision => diagrams.choose(operands[0], operands[2], operands[1]),
        Role::Not => diagrams.not(operands[0]),
        Role::And => diagrams.fold(&mut operands, diagrams.one, Diagrams::and),
        Role::Or => diagrams.fold(&mut operands, diagrams.zero, Diagrams::or),
        _ => diagrams.fold(&mut operands, diagrams.zero, Diagrams::xor),
    });
    result.map(TermId)
}

//! Boolean rings. A normal form is a decision diagram whose nodes are terms of the workspace.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::{Cancelling, Env, MayMerge, Workspace};
use crate::budget::{Budget, Limited};
use crate::engine::boolean::{Bounds, Diagrams, Nodes};
use crate::hash::HashMap;
use crate::settings::BooleanMethod;
use crate::term::signature::{Role, Signature, Theory};
use crate::term::{Arg, Head, SortId, TermId};

/// How many atoms a constraint is tried to be solved for.
const CANDIDATES_TRIED: usize = 4;

pub(crate) struct TermNodes<'a> {
    pub space: &'a mut Workspace,
    signature: &'a Signature,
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
        self.space.compare_atoms(self.signature, TermId(atom), TermId(other))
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

pub(crate) type TermDiagrams<'a> = Diagrams<'a, TermNodes<'a>>;

impl Workspace {
    /// Runs `work` on the diagrams of a Boolean theory. A function's number is its term's id.
    pub fn with_diagrams<T>(
        &mut self,
        env: &Env,
        theory: &Theory,
        work: impl FnOnce(&mut TermDiagrams) -> T,
    ) -> T {
        let (one, decision) =
            theory.connectives.map_or((theory.sum, theory.sum), |found| (found.one, found.decision));
        let constants = [theory.zero.unwrap_or(one), one].map(|head| self.store.constant(head).0);
        let mut memo = std::mem::take(&mut self.diagram_memo);
        let nodes = TermNodes { space: self, signature: env.signature, decision, constants };
        let [zero, one] = constants;
        let result = work(&mut Diagrams { nodes, memo: &mut memo, budget: env.budget, zero, one });
        self.diagram_memo = memo;
        result
    }

    /// The normal form of a connective applied to normal forms.
    pub(super) fn connect(
        &mut self,
        env: &Env,
        theory: &Theory,
        role: Role,
        args: &[Arg],
    ) -> Limited<TermId> {
        let counts = |arg: &&Arg| role != Role::Sum || self.store.int(arg.count).is_odd();
        let mut operands: SmallVec<[u32; 8]> = args.iter().filter(counts).map(|arg| arg.term.0).collect();
        let result = self.with_diagrams(env, theory, |diagrams| match role {
            Role::Decision => diagrams.choose(operands[0], operands[2], operands[1]),
            Role::Not => diagrams.not(operands[0]),
            Role::And => diagrams.fold(&mut operands, diagrams.one, Diagrams::and),
            Role::Or => diagrams.fold(&mut operands, diagrams.zero, Diagrams::or),
            _ => diagrams.fold(&mut operands, diagrams.zero, Diagrams::xor),
        });
        result.map(TermId)
    }
}

pub(super) struct Boolean<'a>(pub &'a Theory);

fn numbers(terms: &[TermId]) -> Vec<u32> {
    terms.iter().map(|term| term.0).collect()
}

fn terms(numbers: Vec<u32>) -> Vec<TermId> {
    numbers.into_iter().map(TermId).collect()
}

/// Gives each unknown the value nearest to a new variable within its bounds: `x = least | x & greatest`.
fn bind_within_bounds(diagrams: &mut TermDiagrams, bounds: &[Bounds]) -> Limited<()> {
    for &Bounds { unknown, least, greatest } in bounds {
        let value = if least == greatest {
            least
        } else {
            let parameter = diagrams.nodes.space.new_variable_for(TermId(unknown), SortId::ANY).0;
            diagrams.choose(parameter, greatest, least)?
        };
        diagrams.nodes.space.bind(TermId(unknown), TermId(value));
    }
    Ok(())
}

/// Löwenheim's formula: each unknown is a new variable where those solve `equation`, and its value in one
/// particular solution elsewhere.
fn bind_by_lowenheim(
    diagrams: &mut TermDiagrams,
    equation: u32,
    bounds: &[Bounds],
    unknowns: &[u32],
) -> Limited<()> {
    let particular = diagrams.particular_solution(bounds, unknowns)?;
    let parameters: HashMap<u32, u32> = unknowns
        .iter()
        .map(|&unknown| (unknown, diagrams.nodes.space.new_variable_for(TermId(unknown), SortId::ANY).0))
        .collect();
    let violated = diagrams.substitute(equation, &parameters)?;
    for unknown in unknowns {
        let value = diagrams.choose(violated, particular[unknown], parameters[unknown])?;
        diagrams.nodes.space.bind(TermId(*unknown), TermId(value));
    }
    Ok(())
}

impl Cancelling for Boolean<'_> {
    fn difference(&self, space: &mut Workspace, env: &Env, left: TermId, right: TermId) -> Limited<TermId> {
        space.with_diagrams(env, self.0, |diagrams| diagrams.xor(left.0, right.0)).map(TermId)
    }

    fn atoms(
        &self,
        space: &mut Workspace,
        env: &Env,
        constraint: TermId,
        atoms: &mut Vec<TermId>,
    ) -> Limited<()> {
        atoms.extend(terms(space.with_diagrams(env, self.0, |diagrams| diagrams.support(constraint.0))?));
        Ok(())
    }

    fn solve_for(
        &self,
        space: &mut Workspace,
        env: &Env,
        constraint: TermId,
        candidates: &[TermId],
    ) -> Limited<Option<(TermId, TermId)>> {
        if env.boolean != BooleanMethod::Auto && candidates.iter().any(|&atom| space.store.is_variable(atom))
        {
            return Ok(None);
        }
        space.with_diagrams(env, self.0, |diagrams| {
            // Each try costs a pass over the diagram, and elimination finds whatever is missed here.
            for &atom in candidates.iter().rev().take(CANDIDATES_TRIED) {
                let (low, high) = diagrams.cofactors(constraint.0, atom.0)?;
                if diagrams.not(high)? == low {
                    return Ok(Some((atom, TermId(low))));
                }
            }
            Ok(None)
        })
    }

    fn replace(
        &self,
        space: &mut Workspace,
        env: &Env,
        constraint: TermId,
        atom: TermId,
        by: TermId,
    ) -> Limited<TermId> {
        space.with_diagrams(env, self.0, |diagrams| {
            let (low, high) = diagrams.cofactors(constraint.0, atom.0)?;
            diagrams.choose(by.0, high, low).map(TermId)
        })
    }

    fn project(
        &self,
        space: &mut Workspace,
        env: &Env,
        constraints: &mut Vec<TermId>,
        private: &[TermId],
    ) -> Limited<bool> {
        if private.is_empty() {
            return Ok(false);
        }
        let (mut equations, unknowns) = (numbers(constraints), numbers(private));
        space.with_diagrams(env, self.0, |diagrams| {
            if env.boolean != BooleanMethod::Auto {
                equations = vec![diagrams.fold(&mut equations, diagrams.zero, Diagrams::or)?];
            }
            let whole = equations[0];
            let bounds = diagrams.eliminate(&mut equations, &unknowns)?;
            match env.boolean {
                BooleanMethod::Lowenheim => bind_by_lowenheim(diagrams, whole, &bounds, &unknowns),
                _ => bind_within_bounds(diagrams, &bounds),
            }
        })?;
        *constraints = terms(equations);
        Ok(true)
    }

    fn needed_merges(
        &self,
        space: &mut Workspace,
        env: &Env,
        constraints: &[TermId],
        flexible: &[TermId],
        may_merge: MayMerge,
    ) -> Limited<Option<Vec<(TermId, TermId)>>> {
        space.with_diagrams(env, self.0, |diagrams| {
            let mut equations = numbers(constraints);
            diagrams.eliminate(&mut equations, &numbers(flexible))?;
            // Distinct atoms can take any values. So two that differ on a path to `true` must be one atom.
            let mut fewest: Option<Vec<(TermId, TermId)>> = None;
            for equation in equations {
                let path = diagrams.true_path(equation);
                let mut pairs = Vec::new();
                for &(set, _) in path.iter().filter(|(_, value)| *value) {
                    env.budget.spend(path.len())?;
                    let clear = path
                        .iter()
                        .filter(|(_, value)| !value)
                        .map(|&(clear, _)| (TermId(set), TermId(clear)));
                    pairs.extend(clear.filter(|&(a, b)| may_merge(diagrams.nodes.space, a, b)));
                    env.budget.hold(pairs.len() * 8)?;
                }
                fewest = fewest.filter(|known| known.len() <= pairs.len()).or(Some(pairs));
            }
            Ok(fewest)
        })
    }

    fn without(
        &self,
        space: &mut Workspace,
        env: &Env,
        constraints: &[TermId],
        atom: TermId,
    ) -> Limited<Option<Vec<TermId>>> {
        space.with_diagrams(env, self.0, |diagrams| {
            let mut stronger = Vec::new();
            for constraint in constraints {
                let (low, high) = diagrams.cofactors(constraint.0, atom.0)?;
                stronger.push(diagrams.or(low, high)?);
            }
            Ok((!stronger.contains(&diagrams.one)).then(|| terms(stronger)))
        })
    }
}

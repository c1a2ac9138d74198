//! Boolean constraints, solved by elimination or by Löwenheim's formula.

use super::{TermDiagrams, with_diagrams};
use crate::budget::Limited;
use crate::engine::boolean::{Bounds, Diagrams};
use crate::hash::HashMap;
use crate::settings::BooleanMethod;
use crate::term::signature::Theory;
use crate::term::{SortId, TermId};
use crate::theory::cancelling::{Cancelling, MayMerge};
use crate::theory::{Env, Workspace};

/// How many atoms a constraint is tried to be solved for.
const CANDIDATES_TRIED: usize = 4;

pub(super) struct Boolean;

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

impl Cancelling for Boolean {
    fn difference(
        &self,
        space: &mut Workspace,
        env: &Env,
        theory: &Theory,
        left: TermId,
        right: TermId,
    ) -> Limited<TermId> {
        with_diagrams(space, env, theory, |diagrams| diagrams.xor(left.0, right.0)).map(TermId)
    }

    fn atoms(
        &self,
        space: &mut Workspace,
        env: &Env,
        theory: &Theory,
        constraint: TermId,
        atoms: &mut Vec<TermId>,
    ) -> Limited<()> {
        atoms.extend(terms(with_diagrams(space, env, theory, |diagrams| diagrams.support(constraint.0))?));
        Ok(())
    }

    fn solve_for(
        &self,
        space: &mut Workspace,
        env: &Env,
        theory: &Theory,
        constraint: TermId,
        candidates: &[TermId],
    ) -> Limited<Option<(TermId, TermId)>> {
        if env.boolean != BooleanMethod::Auto && candidates.iter().any(|&atom| space.store.is_variable(atom))
        {
            return Ok(None);
        }
        with_diagrams(space, env, theory, |diagrams| {
            // Each try costs a pass over the diagram, and elimination finds whatever is missed here.
            for &atom in candidates.iter().rev().take(CANDIDATES_TRIED) {
                let (low, high) = diagrams.cofactors(constraint.0, atom.0)?;
                if diagrams.are_opposite(low, high)? {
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
        theory: &Theory,
        constraint: TermId,
        atom: TermId,
        by: TermId,
    ) -> Limited<TermId> {
        with_diagrams(space, env, theory, |diagrams| {
            let (low, high) = diagrams.cofactors(constraint.0, atom.0)?;
            diagrams.choose(by.0, high, low).map(TermId)
        })
    }

    fn project(
        &self,
        space: &mut Workspace,
        env: &Env,
        theory: &Theory,
        constraints: &mut Vec<TermId>,
        private: &[TermId],
    ) -> Limited<bool> {
        if private.is_empty() {
            return Ok(false);
        }
        let (mut equations, unknowns) = (numbers(constraints), numbers(private));
        with_diagrams(space, env, theory, |diagrams| {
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
        theory: &Theory,
        constraints: &[TermId],
        flexible: &[TermId],
        may_merge: MayMerge,
    ) -> Limited<Option<Vec<(TermId, TermId)>>> {
        with_diagrams(space, env, theory, |diagrams| {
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
        theory: &Theory,
        constraints: &[TermId],
        atom: TermId,
    ) -> Limited<Option<Vec<TermId>>> {
        with_diagrams(space, env, theory, |diagrams| {
            let mut stronger = Vec::new();
            for constraint in constraints {
                let (low, high) = diagrams.cofactors(constraint.0, atom.0)?;
                stronger.push(diagrams.or(low, high)?);
            }
            Ok((!stronger.contains(&diagrams.one)).then(|| terms(stronger)))
        })
    }
}

//! The last resort of [elimination](super::eliminate): a choice of the atom with the largest value.

use super::eliminate::{
    Block, Pair, blocks, branch_on_merges, may_enter, may_merge, native_atoms, ordered, set_constraints,
};
use crate::budget::Limited;
use crate::hash::HashSet;
use crate::term::signature::TheoryId;
use crate::term::{SortId, TermId};
use crate::theory::branch::{Branch, List, Move, Outcome, State};
use crate::theory::{Assumption, Env};

/// In every solution, one of the atoms that depend on a flexible one has the largest value. It equals
/// another atom of its theory, or it occurs in no other's value, or it collapses into the theory.
pub(super) fn branch_on(
    branch: &mut Branch,
    env: &Env,
    blocks: &[Block],
    apart: &HashSet<Pair>,
) -> Limited<()> {
    let (candidates, enclosed) = outermost_candidates(branch, env, blocks)?;
    let (mut pairs, mut seen) = (Vec::new(), HashSet::default());
    for block in blocks {
        for atom in block.shared().filter(|atom| candidates.contains(atom)) {
            env.budget.spend(block.atoms.len())?;
            env.budget.hold(256 * pairs.len())?;
            let others = block.shared().filter(|other| *other != atom && !enclosed.contains(other));
            let others = others.filter(|&other| {
                may_merge(&branch.space, apart, atom, other) && seen.insert(ordered(atom, other))
            });
            pairs.extend(others.map(|other| (atom, other)));
        }
    }
    branch_on_merges(branch, &pairs);

    let (mut tried, mut list) = (HashSet::default(), branch.state.not_outermost);
    tried.extend(std::iter::from_fn(|| branch.cells.pop_tagged(&mut list)));
    let (native, mut branches) = (native_atoms(branch, env)?, Vec::new());
    for block in blocks {
        let theory = block.theory.id;
        for atom in block.shared().filter(|atom| candidates.contains(atom)) {
            if !tried.contains(&(atom, theory)) {
                branches.push(State { next: Move::Outermost { theory, atom }, ..branch.state });
                branch.cells.push_tagged(&mut branch.state.not_outermost, atom, theory);
            }
            if !branch.space.store.is_variable(atom) && may_enter(branch, env, atom, block.theory, &native) {
                let mut collapsed = State { not_outermost: List::default(), ..branch.state };
                branch.cells.push(
                    &mut collapsed.work,
                    atom,
                    branch.space.new_variable_assuming(SortId::ANY, Assumption::Of(theory)),
                );
                branches.push(collapsed);
            }
        }
    }
    branches.into_iter().rev().for_each(|state| branch.push_choice(state));
    Ok(())
}

/// The atoms that depend on a flexible atom's variable, split into those that could have the largest value
/// and those that lie strictly inside another.
fn outermost_candidates(
    branch: &Branch,
    env: &Env,
    blocks: &[Block],
) -> Limited<(HashSet<TermId>, HashSet<TermId>)> {
    let (space, store) = (&branch.space, &branch.space.store);
    let atoms = || blocks.iter().flat_map(Block::shared);
    let flexible = atoms().filter(|&atom| !space.is_rigid(atom));
    let mut dependent: HashSet<TermId> = store.variables(flexible, env.budget)?.into_iter().collect();
    let subterms = store.subterms(atoms(), |term| !store.is_ground(term), env.budget)?;
    for &term in &subterms {
        if store.args(term).iter().any(|arg| dependent.contains(&arg.term)) {
            dependent.insert(term);
        }
    }
    let mut enclosed = HashSet::default();
    for &term in subterms.iter().rev() {
        if store.head(term).is_rigid() || enclosed.contains(&term) {
            enclosed.extend(
                store.args(term).iter().map(|arg| arg.term).filter(|inner| dependent.contains(inner)),
            );
        }
    }
    Ok((atoms().filter(|atom| dependent.contains(atom) && !enclosed.contains(atom)).collect(), enclosed))
}

pub(super) fn take(branch: &mut Branch, env: &Env, theory: TheoryId, atom: TermId) -> Limited<Outcome> {
    let mut blocks = blocks(branch, env)?;
    for block in blocks.iter_mut().filter(|block| block.theory.id == theory) {
        match block.solver.without(&mut branch.space, env, block.theory, &block.constraints, atom)? {
            Some(stronger) => block.constraints = stronger,
            None => return Ok(Outcome::Backtrack),
        }
    }
    set_constraints(branch, &blocks);
    Ok(Outcome::Continue)
}

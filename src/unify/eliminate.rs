//! Solves the constraints of the cancelling theories, from the outermost atoms inwards.
//!
//! A variable that only one theory holds, and that is inside no atom, is eliminated with no choice. Choices
//! are made only when no such step is left: two atoms are equal, one is outermost, or one collapses.

use super::outermost;
use crate::budget::Limited;
use crate::hash::{HashMap, HashSet};
use crate::term::signature::Theory;
use crate::term::{Arg, TermId};
use crate::theory::branch::{Branch, List, Move, Outcome, State};
use crate::theory::cancelling::Cancelling;
use crate::theory::kinds::cancelling;
use crate::theory::unifier::Unifier;
use crate::theory::{Assumption, Env, Workspace};

pub(super) type Pair = (TermId, TermId);

/// One theory's constraints.
pub(super) struct Block<'a> {
    pub theory: &'a Theory,
    pub solver: &'static dyn Cancelling,
    pub constraints: Vec<TermId>,
    /// Sorted.
    pub atoms: Vec<TermId>,
    /// The variables among the atoms that occur nowhere else. Sorted.
    private: Vec<TermId>,
}

impl Block<'_> {
    pub fn shared(&self) -> impl Iterator<Item = TermId> {
        self.atoms.iter().copied().filter(|atom| self.private.binary_search(atom).is_err())
    }
}

pub(super) fn ordered(a: TermId, b: TermId) -> Pair {
    (a.min(b), a.max(b))
}

pub(super) fn may_merge(space: &Workspace, apart: &HashSet<Pair>, a: TermId, b: TermId) -> bool {
    !space.clash(a, b) && !apart.contains(&ordered(a, b))
}

pub(super) fn step(branch: &mut Branch, env: &Env) -> Limited<Outcome> {
    if branch.is_last_step() {
        return Ok(Outcome::Solved);
    }
    let _span = tracing::trace_span!("eliminate").entered();
    let Some(apart) = pairs_kept_apart(branch, env)? else { return Ok(Outcome::Backtrack) };
    let mut blocks = blocks(branch, env)?;
    if blocks.is_empty() {
        return Ok(Outcome::Solved);
    }
    if let Some(outcome) = take_forced_step(branch, env, &mut blocks, &apart)? {
        return Ok(outcome);
    }
    outermost::branch_on(branch, env, &blocks, &apart)?;
    Ok(Outcome::Backtrack)
}

/// Eliminates private variables, or else branches on atoms of which two must be equal.
fn take_forced_step(
    branch: &mut Branch,
    env: &Env,
    blocks: &mut [Block],
    apart: &HashSet<Pair>,
) -> Limited<Option<Outcome>> {
    let mut progress = false;
    for Block { theory, solver, constraints, private, .. } in blocks.iter_mut() {
        progress |= solver.project(&mut branch.space, env, theory, constraints, private)?;
    }
    set_constraints(branch, blocks);
    if progress {
        branch.state.not_outermost = List::default();
        return Ok(Some(Outcome::Continue));
    }
    if let Some((atom, value)) = take_equation(branch, env, blocks)? {
        set_constraints(branch, blocks);
        branch.state.not_outermost = List::default();
        return merge(branch, env, atom, value).map(Some);
    }
    let native = native_atoms(branch, env)?;
    let mut needed: Option<Vec<Pair>> = None;
    for block in blocks {
        let is_flexible = |atom: &TermId| may_enter(branch, env, *atom, block.theory, &native);
        let flexible: Vec<TermId> = block.atoms.iter().copied().filter(is_flexible).collect();
        let found = block.solver.needed_merges(
            &mut branch.space,
            env,
            block.theory,
            &block.constraints,
            &flexible,
            &|space, a, b| may_merge(space, apart, a, b),
        )?;
        needed = needed.into_iter().chain(found).min_by_key(Vec::len);
    }
    Ok(needed.map(|pairs| {
        branch_on_merges(branch, &pairs);
        Outcome::Backtrack
    }))
}

/// Removes a constraint that says no more than that an atom equals another, or a ground term.
fn take_equation(branch: &mut Branch, env: &Env, blocks: &mut [Block]) -> Limited<Option<Pair>> {
    let (space, mut open) = (&mut branch.space, Vec::new());
    for Block { theory, solver, constraints, .. } in blocks {
        for (position, &constraint) in constraints.iter().enumerate() {
            open.clear();
            solver.atoms(space, env, theory, constraint, &mut open)?;
            open.retain(|&atom| !space.store.is_ground(atom));
            open.sort_unstable();
            open.dedup();
            if matches!(open.len(), 1 | 2)
                && let Some((atom, value)) = solver.solve_for(space, env, theory, constraint, &open[..1])?
                && open.get(1).is_none_or(|&other| other == value)
            {
                constraints.remove(position);
                return Ok(Some((atom, value)));
            }
        }
    }
    Ok(None)
}

/// Whether the atom's value could be headed by a symbol of a cancelling theory.
pub(super) fn may_enter(
    branch: &Branch,
    env: &Env,
    atom: TermId,
    theory: &Theory,
    native: &HashSet<TermId>,
) -> bool {
    let space = &branch.space;
    let Some(own) = env.signature.theory_of(space.store.head(atom)) else {
        return space.is_unknown(atom, theory);
    };
    // A term with an argument that cannot vanish collapses to that argument, if at all.
    let stays_foreign = |arg: &Arg| {
        own.foreign_unit.is_none()
            && space.is_rigid(arg.term)
            && env
                .signature
                .owner(space.store.head(arg.term))
                .is_none_or(|id| id != theory.id && id != own.id)
    };
    !space.is_rigid(atom) && !native.contains(&atom) && !space.store.args(atom).iter().any(stays_foreign)
}

/// The terms that are taken to keep their theory at their top.
pub(super) fn native_atoms(branch: &mut Branch, env: &Env) -> Limited<HashSet<TermId>> {
    let (mut atoms, mut list) = (HashSet::default(), branch.state.native);
    while let Some((atom, theory)) = branch.cells.pop_tagged(&mut list) {
        let atom = branch.space.resolve(env, atom)?;
        atoms.extend((env.signature.owner(branch.space.store.head(atom)) == Some(theory)).then_some(atom));
    }
    Ok(atoms)
}

/// Before a theory solves `system`, settles the variables that it shares with the constraints.
/// Afterwards they are sums of many new variables, and each later choice about them multiplies.
pub(super) fn settle_shared_variables(
    branch: &mut Branch,
    env: &Env,
    (theory, unifier): (&Theory, &dyn Unifier),
    system: &[Pair],
) -> Limited<Option<Outcome>> {
    let without_system = branch.state.deferred;
    system.iter().rev().for_each(|&(left, right)| branch.defer(left, right));
    let Some(apart) = pairs_kept_apart(branch, env)? else { return Ok(Some(Outcome::Backtrack)) };
    let mut blocks = blocks(branch, env)?;
    if let Some(outcome) = take_forced_step(branch, env, &mut blocks, &apart)? {
        return Ok(Some(outcome));
    }
    let space = &branch.space;
    let atoms = system
        .iter()
        .flat_map(|&(left, right)| [left, right])
        .flat_map(|side| unifier.atoms(space, theory, side));
    let is_shared = |atom: &TermId| blocks.iter().any(|block| block.atoms.binary_search(atom).is_ok());
    let is_undecided = |&atom: &TermId| {
        space.is_unknown(atom, theory) && space.assumption(atom) != Assumption::Of(theory.id)
    };
    let Some(variable) = atoms.filter(is_undecided).find(is_shared) else {
        branch.state.deferred = without_system;
        return Ok(None);
    };
    for assumption in [Assumption::Of(theory.id), Assumption::NotOf(theory.id)] {
        let by = branch.space.new_variable_assuming(branch.space.store.sort(variable), assumption);
        branch.push_choice(State { next: Move::Assume { variable, by }, ..branch.state });
    }
    Ok(Some(Outcome::Backtrack))
}

pub(super) fn assume(branch: &mut Branch, variable: TermId, by: TermId) -> Outcome {
    branch.space.bind(variable, by);
    if let Assumption::Of(theory) = branch.space.assumption(by) {
        branch.cells.push_tagged(&mut branch.state.native, by, theory);
    }
    Outcome::Continue
}

/// `None` if one of the pairs has become equal: those solutions are another branch's. The first solution is
/// never held back for that, since the other branch may be far off.
fn pairs_kept_apart(branch: &mut Branch, env: &Env) -> Limited<Option<HashSet<Pair>>> {
    let (mut pairs, mut list) = (HashSet::default(), branch.state.apart);
    while let Some((a, b)) = branch.cells.pop(&mut list) {
        env.budget.tick()?;
        let (a, b) = (branch.space.resolve(env, a)?, branch.space.resolve(env, b)?);
        if a == b && branch.has_solution {
            return Ok(None);
        }
        pairs.insert(ordered(a, b));
    }
    Ok(Some(pairs))
}

/// The constraints that do not hold yet, by theory.
pub(super) fn blocks<'a>(branch: &mut Branch, env: &Env<'a>) -> Limited<Vec<Block<'a>>> {
    let (mut blocks, mut list): (Vec<Block>, _) = (Vec::new(), branch.state.constraints);
    while let Some((stale, id)) = branch.cells.pop_tagged(&mut list) {
        let (theory, constraint) = (env.signature.theory(id), branch.space.resolve(env, stale)?);
        let is_zero = Some(branch.space.store.head(constraint)) == theory.zero;
        let Some(solver) = cancelling(theory).filter(|_| !is_zero) else { continue };
        let position = blocks.iter().position(|block| block.theory.id == id).unwrap_or_else(|| {
            blocks.push(Block {
                theory,
                solver,
                constraints: Vec::new(),
                atoms: Vec::new(),
                private: Vec::new(),
            });
            blocks.len() - 1
        });
        let block = &mut blocks[position];
        block.constraints.push(constraint);
        solver.atoms(&mut branch.space, env, theory, constraint, &mut block.atoms)?;
    }
    let (mut pending, mut list) = (Vec::new(), branch.state.deferred);
    while let Some((left, right)) = branch.cells.pop(&mut list) {
        pending.extend([branch.space.resolve(env, left)?, branch.space.resolve(env, right)?]);
    }
    let store = &branch.space.store;
    let mut holders: HashMap<TermId, usize> = HashMap::default();
    for block in &mut blocks {
        block.constraints.reverse();
        block.atoms.sort_unstable();
        block.atoms.dedup();
        block.atoms.iter().for_each(|&atom| *holders.entry(atom).or_default() += 1);
    }
    let compound =
        blocks.iter().flat_map(|block| &block.atoms).copied().filter(|&atom| !store.is_variable(atom));
    store
        .variables(compound.chain(pending), env.budget)?
        .into_iter()
        .for_each(|enclosed| *holders.entry(enclosed).or_default() += 1);
    for block in &mut blocks {
        block.private = block
            .atoms
            .iter()
            .copied()
            .filter(|atom| {
                store.is_variable(*atom)
                    && holders[atom] == 1
                    && block.theory.may_give_value_of(store.sort(*atom))
            })
            .collect();
    }
    Ok(blocks)
}

pub(super) fn set_constraints(branch: &mut Branch, blocks: &[Block]) {
    branch.state.constraints = List::default();
    for block in blocks.iter().rev() {
        for &constraint in &block.constraints {
            branch.cells.push_tagged(&mut branch.state.constraints, constraint, block.theory.id);
        }
    }
}

/// One branch for each pair, in which the pairs before it stay apart. Afterwards all of them are apart.
pub(super) fn branch_on_merges(branch: &mut Branch, pairs: &[Pair]) {
    let mut branches = Vec::new();
    for &(a, b) in pairs {
        branches.push(State { next: Move::Merge { a, b }, not_outermost: List::default(), ..branch.state });
        branch.cells.push(&mut branch.state.apart, a, b);
    }
    branches.into_iter().rev().for_each(|state| branch.push_choice(state));
}

/// The constraints lose one of the two atoms at once, so that they never ask for this merge again while a
/// monoid is still to solve it.
pub(super) fn merge(branch: &mut Branch, env: &Env, a: TermId, b: TermId) -> Limited<Outcome> {
    let firmness = |atom| (branch.space.store.is_ground(atom), branch.space.is_rigid(atom));
    let (atom, by) = if firmness(a) > firmness(b) { (b, a) } else { (a, b) };
    let (mut constraints, mut list) = (Vec::new(), std::mem::take(&mut branch.state.constraints));
    constraints.extend(std::iter::from_fn(|| branch.cells.pop_tagged(&mut list)));
    for (constraint, id) in constraints.into_iter().rev() {
        // A ground term of the constraint's own theory is no atom there: the equation brings it in.
        let (theory, is_own) =
            (env.signature.theory(id), env.signature.owner(branch.space.store.head(by)) == Some(id));
        let merged = match cancelling(theory).filter(|_| !is_own) {
            Some(solver) => solver.replace(&mut branch.space, env, theory, constraint, atom, by)?,
            None => constraint,
        };
        branch.cells.push_tagged(&mut branch.state.constraints, merged, id);
    }
    branch.equate(atom, by);
    Ok(Outcome::Continue)
}

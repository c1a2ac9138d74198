//! Units that are ground terms of other symbols.
//!
//! An alien subterm can then vanish, and take its variables with it: with the unit `f(h(b))`, the equation
//! `X = h(m(f(X), b))` has the solution `X = h(b)`. So the search guesses which arguments are the unit, wherever a
//! later step counts on their staying.

use crate::budget::Limited;
use crate::hash::{HashMap, HashSet};
use crate::term::signature::Theory;
use crate::term::{Arg, TermId};
use crate::theory::branch::{Branch, Equation, List, Outcome, State};
use crate::theory::{Env, Workspace};

/// Whether a variable can be missing from an instance of a term that holds it, other than by being a constant.
#[inline]
pub(crate) fn has_compound_unit(env: &Env) -> bool {
    let terms = &env.signature.unit_terms;
    let mut units = env.signature.theories().iter().filter_map(|theory| theory.foreign_unit);
    terms.len() > 1 && units.any(|unit| terms.size(unit) > 1)
}

/// Settles whether one argument in the open equations is a unit. `None` says that none was left to settle.
#[inline]
pub(crate) fn branch_on_unit(branch: &mut Branch, env: &Env) -> Limited<Option<Outcome>> {
    if env.signature.unit_terms.len() == 0 || branch.is_last_step() { Ok(None) } else { guess(branch, env) }
}

fn guess(branch: &mut Branch, env: &Env) -> Limited<Option<Outcome>> {
    let (mut state, mut equations, mut constraints) = (branch.state, Vec::new(), Vec::new());
    while let Some((left, right)) = branch.cells.pop(&mut state.deferred) {
        equations.push((branch.space.resolve(env, left)?, branch.space.resolve(env, right)?));
    }
    while let Some((constraint, theory)) = branch.cells.pop_tagged(&mut state.constraints) {
        constraints.push((branch.space.resolve(env, constraint)?, theory));
    }
    let mut apart = HashSet::default();
    while let Some((a, b)) = branch.cells.pop(&mut state.apart) {
        apart.insert((branch.space.resolve(env, a)?, branch.space.resolve(env, b)?));
    }
    let sides = equations.iter().flat_map(|&(left, right)| [left, right]);
    let roots: Vec<TermId> = sides.chain(constraints.iter().map(|constraint| constraint.0)).collect();
    let mut candidates = Vec::new();
    for &equation in &equations {
        top_candidates(&branch.space, env, equation, &mut candidates)?;
    }
    if has_compound_unit(env) {
        // The occurs check and the elimination of atoms both rest on a term's being larger than its parts.
        let store = &branch.space.store;
        let cycles =
            equations.iter().filter(|&&(left, right)| store.is_variable(left) || store.is_variable(right));
        let mut doubtful: Vec<TermId> = cycles.flat_map(|&(left, right)| [left, right]).collect();
        doubtful.extend(roots.iter().filter(|_| branch.state.impure || !constraints.is_empty()));
        for term in store.subterms(doubtful, |term| !store.is_ground(term), env.budget)? {
            let Some(theory) = foreign_theory(&branch.space, env, term) else { continue };
            candidates.extend(store.args(term).iter().map(|arg| (arg.term, theory)));
        }
    }
    for (atom, theory) in candidates {
        env.budget.tick()?;
        let Some(unit) = branch.space.unit(env, theory)? else { continue };
        if branch.space.store.is_ground(atom)
            || branch.space.clash(atom, unit)
            || apart.contains(&(atom, unit))
        {
            continue;
        }
        let replaced = replace_everywhere(&mut branch.space, env, &roots, (atom, unit))?;
        let new = |term| replaced.get(&term).copied().unwrap_or(term);
        let mut vanished = State { deferred: List::default(), constraints: List::default(), ..branch.state };
        for &(left, right) in equations.iter().rev() {
            branch.cells.push(&mut vanished.work, new(left), new(right));
        }
        for &(constraint, theory) in constraints.iter().rev() {
            branch.cells.push_tagged(&mut vanished.constraints, new(constraint), theory);
        }
        branch.cells.push(&mut vanished.work, atom, unit);
        branch.push_choice(vanished);
        branch.cells.push(&mut branch.state.apart, atom, unit);
        return Ok(Some(Outcome::Continue));
    }
    if has_compound_unit(env) && !branch.state.impure && has_rigid_cycle(&mut branch.space, env, &equations)?
    {
        return Ok(Some(Outcome::Backtrack));
    }
    Ok(split_unit_equation(branch, env, &equations)?.then_some(Outcome::Continue))
}

/// The occurs check that has waited for the guesses. The theories would solve such a cycle for ever.
fn has_rigid_cycle(space: &mut Workspace, env: &Env, equations: &[Equation]) -> Limited<bool> {
    for (variable, value) in equations.iter().flat_map(|&(left, right)| [(left, right), (right, left)]) {
        if space.store.is_variable(variable)
            && space.is_rigid(value)
            && space.occurs(variable, value, env.budget)?
        {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The theory at the top of an open term, if it has a foreign unit.
fn foreign_theory<'a>(space: &Workspace, env: &Env<'a>, term: TermId) -> Option<&'a Theory> {
    let theory = env.signature.theory_of(space.store.head(term));
    theory.filter(|theory| theory.foreign_unit.is_some() && !space.store.is_ground(term))
}

/// The atoms of an equation between sums or words that its theory would take for generators.
fn top_candidates<'a>(
    space: &Workspace,
    env: &Env<'a>,
    (left, right): Equation,
    candidates: &mut Vec<(TermId, &'a Theory)>,
) -> Limited<()> {
    let theories = [left, right].into_iter().filter_map(|side| foreign_theory(space, env, side));
    for theory in theories.filter(|theory| theory.laws.associative) {
        for side in [left, right] {
            let alone = [Arg::once(side)];
            let atoms = if space.store.head(side) == theory.sum { space.store.args(side) } else { &alone };
            env.budget.spend(atoms.len())?;
            let aliens = atoms.iter().filter(|arg| !space.is_unknown(arg.term, theory));
            candidates.extend(aliens.map(|arg| (arg.term, theory)));
        }
    }
    Ok(())
}

/// A sum or a word is the unit only if all its arguments are.
fn split_unit_equation(branch: &mut Branch, env: &Env, equations: &[Equation]) -> Limited<bool> {
    for (position, &(left, right)) in equations.iter().enumerate() {
        let (sum, other) = if branch.space.store.is_ground(left) { (right, left) } else { (left, right) };
        let Some(theory) = foreign_theory(&branch.space, env, sum) else { continue };
        if branch.space.unit(env, theory)? == Some(other) {
            branch.state.deferred = List::default();
            for (at, &(left, right)) in equations.iter().enumerate().rev() {
                if at != position {
                    branch.equate(left, right);
                }
            }
            for arg in branch.space.store.args(sum) {
                branch.cells.push(&mut branch.state.work, arg.term, other);
            }
            return Ok(true);
        }
    }
    Ok(false)
}

/// The subterms of the roots that change when `atom` becomes `by`, with their new normal forms.
fn replace_everywhere(
    space: &mut Workspace,
    env: &Env,
    roots: &[TermId],
    (atom, by): (TermId, TermId),
) -> Limited<HashMap<TermId, TermId>> {
    let mut replaced = HashMap::from_iter([(atom, by)]);
    let store = &space.store;
    for term in store.subterms(roots.iter().copied(), |term| !store.is_ground(term), env.budget)? {
        let new = |&arg: &Arg| Arg { term: replaced.get(&arg.term).copied().unwrap_or(arg.term), ..arg };
        let args: Vec<Arg> = space.store.args(term).iter().map(new).collect();
        if args != space.store.args(term) {
            replaced.insert(term, space.build(env, space.store.head(term), &args)?);
        }
    }
    Ok(replaced)
}

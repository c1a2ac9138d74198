//! Chooses the equations that a theory solves next.

use super::eliminate;
use super::search::Unifiers;
use crate::budget::Limited;
use crate::term::{Count, TermId};
use crate::theory::branch::{Branch, Equation, Equations, Outcome};
use crate::theory::unifier::solving_theory;
use crate::theory::{Assumption, Env, Workspace};

/// How many of the newest deferred equations are considered together.
const WINDOW: usize = 16;
/// An equation with at most two to this power solutions is cheap enough to solve without looking further.
const CHEAP_BITS: u32 = 6;

pub(super) fn solve_postponed(branch: &mut Branch, unifiers: &mut Unifiers, env: &Env) -> Limited<Outcome> {
    let Some(equation) = branch.cells.pop(&mut branch.state.postponed) else { return Ok(Outcome::Continue) };
    let theory = env.signature.theory_of(branch.space.store.head(equation.0));
    match theory.and_then(|theory| Some((theory, unifiers.of(theory)?))) {
        Some((theory, unifier)) => unifier.solve(branch, env, theory, &[equation]),
        None => Ok(Outcome::Backtrack),
    }
}

pub(super) fn solve_deferred(branch: &mut Branch, unifiers: &mut Unifiers, env: &Env) -> Limited<Outcome> {
    let (mut window, is_collapse) = (Equations::new(), is_collapse_next(branch));
    refresh(branch, env, &mut window, if is_collapse { 1 } else { WINDOW })?;
    let mut position = most_urgent(&branch.space, env, &window);
    let is_dear = |position: usize| branching_bits(&branch.space, env, window[position]) > CHEAP_BITS;
    let has_others = window.len() > 1 || !branch.state.deferred.is_empty();
    let mut is_last_resort = |space: &Workspace, equation| {
        let theory = solving_theory(space, env, equation);
        theory.is_some_and(|theory| {
            unifiers.of(theory).is_some_and(|own| own.may_be_infinitary(space, theory, equation))
        })
    };
    if !is_collapse
        && has_others
        && position.is_some_and(|at| is_dear(at) || is_last_resort(&branch.space, window[at]))
    {
        // A cheaper equation may fix its variables, however far down the list it is.
        refresh(branch, env, &mut window, usize::MAX)?;
        position = (0..window.len()).min_by_key(|&at| {
            (is_last_resort(&branch.space, window[at]), branching_bits(&branch.space, env, window[at]))
        });
    }
    let first = position.filter(|_| branch.state.work.is_empty()).map(|position| window.remove(position));
    let theory = first.and_then(|first| solving_theory(&branch.space, env, first));
    let mut solver = theory.and_then(|theory| Some((theory, unifiers.of(theory)?)));
    let mut system = Equations::from_iter(first);
    if let Some((theory, unifier)) = solver.as_mut().filter(|_| !window.is_empty()) {
        let beyond = window.drain(window.len().min(WINDOW)..).rev();
        beyond.for_each(|(left, right)| branch.defer(left, right));
        unifier.gather(&branch.space, env, theory, &mut system, &mut window);
    }
    window.iter().rev().for_each(|&(left, right)| branch.defer(left, right));
    let Some(first) = first else { return Ok(Outcome::Continue) };
    let Some((theory, unifier)) = solver else { return Ok(Outcome::Backtrack) };
    if !branch.state.constraints.is_empty()
        && !branch.space.has_ground_side(first)
        && !branch.space.store.is_variable(first.0)
        && let Some(outcome) = eliminate::settle_shared_variables(branch, env, (theory, unifier), &system)?
    {
        return Ok(outcome);
    }
    unifier.solve(branch, env, theory, &system)
}

/// Moves up to `most` deferred equations to the window. Those that bindings have made simpler go back to work.
fn refresh(branch: &mut Branch, env: &Env, window: &mut Equations, most: usize) -> Limited<()> {
    for _ in 0..most {
        let Some(stale) = branch.cells.pop(&mut branch.state.deferred) else { break };
        let equation = (branch.space.resolve(env, stale.0)?, branch.space.resolve(env, stale.1)?);
        let same_top = |old, new| branch.space.store.head(old) == branch.space.store.head(new);
        let still_hard = equation == stale
            || (equation.0 != equation.1
                && same_top(stale.0, equation.0)
                && same_top(stale.1, equation.1)
                && same_top(equation.0, equation.1));
        if still_hard { window.push(equation) } else { branch.equate(equation.0, equation.1) }
    }
    Ok(())
}

/// A collapse is carried out before anything else. If another equation bound its variable first, the
/// collapse could turn back into the equation that called for it.
fn is_collapse_next(branch: &Branch) -> bool {
    let newest = branch.cells.pop(&mut { branch.state.deferred });
    newest.is_some_and(|(left, _)| {
        branch.space.store.is_variable(left) && branch.space.assumption(left) != Assumption::None
    })
}

fn is_open_alien(space: &Workspace, env: &Env, parent: TermId, term: TermId) -> bool {
    let owner = |term| env.signature.owner(space.store.head(term));
    !space.is_settled(term) && owner(term) != owner(parent)
}

/// An equation with a ground side goes first, as it gives its variables ground values. Among those, one that
/// leaves no choice goes first, and sharing a sum out among variables comes last.
fn most_urgent(space: &Workspace, env: &Env, window: &Equations) -> Option<usize> {
    let urgency = |&(left, right): &Equation| {
        let pattern = if space.store.is_ground(left) { right } else { left };
        let open = || space.store.args(pattern).iter().filter(|arg| !space.store.is_ground(arg.term));
        let has_aliens = open().any(|arg| is_open_alien(space, env, pattern, arg.term));
        space.has_ground_side((left, right)).then(|| (open().nth(1).is_none(), has_aliens))
    };
    if window.len() == 1 { Some(0) } else { (0..window.len()).rev().max_by_key(|&at| urgency(&window[at])) }
}

/// Roughly the logarithm of the number of cases into which the next step on the equation splits a branch.
fn branching_bits(space: &Workspace, env: &Env, (left, right): Equation) -> u32 {
    let store = &space.store;
    let [(left_variables, left_width), (right_variables, right_width)] = [left, right].map(|side| {
        let variables = store.args(side).iter().filter(|arg| store.is_variable(arg.term)).count();
        let copies =
            |count: Count| count.small().map_or(32, |copies| 1 + copies.unsigned_abs().max(1).ilog2());
        let width = store.args(side).iter().fold(0u32, |width, arg| width.saturating_add(copies(arg.count)));
        (variables as u32, width)
    });
    let has_aliens = |side| store.args(side).iter().any(|arg| is_open_alien(space, env, side, arg.term));
    if space.has_ground_side((left, right)) && (has_aliens(left) || has_aliens(right)) {
        return left_width.max(right_width).max(1).ilog2();
    }
    let shared_out =
        |variables: u32, width: u32| width.saturating_mul(variables.max(1).next_power_of_two().ilog2());
    shared_out(left_variables, right_width).saturating_add(shared_out(right_variables, left_width))
}

//! Equations with a variable on one side.

use crate::budget::Limited;
use crate::term::{SortId, TermId};
use crate::theory::branch::Branch;
use crate::theory::unit::foreign::has_compound_unit;
use crate::theory::{Assumption, Env};

/// Binds a variable, or defers the equation to the theory that may make the other side collapse. False is a clash.
#[inline]
pub(super) fn equate_variable(branch: &mut Branch, env: &Env, left: TermId, right: TermId) -> Limited<bool> {
    let space = &branch.space;
    // Bind the variable about which less is assumed, or else the newer one.
    let freedom = |variable| match space.assumption(variable) {
        Assumption::None => 2,
        Assumption::NotOf(_) => 1,
        Assumption::Of(_) => 0,
    };
    let priority = |term| space.store.is_variable(term).then(|| (freedom(term), term));
    let (variable, value) = if priority(left) > priority(right) { (left, right) } else { (right, left) };
    let (assumption, sort) = (space.assumption(variable), space.store.sort(variable));
    if space.store.is_variable(value) {
        if matches!(space.assumption(value), Assumption::Of(theory) if !assumption.allows(Some(theory))) {
            return Ok(false);
        }
        return Ok(identify(branch, env, variable, value));
    }
    let is_allowed =
        assumption == Assumption::None || assumption.allows(env.signature.owner(space.store.head(value)));
    if !is_allowed || sort != SortId::ANY && !head_may_have_sort(branch, env, value, sort)? {
        branch.defer(variable, value);
        return Ok(!branch.space.is_rigid(value));
    }
    if !branch.space.occurs(variable, value, env.budget)? {
        branch.space.bind(variable, value);
        return Ok(true);
    }
    branch.defer(variable, value);
    Ok(branch.state.impure || !branch.space.store.head(value).is_rigid() || has_compound_unit(env))
}

/// Makes two variables one, of a sort that both allow. `kept` has the stronger assumption.
#[inline]
fn identify(branch: &mut Branch, env: &Env, variable: TermId, kept: TermId) -> bool {
    let (space, sorts) = (&mut branch.space, env.signature.sorts());
    let ([own, other], assumption) =
        ([variable, kept].map(|term| space.store.sort(term)), space.assumption(kept));
    if sorts.is_within(other, own) {
        space.bind(variable, kept);
        return true;
    } else if sorts.is_within(own, other) && assumption == space.assumption(variable) {
        space.bind(kept, variable);
        return true;
    }
    let mut meets = sorts.meets(own, other);
    if let Assumption::Of(theory) = assumption {
        let known = &env.signature.theory(theory).sorts;
        meets.retain(|sort| known.admits_operation(*sort) || known.admits_constant(*sort));
    }
    let Some((&first, others)) = meets.split_first() else { return false };
    for &sort in others.iter().rev() {
        let both = branch.space.new_variable_assuming(sort, assumption);
        branch.push_alternative([(variable, both), (kept, both)]);
    }
    let both = branch.space.new_variable_assuming(first, assumption);
    branch.space.bind(variable, both);
    branch.space.bind(kept, both);
    true
}

/// Whether an instance of the term that keeps its head could have the sort. The last word is left to
/// [the sorts' own steps](super::sorts).
fn head_may_have_sort(branch: &mut Branch, env: &Env, term: TermId, sort: SortId) -> Limited<bool> {
    let (head, sorts) = (branch.space.store.head(term), env.signature.sorts());
    Ok(match env.signature.theory_of(head) {
        _ if branch.space.store.is_ground(term) => branch.space.has_sort(env, term, sort)?,
        Some(theory) => theory.may_give_value_of(sort),
        None => {
            env.signature.symbol(head).profiles.iter().any(|profile| sorts.is_within(profile.result, sort))
        }
    })
}

//! Takes a subject apart into summands, and puts some of them together again.

use super::assign;
use crate::algebra::int::Int;
use crate::budget::Limited;
use crate::term::{Arg, Class, Count, Store, TermId};
use crate::theory::matcher::{Attempt, Goal, Method, Node, Part, State, Summand, polynomial_arguments};

/// Up to so many summands, a scan beats a binary search.
const FEW: usize = 8;

/// A count's magnitude and whether it is negative, unless it is too large to work with.
#[inline]
pub(super) fn copies(store: &Store, count: Count) -> Option<(i64, bool)> {
    let number = match count.small() {
        Some(number) => number.into(),
        None => store.int(count).to_i64().filter(|number| number.unsigned_abs() < 1 << 62)?,
    };
    Some((number.abs(), number < 0))
}

/// Appends the summands of a term to those of the state. False says that a count is too large.
#[inline]
pub(super) fn read(attempt: &mut Attempt, sum: &Node, term: TermId) -> Limited<bool> {
    let Attempt { state, space, env, .. } = attempt;
    let (single, mut fits) = ([Arg::once(term)], true);
    let args = if space.store.head(term) != sum.top {
        &single[..usize::from(term != sum.unit)]
    } else if sum.head == sum.top {
        space.store.args(term)
    } else {
        state.args.clear();
        let head = polynomial_arguments(space, env, term, &mut state.args)?;
        if head == Some(sum.head) { &state.args[..] } else { &single }
    };
    state.summands.newest().extend(args.iter().map(|arg| {
        let count = copies(&space.store, arg.count);
        fits &= count.is_some();
        let (left, is_inverted) = count.unwrap_or_default();
        Summand { term: arg.term, left, is_inverted }
    }));
    env.budget.spend(1 + args.len() / 4)?;
    Ok(fits)
}

/// The number of a goal's summand.
#[inline]
pub(super) fn find(state: &State, goal: &Goal, term: TermId) -> Option<usize> {
    let summands = &state.summands[goal.summands.range()];
    let at = if goal.is_sorted && summands.len() > FEW {
        summands.binary_search_by_key(&term, |summand| summand.term).ok()
    } else {
        summands.iter().position(|summand| summand.term == term)
    };
    Some(goal.summands.start as usize + at?)
}

/// Takes copies of a summand, if they are there. Under an idempotent symbol they stay there for other parts.
#[inline]
pub(super) fn remove(state: &mut State, sum: &Node, summand: usize, copies: i64) -> bool {
    let left = state.summands[summand].left;
    state.summands.edit(summand).left = (left - copies).max(0);
    copies <= left || sum.laws.idempotent
}

/// Notes that a part has taken its share.
#[inline]
pub(super) fn close_part(state: &mut State, goal: usize, part: usize, is_empty: bool) {
    state.parts.edit(part).count = 0;
    if state.goals[goal].is_extended && !is_empty {
        state.goals.edit(goal).has_taken = true;
    }
}

/// Takes the value of a part from the subject. False says that it is not there.
#[inline]
pub(super) fn take(attempt: &mut Attempt, number: usize, at: usize, value: TermId) -> Limited<bool> {
    let (goal, part) = (attempt.state.goals[number], attempt.state.parts[at]);
    let sum = attempt.pattern.node(goal.node);
    let remove_term = |state: &mut State, term, is_inverted, copies: Option<i64>| {
        let summand = find(state, &goal, term).filter(|&at| state.summands[at].is_inverted == is_inverted);
        summand.zip(copies).is_some_and(|(summand, copies)| remove(state, sum, summand, copies))
    };
    close_part(attempt.state, number, at, value == sum.unit);
    if part.is_inverted || attempt.space.store.head(value) != sum.top {
        return Ok(part.collapsed.is_none()
            && (value == sum.unit || remove_term(attempt.state, value, part.is_inverted, Some(part.count))));
    }
    let start = attempt.state.summands.len();
    let is_there = read(attempt, sum, value)?
        && (start..attempt.state.summands.len()).all(|at| {
            let Summand { term, left, is_inverted } = attempt.state.summands[at];
            remove_term(attempt.state, term, is_inverted, left.checked_mul(part.count))
        });
    attempt.state.summands.newest().truncate(start);
    Ok(is_there && assign(attempt, &part, value))
}

/// Gives all that is left of the subject to the last part.
#[inline]
pub(super) fn give_all(attempt: &mut Attempt, goal: &Goal, part: usize) -> Limited<bool> {
    let (sum, part) = (attempt.pattern.node(goal.node), attempt.state.parts[part]);
    let State { args, summands, .. } = &mut *attempt.state;
    args.clear();
    for summand in summands[goal.summands.range()].iter().filter(|summand| summand.left != 0) {
        if part.count != 1 && summand.left % part.count != 0 || part.is_inverted && !summand.is_inverted {
            return Ok(false);
        }
        let copies = if part.count == 1 { summand.left } else { summand.left / part.count };
        let is_inverted = summand.is_inverted && !part.is_inverted;
        args.push(arg(&mut attempt.space.store, &Summand { is_inverted, ..*summand }, copies));
    }
    let is_proper = !matches!(args[..], [] | [Arg { count: Count::ONE, .. }]);
    let is_single = || part.is_inverted || attempt.takes_one(sum, attempt.pattern.node(part.node));
    if if is_proper { is_single() } else { part.collapsed.is_some() } {
        return Ok(false);
    }
    give(attempt, sum, &part)
}

/// Whether a part's value goes to the caller and nowhere else, so that it need not be shared.
#[inline]
pub(super) fn is_only_read(attempt: &Attempt, sum: &Node, part: &Part) -> bool {
    let node = attempt.pattern.node(part.node);
    let is_final = node.method == Method::Variable && !node.is_shared && part.collapsed.is_none();
    attempt.state.is_only_read && is_final && sum.head.class() != Class::Cancelling
}

/// Makes the sum of the state's `args` the value of a part.
#[inline]
pub(super) fn give(attempt: &mut Attempt, sum: &Node, part: &Part) -> Limited<bool> {
    if attempt.state.args.len() > 1 && is_only_read(attempt, sum, part) {
        let value = attempt.space.store.unshared(sum.head, &attempt.state.args);
        return Ok(attempt.assign(part.node, value));
    }
    Ok(join(attempt, sum)?.is_some_and(|value| assign(attempt, part, value)))
}

/// So many copies of a summand, as an argument of a sum.
#[inline(always)]
pub(super) fn arg(store: &mut Store, summand: &Summand, copies: i64) -> Arg {
    let number = if summand.is_inverted { -copies } else { copies };
    Arg { term: summand.term, count: Count::of(number).unwrap_or_else(|| store.count(&Int::from(number))) }
}

/// The sum of the state's `args`, which are summands of one subject in their order. `None` is the empty sum where
/// there is no unit.
#[inline]
fn join(attempt: &mut Attempt, sum: &Node) -> Limited<Option<TermId>> {
    match attempt.state.args[..] {
        [] => Ok(sum.has_unit().then_some(sum.unit)),
        [Arg { term, count: Count::ONE }] => Ok(Some(term)),
        ref args => {
            attempt.env.budget.spend(1 + args.len() / 2)?;
            attempt.space.store.check(0, attempt.env.budget)?;
            if sum.head.class() == Class::Cancelling {
                attempt.space.build(attempt.env, sum.head, args).map(Some)
            } else {
                Ok(Some(attempt.space.store.app(sum.head, args)))
            }
        }
    }
}

/// The sum of what no part has taken.
pub(in crate::theory) fn rest(attempt: &mut Attempt, goal: usize) -> Limited<Option<TermId>> {
    let goal = attempt.state.goals[goal];
    let State { args, summands, .. } = &mut *attempt.state;
    args.clear();
    let left = summands[goal.summands.range()].iter().filter(|summand| summand.left != 0);
    args.extend(left.map(|summand| arg(&mut attempt.space.store, summand, summand.left)));
    if args.is_empty() { Ok(None) } else { join(attempt, attempt.pattern.node(goal.node)) }
}

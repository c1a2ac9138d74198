//! Whether the parts that take one summand each can all have their own. Backtracking alone needs factorial time to
//! find that twelve of them do not fit into eleven.

use super::partners::{can_take, value_of};
use super::{Appetite, open_parts};
use crate::budget::Limited;
use crate::hash::HashMap;
use crate::theory::matcher::{self, Attempt, Narrowed, Node, Part, Summand};

/// Up to so many such parts, backtracking is quicker.
const FEW: usize = 3;

#[inline]
pub(in crate::theory) fn lacks_partners(attempt: &mut Attempt, goal: usize) -> Limited<bool> {
    let goal = &attempt.state.goals[goal];
    if goal.parts.len() <= FEW || attempt.pattern.node(goal.node).laws.idempotent {
        return Ok(false);
    }
    let (goal, sum) = (*goal, attempt.pattern.node(goal.node));
    let needs_one = |part: &Part| {
        Appetite::of(attempt, &goal, sum, part) == Appetite::One && !attempt.may_vanish(sum, part.node)
    };
    let parts = open_parts(attempt.state, &goal).map(|(_, part)| *part).filter(needs_one);
    if parts.clone().nth(FEW).is_none() {
        return Ok(false);
    }
    let (parts, mut partners): (Vec<Part>, Vec<Vec<usize>>) = (parts.collect(), Vec::new());
    let mut edges = 0;
    for part in &parts {
        let mut found = Vec::new();
        // With as many partners as there are parts, one is always free.
        for at in goal.summands.range() {
            attempt.env.budget.tick()?;
            if found.len() < parts.len() && fits(attempt, sum, part, attempt.state.summands[at])? {
                found.push(at);
            }
        }
        if found.len() < parts.len() {
            edges += found.len();
            attempt.env.budget.hold(edges * size_of::<usize>())?;
            partners.push(found);
        }
    }
    let mut holders = HashMap::default();
    for part in 0..partners.len() {
        if !augment(attempt, &partners, &mut holders, part)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Tries the summand for the part, as far as that needs no choice.
fn fits(attempt: &mut Attempt, sum: &Node, part: &Part, summand: Summand) -> Limited<bool> {
    if !can_take(attempt, sum, part, &summand) {
        return Ok(false);
    }
    let (mark, mut goal) = (attempt.state.mark(), attempt.state.goals.len());
    let value = value_of(attempt, sum, part, summand)?;
    let mut holds = attempt.assign(part.node, value) && matcher::simplify(attempt)?;
    while holds && goal < attempt.state.goals.len() {
        holds = matcher::narrow(attempt, goal)? != Narrowed::Failed;
        goal += 1;
    }
    attempt.state.undo(&mark);
    Ok(holds)
}

/// Finds a summand for one more part, moving others along a shortest path if it must.
fn augment(
    attempt: &Attempt,
    partners: &[Vec<usize>],
    holders: &mut HashMap<usize, Vec<usize>>,
    part: usize,
) -> Limited<bool> {
    // Each part that could move, with the summand that it would leave and the entry that would take its place.
    let mut queue: Vec<(usize, Option<(usize, usize)>)> = vec![(part, None)];
    let mut seen = crate::hash::small_set();
    let mut next = 0;
    while let Some(&(part, _)) = queue.get(next) {
        attempt.env.budget.spend(partners[part].len())?;
        for &summand in partners[part].iter().filter(|&&summand| seen.insert(summand)) {
            let held = holders.entry(summand).or_default();
            if (held.len() as i64) >= attempt.state.summands[summand].left {
                queue.extend(held.iter().map(|&holder| (holder, Some((summand, next)))));
                continue;
            }
            held.push(part);
            while let (moved, Some((vacated, taker))) = queue[next] {
                let places = holders.entry(vacated).or_default().iter_mut();
                places.filter(|place| **place == moved).for_each(|place| *place = queue[taker].0);
                next = taker;
            }
            return Ok(true);
        }
        next += 1;
    }
    Ok(false)
}

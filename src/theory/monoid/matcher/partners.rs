//! The choice of one summand for a part, and of the argument that survives when an alien subterm collapses.

use super::{Appetite, open_parts, summands};
use crate::budget::Limited;
use crate::term::{Class, Count, TermId};
use crate::theory::matcher::{Attempt, Goal, Method, Narrowed, Node, NodeId, Part, Status, Summand};

/// Up to so many summands, trying all shares is cheaper than looking for another goal that restricts them.
const FEW: usize = 3;
/// How many open goals are looked through for one.
const WINDOW: usize = 64;

/// How a part can still get a proper sum as its value.
#[derive(Clone, Copy)]
enum Sums {
    Never,
    ByCollapse,
    /// The part stands in this goal of another operation too, where a sum is one summand or the unit.
    AsSummandOf(u32),
}

/// The alternatives are numbered: the goal's summands, the unit, and then those of [`Sums`].
#[derive(Clone, Copy)]
pub(crate) struct Partners {
    part: u32,
    sums: Sums,
    next: u32,
    end: u32,
}

enum Alternative {
    Summand,
    Value(TermId),
    /// The part collapses to its argument with this number.
    Survivor(usize),
}

impl Partners {
    #[inline]
    pub(super) fn new(attempt: &Attempt, goal: &Goal, part: usize, collapses: bool) -> Partners {
        let edges = attempt.pattern.node(attempt.state.parts[part].node).edges;
        let (sums, extra) = match collapses {
            true => (Sums::ByCollapse, 1 + edges),
            false => (Sums::Never, attempt.pattern.node(goal.node).has_unit().into()),
        };
        Partners { part: part as u32, sums, next: 0, end: goal.summands.len() as u32 + extra }
    }

    /// A variable under two different operations is alien to one of them, so it has few possible values.
    pub(super) fn across_theories(attempt: &Attempt, number: usize) -> Option<Partners> {
        let (state, pattern) = (&*attempt.state, attempt.pattern);
        let goal = &state.goals[number];
        let sum = pattern.node(goal.node);
        let is_plain = |node: &Node| node.method == Method::Sum && node.head.class() != Class::Cancelling;
        if goal.summands.len() <= FEW || !is_plain(sum) {
            return None;
        }
        state.open_goals().take(WINDOW).find_map(|(other_number, other)| {
            let node = pattern.node(other.node);
            let is_linked = node.top != sum.top && node.variables & sum.variables != 0;
            if !is_linked || !is_plain(node) || other.status != Status::Open {
                return None;
            }
            let is_shared = |part: &Part| open_parts(state, other).any(|(_, own)| own.node == part.node);
            let (part, _) = open_parts(state, goal).find(|(_, part)| {
                Appetite::of(attempt, goal, sum, part) == Appetite::Many && is_shared(part)
            })?;
            let end = (goal.summands.len() + other.summands.len() + 2) as u32;
            Some(Partners { part: part as u32, sums: Sums::AsSummandOf(other_number as u32), next: 0, end })
        })
    }

    pub(super) fn is_last(&self) -> bool {
        self.next == self.end
    }

    /// The alternative with this number, unless it plainly fails.
    #[inline(always)]
    fn alternative(&self, attempt: &Attempt, goal: &Goal, number: usize) -> Option<Alternative> {
        let (sum, part) = (attempt.pattern.node(goal.node), &attempt.state.parts[self.part as usize]);
        let Some(beyond) = number.checked_sub(goal.summands.len()) else {
            let summand = attempt.state.summands[goal.summands.start as usize + number];
            return can_take(attempt, sum, part, &summand).then_some(Alternative::Summand);
        };
        if beyond == 0 {
            let vanishes = part.collapsed.is_none() && attempt.may_vanish(sum, part.node);
            return vanishes.then_some(Alternative::Value(sum.unit));
        }
        match self.sums {
            Sums::Never => None,
            Sums::ByCollapse => {
                can_survive(attempt, part.node, beyond - 1).then_some(Alternative::Survivor(beyond - 1))
            }
            Sums::AsSummandOf(other) => {
                let other = &attempt.state.goals[other as usize];
                let summand = attempt.state.summands[other.summands.range()].get(beyond - 1);
                let value = summand.map_or(attempt.pattern.node(other.node).unit, |summand| summand.term);
                let is_sum = value != TermId::NONE && attempt.space.store.head(value) == sum.top;
                is_sum.then_some(Alternative::Value(value))
            }
        }
    }

    #[inline]
    pub(super) fn advance(&mut self, attempt: &Attempt, goal: usize) -> Limited<bool> {
        let goal = &attempt.state.goals[goal];
        let found =
            (self.next..self.end).find(|&number| self.alternative(attempt, goal, number as usize).is_some());
        let next = found.map_or(self.end, |number| number + 1);
        // The position is kept even if the budget is spent, so that the skipped alternatives stay skipped.
        let skipped = found.unwrap_or(self.end) - self.next;
        self.next += skipped;
        attempt.env.budget.spend(skipped as usize / 2)?;
        self.next = next;
        Ok(found.is_some())
    }

    #[inline]
    pub(super) fn apply(&self, attempt: &mut Attempt, number: usize) -> Limited<bool> {
        let (goal, at) = (attempt.state.goals[number], self.part as usize);
        let (sum, part) = (attempt.pattern.node(goal.node), attempt.state.parts[at]);
        let position = self.next as usize - 1;
        if position < goal.summands.len() {
            let summand = goal.summands.start as usize + position;
            let value = value_of(attempt, sum, &part, attempt.state.summands[summand])?;
            summands::close_part(attempt.state, number, at, false);
            return Ok(
                summands::remove(attempt.state, sum, summand, part.count) && attempt.assign(part.node, value)
            );
        }
        Ok(match self.alternative(attempt, &goal, position) {
            Some(Alternative::Value(value)) => attempt.assign(part.node, value),
            Some(Alternative::Survivor(edge)) => collapse(attempt, at, edge),
            _ => false,
        })
    }
}

/// Gives a rigid part its summand if only one can do.
#[inline]
pub(super) fn take_if_forced(attempt: &mut Attempt, number: usize, at: usize) -> Narrowed {
    let (goal, part) = (&attempt.state.goals[number], attempt.state.parts[at]);
    let sum = attempt.pattern.node(goal.node);
    if part.collapsed.is_some() || attempt.may_vanish(sum, part.node) {
        return Narrowed::Open(2);
    }
    let mut partners =
        goal.summands.range().filter(|&at| can_take(attempt, sum, &part, &attempt.state.summands[at]));
    let Some(summand) = partners.next() else { return Narrowed::Failed };
    if partners.next().is_some() {
        return Narrowed::Open(2);
    }
    summands::close_part(attempt.state, number, at, false);
    summands::remove(attempt.state, sum, summand, part.count);
    Narrowed::solved_if(attempt.assign(part.node, attempt.state.summands[summand].term))
}

/// False only if the part cannot take this one summand.
#[inline(always)]
pub(super) fn can_take(attempt: &Attempt, sum: &Node, part: &Part, summand: &Summand) -> bool {
    (summand.left >= part.count || sum.laws.idempotent)
        && part.collapsed.is_none()
        && if summand.is_inverted == part.is_inverted {
            attempt.may_match(part.node, summand.term)
        } else {
            summand.is_inverted && attempt.pattern.node(part.node).method == Method::Variable
        }
}

/// The value of a part that takes one summand.
#[inline]
pub(super) fn value_of(attempt: &mut Attempt, sum: &Node, part: &Part, summand: Summand) -> Limited<TermId> {
    if summand.is_inverted == part.is_inverted {
        return Ok(summand.term);
    }
    let inverse = summands::arg(&mut attempt.space.store, &summand, 1);
    attempt.space.build(attempt.env, sum.head, &[inverse])
}

/// Whether the alien subterm can collapse to this argument. Under an idempotent symbol it is the first of those
/// that are not the unit.
fn can_survive(attempt: &Attempt, alien: NodeId, edge: usize) -> bool {
    let (node, edges) = (attempt.pattern.node(alien), attempt.pattern.edges(alien));
    let (before, after) = (&edges[..edge], &edges[edge + 1..]);
    edges[edge].count == Count::ONE
        && (before.is_empty() || node.laws.left_unit)
        && (after.is_empty() || node.laws.right_unit || node.laws.idempotent)
        && before.iter().all(|edge| attempt.may_vanish(node, edge.node))
        && (node.laws.idempotent || after.iter().all(|edge| attempt.may_vanish(node, edge.node)))
}

fn collapse(attempt: &mut Attempt, at: usize, survivor: usize) -> bool {
    let part = attempt.state.parts[at];
    let (node, edges) = (attempt.pattern.node(part.node), attempt.pattern.edges(part.node));
    *attempt.state.parts.edit(at) =
        Part { node: edges[survivor].node, collapsed: part.collapsed.or(Some(part.node)), ..part };
    let after = if node.laws.idempotent { &[] } else { &edges[survivor + 1..] };
    edges[..survivor].iter().chain(after).all(|edge| attempt.assign(edge.node, node.unit))
}

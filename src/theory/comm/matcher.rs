//! Matching a binary symbol that is not associative: either way round if it commutes, and by collapse if it has
//! a unit.

use crate::budget::Limited;
use crate::term::TermId;
use crate::theory::matcher::{Attempt, Narrowed};
use crate::theory::unit::matcher as unit;

/// The pairs of arguments that are worth trying.
#[derive(Clone, Copy)]
pub(crate) struct Cursor {
    ways: [[TermId; 2]; 4],
    count: u8,
    taken: u8,
}

impl Cursor {
    #[inline]
    pub fn advance(&mut self) -> bool {
        self.taken += 1;
        self.taken <= self.count
    }

    pub fn is_last(&self) -> bool {
        self.taken == self.count
    }
}

#[inline]
pub(in crate::theory) fn narrow(attempt: &mut Attempt, goal: usize) -> Limited<Narrowed> {
    attempt.env.budget.spend(2)?;
    let cursor = branch(attempt, goal);
    Ok(match cursor.count {
        0 => Narrowed::Failed,
        1 => Narrowed::solved_if(assign(attempt, goal, cursor.ways[0])),
        count => Narrowed::Open(count.into()),
    })
}

#[inline]
pub(in crate::theory) fn branch(attempt: &Attempt, goal: usize) -> Cursor {
    let (goal, store) = (&attempt.state.goals[goal], &attempt.space.store);
    let (node, edges) = (attempt.pattern.node(goal.node), attempt.pattern.edges(goal.node));
    let mut cursor = Cursor { ways: [[TermId::NONE; 2]; 4], count: 0, taken: 0 };
    let mut offer = |way: [TermId; 2]| {
        if attempt.may_match(edges[0].node, way[0]) && attempt.may_match(edges[1].node, way[1]) {
            cursor.ways[cursor.count as usize] = way;
            cursor.count += 1;
        }
    };
    if let (true, [first, second]) = (store.head(goal.subject) == node.top, store.args(goal.subject)) {
        offer([first.term, second.term]);
        if node.laws.commutative && first != second {
            offer([second.term, first.term]);
        }
    }
    if node.has_unit() {
        unit::collapses(node, goal.subject).into_iter().flatten().for_each(offer);
    }
    cursor
}

#[inline]
pub(in crate::theory) fn apply(attempt: &mut Attempt, goal: usize, cursor: &Cursor) -> bool {
    attempt.state.close(goal);
    assign(attempt, goal, cursor.ways[cursor.taken as usize - 1])
}

#[inline]
fn assign(attempt: &mut Attempt, goal: usize, [first, second]: [TermId; 2]) -> bool {
    let edges = attempt.pattern.edges(attempt.state.goals[goal].node);
    attempt.assign(edges[0].node, first) && attempt.assign(edges[1].node, second)
}

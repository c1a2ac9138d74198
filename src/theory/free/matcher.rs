//! Matching that needs no law of a theory.

use crate::budget::Limited;
use crate::term::TermId;
use crate::theory::matcher::{Attempt, Narrowed, NodeId};

/// Pairs the arguments of a node with those of a subject that has the same free symbol.
#[inline(always)]
pub(in crate::theory) fn decompose(attempt: &mut Attempt, node: NodeId, subject: TermId) -> Limited<bool> {
    let edges = attempt.pattern.edges(node);
    attempt.env.budget.spend(edges.len())?;
    for (at, edge) in edges.iter().enumerate() {
        if !attempt.assign(edge.node, attempt.space.store.args(subject)[at].term) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Settles a goal of any theory once other goals have given values to all its variables.
pub(in crate::theory) fn compare_instance(attempt: &mut Attempt, goal: usize) -> Limited<Narrowed> {
    let goal = attempt.state.goals[goal];
    if attempt.pattern.node(goal.node).variables & !attempt.state.bound != 0 {
        return Ok(Narrowed::Stuck);
    }
    for edge in attempt.pattern.edges(goal.node) {
        if attempt.known(edge.node)?.is_none() {
            return Ok(Narrowed::Stuck);
        }
    }
    Ok(Narrowed::solved_if(attempt.build_from_edges(goal.node)? == goal.subject))
}

//! Matching in a group, where one unknown summand is the subject less the others.

use crate::algebra::int::Int;
use crate::budget::Limited;
use crate::term::{Arg, Count};
use crate::theory::free::matcher as free;
use crate::theory::matcher::{Attempt, Narrowed};

pub(in crate::theory) fn narrow(attempt: &mut Attempt, goal: usize) -> Limited<Narrowed> {
    let (id, subject) = (attempt.state.goals[goal].node, attempt.state.goals[goal].subject);
    let (head, edges) = (attempt.pattern.node(id).head, attempt.pattern.edges(id));
    attempt.env.budget.spend(edges.len())?;
    let mut unknown = None;
    for edge in edges {
        if attempt.known(edge.node)?.is_none() && unknown.replace(edge).is_some() {
            return Ok(Narrowed::Stuck);
        }
    }
    let Some(unknown) = unknown else { return free::compare_instance(attempt, goal) };
    let Some(theory) = attempt.env.signature.theory_of(head) else { return Ok(Narrowed::Stuck) };
    let store = &mut attempt.space.store;
    let is_inverted = unknown.count != Count::ONE;
    if is_inverted && store.int(unknown.count) + Int::ONE != theory.modulus {
        return Ok(Narrowed::Stuck);
    }
    let mut args = std::mem::take(&mut attempt.state.args);
    args.clear();
    args.push(Arg { term: subject, count: if is_inverted { Count::MINUS_ONE } else { Count::ONE } });
    for edge in edges {
        if let Some(term) = attempt.state.value(edge.node) {
            let count = if is_inverted { edge.count } else { store.count(&-store.int(edge.count)) };
            args.push(Arg { term, count });
        }
    }
    let value = attempt.space.build(attempt.env, head, &args);
    attempt.state.args = args;
    Ok(Narrowed::solved_if(attempt.assign(unknown.node, value?)))
}

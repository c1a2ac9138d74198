//! What the matcher asks of a theory.
//!
//! Free symbols and variables are matched at once. Any other subterm becomes a [`Goal`], for which its theory has
//! four functions: `narrow` takes every step that needs no choice, `branch` opens a choice, `advance` moves to its
//! next alternative, and `apply` takes that alternative.

mod attempt;
mod pattern;
mod state;

pub(crate) use attempt::Attempt;
pub(crate) use pattern::{Edge, Method, Modulo, Node, NodeId, Pattern};
pub(super) use state::{Digit, Goal, Part, Span, Summand};
pub(crate) use state::{Mark, State, Status};

use super::assoc::matcher as assoc;
pub(crate) use super::boolean::matcher::polynomial_arguments;
use super::comm::matcher as comm;
use super::free::matcher as free;
use super::group::matcher as group;
use super::monoid::matcher as monoid;
use super::{Env, Workspace};
use crate::budget::Limited;
use crate::term::signature::{Composition, Laws, Role};
use crate::term::{Head, TermId};

/// What is left of a goal after the steps that need no choice.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Narrowed {
    Failed,
    Solved,
    /// With about so many alternatives.
    Open(u64),
    /// Only unification can go on from here.
    Stuck,
}

impl Narrowed {
    #[inline]
    pub fn solved_if(holds: bool) -> Narrowed {
        if holds { Narrowed::Solved } else { Narrowed::Failed }
    }
}

/// A position among the alternatives of a goal. It starts before the first.
#[derive(Clone, Copy)]
pub(crate) enum Cursor {
    Binary(comm::Cursor),
    Word(assoc::Cursor),
    Sum(monoid::Cursor),
}

/// The node of a term with a symbol at its top, but for its edges and variables.
#[inline]
pub(crate) fn node_of(
    space: &mut Workspace,
    env: &Env,
    term: TermId,
    head: Head,
    modulo: Modulo,
) -> Limited<Node> {
    let mut node = leaf(term, space.store.head(term), Method::Free);
    let Some(theory) = env.signature.theory_of(head) else { return Ok(node) };
    let (laws, is_exact) = (theory.laws, modulo == Modulo::Theories);
    let is_homomorphism = matches!(env.signature.role(head), Role::Hom(_));
    node.head = head;
    node.method = match () {
        () if is_exact && (theory.has_product() || is_homomorphism && theory.has_relations) => {
            Method::Indirect
        }
        () if is_homomorphism => Method::Homomorphism,
        () if is_exact && laws.cancels => Method::Group,
        () if laws.associative && laws.commutative => Method::Sum,
        () if laws.associative => Method::Word,
        () => Method::Binary,
    };
    node.laws = Laws { associative: laws.associative, commutative: laws.commutative, ..Laws::NONE };
    if !is_exact {
        node.is_rigid = !is_homomorphism || theory.composition != Composition::Commuting;
    } else if laws.cancels {
        node.is_rigid = false;
    } else if laws.collapses() {
        (node.is_rigid, node.laws) = (false, laws);
        node.unit = space.unit(env, theory)?.unwrap_or(TermId::NONE);
    }
    Ok(node)
}

/// A node without edges.
#[inline]
pub(crate) fn leaf(term: TermId, head: Head, method: Method) -> Node {
    Node {
        term,
        head,
        top: head,
        is_rigid: method != Method::Variable,
        is_shared: false,
        method,
        laws: Laws::NONE,
        unit: TermId::NONE,
        least_size: 1,
        first_edge: 0,
        edges: 0,
        variables: 0,
    }
}

/// A size below which the node has no instance.
#[inline]
pub(crate) fn least_size(pattern: &Pattern, node: &Node) -> u32 {
    let sizes = pattern.edges[node.edge_range()].iter().map(|edge| pattern.node(edge.node).least_size);
    match node.method {
        _ if !node.is_rigid || node.head != node.top => 1,
        // Equal summands are counted once.
        Method::Sum => sizes.max().unwrap_or(0).saturating_add(1),
        _ => sizes.fold(1, u32::saturating_add),
    }
}

/// Whether the node can match part of a sum or of a word.
#[inline]
pub(crate) fn can_extend(node: &Node) -> bool {
    matches!(node.method, Method::Sum | Method::Word | Method::Group)
}

/// Matches the nodes that have been given values, as far as that needs no theory. False is a clash.
#[inline]
pub(crate) fn simplify(attempt: &mut Attempt) -> Limited<bool> {
    while let Some(id) = attempt.state.work.pop() {
        let (node, value) = (attempt.pattern.node(id), attempt.state.values[id.index()]);
        let holds = match node.method {
            Method::Free => free::decompose(attempt, id, value)?,
            Method::Variable => attempt.space.has_sort(attempt.env, value, node.top.sort())?,
            Method::Homomorphism => monoid::take_preimage(attempt, id, value)?,
            _ => {
                attempt.state.add_goal(id, value, false);
                true
            }
        };
        if !holds {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Takes the steps on a goal that need no choice, and closes it if it is solved.
#[inline]
pub(crate) fn narrow(attempt: &mut Attempt, goal: usize) -> Limited<Narrowed> {
    let Goal { node, is_extended, .. } = attempt.state.goals[goal];
    let narrowed = match attempt.pattern.node(node).method {
        Method::Binary => comm::narrow(attempt, goal)?,
        Method::Word => assoc::narrow(attempt, goal)?,
        Method::Group if !is_extended => group::narrow(attempt, goal)?,
        Method::Sum | Method::Group => monoid::narrow(attempt, goal)?,
        _ => free::compare_instance(attempt, goal)?,
    };
    if narrowed == Narrowed::Solved {
        attempt.state.close(goal);
    }
    Ok(if narrowed == Narrowed::Failed || simplify(attempt)? { narrowed } else { Narrowed::Failed })
}

/// Opens a choice on a goal that [`narrow`] has just left open.
#[inline]
pub(crate) fn branch(attempt: &mut Attempt, goal: usize) -> Limited<Cursor> {
    Ok(match attempt.pattern.node(attempt.state.goals[goal].node).method {
        Method::Binary => Cursor::Binary(comm::branch(attempt, goal)),
        Method::Word => Cursor::Word(assoc::branch(attempt, goal)),
        _ => Cursor::Sum(monoid::branch(attempt, goal)?),
    })
}

/// Moves to the next alternative, in the state in which the choice was opened. A limit changes nothing.
#[inline]
pub(crate) fn advance(attempt: &mut Attempt, goal: usize, cursor: &mut Cursor) -> Limited<bool> {
    match cursor {
        Cursor::Binary(cursor) => Ok(cursor.advance()),
        Cursor::Word(cursor) => assoc::advance(attempt, goal, cursor),
        Cursor::Sum(cursor) => monoid::advance(attempt, goal, cursor),
    }
}

/// Takes the alternative at the cursor. False is a clash.
#[inline]
pub(crate) fn apply(attempt: &mut Attempt, goal: usize, cursor: &Cursor) -> Limited<bool> {
    let holds = match cursor {
        Cursor::Binary(cursor) => comm::apply(attempt, goal, cursor),
        Cursor::Word(cursor) => assoc::apply(attempt, goal, cursor)?,
        Cursor::Sum(cursor) => monoid::apply(attempt, goal, cursor)?,
    };
    Ok(holds && simplify(attempt)?)
}

/// Whether the alternatives only give two variables other values, on which nothing depends.
#[inline]
pub(crate) fn is_independent(attempt: &Attempt, goal: usize, cursor: &Cursor) -> bool {
    matches!(cursor, Cursor::Sum(cursor) if cursor.is_independent(attempt, goal))
}

/// Comes before the first [`vary`]. Each starts from the workspace as this leaves it.
pub(crate) fn prepare_to_vary(attempt: &mut Attempt, cursor: &mut Cursor) {
    if let Cursor::Sum(cursor) = cursor {
        cursor.prepare_to_vary(attempt);
    }
}

/// Takes the next alternative of an independent choice in place of the current one, with nothing undone.
#[inline]
pub(crate) fn vary(attempt: &mut Attempt, goal: usize, cursor: &mut Cursor) -> bool {
    if let Cursor::Sum(cursor) = cursor { cursor.vary(attempt, goal) } else { false }
}

/// Whether no alternative follows the one at the cursor. False proves nothing.
pub(crate) fn is_last(state: &State, cursor: &Cursor) -> bool {
    match cursor {
        Cursor::Binary(cursor) => cursor.is_last(),
        Cursor::Word(cursor) => cursor.is_last(),
        Cursor::Sum(cursor) => cursor.is_last(state),
    }
}

/// A dearer test, for a choice whose first alternative has failed: true proves that all the others will.
#[inline]
pub(crate) fn is_hopeless(attempt: &mut Attempt, goal: usize, cursor: &Cursor) -> Limited<bool> {
    if matches!(cursor, Cursor::Sum(_)) { monoid::lacks_partners(attempt, goal) } else { Ok(false) }
}

/// What an extended goal that is solved leaves over on its left and on its right.
pub(crate) fn rests(attempt: &mut Attempt, goal: usize) -> Limited<[Option<TermId>; 2]> {
    match attempt.pattern.node(attempt.state.goals[goal].node).method {
        Method::Word => assoc::rests(attempt, goal),
        _ => Ok([None, monoid::rest(attempt, goal)?]),
    }
}

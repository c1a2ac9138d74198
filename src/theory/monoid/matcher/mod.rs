//! Matching sums, with or without a unit and idempotence.
//!
//! Parts whose values are known are taken from the subject first. Alien subterms then choose their summands, and
//! variables share out the rest last.

mod bipartite;
mod bounds;
mod homomorphism;
mod partners;
mod shares;
mod summands;

pub(in crate::theory) use bipartite::lacks_partners;
pub(in crate::theory) use homomorphism::take_preimage;
use partners::Partners;
use shares::Shares;
pub(in crate::theory) use summands::rest;

use crate::budget::{Limit, Limited};
use crate::term::TermId;
use crate::theory::free::matcher as free;
use crate::theory::matcher::{Attempt, Goal, Method, Modulo, Narrowed, Node, Part, Span, State, Status};

/// In a sum of up to so many, each alien subterm looks for its partners before any choice is made.
const FEW_SUMMANDS: usize = 8;

#[derive(Clone, Copy)]
pub(crate) enum Cursor {
    Partners(Partners),
    Shares(Shares),
}

impl Cursor {
    pub fn is_last(&self, state: &State) -> bool {
        match self {
            Cursor::Partners(partners) => partners.is_last(),
            Cursor::Shares(shares) => shares.is_last(state),
        }
    }

    #[inline]
    pub fn is_independent(&self, attempt: &Attempt, goal: usize) -> bool {
        matches!(self, Cursor::Shares(shares) if shares.is_independent(attempt, goal))
    }

    pub fn prepare_to_vary(&mut self, attempt: &mut Attempt) {
        if let Cursor::Shares(shares) = self {
            shares.prepare_to_vary(attempt);
        }
    }

    #[inline]
    pub fn vary(&mut self, attempt: &mut Attempt, goal: usize) -> bool {
        if let Cursor::Shares(shares) = self { shares.vary(attempt, goal) } else { false }
    }
}

/// What a part without a value can take. Choices are made in the order of [`Appetite::urgency`].
#[derive(Clone, Copy, PartialEq, Eq)]
enum Appetite {
    /// One summand, or none.
    One,
    /// That, or what one of its own arguments takes when it collapses.
    Collapsing,
    Many,
    /// Only unification can tell.
    Unknown,
}

impl Appetite {
    #[inline]
    fn of(attempt: &Attempt, goal: &Goal, sum: &Node, part: &Part) -> Appetite {
        let node = attempt.pattern.node(part.node);
        if part.is_inverted || attempt.takes_one(sum, node) {
            Appetite::One
        } else if node.method == Method::Variable || node.top == sum.top && !node.method.may_leave_residue() {
            Appetite::Many
        } else if node.method.may_leave_residue() {
            if goal.is_extended { Appetite::Many } else { Appetite::Unknown }
        } else if node.has_unit() && attempt.space.store.head(node.unit) == sum.top {
            // Its value can be a sum without any argument surviving.
            Appetite::Many
        } else {
            Appetite::Collapsing
        }
    }

    #[inline]
    fn urgency(self) -> u8 {
        match self {
            Appetite::One => 3,
            Appetite::Unknown => 2,
            Appetite::Collapsing => 1,
            Appetite::Many => 0,
        }
    }
}

/// The parts of a goal that have not taken their share, with their numbers.
#[inline]
fn open_parts<'a>(
    state: &'a State,
    goal: &Goal,
) -> impl Iterator<Item = (usize, &'a Part)> + Clone + use<'a> {
    goal.parts.range().zip(&state.parts[goal.parts.range()]).filter(|(_, part)| part.count != 0)
}

/// The least number of summands that one copy of a part takes.
#[inline]
fn least_share(attempt: &Attempt, sum: &Node, part: &Part) -> i64 {
    if part.collapsed.is_some() { 2 } else { i64::from(!attempt.may_vanish(sum, part.node)) }
}

#[inline]
pub(in crate::theory) fn narrow(attempt: &mut Attempt, number: usize) -> Limited<Narrowed> {
    if attempt.state.goals[number].status == Status::New && !open(attempt, number)? {
        let is_exact = attempt.pattern.modulo == Modulo::Theories && !attempt.state.goals[number].is_extended;
        return if is_exact { free::compare_instance(attempt, number) } else { Err(Limit::Size) };
    }
    let goal = attempt.state.goals[number];
    let sum = attempt.pattern.node(goal.node);
    let (mut unknown, mut last) = (0, 0);
    for at in goal.parts.range() {
        let part = attempt.state.parts[at];
        if part.count == 0 {
            continue;
        }
        // Searching for a rigid part is cheaper than building it.
        let is_built = !attempt.pattern.node(part.node).is_rigid;
        match if is_built { attempt.known(part.node)? } else { attempt.state.value(part.node) } {
            Some(value) if !summands::take(attempt, number, at, value)? => return Ok(Narrowed::Failed),
            Some(_) => {}
            None if !is_built && goal.summands.len() <= FEW_SUMMANDS => {
                match partners::take_if_forced(attempt, number, at) {
                    Narrowed::Failed => return Ok(Narrowed::Failed),
                    Narrowed::Solved => {}
                    _ => (unknown, last) = (unknown + 1, at),
                }
            }
            None => (unknown, last) = (unknown + 1, at),
        }
    }
    attempt.env.budget.spend(goal.parts.len() + goal.summands.len() / 4)?;
    let is_used_up = || attempt.state.summands[goal.summands.range()].iter().all(|summand| summand.left == 0);
    Ok(match unknown {
        0 => Narrowed::solved_if(goal.is_extended && attempt.state.goals[number].has_taken || is_used_up()),
        1 if !goal.is_extended && !sum.laws.idempotent => {
            Narrowed::solved_if(summands::give_all(attempt, &goal, last)?)
        }
        _ => estimate(attempt, &goal),
    })
}

/// Reads both sides. False says that a count is too large.
fn open(attempt: &mut Attempt, number: usize) -> Limited<bool> {
    let goal = attempt.state.goals[number];
    let (first_part, first_summand) = (attempt.state.parts.len(), attempt.state.summands.len());
    let mut fits = summands::read(attempt, attempt.pattern.node(goal.node), goal.subject)?;
    for edge in attempt.pattern.edges(goal.node) {
        let count = summands::copies(&attempt.space.store, edge.count);
        fits &= count.is_some();
        let (count, is_inverted) = count.unwrap_or_default();
        attempt.state.parts.newest().push(Part { node: edge.node, count, is_inverted, collapsed: None });
    }
    let state = &mut *attempt.state;
    attempt.space.store.check(state.bytes(), attempt.env.budget)?;
    if fits {
        *state.goals.edit(number) = Goal {
            status: Status::Open,
            is_sorted: state.summands[first_summand..].is_sorted_by_key(|summand| summand.term),
            parts: Span::new(first_part, state.parts.len()),
            summands: Span::new(first_summand, state.summands.len()),
            ..goal
        };
    } else {
        state.parts.newest().truncate(first_part);
        state.summands.newest().truncate(first_summand);
    }
    Ok(fits)
}

/// Counts summands against parts, and the alternatives of the next choice.
fn estimate(attempt: &Attempt, goal: &Goal) -> Narrowed {
    let sum = attempt.pattern.node(goal.node);
    let (mut least, mut most, mut next) = (0i128, 0i128, Appetite::Many);
    for (_, part) in open_parts(attempt.state, goal) {
        let appetite = Appetite::of(attempt, goal, sum, part);
        if appetite == Appetite::One && part.collapsed.is_some() {
            return Narrowed::Failed;
        }
        least += i128::from(part.count) * i128::from(least_share(attempt, sum, part));
        most = if appetite == Appetite::One { most.saturating_add(part.count.into()) } else { i128::MAX };
        next = if appetite.urgency() > next.urgency() { appetite } else { next };
    }
    let (mut total, mut subsets) = (0i128, 1u64);
    for summand in &attempt.state.summands[goal.summands.range()] {
        total += i128::from(summand.left);
        subsets = subsets.saturating_mul(1 + summand.left.max(sum.laws.idempotent.into()) as u64);
    }
    if total < least && !sum.laws.idempotent || total > most && !goal.is_extended {
        return Narrowed::Failed;
    }
    match next {
        Appetite::One | Appetite::Collapsing => Narrowed::Open(goal.summands.len() as u64),
        Appetite::Many => Narrowed::Open(subsets),
        Appetite::Unknown => Narrowed::Stuck,
    }
}

pub(in crate::theory) fn branch(attempt: &mut Attempt, number: usize) -> Limited<Cursor> {
    let goal = attempt.state.goals[number];
    let sum = attempt.pattern.node(goal.node);
    let mut best = None;
    for (at, part) in open_parts(attempt.state, &goal) {
        let (appetite, node) = (Appetite::of(attempt, &goal, sum, part), attempt.pattern.node(part.node));
        // The more a part says, the fewer summands it can take.
        let is_constrained = node.variables & attempt.state.bound != 0;
        let size = attempt.space.store.size(node.term);
        let rank = (appetite.urgency(), is_constrained, part.count, size);
        if best.is_none_or(|(known, _, _)| rank > known) {
            best = Some((rank, at, appetite));
        }
    }
    let (_, part, appetite) = best.unwrap_or((Default::default(), goal.parts.start as usize, Appetite::Many));
    Ok(match appetite {
        Appetite::Many => match Partners::across_theories(attempt, number) {
            Some(partners) => Cursor::Partners(partners),
            None => Cursor::Shares(Shares::new(attempt, number, part)?),
        },
        _ => Cursor::Partners(Partners::new(attempt, &goal, part, appetite == Appetite::Collapsing)),
    })
}

#[inline]
pub(in crate::theory) fn advance(attempt: &mut Attempt, goal: usize, cursor: &mut Cursor) -> Limited<bool> {
    match cursor {
        Cursor::Partners(partners) => partners.advance(attempt, goal),
        Cursor::Shares(shares) => Ok(shares.advance(attempt.state)),
    }
}

#[inline]
pub(in crate::theory) fn apply(attempt: &mut Attempt, goal: usize, cursor: &Cursor) -> Limited<bool> {
    match cursor {
        Cursor::Partners(partners) => partners.apply(attempt, goal),
        Cursor::Shares(shares) => shares.apply(attempt, goal),
    }
}

/// Gives a part its value, and with it the alien subterm that has collapsed to it.
#[inline]
fn assign(attempt: &mut Attempt, part: &Part, value: TermId) -> bool {
    attempt.assign(part.node, value) && part.collapsed.is_none_or(|alien| attempt.assign(alien, value))
}

//! Matching words: what has a known length is taken off both ends, and then the first part tries each length.

use crate::budget::Limited;
use crate::term::{Arg, Store, TermId};
use crate::theory::matcher::{Attempt, Edge, Goal, Narrowed, Node, NodeId, Span, Status};

/// The lengths that are left for the first part or, in a new extended goal, for the left rest.
#[derive(Clone, Copy)]
pub(crate) struct Cursor {
    next: u32,
    most: u32,
}

impl Cursor {
    pub fn is_last(&self) -> bool {
        self.next > self.most
    }
}

/// A normal form as a word under one operation.
#[derive(Clone, Copy)]
struct Word<'a> {
    /// Empty unless there are two or more letters.
    args: &'a [Arg],
    term: TermId,
    len: usize,
}

impl<'a> Word<'a> {
    #[inline]
    fn of(store: &'a Store, operation: &Node, term: TermId) -> Word<'a> {
        let args = if store.head(term) == operation.top { store.args(term) } else { &[] };
        Word { args, term, len: args.len().max(usize::from(term != operation.unit)) }
    }

    #[inline]
    fn letter(&self, at: usize) -> TermId {
        self.args.get(at).map_or(self.term, |arg| arg.term)
    }

    #[inline]
    fn stands_in(&self, subject: &Word, at: usize) -> bool {
        (0..self.len).all(|offset| self.letter(offset) == subject.letter(at + offset))
    }
}

/// The least number of letters that a part takes, and whether it can take no other.
#[inline]
fn length(attempt: &Attempt, operation: &Node, part: NodeId) -> (usize, bool) {
    match attempt.state.value(part) {
        Some(value) => (Word::of(&attempt.space.store, operation, value).len, true),
        None if attempt.may_vanish(operation, part) => (0, false),
        None => (1, attempt.takes_one(operation, attempt.pattern.node(part))),
    }
}

/// False only if the part cannot begin at this letter. The subject has room for its least length.
#[inline]
fn may_begin(attempt: &Attempt, operation: &Node, part: NodeId, subject: &Word, at: usize) -> bool {
    match attempt.state.value(part) {
        Some(value) => Word::of(&attempt.space.store, operation, value).stands_in(subject, at),
        None => length(attempt, operation, part) != (1, true) || attempt.may_match(part, subject.letter(at)),
    }
}

fn parts<'a>(attempt: &Attempt<'a>, goal: &Goal) -> &'a [Edge] {
    &attempt.pattern.edges(goal.node)[goal.parts.range()]
}

/// The goal with all its parts and letters still to match.
fn opened(attempt: &Attempt, goal: Goal) -> Goal {
    let node = attempt.pattern.node(goal.node);
    let letters = Word::of(&attempt.space.store, node, goal.subject).len;
    Goal { parts: Span::new(0, node.edges as usize), summands: Span::new(0, letters), ..goal }
}

pub(in crate::theory) fn narrow(attempt: &mut Attempt, number: usize) -> Limited<Narrowed> {
    let mut goal = attempt.state.goals[number];
    let node = attempt.pattern.node(goal.node);
    if goal.status == Status::New {
        goal = opened(attempt, goal);
        if goal.is_extended {
            let is_possible = parts_fit(attempt, &goal)?;
            return Ok(if is_possible {
                Narrowed::Open(goal.summands.len() as u64)
            } else {
                Narrowed::Failed
            });
        }
        goal.status = Status::Open;
    }
    while let open @ [first, ..] = parts(attempt, &goal) {
        let (last, letters) = (open[open.len() - 1], goal.summands.len());
        let (part, at, taken) = match (length(attempt, node, first.node), length(attempt, node, last.node)) {
            ((taken, true), _) if taken <= letters => (first.node, goal.summands.start as usize, taken),
            _ if goal.is_extended => break,
            (_, (taken, true)) if taken <= letters => (last.node, goal.summands.end as usize - taken, taken),
            ((least, _), _) if open.len() == 1 && least <= letters => {
                (first.node, goal.summands.start as usize, letters)
            }
            _ => break,
        };
        if !give(attempt, &goal, part, Span::new(at, at + taken))? {
            return Ok(Narrowed::Failed);
        }
        if part == first.node {
            (goal.parts.start, goal.summands.start) = (goal.parts.start + 1, (at + taken) as u32);
        } else {
            (goal.parts.end, goal.summands.end) = (goal.parts.end - 1, at as u32);
        }
    }
    *attempt.state.goals.edit(number) = goal;
    Ok(match goal.parts.len() {
        0 if goal.is_extended => {
            Narrowed::solved_if(goal.summands.start > goal.skipped || goal.summands.end == 0)
        }
        0 => Narrowed::solved_if(goal.summands.len() == 0),
        _ if !parts_fit(attempt, &goal)? => Narrowed::Failed,
        _ => Narrowed::Open(goal.summands.len() as u64 + 1),
    })
}

/// Whether the parts can begin one after the other. That spares trying all lengths before a part that fits nowhere.
fn parts_fit(attempt: &Attempt, goal: &Goal) -> Limited<bool> {
    let node = attempt.pattern.node(goal.node);
    let subject = Word::of(&attempt.space.store, node, goal.subject);
    let mut at = goal.summands.start as usize;
    for part in parts(attempt, goal) {
        let least = length(attempt, node, part.node).0;
        loop {
            attempt.env.budget.spend(1 + least / 4)?;
            if at + least > goal.summands.end as usize {
                return Ok(false);
            }
            if may_begin(attempt, node, part.node, &subject, at) {
                break;
            }
            at += 1;
        }
        at += least;
    }
    Ok(true)
}

/// Makes some of the subject's letters the value of a part.
fn give(attempt: &mut Attempt, goal: &Goal, part: NodeId, letters: Span) -> Limited<bool> {
    attempt.env.budget.spend(1 + letters.len() / 4)?;
    if attempt.state.value(part).is_none() {
        let value = subword(attempt, goal, letters)?;
        return Ok(value.is_some_and(|value| attempt.assign(part, value)));
    }
    let node = attempt.pattern.node(goal.node);
    let subject = Word::of(&attempt.space.store, node, goal.subject);
    Ok(may_begin(attempt, node, part, &subject, letters.start as usize))
}

/// `None` is the empty word where there is no unit.
fn subword(attempt: &mut Attempt, goal: &Goal, letters: Span) -> Limited<Option<TermId>> {
    let (node, store) = (attempt.pattern.node(goal.node), &mut attempt.space.store);
    let subject = Word::of(store, node, goal.subject);
    match letters.len() {
        0 => return Ok(node.has_unit().then_some(node.unit)),
        1 => return Ok(Some(subject.letter(letters.start as usize))),
        _ => {}
    }
    let args = &mut attempt.state.args;
    args.clear();
    args.extend_from_slice(&subject.args[letters.range()]);
    store.check(0, attempt.env.budget)?;
    Ok(Some(store.app(node.head, args)))
}

pub(in crate::theory) fn branch(attempt: &Attempt, goal: usize) -> Cursor {
    let goal = attempt.state.goals[goal];
    let node = attempt.pattern.node(goal.node);
    let least_of = |part: &Edge| length(attempt, node, part.node).0;
    if goal.status == Status::New {
        let goal = opened(attempt, goal);
        let needed: usize = parts(attempt, &goal).iter().map(least_of).sum();
        return Cursor { next: 0, most: goal.summands.len().saturating_sub(needed) as u32 };
    }
    let open = parts(attempt, &goal);
    let others = || open.iter().filter(|part| part.node != open[0].node);
    let room = goal.summands.len().saturating_sub(others().map(least_of).sum());
    let mut most = room / (open.len() - others().count());
    let is_forced = !goal.is_extended && others().all(|part| length(attempt, node, part.node).1);
    let least = least_of(&open[0]).max(if is_forced { most } else { 0 });
    if attempt.takes_one(node, attempt.pattern.node(open[0].node)) {
        most = most.min(1);
    }
    Cursor { next: least as u32, most: most as u32 }
}

/// Skips the lengths after which the next part cannot begin.
pub(in crate::theory) fn advance(attempt: &Attempt, goal: usize, cursor: &mut Cursor) -> Limited<bool> {
    let goal = attempt.state.goals[goal];
    let node = attempt.pattern.node(goal.node);
    let subject = Word::of(&attempt.space.store, node, goal.subject);
    let following = match goal.status {
        Status::New => attempt.pattern.edges(goal.node).first(),
        _ => parts(attempt, &goal).get(1).filter(|part| part.node != parts(attempt, &goal)[0].node),
    };
    for taken in cursor.next..=cursor.most {
        attempt.env.budget.tick()?;
        let at = (goal.summands.start + taken) as usize;
        cursor.next = taken + 1;
        if following.is_none_or(|part| may_begin(attempt, node, part.node, &subject, at)) {
            return Ok(true);
        }
    }
    Ok(false)
}

pub(in crate::theory) fn apply(attempt: &mut Attempt, number: usize, cursor: &Cursor) -> Limited<bool> {
    let (mut goal, taken) = (attempt.state.goals[number], cursor.next - 1);
    if goal.status == Status::New {
        goal = Goal { status: Status::Open, skipped: taken, ..opened(attempt, goal) };
    } else {
        let letters = Span { start: goal.summands.start, end: goal.summands.start + taken };
        if !give(attempt, &goal, parts(attempt, &goal)[0].node, letters)? {
            return Ok(false);
        }
        goal.parts.start += 1;
    }
    goal.summands.start += taken;
    *attempt.state.goals.edit(number) = goal;
    Ok(true)
}

pub(in crate::theory) fn rests(attempt: &mut Attempt, goal: usize) -> Limited<[Option<TermId>; 2]> {
    let goal = attempt.state.goals[goal];
    let mut rest =
        |letters: Span| if letters.len() == 0 { Ok(None) } else { subword(attempt, &goal, letters) };
    Ok([rest(Span { start: 0, end: goal.skipped })?, rest(goal.summands)?])
}

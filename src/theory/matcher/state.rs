//! What a match in progress knows, in stacks whose changes can be undone.

use std::ops::{Deref, Range};

use super::{NodeId, Pattern};
use crate::term::{Arg, Split, TermId};

/// A stack that remembers what its entries were.
pub(crate) struct Trailed<T> {
    entries: Vec<T>,
    trail: Vec<(u32, T)>,
}

impl<T> Default for Trailed<T> {
    fn default() -> Self {
        Trailed { entries: Vec::new(), trail: Vec::new() }
    }
}

impl<T> Deref for Trailed<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.entries
    }
}

impl<T: Copy> Trailed<T> {
    #[inline]
    pub fn edit(&mut self, at: usize) -> &mut T {
        self.trail.push((at as u32, self.entries[at]));
        &mut self.entries[at]
    }

    /// For adding entries, and for changing those that are newer than every mark.
    #[inline]
    pub fn newest(&mut self) -> &mut Vec<T> {
        &mut self.entries
    }

    #[inline]
    fn mark(&self) -> [u32; 2] {
        [self.entries.len() as u32, self.trail.len() as u32]
    }

    #[inline]
    fn undo(&mut self, [entries, trail]: [u32; 2]) {
        while self.trail.len() > trail as usize
            && let Some((at, old)) = self.trail.pop()
        {
            self.entries[at as usize] = old;
        }
        self.entries.truncate(entries as usize);
    }

    #[inline]
    fn clear(&mut self) {
        self.entries.clear();
        self.trail.clear();
    }

    #[inline]
    fn bytes(&self) -> usize {
        (self.entries.len() + self.trail.len()) * size_of::<(u32, T)>()
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    #[inline]
    pub fn new(start: usize, end: usize) -> Span {
        Span { start: start as u32, end: end as u32 }
    }

    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    #[inline]
    pub fn len(self) -> usize {
        (self.end - self.start) as usize
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Status {
    /// Its theory has not looked at it yet.
    New,
    Open,
    Closed,
}

/// An equation between a subterm of the pattern and one of the subject, which may need choices.
#[derive(Clone, Copy)]
pub(crate) struct Goal {
    pub node: NodeId,
    pub subject: TermId,
    pub status: Status,
    /// Whether some of the subject may be left over.
    pub is_extended: bool,
    /// Whether the pattern has taken some of the subject.
    pub has_taken: bool,
    /// Whether the summands are in the order of their ids.
    pub is_sorted: bool,
    /// A sum's entries in [`State::parts`] and [`State::summands`]. For a word, the edges and the letters that
    /// are still to match.
    pub parts: Span,
    pub summands: Span,
    /// How many letters an extended word leaves over on its left.
    pub skipped: u32,
}

/// A summand of a pattern.
#[derive(Clone, Copy)]
pub(crate) struct Part {
    pub node: NodeId,
    /// Zero once it has taken its share.
    pub count: i64,
    pub is_inverted: bool,
    /// The alien subterm that has collapsed to this one, whose value is then a proper sum.
    pub collapsed: Option<NodeId>,
}

/// A summand of a subject.
#[derive(Clone, Copy)]
pub(crate) struct Summand {
    pub term: TermId,
    /// The copies that no part has taken.
    pub left: i64,
    pub is_inverted: bool,
}

/// How many copies of one summand a part takes, in the share that is being tried.
#[derive(Clone, Copy)]
pub(crate) struct Digit {
    pub summand: u32,
    pub copies: i64,
    pub least: i64,
    pub most: i64,
}

#[derive(Default)]
pub(crate) struct State {
    /// For each node, the term that its instance must be, or [`TermId::NONE`]. So a shared subterm of the pattern is
    /// matched once, like a variable.
    pub values: Vec<TermId>,
    /// The nodes that have been given values.
    pub assigned: Vec<NodeId>,
    /// The bits of the variables that have values.
    pub bound: u64,
    /// Nodes that have a value but have not been matched against it.
    pub work: Vec<NodeId>,
    pub goals: Trailed<Goal>,
    /// All goals before this one are closed.
    pub first_open: u32,
    pub parts: Trailed<Part>,
    pub summands: Trailed<Summand>,
    /// They belong to choices, which outlive their alternatives.
    pub digits: Vec<Digit>,
    /// Of the choice that is being varied.
    pub split: Split,
    pub is_greedy: bool,
    /// Whether the caller only reads the values, and neither compares them nor builds on them.
    pub is_only_read: bool,
    /// Buffers for the term that is being built, and for the nodes above it.
    pub args: Vec<Arg>,
    pub frames: Vec<(NodeId, u32)>,
}

/// A state that a match can return to. No work is pending in it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mark {
    assigned: u32,
    first_open: u32,
    bound: u64,
    goals: [u32; 2],
    parts: [u32; 2],
    summands: [u32; 2],
}

impl State {
    #[inline]
    pub fn start(&mut self, pattern: &Pattern) {
        self.values.clear();
        self.values.extend_from_slice(&pattern.ground);
        self.assigned.clear();
        self.work.clear();
        self.goals.clear();
        self.parts.clear();
        self.summands.clear();
        self.digits.clear();
        (self.bound, self.first_open) = (0, 0);
    }

    #[inline]
    pub fn value(&self, node: NodeId) -> Option<TermId> {
        Some(self.values[node.index()]).filter(|&value| value != TermId::NONE)
    }

    #[inline(always)]
    pub fn set(&mut self, node: NodeId, value: TermId) {
        self.values[node.index()] = value;
        self.assigned.push(node);
    }

    #[inline]
    pub fn add_goal(&mut self, node: NodeId, subject: TermId, is_extended: bool) {
        self.goals.newest().push(Goal {
            node,
            subject,
            status: Status::New,
            is_extended,
            has_taken: false,
            is_sorted: false,
            parts: Span::default(),
            summands: Span::default(),
            skipped: 0,
        });
    }

    #[inline]
    pub fn close(&mut self, goal: usize) {
        self.goals.edit(goal).status = Status::Closed;
    }

    /// The goals that are not closed, with their numbers.
    #[inline]
    pub fn open_goals(&self) -> impl Iterator<Item = (usize, &Goal)> + Clone {
        let goals = self.goals.iter().enumerate().skip(self.first_open as usize);
        goals.filter(|(_, goal)| goal.status != Status::Closed)
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        Mark {
            assigned: self.assigned.len() as u32,
            first_open: self.first_open,
            bound: self.bound,
            goals: self.goals.mark(),
            parts: self.parts.mark(),
            summands: self.summands.mark(),
        }
    }

    /// How many nodes have got values since the mark.
    #[inline]
    pub fn assigned_since(&self, mark: &Mark) -> usize {
        self.assigned.len() - mark.assigned as usize
    }

    #[inline]
    pub fn undo(&mut self, mark: &Mark) {
        for node in &self.assigned[mark.assigned as usize..] {
            self.values[node.index()] = TermId::NONE;
        }
        self.assigned.truncate(mark.assigned as usize);
        self.work.clear();
        self.goals.undo(mark.goals);
        self.parts.undo(mark.parts);
        self.summands.undo(mark.summands);
        (self.bound, self.first_open) = (mark.bound, mark.first_open);
    }

    #[inline]
    pub fn bytes(&self) -> usize {
        self.goals.bytes() + self.parts.bytes() + self.summands.bytes() + size_of_val(&self.digits[..])
    }
}

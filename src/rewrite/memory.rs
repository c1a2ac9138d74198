//! The stacks of a reduction, and what it keeps for the next.

use super::calls::Calls;
use super::compaction::compact;
use super::notes::Notes;
use super::open_sum::OpenSum;
use super::redex::Redexes;
use super::rule::Cells;
use super::watch::Watch;
use super::{RuleKey, RuleSet, parts};
use crate::budget::Limited;
use crate::hash::HashSet;
use crate::term::signature::Role;
use crate::term::{Arg, Head, TermId};
use crate::theory::{Checkpoint, Env, Workspace};

/// Stacks with room for more items are given back after a reduction.
const SPARE_ITEMS: usize = 1 << 18;

/// A frame does not keep its term from being freed, and then has [`TermId::NONE`] for it.
#[derive(Clone, Copy)]
pub(super) enum Frame {
    /// The parts of `term` lie on the stack of values from `start` on. Those before `next` are normal.
    Parts { term: TermId, head: Head, start: u32, next: u32, is_changed: bool },
    /// A right side whose registers start at `base`, and which waits for the value of the node before `next`.
    Program { rule: RuleKey, base: u32, next: u32 },
    /// The value is the normal form of `term`, after so many steps at its top.
    Note { term: TermId, steps: u32 },
    /// The value goes into the last open sum.
    Sum,
}

#[derive(Clone, Copy)]
pub(super) enum Next {
    Visit(TermId),
    /// The term's parts are normal.
    Top(TermId),
    /// A free symbol over the normal forms that lie on the stack of values from here on.
    Apply(Head, u32),
    Return(TermId),
    /// A rule applies, and no more is asked.
    Stop,
}

#[derive(Default)]
pub(super) struct Memory {
    pub notes: Notes,
    pub redexes: Redexes,
    pub rewrites: u64,
    pub frames: Vec<Frame>,
    pub values: Vec<Arg>,
    pub sums: Vec<OpenSum>,
    pub candidates: Vec<RuleKey>,
    pub cells: Box<Cells>,
    pub watch: Watch,
    pub calls: Calls,
    /// Terms from before the reduction whose normal forms it has found.
    pub reduced: Vec<TermId>,
    pub used: HashSet<RuleKey>,
}

impl Memory {
    /// Empties the stacks, however the reduction has ended.
    #[inline]
    pub fn end(&mut self) {
        let Memory { frames, values, sums, reduced, used, watch, calls, .. } = self;
        if frames.capacity() + values.capacity() + reduced.capacity() > SPARE_ITEMS {
            (*frames, *values, *reduced) = Default::default();
        }
        frames.clear();
        values.clear();
        sums.clear();
        reduced.clear();
        used.clear();
        watch.reset();
        calls.close();
    }

    pub fn bytes(&self) -> usize {
        let sums = self.sums.last().map_or(0, |sum| sum.bytes() + sum.bytes_below);
        size_of_val(&self.frames[..]) + size_of_val(&self.values[..]) + self.notes.bytes() + sums
    }

    /// Sets an open sum aside until a value comes back for it.
    pub fn suspend(&mut self, mut sum: OpenSum) {
        sum.bytes_below = self.sums.last().map_or(0, |below| below.bytes() + below.bytes_below);
        self.sums.push(sum);
        self.frames.push(Frame::Sum);
    }

    /// The whole term, with `inner` in place of the part that is being rewritten. No program may be running.
    pub fn in_whole_term(&self, env: &Env, space: &mut Workspace, mut inner: TermId) -> Limited<TermId> {
        let mut end = self.values.len();
        for frame in self.frames.iter().rev() {
            if let Frame::Parts { term, head, start, next, .. } = *frame {
                let mut parts = self.values[start as usize..end].to_vec();
                parts[(next - 1 - start) as usize].term = inner;
                space.store.check(0, env.budget)?;
                (inner, end) = (parts::rebuild(env, space, term, head, &parts)?, start as usize);
            }
        }
        Ok(inner)
    }

    /// Frees the terms above `floor` that the reduction no longer needs, and gives about the bytes that the next
    /// compaction should wait for. A recursion over a sum would otherwise hold every remainder of it.
    pub fn compact(
        &mut self,
        env: &Env,
        space: &mut Workspace,
        rules: &RuleSet,
        floor: Checkpoint,
        next: &mut Next,
    ) -> Limited<usize> {
        let Memory { frames, values, sums, notes, redexes, reduced, watch, calls, .. } = self;
        let (mut needed, mut wished, mut visited) = (Vec::new(), Vec::new(), Vec::new());
        if let Next::Visit(term) | Next::Top(term) | Next::Return(term) = next {
            needed.push(term);
        }
        env.budget.spend(frames.len() + values.len())?;
        for frame in frames.iter_mut() {
            match frame {
                Frame::Parts { term, head, next, .. } => {
                    let place = *next as usize - 1;
                    visited.push((place, std::mem::replace(&mut values[place].term, TermId::NONE)));
                    if env.signature.role(*head) == Role::Decision { &mut needed } else { &mut wished }
                        .push(term);
                }
                Frame::Note { term, .. } => wished.push(term),
                Frame::Program { rule, base, next } => {
                    let spent =
                        rules.get(*rule).into_iter().flat_map(|rule| rule.right.spent_registers(*next));
                    spent.for_each(|register| values[*base as usize + register].term = TermId::NONE);
                }
                Frame::Sum => {}
            }
        }
        let stacked = values.len();
        values.extend(needed.iter().map(|term| Arg::once(**term)));
        let mut ends = vec![values.len()];
        for sum in sums.iter() {
            values.extend(sum.summands());
            ends.push(values.len());
        }
        watch.disarm();
        calls.close();
        redexes.truncate(floor.terms.terms());
        let moves = compact(space, floor, values, notes, reduced, env.budget)?;
        needed.into_iter().chain(wished).for_each(|term| *term = moves.image(*term));
        visited.into_iter().for_each(|(place, term)| values[place].term = moves.image(term));
        for (sum, range) in sums.iter_mut().zip(ends.windows(2)) {
            let bytes_below = sum.bytes_below;
            *sum = OpenSum::new(env, space, sum.head, values[range[0]..range[1]].to_vec())?;
            sum.bytes_below = bytes_below;
        }
        let live = moves.bytes * 2 + (frames.len() + values.len()) * 64;
        values.truncate(stacked);
        Ok(live)
    }
}

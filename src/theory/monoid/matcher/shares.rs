//! The choice of a variable's share of a sum. The copies of each summand turn like the digits of a counter.

use super::{bounds, least_share, open_parts, summands};
use crate::budget::Limited;
use crate::term::{Arg, Count, SortId, TermId};
use crate::theory::matcher::{Attempt, Digit, Part, Span, State, Summand};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// The first share will be a greedy one, of about so many summands.
    BeforeGreedy(i64),
    BeforeLeast,
    Counting,
    Impossible,
}

#[derive(Clone, Copy)]
pub(crate) struct Shares {
    part: u32,
    /// The only other part, if it simply takes the rest.
    last: Option<u32>,
    digits: Span,
    stage: Stage,
    /// Whether the state's split has been given all digits.
    is_split: bool,
    /// How many summands the share has, and its bounds. They saturate, which only weakens the upper bound.
    size: i64,
    least: i64,
    most: i64,
}

impl Shares {
    pub(super) fn new(attempt: &mut Attempt, number: usize, at: usize) -> Limited<Shares> {
        let (goal, part) = (attempt.state.goals[number], attempt.state.parts[at]);
        let sum = attempt.pattern.node(goal.node);
        // A collapse can make one variable two parts.
        let (mut count, mut reserved, mut parts) = (0i64, 0i64, 0);
        for (_, other) in open_parts(attempt.state, &goal) {
            parts += 1;
            if other.node == part.node {
                count = count.saturating_add(other.count);
            } else {
                reserved =
                    reserved.saturating_add(other.count.saturating_mul(least_share(attempt, sum, other)));
            }
        }
        let (start, mut total) = (attempt.state.digits.len(), 0i64);
        let State { digits, summands, .. } = &mut *attempt.state;
        for (number, summand) in goal.summands.range().zip(&summands[goal.summands.range()]) {
            total = total.saturating_add(summand.left);
            let most = match count {
                _ if sum.laws.idempotent => 1,
                1 => summand.left,
                _ => summand.left / count,
            };
            if summand.left != 0 || most != 0 {
                digits.push(Digit { summand: number as u32, copies: 0, least: 0, most });
            }
        }
        let digits = Span::new(start, digits.len());
        let is_possible = bounds::tighten(attempt, number, part.node, digits)?;
        let is_unbounded = sum.laws.idempotent || total == i64::MAX;
        let most = if is_unbounded { i64::MAX } else { (total - reserved).div_euclid(count) };
        let stage = match is_possible {
            false => Stage::Impossible,
            true if attempt.state.is_greedy => Stage::BeforeGreedy(greedy_size(attempt.state, digits, parts)),
            true => Stage::BeforeLeast,
        };
        let takes_rest = |&(_, other): &(usize, &Part)| {
            other.node != part.node && other.count == 1 && other.collapsed.is_none()
        };
        let is_split = parts == 2 && !goal.is_extended && !sum.laws.idempotent;
        let last =
            open_parts(attempt.state, &goal).find(takes_rest).filter(|_| is_split).map(|(at, _)| at as u32);
        Ok(Shares {
            last,
            part: at as u32,
            digits,
            stage,
            is_split: false,
            size: 0,
            least: least_share(attempt, sum, &part),
            most,
        })
    }

    pub(super) fn is_last(&self, state: &State) -> bool {
        let mut size = self.size;
        self.stage == Stage::Counting
            && state.digits[self.digits.range()].iter().all(|digit| {
                let is_stuck = digit.copies == digit.most || size >= self.most;
                size -= digit.copies - digit.least;
                is_stuck
            })
    }

    pub(super) fn advance(&mut self, state: &mut State) -> bool {
        let digits = &mut state.digits[self.digits.range()];
        match self.stage {
            Stage::Impossible => return false,
            Stage::Counting => {}
            Stage::BeforeGreedy(size) => {
                self.stage = Stage::BeforeLeast;
                self.fill(digits, size.max(self.least).min(self.most));
                return self.is_within_bounds() || self.advance(state);
            }
            Stage::BeforeLeast => {
                self.stage = Stage::Counting;
                self.fill(digits, 0);
                if self.size >= self.least {
                    return self.is_within_bounds();
                }
            }
        }
        self.turn(digits).is_some()
    }

    /// Counts on to the next share, and gives how many of the first digits may have changed.
    #[inline(always)]
    fn turn(&mut self, digits: &mut [Digit]) -> Option<usize> {
        let mut changed = 0;
        loop {
            let turned = digits.iter_mut().position(|digit| {
                let turns = digit.copies < digit.most && self.size < self.most;
                let copies = if turns { digit.copies + 1 } else { digit.least };
                (self.size, digit.copies) = (self.size.saturating_add(copies - digit.copies), copies);
                turns
            })?;
            changed = changed.max(turned + 1);
            if self.size >= self.least {
                return Some(changed);
            }
        }
    }

    fn is_within_bounds(&self) -> bool {
        (self.least..=self.most).contains(&self.size)
    }

    /// Makes the share as near to this size as the digits allow.
    fn fill(&mut self, digits: &mut [Digit], size: i64) {
        self.size = digits.iter().fold(0, |total, digit| total.saturating_add(digit.least));
        for digit in digits {
            let more = size.saturating_sub(self.size).clamp(0, digit.most - digit.least);
            (self.size, digit.copies) = (self.size + more, digit.least + more);
        }
    }

    /// Makes the state's `args` so many copies of each summand, given its digit and the copies that are left.
    #[inline(always)]
    fn collect(&self, attempt: &mut Attempt, copies: impl Fn(&Digit, i64) -> i64) {
        let State { args, digits, summands, .. } = &mut *attempt.state;
        let (digits, mut len) = (&digits[self.digits.range()], 0);
        args.resize(digits.len(), Arg::once(TermId::NONE));
        // No branch here depends on a digit, since it would be mispredicted.
        for digit in digits {
            let summand = &summands[digit.summand as usize];
            let copies = copies(digit, summand.left);
            args[len] = summands::arg(&mut attempt.space.store, summand, copies);
            len += usize::from(copies != 0);
        }
        args.truncate(len);
    }

    /// Whether the alternatives differ only in the values of two variables that nothing else depends on.
    pub(super) fn is_independent(&self, attempt: &Attempt, number: usize) -> bool {
        let sum = attempt.pattern.node(attempt.state.goals[number].node);
        let is_free = |part: u32| {
            let part = &attempt.state.parts[part as usize];
            summands::is_only_read(attempt, sum, part)
                && attempt.pattern.node(part.node).top.sort() == SortId::ANY
                && part.count == 1
        };
        let is_small = |summand: &Summand| !summand.is_inverted && Count::of(summand.left).is_some();
        self.stage == Stage::Counting
            && self.last.is_some_and(|last| is_free(last) && is_free(self.part))
            && attempt.state.summands[attempt.state.goals[number].summands.range()].iter().all(is_small)
    }

    /// Comes before the first [`Shares::vary`]. What it adds to the workspace must stay until the last.
    pub(super) fn prepare_to_vary(&mut self, attempt: &mut Attempt) {
        let State { digits, summands, split, .. } = &mut *attempt.state;
        let summands = digits[self.digits.range()].iter().map(|digit| summands[digit.summand as usize]);
        split.begin(&mut attempt.space.store, summands.map(|summand| (summand.term, summand.left)));
        self.is_split = false;
    }

    /// Overwrites the two values of an independent choice with those of the next alternative, if there is one.
    #[inline]
    pub(super) fn vary(&mut self, attempt: &mut Attempt, number: usize) -> bool {
        let State { digits, split, parts, values, goals, .. } = &mut *attempt.state;
        let digits = &mut digits[self.digits.range()];
        let (Some(last), Some(changed)) = (self.last, self.turn(digits)) else {
            self.stage = Stage::Impossible;
            return false;
        };
        let changed = if std::mem::replace(&mut self.is_split, true) { &digits[..changed] } else { digits };
        let (sum, copies) =
            (attempt.pattern.node(goals[number].node), changed.iter().map(|digit| digit.copies));
        let [share, rest] = split.parts(&mut attempt.space.store, (sum.head, sum.unit), copies);
        values[parts[self.part as usize].node.index()] = share;
        values[parts[last as usize].node.index()] = rest;
        true
    }

    #[inline]
    pub(super) fn apply(&self, attempt: &mut Attempt, number: usize) -> Limited<bool> {
        let (goal, part) = (attempt.state.goals[number], attempt.state.parts[self.part as usize]);
        let (sum, state) = (attempt.pattern.node(goal.node), &mut *attempt.state);
        attempt.env.budget.spend(self.digits.len() / 4)?;
        if let Some(last) = self.last {
            // Most matches differ only here, so the summands are left as they are.
            let last = state.parts[last as usize];
            state.close(number);
            self.collect(attempt, |digit, _| digit.copies);
            return Ok(summands::give(attempt, sum, &part)? && {
                self.collect(attempt, |digit, left| left - digit.copies * part.count);
                summands::give(attempt, sum, &last)?
            });
        }
        self.collect(attempt, |digit, _| digit.copies);
        let state = &mut *attempt.state;
        for at in self.digits.range() {
            let Digit { summand, copies, .. } = state.digits[at];
            if copies != 0 {
                summands::remove(state, sum, summand as usize, copies * part.count);
            }
        }
        summands::close_part(state, number, self.part as usize, self.size == 0);
        summands::give(attempt, sum, &part)
    }
}

/// An even share: a rule that splits a sum then takes it apart in few rounds.
fn greedy_size(state: &State, digits: Span, parts: i64) -> i64 {
    state.digits[digits.range()].iter().fold(0i64, |total, digit| total.saturating_add(digit.most)) / parts
}

//! Notices a redex that comes back inside its own reduction, so that rules that go round in a circle end even
//! without a timeout. As in Brent's method, one redex is watched at a time, for ever longer.

use super::RuleKey;
use crate::budget::{Limit, Limited};
use crate::term::{Arg, TermId};

const FIRST_PERIOD: u64 = 1 << 10;
/// A watched redex that reaches its normal form is replaced so often in one period, which leads outwards.
const REPLACEMENTS: u32 = 64;

pub(super) struct Watch {
    rule: Option<RuleKey>,
    /// The values of the rule's variables, or the stored redex.
    redex: Vec<Arg>,
    /// A value that is returned with no more frames than this ends the redex's reduction.
    depth: usize,
    period: u64,
    /// Steps until another redex is watched, and until the period ends.
    countdown: u64,
    rest_of_period: u64,
    replacements: u32,
}

impl Default for Watch {
    fn default() -> Watch {
        let (period, countdown) = (FIRST_PERIOD, FIRST_PERIOD);
        Watch {
            rule: None,
            redex: Vec::new(),
            depth: 0,
            period,
            countdown,
            rest_of_period: 0,
            replacements: 0,
        }
    }
}

impl Watch {
    #[inline]
    pub fn reset(&mut self) {
        *self = Watch { redex: std::mem::take(&mut self.redex), ..Watch::default() };
    }

    pub fn disarm(&mut self) {
        (self.rule, self.depth) = (None, 0);
    }

    #[inline(always)]
    pub fn on_step(&mut self, rule: RuleKey, values: &[Arg], depth: usize) -> Limited<()> {
        if self.rule == Some(rule) && self.redex == values {
            return Err(Limit::Endless);
        }
        self.countdown -= 1;
        if self.countdown == 0 {
            self.arm(rule, values, depth);
        }
        Ok(())
    }

    pub fn on_stored_step(&mut self, rule: RuleKey, redex: TermId, depth: usize) -> Limited<()> {
        self.on_step(rule, &[Arg::once(redex)], depth)
    }

    #[inline(always)]
    pub fn on_return(&mut self, depth: usize) {
        if depth <= self.depth && self.rule.is_some() {
            self.disarm();
            if self.replacements > 0 {
                self.replacements -= 1;
                (self.rest_of_period, self.countdown) = (self.countdown, 1);
            }
        }
    }

    #[cold]
    fn arm(&mut self, rule: RuleKey, values: &[Arg], depth: usize) {
        (self.rule, self.depth) = (Some(rule), depth);
        values.clone_into(&mut self.redex);
        if self.rest_of_period == 0 {
            self.period = self.period.saturating_mul(2);
            (self.rest_of_period, self.replacements) = (self.period, REPLACEMENTS);
        }
        self.countdown = std::mem::take(&mut self.rest_of_period);
    }
}

//! A share of the budget, for attempts that need not end.

use crate::budget::{Budget, Limit, Limited};

/// Charges the budget, and also fails once the steps granted to one attempt are used up.
#[derive(Clone, Copy)]
pub(crate) struct Effort<'a> {
    pub budget: &'a Budget,
    last_step: u64,
}

impl<'a> Effort<'a> {
    /// All of the budget.
    pub fn new(budget: &'a Budget) -> Self {
        Effort { budget, last_step: u64::MAX }
    }

    #[inline]
    pub fn spend(self, steps: usize) -> Limited<()> {
        self.budget.spend(steps)?;
        if self.budget.steps() > self.last_step { Err(Limit::Steps) } else { Ok(()) }
    }

    /// Runs `work` for at most `steps`. `None` if that was too few, or if it met something too large to
    /// write down.
    pub fn attempt<T>(self, steps: u64, work: impl FnOnce(Effort<'a>) -> Limited<T>) -> Limited<Option<T>> {
        let last_step = self.last_step.min(self.budget.steps().saturating_add(steps));
        match work(Effort { last_step, ..self }) {
            // If the steps that ran out were not the attempt's own, this fails as well.
            Err(Limit::Steps | Limit::Size) => self.spend(1).map(|()| None),
            outcome => outcome.map(Some),
        }
    }
}

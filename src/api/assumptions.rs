//! Ground assumptions, and what follows from them.

use super::{Context, Term};
use crate::entail::Entailment;
use crate::error::Error;
use crate::term::{Scoped, TermId};

impl Context {
    /// Assumes an equation between ground terms. Only [`Context::entails`] sees it, and names it by `label`.
    ///
    /// The context keeps its own copy, so the terms may be collected. The statement `assume` adds to the same
    /// assumptions, with its line number as the label.
    pub fn assume(&mut self, left: Term, right: Term, label: u64) -> Result<(), Error> {
        let sides = self.ground_sides("assume", left, right)?;
        self.assumptions.assume(&self.host.store, sides, label, &self.solver.budget())?;
        self.record(|line| {
            _ = line.text("assume ").equations(&[sides.map(|side| Scoped::new(side, 0)).into()])
        });
        Ok(())
    }

    /// Opens a scope of assumptions.
    pub fn push(&mut self) {
        self.assumptions.push();
        self.record_statement("push.");
    }

    /// Closes the newest scope, and forgets what was assumed in it. It is an error if none is open.
    pub fn pop(&mut self) -> Result<(), Error> {
        self.assumptions.pop()?;
        self.record_statement("pop.");
        Ok(())
    }

    /// Whether the theories and the assumptions imply an equation between ground terms.
    ///
    /// A limit is an error of kind [`Limit`](crate::ErrorKind::Limit), and leaves the assumptions as they were.
    ///
    /// ```
    /// use eunify::{Context, Entailment};
    ///
    /// let mut context = Context::new();
    /// context.run("theory ac +.")?;
    /// let (sum, c) = (context.parse("a + b")?, context.parse("c")?);
    /// let (left, right) = (context.parse("f(a + d + b)")?, context.parse("f(d + c)")?);
    /// context.push();
    /// context.assume(sum, c, 7)?;
    /// assert_eq!(context.entails(left, right)?, Entailment::Follows { used: vec![7] });
    /// context.pop()?;
    /// assert_eq!(context.entails(left, right)?, Entailment::DoesNotFollow);
    /// # Ok::<(), eunify::Error>(())
    /// ```
    pub fn entails(&mut self, left: Term, right: Term) -> Result<Entailment, Error> {
        let sides = self.ground_sides("entails", left, right)?;
        self.record(|line| {
            _ = line.text("entails ").equations(&[sides.map(|side| Scoped::new(side, 0)).into()])
        });
        let (solver, budget) = (&self.solver, self.solver.budget());
        Ok(self.assumptions.entails(&solver.env(&budget), &self.host.store, sides)?)
    }

    fn ground_sides(&self, call: &str, left: Term, right: Term) -> Result<[TermId; 2], Error> {
        let sides = [self.host.id(left)?, self.host.id(right)?];
        match sides.iter().zip(["left", "right"]).find(|(side, _)| !self.host.store.is_ground(**side)) {
            Some((_, side)) => Err(Error::invalid(format!(
                "{call} takes ground terms, but the {side} side holds a variable"
            ))),
            None => Ok(sides),
        }
    }
}

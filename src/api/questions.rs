//! Normal forms, and the questions that need no solution to be built.

use super::{Context, Equation, Solutions, Term};
use crate::error::Error;
use crate::reply::Status;
use crate::term::signature::NameKey;
use crate::term::{Holds, Scoped};

impl Context {
    /// The canonical form of a term: terms that are equal modulo the theories get the same handle.
    pub fn normalize(&mut self, term: Term) -> Result<Term, Error> {
        let id = self.host.id(term)?;
        if !self.host.store.holds(id).any(Holds::THEORY) {
            return Ok(term);
        }
        self.record(|line| _ = line.text("normalize ").term(Scoped::new(id, 0)));
        let (normalizer, budget) = (&mut self.normalizer, &self.solver.budget());
        let result =
            normalizer.normalize(&self.solver.env(budget), &self.host.store, id, &NameKey::numbered)?;
        Ok(self.host.export(normalizer.store(), result, budget, |variable| normalizer.original(variable))?)
    }

    /// Whether two terms are equal modulo the theories.
    pub fn equal(&mut self, left: Term, right: Term) -> Result<bool, Error> {
        let (left, right) = (self.host.id(left)?, self.host.id(right)?);
        self.record(|line| {
            _ = line.text("equal ").equations(&[(Scoped::new(left, 0), Scoped::new(right, 0))])
        });
        let (solver, budget) = (&self.solver, self.solver.budget());
        Ok(self.normalizer.equal(&solver.env(&budget), &self.host.store, left, right)?)
    }

    /// Whether the equations have a unifier. `None` says that there is none within the degree bound, which
    /// only happens in a monoid with homomorphisms.
    #[inline]
    pub fn unifiable(&mut self, equations: &[Equation]) -> Result<Option<bool>, Error> {
        self.has_solution(equations, false)
    }

    /// Whether the left sides match the right sides. `None` is as for [`Context::unifiable`].
    #[inline]
    pub fn matches(&mut self, equations: &[Equation]) -> Result<Option<bool>, Error> {
        self.has_solution(equations, true)
    }

    #[inline(always)]
    fn has_solution(&mut self, equations: &[Equation], is_match: bool) -> Result<Option<bool>, Error> {
        // Opening a stream takes longer than one small equation of free symbols.
        if let [equation] = equations
            && self.recorder.is_none()
            && self.solver.signature.sorts().is_empty()
        {
            let (sides, store) = (equation.sides(&self.host, is_match)?, &self.host.store);
            if !(store.holds(sides.0.term()) | store.holds(sides.1.term())).any(Holds::THEORY)
                && let Some(verdict) = self.front.decide(store, sides)
            {
                return Ok(Some(verdict));
            }
        }
        self.search_for_solution(equations, is_match)
    }

    #[inline(never)]
    fn search_for_solution(&mut self, equations: &[Equation], is_match: bool) -> Result<Option<bool>, Error> {
        self.open(equations, is_match)?.exists()
    }

    /// Whether one substitution is an instance of another. Each is given by its values for the same variables,
    /// in the same order. `None` is as for [`Context::unifiable`].
    pub fn is_instance(&mut self, special: &[Term], general: &[Term]) -> Result<Option<bool>, Error> {
        if special.len() != general.len() {
            return Err(Error::invalid(format!(
                "one substitution has {} values and the other {}",
                special.len(),
                general.len()
            )));
        }
        let pairs = general.iter().zip(special).map(|(&general, &special)| Equation::apart(general, special));
        self.matches(&pairs.collect::<smallvec::SmallVec<[_; 8]>>())
    }
}

impl Solutions<'_> {
    #[inline]
    fn exists(mut self) -> Result<Option<bool>, Error> {
        self.want_any();
        match (self.advance(), self.status()) {
            (true, _) => Ok(Some(true)),
            (false, Status::Complete) => Ok(Some(false)),
            (false, Status::Incomplete) => Ok(None),
            (false, Status::Limit(limit)) => Err(limit.into()),
        }
    }
}

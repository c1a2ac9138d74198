//! Normal forms, and the questions that need no solution to be built.

use super::{Context, Equation, Solutions, Term};
use crate::error::Error;
use crate::reply::Status;
use crate::term::signature::NameKey;
use crate::term::{Head, Holds, Scoped};

impl Context {
    /// The canonical form of a term: terms that are equal modulo the theories get the same handle.
    pub fn normalize(&mut self, term: Term) -> Result<Term, Error> {
        let id = self.host.id(term)?;
        if !self.host.store.holds(id).any(Holds::THEORY) {
            return Ok(term);
        }
        self.record_query("normalize", &[Scoped::new(id, 0)]);
        let (host, solver, normalizer) =
            (&mut self.host, &self.session.solver, &mut self.session.terms.normalizer);
        let budget = solver.budget();
        let result =
            Scoped::new(normalizer.normalize(&solver.env(&budget), &host.store, id, &NameKey::numbered)?, 0);
        host.copier.clear();
        let copy = host.copier.copy(
            (Some(normalizer.store()), &mut host.store),
            result,
            &budget,
            |_, term| term,
            |store, variable| {
                let head = Head::variable(normalizer.store().sort(variable.term()));
                Ok(store.numbered(head, normalizer.original(variable.term())))
            },
        )?;
        Ok(host.handle(copy))
    }

    /// Whether two terms are equal modulo the theories.
    pub fn equal(&mut self, left: Term, right: Term) -> Result<bool, Error> {
        let (left, right) = (self.host.id(left)?, self.host.id(right)?);
        self.record_query("equal", &[Scoped::new(left, 0), Scoped::new(right, 0)]);
        let (solver, budget) = (&self.session.solver, self.session.solver.budget());
        Ok(self.session.terms.normalizer.equal(&solver.env(&budget), &self.host.store, left, right)?)
    }

    /// Whether the equations have a unifier. `None` says that there is none within the degree bound, which
    /// only happens in a monoid with homomorphisms.
    #[inline]
    pub fn unifiable(&mut self, equations: &[Equation]) -> Result<Option<bool>, Error> {
        self.unify(equations)?.exists()
    }

    /// Whether the left sides match the right sides. `None` is as for [`Context::unifiable`].
    #[inline]
    pub fn matches(&mut self, equations: &[Equation]) -> Result<Option<bool>, Error> {
        self.matchers(equations)?.exists()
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

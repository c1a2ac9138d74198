//! An ideal with the bases that its queries share.

use super::Poly;
use super::basis::Basis;
use super::completion::{Completion, Mode, complete};
use super::convert::{convert, dehomogenized, eliminating, extended, relettered};
use super::gjunter::{are_forms, gjunter};
use super::linear::Kernel;
use super::meter::Meter;
use super::shorten::{Shortened, shorten};
use super::tracked::Tracked;
use crate::algebra::commutative::{Monomial, Order, PolynomialRing};
use crate::budget::{Budget, Limit, Limited};

/// The steps that completion in the declared order gets before the way through degrevlex is taken.
const DIRECT_STEPS: u64 = 500_000;

/// An ideal of polynomials over a field. A limit loses only the work that it interrupts.
pub(crate) struct Ideal<K: Kernel> {
    pub(super) kernel: K,
    pub ring: PolynomialRing<K::Field>,
    pub(super) generators: Vec<Poly<K>>,
    /// The reduced basis in degrevlex.
    graded: Option<Basis<K>>,
    /// The reduced basis in the declared order, if that is another.
    declared: Option<Basis<K>>,
    has_tried_directly: bool,
    is_given_by_forms: bool,
    /// For forms: a basis in degrevlex up to the highest degree asked about.
    truncated: Option<Completion<K>>,
    tracked: Option<Tracked<K>>,
    gjunter: Option<Vec<Poly<K>>>,
}

impl<K: Kernel> Ideal<K> {
    /// The terms of the generators may come in any order.
    pub fn new(kernel: K, ring: PolynomialRing<K::Field>, generators: Vec<Poly<K>>) -> Self {
        let (graded, declared, truncated, tracked, gjunter) = Default::default();
        let (has_tried_directly, is_given_by_forms) =
            (ring.order == Order::DegRevLex, are_forms::<K>(&generators));
        Ideal {
            kernel,
            ring,
            generators,
            graded,
            declared,
            has_tried_directly,
            is_given_by_forms,
            truncated,
            tracked,
            gjunter,
        }
    }

    /// Another ideal of the same ring.
    pub(super) fn sibling(&self, generators: Vec<Poly<K>>) -> Self {
        Ideal::new(self.kernel.clone(), self.ring.clone(), generators)
    }

    pub(super) fn empty(&self, order: &Order) -> Basis<K> {
        Basis::empty(&self.kernel, order, self.ring.letters)
    }

    pub(super) fn graded(&mut self, meter: Meter) -> Limited<&mut Basis<K>> {
        let basis = match self.graded.take() {
            Some(basis) => basis,
            None => complete(self.empty(&Order::DegRevLex), &self.generators, meter)?,
        };
        self.truncated = None;
        Ok(self.graded.insert(basis))
    }

    /// Generators often are close to a basis in the declared order, and then far from one in degrevlex.
    fn try_directly(&mut self, meter: Meter) -> Limited<()> {
        if !self.has_tried_directly {
            let direct = |meter| complete(self.empty(&self.ring.order), &self.generators, meter);
            self.declared = meter.attempt(DIRECT_STEPS, direct)?;
            self.has_tried_directly = true;
        }
        Ok(())
    }

    fn declared(&mut self, meter: Meter) -> Limited<&mut Basis<K>> {
        if self.ring.order == Order::DegRevLex {
            return self.graded(meter);
        }
        self.try_directly(meter)?;
        let basis = match self.declared.take() {
            Some(basis) => basis,
            None => {
                let order = self.ring.order.clone();
                match self.graded(meter).and_then(|graded| convert(graded, &order, meter)) {
                    Err(Limit::Memory | Limit::Size) => {
                        complete(self.empty(&order), &self.generators, meter)?
                    }
                    outcome => outcome?,
                }
            }
        };
        Ok(self.declared.insert(basis))
    }

    /// The reduced Gröbner basis, by rising head.
    pub fn basis(&mut self, budget: &Budget) -> Limited<Vec<Poly<K>>> {
        let _span = tracing::debug_span!("field_basis").entered();
        self.declared(Meter::new(budget))?.polynomials(Meter::new(budget))
    }

    pub fn reduce(&mut self, polynomial: &Poly<K>, budget: &Budget) -> Limited<Poly<K>> {
        let _span = tracing::debug_span!("field_reduce").entered();
        self.declared(Meter::new(budget))?.remainder(polynomial, Meter::new(budget))
    }

    pub fn contains(&mut self, polynomial: &Poly<K>, budget: &Budget) -> Limited<bool> {
        let _span = tracing::debug_span!("field_member").entered();
        self.has_member(polynomial, Meter::new(budget))
    }

    pub(super) fn has_member(&mut self, polynomial: &Poly<K>, meter: Meter) -> Limited<bool> {
        if self.graded.is_none() {
            self.try_directly(meter)?;
        }
        let basis = match (&self.graded, &self.declared) {
            (None, Some(_)) => self.declared(meter)?,
            // Gjunter's criterion: a form is a member if rule GJ3 leaves nothing of it. Higher degrees play no part.
            (None, None) if self.is_given_by_forms => &mut self.truncated(polynomial.degree(), meter)?.basis,
            _ => self.graded(meter)?,
        };
        Ok(basis.remainder(polynomial, meter)?.is_zero())
    }

    fn truncated(&mut self, degree: u64, meter: Meter) -> Limited<&mut Completion<K>> {
        let mut completion = match self.truncated.take() {
            Some(completion) => completion,
            None => Completion::of(self.empty(&Order::DegRevLex), &self.generators, Mode::Exact, meter)?,
        };
        completion.advance(degree, meter)?;
        if completion.next_degree().is_none() {
            self.graded = Some(completion.basis.reduced(meter)?);
        }
        Ok(self.truncated.insert(completion))
    }

    fn with_tracked<T>(
        &mut self,
        meter: Meter,
        work: impl FnOnce(&mut Tracked<K>, &Self) -> Limited<T>,
    ) -> Limited<T> {
        let mut tracked = match self.tracked.take() {
            Some(tracked) => tracked,
            None => Tracked::new(&self.kernel, self.ring.letters, &self.generators, meter)?,
        };
        let result = work(&mut tracked, self)?;
        self.tracked = Some(tracked);
        Ok(result)
    }

    /// One polynomial for each generator that shows membership, or `None` for a polynomial outside.
    pub fn cofactors(&mut self, polynomial: &Poly<K>, budget: &Budget) -> Limited<Option<Vec<Poly<K>>>> {
        let _span = tracing::debug_span!("field_cofactors").entered();
        let meter = Meter::new(budget);
        if !self.has_member(polynomial, meter)? {
            return Ok(None);
        }
        self.with_tracked(meter, |tracked, ideal| {
            tracked.express(&ideal.ring, ideal.generators.len(), polynomial, meter)
        })
    }

    pub fn syzygies(&mut self, budget: &Budget) -> Limited<Vec<Vec<Poly<K>>>> {
        let _span = tracing::debug_span!("field_syzygies").entered();
        let meter = Meter::new(budget);
        self.with_tracked(meter, |tracked, ideal| tracked.syzygies(&ideal.ring, &ideal.generators, meter))
    }

    /// The reduced basis of `I : f^infinity`, which is what `I` and `1 - t*f` give without the new letter `t`.
    pub fn saturate(&self, polynomial: &Poly<K>, budget: &Budget) -> Limited<Vec<Poly<K>>> {
        let _span = tracing::debug_span!("field_saturate").entered();
        let (meter, letters) = (Meter::new(budget), self.ring.letters);
        let ring =
            PolynomialRing { letters: letters + 1, order: eliminating(letters, meter)?, ..self.ring.clone() };
        let times = |f: &Poly<K>, exponent| relettered::<K>(f, |monomial| extended(monomial, exponent));
        let one = self.empty(&Order::Lex).term(Monomial::one(letters + 1));
        let inverse = ring.sub(&one, &times(polynomial, 1));
        let generators =
            self.generators.iter().map(|generator| times(generator, 0)).chain([inverse]).collect();
        let mut basis = Ideal::new(self.kernel.clone(), ring, generators).basis(budget)?;
        basis.retain(|element| element.terms[0].0.exponents()[letters] == 0);
        let mut saturation = self.sibling(dehomogenized::<K>(&basis));
        saturation.graded = Some(self.empty(&Order::DegRevLex).adopt(&saturation.generators, meter)?);
        saturation.basis(budget)
    }

    /// Forms that generate the ideal, or `None` if it is not homogeneous.
    pub(super) fn forms(&mut self, meter: Meter) -> Limited<Option<Vec<Poly<K>>>> {
        if self.is_given_by_forms {
            return Ok(Some(self.generators.clone()));
        }
        Ok(Some(self.graded(meter)?.polynomials(meter)?).filter(|basis| are_forms::<K>(basis)))
    }

    /// The Gjunter basis, or `None` if the ideal is not homogeneous.
    pub fn gjunter(&mut self, budget: &Budget) -> Limited<Option<&[Poly<K>]>> {
        let _span = tracing::debug_span!("gjunter").entered();
        let meter = Meter::new(budget);
        if self.gjunter.is_none()
            && let Some(forms) = self.forms(meter)?
        {
            self.gjunter = Some(gjunter(&self.kernel, self.ring.letters, &forms, meter)?);
        }
        Ok(self.gjunter.as_deref())
    }

    pub fn shorten(&mut self, budget: &Budget) -> Limited<Shortened<K>> {
        let _span = tracing::debug_span!("shorten").entered();
        shorten(self, Meter::new(budget))
    }
}

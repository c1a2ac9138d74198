//! Queries on an ideal of Q[...] or GF(p)[...].

use super::backend::{Backend, Call, Outcome, decided};
use super::commutative;
use super::syntax::{Declaration, Domain, Expression};
use crate::algebra::commutative::{Polynomial, PolynomialRing};
use crate::algebra::field::{Field, PrimeField, Rationals};
use crate::budget::{Budget, Limited};
use crate::engine::field_ideal::{Ideal, Kernel, WordField};
use crate::error::Error;
use crate::reply::{Answer, Status, Value};

pub(super) fn declare(declaration: &Declaration, budget: &Budget) -> Result<Box<dyn Backend>, Error> {
    let Domain::Modular(modulus) = &declaration.domain else {
        return declare_over(Rationals, declaration, budget);
    };
    let field =
        PrimeField::new(modulus, budget).map_err(|error| error.at(declaration.domain_span.clone()))?;
    match WordField::new(&field) {
        Some(words) => declare_over(words, declaration, budget),
        None => declare_over(field, declaration, budget),
    }
}

fn declare_over<K: Kernel>(
    kernel: K,
    declaration: &Declaration,
    budget: &Budget,
) -> Result<Box<dyn Backend>, Error> {
    let (letters, order) = (declaration.letters.len(), declaration.order.clone());
    let ring = PolynomialRing { coefficients: kernel.field(), letters, order };
    let mut held = 0;
    let generators = declaration.generators.iter().map(|generator| {
        let polynomial = read(&ring, &generator.polynomial, budget)?;
        held += polynomial.terms.len() * (96 + 4 * letters);
        budget.hold(held)?;
        Ok(polynomial)
    });
    let generators = generators.collect::<Result<_, Error>>()?;
    Ok(Box::new(Ideal::new(kernel, ring, generators)))
}

fn read<F: Field>(
    ring: &PolynomialRing<F>,
    expression: &Expression,
    budget: &Budget,
) -> Result<Polynomial<F>, Error> {
    commutative::read(ring, &|number| ring.coefficients.reciprocal(number), expression, budget)
}

/// The texts of some polynomials, whose bytes are added to `held`.
fn print<F: Field>(polynomials: &[Polynomial<F>], held: &mut usize, call: Call) -> Limited<Value> {
    let texts = polynomials.iter().map(|polynomial| {
        let text = commutative::print(polynomial, |coefficient| coefficient, call)?;
        *held += size_of::<Value>() + text.len();
        call.budget.tick().and(call.budget.hold(*held)).map(|()| Value::Text(text))
    });
    texts.collect::<Limited<_>>().map(Value::List)
}

fn listed<F: Field>(basis: &[Polynomial<F>], call: Call) -> Outcome {
    Ok(Answer::complete().with("basis", print(basis, &mut 0, call)?))
}

impl<K: Kernel> Backend for Ideal<K> {
    fn basis(&mut self, call: Call) -> Outcome {
        listed(&Ideal::basis(self, call.budget)?, call)
    }

    fn reduce(&mut self, polynomial: &Expression, call: Call) -> Outcome {
        let polynomial = read(&self.ring, polynomial, call.budget)?;
        let remainder = Ideal::reduce(self, &polynomial, call.budget)?;
        let text = commutative::print(&remainder, |coefficient| coefficient, call)?;
        Ok(Answer::complete().with("result", Value::Text(text)))
    }

    fn member(&mut self, polynomial: &Expression, call: Call) -> Outcome {
        let polynomial = read(&self.ring, polynomial, call.budget)?;
        if !call.certificates {
            return Ok(decided(self.contains(&polynomial, call.budget)?));
        }
        Ok(match self.cofactors(&polynomial, call.budget)? {
            Some(cofactors) => decided(true).with("cofactors", print(&cofactors, &mut 0, call)?),
            None => decided(false),
        })
    }

    fn syzygies(&mut self, call: Call) -> Outcome {
        let (vectors, held) = (Ideal::syzygies(self, call.budget)?, &mut 0);
        let vectors = vectors.iter().map(|vector| print(vector, held, call)).collect::<Limited<_>>()?;
        Ok(Answer::complete().with("vectors", Value::List(vectors)))
    }

    fn gjunter(&mut self, call: Call) -> Outcome {
        let refusal =
            || Error::invalid("`gjunter` needs a homogeneous ideal, and this one is not homogeneous");
        listed(Ideal::gjunter(self, call.budget)?.ok_or_else(refusal)?, call)
    }

    fn saturate(&mut self, polynomial: &Expression, call: Call) -> Outcome {
        let polynomial = read(&self.ring, polynomial, call.budget)?;
        listed(&Ideal::saturate(self, &polynomial, call.budget)?, call)
    }

    fn shorten(&mut self, call: Call) -> Outcome {
        let found = Ideal::shorten(self, call.budget)?;
        Ok(Answer::new(if found.is_minimal { Status::Complete } else { Status::Incomplete })
            .with("basis", print(&found.generators, &mut 0, call)?)
            .with("minimal", Value::Bool(found.is_minimal)))
    }
}

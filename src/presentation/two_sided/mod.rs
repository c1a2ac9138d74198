//! Queries on a two-sided ideal of Q<...> or GF(p)<...>.

mod conditions;
mod read;

use super::backend::{Backend, Call, Outcome, decided};
use super::evaluate::evaluate;
use super::syntax::{Declaration, Domain, Expression};
use crate::algebra::field::{Field, PrimeField, Rationals};
use crate::algebra::word::{FreeAlgebra, WordPolynomial};
use crate::budget::{Budget, Limited};
use crate::engine::presburger::Effort;
use crate::engine::shirshov::{Basis, Entry, Generators, Solver, same};
use crate::error::Error;
use crate::reply::{Answer, Status, Value};

/// The steps for printing the shortest members found, once the budget is spent.
const PARTIAL_BASIS_STEPS: u64 = 50_000;

pub(super) fn declare(declaration: &Declaration, budget: &Budget) -> Result<Box<dyn Backend>, Error> {
    let Domain::Modular(modulus) = &declaration.domain else {
        return declare_over(Rationals, declaration, budget);
    };
    let field =
        PrimeField::new(modulus, budget).map_err(|error| error.at(declaration.domain_span.clone()))?;
    declare_over(field, declaration, budget)
}

fn declare_over<F: Field + 'static>(
    field: F,
    declaration: &Declaration,
    budget: &Budget,
) -> Result<Box<dyn Backend>, Error> {
    let generators = read::generators(FreeAlgebra { coefficients: field }, declaration, budget)?;
    Ok(Box::new(TwoSidedIdeal { generators, solvers: [None, None] }))
}

struct TwoSidedIdeal<F: Field> {
    generators: Generators<F>,
    /// What earlier queries found, without proofs and with them.
    solvers: [Option<Solver<F>>; 2],
}

impl<F: Field> TwoSidedIdeal<F> {
    /// A solver that a limit stopped in the middle of its search is not kept.
    fn solve<T>(
        &mut self,
        keep_proofs: bool,
        call: Call,
        work: impl FnOnce(&mut Solver<F>, Effort) -> Limited<T>,
    ) -> Limited<T> {
        let effort = Effort::new(call.budget);
        let mut solver = match self.solvers[usize::from(keep_proofs)].take() {
            Some(solver) => solver,
            None => Solver::new(&self.generators, keep_proofs, effort)?,
        };
        let outcome = work(&mut solver, effort)?;
        self.solvers[usize::from(keep_proofs)] = Some(solver);
        Ok(outcome)
    }

    fn normal_form(&mut self, polynomial: WordPolynomial<F>, call: Call) -> Limited<WordPolynomial<F>> {
        self.solve(false, call, |solver, effort| solver.normal_form(polynomial, effort))
    }
}

fn print<F: Field>(polynomial: &WordPolynomial<F>, call: Call) -> Limited<String> {
    call.letters.polynomial(
        polynomial.terms.iter().map(|(word, coefficient)| (coefficient, word.runs())),
        call.budget,
    )
}

fn print_entry<F: Field>(entry: &Entry<F>, call: Call) -> Limited<String> {
    let terms = entry.terms.iter().map(|(word, coefficient)| {
        (
            coefficient,
            word.syllables()
                .iter()
                .map(|(letter, power)| (*letter as usize, conditions::exponent_text(power))),
        )
    });
    Ok(call.letters.polynomial(terms, call.budget)? + &conditions::condition_text(&entry.condition))
}

impl<F: Field> Backend for TwoSidedIdeal<F> {
    fn basis(&mut self, call: Call) -> Outcome {
        let mut found = Vec::new();
        let basis: Limited<Vec<_>> = self.solve(false, call, |solver, effort| match solver.basis(effort) {
            Ok(Basis::Fixed(members)) => members.into_iter().map(|member| print(member, call)).collect(),
            Ok(Basis::Parametrised(entries)) => {
                entries.iter().map(|entry| print_entry(entry, call)).collect()
            }
            Err(limit) => {
                let budget = &Budget::new(None, Some(PARTIAL_BASIS_STEPS), usize::MAX, 1, None);
                found.extend(
                    solver
                        .members()
                        .into_iter()
                        .map_while(|member| print(member, Call { budget, ..call }).ok()),
                );
                Err(limit)
            }
        });
        let status = basis.as_ref().map_or_else(|&limit| Status::Limit(limit), |_| Status::Complete);
        Ok(Answer::new(status).with("basis", Value::texts(basis.unwrap_or(found))))
    }

    fn reduce(&mut self, polynomial: &Expression, call: Call) -> Outcome {
        let polynomial = evaluate(&self.generators.algebra, polynomial, &[], call.budget)?;
        let result = print(&self.normal_form(polynomial, call)?, call)?;
        Ok(Answer::complete().with("result", Value::Text(result)))
    }

    fn member(&mut self, polynomial: &Expression, call: Call) -> Outcome {
        let polynomial = evaluate(&self.generators.algebra, polynomial, &[], call.budget)?;
        let is_member = self.normal_form(polynomial.clone(), call)?.is_zero();
        if !is_member || !call.certificates {
            return Ok(decided(is_member));
        }
        let combination = self.solve(true, call, |solver, effort| {
            let print_all = |summand: &[WordPolynomial<F>; 3]| {
                summand.iter().map(|part| print(part, call)).collect::<Limited<Vec<_>>>().map(Value::texts)
            };
            solver.combination(polynomial, effort)?.iter().map(print_all).collect()
        });
        Ok(match combination {
            Ok(summands) => decided(true).with("combination", Value::List(summands)),
            Err(limit) => Answer { status: Status::Limit(limit), ..decided(true) },
        })
    }

    /// Also false when this ideal is found not to lie in the other, which settles `same` just as well.
    fn includes(&mut self, other: &Declaration, call: Call) -> Outcome {
        let other = read::generators(self.generators.algebra.clone(), other, call.budget)?;
        Ok(decided(self.solve(false, call, |solver, effort| same(solver, &other, effort))?))
    }

    fn check(&mut self, call: Call) -> Outcome {
        Ok(match self.solve(false, call, Solver::check)? {
            Some(witness) => decided(false).with("witness", Value::Text(print_entry(&witness, call)?)),
            None => decided(true),
        })
    }
}

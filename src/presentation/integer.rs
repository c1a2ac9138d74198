//! Queries on an ideal of Z[...], in a form that serves the right ideals of Z<...> as well.

use std::marker::PhantomData;
use std::sync::Arc;

use super::backend::{Backend, Call, Outcome, decided};
use super::evaluate::{Algebra, Extent, evaluate};
use super::syntax::{Declaration, Expression};
use crate::algebra::commutative::Monomial;
use crate::algebra::int::Int;
use crate::algebra::vector::{Entry, Vector, tidy};
use crate::budget::{Budget, Limited};
use crate::engine::groebner::word::{Commuting, Word, add_product, at, scaled, unit};
use crate::engine::groebner::{Scalars, System};
use crate::engine::span::Span;
use crate::error::Error;
use crate::reply::{Answer, Value};

pub(super) fn declare(declaration: &Declaration, budget: &Budget) -> Result<Box<dyn Backend>, Error> {
    let alphabet = Commuting { letters: declaration.letters.len(), order: declaration.order.clone() };
    Ideal::<Monomial>::declare(declaration, alphabet, budget)
}

pub(super) struct Ideal<W: Word> {
    alphabet: W::Alphabet,
    generators: Vec<Vector>,
    /// The basis in the declared order, once a query has needed it.
    quotient: Option<Scalars<W>>,
    /// The generators as one linear equation, for cofactors and syzygies.
    equation: System<W>,
}

impl<W: Word + 'static> Ideal<W> {
    pub fn declare(
        declaration: &Declaration,
        alphabet: W::Alphabet,
        budget: &Budget,
    ) -> Result<Box<dyn Backend>, Error> {
        let generators =
            declaration.generators.iter().map(|generator| read::<W>(&generator.polynomial, budget));
        let generators = generators.collect::<Result<Vec<_>, _>>()?;
        // Cofactors and syzygies do not depend on the order, and are smallest in a graded one.
        let graded = W::graded(&alphabet).unwrap_or_else(|| alphabet.clone());
        let equation = System::over(Arc::new(Scalars::<W>::residues(graded, Int::ZERO)), generators.clone());
        Ok(Box::new(Ideal { alphabet, generators, quotient: None, equation }))
    }

    fn quotient(&mut self, budget: &Budget) -> Limited<&Scalars<W>> {
        Ok(match &mut self.quotient {
            Some(quotient) => quotient,
            empty => empty.insert(Scalars::modulo(self.alphabet.clone(), &self.generators, budget)?),
        })
    }

    /// The text of a polynomial, whose bytes are added to `held`.
    fn print(&self, polynomial: &[Entry], held: &mut usize, call: Call) -> Limited<Value> {
        let mut terms = Vec::with_capacity(polynomial.len());
        for entry in polynomial {
            let word = W::from_runs(&entry.word, &self.alphabet);
            call.budget.spend(4 + word.size())?;
            call.budget.hold(8 * word.size() * polynomial.len())?;
            terms.push((word, entry));
        }
        terms.sort_by(|a, b| b.0.compare(&a.0, &self.alphabet));
        let terms = terms.iter().map(|(_, entry)| {
            (&entry.coefficient, entry.word.iter().map(|&(letter, power)| (letter as usize, power)))
        });
        let text = call.letters.polynomial(terms, call.budget)?;
        *held += size_of::<Value>() + text.len();
        call.budget.spend(1).and(call.budget.hold(*held)).map(|()| Value::Text(text))
    }

    /// One polynomial for each generator.
    fn print_vector(&self, vector: &Vector, held: &mut usize, call: Call) -> Limited<Value> {
        let texts = (0..self.generators.len() as u32).map(|index| self.print(at(vector, index), held, call));
        texts.collect::<Limited<_>>().map(Value::List)
    }
}

impl<W: Word + 'static> Backend for Ideal<W> {
    fn basis(&mut self, call: Call) -> Outcome {
        self.quotient(call.budget)?;
        let (elements, held) = (self.quotient.iter().flat_map(Scalars::relations), &mut 0);
        let texts = elements.map(|element| self.print(element, held, call)).collect::<Limited<_>>()?;
        Ok(Answer::complete().with("basis", Value::List(texts)))
    }

    fn reduce(&mut self, polynomial: &Expression, call: Call) -> Outcome {
        let mut polynomial = read::<W>(polynomial, call.budget)?;
        self.quotient(call.budget)?.reduce(&mut polynomial, call.budget)?;
        Ok(Answer::complete().with("result", self.print(&polynomial, &mut 0, call)?))
    }

    fn member(&mut self, polynomial: &Expression, call: Call) -> Outcome {
        let mut polynomial = read::<W>(polynomial, call.budget)?;
        if !call.certificates {
            self.quotient(call.budget)?.simplify(&mut polynomial, call.budget)?;
            return Ok(decided(polynomial.is_empty()));
        }
        Ok(match self.equation.express(&polynomial, call.budget)? {
            Some(cofactors) => decided(true).with("cofactors", self.print_vector(&cofactors, &mut 0, call)?),
            None => decided(false),
        })
    }

    fn syzygies(&mut self, call: Call) -> Outcome {
        let (kernel, held) = (self.equation.kernel(call.budget)?, &mut 0);
        let vectors =
            kernel.iter().map(|vector| self.print_vector(vector, held, call)).collect::<Limited<_>>()?;
        Ok(Answer::complete().with("vectors", Value::List(vectors)))
    }
}

fn read<W: Word>(expression: &Expression, budget: &Budget) -> Result<Vector, Error> {
    evaluate(&Polynomials::<W>(PhantomData), expression, &[], budget)
}

/// Polynomials as vectors with every index 0.
struct Polynomials<W>(PhantomData<W>);

impl<W: Word> Algebra for Polynomials<W> {
    type Value = Vector;

    fn number(&self, number: &Int) -> Vector {
        if number.is_zero() { Vector::new() } else { scaled(&[unit(0)], number) }
    }

    fn letter(&self, letter: u32) -> Vector {
        vec![Entry { word: [(letter, 1)][..].into(), ..unit(0) }]
    }

    fn add(&self, mut left: Vector, right: Vector, _: &Budget) -> Limited<Vector> {
        left.extend(right);
        tidy(&mut left);
        Ok(left)
    }

    fn negate(&self, value: Vector) -> Vector {
        scaled(&value, &Int::MINUS_ONE)
    }

    fn multiply(&self, left: &Vector, right: &Vector, budget: &Budget) -> Limited<Vector> {
        let mut product = Vector::new();
        add_product::<W>(&mut product, left, right, budget)?;
        tidy(&mut product);
        Ok(product)
    }

    fn extent(&self, value: &Vector) -> Extent {
        let longest = |words: fn(&Entry) -> usize| value.iter().map(words).max().unwrap_or(0);
        Extent {
            terms: value.len(),
            coefficient_words: longest(|entry| entry.coefficient.words()),
            monomial_words: 4 + longest(|entry| entry.word.len()),
        }
    }
}

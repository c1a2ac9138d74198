//! Evaluates polynomials and generators, with parameters or without.

use super::conditions::{linear, solutions};
use crate::algebra::field::Field;
use crate::algebra::int::Int;
use crate::algebra::word::{FreeAlgebra, Word, WordPolynomial, add_alike};
use crate::budget::{Budget, Limit, Limited};
use crate::engine::presburger::{Constraint, Effort, Linear, Points, Set, Variable};
use crate::engine::shirshov::{Draft, Generators, Pattern};
use crate::error::{Error, ErrorKind};
use crate::presentation::evaluate::{Algebra, Extent, evaluate};
use crate::presentation::syntax::{Declaration, Generator, LinearForm, Operation};

/// Work on one parametrised word cannot be interrupted, so its syllables are bounded.
const MAX_SYLLABLES: usize = 1 << 14;

pub(super) fn generators<F: Field>(
    algebra: FreeAlgebra<F>,
    declaration: &Declaration,
    budget: &Budget,
) -> Result<Generators<F>, Error> {
    let generators = Generators { algebra, fixed: Vec::new(), families: Vec::new() };
    let mut reader = Reader { generators, bytes: 0, effort: Effort::new(budget) };
    for generator in &declaration.generators {
        reader.read(generator).map_err(|error| error.at(generator.polynomial.span.clone()))?;
    }
    Ok(reader.generators)
}

struct Reader<'a, F: Field> {
    generators: Generators<F>,
    bytes: usize,
    effort: Effort<'a>,
}

impl<F: Field> Reader<'_, F> {
    fn read(&mut self, generator: &Generator) -> Result<(), Error> {
        let effort = self.effort;
        let allowed = solutions(generator, effort)?;
        refuse_negative_exponents(generator, &allowed, effort)?;
        if generator.parameters == 0 {
            return if allowed.is_empty() { Ok(()) } else { self.add_instance(generator, &[]) };
        }
        let field = self.generators.algebra.coefficients.clone();
        let terms = match evaluate(&Patterns(&field), &generator.polynomial, &[], effort.budget) {
            Err(error)
                if error.kind() == ErrorKind::Invalid
                    && allowed
                        .cells()
                        .iter()
                        .try_fold(true, |all, cell| Ok::<_, Error>(all && cell.is_finite(effort)?))? =>
            {
                return self.add_instances(generator, &allowed);
            }
            terms => terms?,
        };
        for cell in allowed.disjoint(effort)? {
            for family in (Draft { terms: terms.clone(), cell, mark: None }).cases(&field, effort)? {
                self.hold(family.bytes())?;
                self.generators.families.push(family);
            }
        }
        Ok(())
    }

    fn add_instances(&mut self, generator: &Generator, allowed: &Set) -> Result<(), Error> {
        let order: Vec<_> = (0..generator.parameters as Variable).collect();
        for cell in allowed.disjoint(self.effort)? {
            let mut points = Points::new(cell, &order, self.effort)?;
            while let Some(point) = points.current() {
                self.add_instance(generator, point)?;
                points.advance(self.effort)?;
            }
        }
        Ok(())
    }

    fn add_instance(&mut self, generator: &Generator, parameters: &[Int]) -> Result<(), Error> {
        let instance =
            evaluate(&self.generators.algebra, &generator.polynomial, parameters, self.effort.budget)?;
        self.hold(size_of_val(&instance) + self.generators.algebra.bytes(&instance))?;
        self.generators.fixed.extend((!instance.is_zero()).then_some(instance));
        Ok(())
    }

    /// A query makes two more copies of what is read.
    fn hold(&mut self, bytes: usize) -> Limited<()> {
        self.bytes += 3 * bytes;
        self.effort.budget.hold(self.bytes)
    }
}

fn refuse_negative_exponents(generator: &Generator, allowed: &Set, effort: Effort) -> Result<(), Error> {
    for (operation, span) in &generator.polynomial.operations {
        let Operation::Power(exponent) = operation else { continue };
        for cell in allowed.cells().iter().filter(|_| !exponent.terms.is_empty()) {
            let Some(negative) = cell.with([Constraint::positive(-&linear(exponent))], effort)? else {
                continue;
            };
            if let Some(point) = negative.sample(effort)? {
                let value = |variable: u32| {
                    format!(
                        "{} = {}",
                        generator.variables[variable as usize],
                        Linear::variable(variable).value(&point)
                    )
                };
                let values: Vec<_> = exponent.terms.iter().map(|term| value(term.0)).collect();
                let message = format!(
                    "this exponent is negative at {}, which the condition must rule out",
                    values.join(", ")
                );
                return Err(Error::invalid(message).at(span.clone()));
            }
        }
    }
    Ok(())
}

fn extent<K, F: Field>(field: &F, terms: &[(K, F::Element)], bytes: impl Fn(&K) -> usize) -> Extent {
    Extent {
        terms: terms.len(),
        coefficient_words: terms.iter().map(|(_, coefficient)| field.words(coefficient)).max().unwrap_or(0),
        monomial_words: terms.iter().map(|(word, _)| bytes(word) / 8).max().unwrap_or(0),
    }
}

impl<F: Field> Algebra for FreeAlgebra<F> {
    type Value = WordPolynomial<F>;

    fn number(&self, number: &Int) -> Self::Value {
        self.term(Word::default(), self.coefficients.integer(number))
    }

    fn reciprocal(&self, number: &Int) -> Option<Self::Value> {
        self.coefficients.reciprocal(number).map(|element| self.term(Word::default(), element))
    }

    fn letter(&self, letter: u32) -> Self::Value {
        self.term(Word::from_iter([letter]), self.coefficients.one())
    }

    fn add(&self, left: Self::Value, right: Self::Value, _: &Budget) -> Limited<Self::Value> {
        Ok(FreeAlgebra::add(self, left, right))
    }

    fn negate(&self, value: Self::Value) -> Self::Value {
        self.neg(value)
    }

    fn multiply(&self, left: &Self::Value, right: &Self::Value, budget: &Budget) -> Limited<Self::Value> {
        self.mul(left, right, budget)
    }

    fn extent(&self, value: &Self::Value) -> Extent {
        extent(&self.coefficients, &value.terms, |word| size_of::<Word>() + size_of_val(&word[..]))
    }
}

/// Sums of parametrised words.
struct Patterns<'a, F>(&'a F);

impl<F: Field> Patterns<'_, F> {
    fn sum(&self, mut terms: Vec<(Pattern, F::Element)>) -> Vec<(Pattern, F::Element)> {
        terms.sort_by(|a, b| a.0.cmp(&b.0));
        add_alike(self.0, &mut terms);
        terms
    }
}

impl<F: Field> Algebra for Patterns<'_, F> {
    type Value = Vec<(Pattern, F::Element)>;

    fn number(&self, number: &Int) -> Self::Value {
        self.sum(vec![(Pattern::default(), self.0.integer(number))])
    }

    fn reciprocal(&self, number: &Int) -> Option<Self::Value> {
        self.0.reciprocal(number).map(|element| vec![(Pattern::default(), element)])
    }

    fn letter(&self, letter: u32) -> Self::Value {
        vec![(Pattern::from_iter([(letter, Linear::number(1))]), self.0.one())]
    }

    fn add(&self, mut left: Self::Value, right: Self::Value, _: &Budget) -> Limited<Self::Value> {
        left.extend(right);
        Ok(self.sum(left))
    }

    fn negate(&self, value: Self::Value) -> Self::Value {
        value.into_iter().map(|(word, coefficient)| (word, self.0.neg(&coefficient))).collect()
    }

    fn multiply(&self, left: &Self::Value, right: &Self::Value, budget: &Budget) -> Limited<Self::Value> {
        let mut terms = Vec::new();
        for ((u, a), (v, b)) in left.iter().flat_map(|first| right.iter().map(move |second| (first, second)))
        {
            if u.syllables().len() + v.syllables().len() > MAX_SYLLABLES {
                return Err(Limit::Size);
            }
            budget.spend(16 + (u.bytes() + v.bytes()) / 16)?;
            terms.push((Pattern::product(&[u, v]), self.0.mul(a, b)));
        }
        Ok(self.sum(terms))
    }

    fn extent(&self, value: &Self::Value) -> Extent {
        extent(self.0, value, Pattern::bytes)
    }

    fn symbolic_power(&self, base: Self::Value, exponent: &LinearForm) -> Result<Self::Value, Error> {
        let syllables = match &base[..] {
            [(word, coefficient)] if *coefficient == self.0.one() => Some(word.syllables()),
            _ => None,
        };
        match syllables {
            Some([]) => Ok(base),
            Some([(letter, power)]) if power.is_constant() => Ok(vec![(
                Pattern::from_iter([(*letter, linear(exponent).times(&power.constant))]),
                self.0.one(),
            )]),
            Some([_]) => Err(Error::invalid(
                "this multiplies two parameters, and only linear exponents can be decided",
            )),
            _ => Err(Error::invalid(
                "only a single letter can have a parameter in its exponent, unless the condition has finitely many solutions",
            )),
        }
    }
}

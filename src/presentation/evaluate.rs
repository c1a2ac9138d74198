//! Evaluates an expression in any algebra of polynomials.

use super::syntax::{Expression, LinearForm, Operation};
use crate::algebra::int::Int;
use crate::budget::{Budget, Limit, Limited};
use crate::error::Error;

/// Multiplying and printing a coefficient cannot be interrupted, so its machine words are bounded.
const MAX_COEFFICIENT_WORDS: usize = 1 << 13;
/// The steps that expanding one product or one power may take.
const MAX_EXPANSION: usize = 1 << 26;
/// The machine words of one product before like terms are added up.
const MAX_PRODUCT_WORDS: usize = 1 << 24;
/// The greatest exponent of a sum.
const MAX_POWER_OF_SUM: u32 = 1 << 14;

/// The size of a polynomial, from which the cost of a product is known beforehand.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    pub terms: usize,
    /// The machine words of the longest coefficient.
    pub coefficient_words: usize,
    /// The machine words of the longest monomial.
    pub monomial_words: usize,
}

impl Extent {
    fn words(self) -> usize {
        self.terms.saturating_mul(self.coefficient_words + self.monomial_words)
    }
}

/// Polynomials that expressions can denote.
pub(crate) trait Algebra {
    type Value: Clone;

    fn number(&self, number: &Int) -> Self::Value;

    /// One over a positive number, or `None` if that number is zero here.
    fn reciprocal(&self, _number: &Int) -> Option<Self::Value> {
        None
    }

    fn letter(&self, letter: u32) -> Self::Value;

    fn add(&self, left: Self::Value, right: Self::Value, budget: &Budget) -> Limited<Self::Value>;

    fn negate(&self, value: Self::Value) -> Self::Value;

    fn multiply(&self, left: &Self::Value, right: &Self::Value, budget: &Budget) -> Limited<Self::Value>;

    fn extent(&self, value: &Self::Value) -> Extent;

    /// A power whose exponent has a parameter without a value.
    fn symbolic_power(&self, _base: Self::Value, _exponent: &LinearForm) -> Result<Self::Value, Error> {
        Err(Error::invalid("a parameter has no value here"))
    }
}

/// The polynomial that an expression denotes. `parameters` holds their values by number, and may be empty.
pub(crate) fn evaluate<A: Algebra>(
    algebra: &A,
    expression: &Expression,
    parameters: &[Int],
    budget: &Budget,
) -> Result<A::Value, Error> {
    let mut machine = Machine { algebra, budget, stack: Vec::new(), words: 0 };
    for (operation, span) in &expression.operations {
        machine.run(operation, parameters).map_err(|error| error.at(span.clone()))?;
    }
    Ok(machine.pop())
}

struct Machine<'a, A: Algebra> {
    algebra: &'a A,
    budget: &'a Budget,
    /// Values with their sizes in machine words, which add up to `words`.
    stack: Vec<(A::Value, usize)>,
    words: usize,
}

impl<A: Algebra> Machine<'_, A> {
    fn run(&mut self, operation: &Operation, parameters: &[Int]) -> Result<(), Error> {
        let (algebra, budget) = (self.algebra, self.budget);
        let value = match operation {
            Operation::Number(number) => algebra.number(number),
            Operation::Reciprocal(number) => algebra.reciprocal(number).ok_or_else(|| {
                Error::invalid("division by zero: this number is a multiple of the characteristic")
            })?,
            Operation::Letter(letter) => algebra.letter(*letter),
            Operation::Negate => algebra.negate(self.pop()),
            Operation::Sum(count) => self.fold(*count, |_, left, right| {
                budget.spend(algebra.extent(&left).words() + algebra.extent(&right).words())?;
                algebra.add(left, right, budget)
            })?,
            Operation::Product(count) => {
                self.fold(*count, |machine, left, right| machine.multiply(&left, &right, &mut 0))?
            }
            Operation::Power(exponent) => match (self.pop(), exponent.value(parameters)) {
                (base, None) => algebra.symbolic_power(base, exponent)?,
                (_, Some(exponent)) if exponent.is_negative() => {
                    return Err(Error::invalid("this exponent is negative for some allowed parameters"));
                }
                (base, Some(exponent)) => self.power(base, &exponent)?,
            },
        };
        let words = algebra.extent(&value).words();
        self.stack.push((value, words));
        self.words += words;
        budget.spend(1 + words)?;
        Ok(budget.hold(self.words.saturating_mul(8))?)
    }

    fn pop(&mut self) -> A::Value {
        let (value, words) = self.stack.pop().unwrap_or_else(|| (self.algebra.number(&Int::ZERO), 0));
        self.words -= words;
        value
    }

    /// Joins neighbours round by round, which keeps long sums and long words from taking quadratic time.
    fn fold(
        &mut self,
        count: usize,
        join: impl Fn(&Self, A::Value, A::Value) -> Limited<A::Value>,
    ) -> Limited<A::Value> {
        let mut values: Vec<_> = (0..count).map(|_| self.pop()).collect();
        values.reverse();
        while values.len() > 1 {
            let mut round = std::mem::take(&mut values).into_iter();
            while let Some(left) = round.next() {
                values.push(match round.next() {
                    Some(right) => join(self, left, right)?,
                    None => left,
                });
            }
        }
        Ok(values.pop().unwrap_or_else(|| self.algebra.number(&Int::ZERO)))
    }

    /// `work` counts the steps of the expansion that this product is part of.
    fn multiply(&self, left: &A::Value, right: &A::Value, work: &mut usize) -> Limited<A::Value> {
        let (a, b) = (self.algebra.extent(left), self.algebra.extent(right));
        let product = Extent {
            terms: a.terms.saturating_mul(b.terms),
            coefficient_words: a.coefficient_words + b.coefficient_words,
            monomial_words: a.monomial_words + b.monomial_words,
        };
        let arithmetic = product.terms.saturating_mul(a.coefficient_words * b.coefficient_words / 8 + 8);
        let steps = arithmetic.saturating_add(product.words());
        *work = work.saturating_add(steps);
        if *work > MAX_EXPANSION
            || product.words() > MAX_PRODUCT_WORDS
            || product.coefficient_words > MAX_COEFFICIENT_WORDS
        {
            return Err(Limit::Size);
        }
        self.budget.hold((self.words + product.words()).saturating_mul(8))?;
        self.budget.spend(steps / 8)?;
        self.algebra.multiply(left, right, self.budget)
    }

    fn power(&self, base: A::Value, exponent: &Int) -> Limited<A::Value> {
        if exponent.is_zero() {
            return Ok(self.algebra.number(&Int::ONE));
        }
        let (mut result, mut work) = (base.clone(), 0);
        if self.algebra.extent(&base).terms > 1 {
            // Squaring a long sum costs more than multiplying by the short one again and again.
            let times = exponent.to_u32().filter(|&times| times <= MAX_POWER_OF_SUM).ok_or(Limit::Size)?;
            for _ in 1..times {
                result = self.multiply(&result, &base, &mut work)?;
            }
            return Ok(result);
        }
        let bits = exponent.big();
        for bit in (0..bits.bits() - 1).rev() {
            result = self.multiply(&result, &result, &mut work)?;
            if bits.bit(bit) {
                result = self.multiply(&result, &base, &mut work)?;
            }
        }
        Ok(result)
    }
}

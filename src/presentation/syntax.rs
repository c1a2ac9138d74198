//! Presentations as they were written. Everything is flat, so nothing recurses on the depth of the input.

use std::fmt;
use std::ops::Range;

use super::letters::Letters;
use crate::algebra::commutative::Order;
use crate::algebra::int::Int;

/// Bytes of the statement being run.
pub(crate) type Span = Range<usize>;

/// `constant + coefficient * variable + ...`, with rising variables and no coefficient zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct LinearForm {
    pub constant: Int,
    pub terms: Vec<(u32, Int)>,
}

impl LinearForm {
    /// The value at `values`, which are indexed by variable. `None` if a variable has no value.
    pub fn value(&self, values: &[Int]) -> Option<Int> {
        self.terms.iter().try_fold(self.constant.clone(), |sum, (variable, coefficient)| {
            Some(sum + coefficient * values.get(*variable as usize)?)
        })
    }
}

/// One step of an [`Expression`], acting on a stack of polynomials.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Operation {
    /// Pushes a natural number.
    Number(Int),
    /// Pushes one over a positive number. It occurs only over a field.
    Reciprocal(Int),
    /// Pushes a letter. Letter 0 is the first listed, which is the greatest.
    Letter(u32),
    Negate,
    /// Adds up the top so many, at least two.
    Sum(usize),
    /// Multiplies the top so many, at least two, the deepest on the left.
    Product(usize),
    /// Raises the top to a power. A constant exponent is not negative.
    Power(LinearForm),
}

/// A polynomial or a word in postfix form.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Expression {
    pub operations: Vec<(Operation, Span)>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Comparison {
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

/// One step of a Presburger formula in postfix form, acting on a stack of formulas.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Logic {
    /// Pushes the comparison of the form with zero.
    Compare(LinearForm, Comparison),
    /// Pushes "the form is a multiple of this natural number", which may be zero.
    Divides(Int, LinearForm),
    Not,
    And,
    Or,
    /// Binds a variable, ranging from 1 up, that no other quantifier binds and that is not a parameter.
    Exists(u32),
    Forall(u32),
}

/// A generator of an ideal. Only a two-sided ideal's can have variables or a condition.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Generator {
    pub polynomial: Expression,
    /// Empty without `if`. Its free variables are parameters: any other gets an `Exists` at the end.
    pub condition: Vec<Logic>,
    /// The names of all variables, by number. The parameters come first.
    pub variables: Vec<String>,
    /// How many variables are written in the exponents.
    pub parameters: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Domain {
    Integers,
    Rationals,
    /// `GF(p)`. The backend checks that the modulus is prime.
    Modular(Int),
}

impl fmt::Display for Domain {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Domain::Integers => out.write_str("Z"),
            Domain::Rationals => out.write_str("Q"),
            Domain::Modular(modulus) => write!(out, "GF({modulus})"),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// `ideal ... in Z[...]`
    IntegerIdeal,
    /// `ideal ... in Q[...]` or `GF(p)[...]`
    FieldIdeal,
    /// `right ideal ... in Z<...>`
    RightIdeal,
    /// `ideal ... in Q<...>` or `GF(p)<...>`
    TwoSidedIdeal,
    Semigroup,
}

impl Kind {
    pub fn description(self) -> &'static str {
        match self {
            Kind::IntegerIdeal => "a commutative ideal over Z",
            Kind::FieldIdeal => "a commutative ideal over a field",
            Kind::RightIdeal => "a right ideal",
            Kind::TwoSidedIdeal => "a two-sided ideal",
            Kind::Semigroup => "a semigroup",
        }
    }
}

/// A declaration, whose spans mean something only while it is being declared.
#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    pub kind: Kind,
    /// `Integers` for a semigroup.
    pub domain: Domain,
    pub domain_span: Span,
    pub letters: Letters,
    /// Admissible for these letters. It means nothing where letters do not commute.
    pub order: Order,
    /// An ideal's generators as written, zeros included.
    pub generators: Vec<Generator>,
    /// A semigroup's relations.
    pub relations: Vec<[Expression; 2]>,
}

impl Declaration {
    /// The same presentation with its letters numbered as in `letters`. `None` if the letters differ.
    pub fn relettered(&self, letters: &Letters) -> Option<Declaration> {
        let numbers = self.letters.numbers_in(letters)?;
        let mut copy = Declaration { letters: letters.clone(), ..self.clone() };
        let polynomials = copy.generators.iter_mut().map(|generator| &mut generator.polynomial);
        for expression in polynomials.chain(copy.relations.iter_mut().flatten()) {
            for (operation, _) in &mut expression.operations {
                if let Operation::Letter(letter) = operation {
                    *letter = numbers[*letter as usize];
                }
            }
        }
        Some(copy)
    }
}

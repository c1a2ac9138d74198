//! Linear forms with integer coefficients.

use std::ops::{Add, Neg, Sub};

use smallvec::{SmallVec, smallvec};

use crate::algebra::int::Int;

pub(crate) type Variable = u32;

/// `coefficient * variable + ... + constant`, with rising variables and no coefficient zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Linear {
    pub terms: SmallVec<[(Variable, Int); 2]>,
    pub constant: Int,
}

impl Linear {
    pub fn number(constant: impl Into<Int>) -> Linear {
        Linear { terms: SmallVec::new(), constant: constant.into() }
    }

    pub fn variable(variable: Variable) -> Linear {
        Linear { terms: smallvec![(variable, Int::ONE)], constant: Int::ZERO }
    }

    pub fn is_constant(&self) -> bool {
        self.terms.is_empty()
    }

    pub fn is_zero(&self) -> bool {
        self.is_constant() && self.constant.is_zero()
    }

    pub fn variables(&self) -> impl Iterator<Item = Variable> {
        self.terms.iter().map(|(variable, _)| *variable)
    }

    /// The coefficient of a variable that occurs.
    pub fn coefficient(&self, variable: Variable) -> Option<&Int> {
        self.terms.binary_search_by_key(&variable, |term| term.0).ok().map(|at| &self.terms[at].1)
    }

    pub fn plus(mut self, number: impl Into<Int>) -> Linear {
        self.constant += &number.into();
        self
    }

    pub fn times(&self, factor: &Int) -> Linear {
        Linear::default().plus_times(factor, self)
    }

    /// `self + factor * other`
    pub fn plus_times(&self, factor: &Int, other: &Linear) -> Linear {
        let mut terms = SmallVec::new();
        let mut own = self.terms.iter().peekable();
        for (variable, coefficient) in &other.terms {
            while let Some(term) = own.next_if(|term| term.0 < *variable) {
                terms.push(term.clone());
            }
            let mut sum = factor * coefficient;
            if let Some((_, addend)) = own.next_if(|term| term.0 == *variable) {
                sum += addend;
            }
            if !sum.is_zero() {
                terms.push((*variable, sum));
            }
        }
        terms.extend(own.cloned());
        Linear { terms, constant: factor * &other.constant + &self.constant }
    }

    /// Replaces all variables at once. One that `image` gives nothing for stays.
    pub fn substitute(&self, image: &impl Fn(Variable) -> Option<Linear>) -> Linear {
        self.terms.iter().fold(Linear::number(self.constant.clone()), |sum, (variable, coefficient)| {
            sum.plus_times(coefficient, &image(*variable).unwrap_or_else(|| Linear::variable(*variable)))
        })
    }

    /// With `offset` added to every variable.
    pub fn shifted(&self, offset: Variable) -> Linear {
        let terms = self.terms.iter().map(|(variable, coefficient)| (variable + offset, coefficient.clone()));
        Linear { terms: terms.collect(), constant: self.constant.clone() }
    }

    /// The value at a point, which is indexed by variable and is zero past its end.
    pub fn value(&self, point: &[Int]) -> Int {
        self.terms.iter().fold(self.constant.clone(), |sum, (variable, coefficient)| {
            sum + coefficient * point.get(*variable as usize).unwrap_or(&Int::ZERO)
        })
    }

    /// The steps that arithmetic on this form takes.
    pub fn cost(&self) -> usize {
        let words = self.terms.iter().map(|(_, coefficient)| coefficient).chain([&self.constant]);
        words.map(|number| number.words().pow(2)).sum()
    }
}

impl Add for &Linear {
    type Output = Linear;

    fn add(self, other: &Linear) -> Linear {
        self.plus_times(&Int::ONE, other)
    }
}

impl Sub for &Linear {
    type Output = Linear;

    fn sub(self, other: &Linear) -> Linear {
        self.plus_times(&Int::MINUS_ONE, other)
    }
}

impl Neg for &Linear {
    type Output = Linear;

    fn neg(self) -> Linear {
        self.times(&Int::MINUS_ONE)
    }
}

//! Constraints and their conjunctions.

use std::cmp::Ordering;

use super::{Effort, Linear, Variable};
use crate::algebra::int::Int;
use crate::budget::Limited;

/// What a constraint asks of its form. A modulus is positive.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Test {
    Zero,
    NonNegative,
    Multiple(Int),
    NotMultiple(Int),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Constraint {
    pub form: Linear,
    pub test: Test,
}

impl Constraint {
    pub fn zero(form: Linear) -> Constraint {
        Constraint { form, test: Test::Zero }
    }

    pub fn non_negative(form: Linear) -> Constraint {
        Constraint { form, test: Test::NonNegative }
    }

    pub fn positive(form: Linear) -> Constraint {
        Constraint::non_negative(form.plus(-1))
    }

    /// `modulus` is not negative.
    pub fn multiple(modulus: Int, form: Linear) -> Constraint {
        Constraint { form, test: if modulus.is_zero() { Test::Zero } else { Test::Multiple(modulus) } }
    }

    pub fn modulus(&self) -> Option<&Int> {
        match &self.test {
            Test::Multiple(modulus) | Test::NotMultiple(modulus) => Some(modulus),
            Test::Zero | Test::NonNegative => None,
        }
    }

    /// With variables replaced, as in [`Linear::substitute`].
    pub fn substitute(&self, image: &impl Fn(Variable) -> Option<Linear>) -> Constraint {
        Constraint { form: self.form.substitute(image), test: self.test.clone() }
    }

    pub fn holds_at(&self, point: &[Int]) -> bool {
        let value = self.form.value(point);
        match &self.test {
            Test::Zero => value.is_zero(),
            Test::NonNegative => !value.is_negative(),
            Test::Multiple(modulus) => modulus.divides(&value),
            Test::NotMultiple(modulus) => !modulus.divides(&value),
        }
    }

    /// The ways to fail this constraint, which exclude one another.
    pub fn negations(&self) -> Vec<Constraint> {
        let form = self.form.clone();
        match self.test.clone() {
            Test::Zero => vec![Constraint::positive(-&form), Constraint::positive(form)],
            Test::NonNegative => vec![Constraint::positive(-&form)],
            Test::Multiple(modulus) => vec![Constraint { form, test: Test::NotMultiple(modulus) }],
            Test::NotMultiple(modulus) => vec![Constraint::multiple(modulus, form)],
        }
    }

    /// The same constraint with an equation split into two inequalities.
    pub(super) fn halves(&self) -> Vec<Constraint> {
        match self.test {
            Test::Zero => [self.form.clone(), -&self.form].map(Constraint::non_negative).into(),
            _ => vec![self.clone()],
        }
    }

    /// Removes common factors. If the variables turn out not to matter, gives the truth value.
    fn normalise(&mut self) -> Option<bool> {
        let form = &mut self.form;
        let mut factor = Int::ZERO;
        if let Test::Multiple(modulus) | Test::NotMultiple(modulus) = &self.test {
            reduce_modulo(form, modulus);
            factor = modulus.clone();
        }
        if form.is_constant() {
            return Some(self.holds_at(&[]));
        }
        if form.terms.iter().any(|(_, coefficient)| coefficient.is_unit()) {
            factor = Int::ONE;
        } else {
            factor = form.terms.iter().fold(factor, |factor, (_, coefficient)| factor.gcd(coefficient));
            if self.test != Test::NonNegative && !factor.divides(&form.constant) {
                return Some(matches!(self.test, Test::NotMultiple(_)));
            }
            for number in numbers(form) {
                *number = number.div_euclid(&factor);
            }
        }
        if let Test::Multiple(modulus) | Test::NotMultiple(modulus) = &mut self.test {
            *modulus = modulus.div_euclid(&factor);
            let (gcd, inverse, _) = form.terms[0].1.extended_gcd(modulus);
            if gcd.is_one() {
                *form = form.times(&inverse);
                reduce_modulo(form, modulus);
            }
        }
        if self.test == Test::NotMultiple(Int::from(2)) {
            form.constant = &Int::ONE - &form.constant;
            self.test = Test::Multiple(Int::from(2));
        }
        None
    }
}

fn numbers(form: &mut Linear) -> impl Iterator<Item = &mut Int> {
    form.terms.iter_mut().map(|(_, coefficient)| coefficient).chain([&mut form.constant])
}

fn reduce_modulo(form: &mut Linear, modulus: &Int) {
    for number in numbers(form) {
        *number = number.modulo(modulus);
    }
    form.terms.retain(|(_, coefficient)| !coefficient.is_zero());
}

fn negate(form: &mut Linear) {
    for number in numbers(form) {
        *number = -&*number;
    }
}

/// The bounds on one form without a constant, whose first coefficient is positive.
struct Interval {
    form: Linear,
    least: Option<Int>,
    greatest: Option<Int>,
}

impl Interval {
    fn new(Constraint { mut form, test }: Constraint) -> Interval {
        let upper = form.terms[0].1.is_negative();
        if upper {
            negate(&mut form);
        }
        let bound = -std::mem::take(&mut form.constant);
        let exact = test == Test::Zero;
        Interval {
            form,
            least: (exact || !upper).then(|| bound.clone()),
            greatest: (exact || upper).then_some(bound),
        }
    }

    fn narrow(&mut self, other: &mut Interval) {
        self.least = self.least.take().max(other.least.take());
        self.greatest = self.greatest.take().into_iter().chain(other.greatest.take()).min();
    }

    /// Writes the bounds as constraints, unless they clash.
    fn write(self, constraints: &mut Vec<Constraint>) -> Option<()> {
        let Interval { mut form, least, greatest } = self;
        match (least, greatest) {
            (Some(least), Some(greatest)) => match least.cmp(&greatest) {
                Ordering::Greater => return None,
                Ordering::Equal => constraints.push(Constraint::zero(form.plus(-least))),
                Ordering::Less => {
                    let upper = (-&form).plus(greatest);
                    constraints.extend([form.plus(-least), upper].map(Constraint::non_negative));
                }
            },
            (Some(least), None) => constraints.push(Constraint::non_negative(form.plus(-least))),
            (None, greatest) => {
                negate(&mut form);
                constraints.push(Constraint::non_negative(form.plus(greatest?)));
            }
        }
        Some(())
    }
}

/// The integer points that meet some constraints. Without constraints, that is every point.
///
/// Every constraint has a variable and no common factor, and two bounds on one form are neighbours.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Cell {
    constraints: Vec<Constraint>,
}

impl Cell {
    /// `None` if the constraints clash at first sight. A cell that is returned may still be empty.
    pub fn new(constraints: impl IntoIterator<Item = Constraint>, effort: Effort) -> Limited<Option<Cell>> {
        let constraints = constraints.into_iter();
        let (mut intervals, mut congruences) = (Vec::with_capacity(constraints.size_hint().0), Vec::new());
        let mut total = 0;
        for mut constraint in constraints {
            let cost =
                constraint.form.cost() + constraint.modulus().map_or(0, |modulus| 4 * modulus.words().pow(2));
            total += size_of::<Interval>() + size_of::<(Variable, Int)>() * constraint.form.terms.len();
            effort.spend(1 + cost)?;
            effort.budget.hold(4 * total)?;
            match constraint.normalise() {
                Some(true) => {}
                Some(false) => return Ok(None),
                None if constraint.modulus().is_some() => congruences.push(constraint),
                None => intervals.push(Interval::new(constraint)),
            }
        }
        intervals.sort_unstable_by(|a, b| a.form.terms.cmp(&b.form.terms));
        intervals.dedup_by(|next, kept| (next.form == kept.form).then(|| kept.narrow(next)).is_some());
        congruences.sort_unstable();
        congruences.dedup();
        let mut constraints = Vec::with_capacity(intervals.len() + congruences.len() + 2);
        let consistent = intervals.into_iter().try_for_each(|interval| interval.write(&mut constraints));
        constraints.append(&mut congruences);
        Ok(consistent.map(|()| Cell { constraints }))
    }

    /// The points where each of these variables is at least 1.
    pub fn orthant(variables: impl IntoIterator<Item = Variable>) -> Cell {
        let bounds = sorted(variables).into_iter().map(Linear::variable).map(Constraint::positive);
        Cell { constraints: bounds.collect() }
    }

    pub fn constraints(&self) -> &[Constraint] {
        &self.constraints
    }

    /// The variables that occur, rising.
    pub fn variables(&self) -> Vec<Variable> {
        sorted(self.constraints.iter().flat_map(|constraint| constraint.form.variables()))
    }

    pub fn contains(&self, point: &[Int]) -> bool {
        self.constraints.iter().all(|constraint| constraint.holds_at(point))
    }

    pub fn bytes(&self) -> usize {
        let terms: usize = self.constraints.iter().map(|constraint| constraint.form.terms.len()).sum();
        size_of::<Cell>()
            + size_of::<Constraint>() * self.constraints.capacity()
            + size_of::<(Variable, Int)>() * terms
    }

    /// With more constraints, as in [`Cell::new`].
    pub fn with(&self, more: impl IntoIterator<Item = Constraint>, effort: Effort) -> Limited<Option<Cell>> {
        Cell::new(more.into_iter().chain(self.constraints.iter().cloned()), effort)
    }

    /// The points that also meet more constraints, or `None` if there are none.
    pub fn meet(&self, more: impl IntoIterator<Item = Constraint>, effort: Effort) -> Limited<Option<Cell>> {
        let Some(cell) = self.with(more, effort)? else { return Ok(None) };
        Ok(cell.sample(effort)?.map(|_| cell))
    }

    /// The constraints with variables replaced, as in [`Linear::substitute`].
    pub fn substituted(
        &self,
        image: impl Fn(Variable) -> Option<Linear>,
    ) -> impl Iterator<Item = Constraint> {
        self.constraints.iter().map(move |constraint| constraint.substitute(&image))
    }

    /// With `offset` added to every variable.
    pub fn shifted(&self, offset: Variable) -> Cell {
        let shift = |Constraint { form, test }: &Constraint| Constraint {
            form: form.shifted(offset),
            test: test.clone(),
        };
        Cell { constraints: self.constraints.iter().map(shift).collect() }
    }

    /// The last variable that an equation gives in terms of the others, with that value.
    pub fn solved_variable(&self) -> Option<(Variable, Linear)> {
        let equations = self.constraints.iter().filter(|constraint| constraint.test == Test::Zero);
        let units = equations.flat_map(|equation| {
            equation.form.terms.iter().filter(|term| term.1.is_unit()).map(move |term| (term, equation))
        });
        let ((variable, sign), equation) = units.max_by_key(|(term, _)| term.0)?;
        Some((*variable, Linear::variable(*variable).plus_times(&-sign, &equation.form)))
    }

    /// Whether a cell that is not empty, and has no negative values, has finitely many points.
    pub fn is_finite(&self, effort: Effort) -> Limited<bool> {
        // Otherwise there is a direction that no bound stops, and a multiple of it keeps the congruences.
        let bounds = self.constraints.iter().filter(|constraint| constraint.modulus().is_none());
        let directions = bounds.map(|Constraint { form, test }| Constraint {
            form: form.clone().plus(-&form.constant),
            test: test.clone(),
        });
        let distance = Linear {
            terms: self.variables().into_iter().map(|variable| (variable, Int::ONE)).collect(),
            constant: Int::ZERO,
        };
        Ok(Cell::default().meet(directions.chain([Constraint::positive(distance)]), effort)?.is_none())
    }

    pub fn implies(&self, constraint: &Constraint, effort: Effort) -> Limited<bool> {
        if self.constraints.contains(constraint) {
            return Ok(true);
        }
        for negation in constraint.negations() {
            if self.meet([negation], effort)?.is_some() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Forms that the cell confines to `0..=width`, with that width.
    pub fn slabs(&self) -> impl Iterator<Item = (&Linear, Int)> {
        let bounds = |pair: &&[Constraint]| pair.iter().all(|bound| bound.test == Test::NonNegative);
        self.constraints.windows(2).filter(bounds).filter_map(|pair| {
            let sum = &pair[0].form + &pair[1].form;
            sum.is_constant().then_some((&pair[0].form, sum.constant))
        })
    }

    /// The same points, with every inequality that can only be tight turned into an equation.
    pub fn with_equations(&self, effort: Effort) -> Limited<Cell> {
        let mut equations = Vec::new();
        for Constraint { form, test } in &self.constraints {
            if *test == Test::NonNegative
                && self.meet([Constraint::positive(form.clone())], effort)?.is_none()
            {
                equations.push(Constraint::zero(form.clone()));
            }
        }
        Ok(self.with(equations, effort)?.unwrap_or_else(|| self.clone()))
    }

    /// Drops every constraint that follows from the others and from those of `context`.
    pub fn without_redundancy(&self, context: &Cell, effort: Effort) -> Limited<Cell> {
        let mut kept = self.clone();
        // The constraints with most variables are the hardest to read, so they get the first chance to go.
        let mut candidates: Vec<_> = self.constraints.iter().collect();
        candidates.sort_by_key(|constraint| constraint.form.terms.len());
        for candidate in candidates.into_iter().rev() {
            let others = || kept.constraints.iter().filter(|&other| other != candidate).cloned();
            if let Some(rest) = context.with(others(), effort)?
                && rest.implies(candidate, effort)?
            {
                kept = Cell { constraints: others().collect() };
            }
        }
        Ok(kept)
    }
}

fn sorted(variables: impl IntoIterator<Item = Variable>) -> Vec<Variable> {
    let mut variables: Vec<_> = variables.into_iter().collect();
    variables.sort_unstable();
    variables.dedup();
    variables
}

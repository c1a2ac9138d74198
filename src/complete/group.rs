//! Equations in an abelian group, read as polynomials that are zero.
//!
//! A summand can change sides for free, so each equation is solved for its greatest atom, as in a Gröbner basis
//! over the integers (Marché's normalised completion). That takes the place of all overlaps between sums.

use super::derivation::{LemmaId, Step};
use super::terms::{Sides, app, hole, summands, variable};
use crate::budget::{Limit, Limited};
use crate::order::Order;
use crate::term::{Arg, Count, Head, Store, TermId};
use crate::theory::{Env, Workspace};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Group {
    pub sum: Head,
    pub inverse: Head,
    pub zero: Head,
}

/// Atoms with their coefficients.
pub(super) type Polynomial = Vec<(TermId, i64)>;

/// An equation with its summands moved.
#[derive(Clone, Copy)]
pub(super) struct Solved {
    pub sides: Sides,
    /// Whether its polynomial is the opposite of the original's.
    is_negated: bool,
    /// What the right side has lost, so many times over as the exponent says.
    surplus: Option<(Exponent, TermId)>,
}

/// A lemma `n x = 0`, with the number of its variable.
#[derive(Clone, Copy)]
pub(super) struct Exponent {
    pub times: i64,
    pub lemma: LemmaId,
    pub variable: u32,
}

impl Group {
    /// The convergent rules of abelian groups.
    pub(super) fn laws(self, env: &Env, space: &mut Workspace) -> Limited<[Sides; 5]> {
        let (x, y, zero) = (variable(space, 0), variable(space, 1), space.store.constant(self.zero));
        let mut make = |head, args: &[TermId]| app(env, space, head, args);
        let (minus_x, minus_y) = (make(self.inverse, &[x])?, make(self.inverse, &[y])?);
        let sum = make(self.sum, &[x, y])?;
        Ok([
            [make(self.sum, &[x, zero])?, x],
            [make(self.sum, &[x, minus_x])?, zero],
            [make(self.inverse, &[zero])?, zero],
            [make(self.inverse, &[minus_x])?, x],
            [make(self.inverse, &[sum])?, make(self.sum, &[minus_x, minus_y])?],
        ])
    }

    /// The summands of a term, without their signs.
    pub(super) fn atoms(self, store: &Store, term: TermId) -> impl Iterator<Item = TermId> {
        let unsigned =
            move |term| if store.head(term) == self.inverse { store.args(term)[0].term } else { term };
        summands(store, self.sum, term).map(move |arg| unsigned(arg.term))
    }

    /// The left side less the right.
    pub(super) fn polynomial(self, store: &Store, sides: Sides) -> Limited<Polynomial> {
        let mut polynomial = Polynomial::new();
        for (side, sign) in sides.into_iter().zip([1, -1]) {
            for Arg { term, count } in summands(store, self.sum, side) {
                let coefficient = sign * i64::from(count.small().ok_or(Limit::Size)?);
                match store.head(term) {
                    head if head == self.zero => {}
                    head if head == self.inverse => polynomial.push((store.args(term)[0].term, -coefficient)),
                    _ => polynomial.push((term, coefficient)),
                }
            }
        }
        polynomial.sort_unstable();
        polynomial.dedup_by(|next, kept| {
            kept.1 += if next.0 == kept.0 { next.1 } else { 0 };
            next.0 == kept.0
        });
        polynomial.retain(|monomial| monomial.1 != 0);
        Ok(polynomial)
    }

    pub(super) fn term(
        self,
        env: &Env,
        space: &mut Workspace,
        monomials: impl Iterator<Item = (TermId, i64)>,
    ) -> Limited<TermId> {
        let mut args = Vec::new();
        for (atom, coefficient) in monomials.filter(|monomial| monomial.1 != 0) {
            let term = if coefficient < 0 { app(env, space, self.inverse, &[atom])? } else { atom };
            args.push(Arg { term, count: Count::of(coefficient.abs()).ok_or(Limit::Size)? });
        }
        env.budget.spend(args.len())?;
        match args[..] {
            [] => Ok(space.store.constant(self.zero)),
            [Arg { term, count: Count::ONE }] => Ok(term),
            _ => space.build(env, self.sum, &args),
        }
    }

    /// `n t = r`, for the atom `t` at this position and a positive `n`. If `for_inverse`, it is
    /// `-t = (n - 1) t - r`, which rewrites what the other cannot. Coefficients are reduced by the exponent.
    pub(super) fn solve(
        self,
        env: &Env,
        space: &mut Workspace,
        (polynomial, position): (&Polynomial, usize),
        for_inverse: bool,
        exponent: Option<Exponent>,
    ) -> Limited<Solved> {
        let (atom, coefficient) = polynomial[position];
        let reduced = |times: i64| exponent.map_or(times, |exponent| times.rem_euclid(exponent.times));
        let is_opposite_smaller =
            reduced(coefficient) < 0 || (1..reduced(coefficient)).contains(&reduced(-coefficient));
        let sign = if is_opposite_smaller == for_inverse { 1 } else { -1 };
        let kept = if for_inverse { -1 } else { reduced(sign * coefficient) };
        let moved =
            |&(other, times): &(TermId, i64)| (other, if other == atom { kept } else { 0 } - sign * times);
        let left = self.term(env, space, [(atom, kept)].into_iter())?;
        let right = self.term(
            env,
            space,
            polynomial.iter().map(moved).map(|(other, times)| (other, reduced(times))),
        )?;
        let mut surplus = None;
        if let Some(exponent) = exponent {
            let quotients =
                polynomial.iter().map(moved).map(|(other, times)| (other, times.div_euclid(exponent.times)));
            let quotient = self.term(env, space, quotients)?;
            surplus = (space.store.head(quotient) != self.zero).then_some((exponent, quotient));
        }
        Ok(Solved { sides: [left, right], is_negated: sign < 0, surplus })
    }

    /// The equation solved for its greatest atom, by an order that is total. `None` if all cancels.
    pub(super) fn solve_for_greatest(
        self,
        env: &Env,
        space: &mut Workspace,
        order: &mut Order,
        sides: Sides,
        exponent: Option<Exponent>,
    ) -> Limited<Option<Solved>> {
        let (polynomial, mut greatest) = (self.polynomial(&space.store, sides)?, 0);
        for position in 1..polynomial.len() {
            if order.greater(space, env, polynomial[position].0, polynomial[greatest].0)? {
                greatest = position;
            }
        }
        (!polynomial.is_empty())
            .then(|| self.solve(env, space, (&polynomial, greatest), false, exponent))
            .transpose()
    }

    /// The steps, modulo the group, by which the solved form follows from the lemma with these sides.
    pub(super) fn steps(
        self,
        env: &Env,
        space: &mut Workspace,
        (lemma, sides): (LemmaId, Sides),
        solved: Solved,
    ) -> Limited<Vec<Step>> {
        let (hole, taken) =
            (hole(space), app(env, space, self.inverse, &[sides[usize::from(solved.is_negated)]])?);
        let context = app(env, space, self.sum, &[hole, solved.sides[0], taken])?;
        let mut steps = vec![Step { lemma, substitution: Vec::new(), context }];
        if let Some((Exponent { lemma, variable, .. }, quotient)) = solved.surplus {
            let context = app(env, space, self.sum, &[hole, solved.sides[1]])?;
            steps.push(Step { lemma, substitution: vec![(variable, quotient)], context });
        }
        Ok(steps)
    }
}

//! Two shapes of rule whose steps on a sum are all made at once. They are most of the work in a ring.

use smallvec::SmallVec;

use super::{Template, variables_of};
use crate::budget::Limited;
use crate::term::signature::Theory;
use crate::term::{Arg, BATCH, Count, Head, SortId, Store, TermId};
use crate::theory::linear::short;
use crate::theory::{Env, Workspace};

fn sum_theory<'a>(env: &Env<'a>, head: Head) -> Option<&'a Theory> {
    let theory = env.signature.theory_of(head)?;
    let laws = theory.laws;
    (theory.sum == head
        && laws.associative
        && laws.commutative
        && theory.connectives.is_none()
        && !theory.has_relations)
        .then_some(theory)
}

/// A rule `c[Y + Z] -> c[Y] + c[Z]`.
#[derive(Clone)]
pub(super) struct Distribution {
    sum: Head,
    /// `c[Y]`.
    image: Template,
    /// The numbers of `Y` and `Z`.
    variables: [usize; 2],
    sort: SortId,
    /// If `c[Y]` is `X * Y`: the operation, and the number of `X`.
    product: Option<(Head, usize)>,
}

impl Distribution {
    pub fn new(
        env: &Env,
        space: &mut Workspace,
        [left, right]: [TermId; 2],
        variables: &[TermId],
    ) -> Limited<Option<Distribution>> {
        let (store, sum) = (&space.store, space.store.head(right));
        let (Some(_), &[Arg { term: first, count: Count::ONE }, Arg { term: second, count: Count::ONE }]) =
            (sum_theory(env, sum), store.args(right))
        else {
            return Ok(None);
        };
        let inside =
            [variables_of(store, &[first], env.budget)?, variables_of(store, &[second], env.budget)?];
        let own = |side: usize| {
            variables
                .iter()
                .position(|found| inside[side].contains(found) && !inside[1 - side].contains(found))
        };
        let (Some(y), Some(z)) = (own(0), own(1)) else { return Ok(None) };
        let (image, sort) =
            (Template::new(store, first, variables, env.budget)?, store.head(variables[y]).sort());
        let both = space.build(env, sum, &[Arg::once(variables[y]), Arg::once(variables[z])])?;
        let mut values = variables.to_vec();
        for (value, expected) in [(variables[z], second), (both, left)] {
            values[y] = value;
            if image.instantiate(env, space, &values)? != expected || !space.has_sort(env, value, sort)? {
                return Ok(None);
            }
        }
        let is_symmetric = space.store.head(variables[z]).sort() == sort;
        let product = match *space.store.args(first) {
            [Arg { term: a, count: Count::ONE }, Arg { term: b, count: Count::ONE }] if a != b => {
                let is_factor = |&x: &TermId| [[x, variables[y]], [variables[y], x]].contains(&[a, b]);
                variables.iter().position(is_factor).map(|x| (space.store.head(first), x))
            }
            _ => None,
        };
        Ok(is_symmetric.then_some(Distribution { sum, image, variables: [y, z], sort, product }))
    }

    /// The right side of a match, distributed over every summand. `None` leaves the step to the rule.
    pub fn apply(&self, env: &Env, space: &mut Workspace, values: &mut [TermId]) -> Limited<Option<TermId>> {
        let mut summands: SmallVec<[Arg; 8]> = SmallVec::new();
        for value in self.variables.map(|variable| values[variable]) {
            match space.store.head(value) == self.sum {
                true => summands.extend_from_slice(space.store.args(value)),
                false => summands.push(Arg::once(value)),
            }
        }
        for summand in &summands {
            if is_negative(&space.store, summand.count) || !space.has_sort(env, summand.term, self.sort)? {
                return Ok(None);
            }
        }
        for batch in summands.chunks_mut(BATCH) {
            if self.product.and_then(|(head, x)| short::add_to_each(space, head, values[x], batch)).is_some()
            {
                env.budget.spend(3 * batch.len())?;
                space.store.check(0, env.budget)?;
                continue;
            }
            for summand in batch {
                values[self.variables[0]] = summand.term;
                summand.term = self.image.instantiate(env, space, values)?;
            }
        }
        space.build(env, self.sum, &summands).map(Some)
    }
}

fn is_negative(store: &Store, count: Count) -> bool {
    count.small().map_or_else(|| store.int(count).is_negative(), i32::is_negative)
}

/// A left side `X + ... + X` under an AC symbol or in a monoid.
#[derive(Clone, Copy)]
pub(super) struct Repetition {
    head: Head,
    copies: i32,
    sort: SortId,
}

pub(super) enum Repeated {
    Nothing,
    /// The term after the step.
    Rewritten(TermId),
    /// Only the matcher can tell.
    Unknown,
}

impl Repetition {
    pub fn new(env: &Env, store: &Store, left: TermId) -> Option<Repetition> {
        let (head, &[Arg { term, count }]) = (store.head(left), store.args(left)) else { return None };
        let (laws, variable) = (sum_theory(env, head)?.laws, store.head(term));
        (variable.is_numbered() && !laws.cancels).then_some(Repetition {
            head,
            copies: count.small()?,
            sort: variable.sort(),
        })
    }

    /// Lets the variable take every summand that repeats.
    #[inline]
    pub fn apply(
        self,
        env: &Env,
        space: &mut Workspace,
        right: &Template,
        term: TermId,
    ) -> Limited<Repeated> {
        let args = space.store.args(term);
        env.budget.spend(args.len() / 8)?;
        if space.store.head(term) != self.head
            || args.iter().all(|arg| arg.count.small().is_some_and(|count| count < self.copies))
        {
            return Ok(Repeated::Nothing);
        }
        let (mut taken, mut rest) =
            (SmallVec::<[Arg; 8]>::new(), SmallVec::<[Arg; 16]>::with_capacity(args.len() + 1));
        for &arg in args {
            let Some(count) = arg.count.small() else { return Ok(Repeated::Unknown) };
            if count < self.copies {
                rest.push(arg);
                continue;
            }
            let share = |count: i32| Count::of(count.into()).map(|count| Arg { count, ..arg });
            taken.extend(share(count / self.copies));
            if count % self.copies != 0 {
                rest.extend(share(count % self.copies));
            }
        }
        let sum = |space: &mut Workspace, args: &[Arg]| match args {
            &[Arg { term, count: Count::ONE }] => Ok(term),
            _ => space.build(env, self.head, args),
        };
        let value = sum(space, &taken)?;
        if !space.has_sort(env, value, self.sort)? {
            return Ok(Repeated::Unknown);
        }
        rest.push(Arg::once(right.instantiate(env, space, &[value])?));
        sum(space, &rest).map(Repeated::Rewritten)
    }
}

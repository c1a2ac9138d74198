//! Three shapes of rule whose steps on a sum need no matcher, or are all made at once. They are most of the work in a ring.

use smallvec::SmallVec;

use super::{Template, variables_of};
use crate::budget::Limited;
use crate::term::signature::Theory;
use crate::term::{Arg, BATCH, Class, Count, Head, Holds, SortId, Store, TermId};
use crate::theory::linear::short;
use crate::theory::{Env, Workspace};

/// What a rule does at the top of a term.
pub(super) enum Shortcut {
    Nothing,
    /// The term after the step.
    Rewritten(TermId),
    /// Only the matcher can tell.
    Unknown,
}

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
    /// If `c[Y]` is `X * Y`, both symbols are only AC and no variable has a sort: the operation, and the number of `X`.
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
        let is_plain = [sum, space.store.head(first)].iter().all(|head| head.class() == Class::Ac)
            && sum != space.store.head(first)
            && !space.store.holds(left).any(Holds::SORTED);
        let product = match *space.store.args(first) {
            [Arg { term: a, count: Count::ONE }, Arg { term: b, count: Count::ONE }]
                if is_plain && a != b =>
            {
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
        self.distribute(env, space, values, &mut summands).map(Some)
    }

    /// Multiplies the shortest sum of a product by the other factors, with no need to match.
    #[inline]
    pub fn apply_to_product(&self, env: &Env, space: &mut Workspace, term: TermId) -> Limited<Shortcut> {
        let (Some((head, x)), store) = (self.product, &space.store) else { return Ok(Shortcut::Unknown) };
        let factors = if store.head(term) == head { store.args(term) } else { &[] };
        env.budget.spend(factors.len() / 4)?;
        let sums = factors.iter().enumerate().filter(|(_, factor)| store.head(factor.term) == self.sum);
        let Some((at, &sum)) = sums.min_by_key(|(_, sum)| store.args(sum.term).len()) else {
            return Ok(Shortcut::Nothing);
        };
        let (mut values, mut summands) = ([TermId::NONE; 3], store.args(sum.term).to_vec());
        values[x] = without_one(env, space, term, at)?;
        self.distribute(env, space, &mut values, &mut summands).map(Shortcut::Rewritten)
    }

    fn distribute(
        &self,
        env: &Env,
        space: &mut Workspace,
        values: &mut [TermId],
        summands: &mut [Arg],
    ) -> Limited<TermId> {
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
        space.build(env, self.sum, summands)
    }
}

#[inline]
fn join(env: &Env, space: &mut Workspace, head: Head, args: &[Arg]) -> Limited<TermId> {
    if let &[Arg { term, count: Count::ONE }] = args { Ok(term) } else { space.build(env, head, args) }
}

/// A term under a symbol that is only AC, less one copy of the argument at this place.
fn without_one(env: &Env, space: &mut Workspace, term: TermId, at: usize) -> Limited<TermId> {
    let (store, mut rest) = (&mut space.store, SmallVec::<[Arg; 16]>::new());
    rest.extend_from_slice(store.args(term));
    match store.add(rest[at].count, Count::MINUS_ONE) {
        Count::ZERO => _ = rest.remove(at),
        count => rest[at].count = count,
    }
    let head = store.head(term);
    assemble(env, store, head, &rest)
}

/// The sum of summands that are in order, under a symbol that is only AC.
#[inline]
fn assemble(env: &Env, store: &mut Store, head: Head, summands: &[Arg]) -> Limited<TermId> {
    env.budget.spend(1 + summands.len() / 2)?;
    store.check(0, env.budget)?;
    Ok(if let [Arg { term, count: Count::ONE }] = *summands { term } else { store.app(head, summands) })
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
    ) -> Limited<Shortcut> {
        let args = space.store.args(term);
        env.budget.spend(args.len() / 8)?;
        if space.store.head(term) != self.head
            || args.iter().all(|arg| arg.count.small().is_some_and(|count| count < self.copies))
        {
            return Ok(Shortcut::Nothing);
        } else if right.nodes.is_empty() && self.sort == SortId::ANY && self.head.class() == Class::Ac {
            return self.contract(env, space, term);
        }
        let (mut taken, mut rest) =
            (SmallVec::<[Arg; 8]>::new(), SmallVec::<[Arg; 16]>::with_capacity(args.len() + 1));
        for &arg in args {
            let Some(count) = arg.count.small() else { return Ok(Shortcut::Unknown) };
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
        let value = join(env, space, self.head, &taken)?;
        if !space.has_sort(env, value, self.sort)? {
            return Ok(Shortcut::Unknown);
        }
        rest.push(Arg::once(right.instantiate(env, space, &[value])?));
        join(env, space, self.head, &rest).map(Shortcut::Rewritten)
    }

    /// [`Repetition::apply`] if the right side is `X`. Only the counts change, so the summands stay in order.
    fn contract(self, env: &Env, space: &mut Workspace, term: TermId) -> Limited<Shortcut> {
        let mut args = SmallVec::<[Arg; 16]>::from_slice(space.store.args(term));
        for arg in args.iter_mut().filter(|arg| arg.count != Count::ONE) {
            let Some(count) = arg.count.small() else { return Ok(Shortcut::Unknown) };
            arg.count = Count::of_small((count / self.copies + count % self.copies).into());
        }
        assemble(env, &mut space.store, self.head, &args).map(Shortcut::Rewritten)
    }
}

/// A left side `X + c` under a symbol that is only AC, as in the laws of a unit or a zero.
#[derive(Clone, Copy)]
pub(super) struct Absorption {
    head: Head,
    constant: Head,
}

impl Absorption {
    pub fn new(store: &Store, left: TermId) -> Option<Absorption> {
        let head =
            Some(store.head(left)).filter(|head| head.class() == Class::Ac && store.size(left) == 3)?;
        let &[Arg { term: a, count: Count::ONE }, Arg { term: b, count: Count::ONE }] = store.args(left)
        else {
            return None;
        };
        let [variable, constant] =
            if store.head(a).is_numbered() { [a, b] } else { [b, a] }.map(|term| store.head(term));
        (variable.is_numbered() && variable.sort() == SortId::ANY && constant.class() == Class::Free)
            .then_some(Absorption { head, constant })
    }

    /// Lets the variable take all but one copy of the constant.
    pub fn apply(
        self,
        env: &Env,
        space: &mut Workspace,
        right: &Template,
        term: TermId,
    ) -> Limited<Shortcut> {
        let store = &space.store;
        let summands = if store.head(term) == self.head { store.args(term) } else { &[] };
        env.budget.spend(summands.len() / 4)?;
        let Some(at) = summands.iter().position(|summand| store.head(summand.term) == self.constant) else {
            return Ok(Shortcut::Nothing);
        };
        let value = without_one(env, space, term, at)?;
        right.instantiate(env, space, &[value]).map(Shortcut::Rewritten)
    }
}

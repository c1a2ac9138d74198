//! The least sort of a term.

use smallvec::{SmallVec, smallvec};

use super::{Profile, SortId, SortList, Sorts};
use crate::algebra::int::Int;
use crate::budget::{Budget, Limited};
use crate::term::signature::Signature;
use crate::term::{Count, Head, Store, TermId};

/// A minimal result among the profiles that take these arguments. A checked signature has only one.
pub(super) fn least_result(sorts: &Sorts, profiles: &[Profile], arguments: &[SortId]) -> Option<SortId> {
    let fitting = profiles.iter().filter(|profile| sorts.are_within(arguments, &profile.arguments));
    fitting.map(|profile| profile.result).reduce(|least, other| match sorts.is_within(other, least) {
        true => other,
        false => least,
    })
}

/// The least sort of a symbol applied to arguments of these sorts, as many as its arity.
pub(crate) fn result_sort(signature: &Signature, head: Head, arguments: &[SortId]) -> SortId {
    let sorts = signature.sorts();
    let implied = || {
        let single = signature.theory_of(head)?.sorts.single?;
        arguments.iter().all(|&argument| sorts.is_within(argument, single)).then_some(single)
    };
    least_result(sorts, &signature.symbol(head).profiles, arguments).or_else(implied).unwrap_or(SortId::ANY)
}

/// The least sort of so many terms of one sort under an associative symbol.
pub(crate) fn power_sort(signature: &Signature, head: Head, sort: SortId, copies: &Int) -> SortId {
    // The sorts of the powers repeat from some point on.
    let mut powers: SortList = smallvec![sort];
    let (copies, mut last) = (copies.abs(), sort);
    while Int::from(powers.len()) < copies {
        last = result_sort(signature, head, &[last, sort]);
        if let Some(first) = powers.iter().position(|&earlier| earlier == last) {
            let offset = (copies - Int::from(first + 1)).modulo(&Int::from(powers.len() - first));
            return powers[first + offset.to_i64().unwrap_or(0) as usize];
        }
        powers.push(last);
    }
    last
}

/// The least sort of a term as it stands, or [`SortId::ANY`] if no declaration fits it.
#[inline]
pub(crate) fn least_sort(
    store: &mut Store,
    signature: &Signature,
    term: TermId,
    budget: &Budget,
) -> Limited<SortId> {
    match store.sort(term) {
        SortId::UNKNOWN => find_sorts(store, signature, term, budget),
        known => Ok(known),
    }
}

fn find_sorts(store: &mut Store, signature: &Signature, root: TermId, budget: &Budget) -> Limited<SortId> {
    let mut stack: SmallVec<[(TermId, usize); 8]> = smallvec![(root, 0)];
    while let Some((term, next)) = stack.last_mut() {
        let args = store.args(*term);
        match args[*next..].iter().position(|arg| store.sort(arg.term) == SortId::UNKNOWN) {
            Some(offset) => {
                *next += offset + 1;
                let child = args[*next - 1].term;
                stack.push((child, 0));
            }
            None => {
                budget.spend(1 + args.len())?;
                let (term, sort) =
                    (*term, sort_over_arguments(store, signature, *term, |arg| store.sort(arg)));
                store.set_sort(term, sort);
                stack.pop();
            }
        }
    }
    Ok(store.sort(root))
}

/// Like [`least_sort`], while declarations still come: it trusts no node's memory. The store holds only units.
pub(in crate::term) fn sort_afresh(store: &Store, signature: &Signature, term: TermId) -> SortId {
    let mut found: Vec<SortId> = Vec::new();
    for inner in (0..=term.0).map(TermId) {
        let is_stale = store.head(inner).index() >= signature.len();
        found.push(match is_stale {
            true => SortId::ANY,
            false => sort_over_arguments(store, signature, inner, |arg| found[arg.index()]),
        });
    }
    found[term.index()]
}

fn sort_over_arguments(
    store: &Store,
    signature: &Signature,
    term: TermId,
    sort_of: impl Fn(TermId) -> SortId,
) -> SortId {
    let (head, args) = (store.head(term), store.args(term));
    let sorts = args.iter().map(|arg| sort_of(arg.term));
    if let Some(single) = signature.theory_of(head).and_then(|theory| theory.sorts.single)
        && !args.is_empty()
    {
        let fits = sorts.into_iter().all(|sort| signature.sorts().is_within(sort, single));
        return if fits { single } else { SortId::ANY };
    } else if !signature.role(head).is_associative() {
        return result_sort(signature, head, &sorts.collect::<SortList>());
    }
    let powers = args.iter().zip(sorts).map(|(arg, sort)| match arg.count {
        Count::ONE => sort,
        count => power_sort(signature, head, sort, &store.int(count)),
    });
    powers.reduce(|left, right| result_sort(signature, head, &[left, right])).unwrap_or(SortId::ANY)
}

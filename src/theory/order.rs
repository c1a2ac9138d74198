//! The orders that make normal forms unique.
//!
//! A search orders terms by id, which is cheap. Canonical forms must not depend on which terms were made
//! first, so they order by structure and name.

use std::cell::RefCell;
use std::cmp::Ordering;

use smallvec::SmallVec;

use super::{Env, Workspace};
use crate::budget::Limited;
use crate::hash::HashMap;
use crate::term::signature::{NameKey, Signature};
use crate::term::{Arg, Class, Head, Holds, Store, TermId};

/// A comparison that goes so deep is remembered, at every such depth, since its neighbours will go there too.
const DEEP: usize = 16;
const SHORT_SUM: usize = 16;
/// Keys are sorted without a look at the budget, which for so many takes a few milliseconds.
const MAX_KEYED: usize = 1 << 17;
const KEYED_FACTORS: usize = 11;

/// Deep comparisons by name, until the workspace forgets terms.
pub(super) type Comparisons = RefCell<HashMap<(TermId, TermId), Ordering>>;

/// The order of the arguments of commutative symbols.
#[inline]
pub(crate) fn compare(space: &Workspace, env: &Env, a: TermId, b: TermId) -> Limited<Ordering> {
    let Some(names) = &space.names else { return Ok(a.cmp(&b)) };
    if let Some(ordering) = compare_flat(&space.store, env.signature, (a, b)) {
        return env.budget.tick().map(|()| ordering);
    }
    let (ordering, steps) = compare_by_name(space, env.signature, names, (a, b));
    env.budget.spend(steps).map(|()| ordering)
}

/// Sorts the arguments of a commutative symbol.
#[inline]
pub(crate) fn sort(space: &Workspace, env: &Env, args: &mut [Arg]) -> Limited<()> {
    if space.names.is_some() {
        return sort_by_name(space, env, args);
    }
    // A long sum is mostly a few sorted runs, which the stable sort merges in linear time.
    if args.len() > 256 && args.windows(2).filter(|pair| pair[0].term > pair[1].term).nth(16).is_some() {
        radsort::sort_by_key(args, |arg| arg.term.0);
    } else if args.len() > 32 {
        args.sort_by_key(|arg| arg.term);
    } else {
        args.sort_unstable_by_key(|arg| arg.term);
    }
    Ok(())
}

fn sort_by_name(space: &Workspace, env: &Env, args: &mut [Arg]) -> Limited<()> {
    if sort_constants(&space.store, env.signature, args).is_some() {
        return env.budget.spend(args.len());
    }
    let Some(mut keyed) = monomial_keys(space, env, args)? else { return merge_sort(space, env, args) };
    keyed.sort_unstable_by_key(|entry| entry.0);
    args.iter_mut().zip(&keyed).for_each(|(arg, entry)| *arg = entry.1);
    let mut start = 0;
    for ties in keyed.chunk_by(|a, b| a.0 == b.0) {
        merge_sort(space, env, &mut args[start..start + ties.len()])?;
        start += ties.len();
    }
    Ok(())
}

/// Sorts a few free constants whose names differ early. Counting the lesser ones takes no branch.
fn sort_constants(store: &Store, signature: &Signature, args: &mut [Arg]) -> Option<()> {
    let (mut keys, mut sorted, mut filled) = ([0; SHORT_SUM], [Arg::once(TermId::NONE); SHORT_SUM], 0u32);
    let keys = keys.get_mut(..args.len())?;
    for (key, arg) in keys.iter_mut().zip(&*args) {
        let head = Some(store.head(arg.term))
            .filter(|head| head.class() == Class::Free && store.size(arg.term) == 1)?;
        *key = signature.symbol(head).key.beginning();
    }
    for (key, arg) in keys.iter().zip(&*args) {
        let place = keys.iter().filter(|&other| other < key).count() % SHORT_SUM;
        (sorted[place], filled) = (*arg, filled | 1 << place);
    }
    (filled + 1 == 1 << args.len()).then(|| args.copy_from_slice(&sorted[..args.len()]))
}

/// For a long polynomial in few factors: each summand with a number that orders it as far as it can.
fn monomial_keys(space: &Workspace, env: &Env, summands: &[Arg]) -> Limited<Option<Vec<(u128, Arg)>>> {
    if !(SHORT_SUM + 1..=MAX_KEYED).contains(&summands.len()) {
        return Ok(None);
    }
    let (store, mut product, mut ranks) = (&space.store, None, HashMap::<Arg, u8>::default());
    for summand in summands.iter().filter(|summand| store.size(summand.term) > 1) {
        let (head, factors) = (store.head(summand.term), store.args(summand.term));
        env.budget.spend(4 + factors.len())?;
        factors.iter().take(KEYED_FACTORS).for_each(|&factor| _ = ranks.entry(factor).or_default());
        if *product.get_or_insert(head) != head || factors.len() > 127 || ranks.len() > 256 {
            return Ok(None);
        }
    }
    let mut factors: Vec<Arg> = ranks.keys().copied().collect();
    factors.sort_by_key(|factor| (store.int(factor.count), factor.term));
    merge_sort(space, env, &mut factors)?;
    ranks.extend(factors.into_iter().zip(0..=u8::MAX));
    let key = |term| {
        let (factors, mut key) = (store.args(term), [0; 16]);
        key[..4].copy_from_slice(&store.size(term).to_be_bytes());
        key[4] = u8::from(store.holds(term).any(Holds::THEORY)) << 7 | factors.len() as u8;
        key[16 - KEYED_FACTORS..].iter_mut().zip(factors).for_each(|(byte, factor)| *byte = ranks[factor]);
        u128::from_be_bytes(key)
    };
    Ok(Some(summands.iter().map(|&summand| (key(summand.term), summand)).collect()))
}

/// It is stable. The standard sorts cannot be stopped by a limit.
fn merge_sort(space: &Workspace, env: &Env, args: &mut [Arg]) -> Limited<()> {
    let (mut width, mut first_half) = (1, SmallVec::<[Arg; 16]>::new());
    while width < args.len() {
        for run in args.chunks_mut(2 * width).filter(|run| run.len() > width) {
            first_half.clear();
            first_half.extend_from_slice(&run[..width]);
            let (mut left, mut right) = (0, width);
            while left < width {
                let is_right =
                    right < run.len() && compare(space, env, run[right].term, first_half[left].term)?.is_lt();
                run[left + right - width] = if is_right { run[right] } else { first_half[left] };
                *if is_right { &mut right } else { &mut left } += 1;
            }
        }
        width *= 2;
    }
    Ok(())
}

/// The order of atoms in decision diagrams. A variable sits beside its ancestor, so replacing it does not
/// reorder a diagram.
#[inline(always)]
pub(super) fn compare_atoms(space: &Workspace, env: &Env, a: TermId, b: TermId) -> Ordering {
    let place = |atom| (if space.store.is_variable(atom) { space.ancestor(atom) } else { atom }, atom);
    let Some(names) = &space.names else { return place(a).cmp(&place(b)) };
    let (ordering, steps) = compare_by_name(space, env.signature, names, (a, b));
    // A limit that has been reached stops the diagram's next step too.
    let _ = env.budget.spend(steps);
    ordering
}

/// As [`compare_by_name`], if that comes down to two free constants at the top or right below it.
#[inline(always)]
fn compare_flat(store: &Store, signature: &Signature, (mut a, mut b): (TermId, TermId)) -> Option<Ordering> {
    if store.size(a) != store.size(b) {
        return Some(store.size(a).cmp(&store.size(b)));
    } else if store.size(a) > 1 {
        let (xs, ys) = (store.args(a), store.args(b));
        let is_alike = store.head(a) == store.head(b) && store.head(a).has_theory() && xs.len() == ys.len();
        (is_alike && xs.len() <= DEEP).then_some(())?;
        (a, b) = xs.iter().zip(ys).find(|(x, y)| x != y).map(|(x, y)| (x.term, y.term))?;
    }
    let constant =
        |term| Some(store.head(term)).filter(|head| head.class() == Class::Free && store.size(term) == 1);
    let (a, b) = (constant(a)?, constant(b)?);
    Some(signature.symbol(a).key.cmp(&signature.symbol(b).key)).filter(|ordering| ordering.is_ne())
}

/// With the number of steps that it took.
#[inline(never)]
fn compare_by_name(
    space: &Workspace,
    signature: &Signature,
    names: &[(NameKey, u32)],
    (mut a, mut b): (TermId, TermId),
) -> (Ordering, usize) {
    let store = &space.store;
    let name = |term| match store.head(term) {
        head if head.is_frozen() => (variable_name(names[store.number(term) as usize]), head),
        head => (symbol_name(signature, head), head),
    };
    // A theory's constant comes after every named leaf, so that renaming those cannot move it.
    let bulk = |term| (store.size(term), store.holds(term).any(Holds::THEORY));
    let (mut depth, mut steps, mut path) = (0, 0, Vec::new());
    // Distinct shared terms differ at their top or in one argument, so a single path decides.
    let ordering = loop {
        let is_one_symbol = store.head(a) == store.head(b) && !store.head(a).is_numbered();
        let by_outline = bulk(a)
            .cmp(&bulk(b))
            .then_with(|| if is_one_symbol { Ordering::Equal } else { name(a).cmp(&name(b)) })
            .then_with(|| store.args(a).len().cmp(&store.args(b).len()));
        if a == b || by_outline.is_ne() {
            break by_outline;
        } else if store.size(a) as usize > DEEP {
            if let Some(&known) = space.comparisons.borrow().get(&(a, b)) {
                break known;
            }
            depth += 1;
            path.extend((depth % DEEP == 0).then_some((a, b)));
        }
        steps += store.args(a).len();
        match store.args(a).iter().zip(store.args(b)).find(|(x, y)| x != y) {
            Some((x, y)) if x.term == y.term => break store.int(x.count).cmp(&store.int(y.count)),
            Some((x, y)) => (a, b) = (x.term, y.term),
            None => break Ordering::Equal,
        }
    };
    if !path.is_empty() {
        let known = &mut *space.comparisons.borrow_mut();
        if known.len() > store.len() {
            known.clear();
        }
        known.extend(path.into_iter().map(|pair| (pair, ordering)));
    }
    (ordering, steps)
}

/// A name's key, with what tells apart the names that share it.
pub(super) type Name = (NameKey, bool, u32);

pub(super) fn variable_name((key, number): (NameKey, u32)) -> Name {
    (key, false, number)
}

pub(super) fn symbol_name(signature: &Signature, head: Head) -> Name {
    (signature.symbol(head).key, true, head.code())
}

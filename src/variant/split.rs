//! Takes off a problem what needs no narrowing, and splits the rest into parts that share no variable.

use smallvec::SmallVec;

use super::antichain::Row;
use super::terms::{Modulo, Terms};
use crate::budget::Limited;
use crate::hash::{HashMap, HashSet, small_map, small_set};
use crate::term::{Class, Store, TermId};
use crate::theory::Env;

/// Up to so many decompositions, repeated ones are not looked for.
const FEW_DECOMPOSITIONS: usize = 64;

/// The outermost subterms of a normal term whose tops an instance may lose. All above them are constructors.
pub(super) fn narrowable_subterms(modulo: Modulo, terms: &mut Terms, root: TermId) -> Limited<Vec<TermId>> {
    let (mut found, mut seen, mut stack) =
        (Vec::new(), small_set(), SmallVec::<[TermId; 16]>::from_slice(&[root]));
    while let Some(term) = stack.pop() {
        modulo.env.budget.tick()?;
        if terms.space.is_settled(term) || !seen.insert(term) {
            continue;
        }
        if terms.keeps_top(modulo, term)? {
            stack.extend(terms.space.store.args(term).iter().rev().map(|arg| arg.term));
        } else {
            found.push(term);
        }
    }
    Ok(found)
}

/// Decomposes equations through constructors and binds the variables that they fix. Gives the normal sides of
/// those that are left, or `None` if there is no solution.
pub(super) fn simplify(
    modulo: Modulo,
    terms: &mut Terms,
    mut work: Vec<[TermId; 2]>,
) -> Limited<Option<Vec<TermId>>> {
    let (mut left_over, mut decomposed, mut decompositions) = (Vec::new(), HashSet::default(), 0);
    work.reverse();
    loop {
        // Whether a variable was bound after an equation had been left over.
        let mut is_stale = false;
        while let Some([left, right]) = work.pop() {
            modulo.env.budget.tick()?;
            let [left, right] = [left, right].map(|side| terms.space.follow(side));
            if left == right {
                continue;
            }
            let store = &terms.space.store;
            let is_constructor = |term| {
                store.head(term).class() == Class::Free && modulo.system.is_constructor(store.head(term))
            };
            let [left, right] = match is_constructor(left) && is_constructor(right) {
                true => [left, right],
                false => [terms.reduce(modulo, left)?, terms.reduce(modulo, right)?],
            };
            if left == right {
                continue;
            }
            if eliminate(modulo, terms, left, right)? || eliminate(modulo, terms, right, left)? {
                is_stale |= !left_over.is_empty();
                continue;
            }
            let keep_tops = terms.keeps_top(modulo, left)? && terms.keeps_top(modulo, right)?;
            let store = &terms.space.store;
            if keep_tops && store.head(left) != store.head(right) {
                return Ok(None);
            } else if keep_tops && store.head(left).class() == Class::Free {
                decompositions += 1;
                if decompositions <= FEW_DECOMPOSITIONS || decomposed.insert([left, right]) {
                    work.extend(
                        store.args(left).iter().zip(store.args(right)).rev().map(|(a, b)| [a.term, b.term]),
                    );
                }
            } else if store.is_ground(left) && store.is_ground(right) {
                return Ok(None);
            } else {
                left_over.push([left, right]);
            }
        }
        if !is_stale {
            return Ok(Some(left_over.into_flattened()));
        }
        work.extend(left_over.drain(..).rev());
    }
}

/// Binds a variable to a normal term, if that loses no solution.
fn eliminate(
    Modulo { env, .. }: Modulo,
    terms: &mut Terms,
    variable: TermId,
    value: TermId,
) -> Limited<bool> {
    let space = &mut terms.space;
    let can_bind = space.store.is_variable(variable)
        && space.has_sort(env, value, space.store.sort(variable))?
        && !space.occurs(variable, value, env.budget)?;
    if can_bind {
        space.bind(variable, value);
    }
    Ok(can_bind)
}

/// Groups the items of `width` terms each, so that no two groups share a variable.
pub(super) fn independent_groups(
    env: &Env,
    store: &Store,
    terms: &[TermId],
    width: usize,
) -> Limited<Vec<Row>> {
    if terms.len() <= width {
        return Ok(terms.chunks(width).map(Row::from).collect());
    }
    // Each item points to an earlier one of its group, or to itself.
    let mut earlier: Vec<usize> = (0..terms.len() / width).collect();
    let first_of = |earlier: &mut [usize], mut item: usize| {
        while earlier[item] != item {
            earlier[item] = earlier[earlier[item]];
            item = earlier[item];
        }
        item
    };
    let (mut owners, mut stack): (HashMap<TermId, usize>, _) = (small_map(), Vec::new());
    for (item, roots) in terms.chunks(width).enumerate() {
        stack.extend_from_slice(roots);
        while let Some(term) = stack.pop() {
            env.budget.tick()?;
            if store.is_ground(term) {
                continue;
            }
            match owners.insert(term, item) {
                None => stack.extend(store.args(term).iter().map(|arg| arg.term)),
                Some(other) => {
                    let (a, b) = (first_of(&mut earlier, item), first_of(&mut earlier, other));
                    earlier[a.max(b)] = a.min(b);
                }
            }
        }
    }
    let mut groups = vec![Row::new(); earlier.len()];
    for (item, roots) in terms.chunks(width).enumerate() {
        groups[first_of(&mut earlier, item)].extend_from_slice(roots);
    }
    groups.retain(|group| !group.is_empty());
    Ok(groups)
}

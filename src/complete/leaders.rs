//! Which atoms of a polynomial are the greatest in some instance.

use super::group::{Group, Polynomial};
use super::problem::is_constant;
use super::simplifier::{Simplifier, orders};
use super::terms::{replace, variables};
use crate::budget::Limited;
use crate::hash::HashMap;
use crate::term::{Store, TermId};
use crate::theory::Env;

/// The positions of those atoms, each with whether it is the greatest in all instances.
pub(super) fn leaders(
    env: &Env,
    simplifier: &mut Simplifier,
    group: Group,
    polynomial: &Polynomial,
) -> Limited<Vec<(usize, bool)>> {
    let atoms: Vec<TermId> = polynomial.iter().map(|monomial| monomial.0).collect();
    let store = &simplifier.space.store;
    let has_constants = store
        .subterms(atoms.iter().copied(), |_| true, env.budget)?
        .into_iter()
        .any(|term| is_constant(store, term));
    // A sample cannot show what a variable is beside a constant.
    let candidates =
        if has_constants { (0..atoms.len()).collect() } else { sampled(env, simplifier, &atoms)? };
    let (Simplifier { space, stable, .. }, mut found) = (simplifier, Vec::new());
    for position in candidates {
        let atom = atoms[position];
        let others =
            group.term(env, space, atoms.iter().filter(|&&other| other != atom).map(|&other| (other, 1)))?;
        if atoms.len() == 1 || !stable.order.greater(space, env, others, atom)? {
            found.push((position, atoms.len() == 1 || stable.order.greater(space, env, atom, others)?));
        }
    }
    Ok(found)
}

/// The greatest atom for each order of the variables: if they are equally long, and if one is far longer.
fn sampled(env: &Env, simplifier: &mut Simplifier, atoms: &[TermId]) -> Limited<Vec<usize>> {
    let (Simplifier { space, ground, .. }, mut found) = (simplifier, Vec::new());
    let variables = variables(env, &space.store, atoms)?;
    let mut degrees = vec![vec![0; atoms.len()]];
    for &variable in &variables {
        degrees.push(occurrences(env, &space.store, variable, atoms)?);
    }
    let mut ranked = variables.clone();
    ranked.sort_by_key(|&variable| space.store.number(variable));
    for order in orders(ranked.len()) {
        let renaming: Vec<_> = ranked.iter().zip(order).map(|(&old, new)| (old, ranked[new])).collect();
        let renamed =
            atoms.iter().map(|&atom| replace(env, space, atom, &renaming)).collect::<Limited<Vec<_>>>()?;
        for degree in &degrees {
            let mut best = 0;
            for position in 1..atoms.len() {
                if degree[position] > degree[best]
                    || degree[position] == degree[best]
                        && ground.order.greater(space, env, renamed[position], renamed[best])?
                {
                    best = position;
                }
            }
            found.extend((!found.contains(&best)).then_some(best));
        }
    }
    Ok(found)
}

fn occurrences(env: &Env, store: &Store, variable: TermId, atoms: &[TermId]) -> Limited<Vec<u32>> {
    let mut counts = HashMap::<TermId, u32>::default();
    for term in store.subterms(atoms.iter().copied(), |_| true, env.budget)? {
        let below = store.args(term).iter().fold(0u32, |sum, arg| sum.saturating_add(counts[&arg.term]));
        counts.insert(term, below.saturating_add((term == variable).into()));
    }
    Ok(atoms.iter().map(|atom| counts[atom]).collect())
}

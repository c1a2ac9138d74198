//! Ground instances of the axioms, for a group. Overlaps alone reach them late, behind far longer equations with
//! variables, while the Gröbner basis of a few instances often holds the goal.

use super::derivation::{Inference, LemmaId, Step};
use super::group::Group;
use super::system::System;
use super::terms::{app, hole, replace, variables};
use crate::budget::Limited;
use crate::term::{Head, TermId};
use crate::theory::{Env, Workspace};

const MAX_MONOMIALS: usize = 14;
const MAX_INSTANCES: usize = 1 << 12;

/// The shortest products of the constants among `symbols`, and the sums of two of those.
fn small_terms(env: &Env, space: &mut Workspace, group: Group, symbols: &[Head]) -> Limited<Vec<TermId>> {
    let with_arity = |arity| {
        let fits = move |&head: &Head| {
            env.signature.symbol(head).arity == arity && head != group.sum && head != group.zero
        };
        symbols.iter().copied().filter(fits).take(MAX_MONOMIALS)
    };
    let letters: Vec<TermId> = with_arity(0).map(|head| space.store.constant(head)).collect();
    let (mut terms, mut next) = (letters.clone(), 0);
    while next < terms.len() && terms.len() < MAX_MONOMIALS {
        for (product, &letter) in
            with_arity(2).flat_map(|product| letters.iter().map(move |letter| (product, letter)))
        {
            terms.push(app(env, space, product, &[letter, terms[next]])?);
        }
        next += 1;
    }
    terms.truncate(MAX_MONOMIALS);
    for (one, other) in (0..terms.len()).flat_map(|one| (0..one).map(move |other| (one, other))) {
        terms.push(app(env, space, group.sum, &[terms[one], terms[other]])?);
    }
    Ok(terms)
}

/// The instances by small terms of the axioms that have one variable.
pub(super) fn seeds(
    env: &Env,
    system: &mut System,
    group: Group,
    symbols: &[Head],
    axioms: &[LemmaId],
) -> Limited<Vec<LemmaId>> {
    let (derivation, space, mut found) = (&mut system.derivation, &mut system.simplifier.space, Vec::new());
    let values = small_terms(env, space, group, symbols)?;
    for &lemma in axioms {
        let [left, right] = derivation.load(env, lemma, space)?;
        let [variable] = variables(env, &space.store, &[left, right])?[..] else { continue };
        for &value in values.iter().take(MAX_INSTANCES - found.len()) {
            let binding = [(variable, value)];
            let sides = [replace(env, space, left, &binding)?, replace(env, space, right, &binding)?];
            let step = Step {
                lemma,
                substitution: vec![(space.store.number(variable), value)],
                context: hole(space),
            };
            found.push(derivation.add(env, &space.store, sides, Inference::Instance, vec![step])?);
        }
    }
    Ok(found)
}

//! Images of relations under homomorphisms. In a monoid there are infinitely many, and no finite basis of them.

use crate::algebra::vector::Runs;
use crate::budget::{Limit, Limited};
use crate::hash::{HashMap, HashSet};
use crate::term::signature::{Composition, Theory};
use crate::term::{Count, TermId};
use crate::theory::linear;
use crate::theory::{Env, Workspace};

/// The images that are taken besides a few for each monomial at hand.
const SPARE_IMAGES: usize = 256;

/// Whether the theory is a monoid with infinitely many products of homomorphisms.
pub(super) fn are_needed(theory: &Theory) -> bool {
    !theory.laws.cancels && !theory.homs.is_empty() && !theory.has_involution()
}

pub(super) fn image(
    space: &mut Workspace,
    env: &Env,
    theory: &Theory,
    word: &[(u32, u32)],
    mut sides: [TermId; 2],
) -> Limited<[TermId; 2]> {
    for &(letter, power) in word.iter().rev() {
        for side in &mut sides {
            *side = linear::image(
                space,
                env,
                theory,
                letter,
                Count::of(power.into()).ok_or(Limit::Size)?,
                *side,
            )?;
        }
    }
    Ok(sides)
}

fn length(word: &Runs) -> u64 {
    word.iter().map(|run| u64::from(run.1)).sum()
}

/// The word that gives `word` when applied after `inner`.
fn outer_factor(theory: &Theory, word: &Runs, inner: &Runs) -> Option<Runs> {
    let mut outer = word.clone();
    for &(letter, power) in inner.iter().rev() {
        let at = match theory.composition {
            Composition::Commuting => outer.iter().position(|run| run.0 == letter)?,
            _ => outer.len().checked_sub(1).filter(|&last| outer[last].0 == letter)?,
        };
        outer[at].1 = outer[at].1.checked_sub(power)?;
        if outer[at].1 == 0 {
            outer.remove(at);
        }
    }
    Some(outer)
}

/// The relations, and their images that share a monomial with `terms`, with the relations or with each other,
/// nearest first. Also says whether no other image can ever rewrite one of `terms`.
pub(super) fn around(
    space: &mut Workspace,
    env: &Env,
    theory: &Theory,
    relations: &[[TermId; 2]],
    terms: &[TermId],
) -> Limited<(Vec<[TermId; 2]>, bool)> {
    let (mut monomials, mut seen) = (Vec::new(), HashSet::default());
    let mut meet = |monomials: &mut Vec<(Runs, TermId)>, space: &Workspace, term: TermId| {
        for summand in
            linear::summands(space, theory, term).iter().filter(|summand| seen.insert(summand.term))
        {
            let (word, atom) = linear::split_monomial(space, theory, summand.term);
            env.budget.spend(4 + word.len())?;
            monomials.push((word, atom));
        }
        env.budget.tick()
    };
    // Every image of a relation with an empty side applies to every term.
    let mut is_all = true;
    let mut places: HashMap<TermId, Vec<(Runs, usize)>> = HashMap::default();
    for (number, sides) in relations.iter().enumerate() {
        for &side in sides {
            meet(&mut monomials, space, side)?;
            is_all &= Some(space.store.head(side)) != theory.zero;
            for summand in linear::summands(space, theory, side) {
                let (word, atom) = linear::split_monomial(space, theory, summand.term);
                places.entry(atom).or_default().push((word, number));
            }
        }
    }
    terms.iter().try_for_each(|&term| meet(&mut monomials, space, term))?;
    let longest = monomials.iter().map(|(word, _)| length(word)).max().unwrap_or(0);
    let most = relations.len() + 4 * monomials.len() + SPARE_IMAGES;
    let (mut images, mut taken, mut next) = (relations.to_vec(), HashSet::default(), 0);
    while let Some((word, atom)) = monomials.get(next).cloned() {
        next += 1;
        for (inner, number) in places.get(&atom).into_iter().flatten() {
            env.budget.spend(1 + word.len())?;
            let Some(outer) = outer_factor(theory, &word, inner) else { continue };
            if outer.is_empty() || taken.contains(&(*number, outer.clone())) {
                continue;
            }
            if images.len() >= most || length(&outer) > longest + u64::from(env.degree_bound) {
                is_all = false;
                continue;
            }
            let sides = image(space, env, theory, &outer, relations[*number])?;
            sides.iter().try_for_each(|&side| meet(&mut monomials, space, side))?;
            images.push(sides);
            taken.insert((*number, outer));
        }
    }
    Ok((images, is_all))
}

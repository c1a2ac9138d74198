//! Which words of homomorphisms the value of each unknown may hold.

use smallvec::smallvec;

use super::basis::Summand;
use crate::algebra::int::Int;
use crate::algebra::vector::Runs;
use crate::budget::Limited;
use crate::term::TermId;
use crate::term::signature::{Composition, Theory};
use crate::theory::Env;
use crate::theory::linear::compose;

pub(super) struct Words {
    pub of_unknown: Vec<Vec<Runs>>,
    /// False if the degree bound cut some list short.
    pub exact: bool,
}

pub(super) fn possible(
    env: &Env,
    theory: &Theory,
    summands: &[Summand],
    unknowns: &[TermId],
) -> Limited<Words> {
    let same_for_all = |words: Vec<Runs>| Ok(Words { of_unknown: vec![words; unknowns.len()], exact: true });
    // Without homomorphisms in the equations, each word's share solves them by itself.
    if summands.iter().all(|summand| summand.word.is_empty()) {
        return same_for_all(vec![Runs::new()]);
    }
    if theory.composition == Composition::Involution {
        return same_for_all(vec![Runs::new(), smallvec![(0, 1)]]);
    }
    let mut known: Vec<Option<Vec<Runs>>> = vec![None; unknowns.len()];
    while bound_by_other_sides(env, theory, summands, unknowns, &mut known)? {}
    let exact = known.iter().all(Option::is_some);
    let all = if exact { Vec::new() } else { up_to_degree_bound(env, theory, unknowns.len())? };
    Ok(Words {
        of_unknown: known.into_iter().map(|words| words.unwrap_or_else(|| all.clone())).collect(),
        exact,
    })
}

/// Nothing cancels in a monoid, so a side holds only words that the other side can hold. This is what makes
/// matching finite. Says whether the words of another unknown became known.
fn bound_by_other_sides(
    env: &Env,
    theory: &Theory,
    summands: &[Summand],
    unknowns: &[TermId],
    known: &mut [Option<Vec<Runs>>],
) -> Limited<bool> {
    let unknown = |summand: &Summand| unknowns.binary_search(&summand.atom).ok();
    let mut progress = false;
    for equation in summands.chunk_by(|a, b| a.equation == b.equation) {
        for negative in [false, true] {
            env.budget.spend(equation.len())?;
            let (own, other): (Vec<&Summand>, Vec<&Summand>) =
                equation.iter().partition(|summand| summand.coefficient.is_negative() == negative);
            let is_open = |summand: &&Summand| unknown(summand).is_some_and(|at| known[at].is_none());
            if other.iter().any(is_open) || !own.iter().any(is_open) {
                continue;
            }
            let mut available = Vec::new();
            for summand in other {
                let inner_words =
                    unknown(summand).and_then(|at| known[at].clone()).unwrap_or_else(|| vec![Runs::new()]);
                env.budget.spend(inner_words.len())?;
                env.budget.hold(available.len() * 64)?;
                for inner in inner_words {
                    available.push(compose(theory, &summand.word, &inner)?);
                }
            }
            available.sort();
            available.dedup();
            for summand in own {
                let Some(at) = unknown(summand) else { continue };
                env.budget.spend(available.len())?;
                let mut words: Vec<Runs> =
                    available.iter().filter_map(|word| quotient(theory, word, &summand.word)).collect();
                words.sort();
                words.retain(|word| {
                    known[at].as_ref().is_none_or(|earlier| earlier.binary_search(word).is_ok())
                });
                known[at] = Some(words);
            }
            progress = true;
        }
    }
    Ok(progress)
}

/// The word that gives `word` when `outer` is applied to it.
fn quotient(theory: &Theory, word: &Runs, outer: &Runs) -> Option<Runs> {
    let mut rest = word.clone();
    for &(letter, power) in outer {
        let at = rest
            .iter()
            .position(|run| run.0 == letter)
            .filter(|&at| at == 0 || theory.composition == Composition::Commuting)?;
        rest[at].1 = rest[at].1.checked_sub(power)?;
        if rest[at].1 == 0 {
            rest.remove(at);
        }
    }
    Some(rest)
}

fn up_to_degree_bound(env: &Env, theory: &Theory, copies: usize) -> Limited<Vec<Runs>> {
    let (mut all, mut level) = (vec![Runs::new()], vec![Runs::new()]);
    for degree in 0..env.degree_bound as usize {
        let mut longer = Vec::new();
        for word in &level {
            env.budget.spend(theory.homs.len() * (1 + word.len()))?;
            env.budget.hold((all.len() + longer.len()) * (copies + 2) * (64 + 8 * word.len().min(degree)))?;
            for letter in 0..theory.homs.len() as u32 {
                longer.push(compose(theory, &[(letter, 1)], word)?);
            }
        }
        longer.sort();
        longer.dedup();
        all.extend_from_slice(&longer);
        level = longer;
    }
    Ok(all)
}

/// Whether a solution without atoms is another one with a homomorphism applied to its new variable. It then
/// needs no variable of its own.
pub(super) fn is_image_of_another(theory: &Theory, shares: &mut [(u32, &Runs, &Int)]) -> bool {
    match theory.composition {
        _ if theory.homs.is_empty() => false,
        Composition::Free => {
            let innermost = |at: usize| shares[at].1.last().map(|run| run.0);
            innermost(0).is_some() && (0..shares.len()).all(|at| innermost(at) == innermost(0))
        }
        Composition::Commuting => shares[0]
            .1
            .iter()
            .any(|own| shares.iter().all(|(_, word, _)| word.iter().any(|run| run.0 == own.0))),
        Composition::Involution => {
            let sorted = |mirrored: bool| {
                let keys = shares
                    .iter()
                    .map(|&(unknown, word, value)| (unknown, word.is_empty() == mirrored, value));
                let mut keys: Vec<_> = keys.collect();
                keys.sort();
                keys
            };
            sorted(true) < sorted(false)
        }
    }
}

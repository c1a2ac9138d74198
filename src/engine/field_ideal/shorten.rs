//! Short generating sets, and the lower bounds that prove them shortest.

use super::Poly;
use super::completion::{Completion, Mode, complete};
use super::convert::{dehomogenized, homogenized};
use super::gjunter::gjunter;
use super::ideal::Ideal;
use super::linear::{Kernel, eliminate};
use super::matrix::Matrix;
use super::meter::{Gauge, Meter};
use crate::algebra::commutative::{Monomial, Order};
use crate::budget::Limited;

/// The steps for one bound, one candidate or one test whether a generator is needless.
const TRIAL_STEPS: u64 = 2_000_000;
/// The steps for thinning out one candidate.
const THINNING_STEPS: u64 = 10 * TRIAL_STEPS;

/// A way to another generating set.
type Candidate<'a, K> = &'a dyn Fn(Meter) -> Limited<Vec<Poly<K>>>;

pub(crate) struct Shortened<K: Kernel> {
    pub generators: Vec<Poly<K>>,
    /// Whether it is proved that no fewer will do.
    pub is_minimal: bool,
}

pub(super) fn shorten<K: Kernel>(ideal: &mut Ideal<K>, meter: Meter) -> Limited<Shortened<K>> {
    let (generators, least) = match ideal.forms(meter)? {
        Some(forms) => {
            // By Nakayama's lemma, forms of which none is needless are as few as any generators can be.
            let mut completion = Completion::of(ideal.empty(&Order::DegRevLex), &forms, Mode::Exact, meter)?;
            completion.take_in_generators(meter)?;
            (completion.needed.iter().map(|&number| forms[number].clone()).collect(), completion.needed.len())
        }
        None => search(ideal, meter)?,
    };
    let generators: Vec<_> =
        generators.into_iter().map(|generator| ideal.ring.sum(generator.terms)).collect();
    Ok(Shortened { is_minimal: generators.len() <= least, generators })
}

/// The shortest generating set found for an ideal that is not homogeneous, and a lower bound.
fn search<K: Kernel>(ideal: &mut Ideal<K>, meter: Meter) -> Limited<(Vec<Poly<K>>, usize)> {
    let graded = ideal.graded(meter)?.polynomials(meter)?;
    let ideal = &*ideal;
    let mut best: Vec<_> =
        ideal.generators.iter().filter(|generator| !generator.is_zero()).cloned().collect();
    // The reduced basis of a principal ideal has one element.
    let mut least = graded.len().min(2);
    meter.attempt(TRIAL_STEPS, |meter| raise_to_height::<K>(&graded, &mut least, meter))?;
    if best.len() > least {
        least = least.max(meter.attempt(TRIAL_STEPS, |meter| needed_at_origin(ideal, meter))?.unwrap_or(0));
    }
    let through_forms = |polynomials: &[Poly<K>], meter: Meter| -> Limited<Vec<Poly<K>>> {
        let forms = homogenized::<K>(polynomials)?;
        Ok(dehomogenized::<K>(&gjunter(&ideal.kernel, ideal.ring.letters + 1, &forms, meter)?))
    };
    let candidates: [Candidate<K>; 6] = [
        &|_| Ok(ideal.generators.clone()),
        &|meter| through_forms(&ideal.generators, meter),
        // The homogenised basis generates the equivalent homogeneous ideal.
        &|meter| through_forms(&graded, meter),
        &|_| Ok(graded.clone()),
        &|meter| complete(ideal.empty(&Order::Lex), &graded, meter)?.polynomials(meter),
        &|_| Ok([&graded[..], &ideal.generators].concat()),
    ];
    for candidate in candidates {
        if best.len() > least
            && let Some(mut generators) = meter.attempt(TRIAL_STEPS, candidate)?
        {
            generators.retain(|generator| !generator.is_zero());
            meter.attempt(THINNING_STEPS, |meter| thin_out(ideal, &mut generators, least, meter))?;
            if generators.len() < best.len() {
                best = generators;
            }
        }
    }
    Ok((best, least))
}

/// Drops generators that the others give, the highest first. For their forms, that is a syzygy with a power
/// of the homogenising letter as one coordinate.
fn thin_out<K: Kernel>(
    ideal: &Ideal<K>,
    generators: &mut Vec<Poly<K>>,
    least: usize,
    meter: Meter,
) -> Limited<()> {
    generators.sort_by_cached_key(|generator| (generator.degree(), generator.terms.len()));
    for index in (0..generators.len()).rev() {
        if generators.len() <= least {
            break;
        }
        meter.spend(generators.iter().map(|generator| generator.terms.len()).sum())?;
        let mut others = ideal.sibling([&generators[..index], &generators[index + 1..]].concat());
        let is_needless = |meter| Ok(others.graded(meter)?.remainder(&generators[index], meter)?.is_zero());
        if meter.attempt(TRIAL_STEPS, is_needless)? == Some(true) {
            generators.remove(index);
        }
    }
    Ok(())
}

/// Raises a bound to the height of a proper ideal, which no generating set undercuts by Krull's theorem.
/// The height is the least number of letters that meet every head of a Gröbner basis.
fn raise_to_height<K: Kernel>(basis: &[Poly<K>], bound: &mut usize, meter: Meter) -> Limited<()> {
    let heads = || basis.iter().map(|element| element.terms[0].0.exponents());
    let letters_of = |head: &[u32]| (0..head.len()).filter(|&letter| head[letter] > 0).collect::<Vec<_>>();
    let mut supports: Vec<_> = heads().map(letters_of).collect();
    supports.sort_by_key(Vec::len);
    let mut choices = vec![Vec::new()];
    loop {
        let Some(chosen) = choices.pop() else {
            *bound += 1;
            choices.push(Vec::new());
            continue;
        };
        meter.spend(supports.len() * (1 + chosen.len() / 4))?;
        match supports.iter().find(|support| !support.iter().any(|letter| chosen.contains(letter))) {
            None => return Ok(()),
            Some(_) if chosen.len() == *bound => {}
            Some(missed) => choices.extend(missed.iter().map(|&letter| [&chosen[..], &[letter]].concat())),
        }
    }
}

/// The dimension of `I / m*I` for the ideal `m` of all letters. Any generators of `I` span that space.
fn needed_at_origin<K: Kernel>(ideal: &Ideal<K>, meter: Meter) -> Limited<usize> {
    let (letters, mut basis) = (ideal.ring.letters, ideal.empty(&Order::DegRevLex));
    let mut products = Vec::new();
    for letter in (0..letters).map(|letter| basis.term(Monomial::power(letters, letter, 1))) {
        for generator in &ideal.generators {
            meter.spend(1 + generator.terms.len() * basis.table.site_steps())?;
            products.push(ideal.ring.mul(&letter, generator, meter.budget)?);
        }
    }
    basis = complete(basis, &products, meter)?;
    let generators = ideal.generators.iter().filter(|generator| !generator.is_zero());
    let rows = generators.map(|generator| basis.import(&[(0, generator)], meter)).collect::<Limited<_>>()?;
    let mut matrix = Matrix::new(&mut basis, rows, Vec::new(), meter)?;
    Ok(eliminate(&ideal.kernel, &matrix.rows, &mut matrix.pivots, meter)?.len())
}

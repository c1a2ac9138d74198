//! Changes the order of a Gröbner basis that was computed in degrevlex.

use super::Poly;
use super::basis::Basis;
use super::completion::complete;
use super::linear::{Kernel, Row};
use super::matrix::Matrix;
use super::meter::{Gauge, Meter};
use super::table::Site;
use crate::algebra::commutative::{Monomial, Order, Polynomial};
use crate::budget::{Limit, Limited};
use crate::hash::{HashMap, HashSet};

/// The most standard monomials for which linear algebra on all of them is tried.
const MAX_STAIRCASE: usize = 1 << 14;

/// The reduced basis of the same ideal in another order.
pub(super) fn convert<K: Kernel>(graded: &mut Basis<K>, order: &Order, meter: Meter) -> Limited<Basis<K>> {
    let (kernel, letters) = (graded.kernel.clone(), graded.table.letters);
    let polynomials = match graded.briefly(|graded| by_linear_algebra(graded, order, meter))? {
        Some(polynomials) => polynomials,
        None => {
            // Forms keep every step within one degree, whatever the order.
            let forms = homogenized::<K>(&graded.polynomials(meter)?)?;
            let empty = Basis::empty(&kernel, &for_forms(order, letters, meter)?, letters + 1);
            let meter = meter.holding(graded.bytes());
            dehomogenized::<K>(&complete(empty, &forms, meter)?.polynomials(meter)?)
        }
    };
    Basis::empty(&kernel, order, letters).adopt(&polynomials, meter)
}

/// Changes each monomial, one to one. The terms stay in their positions.
pub(super) fn relettered<K: Kernel>(polynomial: &Poly<K>, change: impl Fn(&Monomial) -> Monomial) -> Poly<K> {
    Polynomial { terms: polynomial.terms.iter().map(|(monomial, c)| (change(monomial), c.clone())).collect() }
}

/// The monomial with one more letter, which comes last.
pub(super) fn extended(monomial: &Monomial, exponent: u32) -> Monomial {
    Monomial::new(monomial.exponents().iter().copied().chain([exponent]))
}

/// The forms in one more letter.
pub(super) fn homogenized<K: Kernel>(polynomials: &[Poly<K>]) -> Limited<Vec<Poly<K>>> {
    let form = |polynomial: &Poly<K>| {
        let degree = u32::try_from(polynomial.degree()).map_err(|_| Limit::Size)?;
        Ok(relettered::<K>(polynomial, |monomial| extended(monomial, degree - monomial.degree() as u32)))
    };
    polynomials.iter().map(form).collect()
}

/// Sets the last letter to 1, in forms or in polynomials without that letter.
pub(super) fn dehomogenized<K: Kernel>(forms: &[Poly<K>]) -> Vec<Poly<K>> {
    let shortened =
        |monomial: &Monomial| Monomial::new(monomial.exponents().iter().rev().skip(1).rev().copied());
    forms.iter().map(|form| relettered::<K>(form, shortened)).collect()
}

/// The order on one more letter that goes by some weights, and then as `order` does without that letter.
fn refining(weights: Vec<i64>, order: &Order, meter: Meter) -> Limited<Order> {
    let letters = weights.len() - 1;
    meter.hold(letters.saturating_mul(letters).saturating_mul(32))?;
    meter.spend(letters * letters / 8)?;
    let unit = |letter, weight| (0..letters).map(|other| if other == letter { weight } else { 0 }).collect();
    let (degree, lex) = ([vec![1; letters]].into_iter(), (0..letters).map(|letter| unit(letter, 1)));
    let mut rows: Vec<Vec<i64>> = match order {
        Order::Lex => lex.collect(),
        Order::DegLex => degree.chain(lex).collect(),
        Order::DegRevLex => degree.chain((1..letters).rev().map(|letter| unit(letter, -1))).collect(),
        Order::Matrix(rows) => rows.clone(),
    };
    rows.iter_mut().for_each(|row| row.push(0));
    rows.insert(0, weights);
    Ok(Order::Matrix(rows))
}

fn for_forms(order: &Order, letters: usize, meter: Meter) -> Limited<Order> {
    if *order == Order::Lex { Ok(Order::DegLex) } else { refining(vec![1; letters + 1], order, meter) }
}

/// The order that eliminates one more letter, and is degrevlex on the others.
pub(super) fn eliminating(letters: usize, meter: Meter) -> Limited<Order> {
    refining((0..=letters).map(|letter| (letter == letters).into()).collect(), &Order::DegRevLex, meter)
}

/// The sites that no head divides, 1 first, if they are few and at least one.
fn staircase<K: Kernel>(
    basis: &mut Basis<K>,
    letters: &[Monomial],
    meter: Meter,
) -> Limited<Option<Vec<u32>>> {
    let is_power = |head: &&Monomial| head.exponents().iter().filter(|&&exponent| exponent > 0).count() == 1;
    if letters.is_empty() || basis.heads().filter(is_power).count() < letters.len() {
        return Ok(None);
    }
    let mut stairs = vec![basis.table.number(Site { monomial: Monomial::one(letters.len()), place: 0 })];
    let (mut seen, mut done) = (HashSet::default(), 0);
    while done < stairs.len() && stairs.len() <= MAX_STAIRCASE {
        for letter in letters {
            let site = basis.table.multiply(&stairs[done..=done], letter, meter)?[0];
            if seen.insert(site) && basis.divisor(site, meter)?.is_none() {
                stairs.push(site);
            }
        }
        done += 1;
    }
    Ok((done == stairs.len()).then_some(stairs))
}

/// A monomial that is standard in the new order.
struct Standard<E> {
    monomial: Monomial,
    /// Its normal form in the old order, then one entry that records the scale.
    form: Row<E>,
}

/// The FGLM method for a quotient of finite dimension: goes up through the monomials in the new order, and
/// finds each linear relation among their normal forms.
fn by_linear_algebra<K: Kernel>(
    basis: &mut Basis<K>,
    order: &Order,
    meter: Meter,
) -> Limited<Option<Vec<Poly<K>>>> {
    let count = basis.table.letters;
    meter.hold(count.saturating_mul(basis.table.site_bytes()))?;
    meter.spend(count * basis.table.site_steps())?;
    let letters: Vec<_> = (0..count).map(|letter| Monomial::power(count, letter, 1)).collect();
    let Some(stairs) = staircase(basis, &letters, meter)? else { return Ok(None) };
    let one = basis.term(Monomial::one(count));
    let unit = basis.import(&[(0, &one), (1, &one)], meter)?;
    // These rows only make the matrix cover the staircase times 1 and times each letter.
    let mut layout = vec![unit.moved(stairs.clone())];
    for letter in &letters {
        layout.push(unit.moved(basis.table.multiply(&stairs, letter, meter)?));
    }
    let Matrix { mut pivots, rows: layout, bytes, .. } = Matrix::new(basis, layout, Vec::new(), meter)?;
    let stair_of: HashMap<u32, usize> = layout[0].columns.iter().copied().zip(0..).collect();
    // Further columns stand for the new standard monomials, and one more for the monomial being tried.
    let first_tag = pivots.len() as u32;
    pivots.resize(pivots.len() + stairs.len() + 1, None);
    let mut relations = vec![None; pivots.len()];
    let mut meter = meter.holding(basis.bytes() + 2 * bytes);

    let (mut standard, mut found) = (Vec::<Standard<K::Entry>>::new(), Vec::<Poly<K>>::new());
    // Each candidate is a letter times a standard monomial, except 1. The least is last.
    let mut candidates = vec![(Monomial::one(count), None::<(usize, usize)>)];
    while let Some((monomial, origin)) = candidates.pop() {
        meter.spend(1 + found.len() / 4 + candidates.len() / 4)?;
        if found.iter().any(|polynomial| polynomial.terms[0].0.divides(&monomial)) {
            continue;
        }
        let tag = first_tag + standard.len() as u32;
        let shifted = origin.map_or(unit.moved(vec![layout[0].head(), tag]), |(parent, letter)| {
            let form = &standard[parent].form;
            let times = |column| stair_of.get(column).map_or(tag, |&stair| layout[1 + letter].columns[stair]);
            form.moved(form.columns.iter().map(times).collect())
        });
        let form = basis.kernel.sweep(&[shifted], &pivots, false, &meter)?.swap_remove(0);
        let rest = basis.kernel.sweep(std::slice::from_ref(&form), &relations, false, &meter)?.swap_remove(0);
        meter = meter.holding(K::bytes(&form) + basis.exported_bytes(&rest));
        if rest.head() >= first_tag {
            let coefficients = basis.kernel.coefficients(&rest.entries, rest.columns.len() - 1, &meter)?;
            let monomials = rest.columns.iter().map(|&column| {
                standard.get((column - first_tag) as usize).map_or(&monomial, |known| &known.monomial).clone()
            });
            found.push(Polynomial { terms: monomials.zip(coefficients).rev().collect() });
            continue;
        }
        for (letter, factor) in letters.iter().enumerate() {
            meter.spend(16 * basis.table.site_steps() + candidates.len() / 8)?;
            let product = monomial.mul(factor)?;
            if let Err(position) = candidates.binary_search_by(|(other, _)| order.compare(&product, other)) {
                candidates.insert(position, (product, Some((standard.len(), letter))));
            }
        }
        let head = rest.head() as usize;
        relations[head] = Some(rest);
        standard.push(Standard { monomial, form });
    }
    Ok(Some(found))
}

//! The engine against a plain Buchberger algorithm, and against the certificates that it gives.

use fastrand::Rng;

use super::basis::Basis;
use super::completion::complete;
use super::convert::{convert, homogenized};
use super::linear::GUIDE;
use super::meter::{Gauge, Meter};
use super::*;
use crate::algebra::commutative::{Monomial, Order, Polynomial, PolynomialRing, Ring};
use crate::algebra::field::{Field, PrimeField, Rationals};
use crate::algebra::int::Int;
use crate::budget::{Budget, Limit};

/// Textbook arithmetic that shares nothing with the engine but polynomials.
struct Plain<K: Kernel> {
    kernel: K,
    ring: PolynomialRing<K::Field>,
}

impl<K: Kernel> Plain<K> {
    fn new(kernel: &K, letters: usize, order: Order) -> Self {
        Plain {
            kernel: kernel.clone(),
            ring: PolynomialRing { coefficients: kernel.field(), letters, order },
        }
    }

    fn ideal(&self, generators: &[Poly<K>]) -> Ideal<K> {
        Ideal::new(self.kernel.clone(), self.ring.clone(), generators.to_vec())
    }

    fn polynomial(&self, terms: &[(i64, &[u32])]) -> Poly<K> {
        let term = |&(c, exponents): &(i64, &[u32])| {
            (Monomial::new(exponents.iter().copied()), self.ring.coefficients.integer(&c.into()))
        };
        self.ring.sum(terms.iter().map(term).collect())
    }

    /// Three terms at most, of degrees in this range.
    fn random(&self, rng: &mut Rng, degrees: std::ops::RangeInclusive<u32>) -> Poly<K> {
        let term = |_| {
            let mut exponents = vec![0; self.ring.letters];
            (0..rng.u32(degrees.clone())).for_each(|_| exponents[rng.usize(..self.ring.letters)] += 1);
            let size = if rng.u8(..8) == 0 { i64::MAX } else { 4 };
            (Monomial::new(exponents), self.ring.coefficients.integer(&rng.i64(-size..size).into()))
        };
        self.ring.sum((0..3).map(term).collect())
    }

    fn generators(&self, rng: &mut Rng) -> Vec<Poly<K>> {
        (0..rng.usize(1..=3)).map(|_| self.random(rng, 0..=2)).collect()
    }

    fn forms(&self, rng: &mut Rng) -> Vec<Poly<K>> {
        let degrees: Vec<_> = (0..rng.usize(1..=5)).map(|_| rng.u32(1..=3)).collect();
        degrees.into_iter().map(|degree| self.random(rng, degree..=degree)).collect()
    }

    fn mul(&self, a: &Poly<K>, b: &Poly<K>) -> Poly<K> {
        self.ring.mul(a, b, &Budget::unlimited()).unwrap()
    }

    fn dot(&self, left: &[Poly<K>], right: &[Poly<K>]) -> Poly<K> {
        assert_eq!(left.len(), right.len());
        left.iter().zip(right).fold(Polynomial::zero(), |sum, (a, b)| self.ring.add(&sum, &self.mul(a, b)))
    }

    /// The monic multiple with this head.
    fn lifted(&self, f: &Poly<K>, head: &Monomial) -> Poly<K> {
        let (own, lead) = &f.terms[0];
        self.mul(f, &Polynomial { terms: vec![(head.div(own), self.ring.coefficients.inverse(lead))] })
    }

    fn remainder(&self, f: &Poly<K>, basis: &[Poly<K>]) -> Poly<K> {
        let (mut f, mut done) = (f.clone(), 0);
        while let Some((monomial, c)) = f.terms.get(done).cloned() {
            match basis.iter().find(|g| g.terms[0].0.divides(&monomial)) {
                Some(g) => {
                    f = self.ring.sub(&f, &self.mul(&self.lifted(g, &monomial), &self.ring.constant(c)))
                }
                None => done += 1,
            }
        }
        f
    }

    fn basis(&self, generators: &[Poly<K>]) -> Vec<Poly<K>> {
        let mut basis: Vec<Poly<K>> = Vec::new();
        let mut waiting: Vec<_> = generators.iter().map(|f| self.ring.sum(f.terms.clone())).collect();
        while let Some(least) = (0..waiting.len()).min_by_key(|&index| waiting[index].degree()) {
            let f = self.remainder(&waiting.swap_remove(least), &basis);
            let Some((head, _)) = f.terms.first() else { continue };
            waiting.extend(basis.extract_if(.., |g| head.divides(&g.terms[0].0)));
            for g in &basis {
                let lcm = head.lcm(&g.terms[0].0);
                waiting.push(self.ring.sub(&self.lifted(&f, &lcm), &self.lifted(g, &lcm)));
            }
            basis.push(self.lifted(&f, head));
        }
        basis.sort_by(|a, b| self.ring.order.compare(&a.terms[0].0, &b.terms[0].0));
        (0..basis.len()).map(|index| self.remainder(&basis[index], &basis[..index])).collect()
    }

    fn cyclic(&self) -> Vec<Poly<K>> {
        let (letters, one) = (self.ring.letters, self.ring.coefficients.one());
        let run = |start, length| {
            Monomial::new((0..letters).map(|letter| ((letter + start) % letters < length).into()))
        };
        let sum =
            |length| self.ring.sum((0..letters).map(|start| (run(start, length), one.clone())).collect());
        let last = self.polynomial(&[(1, &vec![1; letters]), (-1, &vec![0; letters])]);
        (1..letters).map(sum).chain([last]).collect()
    }
}

fn words(prime: u32) -> WordField {
    WordField::new(&PrimeField::known(prime)).unwrap()
}

/// Runs a check in three letters, with every kernel and every kind of order.
macro_rules! everywhere {
    ($check:ident, $rounds:expr) => {
        let rng = &mut Rng::with_seed(line!().into());
        let long = PrimeField::new(&Int::from(i128::MAX), &Budget::unlimited()).unwrap();
        let matrix = Order::Matrix(vec![vec![0, 2, 1], vec![1, 0, -1], vec![0, 0, 1]]);
        for order in [Order::Lex, Order::DegLex, Order::DegRevLex, matrix] {
            for _ in 0..$rounds {
                $check(&Plain::new(&Rationals, 3, order.clone()), rng);
                $check(&Plain::new(&long, 3, order.clone()), rng);
                for prime in [2, 32003, i32::MAX as u32] {
                    $check(&Plain::new(&words(prime), 3, order.clone()), rng);
                }
            }
        }
    };
}

#[test]
fn bases_and_normal_forms_agree_with_buchberger() {
    fn check<K: Kernel>(plain: &Plain<K>, rng: &mut Rng) {
        let (generators, budget) = (plain.generators(rng), &Budget::unlimited());
        let (mut ideal, expected) = (plain.ideal(&generators), plain.basis(&generators));
        assert_eq!(ideal.basis(budget).unwrap(), expected);
        let f = plain.random(rng, 0..=3);
        assert_eq!(ideal.reduce(&f, budget).unwrap(), plain.remainder(&f, &expected));
        let meter = Meter::new(budget);
        let converted = convert(ideal.graded(meter).unwrap(), &plain.ring.order, meter).unwrap();
        assert_eq!(converted.polynomials(meter).unwrap(), expected);
    }
    everywhere!(check, 15);
}

#[test]
fn cofactors_and_syzygies_are_certificates() {
    fn check<K: Kernel>(plain: &Plain<K>, rng: &mut Rng) {
        let generators = if rng.bool() { plain.generators(rng) } else { plain.forms(rng) };
        let (mut ideal, budget) = (plain.ideal(&generators), &Budget::unlimited());
        let basis = plain.basis(&generators);
        for f in basis.iter().chain([&plain.random(rng, 0..=2)]) {
            let found =
                ideal.cofactors(f, budget).unwrap().map(|cofactors| plain.dot(&generators, &cofactors));
            assert_eq!(found.as_ref(), Some(f).filter(|f| plain.remainder(f, &basis).is_zero()));
        }
        let vectors = ideal.syzygies(budget).unwrap();
        assert!(vectors.iter().all(|vector| plain.dot(&generators, vector).is_zero()));
    }
    everywhere!(check, 5);
}

#[test]
fn syzygies_generate_the_module() {
    // A vector is a polynomial that is linear in one more letter for each generator.
    let (kernel, rng) = (words(7), &mut Rng::with_seed(4));
    let (plain, wide) = (Plain::new(&kernel, 2, Order::DegRevLex), Plain::new(&kernel, 6, Order::Lex));
    let at = |place: usize, f: &Poly<WordField>| {
        let marks = || (0..4).map(move |other| u32::from(other == place));
        let term = |(monomial, c): &(Monomial, Int)| {
            (Monomial::new(marks().chain(monomial.exponents().to_vec())), c.clone())
        };
        wide.ring.sum(f.terms.iter().map(term).collect())
    };
    let one = plain.ring.constant(Int::ONE);
    let squares: Vec<_> = (0..16).map(|pair| wide.mul(&at(pair / 4, &one), &at(pair % 4, &one))).collect();
    for _ in 0..40 {
        let generators = [(); 3].map(|()| plain.random(rng, 0..=2));
        let graph = (0..3).map(|index| wide.ring.add(&at(0, &generators[index]), &at(index + 1, &one)));
        let mut expected = wide.basis(&graph.chain(squares.clone()).collect::<Vec<_>>());
        expected.retain(|f| f.terms[0].0.exponents()[0] == 0);
        let vectors = plain.ideal(&generators).syzygies(&Budget::unlimited()).unwrap();
        let joined = vectors
            .iter()
            .map(|v| wide.ring.sum((0..3).flat_map(|index| at(index + 1, &v[index]).terms).collect()));
        let found = wide.basis(&joined.chain(squares.clone()).collect::<Vec<_>>());
        assert!(expected.iter().all(|f| wide.remainder(f, &found).is_zero()));
    }
}

#[test]
fn saturation_agrees_with_elimination_in_lex() {
    fn check<K: Kernel>(plain: &Plain<K>, rng: &mut Rng) {
        let (f, budget) = (plain.random(rng, 1..=1), &Budget::unlimited());
        let generators = [plain.mul(&f, &plain.random(rng, 0..=1)), plain.random(rng, 0..=2)];
        let wide = Plain::new(&plain.kernel, 4, Order::Lex);
        let times = |f: &Poly<K>, t| {
            convert::relettered::<K>(f, |monomial| Monomial::new([&[t], monomial.exponents()].concat()))
        };
        let inverse = wide.ring.sub(&wide.polynomial(&[(1, &[0; 4])]), &times(&f, 1));
        let mut expected = wide.basis(&[times(&generators[0], 0), times(&generators[1], 0), inverse]);
        expected.retain(|g| g.terms[0].0.exponents()[0] == 0);
        let found = plain.ideal(&generators).saturate(&f, budget).unwrap();
        assert_eq!(found, plain.basis(&found));
        assert_eq!(wide.basis(&found.iter().map(|g| times(g, 0)).collect::<Vec<_>>()), expected);
    }
    everywhere!(check, 2);
}

#[test]
fn gjunter_bases_follow_the_rules_and_decide_membership() {
    fn check<K: Kernel>(plain: &Plain<K>, rng: &mut Rng) {
        let (forms, budget) = (plain.forms(rng), &Budget::unlimited());
        let gjunter = |forms: &[Poly<K>]| plain.ideal(forms).gjunter(budget).unwrap().unwrap().to_vec();
        let (found, lex) = (gjunter(&forms), Plain::new(&plain.kernel, 3, Order::Lex));
        assert_eq!(lex.basis(&found), lex.basis(&forms));
        for (index, form) in found.iter().enumerate() {
            let others =
                found.iter().enumerate().filter(|(other, g)| *other != index && g.degree() <= form.degree());
            let others: Vec<_> = others.map(|(_, g)| g.clone()).collect();
            assert_eq!(&lex.remainder(form, &lex.basis(&others)), form);
        }
        assert_eq!(found, gjunter(&plain.basis(&forms)));
        let form = plain.random(rng, 3..=3);
        let is_unchanged = gjunter(&[&forms[..], std::slice::from_ref(&form)].concat()) == found;
        assert_eq!(plain.ideal(&forms).contains(&form, budget).unwrap(), is_unchanged);
        let short = plain.ideal(&forms).shorten(budget).unwrap();
        assert_eq!((short.generators.len(), short.is_minimal), (found.len(), true));
    }
    everywhere!(check, 4);
}

#[test]
fn equal_ideals_have_one_equivalent_homogeneous_ideal() {
    let (plain, wide) = (Plain::new(&Rationals, 3, Order::DegRevLex), Plain::new(&Rationals, 4, Order::Lex));
    let (rng, budget) = (&mut Rng::with_seed(5), &Budget::unlimited());
    let gjunter = |forms: &[_]| wide.ideal(forms).gjunter(budget).unwrap().unwrap().to_vec();
    for _ in 0..30 {
        let generators = plain.generators(rng);
        let forms = homogenized::<Rationals>(&generators).unwrap();
        let equivalent =
            wide.ideal(&forms).saturate(&wide.polynomial(&[(1, &[0, 0, 0, 1])]), budget).unwrap();
        assert_eq!(
            gjunter(&equivalent),
            gjunter(&homogenized::<Rationals>(&plain.basis(&generators)).unwrap())
        );
    }
}

#[test]
fn shortening_keeps_the_ideal_and_claims_no_false_minimum() {
    fn check<K: Kernel>(plain: &Plain<K>, rng: &mut Rng) {
        let hidden = plain.generators(rng);
        let mut generators = hidden.clone();
        generators.push(Polynomial::zero());
        for target in (0..generators.len()).rev() {
            let source = &generators[(target + 1) % generators.len()];
            generators[target] =
                plain.ring.add(&generators[target], &plain.mul(source, &plain.random(rng, 0..=1)));
        }
        let short = plain.ideal(&generators).shorten(&Budget::unlimited()).unwrap();
        let graded = Plain::new(&plain.kernel, 3, Order::DegRevLex);
        assert_eq!(
            graded.ideal(&short.generators).basis(&Budget::unlimited()).unwrap(),
            graded.basis(&hidden)
        );
        assert!(short.generators.len() <= if short.is_minimal { hidden.len() } else { generators.len() });
    }
    everywhere!(check, 3);
}

#[test]
fn an_unlucky_guide_changes_nothing() {
    let (plain, guide) = (Plain::new(&Rationals, 2, Order::DegRevLex), i64::from(GUIDE));
    // Modulo the guide, the pair of the first two reduces to zero. With `lead`, a head vanishes there.
    for lead in [1, guide] {
        let generators = [
            plain.polynomial(&[(lead, &[2, 1]), (lead, &[1, 0]), (guide, &[0, 0])]),
            plain.polynomial(&[(1, &[1, 2]), (1, &[0, 1])]),
        ];
        assert_eq!(plain.ideal(&generators).basis(&Budget::unlimited()).unwrap(), plain.basis(&generators));
    }
}

#[test]
fn huge_exponents_are_reduced_or_refused() {
    let (plain, budget) = (Plain::new(&Rationals, 2, Order::Lex), &Budget::of_steps(50_000_000));
    let mut ideal = plain.ideal(&[plain.polynomial(&[(1, &[3, 0]), (1, &[0, 0])])]);
    let power = plain.polynomial(&[(5, &[u32::MAX - 1, 4_000_000_000])]);
    assert_eq!(ideal.reduce(&power, budget).unwrap(), plain.polynomial(&[(5, &[2, 4_000_000_000])]));
    let mut steep = plain.ideal(&[plain.polynomial(&[(1, &[1, 0]), (-1, &[0, 1 << 31])])]);
    assert_eq!(steep.reduce(&plain.polynomial(&[(1, &[2, 0])]), budget), Err(Limit::Size));
}

#[test]
fn long_chains_of_reductions_are_cut_short() {
    let (plain, budget) = (Plain::new(&Rationals, 3, Order::Lex), &Budget::of_steps(1_000_000));
    let tower = [
        plain.polynomial(&[(1, &[1, 0, 0]), (-1, &[0, 41, 0])]),
        plain.polynomial(&[(3, &[0, 2, 0]), (2, &[0, 0, 7])]),
    ];
    assert_eq!(plain.ideal(&tower).basis(budget).unwrap(), plain.basis(&tower));
    let root = plain.polynomial(&[(1, &[2, 0, 0]), (1, &[1, 0, 0]), (1, &[0, 0, 0])]);
    for (exponent, expected) in
        [(3_000_000_000, root.clone()), (3_000_000_001, plain.polynomial(&[(1, &[0; 3])]))]
    {
        let power = plain.polynomial(&[(1, &[exponent, 0, 0]), (-1, &[0, 0, 0])]);
        assert_eq!(plain.ideal(&[root.clone(), power]).basis(budget).unwrap(), [expected]);
    }
}

#[test]
fn many_letters_need_no_packed_keys() {
    let (plain, rng) = (Plain::new(&words(101), 20, Order::DegRevLex), &mut Rng::with_seed(6));
    for _ in 0..20 {
        let generators: Vec<_> = (0..4).map(|_| plain.random(rng, 1..=2)).collect();
        assert_eq!(plain.ideal(&generators).basis(&Budget::unlimited()).unwrap(), plain.basis(&generators));
    }
}

#[test]
fn an_ideal_stays_usable_after_a_limit() {
    let plain = Plain::new(&Rationals, 4, Order::Lex);
    let (generators, unlimited) = (plain.cyclic(), &Budget::unlimited());
    let expected = plain.basis(&generators);
    let small = [0, 1 << 12, 1 << 15].map(|bytes| Budget::new(None, None, bytes, 1, None));
    for budget in (0..12).map(|power| Budget::of_steps(1 << power)).chain(small) {
        let mut ideal = plain.ideal(&generators);
        assert!(
            ideal
                .basis(&budget)
                .and(ideal.cofactors(&expected[0], &budget))
                .and(ideal.syzygies(&budget))
                .is_err()
        );
        assert_eq!(ideal.basis(unlimited).unwrap(), expected);
        let cofactors = ideal.cofactors(&expected[0], unlimited).unwrap().unwrap();
        assert_eq!(plain.dot(&generators, &cofactors), expected[0]);
    }
}

#[test]
fn threads_change_neither_the_basis_nor_the_steps() {
    let plain = Plain::new(&words(32003), 7, Order::DegRevLex);
    let [alone, together] = [1, 3].map(|threads| {
        let budget = &Budget::new(None, None, usize::MAX, threads, None);
        let empty = Basis::empty(&plain.kernel, &plain.ring.order, 7);
        let basis = complete(empty, &plain.cyclic(), Meter::new(budget)).unwrap();
        (basis.polynomials(Meter::new(budget)).unwrap(), budget.steps())
    });
    assert_eq!(alone.0.len(), 209);
    assert!(alone == together);
}

#[test]
fn a_limit_stops_every_thread() {
    let budget = &Budget::of_steps(10_000);
    let endless = |_: &(), gauge: &dyn Gauge| (0..).try_for_each(|_: u64| gauge.spend(1));
    assert_eq!(Meter::new(budget).map(3, &[(); 8], endless), Err(Limit::Steps));
}

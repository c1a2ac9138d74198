//! Checks against linear algebra over Z on all words up to some length.

use std::collections::BTreeMap;
use std::sync::Arc;

use fastrand::Rng;

use super::cramer::{Cramer, spans_kernel};
use super::sum::{Factor, Sum};
use super::word::{Word, add_product, at, moved, unit};
use super::{Module, Quotient, Scalars, System};
use crate::algebra::commutative::Monomial;
use crate::algebra::int::Int;
use crate::algebra::vector::{Entry, Runs, Vector, tidy};
use crate::budget::{Budget, Limit};
use crate::engine::lattice::Lattice;
use crate::engine::right_ideal::{RightModule, RunWord};
use crate::engine::span::Span;

/// A polynomial in two letters from `(coefficient, power, power)`.
fn polynomial(terms: &[(i64, u32, u32)]) -> Vector {
    let entry = |&(coefficient, h, k): &(i64, u32, u32)| Entry {
        index: 0,
        word: Monomial::new([h, k]).runs(),
        coefficient: coefficient.into(),
    };
    let mut vector = terms.iter().map(entry).collect();
    tidy(&mut vector);
    vector
}

/// All words in two letters up to a length.
fn words<W: Word>(length: usize) -> Vec<Runs> {
    let mut words = vec![Runs::new()];
    for _ in 0..length {
        let longer = |word: &Runs| [0, 1].map(|letter| W::join(word, &[(letter, 1)]).unwrap());
        words = words.iter().flat_map(longer).chain([Runs::new()]).collect();
        words.sort();
        words.dedup();
    }
    words
}

fn random_vector(random: &mut Rng, rows: u32, terms: usize, words: &[Runs]) -> Vector {
    let mut vector = Vector::new();
    for index in 0..rows {
        for _ in 0..random.usize(terms / 2..=terms) {
            let word = words[random.usize(..words.len())].clone();
            vector.push(Entry { index, word, coefficient: random.i64(-4..=4).into() });
        }
    }
    tidy(&mut vector);
    vector
}

fn apply<W: Word>(columns: &[Vector], solution: &Vector, ring: &Scalars<W>) -> Vector {
    let (mut sum, budget) = (Vector::new(), Budget::unlimited());
    for (column, index) in columns.iter().zip(0..) {
        add_product::<W>(&mut sum, column, at(solution, index), &budget).unwrap();
    }
    tidy(&mut sum);
    ring.reduce(&mut sum, &budget).unwrap();
    sum
}

/// The multiples of some columns by some words, with one integer row for each index and word.
struct Unrolled {
    rows: BTreeMap<(u32, Runs), u32>,
    lattice: Lattice,
}

impl Unrolled {
    fn new<W: Word>(columns: &[Vector], words: &[Runs]) -> Unrolled {
        let mut rows = BTreeMap::new();
        let mut multiples = Vec::new();
        for (column, word) in columns.iter().flat_map(|column| words.iter().map(move |word| (column, word))) {
            let (mut multiple, factor) = (Vector::new(), Entry { word: word.clone(), ..unit(0) });
            add_product::<W>(&mut multiple, column, &[factor], &Budget::unlimited()).unwrap();
            multiples.push(flatten(&multiple, &mut rows));
        }
        Unrolled { rows, lattice: Lattice::new(multiples, Int::ZERO) }
    }

    fn contains(&mut self, target: &Vector) -> bool {
        self.lattice.express(&flatten(target, &mut self.rows), &Budget::unlimited()).unwrap().is_some()
    }
}

fn flatten(vector: &Vector, rows: &mut BTreeMap<(u32, Runs), u32>) -> Vector {
    let entry = |entry: &Entry| {
        let next = rows.len() as u32;
        let index = *rows.entry((entry.index, entry.word.clone())).or_insert(next);
        Entry { coefficient: entry.coefficient.clone(), ..unit(index) }
    };
    let mut flat = vector.iter().map(entry).collect();
    tidy(&mut flat);
    flat
}

/// Every answer is checked by substitution, and every solution of low degree must be accounted for.
fn check_random_systems<W: Word>(ring: Scalars<W>, relations: &[Vector], seed: u64) {
    let (ring, budget, random) = (Arc::new(ring), Budget::unlimited(), &mut Rng::with_seed(seed));
    let (mut solved, mut refused, mut spanned) = (0, 0, 0);
    for _ in 0..40 {
        let (rows, width, entry_words) =
            (random.u32(1..=2), random.u32(1..=4), words::<W>(random.usize(1..=2)));
        let mut columns: Vec<Vector> =
            (0..width).map(|_| random_vector(random, rows, 2, &entry_words)).collect();
        if random.bool() {
            let combination = random_vector(random, width, 1, &words::<W>(1));
            columns.push(apply(&columns, &combination, &ring));
        }
        let (width, low) = (columns.len() as u32, words::<W>(2));
        let mut system = System::over(Arc::clone(&ring), columns.clone());
        let mut lifted = columns.clone();
        lifted.extend(relations.iter().flat_map(|relation| (0..rows).map(|row| moved(relation, |_| row))));
        let mut unrolled = Unrolled::new::<W>(&lifted, &low);

        for round in 0..6 {
            let mut target = match round % 2 {
                0 => apply(&columns, &random_vector(random, width, 2, &low), &ring),
                _ => random_vector(random, rows, 1, &entry_words),
            };
            ring.reduce(&mut target, &budget).unwrap();
            if let Some(solution) = system.express(&target, &budget).unwrap() {
                assert_eq!(apply(&columns, &solution, &ring), target);
                solved += 1;
            } else {
                assert!(round % 2 == 1 && !unrolled.contains(&target), "{columns:?} gives {target:?}");
                refused += 1;
            }
        }

        let kernel = system.kernel(&budget).unwrap();
        assert!(kernel.iter().all(|vector| !vector.is_empty() && apply(&columns, vector, &ring).is_empty()));
        let mut span = System::over(Arc::clone(&ring), kernel.clone());
        for flat in unrolled.lattice.kernel(&budget).unwrap() {
            let entry = |entry: Entry| {
                let (column, word) = (entry.index as usize / low.len(), entry.index as usize % low.len());
                Entry { index: column as u32, word: low[word].clone(), ..entry }
            };
            let mut solution = flat.into_iter().map(entry).filter(|entry| entry.index < width).collect();
            tidy(&mut solution);
            ring.reduce(&mut solution, &budget).unwrap();
            let cofactors = span.express(&solution, &budget).unwrap().expect("the kernel misses a solution");
            assert_eq!(apply(&kernel, &cofactors, &ring), solution);
            spanned += usize::from(!solution.is_empty());
        }
    }
    assert!(solved > 100 && refused > 0 && spanned > 20, "{solved} {refused} {spanned}");
}

#[test]
fn commuting_systems_agree_with_linear_algebra() {
    let rings = [
        vec![],
        vec![polynomial(&[(2, 0, 0)])],
        vec![polynomial(&[(12, 0, 0)])],
        vec![polynomial(&[(1, 2, 0), (-1, 0, 0)])],
        vec![polynomial(&[(1, 2, 0), (-1, 1, 0), (-1, 0, 0)]), polynomial(&[(1, 0, 3), (-1, 0, 0)])],
        vec![polynomial(&[(2, 1, 0), (-1, 0, 0)]), polynomial(&[(3, 0, 1)])],
    ];
    for (relations, seed) in rings.iter().zip(1..) {
        check_random_systems(Quotient::new(2, relations, &Budget::unlimited()).unwrap(), relations, seed);
    }
}

#[test]
fn non_commuting_systems_agree_with_linear_algebra() {
    for modulus in [0, 2, 4, 6] {
        let ring = Scalars::<RunWord>::residues((), modulus.into());
        check_random_systems(ring, &[polynomial(&[(modulus, 0, 0)])], modulus as u64);
    }
}

#[test]
fn the_basis_of_an_ideal_does_not_depend_on_its_generators() {
    fn check<W: Word>(alphabet: W::Alphabet) {
        let (budget, random) = (Budget::unlimited(), &mut Rng::with_seed(7));
        let free = Scalars::<W>::residues(alphabet.clone(), Int::ZERO);
        for _ in 0..200 {
            let mut generators: Vec<Vector> =
                (0..3).map(|_| random_vector(random, 1, 3, &words::<W>(2))).collect();
            let first = Scalars::<W>::modulo(alphabet.clone(), &generators, &budget).unwrap();
            let mut combination = random_vector(random, 2, 2, &words::<W>(1));
            combination.push(unit(2));
            generators[2] = apply(&generators, &combination, &free);
            generators.reverse();
            let second = Scalars::<W>::modulo(alphabet.clone(), &generators, &budget).unwrap();
            assert_eq!(first.relations(), second.relations());
        }
    }
    for order in [crate::algebra::commutative::Order::Lex, crate::algebra::commutative::Order::DegRevLex] {
        check::<Monomial>(super::word::Commuting { letters: 2, order });
    }
    check::<RunWord>(());
}

#[test]
fn runs_are_ordered_like_the_words_they_spell() {
    let spell = |runs: &Runs| -> crate::algebra::word::Word {
        runs.iter().flat_map(|&(letter, power)| (0..power).map(move |_| letter)).collect()
    };
    let all = words::<RunWord>(4);
    for (a, b) in all.iter().flat_map(|a| all.iter().map(move |b| (a, b))) {
        let found = RunWord::from_runs(a, &()).compare(&RunWord::from_runs(b, &()), &());
        assert_eq!(found, spell(a).cmp(&spell(b)));
    }
}

#[test]
fn high_powers_are_reduced_by_squaring() {
    let budget = Budget::of_steps(10_000);
    let ring = Quotient::new(2, &[polynomial(&[(1, 3, 0), (-1, 0, 0)])], &budget).unwrap();
    let mut power = polynomial(&[(5, 4_000_000_000, 1_000_000), (-1, 3, 0)]);
    ring.reduce(&mut power, &budget).unwrap();
    assert_eq!(power, polynomial(&[(5, 1, 1_000_000), (-1, 0, 0)]));

    let doubling = Quotient::new(2, &[polynomial(&[(1, 1, 0), (-2, 0, 0)])], &budget).unwrap();
    assert_eq!(doubling.reduce(&mut polynomial(&[(1, u32::MAX, 0)]), &Budget::unlimited()), Err(Limit::Size));
}

#[test]
fn degenerate_systems() {
    let budget = Budget::unlimited();
    let mut none = RightModule::new(Int::ZERO, vec![]);
    assert_eq!(none.express(&vec![unit(7)], &budget), Ok(None));
    assert_eq!(none.kernel(&budget), Ok(vec![]));
    assert_eq!(RightModule::new(Int::ZERO, vec![vec![]]).kernel(&budget), Ok(vec![vec![unit(0)]]));

    let trivial =
        Quotient::new(2, &[polynomial(&[(2, 0, 0)]), polynomial(&[(2, 1, 0), (1, 0, 0)])], &budget).unwrap();
    assert!(trivial.is_trivial());
    let mut system = Module::new(Arc::new(trivial), vec![vec![unit(0)], vec![]]);
    assert_eq!(system.express(&vec![unit(3)], &budget), Ok(Some(vec![])));
    assert_eq!(system.kernel(&budget), Ok(vec![]));
}

#[test]
fn answers_do_not_depend_on_limits_or_earlier_calls() {
    let (budget, random) = (Budget::unlimited(), &mut Rng::with_seed(3));
    let ring = Arc::new(Quotient::new(2, &[], &budget).unwrap());
    let low = words::<Monomial>(2);
    for _ in 0..10 {
        let columns: Vec<Vector> = (0..4).map(|_| random_vector(random, 2, 3, &low)).collect();
        let target = apply(&columns, &random_vector(random, 4, 3, &words::<Monomial>(5)), &ring);
        let fresh = || Module::new(Arc::clone(&ring), columns.clone());
        let mut used = fresh();
        for steps in (2..20).map(|power| 1 << power) {
            let _ = (used.express(&target, &Budget::of_steps(steps)), used.kernel(&Budget::of_steps(steps)));
        }
        assert_eq!(used.kernel(&budget), fresh().kernel(&budget));
        assert_eq!(used.express(&target, &budget), fresh().express(&target, &budget));
    }
}

#[test]
fn sums_agree_with_plain_arithmetic() {
    let random = &mut Rng::with_seed(4);
    let mut number = || {
        let limbs = [0, 1, 1, 1, 2, 3, 60][random.usize(..7)];
        let limb = |_| Int::from([i64::MIN, i64::MAX, -1, random.i64(..)][random.usize(..4)]);
        (0..limbs).map(limb).fold(Int::ZERO, |total, limb| total * (Int::from(u64::MAX) + Int::ONE) + limb)
    };
    let mut sum = Sum::default();
    for terms in (0..2000).map(|round| round % 7) {
        let mut expected = Int::ZERO;
        for _ in 0..terms {
            let (a, b) = (number(), number());
            sum.add_product(&Factor::new(&a), &b);
            expected += &(a * b);
        }
        assert_eq!(sum.take(), expected);
    }
}

#[test]
fn the_height_test_passes_only_if_cramer_vectors_span_the_kernel() {
    let (budget, random) = (Budget::unlimited(), &mut Rng::with_seed(5));
    let ring = Arc::new(Quotient::new(2, &[], &budget).unwrap());
    let mut seen = BTreeMap::new();
    for _ in 0..400 {
        let rows = random.u32(1..=2);
        let (width, low) = (rows + random.u32(1..=3), words::<Monomial>(1));
        let columns: Vec<Vector> = (0..width).map(|_| random_vector(random, rows, 2, &low)).collect();
        let cramer = Cramer::new::<Monomial>(&columns, rows, &budget).unwrap().unwrap();
        if cramer.rank < rows as usize {
            continue;
        }
        let mut image = ring.span(rows, &columns, &budget).unwrap();
        image.advance(u64::MAX, &budget).unwrap();
        let is_claimed = spans_kernel(&image, rows as usize, &columns, &budget).unwrap();
        let mut span = Module::new(Arc::clone(&ring), cramer.vectors);
        let kernel = Module::new(Arc::clone(&ring), columns).kernel(&budget).unwrap();
        let is_true = kernel.iter().all(|vector| span.express(vector, &budget).unwrap().is_some());
        assert!(is_true || !is_claimed);
        *seen.entry((is_claimed, is_true)).or_insert(0) += 1;
    }
    assert!(seen[&(true, true)] > 50 && seen[&(false, false)] > 50, "{seen:?}");
}

#[test]
fn dense_systems_have_small_answers() {
    let (budget, random) = (Budget::unlimited(), &mut Rng::with_seed(6));
    let (ring, low) = (Arc::new(Quotient::new(2, &[], &budget).unwrap()), words::<Monomial>(2));
    for (rows, width) in [(2, 4), (2, 4), (2, 5), (3, 5), (3, 5)] {
        let columns: Vec<Vector> = (0..width).map(|_| random_vector(random, rows, 4, &low)).collect();
        let mut system = Module::new(Arc::clone(&ring), columns.clone());
        let kernel = system.kernel(&budget).unwrap();
        assert!(kernel.iter().all(|vector| apply(&columns, vector, &ring).is_empty()));
        assert!(kernel.len() <= 12 && kernel.iter().flatten().all(|entry| entry.coefficient.bits() < 24));
        let target = apply(&columns, &random_vector(random, width, 3, &words::<Monomial>(5)), &ring);
        let solution = system.express(&target, &budget).unwrap().unwrap();
        assert_eq!(apply(&columns, &solution, &ring), target);
        assert!(solution.iter().all(|entry| entry.coefficient.bits() < 8), "{solution:?}");
    }
}

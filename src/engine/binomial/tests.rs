use std::collections::BTreeSet;

use fastrand::Rng;

use super::word::Relation;
use super::*;
use crate::algebra::commutative::{Monomial, Order};
use crate::algebra::int::Int;
use crate::budget::{Budget, Limit};

/// The oracles work on plain exponent vectors.
type Vector = Vec<u32>;

fn word(vector: &[u32]) -> Word {
    Word((0..).zip(vector).filter(|(_, e)| **e > 0).map(|(letter, e)| (letter, i64::from(*e))).collect())
}

fn vector(word: &Word, letters: usize) -> Vector {
    let mut vector = vec![0; letters];
    word.0.iter().for_each(|&(letter, exponent)| vector[letter as usize] = exponent as u32);
    vector
}

fn divides(a: &[u32], b: &[u32]) -> bool {
    a.iter().zip(b).all(|(a, b)| a <= b)
}

fn replace(word: &[u32], from: &[u32], to: &[u32]) -> Option<Vector> {
    divides(from, word).then(|| (0..word.len()).map(|at| word[at] - from[at] + to[at]).collect())
}

struct Sample {
    letters: usize,
    order: Order,
    relations: Vec<[Vector; 2]>,
    rng: Rng,
}

impl Sample {
    fn new(seed: u64) -> Sample {
        let mut rng = Rng::with_seed(seed);
        let letters = rng.usize(2..=5);
        let mut rows = vec![(0..letters).map(|_| rng.i64(0..4)).collect::<Vec<_>>()];
        rows.extend((0..letters).rev().map(|one| (0..letters).map(|at| i64::from(at == one)).collect()));
        let order =
            [Order::Lex, Order::DegLex, Order::DegRevLex, Order::Matrix(rows)][seed as usize % 4].clone();
        let mut sample = Sample { letters, order, relations: Vec::new(), rng };
        for _ in 0..sample.rng.usize(1..=4) {
            let relation = [sample.vector(1..5), sample.vector(u32::from(!seed.is_multiple_of(7))..5)];
            sample.relations.push(relation);
        }
        sample
    }

    fn vector(&mut self, degrees: std::ops::Range<u32>) -> Vector {
        let mut vector = vec![0; self.letters];
        (0..self.rng.u32(degrees)).for_each(|_| vector[self.rng.usize(..self.letters)] += 1);
        vector
    }

    fn words(&self) -> Vec<Relation> {
        self.relations.iter().map(|[left, right]| [word(left), word(right)]).collect()
    }

    fn neighbours(&self, of: &[u32]) -> Vec<Vector> {
        self.relations.iter().flat_map(|[l, r]| [replace(of, l, r), replace(of, r, l)]).flatten().collect()
    }

    /// Up to about 400 words of a class, and whether those are all.
    fn search(&self, start: &[u32]) -> (BTreeSet<Vector>, bool) {
        let (mut seen, mut queue) = (BTreeSet::from([start.to_vec()]), vec![start.to_vec()]);
        for at in 0..400 {
            let Some(next) = queue.get(at) else { return (seen, true) };
            queue.extend(self.neighbours(next).into_iter().filter(|found| seen.insert(found.clone())));
        }
        (seen, false)
    }

    fn is_less(&self, a: &[u32], b: &[u32]) -> bool {
        self.order.compare(&Monomial::new(a.to_vec()), &Monomial::new(b.to_vec())).is_lt()
    }

    fn check_derivation(&self, system: &mut System, from: &Word, to: &Word) {
        let (budget, mut traces) = (Budget::unlimited(), Default::default());
        assert!(system.congruent(&[from.widen(), to.widen()], Some(&mut traces), &budget).unwrap());
        let path = system.derivation(from, &traces, &budget).unwrap();
        assert_eq!((path.first(), path.last()), (Some(from), Some(to)));
        let path: Vec<_> = path.iter().map(|word| vector(word, self.letters)).collect();
        assert!(path.windows(2).all(|step| self.neighbours(&step[0]).contains(&step[1])));
    }
}

fn completed(order: &Order, relations: impl IntoIterator<Item = Relation>) -> System {
    let mut system = System::new(order.clone());
    for relation in relations {
        system.add(relation);
    }
    system.complete(&Budget::unlimited()).unwrap();
    system
}

fn basis(system: &mut System) -> Vec<(Word, Word)> {
    let rules = system.basis(&Budget::unlimited()).unwrap();
    rules.into_iter().map(|(lead, tail)| (lead.clone(), tail.clone())).collect()
}

fn least(system: &mut System, word: &Word) -> Word {
    system.normal_form(&word.widen(), None, &Budget::unlimited()).unwrap().narrow().unwrap()
}

#[test]
fn the_basis_is_sound_reduced_and_confluent() {
    for mut sample in (0..600).map(Sample::new) {
        let mut system = completed(&sample.order, sample.words());
        let letters = sample.letters;
        let rules: Vec<_> =
            basis(&mut system).iter().map(|(l, r)| [vector(l, letters), vector(r, letters)]).collect();
        let reduce = |mut word: Vector| {
            while let Some(next) = rules.iter().find_map(|[lead, tail]| replace(&word, lead, tail)) {
                word = next;
            }
            word
        };
        for [left, right] in &sample.relations {
            assert_eq!(reduce(left.clone()), reduce(right.clone()));
        }
        for [lead, tail] in &rules {
            assert!(sample.is_less(tail, lead));
            sample.check_derivation(&mut system, &word(lead), &word(tail));
            for [other, its_tail] in &rules {
                assert!(!divides(other, tail) && (other == lead || !divides(other, lead)));
                let lcm: Vector = lead.iter().zip(other).map(|(a, b)| *a.max(b)).collect();
                assert_eq!(replace(&lcm, lead, tail).map(reduce), replace(&lcm, other, its_tail).map(reduce));
            }
        }
        let long = sample.vector(50..300);
        let reduced = least(&mut system, &word(&long));
        assert_eq!(reduced, word(&reduce(long.clone())));
        sample.check_derivation(&mut system, &word(&long), &reduced);
    }
}

/// Theorems 3.1 and 3.2: tails are least in their classes, and a word is reducible just if it is not least.
#[test]
fn rules_lead_to_the_least_word_of_each_class() {
    for mut sample in (0..300).map(Sample::new) {
        let mut system = completed(&sample.order, sample.words());
        for (lead, tail) in &basis(&mut system) {
            let tail = vector(tail, sample.letters);
            let (class, _) = sample.search(&vector(lead, sample.letters));
            assert!(class.iter().all(|other| !sample.is_less(other, &tail)));
        }
        let start = sample.vector(0..6);
        let (class, whole) = sample.search(&start);
        let minimum = least(&mut system, &word(&start));
        assert!(!whole || class.contains(&vector(&minimum, sample.letters)));
        for member in class.iter().map(|member| word(member)) {
            assert_eq!(least(&mut system, &member), minimum);
            assert_eq!(system.active().any(|(lead, _)| lead.divides(&member)), member != minimum);
        }
    }
}

#[test]
fn interrupted_and_incremental_completion_give_the_same_basis() {
    for sample in (0..300).map(Sample::new) {
        let mut system = System::new(sample.order.clone());
        for relation in sample.words() {
            system.add(relation);
            let mut steps = 1;
            while let Err(limit) = system.complete(&Budget::of_steps(steps)) {
                assert_eq!(limit, Limit::Steps);
                steps += 1 + steps / 8;
            }
        }
        assert_eq!(basis(&mut system), basis(&mut completed(&sample.order, sample.words())));
    }
}

/// The words `v` with `s*v -> m` in the basis of Theorem 5.1's construction, and the size of that basis.
fn class_by_elimination(relations: &[Relation], start: &Word, letters: u32) -> (BTreeSet<Vector>, usize) {
    let (t, z, y, s, x, m) = (0, 1, 1 + letters, 1 + 2 * letters, 2 + 2 * letters, 2 + 3 * letters);
    let marked = |marker: u32, copies: &[u32], of: &Word| {
        let powers = copies.iter().flat_map(|first| of.0.iter().map(move |&(at, e)| (first + at, e.into())));
        BigWord::new(powers.chain([(marker, Int::ONE)]).collect()).narrow().unwrap()
    };
    let mut extended = vec![
        [marked(s, &[y], start), marked(t, &[], start)],
        [marked(s, &[x], start), marked(m, &[], start)],
    ];
    for letter in (0..letters).map(|letter| Word(vec![(letter, 1)])) {
        extended.push([marked(s, &[x], &letter), marked(s, &[y, z], &letter)]);
    }
    for sides in relations {
        extended.extend(
            [(s, y), (t, z)].map(|(marker, copy)| sides.each_ref().map(|side| marked(marker, &[copy], side))),
        );
    }
    let basis = basis(&mut completed(&Order::Lex, extended));
    let members = basis.iter().filter(|(lead, tail)| lead.0[0] == (s, 1) && tail.0 == [(m, 1)]);
    let members = members.map(|(lead, _)| vector(lead, m as usize + 1)[x as usize..m as usize].to_vec());
    (members.collect(), basis.len())
}

fn listed_class(relations: &[Relation], start: &Word, letters: usize) -> Option<BTreeSet<Vector>> {
    let words: Vec<_> = class(relations, start, &Budget::unlimited()).unwrap()?.words().collect();
    let set: BTreeSet<_> = words.iter().map(|word| vector(word, letters)).collect();
    assert_eq!(set.len(), words.len());
    Some(set)
}

#[test]
fn the_construction_of_theorem_5_1_finds_the_eleven_words_among_138_rules() {
    let relations = [[word(&[2, 0, 0]), word(&[1, 3, 0])], [word(&[0, 2, 0]), word(&[0, 1, 3])]];
    let (words, size) = class_by_elimination(&relations, &word(&[3, 0, 0]), 3);
    assert_eq!((words.len(), size), (11, 138));
    assert_eq!(listed_class(&relations, &word(&[3, 0, 0]), 3), Some(words));
}

#[test]
fn classes_agree_with_search_and_with_theorem_5_1() {
    let (mut finite, mut infinite) = (0, 0);
    for mut sample in (0..500).map(Sample::new) {
        let (relations, start) = (sample.words(), sample.vector(1..6));
        let (seen, whole) = sample.search(&start);
        let mut cofactors = subword::Cofactors::new(&relations, &word(&start), &[], true);
        cofactors.system.complete(&Budget::unlimited()).unwrap();
        assert_eq!(cofactors.has_neutral_word(), !whole);
        assert_eq!(listed_class(&relations, &word(&start), sample.letters), whole.then(|| seen.clone()));
        if whole && (2..8).contains(&seen.len()) && sample.letters < 4 && relations.len() < 3 {
            assert_eq!(class_by_elimination(&relations, &word(&start), sample.letters as u32).0, seen);
            finite += 1;
        }
        infinite += usize::from(!whole);
    }
    assert!(finite > 10 && infinite > 100);
}

#[test]
fn subwords_agree_with_search_and_with_theorem_5_3() {
    let mut answers = [0; 2];
    for mut sample in (0..800).map(Sample::new) {
        let (start, factor) = (sample.vector(1..7), sample.vector(0..7));
        let (relations, letters, covering) = (sample.words(), sample.letters, sample.rng.u8(..3) == 0);
        let forbidden: Vec<_> = (0..letters).map(|_| !covering && sample.rng.bool()).collect();
        let fits =
            |v: &Vector| divides(&factor, v) && (0..letters).all(|at| !forbidden[at] || v[at] == factor[at]);
        let found =
            extension(&relations, &word(&start).widen(), &word(&factor), &forbidden, &Budget::unlimited());
        let found = found.unwrap().map(|witness| witness.narrow().unwrap());
        answers[usize::from(found.is_some())] += 1;
        match &found {
            Some(witness) => {
                assert!(fits(&vector(witness, letters)));
                sample.check_derivation(&mut completed(&sample.order, relations), &word(&start), witness);
            }
            None => assert!(!sample.search(&start).0.iter().any(fits)),
        }

        // The theorem as stated: lex with s, t, the forbidden letters, the barred s, the allowed letters.
        let (s, t, barred) = (0, 1, 2 + letters);
        let marked = |marker: usize, of: &[u32]| {
            let mut vector = vec![0; 3 + 2 * letters];
            vector[marker] = 1;
            (0..of.len()).for_each(|at| vector[at + if forbidden[at] { 2 } else { barred + 1 }] = of[at]);
            word(&vector)
        };
        let ends = [[marked(s, &[]), marked(t, &start)], [marked(t, &factor), marked(barred, &[])]];
        let guarded = sample.relations.iter().map(|sides| sides.each_ref().map(|side| marked(t, side)));
        let minimum = least(&mut completed(&Order::Lex, guarded.chain(ends)), &marked(s, &[]));
        assert_eq!(minimum.0[0].0 as usize == barred, found.is_some());
    }
    assert!(answers.iter().all(|&count| count > 200));
}

#[test]
fn rules_that_take_turns_reduce_huge_powers_at_once() {
    // With letters a, c, s, t, b, d: a*s = b*t and c*t = d*s.
    let relations = [[[1, 0, 1, 0, 0, 0], [0, 0, 0, 1, 1, 0]], [[0, 1, 0, 1, 0, 0], [0, 0, 1, 0, 0, 1]]];
    let mut system = completed(&Order::Lex, relations.map(|sides| sides.map(|side| word(&side))));
    let n = Int::from_digits(&"9".repeat(60)).unwrap();
    let start = BigWord::new(vec![(0, n.clone()), (1, n.clone()), (2, Int::ONE)]);
    let end = BigWord::new(vec![(2, Int::ONE), (4, n.clone()), (5, n)]);
    assert_eq!(system.normal_form(&start, None, &Budget::of_steps(2000)), Ok(end));
}

#[test]
fn nested_loops_reduce_huge_words_to_the_same_least_word() {
    for mut sample in (0..1500).map(Sample::new) {
        let mut system = completed(&sample.order, sample.words());
        let mut huge = || {
            let exponent = |letter| {
                (
                    letter,
                    Int::from(if sample.rng.bool() {
                        sample.rng.i64(0..3)
                    } else {
                        sample.rng.i64(0..1 << 40)
                    }),
                )
            };
            BigWord::new((0..sample.letters as u32).map(exponent).collect())
        };
        let (u, v) = (huge(), huge());
        let mut reduce = |word: &BigWord| system.normal_form(word, None, &Budget::of_steps(200_000)).unwrap();
        let product = |u: &BigWord, v: &BigWord| BigWord::new([u.factors(), v.factors()].concat());
        let piecewise = product(&reduce(&u), &reduce(&v));
        assert_eq!(reduce(&product(&u, &v)), reduce(&piecewise));
    }
}

#[test]
fn exponents_do_not_swell_under_lex() {
    let relations = [
        [[91, 77, 69, 87, 61], [99, 94, 106, 91, 82]],
        [[52, 53, 62, 58, 61], [78, 72, 77, 85, 78]],
        [[64, 51, 45, 59, 57], [120, 106, 109, 86, 112]],
        [[56, 56, 54, 67, 64], [126, 94, 86, 89, 92]],
        [[83, 94, 86, 85, 106], [93, 106, 116, 74, 86]],
    ];
    let relations = relations.map(|sides| sides.map(|side| word(&side)));
    let (mut lex, mut graded) =
        (completed(&Order::Lex, relations.clone()), completed(&Order::DegRevLex, relations));
    assert!(basis(&mut lex).iter().all(|(lead, tail)| least(&mut graded, lead) == least(&mut graded, tail)));
}

#[test]
fn a_class_that_pumps_only_far_away_is_infinite() {
    // a = b = c = d, and only d^100000 absorbs e.
    let mut relations: Vec<_> = (0..3).map(|at| [Word(vec![(at, 1)]), Word(vec![(at + 1, 1)])]).collect();
    relations.push([Word(vec![(3, 100_000)]), Word(vec![(3, 100_000), (4, 1)])]);
    assert!(class(&relations, &Word(vec![(0, 100_000)]), &Budget::of_steps(100_000)).unwrap().is_none());
}

#[test]
fn work_on_unrelated_letters_grows_linearly() {
    let (mut system, budget) = (System::new(Order::DegRevLex), Budget::of_steps(1_000_000));
    for first in (0..15_000).step_by(3) {
        system.add([Word(vec![(first, 1), (first + 1, 1)]), Word(vec![(first + 2, 1)])]);
        system.complete(&budget).unwrap();
    }
    assert_eq!(basis(&mut system).len(), 5000);
}

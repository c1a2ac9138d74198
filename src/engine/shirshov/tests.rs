//! Bases against the definition, with a plain reduction that shares no code with the engine's.

use fastrand::Rng;

use super::families::Instances;
use super::*;
use crate::algebra::commutative::Ring;
use crate::algebra::field::{Field, PrimeField};
use crate::algebra::int::Int;
use crate::algebra::word::{FreeAlgebra, Word, WordPolynomial};
use crate::budget::Budget;
use crate::engine::presburger::{Cell, Constraint, Effort, Linear};

type Polynomial = WordPolynomial<PrimeField>;

/// Instances and ambiguities are tried up to this length.
const LENGTH: usize = 9;

fn algebra() -> FreeAlgebra<PrimeField> {
    FreeAlgebra { coefficients: PrimeField::new(&5.into(), &Budget::unlimited()).unwrap() }
}

/// `factor * left * f * right`, with `f` made monic.
fn placed(factor: &Int, left: &[u32], f: &Polynomial, right: &[u32]) -> Polynomial {
    let field = algebra().coefficients;
    let scale = field.mul(factor, &field.inverse(&f.terms[0].1));
    let terms = f.terms.iter().map(|(word, c)| (Word::concat(&[left, word, right]), field.mul(c, &scale)));
    WordPolynomial { terms: terms.collect() }
}

fn occurrences<'a>(word: &'a Word, rule: &'a Polynomial) -> impl Iterator<Item = [&'a [u32]; 2]> {
    let lead = &rule.terms[0].0;
    (0..=word.len()).filter_map(move |start| Some([&word[..start], word[start..].strip_prefix(&lead[..])?]))
}

fn reduces_to_zero(mut f: Polynomial, rules: &[Polynomial]) -> bool {
    let algebra = algebra();
    while let Some((lead, coefficient)) = f.terms.first() {
        let step =
            rules.iter().find_map(|rule| occurrences(lead, rule).next().map(|context| (rule, context)));
        let Some((rule, [left, right])) = step else { return false };
        let multiple = placed(coefficient, left, rule, right);
        f = algebra.add(f, algebra.neg(multiple));
    }
    true
}

/// Whether every composition up to `LENGTH` reduces to zero.
fn resolves(rules: &[Polynomial]) -> bool {
    let algebra = algebra();
    let minus = algebra.coefficients.neg(&Int::ONE);
    rules.iter().flat_map(|f| rules.iter().map(move |g| (f, g))).all(|(f, g)| {
        let (u, v) = (&f.terms[0].0, &g.terms[0].0);
        let inclusions = occurrences(u, g).map(|[left, right]| (&[][..], left, right));
        let overlaps =
            (1..u.len().min(v.len())).filter(|&n| u.ends_with(&v[..n]) && u.len() + v.len() - n <= LENGTH);
        inclusions.chain(overlaps.map(|n| (&v[n..], &u[..u.len() - n], &[][..]))).all(
            |(after, left, right)| {
                reduces_to_zero(
                    algebra.add(placed(&Int::ONE, &[], f, after), placed(&minus, left, g, right)),
                    rules,
                )
            },
        )
    })
}

fn random_generators(rng: &mut Rng, parametrised: bool, effort: Effort) -> Generators<PrimeField> {
    let mut generators = Generators { algebra: algebra(), fixed: Vec::new(), families: Vec::new() };
    let letters = rng.u32(2..=3);
    for _ in 0..rng.u8(1..=2) {
        let mut terms = Vec::new();
        for syllables in
            [rng.u8(2..=3), rng.u8(..3), rng.u8(..2)].into_iter().take(2 + usize::from(rng.u8(..6) == 0))
        {
            let syllable = |_| match (rng.u32(..letters), parametrised && rng.u8(..3) == 0) {
                (letter, true) => (letter, Linear::variable(0).times(&rng.i32(1..=2).into())),
                (letter, false) => (letter, Linear::number(1 + rng.i32(..).rem_euclid(4) / 3)),
            };
            terms.push((
                (0..syllables).map(syllable).collect(),
                Int::from(if terms.is_empty() { 2 } else { rng.i32(2..5) }),
            ));
        }
        let form = Linear::variable(0).plus(-rng.i32(..).rem_euclid(4));
        let condition = if rng.bool() {
            Constraint::positive(form)
        } else {
            Constraint::multiple(rng.i32(1..4).into(), form)
        };
        let draft =
            Draft { terms, cell: Cell::orthant([0]).with([condition], effort).unwrap().unwrap(), mark: None };
        if parametrised {
            generators.families.extend(draft.cases(&generators.algebra.coefficients, effort).unwrap());
        } else {
            generators
                .fixed
                .extend(draft.instance(&[], &generators.algebra, effort).ok().filter(|f| !f.is_zero()));
        }
    }
    generators
}

fn instances(generators: &Generators<PrimeField>, length: usize, effort: Effort) -> Vec<Polynomial> {
    let (mut found, mut instances) =
        (generators.fixed.clone(), Instances::new(&generators.families, effort).unwrap());
    while instances.next_length().is_some_and(|next| next <= length) {
        found.extend(instances.next(&generators.algebra, effort).unwrap());
    }
    found
}

fn basis_instances(basis: Basis<PrimeField>, effort: Effort) -> Vec<Polynomial> {
    let mut basis_generators = Generators { algebra: algebra(), fixed: Vec::new(), families: Vec::new() };
    match basis {
        Basis::Fixed(members) => basis_generators.fixed.extend(members.into_iter().cloned()),
        Basis::Parametrised(entries) => {
            for Entry { terms, condition } in entries {
                let variables =
                    terms.iter().flat_map(|(word, _)| word.syllables()).flat_map(|power| power.1.variables());
                let domain = Cell::orthant(variables);
                for cell in condition {
                    let cell = domain.with(cell.constraints().to_vec(), effort).unwrap().unwrap();
                    let draft = Draft { terms: terms.clone(), cell, mark: None };
                    basis_generators.families.extend(draft.cases(&algebra().coefficients, effort).unwrap());
                }
            }
        }
    }
    instances(&basis_generators, LENGTH, effort)
}

/// Whether a combination for `member` was found in the steps granted. It must be a right one.
fn is_certified(member: &Polynomial, generators: &Generators<PrimeField>, effort: Effort) -> bool {
    let algebra = algebra();
    let search = |effort| Solver::new(generators, true, effort)?.combination(member.clone(), effort);
    let Some(combination) = effort.attempt(300_000, search).unwrap() else { return false };
    let mut total = WordPolynomial::zero();
    for [left, generator, right] in &combination {
        assert!(instances(generators, generator.degree(), effort).contains(generator));
        let product =
            algebra.mul(&algebra.mul(left, generator, effort.budget).unwrap(), right, effort.budget);
        total = algebra.add(total, product.unwrap());
    }
    assert_eq!(&total, member);
    true
}

/// Gives the number of bases that were found, and of those whose tested elements were all certified.
fn verify_random_bases(count: u64, parametrised: bool) -> (u64, u64) {
    let mut tally = (0, 0);
    for seed in 0..count {
        let budget = Budget::of_steps(20_000_000);
        let effort = Effort::new(&budget);
        let generators = random_generators(&mut Rng::with_seed(seed), parametrised, effort);
        let given = instances(&generators, LENGTH, effort);
        let mut solver = Solver::new(&generators, false, effort).unwrap();
        if effort.attempt(700_000, |effort| solver.basis(effort).map(drop)).unwrap().is_none() {
            continue;
        }
        let basis = basis_instances(solver.basis(effort).unwrap(), effort);
        assert!(resolves(&basis), "seed {seed}");
        assert!(given.iter().all(|generator| reduces_to_zero(generator.clone(), &basis)), "seed {seed}");
        match solver.check(effort).unwrap() {
            None => assert!(resolves(&given), "seed {seed}"),
            Some(Entry { terms, .. }) => {
                let witness = Draft { terms, cell: Cell::default(), mark: None }
                    .instance(&[], &algebra(), effort)
                    .unwrap();
                let lead = &witness.terms[0].0;
                let reducers = instances(&generators, lead.len(), effort);
                assert!(reducers.iter().all(|rule| occurrences(lead, rule).next().is_none()), "seed {seed}");
                assert!(lead.len() > LENGTH || reduces_to_zero(witness, &basis), "seed {seed}");
            }
        }
        tally.0 += 1;
        tally.1 +=
            u64::from(basis.iter().rev().take(3).all(|member| is_certified(member, &generators, effort)));
    }
    tally
}

#[test]
fn bases_of_fixed_generators_meet_the_definition() {
    let (found, certified) = verify_random_bases(150, false);
    assert!(found >= 125 && certified >= 120, "{found} found, {certified} certified");
}

#[test]
fn bases_of_families_meet_the_definition_at_their_instances() {
    let (found, certified) = verify_random_bases(100, true);
    assert!(found >= 85 && certified >= 80, "{found} found, {certified} certified");
}

//! Parametrised words and elements against their instances, for small values of the parameters.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::pattern::Context;
use super::*;
use crate::algebra::commutative::Ring;
use crate::algebra::field::Rationals;
use crate::algebra::int::Int;
use crate::algebra::word::{FreeAlgebra, Word, WordPolynomial};
use crate::budget::Budget;
use crate::engine::presburger::{Cell, Constraint, Effort, Linear};

const ALGEBRA: FreeAlgebra<Rationals> = FreeAlgebra { coefficients: Rationals };
/// The parameters 0 and 1 take the values up to this.
const GREATEST: i32 = 5;

/// With `vanishing`, an exponent may be zero for some values.
fn random_pattern(rng: &mut Rng, vanishing: bool) -> Pattern {
    let syllable = |_| {
        let [s, t] = [0, 1].map(Linear::variable);
        let exponent = match rng.u8(..8) {
            0 | 1 => s.plus(rng.i32(-i32::from(vanishing)..2)),
            2 => t,
            3 => &s + &t,
            4 => &t + &t,
            _ => Linear::number(rng.i32(1..3)),
        };
        (rng.u32(..3), exponent)
    };
    (0..4).map(syllable).collect::<Vec<_>>().into_iter().take(rng.usize(1..=4)).collect()
}

fn points() -> impl Iterator<Item = [Int; 2]> {
    (1..=GREATEST).flat_map(|s| (1..=GREATEST).map(move |t| [s.into(), t.into()]))
}

fn for_random_pairs(property: impl Fn(&Pattern, &Pattern, &[Int], [Word; 2], Effort)) {
    let (budget, mut rng) = (Budget::unlimited(), Rng::with_seed(1));
    let effort = Effort::new(&budget);
    for _ in 0..1500 {
        let (u, v) = (random_pattern(&mut rng, false), random_pattern(&mut rng, false));
        for point in points() {
            property(&u, &v, &point, [&u, &v].map(|word| word.spell(&point, effort).unwrap()), effort);
        }
    }
}

fn spell_context(context: &Context, point: &[Int], effort: Effort) -> [Word; 2] {
    [&context.left, &context.right].map(|side| side.spell(point, effort).unwrap())
}

#[test]
fn inclusions_are_those_of_the_instances() {
    for_random_pairs(|u, v, point, [outer, inner], effort| {
        let mut found = Vec::new();
        for position in u.positions(v, effort).unwrap() {
            if u.inclusion(v, position).iter().all(|constraint| constraint.holds_at(point)) {
                let [left, right] = spell_context(&u.around(v, position), point, effort);
                assert_eq!(Word::concat(&[&left, &inner, &right]), outer);
                found.push(left.len());
            }
        }
        let slides = |start: usize| v.syllables().len() == 1 && start > 0 && outer[start - 1] == inner[0];
        let starts = (0..outer.len()).filter(|&start| outer[start..].starts_with(&inner) && !slides(start));
        assert_eq!(found, starts.collect::<Vec<_>>());
    });
}

#[test]
fn intersections_are_those_of_the_instances() {
    for_random_pairs(|u, v, point, [first, second], effort| {
        let mut found = BTreeSet::new();
        for (context, constraints) in u.intersections(v, 2) {
            for shared in 0..=first.len() {
                let point = [point, &[shared.into()]].concat();
                if constraints.iter().all(|constraint| constraint.holds_at(&point)) {
                    let [left, right] = spell_context(&context, &point, effort);
                    assert_eq!(Word::concat(&[&first, &right]), Word::concat(&[&left, &second]));
                    found.insert(first.len() - left.len());
                }
            }
        }
        let overlaps =
            (1..first.len().min(second.len())).filter(|&length| first.ends_with(&second[..length]));
        assert_eq!(found, overlaps.collect());
    });
}

#[test]
fn comparisons_are_those_of_the_instances() {
    let (budget, mut rng) = (Budget::unlimited(), Rng::with_seed(2));
    let effort = Effort::new(&budget);
    for _ in 0..2000 {
        let (u, v) = (random_pattern(&mut rng, false), random_pattern(&mut rng, false));
        let cases = u.compare(&v, &Cell::orthant([0, 1]), effort).unwrap();
        for point in points() {
            let order = u.spell(&point, effort).unwrap().cmp(&v.spell(&point, effort).unwrap());
            let inside = [cases.less.cells(), cases.equal.as_slice(), cases.greater.cells()]
                .map(|cells| cells.iter().any(|cell| cell.contains(&point)));
            assert_eq!(inside, [order.is_lt(), order.is_eq(), order.is_gt()]);
            assert_eq!(u.at(&point).rank().cmp(&v.at(&point).rank()), order);
        }
    }
}

#[test]
fn cases_have_the_same_instances_and_the_right_leading_words() {
    let (budget, mut rng) = (Budget::unlimited(), Rng::with_seed(3));
    let effort = Effort::new(&budget);
    let text = |polynomial: &WordPolynomial<Rationals>| format!("{polynomial:?}");
    for _ in 0..400 {
        let term =
            |_| (random_pattern(&mut rng, true), Rationals.integer(&[-1, 1, 2][rng.usize(..3)].into()));
        let bounds = [0, 1].map(|variable| (-&Linear::variable(variable)).plus(GREATEST));
        let cell = Cell::orthant([0, 1]).with(bounds.map(Constraint::non_negative), effort);
        let draft = Draft { terms: (0..3).map(term).collect(), cell: cell.unwrap().unwrap(), mark: None };
        let instances = points().map(|point| draft.instance(&point, &ALGEBRA, effort).unwrap());
        let expected: BTreeSet<_> =
            instances.filter(|instance| !instance.is_zero()).map(|f| text(&f)).collect();
        let mut found = BTreeSet::new();
        for family in draft.cases(&Rationals, effort).unwrap() {
            let mut points =
                instances::points_by(&family.cell, family.variables(), &Linear::default(), effort)
                    .unwrap()
                    .unwrap();
            while let Some(point) = points.current() {
                let instance = family.instance(point, &ALGEBRA, effort).unwrap();
                assert_eq!(instance.terms[0], (family.lead().spell(point, effort).unwrap(), Rationals.one()));
                found.insert(text(&family.original(point, &ALGEBRA, effort).unwrap()));
                points.advance(effort).unwrap();
            }
        }
        assert_eq!(found, expected);
    }
}

/// Modulo `x*x - x*y`, a member `x*y^N*x - x*y^(N + 1)` gives the next. The false guesses start with the same
/// member, but their tails grow at another pace.
#[test]
fn only_guesses_that_follow_are_proved() {
    let budget = Budget::unlimited();
    let effort = Effort::new(&budget);
    // x*y^gap*x - x*y^tail
    let member = |gap: Linear, tail: Linear| {
        let x = (0, Linear::number(1));
        let lead = [x.clone(), (1, gap), x.clone()].into_iter().collect();
        let terms = vec![
            (lead, Rationals.one()),
            ([x, (1, tail)].into_iter().collect(), Rationals.neg(&Rationals.one())),
        ];
        Draft { terms, cell: Cell::orthant([0]), mark: None }
    };
    let known = member(Linear::number(0), Linear::number(1)).cases(&Rationals, effort).unwrap();
    let n = Linear::variable(0);
    let odd = (&n + &n).plus(-1);
    for (gap, tail, follows) in
        [(&n, n.clone().plus(1), true), (&n, Linear::number(2), false), (&odd, n.clone().plus(1), false)]
    {
        let draft = Draft { mark: Some(n.clone()), ..member(gap.clone(), tail) };
        let guesses = vec![guess::Progression { draft, members: vec![0] }];
        let proved = prove_members(&ALGEBRA, &known, guesses, 300_000, effort).unwrap();
        assert_eq!(!proved.is_empty(), follows);
    }
}

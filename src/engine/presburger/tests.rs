use fastrand::Rng;

use super::*;
use crate::algebra::int::Int;
use crate::budget::{Budget, Limit};

const VARIABLES: u32 = 3;
/// Every variable lies in `0..SIDE`.
const SIDE: i32 = 7;

fn form(coefficients: &[i64], constant: i64) -> Linear {
    let terms =
        coefficients.iter().zip(0..).filter(|(c, _)| **c != 0).map(|(&c, variable)| (variable, c.into()));
    Linear { terms: terms.collect(), constant: constant.into() }
}

fn random_form(rng: &mut Rng) -> Linear {
    let coefficients: Vec<_> =
        (0..VARIABLES).map(|_| if rng.u8(..3) == 0 { 0 } else { rng.i64(-5..=5) }).collect();
    form(&coefficients, rng.i64(-12..=12))
}

fn random_constraint(rng: &mut Rng) -> Constraint {
    let test = match rng.u8(..9) {
        0 => Test::Zero,
        1 => Test::Multiple(rng.i32(2..7).into()),
        2 | 3 => Test::NotMultiple(rng.i32(2..7).into()),
        _ => Test::NonNegative,
    };
    Constraint { form: random_form(rng), test }
}

fn cube() -> Vec<Constraint> {
    let bounds = (0..VARIABLES).map(Linear::variable).flat_map(|x| [(-&x).plus(SIDE - 1), x]);
    bounds.map(Constraint::non_negative).collect()
}

/// The points of the cube in lexicographic order.
fn grid() -> Vec<Vec<Int>> {
    (0..SIDE.pow(3)).map(|n| [n / SIDE / SIDE, n / SIDE % SIDE, n % SIDE].map(Int::from).into()).collect()
}

fn members(set: &Set) -> Vec<Vec<Int>> {
    grid().into_iter().filter(|point| set.cells().iter().any(|cell| cell.contains(point))).collect()
}

/// A random subset of the cube, with its points found by trying them all.
fn random_set(rng: &mut Rng, effort: Effort) -> (Set, Vec<Vec<Int>>) {
    let conjunctions: Vec<Vec<_>> =
        (0..rng.u8(1..3)).map(|_| (0..rng.u8(1..5)).map(|_| random_constraint(rng)).collect()).collect();
    let mut set = Set::default();
    for conjunction in &conjunctions {
        let constraints = conjunction.iter().cloned().chain(cube());
        set.extend(Cell::default().meet(constraints, effort).unwrap(), effort).unwrap();
    }
    let holds = |point: &Vec<Int>| conjunctions.iter().any(|all| all.iter().all(|each| each.holds_at(point)));
    (set, grid().into_iter().filter(holds).collect())
}

fn for_random_sets(count: u64, property: impl Fn(Set, Vec<Vec<Int>>, &mut Rng, Effort)) {
    let budget = Budget::unlimited();
    for seed in 0..count {
        let mut rng = Rng::with_seed(seed);
        let (set, points) = random_set(&mut rng, Effort::new(&budget));
        property(set, points, &mut rng, Effort::new(&budget));
    }
}

#[test]
fn emptiness_and_samples_agree_with_brute_force() {
    for_random_sets(1500, |set, points, _, effort| {
        assert_eq!(members(&set), points);
        assert_eq!(set.is_empty(), points.is_empty());
        for cell in set.cells() {
            assert!(cell.contains(&cell.sample(effort).unwrap().unwrap()));
        }
    });
}

#[test]
fn projection_agrees_with_brute_force() {
    for_random_sets(400, |set, points, rng, effort| {
        let hidden = [rng.u32(..VARIABLES), rng.u32(..VARIABLES)];
        let shadow = set.project(|variable| hidden.contains(&variable), effort).unwrap();
        let alike = |a: &[Int], b: &[Int]| {
            (0..VARIABLES).all(|v| hidden.contains(&v) || a[v as usize] == b[v as usize])
        };
        let mut expected = grid();
        expected.retain(|point| points.iter().any(|other| alike(point, other)));
        assert_eq!(members(&shadow), expected);
    });
}

#[test]
fn boolean_operations_and_simplification_agree_with_brute_force() {
    for_random_sets(150, |set, points, rng, effort| {
        let (other, other_points) = random_set(rng, effort);
        let (common, rest): (Vec<_>, Vec<_>) =
            points.into_iter().partition(|point| other_points.contains(point));
        assert_eq!(members(&set.intersection(&other, effort).unwrap()), common);
        let difference = set.without(other.cells(), effort).unwrap();
        assert_eq!(difference.is_empty(), rest.is_empty());
        assert_eq!(members(&difference), rest);
        assert_eq!(members(&difference.simplified(effort).unwrap()), rest);
    });
}

#[test]
fn minima_agree_with_brute_force() {
    for_random_sets(100, |set, points, rng, effort| {
        let objective = random_form(rng);
        let beaten =
            |a: &Vec<Int>| points.iter().any(|b| a[0] == b[0] && objective.value(b) < objective.value(a));
        let expected: Vec<_> = points.iter().filter(|point| !beaten(point)).cloned().collect();
        assert_eq!(members(&set.minimise(&objective, 1, effort).unwrap()), expected);
    });
}

#[test]
fn points_are_listed_in_order() {
    for_random_sets(150, |set, _, _, effort| {
        for cell in set {
            let mut points = Points::new(cell.clone(), &[0, 1, 2], effort).unwrap();
            for expected in members(&Set::from(cell)) {
                assert_eq!(points.current(), Some(&expected[..]));
                points.advance(effort).unwrap();
            }
            assert_eq!(points.current(), None);
        }
    });
}

#[test]
fn real_points_do_not_count() {
    let budget = Budget::unlimited();
    // 27 <= 11x + 13y <= 45 and -10 <= 7x - 9y <= 4.
    let bounds = [form(&[11, 13], -27), form(&[-11, -13], 45), form(&[7, -9], 10), form(&[-7, 9], 4)];
    assert_eq!(Cell::default().meet(bounds.map(Constraint::non_negative), Effort::new(&budget)), Ok(None));
}

#[test]
fn large_moduli_take_few_steps() {
    let budget = Budget::of_steps(2000);
    let (p, q) = (1_000_000_007, 998_244_353);
    let constraints = [
        Constraint::positive(form(&[1], 0)),
        Constraint::multiple(p.into(), form(&[1], 0)),
        Constraint { form: form(&[1], -p), test: Test::NotMultiple(q.into()) },
    ];
    let cell = Cell::new(constraints, Effort::new(&budget)).unwrap().unwrap();
    assert_eq!(cell.sample(Effort::new(&budget)), Ok(Some(vec![Int::from(2 * p)])));
}

#[test]
fn an_attempt_absorbs_only_its_own_limit() {
    let budget = Budget::of_steps(100);
    assert_eq!(Effort::new(&budget).attempt(10, |effort| effort.spend(20)), Ok(None));
    assert_eq!(Effort::new(&budget).attempt(10, |effort| effort.spend(200)), Err(Limit::Steps));
}

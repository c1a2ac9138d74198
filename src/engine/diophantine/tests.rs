use fastrand::Rng;

use super::*;

pub(crate) fn random_pairs(rng: &mut Rng, atoms: usize) -> Vec<(u32, u32)> {
    let percent = [0, 60, 100][rng.usize(..3)];
    let pairs = (0..atoms as u32).flat_map(|a| (a + 1..atoms as u32).map(move |b| (a, b)));
    pairs.filter(|_| rng.u32(..100) < percent).collect()
}

fn random_system(rng: &mut Rng, rows: usize, columns: usize, size: i64) -> System {
    let atoms = if rng.bool() { 0 } else { rng.usize(..=columns) };
    let mut row = || sparse::from_dense((0..columns).map(|_| rng.i64(-size..=size).into()));
    System { columns, atoms, rows: (0..rows).map(|_| row()).collect(), compatible: random_pairs(rng, atoms) }
}

fn sorted(solutions: Limited<Vec<Solution>>) -> Vec<Solution> {
    let mut solutions = solutions.unwrap();
    solutions.sort();
    solutions
}

fn is_below(a: &Solution, b: &Solution) -> bool {
    a.iter().all(|(column, value)| sparse::get(b, *column).is_some_and(|other| value <= other))
}

fn is_solution(system: &System, x: &Solution) -> bool {
    let atoms = || x.iter().filter(|entry| system.is_atom(entry.0));
    let value = |row: &Solution| {
        row.iter()
            .filter_map(|(column, a)| Some(a * sparse::get(x, *column)?))
            .fold(Int::ZERO, |sum, term| sum + term)
    };
    system.rows.iter().all(|row| value(row).is_zero())
        && atoms().all(|a| a.1.is_one() && atoms().all(|b| a == b || system.are_compatible(a.0, b.0)))
}

/// The minimal solutions with no value beyond `bound`. Counting up meets a vector after all those below it.
fn brute_force(system: &System, bound: u32) -> Vec<Solution> {
    let mut values = vec![0u32; system.columns];
    let mut minimal: Vec<Solution> = Vec::new();
    let most = |column: usize| if column < system.atoms { 1 } else { bound };
    while let Some(column) = (0..system.columns).find(|&column| values[column] < most(column)) {
        values[column] += 1;
        values[..column].fill(0);
        let x = sparse::from_dense(values.iter().map(|&value| value.into()));
        if is_solution(system, &x) && !minimal.iter().any(|smaller| is_below(smaller, &x)) {
            minimal.push(x);
        }
    }
    sorted(Ok(minimal))
}

#[test]
fn one_equation_agrees_with_brute_force() {
    let (mut rng, budget) = (Rng::with_seed(1), Budget::unlimited());
    for (columns, size) in [(0, 1), (1, 1), (2, 70), (3, 20), (4, 7), (5, 4), (7, 2)].repeat(60) {
        let system = random_system(&mut rng, 1, columns, size);
        // No value in a minimal solution of one equation exceeds the largest coefficient.
        let expected = brute_force(&system, size as u32);
        assert_eq!(sorted(minimal_solutions(&system, &budget)), expected, "{system:?}");
        assert_eq!(sorted(walk::solve(&system, &budget)), expected, "{system:?}");
        assert_eq!(sorted(parts::solve(&system, completion::solve, &budget)), expected, "{system:?}");
    }
}

#[test]
fn systems_agree_with_brute_force() {
    let mut rng = Rng::with_seed(2);
    let shapes = [(0, 3, 1, 1), (2, 4, 3, 10), (2, 5, 2, 6), (2, 7, 1, 3), (3, 6, 2, 4), (4, 8, 1, 2)];
    for (rows, columns, size, bound) in shapes.repeat(80) {
        let system = random_system(&mut rng, rows, columns, size);
        let mut found = sorted(minimal_solutions(&system, &Budget::unlimited()));
        for x in &found {
            assert!(
                is_solution(&system, x) && found.iter().filter(|y| is_below(y, x)).count() == 1,
                "{system:?}"
            );
        }
        found.retain(|x| x.iter().all(|entry| entry.1 <= bound.into()));
        assert_eq!(found, brute_force(&system, bound), "{system:?}");
    }
}

use fastrand::Rng;

use super::race::Method;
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
        assert_eq!(
            sorted(Method::Walk(None).resume(&system, Turn::endless(&budget))),
            expected,
            "{system:?}"
        );
        assert_eq!(
            sorted(Method::Completion(None).resume(&system, Turn::endless(&budget))),
            expected,
            "{system:?}"
        );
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

#[test]
fn boxes_agree_with_completion() {
    let (mut rng, budget) = (Rng::with_seed(3), Budget::unlimited());
    for (rows, columns, size) in
        [(1, 2, 300), (1, 3, 60), (1, 4, 9), (2, 4, 12), (2, 5, 4), (3, 6, 2)].repeat(40)
    {
        let system = random_system(&mut rng, rows, columns, size);
        let [a, b] = [Method::Boxes(None), Method::Completion(None)]
            .map(|mut method| sorted(method.resume(&system, Turn::endless(&budget))));
        assert_eq!(a, b, "{system:?}");
    }
}

fn solve_huge(atoms: usize, row: &[(i64, i64)]) -> Limited<Vec<Solution>> {
    let system = System { columns: row.len(), atoms, rows: vec![huge(row)], compatible: Vec::new() };
    minimal_solutions(&system, &Budget::of_steps(50_000_000)).map(|found| sorted(Ok(found)))
}

/// The vector of the numbers `a * 10^30 + b`.
fn huge(values: &[(i64, i64)]) -> Solution {
    sparse::from_dense(values.iter().map(|&(a, b)| (i128::from(a) * 10i128.pow(30) + i128::from(b)).into()))
}

#[test]
fn huge_coefficients_with_few_solutions_are_solved() {
    let expect = |solutions: &[&[(i64, i64)]]| Ok(solutions.iter().map(|values| huge(values)).collect());
    let (zero, one, two) = ((0, 0), (0, 1), (0, 2));
    assert_eq!(solve_huge(2, &[(1, 0), (2, 0), (-1, 0)]), expect(&[&[one, zero, one], &[zero, one, two]]));
    assert_eq!(solve_huge(1, &[(2, 0), (0, -2)]), expect(&[&[one, (1, 0)]]));
    assert_eq!(
        solve_huge(1, &[(2, 0), (0, 3), (0, -2)]),
        expect(&[&[one, zero, (1, 0)], &[zero, two, (0, 3)]])
    );
    assert_eq!(solve_huge(0, &[(1, 0), (-1, -1)]), expect(&[&[(1, 1), (1, 0)]]));
    assert_eq!(solve_huge(1, &[(1, 1), two, (0, -2)]), expect(&[&[zero, one, one]]));
    assert_eq!(
        solve_huge(0, &[(1, 0), one, (-1, -1)]),
        expect(&[&[one, one, one], &[(1, 1), zero, (1, 0)], &[zero, (1, 1), one]])
    );
}

#[test]
fn huge_answers_are_refused() {
    assert_eq!(solve_huge(1, &[(-1, 0), (0, 1), (0, 1)]), Err(Limit::Size));
    assert_eq!(solve_huge(1, &[(-1, 0), (0, 2), (0, 3)]), Err(Limit::Size));
    assert_eq!(solve_huge(0, &[(-1, 0), (0, 1), (0, 2)]), Err(Limit::Size));
}

#[test]
fn thousands_of_atoms_take_few_steps() {
    let atoms = 3000;
    let side = |parity| (0..atoms).filter(move |atom| atom % 2 == parity).map(|atom| (atom, Int::MINUS_ONE));
    let row =
        |parity, first: u32| side(parity).chain([(first, Int::ONE), (atoms + 2, Int::from(2))]).collect();
    let compatible = (1..atoms).map(|atom| (0, atom)).collect();
    let mut system =
        System { columns: atoms as usize + 3, atoms: atoms as usize, rows: vec![row(0, atoms)], compatible };
    let count =
        |system: &System| minimal_solutions(system, &Budget::of_steps(5_000_000)).map(|found| found.len());
    // Each atom alone, the other variable, and each even atom with atom 0.
    assert_eq!(count(&system), Ok(3000 + 1 + 1499));
    system.rows.push(row(1, atoms + 1));
    assert_eq!(count(&system), Ok(3000));
}

#[test]
fn threads_give_the_same_list_and_keep_the_limits() {
    let row = sparse::from_dense([1, 9, 43, 0, 61, 97, 128, -39, -55, -104, -137].map(Int::from));
    let system = System { columns: 11, atoms: 2, rows: vec![row], compatible: vec![(0, 1)] };
    let solve =
        |steps, memory, threads| minimal_solutions(&system, &Budget::new(None, steps, memory, threads, None));
    let alone = Budget::unlimited();
    let expected = minimal_solutions(&system, &alone);
    assert!(alone.steps() > 2 * threads::STEPS_ALONE);
    assert_eq!(solve(None, usize::MAX, 3), expected);
    assert_eq!(solve(Some(alone.steps()), usize::MAX, 3), Err(Limit::Steps));
    let bytes = expected.unwrap().iter().map(|solution| sparse::bytes(solution)).sum();
    assert_eq!(solve(None, bytes, 3), Err(Limit::Memory));
}

/// Solves under limits that change from call to call. Returns the number of calls too.
fn solve_in_pieces(system: &System, steps: u64, rng: &mut Rng) -> (Vec<Solution>, u64) {
    let mut unfinished = Unfinished::default();
    for calls in 1..2000 {
        let memory = if rng.u8(..8) == 0 && calls < 40 { rng.usize(..20_000) } else { usize::MAX };
        let budget = Budget::new(None, Some(rng.u64(..steps)), memory, rng.usize(1..4), None);
        if let Ok(solutions) = unfinished.minimal_solutions(system, &budget) {
            return (solutions.to_vec(), calls);
        }
    }
    panic!("no progress on {system:?}");
}

#[test]
fn interruptions_change_neither_the_list_nor_much_of_the_cost() {
    let mut rng = Rng::with_seed(4);
    let shapes = [(1, 7, 9), (1, 6, 90), (1, 4, 3000), (2, 5, 40), (2, 8, 3), (3, 8, 4), (1, 10, 130)];
    for (rows, columns, size) in shapes.repeat(4) {
        let (system, whole) = (random_system(&mut rng, rows, columns, size), Budget::of_steps(3_000_000));
        let Ok(expected) = minimal_solutions(&system, &whole) else { continue };
        // An integer program of the boxes is done whole or not at all.
        let steps = if columns <= rows + 3 { 40_000 } else { 300 } + whole.steps() / 30;
        // With threads the number of calls depends on the scheduler, which must not change the later systems.
        let (found, calls) = solve_in_pieces(&system, steps, &mut rng.fork());
        assert_eq!(found, expected, "{system:?}");
        assert!(calls < 1000, "{calls} calls for {system:?}");
    }
}

#[test]
fn each_method_resumes() {
    let mut rng = Rng::with_seed(5);
    for (rows, columns, size) in [(1, 4, 30), (2, 5, 6), (3, 7, 2)].repeat(20) {
        let system = random_system(&mut rng, rows, columns, size);
        let expected = sorted(minimal_solutions(&system, &Budget::unlimited()));
        let methods = [Method::Completion(None), Method::Boxes(None), Method::Walk(None)];
        for mut method in methods.into_iter().take(if rows == 1 { 3 } else { 2 }) {
            let mut attempt = |steps| method.resume(&system, Turn::endless(&Budget::of_steps(steps))).ok();
            let found = (0..1_000_000).find_map(&mut attempt).unwrap();
            assert_eq!(sorted(Ok(found)), expected, "{system:?}");
        }
    }
}

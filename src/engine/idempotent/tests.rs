use fastrand::Rng;

use super::*;
use crate::budget::Limit;
use crate::engine::diophantine::tests::random_pairs;

fn row(left: impl IntoIterator<Item = u32>, right: impl IntoIterator<Item = u32>) -> Solution {
    let mut row: Solution = left.into_iter().map(|column| (column, Int::ONE)).collect();
    row.extend(right.into_iter().map(|column| (column, Int::MINUS_ONE)));
    row.sort();
    row
}

/// The definition, applied to every set of columns as a bit mask.
fn brute_force(system: &System) -> Vec<u32> {
    let has = |set: u32, column: u32| set >> column & 1 == 1;
    let hits = |set, row: &Solution, right| {
        row.iter().any(|(column, sign)| has(set, *column) && sign.is_negative() == right)
    };
    let atoms = |set| (0..system.atoms as u32).filter(move |&atom| has(set, atom));
    let mut solutions: Vec<u32> = (1..1 << system.columns).collect();
    solutions.retain(|&set| {
        system.rows.iter().all(|row| hits(set, row, false) == hits(set, row, true))
            && atoms(set).all(|a| atoms(set).all(|b| a == b || system.are_compatible(a, b)))
    });
    let is_block = |&set: &u32| {
        let smaller: Vec<u32> =
            solutions.iter().copied().filter(|&part| part & !set == 0 && part != set).collect();
        !smaller.iter().any(|a| smaller.iter().any(|b| a | b == set && atoms(a & b).count() == 0))
    };
    solutions.iter().copied().filter(is_block).collect()
}

#[test]
fn random_systems_agree_with_the_definition() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..4000 {
        let (columns, rows, percent) = (rng.usize(..10), rng.usize(..5), rng.u32(15..50));
        let atoms = rng.usize(..=columns.min(6));
        let mut side = || (0..columns as u32).filter(|_| rng.u32(..100) < percent).collect::<Set>();
        let rows = (0..rows).map(|_| row(side(), side())).collect();
        let system = System { columns, atoms, rows, compatible: random_pairs(&mut rng, atoms) };
        let found = blocks(&system, &Budget::unlimited()).unwrap();
        assert!(found.iter().all(|block| block.is_sorted() && block.iter().all(|entry| entry.1.is_one())));
        let mut masks: Vec<u32> =
            found.iter().map(|block| block.iter().map(|entry| 1 << entry.0).sum()).collect();
        masks.sort_unstable();
        assert_eq!(masks, brute_force(&system), "{system:?}");
    }
}

#[test]
fn small_answers_take_few_steps() {
    let count = |columns, atoms: usize, rows| {
        let compatible = (0..atoms as u32).flat_map(|a| (a + 1..atoms as u32).map(move |b| (a, b))).collect();
        blocks(&System { columns, atoms, rows, compatible }, &Budget::of_steps(2_000_000))
            .map(|found| found.len())
    };
    assert_eq!(count(80, 0, vec![row(0..40, 40..80)]), Ok(1600));
    assert_eq!(count(42, 1, vec![row(0..41, [41])]), Ok(41));
    assert_eq!(count(42, 40, vec![row(0..40, 40..42)]), Ok(120));
    assert_eq!(count(3001, 1, (0..3000).map(|i| row([i], [i + 1])).collect()), Ok(1));
    assert_eq!(count(41, 1, vec![row([0], 1..41)]), Err(Limit::Steps));
}

use fastrand::Rng;

use super::*;
use crate::budget::Limit;
use crate::hash::HashSet;

fn random_columns(rng: &mut Rng, rows: usize, columns: usize, size: i64, percent: u32) -> Vec<Vector> {
    let mut entry = || Int::from(if rng.u32(..100) < percent { rng.i64(-size..=size) } else { 0 });
    (0..columns).map(|_| to_vector(sparse::from_dense((0..rows).map(|_| entry())))).collect()
}

fn apply(columns: &[Vector], x: &Vector, modulus: &Int) -> Vector {
    let mut sum = Vector::new();
    for factor in x {
        let scaled =
            |entry: &Entry| Entry { coefficient: &entry.coefficient * &factor.coefficient, ..entry.clone() };
        sum.extend(columns[factor.index as usize].iter().map(scaled));
    }
    crate::algebra::vector::tidy(&mut sum);
    to_vector(residues(&sum, modulus).collect())
}

fn dense(vector: &Vector, length: usize) -> Vec<Int> {
    sparse::to_dense(&residues(vector, &Int::ZERO).collect::<Sparse>(), length)
}

/// The textbook echelon form over Z: the leading entries, and the rows.
fn echelon(mut rows: Vec<Vec<Int>>, width: usize) -> Vec<(usize, Vec<Int>)> {
    let mut done = Vec::new();
    for column in 0..width {
        let least = |rows: &[Vec<Int>]| {
            (0..rows.len()).filter(|&i| !rows[i][column].is_zero()).min_by_key(|&i| rows[i][column].abs())
        };
        while let Some(place) = least(&rows) {
            let pivot = rows.swap_remove(place);
            for row in &mut rows {
                let times = row[column].div_nearest(&pivot[column]);
                row.iter_mut().zip(&pivot).for_each(|(a, b)| *a -= &(&times * b));
            }
            if least(&rows).is_some() { rows.push(pivot) } else { done.push((column, pivot)) }
        }
    }
    done
}

/// The leading entries of the lattice of some vectors and the modulus. A sublattice with the same is equal.
fn shape(vectors: impl Iterator<Item = Vec<Int>>, width: usize, modulus: &Int) -> Vec<(usize, Int)> {
    let multiples = (0..width as u32).map(|i| sparse::to_dense(&[(i, modulus.clone())], width));
    let rows = echelon(vectors.chain(multiples).collect(), width);
    rows.into_iter().map(|(column, row)| (column, row[column].abs())).collect()
}

fn check_kernel_vectors(columns: &[Vector], kernel: &[Vector], modulus: &Int) {
    for vector in kernel {
        assert!(!vector.is_empty() && vector.is_sorted_by(|a, b| a.index < b.index));
        assert_eq!(*vector, to_vector(residues(vector, modulus).collect()));
        assert_eq!(apply(columns, vector, modulus), []);
    }
}

fn check_planted(rng: &mut Rng, lattice: &mut Lattice) {
    let (columns, modulus) = (lattice.columns.clone(), lattice.modulus.clone());
    let target = apply(&columns, &random_columns(rng, columns.len(), 1, 5, 70)[0], &modulus);
    let solution = lattice.express(&target, &Budget::unlimited()).unwrap().expect("a solution was planted");
    assert!(solution.is_sorted_by(|a, b| a.index < b.index));
    assert_eq!(solution, to_vector(residues(&solution, &modulus).collect()));
    assert_eq!(apply(&columns, &solution, &modulus), target);
}

fn check_against_echelon(rng: &mut Rng, columns: &[Vector], rows: usize, modulus: &Int) {
    let (budget, width) = (Budget::unlimited(), columns.len());
    let mut lattice = Lattice::new(columns.to_vec(), modulus.clone());
    let kernel = lattice.kernel(&budget).unwrap();
    check_kernel_vectors(columns, &kernel, modulus);
    let tagged = (0..)
        .zip(columns)
        .map(|(i, column)| [dense(column, rows), sparse::to_dense(&sparse::unit(i), width)].concat());
    let mut expected = shape(tagged, rows + width, modulus);
    expected.retain_mut(|(column, _)| column.checked_sub(rows).map(|place| *column = place).is_some());
    assert_eq!(shape(kernel.iter().map(|vector| dense(vector, width)), width, modulus), expected);
    assert!(kernel.len() <= expected.len());
    check_planted(rng, &mut lattice);
    let target = random_columns(rng, rows, 1, 3, 40).remove(0);
    let image = |extra| shape(columns.iter().chain(extra).map(|vector| dense(vector, rows)), rows, modulus);
    assert_eq!(lattice.express(&target, &budget).unwrap().is_some(), image(None) == image(Some(&target)));
}

#[test]
fn random_systems_agree_with_the_textbook_echelon_form() {
    let mut rng = Rng::with_seed(1);
    let huge = Int::from_digits("60000000000000000000000000000").unwrap();
    let moduli = [0, 0, 0, 2, 2, 3, 4, 6, 12, 101].map(Int::from);
    for modulus in moduli.iter().chain([&huge]).cycle().take(1500) {
        let (rows, width, percent) = match rng.u32(..3) {
            0 => (rng.usize(..4), rng.usize(..6), 80),
            1 => (rng.usize(..7), rng.usize(..16), 60),
            _ => (rng.usize(8..14), rng.usize(13..20), 15),
        };
        let size = if rows < 4 { [1, 6, i64::MAX][rng.usize(..3)] } else { rng.i64(1..5) };
        let columns = random_columns(&mut rng, rows, width, size, percent);
        check_against_echelon(&mut rng, &columns, rows, modulus);
    }
}

#[test]
fn wide_systems_agree_with_the_textbook_echelon_form() {
    let mut rng = Rng::with_seed(2);
    for (rows, percent, modulus) in [(1, 100, 0), (2, 90, 0), (30, 4, 0), (70, 30, 2), (130, 2, 2)] {
        let mut columns = random_columns(&mut rng, rows, 170, 3, percent);
        // Only the last column is odd, so the first window does not span it.
        if rows <= 2 {
            columns.iter_mut().flatten().for_each(|entry| entry.coefficient *= &Int::from(2));
            columns.push(to_vector(vec![(0, Int::from(1001))]));
        }
        check_against_echelon(&mut rng, &columns, rows, &Int::from(modulus));
    }
}

#[test]
fn residues_agree_with_trying_every_vector() {
    let mut rng = Rng::with_seed(3);
    for modulus in [2u32, 4, 6, 8, 9].repeat(20) {
        let columns = random_columns(&mut rng, 2, 3, 9, 80);
        let vector = |code: u32| {
            to_vector(sparse::from_dense((0..3).map(|i| Int::from(code / modulus.pow(i) % modulus))))
        };
        let image: HashSet<Vector> =
            (0..modulus.pow(3)).map(|code| apply(&columns, &vector(code), &modulus.into())).collect();
        let mut lattice = Lattice::new(columns.clone(), modulus.into());
        for target in (0..modulus.pow(2)).map(vector) {
            let found = lattice.express(&target, &Budget::unlimited()).unwrap();
            assert_eq!(found.map(|x| apply(&columns, &x, &modulus.into())), image.get(&target).cloned());
        }
    }
}

#[test]
fn a_dense_kernel_and_its_solutions_are_short() {
    let mut rng = Rng::with_seed(4);
    let columns = random_columns(&mut rng, 40, 60, 9, 100);
    let mut lattice = Lattice::new(columns.clone(), Int::ZERO);
    let mut vectors = lattice.kernel(&Budget::unlimited()).unwrap();
    assert_eq!(vectors.len(), 20);
    check_kernel_vectors(&columns, &vectors, &Int::ZERO);
    vectors.push(lattice.express(&to_vector(sparse::unit(0)), &Budget::unlimited()).unwrap().unwrap());
    assert!(vectors.iter().flatten().all(|entry| entry.coefficient.bits() <= 11));
}

#[test]
fn long_sparse_systems_take_few_steps() {
    let mut rng = Rng::with_seed(5);
    for modulus in [0, 2, 6].map(Int::from) {
        for [a, b, c] in [[1, -1, 0], [1, -1, 1], [2, -2, 3]] {
            let row = |i: u32| {
                let entries = [(i, a), (i + 1, b), (3001 + i, c)];
                entries
                    .into_iter()
                    .filter(|entry| entry.1 != 0)
                    .map(|(column, n)| (column, Int::from(n)))
                    .collect()
            };
            let columns: Vec<Vector> =
                sparse::transpose((0..3000).map(row), 6001).into_iter().map(to_vector).collect();
            let mut lattice = Lattice::new(columns.clone(), modulus.clone());
            let kernel = lattice.kernel(&Budget::of_steps(3_000_000)).unwrap();
            assert!(kernel.len() >= 3001);
            check_kernel_vectors(&columns, &kernel, &modulus);
            check_planted(&mut rng, &mut lattice);
        }
    }
}

#[test]
fn a_limit_leaves_no_trace() {
    let mut rng = Rng::with_seed(6);
    let columns = random_columns(&mut rng, 20, 36, 4, 15);
    let target = apply(&columns, &random_columns(&mut rng, 36, 1, 50, 100)[0], &Int::ZERO);
    let expected = Lattice::new(columns.clone(), Int::ZERO).express(&target, &Budget::unlimited());
    let mut lattice = Lattice::new(columns, Int::ZERO);
    let mut attempts = (0..).map(|steps| lattice.express(&target, &Budget::of_steps(50 * steps)));
    assert_eq!(attempts.next(), Some(Err(Limit::Steps)));
    assert_eq!(attempts.find(Result::is_ok), Some(expected));
}

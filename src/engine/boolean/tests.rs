//! Compares diagrams with truth tables of six atoms.

use std::cmp::Ordering;

use super::*;
use crate::budget::{Budget, Limited};
use crate::hash::HashMap;

const ATOMS: u32 = 6;
const COLUMNS: [u64; 6] = [
    0xaaaa_aaaa_aaaa_aaaa,
    0xcccc_cccc_cccc_cccc,
    0xf0f0_f0f0_f0f0_f0f0,
    0xff00_ff00_ff00_ff00,
    0xffff_0000_ffff_0000,
    0xffff_ffff_0000_0000,
];

/// Nodes 0 and 1 are the constants, and the atoms follow. Each node knows its truth table.
struct Table {
    nodes: Vec<((u32, u32, u32), u64)>,
    known: HashMap<(u32, u32, u32), u32>,
}

impl Nodes for Table {
    fn split(&self, function: u32) -> (u32, u32, u32) {
        self.nodes[function as usize].0
    }

    fn make(&mut self, atom: u32, low: u32, high: u32) -> u32 {
        let column = COLUMNS[atom as usize - 2];
        let table = column & self.nodes[high as usize].1 | !column & self.nodes[low as usize].1;
        *self.known.entry((atom, low, high)).or_insert_with(|| {
            self.nodes.push(((atom, low, high), table));
            self.nodes.len() as u32 - 1
        })
    }

    fn compare(&self, atom: u32, other: u32) -> Ordering {
        atom.cmp(&other)
    }

    fn check(&self, _: usize, _: &Budget) -> Limited<()> {
        Ok(())
    }
}

fn with_random_functions(test: impl Fn(&mut Diagrams<Table>, &[u32])) {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..300 {
        let mut nodes = Table { nodes: vec![((0, 0, 0), 0), ((0, 0, 0), !0)], known: HashMap::default() };
        let mut pool: Vec<u32> = (2..2 + ATOMS).map(|atom| nodes.make(atom, 0, 1)).collect();
        let mut diagrams =
            Diagrams { nodes, memo: &mut Memo::default(), budget: &Budget::unlimited(), zero: 0, one: 1 };
        for _ in 0..12 {
            let [a, b] = [(); 2].map(|()| pool[random.usize(..pool.len())]);
            let (x, y) = (truth(&diagrams, a), truth(&diagrams, b));
            let (function, table) = match random.u8(..4) {
                0 => (diagrams.and(a, b), x & y),
                1 => (diagrams.or(a, b), x | y),
                2 => (diagrams.xor(a, b), x ^ y),
                _ => (diagrams.not(a), !x),
            };
            pool.push(function.unwrap());
            assert_eq!(truth(&diagrams, function.unwrap()), table);
        }
        test(&mut diagrams, &pool[pool.len() - 2..]);
    }
}

fn truth(diagrams: &Diagrams<Table>, function: u32) -> u64 {
    diagrams.nodes.nodes[function as usize].1
}

#[test]
fn restriction_changes_only_ignored_values() {
    with_random_functions(|diagrams, functions| {
        let restricted = diagrams.restrict(functions[0], functions[1]).unwrap();
        let changed = truth(diagrams, restricted) ^ truth(diagrams, functions[0]);
        assert_eq!(changed & !truth(diagrams, functions[1]), 0);
    });
}

#[test]
fn opposites_are_told_from_functions_that_are_nearly_so() {
    with_random_functions(|diagrams, functions| {
        let negated = diagrams.not(functions[0]).unwrap();
        let nearly = diagrams.or(negated, functions[1]).unwrap();
        for other in [functions[0], functions[1], negated, nearly, 0, 1] {
            let expected = truth(diagrams, functions[0]) == !truth(diagrams, other);
            assert_eq!(diagrams.are_opposite(functions[0], other), Ok(expected));
        }
    });
}

#[test]
fn elimination_leaves_the_exact_condition_and_a_solution() {
    with_random_functions(|diagrams, system| {
        let unknowns = [3, 4, 7];
        let mut unsolvable = system.iter().fold(0, |table, &equation| table | truth(diagrams, equation));
        for unknown in unknowns {
            let (column, shift) = (COLUMNS[unknown as usize - 2], 1 << (unknown - 2));
            let both = (unsolvable & column) >> shift & unsolvable;
            unsolvable = both | both << shift;
        }
        let mut rest = system.to_vec();
        let bounds = diagrams.eliminate(&mut rest, &unknowns).unwrap();
        assert_eq!(rest.iter().fold(0, |table, &equation| table | truth(diagrams, equation)), unsolvable);
        let values = diagrams.particular_solution(&bounds, &unknowns).unwrap();
        for &equation in system {
            let residue = diagrams.substitute(equation, &values).unwrap();
            assert_eq!(truth(diagrams, residue) & !unsolvable, 0);
        }
    });
}

//! Idempotent monoids given by relations. Two sets of letters are equal when they have the same closure.

use crate::budget::{Budget, Limited};
use crate::hash::{HashMap, HashSet};

#[derive(Clone, Default)]
pub(super) struct Semilattice {
    /// The sides `2n` and `2n + 1` are equal: a set that holds either gains the other.
    sides: Vec<Vec<u32>>,
    /// The sides that hold each letter.
    holders: HashMap<u32, Vec<usize>>,
    /// The closure of the empty set.
    units: HashSet<u32>,
}

impl Semilattice {
    /// No side holds a letter twice.
    pub fn add(&mut self, relation: [Vec<u32>; 2]) {
        if relation.iter().any(Vec::is_empty) {
            self.units.extend(relation.iter().flatten());
        }
        for side in relation {
            side.iter().for_each(|&letter| self.holders.entry(letter).or_default().push(self.sides.len()));
            self.sides.push(side);
        }
    }

    pub fn complete(&mut self, budget: &Budget) -> Limited<()> {
        self.units = self.closure(Vec::new(), budget)?;
        Ok(())
    }

    /// The closure without the letters that equal the unit, so that the empty set is its own normal form.
    pub fn normal_form(&self, letters: Vec<u32>, budget: &Budget) -> Limited<Vec<u32>> {
        Ok(self.closure(letters, budget)?.difference(&self.units).copied().collect())
    }

    fn closure(&self, mut waiting: Vec<u32>, budget: &Budget) -> Limited<HashSet<u32>> {
        waiting.extend(&self.units);
        let (mut reached, mut present) = (HashSet::default(), HashMap::<usize, usize>::default());
        while let Some(letter) = waiting.pop() {
            budget.tick()?;
            if !reached.insert(letter) {
                continue;
            }
            for &side in self.holders.get(&letter).into_iter().flatten() {
                budget.tick()?;
                let count = present.entry(side).or_default();
                *count += 1;
                if *count == self.sides[side].len() {
                    waiting.extend(&self.sides[side ^ 1]);
                }
            }
        }
        Ok(reached)
    }
}

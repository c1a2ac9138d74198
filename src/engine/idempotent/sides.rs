//! The sides of the equations, and the greatest solution inside a set of columns.

use super::Set;
use crate::budget::{Budget, Limited};
use crate::engine::diophantine::System;

/// Sides `2 * i` and `2 * i + 1` belong to row `i`, so `side ^ 1` is the opposite side.
pub(super) struct Sides<'a> {
    pub system: &'a System,
    pub budget: &'a Budget,
    /// The columns of each side.
    pub members: Vec<Set>,
    /// The sides of each column.
    pub places: Vec<Vec<usize>>,
    /// Scratch for [`Sides::greatest`], which leaves it zero.
    hits: Vec<u32>,
    is_inside: Vec<bool>,
}

impl<'a> Sides<'a> {
    pub fn new(system: &'a System, budget: &'a Budget) -> Limited<Sides<'a>> {
        let mut members = vec![Set::new(); 2 * system.rows.len()];
        let mut places = vec![Vec::new(); system.columns];
        for (row, entries) in system.rows.iter().enumerate() {
            budget.spend(entries.len())?;
            for (column, sign) in entries {
                let side = 2 * row + usize::from(sign.is_negative());
                members[side].push(*column);
                places[*column as usize].push(side);
            }
        }
        Ok(Sides {
            system,
            budget,
            hits: vec![0; members.len()],
            is_inside: vec![false; system.columns],
            members,
            places,
        })
    }

    pub fn atoms<'s>(&self, set: &'s [u32]) -> &'s [u32] {
        &set[..set.partition_point(|&column| self.system.is_atom(column))]
    }

    /// The union of all solutions among some columns, whether or not their atoms are compatible.
    pub fn greatest(&mut self, columns: impl Iterator<Item = u32>) -> Limited<Set> {
        let mut set: Set = columns.collect();
        let mut work = 1;
        for &column in &set {
            self.is_inside[column as usize] = true;
            self.places[column as usize].iter().for_each(|&side| self.hits[side] += 1);
            work += 1 + self.places[column as usize].len();
        }
        let is_unanswered =
            |column: &u32| self.places[*column as usize].iter().any(|&side| self.hits[side ^ 1] == 0);
        let mut doomed: Set = set.iter().copied().filter(is_unanswered).collect();
        while let Some(column) = doomed.pop() {
            if !std::mem::take(&mut self.is_inside[column as usize]) {
                continue;
            }
            for &side in &self.places[column as usize] {
                self.hits[side] -= 1;
                if self.hits[side] == 0 && self.hits[side ^ 1] > 0 {
                    let opposite = &self.members[side ^ 1];
                    let suspects = if opposite.len() <= set.len() { opposite } else { &set };
                    work += suspects.len();
                    let is_stranded = |other: &&u32| self.places[**other as usize].contains(&(side ^ 1));
                    doomed.extend(suspects.iter().filter(is_stranded));
                }
            }
        }
        set.retain(|&column| std::mem::take(&mut self.is_inside[column as usize]));
        set.iter().flat_map(|&column| &self.places[column as usize]).for_each(|&side| self.hits[side] = 0);
        self.budget.spend(work)?;
        Ok(set)
    }

    /// The greatest solution inside a set that avoids one column.
    pub fn without(&mut self, set: &[u32], column: u32) -> Limited<Set> {
        self.greatest(set.iter().copied().filter(|&other| other != column))
    }
}

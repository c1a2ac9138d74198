//! Splits a system into independent parts without repeated columns, and puts their solutions together.

use std::mem::take;

use super::{Found, Solution, System};
use crate::algebra::int::Int;
use crate::budget::{Budget, Limit, Limited};
use crate::engine::lattice::sparse::{self, Sparse};
use crate::hash::HashMap;

pub(super) fn solve(
    system: &System,
    solve_part: impl Fn(&System, &Budget) -> Limited<Vec<Solution>>,
    budget: &Budget,
) -> Limited<Vec<Solution>> {
    budget.spend(system.columns + system.compatible.len())?;
    let rows = system.rows.iter().map(|row| primitive(row, budget)).collect::<Limited<Vec<_>>>()?;
    let columns = sparse::transpose(rows, system.columns);
    let (mut columns, twins) = merge_twins(columns, system, budget)?;
    let mut found = Found::default();
    budget.spend(columns.len())?;
    for group in sparse::components(&columns) {
        budget.spend(group.len())?;
        if let [only] = group[..] {
            if columns[only].is_empty() {
                found.push(sparse::unit(twins[only][0]), budget)?;
            }
            continue;
        }
        let mut members: Vec<Sparse> = group.iter().map(|&column| take(&mut columns[column])).collect();
        let rows = sparse::compact(&mut members).len();
        let atoms = &group[..group.partition_point(|&column| column < system.atoms)];
        let mut compatible = Vec::new();
        for (place, &atom) in (0..).zip(atoms) {
            let partners =
                system.partners(atom as u32).filter_map(|other| atoms.binary_search(&(other as usize)).ok());
            compatible.extend(partners.map(|other| (place, other as u32)));
        }
        let part = System {
            columns: group.len(),
            atoms: atoms.len(),
            rows: sparse::transpose(members, rows),
            compatible,
        };
        let twins: Vec<&[u32]> = group.iter().map(|&column| &twins[column][..]).collect();
        for solution in solve_part(&part, budget)? {
            distribute(solution, &twins, &mut found, budget)?;
        }
    }
    Ok(found.solutions)
}

fn primitive(row: &Sparse, budget: &Budget) -> Limited<Sparse> {
    let mut divisor = Int::ZERO;
    for (_, value) in row {
        budget.spend(value.words() * divisor.words())?;
        divisor = divisor.gcd(value);
    }
    let entries = row.iter().filter(|entry| !entry.1.is_zero());
    Ok(entries.map(|(column, value)| (*column, value.div_euclid(&divisor))).collect())
}

/// Keeps one of each set of equal non-zero columns that are not atoms, and says which columns each stands for.
fn merge_twins(
    columns: Vec<Sparse>,
    system: &System,
    budget: &Budget,
) -> Limited<(Vec<Sparse>, Vec<Vec<u32>>)> {
    let mut twins: Vec<Vec<u32>> = Vec::new();
    let mut places = HashMap::default();
    for (column, entries) in (0..).zip(&columns) {
        budget.tick()?;
        let stands_alone = system.is_atom(column) || entries.is_empty();
        let place = if stands_alone { twins.len() } else { *places.entry(entries).or_insert(twins.len()) };
        match twins.get_mut(place) {
            Some(earlier) => earlier.push(column),
            None => twins.push(vec![column]),
        }
    }
    Ok((twins.iter().map(|equal| columns[equal[0] as usize].clone()).collect(), twins))
}

/// Shares each value among its twins in every way. All the results are minimal, since the sums are.
fn distribute(mut merged: Solution, twins: &[&[u32]], found: &mut Found, budget: &Budget) -> Limited<()> {
    let mut count = 1u32;
    let mut shares = Vec::new();
    for (column, value) in &mut merged {
        let twins = twins[*column as usize];
        *column = twins[0];
        if twins.len() > 1 {
            let total = take(value).to_u32().ok_or(Limit::Size)?;
            count = ways(total, twins.len()).and_then(|ways| count.checked_mul(ways)).ok_or(Limit::Size)?;
            shares.push(Shares { twins, total, parts: vec![(0, total)] });
        }
    }
    if shares.is_empty() {
        return found.push(merged, budget);
    }
    merged.retain(|entry| !entry.1.is_zero());
    budget.hold(found.bytes.saturating_add(sparse::bytes(&merged).saturating_mul(count as usize)))?;
    loop {
        let shared = shares.iter().flat_map(Shares::entries);
        let mut solution =
            Solution::with_capacity(merged.len() + shares.iter().map(|one| one.parts.len()).sum::<usize>());
        solution.extend(merged.iter().cloned().chain(shared));
        solution.sort_unstable_by_key(|entry| entry.0);
        found.push(solution, budget)?;
        if !shares.iter_mut().rev().any(Shares::advance) {
            return Ok(());
        }
    }
}

/// The number of ways to share `total` among `twins`, if it fits.
fn ways(total: u32, twins: usize) -> Option<u32> {
    (1..twins as u64)
        .try_fold(1u32, |ways, i| (u64::from(ways).checked_mul(u64::from(total) + i)? / i).try_into().ok())
}

/// One way to share a total among twins.
struct Shares<'a> {
    twins: &'a [u32],
    total: u32,
    /// The non-zero amounts, by rising place among the twins.
    parts: Vec<(usize, u32)>,
}

impl Shares<'_> {
    fn entries(&self) -> impl Iterator<Item = (u32, Int)> {
        self.parts.iter().map(|&(place, amount)| (self.twins[place], amount.into()))
    }

    /// Moves to the next way, or returns false and starts again.
    fn advance(&mut self) -> bool {
        let at_end = self.parts.pop_if(|part| part.0 + 1 == self.twins.len()).map_or(0, |part| part.1);
        let Some((place, amount)) = self.parts.pop() else {
            self.parts.push((0, self.total));
            return false;
        };
        if amount > 1 {
            self.parts.push((place, amount - 1));
        }
        self.parts.push((place + 1, at_end + 1));
        true
    }
}

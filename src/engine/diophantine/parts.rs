//! Splits a system into independent parts without repeated columns, and puts their solutions together.

use std::mem::take;

use super::race::{MEDIUM_COEFFICIENT, Race};
use super::threads::SharedWalk;
use super::{Found, Solution, System};
use crate::algebra::int::Int;
use crate::budget::{Budget, Limit, Limited};
use crate::engine::lattice::sparse::{self, Sparse};
use crate::hash::HashMap;

pub(super) struct Parts {
    /// For each merged column, the columns that it stands for.
    twins: Vec<Vec<u32>>,
    /// Those still to do, the next one last.
    parts: Vec<Part>,
    /// The solution that is being shared out.
    sharing: Option<Sharing>,
    found: Found,
}

struct Part {
    /// Its merged columns.
    group: Vec<usize>,
    stage: Stage,
}

enum Stage {
    New(System),
    Walk(System, Box<SharedWalk>),
    Race(System, Race),
    /// The solutions still to share out, the next one last.
    Solved(Vec<Solution>),
}

impl Parts {
    pub fn new(system: &System, budget: &Budget) -> Limited<Parts> {
        budget.spend(system.columns + system.compatible.len())?;
        let rows = system.rows.iter().map(|row| primitive(row, budget)).collect::<Limited<Vec<_>>>()?;
        let columns = sparse::transpose(rows, system.columns);
        let (mut columns, twins) = merge_twins(columns, system, budget)?;
        let mut parts = Vec::new();
        budget.spend(columns.len())?;
        for group in sparse::components(&columns).into_iter().rev() {
            budget.spend(group.len())?;
            if let [only] = group[..] {
                if columns[only].is_empty() {
                    parts.push(Part { group, stage: Stage::Solved(vec![sparse::unit(0)]) });
                }
                continue;
            }
            let mut members: Vec<Sparse> = group.iter().map(|&column| take(&mut columns[column])).collect();
            let rows = sparse::compact(&mut members).len();
            let atoms = &group[..group.partition_point(|&column| column < system.atoms)];
            let mut compatible = Vec::new();
            for (place, &atom) in (0..).zip(atoms) {
                let partners = system
                    .partners(atom as u32)
                    .filter_map(|other| atoms.binary_search(&(other as usize)).ok());
                compatible.extend(partners.map(|other| (place, other as u32)));
            }
            let rows = sparse::transpose(members, rows);
            let stage = Stage::New(System { columns: group.len(), atoms: atoms.len(), rows, compatible });
            parts.push(Part { group, stage });
        }
        Ok(Parts { twins, parts, sharing: None, found: Found::default() })
    }

    /// Whether the next call will repeat none of the work so far.
    pub fn keeps_all_work(&self) -> bool {
        !matches!(self.parts.last(), Some(Part { stage: Stage::Race(_, race), .. }) if !race.keeps_all_work())
    }

    pub fn resume(&mut self, budget: &Budget) -> Limited<Vec<Solution>> {
        loop {
            if let Some(sharing) = &mut self.sharing {
                let solution = sharing.solution(&self.twins);
                if !sharing.shares.iter_mut().rev().any(|shares| shares.advance(&self.twins)) {
                    self.sharing = None;
                }
                self.found.push(solution, budget)?;
                continue;
            }
            let Some(Part { group, stage }) = self.parts.last_mut() else {
                return Ok(take(&mut self.found.solutions));
            };
            let mut solutions = match stage {
                Stage::New(system) => {
                    let system = take(system);
                    *stage = if system.is_one_row_within(MEDIUM_COEFFICIENT) && system.columns > 2 {
                        Stage::Walk(system, Box::default())
                    } else {
                        let race = Race::new(&system);
                        Stage::Race(system, race)
                    };
                    continue;
                }
                Stage::Walk(system, walk) => walk.resume(system, budget)?,
                Stage::Race(system, race) => race.resume(system, self.found.bytes, budget)?,
                Stage::Solved(solutions) => {
                    let Some(merged) = solutions.last() else {
                        self.parts.pop();
                        continue;
                    };
                    let shares = shares(merged, group, &self.twins, self.found.bytes, budget)?;
                    let mut fixed = solutions.pop().unwrap_or_default();
                    fixed.retain(|entry| self.twins[group[entry.0 as usize]].len() == 1);
                    fixed.iter_mut().for_each(|entry| entry.0 = self.twins[group[entry.0 as usize]][0]);
                    if shares.is_empty() {
                        self.found.push(fixed, budget)?;
                    } else {
                        self.sharing = Some(Sharing { fixed, shares });
                    }
                    continue;
                }
            };
            solutions.reverse();
            *stage = Stage::Solved(solutions);
        }
    }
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

/// The first way to share each value among its twins, if there is room for all the ways.
fn shares(
    merged: &Solution,
    group: &[usize],
    twins: &[Vec<u32>],
    bytes: usize,
    budget: &Budget,
) -> Limited<Vec<Shares>> {
    let mut count = 1u32;
    let mut shares = Vec::new();
    for (column, value) in merged {
        let column = group[*column as usize];
        if twins[column].len() > 1 {
            let total = value.to_u32().ok_or(Limit::Size)?;
            let ways = ways(total, twins[column].len());
            count = ways.and_then(|ways| count.checked_mul(ways)).ok_or(Limit::Size)?;
            shares.push(Shares { column, total, parts: vec![(0, total)] });
        }
    }
    budget.hold(bytes.saturating_add(sparse::bytes(merged).saturating_mul(count as usize)))?;
    Ok(shares)
}

/// The ways to share out one solution. All the results are minimal, since the sums are.
struct Sharing {
    /// The values of the columns without twins.
    fixed: Solution,
    shares: Vec<Shares>,
}

impl Sharing {
    fn solution(&self, twins: &[Vec<u32>]) -> Solution {
        let length = self.fixed.len() + self.shares.iter().map(|one| one.parts.len()).sum::<usize>();
        let mut solution = Solution::with_capacity(length);
        solution.extend_from_slice(&self.fixed);
        for Shares { column, parts, .. } in &self.shares {
            solution.extend(parts.iter().map(|&(place, amount)| (twins[*column][place], amount.into())));
        }
        solution.sort_unstable_by_key(|entry| entry.0);
        solution
    }
}

/// The number of ways to share `total` among `twins`, if it fits.
fn ways(total: u32, twins: usize) -> Option<u32> {
    (1..twins as u64)
        .try_fold(1u32, |ways, i| (u64::from(ways).checked_mul(u64::from(total) + i)? / i).try_into().ok())
}

/// One way to share a total among twins.
struct Shares {
    column: usize,
    total: u32,
    /// The non-zero amounts, by rising place among the twins.
    parts: Vec<(usize, u32)>,
}

impl Shares {
    /// Moves to the next way, or returns false and starts again.
    fn advance(&mut self, twins: &[Vec<u32>]) -> bool {
        let at_end =
            self.parts.pop_if(|part| part.0 + 1 == twins[self.column].len()).map_or(0, |part| part.1);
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

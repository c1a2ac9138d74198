//! Sparse elimination by column operations, shortest row first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::mem::take;

use super::sparse::{self, Sparse};
use crate::algebra::int::Int;
use crate::budget::{Budget, Limited};

/// How far to eliminate.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Goal {
    /// Until every column left is zero.
    Echelon,
    /// Until one in so many of the remaining entries is not zero.
    Density(usize),
    /// While an entry 1 or -1 stands in this column or a later one. Each column left then stands for its own
    /// unknown, and the eliminated unknowns are integer combinations of those.
    UnitsFrom(u32),
}

/// A column that was the only one left with an entry in `row`.
struct Pivot {
    row: u32,
    column: u32,
    /// The gcd of the entry and the modulus, or over Z the entry.
    divisor: Int,
    /// What the entry is multiplied by to give `divisor`.
    inverse: Int,
    image: Sparse,
}

/// Column `target` gained `factor` times column `source`.
struct Step {
    target: u32,
    factor: Int,
    source: u32,
}

/// The record of an elimination. It turns solutions for the columns left into solutions of the whole.
pub(crate) struct Elimination {
    modulus: Int,
    rows: usize,
    given_columns: usize,
    /// The given columns, and the multiples of pivots that a composite modulus adds.
    all_columns: usize,
    pivots: Vec<Pivot>,
    steps: Vec<Step>,
    /// The numbers of the columns left.
    left: Vec<u32>,
    bytes: usize,
}

impl Elimination {
    /// Eliminates, and returns the columns left as well. The entries must be residues.
    pub fn run(
        columns: Vec<Sparse>,
        rows: usize,
        modulus: &Int,
        goal: Goal,
        budget: &Budget,
    ) -> Limited<(Elimination, Vec<Sparse>)> {
        let record = Elimination {
            modulus: modulus.clone(),
            rows,
            given_columns: columns.len(),
            all_columns: columns.len(),
            pivots: Vec::new(),
            steps: Vec::new(),
            left: Vec::new(),
            bytes: 0,
        };
        let mut matrix = Matrix::new(columns, record, budget);
        matrix.eliminate(goal)?;
        let Matrix { mut record, columns, .. } = matrix;
        let mut is_pivot = vec![false; columns.len()];
        record.pivots.iter().for_each(|pivot| is_pivot[pivot.column as usize] = true);
        let rest;
        (record.left, rest) = (0..).zip(columns).filter(|(column, _)| !is_pivot[*column as usize]).unzip();
        Ok((record, rest))
    }

    /// Whether any column was added to another.
    pub fn mixes_columns(&self) -> bool {
        !self.steps.is_empty()
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Clears the pivots' rows of a target. Returns the multiples of the pivots taken, and the remainder.
    pub fn divide(&self, target: Sparse, budget: &Budget) -> Limited<Option<(Sparse, Sparse)>> {
        budget.spend(self.rows / 4)?;
        let mut rest = sparse::to_dense(&target, self.rows);
        let (mut taken, mut bytes) = (Sparse::new(), self.bytes);
        for pivot in &self.pivots {
            if rest[pivot.row as usize].is_zero() {
                continue;
            }
            let (mut times, remainder) = rest[pivot.row as usize].div_rem_euclid(&pivot.divisor);
            if !remainder.is_zero() {
                return Ok(None);
            }
            if !self.modulus.is_zero() {
                times = (times * &pivot.inverse).modulo(&self.modulus.div_euclid(&pivot.divisor));
            }
            bytes += 8 * times.words();
            budget.hold(bytes)?;
            budget.spend(sparse::words(&pivot.image) * times.words())?;
            for (row, value) in &pivot.image {
                let entry = &mut rest[*row as usize];
                *entry = (take(entry) - &times * value).modulo(&self.modulus);
            }
            taken.push((pivot.column, times));
        }
        Ok(Some((taken, sparse::from_dense(rest))))
    }

    /// The solution made of the multiples from [`Elimination::divide`] and a combination of the columns left.
    pub fn lift_one(&self, taken: Sparse, mut combination: Sparse, budget: &Budget) -> Limited<Sparse> {
        sparse::rename(&mut combination, &self.left);
        combination.extend(taken);
        let mut values = sparse::to_dense(&combination, self.all_columns);
        let mut bytes = self.bytes;
        budget.spend((self.steps.len() + values.len()) / 4)?;
        for step in self.steps.iter().rev() {
            if !values[step.target as usize].is_zero() {
                let gain = &values[step.target as usize] * &step.factor;
                budget.spend(gain.words() * step.factor.words())?;
                let value = &mut values[step.source as usize];
                bytes += 8 * gain.words().saturating_sub(value.words());
                budget.hold(bytes)?;
                *value = (gain + &*value).modulo(&self.modulus);
            }
        }
        values.truncate(self.given_columns);
        Ok(sparse::from_dense(values))
    }

    /// Rewrites combinations of the columns left as combinations of the given columns, all in one pass.
    pub fn lift(&self, mut combinations: Vec<Sparse>, budget: &Budget) -> Limited<Vec<Sparse>> {
        let count = combinations.len();
        combinations.iter_mut().for_each(|combination| sparse::rename(combination, &self.left));
        let mut uses = sparse::transpose(combinations, self.all_columns);
        let (mut entries, mut longest) = (uses.iter().map(Vec::len).sum::<usize>(), 1);
        for step in self.steps.iter().rev() {
            let mut sum = take(&mut uses[step.source as usize]);

            let gain = &uses[step.target as usize];
            sparse::add_multiple(
                &mut sum,
                &step.factor,
                gain,
                &self.modulus,
                budget,
                |_, was_there, value| {
                    entries = entries + usize::from(!value.is_zero()) - usize::from(was_there);
                    longest = longest.max(value.words());
                },
            )?;
            budget.hold(self.bytes + entries * (40 + 8 * longest))?;
            uses[step.source as usize] = sum;
        }
        uses.truncate(self.given_columns);
        Ok(sparse::transpose(uses, count))
    }
}

/// The part of the matrix still to be eliminated.
struct Matrix<'a> {
    columns: Vec<Sparse>,
    /// For each column, a bound on the number of given columns that it is a sum of.
    weights: Vec<u32>,
    rows: Rows,
    live_columns: usize,
    /// The longest value met, in words.
    longest: usize,
    record: Elimination,
    budget: &'a Budget,
}

/// Where the entries of each row are, and which row is shortest.
struct Rows {
    /// The columns that have or once had an entry in each row.
    members: Vec<Vec<u32>>,
    lengths: Vec<u32>,
    live: usize,
    entries: usize,
    /// Each row's latest place in the queue. Any other is stale.
    ranks: Vec<Rank>,
    /// Rows changed since they were last queued, each listed once.
    changed: Vec<u32>,
    is_changed: Vec<bool>,
}

/// The least goes first. Rows without a unit come last, since Euclid's steps make entries grow. Of those the
/// lightest goes first, so that a chain is halved again and again and its solutions stay sparse.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    lacks_unit: bool,
    length: u32,
    weight_bits: u32,
}

impl Rows {
    fn update(&mut self, row: u32, column: u32, was_there: bool, value: &Int) {
        let is_there = !value.is_zero();
        self.ranks[row as usize].lacks_unit &= !value.is_unit();
        let length = &mut self.lengths[row as usize];
        if is_there && !was_there {
            self.members[row as usize].push(column);
            self.live += usize::from(*length == 0);
            self.entries += 1;
            *length += 1;
        } else if was_there && !is_there {
            *length -= 1;
            self.entries -= 1;
            self.live -= usize::from(*length == 0);
        }
        if !std::mem::replace(&mut self.is_changed[row as usize], true) {
            self.changed.push(row);
        }
    }
}

impl<'a> Matrix<'a> {
    fn new(columns: Vec<Sparse>, record: Elimination, budget: &'a Budget) -> Matrix<'a> {
        let mut rows = Rows {
            members: vec![Vec::new(); record.rows],
            lengths: vec![0; record.rows],
            live: 0,
            entries: 0,
            ranks: vec![Rank::default(); record.rows],
            changed: Vec::new(),
            is_changed: vec![false; record.rows],
        };
        for (column, entries) in (0..).zip(&columns) {
            entries.iter().for_each(|entry| rows.update(entry.0, column, false, &entry.1));
        }
        let live_columns = columns.iter().filter(|column| !column.is_empty()).count();
        Matrix { weights: vec![1; columns.len()], columns, rows, live_columns, longest: 1, record, budget }
    }

    fn eliminate(&mut self, goal: Goal) -> Limited<()> {
        // Of equal rows the last goes first, since a long column loses its last entry most cheaply.
        let mut queue = BinaryHeap::new();
        loop {
            for row in self.rows.changed.drain(..) {
                self.rows.is_changed[row as usize] = false;
                let rank = &mut self.rows.ranks[row as usize];
                rank.length = self.rows.lengths[row as usize];
                queue.push((Reverse(*rank), row));
            }
            self.budget.hold(queue.len() * size_of::<(Rank, u32)>())?;
            let Some((Reverse(rank), row)) = queue.pop() else { return Ok(()) };
            self.budget.tick()?;
            if rank.length == 0 || rank != self.rows.ranks[row as usize] {
                continue;
            }
            if rank.lacks_unit && matches!(goal, Goal::UnitsFrom(_)) {
                return Ok(());
            }
            if let Goal::Density(one_in) = goal
                && self.rows.live.saturating_mul(self.live_columns) <= self.rows.entries * one_in
            {
                return Ok(());
            }
            let entries = self.row(row)?;
            let weights = entries.iter().map(|entry| self.weights[entry.0 as usize]);
            let weight_bits = weights.filter_map(u32::checked_ilog2).max().unwrap_or(0);
            match self.choose_unit(&entries, goal) {
                Some(place) => self.clear_with_unit(row, entries, place)?,
                None if matches!(goal, Goal::UnitsFrom(_)) => self.rows.ranks[row as usize].lacks_unit = true,
                None if rank.length == 1 || rank.lacks_unit && weight_bits <= rank.weight_bits => {
                    self.clear_by_euclid(row, entries)?;
                }
                None => {
                    let rank = Rank { lacks_unit: true, weight_bits, ..rank };
                    self.rows.ranks[row as usize] = rank;
                    queue.push((Reverse(rank), row));
                }
            }
        }
    }

    /// The entries of a row, those of short columns first.
    fn row(&mut self, row: u32) -> Limited<Vec<(u32, Int)>> {
        let (members, columns) = (&mut self.rows.members[row as usize], &self.columns);
        self.budget.spend(members.len())?;
        members.sort_unstable_by_key(|&column| {
            (columns[column as usize].len(), self.weights[column as usize], column)
        });
        members.dedup();
        let mut entries = Vec::with_capacity(members.len());
        members.retain(|&column| {
            sparse::get(&columns[column as usize], row)
                .map(|value| entries.push((column, value.clone())))
                .is_some()
        });
        Ok(entries)
    }

    fn choose_unit(&self, entries: &[(u32, Int)], goal: Goal) -> Option<usize> {
        let modulus = &self.record.modulus;
        let is_unit = |value: &Int| value.is_unit() || !modulus.is_zero() && value.gcd(modulus).is_one();
        let Goal::UnitsFrom(first) = goal else { return entries.iter().position(|entry| is_unit(&entry.1)) };
        // An unknown on the shorter side of its equation is less often driven below zero by the others.
        let negative = entries.iter().filter(|entry| entry.1.is_negative()).count();
        let side_length = |value: &Int| if value.is_negative() { negative } else { entries.len() - negative };
        let units =
            entries.iter().enumerate().filter(|(_, (column, value))| *column >= first && is_unit(value));
        units.min_by_key(|(_, entry)| side_length(&entry.1)).map(|(place, _)| place)
    }

    fn clear_with_unit(&mut self, row: u32, mut entries: Vec<(u32, Int)>, place: usize) -> Limited<()> {
        let (source, unit) = entries.remove(place);
        self.budget.spend(if unit.is_unit() { 0 } else { 64 * self.record.modulus.words().pow(2) })?;
        let inverse = if unit.is_unit() { unit } else { unit.extended_gcd(&self.record.modulus).1 };
        // Played backwards, these steps then fill the source's vector from the front.
        for (target, value) in entries.into_iter().rev() {
            self.add(target, (-value * &inverse).modulo(&self.record.modulus), source)?;
        }
        self.retire(row, source)
    }

    fn clear_by_euclid(&mut self, row: u32, mut entries: Vec<(u32, Int)>) -> Limited<()> {
        // A column with no other entry shrinks the rest of the row without filling any other.
        let mut lone = (self.columns[entries[0].0 as usize].len() == 1).then_some(0);
        while entries.len() > 1 {
            let cost =
                |&place: &usize| (entries[place].1.abs(), self.columns[entries[place].0 as usize].len());
            let place = lone.take().or_else(|| (0..entries.len()).min_by_key(cost)).unwrap_or(0);
            let (source, divisor) = entries[place].clone();
            for (target, value) in entries.iter_mut().filter(|entry| entry.0 != source) {
                let factor = -value.div_nearest(&divisor);
                if !factor.is_zero() {
                    *value += &(&factor * &divisor);
                    self.add(*target, factor, source)?;
                }
            }
            entries.retain(|entry| !entry.1.is_zero());
        }
        self.retire(row, entries[0].0)
    }

    fn add(&mut self, target: u32, factor: Int, source: u32) -> Limited<()> {
        let mut sum = take(&mut self.columns[target as usize]);
        let (gain, modulus) = (&self.columns[source as usize], &self.record.modulus);
        self.live_columns -= usize::from(!sum.is_empty());
        sparse::add_multiple(&mut sum, &factor, gain, modulus, self.budget, |row, was_there, value| {
            self.rows.update(row, target, was_there, value);
        })?;
        self.live_columns += usize::from(!sum.is_empty());
        self.longest = self.longest.max(sparse::words(gain).div_ceil(gain.len().max(1)) + factor.words() - 1);
        self.columns[target as usize] = sum;
        self.weights[target as usize] =
            self.weights[target as usize].saturating_add(self.weights[source as usize]);
        self.record.bytes += size_of::<Step>() + 8 * factor.words();
        self.record.steps.push(Step { target, factor, source });
        self.budget.hold(self.record.bytes + self.rows.entries * (32 + 8 * self.longest))
    }

    /// Makes a pivot of the last column with an entry in `row`.
    fn retire(&mut self, row: u32, column: u32) -> Limited<()> {
        let entry = sparse::get(&self.columns[column as usize], row).cloned().unwrap_or_default();
        let (mut divisor, mut inverse) = (entry, Int::ONE);
        if !self.record.modulus.is_zero() && !divisor.is_one() {
            self.budget.spend(64 * self.record.modulus.words().pow(2))?;
            (divisor, inverse, _) = divisor.extended_gcd(&self.record.modulus);
            if !divisor.is_one() {
                // This multiple of the pivot vanishes in the row, and so can still serve the later rows.
                self.columns.push(Sparse::new());
                self.weights.push(0);
                self.record.all_columns += 1;
                self.add(self.columns.len() as u32 - 1, self.record.modulus.div_euclid(&divisor), column)?;
            }
        }
        let image = take(&mut self.columns[column as usize]);
        image.iter().for_each(|entry| self.rows.update(entry.0, column, true, &Int::ZERO));
        self.live_columns -= 1;
        self.record.bytes += size_of::<Pivot>() + sparse::bytes(&image);
        self.record.pivots.push(Pivot { row, column, divisor, inverse, image });
        Ok(())
    }
}

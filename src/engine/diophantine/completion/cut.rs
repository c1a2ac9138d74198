//! The generators of a monoid cut by a half-space or a hyperplane, after Pottier.
//!
//! Sums of a vector of positive value and one of negative value are formed by rising degree. A sum is kept
//! unless a smaller vector can be taken from it without changing the sign of its value.

use std::collections::BTreeMap;
use std::iter::Zip;
use std::mem::take;
use std::ops::Range;
use std::vec::IntoIter;

use hashbrown::HashTable;

use crate::budget::{Limit, Limited};
use crate::engine::diophantine::{STEPS_PER_PAYMENT, System, Turn};
use crate::hash::fingerprint;

/// Non-zero values by rising coordinate.
type Entries = [(u32, u32)];

/// A monoid in which `a - b` is a member whenever `a` and `b` are and no coordinate of it is negative.
#[derive(Default)]
pub(super) struct Monoid {
    /// The free unknowns, the atoms first, and then one coordinate for each inequality imposed.
    width: usize,
    entries: Vec<(u32, u32)>,
    generators: Vec<Range<usize>>,
}

impl Monoid {
    pub fn free(width: usize) -> Monoid {
        let entries = (0..width as u32).map(|coordinate| (coordinate, 1)).collect();
        Monoid { width, entries, generators: (0..width).map(|place| place..place + 1).collect() }
    }

    pub fn len(&self) -> usize {
        self.generators.len()
    }

    pub fn bytes(&self) -> usize {
        16 * (self.entries.len() + self.generators.len())
    }

    pub fn generators_from(&self, first: usize) -> impl Iterator<Item = &Entries> {
        self.generators[first..].iter().map(|range| &self.entries[range.clone()])
    }

    pub fn retain(&mut self, keep: &[bool]) {
        let mut keep = keep.iter();
        self.generators.retain(|_| keep.next() == Some(&true));
    }
}

#[derive(Clone)]
struct Vector {
    range: Range<usize>,
    value: i64,
    /// The magnitude of the value of the summand of the same sign, or 0 for a generator.
    parent: u64,
    mask: u64,
    /// A linear function of the entries.
    hash: u64,
}

#[derive(Clone, Copy)]
struct Reducer {
    mask: u64,
    size: u32,
    vector: u32,
}

const POSITIVE: usize = 0;
const NEGATIVE: usize = 1;
const ZERO: usize = 2;

fn sign(value: i64) -> usize {
    if value == 0 { ZERO } else { usize::from(value < 0) }
}

/// Keeps the members on which a linear form is zero, or perhaps positive. A limit stops it only between two sums.
pub(super) struct Cut {
    keep_positive: bool,
    /// The generators still to insert, with their values.
    generators: Zip<IntoIter<Range<usize>>, IntoIter<i64>>,
    place: Place,
    unpaid_steps: usize,
    entries: Vec<(u32, u32)>,
    vectors: Vec<Vector>,
    /// For each sign, the vectors of each degree.
    levels: [BTreeMap<u32, Vec<u32>>; 3],
    /// For each degree still to come, the degrees of the positive summands that can give it.
    agenda: BTreeMap<u64, Vec<u32>>,
    agenda_length: usize,
    /// For each sign, the vectors of at most half the present degree: a reducible sum has such a part.
    reducers: [Vec<Reducer>; 3],
    /// The least magnitude of a value among the reducers of each sign.
    least_sizes: [u32; 3],
    /// The vectors made in the present degree.
    fresh: HashTable<u32>,
    /// The sum under test.
    sum: Vec<u32>,
    mask_bits: u32,
}

/// The next sum to try.
#[derive(Default)]
struct Place {
    degree: u32,
    /// The degrees of the positive summands, the present one last.
    splits: Vec<u32>,
    /// The places of the summands in their levels.
    positive: usize,
    negative: usize,
    /// The least degree whose vectors are not yet reducers.
    next_reducers: u32,
}

impl Cut {
    /// The form is given by its value on each generator.
    pub fn new(Monoid { width, entries, generators }: Monoid, values: Vec<i64>, keep_positive: bool) -> Cut {
        Cut {
            keep_positive,
            generators: generators.into_iter().zip(values),
            place: Place::default(),
            unpaid_steps: 0,
            entries,
            vectors: Vec::new(),
            levels: Default::default(),
            agenda: BTreeMap::new(),
            agenda_length: 0,
            reducers: Default::default(),
            least_sizes: [u32::MAX; 3],
            fresh: HashTable::new(),
            sum: vec![0; width],
            mask_bits: (64 / width as u32).clamp(1, 16),
        }
    }

    pub fn bytes(&self) -> usize {
        16 * self.entries.len() + 160 * self.vectors.len() + 16 * self.agenda_length
    }

    pub fn resume(&mut self, system: &System, turn: Turn) -> Limited<Monoid> {
        while let Some((range, value)) = self.generators.next() {
            self.insert(range, value, 0)?;
            self.pay(turn)?;
        }
        self.complete(system, turn)?;
        let width = self.sum.len();
        let mut monoid = Monoid { width: width + usize::from(self.keep_positive), ..Monoid::default() };
        for vector in
            self.vectors.iter().filter(|vector| vector.value == 0 || self.keep_positive && vector.value > 0)
        {
            let start = monoid.entries.len();
            monoid.entries.extend_from_slice(&self.entries[vector.range.clone()]);
            if vector.value > 0 {
                monoid.entries.push((width as u32, vector.value as u32));
            }
            monoid.generators.push(start..monoid.entries.len());
        }
        Ok(monoid)
    }

    fn pay(&mut self, turn: Turn) -> Limited<()> {
        turn.spend(take(&mut self.unpaid_steps))?;
        turn.hold(self.bytes())
    }

    /// Bits that grow with the value, so that a smaller vector has a subset of a larger one's.
    #[inline]
    fn mask(&self, coordinate: u32, value: u32) -> u64 {
        let level = if value < 4 { value } else { (u64::from(value).pow(2).ilog2()).min(16) };
        ((1u64 << level.min(self.mask_bits)) - 1).rotate_left(coordinate.wrapping_mul(self.mask_bits))
    }

    fn insert(&mut self, range: Range<usize>, value: i64, parent: u64) -> Limited<()> {
        let (mut degree, mut mask, mut hash) = (0u32, 0, 0u64);
        for &(coordinate, amount) in &self.entries[range.clone()] {
            degree = degree.checked_add(amount).filter(|degree| degree >> 31 == 0).ok_or(Limit::Size)?;
            mask |= self.mask(coordinate, amount);
            let scatter = fingerprint(fingerprint(coordinate + 1));
            hash = hash.wrapping_add(scatter.wrapping_mul(amount.into()));
        }
        let level = self.levels[sign(value)].entry(degree).or_default();
        level.push(u32::try_from(self.vectors.len()).map_err(|_| Limit::Size)?);
        if level.len() == 1 && value != 0 {
            for &other in self.levels[sign(-value)].keys() {
                self.unpaid_steps += 1;
                let positive = if value > 0 { degree } else { other };
                self.agenda.entry(u64::from(degree + other)).or_default().push(positive);
                self.agenda_length += 1;
            }
        }
        self.unpaid_steps += range.len();
        self.vectors.push(Vector { range, value, parent, mask, hash });
        Ok(())
    }

    fn complete(&mut self, system: &System, turn: Turn) -> Limited<()> {
        loop {
            while let Some(&split) = self.place.splits.last() {
                let negatives = self.levels[NEGATIVE][&(self.place.degree - split)].clone();
                let positives = self.levels[POSITIVE][&split][self.place.positive..].to_vec();
                for positive in positives {
                    let positive = self.vectors[positive as usize].clone();
                    let entries = positive.range.clone();
                    self.entries[entries.clone()]
                        .iter()
                        .for_each(|entry| self.sum[entry.0 as usize] = entry.1);
                    let outcome = self.add_to_each(&positive, &negatives, system, turn);
                    self.entries[entries].iter().for_each(|entry| self.sum[entry.0 as usize] = 0);
                    outcome?;
                    (self.place.positive, self.place.negative) = (self.place.positive + 1, 0);
                    self.unpaid_steps += 1 + negatives.len() / 4;
                    self.pay(turn)?;
                }
                self.place.positive = 0;
                self.place.splits.pop();
            }
            let Some((degree, mut splits)) = self.agenda.pop_first() else { return Ok(()) };
            self.agenda_length -= splits.len();
            let half = (degree / 2) as u32;
            for (sign, levels) in self.levels.iter().enumerate() {
                for &vector in levels.range(self.place.next_reducers..half + 1).flat_map(|(_, level)| level) {
                    let Vector { mask, value, .. } = self.vectors[vector as usize];
                    let size = value.unsigned_abs() as u32;
                    self.reducers[sign].push(Reducer { mask, size, vector });
                    self.least_sizes[sign] = self.least_sizes[sign].min(size);
                }
            }
            self.fresh.clear();
            splits.reverse();
            self.place =
                Place { degree: degree as u32, splits, positive: 0, negative: 0, next_reducers: half + 1 };
        }
    }

    /// The sum under test must hold the positive vector.
    fn add_to_each(
        &mut self,
        positive: &Vector,
        negatives: &[u32],
        system: &System,
        turn: Turn,
    ) -> Limited<()> {
        for (place, &negative) in negatives.iter().enumerate().skip(self.place.negative) {
            let negative = &self.vectors[negative as usize];
            // If p = q + m with q positive and q + n not positive, then p + n is (q + n) + m, and so reducible.
            let hopeless = |a: &Vector, b: &Vector| a.parent != 0 && a.parent <= b.value.unsigned_abs();
            if hopeless(positive, negative)
                || hopeless(negative, positive)
                || !self.fit(system, positive, negative)
            {
                continue;
            }
            let negative = negative.clone();
            self.unpaid_steps += 1 + negative.range.len() / 8;
            let mut mask = positive.mask;
            for &(coordinate, amount) in &self.entries[negative.range.clone()] {
                self.sum[coordinate as usize] += amount;
                mask |= self.mask(coordinate, self.sum[coordinate as usize]);
            }
            let (value, hash) = (positive.value + negative.value, positive.hash.wrapping_add(negative.hash));
            // A vector of the same degree that is nowhere greater is equal.
            let is_known = self.fresh.find(hash, |&vector| self.is_below(vector)).is_some();
            if !is_known && !self.is_reducible(mask, value) {
                self.keep(positive, &negative)?;
            }
            self.entries[negative.range].iter().for_each(|entry| self.sum[entry.0 as usize] -= entry.1);
            if self.unpaid_steps >= STEPS_PER_PAYMENT {
                self.place.negative = place + 1;
                self.pay(turn)?;
            }
        }
        Ok(())
    }

    /// Whether the atoms of two vectors may stand together.
    #[inline]
    fn fit(&self, system: &System, a: &Vector, b: &Vector) -> bool {
        let atoms = |vector: &Vector| {
            let coordinates = self.entries[vector.range.clone()].iter().map(|entry| entry.0);
            coordinates.take_while(|&coordinate| system.is_atom(coordinate))
        };
        atoms(a).all(|a| atoms(b).all(|b| system.are_compatible(a, b)))
    }

    #[inline]
    fn is_below(&self, vector: u32) -> bool {
        let entries = &self.entries[self.vectors[vector as usize].range.clone()];
        entries.iter().all(|&(coordinate, amount)| amount <= self.sum[coordinate as usize])
    }

    fn is_reducible(&mut self, mask: u64, value: i64) -> bool {
        let size = value.unsigned_abs() as u32;
        for sign in [ZERO, sign(value)].into_iter().take(1 + usize::from(value != 0)) {
            if size < self.least_sizes[sign] {
                continue;
            }
            let reduces = |reducer: &Reducer| {
                reducer.mask & !mask == 0 && reducer.size <= size && self.is_below(reducer.vector)
            };
            let found = self.reducers[sign].iter().position(reduces);
            self.unpaid_steps += 1 + found.unwrap_or(self.reducers[sign].len()) / 16;
            if let Some(place) = found {
                // What reduces one sum tends to reduce the next.
                self.reducers[sign].swap(place, place / 4);
                return true;
            }
        }
        false
    }

    fn keep(&mut self, positive: &Vector, negative: &Vector) -> Limited<()> {
        let start = self.entries.len();
        self.entries.extend_from_within(positive.range.clone());
        for place in negative.range.clone() {
            let entry = self.entries[place];
            if self.sum[entry.0 as usize] == entry.1 {
                self.entries.push(entry);
            }
        }
        self.entries[start..].iter_mut().for_each(|entry| entry.1 = self.sum[entry.0 as usize]);
        self.entries[start..].sort_unstable();
        let value = positive.value + negative.value;
        let parent = if value > 0 { positive.value } else { negative.value };
        self.insert(start..self.entries.len(), value, parent.unsigned_abs())?;
        let hash = |vector: &u32| self.vectors[*vector as usize].hash;
        let vector = self.vectors.len() as u32 - 1;
        self.fresh.insert_unique(hash(&vector), vector, hash);
        Ok(())
    }
}

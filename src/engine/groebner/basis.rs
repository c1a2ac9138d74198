//! Completion of a submodule of a free module to a strong Gröbner basis.
//!
//! The work of one sugar degree is a batch. Its results gather in Hermite form, as pivots that divide only at
//! their own places, and join the basis together. If their multiples divided at once, each new element could
//! double the length of the coefficients; this way the length is that of a determinant of the batch.

use std::sync::Arc;

use super::pairs::{Head, Pair, Pairs};
use super::places::{Place, Places};
use super::reducer::{Reducer, Remainder, Row};
use super::word::{Word, charge};
use crate::algebra::field::gcd;
use crate::algebra::int::Int;
use crate::algebra::vector::{Entry, Vector};
use crate::budget::{Budget, Limit, Limited};
use crate::hash::HashSet;

/// A gcd of leading coefficients cannot be interrupted, so their machine words are bounded.
const MAX_LEAD_WORDS: usize = 1 << 11;

/// A leading term.
#[derive(Clone, PartialEq)]
struct Lead<W> {
    position: u32,
    word: W,
    coefficient: Int,
    /// Whether the whole row lies at this position, as the product criterion needs.
    is_scalar: bool,
}

impl<W: Word> Head for Lead<W> {
    fn lcm(&self, other: &Self) -> Option<Self> {
        if self.position != other.position {
            return None;
        }
        let word = self.word.lcm(&other.word)?;
        let coefficient = match (&self.coefficient, &other.coefficient) {
            (one, any) | (any, one) if one.is_one() => any.clone(),
            (a, b) => a.div_euclid(&gcd(a, b)) * b,
        };
        Some(Lead { position: self.position, word, coefficient, is_scalar: false })
    }

    fn divides(&self, multiple: &Self) -> bool {
        self.position == multiple.position
            && self.word.divides(&multiple.word)
            && divides(&self.coefficient, &multiple.coefficient)
    }

    fn is_coprime(&self, other: &Self) -> bool {
        self.is_scalar
            && other.is_scalar
            && self.word.is_coprime(&other.word)
            && gcd(&self.coefficient, &other.coefficient).is_one()
    }

    fn degree(&self) -> u64 {
        self.word.degree()
    }

    fn cost(&self) -> usize {
        self.word.size() / 8 + self.coefficient.words().pow(2) / 8
    }
}

/// Divisibility of positive numbers.
fn divides(a: &Int, b: &Int) -> bool {
    a.is_one() || a == b || a < b && a.divides(b)
}

/// Work other than an S-pair.
#[derive(Clone)]
enum Task {
    /// A generator that is still to be reduced.
    Input(Row),
    /// A place where two leading coefficients meet of which neither divides the other.
    Meeting(Place),
}

/// A basis under completion. After a limit in a method that takes generators or completes, it must be dropped.
#[derive(Clone)]
pub(super) struct Basis<W: Word> {
    pub reducer: Reducer<W>,
    /// What each position from the split on adds to the degree of its terms.
    shifts: Vec<u64>,
    pairs: Pairs<Lead<W>>,
    /// With their sugar.
    tasks: Vec<(u64, Task)>,
    meetings: HashSet<Place>,
    /// Pairs whose S-vector is a multiple of a vector that was reduced already.
    settled: HashSet<(usize, usize)>,
}

impl<W: Word> Basis<W> {
    pub fn new(alphabet: &W::Alphabet) -> Self {
        Basis::with_cofactors(alphabet, u32::MAX, Vec::new())
    }

    /// A basis whose positions from `split` on hold cofactors of generators with these degrees.
    pub fn with_cofactors(alphabet: &W::Alphabet, split: u32, degrees: Vec<u64>) -> Self {
        Basis {
            reducer: Reducer::new(Places::new(alphabet.clone(), split)),
            shifts: degrees,
            pairs: Pairs::new(),
            tasks: Vec::new(),
            meetings: HashSet::default(),
            settled: HashSet::default(),
        }
    }

    pub fn bytes(&self) -> usize {
        self.reducer.bytes() + size_of_val(self.pairs.waiting()) + size_of_val(&self.tasks[..])
    }

    /// The indices of the divisors that make up the basis so far, by rising leading place.
    pub fn elements(&self) -> Vec<usize> {
        let Reducer { places, divisors, .. } = &self.reducer;
        let mut active = self.pairs.active().to_vec();
        active.sort_by(|&a, &b| places.compare(divisors[a].place, divisors[b].place));
        active
    }

    pub fn vector(&self, index: usize) -> Vector {
        self.reducer.vector(&self.reducer.divisors[index].row)
    }

    /// Those of [`Basis::elements`] that are all cofactors.
    pub fn syzygies(&self) -> Vec<usize> {
        let Reducer { places, divisors, .. } = &self.reducer;
        let mut elements = self.elements();
        elements.retain(|&index| places.position(divisors[index].place) >= places.split);
        elements
    }

    /// Adds a generator, which takes effect on completion.
    pub fn add(&mut self, vector: &[Entry], budget: &Budget) -> Limited<()> {
        let row = self.reducer.row(vector, budget)?;
        if !row.is_empty() {
            self.tasks.push((self.sugar(&row), Task::Input(row)));
        }
        Ok(())
    }

    /// True proves membership. False disproves it once the basis is complete.
    pub fn reduces_to_zero(&mut self, vector: &[Entry], budget: &Budget) -> Limited<bool> {
        Ok(self.reducer.remainder(vector, Remainder::Nearest, budget)?.is_empty())
    }

    /// The least sugar of the work that is left, or `None` if the basis is complete.
    pub fn next_sugar(&self) -> Option<u64> {
        self.pairs.waiting().iter().map(|pair| pair.sugar).chain(self.tasks.iter().map(|task| task.0)).min()
    }

    pub fn is_complete(&self) -> bool {
        self.pairs.waiting().is_empty() && self.tasks.is_empty()
    }

    /// Completes batch after batch until so many steps are spent, and gives the steps that it did spend.
    pub fn advance(&mut self, steps: u64, budget: &Budget) -> Limited<u64> {
        let start = budget.steps();
        while self.step(u64::MAX, budget)? && (self.reducer.has_pivots() || budget.steps() - start < steps) {}
        Ok(budget.steps() - start)
    }

    /// Does the next piece of work, or returns false if none has at most this sugar.
    pub fn step(&mut self, most: u64, budget: &Budget) -> Limited<bool> {
        budget.spend(1 + (self.pairs.waiting().len() + self.tasks.len()) / 4)?;
        let Some(sugar) = self.next_sugar().filter(|&sugar| sugar <= most) else { return Ok(false) };
        let places = &self.reducer.places;
        let site = |task: &Task| {
            let place = match task {
                Task::Input(row) => row[0].0,
                Task::Meeting(place) => *place,
            };
            (places.position(place), places.word(place))
        };
        let due = self.tasks.iter().enumerate().filter(|(_, task)| task.0 == sugar);
        let task = due.map(|(at, task)| (at, site(&task.1))).min_by(|a, b| places.compare_words(a.1, b.1));
        let due = self.pairs.waiting().iter().enumerate().filter(|(_, pair)| pair.sugar == sugar);
        let pair = due
            .map(|(at, pair)| (at, (pair.lcm.position, &pair.lcm.word)))
            .min_by(|a, b| places.compare_words(a.1, b.1))
            .filter(|pair| task.is_none_or(|task| places.compare_words(pair.1, task.1).is_lt()));
        let (pair, task) = (pair.map(|(at, _)| at), task.map(|(at, _)| at));
        self.reducer.clear();
        if let Some(at) = pair {
            let pair = self.pairs.take(at);
            self.resolve(pair, budget)?;
        } else if let Some(at) = task {
            match self.tasks.swap_remove(at).1 {
                Task::Input(row) => {
                    self.reducer.add(&Int::ONE, &row, None, budget)?;
                    self.reducer.absorb(budget)?;
                }
                Task::Meeting(place) => self.meet(place, budget)?,
            }
        }
        if self.next_sugar() != Some(sugar) {
            self.commit(budget)?;
        }
        Ok(true)
    }

    /// The degree of a row, cofactors included.
    pub fn sugar(&self, row: &Row) -> u64 {
        let places = &self.reducer.places;
        let degree = |place: Place| {
            let cofactor = places.position(place).checked_sub(places.split);
            places.word(place).degree() + cofactor.map_or(0, |column| self.shifts[column as usize])
        };
        row.iter().map(|term| degree(term.0)).max().unwrap_or(0)
    }

    /// Adds `scale` times the multiple of a divisor that leads at `place` to the workspace.
    fn add_multiple(&mut self, scale: &Int, index: usize, place: Place, budget: &Budget) -> Limited<()> {
        let divisor = &self.reducer.divisors[index];
        let factor = self.reducer.places.factor(divisor.place, place)?;
        self.reducer.add(scale, &Arc::clone(&divisor.row), Some(factor), budget)
    }

    fn resolve(&mut self, pair: Pair<Lead<W>>, budget: &Budget) -> Limited<()> {
        if self.settled.remove(&(pair.older, pair.newer)) {
            return Ok(());
        }
        let Lead { position, word, coefficient, .. } = pair.lcm;
        let place = self.reducer.places.number(position, word)?;
        let [older, newer] =
            [pair.older, pair.newer].map(|index| coefficient.div_euclid(&self.reducer.divisors[index].lead));
        self.add_multiple(&older, pair.older, place, budget)?;
        self.add_multiple(&-newer, pair.newer, place, budget)?;
        self.reducer.absorb(budget)
    }

    /// Makes the least leading coefficient at a place divide all the others there.
    fn meet(&mut self, place: Place, budget: &Budget) -> Limited<()> {
        self.meetings.remove(&place);
        budget.spend(self.pairs.active().len())?;
        for at in 0..self.pairs.active().len() {
            let other = self.pairs.active()[at];
            if self.reducer.places.divides(self.reducer.divisors[other].place, place)
                && let Some(least) = self.reducer.divisor_at(place)?.map(|(row, _)| row[0].1.clone())
                && !divides(&least, &self.reducer.divisors[other].lead)
            {
                self.add_multiple(&Int::ONE, other, place, budget)?;
                self.reducer.absorb(budget)?;
            }
        }
        Ok(())
    }

    /// Takes the pivots of a finished batch into the basis.
    fn commit(&mut self, budget: &Budget) -> Limited<()> {
        let pivots = self.reducer.take_pivots();
        if pivots.is_empty() {
            return Ok(());
        }
        for (row, rival) in pivots {
            self.settled.extend(rival.map(|rival| (rival, self.reducer.divisors.len())));
            self.insert(row, budget)?;
        }
        budget.spend(self.reducer.divisors.len() / 16)?;
        self.free_unused_rows();
        for index in self.elements() {
            if let Some(row) =
                self.reducer.with_reduced_tail(&Arc::clone(&self.reducer.divisors[index].row), budget)?
            {
                self.reducer.replace(index, row);
            }
        }
        Ok(())
    }

    fn insert(&mut self, row: Row, budget: &Budget) -> Limited<()> {
        if row[0].1.words() > MAX_LEAD_WORDS {
            return Err(Limit::Size);
        }
        let sugar = self.sugar(&row);
        let Reducer { places, divisors, .. } = &mut self.reducer;
        let (position, word) = (places.position(row[0].0), places.word(row[0].0).clone());
        let is_scalar = row.iter().all(|term| places.position(term.0) == position);
        let lead = Lead { position, word, coefficient: row[0].1.clone(), is_scalar };
        for other in self.pairs.active().iter().map(|&index| &divisors[index]) {
            if places.position(other.place) != position {
                continue;
            }
            charge(lead.word.size(), other.lead.words(), lead.coefficient.words(), budget)?;
            if !divides(&lead.coefficient, &other.lead)
                && !divides(&other.lead, &lead.coefficient)
                && let Some(lcm) = lead.word.lcm(places.word(other.place))
            {
                let sugar = sugar - lead.degree() + lcm.degree();
                let place = places.number(position, lcm)?;
                if self.meetings.insert(place) {
                    self.tasks.push((sugar, Task::Meeting(place)));
                }
            }
        }
        self.pairs.insert(lead, sugar, budget)?;
        self.reducer.push(row);
        budget.hold(self.bytes())
    }

    fn free_unused_rows(&mut self) {
        let mut used = vec![false; self.reducer.divisors.len()];
        let paired = self.pairs.waiting().iter().flat_map(|pair| [pair.older, pair.newer]);
        paired.chain(self.pairs.active().iter().copied()).for_each(|index| used[index] = true);
        for (index, used) in used.into_iter().enumerate() {
            if !used && !self.reducer.divisors[index].row.is_empty() {
                self.reducer.replace(index, Row::new());
            }
        }
    }
}

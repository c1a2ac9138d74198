//! Division with remainder by a growing list of rows.

use std::collections::VecDeque;
use std::sync::Arc;

use super::places::{Place, Places};
use super::sum::{Factor, Sum};
use super::word::{Word, charge};
use crate::algebra::int::Int;
use crate::algebra::vector::{Entry, Vector};
use crate::budget::{Budget, Limited};

/// Terms from the greatest place to the least, with no coefficient zero.
pub(super) type Row = Vec<(Place, Int)>;

/// Which remainder a division by `d` leaves.
#[derive(Clone, Copy)]
pub(super) enum Remainder {
    /// In `-d/2 < r <= d/2`, which keeps numbers small.
    Nearest,
    /// In `0 <= r < d`, the normal form that users see.
    Positive,
}

impl Remainder {
    /// Replaces `value` by its remainder and gives the quotient, unless that is zero.
    pub fn divide(self, value: &mut Int, divisor: &Int) -> Option<Int> {
        if divisor.is_one() {
            return Some(std::mem::take(value));
        }
        let nearest = matches!(self, Remainder::Nearest);
        if nearest && value.bits() + 1 < divisor.bits() {
            return None;
        }
        let (mut quotient, mut rest) = value.div_rem_euclid(divisor);
        if nearest && rest.bits() + 1 >= divisor.bits() && &rest + &rest > *divisor {
            quotient += &Int::ONE;
            rest -= divisor;
        }
        *value = rest;
        (!quotient.is_zero()).then_some(quotient)
    }
}

/// A row with a positive leading coefficient.
#[derive(Clone)]
pub(super) struct Divisor {
    pub place: Place,
    pub lead: Int,
    pub row: Arc<Row>,
}

/// What is known about one place.
#[derive(Clone, Default)]
struct Choice {
    /// How many divisors were considered.
    seen: usize,
    /// The one with the least leading coefficient, and the factor that brings it here.
    best: Option<(usize, Place)>,
    /// A row of the current batch that leads here. Its leading coefficient properly divides that of `best`.
    pivot: Option<Arc<Row>>,
}

/// The divisors, and a dense workspace in which a sum of multiples of rows is built and then reduced.
#[derive(Clone)]
pub(super) struct Reducer<W: Word> {
    pub places: Places<W>,
    pub divisors: Vec<Divisor>,
    choices: Vec<Choice>,
    /// By place: whether it is pending, and its coefficient.
    sums: Vec<(bool, Sum)>,
    /// The places of the workspace that are in use, the greatest last.
    pending: VecDeque<Place>,
    /// The places that have a pivot, the greatest last.
    pivots: Vec<Place>,
    row_bytes: usize,
}

fn row_bytes(row: &[(Place, Int)]) -> usize {
    row.iter().map(|(_, value)| 24 + if value.to_i64().is_some() { 0 } else { 64 + 8 * value.words() }).sum()
}

/// [`Int::extended_gcd`] of two numbers that are not zero, in steps that a limit can stop.
fn bezout(a: &Int, b: &Int, budget: &Budget) -> Limited<(Int, Int, Int)> {
    let (mut larger, mut smaller) = ((b.clone(), Int::ZERO), (a.clone(), Int::ONE));
    while !smaller.0.is_zero() && larger.0.words().max(smaller.0.words()) > 1 {
        let (quotient, remainder) = larger.0.div_rem_euclid(&smaller.0);
        charge(8, 4 * b.words(), quotient.words(), budget)?;
        let next = (remainder, larger.1 - quotient * &smaller.1);
        larger = std::mem::replace(&mut smaller, next);
    }
    let (gcd, x, y) = larger.0.extended_gcd(&smaller.0);
    let share = x * larger.1 + y * smaller.1;
    let other_share = (&gcd - &(&share * a)).div_euclid(b);
    Ok((gcd, share, other_share))
}

impl<W: Word> Reducer<W> {
    pub fn new(places: Places<W>) -> Self {
        let (divisors, choices, sums, pending, pivots) = Default::default();
        Reducer { places, divisors, choices, sums, pending, pivots, row_bytes: 0 }
    }

    pub fn bytes(&self) -> usize {
        self.places.bytes() + self.row_bytes + self.divisors.len() * 256
    }

    /// Adds a row whose leading coefficient is positive.
    pub fn push(&mut self, row: Row) {
        self.row_bytes += row_bytes(&row);
        self.divisors.push(Divisor { place: row[0].0, lead: row[0].1.clone(), row: Arc::new(row) });
    }

    /// Gives a divisor another tail, or frees one that will not be used again.
    pub fn replace(&mut self, index: usize, row: Row) {
        self.row_bytes = self.row_bytes + row_bytes(&row) - row_bytes(&self.divisors[index].row);
        self.divisors[index].row = Arc::new(row);
    }

    pub fn row(&mut self, vector: &[Entry], budget: &Budget) -> Limited<Row> {
        let mut row = Row::with_capacity(vector.len());
        for entry in vector {
            let word = W::from_runs(&entry.word, &self.places.alphabet);
            budget.spend(2 + word.size())?;
            row.push((self.places.number(entry.index, word)?, entry.coefficient.clone()));
            budget.hold(self.bytes())?;
        }
        row.sort_unstable_by(|a, b| self.places.compare(b.0, a.0));
        Ok(row)
    }

    pub fn vector(&self, row: &[(Place, Int)]) -> Vector {
        let entry = |(place, coefficient): &(Place, Int)| Entry {
            index: self.places.position(*place),
            word: self.places.word(*place).runs(),
            coefficient: coefficient.clone(),
        };
        let mut vector: Vector = row.iter().map(entry).collect();
        vector.sort_unstable();
        vector
    }

    /// The divisor of a place with the least leading coefficient, and its factor. Of equals, a later one wins
    /// if it divides the earlier, so that a superseded divisor is never chosen.
    #[inline]
    pub fn best(&mut self, place: Place) -> Limited<Option<(usize, Place)>> {
        if self.choices.len() <= place as usize {
            self.choices.resize(place as usize + 1, Choice::default());
        }
        let Choice { seen, mut best, .. } = self.choices[place as usize];
        if seen < self.divisors.len() {
            let mut least = best.map(|(index, _)| index);
            for (index, divisor) in self.divisors.iter().enumerate().skip(seen) {
                if self.places.divides(divisor.place, place)
                    && least.is_none_or(|least| divisor.lead <= self.divisors[least].lead)
                {
                    least = Some(index);
                }
            }
            if let Some(index) = least.filter(|&index| index >= seen) {
                best = Some((index, self.places.factor(self.divisors[index].place, place)?));
            }
            let choice = &mut self.choices[place as usize];
            (choice.seen, choice.best) = (self.divisors.len(), best);
        }
        Ok(best)
    }

    /// The row that divides at a place, and the factor that brings it there.
    #[inline]
    pub fn divisor_at(&mut self, place: Place) -> Limited<Option<(&Arc<Row>, Option<Place>)>> {
        let best = self.best(place)?;
        Ok(match &self.choices[place as usize].pivot {
            Some(pivot) => Some((pivot, None)),
            None => best.map(|(index, factor)| (&self.divisors[index].row, Some(factor))),
        })
    }

    pub fn has_pivots(&self) -> bool {
        !self.pivots.is_empty()
    }

    fn set_pivot(&mut self, row: Row) {
        let place = row[0].0;
        self.row_bytes += row_bytes(&row);
        match self.choices[place as usize].pivot.replace(Arc::new(row)) {
            Some(old) => self.row_bytes -= row_bytes(&old),
            None => {
                let at = self.pivots.partition_point(|&other| self.places.compare(other, place).is_lt());
                self.pivots.insert(at, place);
            }
        }
    }

    /// Removes the pivots, the greatest first, each with the divisor that it displaced.
    pub fn take_pivots(&mut self) -> Vec<(Row, Option<usize>)> {
        let mut taken = Vec::with_capacity(self.pivots.len());
        while let Some(place) = self.pivots.pop() {
            let Choice { pivot, best, .. } = &mut self.choices[place as usize];
            let row = pivot.take().map_or(Row::new(), Arc::unwrap_or_clone);
            self.row_bytes -= row_bytes(&row);
            taken.push((row, best.map(|(index, _)| index)));
        }
        taken
    }

    /// Reduces the workspace and takes what is left into the pivots, which stay in Hermite form.
    pub fn absorb(&mut self, budget: &Budget) -> Limited<()> {
        let mut lowest = None;
        loop {
            let mut row = Row::new();
            self.reduce_into(&mut row, Remainder::Nearest, budget)?;
            let Some(&(place, ref lead)) = row.first() else { break };
            lowest = Some(place);
            let Some((rival, factor)) =
                self.divisor_at(place)?.map(|(row, factor)| (Arc::clone(row), factor))
            else {
                if lead.is_negative() {
                    row.iter_mut().for_each(|(_, value)| *value = -&*value);
                }
                self.set_pivot(row);
                break;
            };
            // The row and its rival span the same as one that leads with their gcd and one that leads lower.
            let other = &rival[0].1;
            let (gcd, own_share, rival_share) = bezout(lead, other, budget)?;
            self.add(&own_share, &row[1..], None, budget)?;
            self.add(&rival_share, &rival[1..], factor, budget)?;
            let mut combined = vec![(place, gcd.clone())];
            self.reduce_into(&mut combined, Remainder::Nearest, budget)?;
            self.set_pivot(combined);
            self.add(&other.div_euclid(&gcd), &row[1..], None, budget)?;
            self.add(&-lead.div_euclid(&gcd), &rival[1..], factor, budget)?;
        }
        let Some(lowest) = lowest else { return Ok(()) };
        let above = self.pivots.partition_point(|&other| self.places.compare(other, lowest).is_le());
        for at in above..self.pivots.len() {
            if let Some(pivot) = self.choices[self.pivots[at] as usize].pivot.clone()
                && let Some(row) = self.with_reduced_tail(&pivot, budget)?
            {
                self.set_pivot(row);
            }
        }
        Ok(())
    }

    /// The row with its tail reduced, unless that is about as small already.
    pub fn with_reduced_tail(&mut self, row: &Row, budget: &Budget) -> Limited<Option<Row>> {
        budget.spend(2 + row.len() / 2)?;
        for (at, (place, value)) in row.iter().enumerate().skip(1) {
            if self.divisor_at(*place)?.is_some_and(|(divisor, _)| value.bits() >= divisor[0].1.bits()) {
                self.add(&Int::ONE, &row[at..], None, budget)?;
                let mut reduced = row[..at].to_vec();
                self.reduce_into(&mut reduced, Remainder::Nearest, budget)?;
                return Ok(Some(reduced));
            }
        }
        Ok(None)
    }

    /// Empties the workspace, which a limit may have left in use.
    pub fn clear(&mut self) {
        for place in self.pending.drain(..) {
            self.sums[place as usize] = Default::default();
        }
    }

    /// Adds `scale * terms * factor` to the workspace.
    pub fn add(
        &mut self,
        scale: &Int,
        terms: &[(Place, Int)],
        factor: Option<Place>,
        budget: &Budget,
    ) -> Limited<()> {
        let (words, scale) = (scale.words(), Factor::new(scale));
        // The terms fall, so each new place belongs below the last one.
        let mut above = self.pending.len();
        for (place, coefficient) in terms {
            let place = factor.map_or(Ok(*place), |factor| self.places.product(*place, factor))?;
            charge(1, coefficient.words(), words, budget)?;
            if self.sums.len() <= place as usize {
                self.sums.resize_with(place as usize + 1, Default::default);
            }
            let (is_pending, sum) = &mut self.sums[place as usize];
            sum.add_product(&scale, coefficient);
            if !std::mem::replace(is_pending, true) {
                let is_lower = |other: &Place| self.places.compare(*other, place).is_lt();
                if above > 0 && !is_lower(&self.pending[above - 1]) {
                    above = self.pending.partition_point(is_lower);
                }
                self.pending.insert(above, place);
                budget.spend(self.places.word(place).size() + above.min(self.pending.len() - above) / 128)?;
            }
        }
        budget.hold(self.bytes() + 16 * words * self.pending.len())
    }

    /// Empties the workspace into `row`, dividing each term on the way.
    pub fn reduce_into(&mut self, row: &mut Row, remainder: Remainder, budget: &Budget) -> Limited<()> {
        let mut held = 0;
        while let Some(place) = self.pending.pop_back() {
            let (is_pending, sum) = &mut self.sums[place as usize];
            *is_pending = false;
            let mut value = sum.take();
            if value.is_zero() {
                continue;
            }
            budget.spend(2 + self.divisors.len() / 64)?;
            if let Some((divisor, factor)) = self.divisor_at(place)? {
                charge(0, value.words(), divisor[0].1.words(), budget)?;
                if let Some(quotient) = remainder.divide(&mut value, &divisor[0].1) {
                    let divisor = Arc::clone(divisor);
                    self.add(&-quotient, &divisor[1..], factor, budget)?;
                }
            }
            if !value.is_zero() {
                held += 24 + 8 * value.words();
                budget.hold(held)?;
                row.push((place, value));
            }
        }
        Ok(())
    }

    /// The remainder of a row.
    pub fn reduce(&mut self, terms: &[(Place, Int)], remainder: Remainder, budget: &Budget) -> Limited<Row> {
        self.clear();
        self.add(&Int::ONE, terms, None, budget)?;
        let mut row = Row::new();
        self.reduce_into(&mut row, remainder, budget)?;
        Ok(row)
    }

    pub fn remainder(&mut self, vector: &[Entry], remainder: Remainder, budget: &Budget) -> Limited<Vector> {
        let row = self.row(vector, budget)?;
        let row = self.reduce(&row, remainder, budget)?;
        Ok(self.vector(&row))
    }
}

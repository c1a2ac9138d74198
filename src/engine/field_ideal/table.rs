//! Numbers the monomials of a computation, so that a product costs an addition and a lookup.

use std::cmp::Ordering;

use hashbrown::HashTable;

use super::meter::{Gauge, Meter};
use crate::algebra::commutative::{Monomial, Order};
use crate::budget::Limited;
use crate::engine::groebner::pairs::Head;
use crate::hash::fingerprint;

/// The length of the runs that are sorted without a look at the budget.
const RUN: usize = 256;

/// A monomial at one place of a vector. Plain polynomials have place 0, which ranks above all others.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Site {
    pub monomial: Monomial,
    pub place: u32,
}

impl Head for Site {
    fn lcm(&self, other: &Site) -> Option<Site> {
        (self.place == other.place).then(|| Site { monomial: self.monomial.lcm(&other.monomial), ..*self })
    }

    #[inline]
    fn divides(&self, multiple: &Site) -> bool {
        self.monomial.divides(&multiple.monomial) && self.place == multiple.place
    }

    fn is_coprime(&self, other: &Site) -> bool {
        self.place == 0 && self.monomial.is_coprime(&other.monomial)
    }

    fn degree(&self) -> u64 {
        self.monomial.degree()
    }
}

/// Sites by number. A site's key is linear in its exponents and place, and packs them while they are small.
#[derive(Clone)]
pub(super) struct Table {
    pub order: Order,
    pub letters: usize,
    sites: Vec<Site>,
    keys: Vec<u64>,
    index: HashTable<(u64, u32)>,
    /// What each exponent, and last the place, is multiplied by in a key.
    weights: Vec<u64>,
    /// Sites whose exponents and places are all below this have different keys.
    radix: u64,
    largest_digit: u64,
}

#[inline]
fn spread(key: u64) -> u64 {
    let product = u128::from(key) * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> 64) as u64
}

fn largest_exponent(monomial: &Monomial) -> u64 {
    monomial.exponents().iter().copied().max().unwrap_or(0).into()
}

impl Table {
    pub fn new(order: Order, letters: usize) -> Table {
        let bits = (64 / (letters + 1)).min(32);
        let packs = bits >= 4;
        let weight = |digit: usize| {
            if packs { 1u64 << (digit * bits) } else { spread(fingerprint(digit + 1)) }
        };
        let (weights, radix) = ((0..=letters).map(weight).collect(), if packs { 1 << bits } else { 0 });
        let (sites, keys, index) = Default::default();
        Table { order, letters, sites, keys, index, weights, radix, largest_digit: 0 }
    }

    pub fn len(&self) -> usize {
        self.sites.len()
    }

    pub fn site(&self, number: u32) -> &Site {
        &self.sites[number as usize]
    }

    /// The bytes of one site, with room for the vectors to grow.
    pub fn site_bytes(&self) -> usize {
        2 * size_of::<Site>() + 64 + 4 * self.letters
    }

    pub fn bytes(&self) -> usize {
        self.len() * self.site_bytes()
    }

    /// The steps of one pass over a monomial's exponents.
    pub fn site_steps(&self) -> usize {
        1 + self.letters / 8
    }

    fn key(&self, monomial: &Monomial, place: u32) -> u64 {
        let digits = monomial.exponents().iter().chain([&place]).zip(&self.weights);
        digits.fold(0, |key, (&digit, weight)| key.wrapping_add(weight.wrapping_mul(digit.into())))
    }

    pub fn number(&mut self, site: Site) -> u32 {
        let key = self.key(&site.monomial, site.place);
        match self.index.find(spread(key), |&(other, number)| other == key && *self.site(number) == site) {
            Some(&(_, number)) => number,
            None => self.push(site, key),
        }
    }

    fn push(&mut self, site: Site, key: u64) -> u32 {
        let number = self.len() as u32;
        self.largest_digit = self.largest_digit.max(largest_exponent(&site.monomial)).max(site.place.into());
        self.index.insert_unique(spread(key), (key, number), |&(key, _)| spread(key));
        self.sites.push(site);
        self.keys.push(key);
        number
    }

    /// The numbers of some sites after multiplication by `factor`.
    pub fn multiply(&mut self, numbers: &[u32], factor: &Monomial, meter: Meter) -> Limited<Vec<u32>> {
        let shift = self.key(factor, 0);
        let keys_differ = self.largest_digit + largest_exponent(factor) < self.radix;
        meter.hold(self.bytes() + numbers.len() * self.site_bytes())?;
        let mut products = Vec::with_capacity(numbers.len());
        for run in numbers.chunks(RUN) {
            meter.spend((2 + run.len() / 2) * self.site_steps())?;
            for &number in run {
                let key = self.keys[number as usize].wrapping_add(shift);
                let matches = |&(other, found): &(u64, u32)| {
                    other == key && (keys_differ || is_product(self.site(found), self.site(number), factor))
                };
                products.push(match self.index.find(spread(key), matches) {
                    Some(&(_, found)) => found,
                    None => {
                        let site = self.site(number);
                        self.push(Site { monomial: site.monomial.mul(factor)?, ..*site }, key)
                    }
                });
            }
        }
        Ok(products)
    }

    /// Forgets all but the first so many sites.
    pub fn truncate(&mut self, length: usize) {
        self.sites.truncate(length);
        for (key, number) in self.keys.drain(length..).zip(length as u32..) {
            if let Ok(entry) = self.index.find_entry(spread(key), |entry| entry.1 == number) {
                entry.remove();
            }
        }
    }

    fn compare(&self, a: u32, b: u32) -> Ordering {
        let (a, b) = (self.site(a), self.site(b));
        let by_place = (a.place == 0).cmp(&(b.place == 0));
        by_place.then_with(|| self.order.compare(&a.monomial, &b.monomial)).then(b.place.cmp(&a.place))
    }

    /// The positions in a list of different sites, that of the greatest site first.
    pub fn ranking(&self, numbers: &[u32], meter: Meter) -> Limited<Vec<u32>> {
        let descending = |a: &u32, b: &u32| self.compare(numbers[*b as usize], numbers[*a as usize]);
        let rows = if let Order::Matrix(rows) = &self.order { rows.len() } else { 1 };
        let steps = self.site_steps() * (1 + rows / 2);
        let mut positions: Vec<u32> = (0..numbers.len() as u32).collect();
        let mut width = (RUN / steps).max(1);
        for run in positions.chunks_mut(width) {
            meter.spend(run.len() * steps * 4)?;
            run.sort_by(descending);
        }
        // Merging by hand keeps a long sort within reach of the timeout.
        while width < positions.len() {
            let mut merged = Vec::with_capacity(positions.len());
            for runs in positions.chunks(2 * width) {
                let (mut left, mut right) = runs.split_at(width.min(runs.len()));
                while let (Some(a), Some(b)) = (left.first(), right.first()) {
                    meter.spend(steps)?;
                    let side = if descending(a, b).is_le() { &mut left } else { &mut right };
                    merged.extend(side.split_off_first());
                }
                merged.extend(left.iter().chain(right));
            }
            (positions, width) = (merged, 2 * width);
        }
        Ok(positions)
    }
}

fn is_product(product: &Site, site: &Site, factor: &Monomial) -> bool {
    let sums = site.monomial.exponents().iter().zip(factor.exponents()).map(|(a, b)| a.wrapping_add(*b));
    // Equal degrees rule out a sum that wrapped.
    product.place == site.place
        && product.degree() == site.degree() + factor.degree()
        && sums
            .zip(product.monomial.exponents())
            .fold(true, |equal, (sum, exponent)| equal & (sum == *exponent))
}

//! Sums of products of long integers, added up in place. `Int` would allocate for every product.

use num_bigint::{BigInt, Sign};

use crate::algebra::int::Int;

/// Positive and negative products are summed apart, so that no sign changes and carries stay short.
#[derive(Clone, Default)]
pub(super) struct Sum([Vec<u64>; 2]);

/// An integer taken apart for repeated multiplication.
pub(super) struct Factor {
    negative: bool,
    limbs: Vec<u64>,
}

impl Factor {
    pub fn new(number: &Int) -> Factor {
        let limbs = match number {
            Int::Small(number) => vec![number.unsigned_abs()],
            Int::Big(number) => number.iter_u64_digits().collect(),
        };
        Factor { negative: number.is_negative(), limbs }
    }
}

/// Adds the product of two magnitudes to a third.
#[inline(always)]
fn add_product(sum: &mut Vec<u64>, left: &[u64], right: impl ExactSizeIterator<Item = u64>) {
    if sum.len() < left.len() + right.len() {
        sum.resize(left.len() + right.len(), 0);
    }
    let (end, mut overflow) = (left.len() + right.len(), false);
    for (offset, digit) in right.enumerate() {
        let (window, mut carry) = (&mut sum[offset..=offset + left.len()], 0);
        for (limb, &other) in window.iter_mut().zip(left) {
            let total = u128::from(digit) * u128::from(other) + u128::from(*limb) + u128::from(carry);
            (*limb, carry) = (total as u64, (total >> 64) as u64);
        }
        let total = u128::from(window[left.len()]) + u128::from(carry) + u128::from(overflow);
        (window[left.len()], overflow) = (total as u64, total >> 64 != 0);
    }
    if overflow {
        for limb in &mut sum[end..] {
            (*limb, overflow) = limb.overflowing_add(1);
            if !overflow {
                return;
            }
        }
        sum.push(1);
    }
}

/// What [`add_multiple`] did.
#[derive(Default)]
pub(super) struct Work {
    /// The limbs of all entries, and of the longest.
    pub limbs: usize,
    pub longest: usize,
    /// The sums that were untouched before.
    pub touched: usize,
}

/// Adds a multiple of each entry to the sum of its column.
pub(super) fn add_multiple(sums: &mut [Sum], factor: &Factor, columns: &[u32], entries: &[Int]) -> Work {
    // One copy of the loop for each short length lets the compiler unroll the products.
    macro_rules! by_length {
        ($($length:literal)*) => {
            match factor.limbs.len() {
                $($length => add_row(sums, factor.negative, &factor.limbs[..$length], columns, entries),)*
                _ => add_row(sums, factor.negative, &factor.limbs, columns, entries),
            }
        };
    }
    by_length!(1 2 3 4 5 6 7 8)
}

#[inline(always)]
fn add_row(sums: &mut [Sum], negative: bool, factor: &[u64], columns: &[u32], entries: &[Int]) -> Work {
    let mut work = Work::default();
    for (&column, entry) in columns.iter().zip(entries) {
        let sum = &mut sums[column as usize];
        work.touched += usize::from(sum.is_untouched());
        let side = &mut sum.0[usize::from(negative != entry.is_negative())];
        let mut length = 1;
        match entry {
            Int::Small(entry) => add_product(side, factor, std::iter::once(entry.unsigned_abs())),
            Int::Big(entry) => {
                length = entry.iter_u64_digits().len();
                add_product(side, factor, entry.iter_u64_digits());
            }
        }
        (work.limbs, work.longest) = (work.limbs + length, work.longest.max(length));
    }
    work
}

impl Sum {
    #[inline]
    pub fn is_untouched(&self) -> bool {
        self.0[0].len() | self.0[1].len() == 0
    }

    /// Leaves the magnitude on its side without leading zeros, and the other side empty. Gives that side.
    fn settle(&mut self) -> usize {
        self.0.iter_mut().for_each(trim);
        let [plus, minus] = &mut self.0;
        let negative =
            plus.len().cmp(&minus.len()).then_with(|| plus.iter().rev().cmp(minus.iter().rev())).is_lt();
        let (larger, smaller) = if negative { (minus, plus) } else { (plus, minus) };
        if !smaller.is_empty() {
            smaller.resize(larger.len(), 0);
            let mut borrow = false;
            for (limb, other) in larger.iter_mut().zip(smaller.drain(..)) {
                let difference = i128::from(*limb) - i128::from(other) - i128::from(borrow);
                (*limb, borrow) = (difference as u64, difference < 0);
            }
            trim(larger);
        }
        negative.into()
    }

    /// Multiplies by a positive factor, and gives the number of limbs before.
    pub fn scale(&mut self, factor: &Factor) -> usize {
        let side = self.settle();
        let [plus, minus] = &mut self.0;
        let (magnitude, product) = if side == 0 { (plus, minus) } else { (minus, plus) };
        let length = magnitude.len();
        if length > 0 {
            add_product(product, magnitude, factor.limbs.iter().copied());
            magnitude.clear();
            self.0.swap(0, 1);
        }
        length
    }

    /// The value. The sum is zero afterwards, and keeps its memory.
    pub fn take(&mut self) -> Int {
        let side = self.settle();
        let value = match self.0[side][..] {
            [] => Int::ZERO,
            [limb] => Int::from(if side == 0 { i128::from(limb) } else { -i128::from(limb) }),
            ref limbs => {
                let halves: smallvec::SmallVec<[u32; 64]> =
                    limbs.iter().flat_map(|&limb| [limb as u32, (limb >> 32) as u32]).collect();
                BigInt::from_slice([Sign::Plus, Sign::Minus][side], &halves).into()
            }
        };
        self.0[side].clear();
        value
    }
}

fn trim(limbs: &mut Vec<u64>) {
    limbs.truncate(limbs.iter().rposition(|&limb| limb != 0).map_or(0, |top| top + 1));
}

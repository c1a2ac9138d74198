//! A running sum of products of integers that allocates nothing once it has warmed up.

use num_bigint::{BigInt, BigUint, Sign};
use smallvec::SmallVec;

use crate::algebra::int::Int;

/// From this many limbs in both factors, the library's subquadratic multiplication is faster.
const LONG: usize = 48;

/// A number that is about to multiply many others.
pub(super) struct Factor<'a> {
    value: &'a Int,
    limbs: SmallVec<[u64; 8]>,
}

impl Factor<'_> {
    pub fn new(value: &Int) -> Factor<'_> {
        let limbs = match value {
            Int::Small(n) => SmallVec::from_slice(&[n.unsigned_abs()]),
            Int::Big(n) => n.iter_u64_digits().collect(),
        };
        Factor { value, limbs }
    }
}

/// The value `small + parts[0] - parts[1]`, where the parts are magnitudes in 64-bit limbs, the least first.
#[derive(Clone, Default)]
pub(super) struct Sum {
    small: i128,
    parts: [Vec<u64>; 2],
}

impl Sum {
    #[inline]
    pub fn add_product(&mut self, factor: &Factor, other: &Int) {
        if let (Int::Small(a), Int::Small(b)) = (factor.value, other)
            && let Some(total) = self.small.checked_add(i128::from(*a) * i128::from(*b))
        {
            self.small = total;
            return;
        }
        let part = &mut self.parts[usize::from(factor.value.is_negative() != other.is_negative())];
        match other {
            Int::Small(n) => add_scaled(part, 0, &factor.limbs, n.unsigned_abs()),
            Int::Big(n) if factor.limbs.len() >= LONG && other.words() >= LONG => {
                add_scaled(part, 0, &(n.magnitude() * factor.value.big().magnitude()).to_u64_digits(), 1);
            }
            Int::Big(n) => {
                for (shift, limb) in n.iter_u64_digits().enumerate() {
                    add_scaled(part, shift, &factor.limbs, limb);
                }
            }
        }
    }

    /// The value, which is replaced by zero.
    pub fn take(&mut self) -> Int {
        let small = std::mem::take(&mut self.small);
        if self.parts.iter().all(Vec::is_empty) {
            return small.into();
        }
        let magnitude = small.unsigned_abs();
        add_scaled(
            &mut self.parts[usize::from(small < 0)],
            0,
            &[magnitude as u64, (magnitude >> 64) as u64],
            1,
        );
        let [plus, minus] = &mut self.parts;
        let length = plus.len().max(minus.len());
        plus.resize(length, 0);
        minus.resize(length, 0);
        let negative = plus.iter().rev().lt(minus.iter().rev());
        let (larger, smaller) = if negative { (minus, plus) } else { (plus, minus) };
        let mut borrow = 0;
        for (limb, taken) in larger.iter_mut().zip(smaller.drain(..)) {
            let difference = i128::from(*limb) - i128::from(taken) + borrow;
            (*limb, borrow) = (difference as u64, difference >> 64);
        }
        let used = larger.iter().rposition(|&limb| limb != 0).map_or(0, |last| last + 1);
        let value = match larger[..used] {
            [] => Int::ZERO,
            [limb] => Int::from(if negative { -i128::from(limb) } else { i128::from(limb) }),
            ref limbs => {
                let mut halves = SmallVec::<[u32; 32]>::with_capacity(2 * used);
                limbs.iter().for_each(|&limb| halves.extend_from_slice(&[limb as u32, (limb >> 32) as u32]));
                let sign = if negative { Sign::Minus } else { Sign::Plus };
                BigInt::from_biguint(sign, BigUint::from_slice(&halves)).into()
            }
        };
        larger.clear();
        value
    }
}

/// Adds `limbs * scale`, moved up by `shift` limbs.
#[inline]
fn add_scaled(total: &mut Vec<u64>, shift: usize, limbs: &[u64], scale: u64) {
    let end = shift + limbs.len();
    if total.len() <= end {
        total.resize(end + 1, 0);
    }
    let mut carry = 0;
    for (slot, &limb) in total[shift..end].iter_mut().zip(limbs) {
        let wide = u128::from(limb) * u128::from(scale) + u128::from(*slot) + u128::from(carry);
        (*slot, carry) = (wide as u64, (wide >> 64) as u64);
    }
    for slot in &mut total[end..] {
        let (sum, overflowed) = slot.overflowing_add(carry);
        *slot = sum;
        if !overflowed {
            return;
        }
        carry = 1;
    }
    total.push(carry);
}

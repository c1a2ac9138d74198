//! The normal forms of the last redexes that one reduction met without storing them. A stored term is shared, and
//! so is rewritten once; this small table gives the others that too, as the computed table of a decision diagram
//! package does.

use crate::term::{Head, TermId};

const BITS: u32 = 12;
pub(super) const MAX_ARITY: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Call {
    head: Head,
    args: [TermId; MAX_ARITY],
}

impl Call {
    /// `args` has at most [`MAX_ARITY`] items.
    #[inline(always)]
    pub fn new(head: Head, mut args: impl Iterator<Item = TermId>) -> Call {
        let mut next = || args.next().unwrap_or(TermId::NONE);
        Call { head, args: [next(), next(), next()] }
    }

    #[inline(always)]
    fn place(self) -> usize {
        let [a, b, c] = self.args.map(|term| u64::from(term.0));
        let mixed = (a << 32 | u64::from(self.head.code())).wrapping_mul(0x9e37_79b9_7f4a_7c15)
            ^ (b << 32 | c).wrapping_mul(0xd6e8_feb8_6659_fd93);
        (mixed >> (u64::BITS - BITS)) as usize
    }
}

/// A short reduction does not pay for the table: it is empty until it is opened.
#[derive(Default)]
pub(super) struct Calls(Vec<Option<(Call, TermId)>>);

impl Calls {
    #[inline(always)]
    pub fn is_open(&self) -> bool {
        !self.0.is_empty()
    }

    pub fn open(&mut self) {
        self.0.resize(1 << BITS, None);
    }

    pub fn close(&mut self) {
        self.0.clear();
    }

    #[inline(always)]
    pub fn get(&self, call: Call) -> Option<TermId> {
        self.0.get(call.place())?.filter(|known| known.0 == call).map(|known| known.1)
    }

    #[inline(always)]
    pub fn put(&mut self, call: Call, result: TermId) {
        if let Some(entry) = self.0.get_mut(call.place()) {
            *entry = Some((call, result));
        }
    }
}

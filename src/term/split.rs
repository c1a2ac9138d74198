//! Splits one sum in two, in many ways in turn.

use std::hint::select_unpredictable;

use super::store::{Node, Store};
use super::{Arg, Count, Head, Holds, TermId};

/// A summand with its copies, and with what a sum needs to know of it.
#[derive(Clone, Copy)]
pub(crate) struct Piece {
    term: TermId,
    copies: i32,
    size: u32,
    holds: Holds,
}

/// One part of a split sum.
#[derive(Default)]
struct Part {
    len: usize,
    size: u64,
    holds: Holds,
}

impl Part {
    /// No branch here depends on the count, since it would be mispredicted.
    #[inline(always)]
    fn add(&mut self, args: &mut [Arg], piece: &Piece, copies: i32) {
        args[self.len] = Arg { term: piece.term, count: Count(copies) };
        self.len += usize::from(copies != 0);
        self.size += u64::from(select_unpredictable(copies != 0, piece.size, 0));
        self.holds = self.holds | select_unpredictable(copies != 0, piece.holds, Holds::default());
    }
}

impl Store {
    /// `copies` must be a small count.
    pub fn piece(&self, term: TermId, copies: i64) -> Piece {
        Piece { term, copies: Count::of_small(copies).0, size: self.size(term), holds: self.holds(term) }
    }

    /// The [unshared](Store::unshared) sum of so many copies of each piece, and that of the rest. A sum of one summand
    /// is that summand, and one of none is `empty`.
    #[inline(always)]
    pub fn split(
        &mut self,
        (head, empty): (Head, TermId),
        pieces: impl ExactSizeIterator<Item = (Piece, i64)>,
    ) -> [TermId; 2] {
        let (start, most) = (self.args.len(), pieces.len());
        self.args.resize(start + 2 * most, Arg { term: TermId(0), count: Count::ZERO });
        let (share, rest) = fill(&mut self.args[start..], pieces);
        [self.part(head, empty, start, share), self.part(head, empty, start + most, rest)]
    }

    #[inline(always)]
    fn part(&mut self, head: Head, empty: TermId, start: usize, Part { len, size, holds }: Part) -> TermId {
        match len {
            0 => empty,
            1 if self.args[start].count == Count::ONE => self.args[start].term,
            _ => {
                self.nodes.push(Node::application(head, start as u32, len as u32, 1 + size, holds));
                TermId(self.nodes.len() as u32 - 1)
            }
        }
    }
}

/// Apart, so that its values fit the registers.
#[inline(never)]
fn fill(args: &mut [Arg], pieces: impl Iterator<Item = (Piece, i64)>) -> (Part, Part) {
    let ((first, second), mut share, mut rest) =
        (args.split_at_mut(args.len() / 2), Part::default(), Part::default());
    let second = &mut second[..first.len()];
    for (piece, copies) in pieces {
        share.add(first, &piece, copies as i32);
        rest.add(second, &piece, piece.copies - copies as i32);
    }
    (share, rest)
}

//! Splits one sum in two, in many ways in turn. Both parts are written from their ends, so a way that differs from the
//! last one only in its first summands costs only those.

use std::hint::select_unpredictable;

use super::node::Node;
use super::{Arg, Count, Head, Holds, Store, TermId};

/// The summands of one part, from some summand of the whole on.
#[derive(Clone, Copy)]
struct Tail {
    /// Its place among the store's arguments.
    start: u32,
    /// The bits of [`Holds`], in a word that leaves no padding to copy.
    holds: u32,
    size: u64,
}

/// A summand of the whole, and the two tails from it on.
#[derive(Clone, Copy)]
struct Piece {
    term: TermId,
    copies: i32,
    size: u32,
    holds: u32,
    tails: [Tail; 2],
}

#[derive(Default)]
pub(crate) struct Split {
    /// The last stands for no summand, and has the empty tails.
    pieces: Vec<Piece>,
}

impl Tail {
    /// No branch here depends on the count, since it would be mispredicted.
    #[inline(always)]
    fn with(self, args: &mut [Arg], piece: &Piece, copies: i32) -> Tail {
        args[self.start as usize - 1] = Arg { term: piece.term, count: Count(copies) };
        Tail {
            start: self.start - u32::from(copies != 0),
            holds: self.holds | select_unpredictable(copies != 0, piece.holds, 0),
            size: self.size + u64::from(select_unpredictable(copies != 0, piece.size, 0)),
        }
    }
}

impl Split {
    /// Takes the summands with their small counts, and makes room in the store for the parts' arguments.
    pub fn begin(&mut self, store: &mut Store, summands: impl ExactSizeIterator<Item = (TermId, i64)>) {
        let (start, most) = (store.args.len(), summands.len());
        store.args.resize(start + 2 * most, Arg::once(TermId::NONE));
        let tails = [1, 2].map(|parts| Tail { start: (start + parts * most) as u32, holds: 0, size: 1 });
        let end = Piece { term: TermId::NONE, copies: 0, size: 0, holds: 0, tails };
        self.pieces.clear();
        self.pieces.extend(summands.map(|(term, copies)| {
            let (size, holds) = (store.size(term), store.holds(term).0.into());
            Piece { term, copies: Count::of_small(copies).0, size, holds, tails }
        }));
        self.pieces.push(end);
    }

    /// The [unshared](Store::unshared) sum of so many copies of each summand, and that of the rest. A sum of one summand
    /// is that summand, and one of none is `empty`.
    ///
    /// `copies` is about the first summands; the others are as in the last call. The store must have been rolled back
    /// to where [`Split::begin`] left it, since the last two parts are overwritten.
    #[inline(always)]
    pub fn parts(
        &mut self,
        store: &mut Store,
        (head, empty): (Head, TermId),
        copies: impl ExactSizeIterator<Item = i64> + DoubleEndedIterator,
    ) -> [TermId; 2] {
        let [mut share, mut rest] = self.pieces[copies.len()].tails;
        for (piece, copies) in self.pieces[..copies.len()].iter_mut().rev().zip(copies.rev()) {
            share = share.with(&mut store.args, piece, copies as i32);
            rest = rest.with(&mut store.args, piece, piece.copies - copies as i32);
            piece.tails = [share, rest];
        }
        let ends = self.pieces[self.pieces.len() - 1].tails;
        [part(store, (head, empty), share, ends[0].start), part(store, (head, empty), rest, ends[1].start)]
    }
}

#[inline(always)]
fn part(
    store: &mut Store,
    (head, empty): (Head, TermId),
    Tail { start, holds, size }: Tail,
    end: u32,
) -> TermId {
    match end - start {
        0 => empty,
        1 if store.args[start as usize].count == Count::ONE => store.args[start as usize].term,
        len => {
            store.nodes.push(Node::application(head, start, len, size, Holds(holds as u8)));
            TermId(store.nodes.len() as u32 - 1)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::term::Class;

    #[test]
    fn parts_are_as_if_they_were_built_whole() {
        let (mut store, mut random) = (Store::default(), fastrand::Rng::with_seed(1));
        let [sum, f] = [Head::new(0, Class::Ac), Head::new(1, Class::Free)];
        let leaves = [store.constant(Head::new(2, Class::Free)), store.numbered(Head::FROZEN, 0)];
        let terms = [leaves, leaves.map(|leaf| store.app(f, &[Arg::once(leaf)]))].concat();
        let (mut split, mut copies) = (Split::default(), [0; 4]);
        split.begin(&mut store, terms.iter().map(|&term| (term, 2)));
        let mark = store.mark();
        for round in 0..2000 {
            store.roll_back(mark);
            let changed = if round == 0 { 4 } else { random.usize(1..=4) };
            copies[..changed].fill_with(|| random.i64(0..=2));
            let parts = split.parts(&mut store, (sum, TermId::NONE), copies[..changed].iter().copied());
            for (part, counts) in parts.into_iter().zip([copies, copies.map(|taken| 2 - taken)]) {
                let args = terms
                    .iter()
                    .zip(counts)
                    .map(|(&term, count)| Arg { term, count: Count::of_small(count) });
                match args.filter(|arg| arg.count != Count::ZERO).collect::<Vec<_>>()[..] {
                    [] => assert_eq!(part, TermId::NONE),
                    [Arg { term, count: Count::ONE }] => assert_eq!(part, term),
                    ref args => {
                        let whole = store.unshared(sum, args);
                        let facts = |term| (store.args(term), store.size(term), store.holds(term));
                        assert_eq!(facts(part), facts(whole));
                    }
                }
            }
        }
    }
}

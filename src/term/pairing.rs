//! Decomposes two small `comm` or `ac` terms whose arguments can be paired off in only one way.

use std::hint::select_unpredictable;

use super::clash::{Bound, WIDTH, clash};
use super::{Arg, Class, Count, Head, Holds, Scoped, TermId};

pub(crate) enum Pairing {
    /// The terms have no unifier.
    Clash,
    /// Their unifiers are those of the pairs.
    Forced,
    /// It takes a choice, or a new term.
    Open,
}

pub(crate) struct Pairs {
    pairs: [(Scoped, Scoped); WIDTH],
    len: usize,
}

impl Pairs {
    pub const NONE: Pairs =
        Pairs { pairs: [(Scoped::new(TermId(0), 0), Scoped::new(TermId(0), 0)); WIDTH], len: 0 };

    #[inline(always)]
    pub fn as_slice(&self) -> &[(Scoped, Scoped)] {
        &self.pairs[..self.len]
    }
}

/// A set of arguments of one term, by position.
type Places = u32;

#[derive(Clone, Copy)]
struct Argument {
    /// Identical arguments have the same.
    term: Scoped,
    /// Its head, and above that its id.
    key: u64,
    /// The bits of `key` that it shares with every such term that it can equal: none, the head's or all.
    fixed: u64,
}

impl Argument {
    #[inline(always)]
    fn of<B: Bound>(terms: &B, term: Scoped) -> Argument {
        let term = terms.end_of_chain(term);
        let top = terms.store().top(term.term());
        let of_head = select_unpredictable(top.head.is_rigid(), u32::MAX.into(), 0);
        Argument {
            term: select_unpredictable(top.holds.any(Holds::VARIABLE), term, Scoped::new(term.term(), 0)),
            key: u64::from(term.term().0) << 32 | u64::from(top.head.code()),
            fixed: select_unpredictable(top.holds.any(B::AMBIGUOUS), of_head, u64::MAX),
        }
    }

    /// Whether all its instances have its head.
    #[inline(always)]
    fn is_rigid(self) -> bool {
        self.fixed != 0
    }

    #[inline(always)]
    fn may_have(self, head: Head) -> bool {
        (self.key as u32 ^ head.code()) & self.fixed as u32 == 0
    }

    #[inline(always)]
    fn may_equal(self, other: Argument) -> bool {
        (self.key ^ other.key) & self.fixed & other.fixed == 0
    }
}

/// Takes any two terms. Those that it cannot decompose are only tested for a clash.
#[inline]
pub(crate) fn pair_off(terms: &impl Bound, (left, right): (Scoped, Scoped), forced: &mut Pairs) -> Pairing {
    let (store, sides) = (terms.store(), [left, right]);
    let (head, args) = (store.head(left.term()), [store.args(left.term()), store.args(right.term())]);
    let pairing = match args[0].len() {
        _ if head != store.head(right.term()) || !matches!(head.class(), Class::Comm | Class::Ac) => None,
        2 => pair_off_each::<2>(terms, head, sides, args, forced),
        3 => pair_off_each::<3>(terms, head, sides, args, forced),
        _ => pair_off_each::<WIDTH>(terms, head, sides, args, forced),
    };
    pairing.unwrap_or_else(|| if clash(terms, left, right) { Pairing::Clash } else { Pairing::Open })
}

#[inline(always)]
fn arguments<const N: usize>(terms: &impl Bound, parent: Scoped, args: &[Arg; N]) -> [Argument; N] {
    let mut arguments = [Argument::of(terms, parent.with(args[0].term)); N];
    for at in 1..N {
        arguments[at] = Argument::of(terms, parent.with(args[at].term));
    }
    arguments
}

#[inline(always)]
fn those<const N: usize>(arguments: &[Argument; N], test: impl Fn(Argument) -> bool) -> Places {
    (0..N).fold(0, |places, at| places | Places::from(test(arguments[at])) << at)
}

#[inline(always)]
fn members(mut places: Places) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (places != 0).then_some(places.trailing_zeros() as usize);
        places &= places.wrapping_sub(1);
        first
    })
}

/// `None` unless both terms have `N` arguments, without multiplicities.
#[inline(always)]
fn pair_off_each<const N: usize>(
    terms: &impl Bound,
    head: Head,
    sides: [Scoped; 2],
    args: [&[Arg]; 2],
    forced: &mut Pairs,
) -> Option<Pairing> {
    let args: [&[Arg; N]; 2] = [args[0].try_into().ok()?, args[1].try_into().ok()?];
    (0..N).all(|at| args[0][at].count == Count::ONE && args[1][at].count == Count::ONE).then_some(())?;
    let (lefts, rights) = (arguments(terms, sides[0], args[0]), arguments(terms, sides[1], args[1]));

    // Both kinds of symbol are cancellative, so an argument on both sides drops out.
    let (mut rows, mut columns): (Places, Places) = (0, (1 << N) - 1);
    for (row, left) in lefts.iter().enumerate() {
        let same = those(&rights, |right| right.term == left.term) & columns;
        columns ^= same & same.wrapping_neg();
        rows |= Places::from(same == 0) << row;
    }
    // Every argument of a sum has an atom at least. So if those of one side are atoms, all are.
    let may_be_sum = |argument: Argument| argument.may_have(head);
    if (head.class() == Class::Ac)
        & (rows & rows.wrapping_sub(1) != 0)
        & (those(&lefts, may_be_sum) & rows != 0)
        & (those(&rights, may_be_sum) & columns != 0)
    {
        return Some(Pairing::Open);
    }

    let mut partners = [0; N];
    for (partners, left) in partners.iter_mut().zip(lefts) {
        *partners = those(&rights, |right| left.may_equal(right));
    }
    forced.len = 0;
    let mut has_looked_inside = false;
    while rows != 0 {
        let has_few = |row: usize| partners[row] & columns & (partners[row] & columns).wrapping_sub(1) == 0;
        let decided = (0..N).fold(0, |places, row| places | Places::from(has_few(row)) << row) & rows;
        if let Some(row) = members(decided).next() {
            let Some(column) = members(partners[row] & columns).next() else { return Some(Pairing::Clash) };
            forced.pairs[forced.len] =
                (sides[0].with(args[0][row].term), sides[1].with(args[1][column].term));
            (forced.len, rows, columns) = (forced.len + 1, rows ^ 1 << row, columns ^ 1 << column);
        } else if are_identical(&lefts, rows) || are_identical(&rights, columns) {
            // Then every way gives the same pairs.
            partners[rows.trailing_zeros() as usize] = columns & columns.wrapping_neg();
        } else if !std::mem::replace(&mut has_looked_inside, true) {
            for row in members(rows).filter(|&row| lefts[row].is_rigid()) {
                for column in members(partners[row] & columns).filter(|&column| rights[column].is_rigid()) {
                    partners[row] ^=
                        Places::from(clash(terms, lefts[row].term, rights[column].term)) << column;
                }
            }
        } else {
            let wanted = members(rows).fold(0, |wanted, row| wanted | partners[row]);
            return Some(if columns & !wanted == 0 { Pairing::Open } else { Pairing::Clash });
        }
    }
    Some(Pairing::Forced)
}

#[inline(always)]
fn are_identical<const N: usize>(arguments: &[Argument; N], places: Places) -> bool {
    let first = arguments[places.trailing_zeros() as usize].term;
    places & !those(arguments, |argument| argument.term == first) == 0
}

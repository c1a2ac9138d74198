//! The usual sum: a few summands under a symbol that is only AC, ordered by id.

use crate::term::{Arg, BATCH, Class, Count, Head, Store, TermId};
use crate::theory::Workspace;

const MAX_SUMMANDS: usize = 16;

#[derive(Clone, Copy)]
struct Sum {
    items: [Arg; MAX_SUMMANDS],
    len: usize,
}

impl Sum {
    const EMPTY: Sum = Sum { items: [Arg { term: TermId(0), count: Count::ZERO }; MAX_SUMMANDS], len: 0 };

    #[inline(always)]
    fn summands(&self) -> &[Arg] {
        &self.items[..self.len]
    }

    /// Makes an empty sum that of normal forms, if there is room.
    #[inline(always)]
    fn fill(&mut self, store: &Store, head: Head, args: &[Arg]) -> Option<()> {
        for arg in args {
            if store.head(arg.term) != head {
                self.insert(*arg)?;
                continue;
            }
            let inner = Some(store.args(arg.term)).filter(|_| arg.count == Count::ONE)?;
            if self.len == 0 {
                self.items.get_mut(..inner.len())?.copy_from_slice(inner);
                self.len = inner.len();
            } else {
                self.merge(inner)?;
            }
        }
        Some(())
    }

    #[inline(always)]
    fn insert(&mut self, item: Arg) -> Option<()> {
        let smaller = self.summands().iter().rposition(|known| known.term <= item.term);
        match smaller.map(|at| &mut self.items[at]).filter(|known| known.term == item.term) {
            Some(known) => known.count = add(known.count, item.count)?,
            None => {
                self.len += 1;
                let later = self.items.get_mut(smaller.map_or(0, |at| at + 1)..self.len)?;
                later.iter_mut().fold(item, |carried, place| std::mem::replace(place, carried));
            }
        }
        Some(())
    }

    /// Adds summands that are in order.
    #[inline(always)]
    fn merge(&mut self, mut others: &[Arg]) -> Option<()> {
        let old = *self;
        let mut len = 0;
        for &own in old.summands() {
            while let [other, rest @ ..] = others
                && other.term < own.term
            {
                *self.items.get_mut(len)? = *other;
                (len, others) = (len + 1, rest);
            }
            *self.items.get_mut(len)? = own;
            if let [other, rest @ ..] = others
                && other.term == own.term
            {
                (self.items[len].count, others) = (add(own.count, other.count)?, rest);
            }
            len += 1;
        }
        self.len = len + others.len();
        self.items.get_mut(len..self.len)?.copy_from_slice(others);
        Some(())
    }
}

#[inline(always)]
fn add(a: Count, b: Count) -> Option<Count> {
    Count::of(i64::from(a.small()?) + i64::from(b.small()?))
}

#[inline(always)]
fn is_plain(space: &Workspace, head: Head) -> bool {
    head.class() == Class::Ac && space.names.is_none()
}

/// The normal form of a sum of normal forms, if it is a usual one.
#[inline(always)]
pub(super) fn sum(space: &mut Workspace, head: Head, args: &[Arg]) -> Option<TermId> {
    let mut sum = is_plain(space, head).then_some(Sum::EMPTY)?;
    sum.fill(&space.store, head, args)?;
    Some(match *sum.summands() {
        [Arg { term, count: Count::ONE }] => term,
        ref summands => space.store.app(head, summands),
    })
}

/// Replaces each of at most [`BATCH`] terms by its sum with `addend`, if all those sums are usual ones.
pub(crate) fn add_to_each(
    space: &mut Workspace,
    head: Head,
    addend: TermId,
    terms: &mut [Arg],
) -> Option<()> {
    let mut sums = is_plain(space, head).then_some([Sum::EMPTY; BATCH])?;
    for (sum, term) in sums.iter_mut().zip(&*terms) {
        sum.fill(&space.store, head, &[term.term, addend].map(Arg::once))?;
    }
    let built = space.store.app_each(head, sums[..terms.len()].iter().map(Sum::summands));
    terms.iter_mut().zip(built).for_each(|(term, sum)| term.term = sum);
    Some(())
}

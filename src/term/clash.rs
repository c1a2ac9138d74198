//! A quick test that is true only if two terms have no unifier.

use super::{Arg, Class, Head, Holds, Scoped, Store};

/// How many levels the test looks down, and at how many arguments of each.
const DEPTH: u32 = 4;
pub(super) const WIDTH: usize = 4;

/// Terms under some bindings.
pub(crate) trait Bound {
    /// Distinct terms that hold none of this differ modulo the theories too.
    const AMBIGUOUS: Holds;

    fn store(&self) -> &Store;

    /// Follows bindings to a term that is not a bound variable.
    fn end_of_chain(&self, term: Scoped) -> Scoped;
}

#[inline]
pub(crate) fn clash(terms: &impl Bound, a: Scoped, b: Scoped) -> bool {
    clash_within(terms, a, b, DEPTH)
}

/// A term whose instances all have the same head.
#[derive(Clone, Copy)]
struct Rigid {
    term: Scoped,
    head: Head,
    /// Whether it equals no other such term.
    is_unique: bool,
}

#[inline(always)]
fn rigid<B: Bound>(terms: &B, term: Scoped) -> Option<Rigid> {
    let term = terms.end_of_chain(term);
    let top = terms.store().top(term.term());
    let is_unique = !top.holds.any(B::AMBIGUOUS);
    (is_unique || top.head.is_rigid()).then_some(Rigid { term, head: top.head, is_unique })
}

#[inline(always)]
fn clash_within(terms: &impl Bound, a: Scoped, b: Scoped, depth: u32) -> bool {
    rigid(terms, a).is_some_and(|a| rigid(terms, b).is_some_and(|b| rigid_clash(terms, a, b, depth)))
}

#[inline(always)]
fn rigid_clash(terms: &impl Bound, a: Rigid, b: Rigid, depth: u32) -> bool {
    a.term.term() != b.term.term()
        && (a.head != b.head
            || a.is_unique && b.is_unique
            || depth > 0 && arguments_clash(terms, a.head, a.term, b.term, depth - 1))
}

fn arguments_clash(terms: &impl Bound, head: Head, a: Scoped, b: Scoped, depth: u32) -> bool {
    let inner = |x: &Arg, y: &Arg| clash_within(terms, a.with(x.term), b.with(y.term), depth);
    match (head.class(), terms.store().args(a.term()), terms.store().args(b.term())) {
        (Class::Free, xs, ys) => xs.iter().zip(ys).take(WIDTH).any(|(x, y)| inner(x, y)),
        (Class::Comm, [x0, x1], [y0, y1]) => {
            (inner(x0, y0) || inner(x1, y1)) && (inner(x0, y1) || inner(x1, y0))
        }
        (Class::Ac, xs, ys) if xs.len().max(ys.len()) <= WIDTH => sums_clash(terms, head, [a, b], depth / 2),
        _ => false,
    }
}

/// Whether one sum holds nothing but atoms, and an atom of the other clashes with each of them.
fn sums_clash(terms: &impl Bound, head: Head, sums: [Scoped; 2], depth: u32) -> bool {
    let (mut atoms, mut is_closed) = ([[None; WIDTH]; 2], [true; 2]);
    for (side, sum) in sums.into_iter().enumerate() {
        for (atom, arg) in atoms[side].iter_mut().zip(terms.store().args(sum.term())) {
            *atom = rigid(terms, sum.with(arg.term)).filter(|atom| atom.head != head);
            is_closed[side] &= atom.is_some();
        }
    }
    (0..2).filter(|&side| is_closed[side]).any(|side| {
        let mut others = atoms[1 - side].iter().flatten();
        others.any(|&other| atoms[side].iter().flatten().all(|&atom| rigid_clash(terms, atom, other, depth)))
    })
}

//! The orders that make normal forms unique.
//!
//! A search orders terms by id, which is cheap. Canonical forms must not depend on which terms were made
//! first, so they order by structure and name.

use std::cmp::Ordering;

use super::Workspace;
use crate::term::signature::{NameKey, Signature};
use crate::term::{Head, Holds, TermId};

impl Workspace {
    /// The order of the arguments of commutative symbols.
    #[inline]
    pub(super) fn compare(&self, signature: &Signature, a: TermId, b: TermId) -> Ordering {
        match &self.names {
            None => a.cmp(&b),
            Some(names) => self.compare_by_name(signature, names, a, b),
        }
    }

    /// The order of atoms in decision diagrams. A variable sits beside its ancestor, so replacing it does not
    /// reorder a diagram.
    #[inline(always)]
    pub(super) fn compare_atoms(&self, signature: &Signature, a: TermId, b: TermId) -> Ordering {
        let place = |atom| (if self.store.is_variable(atom) { self.ancestor(atom) } else { atom }, atom);
        match &self.names {
            None => place(a).cmp(&place(b)),
            Some(names) => self.compare_by_name(signature, names, a, b),
        }
    }

    #[inline(never)]
    fn compare_by_name(
        &self,
        signature: &Signature,
        names: &[(NameKey, u32)],
        mut a: TermId,
        mut b: TermId,
    ) -> Ordering {
        let store = &self.store;
        let outline = |term| {
            let name = match store.head(term) {
                head if head.is_frozen() => variable_name(names[store.number(term) as usize]),
                head => symbol_name(signature, head),
            };
            // A theory's constant comes after every named leaf, so that renaming those cannot move it.
            (
                store.size(term),
                store.holds(term).any(Holds::THEORY),
                name,
                store.args(term).len(),
                store.head(term),
            )
        };
        // Distinct shared terms differ at their top or in one argument, so a single path decides.
        while a != b {
            let by_outline = outline(a).cmp(&outline(b));
            let differing = store.args(a).iter().zip(store.args(b)).find(|(x, y)| x != y);
            match differing {
                Some((x, y)) if by_outline.is_eq() && x.term == y.term => {
                    return store.int(x.count).cmp(&store.int(y.count));
                }
                Some((x, y)) if by_outline.is_eq() => (a, b) = (x.term, y.term),
                _ => return by_outline,
            }
        }
        Ordering::Equal
    }
}

/// A name's key, with what tells apart the names that share it.
pub(super) type Name = (NameKey, bool, u32);

pub(super) fn variable_name((key, number): (NameKey, u32)) -> Name {
    (key, false, number)
}

pub(super) fn symbol_name(signature: &Signature, head: Head) -> Name {
    (signature.symbol(head).key, true, head.code())
}

//! Decomposition.

use crate::theory::branch::{Branch, Equation};

/// Equates the arguments of two terms with one free symbol at the top.
#[inline]
pub(crate) fn decompose(branch: &mut Branch, (left, right): Equation) {
    if branch.is_first_decomposition((left, right)) {
        let store = &branch.space.store;
        for (x, y) in store.args(left).iter().zip(store.args(right)).rev() {
            branch.cells.push(&mut branch.state.work, x.term, y.term);
        }
    }
}

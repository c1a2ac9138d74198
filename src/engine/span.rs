//! What a ring must supply for its linear systems to be solved.

use crate::algebra::vector::Vector;
use crate::budget::{Budget, Limited};

/// The right module spanned by some columns `c_0, c_1, ...`.
///
/// An implementation may keep work between calls, but an answer depends only on the columns and the
/// argument: never on earlier calls, nor on whether a limit stopped one.
pub(crate) trait Span: Send {
    /// A small `x` with `c_0*x_0 + c_1*x_1 + ... = target`, or `None` if there is none.
    fn express(&mut self, target: &Vector, budget: &Budget) -> Limited<Option<Vector>>;

    /// Few and small generators of the right module of all `x` with `c_0*x_0 + c_1*x_1 + ... = 0`.
    fn kernel(&mut self, budget: &Budget) -> Limited<Vec<Vector>>;

    /// Roughly the bytes held, for bounding the cache.
    fn bytes(&self) -> usize;
}

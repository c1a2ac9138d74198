//! Matching a binary symbol that has a unit.

use crate::term::TermId;
use crate::theory::matcher::Node;

/// The pairs of arguments under which the node collapses to the subject, without repeats.
#[inline]
pub(in crate::theory) fn collapses(node: &Node, subject: TermId) -> [Option<[TermId; 2]>; 2] {
    let is_repeat = subject == node.unit && node.laws.left_unit;
    [
        node.laws.left_unit.then_some([node.unit, subject]),
        (node.laws.right_unit && !is_repeat).then_some([subject, node.unit]),
    ]
}

//! The statements that declare and query ideals and semigroups.

use super::cursor::Cursor;
use crate::budget::Budget;
use crate::error::Error;
use crate::presentation::Presentations;
use crate::reply::Answer;

pub(super) const KEYWORDS: &[&str] = &[
    "ideal",
    "right",
    "semigroup",
    "basis",
    "reduce",
    "member",
    "same",
    "syzygies",
    "gjunter",
    "saturate",
    "shorten",
    "class",
    "cover",
    "subword",
    "check",
];

/// Runs the statement whose keyword the cursor has just passed. A declaration has no answer.
pub(super) fn run(
    _keyword: &'static str,
    _cursor: &mut Cursor,
    _presentations: &mut Presentations,
    _certificates: bool,
    _budget: &Budget,
) -> Result<Option<Answer>, Error> {
    Err(Error::invalid("presentations are not supported"))
}

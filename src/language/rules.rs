//! The statements on rule sets.

use super::statement::Statement;
use crate::api::Context;
use crate::error::Error;
use crate::reply::Answer;

pub(super) const KEYWORDS: &[&str] = &["rules", "equations", "variants"];

/// Whether a rule set or a set of equations has this name.
pub(super) fn is_named(_context: &Context, _name: &str) -> bool {
    false
}

/// Drops the rule set of this name, which an ideal or a semigroup has taken.
pub(super) fn forget(_context: &mut Context, _name: &str) {}

/// Runs the statement whose keyword the cursor has just passed. A declaration has no answer.
pub(super) fn run(statement: &mut Statement) -> Result<Option<Answer>, Error> {
    Err(Error::invalid(format!("`{}` on rule sets is not supported", statement.keyword)))
}

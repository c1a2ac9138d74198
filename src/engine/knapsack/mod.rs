//! Walks the solutions of `A x = b` lazily.
//!
//! Matching asks this once for each atom of the subject, and there can be far too many solutions to list.

pub(crate) mod idempotent;
pub(crate) mod natural;

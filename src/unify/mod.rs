//! The search for unifiers and matchers. `docs/combination.md` explains why it ends and is complete.

mod cover;
mod eliminate;
mod front;
mod minimal;
mod monoid;
mod purify;
mod remember;
pub(crate) mod search;
mod stream;

pub(crate) use stream::{Options, Stream};

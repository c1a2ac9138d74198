//! The search for unifiers and matchers. `docs/combination.md` explains why it ends and is complete.

mod cover;
mod eliminate;
mod front;
mod matches;
mod minimal;
mod monoid;
mod purify;
mod remember;
pub(crate) mod search;
mod stream;

#[allow(unused_imports)]
pub(crate) use matches::Matches;
pub(crate) use stream::{Options, Stream};

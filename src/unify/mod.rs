//! The search for unifiers and matchers. `docs/combination.md` explains why it ends and is complete.

mod bind;
mod eliminate;
mod enumeration;
pub(crate) mod features;
mod front;
mod matches;
mod minimal;
mod outermost;
mod purify;
mod remember;
pub(crate) mod search;
mod select;
mod sieve;
mod sorts;
mod stream;

pub(crate) use front::Front;
pub(crate) use matches::Matches;
pub(crate) use stream::{Options, Stream};

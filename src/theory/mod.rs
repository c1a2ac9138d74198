//! The theories: one folder each, with its declaration, normal form, unifier and matcher.
//!
//! [`kinds`] is the table of them. [`unifier`], [`cancelling`] and [`matcher`] are the interfaces that they implement.

mod assoc;
pub(crate) mod boolean;
pub(crate) mod branch;
pub(crate) mod cancelling;
mod canonical;
pub(crate) mod collapse;
mod comm;
pub(crate) mod declaration;
pub(crate) mod free;
mod group;
mod import;
pub(crate) mod instances;
pub(crate) mod kinds;
mod known;
pub(crate) mod linear;
pub(crate) mod listing;
pub(crate) mod matcher;
mod monoid;
pub(crate) mod order;
mod present;
mod substitution;
pub(crate) mod unifier;
pub(crate) mod unit;
mod workspace;

use std::cell::RefCell;

pub(crate) use canonical::Normalizer;
pub(crate) use import::Imported;
pub(crate) use workspace::{Assumption, Checkpoint, Workspace};

use crate::budget::Budget;
use crate::cache::Cache;
use crate::settings::BooleanMethod;
use crate::term::signature::Signature;

/// What every step of one call can see.
pub(crate) struct Env<'a> {
    pub signature: &'a Signature,
    pub budget: &'a Budget,
    /// `None` while the cache is off.
    pub cache: Option<&'a RefCell<Cache>>,
    pub degree_bound: u32,
    pub boolean: BooleanMethod,
    /// If not 0, an AC unifier may use at most one less than so many basis solutions that it could do without.
    pub cheap_ac: u32,
}

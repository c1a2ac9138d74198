//! The one table of theories.

use super::cancelling::Cancelling;
use super::unifier::Unifier;
use super::{Env, Workspace, assoc, boolean, comm, group, monoid, unit};
use crate::budget::Limited;
use crate::term::signature::{Laws, Role, Theory};
use crate::term::{Arg, Head, TermId};

pub(crate) static KINDS: [Kind; 15] = [
    comm::COMM,
    monoid::AC,
    monoid::ACU,
    monoid::ACUI,
    group::GROUP,
    group::XOR,
    boolean::BOOLEAN,
    boolean::BOOLEAN_ALGEBRA,
    monoid::ACI,
    assoc::ASSOC,
    assoc::AU,
    unit::CU,
    unit::UNIT,
    unit::LEFT_UNIT,
    unit::RIGHT_UNIT,
];

/// Gives the normal form of one of a theory's symbols applied to normal forms.
pub(crate) type Build = fn(&mut Workspace, &Env, &Theory, Head, &[Arg]) -> Limited<TermId>;

/// A kind of theory as the language names it.
pub(crate) struct Kind {
    pub name: &'static str,
    /// Its symbols, as an error message suggests them.
    pub example: &'static str,
    pub laws: Laws,
    pub roles: &'static [Role],
    pub takes_homomorphisms: bool,
    pub build: Build,
    pub method: Method,
}

/// How the search has a theory's equations solved.
pub(crate) enum Method {
    /// Both sides of each axiom have the same variables, so equations are solved one system at a time.
    Regular(fn() -> Box<dyn Unifier>),
    /// Terms can vanish, so all its equations wait until the others are solved.
    Cancelling(&'static dyn Cancelling),
}

#[inline]
pub(crate) fn kind(theory: &Theory) -> &'static Kind {
    &KINDS[usize::from(theory.kind.0)]
}

/// The theory's solver, if its terms cancel.
#[inline]
pub(crate) fn cancelling(theory: &Theory) -> Option<&'static dyn Cancelling> {
    match kind(theory).method {
        Method::Cancelling(solver) => Some(solver),
        Method::Regular(_) => None,
    }
}

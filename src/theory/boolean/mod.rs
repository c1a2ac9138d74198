//! Boolean rings.

pub(super) mod formula;
pub(super) mod matcher;
mod normal;
pub(crate) mod small;
mod unifier;

pub(crate) use normal::{TermDiagrams, with_diagrams};

use super::kinds::{Kind, Method};
use crate::term::signature::{Laws, Role};

pub(super) const BOOLEAN: Kind = Kind {
    name: "boolean",
    example: "+, *, 0, 1",
    laws: Laws { cancels: true, ..Laws::ACU },
    roles: &[Role::Sum, Role::And, Role::Zero, Role::One],
    takes_homomorphisms: false,
    build: normal::build,
    method: Method::Cancelling(&unifier::Boolean),
};

pub(super) const BOOLEAN_ALGEBRA: Kind = Kind {
    name: "boolean_algebra",
    example: "or, and, not, false, true",
    roles: &[Role::Or, Role::And, Role::Not, Role::Zero, Role::One],
    ..BOOLEAN
};

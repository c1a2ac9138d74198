//! Commutative semigroups and monoids, idempotent or not. Their normal forms are [sums](super::linear).

mod basis;
mod cover;
mod cycle;
mod factors;
mod hilbert;
pub(super) mod matcher;
mod shares;
mod unifier;
mod words;

use super::kinds::{Kind, Method};
use super::linear;
use crate::term::signature::{Laws, Role};

pub(super) const AC: Kind = Kind {
    name: "ac",
    example: "+",
    laws: Laws::AC,
    roles: &[Role::Sum],
    takes_homomorphisms: false,
    build: linear::build,
    method: Method::Regular(|| Box::<unifier::Monoid>::default()),
};

pub(super) const ACU: Kind = Kind {
    name: "acu",
    example: "+, 0",
    laws: Laws::ACU,
    roles: &[Role::Sum, Role::Zero],
    takes_homomorphisms: true,
    ..AC
};

pub(super) const ACUI: Kind =
    Kind { name: "acui", example: "union, empty", laws: Laws { idempotent: true, ..Laws::ACU }, ..ACU };

pub(super) const ACI: Kind =
    Kind { name: "aci", example: "join", laws: Laws { idempotent: true, ..Laws::AC }, ..AC };

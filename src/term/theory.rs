//! What the signature records of a declared theory.

use std::sync::Arc;

use super::sorts::TheorySorts;
use super::{Class, Head, SortId, TermId};
use crate::algebra::int::Int;
use crate::engine::groebner::Quotient;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct TheoryId(pub u32);

/// A row of the table of theories.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct KindId(pub u8);

/// What a theory's operation obeys. Code outside a theory's folder asks this, and not which theory it has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Laws {
    pub associative: bool,
    pub commutative: bool,
    pub idempotent: bool,
    /// Whether arguments can vanish against each other, as in a group or a Boolean ring.
    pub cancels: bool,
    pub left_unit: bool,
    pub right_unit: bool,
}

impl Laws {
    pub const NONE: Laws = Laws {
        associative: false,
        commutative: false,
        idempotent: false,
        cancels: false,
        left_unit: false,
        right_unit: false,
    };
    pub const AC: Laws = Laws { associative: true, commutative: true, ..Laws::NONE };
    pub const ACU: Laws = Laws { left_unit: true, right_unit: true, ..Laws::AC };

    pub fn has_unit(self) -> bool {
        self.left_unit || self.right_unit
    }

    /// Whether an instance of a term can lose the operation at its top.
    pub fn collapses(self) -> bool {
        self.has_unit() || self.idempotent || self.cancels
    }

    pub fn class(self) -> Class {
        match (self.associative, self.commutative) {
            _ if self.cancels => Class::Cancelling,
            _ if self.collapses() => Class::Collapsing,
            (true, true) => Class::Ac,
            (true, false) => Class::Assoc,
            (false, true) => Class::Comm,
            (false, false) => Class::Free,
        }
    }
}

/// How a theory's homomorphisms compose.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Composition {
    Free,
    Commuting,
    Involution,
}

/// What a symbol does in its theory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Free,
    /// A binary operation that is not associative.
    Binary,
    /// The associative operation; in a Boolean ring, xor.
    Sum,
    /// The unit of `Sum`.
    Zero,
    Inverse,
    Hom(u32),
    And,
    One,
    Or,
    Not,
    /// A node `(atom, low, high)` of a decision diagram. Only normal forms hold it.
    Decision,
}

impl Role {
    pub fn is_associative(self) -> bool {
        matches!(self, Role::Sum | Role::And | Role::Or)
    }

    pub(super) fn arity(self) -> u32 {
        match self {
            Role::Free | Role::Zero | Role::One => 0,
            Role::Inverse | Role::Hom(_) | Role::Not => 1,
            Role::Binary | Role::Sum | Role::And | Role::Or => 2,
            Role::Decision => 3,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Connectives {
    pub and: Head,
    pub one: Head,
    pub decision: Head,
    /// Those that a Boolean algebra names, or else `|` and `~`, which belong to the first Boolean theory.
    pub or_not: Option<(Head, Head)>,
}

pub(crate) struct Theory {
    pub id: TheoryId,
    pub kind: KindId,
    pub laws: Laws,
    /// The binary operation.
    pub sum: Head,
    pub zero: Option<Head>,
    /// A unit that is a ground term of other symbols, among the signature's `unit_terms`.
    pub foreign_unit: Option<TermId>,
    pub inverse: Option<Head>,
    pub homs: Vec<Head>,
    pub composition: Composition,
    /// A group's exponent, or 0.
    pub modulus: Int,
    /// A group's coefficients, when its homomorphisms commute or are an involution.
    pub ring: Option<Arc<Quotient>>,
    /// Whether `ring` has relations besides the exponent.
    pub has_relations: bool,
    pub connectives: Option<Connectives>,
    pub sorts: TheorySorts,
    /// All its symbols.
    pub heads: Vec<Head>,
}

impl Theory {
    pub fn symbols(&self) -> impl Iterator<Item = Head> {
        self.heads.iter().copied()
    }

    /// Whether its operations must all be declared on one sort.
    pub fn needs_one_sort(&self) -> bool {
        self.laws.cancels || self.laws.idempotent || !self.homs.is_empty()
    }

    /// Whether a variable of this sort is an unknown of its equations, and not an atom.
    #[inline]
    pub fn may_give_value_of(&self, sort: SortId) -> bool {
        self.sorts.admits_operation(sort) || self.sorts.admits_constant(sort) && !self.needs_one_sort()
    }

    /// Whether a product lets one atom take others with it, as in a Boolean ring.
    pub fn has_product(&self) -> bool {
        self.connectives.is_some()
    }

    /// Whether its terms are linear combinations over a ring.
    pub fn is_module(&self) -> bool {
        self.laws.cancels && !self.has_product()
    }

    pub fn has_involution(&self) -> bool {
        self.composition == Composition::Involution
    }
}

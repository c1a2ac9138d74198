//! Abelian groups and exclusive or. Their normal forms are [sums](super::linear).

mod columns;
pub(super) mod matcher;
mod unifier;

use super::kinds::{Kind, Method};
use super::{Workspace, linear};
use crate::term::signature::{Laws, Role, Theory};
use crate::term::{Arg, Count, TermId};

pub(super) const GROUP: Kind = Kind {
    name: "group",
    example: "+, -, 0",
    laws: Laws { cancels: true, ..Laws::ACU },
    roles: &[Role::Sum, Role::Inverse, Role::Zero],
    takes_homomorphisms: true,
    build: linear::build,
    method: Method::Cancelling(&unifier::Group),
};

/// A group of exponent 2, with no symbol for the inverse.
pub(super) const XOR: Kind = Kind { name: "xor", example: "+, 0", roles: &[Role::Sum, Role::Zero], ..GROUP };

/// Writes each coefficient with the least magnitude, and the negative ones last.
pub(super) fn present(space: &mut Workspace, theory: &Theory, mut args: Vec<Arg>) -> TermId {
    let mut inverted = Vec::new();
    if let Some(inverse) = theory.inverse {
        args.retain(|arg| {
            let coefficient = space.store.int(arg.count);
            let opposite = (-&coefficient).modulo(&theory.modulus);
            let negative = coefficient.is_negative() || (!theory.modulus.is_zero() && opposite < coefficient);
            if negative {
                let term = space.store.app(inverse, &[Arg { term: arg.term, count: Count::ONE }]);
                inverted.push(Arg { term, count: space.store.count(&opposite) });
            }
            !negative
        });
    }
    args.append(&mut inverted);
    linear::assemble(space, theory, &args)
}

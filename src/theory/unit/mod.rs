//! A binary symbol with a unit on one side or both, commutative or not. A normal form has no unit that could go.

pub(crate) mod foreign;
pub(super) mod matcher;
mod unifier;

use super::kinds::{Kind, Method};
use super::{Env, Workspace, comm};
use crate::budget::Limited;
use crate::term::signature::{Laws, Role, Theory};
use crate::term::{Arg, Head, TermId};

pub(super) const UNIT: Kind = Kind {
    name: "unit",
    example: "f, e",
    laws: Laws { left_unit: true, right_unit: true, ..Laws::NONE },
    roles: &[Role::Binary, Role::Zero],
    takes_homomorphisms: false,
    build,
    method: Method::Regular(|| Box::new(unifier::Mutation)),
};

pub(super) const LEFT_UNIT: Kind =
    Kind { name: "left_unit", laws: Laws { left_unit: true, ..Laws::NONE }, ..UNIT };

pub(super) const RIGHT_UNIT: Kind =
    Kind { name: "right_unit", laws: Laws { right_unit: true, ..Laws::NONE }, ..UNIT };

pub(super) const CU: Kind =
    Kind { name: "cu", example: "pair, e", laws: Laws { associative: false, ..Laws::ACU }, ..UNIT };

fn build(space: &mut Workspace, env: &Env, theory: &Theory, head: Head, args: &[Arg]) -> Limited<TermId> {
    let (unit, laws) = (space.unit(env, theory)?, theory.laws);
    match [args[0].term, args[1].term] {
        [first, second] if laws.left_unit && Some(first) == unit => Ok(second),
        [first, second] if laws.right_unit && Some(second) == unit => Ok(first),
        _ if laws.commutative => (comm::COMM.build)(space, env, theory, head, args),
        _ => Ok(space.store.app(head, args)),
    }
}

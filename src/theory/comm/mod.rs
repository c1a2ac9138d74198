//! A commutative symbol. In a normal form its two arguments are in order.

pub(super) mod matcher;
mod unifier;

use super::kinds::{Kind, Method};
use super::{Env, Workspace, order};
use crate::budget::Limited;
use crate::term::signature::{Laws, Role, Theory};
use crate::term::{Arg, Head, TermId};

pub(super) const COMM: Kind = Kind {
    name: "comm",
    example: "pair",
    laws: Laws { commutative: true, ..Laws::NONE },
    roles: &[Role::Binary],
    takes_homomorphisms: false,
    build,
    method: Method::Regular(|| Box::new(unifier::Commutative)),
};

fn build(space: &mut Workspace, env: &Env, _: &Theory, head: Head, args: &[Arg]) -> Limited<TermId> {
    let is_reversed = order::compare(space, env, args[0].term, args[1].term)?.is_gt();
    Ok(if is_reversed { space.store.app(head, &[args[1], args[0]]) } else { space.store.app(head, args) })
}

//! Reads the polynomials of a theory's clause `with relations`.

use super::polynomial;
use crate::algebra::commutative::Order;
use crate::algebra::vector::Vector;
use crate::budget::Budget;
use crate::error::Error;
use crate::language::cursor::Cursor;
use crate::presentation::letters::Letters;
use crate::presentation::relation::relation;
use crate::presentation::syntax::{Declaration, Domain, Kind};

pub(in crate::language) fn relations(
    cursor: &mut Cursor,
    homs: &[String],
    budget: &Budget,
) -> Result<Vec<Vector>, Error> {
    let mut letters = Letters::default();
    homs.iter().for_each(|hom| _ = letters.add(hom));
    let ring = Declaration {
        kind: Kind::IntegerIdeal,
        domain: Domain::Integers,
        domain_span: cursor.peek().span(),
        letters,
        order: Order::Lex,
        generators: Vec::new(),
        relations: Vec::new(),
    };
    cursor.list(|cursor| relation(&polynomial::expression(cursor, &ring, budget)?, homs.len(), budget))
}

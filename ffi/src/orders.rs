//! Orderings of terms, and the overlaps of equations.

use std::cmp::Ordering;

use eunify::{OrderId, OrderKind, Symbol, Term};

use crate::boundary::{act, eu_context, give, open};
use crate::pointers::array;
use crate::solutions::eu_solutions;
use crate::status::{Failure, eu_status};
use crate::terms::{eu_sides, eu_term};
use crate::theories::eu_symbol;

/// A reduction ordering of one context, which respects commutative and AC symbols. It is never 0 and is below 2^62.
pub type eu_order = u64;

/// An EU_ORDER_ constant.
pub type eu_order_kind = i32;

/// The recursive path ordering.
pub const EU_ORDER_RPO: eu_order_kind = 1;
/// The Knuth-Bendix ordering.
pub const EU_ORDER_KBO: eu_order_kind = 2;

/// How a term stands to another: EU_LESS, EU_EQUAL, EU_GREATER or EU_INCOMPARABLE.
pub type eu_comparison = i32;

/// Each of its instances is less than the other's.
pub const EU_LESS: eu_comparison = -1;
/// They are equal modulo the theories.
pub const EU_EQUAL: eu_comparison = 0;
/// Each of its instances is greater than the other's.
pub const EU_GREATER: eu_comparison = 1;
/// None of the others.
pub const EU_INCOMPARABLE: eu_comparison = 2;

/// An ordering with this precedence, greatest first. Symbols that it leaves out are below those, a newer one above
/// an older. For KBO, weights[i] is the weight of precedence[i]; other symbols and variables weigh 1, as do all if
/// `weights` is NULL. The ordering lasts until eu_order_free, or as long as its context.
/// EU_ERROR_INVALID: a symbol is listed twice, or the weights do not make an ordering.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_order_new(
    context: *mut eu_context,
    kind: eu_order_kind,
    precedence: *const eu_symbol,
    weights: *const u32,
    count: usize,
    out: *mut eu_order,
) -> eu_status {
    unsafe {
        give(context, out, |context| {
            let kind = match kind {
                EU_ORDER_RPO => OrderKind::Rpo,
                EU_ORDER_KBO => OrderKind::Kbo,
                _ => return Err(Failure::unknown_constant("eu_order_kind", kind)),
            };
            let precedence: Vec<_> =
                array(precedence, count, "precedence")?.iter().copied().map(Symbol::from_bits).collect();
            let weights = array(weights, if weights.is_null() { 0 } else { count }, "weights")?;
            let weights: Vec<_> = precedence.iter().copied().zip(weights.iter().copied()).collect();
            Ok(context.new_order(kind, &precedence, &weights)?.to_bits())
        })
    }
}

/// Frees an ordering. Rule sets and streams that use it go on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_order_free(context: *mut eu_context, order: eu_order) -> eu_status {
    unsafe { act(context, |context| Ok(context.free_order(OrderId::from_bits(order))?)) }
}

/// How `left` stands to `right`. Their variables are in one scope.
/// EU_ERROR_INVALID: one has a symbol of a theory that no ordering respects.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_compare(
    context: *mut eu_context,
    order: eu_order,
    left: eu_term,
    right: eu_term,
    out: *mut eu_comparison,
) -> eu_status {
    unsafe {
        give(context, out, |context| {
            Ok(
                match context.compare(
                    OrderId::from_bits(order),
                    Term::from_bits(left),
                    Term::from_bits(right),
                )? {
                    Some(Ordering::Less) => EU_LESS,
                    Some(Ordering::Equal) => EU_EQUAL,
                    Some(Ordering::Greater) => EU_GREATER,
                    None => EU_INCOMPARABLE,
                },
            )
        })
    }
}

/// Opens the stream of overlaps of from.left -> from.right, in scope 0, with the subterms of into.left, in scope 1,
/// that are not variables. Sums are extended where need be. eu_solution_term gives, at each position:
///
///   0  the peak: the instance of into.left, extended if need be
///   1  the peak, rewritten by `from`
///   2  the instance of into.right, extended alike
///
/// So 1 and 2 are the critical pair, and eu_apply gives the other literals of a paramodulant. For an atom, pass it
/// as both sides of `into`. Unless `order` is 0, an overlap is left out if it makes a right side greater than its
/// left. EU_ERROR_INVALID: a term has a symbol of a theory that has no such overlaps.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_overlaps(
    context: *mut eu_context,
    from: eu_sides,
    into: eu_sides,
    order: eu_order,
    out: *mut *mut eu_solutions,
) -> eu_status {
    let order = (order != 0).then(|| OrderId::from_bits(order));
    unsafe { open(context, out, |context| Ok(context.overlaps(from.terms(), into.terms(), order)?)) }
}

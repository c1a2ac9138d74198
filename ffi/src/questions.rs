//! Questions with a yes or a no for an answer.

use eunify::{Context, Term};

use crate::boundary::{call, eu_context};
use crate::pointers::{self, Out, terms};
use crate::solutions::eu_equation;
use crate::status::{EU_INCOMPLETE, Outcome, eu_status};
use crate::terms::eu_term;

#[inline]
unsafe fn decide(
    context: *mut eu_context,
    out: *mut bool,
    ask: impl FnOnce(&mut Context) -> Outcome<Option<bool>>,
) -> eu_status {
    unsafe {
        call(context, |inner| {
            let out = Out::new(out)?;
            ask(&mut inner.context)?.map_or(Ok(EU_INCOMPLETE), |answer| out.give(answer))
        })
    }
}

/// Whether two terms are equal modulo the theories.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_equal(
    context: *mut eu_context,
    left: eu_term,
    right: eu_term,
    out: *mut bool,
) -> eu_status {
    unsafe {
        decide(context, out, |context| {
            Ok(Some(context.equal(Term::from_bits(left), Term::from_bits(right))?))
        })
    }
}

/// Whether a system has a unifier, without building one.
/// EU_INCOMPLETE: undecided, as there is none within degree_bound in a monoid with homomorphisms.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_unifiable(
    context: *mut eu_context,
    equations: *const eu_equation,
    count: usize,
    out: *mut bool,
) -> eu_status {
    unsafe { decide(context, out, |context| Ok(context.unifiable(pointers::equations(equations, count)?)?)) }
}

/// Whether the left sides match the right sides, without building a matcher. EU_INCOMPLETE: undecided.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_matches(
    context: *mut eu_context,
    equations: *const eu_equation,
    count: usize,
    out: *mut bool,
) -> eu_status {
    unsafe { decide(context, out, |context| Ok(context.matches(pointers::equations(equations, count)?)?)) }
}

/// Whether one substitution is an instance of another. Each is given by its values for the same `count`
/// variables, in the same order. EU_INCOMPLETE: undecided.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_is_instance(
    context: *mut eu_context,
    special: *const eu_term,
    general: *const eu_term,
    count: usize,
    out: *mut bool,
) -> eu_status {
    unsafe {
        decide(context, out, |context| {
            Ok(context.is_instance(terms(special, count, "special")?, terms(general, count, "general")?)?)
        })
    }
}

//! Ground assumptions, and what follows from them.

use eunify::{Entailment, Term};

use crate::boundary::{call, eu_context};
use crate::pointers::Out;
use crate::status::{EU_INCOMPLETE, EU_OK, eu_status};
use crate::terms::eu_term;

/// The answer of eu_entails.
#[repr(C)]
pub struct eu_entailment {
    /// Whether the equation follows.
    pub follows: bool,
    /// If so, the labels of assumptions that suffice. The context owns them until its next eu_entails.
    pub used: *const u64,
    /// The length of `used`.
    pub used_count: usize,
}

/// Assumes an equation between ground terms, which may then be collected. Only eu_entails sees it, and names
/// it by `label`. EU_ERROR_INVALID: a side holds a variable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_assume(
    context: *mut eu_context,
    left: eu_term,
    right: eu_term,
    label: u64,
) -> eu_status {
    unsafe {
        call(context, |inner| {
            inner.context.assume(Term::from_bits(left), Term::from_bits(right), label)?;
            Ok(EU_OK)
        })
    }
}

/// Opens a scope of assumptions.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_push(context: *mut eu_context) -> eu_status {
    unsafe {
        call(context, |inner| {
            inner.context.push();
            Ok(EU_OK)
        })
    }
}

/// Closes the newest scope, and forgets what was assumed in it. EU_ERROR_INVALID: none is open.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_pop(context: *mut eu_context) -> eu_status {
    unsafe {
        call(context, |inner| {
            inner.context.pop()?;
            Ok(EU_OK)
        })
    }
}

/// Whether the theories and the assumptions imply an equation between ground terms.
/// EU_INCOMPLETE: undecided. EU_ERROR_INVALID: a side holds a variable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_entails(
    context: *mut eu_context,
    left: eu_term,
    right: eu_term,
    out: *mut eu_entailment,
) -> eu_status {
    unsafe {
        call(context, |inner| {
            let (out, answer) =
                (Out::new(out)?, inner.context.entails(Term::from_bits(left), Term::from_bits(right))?);
            let (follows, used) = match answer {
                Entailment::Follows { used } => (true, used),
                Entailment::DoesNotFollow => (false, Vec::new()),
                _ => return Ok(EU_INCOMPLETE),
            };
            inner.used = used;
            out.give(eu_entailment { follows, used: inner.used.as_ptr(), used_count: inner.used.len() })
        })
    }
}

//! Streams of unifiers and matchers.

use eunify::{Status, Symbol, Term};

use crate::boundary::{call_on_stream, eu_context, free_stream, open};
use crate::pointers::{self, Out};
use crate::status::{EU_DONE, EU_INCOMPLETE, EU_OK, eu_status};
use crate::terms::eu_term;
use crate::theories::eu_symbol;

/// A lazy stream of unifiers, matchers, variants or overlaps. Several can be open while terms are built and
/// collected.
pub struct eu_solutions {
    _opaque: (),
}

/// Two terms to make equal. Variables in different scopes differ even if their indices agree, so two clauses
/// are kept apart without being copied.
#[repr(C)]
pub struct eu_equation {
    /// In matching, the pattern.
    pub left: eu_term,
    /// The scope of the left side's variables.
    pub left_scope: u32,
    /// In matching, the subject.
    pub right: eu_term,
    /// The scope of the right side's variables.
    pub right_scope: u32,
}

/// Opens the stream of a system's unifiers. Only a few syntactic steps are taken before eu_next.
/// The caller owns the stream, and frees it with eu_solutions_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_unify(
    context: *mut eu_context,
    equations: *const eu_equation,
    count: usize,
    out: *mut *mut eu_solutions,
) -> eu_status {
    unsafe { open(context, out, |context| Ok(context.unify(pointers::equations(equations, count)?)?)) }
}

/// Like eu_unify, for the substitutions that make each left side equal to its right side. The variables on
/// the right are constants, apart from those on the left even in the same scope.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_match(
    context: *mut eu_context,
    equations: *const eu_equation,
    count: usize,
    out: *mut *mut eu_solutions,
) -> eu_status {
    unsafe { open(context, out, |context| Ok(context.matchers(pointers::equations(equations, count)?)?)) }
}

/// Like eu_match on one equation, but the pattern matches part of a sum or word under `operation`, as
/// rewriting needs it. eu_rest and eu_prefix give what is left over. The pattern must not hold the variable of index
/// UINT32_MAX.
/// EU_ERROR_INVALID: `operation` is not associative.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_match_part(
    context: *mut eu_context,
    operation: eu_symbol,
    equation: *const eu_equation,
    out: *mut *mut eu_solutions,
) -> eu_status {
    unsafe {
        open(context, out, |context| {
            Ok(context.part_matchers(Symbol::from_bits(operation), pointers::equations(equation, 1)?[0])?)
        })
    }
}

/// Moves to the next solution.
///
///   EU_OK          The stream is at a solution.
///   EU_DONE        That was all of them. If there was none, that proves that none exists.
///   EU_INCOMPLETE  No more will come, but more may exist: the theory has no finite answer here.
///   EU_LIMIT       A limit stopped the search. After one on time, steps or memory, or a stop, eu_next can be
///                  called again, and no solution is lost or repeated.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_next(solutions: *mut eu_solutions) -> eu_status {
    unsafe {
        call_on_stream(solutions, |solutions| {
            if solutions.advance() {
                return Ok(EU_OK);
            }
            match solutions.status() {
                Status::Complete => Ok(EU_DONE),
                Status::Limit(limit) => Err(limit.into()),
                _ => Ok(EU_INCOMPLETE),
            }
        })
    }
}

/// The current solution applied to a term of the given scope. The result is not normalised.
///
/// The variables of all results of one solution are numbered together, those outside the problem too, so
/// applying a unifier literal by literal builds a resolvent. Under a unifier they count from 0. Under a
/// matcher those of the first subject's scope keep their indices.
/// EU_ERROR_INVALID: the latest eu_next did not give EU_OK.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_apply(
    solutions: *mut eu_solutions,
    term: eu_term,
    scope: u32,
    out: *mut eu_term,
) -> eu_status {
    unsafe {
        call_on_stream(solutions, |solutions| {
            Out::new(out)?.give(solutions.apply(Term::from_bits(term), scope)?.to_bits())
        })
    }
}

/// The part of the subject that the current matcher leaves over. If nothing is left, that is the unit, or the
/// handle 0 in a theory that has no unit. In a word, it is what follows the matched part.
/// EU_ERROR_INVALID: the stream is not from eu_match_part, or not at a solution.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_rest(solutions: *mut eu_solutions, out: *mut eu_term) -> eu_status {
    unsafe {
        call_on_stream(solutions, |solutions| Out::new(out)?.give(solutions.rest()?.map_or(0, Term::to_bits)))
    }
}

/// Like eu_rest, for what precedes the matched part of a word. Under a commutative symbol it is the handle 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_prefix(solutions: *mut eu_solutions, out: *mut eu_term) -> eu_status {
    unsafe {
        call_on_stream(solutions, |solutions| {
            Out::new(out)?.give(solutions.prefix()?.map_or(0, Term::to_bits))
        })
    }
}

/// A term that the current variant or overlap has beside its substitution, counted from 0. Its variables are
/// numbered together with those of eu_apply's results.
/// EU_ERROR_INVALID or EU_ERROR_ARITY: the stream is not at a solution, or that has no such term.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_solution_term(
    solutions: *mut eu_solutions,
    position: usize,
    out: *mut eu_term,
) -> eu_status {
    unsafe { call_on_stream(solutions, |solutions| Out::new(out)?.give(solutions.term(position)?.to_bits())) }
}

/// Frees a stream, before or after its context. NULL is ignored. Terms that it gave stay valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_solutions_free(solutions: *mut eu_solutions) {
    unsafe { free_stream(solutions) }
}

//! Sorts, and symbols and variables that have them.

use std::ffi::c_char;

use eunify::{Sort, Term};

use crate::boundary::{act, call, eu_context, give};
use crate::pointers::{Out, array, utf8};
use crate::status::eu_status;
use crate::terms::eu_term;
use crate::theories::eu_symbol;

/// A sort of one context, never 0. A context that declares none has one sort that holds every term.
pub type eu_sort = u32;

/// Declares a sort, or gives the one that has this name already. From then on every symbol must be declared with
/// eu_symbol_declare before a term uses it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_sort_declare(
    context: *mut eu_context,
    name: *const c_char,
    out: *mut eu_sort,
) -> eu_status {
    unsafe { give(context, out, |context| Ok(context.declare_sort(utf8(name, "name")?)?.to_bits())) }
}

/// Gives every term of `lower` the sort `upper` too.
/// EU_ERROR_INVALID: that makes a cycle, or terms have used both sorts already.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_subsort_declare(
    context: *mut eu_context,
    lower: eu_sort,
    upper: eu_sort,
) -> eu_status {
    unsafe {
        act(context, |context| Ok(context.declare_subsort(Sort::from_bits(lower), Sort::from_bits(upper))?))
    }
}

/// Declares a symbol at some sorts, after its theory if it has one. Call it again to overload the symbol.
/// Declarations that leave a term without a least sort, or that its theory has no exact method for, give
/// EU_ERROR_INVALID when the next term is built.
/// EU_ERROR_ARITY: it has another arity. EU_ERROR_INVALID: a term has used it already.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_symbol_declare(
    context: *mut eu_context,
    name: *const c_char,
    arguments: *const eu_sort,
    count: usize,
    result: eu_sort,
    out: *mut eu_symbol,
) -> eu_status {
    unsafe {
        give(context, out, |context| {
            let arguments: Vec<_> =
                array(arguments, count, "arguments")?.iter().copied().map(Sort::from_bits).collect();
            Ok(context.declare_symbol(utf8(name, "name")?, &arguments, Sort::from_bits(result))?.to_bits())
        })
    }
}

/// The sort with this name. EU_ERROR_INVALID: none is declared.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_sort_get(
    context: *mut eu_context,
    name: *const c_char,
    out: *mut eu_sort,
) -> eu_status {
    unsafe { give(context, out, |context| Ok(context.sort(utf8(name, "name")?)?.to_bits())) }
}

/// The name of a sort, as a lent text.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_sort_name(
    context: *mut eu_context,
    sort: eu_sort,
    out: *mut *const c_char,
) -> eu_status {
    unsafe {
        call(context, |inner| {
            let (out, name) = (Out::new(out)?, inner.context.sort_name(Sort::from_bits(sort))?);
            out.give(inner.lend(name))
        })
    }
}

/// Whether every term of `lower` has the sort `upper`. A sort is a subsort of itself.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_is_subsort(
    context: *mut eu_context,
    lower: eu_sort,
    upper: eu_sort,
    out: *mut bool,
) -> eu_status {
    unsafe {
        give(context, out, |context| Ok(context.is_subsort(Sort::from_bits(lower), Sort::from_bits(upper))?))
    }
}

/// The variable with this index that takes only values of this sort. One index at two sorts makes two variables.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_sorted_var(
    context: *mut eu_context,
    index: u32,
    sort: eu_sort,
    out: *mut eu_term,
) -> eu_status {
    unsafe {
        give(context, out, |context| Ok(context.sorted_variable(index, Sort::from_bits(sort))?.to_bits()))
    }
}

/// The sort of a variable, or 0 if it takes any value. EU_ERROR_INVALID: the term is not a variable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_var_sort(
    context: *mut eu_context,
    variable: eu_term,
    out: *mut eu_sort,
) -> eu_status {
    unsafe {
        give(context, out, |context| {
            Ok(context.variable_sort(Term::from_bits(variable))?.map_or(0, Sort::to_bits))
        })
    }
}

/// The least sort of a term's normal form, or 0 if no declaration fits it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_least_sort(
    context: *mut eu_context,
    term: eu_term,
    out: *mut eu_sort,
) -> eu_status {
    unsafe {
        give(context, out, |context| Ok(context.least_sort(Term::from_bits(term))?.map_or(0, Sort::to_bits)))
    }
}

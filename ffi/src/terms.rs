//! Building, inspecting, substituting, printing and collecting terms.

use std::ffi::c_char;

use eunify::{Context, Symbol, Term, View};

use crate::boundary::{call, eu_context, give};
use crate::pointers::{Out, array, terms, utf8};
use crate::status::{EU_OK, Outcome, eu_status};
use crate::theories::eu_symbol;

/// A term of one context. Building the same term again gives the same handle. It is never 0 and is below 2^62,
/// so it fits an OCaml int.
pub type eu_term = u64;

/// The top of a term.
#[repr(C)]
pub struct eu_view {
    /// The term's symbol, or 0 if it is a variable.
    pub symbol: eu_symbol,
    /// The index of a variable, otherwise 0.
    pub variable: u32,
    /// How many positions eu_argument has for it.
    pub count: usize,
}

/// The sides of a rule or of an equation, in one scope.
#[repr(C)]
pub struct eu_sides {
    /// The left side.
    pub left: eu_term,
    /// The right side.
    pub right: eu_term,
}

impl eu_sides {
    pub(crate) fn terms(&self) -> (Term, Term) {
        (Term::from_bits(self.left), Term::from_bits(self.right))
    }
}

impl From<(Term, Term)> for eu_sides {
    fn from((left, right): (Term, Term)) -> eu_sides {
        eu_sides { left: left.to_bits(), right: right.to_bits() }
    }
}

#[inline]
unsafe fn give_term(
    context: *mut eu_context,
    out: *mut eu_term,
    make: impl FnOnce(&mut Context) -> Outcome<Term>,
) -> eu_status {
    unsafe { give(context, out, |context| Ok(make(context)?.to_bits())) }
}

/// The variable with this index. It belongs to a scope only once it stands in an equation.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_var(context: *mut eu_context, index: u32, out: *mut eu_term) -> eu_status {
    unsafe { give_term(context, out, |context| Ok(context.variable(index)?)) }
}

/// A symbol applied to arguments exactly as given: see eu_normalize. An associative symbol takes two or more.
/// EU_ERROR_ARITY: `count` does not fit the symbol.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_app(
    context: *mut eu_context,
    symbol: eu_symbol,
    args: *const eu_term,
    count: usize,
    out: *mut eu_term,
) -> eu_status {
    unsafe {
        give_term(context, out, |context| {
            Ok(context.app(Symbol::from_bits(symbol), terms(args, count, "args")?)?)
        })
    }
}

/// An associative symbol applied to copies[i] copies of each args[i].
/// EU_ERROR_INVALID: it is not associative. EU_ERROR_ARITY: there are fewer than two copies in all.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_app_repeated(
    context: *mut eu_context,
    symbol: eu_symbol,
    args: *const eu_term,
    copies: *const u64,
    count: usize,
    out: *mut eu_term,
) -> eu_status {
    unsafe {
        give_term(context, out, |context| {
            let (args, copies) = (terms(args, count, "args")?, array(copies, count, "copies")?);
            let pairs: Vec<_> = args.iter().copied().zip(copies.iter().copied()).collect();
            Ok(context.app_repeated(Symbol::from_bits(symbol), &pairs)?)
        })
    }
}

/// What is at the top of a term.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_inspect(context: *mut eu_context, term: eu_term, out: *mut eu_view) -> eu_status {
    unsafe {
        call(context, |inner| {
            Out::new(out)?.give(match inner.context.view(Term::from_bits(term))? {
                View::Variable(variable) => eu_view { symbol: 0, variable, count: 0 },
                View::App(symbol, count) => eu_view { symbol: symbol.to_bits(), variable: 0, count },
            })
        })
    }
}

/// The argument at a position, counted from 0. Under a theory's symbol, see also eu_multiplicity.
/// EU_ERROR_ARITY: the term has no such position.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_argument(
    context: *mut eu_context,
    term: eu_term,
    position: usize,
    out: *mut eu_term,
) -> eu_status {
    unsafe { give_term(context, out, |context| Ok(context.argument(Term::from_bits(term), position)?)) }
}

/// Under an associative symbol, how many copies of that argument there are. Under a homomorphism, how often
/// it is applied. Otherwise 1.
/// EU_ERROR_ARITY: the term has no such position. EU_LIMIT: it is 2^63 or more, and only eu_print shows it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_multiplicity(
    context: *mut eu_context,
    term: eu_term,
    position: usize,
    out: *mut u64,
) -> eu_status {
    unsafe {
        call(context, |inner| {
            Out::new(out)?.give(inner.context.multiplicity(Term::from_bits(term), position)?)
        })
    }
}

/// The term with each variable of index variables[i] replaced by values[i], all at once and whatever its sort.
/// EU_ERROR_INVALID: an index is given twice.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_substitute(
    context: *mut eu_context,
    term: eu_term,
    variables: *const u32,
    values: *const eu_term,
    count: usize,
    out: *mut eu_term,
) -> eu_status {
    unsafe {
        give_term(context, out, |context| {
            let (variables, values) =
                (array(variables, count, "variables")?, terms(values, count, "values")?);
            let pairs: Vec<_> = variables.iter().copied().zip(values.iter().copied()).collect();
            Ok(context.substitute(Term::from_bits(term), &pairs)?)
        })
    }
}

/// The canonical form of a term: terms that are equal modulo the theories get the same handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_normalize(
    context: *mut eu_context,
    term: eu_term,
    out: *mut eu_term,
) -> eu_status {
    unsafe { give_term(context, out, |context| Ok(context.normalize(Term::from_bits(term))?)) }
}

/// Reads a term of the problem language, with no full stop. X0, X1, ... are the variables with those indices.
/// Any other variable's name gets an index from 2^31 up at its first use, and keeps it.
/// EU_ERROR_SYNTAX, EU_ERROR_ARITY or EU_ERROR_INVALID: the message gives the line and column.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_parse(
    context: *mut eu_context,
    text: *const c_char,
    out: *mut eu_term,
) -> eu_status {
    unsafe { give_term(context, out, |context| Ok(context.parse(utf8(text, "text")?)?)) }
}

/// Writes a term so that eu_parse reads it back, as a lent text.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_print(
    context: *mut eu_context,
    term: eu_term,
    out: *mut *const c_char,
) -> eu_status {
    unsafe {
        call(context, |inner| {
            let (out, text) = (Out::new(out)?, inner.context.print(Term::from_bits(term))?);
            out.give(inner.lend(text))
        })
    }
}

/// Frees every term that is not part of one in `keep`, in an index or in an open stream's equations. Kept
/// handles stay valid. A freed one gives EU_ERROR_HANDLE from then on, and never names another term.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_collect(
    context: *mut eu_context,
    keep: *const eu_term,
    count: usize,
) -> eu_status {
    unsafe {
        call(context, |inner| {
            inner.context.collect(terms(keep, count, "keep")?)?;
            Ok(EU_OK)
        })
    }
}

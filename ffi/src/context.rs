//! Making and freeing a context, its reports, and the problem language.

use std::ffi::c_char;

use crate::boundary::{act, call, eu_context, free_context};
use crate::pointers::{Out, bytes};
use crate::script;
use crate::status::{EU_DONE, EU_LIMIT_NONE, eu_limit, eu_status};

/// The version of this interface. It rises when a host must be compiled again, and not for additions.
pub const EU_ABI_VERSION: u32 = 1;

/// Numbers that a context lends: handles, or the values of an index.
#[repr(C)]
pub struct eu_list {
    /// They are valid until the context lends the next list or is freed.
    pub items: *const u64,
    /// The length of `items`.
    pub count: usize,
}

/// The EU_ABI_VERSION of the library that was linked, to compare with the header's.
#[unsafe(no_mangle)]
pub extern "C" fn eu_abi_version() -> u32 {
    EU_ABI_VERSION
}

/// A context with no theories and the default settings, or NULL on an internal fault.
/// The caller owns it, and frees it with eu_context_free.
#[unsafe(no_mangle)]
pub extern "C" fn eu_context_new() -> *mut eu_context {
    eu_context::create()
}

/// Frees a context with its terms, symbols and texts. NULL is ignored. Streams that are still open give
/// EU_ERROR_HANDLE from then on, and must still be freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_context_free(context: *mut eu_context) {
    unsafe { free_context(context) }
}

/// Why the latest call on the context or its streams that gave an error or EU_LIMIT did so; "" if none has.
/// Never NULL. The context owns the text until the next such call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_error_message(context: *const eu_context) -> *const c_char {
    unsafe { context.as_ref() }.map_or(c"the context is a null pointer".as_ptr(), eu_context::message)
}

/// Which limit stopped the latest call on the context or its streams that gave EU_LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_last_limit(context: *const eu_context) -> eu_limit {
    unsafe { context.as_ref() }.map_or(EU_LIMIT_NONE, eu_context::last_limit)
}

/// Takes the oldest warning that has not been read, as a lent text. A warning is about input that is valid but
/// probably not what was meant, and each cause gives one. EU_DONE: there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_next_warning(context: *mut eu_context, out: *mut *const c_char) -> eu_status {
    unsafe {
        call(context, |inner| {
            let out = Out::new(out)?;
            if inner.warnings.is_empty() {
                inner.warnings = inner.context.take_warnings().into();
            }
            let Some(warning) = inner.warnings.pop_front() else { return Ok(EU_DONE) };
            out.give(inner.lend(warning.message().replace('\0', "\\0")))
        })
    }
}

/// Forgets all that was declared, built and assumed, and returns to the default settings, as the statement `reset.`
/// does. Every handle and stream is stale from then on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_reset(context: *mut eu_context) -> eu_status {
    unsafe {
        act(context, |context| {
            context.reset();
            Ok(())
        })
    }
}

/// Runs statements of the problem language, ideals and semigroups included, and goes on past errors.
///
/// Unless `json` is NULL it gets one line of JSON for each query and each error, as a lent text, also when a
/// statement was an error. Each line has its own "status": a query that a limit stopped says so there.
/// The statement `reset.` makes all handles and streams stale.
///
/// Gives the code of the first statement that was an error: EU_ERROR_SYNTAX, EU_ERROR_ARITY or
/// EU_ERROR_INVALID. Otherwise EU_LIMIT if the JSON outgrew max_memory: it then has the lines that fitted,
/// and later statements were not run.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_run(
    context: *mut eu_context,
    statements: *const c_char,
    json: *mut *const c_char,
) -> eu_status {
    unsafe {
        call(context, |inner| {
            let mut lines = (!json.is_null()).then(Vec::new);
            let outcome = script::run(&mut inner.context, bytes(statements, "statements")?, lines.as_mut());
            if let Some(lines) = lines {
                json.write(inner.lend(lines));
            }
            outcome
        })
    }
}

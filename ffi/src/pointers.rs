//! Checks and converts the pointers that a host passes.

use std::ffi::{CStr, c_char};
use std::path::Path;
use std::ptr::NonNull;

use eunify::{Equation, Term};

use crate::solutions::eu_equation;
use crate::status::{EU_ERROR_ARGUMENT, EU_OK, Failure, Outcome};
use crate::terms::eu_term;

#[cold]
pub(crate) fn null(name: &str) -> Box<Failure> {
    Failure::new(EU_ERROR_ARGUMENT, format!("`{name}` is a null pointer"))
}

/// An array, which may be null if it is empty.
#[inline]
pub(crate) unsafe fn array<'a, T>(items: *const T, count: usize, name: &str) -> Outcome<&'a [T]> {
    if count == 0 {
        Ok(&[])
    } else if items.is_null() {
        Err(null(name))
    } else if count > isize::MAX as usize / size_of::<T>() {
        Err(Failure::new(EU_ERROR_ARGUMENT, format!("`{name}` cannot have {count} items")))
    } else {
        Ok(unsafe { std::slice::from_raw_parts(items, count) })
    }
}

#[inline]
pub(crate) unsafe fn terms<'a>(items: *const eu_term, count: usize, name: &str) -> Outcome<&'a [Term]> {
    // SAFETY: `Term` is a transparent `u64`, and the context checks its value.
    unsafe { array(items.cast(), count, name) }
}

#[inline]
pub(crate) unsafe fn equations<'a>(items: *const eu_equation, count: usize) -> Outcome<&'a [Equation]> {
    use std::mem::offset_of;
    const {
        assert!(size_of::<Equation>() == size_of::<eu_equation>());
        assert!(offset_of!(Equation, left) == offset_of!(eu_equation, left));
        assert!(offset_of!(Equation, left_scope) == offset_of!(eu_equation, left_scope));
        assert!(offset_of!(Equation, right) == offset_of!(eu_equation, right));
        assert!(offset_of!(Equation, right_scope) == offset_of!(eu_equation, right_scope));
    }
    // SAFETY: the two layouts agree, as checked above.
    unsafe { array(items.cast(), count, "equations") }
}

pub(crate) unsafe fn bytes<'a>(text: *const c_char, name: &str) -> Outcome<&'a [u8]> {
    if text.is_null() { Err(null(name)) } else { Ok(unsafe { CStr::from_ptr(text) }.to_bytes()) }
}

pub(crate) unsafe fn utf8<'a>(text: *const c_char, name: &str) -> Outcome<&'a str> {
    std::str::from_utf8(unsafe { bytes(text, name) }?).map_err(|error| {
        Failure::new(EU_ERROR_ARGUMENT, format!("`{name}` is not UTF-8 at byte {}", error.valid_up_to()))
    })
}

/// A file's name, which on Unix need not be UTF-8.
pub(crate) unsafe fn path<'a>(text: *const c_char, name: &str) -> Outcome<&'a Path> {
    #[cfg(unix)]
    let text: &std::ffi::OsStr = std::os::unix::ffi::OsStrExt::from_bytes(unsafe { bytes(text, name) }?);
    #[cfg(not(unix))]
    let text = unsafe { utf8(text, name) }?;
    Ok(Path::new(text))
}

/// Where a result goes. It is checked before the work and written after, so it may point into an input.
pub(crate) struct Out<T>(NonNull<T>);

impl<T> Out<T> {
    #[inline]
    pub unsafe fn new(out: *mut T) -> Outcome<Out<T>> {
        NonNull::new(out).map(Out).ok_or_else(|| null("out"))
    }

    #[inline]
    pub fn give(self, value: T) -> Outcome {
        // SAFETY: the caller of `new` promised a place for a `T`.
        unsafe { self.0.write(value) };
        Ok(EU_OK)
    }
}

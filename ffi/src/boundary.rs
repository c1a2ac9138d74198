//! What every call passes through: it keeps panics in, keeps callbacks out, and lets things be freed in any order.

use std::any::Any;
use std::cell::{Cell, RefCell, UnsafeCell};
use std::collections::VecDeque;
use std::ffi::{CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};

use eunify::{Context, Solutions, SolutionsId, Warning};

use crate::context::eu_list;
use crate::log::Log;
use crate::pointers::Out;
use crate::pool::{Entry, Pool};
use crate::solutions::eu_solutions;
use crate::status::*;
use crate::tptp::LentProblem;

/// Theories, terms, caches and settings. Contexts share nothing.
pub struct eu_context {
    state: Cell<State>,
    /// Whether something was freed that `settle` has yet to deal with.
    unsettled: Cell<bool>,
    /// The host has freed the context. This shell stays until its last stream is freed too.
    released: Cell<bool>,
    /// Streams that the host freed from inside a callback.
    abandoned: RefCell<Vec<SolutionsId>>,
    pool: Pool,
    message: RefCell<CString>,
    last_limit: Cell<eu_limit>,
    /// There unless the state is `Gone`. Only the call that made the state `Busy` may touch it.
    inner: UnsafeCell<Option<Inner>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Ready,
    Busy,
    /// A panic may have left the context half changed.
    Broken,
    Gone,
}

/// What a call works on.
#[derive(Default)]
pub(crate) struct Inner {
    pub context: Context,
    pub log: Option<Log>,
    /// The assumptions that the host was last told of.
    pub used: Vec<u64>,
    /// Warnings that the host has yet to read.
    pub warnings: VecDeque<Warning>,
    pub problem: LentProblem,
    /// Where the next lent list is gathered.
    pub spare_list: Vec<u64>,
    list: Vec<u64>,
    text: Vec<u8>,
}

impl Inner {
    /// Keeps a text for the host, in place of the one before.
    pub fn lend(&mut self, text: impl Into<Vec<u8>>) -> *const c_char {
        self.text = text.into();
        self.text.reserve_exact(1);
        self.text.push(0);
        self.text.as_ptr().cast()
    }

    /// Keeps a list for the host, in place of the one before.
    pub fn lend_list(&mut self, items: impl Iterator<Item = u64>) -> eu_list {
        self.spare_list.clear();
        self.spare_list.extend(items);
        self.lend_spare_list()
    }

    pub fn lend_spare_list(&mut self) -> eu_list {
        std::mem::swap(&mut self.list, &mut self.spare_list);
        eu_list { items: self.list.as_ptr(), count: self.list.len() }
    }
}

impl eu_context {
    pub(crate) fn create() -> *mut eu_context {
        // The library has its own copy of the Rust runtime, so this hook hears no panic of the host's.
        #[cfg(not(any(test, fuzzing)))]
        {
            static SILENCE: std::sync::Once = std::sync::Once::new();
            SILENCE.call_once(|| std::panic::set_hook(Box::new(|_| {})));
        }
        let create = || eu_context {
            state: Cell::new(State::Ready),
            unsettled: Cell::new(false),
            released: Cell::new(false),
            abandoned: RefCell::default(),
            pool: Pool::new(),
            message: RefCell::default(),
            last_limit: Cell::new(EU_LIMIT_NONE),
            inner: UnsafeCell::new(Some(Inner::default())),
        };
        catch_unwind(|| Box::into_raw(Box::new(create()))).unwrap_or(std::ptr::null_mut())
    }

    pub(crate) fn message(&self) -> *const c_char {
        match self.state.get() {
            State::Busy => c"a callback cannot call into the context that called it".as_ptr(),
            _ => self.message.borrow().as_ptr(),
        }
    }

    pub(crate) fn last_limit(&self) -> eu_limit {
        self.last_limit.get()
    }

    #[cold]
    fn refusal(&self) -> eu_status {
        match self.state.get() {
            State::Broken => EU_ERROR_INTERNAL,
            State::Gone => EU_ERROR_HANDLE,
            State::Ready | State::Busy => EU_ERROR_BUSY,
        }
    }

    #[cold]
    fn report(&self, failure: &Failure) -> eu_status {
        self.message.replace(CString::new(failure.message.replace('\0', "\\0")).unwrap_or_default());
        self.last_limit.set(failure.limit.unwrap_or(self.last_limit.get()));
        failure.status
    }

    #[cold]
    fn break_down(&self, panic: Box<dyn Any + Send>) -> eu_status {
        self.state.set(State::Broken);
        let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
        let message =
            format!("a fault in eunify has made this context unusable: {}", cause.unwrap_or("unknown"));
        self.report(&Failure::new(EU_ERROR_INTERNAL, message))
    }

    #[inline(always)]
    fn guard(&self, work: impl FnOnce(&mut Inner) -> Outcome) -> eu_status {
        if self.state.get() != State::Ready {
            return self.refusal();
        }
        self.state.set(State::Busy);
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            // SAFETY: the state was `Ready`, so it is there, and it is `Busy`, so no other call reaches it.
            work(unsafe { (*self.inner.get()).as_mut().unwrap_unchecked() })
        }));
        self.state.set(State::Ready);
        match outcome {
            Ok(Ok(status)) => status,
            Ok(Err(failure)) => self.report(&failure),
            Err(panic) => self.break_down(panic),
        }
    }

    #[inline(always)]
    fn close(&self, id: SolutionsId) {
        self.guard(|inner| {
            // After a reset the stream is closed already.
            if let Ok(solutions) = inner.context.resume(id) {
                drop(solutions);
            }
            Ok(EU_OK)
        });
    }
}

/// Runs the work of an exported function.
#[inline]
pub(crate) unsafe fn call(context: *mut eu_context, work: impl FnOnce(&mut Inner) -> Outcome) -> eu_status {
    let Some(shell) = (unsafe { context.as_ref() }) else { return EU_ERROR_ARGUMENT };
    let status = shell.guard(|inner| {
        let _logging = inner.log.as_ref().and_then(Log::install);
        work(inner)
    });
    if shell.unsettled.get() {
        unsafe { settle(context) };
    }
    status
}

/// Runs work that has no result.
#[inline]
pub(crate) unsafe fn act(
    context: *mut eu_context,
    work: impl FnOnce(&mut Context) -> Outcome<()>,
) -> eu_status {
    unsafe { call(context, |inner| work(&mut inner.context).map(|()| EU_OK)) }
}

/// Runs work whose result goes to `out`.
#[inline]
pub(crate) unsafe fn give<T>(
    context: *mut eu_context,
    out: *mut T,
    work: impl FnOnce(&mut Context) -> Outcome<T>,
) -> eu_status {
    unsafe { call(context, |inner| Out::new(out)?.give(work(&mut inner.context)?)) }
}

/// Runs the work of an exported function on a stream.
#[inline]
pub(crate) unsafe fn call_on_stream(
    solutions: *mut eu_solutions,
    work: impl FnOnce(&mut Solutions) -> Outcome,
) -> eu_status {
    let Some((entry, is_current)) = (unsafe { Entry::find(solutions) }) else { return EU_ERROR_ARGUMENT };
    if !is_current {
        // SAFETY: an entry lives no longer than its owner.
        return unsafe { refuse_freed_stream(entry.owner) };
    }
    // Dropping it would close the stream.
    let on_stream =
        |inner: &mut Inner| work(&mut std::mem::ManuallyDrop::new(inner.context.resume(entry.id())?));
    // SAFETY: as above.
    unsafe { call(entry.owner, on_stream) }
}

#[cold]
unsafe fn refuse_freed_stream(context: *mut eu_context) -> eu_status {
    unsafe { call(context, |_| Err(Failure::new(EU_ERROR_HANDLE, "this stream was freed"))) }
}

/// Runs work that opens a stream, and gives that to the host.
#[inline]
pub(crate) unsafe fn open(
    context: *mut eu_context,
    out: *mut *mut eu_solutions,
    work: impl FnOnce(&mut Context) -> Outcome<Solutions<'_>>,
) -> eu_status {
    unsafe { give(context, out, |inner| Ok((*context).pool.open(context, work(inner)?.detach()))) }
}

#[inline]
pub(crate) unsafe fn free_stream(solutions: *mut eu_solutions) {
    let Some((entry, true)) = (unsafe { Entry::find(solutions) }) else { return };
    let (context, id) = (entry.owner, entry.id());
    // SAFETY: an entry lives no longer than its owner.
    let shell = unsafe { &*context };
    shell.pool.close(entry);
    match shell.state.get() {
        State::Ready => shell.close(id),
        State::Busy => {
            shell.abandoned.borrow_mut().push(id);
            shell.unsettled.set(true);
        }
        State::Broken | State::Gone => {}
    }
    if shell.unsettled.get() {
        unsafe { settle(context) };
    }
}

pub(crate) unsafe fn free_context(context: *mut eu_context) {
    let Some(shell) = (unsafe { context.as_ref() }) else { return };
    shell.released.set(true);
    shell.unsettled.set(true);
    unsafe { settle(context) };
}

/// Frees what the host has let go of, unless a call is under way: that one comes here when it ends.
#[cold]
unsafe fn settle(context: *mut eu_context) {
    let shell = unsafe { &*context };
    if shell.state.get() == State::Busy {
        return;
    }
    // Closing a stream calls no callback, so nothing more is freed meanwhile.
    shell.abandoned.take().into_iter().for_each(|id| shell.close(id));
    shell.unsettled.set(shell.released.get());
    if !shell.released.get() {
        return;
    }
    if shell.state.get() != State::Gone {
        // A stream is recorded when it closes.
        shell.pool.open_streams().into_iter().for_each(|id| shell.close(id));
        shell.state.set(State::Gone);
        // SAFETY: no call is under way, and none gets past `Gone`.
        let inner = unsafe { (*shell.inner.get()).take() };
        let _ = catch_unwind(AssertUnwindSafe(|| drop(inner)));
    }
    if !shell.pool.has_open_streams() {
        // SAFETY: `create` leaked it, and the host holds nothing more that leads to it.
        drop(unsafe { Box::from_raw(context) });
    }
}

#[cfg(test)]
mod tests {
    use std::ffi::CStr;

    use super::*;
    use crate::context::{eu_context_free, eu_context_new, eu_error_message};
    use crate::solutions::{eu_next, eu_solutions_free, eu_unify};

    #[test]
    fn a_panic_is_an_error_and_so_is_every_later_answer() {
        unsafe {
            let (context, mut solutions) = (eu_context_new(), std::ptr::null_mut());
            assert_eq!(eu_unify(context, std::ptr::null(), 0, &mut solutions), EU_OK);
            assert_eq!(call_on_stream(solutions, |_| panic!("planted")), EU_ERROR_INTERNAL);
            assert_eq!(eu_next(solutions), EU_ERROR_INTERNAL);
            assert!(CStr::from_ptr(eu_error_message(context)).to_bytes().ends_with(b"planted"));
            eu_context_free(context);
            eu_solutions_free(solutions);
        }
    }
}

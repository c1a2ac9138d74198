//! What an `eu_solutions *` points to. Entries are reused, so opening a stream allocates nothing.

use std::cell::{Cell, RefCell};
use std::ptr::{self, NonNull};

use eunify::SolutionsId;

use crate::boundary::eu_context;
use crate::solutions::eu_solutions;

/// A host's pointer carries the entry's generation in its low byte, which the alignment leaves free. A pointer
/// that was freed therefore does not pass for the stream that next gets the entry.
#[repr(align(256))]
pub(crate) struct Entry {
    pub owner: *mut eu_context,
    id: Cell<SolutionsId>,
    generation: Cell<u8>,
    is_open: Cell<bool>,
    next_idle: Cell<*const Entry>,
}

impl Entry {
    /// The entry behind a host's pointer, and whether it still holds that pointer's stream.
    #[inline]
    pub unsafe fn find<'a>(pointer: *mut eu_solutions) -> Option<(&'a Entry, bool)> {
        let entry = unsafe { pointer.map_addr(|address| address & !0xff).cast::<Entry>().as_ref() }?;
        Some((entry, entry.is_open.get() && entry.generation.get() == pointer.addr() as u8))
    }

    #[inline]
    pub fn id(&self) -> SolutionsId {
        self.id.get()
    }
}

pub(crate) struct Pool {
    entries: RefCell<Vec<NonNull<Entry>>>,
    first_idle: Cell<*const Entry>,
    open: Cell<usize>,
}

impl Pool {
    pub fn new() -> Pool {
        Pool { entries: RefCell::default(), first_idle: Cell::new(ptr::null()), open: Cell::new(0) }
    }

    #[inline]
    pub fn open(&self, owner: *mut eu_context, id: SolutionsId) -> *mut eu_solutions {
        let idle = self.first_idle.get();
        // SAFETY: entries live as long as the pool.
        let entry = unsafe { &*if idle.is_null() { self.grow(owner, id) } else { idle } };
        self.first_idle.set(entry.next_idle.get());
        self.open.set(self.open.get() + 1);
        entry.id.set(id);
        entry.is_open.set(true);
        ptr::from_ref(entry)
            .cast_mut()
            .map_addr(|address| address | usize::from(entry.generation.get()))
            .cast()
    }

    #[cold]
    fn grow(&self, owner: *mut eu_context, id: SolutionsId) -> *const Entry {
        let (id, next_idle) = (Cell::new(id), Cell::new(ptr::null()));
        let entry = Entry { owner, id, generation: Cell::new(0), is_open: Cell::new(false), next_idle };
        let entry = NonNull::from(Box::leak(Box::new(entry)));
        self.entries.borrow_mut().push(entry);
        entry.as_ptr()
    }

    #[inline]
    pub fn close(&self, entry: &Entry) {
        entry.is_open.set(false);
        entry.generation.set(entry.generation.get().wrapping_add(1));
        entry.next_idle.set(self.first_idle.replace(entry));
        self.open.set(self.open.get() - 1);
    }

    pub fn has_open_streams(&self) -> bool {
        self.open.get() > 0
    }

    pub fn open_streams(&self) -> Vec<SolutionsId> {
        let entries = self.entries.borrow();
        // SAFETY: entries live as long as the pool.
        let entries = entries.iter().map(|entry| unsafe { entry.as_ref() });
        entries.filter(|entry| entry.is_open.get()).map(|entry| entry.id.get()).collect()
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        for entry in self.entries.get_mut().drain(..) {
            // SAFETY: `grow` leaked it, and nothing else frees it.
            drop(unsafe { Box::from_raw(entry.as_ptr()) });
        }
    }
}

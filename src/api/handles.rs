//! The terms and symbols that a host holds, and the checks that keep stale and foreign handles out.

use std::sync::atomic::{AtomicU32, Ordering};

use super::copy::Copier;
use crate::budget::{Budget, Limited};
use crate::error::{Error, ErrorKind};
use crate::term::signature::Signature;
use crate::term::{Arg, Head, Scoped, SortId, Store, TermId};

const INDEX_BITS: u32 = 29;
const GENERATION_BITS: u32 = 17;
const TAG_BITS: u32 = 16;
const SYMBOL_BITS: u32 = 24;
/// Set in a sort's handle, so that one of the first million symbols is never taken for a sort.
const SORT_MARK: u32 = 0xff << 16;

/// Tells contexts apart in their handles. It is the library's only global, and no answer depends on it.
static NEXT_TAG: AtomicU32 = AtomicU32::new(0);

/// A term of one [`Context`](crate::Context). Building the same term again gives the same handle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Term(u64);

/// A symbol of one [`Context`](crate::Context).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Symbol(u32);

/// A sort of one [`Context`](crate::Context).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Sort(u32);

impl Sort {
    /// The handle as a number, which is not 0.
    pub fn to_bits(self) -> u32 {
        self.0
    }

    /// The handle with this number. A context checks every handle that it is given.
    pub fn from_bits(bits: u32) -> Sort {
        Sort(bits)
    }
}

impl Term {
    /// The handle as a number, which is neither 0 nor above 2^62 - 1.
    pub fn to_bits(self) -> u64 {
        self.0
    }

    /// The handle with this number. A context checks every handle that it is given.
    pub fn from_bits(bits: u64) -> Term {
        Term(bits)
    }
}

impl Symbol {
    /// The handle as a number, which is not 0.
    pub fn to_bits(self) -> u32 {
        self.0
    }

    /// The handle with this number. A context checks every handle that it is given.
    pub fn from_bits(bits: u32) -> Symbol {
        Symbol(bits)
    }
}

pub(crate) struct HostTerms {
    pub store: Store,
    /// How often each id has been freed. An id beyond the end never has.
    generations: Vec<u32>,
    term_tag: u64,
    symbol_tag: u32,
    high_tag: u64,
    pub(super) copier: Copier,
    pub(super) args: Vec<Arg>,
}

fn tag(serial: u32) -> u64 {
    u64::from(1 + serial % ((1 << TAG_BITS) - 1))
}

impl Default for HostTerms {
    fn default() -> HostTerms {
        let serial = NEXT_TAG.fetch_add(1, Ordering::Relaxed);
        HostTerms {
            store: Store::default(),
            generations: Vec::new(),
            term_tag: tag(serial) << GENERATION_BITS,
            symbol_tag: 1 + serial % 255,
            high_tag: tag(serial) << (u64::BITS - TAG_BITS),
            copier: Copier::default(),
            args: Vec::new(),
        }
    }
}

impl HostTerms {
    /// What tells this context since its last reset from any other, in the highest bits of a word.
    #[inline]
    pub fn high_tag(&self) -> u64 {
        self.high_tag
    }

    #[inline]
    pub fn handle(&self, term: TermId) -> Term {
        let generation = self.generations.get(term.index()).copied().unwrap_or(0);
        Term((self.term_tag | u64::from(generation)) << INDEX_BITS | u64::from(term.0))
    }

    #[inline]
    pub fn id(&self, term: Term) -> Result<TermId, Error> {
        let id = TermId(term.0 as u32 & ((1 << INDEX_BITS) - 1));
        if self.handle(id) == term && self.store.is_live(id) { Ok(id) } else { Err(self.refuse(term)) }
    }

    #[cold]
    fn refuse(&self, term: Term) -> Error {
        let is_ours = term.0 >> (INDEX_BITS + GENERATION_BITS) == self.term_tag >> GENERATION_BITS;
        let why =
            if is_ours { "was freed by a collection or a reset" } else { "is not a term of this context" };
        Error::new(ErrorKind::Handle, format!("the handle {:#x} {why}", term.0))
    }

    pub fn symbol_handle(&self, head: Head) -> Symbol {
        Symbol(self.symbol_tag << SYMBOL_BITS | head.index() as u32)
    }

    #[inline]
    pub fn head(&self, signature: &Signature, symbol: Symbol) -> Result<Head, Error> {
        let found = signature.symbols().get((symbol.0 ^ self.symbol_tag << SYMBOL_BITS) as usize);
        found.filter(|found| found.is_public()).map(|found| found.head).ok_or_else(|| {
            Error::new(
                ErrorKind::Handle,
                format!("{:#x} is not a symbol of this context since its last reset", symbol.0),
            )
        })
    }

    pub fn sort_handle(&self, sort: SortId) -> Sort {
        Sort(self.symbol_tag << SYMBOL_BITS | SORT_MARK | sort.index() as u32)
    }

    #[inline]
    pub fn sort_id(&self, signature: &Signature, sort: Sort) -> Result<SortId, Error> {
        let index = (sort.0 ^ self.sort_handle(SortId::ANY).0) as usize;
        if (1..=signature.sorts().len()).contains(&index) {
            return Ok(SortId::from_index(index));
        }
        Err(Error::new(
            ErrorKind::Handle,
            format!("{:#x} is not a sort of this context since its last reset", sort.0),
        ))
    }

    /// Copies a term of another store. `index` numbers each of its variables, frozen or not.
    pub fn export(
        &mut self,
        source: &Store,
        term: TermId,
        budget: &Budget,
        mut index: impl FnMut(TermId) -> u32,
    ) -> Limited<Term> {
        self.copier.clear();
        let copy = self.copier.copy(
            (Some(source), &mut self.store),
            Scoped::new(term, 0),
            budget,
            |_, term| term,
            |store, variable| {
                Ok(store.numbered(Head::variable(source.sort(variable.term())), index(variable.term())))
            },
        )?;
        Ok(self.handle(copy))
    }

    pub fn collect(&mut self, roots: impl IntoIterator<Item = TermId>) {
        self.generations.resize(self.store.len(), 0);
        // An id whose generations are used up retires, so that an old handle never names another term.
        self.store.collect(roots, |term| {
            let generation = &mut self.generations[term.index()];
            *generation += 1;
            *generation < (1 << GENERATION_BITS) - 1
        });
    }

    pub fn forget_all(&mut self) {
        self.collect([]);
        self.high_tag = tag(NEXT_TAG.fetch_add(1, Ordering::Relaxed)) << (u64::BITS - TAG_BITS);
        self.symbol_tag = 1 + self.symbol_tag % 255;
    }
}

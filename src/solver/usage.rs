//! Which symbols and sorts terms have used. A term remembers its least sort, so no later declaration may change it.

use crate::error::Error;
use crate::name::{nearest, sort_spelling};
use crate::term::signature::Signature;
use crate::term::{Head, SortId};

/// It stays empty while the signature has no sorts.
#[derive(Default)]
pub(super) struct Usage {
    symbols: Vec<bool>,
    sorts: Vec<bool>,
    log: Vec<Use>,
    /// The symbols of terms that were built before the first sort.
    unsorted_symbols: usize,
}

#[derive(Clone, Copy)]
enum Use {
    Symbol(Head),
    Sort(SortId),
}

impl Usage {
    #[inline]
    pub fn has_symbol(&self, head: Head) -> bool {
        self.symbols.get(head.index()) == Some(&true)
    }

    #[inline]
    pub fn has_sort(&self, sort: SortId) -> bool {
        self.sorts.get(sort.index()) == Some(&true)
    }

    /// Notes a symbol, and with it the others of its theory, which its normal forms may hold.
    pub fn add_symbol(&mut self, signature: &Signature, head: Head) {
        let relatives = signature.theory_of(head).into_iter().flat_map(|theory| theory.symbols());
        for head in relatives.chain([head]) {
            self.set(Use::Symbol(head), true);
            for profile in &signature.symbol(head).profiles {
                profile.arguments.iter().chain([&profile.result]).for_each(|&sort| self.add_sort(sort));
            }
        }
    }

    pub fn add_sort(&mut self, sort: SortId) {
        self.set(Use::Sort(sort), true);
    }

    fn set(&mut self, item: Use, is_used: bool) {
        let (flags, index) = match item {
            Use::Symbol(head) => (&mut self.symbols, head.index()),
            Use::Sort(sort) => (&mut self.sorts, sort.index()),
        };
        flags.resize(flags.len().max(index + 1), false);
        if !std::mem::replace(&mut flags[index], is_used) {
            self.log.push(item);
        }
    }

    pub fn len(&self) -> usize {
        self.log.len()
    }

    pub fn truncate(&mut self, len: usize) {
        for item in self.log.split_off(len.min(self.log.len())) {
            self.set(item, false);
        }
    }

    pub fn note_unsorted_terms(&mut self, signature: &Signature) {
        self.unsorted_symbols = signature.len();
    }

    /// Refuses a new profile for a symbol that a term may hold.
    pub fn allow_profile(&self, signature: &Signature, head: Head) -> Result<(), Error> {
        let symbol = signature.symbol(head);
        let is_read = symbol.line != 0 && symbol.theory.is_none();
        let is_older = head.index() < self.unsorted_symbols && (is_read || !self.log.is_empty());
        if !self.has_symbol(head) && !is_older {
            return Ok(());
        }
        let what = if symbol.theory.is_some() { " or another symbol of its theory" } else { "" };
        Err(Error::invalid(format!(
            "a term has already used {}{what}; declare all its sorts before its first use",
            symbol.spelling
        )))
    }

    /// Refuses a subsort that would newly relate two sorts in use.
    pub fn allow_subsort(&self, signature: &Signature, lower: SortId, upper: SortId) -> Result<(), Error> {
        let sorts = signature.sorts();
        let used = || sorts.all().filter(|&sort| self.has_sort(sort));
        let above: Vec<SortId> = used().filter(|&sort| sorts.is_within(upper, sort)).collect();
        for low in used().filter(|&sort| sorts.is_within(sort, lower)) {
            if let Some(&high) = above.iter().find(|&&high| !sorts.is_within(low, high)) {
                let [low, high] = [low, high].map(|sort| sort_spelling(sorts.name(sort)));
                return Err(Error::invalid(format!(
                    "terms have already used the sorts {low} and {high}; put one within the other before that"
                )));
            }
        }
        Ok(())
    }
}

/// The error for a symbol that has no sorts, in a signature that has some.
#[cold]
pub(crate) fn undeclared(signature: &Signature, spelling: &str, arity: usize) -> Error {
    let declared = signature.symbols().iter().filter(|symbol| signature.has_profile(symbol.head));
    let mut advice = nearest(spelling, declared.map(|symbol| &symbol.spelling));
    if advice.is_empty() || signature.find(spelling).is_some() {
        let sorts = signature.sorts();
        let sort = sort_spelling(sorts.name(sorts.all().next().unwrap_or_default()));
        let arguments = vec![&*sort; arity.min(8)].join(", ") + if arity > 0 { " " } else { "" };
        advice = format!("; declare it as in `symbol {spelling} : {arguments}-> {sort}.`");
    }
    Error::invalid(format!("the signature has sorts, and {spelling} is declared at none{advice}"))
}

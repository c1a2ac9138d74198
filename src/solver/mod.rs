//! What the language and the host's own calls share: symbols, settings and the cache.

mod usage;

use std::cell::RefCell;

pub(crate) use usage::undeclared;

use crate::budget::{Budget, StopCallback};
use crate::cache::Cache;
use crate::error::Error;
use crate::name::{is_operator, nearest, sort_spelling};
use crate::settings::Settings;
use crate::term::signature::Signature;
use crate::term::{Head, SortId};
use crate::theory::Env;
use crate::unify::Options;

#[derive(Default)]
pub(crate) struct Solver {
    pub signature: Signature,
    pub settings: Settings,
    pub stop: Option<StopCallback>,
    pub cache: RefCell<Cache>,
    usage: usage::Usage,
}

/// A state of the signature that a refused statement or call returns to.
#[derive(Clone, Copy)]
pub(crate) struct Declared {
    pub symbols: usize,
    sorts: usize,
    uses: usize,
}

impl Solver {
    /// The budget of one query or call.
    #[inline]
    pub fn budget(&self) -> Budget {
        self.settings.budget(&self.stop)
    }

    #[inline]
    pub fn env<'a>(&'a self, budget: &'a Budget) -> Env<'a> {
        Env {
            signature: &self.signature,
            budget,
            cache: self.settings.cache.then_some(&self.cache),
            degree_bound: self.settings.degree_bound,
            boolean: self.settings.boolean,
            cheap_ac: self.settings.cheap_ac.into(),
        }
    }

    #[inline]
    pub fn options(&self) -> Options {
        Options { minimal: self.settings.minimal, max_solutions: self.settings.max_solutions }
    }

    /// Forgets all that was declared.
    pub fn reset(&mut self, settings: Settings) {
        self.cache.get_mut().clear();
        (self.signature, self.usage, self.settings) = (Signature::default(), Default::default(), settings);
    }

    pub fn mark(&self) -> Declared {
        Declared {
            symbols: self.signature.len(),
            sorts: self.signature.sorts().len(),
            uses: self.usage.len(),
        }
    }

    pub fn roll_back(&mut self, mark: Declared) {
        self.usage.truncate(mark.uses);
        self.signature.truncate(mark.symbols);
        self.signature.truncate_sorts(mark.sorts);
    }

    /// Lets the symbols of the terms that were read since `mark` be declared at more sorts.
    pub fn forget_uses(&mut self, mark: Declared) {
        self.usage.truncate(mark.uses);
    }

    /// The declared sort with this name.
    pub fn sort(&self, name: &str) -> Result<SortId, Error> {
        let sorts = self.signature.sorts();
        sorts.find(name).ok_or_else(|| {
            let (name, mut advice) =
                (sort_spelling(name), nearest(name, sorts.all().map(|sort| sorts.name(sort))));
            if advice.is_empty() {
                advice = format!("; declare it with `sort {name}.`");
            }
            Error::invalid(format!("there is no sort {name}{advice}"))
        })
    }

    /// `has_terms` says whether the host or a `let` holds terms.
    pub fn declare_sort(&mut self, name: &str, has_terms: bool) -> Result<SortId, Error> {
        let symbols = self.signature.symbols();
        if self.signature.sorts().is_empty()
            && (has_terms || symbols.iter().any(|symbol| symbol.theory.is_none()))
        {
            self.usage.note_unsorted_terms(&self.signature);
        }
        self.signature.declare_sort(name)
    }

    /// Puts each of `lower` within each of `upper`.
    pub fn declare_subsorts(&mut self, lower: &[SortId], upper: &[SortId]) -> Result<(), Error> {
        for (&low, &high) in lower.iter().flat_map(|low| upper.iter().map(move |high| (low, high))) {
            if self.usage.len() > 0 && !self.signature.sorts().is_within(high, low) {
                self.usage.allow_subsort(&self.signature, low, high)?;
            }
        }
        self.signature.declare_subsorts(lower, upper)?;
        // Two sorts may now meet in a third.
        self.cache.get_mut().clear();
        Ok(())
    }

    /// The symbol with this canonical and written spelling, made if it is new, once it is sure to take the profile.
    pub fn symbol_to_declare(
        &mut self,
        [canonical, spelling]: [&str; 2],
        arguments: &[SortId],
        result: SortId,
        line: usize,
    ) -> Result<Head, Error> {
        let head = match self.signature.find(canonical) {
            Some(head) => head,
            None if is_operator(canonical) => self.signature.operator(canonical)?,
            None => return self.signature.add_free(canonical, spelling, arguments.len() as u32, line),
        };
        let symbol = self.signature.symbol(head);
        if arguments.len() != symbol.arity as usize {
            return Err(match symbol.role.is_associative() {
                true => Error::invalid(format!(
                    "an associative symbol such as {spelling} is declared with two arguments"
                )),
                false => symbol.arity_error(arguments.len()),
            });
        }
        if !symbol.profiles.iter().any(|known| *known.arguments == *arguments && known.result == result) {
            self.usage.allow_profile(&self.signature, head)?;
        }
        Ok(head)
    }

    /// Refuses sorts under which an answer could be wrong.
    #[inline]
    pub fn check_sorts(&mut self) -> Result<(), Error> {
        if self.signature.sorts().is_empty() { Ok(()) } else { self.check_declarations() }
    }

    fn check_declarations(&mut self) -> Result<(), Error> {
        self.signature.check_sorts(&self.budget())
    }

    /// Lets a term hold the symbol. Where there are sorts it must have some, and gets no more.
    #[inline]
    pub fn admit_symbol(&mut self, head: Head) -> Result<Head, Error> {
        if self.signature.sorts().is_empty()
            || self.usage.has_symbol(head) && self.signature.has_profile(head)
        {
            return Ok(head);
        }
        self.admit_new_symbol(head)
    }

    #[cold]
    fn admit_new_symbol(&mut self, head: Head) -> Result<Head, Error> {
        let symbol = self.signature.symbol(head);
        if !self.signature.has_profile(head) {
            return Err(undeclared(&self.signature, &symbol.spelling, symbol.arity as usize));
        }
        self.check_declarations()?;
        self.usage.add_symbol(&self.signature, head);
        Ok(head)
    }

    /// Lets a variable have the sort.
    #[inline]
    pub fn admit_sort(&mut self, sort: SortId) -> Result<(), Error> {
        if !self.usage.has_sort(sort) {
            self.check_declarations()?;
            self.usage.add_sort(sort);
        }
        Ok(())
    }
}

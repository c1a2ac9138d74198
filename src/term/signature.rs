//! Symbols and the theories that name them.

use super::sorts::{self, Profile, SortId, Sorts, TheorySorts};
pub(crate) use super::symbol::{NameKey, Notation, Symbol};
pub(crate) use super::theory::{Composition, Connectives, KindId, Laws, Role, Theory, TheoryId};
use super::{Class, Head, Store};
use crate::budget::Budget;
use crate::error::Error;
use crate::hash::NameTable;
use crate::name::Snippet;

/// Symbols that one context can hold: a handle has 24 bits for them.
const MAX_SYMBOLS: usize = 1 << 24;

#[derive(Default)]
pub(crate) struct Signature {
    symbols: Vec<Symbol>,
    by_name: NameTable<Head>,
    theories: Vec<Theory>,
    /// Holds the units that are not constants of their theories.
    pub unit_terms: Store,
    sorts: Sorts,
    /// Whether a declaration has come since the sorts were checked.
    has_unchecked_sorts: bool,
}

impl Signature {
    pub fn len(&self) -> usize {
        self.symbols.len()
    }

    pub fn symbols(&self) -> &[Symbol] {
        &self.symbols
    }

    #[inline]
    pub fn symbol(&self, head: Head) -> &Symbol {
        &self.symbols[head.index()]
    }

    #[inline]
    pub fn role(&self, head: Head) -> Role {
        if head.has_theory() { self.symbol(head).role } else { Role::Free }
    }

    pub fn theories(&self) -> &[Theory] {
        &self.theories
    }

    #[inline]
    pub fn theory(&self, id: TheoryId) -> &Theory {
        &self.theories[id.0 as usize]
    }

    /// The theory that names the symbol.
    #[inline]
    pub fn theory_of(&self, head: Head) -> Option<&Theory> {
        self.owner(head).map(|id| self.theory(id))
    }

    #[inline]
    pub fn owner(&self, head: Head) -> Option<TheoryId> {
        if head.has_theory() { self.symbol(head).theory } else { None }
    }

    /// The symbol with this canonical spelling.
    #[inline]
    pub fn find(&self, canonical: &str) -> Option<Head> {
        self.by_name.get(canonical).or_else(|| self.and_sign(canonical))
    }

    /// `&` is another spelling of the first Boolean theory's product.
    #[cold]
    fn and_sign(&self, canonical: &str) -> Option<Head> {
        let or = self.by_name.get("|").filter(|_| canonical == "&")?;
        // While that theory is being declared, its symbols are here and it is not.
        self.theories.get(self.owner(or)?.0 as usize)?.connectives.map(|connectives| connectives.and)
    }

    /// The operator with this spelling, which a theory must have named.
    pub fn operator(&self, spelling: &str) -> Result<Head, Error> {
        self.find(spelling).ok_or_else(|| {
            let example = match spelling {
                "+" => "ac +",
                "*" => "ac *",
                "-" => "group +, -, 0",
                "0" => "acu +, 0",
                "1" => "acu *, 1",
                _ => "boolean +, *, 0, 1",
            };
            Error::invalid(format!(
                "`{spelling}` means nothing until a theory names it, as in `theory {example}.`"
            ))
        })
    }

    pub fn add_free(
        &mut self,
        canonical: &str,
        spelling: &str,
        arity: u32,
        line: usize,
    ) -> Result<Head, Error> {
        self.push([canonical, spelling], Class::Free, Role::Free, arity, line)
    }

    /// Adds a symbol of the theory that is added next.
    pub fn add(
        &mut self,
        canonical: &str,
        spelling: &str,
        class: Class,
        role: Role,
        line: usize,
    ) -> Result<Head, Error> {
        self.push([canonical, spelling], class, role, role.arity(), line)
    }

    fn push(
        &mut self,
        [canonical, spelling]: [&str; 2],
        class: Class,
        role: Role,
        arity: u32,
        line: usize,
    ) -> Result<Head, Error> {
        if self.symbols.len() >= MAX_SYMBOLS {
            return Err(Error::invalid(format!("a context holds at most {MAX_SYMBOLS} symbols")));
        }
        let head = Head::new(self.symbols.len(), class);
        if role != Role::Decision {
            self.by_name.insert(canonical, head);
        }
        self.symbols.push(Symbol {
            head,
            spelling: spelling.into(),
            canonical: canonical.into(),
            key: NameKey::of(canonical),
            notation: Notation::of(canonical),
            opening: Snippet::new(&[spelling, if arity > 0 { "(" } else { "" }].concat()),
            arity,
            role,
            theory: (role != Role::Free).then_some(self.next_theory()),
            profiles: Vec::new(),
            line,
        });
        Ok(head)
    }

    pub fn next_theory(&self) -> TheoryId {
        TheoryId(self.theories.len() as u32)
    }

    pub fn add_theory(&mut self, theory: Theory) {
        self.theories.push(theory);
        self.sorts_changed();
    }

    #[inline]
    pub fn sorts(&self) -> &Sorts {
        &self.sorts
    }

    /// The sort with this name, which is made if it is new.
    pub fn declare_sort(&mut self, name: &str) -> Result<SortId, Error> {
        self.sorts.declare(name)
    }

    /// Puts each of `lower` within each of `upper`.
    pub fn declare_subsorts(&mut self, lower: &[SortId], upper: &[SortId]) -> Result<(), Error> {
        self.sorts.relate(lower, upper)?;
        self.sorts_changed();
        Ok(())
    }

    /// Forgets the sorts that a refused statement added.
    pub fn truncate_sorts(&mut self, len: usize) {
        self.sorts.truncate(len);
    }

    /// Declares a symbol at some sorts. A commutative one takes its arguments either way round.
    pub fn declare_profile(&mut self, head: Head, arguments: &[SortId], result: SortId) -> Result<(), Error> {
        let commutes = self.theory_of(head).is_some_and(|theory| theory.laws.commutative);
        let symbol = &mut self.symbols[head.index()];
        if arguments.len() != symbol.arity as usize {
            return Err(match symbol.role.is_associative() {
                true => Error::invalid(format!("{} is declared with two arguments", symbol.spelling)),
                false => symbol.arity_error(arguments.len()),
            });
        }
        let mirrored = Profile { arguments: arguments.iter().rev().copied().collect(), result };
        for profile in
            [Profile { arguments: arguments.into(), result }].into_iter().chain(commutes.then_some(mirrored))
        {
            if !symbol.profiles.contains(&profile) {
                symbol.profiles.push(profile);
            }
        }
        self.has_unchecked_sorts |= symbol.profiles.len() > 1;
        if head.has_theory() || self.unit_terms.len() > 0 {
            self.sorts_changed();
        }
        Ok(())
    }

    /// Whether the symbol has been given sorts, by itself or through its theory.
    #[inline]
    pub fn has_profile(&self, head: Head) -> bool {
        !self.symbol(head).profiles.is_empty()
            || self.theory_of(head).is_some_and(|theory| theory.sorts.single.is_some())
    }

    /// Refuses sorts under which answers could be wrong. Declarations may be incomplete until this is called.
    #[inline]
    pub fn check_sorts(&mut self, budget: &Budget) -> Result<(), Error> {
        if self.has_unchecked_sorts {
            sorts::check(self, budget)?;
            self.has_unchecked_sorts = false;
        }
        Ok(())
    }

    fn sorts_changed(&mut self) {
        self.has_unchecked_sorts = !self.sorts.is_empty();
        for index in (0..self.theories.len()).filter(|_| self.has_unchecked_sorts) {
            let theory = &self.theories[index];
            let unit = theory.foreign_unit.map(|unit| sorts::sort_afresh(&self.unit_terms, self, unit));
            self.theories[index].sorts = TheorySorts::of(self, theory, unit);
        }
    }

    /// Forgets the symbols that a refused statement added.
    pub fn truncate(&mut self, len: usize) {
        for symbol in self.symbols.drain(len..) {
            self.by_name.remove(&symbol.canonical);
        }
    }

    /// Whether the symbol takes `given` arguments, counted with multiplicity.
    #[inline(always)]
    pub fn takes(&self, head: Head, given: usize) -> bool {
        let symbol = self.symbol(head);
        given == symbol.arity as usize || (given > 2 && symbol.role.is_associative())
    }

    #[inline]
    pub fn check_arity(&self, head: Head, given: usize) -> Result<(), Error> {
        if self.takes(head, given) { Ok(()) } else { Err(self.symbol(head).arity_error(given)) }
    }
}

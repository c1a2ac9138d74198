//! Symbols and the theories that name them.

use std::sync::Arc;

use super::{Class, Head};
use crate::algebra::int::Int;
use crate::engine::groebner::Quotient;
use crate::error::{Error, ErrorKind};
use crate::hash::{NameTable, fingerprint};
use crate::name::Snippet;

/// Symbols that one context can hold: a handle has 24 bits for them.
const MAX_SYMBOLS: usize = 1 << 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct TheoryId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    Comm,
    Ac,
    Acu,
    Acui,
    /// Xor too: it is a group of exponent 2 with no symbol for the inverse.
    Group,
    Boolean,
}

/// How a theory's homomorphisms compose.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Composition {
    Free,
    Commuting,
    Involution,
}

/// What a symbol does in its theory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Free,
    Comm,
    /// The associative operation; in a Boolean ring, xor.
    Sum,
    /// The unit of `Sum`.
    Zero,
    Inverse,
    Hom(u32),
    And,
    One,
    Or,
    Not,
    /// A node `(atom, low, high)` of a decision diagram. Only normal forms hold it.
    Decision,
}

impl Role {
    pub fn is_associative(self) -> bool {
        matches!(self, Role::Sum | Role::And | Role::Or)
    }

    fn arity(self) -> u32 {
        match self {
            Role::Free | Role::Zero | Role::One => 0,
            Role::Inverse | Role::Hom(_) | Role::Not => 1,
            Role::Comm | Role::Sum | Role::And | Role::Or => 2,
            Role::Decision => 3,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Connectives {
    pub and: Head,
    pub one: Head,
    pub decision: Head,
    /// `|` and `~`, which belong to the first Boolean theory.
    pub or_not: Option<(Head, Head)>,
}

pub(crate) struct Theory {
    pub id: TheoryId,
    pub family: Family,
    /// The binary operation.
    pub sum: Head,
    pub zero: Option<Head>,
    pub inverse: Option<Head>,
    pub homs: Vec<Head>,
    pub composition: Composition,
    /// A group's exponent, or 0.
    pub modulus: Int,
    /// A group's coefficients, when its homomorphisms commute or are an involution.
    pub ring: Option<Arc<Quotient>>,
    /// Whether `ring` has relations besides the exponent.
    pub has_relations: bool,
    pub connectives: Option<Connectives>,
}

impl Theory {
    pub fn has_involution(&self) -> bool {
        self.composition == Composition::Involution
    }
}

/// A symbol's place in the order of canonical forms: by its trailing number, then by its first letters.
/// `X1, Y1, X2, Y2` is a good order for decision diagrams, where `X1, X2, Y1, Y2` can be exponential.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct NameKey(u32, [u8; 12], u64);

impl NameKey {
    pub fn of(name: &str) -> NameKey {
        let stem = name.trim_end_matches(|character: char| character.is_ascii_digit());
        let mut letters = [0; 12];
        letters.iter_mut().zip(name.bytes()).for_each(|(slot, byte)| *slot = byte);
        NameKey(name[stem.len()..].parse().unwrap_or(0), letters, fingerprint(name))
    }

    pub fn numbered(number: u32) -> NameKey {
        NameKey(number, [0; 12], 0)
    }
}

/// Where a symbol stands among its arguments.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Notation {
    Prefix,
    Plus,
    Minus,
    Times,
    Or,
    Not,
}

impl Notation {
    fn of(spelling: &str) -> Notation {
        match spelling {
            "+" => Notation::Plus,
            "-" => Notation::Minus,
            "*" => Notation::Times,
            "|" => Notation::Or,
            "~" => Notation::Not,
            _ => Notation::Prefix,
        }
    }
}

pub(crate) struct Symbol {
    pub head: Head,
    /// As the language writes it, with quotes if it was given with them or needs them.
    pub spelling: Box<str>,
    /// The spelling with quotes only if they are needed.
    canonical: Box<str>,
    /// The spelling, and a bracket if it takes arguments.
    pub opening: Snippet,
    pub key: NameKey,
    pub notation: Notation,
    pub arity: u32,
    pub role: Role,
    pub theory: Option<TheoryId>,
    /// The line of its first use, or 0 if a host made it.
    pub line: usize,
}

#[derive(Default)]
pub(crate) struct Signature {
    symbols: Vec<Symbol>,
    by_name: NameTable<Head>,
    theories: Vec<Theory>,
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
        if head.class() <= Class::Frozen || head == Head::VARIABLE {
            Role::Free
        } else {
            self.symbol(head).role
        }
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
        if head.class() <= Class::Frozen || head == Head::VARIABLE { None } else { self.symbol(head).theory }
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
        self.theory_of(or)?.connectives.map(|connectives| connectives.and)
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
            line,
        });
        Ok(head)
    }

    pub fn next_theory(&self) -> TheoryId {
        TheoryId(self.theories.len() as u32)
    }

    pub fn add_theory(&mut self, theory: Theory) {
        self.theories.push(theory);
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

impl Symbol {
    /// Whether a host may use it.
    pub fn is_public(&self) -> bool {
        self.role != Role::Decision
    }

    #[cold]
    pub fn arity_error(&self, given: usize) -> Error {
        let (name, arity) = (&self.spelling, self.arity);
        let here = format!("{name} has {given} argument{} here", if given == 1 { "" } else { "s" });
        let message = match (self.role, self.line) {
            (role, _) if role.is_associative() => format!("{here} but is associative, and takes two or more"),
            (Role::Free, 0) => format!("{here} but was declared with {arity}"),
            (Role::Free, line) => format!("{here} but {arity} on line {line}"),
            _ => format!("{here} but its theory gives it {arity}"),
        };
        Error::new(ErrorKind::Arity, message)
    }
}

//! Hash-consed terms and the symbols that they are made of.

pub(crate) mod clash;
mod collect;
pub(crate) mod signature;
mod store;

pub(crate) use store::{Mark, Store, Top};

/// A term of one [`Store`]. Equal ids mean identical terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct TermId(pub u32);

impl TermId {
    pub const NONE: TermId = TermId(u32::MAX);

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// How a symbol behaves under substitution. The first four stay at the top of every instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Class {
    Free,
    /// A variable that may not be bound: one of a subject.
    Frozen,
    Comm,
    Ac,
    /// Of a monoid: an instance may collapse to a part, but keeps every variable.
    Collapsing,
    /// Of a group or a Boolean ring: parts of an instance may vanish.
    Cancelling,
    Variable,
}

/// A number in the signature with the symbol's [`Class`] in its low bits, so that hot loops need no lookup.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Head(u32);

impl Head {
    pub const VARIABLE: Head = Head::new(0, Class::Variable);
    pub const FROZEN: Head = Head::new(0, Class::Frozen);

    pub const fn new(index: usize, class: Class) -> Head {
        Head((index as u32) << 3 | class as u32)
    }

    #[inline]
    pub fn index(self) -> usize {
        (self.0 >> 3) as usize
    }

    pub fn code(self) -> u32 {
        self.0
    }

    #[inline]
    pub fn class(self) -> Class {
        match self.0 & 7 {
            0 => Class::Free,
            1 => Class::Frozen,
            2 => Class::Comm,
            3 => Class::Ac,
            4 => Class::Collapsing,
            5 => Class::Cancelling,
            _ => Class::Variable,
        }
    }

    /// Whether every instance of a term with this head has this head.
    #[inline]
    pub fn is_rigid(self) -> bool {
        self.class() <= Class::Ac
    }

    /// Whether this stands for a numbered variable, frozen or not.
    #[inline]
    pub fn is_numbered(self) -> bool {
        self == Head::VARIABLE || self == Head::FROZEN
    }
}

/// A multiplicity, a coefficient or the power of a homomorphism: a small number, or a large one's place in
/// the store. Equal numbers have equal counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Count(i32);

impl Count {
    pub const ZERO: Count = Count(0);
    pub const ONE: Count = Count(1);
    pub const MINUS_ONE: Count = Count(-1);
    /// Magnitudes below this are small.
    pub const BOUND: i32 = 1 << 30;

    #[inline]
    pub fn small(self) -> Option<i32> {
        (self.0 < Count::BOUND).then_some(self.0)
    }

    #[inline]
    pub fn of(number: i64) -> Option<Count> {
        (number.unsigned_abs() < Count::BOUND as u64).then_some(Count(number as i32))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Arg {
    pub term: TermId,
    pub count: Count,
}

impl Arg {
    #[inline]
    pub fn once(term: TermId) -> Arg {
        Arg { term, count: Count::ONE }
    }
}

/// What a term holds anywhere inside it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Holds(u8);

impl Holds {
    pub const VARIABLE: Holds = Holds(1);
    pub const THEORY: Holds = Holds(2);
    /// A collapsing or cancelling symbol.
    pub const FLEXIBLE: Holds = Holds(4);
    pub const CANCELLING: Holds = Holds(8);
    /// A cancelling symbol above a variable.
    pub const OPEN_CANCELLING: Holds = Holds(16);
    pub const FROZEN: Holds = Holds(32);

    #[inline]
    pub fn any(self, of: Holds) -> bool {
        self.0 & of.0 != 0
    }

    /// What a term holds, given its head and what its arguments hold.
    #[inline]
    fn under(self, head: Head) -> Holds {
        const FLEXIBLE: u8 = Holds::THEORY.0 | Holds::FLEXIBLE.0;
        // A table, since a branch on the class is mispredicted all the time.
        const BY_CLASS: [u8; 8] = {
            let mut table = [0; 8];
            table[Class::Frozen as usize] = Holds::FROZEN.0;
            table[Class::Comm as usize] = Holds::THEORY.0;
            table[Class::Ac as usize] = Holds::THEORY.0;
            table[Class::Collapsing as usize] = FLEXIBLE;
            table[Class::Cancelling as usize] = FLEXIBLE | Holds::CANCELLING.0;
            table[Class::Variable as usize] = Holds::VARIABLE.0;
            table
        };
        let is_open = head.class() == Class::Cancelling && self.any(Holds::VARIABLE);
        Holds(self.0 | BY_CLASS[head.0 as usize & 7] | if is_open { Holds::OPEN_CANCELLING.0 } else { 0 })
    }
}

impl std::ops::BitOr for Holds {
    type Output = Holds;
    #[inline]
    fn bitor(self, other: Holds) -> Holds {
        Holds(self.0 | other.0)
    }
}

/// A term with the scope of its variables, and whether they are frozen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Scoped(u64);

impl Scoped {
    const FROZEN: u64 = 1 << 31;
    const TERM: u64 = Scoped::FROZEN - 1;

    #[inline]
    pub fn new(term: TermId, scope: u32) -> Scoped {
        Scoped(u64::from(scope) << 32 | u64::from(term.0))
    }

    #[inline]
    pub fn frozen(self) -> Scoped {
        Scoped(self.0 | Scoped::FROZEN)
    }

    #[inline]
    pub fn term(self) -> TermId {
        TermId((self.0 & Scoped::TERM) as u32)
    }

    #[inline]
    pub fn scope(self) -> u32 {
        (self.0 >> 32) as u32
    }

    #[inline]
    pub fn is_frozen(self) -> bool {
        self.0 & Scoped::FROZEN != 0
    }

    /// Another term in the same scope.
    #[inline]
    pub fn with(self, term: TermId) -> Scoped {
        Scoped(self.0 & !Scoped::TERM | u64::from(term.0))
    }
}

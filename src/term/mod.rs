//! Hash-consed terms and the symbols that they are made of.

pub(crate) mod clash;
mod collect;
mod node;
pub(crate) mod pairing;
pub(crate) mod signature;
pub(crate) mod sorts;
mod split;
mod store;
mod subterms;
mod symbol;
mod table;
mod theory;

pub(crate) use sorts::SortId;
pub(crate) use split::Split;
pub(crate) use store::{BATCH, Mark, Store, Top};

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

/// How a symbol behaves under substitution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Free,
    /// A variable that may not be bound: one of a subject.
    Frozen,
    Comm,
    Ac,
    /// Associative alone: its arguments are flat and in order.
    Assoc,
    /// With a unit, or idempotent: an instance may collapse to a part, but keeps every variable.
    Collapsing,
    /// Of a group or a Boolean ring: parts of an instance may vanish.
    Cancelling,
    Variable,
}

/// A number in the signature with the symbol's [`Class`] in its low bits, so that hot loops need no lookup. A
/// variable's head holds its sort in place of the number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Head(u32);

impl Head {
    /// Of a variable without a sort.
    pub const VARIABLE: Head = Head::variable(SortId::ANY);
    pub const FROZEN: Head = Head::frozen(SortId::ANY);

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
        // It compiles to a mask.
        match self {
            _ if self.is(Class::Free) => Class::Free,
            _ if self.is(Class::Frozen) => Class::Frozen,
            _ if self.is(Class::Comm) => Class::Comm,
            _ if self.is(Class::Ac) => Class::Ac,
            _ if self.is(Class::Assoc) => Class::Assoc,
            _ if self.is(Class::Collapsing) => Class::Collapsing,
            _ if self.is(Class::Cancelling) => Class::Cancelling,
            _ => Class::Variable,
        }
    }

    #[inline]
    fn is(self, class: Class) -> bool {
        self.0 & 7 == class as u32
    }

    #[inline]
    pub const fn variable(sort: SortId) -> Head {
        Head::new(sort.index(), Class::Variable)
    }

    #[inline]
    pub const fn frozen(sort: SortId) -> Head {
        Head::new(sort.index(), Class::Frozen)
    }

    #[inline]
    pub fn is_variable(self) -> bool {
        self.is(Class::Variable)
    }

    #[inline]
    pub fn is_frozen(self) -> bool {
        self.is(Class::Frozen)
    }

    /// The sort of a variable, frozen or not.
    #[inline]
    pub fn sort(self) -> SortId {
        SortId::from_index(self.index())
    }

    /// Whether every instance of a term with this head has this head.
    #[inline]
    pub fn is_rigid(self) -> bool {
        !matches!(self.class(), Class::Collapsing | Class::Cancelling | Class::Variable)
    }

    /// Whether this stands for a numbered variable, frozen or not.
    #[inline]
    pub fn is_numbered(self) -> bool {
        self.is_variable() || self.is_frozen()
    }

    /// Whether this is a symbol of a theory.
    #[inline]
    pub fn has_theory(self) -> bool {
        !matches!(self.class(), Class::Free | Class::Frozen | Class::Variable)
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

    /// Of a number that is known to be small.
    #[inline]
    pub fn of_small(number: i64) -> Count {
        debug_assert!(Count::of(number).is_some());
        Count(number as i32)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
    pub const VARIABLE_OR_THEORY: Holds = Holds(Holds::VARIABLE.0 | Holds::THEORY.0);
    /// A collapsing or cancelling symbol.
    pub const FLEXIBLE: Holds = Holds(4);
    pub const CANCELLING: Holds = Holds(8);
    /// A cancelling symbol above a variable.
    pub const OPEN_CANCELLING: Holds = Holds(16);
    pub const FROZEN: Holds = Holds(32);
    /// A variable with a sort, frozen or not.
    pub const SORTED: Holds = Holds(64);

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
            table[Class::Assoc as usize] = Holds::THEORY.0;
            table[Class::Collapsing as usize] = FLEXIBLE;
            table[Class::Cancelling as usize] = FLEXIBLE | Holds::CANCELLING.0;
            table[Class::Variable as usize] = Holds::VARIABLE.0;
            table
        };
        let own = (u64::from_le_bytes(BY_CLASS) >> (8 * (head.0 & 7))) as u8;
        let is_open = Holds(own).any(Holds::CANCELLING) & self.any(Holds::VARIABLE);
        Holds(self.0 | own | (u8::from(is_open) * Holds::OPEN_CANCELLING.0))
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
    pub const fn new(term: TermId, scope: u32) -> Scoped {
        Scoped((scope as u64) << 32 | term.0 as u64)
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

    /// A number whose low bits mostly tell the few variables of a problem apart.
    #[inline]
    pub fn digest(self) -> u32 {
        self.term().0.wrapping_add(self.scope() << 5 | self.scope())
    }

    /// Another term in the same scope.
    #[inline]
    pub fn with(self, term: TermId) -> Scoped {
        Scoped(self.0 & !Scoped::TERM | u64::from(term.0))
    }
}

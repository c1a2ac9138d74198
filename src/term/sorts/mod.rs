//! Sorts: their order, the sorts at which symbols are declared, and the least sorts of terms.

mod check;
mod least;
mod order;

use smallvec::SmallVec;

pub(super) use check::check;
pub(super) use least::sort_afresh;
pub(crate) use least::{least_sort, power_sort, result_sort};
pub(crate) use order::Sorts;

use super::signature::{Signature, Theory};

/// A sort of one signature.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SortId(u16);

impl SortId {
    /// Above every sort: that of an unsorted variable, and of a term that no declaration fits.
    pub const ANY: SortId = SortId(0);
    /// Marks a node whose sort has not been asked for.
    pub(super) const UNKNOWN: SortId = SortId(u16::MAX);

    /// The caller knows that the index is that of a sort.
    #[inline]
    pub const fn from_index(index: usize) -> SortId {
        SortId(index as u16)
    }

    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

pub(crate) type SortList = SmallVec<[SortId; 4]>;

/// One declaration of a symbol.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Profile {
    pub arguments: SortList,
    pub result: SortId,
}

/// A set of sorts.
#[derive(Clone, Default)]
struct SortSet(SmallVec<[u64; 2]>);

impl SortSet {
    #[inline]
    fn contains(&self, sort: SortId) -> bool {
        self.0.get(sort.index() / 64).is_some_and(|word| word >> (sort.index() % 64) & 1 == 1)
    }

    fn set(&mut self, sort: SortId, is_member: bool) {
        self.0.resize(self.0.len().max(sort.index() / 64 + 1), 0);
        let (word, bit) = (&mut self.0[sort.index() / 64], 1 << (sort.index() % 64));
        *word = if is_member { *word | bit } else { *word & !bit };
    }

    fn add_all(&mut self, other: &SortSet) {
        self.0.resize(self.0.len().max(other.0.len()), 0);
        self.0.iter_mut().zip(&other.0).for_each(|(own, word)| *own |= word);
    }
}

/// What the declarations of a theory's symbols come to.
#[derive(Clone, Default)]
pub(crate) struct TheorySorts {
    /// The sort of all its operations, if it is a theory that needs them on one.
    pub single: Option<SortId>,
    /// The least sort of its unit.
    pub unit: SortId,
    /// Whether it needs one sort, and a lower one holds a constant of it.
    pub has_constant_only_sort: bool,
    operations: SortSet,
    constants: SortSet,
    closed: SortSet,
}

impl TheorySorts {
    /// `foreign_unit` is the sort of a unit that is not the theory's own constant.
    pub(super) fn of(signature: &Signature, theory: &Theory, foreign_unit: Option<SortId>) -> TheorySorts {
        let sorts = signature.sorts();
        let (constants, operations): (Vec<_>, Vec<_>) =
            theory.symbols().map(|head| signature.symbol(head)).partition(|symbol| symbol.arity == 0);
        let profiles = || operations.iter().flat_map(|symbol| &symbol.profiles);
        let single = profiles().next().filter(|_| theory.needs_one_sort()).map(|profile| profile.result);
        let sort_of = |head| least::least_result(sorts, &signature.symbol(head).profiles, &[]).or(single);
        let unit = foreign_unit.or(theory.zero.and_then(sort_of)).unwrap_or(SortId::ANY);
        let mut found = TheorySorts { single, unit, ..TheorySorts::default() };
        for sort in sorts.all() {
            let fitting = || profiles().filter(|profile| sorts.is_within(profile.result, sort));
            let mut constants = constants.iter().filter_map(|symbol| sort_of(symbol.head)).chain([unit]);
            let mut parts = fitting().flat_map(|profile| &profile.arguments);
            found.operations.set(sort, fitting().next().is_some());
            found.constants.set(sort, constants.any(|own| sorts.is_within(own, sort)));
            let holds_unit = !theory.laws.has_unit() || sorts.is_within(unit, sort);
            found.closed.set(sort, holds_unit && parts.all(|&part| sorts.is_within(part, sort)));
            found.has_constant_only_sort |=
                theory.needs_one_sort() && found.admits_constant(sort) && !found.admits_operation(sort);
        }
        found
    }

    /// Whether a term that one of the theory's operations heads can have this sort.
    #[inline]
    pub fn admits_operation(&self, sort: SortId) -> bool {
        sort == SortId::ANY || self.operations.contains(sort)
    }

    /// Whether the unit, or another constant of the theory, has this sort.
    #[inline]
    pub fn admits_constant(&self, sort: SortId) -> bool {
        sort == SortId::ANY || self.constants.contains(sort)
    }

    /// Whether each part of a term of this sort has it too, the unit included.
    #[inline]
    pub fn is_hereditary(&self, sort: SortId) -> bool {
        self.closed.contains(sort)
    }
}

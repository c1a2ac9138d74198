//! The names of the sorts, and which lies within which.

use super::{SortId, SortList, SortSet};
use crate::error::Error;
use crate::hash::NameTable;

/// The order is a matrix of bits, which this keeps at 2 MB.
const MAX_SORTS: usize = 4096;

#[derive(Default)]
pub(crate) struct Sorts {
    /// By index, less one: [`SortId::ANY`] has no entry.
    entries: Vec<Entry>,
    by_name: NameTable<SortId>,
}

struct Entry {
    name: Box<str>,
    /// The sorts within this one, itself included.
    within: SortSet,
}

impl Sorts {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// The declared sorts, oldest first.
    pub fn all(&self) -> impl Iterator<Item = SortId> + Clone + use<> {
        (1..=self.entries.len()).map(SortId::from_index)
    }

    pub fn find(&self, name: &str) -> Option<SortId> {
        self.by_name.get(name)
    }

    /// [`SortId::ANY`] has the empty name.
    pub fn name(&self, sort: SortId) -> &str {
        sort.index().checked_sub(1).map_or("", |index| &self.entries[index].name)
    }

    /// Whether every term of `lower` has the sort `upper`.
    #[inline]
    pub fn is_within(&self, lower: SortId, upper: SortId) -> bool {
        lower == upper || upper == SortId::ANY || self.entries[upper.index() - 1].within.contains(lower)
    }

    pub fn are_within(&self, lower: &[SortId], upper: &[SortId]) -> bool {
        lower.iter().zip(upper).all(|(&lower, &upper)| self.is_within(lower, upper))
    }

    /// The maximal sorts that lie within both.
    pub fn meets(&self, a: SortId, b: SortId) -> SortList {
        let common: SortList = match (self.is_within(a, b), self.is_within(b, a)) {
            (true, _) => return SortList::from_slice(&[a]),
            (_, true) => return SortList::from_slice(&[b]),
            _ => self.all().filter(|&sort| self.is_within(sort, a) && self.is_within(sort, b)).collect(),
        };
        let mut maximal = SortList::new();
        for sort in common {
            if !maximal.iter().any(|&kept| self.is_within(sort, kept)) {
                maximal.retain(|kept| !self.is_within(*kept, sort));
                maximal.push(sort);
            }
        }
        maximal
    }

    pub(in crate::term) fn declare(&mut self, name: &str) -> Result<SortId, Error> {
        if let Some(known) = self.find(name) {
            return Ok(known);
        } else if self.len() >= MAX_SORTS {
            return Err(Error::invalid(format!("a context holds at most {MAX_SORTS} sorts")));
        }
        let (sort, mut within) = (SortId::from_index(self.len() + 1), SortSet::default());
        within.set(sort, true);
        self.entries.push(Entry { name: name.into(), within });
        self.by_name.insert(name, sort);
        Ok(sort)
    }

    /// Puts each of `lower` within each of `upper`.
    pub(in crate::term) fn relate(&mut self, lower: &[SortId], upper: &[SortId]) -> Result<(), Error> {
        let mut below = SortSet::default();
        for &sort in lower {
            if let Some(&other) = upper.iter().find(|&&other| self.is_within(other, sort)) {
                let (sort, other) = (self.name(sort), self.name(other));
                return Err(Error::invalid(format!("`{sort} < {other}` would put a sort below itself")));
            }
            below.add_all(&self.entries[sort.index() - 1].within);
        }
        for entry in &mut self.entries {
            if upper.iter().any(|&sort| entry.within.contains(sort)) {
                entry.within.add_all(&below);
            }
        }
        Ok(())
    }

    /// Forgets the newest sorts, which nothing may lie between.
    pub(in crate::term) fn truncate(&mut self, len: usize) {
        while self.len() > len
            && let Some(entry) = self.entries.pop()
        {
            let sort = SortId::from_index(self.len() + 1);
            self.by_name.remove(&entry.name);
            self.entries.iter_mut().for_each(|other| other.within.set(sort, false));
        }
    }
}

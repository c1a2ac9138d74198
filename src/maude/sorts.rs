//! A module's sorts, and the kinds that they fall into.

use super::token::{Fault, Text, Token};
use crate::api::{Context, Sort};
use crate::error::Error;
use crate::hash::HashMap;

/// A sort's place in its module.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct SortIndex(usize);

/// A connected component of the subsort relation, named by one of its sorts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Kind(SortIndex);

impl Kind {
    /// Where no subsorts are declared, the kind's only sort.
    pub fn sort(self) -> SortIndex {
        self.0
    }
}

struct Entry {
    name: Box<[u8]>,
    /// A sort of the same kind, which after [`Sorts::finish`] is the one that names it.
    parent: usize,
    is_maximal: bool,
    handle: Option<Sort>,
}

#[derive(Default)]
pub(super) struct Sorts {
    entries: Vec<Entry>,
    by_name: HashMap<Box<[u8]>, SortIndex>,
    by_handle: HashMap<Sort, SortIndex>,
    subsorts: Vec<(SortIndex, SortIndex)>,
}

impl Sorts {
    pub fn add(&mut self, name: &[u8]) -> SortIndex {
        *self.by_name.entry(name.into()).or_insert_with(|| {
            let parent = self.entries.len();
            self.entries.push(Entry { name: name.into(), parent, is_maximal: true, handle: None });
            SortIndex(parent)
        })
    }

    pub fn add_subsort(&mut self, lower: SortIndex, upper: SortIndex) {
        self.subsorts.push((lower, upper));
        self.entries[lower.0].is_maximal = false;
        let (lower, upper) = (self.root(lower.0), self.root(upper.0));
        self.entries[lower].parent = upper;
    }

    fn root(&mut self, mut place: usize) -> usize {
        while self.entries[place].parent != place {
            self.entries[place].parent = self.entries[self.entries[place].parent].parent;
            place = self.entries[place].parent;
        }
        place
    }

    /// Fixes the kinds, and tells the context of the sorts if it needs them. It does not where each kind is one
    /// sort and no term can collapse into another kind: then every solution of a well-formed problem is well formed.
    pub fn finish(&mut self, context: &mut Context, can_collapse: bool) -> Result<(), Error> {
        for place in 0..self.entries.len() {
            self.entries[place].parent = self.root(place);
        }
        if self.subsorts.is_empty() && (self.entries.len() == 1 || !can_collapse) {
            return Ok(());
        }
        let mut handles = Vec::new();
        for (place, entry) in self.entries.iter_mut().enumerate() {
            let mut name = String::from_utf8_lossy(&entry.name).into_owned();
            if name.contains(char::REPLACEMENT_CHARACTER) {
                name = format!("{name} {place}");
            }
            handles.push(context.declare_sort(&name)?);
            entry.handle = Some(handles[place]);
            self.by_handle.insert(handles[place], SortIndex(place));
        }
        self.subsorts
            .iter()
            .try_for_each(|(lower, upper)| context.declare_subsort(handles[lower.0], handles[upper.0]))
    }

    /// Whether the context knows the sorts.
    pub fn are_declared(&self) -> bool {
        !self.by_handle.is_empty()
    }

    #[inline]
    pub fn find(&self, name: &[u8]) -> Option<SortIndex> {
        self.by_name.get(name).copied()
    }

    pub fn expect(&self, text: Text, name: Token) -> Result<SortIndex, Fault> {
        self.find(text.of(name)).ok_or_else(|| text.refuse(name, format!("no sort {}", text.shown(name))))
    }

    pub fn name(&self, sort: SortIndex) -> &[u8] {
        &self.entries[sort.0].name
    }

    pub fn kind(&self, sort: SortIndex) -> Kind {
        Kind(SortIndex(self.entries[sort.0].parent))
    }

    pub fn handle(&self, sort: SortIndex) -> Option<Sort> {
        self.entries[sort.0].handle
    }

    pub fn with_handle(&self, handle: Sort) -> Option<SortIndex> {
        self.by_handle.get(&handle).copied()
    }

    pub fn is_within(&self, context: &Context, lower: SortIndex, upper: SortIndex) -> bool {
        match (self.handle(lower), self.handle(upper)) {
            (Some(lower), Some(upper)) => context.is_subsort(lower, upper) == Ok(true),
            _ => lower == upper,
        }
    }

    /// A kind as Maude writes it: its maximal sorts in square brackets.
    pub fn kind_name(&self, kind: Kind) -> Vec<u8> {
        let maximal = self.entries.iter().filter(|entry| entry.is_maximal && entry.parent == kind.0.0);
        [b"[", &maximal.map(|entry| &*entry.name).collect::<Vec<_>>().join(&b',')[..], b"]"].concat()
    }
}

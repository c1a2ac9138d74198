//! Sparse vectors over a ring of homomorphisms: what theories and linear solvers exchange.

use smallvec::SmallVec;

use super::int::Int;

/// A product of homomorphisms as runs of `(letter, power)`, outermost first. Powers are positive and
/// neighbouring letters differ. Where the letters commute, they rise.
pub(crate) type Runs = SmallVec<[(u32, u32); 2]>;

/// The summand `coefficient * word` at position `index` of a vector.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Entry {
    pub index: u32,
    pub word: Runs,
    pub coefficient: Int,
}

/// Entries sorted by index and word, with no such pair twice and no coefficient zero.
pub(crate) type Vector = Vec<Entry>;

/// Sorts entries and adds up like ones, which makes any list of entries a [`Vector`].
pub(crate) fn tidy(entries: &mut Vec<Entry>) {
    entries.sort_unstable_by(|a, b| (a.index, &a.word).cmp(&(b.index, &b.word)));
    entries.dedup_by(|next, kept| {
        let alike = next.index == kept.index && next.word == kept.word;
        if alike {
            kept.coefficient += &next.coefficient;
        }
        alike
    });
    entries.retain(|entry| !entry.coefficient.is_zero());
}

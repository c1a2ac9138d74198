//! Words, spelled out letter by letter.

use std::cmp::Ordering;
use std::ops::Deref;

use smallvec::SmallVec;

/// A word, which derefs to its letters. Words are ordered by length, then from the left, and letter 0 is
/// the greatest.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Word(SmallVec<[u32; 6]>);

impl Word {
    /// The longest word that is spelled out. Copying one cannot be interrupted.
    pub const MAX_LENGTH: usize = 1 << 22;

    /// The product of the parts. `Word::default()` is the empty word.
    pub fn concat(parts: &[&[u32]]) -> Word {
        let mut letters = SmallVec::with_capacity(parts.iter().map(|part| part.len()).sum());
        for part in parts {
            letters.extend_from_slice(part);
        }
        Word(letters)
    }

    /// The longest runs of one letter, as `(letter, power)`.
    pub fn runs(&self) -> impl Iterator<Item = (usize, usize)> {
        self.0.chunk_by(|a, b| a == b).map(|run| (run[0] as usize, run.len()))
    }
}

impl Deref for Word {
    type Target = [u32];

    #[inline]
    fn deref(&self) -> &[u32] {
        &self.0
    }
}

impl From<&[u32]> for Word {
    fn from(letters: &[u32]) -> Word {
        Word(SmallVec::from_slice(letters))
    }
}

impl FromIterator<u32> for Word {
    fn from_iter<I: IntoIterator<Item = u32>>(letters: I) -> Word {
        Word(letters.into_iter().collect())
    }
}

impl Ord for Word {
    #[inline]
    fn cmp(&self, other: &Word) -> Ordering {
        self.len().cmp(&other.len()).then_with(|| other[..].cmp(&self[..]))
    }
}

impl PartialOrd for Word {
    #[inline]
    fn partial_cmp(&self, other: &Word) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

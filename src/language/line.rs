//! The quick way to write a small solution or term: short names and prefix symbols, into a buffer of fixed size.
//! Anything else is left to the printer, which gives the same text.

use super::listener::Bindings;
use crate::name::Word;
use crate::term::signature::{Notation, Signature};
use crate::term::{Arg, Count, Head, Store, TermId};

/// A power of two, so that a mask takes the place of a bounds check.
const ROOM: usize = 1 << 10;
/// Values with more symbols are not tried.
const MAX_SYMBOLS: u32 = ROOM as u32 / 4;
/// Nor are deeper ones, which bounds the recursion.
const MAX_DEPTH: u32 = 24;
/// The terms with lower ids can have their texts remembered.
pub(super) const REMEMBERED: usize = 512;
const BLOCK: usize = size_of::<Word>();

/// Past `ROOM` the text wraps around, and is of no use.
pub(super) struct Buffer(pub [u8; ROOM + 2 * BLOCK]);

impl Default for Buffer {
    fn default() -> Buffer {
        Buffer([0; ROOM + 2 * BLOCK])
    }
}

/// Each method writes at a place, and gives the place after.
impl Buffer {
    #[inline(always)]
    fn mark<const N: usize>(&mut self, at: usize, mark: &[u8; N]) -> usize {
        self.0[at % ROOM..][..N].copy_from_slice(mark);
        at + N
    }

    #[inline(always)]
    fn word<const N: usize>(&mut self, at: usize, word: &Word, after: &[u8; N]) -> Option<usize> {
        let (room, len) = (&mut self.0[at % ROOM..][..2 * BLOCK], word.len() % BLOCK);
        room[..BLOCK].copy_from_slice(&word.0);
        room[len..][..N].copy_from_slice(after);
        (len > 0).then_some(at + len + N)
    }
}

#[derive(Default)]
pub(super) struct Line {
    /// The texts of some ground terms, by id.
    remembered: Vec<Word>,
    /// The names that the problem's solutions bind.
    names: Vec<Word>,
    /// The ground values that the last solution began with, and the symbols that could follow each.
    leading: Vec<(TermId, u32)>,
}

/// Names variables.
pub(super) trait Words {
    /// The text of a variable, frozen or not, or else [`Word::NONE`].
    fn word(&mut self, variable: TermId, head: Head, number: u32) -> &Word;
}

/// For terms without variables.
pub(super) struct Nameless;

impl Words for Nameless {
    fn word(&mut self, _: TermId, _: Head, _: u32) -> &Word {
        &Word::NONE
    }
}

/// The terms to write, with what writing them needs.
pub(super) struct Source<'a, N> {
    pub store: &'a Store,
    pub signature: &'a Signature,
    pub naming: N,
}

impl Line {
    /// Begins a problem whose solutions bind these names.
    #[inline]
    pub fn begin(&mut self, names: impl Iterator<Item = Word>) {
        self.remember([].into_iter());
        self.names.clear();
        self.names.extend(names);
    }

    /// Takes the texts of the first terms, which must be ground and outlast the solutions.
    #[inline]
    pub fn remember(&mut self, words: impl Iterator<Item = Word>) {
        self.leading.clear();
        self.remembered.clear();
        self.remembered.extend(words);
    }

    /// Turns `bindings` from the last solution into this one. `None` leaves that to the printer. The terms with ids
    /// below `unchanged` are as they were at the last solution.
    #[inline(always)]
    pub fn write(
        &mut self,
        source: &mut Source<impl Words>,
        (values, unchanged): (&[TermId], usize),
        bindings: &mut Bindings,
    ) -> Option<()> {
        let is_same = |((old, _), new): &(&(TermId, u32), &TermId)| old == *new && old.index() < unchanged;
        let kept = self.leading.iter().zip(values).take_while(is_same).count();
        self.leading.truncate(kept);
        bindings.ends.truncate(kept);
        let (Source { store, signature, naming }, buffer) = (source, bindings.line.get_or_insert_default());
        let written = self.append(store, signature, naming, buffer, &mut bindings.ends, values);
        bindings.is_in_line = written.is_some();
        if written.is_none() {
            self.leading.clear();
        }
        written
    }

    /// Writes the bindings after the leading ones.
    #[inline(never)]
    fn append(
        &mut self,
        store: &Store,
        signature: &Signature,
        naming: &mut impl Words,
        buffer: &mut Buffer,
        ends: &mut Vec<(usize, usize, usize)>,
        values: &[TermId],
    ) -> Option<()> {
        let Line { remembered, names, leading } = self;
        let mut at = ends.last().map_or(0, |last| last.2 + ", ".len());
        let (mut room, rest) =
            (leading.last().map_or(MAX_SYMBOLS, |last| last.1), leading.len()..values.len());
        let mut is_leading = true;
        for (&value, name) in values.get(rest.clone())?.iter().zip(names.get(rest)?) {
            let (start, head) = (at, store.head(value));
            room = room.checked_sub(store.size(value))?;
            is_leading &= store.is_ground(value);
            if is_leading {
                leading.push((value, room));
            }
            let value_at = buffer.word(start, name, b" = ")?;
            if head.is_variable() {
                let word = naming.word(value, head, store.number(value));
                if word == name {
                    continue;
                }
                at = buffer.word(value_at, word, b", ")?;
            } else if store.size(value) > 1 && value.index() >= remembered.len() {
                at = write_application(
                    store,
                    signature,
                    remembered,
                    naming,
                    buffer,
                    (value, value_at),
                    MAX_DEPTH,
                )?;
            } else {
                at =
                    write_term((store, signature, remembered), naming, buffer, (value, value_at), MAX_DEPTH)?;
            }
            ends.push((start, value_at - " = ".len(), at - ", ".len()));
        }
        // A name that is not bound has been written past the end.
        (at + 2 * BLOCK <= ROOM).then_some(())
    }
}

impl<N: Words> Source<'_, N> {
    pub fn text(&mut self, term: TermId) -> Option<String> {
        let (Source { store, signature, naming }, buffer) = (self, &mut Buffer::default());
        (store.size(term) <= MAX_SYMBOLS).then_some(())?;
        let end = write_term((store, signature, &[]), naming, buffer, (term, 0), MAX_DEPTH)?;
        String::from_utf8(buffer.0[..ROOM].get(..end)?.strip_suffix(b", ")?.to_vec()).ok()
    }
}

/// Writes a term and a comma.
#[inline(always)]
fn write_term(
    (store, signature, remembered): (&Store, &Signature, &[Word]),
    naming: &mut impl Words,
    buffer: &mut Buffer,
    (term, at): (TermId, usize),
    depth: u32,
) -> Option<usize> {
    if let Some(word) = remembered.get(term.index()).filter(|word| word.len() > 0) {
        return buffer.word(at, word, b", ");
    }
    let head = store.head(term);
    if head.is_numbered() {
        buffer.word(at, naming.word(term, head, store.number(term)), b", ")
    } else if store.size(term) == 1 {
        buffer.word(at, &signature.symbol(head).opening.word, b", ")
    } else {
        write_nested(store, signature, remembered, naming, buffer, (term, at), depth.checked_sub(1)?)
    }
}

/// Its references come one by one, which tells the compiler that writing the buffer changes none of the others.
#[inline(never)]
fn write_nested(
    store: &Store,
    signature: &Signature,
    remembered: &[Word],
    naming: &mut impl Words,
    buffer: &mut Buffer,
    place: (TermId, usize),
    depth: u32,
) -> Option<usize> {
    write_application(store, signature, remembered, naming, buffer, place, depth)
}

#[inline(always)]
fn write_application(
    store: &Store,
    signature: &Signature,
    remembered: &[Word],
    naming: &mut impl Words,
    buffer: &mut Buffer,
    (term, at): (TermId, usize),
    depth: u32,
) -> Option<usize> {
    let symbol =
        Some(signature.symbol(store.head(term))).filter(|symbol| symbol.notation == Notation::Prefix)?;
    let mut at = buffer.word(at, &symbol.opening.word, b"")?;
    let mut args = store.args(term);
    // Most of a long sum is remembered, and a loop without calls keeps all in registers.
    while let [Arg { term, count: Count::ONE }, rest @ ..] = args
        && let Some(end) = remembered.get(term.index()).and_then(|word| buffer.word(at, word, b", "))
    {
        (at, args) = (end, rest);
    }
    for arg in args {
        if arg.count != Count::ONE {
            let is_digit = |copies: &i32| symbol.role.is_associative() && (2..10).contains(copies);
            let copies = arg.count.small().filter(is_digit)?;
            at = buffer.mark(at, &[b'0' + copies as u8, b' ', b'o', b'f', b' ']);
        }
        at = write_term((store, signature, remembered), naming, buffer, (arg.term, at), depth)?;
    }
    Some(buffer.mark(at - ", ".len(), b"), "))
}

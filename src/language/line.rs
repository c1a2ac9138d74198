//! The quick way to write a small solution: short names and prefix symbols, into a buffer of fixed size. Anything
//! else is left to the printer, which gives the same text.

use super::listener::Bindings;
use crate::name::Word;
use crate::term::signature::{Notation, Signature};
use crate::term::{Arg, Count, Store, TermId};

/// A power of two, so that a mask takes the place of a bounds check.
const ROOM: usize = 1 << 10;
/// Values with more symbols are not tried.
const MAX_SYMBOLS: u32 = ROOM as u32 / 4;
/// The terms with lower ids can have their texts remembered.
pub(super) const REMEMBERED: usize = 512;
const BLOCK: usize = size_of::<Word>();

/// Past `ROOM` the text wraps around, and is of no use. Aligned blocks are the quickest to check for UTF-8.
#[repr(align(16))]
struct Buffer([u8; ROOM + 2 * BLOCK]);

/// Each method writes at a place, and gives the place after.
impl Buffer {
    #[inline(always)]
    fn mark<const N: usize>(&mut self, at: usize, mark: &[u8; N]) -> usize {
        self.0[at % ROOM..][..N].copy_from_slice(mark);
        at + N
    }

    #[inline(always)]
    fn word<const N: usize>(&mut self, at: usize, word: &Word, after: &[u8; N]) -> usize {
        let (room, len) = (&mut self.0[at % ROOM..][..2 * BLOCK], word.len() % BLOCK);
        room[..BLOCK].copy_from_slice(&word.0);
        room[len..][..N].copy_from_slice(after);
        at + len + N
    }
}

pub(super) struct Line {
    buffer: Buffer,
    /// The texts of terms by id: some ground ones for a whole problem, and variables for one solution.
    words: [Word; REMEMBERED],
    ground: usize,
    named: Vec<TermId>,
    /// The names that the problem's solutions bind.
    names: Vec<Word>,
    /// The ground values that the last solution began with, and the symbols that could follow each.
    leading: Vec<(TermId, u32)>,
    /// Each open term, and how many of its arguments are left.
    open: Vec<(TermId, usize)>,
}

impl Default for Line {
    fn default() -> Line {
        let (buffer, words) = (Buffer([0; ROOM + 2 * BLOCK]), [Word::NONE; REMEMBERED]);
        Line {
            buffer,
            words,
            ground: 0,
            named: Vec::new(),
            names: Vec::new(),
            leading: Vec::new(),
            open: Vec::new(),
        }
    }
}

/// The terms to write, with what writing them needs.
pub(super) struct Source<'a, V> {
    pub store: &'a Store,
    pub signature: &'a Signature,
    /// The terms with lower ids are as they were at the last solution.
    pub unchanged: usize,
    /// Gives a variable's name.
    pub variable: V,
}

impl Line {
    /// Begins a problem whose solutions bind these names.
    #[inline]
    pub fn begin(&mut self, names: impl Iterator<Item = Word>) {
        self.words[..std::mem::take(&mut self.ground)].fill(Word::NONE);
        self.names.clear();
        self.names.extend(names);
        self.leading.clear();
    }

    /// Takes the texts of the first terms, which must be ground and outlast the solutions.
    pub fn remember(&mut self, words: impl Iterator<Item = Word>) {
        self.forget_names();
        self.leading.clear();
        self.ground = self.words.iter_mut().zip(words).map(|(known, word)| *known = word).count();
    }

    #[inline]
    fn forget_names(&mut self) {
        self.named.iter().for_each(|variable| self.words[variable.index() % REMEMBERED] = Word::NONE);
        self.named.clear();
    }

    /// Turns `bindings` from the last solution into this one. `None` leaves that to the printer.
    #[inline]
    pub fn write(
        &mut self,
        mut source: Source<impl FnMut(TermId) -> Word>,
        values: &[TermId],
        bindings: &mut Bindings,
    ) -> Option<()> {
        let is_same =
            |((old, _), new): &(&(TermId, u32), &TermId)| old == *new && old.index() < source.unchanged;
        let kept = self.leading.iter().zip(values).take_while(is_same).count();
        self.leading.truncate(kept);
        bindings.ends.truncate(kept);
        bindings.text.truncate(bindings.ends.last().map_or(0, |last| last.2 + ", ".len()));
        self.forget_names();
        let written = self.append(&mut source, values, bindings);
        if written.is_none() {
            self.leading.clear();
        }
        written
    }

    #[inline(always)]
    fn append(
        &mut self,
        source: &mut Source<impl FnMut(TermId) -> Word>,
        values: &[TermId],
        bindings: &mut Bindings,
    ) -> Option<()> {
        let (mut at, before) = (0, bindings.text.len());
        let mut room = self.leading.last().map_or(MAX_SYMBOLS, |last| last.1);
        for (place, &value) in values.iter().enumerate().skip(self.leading.len()) {
            let (name, start) = (self.names.get(place)?, before + at);
            let name_end = start + name.len();
            room = room.checked_sub(source.store.size(value)).filter(|_| name.len() > 0)?;
            if source.store.is_variable(value) {
                let word = self.name(source, value)?;
                if word == self.names[place] {
                    continue;
                }
                at = self.buffer.word(at, &self.names[place], b" = ");
                at = self.buffer.word(at, &word, b", ");
            } else {
                at = self.buffer.word(at, name, b" = ");
                at = match self.words.get(value.index()) {
                    Some(word) if word.len() > 0 => self.buffer.word(at, word, b", "),
                    _ => self.term(source, value, at)?,
                };
                if place == self.leading.len() && source.store.is_ground(value) {
                    self.leading.push((value, room));
                }
            }
            (at <= ROOM).then_some(())?;
            bindings.ends.push((start, name_end, before + at - ", ".len()));
        }
        self.buffer.0[at..][..BLOCK].fill(b' ');
        let blocks = str::from_utf8(&self.buffer.0[..at.next_multiple_of(BLOCK)]).ok()?;
        bindings.text.push_str(blocks.get(..at)?);
        Some(())
    }

    #[inline(always)]
    fn name(&mut self, source: &mut Source<impl FnMut(TermId) -> Word>, variable: TermId) -> Option<Word> {
        let word = (source.variable)(variable);
        if let Some(known) = self.words.get_mut(variable.index()) {
            *known = word;
            self.named.push(variable);
        }
        (word.len() > 0).then_some(word)
    }

    /// Writes a term and a comma.
    #[inline(never)]
    fn term(
        &mut self,
        source: &mut Source<impl FnMut(TermId) -> Word>,
        mut term: TermId,
        mut at: usize,
    ) -> Option<usize> {
        let (store, signature) = (source.store, source.signature);
        let (mut parent, mut rest) = (TermId::NONE, &[][..]);
        self.open.clear();
        loop {
            let (head, args) = (store.head(term), store.args(term));
            if head.is_numbered() {
                let word = self.name(source, term)?;
                at = self.buffer.word(at, &word, b", ");
            } else {
                let symbol = signature.symbol(head);
                (symbol.opening.word.len() > 0).then_some(())?;
                at = self.buffer.word(at, &symbol.opening.word, b", ");
                if !args.is_empty() {
                    (symbol.notation == Notation::Prefix).then_some(())?;
                    if parent != TermId::NONE {
                        self.open.push((parent, rest.len()));
                    }
                    (parent, rest, at) = (term, args, at - ", ".len());
                }
            }
            let arg = loop {
                if let [arg, others @ ..] = rest {
                    rest = others;
                    match self.words.get(arg.term.index()) {
                        Some(word) if word.len() > 0 && arg.count == Count::ONE => {
                            at = self.buffer.word(at, word, b", ")
                        }
                        _ => break arg,
                    }
                    continue;
                }
                if parent != TermId::NONE {
                    at = self.buffer.mark(at - ", ".len(), b"), ");
                }
                let Some((outer, left)) = self.open.pop() else { return Some(at) };
                (parent, rest) = (outer, &store.args(outer)[store.args(outer).len() - left..]);
            };
            if arg.count != Count::ONE {
                at = self.copies(source, parent, arg, at)?;
            }
            term = arg.term;
        }
    }

    /// Writes `2 of `.
    #[inline]
    fn copies<V>(&mut self, source: &Source<V>, parent: TermId, arg: &Arg, at: usize) -> Option<usize> {
        let is_sum = source.signature.role(source.store.head(parent)).is_associative();
        let copies = arg.count.small().filter(|copies| is_sum && (2..10).contains(copies))?;
        Some(self.buffer.mark(at, &[b'0' + copies as u8, b' ', b'o', b'f', b' ']))
    }
}

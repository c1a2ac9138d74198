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

pub(super) struct Line {
    /// Past `ROOM` the text wraps around, and is of no use.
    bytes: Box<[u8; ROOM + size_of::<Word>()]>,
    /// Each open term, and how many of its arguments are left.
    open: Vec<(TermId, usize)>,
}

impl Default for Line {
    fn default() -> Line {
        Line { bytes: Box::new([0; ROOM + size_of::<Word>()]), open: Vec::new() }
    }
}

/// The terms to write, with what writing them needs.
pub(super) struct Source<'a, V> {
    pub store: &'a Store,
    pub signature: &'a Signature,
    /// The texts of some terms by id, each with a comma after it.
    pub remembered: &'a [Word],
    /// Gives a variable's name.
    pub variable: V,
}

struct Pen<'a> {
    bytes: &'a mut [u8; ROOM + size_of::<Word>()],
    at: usize,
}

impl Pen<'_> {
    #[inline(always)]
    fn word(&mut self, word: &Word) -> Option<()> {
        self.bytes[self.at % ROOM..][..word.0.len()].copy_from_slice(&word.0);
        self.at += word.len();
        (word.len() > 0).then_some(())
    }

    #[inline(always)]
    fn mark<const N: usize>(&mut self, mark: &[u8; N]) {
        self.bytes[self.at % ROOM..][..N].copy_from_slice(mark);
        self.at += N;
    }
}

impl Line {
    /// Makes `bindings` the names with their values. `None` leaves that to the printer.
    #[inline]
    pub fn write(
        &mut self,
        mut source: Source<impl FnMut(TermId) -> Word>,
        pairs: impl Iterator<Item = (Word, TermId)>,
        bindings: &mut Bindings,
    ) -> Option<()> {
        let (mut pen, mut room) = (Pen { bytes: &mut self.bytes, at: 0 }, MAX_SYMBOLS);
        bindings.clear();
        for (name, value) in pairs {
            room = room.checked_sub(source.store.size(value))?;
            let is_variable = source.store.is_variable(value);
            let word = if is_variable { (source.variable)(value) } else { Word::NONE };
            let start = pen.at;
            pen.word(&name)?;
            pen.mark(b" = ");
            if is_variable && word == name {
                pen.at = start;
                continue;
            } else if is_variable {
                pen.word(&word)?;
                pen.mark(b", ");
            } else {
                source.write(value, &mut pen, &mut self.open)?;
            }
            bindings.ends.push((start, start + name.len(), pen.at - ", ".len()));
            (pen.at <= ROOM).then_some(())?;
        }
        let length = pen.at;
        bindings.text.push_str(str::from_utf8(&self.bytes[..length]).ok()?);
        Some(())
    }
}

impl<V: FnMut(TermId) -> Word> Source<'_, V> {
    /// Writes a term and a comma.
    #[inline(always)]
    fn write(&mut self, root: TermId, pen: &mut Pen, open: &mut Vec<(TermId, usize)>) -> Option<()> {
        open.clear();
        let root = [Arg::once(root)];
        let (mut parent, mut rest) = (TermId::NONE, &root[..]);
        loop {
            while let [Arg { term, count: Count::ONE }, others @ ..] = rest
                && let Some(word) = self.remembered.get(term.index()).filter(|word| word.len() > 0)
            {
                pen.word(word);
                rest = others;
            }
            let [arg, others @ ..] = rest else {
                if parent == TermId::NONE {
                    return Some(());
                }
                pen.at -= ", ".len();
                pen.mark(b"), ");
                (parent, rest) = open.pop().map_or((TermId::NONE, &[][..]), |(term, left)| {
                    (term, &self.store.args(term)[self.store.args(term).len() - left..])
                });
                continue;
            };
            rest = others;
            if arg.count != Count::ONE {
                let is_sum = self.signature.role(self.store.head(parent)).is_associative();
                let copies = arg.count.small().filter(|copies| is_sum && (2..10).contains(copies))?;
                pen.mark(&[b'0' + copies as u8]);
                pen.mark(b" of ");
            }
            let head = self.store.head(arg.term);
            if head.is_numbered() {
                pen.word(&(self.variable)(arg.term))?;
            } else {
                let symbol = self.signature.symbol(head);
                pen.word(&symbol.opening.word)?;
                if let args @ [_, ..] = self.store.args(arg.term) {
                    (symbol.notation == Notation::Prefix).then_some(())?;
                    if parent != TermId::NONE {
                        open.push((parent, rest.len()));
                    }
                    (parent, rest) = (arg.term, args);
                    continue;
                }
            }
            pen.mark(b", ");
        }
    }
}

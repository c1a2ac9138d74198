//! The quick way to write a small solution: short names and prefix symbols, into a buffer of fixed size. Anything
//! else is left to the printer, which gives the same text.

use super::listener::Bindings;
use super::printer::Printer;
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
    pub printer: &'a Printer,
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
            if word == name {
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
        let (mut term, mut parent, mut rest): (_, _, &[Arg]) = (root, TermId::NONE, &[]);
        loop {
            let mut is_first = false;
            if let Some(word) = self.printer.remembered(term) {
                pen.word(word)?;
            } else if self.store.head(term).is_numbered() {
                pen.word(&(self.variable)(term))?;
            } else {
                let symbol = self.signature.symbol(self.store.head(term));
                pen.word(&symbol.opening.word)?;
                if let args @ [_, ..] = self.store.args(term) {
                    (symbol.notation == Notation::Prefix).then_some(())?;
                    open.extend((parent != TermId::NONE).then_some((parent, rest.len())));
                    (parent, rest, is_first) = (term, args, true);
                }
            }
            let arg = loop {
                if let [arg, others @ ..] = rest {
                    rest = others;
                    break arg;
                } else if parent == TermId::NONE {
                    pen.mark(b", ");
                    return Some(());
                }
                pen.mark(b")");
                (parent, rest) = open.pop().map_or((TermId::NONE, &[][..]), |(term, left)| {
                    (term, &self.store.args(term)[self.store.args(term).len() - left..])
                });
            };
            if !is_first {
                pen.mark(b", ");
            }
            if arg.count != Count::ONE {
                let is_sum = self.signature.role(self.store.head(parent)).is_associative();
                let copies = arg.count.small().filter(|copies| is_sum && (2..10).contains(copies))?;
                pen.mark(&[b'0' + copies as u8]);
                pen.mark(b" of ");
            }
            term = arg.term;
        }
    }
}

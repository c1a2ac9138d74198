//! The quick way through a query as a program writes it: one short line of variables and known symbols, in
//! prefix form. It needs no tokens. Anything else, and every fault, is left to the lexer and the parser.

use super::lexer::end_of_ascii_word;
use super::variables::VariableNames;
use crate::hash::{HashMap, ShortName};
use crate::term::signature::Signature;
use crate::term::{Arg, Head, Store, TermId};

/// A longer statement is read the general way, which watches the budget.
const MAX_BYTES: usize = 2048;
/// So is a term with more variables or pending arguments, or one that is nested more deeply.
const MAX_HEIGHT: usize = 256;
const MAX_DEPTH: usize = 128;
const MAX_KNOWN: usize = 4096;
const RECENT: usize = 512;

/// What a name stands for.
#[derive(Clone, Copy)]
struct Meaning {
    head: Head,
    /// The constant or variable, or [`TermId::NONE`] for a symbol that takes arguments.
    leaf: TermId,
    arity: u32,
    /// How many more arguments it may take.
    spare: u32,
}

struct Scratch {
    /// Each open symbol, and where its arguments begin.
    calls: [(Meaning, usize); MAX_DEPTH],
    values: [Arg; MAX_HEIGHT],
    variables: [TermId; MAX_HEIGHT],
    /// Known names by their hashes, each in place of the last. It is quicker than the table.
    recent: [(Option<ShortName>, Meaning); RECENT],
}

/// What is kept from query to query.
#[derive(Default)]
pub(super) struct Memory {
    /// Their leaves outlast the statements.
    known: HashMap<ShortName, Meaning>,
    /// The names that the current statement has been the first to use, each with the number of its variable.
    new: Vec<(ShortName, Meaning, u32)>,
    scratch: Option<Box<Scratch>>,
}

impl Memory {
    #[inline]
    pub fn has_new_names(&self) -> bool {
        !self.new.is_empty()
    }

    /// Makes the leaves of the new names. The store must keep them until [`Memory::forget`].
    #[cold]
    pub fn learn(&mut self, store: &mut Store) {
        for (name, mut meaning, number) in self.new.drain(..) {
            if meaning.head.is_variable() {
                meaning.leaf = store.numbered(meaning.head, number);
            } else if meaning.arity == 0 {
                meaning.leaf = store.constant(meaning.head);
            }
            self.known.insert(name, meaning);
        }
    }

    pub fn forget(&mut self) {
        *self = Memory::default();
    }
}

pub(super) struct PlainReader<'a> {
    pub store: &'a mut Store,
    pub signature: &'a Signature,
    pub memory: &'a mut Memory,
    pub names: &'a mut VariableNames,
    /// Gets each variable that is read.
    pub mentioned: &'a mut Vec<TermId>,
}

impl PlainReader<'_> {
    /// Reads `s = t, ... .` from the start of `text`, and gives its length.
    #[inline]
    pub fn equations(&mut self, text: &str, mut take: impl FnMut(TermId, TermId)) -> Option<usize> {
        let (mut end, mut left) = (0, None);
        loop {
            let (term, at) = self.term(text, end)?;
            match (left.take(), &text.as_bytes()[at..]) {
                (None, [b' ', b'=', b' ', ..]) => (left, end) = (Some(term), at + 3),
                (Some(left), rest @ ([b',', b' ', ..] | [b'.', ..])) => {
                    take(left, term);
                    if rest[0] == b'.' {
                        return Some(at + 1);
                    }
                    end = at + 2;
                }
                _ => return None,
            }
        }
    }

    /// Reads `t.` from the start of `text`, and gives the term with its length.
    #[inline]
    pub fn last_term(&mut self, text: &str) -> Option<(TermId, usize)> {
        self.term(text, 0).filter(|&(_, end)| text.as_bytes().get(end) == Some(&b'.'))
    }

    /// Gives the term at byte `at`, and its end.
    fn term(&mut self, text: &str, at: usize) -> Option<(TermId, usize)> {
        let mut scratch = self.memory.scratch.take().unwrap_or_else(Scratch::new);
        let read = self.term_on(&mut scratch, text, at);
        self.memory.scratch = Some(scratch);
        read
    }

    #[inline(always)]
    fn term_on(&mut self, scratch: &mut Scratch, text: &str, mut at: usize) -> Option<(TermId, usize)> {
        let bytes = &text.as_bytes()[..text.len().min(MAX_BYTES)];
        let (mut calls, mut values, mut variables) = (0, 0, 0);
        loop {
            let (short, length) = short_name(bytes.get(at..)?);
            let meaning;
            (meaning, at) = match short.map(|short| (short, &scratch.recent[short.slot(RECENT)])) {
                Some((short, (Some(name), known))) if *name == short => (*known, at + length),
                _ => self.look_up(scratch, text, at, short.map(|short| (short, at + length)))?,
            };
            let (mut term, mut next) = (meaning.leaf, *bytes.get(at)?);
            // This branch is often mispredicted, and the byte tells far sooner than the table.
            if next == b'(' {
                (term == TermId::NONE).then_some(())?;
                *scratch.calls.get_mut(calls)? = (meaning, values);
                (calls, at) = (calls + 1, at + 1);
                continue;
            }
            (term != TermId::NONE).then_some(())?;
            // A branch on whether it is a variable would be mispredicted.
            *scratch.variables.get_mut(variables)? = term;
            variables += usize::from(meaning.head.is_variable());
            loop {
                if calls == 0 {
                    self.mentioned.extend_from_slice(scratch.variables.get(..variables)?);
                    return Some((term, at));
                }
                *scratch.values.get_mut(values)? = Arg::once(term);
                values += 1;
                if next == b',' {
                    at += 1 + usize::from(bytes.get(at + 1) == Some(&b' '));
                    break;
                }
                calls -= 1;
                let (symbol, start) = *scratch.calls.get(calls)?;
                let args = scratch.values.get(start..values)?;
                (next == b')' && (args.len() as u32).checked_sub(symbol.arity)? <= symbol.spare)
                    .then_some(())?;
                (term, values, at) = (self.store.share_in_place(symbol.head, args), start, at + 1);
                next = *bytes.get(at)?;
            }
        }
    }

    /// Gives what a name that is not recent stands for, and its end. `short` is the name with its end if it is one.
    #[inline(never)]
    fn look_up(
        &mut self,
        scratch: &mut Scratch,
        text: &str,
        start: usize,
        short: Option<(ShortName, usize)>,
    ) -> Option<(Meaning, usize)> {
        if let Some((short, end)) = short
            && let Some(&known) = self.memory.known.get(&short)
        {
            scratch.recent[short.slot(RECENT)] = (Some(short), known);
            return Some((known, end));
        }
        let bytes = &text.as_bytes()[..text.len().min(MAX_BYTES)];
        let (first, end) = (*bytes.get(start)?, end_of_ascii_word(bytes, start + 1));
        let name = text.get(start..end).filter(|_| bytes.get(end).is_some_and(u8::is_ascii))?;
        let (meaning, number) = if first.is_ascii_lowercase() {
            let symbol = self.signature.symbol(self.signature.find(name)?);
            let leaf = if symbol.arity == 0 { self.store.constant(symbol.head) } else { TermId::NONE };
            let spare = if symbol.role.is_associative() { u32::MAX } else { 0 };
            (Meaning { head: symbol.head, leaf, arity: symbol.arity, spare }, 0)
        } else if first.is_ascii_uppercase() || first == b'_' {
            let number = self.names.number(name);
            (Meaning { leaf: self.store.numbered(Head::VARIABLE, number), ..Meaning::VARIABLE }, number)
        } else {
            return None;
        };
        if let Some((short, _)) = short.filter(|short| short.1 == end && self.memory.known.len() < MAX_KNOWN)
        {
            self.memory.new.push((short, meaning, number));
        }
        Some((meaning, end))
    }
}

impl Meaning {
    const VARIABLE: Meaning = Meaning { head: Head::VARIABLE, leaf: TermId::NONE, arity: 0, spare: 0 };
}

impl Scratch {
    #[cold]
    fn new() -> Box<Scratch> {
        Box::new(Scratch {
            calls: [(Meaning::VARIABLE, 0); MAX_DEPTH],
            values: [Arg::once(TermId::NONE); MAX_HEIGHT],
            variables: [TermId::NONE; MAX_HEIGHT],
            recent: [(None, Meaning::VARIABLE); RECENT],
        })
    }
}

/// The bytes before the first space, bracket, comma or full stop, with their number. It takes no loop, whose end
/// would be mispredicted. Only a table of names can tell whether they are one.
#[inline(always)]
fn short_name(bytes: &[u8]) -> (Option<ShortName>, usize) {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    let Some(&first) = bytes.first_chunk() else { return (None, 0) };
    let word = u64::from_le_bytes(first);
    let below_digits = !word.wrapping_add(ONES * (0x80 - u64::from(b'0')));
    let length = ((below_digits | word) & (ONES * 0x80)).trailing_zeros() as usize / 8;
    (ShortName::new(first, length), length)
}

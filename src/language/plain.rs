//! The quick way through a query as a program writes it: one short line of variables and known symbols, in
//! prefix form. It needs no tokens. Anything else, and every fault, is left to the lexer and the parser.

use super::lexer::end_of_ascii_word;
use super::variables::VariableNames;
use crate::hash::ShortName;
use crate::term::signature::Signature;
use crate::term::{Arg, Head, Store, TermId};

/// A longer statement is read the general way, which watches the budget.
const MAX_BYTES: usize = 2048;

/// Stacks that keep their capacity from query to query.
#[derive(Default)]
pub(super) struct Stacks {
    /// Each open symbol, and where its arguments begin.
    calls: Vec<(Head, usize)>,
    values: Vec<Arg>,
}

pub(super) struct PlainReader<'a> {
    pub store: &'a mut Store,
    pub signature: &'a Signature,
    pub stacks: &'a mut Stacks,
    pub names: &'a mut VariableNames,
    /// Gets each variable that is read.
    pub mentioned: &'a mut Vec<TermId>,
}

impl PlainReader<'_> {
    /// Reads `s = t, ... .` from the start of `text`, and gives its length.
    #[inline]
    pub fn equations(&mut self, text: &str, mut take: impl FnMut(TermId, TermId)) -> Option<usize> {
        let (mut at, mut left) = (0, None);
        loop {
            let term = self.term(text, &mut at)?;
            match (left.take(), &text.as_bytes()[at..]) {
                (None, [b' ', b'=', b' ', ..]) => (left, at) = (Some(term), at + 3),
                (Some(left), rest @ ([b',', b' ', ..] | [b'.', ..])) => {
                    take(left, term);
                    if rest[0] == b'.' {
                        return Some(at + 1);
                    }
                    at += 2;
                }
                _ => return None,
            }
        }
    }

    /// Reads `t.` from the start of `text`, and gives the term with its length.
    #[inline]
    pub fn last_term(&mut self, text: &str) -> Option<(TermId, usize)> {
        let mut at = 0;
        self.term(text, &mut at).filter(|_| text.as_bytes()[at] == b'.').map(|term| (term, at))
    }

    #[inline(always)]
    fn term(&mut self, text: &str, position: &mut usize) -> Option<TermId> {
        let (bytes, mut at) = (&text.as_bytes()[..text.len().min(MAX_BYTES)], *position);
        let Stacks { calls, values } = self.stacks;
        calls.clear();
        values.clear();
        loop {
            let (start, first) = (at, *bytes.get(at)?);
            let (short, length) = short_name(&bytes[start..]);
            let name = |at: &mut usize| {
                *at = end_of_ascii_word(bytes, start + 1);
                text.get(start..*at).filter(|_| bytes.get(*at).is_some_and(u8::is_ascii))
            };
            at += length;
            let mut next;
            let mut term = if first.is_ascii_lowercase() {
                let known = short.and_then(|short| self.signature.find_short(short));
                let head = known.or_else(|| self.signature.find(name(&mut at)?))?;
                next = *bytes.get(at)?;
                if next == b'(' {
                    calls.push((head, values.len()));
                    at += 1;
                    continue;
                }
                self.signature.takes(head, 0).then(|| self.store.constant(head))?
            } else if first.is_ascii_uppercase() || first == b'_' {
                let known = short.and_then(|short| self.names.find_short(short));
                let number = known.or_else(|| Some(self.names.number(name(&mut at)?)))?;
                next = *bytes.get(at)?;
                let variable = self.store.numbered(Head::VARIABLE, number);
                self.mentioned.push(variable);
                variable
            } else {
                return None;
            };
            loop {
                let Some(&(head, start)) = calls.last() else {
                    *position = at;
                    return Some(term);
                };
                values.push(Arg::once(term));
                if next == b',' {
                    at += 1 + usize::from(bytes.get(at + 1) == Some(&b' '));
                    break;
                } else if next != b')' || !self.signature.takes(head, values.len() - start) {
                    return None;
                }
                term = self.store.app(head, &values[start..]);
                values.truncate(start);
                calls.pop();
                at += 1;
                next = *bytes.get(at)?;
            }
        }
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

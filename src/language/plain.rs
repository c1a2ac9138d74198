//! The quick way through a query as a program writes it: one short line of variables and known symbols, in
//! prefix form. It needs no tokens. Anything else, and every fault, is left to the lexer and the parser.

use super::lexer::end_of_ascii_word;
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

pub(super) struct PlainReader<'a, V> {
    pub store: &'a mut Store,
    pub signature: &'a Signature,
    pub stacks: &'a mut Stacks,
    /// Makes a variable of its name.
    pub variable: V,
}

impl<V: FnMut(&mut Store, &str) -> TermId> PlainReader<'_, V> {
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
            at = end_of_ascii_word(bytes, at + 1);
            let (name, mut next) = (text.get(start..at)?, *bytes.get(at)?);
            let mut term = if first.is_ascii_lowercase() {
                let head = self.signature.find(name)?;
                if next == b'(' {
                    calls.push((head, values.len()));
                    at += 1;
                    continue;
                }
                self.signature.takes(head, 0).then(|| self.store.constant(head))?
            } else if (first.is_ascii_uppercase() || first == b'_') && next.is_ascii() {
                (self.variable)(self.store, name)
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

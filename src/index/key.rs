//! What the index remembers of a term: the symbols that every instance keeps, in preorder.

use smallvec::SmallVec;

use super::Reading;
use crate::hash::fingerprint;
use crate::term::signature::{Role, Signature};
use crate::term::{Class, Head, Holds, Store, TermId};

/// A key is cut off at this length, which bounds the depth of every recursion over the tree.
const MAX_TOKENS: usize = 64;
/// Arguments of a free symbol beyond these are not looked at.
pub(super) const MAX_ARITY: usize = 8;
const MAX_SUMMANDS: usize = 4;
/// Symbols that are visited for a term's features.
const MAX_FEATURES: usize = 96;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Variable,
    /// A subterm that may cancel, or one past the end of the key.
    Unknown,
    /// A sum that may collapse to one of its summands. Those that follow stay in every instance.
    Collapsing,
    /// A symbol that every instance has here. A free one's arguments follow in order, a theory's in any.
    Rigid,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Token {
    pub kind: Kind,
    pub head: Head,
    /// How many subterms follow.
    pub arity: u8,
    /// How many summands every instance has at least.
    pub least: u8,
}

impl Token {
    const fn wildcard(kind: Kind) -> Token {
        Token { kind, head: Head::VARIABLE, arity: 0, least: 0 }
    }
}

/// Whether every term for which a lookup of generalisations finds this one has all of its symbols. That holds
/// for a small term of free symbols.
pub(crate) fn is_exact(store: &Store, term: TermId) -> bool {
    let mut pending = SmallVec::<[TermId; 16]>::from_slice(&[term]);
    while let Some(inner) = pending.pop() {
        let (class, args) = (store.head(inner).class(), store.args(inner));
        if store.size(inner) as usize >= MAX_TOKENS
            || args.len() > if class == Class::Free { MAX_ARITY } else { 0 }
        {
            return false;
        }
        pending.extend(args.iter().map(|arg| arg.term));
    }
    !store.head(term).is_numbered()
}

#[derive(Clone, Copy)]
pub(super) struct Terms<'a> {
    pub signature: &'a Signature,
    pub store: &'a Store,
}

impl Terms<'_> {
    fn is_closed(self, term: TermId) -> bool {
        !self.store.holds(term).any(Holds::VARIABLE | Holds::FROZEN)
    }

    /// Whether every instance of the term has its head. At the top, a sum also stands for its extensions.
    pub fn is_rigid(self, term: TermId, is_top: bool) -> bool {
        let head = self.store.head(term);
        !head.is_numbered()
            && (head.is_rigid() || self.store.args(term).is_empty() || !is_top && self.is_closed(term))
    }

    /// Whether the head's arguments are summands or letters, which do not depend on the order of atoms.
    fn has_summands(self, head: Head) -> bool {
        !matches!(self.signature.role(head), Role::Hom(_) | Role::Decision)
    }

    /// Whether an argument of a theory's symbol is an argument of it in every instance, unless it cancels.
    fn stays(self, under: Head, summand: TermId) -> bool {
        let head = self.store.head(summand);
        head.is_rigid() && !head.is_numbered() && (self.is_closed(summand) || !self.heads_unit(under, head))
    }

    fn heads_unit(self, under: Head, head: Head) -> bool {
        let unit = self.signature.theory_of(under).and_then(|theory| theory.foreign_unit);
        unit.is_some_and(|unit| {
            let written = self.signature.unit_terms.head(unit);
            written == head || !written.is_rigid()
        })
    }

    pub fn key(self, term: TermId, reading: Reading) -> SmallVec<[Token; 16]> {
        let (mut key, mut pending) = (SmallVec::new(), SmallVec::<[TermId; 16]>::from_slice(&[term]));
        while let Some(term) = pending.pop() {
            let (head, args) = (self.store.head(term), self.store.args(term));
            let is_rigid = self.is_rigid(term, key.is_empty());
            let collapses = head.class() == Class::Collapsing || reading == Reading::Normalised;
            if head.is_numbered() {
                key.push(Token::wildcard(Kind::Variable));
                continue;
            }
            if key.len() + pending.len() >= MAX_TOKENS || !(is_rigid || collapses && self.has_summands(head))
            {
                key.push(Token::wildcard(Kind::Unknown));
                continue;
            }
            let mut below: SmallVec<[TermId; 8]> = SmallVec::new();
            if head.class() == Class::Free {
                below.extend(args.iter().take(MAX_ARITY).map(|arg| arg.term));
            } else if self.has_summands(head) {
                below.extend(args.iter().map(|arg| arg.term).filter(|&arg| self.stays(head, arg)).take(32));
                // Like heads come together, so that keys share their beginnings.
                below.sort_by_key(|&arg| (self.store.head(arg), u32::MAX - self.store.size(arg)));
                below.truncate(MAX_SUMMANDS);
            }
            let least = if head.class() == Class::Ac { super::search::weight(args) } else { 0 };
            let kind = if is_rigid { Kind::Rigid } else { Kind::Collapsing };
            key.push(Token { kind, head, arity: below.len() as u8, least });
            pending.extend(below.into_iter().rev());
        }
        key
    }

    /// A bit for each symbol of the term, and for each symbol with one right below it.
    pub fn features(self, term: TermId) -> u128 {
        if self.store.size(term) as usize > MAX_FEATURES {
            return u128::MAX;
        }
        self.gather(term, |_, _| true)
    }

    /// Features that every instance of the term has.
    pub fn lasting_features(self, term: TermId) -> u128 {
        if !self.is_rigid(term, true) && self.store.head(term).class() != Class::Collapsing {
            return 0;
        }
        self.gather(term, |above, below| match above.class() {
            Class::Cancelling => false,
            Class::Collapsing => self.stays(above, below),
            _ => self.store.head(below).class() != Class::Cancelling,
        })
    }

    fn gather(self, term: TermId, enters: impl Fn(Head, TermId) -> bool) -> u128 {
        let bit = |hash: u64| 1u128 << (hash.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 57);
        let is_symbol = |head: Head| head.is_rigid() && !head.is_numbered();
        let (mut features, mut room) = (0, MAX_FEATURES);
        let mut pending = SmallVec::<[TermId; 16]>::from_slice(&[term]);
        while let Some(term) = pending.pop() {
            let head = self.store.head(term);
            features |= if is_symbol(head) { bit(fingerprint(head)) } else { 0 };
            for (place, arg) in self.store.args(term).iter().enumerate().take(room) {
                room -= 1;
                let below = self.store.head(arg.term);
                if enters(head, arg.term) {
                    pending.push(arg.term);
                    let place = if head.class() == Class::Free { place } else { 0 };
                    let is_edge = is_symbol(head) && is_symbol(below);
                    features |= if is_edge { bit(fingerprint((head, place, below))) } else { 0 };
                }
            }
        }
        features
    }
}

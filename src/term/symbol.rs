//! What the signature records of a symbol.

use super::Head;
use super::sorts::Profile;
use super::theory::{Role, TheoryId};
use crate::error::{Error, ErrorKind};
use crate::hash::fingerprint;
use crate::name::Snippet;

/// A symbol's place in the order of canonical forms: by its trailing number, then by its first letters.
/// `X1, Y1, X2, Y2` is a good order for decision diagrams, where `X1, X2, Y1, Y2` can be exponential.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct NameKey(u32, [u8; 12], u64);

impl NameKey {
    pub fn of(name: &str) -> NameKey {
        let stem = name.trim_end_matches(|character: char| character.is_ascii_digit());
        let mut letters = [0; 12];
        letters.iter_mut().zip(name.bytes()).for_each(|(slot, byte)| *slot = byte);
        NameKey(name[stem.len()..].parse().unwrap_or(0), letters, fingerprint(name))
    }

    /// A number that orders keys as far as it can.
    #[inline]
    pub fn beginning(&self) -> u64 {
        let [a, b, c, d, ..] = self.1;
        u64::from(self.0) << 32 | u64::from(u32::from_be_bytes([a, b, c, d]))
    }

    pub fn numbered(number: u32) -> NameKey {
        NameKey(number, [0; 12], 0)
    }
}

/// Where a symbol stands among its arguments.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Notation {
    Prefix,
    Plus,
    Minus,
    Times,
    Or,
    Not,
}

impl Notation {
    pub(super) fn of(spelling: &str) -> Notation {
        match spelling {
            "+" => Notation::Plus,
            "-" => Notation::Minus,
            "*" => Notation::Times,
            "|" => Notation::Or,
            "~" => Notation::Not,
            _ => Notation::Prefix,
        }
    }
}

pub(crate) struct Symbol {
    pub head: Head,
    /// As the language writes it, with quotes if it was given with them or needs them.
    pub spelling: Box<str>,
    /// The spelling with quotes only if they are needed.
    pub(super) canonical: Box<str>,
    /// The spelling, and a bracket if it takes arguments.
    pub opening: Snippet,
    pub key: NameKey,
    pub notation: Notation,
    pub arity: u32,
    pub role: Role,
    pub theory: Option<TheoryId>,
    /// The sorts at which it is declared.
    pub profiles: Vec<Profile>,
    /// The line of its first use, or 0 if a host made it.
    pub line: usize,
}

impl Symbol {
    /// Whether a host may use it.
    pub fn is_public(&self) -> bool {
        self.role != Role::Decision
    }

    #[cold]
    pub fn arity_error(&self, given: usize) -> Error {
        let (name, arity) = (&self.spelling, self.arity);
        let here = format!("{name} has {given} argument{} here", if given == 1 { "" } else { "s" });
        let message = match (self.role, self.line) {
            (role, _) if role.is_associative() => format!("{here} but is associative, and takes two or more"),
            (Role::Free, 0) => format!("{here} but was declared with {arity}"),
            (Role::Free, line) => format!("{here} but {arity} on line {line}"),
            _ => format!("{here} but its theory gives it {arity}"),
        };
        Error::new(ErrorKind::Arity, message)
    }
}

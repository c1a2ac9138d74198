//! Splits text into statements and tokens.

use std::ops::Range;

use crate::error::Error;
use crate::name::continues_word;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A word that starts with a small letter.
    Name,
    /// `'any text'`
    Quoted,
    /// A word that starts with a capital or `_`.
    Variable,
    /// `$name`
    Reference,
    Numeral,
    Decimal,
    /// One ASCII punctuation mark.
    Mark(u8),
    NotEqual,
    AtMost,
    AtLeast,
    /// `->`
    Arrow,
    /// The full stop, and everything after it.
    Stop,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub kind: Kind,
    pub start: usize,
    pub end: usize,
}

impl Token {
    pub fn span(self) -> Range<usize> {
        self.start..self.end
    }
}

/// What lies ahead in a text.
pub(super) enum Scan {
    /// A statement, whose last token is its full stop.
    Statement,
    /// A statement with a fault in its characters. It ends before byte `end`.
    Faulty { fault: Error, end: usize },
    /// A statement of more tokens than there is room for. Only its first ones and its full stop were kept.
    TooLong,
    /// The text ends first.
    Unfinished { in_comment: Option<usize> },
}

/// A statement of so many tokens is read under any memory limit.
const ALWAYS_READ: usize = 1 << 12;

const IN_WORD: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0u8);
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
        byte += 1;
    }
    table
};

/// The end of the ASCII letters, digits and `_` from `at` on.
#[inline(always)]
pub(super) fn end_of_ascii_word(bytes: &[u8], mut at: usize) -> usize {
    while bytes.get(at).is_some_and(|&byte| IN_WORD[byte as usize]) {
        at += 1;
    }
    at
}

#[inline(always)]
fn end_of_word(text: &str, start: usize) -> usize {
    let (bytes, mut at) = (text.as_bytes(), end_of_ascii_word(text.as_bytes(), start));
    if bytes.get(at).is_some_and(|byte| !byte.is_ascii()) {
        at += length_of_word(&text[at..]);
    }
    at
}

#[cold]
fn length_of_word(text: &str) -> usize {
    text.chars().take_while(|&c| continues_word(c)).map(char::len_utf8).sum()
}

fn end_of_digits(bytes: &[u8], at: usize) -> usize {
    at + bytes[at..].iter().take_while(|byte| byte.is_ascii_digit()).count()
}

fn end_of_line(text: &str, at: usize) -> usize {
    text[at..].find('\n').map_or(text.len(), |length| at + length)
}

/// The end of the quoted name that opens at `at`, or else the end of its line.
fn end_of_quote(text: &str, at: usize) -> Result<usize, usize> {
    let mut escaped = false;
    for (offset, byte) in text.bytes().enumerate().skip(at + 1) {
        match byte {
            b'\n' => return Err(offset),
            b'\'' if !escaped => return Ok(offset + 1),
            _ => escaped = byte == b'\\' && !escaped,
        }
    }
    Err(text.len())
}

fn stray(character: char) -> String {
    let code = u32::from(character);
    let (what, instead) = match character {
        '\u{2212}' | '\u{2010}'..='\u{2015}' => ("a typographic minus or dash", "-"),
        '\u{2018}' | '\u{2019}' | '\u{201c}' | '\u{201d}' => ("a typographic quote", "'"),
        '×' | '·' | '⋅' | '∗' => ("a typographic multiplication sign", "*"),
        '→' | '⟶' => ("a typographic arrow", "->"),
        '¬' => ("a logical sign", "~"),
        '∧' => ("a logical sign", "&"),
        '∨' => ("a logical sign", "|"),
        '⊕' => ("a typographic sum", "+"),
        '÷' | '∕' => ("a typographic division sign", "/"),
        '≟' | '≐' | '≈' | '≡' => ("a typographic equality", "="),
        '⁻' => ("a raised minus", "^-"),
        '≤' => ("a typographic comparison", "<="),
        '≥' => ("a typographic comparison", ">="),
        '≠' => ("a typographic comparison", "!="),
        char::REPLACEMENT_CHARACTER => return "these bytes are not UTF-8; save the file as UTF-8".into(),
        _ if character.is_control() => return format!("unexpected control character U+{code:04X}"),
        _ => return format!("unexpected character `{character}` (U+{code:04X})"),
    };
    format!("`{character}` (U+{code:04X}) is {what}; write `{instead}`")
}

/// Reads the tokens of the statement that starts at or after byte `at`.
pub(super) fn scan(text: &str, mut at: usize, tokens: &mut Vec<Token>, max_memory: usize) -> Scan {
    let bytes = text.as_bytes();
    let (mut fault, room) = (None, (max_memory / size_of::<Token>()).max(ALWAYS_READ));
    tokens.clear();
    while let Some(&byte) = bytes.get(at) {
        let next = || bytes.get(at + 1).copied();
        let (kind, end) = match byte {
            b' ' | b'\t'..=b'\r' | 0x1a => {
                at += 1;
                continue;
            }
            b'a'..=b'z' => (Kind::Name, end_of_word(text, at + 1)),
            b'A'..=b'Z' | b'_' => (Kind::Variable, end_of_word(text, at + 1)),
            b'(' | b')' | b',' => (Kind::Mark(byte), at + 1),
            b'0'..=b'9' => {
                let end = end_of_digits(bytes, at);
                match bytes[end..] {
                    [b'.', b'0'..=b'9', ..] => (Kind::Decimal, end_of_digits(bytes, end + 1)),
                    _ => (Kind::Numeral, end),
                }
            }
            b'.' => {
                tokens.push(Token { kind: Kind::Stop, start: at, end: at + 1 });
                let whole = if tokens.len() > room { Scan::TooLong } else { Scan::Statement };
                return fault.map_or(whole, |fault| Scan::Faulty { fault, end: at + 1 });
            }
            b'%' => {
                at = end_of_line(text, at);
                continue;
            }
            b'/' if next() == Some(b'*') => match text[at + 2..].find("*/") {
                Some(length) => {
                    at += length + 4;
                    continue;
                }
                None => return Scan::Unfinished { in_comment: Some(at) },
            },
            b'\'' => match end_of_quote(text, at) {
                Ok(end) => {
                    if text[at..end].contains(char::REPLACEMENT_CHARACTER) {
                        fault.get_or_insert(Error::syntax(stray(char::REPLACEMENT_CHARACTER)).at(at..end));
                    }
                    (Kind::Quoted, end)
                }
                Err(end) if end < text.len() => {
                    tokens.push(Token { kind: Kind::Quoted, start: at, end });
                    let open = Error::syntax("this quote is not closed on its line").at(at..at + 1);
                    return Scan::Faulty { fault: fault.unwrap_or(open), end };
                }
                Err(end) => (Kind::Quoted, end),
            },
            b'$' if end_of_word(text, at + 1) > at + 1 => (Kind::Reference, end_of_word(text, at + 1)),
            b'!' if next() == Some(b'=') => (Kind::NotEqual, at + 2),
            b'<' if next() == Some(b'=') => (Kind::AtMost, at + 2),
            b'>' if next() == Some(b'=') => (Kind::AtLeast, at + 2),
            b'*' if next() == Some(b'*') => (Kind::Mark(b'^'), at + 2),
            b'-' if next() == Some(b'>') => (Kind::Arrow, at + 2),
            b'!'..=b'~' => (Kind::Mark(byte), at + 1),
            _ => {
                let character = text[at..].chars().next().unwrap_or_default();
                let end = at + character.len_utf8();
                if character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}' | '\u{2060}') {
                    at = end;
                    continue;
                } else if character.is_uppercase() {
                    (Kind::Variable, end_of_word(text, end))
                } else if character.is_alphabetic() {
                    (Kind::Name, end_of_word(text, end))
                } else {
                    fault.get_or_insert_with(|| Error::syntax(stray(character)).at(at..end));
                    (Kind::Mark(b'?'), end)
                }
            }
        };
        if tokens.len() < room {
            tokens.push(Token { kind, start: at, end });
        }
        at = end;
    }
    Scan::Unfinished { in_comment: None }
}

//! Maude's tokens, and the text that they point into.

use std::io;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Word,
    /// A word with a colon in it, as `X:Msg` has.
    Typed,
    Open,
    Close,
    Comma,
    /// One of `[ ] { }`.
    Bracket,
}

#[derive(Clone, Copy)]
pub(super) struct Token {
    pub start: usize,
    pub end: usize,
    pub shape: Shape,
}

const BLANK: u8 = 1;
const MARK: u8 = 2;
const COLON: u8 = 4;
/// A quote or a backquote, after which a blank or a mark can be part of the word.
const QUOTE: u8 = 8;
/// The first byte of a blank that is not ASCII, and of other characters.
const WIDE: u8 = 16;
/// What text pasted from a page may have for a space, and the byte-order mark.
const WIDE_BLANKS: [&str; 5] = ["\u{a0}", "\u{2009}", "\u{202f}", "\u{3000}", "\u{feff}"];

#[cold]
fn wide_blank(text: &[u8]) -> Option<usize> {
    WIDE_BLANKS.iter().find(|blank| text.starts_with(blank.as_bytes())).map(|blank| blank.len())
}

const CLASSES: [u8; 256] = {
    let (mut classes, mut byte) = ([0; 256], 0);
    while byte < 256 {
        classes[byte] = match byte as u8 {
            0..=b' ' => BLANK,
            b'(' | b')' | b'[' | b']' | b'{' | b'}' | b',' => MARK,
            b':' => COLON,
            b'"' | b'`' => QUOTE,
            0xc2 | 0xe2 | 0xe3 | 0xef => WIDE,
            _ => 0,
        };
        byte += 1;
    }
    classes
};

/// Reads whole lines. Bytes need not be UTF-8, so a comment may be in any encoding.
#[derive(Default)]
pub(super) struct Lexer {
    /// The brackets that are open in a comment `***( ... )`.
    comment_depth: usize,
}

impl Lexer {
    pub fn is_in_comment(&self) -> bool {
        self.comment_depth > 0
    }

    /// Appends the tokens of `text[from..]`.
    pub fn read(&mut self, text: &[u8], from: usize, tokens: &mut Vec<Token>) {
        let mut at = self.skip_bracketed_comment(text, from);
        while let Some(&byte) = text.get(at) {
            let start = at;
            at += 1;
            let shape = match byte {
                b'(' => Shape::Open,
                b')' => Shape::Close,
                b',' => Shape::Comma,
                b'[' | b']' | b'{' | b'}' => Shape::Bracket,
                0..=b' ' => continue,
                b'*' | b'-' if text[start..].starts_with(&[byte; 3]) => {
                    at = self.skip_comment(text, start + 3);
                    continue;
                }
                0xc2.. if wide_blank(&text[start..]).is_some() => {
                    at = start + wide_blank(&text[start..]).unwrap_or(1);
                    continue;
                }
                _ => {
                    let shape;
                    (at, shape) = word(text, start);
                    shape
                }
            };
            tokens.push(Token { start, end: at, shape });
        }
    }

    fn skip_comment(&mut self, text: &[u8], from: usize) -> usize {
        let rest = &text[from..];
        match rest.iter().position(|byte| !matches!(byte, b' ' | b'\t')) {
            Some(first) if rest[first] == b'(' => {
                self.comment_depth = 1;
                self.skip_bracketed_comment(text, from + first + 1)
            }
            _ => from + rest.iter().position(|byte| matches!(byte, b'\n' | b'\r')).unwrap_or(rest.len()),
        }
    }

    fn skip_bracketed_comment(&mut self, text: &[u8], mut at: usize) -> usize {
        while self.comment_depth > 0 && at < text.len() {
            match text[at] {
                b'`' if matches!(text.get(at + 1), Some(b'(' | b')')) => at += 1,
                b'(' => self.comment_depth += 1,
                b')' => self.comment_depth -= 1,
                _ => {}
            }
            at += 1;
        }
        at
    }
}

/// The end and the shape of the word that starts at `at`.
#[inline]
fn word(text: &[u8], mut at: usize) -> (usize, Shape) {
    let mut shape = Shape::Word;
    while let Some(&byte) = text.get(at) {
        match CLASSES[usize::from(byte)] {
            0 => {}
            WIDE if wide_blank(&text[at..]).is_none() => {}
            COLON => shape = Shape::Typed,
            QUOTE => at = end_of_quoted(text, at),
            _ => break,
        }
        at += 1;
    }
    (at, shape)
}

/// The last byte of what the quote or backquote at `start` protects. A string ends with its line at the latest.
#[cold]
fn end_of_quoted(text: &[u8], start: usize) -> usize {
    if text[start] == b'`' {
        let escapes = text.get(start + 1).is_some_and(|&next| CLASSES[usize::from(next)] == MARK);
        return start + usize::from(escapes);
    }
    let mut at = start + 1;
    while let Some(&byte) = text.get(at).filter(|byte| !matches!(byte, b'\n' | b'\r')) {
        if byte == b'"' {
            return at;
        }
        at += if byte == b'\\' && matches!(text.get(at + 1), Some(b'"' | b'\\')) { 2 } else { 1 };
    }
    at - 1
}

/// Why a command got no answer.
pub(super) enum Fault {
    /// The text of a warning, with its place.
    Refused(String),
    Io(io::Error),
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Fault {
        Fault::Io(error)
    }
}

/// Some lines of an input.
#[derive(Clone, Copy)]
pub(super) struct Text<'a> {
    pub bytes: &'a [u8],
    /// The input, as warnings name it.
    pub origin: &'a str,
    /// The line on which `bytes` starts.
    pub line: usize,
}

impl<'a> Text<'a> {
    #[inline]
    pub fn of(&self, token: Token) -> &'a [u8] {
        &self.bytes[token.start..token.end]
    }

    #[inline]
    pub fn is(&self, token: Token, word: &str) -> bool {
        self.of(token) == word.as_bytes()
    }

    pub fn shown(&self, token: Token) -> String {
        shown(self.of(token))
    }

    pub fn line_of(&self, token: Token) -> usize {
        self.line + self.bytes[..token.start].iter().filter(|&&byte| byte == b'\n').count()
    }

    #[cold]
    pub fn refuse(&self, token: Token, cause: impl std::fmt::Display) -> Fault {
        Fault::Refused(format!("{}, line {}: {cause}", self.origin, self.line_of(token)))
    }

    /// Refuses a part of Maude's language, such as "the attribute", by the name that `token` gives it.
    #[cold]
    pub fn unsupported(&self, what: &str, token: Token) -> Fault {
        self.refuse(token, format!("{what} {} is not supported by eunify-maude", self.shown(token)))
    }

    /// The places of the tokens outside all round brackets that `is_wanted` accepts.
    pub fn outermost<'t>(
        self,
        tokens: &'t [Token],
        is_wanted: impl Fn(&[u8]) -> bool + 't,
    ) -> impl Iterator<Item = usize> + 't
    where
        'a: 't,
    {
        let mut depth = 0isize;
        (0..tokens.len()).filter(move |&place| {
            let token = tokens[place];
            depth += isize::from(token.shape == Shape::Open) - isize::from(token.shape == Shape::Close);
            depth == 0 && is_wanted(self.of(token))
        })
    }
}

/// A name as a warning shows it: in backquotes, and cut if it is long.
pub(super) fn shown(name: &[u8]) -> String {
    const LONGEST: usize = 80;
    let start =
        String::from_utf8_lossy(&name[..name.len().min(LONGEST)]).replace(char::is_control, "\u{fffd}");
    format!("`{start}{}`", if name.len() > LONGEST { "..." } else { "" })
}

/// The value of a word of digits. One too large for a machine word saturates.
pub(super) fn number(word: &[u8]) -> Option<u64> {
    let add = |value: u64, digit: &u8| value.saturating_mul(10).saturating_add(u64::from(digit - b'0'));
    (!word.is_empty() && word.iter().all(u8::is_ascii_digit)).then(|| word.iter().fold(0, add))
}

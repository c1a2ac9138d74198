//! TPTP's tokens.

use std::borrow::Cow;
use std::ops::Range;

use super::error::{Parsed, Refusal};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A lower-case word, or anything in single quotes.
    Name,
    Variable,
    /// A word that starts with `$`.
    Defined,
    /// Anything in double quotes.
    Object,
    Number,
    /// `!=`, or one character of punctuation.
    Mark,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub start: usize,
}

impl<'a> Token<'a> {
    pub fn span(self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }

    /// The text without quotes and escapes, so that `'cat'` is `cat`.
    pub fn name(self) -> Cow<'a, str> {
        let Some(inner) = self.text.strip_prefix('\'') else { return self.text.into() };
        let mut characters = inner[..inner.len() - 1].chars();
        std::iter::from_fn(|| {
            characters.next().and_then(|c| if c == '\\' { characters.next() } else { Some(c) })
        })
        .collect()
    }

    pub fn unexpected(self, wanted: &str) -> Refusal {
        let found = match self.kind {
            Kind::End => "the end of the file".into(),
            _ => format!("`{}`", self.text.chars().take(40).collect::<String>()),
        };
        Refusal::syntax(self.span(), format!("expected {wanted}, not {found}"))
    }
}

pub(super) struct Lexer<'a> {
    text: &'a str,
    /// Where the token after the last one taken may start.
    pub at: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, at: usize) -> Lexer<'a> {
        Lexer { text, at }
    }

    pub fn take(&mut self) -> Parsed<Token<'a>> {
        let token = self.peek()?;
        self.at = token.span().end;
        Ok(token)
    }

    /// Takes the next token if it is this mark.
    pub fn accept(&mut self, mark: &str) -> Parsed<bool> {
        let is_there = self.peek()?.text == mark;
        if is_there {
            self.at += mark.len();
        }
        Ok(is_there)
    }

    pub fn expect(&mut self, mark: &str) -> Parsed<()> {
        if self.accept(mark)? { Ok(()) } else { Err(self.peek()?.unexpected(&format!("`{mark}`"))) }
    }

    pub fn peek(&mut self) -> Parsed<Token<'a>> {
        self.skip_layout()?;
        let (start, rest) = (self.at, &self.text[self.at..]);
        let word = |from: usize| {
            from + rest[from..]
                .bytes()
                .take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'_')
                .count()
        };
        let (kind, length) = match rest.as_bytes() {
            [] => (Kind::End, 0),
            [b'a'..=b'z', ..] => (Kind::Name, word(0)),
            [b'A'..=b'Z', ..] => (Kind::Variable, word(0)),
            [b'$', b'$', b'a'..=b'z', ..] => (Kind::Defined, word(2)),
            [b'$', b'a'..=b'z', ..] => (Kind::Defined, word(1)),
            [b'\'', ..] => (Kind::Name, self.quoted('\'')?),
            [b'"', ..] => (Kind::Object, self.quoted('"')?),
            [b'0'..=b'9', ..] | [b'+' | b'-', b'0'..=b'9', ..] => (Kind::Number, number(rest.as_bytes())),
            [b'!', b'=', ..] => (Kind::Mark, 2),
            [byte, ..] if byte.is_ascii_punctuation() => (Kind::Mark, 1),
            _ => return Err(self.stray(start, "outside comments and quotes, TPTP is plain ASCII")),
        };
        Ok(Token { kind, text: &rest[..length], start })
    }

    fn skip_layout(&mut self) -> Parsed<()> {
        loop {
            // Files that were joined can have a byte-order mark anywhere.
            let rest =
                self.text[self.at..].trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
            self.at = self.text.len() - rest.len();
            if rest.starts_with('%') {
                self.at += rest.find('\n').unwrap_or(rest.len());
            } else if let Some(comment) = rest.strip_prefix("/*") {
                let unclosed = || Refusal::syntax(self.at..self.at + 2, "this comment is never closed");
                self.at += 4 + comment.find("*/").ok_or_else(unclosed)?;
            } else {
                return Ok(());
            }
        }
    }

    /// The length of the quoted token that starts here.
    fn quoted(&self, quote: char) -> Parsed<usize> {
        let mut characters = self.text[self.at..].char_indices().skip(1);
        while let Some((offset, character)) = characters.next() {
            let at = self.at + offset;
            match character {
                '\'' if quote == '\'' && offset == 1 => {
                    return Err(Refusal::syntax(self.at..at + 1, "a quoted name cannot be empty"));
                }
                _ if character == quote => return Ok(offset + 1),
                '\\' if characters.next().is_none_or(|(_, next)| next != quote && next != '\\') => {
                    return Err(Refusal::syntax(
                        at..at + 1,
                        format!("only `\\` and `{quote}` can follow `\\`"),
                    ));
                }
                '\n' => break,
                // Two names that differ only in bytes which are not UTF-8 would become one.
                _ if character.is_control() || character == char::REPLACEMENT_CHARACTER => {
                    return Err(self.stray(at, "quotes hold printable ASCII or UTF-8"));
                }
                _ => {}
            }
        }
        Err(Refusal::syntax(self.at..self.at + 1, "this quote is not closed on its line"))
    }

    fn stray(&self, at: usize, rule: &str) -> Refusal {
        let character = self.text[at..].chars().next().unwrap_or_default();
        let what = match character {
            char::REPLACEMENT_CHARACTER => "byte".into(),
            _ => format!("character {character:?}"),
        };
        Refusal::syntax(at..at + character.len_utf8(), format!("unexpected {what}: {rule}"))
    }
}

/// The length of an integer, rational or real.
fn number(bytes: &[u8]) -> usize {
    let mut length = 1;
    loop {
        length += match bytes[length..] {
            [b'0'..=b'9', ..] => 1,
            [b'.' | b'/' | b'e' | b'E', b'0'..=b'9', ..] => 2,
            [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => 3,
            _ => return length,
        };
    }
}

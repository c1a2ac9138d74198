//! A position in the tokens of one statement, with the steps that every parser takes.

use std::borrow::Cow;

use super::advice;
use super::lexer::{Kind, Token};
use crate::algebra::int::Int;
use crate::error::Error;
use crate::name::{is_operator, quote, unquote};

/// Reading and printing a numeral take quadratic time and cannot be interrupted.
const MAX_DIGITS: usize = 100_000;

pub(crate) struct Cursor<'a> {
    text: &'a str,
    /// Never empty: the last one is the full stop.
    tokens: &'a [Token],
    at: usize,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(text: &'a str, tokens: &'a [Token]) -> Cursor<'a> {
        Cursor { text, tokens, at: 0 }
    }

    #[inline]
    pub fn peek(&self) -> Token {
        self.ahead(0)
    }

    #[inline]
    pub fn ahead(&self, distance: usize) -> Token {
        self.tokens[(self.at + distance).min(self.tokens.len() - 1)]
    }

    /// The token taken last.
    pub fn previous(&self) -> Token {
        self.tokens[self.at.saturating_sub(1).min(self.tokens.len() - 1)]
    }

    #[inline]
    pub fn take(&mut self) -> Token {
        let token = self.peek();
        self.at += 1;
        token
    }

    #[inline]
    pub fn text(&self, token: Token) -> &'a str {
        &self.text[token.start..token.end]
    }

    /// The name that a token spells: a quoted one without its quotes and escapes.
    #[inline]
    pub fn name(&self, token: Token) -> Cow<'a, str> {
        let text = self.text(token);
        if token.kind == Kind::Quoted { unquote(text).into() } else { text.into() }
    }

    /// A symbol's spelling with quotes only where it needs them.
    pub fn canonical(&self, token: Token) -> Cow<'a, str> {
        if token.kind == Kind::Quoted {
            quote(&self.name(token)).into_owned().into()
        } else {
            self.text(token).into()
        }
    }

    /// The statement's text before a token, and from the token on.
    pub fn around(&self, token: Token) -> (&'a str, &'a str) {
        (&self.text[self.tokens[0].start.min(token.start)..token.start], &self.text[token.start..])
    }

    /// The tokens from the next one to the last before the full stop.
    pub fn rest(&self) -> &'a [Token] {
        self.tokens.get(self.at..self.tokens.len() - 1).unwrap_or_default()
    }

    /// Reads one or more items with commas between them.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T, Error>) -> Result<Vec<T>, Error> {
        let mut items = vec![item(self)?];
        while self.accept(b',') {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Takes the punctuation mark if it is next.
    #[inline]
    pub fn accept(&mut self, mark: u8) -> bool {
        let found = self.peek().kind == Kind::Mark(mark);
        self.at += usize::from(found);
        found
    }

    /// Takes the unquoted word if it is next.
    pub fn accept_word(&mut self, word: &str) -> bool {
        let found = self.peek().kind == Kind::Name && self.text(self.peek()) == word;
        self.at += usize::from(found);
        found
    }

    #[inline]
    pub fn expect(&mut self, mark: u8) -> Result<(), Error> {
        if self.accept(mark) { Ok(()) } else { Err(self.expected(&format!("`{}`", mark as char))) }
    }

    pub fn accept_arrow(&mut self) -> bool {
        let found = self.peek().kind == Kind::Arrow;
        self.at += usize::from(found);
        found
    }

    pub fn expect_arrow(&mut self) -> Result<(), Error> {
        if self.accept_arrow() { Ok(()) } else { Err(self.expected("`->`")) }
    }

    pub fn expect_word(&mut self, word: &str) -> Result<(), Error> {
        if self.accept_word(word) { Ok(()) } else { Err(self.expected(&format!("`{word}`"))) }
    }

    /// Checks that the statement ends here. Call it before changing anything.
    pub fn expect_end(&self) -> Result<(), Error> {
        if self.peek().kind == Kind::Stop { Ok(()) } else { Err(self.expected("a full stop")) }
    }

    /// Takes a plain or quoted name. `what` describes it for the error.
    pub fn expect_name(&mut self, what: &str) -> Result<(Cow<'a, str>, Token), Error> {
        match self.peek().kind {
            Kind::Name | Kind::Quoted => Ok((self.name(self.peek()), self.take())),
            _ => Err(self.expected(what)),
        }
    }

    /// Takes a name, or an operator that a theory may name.
    pub fn expect_symbol(&mut self) -> Result<Token, Error> {
        match self.peek().kind {
            Kind::Name | Kind::Quoted => Ok(self.take()),
            _ if is_operator(self.text(self.peek())) => Ok(self.take()),
            _ => Err(self.expected("a symbol")),
        }
    }

    pub fn expect_numeral(&mut self) -> Result<Int, Error> {
        if self.peek().kind != Kind::Numeral {
            return Err(self.expected("a whole number"));
        }
        let token = self.take();
        numeral(self.text(token), token)
    }

    /// The error for the next token, where `what` should stand.
    #[cold]
    pub fn expected(&self, what: &str) -> Error {
        self.expected_instead_of(self.peek(), what)
    }

    #[cold]
    pub fn expected_instead_of(&self, token: Token, what: &str) -> Error {
        self.expected_with_advice(token, what, None)
    }

    /// `advice` is given unless the token is another tool's spelling that has its own.
    #[cold]
    pub fn expected_with_advice(&self, token: Token, what: &str, advice: Option<&str>) -> Error {
        let advice =
            advice::on_token(self, token).or(advice).map_or(String::new(), |advice| format!("; {advice}"));
        let found = match token.kind {
            Kind::Stop => "the end of the statement".into(),
            _ => format!("`{}`", self.text(token).chars().take(40).collect::<String>()),
        };
        Error::syntax(format!("expected {what}, found {found}{advice}")).at(token.span())
    }
}

/// The value of some digits of a token.
pub(super) fn numeral(digits: &str, token: Token) -> Result<Int, Error> {
    let number = (digits.len() <= MAX_DIGITS).then(|| Int::from_digits(digits)).flatten();
    number
        .ok_or_else(|| Error::invalid(format!("a numeral has at most {MAX_DIGITS} digits")).at(token.span()))
}

//! The statements that declare and query ideals and semigroups.

mod arithmetic;
mod declaration;
mod polynomial;
mod relations;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

pub(super) use relations::relations;

use super::cursor::Cursor;
use super::lexer::{Kind as TokenKind, Token};
use crate::budget::Budget;
use crate::error::Error;
use crate::presentation::syntax::{Declaration, Kind};
use crate::presentation::{Presentations, Query};
use crate::reply::Answer;

pub(super) const KEYWORDS: &[&str] = &[
    "ideal",
    "right",
    "semigroup",
    "basis",
    "reduce",
    "member",
    "same",
    "syzygies",
    "gjunter",
    "saturate",
    "shorten",
    "class",
    "cover",
    "subword",
    "check",
];

/// Reads the name of a presentation, which may start with a capital.
fn name<'a>(cursor: &mut Cursor<'a>) -> Result<(Cow<'a, str>, Token), Error> {
    match cursor.peek().kind {
        TokenKind::Variable => Ok((cursor.name(cursor.peek()), cursor.take())),
        _ => cursor.expect_name("a name"),
    }
}

/// Runs the statement whose keyword the cursor has just passed. A declaration has no answer.
pub(super) fn run(
    keyword: &'static str,
    cursor: &mut Cursor,
    presentations: &mut Presentations,
    certificates: bool,
    budget: &Budget,
) -> Result<Option<Answer>, Error> {
    let start = cursor.previous().start;
    if keyword == "right" {
        cursor.expect_word("ideal")?;
    }
    let (name, token) = self::name(cursor)?;
    let at_head = |error: Error| error.at(start..token.end);
    if matches!(keyword, "ideal" | "right" | "semigroup") {
        let declaration = declaration::read(keyword, cursor, budget)?;
        cursor.expect_end()?;
        presentations.declare(&name, declaration, budget).map_err(at_head)?;
        return Ok(None);
    }
    let ring = presentations.declaration(&name).map_err(|error| error.at(token.span()))?;
    if let Some(subjects) = needed_instead(keyword, ring.kind) {
        let (name, kind) = (cursor.text(token), ring.kind.description());
        return Err(at_head(Error::invalid(format!(
            "`{keyword}` applies to {subjects}, but {name} is {kind}"
        ))));
    }
    let query = query(keyword, cursor, ring, presentations, budget)?;
    cursor.expect_end()?;
    presentations.ask(&name, &query, certificates, budget).map(Some).map_err(at_head)
}

/// What a query applies to, if it does not apply to `kind`.
fn needed_instead(keyword: &str, kind: Kind) -> Option<&'static str> {
    match (keyword, kind) {
        ("syzygies", Kind::TwoSidedIdeal | Kind::Semigroup) => Some("commutative ideals and right ideals"),
        ("gjunter" | "saturate" | "shorten", _) if kind != Kind::FieldIdeal => {
            Some("commutative ideals over a field")
        }
        ("class" | "cover" | "subword", _) if kind != Kind::Semigroup => Some("semigroups"),
        ("check", _) if kind != Kind::TwoSidedIdeal => Some("two-sided ideals"),
        _ => None,
    }
}

/// Reads what follows the presentation's name.
fn query(
    keyword: &str,
    cursor: &mut Cursor,
    ring: &Declaration,
    presentations: &Presentations,
    budget: &Budget,
) -> Result<Query, Error> {
    if matches!(keyword, "reduce" | "member" | "saturate" | "class" | "cover" | "subword") {
        cursor.expect(b':')?;
    }
    Ok(match keyword {
        "basis" => Query::Basis,
        "syzygies" => Query::Syzygies,
        "gjunter" => Query::Gjunter,
        "shorten" => Query::Shorten,
        "check" => Query::Check,
        "same" => {
            cursor.expect(b',')?;
            let (other, token) = self::name(cursor)?;
            presentations.declaration(&other).map_err(|error| error.at(token.span()))?;
            Query::Same(other.into())
        }
        "member" if ring.kind == Kind::Semigroup => {
            Query::Congruent(polynomial::pair(cursor, b'=', ring, budget)?)
        }
        "member" => Query::Member(polynomial::difference(cursor, ring, budget)?),
        "reduce" => Query::Reduce(polynomial::expression(cursor, ring, budget)?),
        "saturate" => Query::Saturate(polynomial::expression(cursor, ring, budget)?),
        "class" => Query::Class(polynomial::expression(cursor, ring, budget)?),
        "cover" => Query::Cover(polynomial::pair(cursor, b',', ring, budget)?),
        _ => {
            let words = polynomial::pair(cursor, b',', ring, budget)?;
            let some = letters_after("some", cursor, ring)?;
            Query::Subword { words, some, any: letters_after("any", cursor, ring)? }
        }
    })
}

/// Reads `word [x, y]`. A clause that is left out has no letters.
fn letters_after(word: &str, cursor: &mut Cursor, ring: &Declaration) -> Result<Vec<u32>, Error> {
    if !cursor.accept_word(word) {
        return Ok(Vec::new());
    }
    bracketed(cursor, |cursor| polynomial::letter(cursor, &ring.letters, "a letter"))
}

/// Reads a list in square brackets, which may be empty.
fn bracketed<T>(
    cursor: &mut Cursor,
    mut item: impl FnMut(&mut Cursor) -> Result<T, Error>,
) -> Result<Vec<T>, Error> {
    cursor.expect(b'[')?;
    if cursor.accept(b']') {
        return Ok(Vec::new());
    }
    let items = cursor.list(|cursor| item(cursor))?;
    cursor.expect(b']')?;
    Ok(items)
}

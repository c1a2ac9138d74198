//! Reads the declaration of an ideal or a semigroup.

use super::{bracketed, polynomial};
use crate::algebra::commutative::Order;
use crate::algebra::int::Int;
use crate::budget::Budget;
use crate::error::Error;
use crate::language::cursor::Cursor;
use crate::language::lexer::{Kind as TokenKind, Token};
use crate::presentation::letters::Letters;
use crate::presentation::syntax::{Declaration, Domain, Kind};

/// Checking a matrix's rank takes cubic time and cannot be interrupted.
const MAX_MATRIX_WORK: usize = 1 << 22;

/// Reads what follows the name.
pub(super) fn read(keyword: &str, cursor: &mut Cursor, budget: &Budget) -> Result<Declaration, Error> {
    cursor.expect_word("in")?;
    let start = cursor.peek().start;
    let domain = if keyword == "semigroup" { Domain::Integers } else { domain(cursor)? };
    let domain_span = start..cursor.previous().end.max(start);
    let commuting = cursor.accept(b'[');
    if !commuting && !cursor.accept(b'<') {
        return Err(cursor.expected(if keyword == "semigroup" { "`[`" } else { "`[` or `<`" }));
    }
    let kind = kind(keyword, &domain, commuting)
        .map_err(|message| Error::invalid(message).at(start..cursor.previous().end))?;
    let letters = letters(cursor, budget)?;
    cursor.expect(if commuting { b']' } else { b'>' })?;
    let order = order(cursor, letters.len(), commuting)?;
    cursor.expect(b':')?;
    let (generators, relations) = Default::default();
    let mut declaration = Declaration { kind, domain, domain_span, letters, order, generators, relations };
    let closer = open_list(cursor);
    if kind == Kind::Semigroup {
        declaration.relations = cursor.list(|cursor| polynomial::pair(cursor, b'=', &declaration, budget))?;
    } else {
        declaration.generators = cursor.list(|cursor| polynomial::generator(cursor, &declaration, budget))?;
    }
    closer.map_or(Ok(()), |closer| cursor.expect(closer))?;
    Ok(declaration)
}

/// Takes the bracket of a pasted list such as `[f, g]` or `ideal(f, g)`, and gives the one that ends the statement.
fn open_list(cursor: &mut Cursor) -> Option<u8> {
    let is_called = matches!(cursor.text(cursor.peek()), "ideal" | "Ideal")
        && cursor.ahead(1).kind == TokenKind::Mark(b'(');
    let [first, inside @ .., last] = &cursor.rest()[usize::from(is_called)..] else { return None };
    let (TokenKind::Mark(opener), TokenKind::Mark(closer)) = (first.kind, last.kind) else { return None };
    // `(x + 1)*(y + 1)` starts and ends with brackets too.
    let deepen = |depth: usize, token: &Token| match token.kind {
        TokenKind::Mark(b'(') => Some(depth + 1),
        TokenKind::Mark(b')') => depth.checked_sub(1),
        _ => Some(depth),
    };
    if !matches!(&[opener, closer], b"[]" | b"{}" | b"<>" | b"()")
        || inside.iter().try_fold(0, deepen) != Some(0)
    {
        return None;
    }
    (0..=usize::from(is_called)).for_each(|_| _ = cursor.take());
    Some(closer)
}

fn domain(cursor: &mut Cursor) -> Result<Domain, Error> {
    let name = cursor.text(cursor.peek());
    if !matches!(name, "Z" | "ZZ" | "Q" | "QQ" | "GF") {
        return Err(cursor.expected("`Z`, `Q` or `GF(p)`"));
    }
    cursor.take();
    if name.starts_with('Z') && cursor.accept(b'/') {
        return cursor.expect_numeral().map(Domain::Modular);
    } else if name != "GF" {
        return Ok(if name.starts_with('Z') { Domain::Integers } else { Domain::Rationals });
    }
    cursor.expect(b'(')?;
    let modulus = cursor.expect_numeral()?;
    cursor.expect(b')')?;
    Ok(Domain::Modular(modulus))
}

fn kind(keyword: &str, domain: &Domain, commuting: bool) -> Result<Kind, &'static str> {
    match (keyword, *domain == Domain::Integers, commuting) {
        ("semigroup", _, true) => Ok(Kind::Semigroup),
        ("semigroup", _, false) => Err("a semigroup is commutative, so its letters stand in `[...]`"),
        ("right", true, false) => Ok(Kind::RightIdeal),
        ("right", ..) => Err("a right ideal lies in `Z<...>`"),
        (_, true, true) => Ok(Kind::IntegerIdeal),
        (_, false, true) => Ok(Kind::FieldIdeal),
        (_, false, false) => Ok(Kind::TwoSidedIdeal),
        (_, true, false) => Err("a two-sided ideal needs Q or GF(p); `Z<...>` has only `right ideal`"),
    }
}

fn letters(cursor: &mut Cursor, budget: &Budget) -> Result<Letters, Error> {
    let mut letters = Letters::default();
    cursor.list(|cursor| {
        let (name, token) = cursor.expect_name("a letter, which is quoted unless it starts small")?;
        if !letters.add(&name) {
            let message = format!("the letter {} is listed twice", cursor.text(token));
            return Err(Error::invalid(message).at(token.span()));
        }
        Ok(budget.spend(4)?)
    })?;
    Ok(letters)
}

fn order(cursor: &mut Cursor, letters: usize, commuting: bool) -> Result<Order, Error> {
    if !cursor.accept_word("order") {
        return Ok(if commuting { Order::DegRevLex } else { Order::DegLex });
    }
    let token = cursor.peek();
    if cursor.accept_word("deglex") {
        Ok(Order::DegLex)
    } else if !commuting {
        let message = "words in `<...>` have one order, `deglex`: by length, then from the left";
        Err(Error::invalid(message).at(token.span()))
    } else if cursor.accept_word("lex") {
        Ok(Order::Lex)
    } else if cursor.accept_word("degrevlex") {
        Ok(Order::DegRevLex)
    } else if cursor.accept_word("matrix") {
        let rows = bracketed(cursor, |cursor| bracketed(cursor, weight))?;
        let refuse = |message| Error::invalid(message).at(token.start..cursor.previous().end);
        let weights = rows.iter().flatten().filter(|weight| !weight.is_zero()).count();
        if weights.saturating_mul(letters) > MAX_MATRIX_WORK {
            return Err(refuse("this order matrix is too large".into()));
        }
        Order::matrix(&rows, letters)
            .map_err(|reason| refuse(format!("the order is not admissible: {reason}")))
    } else {
        Err(cursor.expected("`lex`, `deglex`, `degrevlex` or `matrix`"))
    }
}

fn weight(cursor: &mut Cursor) -> Result<Int, Error> {
    let negative = cursor.accept(b'-');
    cursor.expect_numeral().map(|magnitude| if negative { -magnitude } else { magnitude })
}

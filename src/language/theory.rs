//! The `theory` statement.

use super::cursor::Cursor;
use super::lexer::{Kind, Token};
use super::parser::canonical;
use super::presentation;
use super::terms::Reading;
use crate::algebra::int::Int;
use crate::error::Error;
use crate::term::signature::{Composition, Role};
use crate::theory::declaration::{Declaration, KINDS};

/// An inverse modulo the exponent cannot be interrupted, and must not overrun a timeout.
const MAX_EXPONENT_BITS: u64 = 8192;
const CLAUSES: &str = "homs, commuting, involution, exponent or relations";

/// Reads and declares a theory. After an error the caller removes the symbols that were added.
pub(super) fn declare(reading: &mut Reading) -> Result<(), Error> {
    let (name, token) = reading.cursor.expect_name("a kind of theory")?;
    let kind = KINDS.iter().find(|kind| kind.name == name).ok_or_else(|| {
        let kinds = KINDS.map(|kind| kind.name).join(", ");
        Error::invalid(format!("there is no theory `{name}`; the theories are {kinds}")).at(token.span())
    })?;
    let first_symbol = reading.solver.signature.len();
    let mut declaration = Declaration {
        kind,
        line: reading.line,
        first_symbol,
        composition: None,
        exponent: None,
        relations: Vec::new(),
    };
    let symbols = symbols(reading.cursor)?;
    if symbols.len() != kind.roles.len() {
        let (wanted, plural) = (kind.roles.len(), if kind.roles.len() == 1 { "" } else { "s" });
        let message =
            format!("{name} takes {wanted} symbol{plural}, as in `theory {name} {}.`", kind.example);
        return Err(Error::invalid(message).at(token.start..reading.cursor.previous().end));
    }
    for (symbol, &role) in symbols.into_iter().zip(kind.roles) {
        add_symbol(reading, &declaration, symbol, role)?;
    }
    let mut homs = Vec::new();
    while reading.cursor.accept_word("with") {
        let (clause, token) = reading.cursor.expect_name(CLAUSES)?;
        read_clause(reading, &mut declaration, &mut homs, &clause).map_err(|error| error.at(token.span()))?;
    }
    reading.cursor.expect_end()?;
    declaration.finish(&mut reading.solver.signature, reading.budget).map_err(|error| error.at(token.span()))
}

fn symbols(cursor: &mut Cursor) -> Result<Vec<Token>, Error> {
    let mut tokens = Vec::new();
    loop {
        match cursor.peek().kind {
            Kind::Name | Kind::Quoted | Kind::Mark(b'+' | b'-' | b'*' | b'|' | b'&' | b'~') => {}
            Kind::Numeral if matches!(cursor.text(cursor.peek()), "0" | "1") => {}
            _ => return Err(cursor.expected("a symbol")),
        }
        tokens.push(cursor.take());
        if !cursor.accept(b',') {
            return Ok(tokens);
        }
    }
}

fn add_symbol(
    reading: &mut Reading,
    declaration: &Declaration,
    token: Token,
    role: Role,
) -> Result<(), Error> {
    let (canonical, spelling) = (canonical(reading.cursor, token), reading.cursor.text(token));
    declaration
        .add_symbol(&mut reading.solver.signature, &canonical, spelling, role)
        .map_err(|error| error.at(token.span()))
}

fn read_clause(
    reading: &mut Reading,
    declaration: &mut Declaration,
    homs: &mut Vec<String>,
    clause: &str,
) -> Result<(), Error> {
    let kind = declaration.kind;
    let (applies, kinds) = match clause {
        "homs" | "commuting" | "involution" => (kind.takes_homomorphisms(), "acu, acui, group and xor"),
        "exponent" => (kind.name == "group", "group"),
        "relations" => (kind.takes_homomorphisms() && kind.laws.cancels, "group and xor"),
        _ => return Err(Error::invalid(format!("there is no clause `with {clause}`; write {CLAUSES}"))),
    };
    let refuse = |why: &str| Err(Error::invalid(format!("`with {clause}` {why}")));
    match clause {
        _ if !applies => return refuse(&format!("applies to {kinds}, not to {}", kind.name)),
        "exponent" if declaration.exponent.is_some() => return refuse("is given twice"),
        "exponent" => {
            let exponent = reading.cursor.expect_numeral()?;
            if exponent < Int::from(2) {
                return refuse("needs a number from 2 up: exponent 1 would make all terms equal");
            }
            if exponent.bits() > MAX_EXPONENT_BITS {
                return refuse(&format!("takes a number of at most {MAX_EXPONENT_BITS} bits"));
            }
            declaration.exponent = Some(exponent);
        }
        "relations" if declaration.composition != Some(Composition::Commuting) => {
            return refuse("needs `with commuting` before it");
        }
        "relations" => {
            declaration.relations.extend(presentation::relations(reading.cursor, homs, reading.budget)?)
        }
        _ if declaration.composition.is_some() => {
            return refuse("is a second clause on homomorphisms; a theory has at most one");
        }
        _ => {
            let tokens = symbols(reading.cursor)?;
            declaration.composition = Some(match clause {
                "homs" => Composition::Free,
                "commuting" => Composition::Commuting,
                _ if tokens.len() > 1 => return refuse("takes one symbol"),
                _ => Composition::Involution,
            });
            for (token, letter) in tokens.into_iter().zip(0..) {
                add_symbol(reading, declaration, token, Role::Hom(letter))?;
                homs.push(reading.cursor.name(token).into_owned());
            }
        }
    }
    Ok(())
}

//! The statements `sort` and `symbol`.

use super::cursor::Cursor;
use super::lexer::{Kind, Token};
use super::statement::Statement;
use crate::error::Error;
use crate::solver::Solver;
use crate::term::SortId;

/// `sort a, b.` and `sort a, b < c.`
pub(super) fn declare_sorts(statement: &mut Statement) -> Result<(), Error> {
    let Statement { cursor, context, terms, .. } = statement;
    let has_terms = context.host.store.live() > 0 || !terms.shared.is_empty();
    let names = cursor.list(name)?;
    let solver = &mut context.solver;
    let is_subsort = cursor.accept(b'<');
    let upper = if is_subsort { cursor.list(|cursor| sort(cursor, solver))? } else { Vec::new() };
    if cursor.peek().kind == Kind::Mark(b'<') {
        let message = "a statement has one `<`: for `a < b < c`, write `sort b < c. sort a < b.`";
        return Err(Error::syntax(message).at(cursor.peek().span()));
    }
    cursor.expect_end()?;
    let declare = |token: &Token| {
        solver.declare_sort(&cursor.name(*token), has_terms).map_err(|error| error.at(token.span()))
    };
    let lower = names.iter().map(declare).collect::<Result<Vec<_>, _>>()?;
    if is_subsort {
        solver
            .declare_subsorts(&lower, &upper)
            .map_err(|error| error.at(names[0].start..cursor.previous().end))?;
    }
    Ok(())
}

/// `symbol f, g : a, b -> c.` A constant may leave out the arrow.
pub(super) fn declare_symbols(statement: &mut Statement) -> Result<(), Error> {
    let (cursor, solver) = (&mut *statement.cursor, &mut statement.context.solver);
    let symbols = cursor.list(Cursor::expect_symbol)?;
    cursor.expect(b':')?;
    let mut arguments = match cursor.peek().kind {
        Kind::Arrow => Vec::new(),
        _ => cursor.list(|cursor| sort(cursor, solver))?,
    };
    let result = match arguments.pop_if(|_| cursor.peek().kind == Kind::Stop) {
        Some(result) if arguments.is_empty() => result,
        _ if cursor.accept_arrow() => sort(cursor, solver)?,
        _ => return Err(cursor.expected("`,` or `->`")),
    };
    cursor.expect_end()?;
    // All are checked before any is declared, since a profile cannot be taken back.
    let check = |&token: &Token| {
        let canonical = cursor.canonical(token);
        let spellings = [&*canonical, cursor.text(token)];
        solver
            .symbol_to_declare(spellings, &arguments, result, statement.line)
            .map_err(|error| error.at(token.span()))
    };
    let heads = symbols.iter().map(check).collect::<Result<Vec<_>, _>>()?;
    heads.into_iter().try_for_each(|head| solver.signature.declare_profile(head, &arguments, result))
}

fn name(cursor: &mut Cursor) -> Result<Token, Error> {
    match cursor.peek().kind {
        Kind::Name | Kind::Quoted | Kind::Variable => Ok(cursor.take()),
        _ => Err(cursor.expected("the name of a sort")),
    }
}

/// Reads a declared sort.
pub(super) fn sort(cursor: &mut Cursor, solver: &Solver) -> Result<SortId, Error> {
    let token = name(cursor)?;
    solver.sort(&cursor.name(token)).map_err(|error| error.at(token.span()))
}

//! The `theory` statement, and the relations of a host's theory.

use super::cursor::Cursor;
use super::lexer::Kind;
use super::presentation;
use super::script::Script;
use super::statement::Statement;
use crate::api::theories::{Clause, Name, Theory, Unit};
use crate::budget::Budget;
use crate::error::Error;
use crate::name::nearest;
use crate::term::TermId;
use crate::term::signature::Composition;

const CLAUSES: [&str; 5] = ["homs", "commuting", "involution", "exponent", "relations"];

pub(super) fn declare(statement: &mut Statement) -> Result<(), Error> {
    let (kind, token) = statement.cursor.expect_name("a kind of theory")?;
    let mut theory = Theory { span: Some(token.span()), ..Theory::new(&kind, &[]) };
    let has_unit = theory.kind()?.laws.has_unit();
    theory.symbols.push(name(statement.cursor)?);
    while theory.unit == Unit::Named && statement.cursor.accept(b',') {
        if has_unit && starts_compound_term(statement.cursor) {
            theory.unit = Unit::Read(unit(statement)?);
        } else {
            theory.symbols.push(name(statement.cursor)?);
        }
    }
    while statement.cursor.accept_word("with") {
        read_clause(statement.cursor, &mut theory, statement.budget)?;
    }
    statement.cursor.expect_end()?;
    theory.add_to(
        &mut statement.context.solver.signature,
        &statement.terms.store,
        statement.line,
        statement.budget,
    )
}

fn starts_compound_term(cursor: &Cursor) -> bool {
    let is_name = matches!(cursor.peek().kind, Kind::Name | Kind::Quoted);
    matches!(cursor.peek().kind, Kind::Mark(b'(') | Kind::Reference)
        || is_name && matches!(cursor.ahead(1).kind, Kind::Mark(mark) if b"(+-*^".contains(&mark))
}

/// Reads a unit. That is no use of its symbols, which may still be given sorts.
fn unit(Statement { cursor, context, terms, budget, .. }: &mut Statement) -> Result<TermId, Error> {
    let mark = context.solver.mark();
    let unit = terms.read(cursor, context, budget, 0)?;
    context.solver.forget_uses(mark);
    Ok(unit)
}

fn name(cursor: &mut Cursor) -> Result<Name, Error> {
    let token = cursor.expect_symbol()?;
    Ok(Name {
        name: cursor.name(token).into(),
        canonical: cursor.canonical(token).into(),
        spelling: cursor.text(token).into(),
        span: Some(token.span()),
    })
}

fn read_clause(cursor: &mut Cursor, theory: &mut Theory, budget: &Budget) -> Result<(), Error> {
    let (word, token) = cursor.expect_name("homs, commuting, involution, exponent or relations")?;
    let clause = match &*word {
        "homs" => Clause::Homomorphisms(Composition::Free, cursor.list(name)?),
        "commuting" => Clause::Homomorphisms(Composition::Commuting, cursor.list(name)?),
        "involution" => Clause::Homomorphisms(Composition::Involution, cursor.list(name)?),
        "exponent" => Clause::Exponent(cursor.expect_numeral()?),
        "relations" => Clause::Relations(Vec::new()),
        _ => {
            let mut advice = nearest(&word, CLAUSES);
            if advice.is_empty() {
                advice = format!("; write one of {}", CLAUSES.join(", "));
            }
            return Err(Error::invalid(format!("there is no clause `with {word}`{advice}")).at(token.span()));
        }
    };
    theory.clauses.push((clause, Some(token.span())));
    theory.check()?;
    let letters = letters(theory);
    if let Some((Clause::Relations(relations), _)) = theory.clauses.last_mut() {
        *relations =
            presentation::relations(cursor, &letters, budget).map_err(|error| error.at(token.span()))?;
    }
    Ok(())
}

fn letters(theory: &Theory) -> Vec<String> {
    theory.homomorphisms().map(|hom| hom.name.clone()).collect()
}

/// A host's theory with a clause for the polynomials that it has as text.
pub(super) fn with_relations(theory: &Theory, budget: &Budget) -> Result<Theory, Error> {
    theory.clone().with(Clause::Relations(Vec::new())).check()?;
    let (letters, mut relations) = (letters(theory), Vec::new());
    for text in &theory.relations {
        match &Script::read_whole(text, budget.max_memory(), |cursor| {
            presentation::relations(cursor, &letters, budget)
        })?[..]
        {
            [relation] => relations.push(relation.clone()),
            _ => return Err(Error::syntax("a relation is one polynomial, with no comma")),
        }
    }
    Ok(theory.clone().with(Clause::Relations(relations)))
}

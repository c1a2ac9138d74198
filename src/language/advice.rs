//! What to write in place of another tool's spelling.

use super::cursor::Cursor;
use super::lexer::{Kind, Token};

pub(super) const MAUDE: &str = "this looks like Maude's language; read it with `eunify-maude`";
const COMMENTS: &str = "a comment starts with `%` or stands in `/* ... */`";

/// Advice on a token that cannot stand where it does.
#[cold]
pub(super) fn on_token(cursor: &Cursor, token: Token) -> Option<&'static str> {
    let (before, after) = cursor.around(token);
    let (starts, follows) = (|text| after.starts_with(text), |text| before.ends_with(text));

    Some(match token.kind {
        Kind::Mark(b'=' | b'?') if follows("=") || starts("?=") => "write `=` alone between the two sides",
        Kind::Mark(b':') if starts(":=") => "write `=` alone between the two sides",
        Kind::AtMost if starts("<=?") => "write `match pattern = subject`",
        Kind::Mark(b'>') if follows("=") => "write `->` in a rule, and `=` in an equation",
        Kind::Arrow if follows("-") => "write `->` in a rule",
        Kind::NotEqual => {
            "there are no disequations; ask `equal s = t`, or `entails s = t`, and negate the answer"
        }
        Kind::Mark(b'!') => "write `~` for not",
        Kind::Mark(b'&') if follows("&") => "write `&` once for and",
        Kind::Mark(b'|') if follows("|") => "write `|` once for or",
        Kind::Mark(b'/') if starts("/\\") => "write `&` for and, and `,` between the equations of a system",
        Kind::Mark(b'\\') if starts("\\/") => "write `|` for or",
        Kind::Mark(b'/') if starts("//") => COMMENTS,
        Kind::Mark(b'#') => COMMENTS,
        Kind::Mark(b';') => "a statement ends in a full stop",
        Kind::Mark(b'"') => "write a name in single quotes, as in 'any text'",
        Kind::Mark(b'?') if after.chars().nth(1).is_some_and(char::is_alphabetic) => {
            "a variable starts with a capital, as in X"
        }
        Kind::Mark(b')') if follows("(") => "write a constant without brackets",
        _ => return None,
    })
}

/// Advice on a token that stands where a term should start.
#[cold]
pub(super) fn on_term(token: Token) -> Option<&'static str> {
    Some(match token.kind {
        Kind::Mark(b'[') => {
            "there is no notation for lists: write cons(X, T) and nil, or declare `theory au cat, nil.`"
        }
        Kind::Mark(b'<') => TUPLES,
        Kind::Mark(b'{') => {
            "there is no notation for sets: declare `theory acui union, empty.` and write union(a, b)"
        }
        Kind::Decimal => "a number is a constant only in quotes, as in '1.5'",
        _ => return None,
    })
}

pub(super) const TUPLES: &str = "there is no notation for tuples: write a symbol, as in pair(a, b)";

/// Which reader a statement is meant for, if it starts like one of another language.
#[cold]
pub(super) fn on_language(statement: &str) -> Option<&'static str> {
    let length = statement.find(|next: char| !next.is_alphanumeric()).unwrap_or(statement.len());
    let (word, rest) = statement.split_at(length);
    let is_maude = match word {
        "cnf" | "fof" | "tff" | "tcf" | "thf" | "include" if rest.trim_start().starts_with('(') => {
            return Some("this looks like TPTP; read it with `eunify --tptp`");
        }
        "fmod" | "mod" | "fth" | "th" | "endfm" | "endm" | "op" | "ops" | "var" | "vars" | "eq" | "ceq"
        | "rl" => true,
        "subsort" | "subsorts" | "protecting" | "including" | "red" | "xmatch" | "irredundant"
        | "filtered" => true,
        "get" | "variant" | "select" | "load" => true,
        _ => statement.starts_with("***") || statement.starts_with("---"),
    };
    is_maude.then_some(MAUDE)
}

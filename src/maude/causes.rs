//! Says why a term cannot be read.

use super::builtin;
use super::sorts::Kind;
use super::token::{Shape, Text, Token, shown};
use super::vocabulary::{NameIndex, Operator, Vocabulary};

/// No operator of this name takes arguments of these kinds.
pub(super) fn misapplied(vocabulary: &Vocabulary, name: NameIndex, kinds: &[Kind]) -> String {
    let spelling = shown(&vocabulary.name(name).spelling);
    match vocabulary.operators_of(name).find(|operator| operator.takes(kinds.len())) {
        None if vocabulary.name(name).operators.is_empty() => format!("expected a term, not {spelling}"),
        None if kinds.len() == 1 => format!("{spelling} is not declared with 1 argument"),
        None => format!("{spelling} is not declared with {} arguments", kinds.len()),
        Some(Operator { symbol: None, .. }) => format!("the unit of {spelling} depends on itself"),
        Some(_) => {
            let kinds: Vec<_> =
                kinds.iter().take(8).map(|&kind| shown(&vocabulary.sorts.kind_name(kind))).collect();
            format!("{spelling} is not declared on the kinds {}", kinds.join(", "))
        }
    }
}

/// The token has no meaning where it stands.
pub(super) fn unexpected(vocabulary: &Vocabulary, text: Text, token: Token) -> String {
    let (word, name) = (text.of(token), text.shown(token));
    let sort = word.rsplit(|&byte| byte == b':').next().unwrap_or(word);
    let is_known = vocabulary.find(word).is_some()
        || vocabulary.variables.contains_key(word)
        || vocabulary.numeral_sort(word).is_some();
    match token.shape {
        Shape::Typed if sort.is_empty() && text.bytes.get(token.end) == Some(&b'[') => {
            "a variable of a kind, such as `X:[Sort]`, is not supported by eunify-maude".into()
        }
        Shape::Typed if !is_known && vocabulary.sorts.find(sort).is_none() => {
            format!("no sort {} for the variable {name}", shown(sort))
        }
        Shape::Word if !is_known && builtin::has_word(word) => {
            format!("{name} is not declared, and Maude's built-in operators are not supported")
        }
        Shape::Word if !is_known => format!("bad token {name}: no operator or variable has this name"),
        _ => format!("didn't expect token {name}"),
    }
}

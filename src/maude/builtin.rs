//! The little of Maude's prelude that is known here: the sorts and constants of BOOL and NAT, and the names of
//! their other operators, so that these are refused rather than taken for free symbols.

use super::input::is_among;

const BOOL_OPERATORS: [&str; 8] =
    ["_and_", "_or_", "_xor_", "not_", "_implies_", "_==_", "_=/=_", "if_then_else_fi"];
#[rustfmt::skip]
const NAT_OPERATORS: [&str; 21] = [
    "s_", "_+_", "sd", "_*_", "_quo_", "_rem_", "_^_", "modExp", "gcd", "lcm", "min", "max", "_xor_", "_&_", "_|_",
    "_>>_", "_<<_", "_<_", "_<=_", "_>_", "_>=_",
];

pub(super) fn is_module(name: &[u8]) -> bool {
    is_among(name, &["NAT", "BOOL", "TRUTH-VALUE"])
}

pub(super) fn is_bool_operator(name: &[u8]) -> bool {
    is_among(name, &BOOL_OPERATORS)
}

pub(super) fn is_nat_operator(name: &[u8]) -> bool {
    is_among(name, &NAT_OPERATORS) || name == b"_divides_"
}

/// Whether a built-in operator is written with this word.
pub(super) fn has_word(word: &[u8]) -> bool {
    let names = BOOL_OPERATORS.iter().chain(&NAT_OPERATORS).chain(&["_divides_"]);
    names.flat_map(|name| name.split('_').chain([*name])).any(|part| part.as_bytes() == word)
}

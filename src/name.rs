//! How the names of symbols and letters are spelled.

use std::borrow::Cow;
use std::fmt::Write;

/// Letters, digits and combining accents, so that a decomposed `é` is part of a name too.
pub(crate) fn continues_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_' || ('\u{300}'..='\u{36f}').contains(&character)
}

/// Whether a symbol's name reads back without quotes.
pub(crate) fn is_plain_name(name: &str) -> bool {
    let mut characters = name.chars();
    characters.next().is_some_and(|first| first.is_alphabetic() && !first.is_uppercase())
        && characters.all(continues_word)
}

/// A name as the language writes it: in quotes unless it is plain.
pub(crate) fn quote(name: &str) -> Cow<'_, str> {
    if is_plain_name(name) {
        return name.into();
    }
    let mut text = String::from("'");
    for character in name.chars() {
        match character {
            '\\' | '\'' => text.extend(['\\', character]),
            _ if character.is_control() || character == char::REPLACEMENT_CHARACTER => {
                let _ = write!(text, "\\u{{{:x}}}", u32::from(character));
            }
            _ => text.push(character),
        }
    }
    (text + "'").into()
}

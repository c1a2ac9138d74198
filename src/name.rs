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

/// How the language writes a sort, whose name may start with a capital.
pub(crate) fn sort_spelling(name: &str) -> Cow<'_, str> {
    let is_word = name.starts_with(char::is_alphabetic) && name.chars().all(continues_word);
    if is_word { name.into() } else { quote(name) }
}

/// A name that ends in superscript digits as a power: `m^2` for `m²`.
pub(crate) fn as_power(name: &str) -> Option<String> {
    let digit = |raised| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().position(|known| known == raised);
    let base = name.trim_end_matches(|raised| digit(raised).is_some());
    let exponent: String =
        name[base.len()..].chars().filter_map(digit).map(|digit| digit.to_string()).collect();
    (!exponent.is_empty()).then(|| format!("{base}^{exponent}"))
}

/// The name that a quoted spelling stands for.
pub(crate) fn unquote(quoted: &str) -> String {
    let mut name = String::new();
    let mut rest = &quoted[1..quoted.len() - 1];
    while let Some((before, escape)) = rest.split_once('\\') {
        name.push_str(before);
        let coded =
            escape.strip_prefix("u{").and_then(|code| code.split_once('}')).and_then(|(code, after)| {
                Some((u32::from_str_radix(code, 16).ok().and_then(char::from_u32)?, after))
            });
        let (character, after) = match coded {
            Some(found) => found,
            None if escape.starts_with(['\\', '\'']) => (escape.as_bytes()[0] as char, &escape[1..]),
            None => ('\\', escape),
        };
        name.push(character);
        rest = after;
    }
    name + rest
}

/// Whether a spelling is one of the marks that mean nothing until a theory names them.
pub(crate) fn is_operator(spelling: &str) -> bool {
    matches!(spelling, "+" | "-" | "*" | "0" | "1" | "|" | "&" | "~")
}

/// How the language writes a name that a host gives: an operator as itself, anything else quoted if need be.
pub(crate) fn canonical_spelling(name: &str) -> Cow<'_, str> {
    if is_operator(name) { name.into() } else { quote(name) }
}

/// Advice to append to a message: "; did you mean `x`?", or nothing if no candidate is near `word`.
#[cold]
pub(crate) fn nearest(word: &str, candidates: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    const LONGEST: usize = 64;
    if word.len() > LONGEST {
        return String::new();
    }
    let (word, allowed) = (word.to_lowercase(), word.chars().count().div_ceil(3));
    let near = candidates.into_iter().filter(|name| name.as_ref().len() <= LONGEST).filter_map(|name| {
        let distance = strsim::osa_distance(&word, &name.as_ref().to_lowercase());
        let shortest = word.chars().count().min(name.as_ref().chars().count());
        let is_cut = shortest >= 3 && (name.as_ref().starts_with(&word) || word.starts_with(name.as_ref()));
        (is_cut || distance <= allowed && distance < shortest).then(|| (distance, name.as_ref().to_owned()))
    });
    near.min().map_or(String::new(), |(_, name)| format!("; did you mean `{name}`?"))
}

/// A text that is appended very often. A short one is copied at a fixed length, which is a single instruction.
pub(crate) struct Snippet {
    /// Filled up with spaces to at least [`Snippet::SHORT`] bytes.
    padded: Box<str>,
    len: usize,
    pub word: Word,
}

impl Snippet {
    const SHORT: usize = 16;

    pub fn new(text: &str) -> Snippet {
        let padding = &"                "[text.len().min(Snippet::SHORT)..];
        Snippet { padded: [text, padding].concat().into(), len: text.len(), word: Word::new(text) }
    }

    #[inline]
    pub fn as_str(&self) -> &str {
        &self.padded[..self.len]
    }

    #[inline(always)]
    pub fn append_to(&self, text: &mut String) {
        if self.padded.len() != Snippet::SHORT {
            return self.append_long(text);
        }
        let end = text.len() + self.len;
        text.push_str(&self.padded);
        text.truncate(end);
    }

    /// Apart, or the compiler would merge the two copies into one of unknown length.
    #[inline(never)]
    fn append_long(&self, text: &mut String) {
        text.push_str(&self.padded);
    }
}

/// A text of up to 15 bytes, with its length in the last byte. A longer one is [`Word::NONE`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Word(pub [u8; 16]);

impl Word {
    pub const NONE: Word = Word([0; 16]);

    pub fn new(text: &str) -> Word {
        let mut word = Word::NONE;
        if let Some(bytes) = word.0[..15].get_mut(..text.len()) {
            bytes.copy_from_slice(text.as_bytes());
            word.0[15] = text.len() as u8;
        }
        word
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.0[15].into()
    }
}

//! The statements of a module, sorted by kind. Names are not looked up and terms are not read yet.

use std::ops::Range;

use super::attributes::{Attributes, EquationAttributes};
use super::input::{Item, is_among};
use super::token::{Fault, Shape, Text, Token};

#[rustfmt::skip]
const KEYWORDS: [&str; 32] = [
    "op", "eq", "ops", "sort", "sorts", "subsort", "subsorts", "var", "vars", "protecting", "pr", "extending", "ex",
    "including", "inc", "ceq", "cq", "mb", "cmb", "rl", "crl", "msg", "msgs", "class", "subclass", "subclasses",
    "strat", "strats", "sd", "csd", "using", "us",
];

pub(super) struct OperatorDeclaration {
    pub name: Token,
    /// The places of the argument sorts among the tokens.
    pub arguments: Range<usize>,
    pub result: Token,
    pub attributes: Attributes,
}

pub(super) struct EquationDeclaration {
    pub keyword: Token,
    pub left: Range<usize>,
    pub right: Range<usize>,
    pub is_variant: bool,
}

#[derive(Default)]
pub(super) struct Declarations {
    bytes: Vec<u8>,
    origin: String,
    line: usize,
    pub tokens: Vec<Token>,
    pub imports: Vec<Token>,
    pub sorts: Vec<Token>,
    pub subsorts: Vec<(Token, Token)>,
    pub operators: Vec<OperatorDeclaration>,
    /// Each variable with its sort.
    pub variables: Vec<(Token, Token)>,
    pub equations: Vec<EquationDeclaration>,
}

/// The bytes of an item, from its first token to its last.
fn span(item: Item) -> Range<usize> {
    item.tokens[0].start..item.tokens[item.tokens.len() - 1].end
}

impl Declarations {
    pub fn text(&self) -> Text<'_> {
        Text { bytes: &self.bytes, origin: &self.origin, line: self.line }
    }

    pub fn name(&self) -> Token {
        self.tokens[1]
    }

    /// Whether reading `item` would give these declarations again.
    pub fn is_written_as(&self, item: Item) -> bool {
        self.bytes == item.text.bytes[span(item)]
    }

    /// Reads a module of three tokens or more.
    pub fn read(item: Item) -> Result<Declarations, Fault> {
        let span = span(item);
        let bytes = &item.text.bytes[span.clone()];
        let text = Text { bytes, origin: item.text.origin, line: item.text.line_of(item.tokens[0]) };
        let moved =
            |token: &Token| Token { start: token.start - span.start, end: token.end - span.start, ..*token };
        let mut module =
            Declarations { tokens: item.tokens.iter().map(moved).collect(), ..Default::default() };
        check_frame(text, &module.tokens)?;
        let (mut first, last) = (3, module.tokens.len() - 1);
        while first < last {
            let (end, next) = end_of_statement(text, &mut module.tokens[..last], first)?;
            module.add_statement(text, first..end)?;
            first = next;
        }
        Ok(Declarations { bytes: bytes.into(), origin: text.origin.into(), line: text.line, ..module })
    }

    fn add_statement(&mut self, text: Text, statement: Range<usize>) -> Result<(), Fault> {
        let (keyword, rest) = (self.tokens[statement.start], statement.start + 1..statement.end);
        let tokens = &self.tokens[rest.clone()];
        let expected = |form: &str| text.refuse(keyword, format!("expected `{form} .`"));
        match text.of(keyword) {
            b"op" | b"ops" => return self.add_operators(text, keyword, rest),
            b"eq" => return self.add_equation(text, keyword, rest),
            b"sort" | b"sorts" => self.sorts.extend(sort_names(text, tokens)?),
            b"subsort" | b"subsorts" => {
                let levels: Vec<_> = sort_names(text, tokens)?.split(|&token| text.is(token, "<")).collect();
                if levels.len() < 2 || levels.iter().any(|level| level.is_empty()) {
                    return Err(expected("subsort Lower < Upper"));
                }
                for pair in levels.windows(2) {
                    for &lower in pair[0] {
                        self.subsorts.extend(pair[1].iter().map(|&upper| (lower, upper)));
                    }
                }
            }
            b"var" | b"vars" => match sort_names(text, tokens)? {
                [names @ .., colon, sort] if text.is(*colon, ":") && !names.is_empty() => {
                    self.variables.extend(names.iter().map(|&name| (name, *sort)));
                }
                _ => return Err(expected("vars X Y : Sort")),
            },
            b"protecting" | b"pr" | b"extending" | b"ex" | b"including" | b"inc" => {
                for summand in tokens.split(|&token| text.is(token, "+")) {
                    match summand {
                        [name] => self.imports.push(*name),
                        [] => return Err(expected("including MODULE")),
                        [_, next, ..] => return Err(text.unsupported("a module expression with", *next)),
                    }
                }
            }
            _ => return Err(text.unsupported("the statement", keyword)),
        }
        Ok(())
    }

    fn add_operators(&mut self, text: Text, keyword: Token, rest: Range<usize>) -> Result<(), Fault> {
        let tokens = &self.tokens[..rest.end];
        let find = |from: usize, word| (from..rest.end).find(|&place| text.is(tokens[place], word));
        let malformed = || text.refuse(keyword, "expected `op name : Sort Sort -> Sort [attributes] .`");
        let colon = find(rest.start + 1, ":").ok_or_else(malformed)?;
        if let Some(arrow) = find(colon, "~>") {
            return Err(text.unsupported("a partial operator with", tokens[arrow]));
        }
        let arrow = find(colon, "->").filter(|arrow| arrow + 1 < rest.end).ok_or_else(malformed)?;
        sort_names(text, &tokens[colon + 1..arrow + 2])?;
        let attributes = match &tokens[arrow + 2..] {
            [] => Attributes::default(),
            [open, .., close] if text.is(*open, "[") && text.is(*close, "]") => {
                Attributes::read(text, tokens, arrow + 3..rest.end - 1)?
            }
            more => return Err(sort_names(text, more).err().unwrap_or_else(malformed)),
        };
        let mut names = &tokens[rest.start..colon];
        while let Some(&first) = names.first() {
            let name;
            (name, names) = match names {
                [open, name, close, more @ ..]
                    if (open.shape, close.shape) == (Shape::Open, Shape::Close) =>
                {
                    (*name, more)
                }
                [_, _, last, more @ ..] if &text.bytes[first.start..last.end] == b"_,_" => {
                    (Token { end: last.end, ..first }, more)
                }
                _ => (first, &names[1..]),
            };
            let is_word = matches!(name.shape, Shape::Word | Shape::Typed);
            if !is_word || (text.is(keyword, "op") && !names.is_empty()) {
                let whole = Token { start: tokens[rest.start].start, end: tokens[colon - 1].end, ..first };
                return Err(text.unsupported("the mixfix operator", whole));
            }
            let (arguments, result) = (colon + 1..arrow, tokens[arrow + 1]);
            self.operators.push(OperatorDeclaration {
                name,
                arguments,
                result,
                attributes: attributes.clone(),
            });
        }
        Ok(())
    }

    fn add_equation(&mut self, text: Text, keyword: Token, mut rest: Range<usize>) -> Result<(), Fault> {
        if let [open, _, close, colon, ..] = self.tokens[rest.clone()]
            && [(open, "["), (close, "]"), (colon, ":")].iter().all(|&(token, word)| text.is(token, word))
        {
            rest.start += 4;
        }
        let mut attributes = EquationAttributes::default();
        if let Some(open) = rest.clone().rfind(|&place| text.is(self.tokens[place], "["))
            && text.is(self.tokens[rest.end - 1], "]")
            && !text.of(self.tokens[open - 1]).ends_with(b":")
        {
            attributes = EquationAttributes::read(text, &self.tokens[open + 1..rest.end - 1])?;
            rest.end = open;
        }
        let signs: Vec<usize> = text.outermost(&self.tokens[rest.clone()], |word| word == b"=").collect();
        let [sign] = signs[..] else {
            return Err(text.refuse(keyword, "expected `eq left = right .`, with one `=` outside brackets"));
        };
        if attributes.is_executable {
            let (left, right) = (rest.start..rest.start + sign, rest.start + sign + 1..rest.end);
            self.equations.push(EquationDeclaration {
                keyword,
                left,
                right,
                is_variant: attributes.is_variant,
            });
        }
        Ok(())
    }
}

/// Checks the words around a module's statements.
fn check_frame(text: Text, tokens: &[Token]) -> Result<(), Fault> {
    let (first, last) = (tokens[0], tokens[tokens.len() - 1]);
    let end = match text.of(first) {
        b"fmod" => "endfm",
        b"mod" => "endm",
        _ => return Err(text.unsupported("the module type", first)),
    };
    if text.is(tokens[2], "{") {
        return Err(text.unsupported("the parameterised module", tokens[1]));
    }
    if !text.is(tokens[2], "is") {
        return Err(text.refuse(tokens[2], "expected `is` after the module's name"));
    }
    if !text.is(last, end) {
        return Err(text.refuse(last, format!("expected `{end}`, not {}", text.shown(last))));
    }
    Ok(())
}

/// Where the statement at `first` ends, and where the next starts. A full stop may also be an operator, so it
/// ends a statement only before a keyword.
fn end_of_statement(text: Text, tokens: &mut [Token], first: usize) -> Result<(usize, usize), Fault> {
    if !is_among(text.of(tokens[first]), &KEYWORDS) {
        let found = text.shown(tokens[first]);
        return Err(
            text.refuse(tokens[first], format!("expected a statement such as `op` or `eq`, not {found}"))
        );
    }
    let ends = |&place: &usize| {
        text.bytes[tokens[place].end - 1] == b'.'
            && tokens.get(place + 1).is_none_or(|&next| is_among(text.of(next), &KEYWORDS))
    };
    let Some(last) = (first + 1..tokens.len()).find(ends) else {
        return Err(text.refuse(tokens[first], "this statement has no full stop"));
    };
    let is_glued = !text.is(tokens[last], ".");
    tokens[last].end -= usize::from(is_glued);
    Ok((last + usize::from(is_glued), last + 1))
}

/// Refuses the brackets of kinds and of parameterised sorts, and a stray full stop.
fn sort_names<'t>(text: Text, tokens: &'t [Token]) -> Result<&'t [Token], Fault> {
    for (place, &token) in tokens.iter().enumerate() {
        let cause = match text.of(token) {
            b"[" => "a kind such as `[Sort]` is not supported by eunify-maude".into(),
            b"{" => "a parameterised sort such as `List{X}` is not supported by eunify-maude".into(),
            b"." => {
                let next = tokens.get(place + 1).copied().unwrap_or(token);
                format!("expected a statement such as `op` or `eq`, not {}", text.shown(next))
            }
            _ if matches!(token.shape, Shape::Word | Shape::Typed) => continue,
            _ => format!("expected a name, not {}", text.shown(token)),
        };
        return Err(text.refuse(token, cause));
    }
    Ok(tokens)
}

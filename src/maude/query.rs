//! Reads the commands that ask something.

use super::parser::{Parser, Reading};
use super::token::{Fault, Text, Token, number};
use super::variables::Variables;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Verb {
    Reduce,
    Unify { is_irredundant: bool },
    Match { with_extension: bool },
    Variants { is_irredundant: bool },
    VariantUnify { is_filtered: bool },
    VariantMatch,
}

/// Each way to write a verb. The first is the one that is echoed.
const VERBS: [(&[&str], Verb); 13] = [
    (&["match"], Verb::Match { with_extension: false }),
    (&["unify"], Verb::Unify { is_irredundant: false }),
    (&["reduce"], Verb::Reduce),
    (&["red"], Verb::Reduce),
    (&["variant", "unify"], Verb::VariantUnify { is_filtered: false }),
    (&["get", "variants"], Verb::Variants { is_irredundant: false }),
    (&["get", "irredundant", "variants"], Verb::Variants { is_irredundant: true }),
    (&["get", "irred", "variants"], Verb::Variants { is_irredundant: true }),
    (&["irredundant", "unify"], Verb::Unify { is_irredundant: true }),
    (&["irred", "unify"], Verb::Unify { is_irredundant: true }),
    (&["filtered", "variant", "unify"], Verb::VariantUnify { is_filtered: true }),
    (&["variant", "match"], Verb::VariantMatch),
    (&["xmatch"], Verb::Match { with_extension: true }),
];

impl Verb {
    pub fn words(self) -> String {
        VERBS.iter().find(|known| known.1 == self).map_or_else(String::new, |known| known.0.join(" "))
    }

    /// Whether the right sides are subjects, whose variables are constants.
    pub fn is_matching(self) -> bool {
        matches!(self, Verb::Match { .. } | Verb::VariantMatch)
    }

    /// What stands between the sides of an equation, if it takes equations.
    fn sign(self) -> Option<&'static str> {
        match self {
            Verb::Reduce | Verb::Variants { .. } => None,
            _ => Some(if self.is_matching() { "<=?" } else { "=?" }),
        }
    }
}

/// A query whose terms have not been read, since its module decides how.
pub(super) struct Heading<'a> {
    pub verb: Verb,
    /// The `n` of `[n]`.
    pub bound: Option<u64>,
    pub module: Option<Token>,
    rest: &'a [Token],
}

pub(super) enum Body {
    Term(Reading),
    /// `reduce s == t`, the one built-in operator that is read. With `=/=` the sign differs.
    Comparison {
        sides: [Reading; 2],
        sign: &'static str,
    },
    Equations {
        sides: Vec<[Reading; 2]>,
        sign: &'static str,
    },
}

impl<'a> Heading<'a> {
    /// None if the tokens start no query.
    pub fn read(text: Text, tokens: &'a [Token]) -> Result<Option<Heading<'a>>, Fault> {
        let starts = |words: &[&str]| {
            words.len() <= tokens.len() && words.iter().zip(tokens).all(|(word, &token)| text.is(token, word))
        };
        let Some(&(words, verb)) = VERBS.iter().find(|known| starts(known.0)) else { return Ok(None) };
        let mut heading = Heading { verb, bound: None, module: None, rest: &tokens[words.len()..] };
        if let [open, more @ ..] = heading.rest
            && text.is(*open, "[")
            && verb != Verb::Reduce
        {
            heading.bound = more.first().and_then(|&count| number(text.of(count))).filter(|&count| count > 0);
            if heading.bound.is_none() || !more.get(1).is_some_and(|&close| text.is(close, "]")) {
                return Err(text.refuse(*open, "expected a bound such as `[10]`, of 1 or more"));
            }
            heading.rest = &more[2..];
        }
        if let [word, name, colon, more @ ..] = heading.rest
            && text.is(*word, "in")
            && text.is(*colon, ":")
        {
            (heading.module, heading.rest) = (Some(*name), more);
        }
        Ok(Some(heading))
    }

    /// Reads the terms. The variables of subjects go to the second table.
    pub fn body(
        &self,
        parser: &mut Parser,
        [variables, constants]: &mut [Variables; 2],
    ) -> Result<Body, Fault> {
        let (text, tokens) = (parser.text, self.rest);
        variables.clear();
        constants.clear();
        let is_mark =
            |word: &[u8]| matches!(word, b"=?" | b"<=?" | b"/\\" | b"==" | b"=/=" | b"such" | b"s.t.");
        let mut marks: Vec<usize> = text.outermost(tokens, is_mark).collect();
        // A word that the module declares is part of a term. `/\` can be both.
        marks.retain(|&place| {
            text.is(tokens[place], "/\\") || parser.vocabulary.find(text.of(tokens[place])).is_none()
        });
        if let Some(&place) = marks.iter().find(|&&place| text.of(tokens[place]).starts_with(b"s")) {
            return Err(
                text.refuse(tokens[place], "a condition with `such that` is not supported by eunify-maude")
            );
        }
        let places_of =
            |word: &'static str| marks.iter().copied().filter(move |&place| text.is(tokens[place], word));
        let Some(sign) = self.verb.sign() else {
            for sign in ["==", "=/="].into_iter().filter(|_| self.verb == Verb::Reduce) {
                if let Some(place) = places_of(sign).next() {
                    let sides = parser.sides([&tokens[..place], &tokens[place + 1..]], variables, None)?;
                    return Ok(Body::Comparison { sides, sign });
                }
            }
            return parser.term(tokens, variables).map(Body::Term);
        };
        let (mut signs, mut ands) = (places_of(sign).peekable(), places_of("/\\").peekable());
        let (mut sides, mut start) = (Vec::new(), 0);
        while let Some(middle) = signs.next() {
            let mut end = tokens.len();
            if let Some(&next) = signs.peek() {
                let between = std::iter::from_fn(|| ands.next_if(|&place| place < next));
                let [only] =
                    between.filter(|&place| place > middle).collect::<smallvec::SmallVec<[_; 1]>>()[..]
                else {
                    return Err(text
                        .refuse(tokens[next], "expected one `/\\` outside brackets between two equations"));
                };
                end = only;
            }
            let subject_variables = self.verb.is_matching().then_some(&mut *constants);
            sides.push(parser.sides(
                [&tokens[start..middle], &tokens[middle + 1..end]],
                variables,
                subject_variables,
            )?);
            start = end + 1;
        }
        if sides.is_empty() || (sides.len() > 1 && self.verb == Verb::Match { with_extension: true }) {
            return Err(
                text.refuse(parser.keyword, format!("expected `{} left {sign} right .`", self.verb.words()))
            );
        }
        Ok(Body::Equations { sides, sign })
    }
}

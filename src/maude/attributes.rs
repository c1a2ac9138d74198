//! What stands in square brackets after an operator or an equation.

use std::ops::Range;

use super::input::is_among;
use super::token::{Fault, Shape, Text, Token, number};

#[rustfmt::skip]
const OPERATOR_ATTRIBUTES: [&str; 27] = [
    "assoc", "associative", "comm", "commutative", "idem", "idempotent", "id:", "identity:", "left", "right", "ctor",
    "constructor", "prec", "precedence", "gather", "memo", "metadata", "ditto", "iter", "strat", "frozen", "poly",
    "format", "special", "config", "object", "msg",
];

/// The axioms of an operator, but for the unit's term.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Axioms {
    pub associative: bool,
    pub commutative: bool,
    pub idempotent: bool,
    pub left_unit: bool,
    pub right_unit: bool,
}

impl Axioms {
    /// The kind of theory, as the problem language names it, or the attributes for which there is none.
    pub fn theory(self) -> Result<Option<&'static str>, &'static str> {
        let Axioms { associative, commutative, idempotent, left_unit, right_unit } = self;
        let unit = left_unit || right_unit;
        Ok(Some(match (associative, commutative) {
            (true, true) if idempotent => ["aci", "acui"][usize::from(unit)],
            _ if idempotent => return Err("`idem` without `assoc comm`"),
            (true, true) => ["ac", "acu"][usize::from(unit)],
            (false, true) => ["comm", "cu"][usize::from(unit)],
            (true, false) if left_unit != right_unit => return Err("`assoc` with `left id:` or `right id:`"),
            (true, false) => ["assoc", "au"][usize::from(unit)],
            (false, false) if left_unit && right_unit => "unit",
            (false, false) if left_unit => "left_unit",
            (false, false) if right_unit => "right_unit",
            (false, false) => return Ok(None),
        }))
    }
}

#[derive(Clone, Default)]
pub(super) struct Attributes {
    pub axioms: Axioms,
    /// The places of the unit's tokens.
    pub unit: Option<Range<usize>>,
    pub precedence: Option<u8>,
    /// For each side of an infix operator, whether it takes a term of the operator's own precedence.
    pub gather: Option<[bool; 2]>,
    /// The attributes are those of the declaration before.
    pub is_ditto: bool,
}

impl Attributes {
    pub fn read(text: Text, tokens: &[Token], places: Range<usize>) -> Result<Attributes, Fault> {
        let (mut attributes, mut at, tokens) = (Attributes::default(), places.start, &tokens[..places.end]);
        let word = |place: usize| tokens.get(place).map_or(&[][..], |&token| text.of(token));
        let is_unit = |place: usize| matches!(word(place), b"id:" | b"identity:");
        while let Some(&token) = tokens.get(at) {
            at += 1;
            match text.of(token) {
                b"assoc" | b"associative" => attributes.axioms.associative = true,
                b"comm" | b"commutative" => attributes.axioms.commutative = true,
                b"idem" | b"idempotent" => attributes.axioms.idempotent = true,
                b"ditto" => attributes.is_ditto = true,
                // These change no answer.
                b"ctor" | b"constructor" | b"memo" => {}
                b"metadata" if word(at).starts_with(b"\"") => at += 1,
                b"prec" | b"precedence" => {
                    let precedence = number(word(at)).filter(|&precedence| precedence < 128);
                    let wrong = || text.refuse(token, "`prec` takes a number from 0 to 127");
                    (attributes.precedence, at) = (Some(precedence.ok_or_else(wrong)? as u8), at + 1);
                }
                b"gather" => {
                    let pattern = [0, 1, 2, 3].map(|offset| word(at + offset));
                    let [b"(", left @ (b"e" | b"E"), right @ (b"e" | b"E"), b")"] = pattern else {
                        return Err(text.unsupported("other than two of `e` and `E`, the attribute", token));
                    };
                    (attributes.gather, at) = (Some([left == b"E", right == b"E"]), at + 4);
                }
                side if is_unit(at - 1) || (matches!(side, b"left" | b"right") && is_unit(at)) => {
                    at += usize::from(!is_unit(at - 1));
                    let end = end_of_unit(text, tokens, at);
                    if end == at || attributes.unit.replace(at..end).is_some() {
                        return Err(text.refuse(token, "an operator takes one `id:`, with a term"));
                    }
                    (attributes.axioms.left_unit, attributes.axioms.right_unit) =
                        (side != b"right", side != b"left");
                    at = end;
                }
                _ => return Err(text.unsupported("the attribute", token)),
            }
        }
        let axioms = &mut attributes.axioms;
        if axioms.commutative && attributes.unit.is_some() {
            (axioms.left_unit, axioms.right_unit) = (true, true);
        }
        Ok(attributes)
    }
}

/// A unit's term runs up to the next attribute.
fn end_of_unit(text: Text, tokens: &[Token], start: usize) -> usize {
    let Some(first) = tokens.get(start) else { return start };
    let from = start + usize::from(first.shape != Shape::Open);
    let next = text.outermost(&tokens[from..], |word| is_among(word, &OPERATOR_ATTRIBUTES)).next();
    next.map_or(tokens.len(), |place| from + place)
}

pub(super) struct EquationAttributes {
    pub is_variant: bool,
    pub is_executable: bool,
}

impl Default for EquationAttributes {
    fn default() -> EquationAttributes {
        EquationAttributes { is_variant: false, is_executable: true }
    }
}

impl EquationAttributes {
    pub fn read(text: Text, tokens: &[Token]) -> Result<EquationAttributes, Fault> {
        let (mut attributes, mut tokens) = (EquationAttributes::default(), tokens.iter());
        while let Some(&token) = tokens.next() {
            match text.of(token) {
                b"variant" => attributes.is_variant = true,
                b"nonexec" => attributes.is_executable = false,
                b"label" | b"metadata" if tokens.next().is_some() => {}
                _ => return Err(text.unsupported("the attribute", token)),
            }
        }
        Ok(attributes)
    }
}

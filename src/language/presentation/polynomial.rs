//! Reads polynomials and words into postfix form.

use super::arithmetic::{self, Variables};
use crate::budget::Budget;
use crate::error::Error;
use crate::language::cursor::{Cursor, numeral};
use crate::language::lexer::Kind as TokenKind;
use crate::name::{as_power, quote};
use crate::presentation::letters::Letters;
use crate::presentation::syntax::{Declaration, Domain, Expression, Generator, Kind, Operation, Span};

/// Reads a letter of the presentation.
pub(super) fn letter(cursor: &mut Cursor, letters: &Letters, what: &str) -> Result<u32, Error> {
    let (name, token) = cursor.expect_name(what)?;
    letters.number(&name).ok_or_else(|| {
        let mut known: Vec<_> = (0..letters.len().min(12)).map(|letter| letters.spelling(letter)).collect();
        known.extend((letters.len() > known.len()).then_some("..."));
        let mut message = format!("unknown letter {}; the letters are {}", quote(&name), known.join(", "));
        let is_letter = |character: char| letters.number(&character.to_string()).is_some();
        if let Some(power) = as_power(&name) {
            message += &format!("; write {power} for a power");
        } else if name.starts_with(is_letter)
            && name.chars().all(|next| is_letter(next) || next.is_ascii_digit())
        {
            message += "; write `*` between factors, and `^` before an exponent";
        }
        Error::invalid(message).at(token.span())
    })
}

/// Reads a polynomial without parameters, or a word if the presentation is a semigroup.
pub(super) fn expression(
    cursor: &mut Cursor,
    ring: &Declaration,
    budget: &Budget,
) -> Result<Expression, Error> {
    Reader { cursor, ring, budget, variables: &mut Variables::forbidden(), operations: Vec::new() }.read()
}

/// Reads a polynomial, or an equation that stands for the difference of its sides.
pub(super) fn difference(
    cursor: &mut Cursor,
    ring: &Declaration,
    budget: &Budget,
) -> Result<Expression, Error> {
    Reader { cursor, ring, budget, variables: &mut Variables::forbidden(), operations: Vec::new() }
        .difference()
}

/// Reads two words with a mark between them.
pub(super) fn pair(
    cursor: &mut Cursor,
    mark: u8,
    ring: &Declaration,
    budget: &Budget,
) -> Result<[Expression; 2], Error> {
    let first = expression(cursor, ring, budget)?;
    cursor.expect(mark)?;
    Ok([first, expression(cursor, ring, budget)?])
}

/// Reads a generator of an ideal with its condition.
pub(super) fn generator(
    cursor: &mut Cursor,
    ring: &Declaration,
    budget: &Budget,
) -> Result<Generator, Error> {
    let two_sided = ring.kind == Kind::TwoSidedIdeal;
    let mut variables = if two_sided { Variables::default() } else { Variables::forbidden() };
    let polynomial =
        Reader { cursor, ring, budget, variables: &mut variables, operations: Vec::new() }.difference()?;
    let parameters = variables.names.len();
    let condition = match cursor.accept_word("if") {
        false => Vec::new(),
        true if two_sided => arithmetic::condition(cursor, &mut variables, budget)?,
        true => {
            let message = "only a generator of a two-sided ideal can have a condition";
            return Err(Error::invalid(message).at(cursor.previous().span()));
        }
    };
    Ok(Generator { polynomial, condition, variables: variables.names, parameters })
}

/// A sum that is being read: the whole expression, or the inside of a bracket.
#[derive(Default)]
struct OpenSum {
    start: usize,
    summands: usize,
    product_start: usize,
    factors: usize,
    negative: bool,
}

struct Reader<'a, 'text> {
    cursor: &'a mut Cursor<'text>,
    ring: &'a Declaration,
    budget: &'a Budget,
    variables: &'a mut Variables,
    operations: Vec<(Operation, Span)>,
}

impl Reader<'_, '_> {
    fn read(mut self) -> Result<Expression, Error> {
        let start = self.sum()?;
        Ok(Expression { span: self.since(start), operations: self.operations })
    }

    fn difference(mut self) -> Result<Expression, Error> {
        let start = self.sum()?;
        if self.cursor.accept(b'=') {
            let right = self.sum()?;
            self.emit(Operation::Negate, right);
            self.emit(Operation::Sum(2), start);
        }
        Ok(Expression { span: self.since(start), operations: self.operations })
    }

    /// Reads a polynomial, and gives the byte at which it starts.
    fn sum(&mut self) -> Result<usize, Error> {
        let mut outer = Vec::new();
        let mut sum = self.open_sum()?;
        loop {
            while self.cursor.accept(b'(') {
                self.budget.tick()?;
                outer.push(std::mem::replace(&mut sum, self.open_sum()?));
            }
            self.atom()?;
            while !self.continues(&mut sum)? {
                let Some(enclosing) = outer.pop() else { return Ok(sum.start) };
                self.cursor.expect(b')')?;
                sum = enclosing;
            }
        }
    }

    fn since(&self, start: usize) -> Span {
        start..self.cursor.previous().end
    }

    fn emit(&mut self, operation: Operation, start: usize) {
        self.operations.push((operation, self.since(start)));
    }

    /// Takes a sign or a slash, which a semigroup's words do not have.
    fn accept_ring_mark(&mut self, mark: u8) -> Result<bool, Error> {
        let found = self.cursor.accept(mark);
        if found && self.ring.kind == Kind::Semigroup {
            let message = format!("a word is a product of letters, so it has no `{}`", mark as char);
            return Err(Error::invalid(message).at(self.cursor.previous().span()));
        }
        Ok(found)
    }

    fn open_sum(&mut self) -> Result<OpenSum, Error> {
        let start = self.cursor.peek().start;
        Ok(OpenSum {
            start,
            product_start: start,
            negative: self.accept_ring_mark(b'-')?,
            ..OpenSum::default()
        })
    }

    fn atom(&mut self) -> Result<(), Error> {
        let token = self.cursor.peek();
        let word = self.ring.kind == Kind::Semigroup;
        if token.kind == TokenKind::Decimal && !word {
            return self.decimal();
        }
        let operation = if token.kind == TokenKind::Numeral {
            let number = self.cursor.expect_numeral()?;
            if word && !number.is_one() {
                let message = "a word has no coefficient; its only number is 1, the empty word";
                return Err(Error::invalid(message).at(token.span()));
            }
            Operation::Number(number)
        } else {
            let what = if word { "a letter or 1" } else { "a letter, a number or `(`" };
            Operation::Letter(letter(self.cursor, &self.ring.letters, what)?)
        };
        self.emit(operation, token.start);
        Ok(self.budget.spend(token.span().len())?)
    }

    /// Reads a decimal as the exact fraction that it spells.
    fn decimal(&mut self) -> Result<(), Error> {
        let token = self.cursor.take();
        let (whole, fraction) = self.cursor.text(token).split_once('.').unwrap_or_default();
        let fraction = fraction.trim_end_matches('0');
        self.budget.spend(token.span().len())?;
        self.emit(Operation::Number(numeral(&[whole, fraction].concat(), token)?), token.start);
        if !fraction.is_empty() {
            if self.ring.domain == Domain::Integers {
                return Err(Error::invalid("a decimal is not allowed over Z").at(token.span()));
            }
            let scale = numeral(&["1", &"0".repeat(fraction.len())].concat(), token)?;
            let common = scale.gcd(&numeral(fraction, token)?);
            // In lowest terms, so that 0.5 has a value modulo 5.
            if let Some((Operation::Number(numerator), _)) = self.operations.last_mut() {
                *numerator = numerator.div_euclid(&common);
            }
            self.emit(Operation::Reciprocal(scale.div_euclid(&common)), token.start);
            self.emit(Operation::Product(2), token.start);
        }
        Ok(())
    }

    /// Whether a factor follows with no sign, as in `2x` and `(x + 1)(x - 1)`. After a space it is an error, since
    /// a comma may be missing as well as a `*`.
    fn is_juxtaposed(&self) -> Result<bool, Error> {
        let (last, next) = (self.cursor.previous(), self.cursor.peek());
        let is_factor = match next.kind {
            TokenKind::Mark(b'(') => true,
            TokenKind::Name | TokenKind::Quoted => {
                self.ring.letters.number(&self.cursor.name(next)).is_some()
            }
            _ => false,
        };
        let is_clause = matches!(self.cursor.text(next), "if" | "with" | "some" | "any");
        if !is_factor || is_clause {
            return Ok(false);
        } else if last.end == next.start
            && (next.kind != TokenKind::Mark(b'(') || last.kind != TokenKind::Name)
        {
            return Ok(true);
        }
        let advice = "write `*` between two factors, and `,` between two generators";
        Err(self.cursor.expected_with_advice(next, "an operator", Some(advice)))
    }

    /// Reads what follows an atom. Tells whether another atom comes; if not, the sum is finished.
    fn continues(&mut self, sum: &mut OpenSum) -> Result<bool, Error> {
        if self.cursor.accept(b'^') {
            let start = self.cursor.peek().start;
            let exponent = arithmetic::exponent(self.cursor, self.variables, self.budget)?;
            self.emit(Operation::Power(exponent), start);
        }
        sum.factors += 1;
        while self.accept_ring_mark(b'/')? {
            self.denominator()?;
            sum.factors += 1;
        }
        if self.cursor.accept(b'*') || self.is_juxtaposed()? {
            return Ok(true);
        }
        if sum.factors > 1 {
            self.emit(Operation::Product(sum.factors), sum.product_start);
        }
        if sum.negative {
            self.emit(Operation::Negate, sum.product_start);
        }
        sum.summands += 1;
        let minus = self.accept_ring_mark(b'-')?;
        if minus || self.accept_ring_mark(b'+')? {
            sum.negative = minus != self.cursor.accept(b'-');
            (sum.factors, sum.product_start) = (0, self.cursor.peek().start);
            return Ok(true);
        }
        if sum.summands > 1 {
            self.emit(Operation::Sum(sum.summands), sum.start);
        }
        Ok(false)
    }

    fn denominator(&mut self) -> Result<(), Error> {
        let start = self.cursor.previous().start;
        let number = self.cursor.expect_numeral()?;
        if number.is_zero() {
            return Err(Error::invalid("division by zero").at(self.since(start)));
        }
        if self.ring.domain == Domain::Integers {
            return Err(Error::invalid("a fraction is not allowed over Z").at(self.since(start)));
        }
        self.emit(Operation::Reciprocal(number), start);
        Ok(())
    }
}

//! Reads terms. Brackets nest on an explicit stack, so depth costs no machine stack.

use super::builder::Builder;
use super::cursor::Cursor;
use super::lexer::{Kind, Token};
use super::{advice, sorts};
use crate::api::warnings::Warnings;
use crate::budget::Budget;
use crate::error::Error;
use crate::hash::HashMap;
use crate::solver::Solver;
use crate::term::signature::Signature;
use crate::term::{Arg, Count, Head, SortId, Store, TermId};

/// What an open bracket belongs to.
#[derive(Clone, Copy)]
enum Opener {
    Start,
    Bracket,
    Call { symbol: Token, power: Option<Count> },
}

/// A term that is being read. The numbers are positions on the stack of values, where the operands of each
/// level of precedence begin.
#[derive(Clone, Copy)]
struct Frame {
    opener: Opener,
    args: usize,
    union: usize,
    conjunction: usize,
    sum: usize,
    product: usize,
    /// What precedes the current argument, product and atom: `N of`, `-`, `N *`, `/` and `~`.
    copies: Count,
    minus: Option<Head>,
    multiple: Count,
    divides: bool,
    nots: usize,
}

/// Stacks that keep their capacity from term to term.
#[derive(Default)]
pub(super) struct Stacks {
    frames: Vec<Frame>,
    values: Vec<Arg>,
}

/// Where a term is read into, and what it is read against.
pub(super) struct Scope<'a> {
    pub store: &'a mut Store,
    pub solver: &'a mut Solver,
    pub warnings: &'a mut Warnings,
    /// What each `$name` stands for.
    pub shared: &'a HashMap<Box<str>, TermId>,
    pub budget: &'a Budget,
    pub line: usize,
}

/// Reads a term. `variable` makes a variable of its name and sort.
pub(super) fn parse(
    cursor: &mut Cursor,
    Scope { store, solver, warnings, shared, budget, line }: Scope,
    Stacks { frames, values }: &mut Stacks,
    variable: impl FnMut(&mut Store, &Signature, &str, SortId) -> TermId,
) -> Result<TermId, Error> {
    solver.check_sorts()?;
    frames.clear();
    values.clear();
    Parser { builder: Builder { store, solver, warnings, values, budget, line }, frames, shared, variable }
        .term(cursor)
}

struct Parser<'a, V> {
    builder: Builder<'a>,
    frames: &'a mut Vec<Frame>,
    shared: &'a HashMap<Box<str>, TermId>,
    variable: V,
}

impl<V: FnMut(&mut Store, &Signature, &str, SortId) -> TermId> Parser<'_, V> {
    fn term(&mut self, cursor: &mut Cursor) -> Result<TermId, Error> {
        let mut frame = self.open(cursor, Opener::Start)?;
        loop {
            let token = cursor.take();
            let mut term =
                match self.atom(cursor, token, &mut frame).map_err(|error| error.at(token.span()))? {
                    Some(term) => term,
                    None => continue,
                };
            while let Some(whole) = self.after_atom(cursor, &mut frame, term)? {
                term = match frame.opener {
                    Opener::Start => return Ok(whole),
                    Opener::Bracket if cursor.accept(b')') => whole,
                    Opener::Bracket => {
                        let advice = (cursor.peek().kind == Kind::Mark(b',')).then_some(advice::TUPLES);
                        return Err(cursor.expected_with_advice(cursor.peek(), "`)`", advice));
                    }
                    Opener::Call { symbol, power } => {
                        self.builder.values.push(Arg { term: whole, count: frame.copies });
                        if cursor.accept(b',') {
                            self.begin_term(cursor, &mut frame)?;
                            break;
                        } else if !cursor.accept(b')') {
                            return Err(cursor.expected("`,` or `)`"));
                        }
                        self.builder
                            .call(cursor, symbol, power, frame.args)
                            .map_err(|error| error.at(symbol.span()))?
                    }
                };
                frame = self.frames.pop().unwrap_or(frame);
            }
        }
    }

    #[inline]
    fn open(&mut self, cursor: &mut Cursor, opener: Opener) -> Result<Frame, Error> {
        let args = self.builder.values.len();
        let (copies, multiple) = (Count::ONE, Count::ONE);
        let mut frame = Frame {
            opener,
            args,
            union: 0,
            conjunction: 0,
            sum: 0,
            product: 0,
            copies,
            minus: None,
            multiple,
            divides: false,
            nots: 0,
        };
        self.begin_term(cursor, &mut frame).map(|()| frame)
    }

    #[inline]
    fn begin_term(&mut self, cursor: &mut Cursor, frame: &mut Frame) -> Result<(), Error> {
        let at = self.builder.values.len();
        (frame.union, frame.conjunction, frame.sum, frame.product, frame.copies) =
            (at, at, at, at, Count::ONE);
        if matches!(cursor.peek().kind, Kind::Name | Kind::Variable) {
            return Ok(());
        }
        let of = cursor.ahead(1);
        if matches!(frame.opener, Opener::Call { .. }) && of.kind == Kind::Name && cursor.text(of) == "of" {
            frame.copies = self.builder.store.count(&cursor.expect_numeral()?);
            cursor.take();
        }
        self.begin_product(cursor, frame)
    }

    /// Reads the sign and the multiple that may precede a product.
    fn begin_product(&mut self, cursor: &mut Cursor, frame: &mut Frame) -> Result<(), Error> {
        frame.product = self.builder.values.len();
        if cursor.peek().kind == Kind::Mark(b'-') {
            // `a - -b` is `a + b`, since only a group has `-`.
            let minus = self.operator(cursor, "-")?;
            frame.minus = frame.minus.xor(Some(minus));
        }
        let numeral = cursor.peek();
        if numeral.kind == Kind::Numeral && cursor.ahead(1).kind == Kind::Mark(b'*') {
            let (digits, signature) = (cursor.text(numeral), &self.builder.solver.signature);
            let has_product = signature.find("*").is_some();
            if !has_product || signature.find(digits).is_none() {
                let digits = &digits[..digits.len().min(40)];
                let advice = || format!("for a constant in a product, write '{digits}' in quotes");
                self.builder.operator("+").map_err(|error| {
                    let advice = if has_product { format!(" But {}", advice()) } else { String::new() };
                    Error::invalid(format!("a multiple is a repeated sum, and {}{advice}", error.message()))
                        .at(numeral.span())
                })?;
                if has_product {
                    self.builder.warnings.doubt("multiple", || {
                        format!(
                            "{digits}*t is a sum of {digits} copies of t, although a theory names `*`; {}",
                            advice()
                        )
                    });
                }
                frame.multiple = self.builder.store.count(&cursor.expect_numeral()?);
                cursor.take();
            }
        }
        Ok(())
    }

    /// Takes the next token, which is this operator.
    fn operator(&mut self, cursor: &mut Cursor, spelling: &str) -> Result<Head, Error> {
        let token = cursor.take();
        self.builder.operator(spelling).map_err(|error| error.at(token.span()))
    }

    /// The atom that `token` is, or `None` if the token only starts one.
    #[inline]
    fn atom(
        &mut self,
        cursor: &mut Cursor,
        token: Token,
        frame: &mut Frame,
    ) -> Result<Option<TermId>, Error> {
        let text = cursor.text(token);
        let opener = match token.kind {
            Kind::Variable if cursor.peek().kind == Kind::Mark(b'(') => {
                return Err(Error::syntax(format!(
                    "{text} is a variable, and takes no arguments; a symbol starts with a small letter"
                )));
            }
            Kind::Variable => return self.variable(cursor, text).map(Some),
            Kind::Name | Kind::Quoted if cursor.accept(b'(') => Opener::Call { symbol: token, power: None },
            Kind::Name | Kind::Quoted
                if cursor.peek().kind == Kind::Mark(b'^') && cursor.ahead(2).kind == Kind::Mark(b'(') =>
            {
                cursor.take();
                let power = Some(self.builder.store.count(&cursor.expect_numeral()?));
                cursor.take();
                Opener::Call { symbol: token, power }
            }
            Kind::Name | Kind::Quoted => {
                let head = self.builder.symbol(cursor, token, 0)?;
                return Ok(Some(self.builder.store.constant(head)));
            }
            Kind::Mark(b'(') => Opener::Bracket,
            Kind::Mark(b'~') => {
                frame.nots += 1;
                return self.builder.operator("~").map(|_| None);
            }
            Kind::Numeral => return self.builder.number(text).map(Some),
            Kind::Reference => {
                let unknown =
                    || Error::invalid(format!("{text} has no definition; give one with `let {text} = ...`"));
                return self.shared.get(text).copied().map(Some).ok_or_else(unknown);
            }
            _ => return Err(cursor.expected_with_advice(token, "a term", advice::on_term(token))),
        };
        self.builder.budget.tick()?;
        self.builder.budget.hold(size_of_val(&self.frames[..]))?;
        self.frames.push(*frame);
        *frame = self.open(cursor, opener)?;
        Ok(None)
    }

    /// Reads the sort that may follow a variable's name.
    #[inline]
    fn variable(&mut self, cursor: &mut Cursor, name: &str) -> Result<TermId, Error> {
        let mut sort = SortId::ANY;
        if cursor.peek().kind == Kind::Mark(b':') && cursor.ahead(1).kind != Kind::Mark(b'=') {
            cursor.take();
            sort = sorts::sort(cursor, self.builder.solver)?;
            self.builder.solver.admit_sort(sort)?;
        }
        if !name.is_ascii() {
            self.builder.doubt_name(name, "variable");
        }
        Ok((self.variable)(self.builder.store, &self.builder.solver.signature, name, sort))
    }

    /// Reads on after an atom. Gives the frame's whole term, or `None` if an operator calls for another atom.
    #[inline]
    fn after_atom(
        &mut self,
        cursor: &mut Cursor,
        frame: &mut Frame,
        term: TermId,
    ) -> Result<Option<TermId>, Error> {
        let is_bare = self.builder.values.len() == frame.union
            && frame.nots == 0
            && frame.minus.is_none()
            && frame.multiple == Count::ONE;
        if is_bare && matches!(cursor.peek().kind, Kind::Mark(b',' | b')' | b'=') | Kind::Stop) {
            return Ok(Some(term));
        }
        self.operators(cursor, frame, term).map_err(|error| error.at(cursor.previous().span()))
    }

    fn operators(
        &mut self,
        cursor: &mut Cursor,
        frame: &mut Frame,
        mut term: TermId,
    ) -> Result<Option<TermId>, Error> {
        let next_is = |cursor: &Cursor, mark| cursor.peek().kind == Kind::Mark(mark);
        for _ in 0..std::mem::take(&mut frame.nots) {
            let not = self.builder.operator("~")?;
            term = self.builder.unary(not, term, Count::ONE)?;
        }
        let (mut count, mut inverts) = (Count::ONE, std::mem::take(&mut frame.divides));
        if next_is(cursor, b'^') {
            if !matches!(cursor.ahead(1).kind, Kind::Numeral | Kind::Mark(b'-' | b'(')) {
                let advice = "`^` is a power; the exclusive or is a theory's `+`, as in `theory xor +, 0.`";
                return Err(cursor.expected_with_advice(cursor.ahead(1), "a whole number", Some(advice)));
            }
            self.operator(cursor, "*")?;
            let is_bracketed = cursor.accept(b'(');
            inverts ^= cursor.accept(b'-');
            count = self.builder.store.count(&cursor.expect_numeral()?);
            if is_bracketed {
                cursor.expect(b')')?;
            }
        }
        if inverts {
            term = self.builder.reciprocal(term)?;
        }
        self.builder.values.push(Arg { term, count });
        if next_is(cursor, b'/') && !matches!(cursor.ahead(1).kind, Kind::Mark(b'/' | b'\\')) {
            frame.divides = cursor.accept(b'/');
            return Ok(None);
        } else if next_is(cursor, b'*') {
            return self.operator(cursor, "*").map(|_| None);
        }

        let mut summand = Arg {
            term: self.builder.close("*", frame.product)?,
            count: std::mem::replace(&mut frame.multiple, Count::ONE),
        };
        if let Some(minus) = frame.minus.take() {
            self.builder.values.push(summand);
            let multiple = self.builder.close("+", frame.product)?;
            summand = Arg::once(self.builder.unary(minus, multiple, Count::ONE)?);
        }
        self.builder.values.push(summand);
        if next_is(cursor, b'+') || next_is(cursor, b'-') {
            frame.minus = next_is(cursor, b'-')
                .then(|| self.builder.operator("-"))
                .transpose()
                .map_err(|error| error.at(cursor.peek().span()))?;
            self.operator(cursor, "+")?;
            return self.begin_product(cursor, frame).map(|()| None);
        }

        let sum = self.builder.close("+", frame.sum)?;
        self.builder.values.push(Arg::once(sum));
        if next_is(cursor, b'&') {
            self.operator(cursor, "&")?;
        } else {
            let conjunction = self.builder.close("&", frame.conjunction)?;
            self.builder.values.push(Arg::once(conjunction));
            if !next_is(cursor, b'|') {
                return self.builder.close("|", frame.union).map(Some);
            }
            self.operator(cursor, "|")?;
            frame.conjunction = self.builder.values.len();
        }
        frame.sum = self.builder.values.len();
        self.begin_product(cursor, frame).map(|()| None)
    }
}

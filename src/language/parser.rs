//! Reads terms. Brackets nest on an explicit stack, so depth costs no machine stack.

use std::borrow::Cow;

use super::cursor::Cursor;
use super::lexer::{Kind, Token};
use crate::algebra::int::Int;
use crate::budget::Budget;
use crate::error::Error;
use crate::hash::HashMap;
use crate::name::quote;
use crate::term::signature::{Role, Signature};
use crate::term::{Arg, Count, Head, Store, TermId};

/// `N of t` and `f^N(t)` are written out for a free symbol, up to this `N`.
const MAX_EXPANSION: usize = 1 << 24;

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
    /// What precedes the current argument, product and atom: `N of`, `-`, `N *` and `~`.
    copies: Count,
    minus: Option<Head>,
    multiple: Count,
    nots: usize,
}

/// Stacks that keep their capacity from term to term.
#[derive(Default)]
pub(crate) struct Stacks {
    frames: Vec<Frame>,
    values: Vec<Arg>,
}

pub(crate) struct Parser<'a, V> {
    pub store: &'a mut Store,
    pub signature: &'a mut Signature,
    pub stacks: &'a mut Stacks,
    /// What each `$name` stands for.
    pub shared: &'a HashMap<Box<str>, TermId>,
    /// Numbers a variable's name.
    pub variable: V,
    pub budget: &'a Budget,
    pub line: usize,
}

/// A symbol's spelling with quotes only where it needs them.
pub(super) fn canonical<'a>(cursor: &Cursor<'a>, token: Token) -> Cow<'a, str> {
    if token.kind == Kind::Quoted {
        quote(&cursor.name(token)).into_owned().into()
    } else {
        cursor.text(token).into()
    }
}

impl<V: FnMut(&str) -> u32> Parser<'_, V> {
    pub fn term(&mut self, cursor: &mut Cursor) -> Result<TermId, Error> {
        self.stacks.frames.clear();
        self.stacks.values.clear();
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
                    Opener::Bracket => cursor.expect(b')').map(|()| whole)?,
                    Opener::Call { symbol, power } => {
                        self.stacks.values.push(Arg { term: whole, count: frame.copies });
                        if cursor.accept(b',') {
                            self.begin_term(cursor, &mut frame)?;
                            break;
                        } else if !cursor.accept(b')') {
                            return Err(cursor.expected("`,` or `)`"));
                        }
                        self.call(cursor, symbol, power, frame.args)
                            .map_err(|error| error.at(symbol.span()))?
                    }
                };
                frame = self.stacks.frames.pop().unwrap_or(frame);
            }
        }
    }

    #[inline]
    fn open(&mut self, cursor: &mut Cursor, opener: Opener) -> Result<Frame, Error> {
        let args = self.stacks.values.len();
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
            nots: 0,
        };
        self.begin_term(cursor, &mut frame).map(|()| frame)
    }

    #[inline]
    fn begin_term(&mut self, cursor: &mut Cursor, frame: &mut Frame) -> Result<(), Error> {
        let at = self.stacks.values.len();
        (frame.union, frame.conjunction, frame.sum, frame.product, frame.copies) =
            (at, at, at, at, Count::ONE);
        if matches!(cursor.peek().kind, Kind::Name | Kind::Variable) {
            return Ok(());
        }
        let of = cursor.ahead(1);
        if matches!(frame.opener, Opener::Call { .. }) && of.kind == Kind::Name && cursor.text(of) == "of" {
            frame.copies = self.store.count(&cursor.expect_numeral()?);
            cursor.take();
        }
        self.begin_product(cursor, frame)
    }

    /// Reads the sign and the multiple that may precede a product.
    fn begin_product(&mut self, cursor: &mut Cursor, frame: &mut Frame) -> Result<(), Error> {
        frame.product = self.stacks.values.len();
        if cursor.peek().kind == Kind::Mark(b'-') {
            // `a - -b` is `a + b`, since only a group has `-`.
            let minus = self.operator(cursor, "-")?;
            frame.minus = frame.minus.xor(Some(minus));
        }
        let numeral = cursor.peek();
        if numeral.kind == Kind::Numeral && cursor.ahead(1).kind == Kind::Mark(b'*') {
            let is_factor =
                self.signature.find(cursor.text(numeral)).is_some() && self.signature.find("*").is_some();
            if !is_factor {
                self.signature.operator("+").map_err(|error| {
                    Error::invalid(format!("a multiple is a repeated sum, and {}", error.message()))
                        .at(numeral.span())
                })?;
                frame.multiple = self.store.count(&cursor.expect_numeral()?);
                cursor.take();
            }
        }
        Ok(())
    }

    /// Takes the next token, which is this operator.
    fn operator(&self, cursor: &mut Cursor, spelling: &str) -> Result<Head, Error> {
        let token = cursor.take();
        self.signature.operator(spelling).map_err(|error| error.at(token.span()))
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
            Kind::Variable => return Ok(Some(self.store.numbered(Head::VARIABLE, (self.variable)(text)))),
            Kind::Name | Kind::Quoted if cursor.accept(b'(') => Opener::Call { symbol: token, power: None },
            Kind::Name | Kind::Quoted
                if cursor.peek().kind == Kind::Mark(b'^') && cursor.ahead(2).kind == Kind::Mark(b'(') =>
            {
                cursor.take();
                let power = Some(self.store.count(&cursor.expect_numeral()?));
                cursor.take();
                Opener::Call { symbol: token, power }
            }
            Kind::Name | Kind::Quoted => {
                let head = self.symbol(cursor, token, 0)?;
                return Ok(Some(self.store.constant(head)));
            }
            Kind::Mark(b'(') => Opener::Bracket,
            Kind::Mark(b'~') => {
                frame.nots += 1;
                return self.signature.operator("~").map(|_| None);
            }
            Kind::Numeral if matches!(text, "0" | "1") => {
                return Ok(Some(self.store.constant(self.signature.operator(text)?)));
            }
            Kind::Numeral => {
                return Err(Error::syntax(
                    "a number other than 0 and 1 is not a term; write a multiple such as 2*t, or quote it",
                ));
            }
            Kind::Reference => {
                let unknown =
                    || Error::invalid(format!("{text} has no definition; give one with `let {text} = ...`"));
                return self.shared.get(text).copied().map(Some).ok_or_else(unknown);
            }
            _ => return Err(cursor.expected_instead_of(token, "a term")),
        };
        self.stacks.frames.push(*frame);
        *frame = self.open(cursor, opener)?;
        Ok(None)
    }

    /// Reads on after an atom. Gives the frame's whole term, or `None` if an operator calls for another atom.
    #[inline]
    fn after_atom(
        &mut self,
        cursor: &mut Cursor,
        frame: &mut Frame,
        term: TermId,
    ) -> Result<Option<TermId>, Error> {
        let is_bare = self.stacks.values.len() == frame.union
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
            term = self.store.app(self.signature.operator("~")?, &[Arg::once(term)]);
        }
        let mut count = Count::ONE;
        if next_is(cursor, b'^') {
            self.operator(cursor, "*")?;
            count = self.store.count(&cursor.expect_numeral()?);
        }
        self.stacks.values.push(Arg { term, count });
        if next_is(cursor, b'*') {
            return self.operator(cursor, "*").map(|_| None);
        }

        let mut summand = Arg {
            term: self.close("*", frame.product)?,
            count: std::mem::replace(&mut frame.multiple, Count::ONE),
        };
        if let Some(minus) = frame.minus.take() {
            self.stacks.values.push(summand);
            let multiple = self.close("+", frame.product)?;
            summand = Arg::once(self.store.app(minus, &[Arg::once(multiple)]));
        }
        self.stacks.values.push(summand);
        if next_is(cursor, b'+') || next_is(cursor, b'-') {
            frame.minus = next_is(cursor, b'-')
                .then(|| self.signature.operator("-"))
                .transpose()
                .map_err(|error| error.at(cursor.peek().span()))?;
            self.operator(cursor, "+")?;
            return self.begin_product(cursor, frame).map(|()| None);
        }

        let sum = self.close("+", frame.sum)?;
        self.stacks.values.push(Arg::once(sum));
        if next_is(cursor, b'&') {
            self.operator(cursor, "&")?;
        } else {
            let conjunction = self.close("&", frame.conjunction)?;
            self.stacks.values.push(Arg::once(conjunction));
            if !next_is(cursor, b'|') {
                return self.close("|", frame.union).map(Some);
            }
            self.operator(cursor, "|")?;
            frame.conjunction = self.stacks.values.len();
        }
        frame.sum = self.stacks.values.len();
        self.begin_product(cursor, frame).map(|()| None)
    }

    /// Joins the values from `start` on by an operator. One value alone needs none.
    #[inline]
    fn close(&mut self, spelling: &str, start: usize) -> Result<TermId, Error> {
        if let [Arg { term, count: Count::ONE }] = self.stacks.values[start..] {
            self.stacks.values.pop();
            return Ok(term);
        }
        let (head, given) = (self.signature.operator(spelling)?, self.count_args(start));
        let theory = self.signature.theory_of(head);
        let unit = match self.signature.role(head) {
            Role::And => theory.and_then(|theory| theory.connectives).map(|connectives| connectives.one),
            _ => theory.and_then(|theory| theory.zero),
        };
        match (given, unit) {
            (0, Some(unit)) => Ok(self.store.constant(unit)),
            (0, None) => Err(Error::invalid(format!(
                "zero copies need a unit, and the theory of `{spelling}` has none"
            ))),
            (1, _) => Ok(self.stacks.values.swap_remove(start).term),
            _ => self.signature.check_arity(head, given).and_then(|()| self.apply(head, start, given)),
        }
    }

    /// Drops the values from `start` on that have no copies, and counts the rest with multiplicity.
    #[inline]
    fn count_args(&mut self, start: usize) -> usize {
        let values = &mut self.stacks.values;
        if values[start..].iter().all(|arg| arg.count == Count::ONE) {
            return values.len() - start;
        }
        let kept: Vec<Arg> = values.drain(start..).filter(|arg| arg.count != Count::ZERO).collect();
        values.extend(kept);
        let copies = |arg: &Arg| arg.count.small().map_or(usize::MAX, |count| count as usize);
        values[start..].iter().map(copies).fold(0, usize::saturating_add)
    }

    #[inline]
    fn apply(&mut self, head: Head, start: usize, given: usize) -> Result<TermId, Error> {
        let values = &mut self.stacks.values;
        if given != values.len() - start && !self.signature.role(head).is_associative() {
            let copies: Vec<Arg> = values.drain(start..).collect();
            for arg in copies {
                values.extend(std::iter::repeat_n(
                    Arg::once(arg.term),
                    arg.count.small().unwrap_or(0) as usize,
                ));
            }
        }
        self.budget.spend(values.len() - start)?;
        self.store.check(0, self.budget)?;
        let term = self.store.app(head, &values[start..]);
        values.truncate(start);
        Ok(term)
    }

    #[inline]
    fn symbol(&mut self, cursor: &Cursor, token: Token, arity: usize) -> Result<Head, Error> {
        let known = (token.kind == Kind::Name).then(|| self.signature.find(cursor.text(token))).flatten();
        match known {
            Some(head) => self.signature.check_arity(head, arity).map(|()| head),
            None => self.new_or_quoted_symbol(cursor, token, arity),
        }
    }

    #[cold]
    fn new_or_quoted_symbol(&mut self, cursor: &Cursor, token: Token, arity: usize) -> Result<Head, Error> {
        let canonical = canonical(cursor, token);
        match self.signature.find(&canonical) {
            Some(head) => self.signature.check_arity(head, arity).map(|()| head),
            None if arity > MAX_EXPANSION => {
                Err(Error::invalid(format!("a free symbol takes at most {MAX_EXPANSION} arguments")))
            }
            None => self.signature.add_free(&canonical, cursor.text(token), arity as u32, self.line),
        }
    }

    #[inline]
    fn call(
        &mut self,
        cursor: &Cursor,
        symbol: Token,
        power: Option<Count>,
        start: usize,
    ) -> Result<TermId, Error> {
        let given = self.count_args(start);
        let head = self.symbol(cursor, symbol, given)?;
        match power {
            None => self.apply(head, start, given),
            Some(_) if given != 1 => Err(Error::invalid("only a symbol of one argument has powers")),
            Some(power) => {
                let term = self.stacks.values.swap_remove(start).term;
                self.iterate(head, self.store.int(power), term)
            }
        }
    }

    fn iterate(&mut self, head: Head, mut power: Int, mut term: TermId) -> Result<TermId, Error> {
        let role = self.signature.role(head);
        if role == Role::Inverse
            || self.signature.theory_of(head).is_some_and(|theory| theory.has_involution())
        {
            power = power.modulo(&Int::from(2));
        }
        let is_hom = matches!(role, Role::Hom(_));
        let most = if is_hom { Count::BOUND as usize - 1 } else { MAX_EXPANSION };
        let times = power.to_u32().filter(|&times| times as usize <= most);
        let times =
            times.ok_or_else(|| Error::invalid(format!("a power of this symbol is at most {most}")))?;
        if is_hom && times > 0 {
            let count = self.store.count(&power);
            return Ok(self.store.app(head, &[Arg { term, count }]));
        }
        self.store.check(64 * times as usize, self.budget)?;
        for _ in 0..times {
            self.budget.tick()?;
            term = self.store.app(head, &[Arg::once(term)]);
        }
        Ok(term)
    }
}

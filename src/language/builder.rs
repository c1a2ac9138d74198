//! Makes terms of the values that the parser has read: finds symbols, checks arities and expands multiples.

use super::cursor::Cursor;
use super::lexer::{Kind, Token};
use crate::algebra::int::Int;
use crate::api::warnings::Warnings;
use crate::budget::Budget;
use crate::error::Error;
use crate::name::as_power;
use crate::solver::{Solver, undeclared};
use crate::term::signature::Role;
use crate::term::{Arg, Count, Head, Store, TermId};

/// `N of t` and `f^N(t)` are written out for a free symbol, up to this `N`.
const MAX_EXPANSION: usize = 1 << 24;

pub(super) struct Builder<'a> {
    pub store: &'a mut Store,
    pub solver: &'a mut Solver,
    pub warnings: &'a mut Warnings,
    /// The operands that wait for their symbols.
    pub values: &'a mut Vec<Arg>,
    pub budget: &'a Budget,
    pub line: usize,
}

impl Builder<'_> {
    /// The operator with this spelling, which a theory must have named.
    pub fn operator(&mut self, spelling: &str) -> Result<Head, Error> {
        self.solver.admit_symbol(self.solver.signature.operator(spelling)?)
    }

    pub fn unary(&mut self, head: Head, term: TermId, count: Count) -> Result<TermId, Error> {
        self.budget.tick()?;
        self.store.check(0, self.budget)?;
        Ok(self.store.app(head, &[Arg { term, count }]))
    }

    /// The inverse of a term in the group that is written with `*`.
    pub fn reciprocal(&mut self, term: TermId) -> Result<TermId, Error> {
        let signature = &self.solver.signature;
        let group = signature
            .find("*")
            .and_then(|times| signature.theory_of(times))
            .filter(|theory| theory.is_module());
        let group = group.ok_or_else(|| {
            Error::invalid(
                "`/` and a negative exponent need an inverse for `*`, as in `theory group *, inv, 1.`",
            )
        })?;
        match group.inverse {
            Some(inverse) => {
                self.solver.admit_symbol(inverse).and_then(|_| self.unary(inverse, term, Count::ONE))
            }
            None => Ok(term),
        }
    }

    /// The constant `0` or `1`. Any other number is an error.
    pub fn number(&mut self, digits: &str) -> Result<TermId, Error> {
        let digits = &digits[..digits.len().min(40)];
        let quoted = || format!("write '{digits}' in quotes for a free constant");
        match self.solver.signature.operator(digits) {
            Ok(head) => Ok(self.store.constant(self.solver.admit_symbol(head)?)),
            Err(error) if matches!(digits, "0" | "1") => {
                Err(Error::invalid(format!("{} Or {}", error.message(), quoted())))
            }
            Err(_) => Err(Error::syntax(format!(
                "a number other than 0 and 1 is not a term; {}, or {digits}*t for a multiple",
                quoted()
            ))),
        }
    }

    /// Warns of a name such as `m²`.
    #[cold]
    pub fn doubt_name(&mut self, name: &str, what: &str) {
        if let Some(power) = as_power(name) {
            self.warnings
                .doubt(name, || format!("{name} is a new {what}, not a power; write {power} for that"));
        }
    }

    /// Joins the values from `start` on by an operator. One value alone needs none.
    #[inline]
    pub fn close(&mut self, spelling: &str, start: usize) -> Result<TermId, Error> {
        if let [Arg { term, count: Count::ONE }] = self.values[start..] {
            self.values.pop();
            return Ok(term);
        }
        let (head, given) = (self.operator(spelling)?, self.count_args(start));
        let theory = self.solver.signature.theory_of(head);
        let unit = match self.solver.signature.role(head) {
            Role::And => theory.and_then(|theory| theory.connectives).map(|connectives| connectives.one),
            _ => theory.and_then(|theory| theory.zero),
        };
        match (given, unit) {
            (0, Some(unit)) => Ok(self.store.constant(unit)),
            (0, None) if theory.is_some_and(|theory| theory.laws.has_unit()) => {
                Err(Error::invalid(format!("write the unit of `{spelling}` itself in place of zero copies")))
            }
            (0, None) => Err(Error::invalid(format!(
                "zero copies need a unit, and the theory of `{spelling}` has none"
            ))),
            (1, _) => Ok(self.values.swap_remove(start).term),
            _ => self.solver.signature.check_arity(head, given).and_then(|()| self.apply(head, start, given)),
        }
    }

    /// Drops the values from `start` on that have no copies, and counts the rest with multiplicity.
    #[inline]
    fn count_args(&mut self, start: usize) -> usize {
        let values = &mut *self.values;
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
        let values = &mut *self.values;
        if given != values.len() - start && !self.solver.signature.role(head).is_associative() {
            // They are held twice: here, and in the store.
            self.store.check(2 * size_of::<Arg>() * given, self.budget)?;
            self.budget.spend(given)?;
            let copies: Vec<Arg> = values.drain(start..).collect();
            for arg in copies {
                values.extend(std::iter::repeat_n(
                    Arg::once(arg.term),
                    arg.count.small().unwrap_or(0) as usize,
                ));
            }
        }
        self.budget.spend(values.len() - start)?;
        self.store.check(size_of::<Arg>() * (2 * values.len() - start), self.budget)?;
        let term = self.store.app(head, &values[start..]);
        values.truncate(start);
        Ok(term)
    }

    #[inline]
    pub fn symbol(&mut self, cursor: &Cursor, token: Token, arity: usize) -> Result<Head, Error> {
        let known =
            (token.kind == Kind::Name).then(|| self.solver.signature.find(cursor.text(token))).flatten();
        match known {
            Some(head) => {
                self.solver.signature.check_arity(head, arity).and_then(|()| self.solver.admit_symbol(head))
            }
            None => self.new_or_quoted_symbol(cursor, token, arity),
        }
    }

    #[cold]
    fn new_or_quoted_symbol(&mut self, cursor: &Cursor, token: Token, arity: usize) -> Result<Head, Error> {
        let canonical = cursor.canonical(token);
        match self.solver.signature.find(&canonical) {
            Some(head) => {
                self.solver.signature.check_arity(head, arity).and_then(|()| self.solver.admit_symbol(head))
            }
            None if !self.solver.signature.sorts().is_empty() => {
                Err(undeclared(&self.solver.signature, &canonical, arity))
            }
            None if arity > MAX_EXPANSION => {
                Err(Error::invalid(format!("a free symbol takes at most {MAX_EXPANSION} arguments")))
            }
            None => {
                self.doubt_name(cursor.text(token), if arity == 0 { "constant" } else { "symbol" });
                self.solver.signature.add_free(&canonical, cursor.text(token), arity as u32, self.line)
            }
        }
    }

    #[inline]
    pub fn call(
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
                let term = self.values.swap_remove(start).term;
                self.iterate(head, self.store.int(power), term)
            }
        }
    }

    fn iterate(&mut self, head: Head, mut power: Int, mut term: TermId) -> Result<TermId, Error> {
        let role = self.solver.signature.role(head);
        if role == Role::Inverse
            || self.solver.signature.theory_of(head).is_some_and(|theory| theory.has_involution())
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
            return self.unary(head, term, count);
        }
        self.store.check(64 * times as usize, self.budget)?;
        for _ in 0..times {
            self.budget.tick()?;
            term = self.store.app(head, &[Arg::once(term)]);
        }
        Ok(term)
    }
}

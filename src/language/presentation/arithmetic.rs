//! Reads linear forms in parameters, and Presburger conditions on them.
//!
//! A bracket may open a form or a formula, so one precedence parser reads both and checks the sorts.

use crate::algebra::int::Int;
use crate::budget::Budget;
use crate::error::Error;
use crate::hash::HashMap;
use crate::language::cursor::Cursor;
use crate::language::lexer::Kind;
use crate::presentation::syntax::{Comparison, LinearForm, Logic, Span};

/// Multiplication cannot be interrupted, so the machine words of a product are bounded.
const MAX_PRODUCT_WORDS: usize = 1 << 13;

/// The variables of one generator.
#[derive(Default)]
pub(super) struct Variables {
    pub names: Vec<String>,
    /// For each name, the variables that it stands for, the innermost last.
    scopes: HashMap<String, Vec<u32>>,
    free: Vec<u32>,
    forbidden: bool,
}

impl Variables {
    pub fn forbidden() -> Variables {
        Variables { forbidden: true, ..Variables::default() }
    }

    fn bind(&mut self, name: &str) -> u32 {
        let variable = self.names.len() as u32;
        self.names.push(name.into());
        self.scopes.entry_ref(name).or_default().push(variable);
        variable
    }

    fn unbind(&mut self, variable: u32) {
        self.scopes.get_mut(&self.names[variable as usize]).and_then(Vec::pop);
    }

    fn find(&mut self, name: &str) -> u32 {
        self.scopes.get(name).and_then(|scope| scope.last().copied()).unwrap_or_else(|| {
            self.free.push(self.names.len() as u32);
            self.bind(name)
        })
    }
}

/// Reads a numeral, a parameter or a bracketed linear form.
pub(super) fn exponent(
    cursor: &mut Cursor,
    variables: &mut Variables,
    budget: &Budget,
) -> Result<LinearForm, Error> {
    let start = cursor.peek().start;
    let negative = |span| Err(Error::invalid("an exponent cannot be negative").at(span));
    if cursor.accept(b'-') {
        return negative(start..cursor.peek().end);
    }
    let mut parser = Parser::new(cursor, variables, budget);
    parser.read(true)?;
    let (form, span) = parser.pop_form()?;
    if form.terms.is_empty() && form.constant.is_negative() { negative(span) } else { Ok(form) }
}

/// Reads a formula. A free variable that is not yet known means "for some value".
pub(super) fn condition(
    cursor: &mut Cursor,
    variables: &mut Variables,
    budget: &Budget,
) -> Result<Vec<Logic>, Error> {
    let parameters = variables.free.len();
    let mut parser = Parser::new(cursor, variables, budget);
    parser.read(false)?;
    parser.pop_formula()?;
    let mut formula = parser.formula;
    formula.extend(variables.free[parameters..].iter().map(|&variable| Logic::Exists(variable)));
    Ok(formula)
}

enum Operator {
    Bracket,
    Divides(Int),
    Exists(u32),
    Forall(u32),
    Or,
    And,
    Not,
    Compare(Comparison),
    Add,
    Subtract,
    Negate,
    Multiply,
}

impl Operator {
    /// Zero for those that wait for a closing bracket.
    fn precedence(&self) -> u8 {
        match self {
            Operator::Bracket | Operator::Divides(_) | Operator::Exists(_) | Operator::Forall(_) => 0,
            Operator::Or => 1,
            Operator::And => 2,
            Operator::Not => 3,
            Operator::Compare(_) => 4,
            Operator::Add | Operator::Subtract => 5,
            Operator::Negate => 6,
            Operator::Multiply => 7,
        }
    }

    fn infix(kind: Kind) -> Option<Operator> {
        Some(match kind {
            Kind::Mark(b'|') => Operator::Or,
            Kind::Mark(b'&') => Operator::And,
            Kind::Mark(b'=') => Operator::Compare(Comparison::Equal),
            Kind::NotEqual => Operator::Compare(Comparison::NotEqual),
            Kind::Mark(b'<') => Operator::Compare(Comparison::Less),
            Kind::AtMost => Operator::Compare(Comparison::AtMost),
            Kind::Mark(b'>') => Operator::Compare(Comparison::Greater),
            Kind::AtLeast => Operator::Compare(Comparison::AtLeast),
            Kind::Mark(b'+') => Operator::Add,
            Kind::Mark(b'-') => Operator::Subtract,
            Kind::Mark(b'*') => Operator::Multiply,
            _ => return None,
        })
    }
}

struct Parser<'a, 'text> {
    cursor: &'a mut Cursor<'text>,
    variables: &'a mut Variables,
    budget: &'a Budget,
    /// Each with the byte where it starts.
    operators: Vec<(Operator, usize)>,
    open_brackets: usize,
    /// `None` stands for a subformula, whose steps are in `formula` already.
    operands: Vec<(Option<LinearForm>, Span)>,
    formula: Vec<Logic>,
}

impl<'a, 'text> Parser<'a, 'text> {
    fn new(cursor: &'a mut Cursor<'text>, variables: &'a mut Variables, budget: &'a Budget) -> Self {
        let (operators, operands, formula) = Default::default();
        Parser { cursor, variables, budget, operators, open_brackets: 0, operands, formula }
    }

    /// Leaves one operand: as much as can be read, or with `atom_only` nothing past the first bracket's end.
    fn read(&mut self, atom_only: bool) -> Result<(), Error> {
        loop {
            while self.prefix()? {}
            self.atom()?;
            while self.open_brackets > 0 && self.cursor.peek().kind == Kind::Mark(b')') {
                self.apply_down_to(1)?;
                self.cursor.take();
                self.open_brackets -= 1;
                self.apply()?;
            }
            let token = self.cursor.peek();
            match Operator::infix(token.kind) {
                Some(operator) if self.open_brackets > 0 || !atom_only => {
                    self.apply_down_to(operator.precedence())?;
                    self.cursor.take();
                    self.operators.push((operator, token.start));
                }
                _ if self.open_brackets > 0 => return Err(self.cursor.expected("`)`")),
                _ => return self.apply_down_to(1),
            }
        }
    }

    /// Takes an operator that stands before its operand, if one is next.
    fn prefix(&mut self) -> Result<bool, Error> {
        let start = self.cursor.peek().start;
        let operator = if self.cursor.accept(b'(') {
            Operator::Bracket
        } else if self.cursor.accept(b'~') {
            Operator::Not
        } else if self.cursor.accept(b'-') {
            Operator::Negate
        } else if self.cursor.accept_word("divides") {
            self.cursor.expect(b'(')?;
            let divisor = self.cursor.expect_numeral()?;
            self.cursor.expect(b',')?;
            Operator::Divides(divisor)
        } else if self.cursor.accept_word("exists") {
            Operator::Exists(self.bound_variable()?)
        } else if self.cursor.accept_word("forall") {
            Operator::Forall(self.bound_variable()?)
        } else {
            return Ok(false);
        };
        self.open_brackets += usize::from(operator.precedence() == 0);
        self.operators.push((operator, start));
        Ok(true)
    }

    fn bound_variable(&mut self) -> Result<u32, Error> {
        self.cursor.expect(b'(')?;
        if self.cursor.peek().kind != Kind::Variable {
            return Err(self.cursor.expected("a variable, which starts with a capital"));
        }
        let token = self.cursor.take();
        self.cursor.expect(b',')?;
        Ok(self.variables.bind(self.cursor.text(token)))
    }

    fn atom(&mut self) -> Result<(), Error> {
        let token = self.cursor.peek();
        let form = match token.kind {
            Kind::Numeral => LinearForm { constant: self.cursor.expect_numeral()?, terms: Vec::new() },
            Kind::Variable if self.variables.forbidden => {
                let name = self.cursor.text(token);
                let message =
                    format!("{name} is a parameter, and only a two-sided ideal's generators have those");
                return Err(Error::invalid(message).at(token.span()));
            }
            Kind::Variable => {
                self.cursor.take();
                let variable = self.variables.find(self.cursor.text(token));
                LinearForm { constant: Int::ZERO, terms: vec![(variable, Int::ONE)] }
            }
            _ if self.variables.forbidden => return Err(self.cursor.expected("a whole number")),
            _ => return Err(self.cursor.expected("a whole number or a parameter")),
        };
        self.operands.push((Some(form), token.span()));
        Ok(self.budget.spend(token.span().len())?)
    }

    fn pop_form(&mut self) -> Result<(LinearForm, Span), Error> {
        match self.operands.pop().unwrap_or_default() {
            (Some(form), span) => Ok((form, span)),
            (None, span) => Err(Error::syntax("expected a linear form, found a condition").at(span)),
        }
    }

    fn pop_formula(&mut self) -> Result<Span, Error> {
        match self.operands.pop().unwrap_or_default() {
            (None, span) => Ok(span),
            (_, span) => {
                Err(Error::syntax("expected a condition such as `S > 1`, found a linear form").at(span))
            }
        }
    }

    fn apply_down_to(&mut self, precedence: u8) -> Result<(), Error> {
        while self.operators.last().is_some_and(|(operator, _)| operator.precedence() >= precedence) {
            self.apply()?;
        }
        Ok(())
    }

    /// Applies the latest operator, whose last operand ends at the token taken last.
    fn apply(&mut self) -> Result<(), Error> {
        let Some((operator, start)) = self.operators.pop() else { return Ok(()) };
        let mut span = start..self.cursor.previous().end;
        let form = match operator {
            Operator::Bracket => self.operands.pop().and_then(|(form, _)| form),
            Operator::Divides(divisor) => {
                let (form, _) = self.pop_form()?;
                self.emit(Logic::Divides(divisor, form))
            }
            Operator::Exists(variable) | Operator::Forall(variable) => {
                self.pop_formula()?;
                self.variables.unbind(variable);
                let exists = matches!(operator, Operator::Exists(_));
                self.emit(if exists { Logic::Exists(variable) } else { Logic::Forall(variable) })
            }
            Operator::Not => {
                self.pop_formula()?;
                self.emit(Logic::Not)
            }
            Operator::Or | Operator::And => {
                self.pop_formula()?;
                span.start = self.pop_formula()?.start;
                self.emit(if matches!(operator, Operator::Or) { Logic::Or } else { Logic::And })
            }
            Operator::Negate => {
                let (form, _) = self.pop_form()?;
                Some(self.add_multiple(LinearForm::default(), &Int::MINUS_ONE, form, &span)?)
            }
            Operator::Compare(_) | Operator::Add | Operator::Subtract | Operator::Multiply => {
                let ((right, _), (left, left_span)) = (self.pop_form()?, self.pop_form()?);
                span.start = left_span.start;
                let form = match operator {
                    Operator::Multiply => self.product(left, right, &span)?,
                    Operator::Add => self.add_multiple(left, &Int::ONE, right, &span)?,
                    _ => self.add_multiple(left, &Int::MINUS_ONE, right, &span)?,
                };
                match operator {
                    Operator::Compare(comparison) => self.emit(Logic::Compare(form, comparison)),
                    _ => Some(form),
                }
            }
        };
        self.operands.push((form, span));
        Ok(())
    }

    /// Adds a step to the formula, and gives the operand that stands for it.
    fn emit(&mut self, step: Logic) -> Option<LinearForm> {
        self.formula.push(step);
        None
    }

    fn product(&self, left: LinearForm, right: LinearForm, span: &Span) -> Result<LinearForm, Error> {
        let (factor, form) = if left.terms.is_empty() { (left, right) } else { (right, left) };
        if !factor.terms.is_empty() {
            let message = "a product of parameters is not linear, and only linear conditions can be decided";
            return Err(Error::invalid(message).at(span.clone()));
        }
        self.add_multiple(LinearForm::default(), &factor.constant, form, span)
    }

    fn add_multiple(
        &self,
        mut sum: LinearForm,
        factor: &Int,
        form: LinearForm,
        span: &Span,
    ) -> Result<LinearForm, Error> {
        let times = |number: Int| {
            if factor.words() + number.words() > MAX_PRODUCT_WORDS {
                return Err(Error::invalid("this product is too large").at(span.clone()));
            }
            self.budget.spend(factor.words() * number.words())?;
            Ok(number * factor)
        };
        sum.constant += &times(form.constant)?;
        for (variable, coefficient) in form.terms {
            sum.terms.push((variable, times(coefficient)?));
        }
        self.budget.spend(sum.terms.len())?;
        sum.terms.sort_by_key(|&(variable, _)| variable);
        sum.terms.dedup_by(|next, kept| {
            let alike = next.0 == kept.0;
            if alike {
                kept.1 += &next.1;
            }
            alike
        });
        sum.terms.retain(|(_, coefficient)| !coefficient.is_zero());
        Ok(sum)
    }
}

//! Equality modulo the laws that are built in. Every rearrangement here follows from those laws, which is all that
//! soundness needs; for commutative and AC symbols, abelian monoids and abelian groups it is also canonical.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap as HashMap;

use super::Flaw;
use super::terms::{Arguments, Node, Symbol, Term, Terms};
use crate::budget::{Budget, Limit, Limited};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Law {
    Commutative(Symbol),
    Associative(Symbol),
    /// Makes an associative and commutative symbol a monoid.
    LeftUnit(Symbol, Term),
    /// Makes that monoid a group.
    Inverse {
        operation: Symbol,
        inverse: Symbol,
    },
}

#[derive(Clone, Copy, Default)]
struct Properties {
    associative: bool,
    commutative: bool,
    unit: Option<Term>,
    /// The sum that this symbol is the inverse of.
    inverts: Option<Symbol>,
}

/// Terms, and the laws that they are compared by.
pub(super) struct Algebra<'a> {
    pub terms: Terms,
    pub budget: &'a Budget,
    properties: HashMap<Symbol, Properties>,
}

impl<'a> Algebra<'a> {
    pub fn new(budget: &'a Budget) -> Algebra<'a> {
        Algebra { terms: Terms::default(), budget, properties: HashMap::default() }
    }

    fn of(&self, symbol: Symbol) -> Properties {
        self.properties.get(&symbol).copied().unwrap_or_default()
    }

    /// The equation that a law stands for, in the variables 0, 1 and 2.
    pub fn equation(&mut self, law: Law) -> Result<[Term; 2], Flaw> {
        let [x, y, z] = [0, 1, 2].map(|number| self.terms.make(Node::Variable(number)));
        Ok(match law {
            Law::Commutative(f) => [self.terms.app(f, &[x, y]), self.terms.app(f, &[y, x])],
            Law::Associative(f) => {
                let (first, last) = (self.terms.app(f, &[x, y]), self.terms.app(f, &[y, z]));
                [self.terms.app(f, &[first, z]), self.terms.app(f, &[x, last])]
            }
            Law::LeftUnit(f, unit) if self.of(f).associative && self.of(f).commutative => {
                [self.terms.app(f, &[unit, x]), x]
            }
            Law::Inverse { operation, inverse } if operation != inverse => {
                let (unit, opposite) = (self.of(operation).unit, self.terms.app(inverse, &[x]));
                [self.terms.app(operation, &[x, opposite]), unit.ok_or(Flaw::Premature)?]
            }
            Law::LeftUnit(..) | Law::Inverse { .. } => return Err(Flaw::Premature),
        })
    }

    /// Builds in a law whose equation holds.
    pub fn add(&mut self, law: Law) -> Limited<()> {
        match law {
            Law::Commutative(f) => self.properties.entry(f).or_default().commutative = true,
            Law::Associative(f) => self.properties.entry(f).or_default().associative = true,
            Law::LeftUnit(f, unit) => self.properties.entry(f).or_default().unit = Some(self.normal(unit)?),
            Law::Inverse { operation, inverse } => {
                self.properties.entry(inverse).or_default().inverts = Some(operation);
            }
        }
        Ok(())
    }

    pub fn normal(&mut self, term: Term) -> Limited<Term> {
        self.instance(term, &HashMap::default())
    }

    /// The normal form of a term whose leaves are replaced by these normal forms.
    pub fn instance(&mut self, root: Term, leaves: &HashMap<Term, Term>) -> Limited<Term> {
        let mut values = HashMap::default();
        for term in self.terms.subterms(&[root]) {
            let value = match self.terms.node(term) {
                Node::App(symbol, arguments) => self.apply(
                    *symbol,
                    arguments.iter().map(|&(term, copies)| (values[&term], copies)).collect(),
                )?,
                _ => leaves.get(&term).copied().unwrap_or(term),
            };
            values.insert(term, value);
        }
        Ok(values[&root])
    }

    /// The normal form of a symbol applied to normal forms.
    fn apply(&mut self, mut symbol: Symbol, mut arguments: Arguments) -> Limited<Term> {
        self.budget.spend(1 + arguments.len())?;
        self.budget.hold(self.terms.bytes)?;
        if let (Some(sum), &[(argument, 1)]) = (self.of(symbol).inverts, &arguments[..]) {
            (symbol, arguments) = (sum, vec![(argument, -1)]);
        }
        let properties = self.of(symbol);
        match (properties.commutative, properties.associative, &arguments[..]) {
            (true, true, _) => arguments = self.multiset(symbol, &arguments)?,
            (true, false, &[(left, 1), (right, 1)] | &[(left @ right, 2)]) => {
                arguments = vec![(left.min(right), 1), (left.max(right), 1)];
            }
            _ => return Ok(self.terms.make(Node::App(symbol, arguments))),
        }
        Ok(match (&arguments[..], properties.unit) {
            ([], Some(unit)) => unit,
            (&[(only, 1)], _) => only,
            _ => self.terms.make(Node::App(symbol, arguments)),
        })
    }

    /// The summands of a sum, in order, without those that cancel and without the unit.
    fn multiset(&self, sum: Symbol, arguments: &Arguments) -> Limited<Arguments> {
        let (unit, mut counts) = (self.of(sum).unit, BTreeMap::<Term, i128>::new());
        for &(argument, copies) in arguments.iter().filter(|argument| Some(argument.0) != unit) {
            for &(summand, count) in
                self.terms.under(sum, argument).map_or(&[(argument, 1)][..], Vec::as_slice)
            {
                self.budget.tick()?;
                let total = counts.entry(summand).or_default();
                *total =
                    count.checked_mul(copies).and_then(|more| total.checked_add(more)).ok_or(Limit::Size)?;
            }
        }
        Ok(counts.into_iter().filter(|pair| pair.1 != 0).collect())
    }
}

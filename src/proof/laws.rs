//! Equality modulo the laws that are built in. Every rearrangement here follows from those laws, which is all that
//! soundness needs; for the usual combinations it also reaches a canonical form.

use std::collections::{BTreeMap, HashMap};

use super::Flaw;
use super::terms::{Arguments, Node, Symbol, Term, Terms};
use crate::budget::{Budget, Limit, Limited};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Law {
    Commutative(Symbol),
    Associative(Symbol),
    Idempotent(Symbol),
    LeftUnit(Symbol, Term),
    RightUnit(Symbol, Term),
    /// Makes an abelian monoid a group.
    Inverse {
        operation: Symbol,
        inverse: Symbol,
    },
    /// In an abelian monoid, so many copies of any element sum to the unit.
    Exponent(Symbol, u32),
    /// `map(x + y) = map(x) + map(y)` and `map(0) = 0`, in an abelian monoid.
    Homomorphism {
        map: Symbol,
        operation: Symbol,
    },
    /// On both sides, over an abelian group.
    Distributive {
        times: Symbol,
        plus: Symbol,
    },
}

#[derive(Clone, Copy, Default)]
pub(super) struct Properties {
    associative: bool,
    commutative: bool,
    idempotent: bool,
    left_unit: Option<Term>,
    right_unit: Option<Term>,
    has_inverse: bool,
    exponent: Option<i128>,
    /// The sum that this symbol is additive over, in each argument.
    over: Option<Symbol>,
    /// The sum that this symbol is the inverse of.
    inverts: Option<Symbol>,
}

impl Properties {
    /// The unit, if this is an abelian monoid.
    fn zero(&self) -> Option<Term> {
        self.left_unit.filter(|_| self.associative && self.commutative)
    }

    fn cancels(&self) -> bool {
        self.has_inverse || self.exponent.is_some()
    }
}

/// Terms, and the laws that they are compared by.
pub(super) struct Algebra<'a> {
    pub terms: Terms,
    pub budget: &'a Budget,
    properties: HashMap<Symbol, Properties>,
}

impl<'a> Algebra<'a> {
    pub fn new(budget: &'a Budget) -> Algebra<'a> {
        Algebra { terms: Terms::default(), budget, properties: HashMap::new() }
    }

    fn of(&self, symbol: Symbol) -> Properties {
        self.properties.get(&symbol).copied().unwrap_or_default()
    }

    /// The equations that a law stands for, in the variables 0, 1 and 2.
    pub fn equations(&mut self, law: Law) -> Result<Vec<[Term; 2]>, Flaw> {
        let (zero, cancels) = match law {
            Law::Inverse { operation: sum, .. }
            | Law::Exponent(sum, _)
            | Law::Homomorphism { operation: sum, .. }
            | Law::Distributive { plus: sum, .. } => (self.of(sum).zero(), self.of(sum).cancels()),
            _ => (None, false),
        };
        let zero = zero.ok_or(Flaw::Premature);
        let [x, y, z] = [0, 1, 2].map(|number| self.terms.make(Node::Variable(number)));
        macro_rules! t {
            ($symbol:ident($($argument:expr),*)) => {{
                let arguments = [$($argument),*];
                self.terms.app($symbol, &arguments)
            }};
        }
        Ok(match law {
            Law::Commutative(f) => vec![[t!(f(x, y)), t!(f(y, x))]],
            Law::Associative(f) => vec![[t!(f(t!(f(x, y)), z)), t!(f(x, t!(f(y, z))))]],
            Law::Idempotent(f) => vec![[t!(f(x, x)), x]],
            Law::LeftUnit(f, unit) => vec![[t!(f(unit, x)), x]],
            Law::RightUnit(f, unit) => vec![[t!(f(x, unit)), x]],
            Law::Inverse { operation: f, inverse } => vec![[t!(f(x, t!(inverse(x)))), zero?]],
            Law::Exponent(f, copies @ 2..) => {
                vec![[self.terms.make(Node::App(f, vec![(x, copies.into())])), zero?]]
            }
            Law::Homomorphism { map, operation: f } => {
                let additive = [t!(map(t!(f(x, y)))), t!(f(t!(map(x)), t!(map(y))))];
                // Cancellation gives the second equation from the first.
                [additive, [t!(map(zero?)), zero?]][..if cancels { 1 } else { 2 }].to_vec()
            }
            Law::Distributive { times, plus } if cancels => vec![
                [t!(times(x, t!(plus(y, z)))), t!(plus(t!(times(x, y)), t!(times(x, z))))],
                [t!(times(t!(plus(y, z)), x)), t!(plus(t!(times(y, x)), t!(times(z, x))))],
            ],
            Law::Exponent(..) | Law::Distributive { .. } => return Err(Flaw::Premature),
        })
    }

    /// Builds in a law whose equations hold.
    pub fn add(&mut self, law: Law) -> Result<(), Flaw> {
        let (Law::Commutative(symbol)
        | Law::Associative(symbol)
        | Law::Idempotent(symbol)
        | Law::LeftUnit(symbol, _)
        | Law::RightUnit(symbol, _)
        | Law::Exponent(symbol, _)
        | Law::Inverse { inverse: symbol, .. }
        | Law::Homomorphism { map: symbol, .. }
        | Law::Distributive { times: symbol, .. }) = law;
        let mut new = self.of(symbol);
        match law {
            Law::Commutative(_) => new.commutative = true,
            Law::Associative(_) => new.associative = true,
            Law::Idempotent(_) => new.idempotent = true,
            Law::LeftUnit(_, unit) => new.left_unit = Some(self.normal(unit)?),
            Law::RightUnit(_, unit) => new.right_unit = Some(self.normal(unit)?),
            Law::Exponent(_, copies) => new.exponent = Some(copies.into()),
            Law::Inverse { operation, .. } | Law::Homomorphism { operation, .. } if operation == symbol => {
                return Err(Flaw::Premature);
            }
            Law::Inverse { operation, .. } => {
                new.inverts = Some(operation);
                self.properties.entry(operation).or_default().has_inverse = true;
            }
            Law::Homomorphism { operation, .. } => new.over = Some(operation),
            Law::Distributive { plus, .. } => new.over = Some(plus),
        }
        if new.commutative {
            new.left_unit = new.left_unit.or(new.right_unit);
            new.right_unit = new.left_unit;
        }
        self.properties.insert(symbol, new);
        Ok(())
    }

    pub fn normal(&mut self, term: Term) -> Limited<Term> {
        self.instance(term, &HashMap::new())
    }

    /// The normal form of a term whose leaves are replaced by these normal forms.
    pub fn instance(&mut self, root: Term, leaves: &HashMap<Term, Term>) -> Limited<Term> {
        let mut values = HashMap::new();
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
    fn apply(&mut self, symbol: Symbol, arguments: Arguments) -> Limited<Term> {
        let properties = self.of(symbol);
        if let (Some(sum), &[(argument, 1)]) = (properties.inverts, &arguments[..]) {
            return self.combine(sum, vec![(argument, -1)]);
        }
        let Some(sum) = properties.over.filter(|_| !properties.has_inverse) else {
            return self.combine(symbol, arguments);
        };
        // Multiplies out: each product takes one summand of each argument.
        let mut products = vec![(Arguments::new(), 1i128)];
        for (argument, copies) in arguments {
            let summands = self.summands(sum, argument);
            for _ in 0..copies {
                let mut longer = Vec::new();
                for (factors, scale) in &products {
                    self.budget.spend(summands.len() * factors.len())?;
                    self.budget.hold(32 * longer.len() * (2 + factors.len()))?;
                    for &(summand, count) in &summands {
                        let scale = scale.checked_mul(count).ok_or(Limit::Size)?;
                        longer.push(([&factors[..], &[(summand, 1)]].concat(), scale));
                    }
                }
                self.budget.tick()?;
                products = longer;
            }
        }
        let mut summands = Arguments::new();
        for (factors, scale) in products {
            summands.push((self.combine(symbol, factors)?, scale));
        }
        self.combine(sum, summands)
    }

    fn summands(&self, sum: Symbol, term: Term) -> Arguments {
        match self.terms.under(sum, term) {
            _ if Some(term) == self.of(sum).zero() => Vec::new(),
            Some(arguments) => arguments.clone(),
            None => vec![(term, 1)],
        }
    }

    /// The normal form by the laws of the symbol alone.
    fn combine(&mut self, symbol: Symbol, arguments: Arguments) -> Limited<Term> {
        let properties = self.of(symbol);
        self.budget.spend(1 + arguments.len())?;
        self.budget.hold(self.terms.bytes)?;
        let arguments = match (properties.associative, properties.commutative) {
            (true, true) => self.multiset(symbol, &arguments)?,
            (true, false) => self.word(symbol, &arguments)?,
            (false, _) => match arguments[..] {
                [(left, 1), (right, 1)] | [(left @ right, 2)] => {
                    if Some(left) == properties.left_unit || (properties.idempotent && left == right) {
                        return Ok(right);
                    } else if Some(right) == properties.right_unit {
                        return Ok(left);
                    }
                    let swap = properties.commutative && right < left;
                    if swap { vec![(right, 1), (left, 1)] } else { vec![(left, 1), (right, 1)] }
                }
                _ => arguments,
            },
        };
        Ok(match (&arguments[..], properties.zero()) {
            ([], Some(zero)) => zero,
            (&[(only, 1)], _) if properties.associative => only,
            _ => self.terms.make(Node::App(symbol, arguments)),
        })
    }

    fn multiset(&self, symbol: Symbol, arguments: &Arguments) -> Limited<Arguments> {
        let (properties, mut counts) = (self.of(symbol), BTreeMap::<Term, i128>::new());
        for &(argument, copies) in arguments {
            for (summand, count) in self.summands(symbol, argument) {
                self.budget.tick()?;
                let total = counts.entry(summand).or_default();
                *total =
                    count.checked_mul(copies).and_then(|more| total.checked_add(more)).ok_or(Limit::Size)?;
            }
        }
        let reduce = |count: i128| match properties.exponent {
            Some(exponent) => count.rem_euclid(exponent),
            None if properties.idempotent => count.min(1),
            None => count,
        };
        Ok(counts.into_iter().map(|(term, count)| (term, reduce(count))).filter(|pair| pair.1 != 0).collect())
    }

    fn word(&self, symbol: Symbol, arguments: &Arguments) -> Limited<Arguments> {
        let (properties, mut letters) = (self.of(symbol), Arguments::new());
        for &(argument, copies) in arguments {
            let part = self.summands(symbol, argument);
            for _ in 0..copies {
                self.budget.spend(1 + part.len())?;
                self.budget.hold(size_of_val(&letters[..]))?;
                letters.extend(&part);
            }
        }
        // A left unit goes where a letter follows it, and a right unit where one that stays precedes it.
        let (length, mut kept) = (letters.len(), Arguments::new());
        for (position, letter) in letters.into_iter().enumerate() {
            let is_absorbed = (Some(letter.0) == properties.left_unit && position + 1 < length)
                || (Some(letter.0) == properties.right_unit && !kept.is_empty())
                || (properties.idempotent && kept.last() == Some(&letter));
            if !is_absorbed {
                kept.push(letter);
            }
        }
        Ok(kept)
    }
}

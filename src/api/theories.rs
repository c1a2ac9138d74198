//! Theories as values, and the checks that a declaration passes.

use std::ops::Range;

use super::recorder::Line;
use super::{Context, Symbol, Term};
use crate::algebra::int::Int;
use crate::algebra::vector::Vector;
use crate::budget::Budget;
use crate::error::Error;
use crate::name::{canonical_spelling, nearest};
use crate::term::signature::{Composition, Role, Signature};
use crate::term::{Scoped, Store, TermId};
use crate::theory::declaration::{Declaration, KINDS, Kind, ProblemKind, UnificationType};

/// An inverse modulo the exponent cannot be interrupted, and must not overrun a timeout.
const MAX_EXPONENT_BITS: u64 = 8192;

/// The bytes of a text that an error points at. A host's theory has none.
type Span = Option<Range<usize>>;

/// A theory on named symbols, for [`Context::declare`]. It mirrors the `theory` statement.
///
/// ```
/// use eunify::{Context, Theory};
///
/// let mut context = Context::new();
/// context.declare(&Theory::group("+", "-", "0").commuting(&["h"]).relation("h^2 - h - 1"))?;
/// let (left, right) = (context.parse("h^3(a)")?, context.parse("2*h(a) + a")?);
/// assert!(context.equal(left, right)?);
/// # Ok::<(), eunify::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Theory {
    pub(crate) kind: String,
    pub(crate) span: Span,
    pub(crate) symbols: Vec<Name>,
    pub(crate) unit: Unit,
    pub(crate) clauses: Vec<(Clause, Span)>,
    /// The polynomials of [`Theory::relation`], which the language reads.
    pub(crate) relations: Vec<String>,
}

/// How a theory's unit is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    /// Among its symbols, if it has one.
    Named,
    Handle(Term),
    /// As a term of the store that its statement was read into.
    Read(TermId),
}

/// A symbol that a theory names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Name {
    /// Without quotes.
    pub name: String,
    pub canonical: String,
    pub spelling: String,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Clause {
    Homomorphisms(Composition, Vec<Name>),
    Exponent(Int),
    Relations(Vec<Vector>),
}

impl Clause {
    fn word(&self) -> &'static str {
        match self {
            Clause::Homomorphisms(Composition::Free, _) => "homs",
            Clause::Homomorphisms(Composition::Commuting, _) => "commuting",
            Clause::Homomorphisms(Composition::Involution, _) => "involution",
            Clause::Exponent(_) => "exponent",
            Clause::Relations(_) => "relations",
        }
    }
}

fn names(names: &[&str]) -> Vec<Name> {
    let name = |&name: &&str| {
        let canonical = canonical_spelling(name).into_owned();
        Name { name: name.into(), spelling: canonical.clone(), canonical, span: None }
    };
    names.iter().map(name).collect()
}

fn at(error: Error, span: &Span) -> Error {
    span.iter().fold(error, |error, span| error.at(span.clone()))
}

impl Theory {
    /// Any kind of theory, by its name in the language, with the symbols in the order of the statement.
    pub fn new(kind: &str, symbols: &[&str]) -> Theory {
        Theory {
            kind: kind.into(),
            span: None,
            symbols: names(symbols),
            unit: Unit::Named,
            clauses: Vec::new(),
            relations: Vec::new(),
        }
    }

    /// A commutative binary symbol.
    pub fn comm(operation: &str) -> Theory {
        Theory::new("comm", &[operation])
    }

    /// An associative and commutative symbol.
    pub fn ac(operation: &str) -> Theory {
        Theory::new("ac", &[operation])
    }

    /// An abelian monoid.
    pub fn acu(operation: &str, unit: &str) -> Theory {
        Theory::new("acu", &[operation, unit])
    }

    /// An idempotent abelian monoid.
    pub fn acui(operation: &str, unit: &str) -> Theory {
        Theory::new("acui", &[operation, unit])
    }

    /// An abelian group.
    pub fn group(operation: &str, inverse: &str, unit: &str) -> Theory {
        Theory::new("group", &[operation, inverse, unit])
    }

    /// An abelian group of exponent 2.
    pub fn xor(operation: &str, unit: &str) -> Theory {
        Theory::new("xor", &[operation, unit])
    }

    /// A Boolean ring. The first one declared also has the symbols `|`, `&` and `~`.
    pub fn boolean(xor: &str, and: &str, zero: &str, one: &str) -> Theory {
        Theory::new("boolean", &[xor, and, zero, one])
    }

    /// A Boolean ring under the names of a Boolean algebra's operations.
    pub fn boolean_algebra(or: &str, and: &str, not: &str, zero: &str, one: &str) -> Theory {
        Theory::new("boolean_algebra", &[or, and, not, zero, one])
    }

    /// An associative, commutative and idempotent symbol with no unit.
    pub fn aci(operation: &str) -> Theory {
        Theory::new("aci", &[operation])
    }

    /// An associative symbol.
    pub fn assoc(operation: &str) -> Theory {
        Theory::new("assoc", &[operation])
    }

    /// An associative symbol with a unit.
    pub fn au(operation: &str, unit: &str) -> Theory {
        Theory::new("au", &[operation, unit])
    }

    /// A commutative symbol with a unit.
    pub fn cu(operation: &str, unit: &str) -> Theory {
        Theory::new("cu", &[operation, unit])
    }

    /// A binary symbol with a unit on both sides.
    pub fn unit(operation: &str, unit: &str) -> Theory {
        Theory::new("unit", &[operation, unit])
    }

    /// A binary symbol with `operation(unit, X) = X`.
    pub fn left_unit(operation: &str, unit: &str) -> Theory {
        Theory::new("left_unit", &[operation, unit])
    }

    /// A binary symbol with `operation(X, unit) = X`.
    pub fn right_unit(operation: &str, unit: &str) -> Theory {
        Theory::new("right_unit", &[operation, unit])
    }

    /// Takes a ground term for the unit, which is then left out of the symbols.
    ///
    /// ```
    /// use eunify::{Context, Theory};
    ///
    /// let mut context = Context::new();
    /// let unit = context.parse("f(a)")?;
    /// context.declare(&Theory::new("acu", &["m"]).unit_term(unit))?;
    /// let (left, right) = (context.parse("m(b, f(a))")?, context.parse("b")?);
    /// assert!(context.equal(left, right)?);
    /// # Ok::<(), eunify::Error>(())
    /// ```
    pub fn unit_term(self, unit: Term) -> Theory {
        Theory { unit: Unit::Handle(unit), ..self }
    }

    /// Adds homomorphisms that do not commute.
    pub fn homs(self, homs: &[&str]) -> Theory {
        self.with(Clause::Homomorphisms(Composition::Free, names(homs)))
    }

    /// Adds homomorphisms that commute.
    pub fn commuting(self, homs: &[&str]) -> Theory {
        self.with(Clause::Homomorphisms(Composition::Commuting, names(homs)))
    }

    /// Adds a homomorphism that is its own inverse.
    pub fn involution(self, name: &str) -> Theory {
        self.with(Clause::Homomorphisms(Composition::Involution, names(&[name])))
    }

    /// Makes so many copies of any element of a group sum to the unit.
    pub fn exponent(self, exponent: u64) -> Theory {
        self.with(Clause::Exponent(exponent.into()))
    }

    /// Adds a polynomial in the commuting homomorphisms that sends every element to the unit.
    pub fn relation(mut self, polynomial: &str) -> Theory {
        self.relations.push(polynomial.into());
        self
    }

    pub(crate) fn with(mut self, clause: Clause) -> Theory {
        self.clauses.push((clause, None));
        self
    }

    pub(crate) fn homomorphisms(&self) -> impl Iterator<Item = &Name> {
        self.clauses.iter().flat_map(|(clause, _)| match clause {
            Clause::Homomorphisms(_, names) => &names[..],
            _ => &[],
        })
    }

    pub(crate) fn kind(&self) -> Result<&'static Kind, Error> {
        KINDS.iter().find(|kind| kind.name == self.kind).ok_or_else(|| {
            let kinds: Vec<&str> = KINDS.iter().map(|kind| kind.name).collect();
            let advice = nearest(&self.kind, &kinds);
            let message = format!("there is no theory `{}`{advice}", self.kind);
            let separator = if advice.is_empty() { "; the" } else { " The" };
            at(Error::invalid(format!("{message}{separator} theories are {}", kinds.join(", "))), &self.span)
        })
    }

    /// Checks all that does not depend on the signature.
    pub(crate) fn check(&self) -> Result<&'static Kind, Error> {
        let kind = self.kind()?;
        if self.symbols.len() + usize::from(self.unit != Unit::Named) != kind.roles.len() {
            let (name, wanted) = (kind.name, kind.roles.len());
            let plural = if wanted == 1 { "" } else { "s" };
            let message =
                format!("{name} takes {wanted} symbol{plural}, as in `theory {name} {}.`", kind.example);
            let last = self.symbols.last().and_then(|symbol| symbol.span.clone());
            return Err(at(
                Error::invalid(message),
                &self.span.clone().zip(last).map(|(first, last)| first.start..last.end),
            ));
        }
        for (position, (clause, span)) in self.clauses.iter().enumerate() {
            if let Some(why) = objection(kind, clause, &self.clauses[..position]) {
                return Err(at(Error::invalid(format!("`with {}` {why}", clause.word())), span));
            }
        }
        Ok(kind)
    }

    /// Adds the theory to a signature. `store` holds a unit that is a term. After an error the caller removes the
    /// symbols that were added.
    pub(crate) fn add_to(
        &self,
        signature: &mut Signature,
        store: &Store,
        line: usize,
        budget: &Budget,
    ) -> Result<(), Error> {
        let (kind, first_symbol) = (self.check()?, signature.len());
        let mut declaration = Declaration {
            kind,
            line,
            first_symbol,
            composition: None,
            exponent: None,
            relations: Vec::new(),
        };
        for (clause, _) in &self.clauses {
            match clause {
                Clause::Homomorphisms(composition, _) => declaration.composition = Some(*composition),
                Clause::Exponent(exponent) => declaration.exponent = Some(exponent.clone()),
                Clause::Relations(relations) => declaration.relations.extend_from_slice(relations),
            }
        }
        let homs = self.homomorphisms().zip((0..).map(Role::Hom));
        for (name, role) in self.symbols.iter().zip(kind.roles.iter().copied()).chain(homs) {
            let is_older = signature.find(&name.canonical).is_some_and(|head| head.index() < first_symbol);
            declaration.add_symbol(signature, &name.canonical, &name.spelling, role).map_err(
                |mut error| {
                    if is_older && role == Role::Zero && !kind.laws.cancels && name.span.is_some() {
                        error = Error::invalid(format!(
                            "{}, or write ({}) to take that term for the unit",
                            error.message(),
                            name.spelling
                        ));
                    }
                    at(error, &name.span)
                },
            )?;
        }
        match self.unit {
            Unit::Read(unit) => declaration.finish_with_unit(signature, store, unit, budget),
            _ => declaration.finish(signature, budget),
        }
        .map_err(|error| at(error, &self.span))
    }

    fn write(&self, line: &mut Line) {
        let list = |names: &[Name]| names.iter().map(|name| &*name.spelling).collect::<Vec<_>>().join(", ");
        line.text(format!("theory {} {}", self.kind, list(&self.symbols)));
        if let Unit::Read(unit) = self.unit {
            line.text(", (").term(Scoped::new(unit, 0)).text(")");
        }
        for (clause, _) in &self.clauses {
            match clause {
                Clause::Homomorphisms(_, names) => {
                    line.text(format!(" with {} {}", clause.word(), list(names)))
                }
                Clause::Exponent(exponent) => line.text(format!(" with exponent {exponent}")),
                Clause::Relations(_) => continue,
            };
        }
        for relation in &self.relations {
            // The line end closes a comment in the polynomial.
            line.text(format!(" with relations ({relation}\n)"));
        }
    }
}

/// Why a clause cannot follow the earlier ones.
fn objection(kind: &Kind, clause: &Clause, earlier: &[(Clause, Span)]) -> Option<String> {
    let (applies, kinds) = match clause {
        Clause::Homomorphisms(..) => (kind.takes_homomorphisms, "acu, acui, group and xor"),
        Clause::Exponent(_) => (kind.name == "group", "group"),
        Clause::Relations(_) => (kind.takes_homomorphisms && kind.laws.cancels, "group and xor"),
    };
    let follows = |words: &[&str]| earlier.iter().any(|(clause, _)| words.contains(&clause.word()));
    Some(match clause {
        _ if !applies => format!("applies to {kinds}, not to {}", kind.name),
        Clause::Exponent(_) if follows(&["exponent"]) => "is given twice".into(),
        Clause::Exponent(exponent) if *exponent < Int::from(2) => {
            "needs a number from 2 up: exponent 1 would make all terms equal".into()
        }
        Clause::Exponent(exponent) if exponent.bits() > MAX_EXPONENT_BITS => {
            format!("takes a number of at most {MAX_EXPONENT_BITS} bits")
        }
        Clause::Relations(_) if !follows(&["commuting"]) => "needs `with commuting` before it".into(),
        Clause::Homomorphisms(..) if follows(&["homs", "commuting", "involution"]) => {
            "is a second clause on homomorphisms; a theory has at most one".into()
        }
        Clause::Homomorphisms(_, names) if names.is_empty() => "needs a symbol".into(),
        Clause::Homomorphisms(Composition::Involution, names) if names.len() > 1 => "takes one symbol".into(),
        _ => return None,
    })
}

impl Context {
    /// Declares a theory whose relations have been read. After an error nothing has changed.
    pub(crate) fn add_theory(&mut self, theory: &Theory, line: usize, budget: &Budget) -> Result<(), Error> {
        let (mut theory, mark) = (theory.clone(), self.solver.mark());
        if let Unit::Handle(unit) = theory.unit {
            theory.unit = Unit::Read(self.host.id(unit)?);
        }
        let outcome = theory.add_to(&mut self.solver.signature, &self.host.store, line, budget);
        outcome.inspect_err(|_| self.solver.roll_back(mark))?;
        self.record(|line| theory.write(line));
        self.warnings.review(&self.solver, mark, line);
        Ok(())
    }

    /// The unification type of the theory that names `symbol`, for problems of the given kind.
    pub fn unification_type(&self, symbol: Symbol, kind: ProblemKind) -> Result<UnificationType, Error> {
        let signature = &self.solver.signature;
        let theory = signature.theory_of(self.host.head(signature, symbol)?);
        Ok(theory.map_or(UnificationType::Unitary, |theory| theory.unification_type(kind)))
    }
}

//! Declaring theories from a program.

use std::fmt::Write;

use super::{Context, Symbol};
use crate::error::Error;
use crate::language::listener::Collector;
use crate::language::script::Script;
use crate::name::canonical_spelling;
use crate::theory::declaration::{ProblemKind, UnificationType};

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
    statement: String,
    /// Kept apart, as they must come last and are the only part that is not quoted.
    relations: Vec<String>,
}

impl Theory {
    fn new(kind: &str, symbols: &[&str]) -> Theory {
        Theory { statement: "theory".into(), relations: Vec::new() }.list(kind, symbols)
    }

    fn list(mut self, words: &str, symbols: &[&str]) -> Theory {
        let spellings: Vec<_> = symbols.iter().map(|name| canonical_spelling(name)).collect();
        let _ = write!(self.statement, " {words} {}", spellings.join(", "));
        self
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

    /// Adds homomorphisms that do not commute.
    pub fn homs(self, names: &[&str]) -> Theory {
        self.list("with homs", names)
    }

    /// Adds homomorphisms that commute.
    pub fn commuting(self, names: &[&str]) -> Theory {
        self.list("with commuting", names)
    }

    /// Adds a homomorphism that is its own inverse.
    pub fn involution(self, name: &str) -> Theory {
        self.list("with involution", &[name])
    }

    /// Makes so many copies of any element of a group sum to the unit.
    pub fn exponent(mut self, exponent: u64) -> Theory {
        let _ = write!(self.statement, " with exponent {exponent}");
        self
    }

    /// Adds a polynomial in the commuting homomorphisms that sends every element to the unit.
    pub fn relation(mut self, polynomial: &str) -> Theory {
        self.relations.push(polynomial.into());
        self
    }
}

impl Context {
    /// Declares a theory. Its symbols must not have been used before.
    pub fn declare(&mut self, theory: &Theory) -> Result<(), Error> {
        let mut statement = theory.statement.clone();
        for relation in &theory.relations {
            let _ = write!(statement, " with relations ({relation}\n)");
        }
        let accepted = self.begin_recording_statements();
        Script::read_whole(&statement, |cursor| {
            self.session.run(cursor, 0, &mut Collector::within(0)).map(drop)
        })?;
        self.record_statements(accepted.map(|_| statement + ".\n"));
        Ok(())
    }

    /// The unification type of the theory that names `symbol`, for problems of the given kind.
    pub fn unification_type(&self, symbol: Symbol, kind: ProblemKind) -> Result<UnificationType, Error> {
        let signature = &self.session.solver.signature;
        let theory = signature.theory_of(self.host.head(signature, symbol)?);
        Ok(theory.map_or(UnificationType::Unitary, |theory| theory.unification_type(kind)))
    }
}

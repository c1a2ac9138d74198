//! Theories and symbols.

use std::ffi::c_char;

use eunify::{ProblemKind, Symbol, Term, Theory, UnificationType};

use crate::boundary::{act, call, eu_context};
use crate::pointers::{Out, array, null, utf8};
use crate::status::{EU_ERROR_INVALID, EU_OK, Failure, Outcome, eu_status};
use crate::terms::eu_term;

/// A symbol of one context, never 0. It outlives eu_collect.
pub type eu_symbol = u32;

/// An EU_THEORY_ constant.
pub type eu_theory_kind = i32;

/// A commutative binary symbol. Symbols: operation.
pub const EU_THEORY_COMM: eu_theory_kind = 1;
/// An associative and commutative symbol. Symbols: operation.
pub const EU_THEORY_AC: eu_theory_kind = 2;
/// An abelian monoid. Symbols: operation, unit.
pub const EU_THEORY_ACU: eu_theory_kind = 3;
/// An idempotent abelian monoid. Symbols: operation, unit.
pub const EU_THEORY_ACUI: eu_theory_kind = 4;
/// An abelian group. Symbols: operation, inverse, unit.
pub const EU_THEORY_GROUP: eu_theory_kind = 5;
/// An abelian group of exponent 2. Symbols: operation, unit.
pub const EU_THEORY_XOR: eu_theory_kind = 6;
/// A Boolean ring. Symbols: xor, and, false, true.
pub const EU_THEORY_BOOLEAN: eu_theory_kind = 7;
/// An associative symbol. Symbols: operation.
pub const EU_THEORY_ASSOC: eu_theory_kind = 8;
/// A monoid. Symbols: operation, unit.
pub const EU_THEORY_AU: eu_theory_kind = 9;
/// An associative, commutative and idempotent symbol. Symbols: operation.
pub const EU_THEORY_ACI: eu_theory_kind = 10;
/// A commutative binary symbol with a unit. Symbols: operation, unit.
pub const EU_THEORY_CU: eu_theory_kind = 11;
/// A binary symbol with a unit on both sides. Symbols: operation, unit.
pub const EU_THEORY_UNIT: eu_theory_kind = 12;
/// A binary symbol with a unit on the left. Symbols: operation, unit.
pub const EU_THEORY_LEFT_UNIT: eu_theory_kind = 13;
/// A binary symbol with a unit on the right. Symbols: operation, unit.
pub const EU_THEORY_RIGHT_UNIT: eu_theory_kind = 14;
/// A Boolean algebra, for eu_theory_declare only. Symbols: or, and, not, false, true.
pub const EU_THEORY_BOOLEAN_ALGEBRA: eu_theory_kind = 15;

/// Each kind's name in the problem language, and its number of symbols.
const KINDS: [(eu_theory_kind, &str, usize); 15] = [
    (EU_THEORY_COMM, "comm", 1),
    (EU_THEORY_AC, "ac", 1),
    (EU_THEORY_ACU, "acu", 2),
    (EU_THEORY_ACUI, "acui", 2),
    (EU_THEORY_GROUP, "group", 3),
    (EU_THEORY_XOR, "xor", 2),
    (EU_THEORY_BOOLEAN, "boolean", 4),
    (EU_THEORY_ASSOC, "assoc", 1),
    (EU_THEORY_AU, "au", 2),
    (EU_THEORY_ACI, "aci", 1),
    (EU_THEORY_CU, "cu", 2),
    (EU_THEORY_UNIT, "unit", 2),
    (EU_THEORY_LEFT_UNIT, "left_unit", 2),
    (EU_THEORY_RIGHT_UNIT, "right_unit", 2),
    (EU_THEORY_BOOLEAN_ALGEBRA, "boolean_algebra", 5),
];

/// An EU_HOMS_ constant.
pub type eu_homs_kind = i32;

/// Homomorphisms that do not commute.
pub const EU_HOMS_FREE: eu_homs_kind = 0;
/// Homomorphisms that commute.
pub const EU_HOMS_COMMUTING: eu_homs_kind = 1;
/// One homomorphism that is its own inverse.
pub const EU_HOMS_INVOLUTION: eu_homs_kind = 2;

/// An EU_PROBLEM_ constant: which symbols a problem holds besides those of its theory.
pub type eu_problem_kind = i32;

/// No other symbols.
pub const EU_PROBLEM_ELEMENTARY: eu_problem_kind = 0;
/// Free constants.
pub const EU_PROBLEM_WITH_CONSTANTS: eu_problem_kind = 1;
/// Any free symbols.
pub const EU_PROBLEM_GENERAL: eu_problem_kind = 2;

/// An EU_TYPE_ constant: how large a minimal complete set of unifiers can be.
pub type eu_type = i32;

/// At most one unifier.
pub const EU_TYPE_UNITARY: eu_type = 1;
/// Finitely many unifiers.
pub const EU_TYPE_FINITARY: eu_type = 2;
/// Some problems have no minimal complete set.
pub const EU_TYPE_ZERO: eu_type = 3;
/// A minimal complete set exists, but may be infinite.
pub const EU_TYPE_INFINITARY: eu_type = 4;

/// A theory for eu_declare. Leave what does not apply zero:
///
///     eu_theory group = {.kind = EU_THEORY_GROUP, .symbols = {"+", "-", "0"}};
#[repr(C)]
pub struct eu_theory {
    /// Which theory.
    pub kind: eu_theory_kind,
    /// The names that the kind asks for, then NULL.
    pub symbols: [*const c_char; 4],
    /// How the homomorphisms compose.
    pub homs_kind: eu_homs_kind,
    /// Names of homomorphisms, for a monoid or a group.
    pub homs: *const *const c_char,
    /// The length of `homs`.
    pub hom_count: usize,
    /// Unless 0, so many copies of any element of a group sum to the unit.
    pub exponent: u64,
    /// Polynomials in commuting homomorphisms, such as "h^2 - h - 1", that send every element to the unit.
    pub relations: *const *const c_char,
    /// The length of `relations`.
    pub relation_count: usize,
}

unsafe fn texts<'a>(items: *const *const c_char, count: usize, name: &str) -> Outcome<Vec<&'a str>> {
    unsafe { array(items, count, name)?.iter().map(|&item| utf8(item, name)).collect() }
}

/// A theory with no clauses. Unless `unit` is 0, that term stands in for the last name.
fn of_kind(kind: eu_theory_kind, names: &[&str], unit: eu_term) -> Outcome<Theory> {
    let known = KINDS.into_iter().find(|known| known.0 == kind);
    let (_, name, count) = known.ok_or_else(|| Failure::unknown_constant("eu_theory_kind", kind))?;
    if names.len() + usize::from(unit != 0) != count {
        let message = format!("{} is the wrong number of symbols for this kind of theory", names.len());
        return Err(Failure::new(EU_ERROR_INVALID, message));
    }
    let theory = Theory::new(name, names);
    Ok(if unit == 0 { theory } else { theory.unit_term(Term::from_bits(unit)) })
}

impl eu_theory {
    unsafe fn read(&self) -> Outcome<Theory> {
        let count = self.symbols.iter().rposition(|name| !name.is_null()).map_or(0, |last| last + 1);
        let mut theory = of_kind(self.kind, &unsafe { texts(self.symbols.as_ptr(), count, "symbols") }?, 0)?;
        theory = match (self.homs_kind, &unsafe { texts(self.homs, self.hom_count, "homs") }?[..]) {
            (EU_HOMS_FREE | EU_HOMS_COMMUTING, []) => theory,
            (EU_HOMS_FREE, names) => theory.homs(names),
            (EU_HOMS_COMMUTING, names) => theory.commuting(names),
            (EU_HOMS_INVOLUTION, [name]) => theory.involution(name),
            (EU_HOMS_INVOLUTION, _) => {
                return Err(Failure::new(EU_ERROR_INVALID, "an involution is exactly one homomorphism"));
            }
            (kind, _) => return Err(Failure::unknown_constant("eu_homs_kind", kind)),
        };
        if self.exponent != 0 {
            theory = theory.exponent(self.exponent);
        }
        let relations = unsafe { texts(self.relations, self.relation_count, "relations") }?;
        Ok(relations.into_iter().fold(theory, Theory::relation))
    }
}

/// Declares a theory, as the statement `theory` does.
/// EU_ERROR_INVALID or EU_ERROR_SYNTAX: a symbol is in use already, or a field does not fit the kind.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_declare(context: *mut eu_context, theory: *const eu_theory) -> eu_status {
    unsafe {
        call(context, |inner| {
            inner.context.declare(&theory.as_ref().ok_or_else(|| null("theory"))?.read()?)?;
            Ok(EU_OK)
        })
    }
}

/// Like eu_declare, for a theory that has no homomorphisms or exponent, with the `count` names that its kind asks for.
/// Unless `unit` is 0, that ground term is the theory's unit, which is then left out of the names.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_theory_declare(
    context: *mut eu_context,
    kind: eu_theory_kind,
    names: *const *const c_char,
    count: usize,
    unit: eu_term,
) -> eu_status {
    unsafe {
        act(context, |context| Ok(context.declare(&of_kind(kind, &texts(names, count, "names")?, unit)?)?))
    }
}

/// The symbol with this name, which is any text, without quotes. One that no theory names is free, and its
/// first use fixes its arity. An associative symbol has arity 2.
/// EU_ERROR_ARITY: it has another arity. EU_ERROR_INVALID: it is one of + - * 0 1 | & ~ and no theory names it, or
/// the context has sorts and it is not declared.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_symbol_get(
    context: *mut eu_context,
    name: *const c_char,
    arity: u32,
    out: *mut eu_symbol,
) -> eu_status {
    unsafe {
        call(context, |inner| {
            Out::new(out)?.give(inner.context.symbol(utf8(name, "name")?, arity)?.to_bits())
        })
    }
}

/// The name of a symbol, without quotes, as a lent text.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_symbol_name(
    context: *mut eu_context,
    symbol: eu_symbol,
    out: *mut *const c_char,
) -> eu_status {
    unsafe {
        call(context, |inner| {
            let (out, name) = (Out::new(out)?, inner.context.symbol_name(Symbol::from_bits(symbol))?);
            out.give(inner.lend(name))
        })
    }
}

/// The arity of a symbol.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_symbol_arity(
    context: *mut eu_context,
    symbol: eu_symbol,
    out: *mut u32,
) -> eu_status {
    unsafe {
        call(context, |inner| Out::new(out)?.give(inner.context.symbol_arity(Symbol::from_bits(symbol))?))
    }
}

/// The unification type of the theory that names `symbol`, for problems of the given kind.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_unification_type(
    context: *mut eu_context,
    symbol: eu_symbol,
    kind: eu_problem_kind,
    out: *mut eu_type,
) -> eu_status {
    unsafe {
        call(context, |inner| {
            let kind = match kind {
                EU_PROBLEM_ELEMENTARY => ProblemKind::Elementary,
                EU_PROBLEM_WITH_CONSTANTS => ProblemKind::WithConstants,
                EU_PROBLEM_GENERAL => ProblemKind::General,
                _ => return Err(Failure::unknown_constant("eu_problem_kind", kind)),
            };
            Out::new(out)?.give(match inner.context.unification_type(Symbol::from_bits(symbol), kind)? {
                UnificationType::Unitary => EU_TYPE_UNITARY,
                UnificationType::Finitary => EU_TYPE_FINITARY,
                UnificationType::Zero => EU_TYPE_ZERO,
                _ => EU_TYPE_INFINITARY,
            })
        })
    }
}

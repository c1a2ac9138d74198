//! TPTP problems in clause normal form.

use std::ffi::{CString, c_char};
use std::ptr::null;

use eunify::{Term, TptpLiteral, TptpOptions, TptpProblem};

use crate::boundary::{call, eu_context};
use crate::pointers::{self, Out};
use crate::status::{Failure, eu_status};
use crate::terms::eu_term;

/// A flag of eu_read_tptp: declare the theories of each file whose first line is a comment such as
/// `%eunify theory ac plus.` They are taken on trust, and stay declared if the problem is then refused.
pub const EU_TPTP_THEORIES: u32 = 1;

/// An atom or an equation, or the negation of one.
#[repr(C)]
pub struct eu_tptp_literal {
    /// Whether it is not negated.
    pub positive: bool,
    /// The atom, whose predicate is a free symbol, or the left side of the equation.
    pub left: eu_term,
    /// The right side of the equation, or 0 for an atom.
    pub right: eu_term,
}

/// A disjunction of literals, whose variables count from 0.
#[repr(C)]
pub struct eu_tptp_clause {
    /// Its name, as TPTP writes it.
    pub name: *const c_char,
    /// Its role, such as "axiom" or "negated_conjecture". Whatever that is, the clause is to be assumed.
    pub role: *const c_char,
    /// None is $true or $false: a clause that is true is left out, and so is a literal that is false.
    pub literals: *const eu_tptp_literal,
    /// The length of `literals`.
    pub count: usize,
}

/// A problem from eu_read_tptp. The context owns its texts and arrays until its next eu_read_tptp.
#[repr(C)]
pub struct eu_tptp_problem {
    /// What an SZS status line calls it: the file's name without folder and extension.
    pub name: *const c_char,
    /// NULL if it was read. Otherwise its SZS status: "SyntaxError", "InputError", "Inappropriate" or "ResourceOut".
    pub refusal: *const c_char,
    /// Whether it has a conjecture, whose negation then ends the clauses. A refutation means Theorem in that case,
    /// and a saturation CounterSatisfiable.
    pub has_conjecture: bool,
    /// Its clauses, with those of included files in their place.
    pub clauses: *const eu_tptp_clause,
    /// The length of `clauses`.
    pub count: usize,
}

/// What the latest `eu_tptp_problem` points into.
#[derive(Default)]
pub(crate) struct LentProblem {
    texts: Vec<CString>,
    literals: Vec<Vec<eu_tptp_literal>>,
    clauses: Vec<eu_tptp_clause>,
}

impl LentProblem {
    fn text(&mut self, text: &str) -> *const c_char {
        self.texts.push(CString::new(text).unwrap_or_default());
        self.texts[self.texts.len() - 1].as_ptr()
    }

    fn lend(&mut self, problem: &TptpProblem) -> eu_tptp_problem {
        let literal = |literal: &TptpLiteral| eu_tptp_literal {
            positive: literal.positive,
            left: literal.left.to_bits(),
            right: literal.right.map_or(0, Term::to_bits),
        };
        self.literals =
            problem.clauses.iter().map(|clause| clause.literals.iter().map(literal).collect()).collect();
        for (number, clause) in problem.clauses.iter().enumerate() {
            let (name, role, literals) =
                (self.text(&clause.name), self.text(&clause.role), &self.literals[number]);
            self.clauses.push(eu_tptp_clause {
                name,
                role,
                literals: literals.as_ptr(),
                count: literals.len(),
            });
        }
        eu_tptp_problem {
            name: self.text(&problem.name),
            refusal: null(),
            has_conjecture: problem.has_conjecture,
            clauses: self.clauses.as_ptr(),
            count: self.clauses.len(),
        }
    }
}

/// Reads a TPTP file of cnf and include statements. A symbol that the context knows keeps its theory. An included
/// file is looked for beside the one that names it, and then under `root`, or under $TPTP if that is NULL.
/// `flags` is 0 or EU_TPTP_THEORIES. Other formulas, numbers, distinct objects and defined symbols such as $less are
/// refused as Inappropriate, since reading them as free symbols would give wrong verdicts.
///
/// EU_ERROR_SYNTAX, EU_ERROR_ARITY, EU_ERROR_INVALID or EU_LIMIT: the problem is refused. The message gives the
/// file, line and column, and `out` is written too, with no clauses.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_read_tptp(
    context: *mut eu_context,
    path: *const c_char,
    root: *const c_char,
    flags: u32,
    out: *mut eu_tptp_problem,
) -> eu_status {
    unsafe {
        call(context, |inner| {
            if flags & !EU_TPTP_THEORIES != 0 {
                return Err(Failure::unknown_constant("EU_TPTP_ flag", flags as i32));
            }
            let (out, mut options) = (Out::new(out)?, TptpOptions::default());
            options.root = (!root.is_null()).then(|| pointers::path(root, "root")).transpose()?;
            options.theories = flags == EU_TPTP_THEORIES;
            let read = inner.context.read_tptp(pointers::path(path, "path")?, options);
            inner.problem = LentProblem::default();
            let refused = match read {
                Ok(problem) => return out.give(inner.problem.lend(&problem)),
                Err(refused) => refused,
            };
            let (name, refusal) =
                (inner.problem.text(&refused.problem), inner.problem.text(refused.status.name()));
            out.give(eu_tptp_problem { name, refusal, has_conjecture: false, clauses: null(), count: 0 })?;
            let message = refused.to_string();
            Err(Box::new(Failure { message, ..*Box::<Failure>::from(refused.error) }))
        })
    }
}

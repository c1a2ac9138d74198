//! A TPTP problem as terms of a host's context.

use std::path::Path;

use super::error::{Refusal, TptpError, TptpFault};
use super::files::{Source, read};
use super::problem::{Functor, Node, Problem};
use crate::api::{Context, Symbol, Term};
use crate::error::{Error, ErrorKind};
use crate::name::{is_operator, quote};

/// A problem in clause normal form, from [`Context::read_tptp`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TptpProblem {
    /// What an `SZS status` line calls it: the file's name without folder and extension.
    pub name: String,
    /// Its clauses, with those of included files in their place.
    pub clauses: Vec<TptpClause>,
    /// Whether it has a `conjecture`, whose negation then ends the clauses. A refutation means `Theorem` in that
    /// case, and a saturation `CounterSatisfiable`.
    pub has_conjecture: bool,
}

/// A disjunction of literals, whose variables count from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TptpClause {
    /// Its name, as TPTP writes it.
    pub name: String,
    /// Its role, such as `axiom` or `negated_conjecture`. Whatever that is, the clause is to be assumed.
    pub role: String,
    /// No literal is `$true` or `$false`: a clause that is true is left out, and so is a literal that is false.
    pub literals: Vec<TptpLiteral>,
}

/// An atom or an equation, or the negation of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TptpLiteral {
    /// Whether it is not negated.
    pub positive: bool,
    /// The atom, whose predicate is a free symbol, or the left side of the equation.
    pub left: Term,
    /// The right side, if it is an equation.
    pub right: Option<Term>,
}

/// How [`Context::read_tptp`] reads.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct TptpOptions<'a> {
    /// Where to look for an included file that is not beside the one that names it. The default is `$TPTP`.
    pub root: Option<&'a Path>,
    /// Declare the theories of each file whose first line is a comment such as `%eunify theory ac plus.` They are
    /// taken on trust, and stay declared if the problem is then refused.
    pub theories: bool,
}

impl Context {
    /// Reads a TPTP file of `cnf` and `include` statements. A symbol that the context knows keeps its theory.
    ///
    /// Other formulas, numbers, distinct objects and defined symbols such as `$less` are
    /// [`Inappropriate`](TptpFault::Inappropriate): reading them as free symbols would give wrong verdicts.
    pub fn read_tptp(
        &mut self,
        path: impl AsRef<Path>,
        options: TptpOptions,
    ) -> Result<TptpProblem, TptpError> {
        let path = path.as_ref();
        let problem = read(Source::File(path), options.root, &self.solver.budget())?;
        let refuse = |error: Error, file: &Path| {
            let is_limit = matches!(error.kind(), ErrorKind::Limit(_));
            let status = if is_limit { TptpFault::ResourceOut } else { TptpFault::InputError };
            Refusal(status, error).in_file(&problem.name, file, "")
        };
        for (file, statements) in problem.declarations.iter().filter(|_| options.theories) {
            declare(self, statements).map_err(|error| refuse(error, file))?;
        }
        let known = self.solver.signature.len();
        let clauses = build(self, &problem).map_err(|error| {
            // Terms made on the way stay until the next collection, but no handle leads to them.
            self.solver.signature.truncate(known);
            refuse(error, path)
        })?;
        Ok(TptpProblem { name: problem.name, clauses, has_conjecture: problem.has_conjecture })
    }
}

fn declare(context: &mut Context, statements: &str) -> Result<(), Error> {
    if !statements.split('.').map(str::trim).all(|text| text.is_empty() || text.starts_with("theory ")) {
        return Err(Error::invalid("only `theory` statements can follow `%eunify`"));
    }
    // The spaces keep an error's column.
    context.run(&format!("{:8}{statements}", "")).map(drop)
}

fn build(context: &mut Context, problem: &Problem) -> Result<Vec<TptpClause>, Error> {
    let (written, introduced) = problem.symbols.split_at(problem.symbols.len() - problem.introduced);
    let mut symbols =
        written.iter().map(|functor| symbol(context, functor)).collect::<Result<Vec<_>, _>>()?;
    // What denies a conjecture must be new to the context too.
    for functor in introduced {
        let mut name = functor.name.clone();
        while context.solver.signature.find(&name).is_some() {
            name.push('_');
        }
        symbols.push(context.symbol(&name, 0)?);
    }
    let budget = context.solver.budget();
    let mut term = |nodes: &[Node]| {
        budget.spend(nodes.len())?;
        problem.fold(nodes, |node, arguments| match node {
            Node::Variable(index) => context.variable(index),
            Node::Symbol(number) => context.app(symbols[number as usize], arguments),
        })
    };
    let mut clauses = Vec::new();
    for clause in &problem.clauses {
        let mut literals = Vec::new();
        for literal in &clause.literals {
            let (left, right) = (term(&literal.left)?, literal.right.as_deref().map(&mut term).transpose()?);
            literals.push(TptpLiteral { positive: literal.positive, left, right });
        }
        clauses.push(TptpClause { name: clause.name.clone(), role: clause.role.clone(), literals });
    }
    Ok(clauses)
}

fn symbol(context: &mut Context, functor: &Functor) -> Result<Symbol, Error> {
    let signature = &mut context.solver.signature;
    // To TPTP, `'0'` and `'+'` are names like any other.
    if is_operator(&functor.name) && signature.find(&functor.name).is_none() {
        let spelling = quote(&functor.name);
        let head = match signature.find(&spelling) {
            Some(head) => head,
            None => signature.add_free(&spelling, &spelling, functor.arity, 0)?,
        };
        return Ok(context.host.symbol_handle(head));
    }
    context.symbol(&functor.name, functor.arity)
}

//! Building, inspecting, substituting and collecting terms.

use super::{Context, Symbol, Term};
use crate::budget::Limit;
use crate::error::{Error, ErrorKind};
use crate::hash::HashMap;
use crate::name::{canonical_spelling, is_operator, unquote};
use crate::solver::undeclared;
use crate::term::signature::Notation;
use crate::term::{Arg, Count, Head, Scoped, TermId};

/// The top of a term, from [`Context::view`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View {
    /// The variable with this index.
    Variable(u32),
    /// A symbol with so many arguments, each of which has a [multiplicity](Context::multiplicity).
    App(Symbol, usize),
}

impl Context {
    /// The symbol with this name. One that no theory names is free, and its first use fixes its arity.
    /// An associative symbol has arity 2.
    ///
    /// A name is any text, without quotes. `+ - * 0 1 | & ~` are errors until a theory names them.
    /// Once there is a sort, only [`Context::declare_symbol`] makes symbols.
    pub fn symbol(&mut self, name: &str, arity: u32) -> Result<Symbol, Error> {
        let (signature, spelling) = (&mut self.solver.signature, canonical_spelling(name));
        let head = match signature.find(&spelling) {
            Some(head) if signature.symbol(head).arity == arity => head,
            Some(head) => {
                let message = format!("{spelling} has arity {}, not {arity}", signature.symbol(head).arity);
                return Err(Error::new(ErrorKind::Arity, message));
            }
            None if is_operator(name) => signature.operator(name)?,
            None if !signature.sorts().is_empty() => {
                return Err(undeclared(signature, &spelling, arity as usize));
            }
            None => {
                let mark = self.solver.mark();
                let head = self.solver.signature.add_free(&spelling, &spelling, arity, 0)?;
                self.warnings.review(&self.solver, mark, 0);
                head
            }
        };
        Ok(self.host.symbol_handle(head))
    }

    /// The name of a symbol, without quotes.
    pub fn symbol_name(&self, symbol: Symbol) -> Result<String, Error> {
        let signature = &self.solver.signature;
        let spelling = &signature.symbol(self.host.head(signature, symbol)?).spelling;
        Ok(if spelling.starts_with('\'') { unquote(spelling) } else { spelling.to_string() })
    }

    /// The arity of a symbol.
    pub fn symbol_arity(&self, symbol: Symbol) -> Result<u32, Error> {
        let signature = &self.solver.signature;
        Ok(signature.symbol(self.host.head(signature, symbol)?).arity)
    }

    /// The variable with this index. It belongs to a scope only once it stands in an equation.
    #[inline]
    pub fn variable(&mut self, index: u32) -> Result<Term, Error> {
        self.host.store.fits(0, self.settings().max_memory)?;
        let term = self.host.store.numbered(Head::VARIABLE, index);
        Ok(self.host.handle(term))
    }

    /// A symbol applied to arguments, exactly as given: see [`Context::normalize`]. An associative symbol takes
    /// two or more.
    #[inline]
    pub fn app(&mut self, symbol: Symbol, args: &[Term]) -> Result<Term, Error> {
        let (host, signature) = (&mut self.host, &self.solver.signature);
        let head = host.head(signature, symbol)?;
        signature.check_arity(head, args.len())?;
        host.args.clear();
        for &arg in args {
            host.args.push(Arg::once(host.id(arg)?));
        }
        self.build(head)
    }

    /// An associative symbol applied to so many copies of each argument. There must be two or more in all.
    pub fn app_repeated(&mut self, symbol: Symbol, args: &[(Term, u64)]) -> Result<Term, Error> {
        let (host, signature) = (&mut self.host, &self.solver.signature);
        let head = host.head(signature, symbol)?;
        let symbol = signature.symbol(head);
        if !symbol.role.is_associative() {
            return Err(Error::invalid(format!(
                "{} is not associative, so its arguments have no multiplicities",
                symbol.spelling
            )));
        }
        signature.check_arity(head, args.iter().map(|arg| arg.1.min(2) as usize).sum())?;
        host.args.clear();
        for &(arg, copies) in args {
            let (term, count) = (host.id(arg)?, host.store.count(&copies.into()));
            match symbol.notation {
                // `|` has no way to write a multiplicity, and is idempotent.
                Notation::Or => {
                    host.args.extend(std::iter::repeat_n(Arg::once(term), copies.min(2) as usize))
                }
                _ => host.args.extend((count != Count::ZERO).then_some(Arg { term, count })),
            }
        }
        self.build(head)
    }

    #[inline]
    fn build(&mut self, head: Head) -> Result<Term, Error> {
        self.solver.admit_symbol(head)?;
        let host = &mut self.host;
        host.store.fits(8 * host.args.len(), self.solver.settings.max_memory)?;
        let term = host.store.app(head, &host.args);
        Ok(host.handle(term))
    }

    /// What is at the top of a term.
    pub fn view(&self, term: Term) -> Result<View, Error> {
        let (store, term) = (&self.host.store, self.host.id(term)?);
        Ok(match store.head(term) {
            head if head.is_variable() => View::Variable(store.number(term)),
            head => View::App(self.host.symbol_handle(head), store.args(term).len()),
        })
    }

    fn arg(&self, term: Term, position: usize) -> Result<Arg, Error> {
        let args = self.host.store.args(self.host.id(term)?);
        let missing = || {
            Error::new(
                ErrorKind::Arity,
                format!("the term has {} arguments, so none at position {position}", args.len()),
            )
        };
        args.get(position).copied().ok_or_else(missing)
    }

    /// A term's argument, counted from 0.
    pub fn argument(&self, term: Term, position: usize) -> Result<Term, Error> {
        Ok(self.host.handle(self.arg(term, position)?.term))
    }

    /// Under an associative symbol, how many copies of the argument there are. Under a homomorphism, how often
    /// that is applied. Otherwise 1. One of 2^63 or more is [`Limit::Size`], and only [`Context::print`] shows it.
    pub fn multiplicity(&self, term: Term, position: usize) -> Result<u64, Error> {
        let count = self.host.store.int(self.arg(term, position)?.count);
        Ok(count.to_i64().ok_or(Limit::Size)? as u64)
    }

    /// The term with the variables of these indices replaced, all at once and whatever their sorts.
    pub fn substitute(&mut self, term: Term, bindings: &[(u32, Term)]) -> Result<Term, Error> {
        let (host, budget) = (&mut self.host, self.solver.budget());
        let root = Scoped::new(host.id(term)?, 0);
        let mut values: HashMap<u32, TermId> = HashMap::default();
        for &(index, value) in bindings {
            if values.insert(index, host.id(value)?).is_some() {
                return Err(Error::invalid(format!("variable {index} is given two values")));
            }
        }
        host.copier.clear();
        let copy = host.copier.copy(
            (None, &mut host.store),
            root,
            &budget,
            |_, term| term,
            |store, variable| {
                Ok(values.get(&store.number(variable.term())).copied().unwrap_or(variable.term()))
            },
        )?;
        Ok(host.handle(copy))
    }

    /// Frees every term that neither `keep`, an index nor an open stream holds. Kept handles stay valid. A
    /// freed one is an error from then on, never another term.
    pub fn collect(&mut self, keep: &[Term]) -> Result<(), Error> {
        let mut roots = keep.iter().map(|&term| self.host.id(term)).collect::<Result<Vec<_>, _>>()?;
        self.streams.before_collection(&mut roots);
        roots.extend(self.indexes.roots());
        self.host.collect(roots);
        Ok(())
    }
}

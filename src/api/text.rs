//! A host's terms to and from text.

use super::handles::HostTerms;
use super::{Context, Term};
use crate::error::Error;
use crate::hash::HashMap;
use crate::language::parser::Parser;
use crate::language::printer::{Page, Printer, push_number};
use crate::language::script::Script;

/// The index of the first parsed variable whose name is not `X` and a number.
const FIRST_NAMED: u32 = 1 << 31;

impl HostTerms {
    fn parsed_name(&self, index: u32) -> Option<&str> {
        index
            .checked_sub(FIRST_NAMED)
            .filter(|&number| (number as usize) < self.names.len())
            .map(|number| self.names.name(number))
    }
}

impl Context {
    /// Reads a term of the problem language, with no full stop.
    ///
    /// `X0`, `X1`, ... are the variables with those indices. Any other name is given an index from 2^31 up at
    /// its first use, and keeps it.
    pub fn parse(&mut self, text: &str) -> Result<Term, Error> {
        let (solver, HostTerms { store, names, stacks, .. }) = (&mut self.session.solver, &mut self.host);
        let (budget, symbols) = (&solver.budget(), solver.signature.len());
        let variable = |name: &str| {
            let digits = name.strip_prefix('X').filter(|digits| *digits == "0" || !digits.starts_with('0'));
            digits.and_then(|digits| digits.parse().ok()).unwrap_or_else(|| FIRST_NAMED + names.number(name))
        };
        let (signature, shared) = (&mut solver.signature, &HashMap::default());
        let mut parser = Parser { store, signature, stacks, shared, variable, budget, line: 0 };
        match Script::read_whole(text, |cursor| parser.term(cursor)) {
            Ok(term) => Ok(self.host.handle(term)),
            Err(error) => {
                // Terms made on the way stay until the next collection, but no handle leads to them.
                solver.signature.truncate(symbols);
                Err(error)
            }
        }
    }

    /// Writes a term so that [`Context::parse`] reads it back. One whose text would not fit the memory limit
    /// is refused at once.
    pub fn print(&self, term: Term) -> Result<String, Error> {
        let (host, solver) = (&self.host, &self.session.solver);
        let (term, budget) = (host.id(term)?, &solver.budget());
        budget.hold(if host.store.size(term) == u32::MAX {
            usize::MAX
        } else {
            4 * host.store.size(term) as usize
        })?;
        let variable = |text: &mut String, variable| match host.parsed_name(host.store.number(variable)) {
            Some(name) => text.push_str(name),
            None => {
                text.push('X');
                push_number(text, host.store.number(variable));
            }
        };
        let mut text = String::new();
        Printer::default().write(
            &mut Page { store: &host.store, signature: &solver.signature, budget, variable },
            term,
            &mut text,
        )?;
        Ok(text)
    }
}

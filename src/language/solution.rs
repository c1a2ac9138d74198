//! Writes a solution's values as bindings.

use super::line::{Line, Nameless, REMEMBERED, Source};
use super::listener::Bindings;
use super::naming::{Names, Query};
use super::printer::{Page, Printer};
use crate::budget::Limited;
use crate::term::{Holds, TermId};
use crate::theory::Env;
use crate::unify::Stream;

/// From this solution on, the texts of the problem's small terms are remembered.
const MANY_SOLUTIONS: u64 = 32;

#[derive(Default)]
pub(super) struct SolutionWriter {
    pub printer: Printer,
    pub bindings: Bindings,
    pub names: Names,
    line: Line,
    values: Vec<TermId>,
}

impl Bindings {
    pub(super) fn clear(&mut self) {
        self.text.clear();
        self.ends.clear();
        self.is_in_line = false;
    }

    #[inline]
    pub(super) fn end_name(&mut self) -> usize {
        self.text.push_str(" = ");
        self.text.len() - " = ".len()
    }

    #[inline]
    pub(super) fn end_binding(&mut self, start: usize, name_end: usize) {
        self.ends.push((start, name_end, self.text.len()));
        self.text.push_str(", ");
    }

    /// Appends `$1`, `$2`, ... for the subterms of `roots` that are worth sharing.
    pub(super) fn define_shared(
        &mut self,
        printer: &mut Printer,
        page: &mut Page<impl FnMut(&mut String, TermId)>,
        roots: &[TermId],
    ) -> Limited<()> {
        for (term, number) in printer.share(page.store, roots, page.budget)?.into_iter().zip(1..) {
            let start = self.text.len();
            printer.write_name(number, &mut self.text);
            let name_end = self.end_name();
            printer.write_definition(page, term, &mut self.text)?;
            self.end_binding(start, name_end);
        }
        Ok(())
    }
}

impl SolutionWriter {
    /// Like [`SolutionWriter::write`] before the stream has advanced, if its only solution is made of terms of the query
    /// that are in normal form as they stand.
    #[inline]
    pub fn write_syntactic(&mut self, env: &Env, query: &Query, stream: &Stream) -> Option<()> {
        let (SolutionWriter { bindings, line, values, .. }, store) = (self, query.source);
        (stream.is_syntactic() && !query.is_match).then_some(())?;
        values.clear();
        values.extend(stream.outputs.iter().map(|&output| stream.follow(store, output).term()));
        let is_final =
            |&value: &TermId| !store.holds(value).any(Holds::VARIABLE_OR_THEORY) | store.is_variable(value);
        values.iter().all(is_final).then_some(())?;
        line.begin(query.words(stream));
        line.write(&mut Source { store, signature: env.signature, naming: query }, (values, 0), bindings)
    }

    /// Fills `bindings` with the values of the stream's outputs, which are variables of the query.
    #[inline(never)]
    pub fn write(&mut self, env: &Env, query: &Query, stream: &mut Stream) -> Limited<()> {
        stream.compute_values(env, query.source)?;
        let (unchanged, stream) = (stream.take_unchanged_terms(), &*stream);
        let SolutionWriter { bindings, names, line, .. } = self;
        if stream.given() == 1 {
            line.begin(query.words(stream));
        }
        let (store, signature, values) = (&stream.space().store, env.signature, (stream.values(), unchanged));
        let written = if stream.given() == MANY_SOLUTIONS {
            None
        } else if stream.has_closed_values() {
            line.write(&mut Source { store, signature, naming: Nameless }, values, bindings)
        } else {
            line.write(&mut Source { store, signature, naming: names.of(query, stream) }, values, bindings)
        };
        written.map_or_else(|| self.print(env, query, stream), Ok)
    }

    #[inline(never)]
    fn print(&mut self, env: &Env, query: &Query, stream: &Stream) -> Limited<()> {
        let SolutionWriter { printer, bindings, names, line, .. } = self;
        let (store, values, mut naming) = (&stream.space().store, stream.values(), names.of(query, stream));
        let variable = |text: &mut String, variable| naming.append(text, env.signature, variable);
        let mut page = Page { store, signature: env.signature, budget: env.budget, variable };
        if stream.given() == MANY_SOLUTIONS {
            printer.remember_small_terms(&mut page, stream.lasting_terms().min(REMEMBERED))?;
            line.remember(printer.remembered());
        }
        bindings.clear();
        bindings.define_shared(printer, &mut page, values)?;
        for (&value, output) in values.iter().zip(&stream.outputs) {
            let start = bindings.text.len();
            query.names.append(query.source.number(output.term()), &mut bindings.text);
            let name_end = bindings.end_name();
            printer.write(&mut page, value, &mut bindings.text)?;
            if store.is_variable(value)
                && bindings.text[start..name_end] == bindings.text[name_end + " = ".len()..]
            {
                bindings.text.truncate(start);
            } else {
                bindings.end_binding(start, name_end);
            }
        }
        Ok(())
    }
}

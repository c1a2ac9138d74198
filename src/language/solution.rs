//! Writes a solution's values as bindings, and names their variables.

use super::line::{Line, REMEMBERED, Source};
use super::listener::Bindings;
use super::printer::{Page, Printer, push_number, push_sort};
use super::variables::{Reserved, VariableNames};
use crate::budget::Limited;
use crate::name::Word;
use crate::term::{SortId, Store, TermId};
use crate::theory::Env;
use crate::unify::Stream;

/// From this solution on, the texts of the problem's small terms are remembered.
const MANY_SOLUTIONS: u64 = 32;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Name {
    #[default]
    None,
    /// The query's variable with this number.
    Given(u32),
    /// `_1`, `_2`, ...
    New(u32),
}

#[derive(Default)]
pub(super) struct SolutionWriter {
    pub printer: Printer,
    pub bindings: Bindings,
    /// The name of each variable of the workspace in the current solution.
    names: Vec<Name>,
    /// The query's variables whose names have gone to new variables. Sorted.
    lent: Vec<u32>,
    pub reserved: Reserved,
    /// Made at the first solution, since most contexts write none.
    line: Option<Box<Line>>,
}

/// A query's side of a solution.
pub(super) struct Query<'a> {
    pub source: &'a Store,
    pub names: &'a VariableNames,
    /// A matcher binds every pattern variable, and its values hold only the subject's names and new ones.
    pub is_match: bool,
}

impl Bindings {
    pub(super) fn clear(&mut self) {
        self.text.clear();
        self.ends.clear();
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
    /// Fills `bindings` with the values of the stream's outputs, which are variables of the query.
    #[inline(never)]
    pub fn write(&mut self, env: &Env, query: &Query, stream: &mut Stream) -> Limited<()> {
        stream.compute_values(env, query.source)?;
        let unchanged = stream.take_unchanged_terms();
        let (space, values, stream) = (stream.space(), stream.values(), &*stream);
        let SolutionWriter { printer, bindings, names, lent, reserved, line } = self;
        let (store, line) = (&space.store, line.get_or_insert_default());
        let given = |variable| stream.origin(variable).map(|origin| query.source.number(origin.term()));
        if stream.given() == 1 {
            line.begin(
                stream.outputs.iter().map(|output| query.names.word(query.source.number(output.term()))),
            );
        }
        lent.clear();
        names.clear();
        names.resize(space.variable_count(), Name::None);
        if !query.is_match {
            // A variable keeps its name, and a new one that is a variable's whole value takes that one's name.
            for (&value, output) in
                values.iter().zip(&stream.outputs).filter(|(value, _)| store.is_variable(**value))
            {
                let name = &mut names[store.number(value) as usize];
                let keeps_sort = store.sort(value) == query.source.sort(output.term());
                if *name == Name::None
                    && space.ancestor(value) == value
                    && (keeps_sort || given(value).is_some())
                {
                    let (own, borrowed) = (given(value), query.source.number(output.term()));
                    *name = Name::Given(own.unwrap_or(borrowed));
                    lent.extend(own.is_none().then_some(borrowed));
                }
            }
            lent.sort_unstable();
        }
        // A reproductive unifier writes the variable that replaces `X` as `X`, unless that name is taken.
        let inherited = |variable| {
            let ancestor = space.ancestor(variable);
            let name = given(ancestor)
                .filter(|_| !query.is_match && store.sort(ancestor) == store.sort(variable))?;
            lent.binary_search(&name).is_err().then_some(Name::Given(name))
        };
        let mut count = 0;
        let mut name_of = |variable: TermId| {
            if !store.is_variable(variable) {
                return given(variable).map_or(Name::None, Name::Given);
            }
            let name = &mut names[store.number(variable) as usize];
            if *name == Name::None {
                *name = inherited(variable).unwrap_or_else(|| Name::New(reserved.next(&mut count)));
            }
            *name
        };
        if stream.given() != MANY_SOLUTIONS {
            let variable = |variable| match name_of(variable) {
                Name::Given(given) => query.names.word(given),
                Name::New(new) if store.sort(variable) == SortId::ANY => new_name(new),
                _ => Word::NONE,
            };
            let source = Source { store, signature: env.signature, unchanged, variable };
            if line.write(source, values, bindings).is_some() {
                return Ok(());
            }
        }
        let variable = |text: &mut String, variable: TermId| match name_of(variable) {
            Name::Given(given) => query.names.append(given, text),
            Name::New(new) => {
                text.push('_');
                push_number(text, new);
                push_sort(text, env.signature, store.sort(variable));
            }
            Name::None => {}
        };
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

/// `_1` to `_99`.
#[inline(always)]
fn new_name(number: u32) -> Word {
    static NAMES: [Word; 100] = {
        let (mut names, mut number) = ([Word::NONE; 100], 1);
        while number < 100 {
            let (name, digits) = (&mut names[number as usize].0, if number < 10 { 1 } else { 2 });
            (name[0], name[1], name[15]) = (b'_', b'0' + number / 10, 1 + digits);
            name[digits as usize] = b'0' + number % 10;
            number += 1;
        }
        names
    };
    NAMES.get(number as usize).copied().unwrap_or(Word::NONE)
}

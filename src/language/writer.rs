//! Writes the terms of any store into a reply, under the names that the statement gave their variables.

use super::line::{Source, Words};
use super::listener::Bindings;
use super::printer::{Page, Printer, push_number, push_sort};
use super::terms::Terms;
use super::variables::Reserved;
use crate::budget::{Budget, Limited};
use crate::hash::HashMap;
use crate::name::Word;
use crate::reply::{Answer, Value};
use crate::term::signature::Signature;
use crate::term::{Head, Store, TermId};

/// The statement's variable that a variable of the written store is. One that is none gets a new name.
pub(super) type Origin<'a> = &'a dyn Fn(TermId) -> Option<TermId>;

pub(super) struct Writer<'a> {
    names: Names<'a>,
    printer: Printer,
    bindings: Bindings,
    is_match: bool,
}

struct Names<'a> {
    terms: &'a Terms,
    signature: &'a Signature,
    budget: &'a Budget,
    reserved: Reserved,
}

/// Names only the statement's variables, whose numbers it is given.
struct Stated<'a>(&'a Terms, &'a dyn Fn(TermId) -> Option<u32>);

impl Words for Stated<'_> {
    fn word(&mut self, variable: TermId, _: Head, _: u32) -> &Word {
        self.1(variable).map_or(&Word::NONE, |number| self.0.names.word(number))
    }
}

impl Names<'_> {
    /// A page on which the new variables are `_1`, `_2`, ... `number` gives that of a statement's variable.
    fn page<'a>(
        &'a self,
        store: &'a Store,
        number: impl Fn(TermId) -> Option<u32> + 'a,
    ) -> Page<'a, impl FnMut(&mut String, TermId) + 'a> {
        let (mut new, mut last): (HashMap<TermId, u32>, u32) = Default::default();
        let variable = move |text: &mut String, variable| match number(variable) {
            Some(number) => self.terms.names.append(number, text),
            None => {
                text.push('_');
                push_number(text, *new.entry(variable).or_insert_with(|| self.reserved.next(&mut last)));
                push_sort(text, self.signature, store.sort(variable));
            }
        };
        Page { store, signature: self.signature, budget: self.budget, variable }
    }

    fn page_by<'a>(
        &'a self,
        store: &'a Store,
        origin: Origin<'a>,
    ) -> Page<'a, impl FnMut(&mut String, TermId) + 'a> {
        self.page(store, move |variable| origin(variable).map(|given| self.terms.store.number(given)))
    }
}

impl<'a> Writer<'a> {
    pub fn new(terms: &'a Terms, signature: &'a Signature, budget: &'a Budget) -> Writer<'a> {
        let mut reserved = Reserved::default();
        reserved.set(terms.names_in_use());
        let names = Names { terms, signature, budget, reserved };
        Writer { names, printer: Printer::default(), bindings: Bindings::default(), is_match: false }
    }

    /// A matcher binds every pattern variable, even to the subject's variable of the same name.
    pub fn matching(&mut self, is_match: bool) -> &mut Self {
        self.is_match = is_match;
        self
    }

    /// A complete answer with the field `result`, and `shared` if the term is long. `number` gives that of the
    /// statement's variable that a variable of the store is.
    pub fn numbered_result(
        &mut self,
        store: &Store,
        number: &dyn Fn(TermId) -> Option<u32>,
        term: TermId,
    ) -> Limited<Answer> {
        let Names { terms, signature, budget, .. } = self.names;
        if let Some(text) = (Source { store, signature, naming: Stated(terms, number) }).text(term) {
            budget.spend(store.size(term) as usize)?;
            return Ok(Answer::complete().with("result", Value::Text(text)));
        }
        let (page, mut text) = (&mut self.names.page(store, number), String::new());
        self.bindings.clear();
        self.bindings.define_shared(&mut self.printer, page, &[term])?;
        self.printer.write(page, term, &mut text)?;
        let answer = Answer::complete().with("result", Value::Text(text));
        Ok(if self.bindings.ends.is_empty() {
            answer
        } else {
            answer.with("shared", self.bindings.to_value())
        })
    }

    /// Terms as trees, with their new variables named together.
    pub fn texts(&mut self, store: &Store, origin: Origin, terms: &[TermId]) -> Limited<Vec<String>> {
        let page = &mut self.names.page_by(store, origin);
        self.printer.share_nothing();
        let text = |&term: &TermId| {
            let mut text = String::new();
            self.printer.write_tree(page, term, &mut text).map(|()| text)
        };
        terms.iter().map(text).collect()
    }

    /// A substitution, given as the statement's variables with their values.
    pub fn solution(
        &mut self,
        store: &Store,
        origin: Origin,
        values: &[(TermId, TermId)],
    ) -> Limited<&Bindings> {
        self.write_substitution(store, origin, None, values)?;
        Ok(&self.bindings)
    }

    /// A record of `term` and `substitution`. The substitution also defines the subterms that they share.
    pub fn variant(
        &mut self,
        store: &Store,
        origin: Origin,
        term: TermId,
        values: &[(TermId, TermId)],
    ) -> Limited<Value> {
        let text = self.write_substitution(store, origin, Some(term), values)?;
        Ok(Value::Record(vec![("term", Value::Text(text)), ("substitution", self.bindings.to_value())]))
    }

    /// Fills the bindings, and gives the text of `beside`.
    fn write_substitution(
        &mut self,
        store: &Store,
        origin: Origin,
        beside: Option<TermId>,
        values: &[(TermId, TermId)],
    ) -> Limited<String> {
        let Writer { names, printer, bindings, is_match } = self;
        let (page, mut text) = (&mut names.page_by(store, origin), String::new());
        let roots: Vec<TermId> = beside.into_iter().chain(values.iter().map(|value| value.1)).collect();
        bindings.clear();
        bindings.define_shared(printer, page, &roots)?;
        if let Some(term) = beside {
            printer.write(page, term, &mut text)?;
        }
        for &(variable, value) in values {
            if *is_match || !store.head(value).is_numbered() || origin(value) != Some(variable) {
                let start = bindings.text.len();
                bindings.text.push_str(names.terms.name(variable));
                let name_end = bindings.end_name();
                printer.write(page, value, &mut bindings.text)?;
                bindings.end_binding(start, name_end);
            }
        }
        Ok(text)
    }
}

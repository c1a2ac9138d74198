//! Names the variables of one solution.

use super::line::Words;
use super::printer::{push_number, push_sort};
use super::variables::{Reserved, VariableNames};
use crate::name::Word;
use crate::term::signature::Signature;
use crate::term::{Head, Store, TermId};
use crate::theory::Workspace;
use crate::unify::Stream;

/// A query's side of a solution.
pub(super) struct Query<'a> {
    pub source: &'a Store,
    pub names: &'a VariableNames,
    /// A matcher binds every pattern variable, and its values hold only the subject's names and new ones.
    pub is_match: bool,
}

impl Query<'_> {
    /// The names of the variables that the stream's solutions bind.
    #[inline]
    pub fn words(&self, stream: &Stream) -> impl Iterator<Item = Word> {
        stream.outputs.iter().map(|output| *self.names.word(self.source.number(output.term())))
    }
}

impl Words for &Query<'_> {
    #[inline(always)]
    fn word(&mut self, _: TermId, _: Head, number: u32) -> &Word {
        self.names.word(number)
    }
}

/// `_1`, `_2`, ... by their numbers, and above those the query's variables.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Name(u32);

impl Name {
    const NONE: Name = Name(0);
    const GIVEN: u32 = 1 << 31;

    fn given(number: u32) -> Name {
        Name(Name::GIVEN | number)
    }

    #[inline(always)]
    fn as_given(self) -> Option<u32> {
        self.0.checked_sub(Name::GIVEN)
    }
}

/// Lists that keep their capacity from one solution to the next.
#[derive(Default)]
pub(super) struct Names {
    /// By the number of the workspace's variable.
    of_variable: Vec<Name>,
    /// The query's variables whose names have gone to new variables, if an heir could ask for them. Sorted.
    lent: Vec<u32>,
    pub reserved: Reserved,
}

pub(super) struct Naming<'a> {
    of_variable: &'a mut [Name],
    lent: &'a [u32],
    reserved: &'a Reserved,
    query: &'a Query<'a>,
    stream: &'a Stream,
    space: &'a Workspace,
    /// From this number on, a variable without a sort simply gets the next new name.
    first_plain: u32,
    last_new: u32,
}

impl Names {
    /// Begins on the stream's current values.
    #[inline(always)]
    pub fn of<'a>(&'a mut self, query: &'a Query<'a>, stream: &'a Stream) -> Naming<'a> {
        let (Names { of_variable, lent, reserved }, space) = (self, stream.space());
        lent.clear();
        of_variable.clear();
        of_variable.resize(space.variable_count(), Name::NONE);
        let (store, values) = (&space.store, if query.is_match { &[] } else { stream.values() });
        // A variable keeps its name, and a new one that is a variable's whole value takes that one's name.
        for (&value, output) in values.iter().zip(&stream.outputs) {
            if !store.is_variable(value) {
                continue;
            }
            let name = &mut of_variable[store.number(value) as usize];
            if *name != Name::NONE || space.ancestor(value) != value {
                continue;
            }
            if let Some(own) = stream.origin(value) {
                *name = Name::given(query.source.number(own.term()));
            } else if store.sort(value) == query.source.sort(output.term()) {
                let borrowed = query.source.number(output.term());
                *name = Name::given(borrowed);
                if space.end_of_heirs() > 0 {
                    lent.push(borrowed);
                }
            }
        }
        if lent.len() > 1 {
            lent.sort_unstable();
        }
        let first_plain = if reserved.is_empty() {
            stream.origin_count().max(space.end_of_heirs()) as u32
        } else {
            u32::MAX
        };
        Naming { of_variable, lent, reserved, query, stream, space, first_plain, last_new: 0 }
    }
}

impl Words for Naming<'_> {
    #[inline(always)]
    fn word(&mut self, variable: TermId, head: Head, number: u32) -> &Word {
        let is_plain = head == Head::VARIABLE && number >= self.first_plain;
        let name = match self.of_variable.get_mut(number as usize).filter(|_| is_plain) {
            Some(name) => {
                // A branch on whether it has a name yet would be mispredicted.
                let is_new = *name == Name::NONE;
                self.last_new += u32::from(is_new);
                *name = std::hint::select_unpredictable(is_new, Name(self.last_new), *name);
                *name
            }
            None => match self.name(variable) {
                name if name.as_given().is_none() && head != Head::VARIABLE => Name::NONE,
                name => name,
            },
        };
        match NEW_NAMES.get(name.0 as usize) {
            Some(word) => word,
            None => name.as_given().map_or(&Word::NONE, |given| self.query.names.word(given)),
        }
    }
}

impl Naming<'_> {
    pub fn append(&mut self, text: &mut String, signature: &Signature, variable: TermId) {
        let name = self.name(variable);
        if let Some(given) = name.as_given() {
            self.query.names.append(given, text);
        } else if name != Name::NONE {
            text.push('_');
            push_number(text, name.0);
            push_sort(text, signature, self.space.store.sort(variable));
        }
    }

    fn name(&mut self, variable: TermId) -> Name {
        let store = &self.space.store;
        if !store.is_variable(variable) {
            return self.given(variable).map_or(Name::NONE, Name::given);
        }
        let number = store.number(variable) as usize;
        if self.of_variable[number] == Name::NONE {
            self.of_variable[number] =
                self.inherited(variable).unwrap_or_else(|| Name(self.reserved.next(&mut self.last_new)));
        }
        self.of_variable[number]
    }

    /// The number of the query's variable that a variable of the workspace is.
    #[inline]
    fn given(&self, variable: TermId) -> Option<u32> {
        self.stream.origin(variable).map(|origin| self.query.source.number(origin.term()))
    }

    /// A reproductive unifier writes the variable that replaces `X` as `X`, unless that name is taken.
    #[inline]
    fn inherited(&self, variable: TermId) -> Option<Name> {
        let (store, ancestor) = (&self.space.store, self.space.ancestor(variable));
        let may_inherit = !self.query.is_match && store.sort(ancestor) == store.sort(variable);
        let given = self.given(ancestor).filter(|_| may_inherit)?;
        self.lent.binary_search(&given).is_err().then(|| Name::given(given))
    }
}

/// `_1` to `_99`.
static NEW_NAMES: [Word; 100] = {
    let (mut names, mut number) = ([Word::NONE; 100], 1);
    while number < 100 {
        let (name, digits) = (&mut names[number as usize].0, if number < 10 { 1 } else { 2 });
        (name[0], name[1], name[15]) = (b'_', b'0' + number / 10, 1 + digits);
        name[digits as usize] = b'0' + number % 10;
        number += 1;
    }
    names
};

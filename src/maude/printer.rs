//! Writes terms as Maude does: associative operators flattened, and only the brackets that are needed.

use super::sorts::Kind;
use super::variables::Variables;
use super::vocabulary::{Infix, Operator, Vocabulary};
use crate::api::{Context, Term, View};
use crate::budget::Limit;
use crate::error::{Error, ErrorKind};
use crate::hash::HashMap;

/// Once a term's text is this long, the whole is measured: shared subterms can make it exponential.
const LONG_TEXT: usize = 4 << 20;

/// What to call the variables of a term.
#[derive(Clone, Copy)]
pub(super) struct Naming<'a> {
    /// The variables that keep their names, by index.
    kept: Option<&'a Variables>,
    /// The others are `#n:Sort`, with `n` counted from after this.
    last_taken: u64,
}

impl<'a> Naming<'a> {
    pub const ALL_NEW: Naming<'static> = Naming { kept: None, last_taken: 0 };

    pub fn keeping(variables: &'a Variables) -> Naming<'a> {
        Naming { kept: Some(variables), last_taken: variables.last_numbered() }
    }
}

/// A term whose arguments are being written.
struct Frame<'a> {
    term: Term,
    operator: &'a Operator,
    infix: Option<Infix>,
    next: usize,
    len: usize,
    /// How often the argument before `next` is still to come.
    copies: u64,
    is_bracketed: bool,
    /// Whether its last argument is also the last of the flattened term.
    is_tail: bool,
}

/// Where a term stands.
#[derive(Clone, Copy)]
struct Place<'a> {
    kind: Kind,
    parent: Option<&'a Operator>,
    infix: Option<Infix>,
    is_last: bool,
}

pub(super) struct Printer<'a> {
    vocabulary: &'a Vocabulary,
    pub naming: Naming<'a>,
    frames: Vec<Frame<'a>>,
}

impl<'a> Printer<'a> {
    pub fn new(vocabulary: &'a Vocabulary, naming: Naming<'a>) -> Printer<'a> {
        Printer { vocabulary, naming, frames: Vec::new() }
    }

    /// Appends a term of this kind. If its text passes the memory limit, nothing is appended.
    pub fn term(
        &mut self,
        context: &Context,
        term: Term,
        kind: Kind,
        out: &mut Vec<u8>,
    ) -> Result<(), Error> {
        let start = out.len();
        self.frames.clear();
        self.write(context, term, kind, out).inspect_err(|_| out.truncate(start))
    }

    fn write(
        &mut self,
        context: &Context,
        mut term: Term,
        kind: Kind,
        out: &mut Vec<u8>,
    ) -> Result<(), Error> {
        let (root, start, longest) = (term, out.len(), context.settings().max_memory / 2);
        let mut is_measured = false;
        let mut place = Place { kind, parent: None, infix: None, is_last: true };
        loop {
            self.begin(context, term, place, out)?;
            if out.len() - start > LONG_TEXT.min(longest) {
                let is_hopeless = !is_measured && least_length(context, root)? > longest as u64;
                if is_hopeless || out.len() - start > longest {
                    let message = "the term is too long to print within the memory limit";
                    return Err(Error::new(ErrorKind::Limit(Limit::Memory), message));
                }
                is_measured = true;
            }
            let frame = loop {
                let Some(frame) = self.frames.last_mut() else { return Ok(()) };
                if frame.copies > 0 || frame.next < frame.len {
                    break frame;
                }
                if frame.is_bracketed {
                    out.push(b')');
                }
                self.frames.pop();
            };
            let operator = frame.operator;
            if frame.next > 0 {
                match (frame.infix, &*self.vocabulary.name(operator.name).spelling) {
                    (Some(_), b"__") => out.push(b' '),
                    (Some(_), [_, word @ .., _]) if word != b"," => {
                        [b" ", word, b" "].iter().for_each(|part| out.extend_from_slice(part))
                    }
                    _ => out.extend_from_slice(b", "),
                }
            }
            if frame.copies == 0 {
                let is_counted = operator.axioms.associative;
                frame.copies = if is_counted { context.multiplicity(frame.term, frame.next)? } else { 1 };
                frame.next += 1;
            }
            frame.copies = frame.copies.saturating_sub(1);
            term = context.argument(frame.term, frame.next - 1)?;
            place = Place {
                kind: operator.arguments.get(frame.next - 1).copied().unwrap_or(operator.result),
                parent: Some(operator),
                infix: frame.infix,
                is_last: frame.is_tail && frame.next == frame.len && frame.copies == 0,
            };
        }
    }

    /// Writes a leaf, or what comes before a term's first argument.
    #[inline]
    fn begin(&mut self, context: &Context, term: Term, place: Place, out: &mut Vec<u8>) -> Result<(), Error> {
        let (symbol, len) = match context.view(term)? {
            View::Variable(index) => return self.variable(context, term, index, place.kind, out),
            View::App(symbol, len) => (symbol, len),
        };
        let foreign = || Error::invalid("a result holds a symbol that the module does not declare");
        let operator = self.vocabulary.operator_of(symbol).ok_or_else(foreign)?;
        let name = self.vocabulary.name(operator.name);
        if len == 0 {
            if operator.is_overloaded && place.parent.is_none_or(|parent| parent.is_overloaded) {
                let sort = self.vocabulary.sorts.name(operator.first_sort);
                out.extend_from_slice(&[b"(", &*name.spelling, b").", sort].concat());
            } else {
                out.extend_from_slice(&name.spelling);
            }
            return Ok(());
        }
        let is_nested = place.parent.is_some_and(|parent| std::ptr::eq(parent, operator));
        let is_flattened = is_nested && operator.axioms.associative;
        let is_bracketed = match (name.infix, place.infix) {
            _ if is_flattened => false,
            (None, _) => {
                out.extend_from_slice(&name.spelling);
                true
            }
            (Some(_), _) if place.parent.is_some() && *name.spelling == *b"_,_" => true,
            (Some(_), None) => false,
            // Brackets can go only if this grouping is allowed and the other is not.
            (Some(inner), Some(outer)) => {
                let side = usize::from(place.is_last);
                let kinds_decide =
                    is_nested && !operator.is_overloaded && operator.arguments[1 - side] != operator.result;
                !outer.takes(side, inner) || (inner.takes(1 - side, outer) && !kinds_decide)
            }
        };
        if is_bracketed {
            out.push(b'(');
        }
        let is_tail = !is_flattened || place.is_last;
        self.frames.push(Frame {
            term,
            operator,
            infix: name.infix,
            next: 0,
            len,
            copies: 0,
            is_bracketed,
            is_tail,
        });
        Ok(())
    }

    fn variable(
        &self,
        context: &Context,
        term: Term,
        index: u32,
        kind: Kind,
        out: &mut Vec<u8>,
    ) -> Result<(), Error> {
        let mut number = u128::from(self.naming.last_taken) + u128::from(index) + 1;
        if let Some(kept) = self.naming.kept {
            if let Some(variable) = kept.list().get(index as usize) {
                out.extend_from_slice(kept.name(variable));
                return Ok(());
            }
            number -= kept.list().len() as u128;
        }
        out.push(b'#');
        push_number(out, number);
        out.push(b':');
        let sorts = &self.vocabulary.sorts;
        match context.variable_sort(term)?.and_then(|handle| sorts.with_handle(handle)) {
            Some(sort) => out.extend_from_slice(sorts.name(sort)),
            None => self.unsorted(kind, out),
        }
        Ok(())
    }

    /// Appends the least sort of a term, or its kind if it has none.
    pub fn sort(
        &self,
        context: &mut Context,
        term: Term,
        kind: Kind,
        out: &mut Vec<u8>,
    ) -> Result<(), Error> {
        let sorts = &self.vocabulary.sorts;
        let least = if sorts.are_declared() { context.least_sort(term)? } else { None };
        match least.and_then(|handle| sorts.with_handle(handle)) {
            Some(sort) => out.extend_from_slice(sorts.name(sort)),
            None => self.unsorted(kind, out),
        }
        Ok(())
    }

    /// Names what has no sort in the context.
    fn unsorted(&self, kind: Kind, out: &mut Vec<u8>) {
        match &self.vocabulary.sorts {
            sorts if sorts.are_declared() => out.extend(sorts.kind_name(kind)),
            sorts => out.extend_from_slice(sorts.name(kind.sort())),
        }
    }
}

/// A bound from below on the length of a term's text: a byte for each leaf, and one before each argument.
#[cold]
fn least_length(context: &Context, root: Term) -> Result<u64, Error> {
    let (mut lengths, mut stack) = (HashMap::<Term, u64>::default(), vec![root]);
    while let Some(&term) = stack.last() {
        let len = match context.view(term)? {
            View::App(_, len) if !lengths.contains_key(&term) => len,
            _ => 0,
        };
        let (mut length, waiting) = (0u64, stack.len());
        for position in 0..len {
            let (argument, copies) =
                (context.argument(term, position)?, context.multiplicity(term, position)?);
            match lengths.get(&argument) {
                Some(known) => length = length.saturating_add(known.saturating_add(1).saturating_mul(copies)),
                None => stack.push(argument),
            }
        }
        if stack.len() == waiting {
            lengths.entry(term).or_insert(length.max(1));
            stack.pop();
        }
    }
    Ok(lengths[&root])
}

#[inline]
pub(super) fn push_number(out: &mut Vec<u8>, number: u128) {
    match u8::try_from(number) {
        Ok(digit @ 0..10) => out.push(b'0' + digit),
        Ok(small @ 10..100) => out.extend_from_slice(&[b'0' + small / 10, b'0' + small % 10]),
        _ => out.extend_from_slice(number.to_string().as_bytes()),
    }
}

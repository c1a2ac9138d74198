//! Writes terms as text that reads back.

use std::fmt::Write;

use crate::budget::{Budget, Limited};
use crate::hash::HashMap;
use crate::name::{Snippet, Word, sort_spelling};
use crate::term::signature::{Notation, Role, Signature, Symbol};
use crate::term::{Arg, Class, Count, Holds, SortId, Store, TermId};

/// Terms that have at most so many symbols in all are written as trees.
const SMALL_TREE: u64 = 400;
/// Larger ones share subterms if as trees they would be so many times their size as a graph.
const BLOW_UP: u64 = 8;
/// A subterm of at most so many symbols is never given a name.
const SMALL_SUBTERM: u32 = 6;

/// So much text counts as one step.
const BYTES_PER_STEP: usize = 64;
/// So much is written without a look at the budget.
const QUICK_BYTES: usize = 1 << 12;

/// How tightly a term's text holds together, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Union,
    Sum,
    Product,
    Power,
    Atom,
}

struct Frame {
    term: TermId,
    next: u32,
    bracketed: bool,
}

#[derive(Default)]
pub(crate) struct Printer {
    /// The subterms that are written `$1`, `$2`, ...
    numbers: HashMap<TermId, u32>,
    /// What stands between the `$` and the number.
    pub prefix: String,
    frames: Vec<Frame>,
    /// The texts of some small terms, by id.
    snippets: Vec<Option<Snippet>>,
}

/// The terms to write, with what writing them needs.
pub(crate) struct Page<'a, V> {
    pub store: &'a Store,
    pub signature: &'a Signature,
    pub budget: &'a Budget,
    /// Appends a variable's name.
    pub variable: V,
}

/// Appends a number. Most are small, and `write!` would take longer than the rest of the term.
#[inline]
pub(crate) fn push_number(text: &mut String, number: u32) {
    let digit = |value: u32| char::from(b'0' + (value % 10) as u8);
    match number {
        0..10 => text.push(digit(number)),
        10..100 => text.extend([digit(number / 10), digit(number)]),
        _ => _ = write!(text, "{number}"),
    }
}

/// Appends `:sort` after the name of a sorted variable.
#[inline]
pub(super) fn push_sort(text: &mut String, signature: &Signature, sort: SortId) {
    if sort != SortId::ANY {
        text.extend([":", &sort_spelling(signature.sorts().name(sort))]);
    }
}

impl Printer {
    /// Chooses the subterms of `roots` that are written once under a name, each before its uses.
    #[inline]
    pub fn share(&mut self, store: &Store, roots: &[TermId], budget: &Budget) -> Limited<Vec<TermId>> {
        self.share_nothing();
        let as_trees: u64 = roots.iter().map(|&root| u64::from(store.size(root))).sum();
        if as_trees <= SMALL_TREE { Ok(Vec::new()) } else { self.share_large(store, roots, as_trees, budget) }
    }

    #[inline]
    pub fn share_nothing(&mut self) {
        if !self.numbers.is_empty() {
            self.numbers = HashMap::default();
        }
    }

    fn share_large(
        &mut self,
        store: &Store,
        roots: &[TermId],
        as_trees: u64,
        budget: &Budget,
    ) -> Limited<Vec<TermId>> {
        if let [root] = *roots
            && store.head(root).class() == Class::Ac
            && store.size(root) < u32::MAX
        {
            // Summands are distinct, so two levels often show that too little is shared.
            let summands = store.args(root).iter().filter(|arg| store.size(arg.term) > SMALL_SUBTERM);
            let below = summands.flat_map(|arg| store.args(arg.term)).chain(store.args(root));
            budget.spend(store.args(root).len())?;
            let as_graph: u64 =
                below.take(1 << 22).map(|arg| u64::from(store.size(arg.term).min(SMALL_SUBTERM))).sum();
            if as_trees <= BLOW_UP * as_graph / 2 {
                return Ok(Vec::new());
            }
        }
        let mut terms =
            store.subterms(roots.iter().copied(), |term| store.size(term) > SMALL_SUBTERM, budget)?;
        let children = || {
            terms.iter().flat_map(|&term| store.args(term)).map(|arg| arg.term).chain(roots.iter().copied())
        };
        let as_graph: u64 = children().map(|term| u64::from(store.size(term).min(SMALL_SUBTERM))).sum();
        if as_trees <= BLOW_UP * as_graph / 2 && roots.iter().all(|&root| store.size(root) < u32::MAX) {
            return Ok(Vec::new());
        }
        let mut uses: HashMap<TermId, u32> = HashMap::default();
        for term in children().filter(|&term| store.size(term) > SMALL_SUBTERM) {
            budget.tick()?;
            *uses.entry(term).or_default() += 1;
        }
        terms.retain(|term| uses[term] > 1);
        self.numbers = terms.iter().copied().zip(1..).collect();
        Ok(terms)
    }

    /// Appends a term, or its name if it is shared.
    #[inline]
    pub fn write(
        &mut self,
        page: &mut Page<impl FnMut(&mut String, TermId)>,
        term: TermId,
        text: &mut String,
    ) -> Limited<()> {
        if self.write_leaf(page, term, text) { Ok(()) } else { self.write_definition(page, term, text) }
    }

    /// Like [`Printer::write`] with nothing shared. A text that would not fit the memory limit is refused at once.
    pub fn write_tree(
        &mut self,
        page: &mut Page<impl FnMut(&mut String, TermId)>,
        term: TermId,
        text: &mut String,
    ) -> Limited<()> {
        let size = page.store.size(term);
        page.budget.hold(if size == u32::MAX { usize::MAX } else { 4 * size as usize })?;
        self.write(page, term, text)
    }

    /// Remembers the texts of the small ground terms among the first `count`, which many solutions will repeat.
    pub fn remember_small_terms(
        &mut self,
        page: &mut Page<impl FnMut(&mut String, TermId)>,
        count: usize,
    ) -> Limited<()> {
        self.forget_small_terms();
        let (store, mut text) = (page.store, String::new());
        for term in (0..count as u32).map(TermId) {
            text.clear();
            let is_plain = store.is_ground(term) && !store.holds(term).any(Holds::CANCELLING);
            if is_plain
                && store.size(term) <= SMALL_SUBTERM
                && (store.args(term).is_empty() || page.level(term) == Level::Atom)
            {
                self.write(page, term, &mut text)?;
            }
            self.snippets.push((!text.is_empty()).then(|| Snippet::new(&text)));
        }
        Ok(())
    }

    #[inline]
    pub fn forget_small_terms(&mut self) {
        self.snippets.clear();
    }

    /// The remembered texts, by id.
    pub fn remembered(&self) -> impl Iterator<Item = Word> {
        self.snippets.iter().map(|snippet| snippet.as_ref().map_or(Word::NONE, |snippet| snippet.word))
    }

    #[inline(always)]
    fn write_leaf(
        &self,
        page: &mut Page<impl FnMut(&mut String, TermId)>,
        term: TermId,
        text: &mut String,
    ) -> bool {
        if let Some(Some(snippet)) = self.snippets.get(term.index()) {
            snippet.append_to(text);
            return true;
        }
        let head = page.store.head(term);
        if head.is_numbered() {
            (page.variable)(text, term);
        } else if page.store.args(term).is_empty() {
            page.signature.symbol(head).opening.append_to(text);
        } else if let Some(&number) = (!self.numbers.is_empty()).then(|| self.numbers.get(&term)).flatten() {
            self.write_name(number, text);
        } else {
            return false;
        }
        true
    }

    pub fn write_name(&self, number: u32, text: &mut String) {
        text.extend(["$", &self.prefix]);
        push_number(text, number);
    }

    /// Appends a term that has arguments, even if it is shared.
    pub fn write_definition(
        &mut self,
        page: &mut Page<impl FnMut(&mut String, TermId)>,
        root: TermId,
        text: &mut String,
    ) -> Limited<()> {
        self.frames.clear();
        let mut frame = Frame { term: root, next: 0, bracketed: false };
        let mut counted = text.len();
        'terms: loop {
            let (store, symbol) = (page.store, page.signature.symbol(page.store.head(frame.term)));
            let args = store.args(frame.term);
            if frame.next == 0 {
                page.budget.spend(args.len())?;
                page.budget.hold(2 * text.len())?;
            }
            if frame.next == 0 && symbol.notation == Notation::Prefix {
                frame.next = self.write_leading_leaves(page, symbol, args, text);
            }
            for position in frame.next as usize..args.len() + usize::from(symbol.notation == Notation::Times)
            {
                if symbol.notation == Notation::Times
                    && position > 0
                    && args[position - 1].count != Count::ONE
                {
                    text.push('^');
                    page.count(args[position - 1].count, text)?;
                }
                let Some(&arg) = args.get(position) else { break };
                // A long name may stand many times among the arguments.
                page.budget.spend((text.len() - counted) / BYTES_PER_STEP)?;
                page.budget.hold(2 * text.len())?;
                counted = text.len();
                let (child, needed) = self.before_arg(page, frame.term, position, arg, text)?;
                if !self.write_leaf(page, child, text) {
                    let bracketed = needed > Level::Union && page.level(child) < needed;
                    if bracketed {
                        text.push('(');
                    }
                    frame.next = position as u32 + 1;
                    self.frames
                        .push(std::mem::replace(&mut frame, Frame { term: child, next: 0, bracketed }));
                    continue 'terms;
                }
            }
            if text.len() - counted > QUICK_BYTES {
                page.budget
                    .spend((text.len() - std::mem::replace(&mut counted, text.len())) / BYTES_PER_STEP)?;
            }
            if symbol.notation == Notation::Prefix {
                text.push(')');
            }
            if frame.bracketed {
                text.push(')');
            }
            let Some(parent) = self.frames.pop() else { return Ok(()) };
            frame = parent;
        }
    }

    /// The quick way through `f(a, b, ...`: appends the arguments that are plain leaves, and counts them.
    #[inline(always)]
    fn write_leading_leaves(
        &self,
        page: &mut Page<impl FnMut(&mut String, TermId)>,
        symbol: &Symbol,
        args: &[Arg],
        text: &mut String,
    ) -> u32 {
        let (mut written, mut end, most) = (0, text.len(), text.len() + QUICK_BYTES);
        symbol.opening.append_to(text);
        for arg in args {
            if arg.count != Count::ONE || end > most || !self.write_leaf(page, arg.term, text) {
                break;
            }
            (written, end) = (written + 1, text.len());
            text.push_str(", ");
        }
        text.truncate(end);
        written
    }

    /// Appends what precedes an argument. Gives the term to write next, and the level that its place needs.
    #[inline]
    fn before_arg<V>(
        &self,
        page: &Page<V>,
        parent: TermId,
        position: usize,
        arg: Arg,
        text: &mut String,
    ) -> Limited<(TermId, Level)> {
        let (head, once) = (page.store.head(parent), arg.count == Count::ONE);
        let symbol = page.signature.symbol(head);
        let flattens = once && page.store.head(arg.term) == head && symbol.role.is_associative();
        // Each text has a known length, so copying it needs no call.
        let separate = |text: &mut String, between| (position > 0).then(|| text.push_str(between));
        let needed = match symbol.notation {
            Notation::Prefix if once => {
                if position > 0 {
                    text.push_str(", ")
                } else {
                    symbol.opening.append_to(text)
                }
                Level::Union
            }
            Notation::Prefix => {
                text.push_str(if position > 0 { ", " } else { &symbol.spelling });
                let is_power = matches!(symbol.role, Role::Hom(_));
                if is_power {
                    text.push('^');
                    page.count(arg.count, text)?;
                }
                text.push_str(if position > 0 { "" } else { "(" });
                if !is_power {
                    page.count(arg.count, text)?;
                    text.push_str(" of ");
                }
                Level::Union
            }
            Notation::Plus => {
                let inner = page.store.head(arg.term);
                let subtracts = page.signature.role(inner) == Role::Inverse
                    && page.signature.symbol(inner).notation == Notation::Minus
                    && page.signature.owner(inner) == symbol.theory
                    && !self.numbers.contains_key(&arg.term);
                if !subtracts {
                    separate(text, " + ");
                } else if separate(text, " - ").is_none() {
                    text.push('-');
                }
                if !once {
                    page.count(arg.count, text)?;
                    text.push('*');
                }
                if subtracts {
                    return Ok((page.store.args(arg.term)[0].term, Level::Product));
                }
                Level::Product
            }
            Notation::Times => {
                separate(text, "*");
                if once { Level::Power } else { Level::Atom }
            }
            Notation::Or => {
                separate(text, " | ");
                Level::Product
            }
            Notation::Minus | Notation::Not => {
                text.push_str(&symbol.spelling);
                if symbol.notation == Notation::Not { Level::Atom } else { Level::Product }
            }
        };
        Ok((arg.term, if flattens { Level::Union } else { needed }))
    }
}

impl<V> Page<'_, V> {
    fn level(&self, term: TermId) -> Level {
        match self.signature.symbol(self.store.head(term)).notation {
            Notation::Or => Level::Union,
            Notation::Plus | Notation::Minus => Level::Sum,
            Notation::Times if self.store.args(term).len() == 1 => Level::Power,
            Notation::Times => Level::Product,
            Notation::Prefix | Notation::Not => Level::Atom,
        }
    }

    #[inline]
    fn count(&self, count: Count, text: &mut String) -> Limited<()> {
        match count.small() {
            Some(small) => push_number(text, small as u32),
            None => {
                let number = self.store.int(count);
                self.budget.spend(number.words() * (1 + number.words() / 16))?;
                self.budget.hold(2 * text.len())?;
                let _ = write!(text, "{number}");
            }
        }
        Ok(())
    }
}

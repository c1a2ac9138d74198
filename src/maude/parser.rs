//! Reads terms: prefix, and binary infix by precedence. An overloaded name is settled by kinds, so each subterm
//! has a reading for every kind that it can have.

use smallvec::SmallVec;

use super::causes;
use super::sorts::{Kind, SortIndex};
use super::token::{Fault, Shape, Text, Token, shown};
use super::variables::Variables;
use super::vocabulary::{Infix, NameIndex, Operator, Vocabulary};
use crate::api::{Context, Term};

const LONGEST_NUMERAL: usize = 100_000;

#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub kind: Kind,
    pub term: Term,
    /// Another term of this kind is written the same.
    pub is_ambiguous: bool,
}

pub(super) type Readings = SmallVec<[Reading; 2]>;

/// What is waiting for operands. `first` is the place of its first one, and `token` that of its name.
#[derive(Clone, Copy)]
enum Frame {
    Bracket,
    Prefix { name: NameIndex, first: usize, token: usize },
    Infix { name: NameIndex, infix: Infix, first: usize, token: usize, is_in_list: bool },
}

#[derive(Default)]
pub(super) struct Stacks {
    frames: Vec<Frame>,
    /// Where each operand's readings start.
    operands: Vec<usize>,
    readings: Vec<Reading>,
    arguments: Vec<Term>,
}

pub(super) struct Parser<'a> {
    pub context: &'a mut Context,
    pub vocabulary: &'a mut Vocabulary,
    pub stacks: &'a mut Stacks,
    pub text: Text<'a>,
    /// Where a fault is reported that has no token of its own.
    pub keyword: Token,
}

impl Parser<'_> {
    /// The one term that the tokens stand for.
    pub fn term(&mut self, tokens: &[Token], variables: &mut Variables) -> Result<Reading, Fault> {
        match self.readings(tokens, variables)?[..] {
            [only] if !only.is_ambiguous => Ok(only),
            _ => Err(self.ambiguous()),
        }
    }

    /// The one term of this kind that the tokens stand for.
    pub fn term_of(
        &mut self,
        kind: Kind,
        tokens: &[Token],
        variables: &mut Variables,
    ) -> Result<Term, Fault> {
        match self.readings(tokens, variables)?.into_iter().find(|reading| reading.kind == kind) {
            Some(reading) if reading.is_ambiguous => Err(self.ambiguous()),
            Some(reading) => Ok(reading.term),
            None => {
                Err(self.text.refuse(tokens[0], format!("expected a term of kind {}", self.kind_name(kind))))
            }
        }
    }

    /// The two sides of an equation, which have one kind.
    pub fn sides(
        &mut self,
        [left, right]: [&[Token]; 2],
        variables: &mut Variables,
        right_variables: Option<&mut Variables>,
    ) -> Result<[Reading; 2], Fault> {
        let lefts = self.readings(left, variables)?;
        let rights = self.readings(right, right_variables.unwrap_or(variables))?;
        let partner = |left: &Reading| Some([*left, *rights.iter().find(|right| right.kind == left.kind)?]);
        let mut pairs = lefts.iter().filter_map(partner);
        match (pairs.next(), pairs.next()) {
            (Some([left, right]), None) if !left.is_ambiguous && !right.is_ambiguous => Ok([left, right]),
            (Some(_), _) => Err(self.ambiguous()),
            (None, _) => {
                let (one, other) = (self.kind_name(lefts[0].kind), self.kind_name(rights[0].kind));
                Err(self
                    .text
                    .refuse(left[0], format!("the two sides have the different kinds {one} and {other}")))
            }
        }
    }

    fn kind_name(&self, kind: Kind) -> String {
        shown(&self.vocabulary.sorts.kind_name(kind))
    }

    fn ambiguous(&self) -> Fault {
        self.text.refuse(self.keyword, "ambiguous term: give an overloaded name its sort, as in `(nil).List`")
    }

    /// At least one reading, and at most one of each kind.
    fn readings(&mut self, tokens: &[Token], variables: &mut Variables) -> Result<Readings, Fault> {
        self.stacks.frames.clear();
        self.stacks.operands.clear();
        self.stacks.readings.clear();
        let mut at = 0;
        loop {
            at = self.operand(tokens, at, variables)?;
            while tokens.get(at).is_some_and(|token| token.shape == Shape::Close) {
                at = self.close(tokens, at)?;
            }
            let Some(&token) = tokens.get(at) else { break };
            if token.shape == Shape::Comma && self.is_in_list() {
                self.innermost_bracket(tokens)?;
                at += 1;
                continue;
            }
            let between =
                self.vocabulary.find(self.text.of(token)).and_then(|word| self.vocabulary.name(word).between);
            let name = between.or(self.vocabulary.juxtaposition).ok_or_else(|| self.unexpected(token))?;
            self.shift(tokens, name, at)?;
            at += usize::from(between.is_some());
        }
        match self.innermost_bracket(tokens)? {
            None => Ok(Readings::from_slice(&self.stacks.readings)),
            Some(_) => Err(self.text.refuse(tokens[at - 1], "a `)` is missing")),
        }
    }

    /// Reads opening brackets and names with arguments, up to a constant or a variable. Gives the place after it.
    #[inline]
    fn operand(
        &mut self,
        tokens: &[Token],
        mut at: usize,
        variables: &mut Variables,
    ) -> Result<usize, Fault> {
        loop {
            let Some(&token) = tokens.get(at) else {
                return Err(self.text.refuse(*tokens.last().unwrap_or(&self.keyword), "a term is missing"));
            };
            let word = self.text.of(token);
            match token.shape {
                Shape::Open => {
                    self.stacks.frames.push(Frame::Bracket);
                    at += 1;
                    continue;
                }
                Shape::Typed if self.typed_variable(token, variables)? => return Ok(at + 1),
                Shape::Word | Shape::Typed => {}
                _ => return Err(self.unexpected(token)),
            }
            let (name, first) = (self.vocabulary.find(word), self.stacks.operands.len());
            if let Some(name) = name
                && tokens.get(at + 1).is_some_and(|next| next.shape == Shape::Open)
                && (self.vocabulary.juxtaposition.is_none()
                    || self.vocabulary.operators_of(name).any(|operator| !operator.arguments.is_empty()))
            {
                self.stacks.frames.push(Frame::Prefix { name, first, token: at });
                at += 2;
                continue;
            }
            self.leaf(name, token, variables)?;
            return Ok(at + 1);
        }
    }

    fn leaf(
        &mut self,
        mut name: Option<NameIndex>,
        token: Token,
        variables: &mut Variables,
    ) -> Result<(), Fault> {
        let (word, vocabulary) = (self.text.of(token), &mut *self.vocabulary);
        if !vocabulary.variables.is_empty()
            && let Some(&sort) = vocabulary.variables.get(word)
        {
            if name.is_some_and(|name| vocabulary.operators_of(name).any(|known| known.arguments.is_empty()))
            {
                return Err(self
                    .text
                    .refuse(token, format!("{} is both a variable and a constant", shown(word))));
            }
            return self.variable(word, sort, token, variables);
        }
        if name.is_none()
            && let Some(sort) = vocabulary.numeral_sort(word)
        {
            if word.len() > LONGEST_NUMERAL {
                return Err(self
                    .text
                    .refuse(token, format!("a numeral has at most {LONGEST_NUMERAL} digits")));
            }
            let added = vocabulary.add_constant(self.context, word, sort);
            name = Some(added.map_err(|error| self.text.refuse(token, error))?);
        }
        let name = name.ok_or_else(|| self.unexpected(token))?;
        self.apply(name, self.stacks.operands.len(), token)
    }

    /// Reads a word such as `X:Msg`, unless what follows the colon is no sort.
    #[inline]
    fn typed_variable(&mut self, token: Token, variables: &mut Variables) -> Result<bool, Fault> {
        let word = self.text.of(token);
        if let Some(known) = variables.find(word) {
            self.push_variable(known.term, known.sort);
            return Ok(true);
        }
        let colon = word.iter().rposition(|&byte| byte == b':').unwrap_or(0);
        let Some(sort) = self.vocabulary.sorts.find(&word[colon + 1..]).filter(|_| colon > 0) else {
            return Ok(false);
        };
        let declared = &self.vocabulary.variables;
        let is_declared = !declared.is_empty() && declared.get(&word[..colon]) == Some(&sort);
        self.variable(if is_declared { &word[..colon] } else { word }, sort, token, variables)?;
        Ok(true)
    }

    fn variable(
        &mut self,
        name: &[u8],
        sort: SortIndex,
        token: Token,
        variables: &mut Variables,
    ) -> Result<(), Fault> {
        let term = match variables.find(name) {
            Some(known) => known.term,
            None => {
                let added = variables.add(self.context, &self.vocabulary.sorts, name, sort);
                added.map_err(|error| self.text.refuse(token, error))?
            }
        };
        self.push_variable(term, sort);
        Ok(())
    }

    fn push_variable(&mut self, term: Term, sort: SortIndex) {
        self.stacks.operands.push(self.stacks.readings.len());
        self.stacks.readings.push(Reading {
            kind: self.vocabulary.sorts.kind(sort),
            term,
            is_ambiguous: false,
        });
    }

    /// Whether a comma here parts two arguments. Elsewhere it can only be the operator `_,_`.
    #[inline]
    fn is_in_list(&self) -> bool {
        match self.stacks.frames.last() {
            Some(&Frame::Prefix { name, .. }) => {
                !self.vocabulary.has_infix_comma
                    || self.vocabulary.operators_of(name).any(|known| known.arguments.len() > 1)
            }
            Some(&Frame::Infix { is_in_list, .. }) => is_in_list,
            Some(Frame::Bracket) | None => false,
        }
    }

    /// Applies the infix operators that wait, and gives the frame below them.
    #[inline]
    fn innermost_bracket(&mut self, tokens: &[Token]) -> Result<Option<Frame>, Fault> {
        while let Some(&Frame::Infix { name, first, token, .. }) = self.stacks.frames.last() {
            self.stacks.frames.pop();
            self.apply(name, first, tokens[token])?;
        }
        Ok(self.stacks.frames.last().copied())
    }

    /// Reads the `)` at `at`, and the `.Sort` that may follow it. Gives the place after them.
    #[inline]
    fn close(&mut self, tokens: &[Token], at: usize) -> Result<usize, Fault> {
        let frame = self.innermost_bracket(tokens)?.ok_or_else(|| self.unexpected(tokens[at]))?;
        self.stacks.frames.pop();
        if let Frame::Prefix { name, first, token } = frame {
            self.apply(name, first, tokens[token])?;
            return Ok(at + 1);
        }
        let sorts = &self.vocabulary.sorts;
        let named = tokens.get(at + 1).and_then(|&next| sorts.find(self.text.of(next).strip_prefix(b".")?));
        let (Some(sort), Some(&start)) = (named, self.stacks.operands.last()) else { return Ok(at + 1) };
        let kept = self.stacks.readings.drain(start..).find(|reading| reading.kind == sorts.kind(sort));
        let wrong = || {
            self.text
                .refuse(tokens[at], format!("this term cannot have the sort {}", shown(sorts.name(sort))))
        };
        self.stacks.readings.push(kept.ok_or_else(wrong)?);
        Ok(at + 2)
    }

    /// Takes in an infix operator, after applying those on its left that bind tighter.
    fn shift(&mut self, tokens: &[Token], name: NameIndex, at: usize) -> Result<(), Fault> {
        let infix = self.vocabulary.name(name).infix.ok_or_else(|| self.unexpected(tokens[at]))?;
        while let Some(&Frame::Infix { name: earlier, infix: before, first, token, .. }) =
            self.stacks.frames.last()
        {
            let vocabulary = &*self.vocabulary;
            if earlier == name && vocabulary.operators_of(name).all(|operator| operator.axioms.associative) {
                return Ok(());
            }
            let fits = |outer, side: usize, inner| {
                let is_taken =
                    |kind| vocabulary.operators_of(outer).any(|outer| outer.arguments[side] == kind);
                vocabulary.operators_of(inner).any(|inner| is_taken(inner.result))
            };
            let to_left = infix.takes(0, before) && fits(name, 0, earlier);
            let to_right = before.takes(1, infix) && fits(earlier, 1, name);
            // Where neither fits, a later operator may yet come between the two, so precedence alone decides.
            let is_clear =
                to_left != to_right || (!to_left && infix.takes(0, before) != before.takes(1, infix));
            if !is_clear {
                let [one, other] = [earlier, name].map(|name| shown(&vocabulary.name(name).spelling));
                return Err(self
                    .text
                    .refuse(tokens[at], format!("ambiguous term: {one} before {other} needs brackets")));
            }
            if to_right || (!to_left && before.takes(1, infix)) {
                break;
            }
            self.stacks.frames.pop();
            self.apply(earlier, first, tokens[token])?;
        }
        let first = self.stacks.operands.len() - 1;
        let is_in_list = self.is_in_list();
        self.stacks.frames.push(Frame::Infix { name, infix, first, token: at, is_in_list });
        Ok(())
    }

    /// Replaces the operands from `first` on by the readings of a name applied to them.
    #[inline]
    fn apply(&mut self, name: NameIndex, first: usize, token: Token) -> Result<(), Fault> {
        let Stacks { operands, readings, arguments, .. } = &mut *self.stacks;
        let start = operands.get(first).copied().unwrap_or(readings.len());
        let given = &readings[start..];
        // Nearly always the name has one meaning, and each operand one reading.
        if let [only] = self.vocabulary.name(name).operators[..]
            && let operator @ &Operator { symbol: Some(symbol), result: kind, .. } =
                &self.vocabulary.operators[only]
            && let kinds = &operator.arguments[..]
            && (given.len(), operands.len() - first) == (kinds.len(), kinds.len())
            && given.iter().zip(kinds).all(|(reading, &kind)| reading.kind == kind && !reading.is_ambiguous)
        {
            let term = match *given {
                [] => self.context.app(symbol, &[]),
                [one] => self.context.app(symbol, &[one.term]),
                [one, other] => self.context.app(symbol, &[one.term, other.term]),
                _ => {
                    arguments.clear();
                    arguments.extend(given.iter().map(|reading| reading.term));
                    self.context.app(symbol, arguments)
                }
            };
            let term = term.map_err(|error| self.text.refuse(token, error))?;
            readings.truncate(start);
            readings.push(Reading { kind, term, is_ambiguous: false });
            operands.truncate(first);
            operands.push(start);
            return Ok(());
        }
        self.apply_every_meaning(name, first, token)
    }

    fn apply_every_meaning(&mut self, name: NameIndex, first: usize, token: Token) -> Result<(), Fault> {
        let Stacks { operands, readings, arguments, .. } = &mut *self.stacks;
        let (starts, end) = (&operands[first..], readings.len());
        'operators: for operator in self.vocabulary.operators_of(name) {
            let Some(symbol) = operator.symbol.filter(|_| operator.takes(starts.len())) else { continue };
            let mut is_ambiguous = false;
            arguments.clear();
            for (place, &start) in starts.iter().enumerate() {
                let kind = operator.arguments.get(place).copied().unwrap_or(operator.result);
                let choices = &readings[start..starts.get(place + 1).copied().unwrap_or(end)];
                let Some(reading) = choices.iter().find(|reading| reading.kind == kind) else {
                    continue 'operators;
                };
                is_ambiguous |= reading.is_ambiguous;
                arguments.push(reading.term);
            }
            let term = self.context.app(symbol, arguments).map_err(|error| self.text.refuse(token, error))?;
            match readings[end..].iter_mut().find(|known| known.kind == operator.result) {
                Some(known) => known.is_ambiguous = true,
                None => readings.push(Reading { kind: operator.result, term, is_ambiguous }),
            }
        }
        let (start, found) = (starts.first().copied().unwrap_or(end), readings.len() - end);
        match found {
            0 => return Err(self.misapplied(name, first, token)),
            1 => readings[start] = readings[end],
            _ => readings.copy_within(end.., start),
        }
        readings.truncate(start + found);
        operands.truncate(first);
        operands.push(start);
        Ok(())
    }

    #[cold]
    fn misapplied(&self, name: NameIndex, first: usize, token: Token) -> Fault {
        let starts = self.stacks.operands[first..].iter();
        let kinds: Vec<Kind> = starts.map(|&start| self.stacks.readings[start].kind).collect();
        self.text.refuse(token, causes::misapplied(self.vocabulary, name, &kinds))
    }

    #[cold]
    fn unexpected(&self, token: Token) -> Fault {
        self.text.refuse(token, causes::unexpected(self.vocabulary, self.text, token))
    }
}

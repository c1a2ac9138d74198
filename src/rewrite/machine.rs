//! Innermost rewriting on an explicit stack.
//!
//! A rule with a free left side runs its right side as a program, and a redex that the program meets is
//! rewritten without being stored. Any other step builds its result and visits that.

use super::calls::{Call, MAX_ARITY};
use super::memory::{Frame, Memory, Next};
use super::open_sum::OpenSum;
use super::parts;
use super::redex::Wanted;
use super::{Options, Rule, RuleKey, RuleSet, Step};
use crate::budget::{Limit, Limited};

use crate::term::{Arg, Class, Head, TermId};
use crate::theory::{Checkpoint, Env, Workspace};

/// A shorter sum is cheaper to match whole.
const LONG_SUM: usize = 16;
/// A long sum is opened after so many steps on it, if no rule has asked for that before.
const STEPS_BEFORE_OPENING: u32 = 8;
/// Garbage is left alone up to so many bytes. More would push the table of terms out of the processor's cache.
const SPARE_BYTES: usize = 4 << 20;
/// Steps between two looks at the memory in use.
const STEPS_PER_LOOK: u32 = 16;
/// Steps of programs after which a reduction opens its table of calls.
const STEPS_BEFORE_CALLS: u32 = 512;

/// What the lookups of an open sum have shown about a term.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Searched {
    Not,
    /// They found no redex, but did not try every choice of partners.
    Partly,
    Fully,
}

pub(super) struct Reduction<'a, 'o> {
    env: &'a Env<'a>,
    space: &'a mut Workspace,
    rules: &'a RuleSet,
    options: &'a mut Options<'o>,
    memory: &'a mut Memory,
    wanted: Wanted,
    floor: Checkpoint,
    /// The size of the store at which it is compacted.
    ceiling: usize,
    steps_to_look: u32,
    steps_to_calls: u32,
}

impl<'a, 'o> Reduction<'a, 'o> {
    pub fn new(
        env: &'a Env<'a>,
        space: &'a mut Workspace,
        rules: &'a RuleSet,
        options: &'a mut Options<'o>,
        memory: &'a mut Memory,
        wanted: Wanted,
    ) -> Self {
        let (floor, ceiling) = (space.checkpoint(), ceiling(env, space.store.bytes(), 0));
        Reduction {
            env,
            space,
            rules,
            options,
            memory,
            wanted,
            floor,
            ceiling,
            steps_to_look: STEPS_PER_LOOK,
            steps_to_calls: STEPS_BEFORE_CALLS,
        }
    }

    /// The normal form, or `None` if only the existence of a step is wanted and there is one.
    pub fn normalize(mut self, term: TermId) -> Limited<Option<TermId>> {
        let result = self.drive(term);
        self.memory.end();
        result
    }

    fn drive(&mut self, term: TermId) -> Limited<Option<TermId>> {
        let mut next = Next::Visit(term);
        loop {
            if self.steps_to_look == 0 {
                self.look_at_memory(&mut next)?;
            }
            next = match next {
                Next::Visit(term) => self.visit(term)?,
                Next::Top(term) => self.top(term, Searched::Not)?,
                Next::Apply(head, start) => self.apply(head, start as usize)?,
                Next::Stop => return Ok(None),
                Next::Return(value) => {
                    self.memory.watch.on_return(self.memory.frames.len());
                    let Some(frame) = self.memory.frames.pop() else { return Ok(Some(value)) };
                    self.resume(frame, value)?
                }
            }
        }
    }

    #[inline(always)]
    fn resume(&mut self, frame: Frame, value: TermId) -> Limited<Next> {
        match frame {
            Frame::Program { rule, base, next } => {
                let Some(compiled) = self.rules.get(rule) else { return Ok(Next::Return(value)) };
                let (Memory { values, calls, .. }, node) =
                    (&mut *self.memory, &compiled.right.nodes[next as usize - 1]);
                let operands = compiled.right.operands(node);
                if calls.is_open() && node.head.class() == Class::Free && operands.len() <= MAX_ARITY {
                    let args = operands.iter().map(|operand| values[(base + operand.register) as usize].term);
                    calls.put(Call::new(node.head, args), value);
                }
                values.push(Arg::once(value));
                self.run(rule, compiled, base as usize, next as usize)
            }
            Frame::Parts { term, head, start, next, is_changed } => {
                let old = std::mem::replace(&mut self.memory.values[next as usize - 1].term, value);
                self.scan(term, head, start, next, is_changed || old != value)
            }
            Frame::Note { term: TermId::NONE, .. } => Ok(Next::Return(value)),
            Frame::Note { term, .. } => {
                self.memory.notes.set(term, value);
                if term.index() < self.floor.terms.terms() {
                    self.memory.reduced.push(term);
                }
                Ok(Next::Return(value))
            }
            Frame::Sum => {
                let Some(mut sum) = self.memory.sums.pop() else { return Ok(Next::Return(value)) };
                sum.add(self.env, self.space, value)?;
                self.rewrite_in(sum)
            }
        }
    }

    /// The normal form, if it is known and no step towards it has to be shown.
    #[inline(always)]
    fn known(&self, term: TermId) -> Option<TermId> {
        self.memory.notes.normal_form(term).filter(|&known| known == term || self.wanted == Wanted::Result)
    }

    fn visit(&mut self, term: TermId) -> Limited<Next> {
        if let Some(known) = self.known(term) {
            return Ok(Next::Return(known));
        }
        let (head, args) = (self.space.store.head(term), self.space.store.args(term));
        self.env.budget.spend(1 + args.len() / 4)?;
        self.steps_to_look = self.steps_to_look.saturating_sub(1);
        let Memory { notes, values, .. } = &mut *self.memory;
        let start = values.len() as u32;
        if !head.is_rigid() && !args.is_empty() {
            parts::push(self.env, self.space, term, self.rules.has_maps(), values)?;
        } else if args.iter().all(|arg| notes.is_normal(arg.term)) {
            return self.top(term, Searched::Not);
        } else {
            values.extend_from_slice(args);
        }
        self.scan(term, head, start, start, false)
    }

    fn scan(&mut self, term: TermId, head: Head, start: u32, next: u32, is_changed: bool) -> Limited<Next> {
        let Memory { notes, values, frames, .. } = &mut *self.memory;
        if let Some(offset) = values[next as usize..].iter().position(|part| !notes.is_normal(part.term)) {
            let next = next + offset as u32 + 1;
            frames.push(Frame::Parts { term, head, start, next, is_changed });
            return Ok(Next::Visit(values[next as usize - 1].term));
        }
        if !is_changed && term != TermId::NONE {
            values.truncate(start as usize);
            return Ok(Next::Top(term));
        }
        self.note_later(term);
        if head.class() == Class::Free {
            return Ok(Next::Apply(head, start));
        }
        self.build(term, head, start as usize).map(Next::Visit)
    }

    fn build(&mut self, term: TermId, head: Head, start: usize) -> Limited<TermId> {
        let built = parts::rebuild(self.env, self.space, term, head, &self.memory.values[start..])?;
        self.memory.values.truncate(start);
        Ok(built)
    }

    /// Has the next value noted as the term's normal form, and counts a step on it. Of a chain of steps at one
    /// place only the first term is noted, so that the chain takes no memory.
    fn note_later(&mut self, term: TermId) {
        match self.memory.frames.last_mut() {
            Some(Frame::Note { steps, .. }) => *steps = steps.saturating_add(1),
            _ => self.memory.frames.push(Frame::Note { term, steps: 0 }),
        }
    }

    /// Tries the rules on a free symbol over normal forms.
    fn apply(&mut self, head: Head, start: usize) -> Limited<Next> {
        match self.rewrite_unstored(head, start)? {
            Ok((key, rule)) => self.run(key, rule, start, 0),
            Err(next) => Ok(next),
        }
    }

    /// Either starts a right side, whose registers then replace the arguments, or stores the term.
    #[inline(always)]
    fn rewrite_unstored(&mut self, head: Head, start: usize) -> Limited<Result<(RuleKey, &'a Rule), Next>> {
        let (env, rules, mut is_normal) = (self.env, self.rules, true);
        if rules.may_rewrite(head) {
            let Memory { values, candidates, calls, .. } = &mut *self.memory;
            if calls.is_open()
                && values.len() - start <= MAX_ARITY
                && let Some(known) = calls.get(Call::new(head, values[start..].iter().map(|arg| arg.term)))
            {
                values.truncate(start);
                return Ok(Err(Next::Return(known)));
            }
            rules.candidates(env, &self.space.store, head, &values[start..], candidates)?;
            for at in 0..self.memory.candidates.len() {
                let key = self.memory.candidates[at];
                let Some(rule) = rules.get(key).filter(|_| self.options.except != Some(key)) else {
                    continue;
                };
                let Some(places) = rule.places.as_ref().filter(|_| self.wanted == Wanted::Result) else {
                    is_normal = false;
                    break;
                };
                let Memory { values, cells, .. } = &mut *self.memory;
                if places.load(&self.space.store, &values[start..], cells)
                    && places.have_sorts(env, self.space, cells)?
                {
                    values.truncate(start);
                    self.start_program(key, &places.cells)?;
                    return Ok(Ok((key, rule)));
                }
            }
        }
        let term = self.space.store.app(head, &self.memory.values[start..]);
        self.memory.values.truncate(start);
        if !is_normal {
            return Ok(Err(self.known(term).map_or(Next::Top(term), Next::Return)));
        }
        self.memory.notes.set(term, term);
        Ok(Err(Next::Return(term)))
    }

    #[inline(always)]
    fn start_program(&mut self, key: RuleKey, cells: &[u8]) -> Limited<()> {
        let Memory { values, cells: loaded, watch, frames, calls, .. } = &mut *self.memory;
        if !calls.is_open() {
            self.steps_to_calls -= 1;
            if self.steps_to_calls == 0 {
                calls.open();
            }
        }
        let base = values.len();
        values.extend(cells.iter().map(|&cell| Arg::once(loaded.0[cell as usize])));
        watch.on_step(key, &values[base..], frames.len())?;
        self.count(key)
    }

    #[inline(always)]
    fn count(&mut self, key: RuleKey) -> Limited<()> {
        self.memory.rewrites += 1;
        self.steps_to_look = self.steps_to_look.saturating_sub(1);
        if let Some(used) = &mut self.options.used
            && self.memory.used.insert(key)
        {
            used.push(key);
        }
        self.env.budget.tick()
    }

    /// Evaluates right sides from a node on, for as long as only free symbols and free left sides come up.
    fn run(
        &mut self,
        mut key: RuleKey,
        mut rule: &'a Rule,
        mut base: usize,
        mut next: usize,
    ) -> Limited<Next> {
        loop {
            let values = &mut self.memory.values;
            let Some(node) = rule.right.nodes.get(next) else {
                let value = values[base + rule.right.root as usize].term;
                values.truncate(base);
                return Ok(Next::Return(value));
            };
            let (mut start, operands) = (values.len(), rule.right.operands(node));
            for operand in operands {
                values
                    .push(Arg { term: values[base + operand.register as usize].term, count: operand.count });
            }
            next += 1;
            let is_last = next == rule.right.nodes.len();
            if is_last {
                (0..operands.len()).for_each(|at| values[base + at] = values[start + at]);
                values.truncate(base + operands.len());
                start = base;
            } else {
                self.memory.frames.push(Frame::Program { rule: key, base: base as u32, next: next as u32 });
            }
            self.env.budget.spend(1 + operands.len() / 4)?;
            if node.head.class() != Class::Free {
                let built = self.space.build(self.env, node.head, &self.memory.values[start..])?;
                self.memory.values.truncate(start);
                return Ok(Next::Visit(built));
            }
            if self.steps_to_look == 0 {
                return Ok(Next::Apply(node.head, start as u32));
            }
            match self.rewrite_unstored(node.head, start)? {
                Ok(started) => ((key, rule), base, next) = (started, start, 0),
                Err(Next::Return(value)) if !is_last => {
                    self.memory.frames.pop();
                    self.memory.values.push(Arg::once(value));
                }
                Err(other) => return Ok(other),
            }
        }
    }

    /// Tries the rules at the top of a stored term whose parts are normal.
    fn top(&mut self, term: TermId, searched: Searched) -> Limited<Next> {
        let (env, rules, store) = (self.env, self.rules, &self.space.store);
        let (head, args) = (store.head(term), store.args(term));
        self.memory.candidates.clear();
        if rules.may_rewrite(head) {
            rules.candidates(env, store, head, args, &mut self.memory.candidates)?;
        }
        let (tried, is_long) = (self.memory.notes.tried(term), args.len() > LONG_SUM);
        for at in 0..self.memory.candidates.len() {
            let key = self.memory.candidates[at];
            let is_new = |rule: &&Rule| rule.serial > tried && self.options.except != Some(key);
            let Some(rule) = rules.get(key).filter(is_new) else { continue };
            if let Some(places) = &rule.places {
                let cells = &mut self.memory.cells;
                if !places.load(&self.space.store, self.space.store.args(term), cells)
                    || !places.have_sorts(env, self.space, cells)?
                {
                    continue;
                } else if self.wanted == Wanted::Existence {
                    return Ok(Next::Stop);
                } else if self.wanted == Wanted::Result {
                    let base = self.memory.values.len();
                    self.note_later(term);
                    self.start_program(key, &places.cells)?;
                    return self.run(key, rule, base, 0);
                }
            }
            if let Some(join) = rule.join.as_ref().filter(|_| is_long && rule.left.head() == head) {
                let is_busy = matches!(self.memory.frames.last(), Some(Frame::Note { steps, .. }) if *steps >= STEPS_BEFORE_OPENING);
                if searched == Searched::Fully && join.is_exhaustive && !rule.matches_modulo {
                    continue;
                } else if searched == Searched::Not
                    && self.wanted != Wanted::Record
                    && (join.searched > 1 || is_busy)
                {
                    self.note_later(term);
                    let summands = self.space.store.args(term).to_vec();
                    let sum = OpenSum::new(env, self.space, head, summands)?;
                    return self.rewrite_in(sum);
                }
            }
            let redexes = &mut self.memory.redexes;
            if let Some(result) =
                redexes.step(env, self.space, (key, rule), term, self.wanted, self.options)?
            {
                return self.after_step(key, term, result);
            }
        }
        if rules.has_maps() && !head.is_rigid() {
            let peelings = parts::other_peelings(env, self.space, term)?;
            if let Some(&(head, inner)) =
                peelings.iter().find(|(_, inner)| !self.memory.notes.is_normal(*inner))
            {
                let start = self.memory.values.len() as u32;
                self.memory.values.push(Arg::once(inner));
                return self.scan(term, head, start, start, false);
            }
        }
        self.memory.notes.set(term, term);
        Ok(Next::Return(term))
    }

    fn after_step(&mut self, key: RuleKey, redex: TermId, result: TermId) -> Limited<Next> {
        if self.wanted == Wanted::Existence {
            return Ok(Next::Stop);
        }
        if let Some(context) = self.memory.redexes.context.take() {
            let (context, after) = (
                self.memory.in_whole_term(self.env, self.space, context)?,
                self.memory.in_whole_term(self.env, self.space, result)?,
            );
            let step = Step { rule: key, values: self.memory.redexes.values.clone(), context, after };
            if let Some(steps) = &mut self.options.steps {
                steps.push(step);
            }
        }
        self.note_later(redex);
        self.memory.watch.on_stored_step(key, redex, self.memory.frames.len())?;
        self.count(key).map(|()| Next::Visit(result))
    }

    /// Makes the next step in an open sum, or stores the sum if there is none.
    fn rewrite_in(&mut self, mut sum: OpenSum) -> Limited<Next> {
        let Reduction { env, rules, options, memory, wanted, .. } = self;
        if sum.is_sparse() {
            sum = OpenSum::new(env, self.space, sum.head, sum.summands())?;
        }
        let step = sum.rewrite(env, self.space, rules, |space, key, near| {
            let Some(rule) = rules.get(key).filter(|_| options.except != Some(key)) else { return Ok(None) };
            memory.redexes.step(env, space, (key, rule), near, *wanted, options)
        })?;
        let Some((key, result)) = step else {
            let whole = sum.close(env, self.space)?;
            if self.space.store.head(whole) != sum.head {
                return Ok(Next::Visit(whole));
            }
            return self.top(whole, if sum.has_skipped { Searched::Partly } else { Searched::Fully });
        };
        if self.wanted == Wanted::Existence {
            return Ok(Next::Stop);
        }
        self.memory.suspend(sum);
        self.count(key).map(|()| Next::Visit(result))
    }

    /// Keeps within the memory limit, and compacts the store when it has tripled.
    #[cold]
    fn look_at_memory(&mut self, next: &mut Next) -> Limited<()> {
        self.steps_to_look = STEPS_PER_LOOK;
        if self.space.store.bytes() > self.ceiling && self.wanted != Wanted::Record {
            let compacted = self.memory.compact(self.env, self.space, self.rules, self.floor, next);
            let live = compacted.inspect_err(|_| self.memory.notes.forget())?;
            (self.ceiling, self.steps_to_calls) = (ceiling(self.env, self.space.store.bytes(), live), 1);
        }
        if self.memory.values.len() > (u32::MAX / 2) as usize {
            return Err(Limit::Memory);
        }
        let steps = self.options.steps.as_ref().map_or(0, |steps| 2 * size_of_val(&steps[..]));
        self.space.store.check(self.memory.bytes() + steps, self.env.budget)
    }
}

/// The store may grow by twice `live` bytes or a spare amount, but only part of the way to the memory limit.
fn ceiling(env: &Env, bytes: usize, live: usize) -> usize {
    let room = env.budget.max_memory().saturating_sub(bytes) / 2;
    bytes + (2 * live).max(SPARE_BYTES).min(room).max(bytes / 8)
}

//! Word equations, by Nielsen transformations: Plotkin's procedure with Eker's detection of cycles.
//!
//! Each move compares the lengths of the two symbols at one end of an equation. An equation that is sure to
//! end is searched depth first, one solution at a time. For the others the graph of systems is built first,
//! which shows whether finitely many solutions are complete. `docs/word-equations.md` has the argument.

mod graph;
mod moves;
mod system;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;

use self::graph::Graph;
use self::moves::{End, Move, Plan, Planner};
use self::system::{System, Token};
use crate::budget::{Budget, Limited};
use crate::hash::HashSet;

/// A system of up to so many tokens is remembered if it has no solution.
const SMALL_SYSTEM: usize = 256;

/// The memory for those. It changes only the speed.
const MAX_DEAD_BYTES: usize = 8 << 20;

/// What a symbol of an equation can stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A word.
    Variable,
    /// One letter, which may be that of another symbol.
    Letter,
    /// One letter, which differs from every other constant.
    Constant,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Symbol {
    pub kind: Kind,
    /// Whether it can also stand for the empty word.
    pub may_vanish: bool,
}

/// Symbols by number.
pub(crate) type Word = Vec<u32>;

/// Whether two symbols, of which neither is a variable, can never be the same letter.
pub(crate) type Clash<'a> = &'a dyn Fn(u32, u32) -> bool;

/// The lazy list of a system's solutions. A limit loses no work.
pub(crate) struct Solver {
    planner: Planner,
    /// The system to look at next.
    next: Option<System>,
    frames: Vec<Frame>,
    frame_bytes: usize,
    /// The search below the last frame, if that may not end.
    graph: Option<Box<Graph>>,
    dead: HashSet<System>,
    dead_bytes: usize,
    found: u64,
    /// Whether the moves lead to a solution that has not been composed yet.
    is_at_solution: bool,
    values: Vec<VecDeque<u32>>,
    is_incomplete: bool,
}

struct Frame {
    /// Dropped when a large one has no move left.
    system: Option<System>,
    moves: Plan,
    taken: usize,
    found_before: u64,
}

impl Solver {
    /// In a monoid, what is left of a variable may be empty.
    pub fn new(symbols: &[Symbol], equations: &[[Word; 2]], is_monoid: bool) -> Solver {
        let token = |&symbol: &u32| Token::new(symbol, symbols[symbol as usize].may_vanish);
        Solver {
            planner: Planner::new(symbols.iter().map(|symbol| symbol.kind).collect(), is_monoid),
            next: Some(System::new(equations.iter().flatten().map(|side| side.iter().map(token)))),
            frames: Vec::new(),
            frame_bytes: 0,
            graph: None,
            dead: HashSet::default(),
            dead_bytes: 0,
            found: 0,
            is_at_solution: false,
            values: vec![VecDeque::new(); symbols.len()],
            is_incomplete: false,
        }
    }

    /// Whether solutions may have been left out so far.
    pub fn is_incomplete(&self) -> bool {
        self.is_incomplete
    }

    /// Whether it is known that no solution follows the present one.
    pub fn is_exhausted(&self) -> bool {
        self.graph.is_none() && self.frames.iter().all(|frame| frame.taken == frame.moves.len())
    }

    /// A symbol's value in the present solution. A variable in it stands for any word, and is new unless it is
    /// its own value.
    pub fn value(&self, symbol: u32) -> &VecDeque<u32> {
        &self.values[symbol as usize]
    }

    /// Moves to the solution with this number, which must not be an earlier one. False if there is none.
    pub fn seek(&mut self, number: u64, clash: Clash, budget: &Budget) -> Limited<bool> {
        while self.found <= number {
            if !self.is_at_solution && !self.advance(clash, budget).inspect_err(|_| budget.note_progress())? {
                return Ok(false);
            }
            self.is_at_solution = true;
            self.compose(budget)?;
            self.is_at_solution = false;
            self.found += 1;
        }
        Ok(true)
    }

    fn advance(&mut self, clash: Clash, budget: &Budget) -> Limited<bool> {
        loop {
            if let Some(graph) = &mut self.graph {
                let found = graph.advance(&mut self.planner, clash, budget)?;
                self.is_incomplete |= graph.is_incomplete();
                if found {
                    return Ok(true);
                }
                self.graph = None;
            }
            if let Some(system) = self.next.take() {
                if system.is_solved() {
                    return Ok(true);
                }
                let steps = system.steps();
                self.enter(system, clash);
                budget.spend(steps)?;
                continue;
            }
            let Some(frame) = self.frames.last_mut() else { return Ok(false) };
            match (&frame.system, frame.moves.get(frame.taken)) {
                (Some(system), Some(next)) => {
                    budget.hold(self.frame_bytes.saturating_add(system.bytes_after(next)))?;
                    self.next = Some(system.after(next));
                    frame.taken += 1;
                    let is_spent = frame.taken == frame.moves.len();
                    let dropped = frame.system.take_if(|system| is_spent && system.len() > SMALL_SYSTEM);
                    self.frame_bytes -= dropped.map_or(0, |system| system.bytes());
                }
                _ => self.leave(),
            }
        }
    }

    fn enter(&mut self, system: System, clash: Clash) {
        if system.len() <= SMALL_SYSTEM && self.dead.contains(&system) {
            return;
        }
        let (moves, must_end) = self.planner.plan(&system, End::Left, clash);
        if !must_end {
            self.graph = Some(Box::new(Graph::new(system)));
        } else if !moves.is_empty() {
            self.frame_bytes += size_of::<Frame>() + system.bytes();
            self.frames.push(Frame { system: Some(system), moves, taken: 0, found_before: self.found });
        }
    }

    fn leave(&mut self) {
        let Some(frame) = self.frames.pop() else { return };
        self.frame_bytes -= size_of::<Frame>();
        let Some(system) = frame.system else { return };
        self.frame_bytes -= system.bytes();
        if frame.found_before == self.found && frame.moves.len() > 1 && self.dead_bytes < MAX_DEAD_BYTES {
            self.dead_bytes += system.bytes();
            self.dead.insert(system);
        }
    }

    /// Applies the moves to the symbols, the last one first.
    fn compose(&mut self, budget: &Budget) -> Limited<()> {
        let values = &mut self.values;
        for (value, symbol) in values.iter_mut().zip(0..) {
            value.clear();
            value.push_back(symbol);
        }
        let own = self.frames.iter().map(|frame| &frame.moves[frame.taken - 1]);
        let mut letters = 0usize;
        for Move { symbol, word } in own.chain(self.graph.iter().flat_map(|graph| graph.path())).rev() {
            let others = || word.iter().map(|token| token.symbol()).filter(|other| other != symbol);
            let added = others().map(|other| values[other as usize].len()).sum::<usize>();
            letters = letters.saturating_add(added);
            budget.spend(1 + added / 8)?;
            budget.hold(letters.saturating_mul(8))?;
            let mut value = std::mem::take(&mut values[*symbol as usize]);
            let place = word.iter().position(|token| token.symbol() == *symbol);
            if place.is_none() {
                value.clear();
            }
            let letters = others().flat_map(|other| values[other as usize].iter().copied());
            match place {
                Some(1..) => letters.rev().for_each(|letter| value.push_front(letter)),
                _ => value.extend(letters),
            }
            values[*symbol as usize] = value;
        }
        Ok(())
    }
}

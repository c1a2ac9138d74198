//! The four recursive definitions that every operation on diagrams comes down to, and how they are run.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::diagram::{Diagrams, Nodes};
use crate::budget::Limited;
use crate::hash::{ShardedTable, fingerprint};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    Choose,
    Xor,
    Cofactor,
    Restrict,
}

type Operands = [u32; 3];
/// Each ring reads the same numbers in its own way, since its nodes are atoms of the others. So a call names its zero.
type Call = (Operation, u32, Operands);

/// Results of earlier operations. It must be cleared when nodes are forgotten.
#[derive(Default)]
pub(crate) struct Memo(ShardedTable<(Call, u32)>);

impl Memo {
    #[inline]
    pub fn clear(&mut self) {
        self.0.clear(1 << 12);
    }

    #[inline]
    fn get(&mut self, call: Call) -> Option<u32> {
        self.0.find(fingerprint(call), |entry| entry.0 == call).map(|entry| entry.1)
    }

    /// The call must be new.
    #[inline]
    fn insert(&mut self, call: Call, result: u32) {
        self.0.insert((call, result), |entry| fingerprint(entry.0));
    }
}

enum Step {
    Done(u32),
    /// The result is that for other operands.
    Same(Operands),
    /// The result is a node over the results for two others.
    Split(u32, Operands, Operands),
}

enum Task {
    Visit(Operands),
    Join(Operands, u32),
}

impl<N: Nodes> Diagrams<'_, N> {
    #[inline]
    fn node(&mut self, atom: u32, low: u32, high: u32) -> u32 {
        if low == high { low } else { self.nodes.make(atom, low, high) }
    }

    /// The greatest atom of some functions, and each one's halves there. The first must not be constant.
    #[inline(always)]
    fn split_all<const COUNT: usize>(&self, functions: [u32; COUNT]) -> (u32, [u32; COUNT], [u32; COUNT]) {
        let mut parts = functions.map(|function| (u32::MAX, function, function));
        for part in parts.iter_mut().filter(|part| !self.is_constant(part.1)) {
            *part = self.nodes.split(part.1);
        }
        let mut top = parts[0].0;
        for &(atom, ..) in &parts[1..] {
            if atom != u32::MAX && atom != top && self.nodes.compare(atom, top).is_gt() {
                top = atom;
            }
        }
        let low = std::array::from_fn(|at| if parts[at].0 == top { parts[at].1 } else { functions[at] });
        let high = std::array::from_fn(|at| if parts[at].0 == top { parts[at].2 } else { functions[at] });
        (top, low, high)
    }

    /// Runs an operation's recursive definition.
    #[inline]
    pub(super) fn descend(&mut self, operation: Operation, operands: Operands) -> Limited<u32> {
        let functions = if operation == Operation::Choose { &operands[..] } else { &operands[..2] };
        if !functions.iter().all(|&function| self.nodes.is_tiny(function)) {
            return self.descend_on_stack(operation, operands);
        }
        self.nodes.check(0, self.budget)?;
        self.descend_tiny(operation, operands)
    }

    /// Tiny functions have a few atoms, and the recursion is only that deep.
    #[inline(always)]
    fn descend_tiny(&mut self, operation: Operation, mut operands: Operands) -> Limited<u32> {
        loop {
            match self.step(operation, operands)? {
                Step::Done(result) => return Ok(result),
                Step::Same(others) => operands = others,
                Step::Split(atom, low, high) => return self.join_tiny(operation, atom, &[low, high]),
            }
        }
    }

    fn join_tiny(&mut self, operation: Operation, atom: u32, halves: &[Operands; 2]) -> Limited<u32> {
        let low = self.descend_tiny(operation, halves[0])?;
        let high = self.descend_tiny(operation, halves[1])?;
        self.budget.spend(2)?;
        Ok(self.node(atom, low, high))
    }

    #[inline(never)]
    fn descend_on_stack(&mut self, operation: Operation, mut operands: Operands) -> Limited<u32> {
        let mut tasks: SmallVec<[Task; 16]> = SmallVec::new();
        let mut results: SmallVec<[u32; 16]> = SmallVec::new();
        loop {
            let mut result = match self.step(operation, operands)? {
                Step::Done(result) => result,
                Step::Same(others) => {
                    self.budget.tick()?;
                    operands = others;
                    continue;
                }
                Step::Split(atom, low, high) => match self.memo.get((operation, self.zero, operands)) {
                    Some(known) => known,
                    None => {
                        tasks.push(Task::Join(operands, atom));
                        tasks.push(Task::Visit(high));
                        operands = low;
                        continue;
                    }
                },
            };
            loop {
                match tasks.pop() {
                    None => return Ok(result),
                    Some(Task::Visit(high)) => {
                        results.push(result);
                        operands = high;
                        break;
                    }
                    Some(Task::Join(operands, atom)) => {
                        self.budget.spend(2)?;
                        self.nodes.check(self.memo.0.capacity() * 32, self.budget)?;
                        let low = results.pop().unwrap_or(result);
                        result = self.node(atom, low, result);
                        self.memo.insert((operation, self.zero, operands), result);
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn step(&mut self, operation: Operation, operands: Operands) -> Limited<Step> {
        match operation {
            Operation::Choose => Ok(self.choose_step(operands)),
            Operation::Xor => Ok(self.xor_step(operands)),
            Operation::Cofactor => Ok(self.cofactor_step(operands)),
            Operation::Restrict => self.restrict_step(operands),
        }
    }

    #[inline(always)]
    fn choose_step(&self, [test, then, otherwise]: Operands) -> Step {
        let then = if then == test { self.one } else { then };
        let otherwise = if otherwise == test { self.zero } else { otherwise };
        if test == self.one || then == otherwise {
            Step::Done(then)
        } else if test == self.zero {
            Step::Done(otherwise)
        } else if then == self.one && otherwise == self.zero {
            Step::Done(test)
        } else {
            let (atom, low, high) = self.split_all([test, then, otherwise]);
            Step::Split(atom, low, high)
        }
    }

    #[inline(always)]
    fn xor_step(&self, [a, b, _]: Operands) -> Step {
        if a == b {
            return Step::Done(self.zero);
        } else if a == self.zero || b == self.zero {
            return Step::Done(if a == self.zero { b } else { a });
        }
        let (atom, low, high) = self.split_all(if a == self.one { [b, a] } else { [a, b] });
        Step::Split(atom, [low[0], low[1], 0], [high[0], high[1], 0])
    }

    #[inline(always)]
    fn cofactor_step(&self, [function, atom, value]: Operands) -> Step {
        if self.is_constant(function) {
            return Step::Done(function);
        }
        let (top, low, high) = self.nodes.split(function);
        match self.nodes.compare(top, atom) {
            Ordering::Less => Step::Done(function),
            Ordering::Equal => Step::Done(if value == 0 { low } else { high }),
            Ordering::Greater => Step::Split(top, [low, atom, value], [high, atom, value]),
        }
    }

    #[inline(always)]
    fn restrict_step(&mut self, [function, ignored, _]: Operands) -> Limited<Step> {
        if self.is_constant(function) || self.is_constant(ignored) {
            return Ok(Step::Done(function));
        }
        let (atom, low, high) = self.split_all([function, ignored]);
        Ok(if function == ignored {
            Step::Done(self.zero)
        } else if low[0] == high[0] {
            Step::Same([function, self.and(low[1], high[1])?, 0])
        } else if low[1] == self.one {
            Step::Same([high[0], high[1], 0])
        } else if high[1] == self.one {
            Step::Same([low[0], low[1], 0])
        } else {
            Step::Split(atom, [low[0], low[1], 0], [high[0], high[1], 0])
        })
    }
}

//! Operations on decision diagrams, wherever their nodes are kept.

use std::cmp::Ordering;

use smallvec::SmallVec;

use crate::budget::{Budget, Limited};
use crate::hash::{HashMap, HashSet};

/// A table of shared nodes. An atom is named by the function that is just that atom.
pub(crate) trait Nodes {
    /// `(atom, low, high)` of a function that is not constant. The atom is the greatest in the function.
    fn split(&self, function: u32) -> (u32, u32, u32);

    /// The node over two different functions of lesser atoms.
    fn make(&mut self, atom: u32, low: u32, high: u32) -> u32;

    fn compare(&self, atom: u32, other: u32) -> Ordering;

    /// Whether the function is so small as a tree that working on it again is cheaper than remembering.
    fn is_tiny(&self, _function: u32) -> bool {
        false
    }

    /// Fails if the table, with `extra` bytes beside it, is past the memory limit.
    fn check(&self, extra: usize, budget: &Budget) -> Limited<()>;
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Choose,
    Cofactor,
    Restrict,
}

type Operands = [u32; 3];

/// Results of earlier operations. It must be cleared when nodes are forgotten.
#[derive(Default)]
pub(crate) struct Memo(HashMap<(Operation, Operands), u32>);

impl Memo {
    #[inline]
    pub fn clear(&mut self) {
        if self.0.capacity() > 1 << 12 {
            *self = Memo::default();
        } else if !self.0.is_empty() {
            self.0.clear();
        }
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

pub(crate) struct Diagrams<'a, N> {
    pub nodes: N,
    pub memo: &'a mut Memo,
    pub budget: &'a Budget,
    pub zero: u32,
    pub one: u32,
}

impl<N: Nodes> Diagrams<'_, N> {
    #[inline]
    pub fn is_constant(&self, function: u32) -> bool {
        function == self.zero || function == self.one
    }

    #[inline]
    fn node(&mut self, atom: u32, low: u32, high: u32) -> u32 {
        if low == high { low } else { self.nodes.make(atom, low, high) }
    }

    /// The greatest atom of some functions, and each one's halves there. The first must not be constant.
    #[inline]
    fn split_all<const COUNT: usize>(&self, functions: [u32; COUNT]) -> (u32, [u32; COUNT], [u32; COUNT]) {
        let parts =
            functions.map(|f| if self.is_constant(f) { (u32::MAX, f, f) } else { self.nodes.split(f) });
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

    /// Runs a recursive definition on an explicit stack.
    #[inline]
    fn descend(
        &mut self,
        operation: Operation,
        operands: Operands,
        step: impl Fn(&mut Self, Operands) -> Limited<Step>,
    ) -> Limited<u32> {
        let mut tasks: SmallVec<[Task; 16]> = SmallVec::new();
        let mut results: SmallVec<[u32; 16]> = SmallVec::new();
        let functions = if operation == Operation::Choose { &operands[..] } else { &operands[..2] };
        let remembers = !functions.iter().all(|&function| self.nodes.is_tiny(function));
        let mut operands = operands;
        loop {
            let mut result = match step(self, operands)? {
                Step::Done(result) => result,
                Step::Same(others) => {
                    self.budget.tick()?;
                    operands = others;
                    continue;
                }
                Step::Split(atom, low, high) => {
                    match remembers.then(|| self.memo.0.get(&(operation, operands))).flatten() {
                        Some(&known) => known,
                        None => {
                            tasks.push(Task::Join(operands, atom));
                            tasks.push(Task::Visit(high));
                            operands = low;
                            continue;
                        }
                    }
                }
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
                        if remembers {
                            self.memo.0.insert((operation, operands), result);
                        }
                    }
                }
            }
        }
    }

    /// If `test` then `then` else `otherwise`.
    #[inline]
    pub fn choose(&mut self, test: u32, then: u32, otherwise: u32) -> Limited<u32> {
        match test {
            _ if test == self.one || then == otherwise => Ok(then),
            _ if test == self.zero => Ok(otherwise),
            _ if then == self.one && otherwise == self.zero => Ok(test),
            _ => self.choose_inside(test, then, otherwise),
        }
    }

    fn choose_inside(&mut self, test: u32, then: u32, otherwise: u32) -> Limited<u32> {
        self.descend(Operation::Choose, [test, then, otherwise], |this, [test, then, otherwise]| {
            let then = if then == test { this.one } else { then };
            let otherwise = if otherwise == test { this.zero } else { otherwise };
            Ok(if test == this.one || then == otherwise {
                Step::Done(then)
            } else if test == this.zero {
                Step::Done(otherwise)
            } else if then == this.one && otherwise == this.zero {
                Step::Done(test)
            } else {
                let (atom, low, high) = this.split_all([test, then, otherwise]);
                Step::Split(atom, low, high)
            })
        })
    }

    pub fn not(&mut self, function: u32) -> Limited<u32> {
        self.choose(function, self.zero, self.one)
    }

    pub fn and(&mut self, a: u32, b: u32) -> Limited<u32> {
        self.choose(a.min(b), a.max(b), self.zero)
    }

    pub fn or(&mut self, a: u32, b: u32) -> Limited<u32> {
        self.choose(a.min(b), self.one, a.max(b))
    }

    pub fn xor(&mut self, a: u32, b: u32) -> Limited<u32> {
        if a == self.zero || b == self.zero {
            return Ok(if a == self.zero { b } else { a });
        }
        let negated = self.not(b)?;
        self.choose(a, negated, b)
    }

    /// Combines many functions, those of the least atoms first: each step then only adds nodes on top.
    pub fn fold(
        &mut self,
        functions: &mut [u32],
        neutral: u32,
        combine: impl Fn(&mut Self, u32, u32) -> Limited<u32>,
    ) -> Limited<u32> {
        let top = |function| (!self.is_constant(function)).then(|| self.nodes.split(function).0);
        functions.sort_by(|&a, &b| match (top(a), top(b)) {
            (Some(a), Some(b)) => self.nodes.compare(a, b),
            (a, b) => a.is_some().cmp(&b.is_some()),
        });
        functions.iter().try_fold(neutral, |total, &function| combine(self, function, total))
    }

    /// The function with `atom` false, and with it true.
    pub fn cofactors(&mut self, function: u32, atom: u32) -> Limited<(u32, u32)> {
        let step = |this: &mut Self, [function, atom, value]: Operands| {
            if this.is_constant(function) {
                return Ok(Step::Done(function));
            }
            let (top, low, high) = this.nodes.split(function);
            Ok(match this.nodes.compare(top, atom) {
                Ordering::Less => Step::Done(function),
                Ordering::Equal => Step::Done(if value == 0 { low } else { high }),
                Ordering::Greater => Step::Split(top, [low, atom, value], [high, atom, value]),
            })
        };
        let low = self.descend(Operation::Cofactor, [function, atom, 0], step)?;
        Ok((low, self.descend(Operation::Cofactor, [function, atom, 1], step)?))
    }

    /// A function, usually smaller, that agrees with `function` wherever `ignored` is false.
    pub fn restrict(&mut self, function: u32, ignored: u32) -> Limited<u32> {
        self.descend(Operation::Restrict, [function, ignored, 0], |this, [function, ignored, _]| {
            if this.is_constant(function) || this.is_constant(ignored) {
                return Ok(Step::Done(function));
            }
            let (atom, low, high) = this.split_all([function, ignored]);
            Ok(if function == ignored {
                Step::Done(this.zero)
            } else if low[0] == high[0] {
                Step::Same([function, this.and(low[1], high[1])?, 0])
            } else if low[1] == this.one {
                Step::Same([high[0], high[1], 0])
            } else if high[1] == this.one {
                Step::Same([low[0], low[1], 0])
            } else {
                Step::Split(atom, [low[0], low[1], 0], [high[0], high[1], 0])
            })
        })
    }

    /// The function's nodes, parents first, or `None` if there are more than `most`.
    pub fn nodes_of(&self, function: u32, most: usize) -> Limited<Option<Vec<u32>>> {
        let mut found: Vec<u32> = Vec::with_capacity(16);
        found.extend((!self.is_constant(function)).then_some(function));
        let mut seen = HashSet::default();
        let mut next = 0;
        while let Some(&node) = found.get(next) {
            self.budget.tick()?;
            if found.len() > most {
                return Ok(None);
            }
            let (_, low, high) = self.nodes.split(node);
            for child in [low, high].into_iter().filter(|&child| !self.is_constant(child)) {
                // Most functions are tiny, and a scan then beats a table.
                if found.len() == 32 && seen.is_empty() {
                    seen.extend(found.iter().copied());
                }
                if if found.len() < 32 { !found.contains(&child) } else { seen.insert(child) } {
                    found.push(child);
                }
            }
            next += 1;
        }
        Ok(Some(found))
    }

    /// The atoms on which the function depends, by rising number.
    pub fn support(&self, function: u32) -> Limited<Vec<u32>> {
        let mut atoms = self.nodes_of(function, usize::MAX)?.unwrap_or_default();
        atoms.iter_mut().for_each(|node| *node = self.nodes.split(*node).0);
        atoms.sort_unstable();
        atoms.dedup();
        Ok(atoms)
    }

    /// Values of some atoms that make a function other than zero true, whatever the other atoms are.
    pub fn true_path(&self, mut function: u32) -> Vec<(u32, bool)> {
        let mut path = Vec::new();
        while !self.is_constant(function) {
            let (atom, low, high) = self.nodes.split(function);
            let value = low == self.zero || high == self.one;
            path.push((atom, value));
            function = if value { high } else { low };
        }
        path
    }
}

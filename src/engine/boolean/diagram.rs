//! Operations on decision diagrams, wherever their nodes are kept.

use std::cmp::Ordering;

use super::descent::{Memo, Operation};
use crate::budget::{Budget, Limited};
use crate::hash::HashSet;

/// A table of shared nodes. An atom is named by the function that is just that atom.
pub(crate) trait Nodes {
    /// `(atom, low, high)` of a function that is not constant. The atom is the greatest in the function.
    fn split(&self, function: u32) -> (u32, u32, u32);

    /// The node over two different functions of lesser atoms.
    fn make(&mut self, atom: u32, low: u32, high: u32) -> u32;

    fn compare(&self, atom: u32, other: u32) -> Ordering;

    /// The result of [`Diagrams::choose`], if it takes no descent.
    #[inline]
    fn choose_at_once(&self, _test: u32, _then: u32, _otherwise: u32) -> Option<u32> {
        None
    }

    /// Whether the function is so small as a tree that working on it again is cheaper than remembering.
    fn is_tiny(&self, _function: u32) -> bool {
        false
    }

    /// Fails if the table, with `extra` bytes beside it, is past the memory limit.
    fn check(&self, extra: usize, budget: &Budget) -> Limited<()>;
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

    /// If `test` then `then` else `otherwise`.
    #[inline]
    pub fn choose(&mut self, test: u32, then: u32, otherwise: u32) -> Limited<u32> {
        if let Some(result) = self.nodes.choose_at_once(test, then, otherwise) {
            return Ok(result);
        }
        match test {
            _ if test == self.one || then == otherwise => Ok(then),
            _ if test == self.zero => Ok(otherwise),
            _ if then == self.one && otherwise == self.zero => Ok(test),
            _ => self.choose_inside(test, then, otherwise),
        }
    }

    #[inline(never)]
    fn choose_inside(&mut self, test: u32, then: u32, otherwise: u32) -> Limited<u32> {
        self.descend(Operation::Choose, [test, then, otherwise])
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
        match self.nodes.choose_at_once(b, self.zero, self.one) {
            Some(negated) => self.choose(a, negated, b),
            None => self.descend(Operation::Xor, [a.min(b), a.max(b), 0]),
        }
    }

    /// Whether one function is the negation of the other.
    pub fn are_opposite(&mut self, a: u32, b: u32) -> Limited<bool> {
        // Opposite functions have the same shape, so one path mostly tells.
        let (mut x, mut y) = (a, b);
        while !self.is_constant(x) && !self.is_constant(y) {
            self.budget.tick()?;
            let (ours, theirs) = (self.nodes.split(x), self.nodes.split(y));
            if x == y || ours.0 != theirs.0 {
                return Ok(false);
            }
            (x, y) = (ours.1, theirs.1);
        }
        Ok(self.is_constant(x) && self.is_constant(y) && self.xor(a, b)? == self.one)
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
        let low = self.descend(Operation::Cofactor, [function, atom, 0])?;
        Ok((low, self.descend(Operation::Cofactor, [function, atom, 1])?))
    }

    /// A function, usually smaller, that agrees with `function` wherever `ignored` is false.
    pub fn restrict(&mut self, function: u32, ignored: u32) -> Limited<u32> {
        self.descend(Operation::Restrict, [function, ignored, 0])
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

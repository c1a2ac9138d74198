//! Finds the rules with which a new leading word needs a critical pair.

use std::collections::BTreeMap;

use super::{Edge, Index, LEAF, RuleId, power_mask};
use crate::budget::{Budget, Limited};
use crate::engine::binomial::word::{DenseWord, Word};

impl Index {
    /// The quotients `lcm(lead, word) / word` that are minimal under division, each with one rule that gives
    /// it. Rules that share no letter with `word` may be passed over.
    ///
    /// A quotient only grows down the trie. So branches are taken by rising degree, and one is dropped as soon
    /// as a quotient already found divides its own.
    pub fn overlaps(&self, word: &DenseWord, budget: &Budget) -> Limited<Vec<(RuleId, Word)>> {
        let mut stack = Vec::new();
        for &letter in &word.letters {
            budget.spend(1 + self.starts[letter as usize].len())?;
            stack.extend(self.starts[letter as usize].iter().map(|&first| self.roots[first as usize]));
        }
        stack.sort_unstable();
        stack.dedup();
        let mut search = Search { branches: vec![Branch::default()], ..Search::default() };
        let mut current = 0;
        loop {
            let known = search.branches.len();
            while let Some(target) = stack.pop() {
                if target & LEAF != 0 {
                    search.accept(target & !LEAF, current);
                    search.branches.truncate(known);
                    stack.clear();
                    break;
                }
                let edges = &self.nodes[target as usize];
                budget.spend(1 + edges.len() * (16 + search.masks.len()) / 32)?;
                let mut exhausted = None;
                for edge in edges {
                    let excess = edge.exponent - word.exponents[edge.letter as usize];
                    if excess <= 0 {
                        stack.push(edge.target);
                    } else if exhausted != Some(edge.letter) && !search.branch(current, edge, excess) {
                        exhausted = Some(edge.letter);
                    }
                }
            }
            budget.hold(search.branches.len() * 2 * size_of::<Branch>())?;
            for (at, branch) in search.branches.iter().enumerate().skip(known) {
                search.waiting.entry(branch.degree).or_default().push(at as u32);
            }
            let Some(next) = search.next(budget)? else { return Ok(search.found) };
            current = next;
            stack.push(search.branches[current as usize].target);
        }
    }
}

/// A place in the trie with its quotient: that of `parent` times `factor`. Branch 0 has the empty word.
#[derive(Clone, Copy, Default)]
struct Branch {
    parent: u32,
    target: u32,
    factor: (u32, i64),
    degree: i64,
    mask: u64,
    /// So many of the quotients found are known not to divide this one.
    tested: usize,
}

#[derive(Default)]
struct Search {
    branches: Vec<Branch>,
    /// Open branches by degree, and apart from them those of the degree in hand.
    waiting: BTreeMap<i64, Vec<u32>>,
    level: Vec<u32>,
    found: Vec<(RuleId, Word)>,
    masks: Vec<u64>,
}

impl Search {
    /// Opens a branch along an edge, unless a quotient found divides its own.
    fn branch(&mut self, parent: u32, edge: &Edge, excess: i64) -> bool {
        let above = &self.branches[parent as usize];
        let branch = Branch {
            parent,
            target: edge.target,
            factor: (edge.letter, excess),
            degree: above.degree.saturating_add(excess),
            mask: above.mask | power_mask(edge.letter, excess),
            tested: 0,
        };
        let open = !self.is_divided(&branch);
        if open {
            self.branches.push(Branch { tested: self.masks.len(), ..branch });
        }
        open
    }

    fn next(&mut self, budget: &Budget) -> Limited<Option<u32>> {
        loop {
            while let Some(at) = self.level.pop() {
                let branch = &self.branches[at as usize];
                budget.spend(2 + (self.masks.len() - branch.tested) / 32)?;
                if !self.is_divided(branch) {
                    return Ok(Some(at));
                }
            }
            let Some((_, level)) = self.waiting.pop_first() else { return Ok(None) };
            self.level = level;
        }
    }

    fn accept(&mut self, rule: RuleId, at: u32) {
        let branch = &self.branches[at as usize];
        let mut quotient: Vec<_> = self.factors(branch).collect();
        quotient.reverse();
        self.masks.push(branch.mask);
        self.found.push((rule, Word(quotient)));
    }

    /// The factors of a branch's quotient, from the last letter to the first.
    fn factors<'a>(&'a self, last: &'a Branch) -> impl Iterator<Item = (u32, i64)> + 'a {
        let parent = |branch: &&Branch| (branch.parent != 0).then(|| &self.branches[branch.parent as usize]);
        std::iter::successors(Some(last), parent).map(|branch| branch.factor)
    }

    #[inline]
    fn is_divided(&self, branch: &Branch) -> bool {
        let untested = self.masks[branch.tested..].iter().zip(&self.found[branch.tested..]);
        untested.filter(|(mask, _)| *mask & !branch.mask == 0).any(|(_, (_, quotient))| {
            let mut rest = self.factors(branch);
            quotient.0.iter().rev().all(|&(letter, exponent)| {
                let first = rest.find(|factor| factor.0 <= letter);
                first.is_some_and(|factor| factor.0 == letter && factor.1 >= exponent)
            })
        })
    }
}

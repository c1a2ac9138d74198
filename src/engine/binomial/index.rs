//! A trie of leading words, none of which divides another. It finds divisors, multiples and overlaps.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::word::{DenseWord, Word};
use crate::budget::{Budget, Limited};

pub(super) type RuleId = u32;

/// Marks a target as a rule, not a node.
const LEAF: u32 = 1 << 31;

/// One factor of the leading words below it.
#[derive(Clone, Copy)]
struct Edge {
    letter: u32,
    target: u32,
    exponent: i64,
}

#[derive(Clone, Default)]
pub(super) struct Index {
    /// The edges of each node, by rising letter and exponent.
    nodes: Vec<Vec<Edge>>,
    unused: Vec<u32>,
    /// For each letter, the node of the words that start with it.
    roots: Vec<u32>,
    /// For each letter, the rising first letters of the words that have had it.
    starts: Vec<Vec<u32>>,
}

impl Index {
    pub fn letters(&self) -> usize {
        self.roots.len()
    }

    pub fn make_room(&mut self, letters: usize) {
        while self.roots.len() < letters {
            let root = self.new_node();
            self.roots.push(root);
            self.starts.push(Vec::new());
        }
    }

    pub fn bytes(&self) -> usize {
        128 * self.nodes.len()
    }

    fn new_node(&mut self) -> u32 {
        self.unused.pop().unwrap_or_else(|| {
            self.nodes.push(Vec::new());
            self.nodes.len() as u32 - 1
        })
    }

    fn position(&self, node: u32, factor: (u32, i64)) -> Result<usize, usize> {
        self.nodes[node as usize].binary_search_by_key(&factor, |edge| (edge.letter, edge.exponent))
    }

    /// Adds a word that is not empty, and neither divides nor is a multiple of one that is here.
    pub fn insert(&mut self, lead: &Word, rule: RuleId) {
        let first = lead.0[0].0;
        let mut node = self.roots[first as usize];
        for (depth, &(letter, exponent)) in lead.0.iter().enumerate() {
            let starts = &mut self.starts[letter as usize];
            if let Err(at) = starts.binary_search(&first) {
                starts.insert(at, first);
            }
            node = match self.position(node, (letter, exponent)) {
                Ok(at) => self.nodes[node as usize][at].target,
                Err(at) => {
                    let target = if depth + 1 == lead.0.len() { LEAF | rule } else { self.new_node() };
                    self.nodes[node as usize].insert(at, Edge { letter, target, exponent });
                    target
                }
            };
        }
    }

    pub fn remove(&mut self, lead: &Word) {
        let mut node = self.roots[lead.0[0].0 as usize];
        let mut path = Vec::with_capacity(lead.0.len());
        for &factor in &lead.0 {
            let Ok(at) = self.position(node, factor) else { return };
            path.push((node, at));
            node = self.nodes[node as usize][at].target;
        }
        while let Some((node, at)) = path.pop() {
            self.nodes[node as usize].remove(at);
            if path.is_empty() || !self.nodes[node as usize].is_empty() {
                return;
            }
            self.unused.push(node);
        }
    }

    /// A rule whose leading word divides `word`. `stack` is scratch space.
    #[inline]
    pub fn divisor(
        &self,
        word: &DenseWord,
        stack: &mut Vec<u32>,
        budget: &Budget,
    ) -> Limited<Option<RuleId>> {
        stack.clear();
        let present = word.letters.iter().filter(|&&letter| word.exponents[letter as usize] > 0);
        stack.extend(present.filter_map(|&letter| self.roots.get(letter as usize)));
        let mut work = word.letters.len();
        let found = 'search: loop {
            let Some(node) = stack.pop() else { break None };
            let edges = &self.nodes[node as usize];
            work += 4 + edges.len();
            for edge in edges {
                if edge.exponent <= word.exponents[edge.letter as usize] {
                    if edge.target & LEAF != 0 {
                        break 'search Some(edge.target & !LEAF);
                    }
                    stack.push(edge.target);
                }
            }
        };
        budget.spend(1 + work / 16)?;
        Ok(found)
    }

    /// The rules whose leading words are multiples of `word`, which is not empty.
    pub fn multiples(&self, word: &Word, budget: &Budget) -> Limited<Vec<RuleId>> {
        let starts = &self.starts[word.0[0].0 as usize];
        let mut stack: Vec<_> =
            starts.iter().map(|&first| (self.roots[first as usize], &word.0[..])).collect();
        let mut found = Vec::new();
        while let Some((target, missing)) = stack.pop() {
            if target & LEAF != 0 {
                found.extend(missing.is_empty().then_some(target & !LEAF));
                continue;
            }
            let edges = &self.nodes[target as usize];
            budget.spend(1 + edges.len() / 8)?;
            for edge in edges {
                match missing.first() {
                    Some(&(letter, _)) if letter < edge.letter => break,
                    Some(&(letter, exponent)) if letter == edge.letter => {
                        stack.extend((exponent <= edge.exponent).then(|| (edge.target, &missing[1..])));
                    }
                    _ => stack.push((edge.target, missing)),
                }
            }
        }
        Ok(found)
    }

    /// The quotients `lcm(lead, word) / word` that are minimal under division, each with one rule that gives
    /// it. Rules that share no letter with `word` may be passed over.
    ///
    /// A quotient only grows down the trie. So branches are taken by rising degree, and one is dropped as soon
    /// as a quotient already found divides its own.
    pub fn overlaps(&self, word: &DenseWord, budget: &Budget) -> Limited<Vec<(RuleId, Word)>> {
        let starts = word.letters.iter().flat_map(|&letter| &self.starts[letter as usize]);
        let mut stack: Vec<u32> = starts.map(|&first| self.roots[first as usize]).collect();
        budget.spend(stack.len())?;
        stack.sort_unstable();
        stack.dedup();
        let mut branches = vec![Branch::default()];
        let mut waiting = BinaryHeap::new();
        let mut found = Quotients::default();
        let mut current = 0;
        loop {
            let Branch { degree, mask, .. } = branches[current as usize];
            let known = branches.len();
            while let Some(target) = stack.pop() {
                if target & LEAF != 0 {
                    found.add(target & !LEAF, &branches, current);
                    branches.truncate(known);
                    stack.clear();
                    break;
                }
                let edges = &self.nodes[target as usize];
                budget.spend(1 + edges.len() / 2)?;
                for &Edge { letter, target, exponent } in edges {
                    let exponent = exponent - word.exponents[letter as usize];
                    if exponent <= 0 {
                        stack.push(target);
                        continue;
                    }
                    let (degree, mask) =
                        (degree.saturating_add(exponent), mask | power_mask(letter, exponent));
                    branches.push(Branch { parent: current, edge: (letter, exponent), target, degree, mask });
                }
            }
            budget.hold(branches.len() * 2 * size_of::<Branch>())?;
            waiting.extend((known..branches.len()).map(|at| Reverse((branches[at].degree, at as u32))));
            loop {
                let Some(Reverse((_, next))) = waiting.pop() else { return Ok(found.quotients) };
                budget.spend(2 + found.masks.len() / 16)?;
                if !found.divide(&branches, next) {
                    current = next;
                    break;
                }
            }
            stack.push(branches[current as usize].target);
        }
    }
}

/// A place in the trie with its quotient, which is that of `parent` times `edge`. Branch 0 is the empty word.
#[derive(Clone, Copy, Default)]
struct Branch {
    parent: u32,
    target: u32,
    edge: (u32, i64),
    degree: i64,
    mask: u64,
}

/// The bits of a divisor's mask are among those of its multiple's.
fn power_mask(letter: u32, exponent: i64) -> u64 {
    ((1u64 << exponent.min(5)) - 1).rotate_left(letter.wrapping_mul(5))
}

/// The factors of a branch's quotient, from the last letter to the first.
fn factors(branches: &[Branch], mut at: u32) -> impl Iterator<Item = (u32, i64)> + '_ {
    std::iter::from_fn(move || {
        let branch = (at != 0).then(|| &branches[at as usize])?;
        at = branch.parent;
        Some(branch.edge)
    })
}

#[derive(Default)]
struct Quotients {
    masks: Vec<u64>,
    quotients: Vec<(RuleId, Word)>,
}

impl Quotients {
    fn add(&mut self, rule: RuleId, branches: &[Branch], at: u32) {
        let mut quotient: Vec<_> = factors(branches, at).collect();
        quotient.reverse();
        self.masks.push(branches[at as usize].mask);
        self.quotients.push((rule, Word(quotient)));
    }

    /// Whether one of these divides the quotient of a branch.
    fn divide(&self, branches: &[Branch], at: u32) -> bool {
        let absent = !branches[at as usize].mask;
        self.masks.iter().zip(&self.quotients).any(|(mask, (_, quotient))| {
            mask & absent == 0 && {
                let mut rest = factors(branches, at);
                quotient.0.iter().rev().all(|&(letter, exponent)| {
                    rest.find(|factor| factor.0 <= letter).is_some_and(|f| f.0 == letter && f.1 >= exponent)
                })
            }
        })
    }
}

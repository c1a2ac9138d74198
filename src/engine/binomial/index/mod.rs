//! A trie of leading words, none of which divides another. It finds divisors, multiples and overlaps.

mod overlaps;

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
    /// Bits that the masks of all those words have.
    shared: u64,
    /// Bits that the mask of any of those words may have.
    possible: u64,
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
        let mask = word_mask(lead);
        for (depth, &(letter, exponent)) in lead.0.iter().enumerate() {
            let starts = &mut self.starts[letter as usize];
            if let Err(at) = starts.binary_search(&first) {
                starts.insert(at, first);
            }
            node = match self.position(node, (letter, exponent)) {
                Ok(at) => {
                    let edge = &mut self.nodes[node as usize][at];
                    edge.shared &= mask;
                    edge.possible |= mask;
                    edge.target
                }
                Err(at) => {
                    let target = if depth + 1 == lead.0.len() { LEAF | rule } else { self.new_node() };
                    self.nodes[node as usize]
                        .insert(at, Edge { letter, target, exponent, shared: mask, possible: mask });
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
        let mut absent = u64::MAX;
        for &letter in &word.letters {
            let exponent = word.exponents[letter as usize];
            absent &= !power_mask(letter, exponent);
            stack.extend(self.roots.get(letter as usize).filter(|_| exponent > 0));
        }
        let mut work = word.letters.len();
        let found = 'search: loop {
            let Some(node) = stack.pop() else { break None };
            let edges = &self.nodes[node as usize];
            work += 4 + edges.len();
            for edge in edges {
                if edge.shared & absent == 0 && edge.exponent <= word.exponents[edge.letter as usize] {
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
        let (mut found, mask) = (Vec::new(), word_mask(word));
        while let Some((target, missing)) = stack.pop() {
            if target & LEAF != 0 {
                found.extend(missing.is_empty().then_some(target & !LEAF));
                continue;
            }
            let edges = &self.nodes[target as usize];
            budget.spend(1 + edges.len() / 8)?;
            for edge in edges.iter().filter(|edge| mask & !edge.possible == 0) {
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
}

/// The bits of a divisor's mask are among those of its multiple's.
fn power_mask(letter: u32, exponent: i64) -> u64 {
    ((1u64 << exponent.min(5)) - 1).rotate_left(letter.wrapping_mul(5))
}

fn word_mask(word: &Word) -> u64 {
    word.0.iter().fold(0, |mask, &(letter, exponent)| mask | power_mask(letter, exponent))
}

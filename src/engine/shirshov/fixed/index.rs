//! Subword search: the automaton of Aho and Corasick, and overlaps after Knuth, Morris and Pratt.

use std::collections::VecDeque;

use crate::budget::{Budget, Limit, Limited};

const NOTHING: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Node {
    /// The children are the nodes `first_child..last_child`, by rising letter.
    first_child: u32,
    last_child: u32,
    /// The longest proper suffix that is a node.
    fallback: u32,
    /// The label of a word that ends here.
    found: u32,
}

/// Finds any of some labelled words in one pass over a text. State 0 is the start.
pub(crate) struct Automaton {
    nodes: Vec<Node>,
    /// The letter that leads to each node.
    letters: Vec<u32>,
}

impl Default for Automaton {
    fn default() -> Automaton {
        Automaton {
            nodes: vec![Node { first_child: 0, last_child: 0, fallback: 0, found: NOTHING }],
            letters: vec![0],
        }
    }
}

impl Automaton {
    pub const BYTES_PER_LETTER: usize = 2 * (size_of::<Node>() + size_of::<u32>());

    pub fn new(mut words: Vec<(&[u32], u32)>, budget: &Budget) -> Limited<Automaton> {
        let letters: usize = words.iter().map(|(word, _)| word.len()).sum();
        if letters >= NOTHING as usize {
            return Err(Limit::Size);
        }
        budget.hold(letters * Self::BYTES_PER_LETTER)?;
        words.sort_unstable();
        let mut automaton = Automaton::default();
        // Breadth first, so that a fallback is finished before it is needed.
        let mut queue = VecDeque::from([(0, 0, &words[..])]);
        while let Some((node, depth, below)) = queue.pop_front() {
            budget.spend(1 + below.len() / 2)?;
            let (ending, longer) = below.split_at(below.partition_point(|(word, _)| word.len() == depth));
            let fallback = automaton.nodes[node].fallback;
            let found = ending.first().map_or(automaton.nodes[fallback as usize].found, |(_, label)| *label);
            let first_child = automaton.nodes.len() as u32;
            for branch in longer.chunk_by(|a, b| a.0[depth] == b.0[depth]) {
                let letter = branch[0].0[depth];
                let fallback = if node == 0 { 0 } else { automaton.next(fallback, letter) };
                queue.push_back((automaton.nodes.len(), depth + 1, branch));
                automaton.nodes.push(Node { first_child: 0, last_child: 0, fallback, found: NOTHING });
                automaton.letters.push(letter);
            }
            automaton.nodes[node] =
                Node { first_child, last_child: automaton.nodes.len() as u32, fallback, found };
        }
        Ok(automaton)
    }

    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    #[inline]
    pub fn next(&self, mut state: u32, letter: u32) -> u32 {
        loop {
            let node = self.nodes[state as usize];
            let children = &self.letters[node.first_child as usize..node.last_child as usize];
            let child = match children.len() {
                ..16 => children.iter().position(|&other| other == letter),
                _ => children.binary_search(&letter).ok(),
            };
            match child {
                Some(child) => return node.first_child + child as u32,
                None if state == 0 => return 0,
                None => state = node.fallback,
            }
        }
    }

    /// The label of a word that ends in this state.
    #[inline]
    pub fn found(&self, state: u32) -> Option<usize> {
        let label = self.nodes[state as usize].found;
        (label != NOTHING).then_some(label as usize)
    }

    pub fn occurs_in(&self, text: impl IntoIterator<Item = u32>) -> bool {
        let mut state = 0;
        self.found(state).is_some()
            || text.into_iter().any(|letter| {
                state = self.next(state, letter);
                self.found(state).is_some()
            })
    }
}

/// For each non-empty prefix of a word, the length of its longest proper suffix that is a prefix too.
pub(super) struct Borders(Vec<u32>);

impl Borders {
    pub fn new(word: &[u32]) -> Borders {
        let mut borders = Borders(Vec::with_capacity(word.len()));
        borders.0.push(0);
        let mut matched = 0;
        for &letter in word.iter().skip(1) {
            matched = borders.extend(word, matched, letter);
            borders.0.push(matched as u32);
        }
        borders
    }

    fn extend(&self, word: &[u32], mut matched: usize, letter: u32) -> usize {
        while matched > 0 && word[matched] != letter {
            matched = self.0[matched - 1] as usize;
        }
        matched + usize::from(word[matched] == letter)
    }

    /// Whether `word`, which these borders belong to, is a subword of `text`.
    pub fn occurs_in(&self, word: &[u32], text: &[u32]) -> bool {
        let mut matched = 0;
        word.is_empty()
            || text.iter().any(|&letter| {
                matched = self.extend(word, matched, letter);
                matched == word.len()
            })
    }

    /// The least shift that maps `word`, which is not empty, onto itself.
    pub fn period(&self, word: &[u32]) -> usize {
        word.len() - self.0[word.len() - 1] as usize
    }

    /// The lengths of the proper suffixes of `text` that are proper prefixes of `word`, falling, without 0.
    pub fn overlaps(&self, word: &[u32], text: &[u32]) -> impl Iterator<Item = usize> {
        let longest = word.len().min(text.len()).saturating_sub(1);
        let first = text[text.len() - longest..]
            .iter()
            .fold(0, |matched, &letter| self.extend(word, matched, letter));
        let shorter = |&length: &usize| Some(self.0[length.checked_sub(1)?] as usize);
        std::iter::successors(Some(first), shorter).take_while(|&length| length > 0)
    }
}

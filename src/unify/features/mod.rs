//! Feature vectors of substitutions, which rule out most pairs before one is matched against the other.
//!
//! A substitution is a tuple of values, folded into eight lanes. Each feature is a bit that a general substitution
//! demands and that a special one may lack.

mod frontier;
mod index;

pub(crate) use frontier::{Frontier, Question};
pub(crate) use index::Summary;

use crate::budget::{Budget, Limited};
use crate::term::{Class, Holds, Store, TermId};

const LANES: usize = 8;

/// A set of lanes.
type Lanes = u8;

/// A set of sets of lanes.
#[derive(Clone, Copy, Default)]
struct Family([u64; 4]);

impl Family {
    /// For each of the first six lanes, the members of one word that have it.
    const HAVING: [u64; 6] = [
        0xaaaa_aaaa_aaaa_aaaa,
        0xcccc_cccc_cccc_cccc,
        0xf0f0_f0f0_f0f0_f0f0,
        0xff00_ff00_ff00_ff00,
        0xffff_0000_ffff_0000,
        0xffff_ffff_0000_0000,
    ];

    fn insert(&mut self, lanes: Lanes) {
        self.0[usize::from(lanes >> 6)] |= 1 << (lanes & 63);
    }

    fn contains(self, lanes: Lanes) -> bool {
        self.0[usize::from(lanes >> 6)] >> (lanes & 63) & 1 != 0
    }

    /// Adds the union of each member with `lanes`.
    fn add_unions_with(&mut self, lanes: Lanes) {
        for (at, mut word) in self.0.into_iter().enumerate().filter(|&(_, word)| word != 0) {
            for lane in (0..6).filter(|lane| lanes >> lane & 1 != 0) {
                word = (word | word << (1 << lane)) & Family::HAVING[lane];
            }
            self.0[at | usize::from(lanes >> 6)] |= word;
        }
    }

    /// With all subsets of its members.
    fn with_subsets(self) -> Family {
        let within =
            |word: u64| (0..6).fold(word, |word, lane| word | (word & Family::HAVING[lane]) >> (1 << lane));
        let [a, b, c, d] = self.0.map(within);
        Family([a | b | c | d, b | d, c | d, d])
    }

    fn complement(self) -> Family {
        Family(self.0.map(|word| !word))
    }
}

/// Three groups of bits:
///
/// 1. For each lane, one bit for each weight that it reaches and one for each symbol, by its hash.
/// 2. Where a variable stands, its value puts some leaf: a family about the lanes of single leaves.
/// 3. A variable of an instance stands in just the lanes of the variables that it has entered: a family about unions.
#[derive(Clone, Copy, Default)]
pub(crate) struct Features([[u64; 4]; 3]);

impl Features {
    const WORDS: usize = 12;
    const ALL: Features = Features([[u64::MAX; 4]; 3]);

    #[inline(always)]
    fn words(&self) -> &[u64] {
        self.0.as_flattened()
    }

    /// False proves that the substitution which lacks `lacks` is no instance of the one that demands `self`.
    #[inline(always)]
    fn are_met(&self, lacks: &Features) -> bool {
        self.words().iter().zip(lacks.words()).fold(0, |all, (a, b)| all | a & b) == 0
    }

    #[inline(always)]
    fn keep_common(&mut self, other: &Features) {
        self.0.as_flattened_mut().iter_mut().zip(other.words()).for_each(|(own, other)| *own &= other);
    }
}

/// What no substitution can shrink, as long as no symbol collapses or cancels.
#[derive(Clone, Copy)]
struct Measure {
    /// Leaves and symbols that are not associative, with multiplicity. It saturates.
    weight: u32,
    symbols: u16,
    /// The lanes that hold the term, while one substitution is being read.
    lanes: Lanes,
}

/// Reads substitutions whose values lie in one store. Terms that it has seen must stay.
#[derive(Default)]
pub(crate) struct Extractor {
    /// Indexed by term.
    measures: Vec<Measure>,
    stack: Vec<TermId>,
    visited: Vec<TermId>,
}

impl Extractor {
    /// Forgets the terms that it has seen, so that the store may be rolled back.
    pub fn clear(&mut self) {
        self.measures.clear();
        self.visited.clear();
    }

    pub fn read(&mut self, store: &Store, values: &[TermId], budget: &Budget) -> Limited<Summary> {
        self.measure_new_terms(store, budget)?;
        let (mut weights, mut symbols, mut loose, mut holds) =
            ([0u32; LANES], [0; LANES], 0, Holds::default());
        self.visited.drain(..).for_each(|term| self.measures[term.index()].lanes = 0);
        for (&value, lane) in values.iter().zip((0..LANES).cycle()) {
            let measure = self.measures[value.index()];
            weights[lane] = weights[lane].saturating_add(measure.weight);
            symbols[lane] |= measure.symbols;
            loose |= Lanes::from(store.holds(value).any(Holds::FLEXIBLE)) << lane;
            holds = holds | store.holds(value);
            self.mark(store, value, 1 << lane, budget)?;
        }
        let (mut demanded, mut lacking) = ([0; 4], [0; 4]);
        for lane in 0..LANES {
            let has = u32::from(symbols[lane]) << 16 | ((1 << level(weights[lane])) - 1);
            demanded[lane / 2] |= u64::from(if loose >> lane & 1 == 0 { has } else { 0 }) << (lane % 2 * 32);
            lacking[lane / 2] |= u64::from(!has) << (lane % 2 * 32);
        }
        let [mut leaves, mut firm_leaves, mut variables, mut unions] = [Family::default(); 4];
        leaves.insert(0);
        unions.insert(0);
        for &term in self.visited.iter().filter(|&&term| store.args(term).is_empty()) {
            let lanes = self.measures[term.index()].lanes;
            leaves.insert(lanes);
            firm_leaves.insert(lanes & !loose);
            if store.is_variable(term) {
                variables.insert(lanes);
                if !unions.contains(lanes) {
                    unions.add_unions_with(lanes);
                }
            }
        }
        let no_unions = if holds.any(Holds::CANCELLING) { Family::default() } else { unions.complement() };
        let no_leaves = leaves.with_subsets().complement();
        Ok([[demanded, firm_leaves.0, no_unions.0], [lacking, no_leaves.0, variables.0]].map(Features))
    }

    fn measure_new_terms(&mut self, store: &Store, budget: &Budget) -> Limited<()> {
        for term in (self.measures.len() as u32..store.len() as u32).map(TermId) {
            budget.spend(1 + store.args(term).len() / 4)?;
            let head = store.head(term);
            let mut measure = Measure {
                weight: u32::from(!matches!(head.class(), Class::Ac | Class::Assoc)),
                symbols: if head.is_numbered() { 0 } else { 1 << (head.index() % 16) },
                lanes: 0,
            };
            for arg in store.args(term) {
                let inner = self.measures[arg.term.index()];
                let times = arg.count.small().map_or(u32::MAX, |count| count.unsigned_abs());
                measure.weight = measure.weight.saturating_add(inner.weight.saturating_mul(times));
                measure.symbols |= inner.symbols;
            }
            self.measures.push(measure);
        }
        Ok(())
    }

    /// Notes that a lane holds the value and all its subterms.
    fn mark(&mut self, store: &Store, value: TermId, lane: Lanes, budget: &Budget) -> Limited<()> {
        self.stack.clear();
        self.stack.push(value);
        while let Some(term) = self.stack.pop() {
            let lanes = &mut self.measures[term.index()].lanes;
            if *lanes & lane == 0 {
                self.visited.extend((*lanes == 0).then_some(term));
                *lanes |= lane;
                budget.spend(store.args(term).len())?;
                self.stack.extend(store.args(term).iter().map(|arg| arg.term));
            }
        }
        Ok(())
    }
}

/// A number up to 16 that does not fall as the weight grows.
fn level(weight: u32) -> u32 {
    if weight <= 10 { weight } else { 16.min(11 + (weight - 10).ilog2()) }
}

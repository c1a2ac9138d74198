//! The critical pairs of a completion, pruned by the criteria of Gebauer and Möller and ranked by sugar.

use crate::algebra::commutative::Monomial;
use crate::budget::{Budget, Limited};

/// The leading part of a basis element: a monomial over a field, a whole term over Z.
pub(crate) trait Head: Clone + PartialEq {
    /// The least common multiple, or `None` if there is no common multiple.
    fn lcm(&self, other: &Self) -> Option<Self>;

    fn divides(&self, multiple: &Self) -> bool;

    /// Whether the product criterion settles the pair.
    fn is_coprime(&self, other: &Self) -> bool;

    fn degree(&self) -> u64;

    /// The steps that one of these operations may take, if that is more than one.
    fn cost(&self) -> usize {
        0
    }
}

impl Head for Monomial {
    fn lcm(&self, other: &Self) -> Option<Self> {
        Some(Monomial::lcm(self, other))
    }

    fn divides(&self, multiple: &Self) -> bool {
        Monomial::divides(self, multiple)
    }

    fn is_coprime(&self, other: &Self) -> bool {
        Monomial::is_coprime(self, other)
    }

    fn degree(&self) -> u64 {
        Monomial::degree(self)
    }
}

/// Two elements, numbered in the order of insertion, whose S-polynomial is still to be reduced.
#[derive(Clone, Debug)]
pub(crate) struct Pair<H> {
    pub older: usize,
    pub newer: usize,
    pub lcm: H,
    pub sugar: u64,
}

#[derive(Clone)]
struct Element<H> {
    head: H,
    /// By how much the sugar exceeds the degree of the head.
    excess: u64,
}

/// The pairs that remain to be treated.
#[derive(Clone)]
pub(crate) struct Pairs<H> {
    elements: Vec<Element<H>>,
    active: Vec<usize>,
    waiting: Vec<Pair<H>>,
}

impl<H: Head> Pairs<H> {
    pub fn new() -> Self {
        Pairs { elements: Vec::new(), active: Vec::new(), waiting: Vec::new() }
    }

    /// The elements whose head no later head divides, oldest first.
    pub fn active(&self) -> &[usize] {
        &self.active
    }

    /// Adds the next element with the pairs it needs, and drops those it makes needless. A limit changes nothing.
    pub fn insert(&mut self, head: H, sugar: u64, budget: &Budget) -> Limited<()> {
        budget.spend(self.waiting.len() / 4 + self.active.len())?;
        budget.hold((self.waiting.len() + self.active.len()) * size_of::<Pair<H>>())?;
        let excess = sugar.saturating_sub(head.degree());
        let fresh = self.minimal_pairs(&head, excess, budget)?;
        let (elements, mut needed) = (&self.elements, Vec::with_capacity(self.waiting.len()));
        for pair in &self.waiting {
            budget.spend(pair.lcm.cost())?;
            let shares_lcm = |index: usize| elements[index].head.lcm(&head).as_ref() == Some(&pair.lcm);
            needed.push(!head.divides(&pair.lcm) || shares_lcm(pair.older) || shares_lcm(pair.newer));
        }
        let mut verdicts = needed.into_iter();
        self.waiting.retain(|_| verdicts.next() == Some(true));
        self.waiting.extend(fresh);
        self.active.retain(|&index| !head.divides(&elements[index].head));
        self.active.push(elements.len());
        self.elements.push(Element { head, excess });
        Ok(())
    }

    /// One pair with `head` for each least common multiple that is minimal and not that of a coprime pair.
    fn minimal_pairs(&self, head: &H, excess: u64, budget: &Budget) -> Limited<Vec<Pair<H>>> {
        let mut candidates = Vec::with_capacity(self.active.len());
        for &older in &self.active {
            let element = &self.elements[older];
            if let Some(lcm) = element.head.lcm(head) {
                budget.spend(lcm.cost())?;
                let sugar = lcm.degree().saturating_add(excess.max(element.excess));
                let needed = !element.head.is_coprime(head);
                candidates.push((needed, Pair { older, newer: self.elements.len(), lcm, sugar }));
            }
        }
        candidates.sort_by_key(|(needed, pair)| (pair.lcm.degree(), *needed, pair.sugar));
        let mut minimal: Vec<(bool, Pair<H>)> = Vec::new();
        for (needed, pair) in candidates {
            budget.spend(1 + minimal.len() * (1 + pair.lcm.cost() / 8) / 4)?;
            if !minimal.iter().any(|(_, kept)| kept.lcm.divides(&pair.lcm)) {
                // Over Z a proper divisor can have the same degree, and so come later.
                minimal.retain(|(_, kept)| !pair.lcm.divides(&kept.lcm));
                minimal.push((needed, pair));
            }
        }
        Ok(minimal.into_iter().filter_map(|(needed, pair)| needed.then_some(pair)).collect())
    }

    pub fn waiting(&self) -> &[Pair<H>] {
        &self.waiting
    }

    /// Takes the pair at this index of [`Pairs::waiting`].
    pub fn take(&mut self, index: usize) -> Pair<H> {
        self.waiting.swap_remove(index)
    }

    /// Takes all the pairs of the least rank, such as sugar or degree. None are left if the result is empty.
    pub fn pop_batch(&mut self, rank: impl Fn(&Pair<H>) -> u64) -> Vec<Pair<H>> {
        let least = self.waiting.iter().map(&rank).min();
        self.waiting.extract_if(.., |pair| Some(rank(pair)) == least).collect()
    }
}

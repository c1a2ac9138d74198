//! Numbers for the generators of a model. Generators that are simply equal share one, which spares the engines
//! long chains of rules that only rename.

use crate::hash::HashMap;
use crate::term::TermId;

#[derive(Clone, Default)]
pub(super) struct Letters {
    terms: Vec<TermId>,
    numbers: HashMap<TermId, u32>,
    /// For each number, itself or a lesser one that takes its place.
    leaders: Vec<u32>,
    has_shared: bool,
}

impl Letters {
    pub fn get(&self, term: TermId) -> Option<u32> {
        self.numbers.get(&term).map(|&number| self.leaders[number as usize])
    }

    /// Whether no two generators share a number.
    pub fn are_distinct(&self) -> bool {
        !self.has_shared
    }

    pub fn term(&self, letter: u32) -> TermId {
        self.terms[letter as usize]
    }

    pub fn insert(&mut self, term: TermId) -> u32 {
        let mut number = *self.numbers.entry(term).or_insert_with(|| {
            self.leaders.push(self.terms.len() as u32);
            self.terms.push(term);
            self.terms.len() as u32 - 1
        }) as usize;
        while self.leaders[number] as usize != number {
            self.leaders[number] = self.leaders[self.leaders[number] as usize];
            number = self.leaders[number] as usize;
        }
        number as u32
    }

    /// Takes in the relations between two generators, and gives back the others. A letter from before this call
    /// may be in an engine's rules, so it is never replaced.
    pub fn identify(
        &mut self,
        mut relations: Vec<[TermId; 2]>,
        is_generator: impl Fn(&TermId) -> bool,
    ) -> Vec<[TermId; 2]> {
        let old = self.terms.len();
        relations.retain(|sides| {
            if !sides.iter().all(&is_generator) {
                return true;
            }
            let [a, b] = sides.map(|side| self.insert(side));
            let is_new = a.max(b) as usize >= old;
            if is_new {
                self.has_shared = true;
                self.leaders[a.max(b) as usize] = a.min(b);
            }
            !is_new
        });
        for number in old..self.terms.len() {
            self.leaders[number] = self.leaders[self.leaders[number] as usize];
        }
        relations
    }
}

//! Commutative monoids given by relations.
//!
//! A solver's front end names each sum, as in `a2 = a0 + a1`. Completion would turn that round and overlap it with
//! every other sum that holds `a0`. So such a definition is expanded wherever its letter stands, and never completed.

use crate::algebra::commutative::Order;
use crate::algebra::int::Int;
use crate::budget::{Budget, Limit, Limited};
use crate::engine::binomial::{BigWord, System};
use crate::hash::{HashMap, HashSet};

/// A definition with a larger multiplicity is left to completion, where it needs no large numbers.
const MAX_MULTIPLICITY_BITS: u64 = 24;
/// A search among images gives each completion so many stretches of so many steps.
const STRETCHES: usize = 4;
const STRETCH: u64 = 1 << 16;

#[derive(Clone)]
pub(super) struct Monoid {
    system: System,
    /// No value holds a defined letter.
    definitions: HashMap<u32, BigWord>,
    /// The letters of the system and of the values. They cannot be defined any more.
    generators: HashSet<u32>,
    /// How many sums hold each letter.
    holders: HashMap<u32, u32>,
    factors: usize,
}

/// The letter that a word is, if it is one.
fn letter(word: &BigWord) -> Option<u32> {
    if let [(letter, power)] = word.factors() { power.is_one().then_some(*letter) } else { None }
}

impl Monoid {
    pub fn new() -> Monoid {
        let (definitions, generators, holders) = Default::default();
        Monoid { system: System::new(Order::DegRevLex), definitions, generators, holders, factors: 0 }
    }

    /// Adds relations. If all became definitions it gives their letters, and no word without one has changed.
    pub fn add(&mut self, mut relations: Vec<[BigWord; 2]>, budget: &Budget) -> Limited<Option<Vec<u32>>> {
        for sides in &mut relations {
            if letter(&sides[0]).is_none() {
                sides.swap(0, 1);
            }
            for (held, _) in sides.iter().filter(|side| letter(side).is_none()).flat_map(BigWord::factors) {
                *self.holders.entry(*held).or_default() += 1;
            }
        }
        let mut defined = Some(Vec::new());
        for position in definitions_first(&relations, budget)? {
            let [left, right] = &relations[position];
            let overlaps = right.factors().iter().any(|(held, _)| self.holders.get(held) > Some(&1));
            let value = self.expand(right, budget)?;
            self.generators.extend(value.factors().iter().map(|factor| factor.0));
            let is_small = value.factors().iter().all(|factor| factor.1.bits() <= MAX_MULTIPLICITY_BITS);
            let is_new =
                |letter: &u32| !self.generators.contains(letter) && !self.definitions.contains_key(letter);
            match letter(left).filter(|letter| overlaps && is_small && is_new(letter)) {
                Some(letter) => {
                    self.factors += 2 + value.factors().len();
                    budget.hold(self.factors * size_of::<(u32, Int)>())?;
                    self.definitions.insert(letter, value);
                    defined.iter_mut().for_each(|letters| letters.push(letter));
                }
                None => {
                    let left = self.expand(left, budget)?;
                    self.generators.extend(left.factors().iter().map(|factor| factor.0));
                    self.system.add([left.narrow()?, value.narrow()?]);
                    defined = None;
                }
            }
        }
        Ok(defined)
    }

    fn expand(&self, word: &BigWord, budget: &Budget) -> Limited<BigWord> {
        let mut factors = Vec::new();
        for (letter, power) in word.factors() {
            let before = factors.len();
            match self.definitions.get(letter) {
                Some(value) => {
                    factors.extend(value.factors().iter().map(|(inner, times)| (*inner, times * power)))
                }
                None => factors.push((*letter, power.clone())),
            }
            budget.spend((1 + factors.len() - before) * (1 + power.words()))?;
            budget.hold(size_of_val(&factors[..]))?;
        }
        Ok(BigWord::new(factors))
    }

    pub fn complete(&mut self, budget: &Budget) -> Limited<()> {
        self.system.complete(budget)
    }

    /// Says whether the completion ended. Its rules are true either way.
    pub fn complete_if_easy(&mut self, budget: &Budget) -> Limited<bool> {
        for _ in 0..STRETCHES + self.system.relations().len() / 256 {
            let stretch = Budget::new(None, Some(STRETCH), budget.max_memory(), 1, None);
            let outcome = self.system.complete(&stretch);
            budget.spend(stretch.steps().min(STRETCH) as usize)?;
            if outcome != Err(Limit::Steps) {
                return outcome.map(|()| true);
            }
        }
        Ok(false)
    }

    pub fn normal_form(&mut self, word: &BigWord, budget: &Budget) -> Limited<BigWord> {
        let word = self.expand(word, budget)?;
        self.system.normal_form(&word, None, budget)
    }
}

/// The positions of the relations: first those whose left side is a letter, each after those of the letters on its
/// right as far as no cycle prevents that, and then the others.
fn definitions_first(relations: &[[BigWord; 2]], budget: &Budget) -> Limited<Vec<usize>> {
    let mut unvisited: HashMap<u32, usize> = HashMap::default();
    let (mut order, mut others, mut stack) = (Vec::new(), Vec::new(), Vec::new());
    for (position, [left, _]) in relations.iter().enumerate() {
        if letter(left).is_none_or(|letter| *unvisited.entry(letter).or_insert(position) != position) {
            others.push(position);
        }
    }
    for [left, _] in relations {
        stack.extend(letter(left).and_then(|letter| unvisited.remove(&letter)).map(|position| (position, 0)));
        while let Some((position, next)) = stack.pop() {
            budget.tick()?;
            match relations[position][1].factors().get(next) {
                Some((held, _)) => {
                    stack.push((position, next + 1));
                    stack.extend(unvisited.remove(held).map(|inner| (inner, 0)));
                }
                None => order.push(position),
            }
        }
    }
    order.append(&mut others);
    Ok(order)
}

//! The solutions that are not unions of smaller ones: for each column, the minimal solutions that contain it.

use super::sides::Sides;
use super::{Known, Set};
use crate::budget::Limited;

pub(super) fn find(sides: &mut Sides, known: &mut Known) -> Limited<Vec<Set>> {
    let usable = sides.greatest(0..sides.system.columns as u32)?;
    let mut search = Search {
        hits: vec![0; sides.members.len()],
        is_barred: vec![true; sides.system.columns],
        choices: Vec::new(),
        atoms: Vec::new(),
        sides,
    };
    usable.iter().for_each(|&column| search.is_barred[column as usize] = false);
    let mut found = Vec::new();
    let mut is_done = vec![false; search.is_barred.len()];
    for seed in usable {
        if is_done[seed as usize] {
            continue;
        }
        mark_equals(seed, search.sides, &mut is_done);
        search.take(Choice { column: seed, options: None });
        loop {
            match search.unanswered_side()? {
                Some(side) => {
                    if search.take_from(side, 0, Vec::new())? {
                        continue;
                    }
                }
                None => {
                    let mut set: Set = search.choices.iter().map(|choice| choice.column).collect();
                    set.sort_unstable();
                    if !known.sets.contains(&set) && search.is_minimal(&set, seed)? {
                        known.insert(&set, search.sides.budget)?;
                        found.push(set);
                    }
                }
            }
            if !search.backtrack()? {
                break;
            }
        }
    }
    Ok(found)
}

/// Marks the columns tied to a seed by rows with one column on each side. They lie in the same solutions.
fn mark_equals(seed: u32, sides: &Sides, is_done: &mut [bool]) {
    let mut waiting = vec![seed];
    while let Some(column) = waiting.pop() {
        if !std::mem::replace(&mut is_done[column as usize], true) {
            for &side in &sides.places[column as usize] {
                if let ([_], [other]) = (&sides.members[side][..], &sides.members[side ^ 1][..]) {
                    waiting.push(*other);
                }
            }
        }
    }
}

struct Choice {
    column: u32,
    /// Every column but the seed is taken to answer a row.
    options: Option<Options>,
}

struct Options {
    side: usize,
    /// The place in the side to go on from.
    next: usize,
    /// The members tried before. They stay barred, so that no set is reached twice from one seed.
    tried: Vec<u32>,
}

struct Search<'a, 'b> {
    sides: &'a mut Sides<'b>,
    choices: Vec<Choice>,
    atoms: Vec<u32>,
    hits: Vec<u32>,
    is_barred: Vec<bool>,
}

impl Search<'_, '_> {
    fn take(&mut self, choice: Choice) {
        self.sides.places[choice.column as usize].iter().for_each(|&side| self.hits[side] += 1);
        if self.sides.system.is_atom(choice.column) {
            self.atoms.push(choice.column);
        }
        self.choices.push(choice);
    }

    fn allows(&self, column: u32) -> bool {
        let system = self.sides.system;
        !self.is_barred[column as usize]
            && (!system.is_atom(column) || self.atoms.iter().all(|&atom| system.are_compatible(atom, column)))
    }

    /// Of the sides that must be hit and are not, one with few columns to choose from.
    fn unanswered_side(&self) -> Limited<Option<usize>> {
        let (mut best, mut fewest) = (None, usize::MAX);
        for choice in self.choices.iter().rev() {
            let places = &self.sides.places[choice.column as usize];
            self.sides.budget.spend(1 + places.len() / 4)?;
            for side in places.iter().map(|side| side ^ 1).filter(|&side| self.hits[side] == 0) {
                let members = &self.sides.members[side];
                self.sides.budget.spend(members.len())?;
                let options = members.iter().filter(|&&column| self.allows(column)).take(fewest).count();
                if options <= 1 {
                    return Ok(Some(side));
                }
                if options < fewest {
                    (best, fewest) = (Some(side), options);
                }
            }
        }
        Ok(best)
    }

    /// Takes the first allowed member of a side from a place on, if there is one.
    fn take_from(&mut self, side: usize, start: usize, tried: Vec<u32>) -> Limited<bool> {
        let members = &self.sides.members[side];
        for (place, &column) in members.iter().enumerate().skip(start) {
            self.sides.budget.spend(1 + self.atoms.len())?;
            if self.allows(column) {
                self.take(Choice { column, options: Some(Options { side, next: place + 1, tried }) });
                return Ok(true);
            }
        }
        tried.into_iter().for_each(|column| self.is_barred[column as usize] = false);
        Ok(false)
    }

    /// Moves to the next untried choice. False once the seed itself is undone.
    fn backtrack(&mut self) -> Limited<bool> {
        while let Some(Choice { column, options }) = self.choices.pop() {
            self.sides.places[column as usize].iter().for_each(|&side| self.hits[side] -= 1);
            self.atoms.pop_if(|atom| *atom == column);
            if let Some(Options { side, next, mut tried }) = options {
                self.is_barred[column as usize] = true;
                tried.push(column);
                if self.take_from(side, next, tried)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// The first choice that a smaller solution with the seed omits must have a stand-in on its side.
    fn is_minimal(&mut self, set: &Set, seed: u32) -> Limited<bool> {
        for choice in &self.choices {
            if choice.options.as_ref().is_some_and(|options| self.hits[options.side] > 1)
                && self.sides.without(set, choice.column)?.contains(&seed)
            {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

//! The kernel vectors up to some degree, as a lattice over Z with a reduced basis.

use std::collections::BTreeSet;

use super::basis::Basis;
use super::scalars::Scalars;
use super::word::{Word, add_product, length, moved, unit};
use crate::algebra::vector::{Entry, Runs, Vector, tidy};
use crate::budget::{Budget, Limited};
use crate::engine::lattice::shorten::ShortBasis;
use crate::engine::lattice::sparse::Sparse;

/// Bounds the dimension times the bits of all the vectors, and so the cost of lattice reduction.
const MAX_WEIGHT: u64 = 1 << 18;

pub(super) struct Slice {
    /// The index and word of each coordinate, rising.
    coordinates: Vec<(u32, Runs)>,
    lattice: ShortBasis,
}

impl Slice {
    /// In a strong basis, the best multiple at each leading word gives a triangular basis over Z. If there are
    /// more than `most` such words or too much to reduce, the longest are left out.
    pub fn new<W: Word>(
        graph: &mut Basis<W>,
        ring: &Scalars<W>,
        degree: u64,
        most: usize,
        budget: &Budget,
    ) -> Limited<Slice> {
        let (syzygies, reducer) = (graph.syzygies(), &mut graph.reducer);
        let (mut letters, mut leads) = (BTreeSet::new(), BTreeSet::new());
        for divisor in syzygies.iter().map(|&index| &reducer.divisors[index]) {
            budget.spend(divisor.row.len())?;
            letters.extend(
                divisor.row.iter().flat_map(|term| reducer.places.word(term.0).runs()).map(|run| run.0),
            );
            let word = reducer.places.word(divisor.place).runs();
            leads.insert((length(&word), reducer.places.position(divisor.place), word));
        }
        let (mut multiples, mut bits) = (Vec::new(), 0);
        while multiples.len() < most
            && bits * multiples.len() as u64 <= MAX_WEIGHT
            && let Some((length, index, word)) = leads.pop_first().filter(|lead| lead.0 <= degree)
        {
            let place = reducer.places.number(index, W::from_runs(&word, &ring.alphabet))?;
            let Some((best, factor)) = reducer.best(place)? else { continue };
            let factor = Entry { word: reducer.places.word(factor).runs(), ..unit(0) };
            let mut multiple = Vec::new();
            add_product::<W>(&mut multiple, &reducer.vector(&reducer.divisors[best].row), &[factor], budget)?;
            ring.simplify(&mut multiple, budget)?;
            // A multiple that loses its leading word to the relations depends on the others.
            if multiple.iter().any(|entry| entry.index == index && entry.word == word) {
                bits += multiple.iter().map(|entry| entry.coefficient.bits()).max().unwrap_or(0);
                multiples.push(moved(&multiple, |position| position - reducer.places.split));
                for &letter in letters.iter().filter(|_| length < degree) {
                    budget.spend(4 + word.len())?;
                    leads.insert((length + 1, index, W::join(&word, &[(letter, 1)])?));
                }
            }
        }
        let mut coordinates: Vec<_> =
            multiples.iter().flatten().map(|entry| (entry.index, entry.word.clone())).collect();
        coordinates.sort_unstable();
        coordinates.dedup();
        let vectors = multiples.iter().map(|multiple| split(multiple, &coordinates).0).collect();
        Ok(Slice { coordinates, lattice: ShortBasis::new(vectors, budget)? })
    }

    pub fn vectors(&self) -> Vec<Vector> {
        self.lattice.vectors().into_iter().map(|vector| self.entries(vector).collect()).collect()
    }

    /// Subtracts a nearby vector of the lattice.
    pub fn shorten(&mut self, vector: &Vector, budget: &Budget) -> Limited<Vector> {
        let (inside, mut shorter) = split(vector, &self.coordinates);
        let inside = self.lattice.reduce(inside, budget)?;
        shorter.extend(self.entries(inside));
        tidy(&mut shorter);
        Ok(shorter)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.coordinates[..]) + self.lattice.bytes()
    }

    fn entries(&self, vector: Sparse) -> impl Iterator<Item = Entry> {
        vector.into_iter().map(|(coordinate, coefficient)| {
            let (index, word) = self.coordinates[coordinate as usize].clone();
            Entry { index, word, coefficient }
        })
    }
}

/// The entries at these coordinates, and the others.
fn split(vector: &Vector, coordinates: &[(u32, Runs)]) -> (Sparse, Vector) {
    let (mut inside, mut outside) = (Sparse::new(), Vector::new());
    for entry in vector {
        match coordinates.binary_search_by(|(index, word)| (index, word).cmp(&(&entry.index, &entry.word))) {
            Ok(coordinate) => inside.push((coordinate as u32, entry.coefficient.clone())),
            Err(_) => outside.push(entry.clone()),
        }
    }
    (inside, outside)
}

//! Short bases of sparse lattices, which may have thousands of dimensions.

use std::mem::take;

use super::lll::{self, Reduced};
use super::sparse::{self, Sparse};
use crate::algebra::int::Int;
use crate::budget::{Budget, Limited};

/// The most vectors that are reduced together. More are reduced two at a time.
const MAX_DIMENSION: usize = 128;

/// The most vectors that one coordinate offers for reduction two at a time.
const MAX_PARTNERS: usize = 16;

/// The most sweeps of reduction two at a time.
const MAX_SWEEPS: usize = 16;

/// A basis, split into parts with no coordinate in common.
pub(crate) struct ShortBasis {
    /// The coordinates of each part, and its vectors in those.
    parts: Vec<(Vec<u32>, Part)>,
    part_of: Vec<Option<u32>>,
}

enum Part {
    Whole(Reduced),
    Pairwise(Pairwise),
}

impl ShortBasis {
    pub fn new(mut vectors: Vec<Sparse>, budget: &Budget) -> Limited<ShortBasis> {
        let mut basis = ShortBasis { parts: Vec::new(), part_of: Vec::new() };
        for group in sparse::components(&vectors) {
            let mut members: Vec<Sparse> = group.into_iter().map(|place| take(&mut vectors[place])).collect();
            budget.spend(members.iter().map(Vec::len).sum())?;
            let coordinates = sparse::compact(&mut members);
            let part = if members.len() <= MAX_DIMENSION {
                budget.hold(2 * members.len() * coordinates.len() * size_of::<Int>())?;
                let dense = members.iter().map(|vector| sparse::to_dense(vector, coordinates.len()));
                Part::Whole(Reduced::new(dense.collect(), budget)?)
            } else {
                Part::Pairwise(Pairwise::new(members, coordinates.len(), budget)?)
            };
            for &coordinate in &coordinates {
                basis.part_of.resize(basis.part_of.len().max(coordinate as usize + 1), None);
                basis.part_of[coordinate as usize] = Some(basis.parts.len() as u32);
            }
            basis.parts.push((coordinates, part));
        }
        Ok(basis)
    }

    pub fn vectors(&self) -> Vec<Sparse> {
        let mut vectors = Vec::new();
        for (coordinates, part) in &self.parts {
            let start = vectors.len();
            match part {
                Part::Whole(reduced) => vectors.extend(reduced.vectors()),
                Part::Pairwise(pairwise) => vectors.extend_from_slice(&pairwise.vectors),
            }
            vectors[start..].iter_mut().for_each(|vector| sparse::rename(vector, coordinates));
        }
        vectors
    }

    /// A short vector that differs from the given one by a lattice point.
    pub fn reduce(&mut self, mut vector: Sparse, budget: &Budget) -> Limited<Sparse> {
        let part_of = |entry: &(u32, Int)| self.part_of.get(entry.0 as usize).copied().flatten();
        vector.sort_by_key(part_of);
        let mut short = Sparse::new();
        for piece in vector.chunk_by(|a, b| part_of(a) == part_of(b)) {
            let mut piece = piece.to_vec();
            if let Some(part) = part_of(&piece[0]) {
                let (coordinates, part) = &mut self.parts[part as usize];
                sparse::renumber(&mut piece, coordinates);
                match part {
                    Part::Whole(reduced) => {
                        let mut dense = sparse::to_dense(&piece, coordinates.len());
                        reduced.shorten(&mut dense, budget)?;
                        piece = sparse::from_dense(dense);
                    }
                    Part::Pairwise(pairwise) => {
                        for _ in 0..MAX_SWEEPS {
                            if !pairwise.shorten(&mut piece, budget)? {
                                break;
                            }
                        }
                    }
                }
                sparse::rename(&mut piece, coordinates);
            }
            short.append(&mut piece);
        }
        short.sort_unstable_by_key(|entry| entry.0);
        Ok(short)
    }

    pub fn bytes(&self) -> usize {
        let part_bytes = |(_, part): &(Vec<u32>, Part)| match part {
            Part::Whole(reduced) => reduced.bytes(),
            Part::Pairwise(pairwise) => pairwise.vectors.iter().map(|vector| sparse::bytes(vector)).sum(),
        };
        12 * self.part_of.len() + self.parts.iter().map(part_bytes).sum::<usize>()
    }
}

/// Vectors shortened by multiples of one another.
struct Pairwise {
    vectors: Vec<Sparse>,
    squares: Vec<Int>,
    /// The shortest vectors that use each coordinate.
    partners: Vec<Vec<u32>>,
    /// Where each coordinate last stood in a vector being shortened.
    places: Vec<u32>,
}

impl Pairwise {
    fn new(vectors: Vec<Sparse>, width: usize, budget: &Budget) -> Limited<Pairwise> {
        let squares = vectors.iter().map(|vector| square(vector, budget)).collect::<Limited<_>>()?;
        let mut this =
            Pairwise { vectors, squares, partners: vec![Vec::new(); width], places: vec![0; width] };
        for _ in 0..MAX_SWEEPS {
            let mut order: Vec<usize> = (0..this.vectors.len()).collect();
            order.sort_by_key(|&place| &this.squares[place]);
            this.partners.iter_mut().for_each(Vec::clear);
            let mut changed = false;
            for place in order {
                let mut vector = take(&mut this.vectors[place]);
                changed |= this.shorten(&mut vector, budget)?;
                for (coordinate, _) in &vector {
                    let partners = &mut this.partners[*coordinate as usize];
                    if partners.len() < MAX_PARTNERS {
                        partners.push(place as u32);
                    }
                }
                this.squares[place] = square(&vector, budget)?;
                this.vectors[place] = vector;
            }
            if !changed {
                break;
            }
        }
        Ok(this)
    }

    /// Tries each partner once, and says whether the vector became shorter.
    fn shorten(&mut self, vector: &mut Sparse, budget: &Budget) -> Limited<bool> {
        let mut partners: Vec<u32> =
            vector.iter().flat_map(|entry| &self.partners[entry.0 as usize]).copied().collect();
        budget.spend(partners.len())?;
        partners.sort_unstable();
        partners.dedup();
        note_places(&mut self.places, vector);
        let mut changed = false;
        for place in partners {
            let (partner, square) = (&self.vectors[place as usize], &self.squares[place as usize]);
            let shared = partner.iter().filter_map(|(coordinate, value)| {
                let entry = vector.get(self.places[*coordinate as usize] as usize)?;
                (entry.0 == *coordinate).then_some((value, &entry.1))
            });
            budget.spend(partner.len() / 4)?;
            let product = lll::sum_of_products(shared, budget)?;
            if (&product + &product).abs() > *square {
                let factor = -product.div_nearest(square);
                sparse::add_multiple(vector, &factor, partner, &Int::ZERO, budget, |_, _, _| {})?;
                note_places(&mut self.places, vector);
                changed = true;
            }
        }
        Ok(changed)
    }
}

fn note_places(places: &mut [u32], vector: &Sparse) {
    (0..).zip(vector).for_each(|(place, entry)| places[entry.0 as usize] = place);
}

fn square(vector: &Sparse, budget: &Budget) -> Limited<Int> {
    lll::sum_of_products(vector.iter().map(|(_, value)| (value, value)), budget)
}

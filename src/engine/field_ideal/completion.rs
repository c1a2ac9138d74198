//! Faugère's F4: all critical pairs of one degree are reduced together, as one matrix.

use std::cmp::Reverse;

use super::Poly;
use super::basis::Basis;
use super::linear::{Kernel, Row, eliminate, substitute_back};
use super::matrix::Matrix;
use super::meter::{Gauge, Meter};
use super::table::Site;
use crate::algebra::commutative::Order;
use crate::budget::Limited;
use crate::engine::groebner::pairs::{Head, Pair, Pairs};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    /// Every pair is reduced.
    Exact,
    /// Rows that the kernel guesses to be needless are skipped. All elements still lie in the ideal.
    Guided,
    /// As `Exact`, but a row with nothing at place 0 is set aside as a syzygy.
    Tracked,
}

#[derive(Clone)]
struct Generator<E> {
    degree: u64,
    number: usize,
    row: Row<E>,
}

/// A completion under way. A limit leaves it in no defined state.
pub(super) struct Completion<K: Kernel> {
    pub basis: Basis<K>,
    mode: Mode,
    pairs: Pairs<Site>,
    /// Whether pairs are ranked by sugar, and not by degree.
    by_sugar: bool,
    /// The generators still to come, the next one last.
    generators: Vec<Generator<K::Entry>>,
    has_skipped: bool,
    /// The numbers of the generators that those before them did not reduce to zero.
    pub needed: Vec<usize>,
    /// The elements that came from generators, and not from pairs.
    pub from_generators: Vec<usize>,
    pub syzygies: Vec<Row<K::Entry>>,
    other_bytes: usize,
}

impl<K: Kernel> Completion<K> {
    /// Starts from an empty basis and generators with their degrees.
    pub fn new(basis: Basis<K>, rows: Vec<(u64, Row<K::Entry>)>, mode: Mode) -> Self {
        let other_bytes = rows.iter().map(|(_, row)| K::bytes(row)).sum();
        let rows = rows.into_iter().enumerate().filter(|(_, (_, row))| !row.is_zero());
        let mut generators: Vec<_> =
            rows.map(|(number, (degree, row))| Generator { degree, number, row }).collect();
        generators.sort_by_key(|generator| Reverse((generator.degree, generator.number)));
        let (needed, from_generators, syzygies) = Default::default();
        let (pairs, by_sugar, has_skipped) = (Pairs::new(), true, false);
        Completion {
            basis,
            mode,
            pairs,
            by_sugar,
            generators,
            has_skipped,
            needed,
            from_generators,
            syzygies,
            other_bytes,
        }
    }

    pub fn of(mut basis: Basis<K>, generators: &[Poly<K>], mode: Mode, meter: Meter) -> Limited<Self> {
        let rows = generators
            .iter()
            .map(|generator| Ok((generator.degree(), basis.import(&[(0, generator)], meter)?)));
        let rows = rows.collect::<Limited<_>>()?;
        Ok(Completion::new(basis, rows, mode))
    }

    pub fn bytes(&self) -> usize {
        self.basis.bytes() + self.other_bytes
    }

    fn rank(&self) -> fn(&Pair<Site>) -> u64 {
        if self.by_sugar { |pair| pair.sugar } else { |pair| pair.lcm.degree() }
    }

    /// The degree of the next step, or `None` at the end.
    pub fn next_degree(&self) -> Option<u64> {
        let generator = self.generators.last().map(|generator| generator.degree);
        self.pairs.waiting().iter().map(self.rank()).chain(generator).min()
    }

    /// Takes all steps up to a degree.
    pub fn advance(&mut self, degree: u64, meter: Meter) -> Limited<()> {
        while let Some(next) = self.next_degree().filter(|&next| next <= degree) {
            meter.spend(16 + self.pairs.waiting().len() / 4)?;
            let meter =
                meter.holding(self.other_bytes + self.pairs.waiting().len() * self.basis.table.site_bytes());
            if self.pairs.waiting().iter().map(self.rank()).any(|rank| rank == next) {
                self.reduce_pairs(next, meter)?;
            } else {
                self.reduce_generators(next, meter)?;
            }
        }
        Ok(())
    }

    /// Goes on until every generator has been reduced.
    pub fn take_in_generators(&mut self, meter: Meter) -> Limited<()> {
        while let Some(degree) = self.next_degree().filter(|_| !self.generators.is_empty()) {
            self.advance(degree, meter)?;
        }
        Ok(())
    }

    fn reduce_pairs(&mut self, degree: u64, meter: Meter) -> Limited<()> {
        let mut halves = Vec::new();
        for pair in self.pairs.pop_batch(self.rank()) {
            meter.spend(8 * self.basis.table.site_steps())?;
            let lcm = self.basis.table.number(pair.lcm);
            halves.extend([(lcm, pair.older), (lcm, pair.newer)]);
        }
        halves.sort_unstable();
        halves.dedup();
        let (mut rows, mut pivots, mut bytes) = (Vec::new(), Vec::new(), 0);
        for alike in halves.chunk_by(|a, b| a.0 == b.0) {
            for (position, &(lcm, element)) in alike.iter().enumerate() {
                let row = self.basis.multiple(element, lcm, meter.holding(bytes))?;
                bytes += 64 + 4 * row.columns.len();
                if position == 0 { &mut pivots } else { &mut rows }.push(row);
            }
        }
        let mut matrix = Matrix::new(&mut self.basis, rows, pivots, meter)?;
        matrix.rows.sort_by_key(|row| (Reverse(row.head()), row.columns.len()));
        if self.mode == Mode::Guided {
            let meter = meter.holding(matrix.bytes + self.basis.bytes());
            if let Some(chosen) = self.basis.kernel.guess_spanning(&matrix.rows, &matrix.pivots, meter)? {
                self.has_skipped |= chosen.len() < matrix.rows.len();
                matrix.rows = chosen.into_iter().map(|index| matrix.rows[index].clone()).collect();
            }
        }
        self.absorb(matrix, degree, meter).map(drop)
    }

    fn reduce_generators(&mut self, degree: u64, meter: Meter) -> Limited<()> {
        let later = self.generators.partition_point(|generator| generator.degree > degree);
        let (mut numbers, mut rows) = (Vec::new(), Vec::new());
        for generator in self.generators.drain(later..).rev() {
            let row = self.basis.lowered(generator.row, meter)?;
            if !row.is_zero() {
                numbers.push(generator.number);
                rows.push(row);
            }
        }
        let matrix = Matrix::new(&mut self.basis, rows, Vec::new(), meter)?;
        let known = self.basis.elements.len();
        let independent = self.absorb(matrix, degree, meter)?;
        self.needed.extend(independent.into_iter().map(|index| numbers[index]));
        self.from_generators.extend(known..self.basis.elements.len());
        Ok(())
    }

    /// Adds the pseudo-diagonal form of what the pivots leave of the rows. Gives the rows that took part.
    fn absorb(&mut self, mut matrix: Matrix<K::Entry>, sugar: u64, meter: Meter) -> Limited<Vec<usize>> {
        let meter = meter.holding(matrix.bytes + self.basis.bytes());
        let found = eliminate(&self.basis.kernel, &matrix.rows, &mut matrix.pivots, meter)?;
        let (independent, mut columns): (Vec<_>, Vec<_>) = found.into_iter().unzip();
        columns.sort_unstable();
        substitute_back(&self.basis.kernel, &columns, &mut matrix.pivots, meter)?;
        // The greatest head goes first, since a later one may divide it.
        for column in columns {
            if let Some(row) = matrix.pivots[column as usize].take() {
                self.insert(matrix.leave(row), sugar, meter)?;
            }
        }
        Ok(independent)
    }

    fn insert(&mut self, row: Row<K::Entry>, sugar: u64, meter: Meter) -> Limited<()> {
        let head = self.basis.table.site(row.head());
        if self.mode == Mode::Tracked && head.place != 0 {
            self.other_bytes += K::bytes(&row);
            self.syzygies.push(row);
        } else {
            meter.spend(self.pairs.active().len() * self.basis.table.site_steps())?;
            self.pairs.insert(head.clone(), sugar, meter.budget)?;
            self.basis.push(row);
        }
        Ok(())
    }
}

/// The reduced Gröbner basis, computed in its own order. `empty` gives the field and the order.
pub(super) fn complete<K: Kernel>(
    empty: Basis<K>,
    generators: &[Poly<K>],
    meter: Meter,
) -> Limited<Basis<K>> {
    let by_sugar = empty.table.order != Order::DegRevLex;
    let mut guided = Completion { by_sugar, ..Completion::of(empty, generators, Mode::Guided, meter)? };
    guided.advance(u64::MAX, meter)?;
    let mut candidate = guided.basis.reduced(meter)?;
    if !guided.has_skipped {
        return Ok(candidate);
    }
    drop(guided);
    // The proof: all pairs of the candidate and all generators are reduced exactly, and what is left is added.
    let elements = std::mem::take(&mut candidate.elements);
    let empty = Basis::new(candidate.kernel, candidate.table);
    let mut exact = Completion { by_sugar, ..Completion::of(empty, generators, Mode::Exact, meter)? };
    for row in elements {
        exact.insert(row, 0, meter)?;
    }
    exact.advance(u64::MAX, meter)?;
    exact.basis.reduced(meter)
}

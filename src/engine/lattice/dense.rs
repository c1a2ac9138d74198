//! Dense systems over Z, a row at a time, with the kernel of the rows so far kept short.

use std::collections::BinaryHeap;

use super::lll::{self, Basis, Reduced};
use super::sparse::{self, Sparse};
use crate::algebra::int::Int;
use crate::budget::{Budget, Limited};

/// The bits that entries may gain before the basis is reduced again.
const SLACK_BITS: u64 = 3;

/// So few vectors are cheap to reduce however long they have become, and get more slack.
const FEW_VECTORS: usize = 8;
const MORE_SLACK_BITS: u64 = 16;

struct Equation {
    coefficients: Sparse,
    /// A solution of the earlier equations on which this one takes its least non-zero value, and that value.
    pivot: Option<(Vec<Int>, Int)>,
}

pub(super) struct DenseSystem {
    width: usize,
    equations: Vec<Equation>,
    kernel: Reduced,
}

impl DenseSystem {
    pub fn new(rows: Vec<Sparse>, width: usize, budget: &Budget) -> Limited<DenseSystem> {
        budget.hold(width * width * size_of::<Int>())?;
        let unit = |column| (0..width).map(|place| Int::from(i64::from(place == column))).collect();
        let mut basis: Basis = (0..width).map(unit).collect();
        let mut equations = Vec::with_capacity(rows.len());
        let (mut reduced_bits, mut pivot_bytes) = (1, 0);
        for coefficients in rows {
            let bits = lll::longest_bits(&basis);
            budget.hold(pivot_bytes + lll::bytes(&basis))?;
            let slack = if basis.len() <= FEW_VECTORS { MORE_SLACK_BITS } else { SLACK_BITS };
            if bits > reduced_bits + reduced_bits / 8 + slack {
                lll::reduce(&mut basis, lll::ROUGH, budget)?;
                reduced_bits = lll::longest_bits(&basis);
            }
            let values = basis.iter().map(|vector| evaluate(&coefficients, vector, budget));
            let values = sparse::from_dense(values.collect::<Limited<Vec<Int>>>()?);
            let last = gather(&mut basis, values, budget)?;
            let pivot = last.map(|(place, value)| (basis.remove(place as usize), value));
            pivot_bytes += pivot.as_ref().map_or(0, |(vector, _)| lll::vector_bytes(vector));
            equations.push(Equation { coefficients, pivot });
        }
        Ok(DenseSystem { width, equations, kernel: Reduced::new(basis, budget)? })
    }

    pub fn kernel(&self) -> impl Iterator<Item = Sparse> {
        self.kernel.vectors()
    }

    pub fn express(&mut self, target: &Sparse, budget: &Budget) -> Limited<Option<Sparse>> {
        let mut solution = vec![Int::ZERO; self.width];
        for (row, equation) in (0..).zip(&self.equations) {
            let wanted = sparse::get(target, row).unwrap_or(&Int::ZERO);
            let missing = wanted - &evaluate(&equation.coefficients, &solution, budget)?;
            if missing.is_zero() {
                continue;
            }
            let Some((vector, value)) = &equation.pivot else { return Ok(None) };
            let (times, remainder) = missing.div_rem_euclid(value);
            if !remainder.is_zero() {
                return Ok(None);
            }
            lll::add_multiple(&mut solution, &times, vector, budget)?;
        }
        self.kernel.shorten(&mut solution, budget)?;
        Ok(Some(sparse::from_dense(solution)))
    }

    pub fn bytes(&self) -> usize {
        let equation_bytes = |equation: &Equation| {
            sparse::bytes(&equation.coefficients)
                + equation.pivot.as_ref().map_or(0, |(vector, _)| lll::vector_bytes(vector))
        };
        self.kernel.bytes() + self.equations.iter().map(equation_bytes).sum::<usize>()
    }
}

fn evaluate(coefficients: &Sparse, vector: &[Int], budget: &Budget) -> Limited<Int> {
    lll::sum_of_products(
        coefficients.iter().map(|(column, value)| (value, &vector[*column as usize])),
        budget,
    )
}

/// Adds vectors to one another until a linear form, given by its non-zero values on them, is zero on all but
/// one. Returns that one's place and value.
fn gather(basis: &mut Basis, mut values: Sparse, budget: &Budget) -> Limited<Option<(u32, Int)>> {
    let mut add = |target: u32, factor: &Int, source: u32| {
        lll::add_row(basis, target as usize, factor, source as usize, budget)
    };
    if let Some(place) = values.iter().position(|entry| entry.1.is_unit()) {
        let (source, unit) = values.remove(place);
        for (target, value) in values {
            add(target, &(-value * &unit), source)?;
        }
        return Ok(Some((source, unit)));
    }
    // Always reducing the largest by the second largest keeps the factors small.
    let mut heap: BinaryHeap<_> =
        values.into_iter().map(|(place, value)| (value.abs(), place, value)).collect();
    while let Some((_, target, value)) = heap.pop() {
        let Some((_, source, divisor)) = heap.peek() else { return Ok(Some((target, value))) };
        let factor = -value.div_nearest(divisor);
        let rest = value + &factor * divisor;
        add(target, &factor, *source)?;
        if !rest.is_zero() {
            heap.push((rest.abs(), target, rest));
        }
    }
    Ok(None)
}

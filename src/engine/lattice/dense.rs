//! Dense systems over Z, a row at a time, with the kernel of the rows so far kept short.

use super::lll::{self, Basis, Reduced};
use super::sparse::{self, Sparse};
use crate::algebra::int::Int;
use crate::budget::{Budget, Limited};

/// The bits that entries may gain before the basis is reduced again.
const SLACK_BITS: u64 = 8;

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
            if bits > reduced_bits + reduced_bits / 8 + SLACK_BITS {
                lll::reduce(&mut basis, lll::ROUGH, budget)?;
                reduced_bits = lll::longest_bits(&basis);
            }
            let values = basis.iter().map(|vector| evaluate(&coefficients, vector, budget));
            let values = sparse::from_dense(values.collect::<Limited<Vec<Int>>>()?);
            let last = sparse::gather(values, |target, factor, source| {
                lll::add_row(&mut basis, target as usize, &factor, source as usize, budget)
            })?;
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

//! Gjunter bases: the canonical generating sets of least length of homogeneous ideals.

use super::Poly;
use super::basis::Basis;
use super::completion::{Completion, Mode};
use super::linear::Kernel;
use super::meter::Meter;
use crate::algebra::commutative::Order;
use crate::budget::Limited;

pub(super) fn are_forms<K: Kernel>(polynomials: &[Poly<K>]) -> bool {
    polynomials.iter().all(|f| f.terms.windows(2).all(|pair| pair[0].0.degree() == pair[1].0.degree()))
}

/// The Gjunter basis of the ideal of some forms, monic under lex and by rising degree.
///
/// The completion treats the pairs of a degree before its generators. So the forms of degree `t` lose every
/// head of what lower degrees generate (GJ3), and are then made pseudo-diagonal (GJ1, GJ2 and GJ4).
pub(super) fn gjunter<K: Kernel>(
    kernel: &K,
    letters: usize,
    forms: &[Poly<K>],
    meter: Meter,
) -> Limited<Vec<Poly<K>>> {
    let mut completion =
        Completion::of(Basis::empty(kernel, &Order::DegLex, letters), forms, Mode::Exact, meter)?;
    completion.take_in_generators(meter)?;
    let Completion { basis, from_generators, .. } = completion;
    basis.export(from_generators.iter().map(|&element| &basis.elements[element]), meter)
}

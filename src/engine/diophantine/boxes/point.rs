//! A lattice point in a box, by Lenstra's method.
//!
//! Scaling each coordinate by its range makes the polytope round. Then the last vector of a reduced basis either
//! meets few layers of the lattice, or the middle layer holds a point.

use super::Point;
use super::simplex::Tableau;
use crate::algebra::int::Int;
use crate::budget::Limited;
use crate::engine::diophantine::Turn;
use crate::engine::lattice::lll::{self, Basis};

/// A point of `origin + basis * t` within the least and greatest value of each coordinate. The recursion is as
/// deep as the basis is long, which the caller bounds.
pub(super) fn find(
    origin: Point,
    mut basis: Basis,
    bounds: &[[Int; 2]],
    turn: Turn,
) -> Limited<Option<Point>> {
    if basis.is_empty() {
        turn.spend(origin.len())?;
        let is_inside =
            origin.iter().zip(bounds).all(|(value, [least, most])| least <= value && value <= most);
        return Ok(is_inside.then_some(origin));
    }
    if basis.len() > 1 {
        let mut tableau = Tableau::new(&origin, &basis, bounds, turn)?;
        let mut widths = Vec::with_capacity(origin.len());
        for row in 0..origin.len() {
            let Some([least, most]) = tableau.range(row)? else { return Ok(None) };
            widths.push(most - least + Int::ONE);
        }
        let widest = widths.iter().max().unwrap_or(&Int::ONE) * &Int::from(4);
        let scales: Vec<Int> = widths.iter().map(|width| widest.div_euclid(width)).collect();
        basis
            .iter_mut()
            .flat_map(|vector| vector.iter_mut().zip(&scales))
            .for_each(|(value, scale)| *value *= scale);
        lll::reduce(&mut basis, lll::ROUGH, turn.budget)?;
        for (value, scale) in basis.iter_mut().flat_map(|vector| vector.iter_mut().zip(&scales)) {
            *value = value.div_euclid(scale);
        }
    }
    let last_factor = origin.len() + basis.len() - 1;
    let Some([least, most]) = Tableau::new(&origin, &basis, bounds, turn)?.range(last_factor)? else {
        return Ok(None);
    };
    let step = basis.pop().unwrap_or_default();
    // From the middle outwards, starting upwards.
    let (mut factor, mut jump) = ((&least + &most).div_euclid(&Int::from(2)), Int::ONE);
    while least <= factor && factor <= most {
        let mut layer = origin.clone();
        lll::add_multiple(&mut layer, &factor, &step, turn.budget)?;
        if let Some(point) = find(layer, basis.clone(), bounds, turn)? {
            return Ok(Some(point));
        }
        factor += &jump;
        jump = if jump.is_negative() { Int::ONE - jump } else { Int::MINUS_ONE - jump };
    }
    Ok(None)
}

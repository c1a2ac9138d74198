//! The blocks that are unions of irreducible solutions with atoms in common.

use super::sides::Sides;
use super::{Known, Set};
use crate::budget::Limited;

pub(super) fn find(irreducible: &[Set], sides: &mut Sides, known: &mut Known) -> Limited<Vec<Set>> {
    let (system, budget) = (sides.system, sides.budget);
    let mut holders: Vec<Vec<&Set>> = vec![Vec::new(); system.atoms];
    for set in irreducible {
        sides.atoms(set).iter().for_each(|&atom| holders[atom as usize].push(set));
    }
    let mut waiting: Vec<Set> =
        irreducible.iter().filter(|set| !sides.atoms(set).is_empty()).cloned().collect();
    let (mut blocks, mut union) = (Vec::new(), Set::new());
    while let Some(set) = waiting.pop() {
        let atoms = sides.atoms(&set);
        for &other in atoms.iter().flat_map(|&atom| &holders[atom as usize]) {
            budget.spend(1 + atoms.len() * sides.atoms(other).len())?;
            let fits =
                |new: &u32| atoms.contains(new) || atoms.iter().all(|old| system.are_compatible(*old, *new));
            if !sides.atoms(other).iter().all(fits) {
                continue;
            }
            union.clone_from(&set);
            for column in other {
                if let Err(place) = union.binary_search(column) {
                    union.insert(place, *column);
                }
            }
            if union.len() == set.len() || !known.insert(&union, budget)? {
                continue;
            }
            let lean = trim(&union, sides)?;
            if lean.len() == union.len() || known.insert(&lean, budget)? {
                if !splits(&lean, sides)? {
                    blocks.push(lean.clone());
                }
                waiting.push(lean);
            }
        }
    }
    Ok(blocks)
}

/// Drops what a solution without atoms can supply, until no smaller solution and such a one make up the set.
fn trim(set: &Set, sides: &mut Sides) -> Limited<Set> {
    let spare = sides.greatest(set[sides.atoms(set).len()..].iter().copied())?;
    let mut lean = set.clone();
    for &column in &spare {
        if lean.binary_search(&column).is_ok() {
            let smaller = sides.without(&lean, column)?;
            if covers(&lean, &smaller, &spare) {
                lean = smaller;
            }
        }
    }
    Ok(lean)
}

fn covers(set: &Set, a: &Set, b: &Set) -> bool {
    set.iter().all(|column| a.binary_search(column).is_ok() || b.binary_search(column).is_ok())
}

/// Whether the atoms can be dealt to two solutions, neither going without, whose union is the set.
fn splits(set: &Set, sides: &mut Sides) -> Limited<bool> {
    let atoms = sides.atoms(set);
    if atoms.len() < 2 {
        return Ok(false);
    }
    // Dealing first the atoms that most columns depend on makes a wrong deal fail early.
    let rank = |&atom: &u32| Ok((sides.without(set, atom)?, atom));
    let mut order = atoms.iter().map(rank).collect::<Limited<Vec<_>>>()?;
    order.sort_by_key(|(rest, _)| rest.len());
    // Each deal has the number of atoms dealt, and for each hand the greatest solution without the other's atoms.
    let mut deals = vec![(1, [set.clone(), order[0].0.clone()])];
    while let Some((dealt, hands)) = deals.pop() {
        if sides.atoms(&hands[1]).is_empty() {
            continue;
        }
        let Some(&(_, atom)) = order.get(dealt) else { return Ok(true) };
        for loser in [1, 0] {
            let mut hands = hands.clone();
            hands[loser] = sides.without(&hands[loser], atom)?;
            if covers(set, &hands[0], &hands[1]) {
                deals.push((dealt + 1, hands));
            }
        }
    }
    Ok(false)
}

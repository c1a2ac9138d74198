//! Successive elimination of unknowns from a system of equations `f = 0`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::diagram::{Diagrams, Nodes};
use crate::budget::Limited;
use crate::hash::HashMap;

/// What the system asks of one unknown: `least <= unknown <= greatest`. The bounds hold only atoms that are
/// eliminated later, or not at all, and `least <= greatest` wherever the remaining system holds.
pub(crate) struct Bounds {
    pub unknown: u32,
    pub least: u32,
    pub greatest: u32,
}

/// The equations that are left, indexed by their unknowns.
#[derive(Default)]
struct Buckets {
    equations: Vec<Option<(u32, Vec<u32>)>>,
    /// For each unknown not yet eliminated: the equations that held it, and how many of them are left.
    holding: HashMap<u32, (Vec<usize>, usize)>,
    /// Fewest equations first, then the newest unknown. An entry is stale if its count has changed.
    queue: BinaryHeap<(Reverse<usize>, u32)>,
}

impl Buckets {
    fn add(&mut self, equation: u32, mut support: Vec<u32>) {
        support.retain(|atom| {
            let Some((equations, left)) = self.holding.get_mut(atom) else { return false };
            equations.push(self.equations.len());
            *left += 1;
            self.queue.push((Reverse(*left), *atom));
            true
        });
        self.equations.push(Some((equation, support)));
    }

    /// Removes the next unknown, with the equations that hold it.
    fn take(&mut self) -> Option<(u32, Vec<u32>)> {
        let unknown = std::iter::from_fn(|| self.queue.pop())
            .find(|(Reverse(count), unknown)| {
                self.holding.get(unknown).is_some_and(|(_, left)| left == count)
            })?
            .1;
        let (positions, _) = self.holding.remove(&unknown)?;
        let mut taken = Vec::new();
        for (equation, support) in positions.into_iter().filter_map(|at| self.equations[at].take()) {
            taken.push(equation);
            for atom in support {
                if let Some((_, left)) = self.holding.get_mut(&atom) {
                    *left -= 1;
                    self.queue.push((Reverse(*left), atom));
                }
            }
        }
        Some((unknown, taken))
    }
}

impl<N: Nodes> Diagrams<'_, N> {
    /// Eliminates `unknowns`, each from just the equations that hold it, so independent parts never meet.
    /// `equations` becomes the exact condition on the other atoms for a solution to exist.
    pub fn eliminate(&mut self, equations: &mut Vec<u32>, unknowns: &[u32]) -> Limited<Vec<Bounds>> {
        let _span =
            tracing::debug_span!("boolean", equations = equations.len(), unknowns = unknowns.len()).entered();
        let mut buckets = Buckets::default();
        buckets.holding.extend(unknowns.iter().map(|&unknown| (unknown, (Vec::new(), 0))));
        for &equation in equations.iter() {
            buckets.add(equation, self.support(equation)?);
        }
        let mut bounds = Vec::new();
        while let Some((unknown, mut holding)) = buckets.take() {
            let joined = self.fold(&mut holding, self.zero, Self::or)?;
            let (least, when_true) = self.cofactors(joined, unknown)?;
            if least != when_true {
                bounds.push(Bounds { unknown, least, greatest: self.not(when_true)? });
            }
            let rest = self.and(least, when_true)?;
            buckets.add(rest, self.support(rest)?);
            if rest == self.one {
                break;
            }
        }
        *equations = buckets.equations.into_iter().flatten().map(|(equation, _)| equation).collect();
        equations.retain(|&equation| equation != self.zero);
        Ok(bounds)
    }

    /// A value for each unknown of `bounds`, in the atoms that were not eliminated, that solves the system
    /// wherever it has a solution. An unknown that has no bounds is taken to be false.
    pub fn particular_solution(&mut self, bounds: &[Bounds], unknowns: &[u32]) -> Limited<HashMap<u32, u32>> {
        let mut values: HashMap<u32, u32> = unknowns.iter().map(|&unknown| (unknown, self.zero)).collect();
        for bound in bounds.iter().rev() {
            let value = self.substitute(bound.least, &values)?;
            values.insert(bound.unknown, value);
        }
        Ok(values)
    }

    /// The function with the atoms of `values` replaced, all at once.
    pub fn substitute(&mut self, function: u32, values: &HashMap<u32, u32>) -> Limited<u32> {
        let mut nodes = self.nodes_of(function, usize::MAX)?.unwrap_or_default();
        nodes.sort_by(|&a, &b| self.nodes.compare(self.nodes.split(a).0, self.nodes.split(b).0));
        let mut results: HashMap<u32, u32> = HashMap::default();
        for node in nodes {
            let (atom, low, high) = self.nodes.split(node);
            let [low, high] = [low, high].map(|child| results.get(&child).copied().unwrap_or(child));
            results.insert(node, self.choose(values.get(&atom).copied().unwrap_or(atom), high, low)?);
        }
        Ok(results.get(&function).copied().unwrap_or(function))
    }
}

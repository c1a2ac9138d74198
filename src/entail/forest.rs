//! Why terms are equal: each class is a tree, with one edge for each union that made it.

use crate::budget::{Budget, Limited};
use crate::hash::{HashMap, HashSet};
use crate::term::TermId;
use crate::term::signature::TheoryId;

#[derive(Clone, Copy)]
pub(super) enum Reason {
    /// The assumption with this position.
    Assumed(u32),
    /// The arguments are equal, crosswise if `swapped`.
    Congruent { swapped: bool },
    /// An argument is equal to the unit, which leaves the other.
    Collapsed { argument: TermId, unit: TermId },
    /// It follows in the theory from the relations whose numbers are below `before`.
    Derived { theory: TheoryId, before: u32 },
}

#[derive(Default)]
pub(super) struct Forest {
    parents: HashMap<TermId, (TermId, Reason)>,
}

impl Forest {
    /// Joins two trees, in time proportional to the depth of `from`.
    pub fn link(&mut self, from: TermId, to: TermId, reason: Reason) {
        let (mut child, mut edge) = (from, (to, reason));
        while let Some((parent, reason)) = self.parents.insert(child, edge) {
            (child, edge) = (parent, (child, reason));
        }
    }

    /// Removes an edge, which later links may have turned round.
    pub fn unlink(&mut self, [a, b]: [TermId; 2]) {
        let child = if self.parents.get(&a).is_some_and(|edge| edge.0 == b) { a } else { b };
        self.parents.remove(&child);
    }
}

/// Lists paths of a forest, and no step twice.
#[derive(Default)]
pub(super) struct Walk {
    /// An ancestor up to which every edge has been listed.
    listed: HashMap<TermId, TermId>,
    /// The steps of theories that have been listed. One may stand for several edges, but does not prove each.
    derived: HashSet<[TermId; 2]>,
}

impl Walk {
    fn skip_listed(&mut self, mut term: TermId) -> TermId {
        while let Some(&above) = self.listed.get(&term) {
            let Some(&higher) = self.listed.get(&above) else { return above };
            self.listed.insert(term, higher);
            term = higher;
        }
        term
    }

    /// The new steps between two terms of one tree. Consecutive edges of one theory make a single step, since the
    /// detour through the terms between them may need more relations.
    pub fn between(
        &mut self,
        forest: &Forest,
        ends: [TermId; 2],
        budget: &Budget,
    ) -> Limited<Vec<([TermId; 2], Reason)>> {
        let mut tips = ends.map(|end| self.skip_listed(end));
        if tips[0] == tips[1] {
            return Ok(Vec::new());
        }
        // Both ends climb in turn, so the work is in proportion to the path and not to the tree's depth.
        let mut paths = [Vec::new(), Vec::new()];
        let mut heights = HashMap::from_iter(tips.map(|tip| (tip, 0)));
        for side in [0, 1].into_iter().cycle() {
            budget.spend(2)?;
            let Some(&(parent, reason)) = forest.parents.get(&tips[side]) else { continue };
            paths[side].push(([tips[side], parent], reason));
            tips[side] = self.skip_listed(parent);
            if let Some(height) = heights.insert(tips[side], paths[side].len()) {
                paths[1 - side].truncate(height);
                break;
            }
        }
        let single = paths.iter().flatten().filter(|edge| !matches!(edge.1, Reason::Derived { .. }));
        self.listed.extend(single.map(|&([child, parent], _)| (child, parent)));
        let [mut steps, down] = paths;
        steps.extend(down.into_iter().rev().map(|([child, parent], reason)| ([parent, child], reason)));
        steps.dedup_by(|(next, next_reason), (step, reason)| match (*next_reason, reason) {
            (Reason::Derived { theory: other, before: limit }, Reason::Derived { theory, before })
                if other == *theory && step[1] == next[0] =>
            {
                (step[1], *before) = (next[1], limit.max(*before));
                true
            }
            _ => false,
        });
        steps
            .retain(|(step, reason)| !matches!(reason, Reason::Derived { .. }) || self.derived.insert(*step));
        Ok(steps)
    }
}

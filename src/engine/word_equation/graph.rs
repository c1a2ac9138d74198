//! The systems that moves lead to from one whose search may not end, and the paths to a solution among them.
//!
//! If no variable occurs more than twice, no system grows, and so the graph is finite. Otherwise it is cut off.
//! Its paths are a complete set if nothing was cut off and no cycle lies on the way to a solution.

use std::sync::Arc;

use super::Clash;
use super::moves::{End, Move, Planner};
use super::system::System;
use crate::budget::{Budget, Limited};
use crate::hash::HashMap;

/// The symbols in all the expanded systems that growing moves led to.
const MAX_GROWN: usize = 1 << 17;

/// Where no complete set is known, the search ends after so many solutions, or so many steps back.
const MAX_SOLUTIONS: usize = 64;
const MAX_RETREATS: usize = 4096;

const UNREACHED: u32 = u32::MAX;

struct Node {
    system: Arc<System>,
    /// How many moves on the way here made the system longer.
    growth: usize,
    edges: Vec<(Move, u32)>,
    /// The moves to the nearest solution.
    distance: u32,
    is_on_path: bool,
}

pub(super) struct Graph {
    end: End,
    nodes: Vec<Node>,
    numbers: HashMap<Arc<System>, u32>,
    expanded: usize,
    grown: usize,
    bytes: usize,
    is_cut: bool,
    has_cycle: bool,
    /// Each node of the present path, with the number of its edges taken. `None` while the graph is being built.
    path: Option<Vec<(u32, usize)>>,
    solutions: usize,
    retreats: usize,
}

impl Graph {
    pub fn new(root: System) -> Graph {
        let mut graph = Graph {
            end: End::Left,
            nodes: Vec::new(),
            numbers: HashMap::default(),
            expanded: 0,
            grown: 0,
            bytes: 0,
            is_cut: false,
            has_cycle: false,
            path: None,
            solutions: 0,
            retreats: 0,
        };
        graph.number(root, 0);
        graph
    }

    pub fn is_incomplete(&self) -> bool {
        self.is_cut || self.has_cycle
    }

    /// The moves to the present solution.
    pub fn path(&self) -> impl DoubleEndedIterator<Item = &Move> {
        let steps = self.path.iter().flatten();
        steps.filter_map(|&(node, taken)| Some(&self.nodes[node as usize].edges[taken.checked_sub(1)?].0))
    }

    /// Moves to the next path that ends in a solution and repeats no system.
    pub fn advance(&mut self, planner: &mut Planner, clash: Clash, budget: &Budget) -> Limited<bool> {
        while self.path.is_none() {
            self.build(planner, clash, budget)?;
            self.keep_solvable();
            if self.is_cut && !self.has_cycle && self.end == End::Left {
                // The graph from the other end may be finite.
                *self = Graph { end: End::Right, ..Graph::new(System::clone(&self.nodes[0].system)) };
            } else {
                self.nodes[0].is_on_path = true;
                self.path = Some(vec![(0, 0)]);
            }
        }
        let is_bounded = self.is_incomplete();
        let path = self.path.get_or_insert_default();
        while let Some((node, taken)) = path.last_mut() {
            if is_bounded && (self.solutions >= MAX_SOLUTIONS || self.retreats >= MAX_RETREATS) {
                break;
            }
            let Some(&(_, target)) = self.nodes[*node as usize].edges.get(*taken) else {
                self.nodes[*node as usize].is_on_path = false;
                self.retreats += 1;
                path.pop();
                continue;
            };
            *taken += 1;
            let next = &mut self.nodes[target as usize];
            if !std::mem::replace(&mut next.is_on_path, true) {
                path.push((target, 0));
                if next.distance == 0 {
                    self.solutions += 1;
                    return Ok(true);
                }
            }
            budget.tick()?;
        }
        Ok(false)
    }

    fn number(&mut self, system: System, growth: usize) -> u32 {
        if let Some(&number) = self.numbers.get(&system) {
            return number;
        }
        let (system, number) = (Arc::new(system), self.nodes.len() as u32);
        self.bytes += system.bytes() + 2 * size_of::<Node>() + 3 * size_of::<(Move, u32)>();
        self.numbers.insert(system.clone(), number);
        self.nodes.push(Node { system, growth, edges: Vec::new(), distance: UNREACHED, is_on_path: false });
        number
    }

    /// Breadth first, so that the shortest solutions are inside any bound.
    fn build(&mut self, planner: &mut Planner, clash: Clash, budget: &Budget) -> Limited<()> {
        while let Some(node) = self.nodes.get(self.expanded) {
            let (system, growth) = (node.system.clone(), node.growth);
            let (moves, must_end) = planner.plan(&system, self.end, clash);
            let is_too_far =
                growth > self.nodes[0].system.len() && !must_end || growth > 0 && self.grown >= MAX_GROWN;
            if is_too_far && !moves.is_empty() {
                self.is_cut = true;
            } else {
                budget.hold(
                    moves.iter().fold(self.bytes, |sum, next| sum.saturating_add(system.bytes_after(next))),
                )?;
                self.grown += if growth > 0 && !moves.is_empty() { system.len() } else { 0 };
                for next in moves {
                    let after = system.after(&next);
                    let growth = growth + usize::from(after.len() > system.len() && !must_end);
                    let target = self.number(after, growth);
                    self.nodes[self.expanded].edges.push((next, target));
                }
            }
            self.expanded += 1;
            budget.spend(4 * system.steps())?;
        }
        Ok(())
    }

    /// Drops the moves that lead to no solution, puts the quickest first, and looks for a cycle among them.
    fn keep_solvable(&mut self) {
        let nodes = &mut self.nodes;
        let mut sources = vec![Vec::new(); nodes.len()];
        for (source, node) in nodes.iter().enumerate() {
            node.edges.iter().for_each(|edge| sources[edge.1 as usize].push(source));
        }
        let solved = nodes.iter().position(|node| node.system.is_solved());
        let mut distances = vec![UNREACHED; nodes.len()];
        solved.iter().for_each(|&node| distances[node] = 0);
        let (mut solvable, mut next) = (Vec::from_iter(solved), 0);
        while let Some(&node) = solvable.get(next) {
            for &source in &sources[node] {
                if distances[source] == UNREACHED {
                    distances[source] = distances[node] + 1;
                    solvable.push(source);
                }
            }
            next += 1;
        }
        for (node, &distance) in nodes.iter_mut().zip(&distances) {
            node.distance = distance;
            node.edges.retain(|edge| distances[edge.1 as usize] != UNREACHED);
            node.edges.sort_by_key(|edge| distances[edge.1 as usize]);
        }
        // Peeling off the nodes with no edge left reaches all of them unless there is a cycle.
        let mut edges_left: Vec<usize> = nodes.iter().map(|node| node.edges.len()).collect();
        let (mut leaves, mut peeled) = (Vec::from_iter(solved), 0);
        while let Some(leaf) = leaves.pop() {
            peeled += 1;
            for &source in &sources[leaf] {
                edges_left[source] -= 1;
                leaves.extend((edges_left[source] == 0).then_some(source));
            }
        }
        self.has_cycle = peeled < solvable.len();
    }
}

//! Bounds on the copies of each summand that a variable can take.
//!
//! The goals of one operation that share variables are a linear system for each summand. Without it
//! `X + Y = s, X + Z = t` would try every part of `s`.

use smallvec::{SmallVec, smallvec};

use super::{open_parts, summands};
use crate::algebra::int::Int;
use crate::budget::Limited;
use crate::engine::knapsack::natural::{Matrix, Walk};
use crate::term::SortId;
use crate::theory::matcher::{Attempt, Digit, Goal, Method, Node, NodeId, Span, Status, Summand};

/// Up to so many shares are cheaper to try than to bound.
const FEW_SHARES: u64 = 32;
/// The system has at most so many goals.
const MAX_ROWS: usize = 16;
/// Each bound moves by at most so many copies.
const MAX_MOVES: usize = 64;

/// The goals of the system, the choosing one first, and the parts that stand in them, the choosing one first.
struct System {
    goals: SmallVec<[Goal; 4]>,
    parts: SmallVec<[NodeId; 8]>,
}

/// Tightens the digits of a part. False proves that it has no share.
#[inline]
pub(super) fn tighten(attempt: &mut Attempt, goal: usize, part: NodeId, digits: Span) -> Limited<bool> {
    let shares = |total: u64, digit: &Digit| total.saturating_mul(1 + digit.most as u64);
    if attempt.state.digits[digits.range()].iter().fold(1, shares) <= FEW_SHARES {
        return Ok(true);
    }
    tighten_many(attempt, goal, part, digits)
}

fn tighten_many(attempt: &mut Attempt, number: usize, part: NodeId, digits: Span) -> Limited<bool> {
    let system = System::around(attempt, number, part)?;
    let goal = system.goals[0];
    let sum = attempt.pattern.node(goal.node);
    let is_plain = |&node: &NodeId| attempt.pattern.node(node).top.sort() == SortId::ANY;
    let is_free = system.goals.len() == 1
        && (goal.is_extended
            || system.parts.len() > 1 && open_parts(attempt.state, &goal).all(|(_, part)| part.count == 1))
        && system
            .parts
            .iter()
            .filter(|&&node| attempt.pattern.node(node).method == Method::Variable)
            .all(is_plain);
    if is_free {
        return Ok(true);
    }
    let mut solver = Solver::new(attempt, sum, system);
    for at in digits.range() {
        let mut digit = attempt.state.digits[at];
        solver.read(attempt, attempt.state.summands[digit.summand as usize])?;
        for _ in 0..MAX_MOVES {
            if digit.least > digit.most {
                return Ok(false);
            }
            let [least, most] = [digit.least, digit.most].map(|copies| solver.allows(attempt, copies));
            match (least?, most?) {
                (true, true) => break,
                (least, most) => {
                    (digit.least, digit.most) =
                        (digit.least + i64::from(!least), digit.most - i64::from(!most));
                }
            }
        }
        if digit.least > digit.most {
            return Ok(false);
        }
        attempt.state.digits[at] = digit;
    }
    // The part takes none of what only the other goals have left.
    for row in 1..solver.system.goals.len() {
        for at in solver.system.goals[row].summands.range() {
            let summand = attempt.state.summands[at];
            if summand.left != 0 && !is_there(attempt, &goal, &summand) {
                solver.read(attempt, summand)?;
                if !solver.allows(attempt, 0)? {
                    return Ok(false);
                }
            }
        }
    }
    Ok(true)
}

/// The copies of a summand that a goal has left.
fn copies_in(attempt: &Attempt, goal: &Goal, summand: &Summand) -> i64 {
    let found = summands::find(attempt.state, goal, summand.term).map(|at| attempt.state.summands[at]);
    found.filter(|found| found.is_inverted == summand.is_inverted).map_or(0, |found| found.left)
}

/// Whether a part of the goal may still take the summand.
fn is_there(attempt: &Attempt, goal: &Goal, summand: &Summand) -> bool {
    match attempt.pattern.node(goal.node).laws.idempotent {
        true => summands::find(attempt.state, goal, summand.term).is_some(),
        false => copies_in(attempt, goal, summand) > 0,
    }
}

impl System {
    fn around(attempt: &Attempt, number: usize, part: NodeId) -> Limited<System> {
        let state = &*attempt.state;
        let head = attempt.pattern.node(state.goals[number].node).head;
        let mut system = System { goals: SmallVec::new(), parts: smallvec![part] };
        let (mut numbers, mut next): (SmallVec<[usize; 4]>, _) = (SmallVec::new(), Some(number));
        while let Some(number) = next.filter(|_| numbers.len() < MAX_ROWS) {
            let goal = state.goals[number];
            numbers.push(number);
            system.goals.push(goal);
            attempt.env.budget.spend(state.goals.len() + goal.parts.len() * system.parts.len() / 4)?;
            for (_, part) in open_parts(state, &goal) {
                if !system.parts.contains(&part.node) {
                    system.parts.push(part.node);
                }
            }
            let joins = |&(number, other): &(usize, &Goal)| {
                other.status == Status::Open
                    && attempt.pattern.node(other.node).head == head
                    && !numbers.contains(&number)
                    && open_parts(state, other).all(|(_, part)| !part.is_inverted)
                    && open_parts(state, other).any(|(_, part)| system.parts.contains(&part.node))
            };
            next = state.open_goals().find(joins).map(|(number, _)| number);
        }
        Ok(system)
    }
}

/// Decides the system for one summand at a time.
struct Solver<'a> {
    sum: &'a Node,
    system: System,
    /// For each part, its count in each goal.
    columns: Vec<Vec<i64>>,
    /// The copies that each goal has left, and whether each part may take any.
    left: Vec<i64>,
    takers: Vec<bool>,
    /// The columns of the takers but the first, and those takers.
    matrix: Option<(Matrix, Vec<bool>)>,
}

impl<'a> Solver<'a> {
    fn new(attempt: &Attempt, sum: &'a Node, system: System) -> Solver<'a> {
        let count = |node: NodeId, goal: &Goal| {
            let parts = open_parts(attempt.state, goal).filter(|(_, part)| part.node == node);
            parts.fold(0i64, |total, (_, part)| total.saturating_add(part.count))
        };
        let column = |&node: &NodeId| system.goals.iter().map(|goal| count(node, goal)).collect();
        let columns = system.parts.iter().map(column).collect();
        Solver { sum, system, columns, left: Vec::new(), takers: Vec::new(), matrix: None }
    }

    fn read(&mut self, attempt: &mut Attempt, summand: Summand) -> Limited<()> {
        let System { goals, parts } = &self.system;
        attempt.env.budget.spend(goals.len() * parts.len())?;
        self.left.clear();
        self.left.extend(goals.iter().map(|goal| copies_in(attempt, goal, &summand)));
        self.takers.clear();
        for (&part, column) in parts.iter().zip(&self.columns) {
            let is_everywhere = !self.sum.laws.idempotent
                || goals
                    .iter()
                    .zip(column)
                    .all(|(goal, &count)| count == 0 || is_there(attempt, goal, &summand));
            self.takers.push(is_everywhere && may_hold(attempt, self.sum, part, &summand)?);
        }
        Ok(())
    }

    /// Whether the other parts can take the rest if the first takes so many copies.
    fn allows(&mut self, attempt: &Attempt, copies: i64) -> Limited<bool> {
        let (goals, budget) = (&self.system.goals, attempt.env.budget);
        if copies > 0 && !self.takers[0] {
            return Ok(false);
        }
        let others = || self.columns.iter().zip(&self.takers).skip(1).filter(|(_, takes)| **takes);
        if self.sum.laws.idempotent {
            return Ok((0..goals.len()).all(|row| {
                let is_taken =
                    copies * self.columns[0][row] > 0 || others().any(|(column, _)| column[row] > 0);
                is_taken || self.left[row] == 0 || goals[row].is_extended
            }));
        }
        if self.matrix.as_ref().is_none_or(|(_, takers)| *takers != self.takers) {
            let slack =
                |row: usize| (0..goals.len()).map(|other| Int::from(i64::from(other == row))).collect();
            let columns = others().map(|(column, _)| column.iter().map(|&count| count.into()).collect());
            let columns = columns.chain((0..goals.len()).filter(|&row| goals[row].is_extended).map(slack));
            self.matrix = Some((Matrix::new(columns.collect(), goals.len(), budget)?, self.takers.clone()));
        }
        let rest = |(&left, &count): (&i64, &i64)| Int::from(left) - Int::from(count) * Int::from(copies);
        let mut walk = Walk::new(self.left.iter().zip(&self.columns[0]).map(rest).collect());
        self.matrix.as_ref().map_or(Ok(true), |(matrix, _)| walk.advance(matrix, budget))
    }
}

/// False only if the summand cannot be among those of the part's value.
fn may_hold(attempt: &mut Attempt, sum: &Node, part: NodeId, summand: &Summand) -> Limited<bool> {
    let node = attempt.pattern.node(part);
    if summand.is_inverted {
        return Ok(true);
    }
    let takes_one = attempt.takes_one(sum, node);
    if node.method != Method::Variable {
        return Ok(!takes_one || attempt.may_match(part, summand.term));
    }
    let (sort, theory) = (node.top.sort(), attempt.env.signature.theory_of(sum.head));
    let is_inherited = takes_one || theory.is_some_and(|theory| theory.sorts.is_hereditary(sort));
    Ok(!is_inherited || attempt.space.has_sort(attempt.env, summand.term, sort)?)
}

//! Matches sums of variables against ground sums.
//!
//! `X + Y = 10^30*a` has too many matchers for a list of basis. Here each atom has a lazy walk through its
//! ways of being shared out, and the walks turn like the wheels of a counter.

use super::basis::{Basis, Linear, Summand};
use crate::algebra::int::Int;
use crate::algebra::vector::Runs;
use crate::budget::{Budget, Limited};
use crate::engine::knapsack::idempotent::{self, Demand};
use crate::engine::knapsack::natural::{self, Matrix};
use crate::term::signature::{Theory, TheoryId};
use crate::term::{Arg, TermId};
use crate::theory::{Env, Workspace, linear};

/// At most about so many ways of sharing out are listed rather than walked.
const FEW_WAYS: f64 = 64.0;

/// Whether an equation that was read has only unknowns and ground atoms, and all its unknowns on one side.
pub(crate) fn is_sharing(space: &Workspace, summands: &[Summand]) -> bool {
    let side =
        summands.iter().find(|summand| summand.is_unknown).map(|summand| summand.coefficient.is_negative());
    let fits = |summand: &Summand| match summand.is_unknown {
        true => Some(summand.coefficient.is_negative()) == side,
        false => space.store.is_ground(summand.atom),
    };
    side.is_some() && summands.iter().all(fits)
}

/// Whether there are many ways to share out all atoms `together`, or else any one of them.
pub(crate) fn has_many_ways(theory: &Theory, summands: &[Summand], together: bool) -> bool {
    let unknowns = summands.iter().filter(|summand| summand.is_unknown).count().min(100);
    let ways = summands.iter().filter(|summand| !summand.is_unknown).map(|summand| {
        let copies = summand.coefficient.abs().to_i64().map_or(f64::MAX, |copies| copies as f64);
        match theory.laws.idempotent {
            true => 2f64.powi(unknowns as i32) - 1.0,
            _ if copies == 1.0 && !together => 1.0,
            _ => (1..unknowns).map(|others| 1.0 + copies / others as f64).product(),
        }
    });
    (if together { ways.product() } else { ways.fold(1.0, f64::max) }) > FEW_WAYS
}

enum Columns {
    Natural(Matrix),
    Idempotent(Vec<Vec<usize>>),
}

enum Walk {
    Natural(natural::Walk),
    Idempotent(idempotent::Walk),
}

impl Walk {
    fn values(&self) -> &[Int] {
        match self {
            Walk::Natural(walk) => walk.values(),
            Walk::Idempotent(walk) => walk.values(),
        }
    }

    fn advance(&mut self, columns: &Columns, budget: &Budget) -> Limited<bool> {
        match (self, columns) {
            (Walk::Natural(walk), Columns::Natural(matrix)) => walk.advance(matrix, budget),
            (Walk::Idempotent(walk), Columns::Idempotent(columns)) => walk.advance(columns, budget),
            _ => Ok(false),
        }
    }
}

/// An atom's copies in each row where it stands: those of the subject count up, those of the pattern down.
type Copies = Vec<(usize, Int)>;

pub(crate) struct Shares {
    theory: TheoryId,
    has_unit: bool,
    unknowns: Vec<TermId>,
    /// What each column stands for: an unknown and a word.
    meanings: Vec<(u32, Runs)>,
    columns: Columns,
    rows: usize,
    /// The most plentiful comes last.
    atoms: Vec<(TermId, Copies)>,
    /// The walks of the first atoms. All but the last stand at a solution.
    walks: Vec<Walk>,
    /// Without a unit or idempotence: the unknowns that get one copy of the last atom beforehand, as they have nothing else.
    served: Vec<bool>,
    /// How many atoms are known to have a solution each.
    checked: usize,
    /// How many matchers have been found.
    pub found: u64,
}

impl Shares {
    /// Takes the equations that were read, each of which passes [`is_sharing`].
    pub fn new(basis: &mut Basis, env: &Env, theory: &Theory) -> Limited<Shares> {
        let Linear { columns: meanings, rows } = basis.linearize(env, theory)?;
        let (count, subject_is_left) = (basis.atoms.len(), subject_sides(&basis.summands));
        env.budget.hold(meanings.len() * rows.len() * size_of::<Int>())?;
        env.budget.spend(meanings.len() * rows.len() / 8)?;
        let mut atoms: Vec<(TermId, Copies)> = basis.atoms.iter().map(|&atom| (atom, Vec::new())).collect();
        let mut matrix = vec![vec![Int::ZERO; rows.len()]; meanings.len()];
        for (row, (equation, entries)) in rows.iter().enumerate() {
            for (column, coefficient) in entries {
                match *column as usize {
                    atom if atom < count && subject_is_left[*equation as usize] => {
                        atoms[atom].1.push((row, coefficient.clone()))
                    }
                    atom if atom < count => atoms[atom].1.push((row, -coefficient)),
                    column => matrix[column - count][row] += &coefficient.abs(),
                }
            }
        }
        atoms.sort_by_cached_key(|(_, copies)| copies.iter().map(|(_, copies)| copies.clone()).max());
        let hit_rows = |column: &Vec<Int>| (0..rows.len()).filter(|&row| !column[row].is_zero()).collect();
        let columns = match theory.laws.idempotent {
            true => Columns::Idempotent(matrix.iter().map(hit_rows).collect()),
            _ => Columns::Natural(Matrix::new(matrix, rows.len(), env.budget)?),
        };
        Ok(Shares {
            theory: theory.id,
            has_unit: theory.laws.has_unit(),
            unknowns: basis.unknowns.clone(),
            served: vec![false; meanings.len()],
            meanings,
            columns,
            rows: rows.len(),
            atoms,
            walks: Vec::new(),
            checked: 0,
            found: 0,
        })
    }

    /// A walk for an atom, of which the `served` columns have one copy already.
    fn walk(&self, atom: usize, served: &[bool]) -> Walk {
        let copies = &self.atoms[atom].1;
        match &self.columns {
            Columns::Natural(matrix) => {
                let mut target = vec![Int::ZERO; self.rows];
                copies.iter().for_each(|(row, copies)| target[*row] += copies);
                (0..served.len())
                    .filter(|&column| served[column])
                    .for_each(|column| matrix.take(column, &Int::ONE, &mut target));
                Walk::Natural(natural::Walk::new(target))
            }
            Columns::Idempotent(columns) => {
                let mut demands = vec![Demand::Miss; self.rows];
                for (row, _) in copies {
                    demands[*row] = if demands[*row] == Demand::Miss { Demand::Hit } else { Demand::Either };
                }
                Walk::Idempotent(idempotent::Walk::new(columns, demands))
            }
        }
    }

    /// Whether the atom stands in an idempotent pattern but not in its subject.
    fn is_stray(&self, atom: usize) -> bool {
        let copies = &self.atoms[atom].1;
        let is_matched = |row| copies.iter().any(|(other, copies)| other == row && !copies.is_negative());
        copies.iter().any(|(row, copies)| copies.is_negative() && !is_matched(row))
    }

    fn is_empty(&self, column: usize) -> bool {
        self.walks.iter().all(|walk| walk.values()[column].is_zero())
    }

    /// Begins the next atom's walk, unless too few copies are left to give every unknown one.
    fn begin_walk(&mut self, budget: &Budget) -> Limited<()> {
        let next = self.walks.len();
        if !self.has_unit && matches!(self.columns, Columns::Natural(_)) {
            self.served = (0..self.served.len()).map(|column| self.is_empty(column)).collect();
            let empty = self.served.iter().filter(|&&empty| empty).count();
            let mut left = self.atoms[next..]
                .iter()
                .flat_map(|(_, copies)| copies)
                .take(empty)
                .map(|(_, copies)| copies.abs());
            if left
                .try_fold(Int::ZERO, |total, copies| Some(total + copies))
                .is_some_and(|total| total < Int::from(empty))
            {
                return Ok(());
            }
        }
        let is_last = !self.has_unit && next + 1 == self.atoms.len();
        self.walks.push(self.walk(next, if is_last { &self.served } else { &[] }));
        budget.hold(self.walks.len() * (self.rows + self.meanings.len()) * 24)
    }

    /// Moves to the next matcher. After a limit it can be called again.
    pub fn advance(&mut self, budget: &Budget) -> Limited<bool> {
        // An atom without a solution would otherwise be met again for every position of the walks before it.
        while self.checked < self.atoms.len() {
            if self.is_stray(self.checked) || !self.walk(self.checked, &[]).advance(&self.columns, budget)? {
                return Ok(false);
            }
            self.checked += 1;
            if self.checked == self.atoms.len() {
                self.begin_walk(budget)?;
            }
        }
        while let Some(walk) = self.walks.last_mut() {
            if !walk.advance(&self.columns, budget)? {
                self.walks.pop();
            } else if self.walks.len() < self.atoms.len() {
                self.begin_walk(budget)?;
            } else if self.has_unit
                || (0..self.served.len()).all(|column| self.served[column] || !self.is_empty(column))
            {
                self.found += 1;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Each unknown with its value in the current matcher.
    pub fn values(&self, space: &mut Workspace, env: &Env) -> Limited<Vec<(TermId, TermId)>> {
        let theory = env.signature.theory(self.theory);
        let mut parts: Vec<Vec<Arg>> = vec![Vec::new(); self.unknowns.len()];
        for (column, (unknown, word)) in self.meanings.iter().enumerate() {
            env.budget.spend(self.atoms.len())?;
            let served =
                self.atoms.last().filter(|_| self.served[column]).map(|(atom, _)| (*atom, &Int::ONE));
            let copies =
                self.atoms.iter().zip(&self.walks).map(|((atom, _), walk)| (*atom, &walk.values()[column]));
            for (atom, copies) in copies.chain(served).filter(|(_, copies)| !copies.is_zero()) {
                parts[*unknown as usize].push(Arg {
                    term: linear::monomial(space, theory, word, atom)?,
                    count: space.store.count(copies),
                });
            }
        }
        self.unknowns
            .iter()
            .zip(parts)
            .map(|(&unknown, parts)| Ok((unknown, linear::sum(space, env, theory, &parts)?)))
            .collect()
    }
}

/// For each equation, whether its subject is the left side.
fn subject_sides(summands: &[Summand]) -> Vec<bool> {
    let equations = summands.chunk_by(|a, b| a.equation == b.equation);
    equations
        .map(|summands| {
            summands.iter().any(|summand| summand.is_unknown && summand.coefficient.is_negative())
        })
        .collect()
}

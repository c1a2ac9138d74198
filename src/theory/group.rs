//! Abelian groups with their clauses: constraints are the rows of a linear system over the theory's ring.

use super::solver::Columns;
use super::{Cancelling, Env, MayMerge, Workspace};
use crate::algebra::int::Int;
use crate::algebra::vector::{self, Entry, Vector};
use crate::budget::Limited;
use crate::hash::{HashMap, HashSet};
use crate::term::signature::Theory;
use crate::term::{Arg, Count, TermId};

/// When no atom has a forced partner, the one with the fewest partners is chosen among so many of the newest.
const CANDIDATES_COMPARED: usize = 64;

pub(super) struct Group<'a>(pub &'a Theory);

/// An atom with its coefficient in each constraint.
type Column = (TermId, Vector);

impl Group<'_> {
    /// The columns of the constraints, by rising atom.
    fn columns(&self, space: &Workspace, env: &Env, constraints: &[TermId]) -> Limited<Vec<Column>> {
        let mut cells = Vec::new();
        for (&constraint, row) in constraints.iter().zip(0..) {
            for summand in space.summands(self.0, constraint) {
                env.budget.tick()?;
                let entry = space.entry(self.0, summand);
                cells.push((TermId(entry.index), Entry { index: row, ..entry }));
            }
        }
        cells.sort();
        let mut columns: Vec<Column> = Vec::new();
        for (atom, entry) in cells {
            match columns.last_mut() {
                Some((last, column)) if *last == atom => column.push(entry),
                _ => columns.push((atom, vec![entry])),
            }
        }
        Ok(columns)
    }

    /// If the coefficient is 1 or -1: what the rest of a constraint is multiplied by to solve for its variable.
    fn pivot_factor(&self, coefficient: &Int) -> Option<Count> {
        if coefficient.is_one() {
            Some(Count::MINUS_ONE)
        } else {
            (coefficient + &Int::ONE == self.0.modulus).then_some(Count::ONE)
        }
    }

    /// What the constraint makes of an atom whose only occurrence has the coefficient 1 or -1.
    fn value(
        &self,
        space: &mut Workspace,
        env: &Env,
        constraint: TermId,
        atom: TermId,
        factor: Count,
    ) -> Limited<TermId> {
        space.sum(env, self.0, &[Arg { term: constraint, count: factor }, Arg::once(atom)])
    }

    /// Solves each constraint that has a private variable of its own with a unit coefficient. Removing one
    /// may free the next. The newest variable goes first, since the user's are the older ones.
    fn peel(
        &self,
        space: &mut Workspace,
        env: &Env,
        constraints: &mut Vec<TermId>,
        private: &HashSet<TermId>,
    ) -> Limited<bool> {
        let mut columns = self.columns(space, env, constraints)?;
        columns.retain(|(atom, _)| private.contains(atom));
        let mut left: Vec<usize> = columns.iter().map(|(_, column)| column.len()).collect();
        let mut in_row: Vec<Vec<usize>> = vec![Vec::new(); constraints.len()];
        for (position, (_, column)) in columns.iter().enumerate() {
            column.iter().for_each(|entry| in_row[entry.index as usize].push(position));
        }
        let mut ready: Vec<usize> = (0..columns.len()).filter(|&position| left[position] == 1).collect();
        while let Some(position) = ready.pop() {
            let (variable, column) = &columns[position];
            let entry = column.iter().find(|entry| constraints[entry.index as usize] != TermId::NONE);
            let Some(entry) = entry.filter(|entry| entry.word.is_empty()) else { continue };
            let Some(factor) = self.pivot_factor(&entry.coefficient) else { continue };
            let constraint = std::mem::replace(&mut constraints[entry.index as usize], TermId::NONE);
            let value = self.value(space, env, constraint, *variable, factor)?;
            space.bind(*variable, value);
            for &other in &in_row[entry.index as usize] {
                left[other] -= 1;
                ready.extend((left[other] == 1).then_some(other));
            }
        }
        let before = constraints.len();
        constraints.retain(|&constraint| constraint != TermId::NONE);
        Ok(constraints.len() < before)
    }

    /// The atoms that could help `lonely[position]` to cancel.
    fn partners(
        &self,
        space: &Workspace,
        lonely: &[Column],
        position: usize,
        alone: bool,
        may_merge: MayMerge,
    ) -> Vec<usize> {
        let (atom, column) = &lonely[position];
        // With no unknown to absorb it, an entry cancels only against the same place of another column.
        let opposes = |entry: &Entry| {
            (entry.index, &entry.word) == (column[0].index, &column[0].word)
                && (!self.0.modulus.is_zero()
                    || entry.coefficient.is_negative() != column[0].coefficient.is_negative())
        };
        let helps = |other: &Vector| !alone || self.0.has_relations || other.iter().any(opposes);
        let found = (0..lonely.len()).filter(|&other| other != position && helps(&lonely[other].1));
        found.filter(|&other| may_merge(space, *atom, lonely[other].0)).collect()
    }

    /// Whether the atoms of each head could cancel if all were made equal. An odd number of `f` terms under xor
    /// fails here, before every pairing is tried.
    fn heads_can_cancel(
        &self,
        space: &Workspace,
        env: &Env,
        lonely: &[Column],
        span: &Columns,
    ) -> Limited<bool> {
        let all_rigid = lonely.iter().all(|(atom, _)| space.is_rigid(*atom));
        let mut totals: HashMap<_, Vector> = HashMap::default();
        for (atom, column) in lonely {
            totals
                .entry(Some(space.store.head(*atom)).filter(|_| all_rigid))
                .or_default()
                .extend_from_slice(column);
        }
        for (_, mut total) in totals {
            vector::tidy(&mut total);
            match &self.0.ring {
                Some(ring) => ring.reduce(&mut total, env.budget)?,
                None => total.retain(|entry| !self.0.modulus.divides(&entry.coefficient)),
            }
            if !total.is_empty() && span.express(&total, env.budget)?.is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl Cancelling for Group<'_> {
    fn difference(&self, space: &mut Workspace, env: &Env, left: TermId, right: TermId) -> Limited<TermId> {
        space.sum(env, self.0, &[Arg::once(left), Arg { term: right, count: Count::MINUS_ONE }])
    }

    fn atoms(
        &self,
        space: &mut Workspace,
        env: &Env,
        constraint: TermId,
        atoms: &mut Vec<TermId>,
    ) -> Limited<()> {
        let summands = space.summands(self.0, constraint);
        atoms.extend(summands.iter().map(|summand| space.split_monomial(self.0, summand.term).1));
        env.budget.spend(summands.len())
    }

    fn solve_for(
        &self,
        space: &mut Workspace,
        env: &Env,
        constraint: TermId,
        candidates: &[TermId],
    ) -> Limited<Option<(TermId, TermId)>> {
        let summands = space.summands(self.0, constraint);
        let under_homs = summands
            .iter()
            .map(|summand| space.split_monomial(self.0, summand.term))
            .filter(|(word, _)| !word.is_empty());
        let under_homs: HashSet<TermId> = under_homs.map(|(_, atom)| atom).collect();
        let pivot = candidates.iter().filter(|atom| !under_homs.contains(*atom)).find_map(|&atom| {
            let position = summands.binary_search_by_key(&atom, |summand| summand.term).ok()?;
            Some((atom, self.pivot_factor(&space.store.int(summands[position].count))?))
        });
        pivot.map(|(atom, factor)| Ok((atom, self.value(space, env, constraint, atom, factor)?))).transpose()
    }

    fn replace(
        &self,
        space: &mut Workspace,
        env: &Env,
        constraint: TermId,
        atom: TermId,
        by: TermId,
    ) -> Limited<TermId> {
        space.replace_atom(env, self.0, constraint, atom, by)
    }

    fn project(
        &self,
        space: &mut Workspace,
        env: &Env,
        constraints: &mut Vec<TermId>,
        private: &[TermId],
    ) -> Limited<bool> {
        if private.is_empty() {
            return Ok(false);
        }
        let private: HashSet<TermId> = private.iter().copied().collect();
        if self.peel(space, env, constraints, &private)? {
            return Ok(true);
        }
        let columns = self.columns(space, env, constraints)?;
        let (unknowns, others): (Vec<Column>, Vec<Column>) =
            columns.into_iter().partition(|(atom, _)| private.contains(atom));
        let (unknowns, matrix): (Vec<TermId>, Vec<Vector>) = unknowns.into_iter().unzip();
        let span = Columns::new(env, self.0, constraints.len(), matrix);
        // Each atom that the unknowns can make up for, and each new variable, with its share in every unknown.
        let mut shares: Vec<Column> = Vec::new();
        for (atom, column) in &others {
            let negated =
                column.iter().map(|entry| Entry { coefficient: -&entry.coefficient, ..entry.clone() });
            shares.extend(span.express(&negated.collect(), env.budget)?.map(|share| (*atom, share)));
        }
        let solved = shares.len() == others.len();
        if solved {
            shares.extend(span.kernel(env.budget)?.into_iter().map(|share| (space.new_variable(), share)));
            constraints.clear();
        }
        span.remember(env);
        if !solved && shares.is_empty() {
            return Ok(false);
        }
        let mut values: Vec<Vec<Arg>> = vec![Vec::new(); unknowns.len()];
        for (atom, share) in &shares {
            env.budget.spend(share.len())?;
            space.store.check(0, env.budget)?;
            for entry in share {
                values[entry.index as usize].push(space.summand(self.0, entry, *atom)?);
            }
        }
        for (unknown, mut value) in unknowns.into_iter().zip(values) {
            if !solved {
                if value.is_empty() {
                    continue;
                }
                value.push(Arg::once(space.new_variable()));
            }
            let value = space.sum(env, self.0, &value)?;
            space.bind(unknown, value);
        }
        Ok(true)
    }

    fn needed_merges(
        &self,
        space: &mut Workspace,
        env: &Env,
        constraints: &[TermId],
        flexible: &[TermId],
        may_merge: MayMerge,
    ) -> Limited<Option<Vec<(TermId, TermId)>>> {
        let flexible: HashSet<TermId> = flexible.iter().copied().collect();
        let columns = self.columns(space, env, constraints)?;
        let (unknowns, rigid): (Vec<Column>, Vec<Column>) =
            columns.into_iter().partition(|(atom, _)| flexible.contains(atom));
        let span = Columns::new(
            env,
            self.0,
            constraints.len(),
            unknowns.into_iter().map(|(_, column)| column).collect(),
        );
        let mut lonely = Vec::new();
        for (atom, column) in rigid {
            if span.express(&column, env.budget)?.is_none() {
                lonely.push((atom, column));
            }
        }
        let hopeful = self.heads_can_cancel(space, env, &lonely, &span)?;
        span.remember(env);
        // Ground atoms are distinct, so each needs an open atom of its own.
        let is_ground = |position: usize| space.store.is_ground(lonely[position].0);
        let ground = (0..lonely.len()).filter(|&position| is_ground(position)).count();
        if !hopeful || 2 * ground > lonely.len() {
            return Ok(Some(Vec::new()));
        }
        let mut fewest: Option<(usize, Vec<usize>)> = None;
        for position in (0..lonely.len()).rev().take(CANDIDATES_COMPARED) {
            env.budget.spend(lonely.len())?;
            let mut partners = self.partners(space, &lonely, position, flexible.is_empty(), may_merge);
            partners.retain(|&other| 2 * ground < lonely.len() || is_ground(position) || is_ground(other));
            partners.sort_by_key(|&other| !is_ground(other));
            let forced = partners.len() <= 1;
            fewest = fewest.filter(|(_, known)| known.len() <= partners.len()).or(Some((position, partners)));
            if forced {
                break;
            }
        }
        Ok(fewest.map(|(position, partners)| {
            partners.into_iter().map(|other| (lonely[position].0, lonely[other].0)).collect()
        }))
    }

    fn without(&self, _: &mut Workspace, _: &Env, _: &[TermId], _: TermId) -> Limited<Option<Vec<TermId>>> {
        // `project` has removed every atom that can stand alone.
        Ok(None)
    }
}

//! Abelian groups with their clauses: constraints are the rows of a linear system over the theory's ring.

use super::columns::Columns;
use crate::algebra::int::Int;
use crate::algebra::vector::{self, Entry, Vector};
use crate::budget::Limited;
use crate::hash::{HashMap, HashSet};
use crate::term::signature::Theory;
use crate::term::{Arg, Count, TermId};
use crate::theory::cancelling::{Cancelling, MayMerge};
use crate::theory::{Env, Workspace, linear};

/// When no atom has a forced partner, the one with the fewest partners is chosen among so many of the newest.
const CANDIDATES_COMPARED: usize = 64;
/// Solving a larger system one unit coefficient at a time would swell its numbers.
const MAX_PIVOTED_SYSTEM: usize = 8;

pub(super) struct Group;

/// An atom with its coefficient in each constraint.
type Column = (TermId, Vector);

/// The columns of the constraints, by rising atom.
fn columns_of(theory: &Theory, space: &Workspace, env: &Env, constraints: &[TermId]) -> Limited<Vec<Column>> {
    let mut cells = Vec::new();
    for (&constraint, row) in constraints.iter().zip(0..) {
        for summand in linear::summands(space, theory, constraint) {
            env.budget.tick()?;
            let entry = linear::entry(space, theory, summand);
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
fn pivot_factor(theory: &Theory, coefficient: &Int) -> Option<Count> {
    if coefficient.is_one() {
        Some(Count::MINUS_ONE)
    } else {
        (coefficient + &Int::ONE == theory.modulus).then_some(Count::ONE)
    }
}

/// What the constraint makes of an atom whose only occurrence has the coefficient 1 or -1.
fn solved_value(
    theory: &Theory,
    space: &mut Workspace,
    env: &Env,
    constraint: TermId,
    atom: TermId,
    factor: Count,
) -> Limited<TermId> {
    linear::sum(space, env, theory, &[Arg { term: constraint, count: factor }, Arg::once(atom)])
}

/// Solves each constraint that has a private variable of its own with a unit coefficient. Removing one
/// may free the next. The newest variable goes first, since the user's are the older ones.
fn peel(
    theory: &Theory,
    space: &mut Workspace,
    env: &Env,
    constraints: &mut Vec<TermId>,
    private: &HashSet<TermId>,
) -> Limited<bool> {
    let mut columns = columns_of(theory, space, env, constraints)?;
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
        let Some(factor) = pivot_factor(theory, &entry.coefficient) else { continue };
        let constraint = std::mem::replace(&mut constraints[entry.index as usize], TermId::NONE);
        let value = solved_value(theory, space, env, constraint, *variable, factor)?;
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

/// The atoms that could help `unabsorbed[position]` to cancel.
fn partners_of(
    theory: &Theory,
    space: &Workspace,
    unabsorbed: &[Column],
    position: usize,
    alone: bool,
    may_merge: MayMerge,
) -> Vec<usize> {
    let (atom, column) = &unabsorbed[position];
    // With no unknown to absorb it, an entry cancels only against the same place of another column.
    let opposes = |entry: &Entry| {
        (entry.index, &entry.word) == (column[0].index, &column[0].word)
            && (!theory.modulus.is_zero()
                || entry.coefficient.is_negative() != column[0].coefficient.is_negative())
    };
    let helps = |other: &Vector| !alone || theory.has_relations || other.iter().any(opposes);
    let found = (0..unabsorbed.len()).filter(|&other| other != position && helps(&unabsorbed[other].1));
    found.filter(|&other| may_merge(space, *atom, unabsorbed[other].0)).collect()
}

/// Whether the atoms of each head could cancel if all were made equal. An odd number of `f` terms under xor
/// fails here, before every pairing is tried.
fn heads_can_cancel(
    theory: &Theory,
    space: &Workspace,
    env: &Env,
    unabsorbed: &[Column],
    span: &Columns,
) -> Limited<bool> {
    let all_rigid = unabsorbed.iter().all(|(atom, _)| space.is_rigid(*atom));
    let mut totals: HashMap<_, Vector> = HashMap::default();
    for (atom, column) in unabsorbed {
        totals
            .entry(Some(space.store.head(*atom)).filter(|_| all_rigid))
            .or_default()
            .extend_from_slice(column);
    }
    for (_, mut total) in totals {
        vector::tidy(&mut total);
        match &theory.ring {
            Some(ring) => ring.reduce(&mut total, env.budget)?,
            None => total.retain(|entry| !theory.modulus.divides(&entry.coefficient)),
        }
        if !total.is_empty() && span.express(&total, env.budget)?.is_none() {
            return Ok(false);
        }
    }
    Ok(true)
}

impl Group {
    /// Solves one constraint of a small system for a private variable, which then leaves the others.
    fn pivot(
        &self,
        space: &mut Workspace,
        env: &Env,
        theory: &Theory,
        constraints: &mut Vec<TermId>,
        private: &[TermId],
    ) -> Limited<bool> {
        let rows = if constraints.len() <= MAX_PIVOTED_SYSTEM { constraints.len() } else { 0 };
        for position in 0..rows {
            if let Some((variable, value)) =
                self.solve_for(space, env, theory, constraints[position], private)?
            {
                space.bind(variable, value);
                constraints.remove(position);
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Cancelling for Group {
    fn difference(
        &self,
        space: &mut Workspace,
        env: &Env,
        theory: &Theory,
        left: TermId,
        right: TermId,
    ) -> Limited<TermId> {
        linear::sum(space, env, theory, &[Arg::once(left), Arg { term: right, count: Count::MINUS_ONE }])
    }

    fn atoms(
        &self,
        space: &mut Workspace,
        env: &Env,
        theory: &Theory,
        constraint: TermId,
        atoms: &mut Vec<TermId>,
    ) -> Limited<()> {
        let summands = linear::summands(space, theory, constraint);
        atoms.extend(summands.iter().map(|summand| linear::split_monomial(space, theory, summand.term).1));
        env.budget.spend(summands.len())
    }

    fn solve_for(
        &self,
        space: &mut Workspace,
        env: &Env,
        theory: &Theory,
        constraint: TermId,
        candidates: &[TermId],
    ) -> Limited<Option<(TermId, TermId)>> {
        let summands = linear::summands(space, theory, constraint);
        let under_homs = summands
            .iter()
            .map(|summand| linear::split_monomial(space, theory, summand.term))
            .filter(|(word, _)| !word.is_empty());
        let under_homs: HashSet<TermId> = under_homs.map(|(_, atom)| atom).collect();
        let pivot = candidates.iter().filter(|atom| !under_homs.contains(*atom)).find_map(|&atom| {
            let position = summands.binary_search_by_key(&atom, |summand| summand.term).ok()?;
            Some((atom, pivot_factor(theory, &space.store.int(summands[position].count))?))
        });
        pivot
            .map(|(atom, factor)| Ok((atom, solved_value(theory, space, env, constraint, atom, factor)?)))
            .transpose()
    }

    fn replace(
        &self,
        space: &mut Workspace,
        env: &Env,
        theory: &Theory,
        constraint: TermId,
        atom: TermId,
        by: TermId,
    ) -> Limited<TermId> {
        linear::replace_atom(space, env, theory, constraint, atom, by)
    }

    fn project(
        &self,
        space: &mut Workspace,
        env: &Env,
        theory: &Theory,
        constraints: &mut Vec<TermId>,
        private: &[TermId],
    ) -> Limited<bool> {
        if private.is_empty() {
            return Ok(false);
        }
        let private: HashSet<TermId> = private.iter().copied().collect();
        if peel(theory, space, env, constraints, &private)? {
            return Ok(true);
        }
        let (columns, sort) =
            (columns_of(theory, space, env, constraints)?, theory.sorts.single.unwrap_or_default());
        let (unknowns, others): (Vec<Column>, Vec<Column>) =
            columns.into_iter().partition(|(atom, _)| private.contains(atom));
        let (unknowns, matrix): (Vec<TermId>, Vec<Vector>) = unknowns.into_iter().unzip();
        let span = Columns::new(env, theory, constraints.len(), matrix);
        // Each atom that the unknowns can make up for, and each new variable, with its share in every unknown.
        let mut shares: Vec<Column> = Vec::new();
        for (atom, column) in &others {
            let negated =
                column.iter().map(|entry| Entry { coefficient: -&entry.coefficient, ..entry.clone() });
            shares.extend(span.express(&negated.collect(), env.budget)?.map(|share| (*atom, share)));
        }
        let solved = shares.len() == others.len();
        if solved {
            shares.extend(
                span.kernel(env.budget)?.into_iter().map(|share| (space.new_sorted_variable(sort), share)),
            );
            constraints.clear();
        }
        span.remember(env);
        if !solved && shares.is_empty() {
            return self.pivot(space, env, theory, constraints, &unknowns);
        }
        let mut values: Vec<Vec<Arg>> = vec![Vec::new(); unknowns.len()];
        for (atom, share) in &shares {
            env.budget.spend(share.len())?;
            space.store.check(0, env.budget)?;
            for entry in share {
                values[entry.index as usize].push(linear::summand(space, theory, entry, *atom)?);
            }
        }
        for (unknown, mut value) in unknowns.into_iter().zip(values) {
            if !solved {
                if value.is_empty() {
                    continue;
                }
                value.push(Arg::once(space.new_sorted_variable(sort)));
            }
            let value = linear::sum(space, env, theory, &value)?;
            space.bind(unknown, value);
        }
        Ok(true)
    }

    fn needed_merges(
        &self,
        space: &mut Workspace,
        env: &Env,
        theory: &Theory,
        constraints: &[TermId],
        flexible: &[TermId],
        may_merge: MayMerge,
    ) -> Limited<Option<Vec<(TermId, TermId)>>> {
        let flexible: HashSet<TermId> = flexible.iter().copied().collect();
        let columns = columns_of(theory, space, env, constraints)?;
        let (unknowns, rigid): (Vec<Column>, Vec<Column>) =
            columns.into_iter().partition(|(atom, _)| flexible.contains(atom));
        let span = Columns::new(
            env,
            theory,
            constraints.len(),
            unknowns.into_iter().map(|(_, column)| column).collect(),
        );
        let mut unabsorbed = Vec::new();
        for (atom, column) in rigid {
            if span.express(&column, env.budget)?.is_none() {
                unabsorbed.push((atom, column));
            }
        }
        let hopeful = heads_can_cancel(theory, space, env, &unabsorbed, &span)?;
        span.remember(env);
        // Ground atoms are distinct, so each needs an open atom of its own.
        let is_ground = |position: usize| space.store.is_ground(unabsorbed[position].0);
        let ground = (0..unabsorbed.len()).filter(|&position| is_ground(position)).count();
        if !hopeful || 2 * ground > unabsorbed.len() {
            return Ok(Some(Vec::new()));
        }
        let mut fewest: Option<(usize, Vec<usize>)> = None;
        for position in (0..unabsorbed.len()).rev().take(CANDIDATES_COMPARED) {
            env.budget.spend(unabsorbed.len())?;
            let mut partners =
                partners_of(theory, space, &unabsorbed, position, flexible.is_empty(), may_merge);
            partners
                .retain(|&other| 2 * ground < unabsorbed.len() || is_ground(position) || is_ground(other));
            partners.sort_by_key(|&other| !is_ground(other));
            let forced = partners.len() <= 1;
            fewest = fewest.filter(|(_, known)| known.len() <= partners.len()).or(Some((position, partners)));
            if forced {
                break;
            }
        }
        Ok(fewest.map(|(position, partners)| {
            partners.into_iter().map(|other| (unabsorbed[position].0, unabsorbed[other].0)).collect()
        }))
    }

    fn without(
        &self,
        _: &mut Workspace,
        _: &Env,
        _: &Theory,
        _: &[TermId],
        _: TermId,
    ) -> Limited<Option<Vec<TermId>>> {
        // `project` has removed every atom that can stand alone.
        Ok(None)
    }
}

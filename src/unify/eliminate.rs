//! Solves the constraints of the cancelling theories, from the outermost atoms inwards.
//!
//! A variable that only one theory holds, and that is inside no atom, is eliminated with no choice. Choices
//! are made only when no such step is left: two atoms are equal, one is outermost, or one collapses.

use super::search::{List, Move, Outcome, Search, State};
use crate::budget::Limited;
use crate::hash::{HashMap, HashSet};
use crate::term::TermId;
use crate::term::signature::{Theory, TheoryId};
use crate::theory::{Assumption, Env, Workspace, with_cancelling};

type Pair = (TermId, TermId);

/// One theory's constraints.
struct Block<'a> {
    theory: &'a Theory,
    constraints: Vec<TermId>,
    /// Sorted.
    atoms: Vec<TermId>,
    /// The variables among the atoms that occur nowhere else. Sorted.
    private: Vec<TermId>,
}

impl Block<'_> {
    fn shared(&self) -> impl Iterator<Item = TermId> {
        self.atoms.iter().copied().filter(|atom| self.private.binary_search(atom).is_err())
    }
}

fn ordered(a: TermId, b: TermId) -> Pair {
    (a.min(b), a.max(b))
}

fn may_merge(space: &Workspace, apart: &HashSet<Pair>, a: TermId, b: TermId) -> bool {
    !space.clash(a, b) && !apart.contains(&ordered(a, b))
}

impl Search {
    pub(super) fn eliminate(&mut self, env: &Env) -> Limited<Outcome> {
        if self.is_last_step() {
            return Ok(Outcome::Solved);
        }
        let _span = tracing::trace_span!("eliminate").entered();
        let Some(apart) = self.pairs_kept_apart(env)? else { return Ok(Outcome::Backtrack) };
        let mut blocks = self.blocks(env)?;
        if blocks.is_empty() {
            return Ok(Outcome::Solved);
        }
        if let Some(outcome) = self.take_forced_step(env, &mut blocks, &apart)? {
            return Ok(outcome);
        }
        self.branch_on_outermost(env, &blocks, &apart)?;
        Ok(Outcome::Backtrack)
    }

    /// Eliminates private variables, or else branches on atoms of which two must be equal.
    fn take_forced_step(
        &mut self,
        env: &Env,
        blocks: &mut [Block],
        apart: &HashSet<Pair>,
    ) -> Limited<Option<Outcome>> {
        let mut progress = false;
        for Block { theory, constraints, private, .. } in blocks.iter_mut() {
            progress |=
                with_cancelling(theory, |solver| solver.project(&mut self.space, env, constraints, private))?;
        }
        self.set_constraints(blocks);
        if progress {
            self.state.asleep = List::default();
            return Ok(Some(Outcome::Continue));
        }
        let native = self.native_atoms(env)?;
        let mut needed: Option<Vec<Pair>> = None;
        for block in blocks {
            let is_flexible = |atom: &TermId| self.may_enter(*atom, block.theory.id, &native);
            let flexible: Vec<TermId> = block.atoms.iter().copied().filter(is_flexible).collect();
            let found = with_cancelling(block.theory, |solver| {
                solver.needed_merges(&mut self.space, env, &block.constraints, &flexible, &|space, a, b| {
                    may_merge(space, apart, a, b)
                })
            })?;
            needed = needed.into_iter().chain(found).min_by_key(Vec::len);
        }
        Ok(needed.map(|pairs| {
            self.branch_on_merges(&pairs);
            Outcome::Backtrack
        }))
    }

    /// Whether the atom's value could be headed by a symbol of a cancelling theory.
    fn may_enter(&self, atom: TermId, theory: TheoryId, native: &HashSet<TermId>) -> bool {
        if self.space.store.is_variable(atom) {
            self.space.is_unknown(atom, theory)
        } else {
            !self.space.is_rigid(atom) && !native.contains(&atom)
        }
    }

    /// The terms that are taken to keep the monoid theory at their top.
    fn native_atoms(&mut self, env: &Env) -> Limited<HashSet<TermId>> {
        let (mut atoms, mut list) = (HashSet::default(), self.state.native);
        while let Some((atom, theory)) = self.cells.pop_tagged(&mut list) {
            let atom = self.space.resolve(env, atom)?;
            atoms.extend((env.signature.owner(self.space.store.head(atom)) == Some(theory)).then_some(atom));
        }
        Ok(atoms)
    }

    /// Before a monoid solves `system`, settles the variables that it shares with the constraints.
    /// Afterwards they are sums of many new variables, and each later choice about them multiplies.
    pub(super) fn prepare_for_monoid(
        &mut self,
        env: &Env,
        theory: &Theory,
        system: &[Pair],
    ) -> Limited<Option<Outcome>> {
        let without_system = self.state.deferred;
        system.iter().rev().for_each(|&(left, right)| self.defer(left, right));
        let Some(apart) = self.pairs_kept_apart(env)? else { return Ok(Some(Outcome::Backtrack)) };
        let mut blocks = self.blocks(env)?;
        if let Some(outcome) = self.take_forced_step(env, &mut blocks, &apart)? {
            return Ok(Some(outcome));
        }
        let space = &self.space;
        let monomials = system
            .iter()
            .flat_map(|&(left, right)| [left, right])
            .flat_map(|side| space.summands(theory, side));
        let is_shared = |atom: &TermId| blocks.iter().any(|block| block.atoms.binary_search(atom).is_ok());
        let is_undecided = |&atom: &TermId| {
            space.is_unknown(atom, theory.id) && space.assumption(atom) != Assumption::Of(theory.id)
        };
        let Some(variable) = monomials
            .map(|summand| space.split_monomial(theory, summand.term).1)
            .filter(is_undecided)
            .find(is_shared)
        else {
            self.state.deferred = without_system;
            return Ok(None);
        };
        for assumption in [Assumption::Of(theory.id), Assumption::NotOf(theory.id)] {
            let by = self.space.new_variable_assuming(assumption);
            self.push_choice(State { next: Move::Assume { variable, by }, ..self.state });
        }
        Ok(Some(Outcome::Backtrack))
    }

    pub(super) fn assume(&mut self, variable: TermId, by: TermId) -> Outcome {
        self.space.bind(variable, by);
        if let Assumption::Of(theory) = self.space.assumption(by) {
            self.cells.push_tagged(&mut self.state.native, by, theory);
        }
        Outcome::Continue
    }

    /// `None` if one of the pairs has become equal: those solutions are another branch's. The first solution is
    /// never held back for that, since the other branch may be far off.
    fn pairs_kept_apart(&mut self, env: &Env) -> Limited<Option<HashSet<Pair>>> {
        let (mut pairs, mut list) = (HashSet::default(), self.state.apart);
        while let Some((a, b)) = self.cells.pop(&mut list) {
            env.budget.tick()?;
            let (a, b) = (self.space.resolve(env, a)?, self.space.resolve(env, b)?);
            if a == b && self.has_solution {
                return Ok(None);
            }
            pairs.insert(ordered(a, b));
        }
        Ok(Some(pairs))
    }

    /// The constraints that do not hold yet, by theory.
    fn blocks<'a>(&mut self, env: &Env<'a>) -> Limited<Vec<Block<'a>>> {
        let (mut blocks, mut list): (Vec<Block>, _) = (Vec::new(), self.state.constraints);
        while let Some((stale, id)) = self.cells.pop_tagged(&mut list) {
            let (theory, constraint) = (env.signature.theory(id), self.space.resolve(env, stale)?);
            if Some(self.space.store.head(constraint)) == theory.zero {
                continue;
            }
            let position = blocks.iter().position(|block| block.theory.id == id).unwrap_or_else(|| {
                blocks.push(Block {
                    theory,
                    constraints: Vec::new(),
                    atoms: Vec::new(),
                    private: Vec::new(),
                });
                blocks.len() - 1
            });
            let block = &mut blocks[position];
            block.constraints.push(constraint);
            with_cancelling(theory, |solver| {
                solver.atoms(&mut self.space, env, constraint, &mut block.atoms)
            })?;
        }
        let (mut pending, mut list) = (Vec::new(), self.state.deferred);
        while let Some((left, right)) = self.cells.pop(&mut list) {
            pending.extend([self.space.resolve(env, left)?, self.space.resolve(env, right)?]);
        }
        let store = &self.space.store;
        let mut holders: HashMap<TermId, usize> = HashMap::default();
        for block in &mut blocks {
            block.constraints.reverse();
            block.atoms.sort_unstable();
            block.atoms.dedup();
            block.atoms.iter().for_each(|&atom| *holders.entry(atom).or_default() += 1);
        }
        let compound =
            blocks.iter().flat_map(|block| &block.atoms).copied().filter(|&atom| !store.is_variable(atom));
        store
            .variables(compound.chain(pending), env.budget)?
            .into_iter()
            .for_each(|enclosed| *holders.entry(enclosed).or_default() += 1);
        for block in &mut blocks {
            block.private = block
                .atoms
                .iter()
                .copied()
                .filter(|atom| store.is_variable(*atom) && holders[atom] == 1)
                .collect();
        }
        Ok(blocks)
    }

    fn set_constraints(&mut self, blocks: &[Block]) {
        self.state.constraints = List::default();
        for block in blocks.iter().rev() {
            for &constraint in &block.constraints {
                self.cells.push_tagged(&mut self.state.constraints, constraint, block.theory.id);
            }
        }
    }

    /// One branch for each pair, in which the pairs before it stay apart. Afterwards all of them are apart.
    fn branch_on_merges(&mut self, pairs: &[Pair]) {
        let mut branches = Vec::new();
        for &(a, b) in pairs {
            branches.push(State { next: Move::Merge { a, b }, asleep: List::default(), ..self.state });
            self.cells.push(&mut self.state.apart, a, b);
        }
        branches.into_iter().rev().for_each(|branch| self.push_choice(branch));
    }

    /// The constraints lose one of the two atoms at once, so that they never ask for this merge again while a
    /// monoid is still to solve it.
    pub(super) fn merge(&mut self, env: &Env, a: TermId, b: TermId) -> Limited<Outcome> {
        let firmness = |atom| (self.space.store.is_ground(atom), self.space.is_rigid(atom));
        let (atom, by) = if firmness(a) > firmness(b) { (b, a) } else { (a, b) };
        let (mut constraints, mut list) = (Vec::new(), std::mem::take(&mut self.state.constraints));
        constraints.extend(std::iter::from_fn(|| self.cells.pop_tagged(&mut list)));
        for (constraint, id) in constraints.into_iter().rev() {
            // A ground term of the constraint's own theory is no atom there: the equation brings it in.
            if env.signature.owner(self.space.store.head(by)) == Some(id) {
                self.cells.push_tagged(&mut self.state.constraints, constraint, id);
                continue;
            }
            let merged = with_cancelling(env.signature.theory(id), |solver| {
                solver.replace(&mut self.space, env, constraint, atom, by)
            })?;
            self.cells.push_tagged(&mut self.state.constraints, merged, id);
        }
        self.equate(atom, by);
        Ok(Outcome::Continue)
    }

    /// In every solution, one of the atoms that depend on a flexible one has the largest value. It equals
    /// another atom of its theory, or it occurs in no other's value, or it collapses into the theory.
    fn branch_on_outermost(&mut self, env: &Env, blocks: &[Block], apart: &HashSet<Pair>) -> Limited<()> {
        let (candidates, enclosed) = self.outermost_candidates(env, blocks)?;
        let (mut pairs, mut seen) = (Vec::new(), HashSet::default());
        for block in blocks {
            for atom in block.shared().filter(|atom| candidates.contains(atom)) {
                env.budget.spend(block.atoms.len())?;
                env.budget.hold(256 * pairs.len())?;
                let others = block.shared().filter(|other| *other != atom && !enclosed.contains(other));
                let others = others.filter(|&other| {
                    may_merge(&self.space, apart, atom, other) && seen.insert(ordered(atom, other))
                });
                pairs.extend(others.map(|other| (atom, other)));
            }
        }
        self.branch_on_merges(&pairs);

        let (mut asleep, mut list) = (HashSet::default(), self.state.asleep);
        asleep.extend(std::iter::from_fn(|| self.cells.pop_tagged(&mut list)));
        let (native, mut branches) = (self.native_atoms(env)?, Vec::new());
        for block in blocks {
            let theory = block.theory.id;
            for atom in block.shared().filter(|atom| candidates.contains(atom)) {
                if !asleep.contains(&(atom, theory)) {
                    branches.push(State { next: Move::Outermost { theory, atom }, ..self.state });
                    self.cells.push_tagged(&mut self.state.asleep, atom, theory);
                }
                if !self.space.store.is_variable(atom) && self.may_enter(atom, theory, &native) {
                    let mut collapsed = State { asleep: List::default(), ..self.state };
                    self.cells.push(
                        &mut collapsed.work,
                        atom,
                        self.space.new_variable_assuming(Assumption::Of(theory)),
                    );
                    branches.push(collapsed);
                }
            }
        }
        branches.into_iter().rev().for_each(|branch| self.push_choice(branch));
        Ok(())
    }

    /// The atoms that depend on a flexible atom's variable, split into those that could have the largest value
    /// and those that lie strictly inside another.
    fn outermost_candidates(
        &self,
        env: &Env,
        blocks: &[Block],
    ) -> Limited<(HashSet<TermId>, HashSet<TermId>)> {
        let (space, store) = (&self.space, &self.space.store);
        let atoms = || blocks.iter().flat_map(Block::shared);
        let flexible = atoms().filter(|&atom| !space.is_rigid(atom));
        let mut dependent: HashSet<TermId> = store.variables(flexible, env.budget)?.into_iter().collect();
        let subterms = store.subterms(atoms(), |term| !store.is_ground(term), env.budget)?;
        for &term in &subterms {
            if store.args(term).iter().any(|arg| dependent.contains(&arg.term)) {
                dependent.insert(term);
            }
        }
        let mut enclosed = HashSet::default();
        for &term in subterms.iter().rev() {
            if store.head(term).is_rigid() || enclosed.contains(&term) {
                enclosed.extend(
                    store.args(term).iter().map(|arg| arg.term).filter(|inner| dependent.contains(inner)),
                );
            }
        }
        Ok((atoms().filter(|atom| dependent.contains(atom) && !enclosed.contains(atom)).collect(), enclosed))
    }

    pub(super) fn take_outermost(&mut self, env: &Env, theory: TheoryId, atom: TermId) -> Limited<Outcome> {
        let mut blocks = self.blocks(env)?;
        for block in blocks.iter_mut().filter(|block| block.theory.id == theory) {
            match with_cancelling(block.theory, |solver| {
                solver.without(&mut self.space, env, &block.constraints, atom)
            })? {
                Some(stronger) => block.constraints = stronger,
                None => return Ok(Outcome::Backtrack),
            }
        }
        self.set_constraints(&blocks);
        Ok(Outcome::Continue)
    }
}

//! Brings what the front has left into the workspace, unless a truth table or the cache has the answer.

use super::{Phase, Stream};
use crate::budget::Limited;
use crate::term::{Head, Holds, Scoped, Store, TermId};
use crate::theory::boolean::small::{ByAtom, SmallEquation};
use crate::theory::{Env, Imported, Workspace};
use crate::unify::enumeration::Request;
use crate::unify::front::Front;
use crate::unify::remember::Problem;

/// What the variables of the workspace were in the caller's store, by number, and likewise the frozen ones.
#[derive(Default)]
pub(super) struct Leaves {
    pub imported: Imported,
    pub variables: Vec<(Scoped, TermId)>,
    pub frozen: Vec<Scoped>,
}

impl Leaves {
    #[inline]
    fn clear(&mut self) {
        self.imported.clear();
        self.variables.clear();
        self.frozen.clear();
    }

    fn import(
        &mut self,
        env: &Env,
        (source, front): (&Store, &Front),
        space: &mut Workspace,
        term: Scoped,
    ) -> Limited<TermId> {
        let Leaves { imported, variables, frozen } = self;
        let leaf = |space: &mut Workspace, variable: Scoped| {
            let sort = source.sort(variable.term());
            if variable.is_frozen() {
                frozen.push(variable);
                return space.store.numbered(Head::frozen(sort), frozen.len() as u32 - 1);
            }
            let term = space.new_sorted_variable(sort);
            variables.push((variable, term));
            term
        };
        space.import(env, source, term, imported, |term| front.follow(source, term), leaf)
    }
}

impl Stream {
    /// Takes over the workspace, and asks the cache. It says whether there is a solution if that takes no engine.
    #[inline]
    pub(super) fn begin(&mut self, env: &Env, source: &Store) -> Limited<Option<bool>> {
        (self.searching, self.sieve, self.recollection) = (true, None, None);
        self.recorder.stop();
        self.enumeration.clear();
        self.leaves.clear();
        self.theory_equations.clear();
        self.targets.clear();
        if let Some(found) = self.solve_by_truth_table(env, source)? {
            return Ok(Some(found));
        }
        // A stream that was rewound counts the solutions of two problems together.
        if self.given == 0 {
            let Stream { front, outputs, leaves, enumeration, recorder, .. } = self;
            let problem = Problem { source, front, outputs, minimal: self.options.minimal };
            let import = |space: &mut Workspace, leaf| leaves.import(env, (source, front), space, leaf);
            self.recollection = recorder.begin(env, &problem, enumeration.space_mut(), import)?;
        }
        self.phase = if self.recollection.is_some() { Phase::Recalling } else { Phase::Importing };
        Ok(None)
    }

    /// Says whether there is a solution, if the problem is one small Boolean equation.
    #[inline]
    fn solve_by_truth_table(&mut self, env: &Env, source: &Store) -> Limited<Option<bool>> {
        let Stream { front, enumeration, leaves, outputs, values, .. } = self;
        let follow = |term| front.follow(source, term);
        let [sides] = front.deferred[..] else { return Ok(None) };
        let Some(equation) = SmallEquation::read(env, source, sides, &follow) else { return Ok(None) };
        if outputs.iter().any(|&output| source.size(follow(output).term()) > 1) {
            return Ok(None);
        }
        let space = enumeration.space_mut();
        let mut import = |&term: &Scoped| leaves.import(env, (source, front), space, term);
        let atoms = equation.atoms.iter().map(&mut import).collect::<Limited<ByAtom<_>>>()?;
        values.clear();
        outputs.iter().try_for_each(|output| import(output).map(|leaf| values.push(leaf)))?;
        if outputs.is_empty() {
            values.extend(leaves.variables.iter().map(|variable| variable.1));
        }
        let Some(solved) = equation.solve(space, env, &atoms)? else {
            self.phase = Phase::Finished;
            return Ok(Some(false));
        };
        for value in values {
            *value = atoms.iter().position(|atom| atom == value).map_or(*value, |place| solved[place]);
        }
        (self.phase, self.has_values) = (Phase::Single, true);
        Ok(Some(true))
    }

    /// After a limit it keeps the equations and the large subterms that it has imported. True says that the targets
    /// are the values of the only solution.
    #[inline]
    pub(super) fn import(&mut self, env: &Env, source: &Store) -> Limited<bool> {
        let Stream { front, enumeration, leaves, theory_equations, targets, .. } = self;
        let space = enumeration.space_mut();
        let mut import = |term| leaves.import(env, (source, front), space, term);
        for &(left, right) in &front.deferred[theory_equations.len()..] {
            theory_equations.push((import(left)?, import(right)?));
        }
        for &output in self.outputs.iter().skip(targets.len()) {
            targets.push(import(output)?);
        }
        if self.outputs.is_empty() {
            targets.extend(leaves.variables[targets.len()..].iter().map(|variable| variable.1));
        }
        let is_presentable = |&target: &TermId| !space.store.holds(target).any(Holds::CANCELLING);
        if theory_equations.is_empty() && targets.iter().all(is_presentable) {
            self.values.clone_from(targets);
            self.recorder.stop();
            (self.phase, self.has_values) = (Phase::Single, true);
            return Ok(true);
        }
        let request = Request {
            only_variables_are_read: targets.iter().all(|&target| space.is_settled(target)),
            is_match: self.is_match(),
        };
        self.enumeration.start(env, &self.theory_equations, request)?;
        self.phase = Phase::Started;
        Ok(false)
    }
}

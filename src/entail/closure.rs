//! All that follows from some equations: congruence and the theories exchange equalities until neither has more.

use super::congruence::Congruence;
use super::explain::Explainer;
use super::forest::Reason;
use super::model::atoms;
use super::relations::Relations;
use crate::budget::Limited;
use crate::term::{Scoped, Store, TermId};
use crate::theory::{Checkpoint, Env, Imported, Workspace};

/// Work is done in layers. After a limit the call can be made again, and goes on from where it stopped.
/// A layer is opened only above one that is saturated.
#[derive(Default)]
pub(super) struct Closure {
    space: Workspace,
    imported: Imported,
    classes: Congruence,
    relations: Relations,
    /// Terms with a class whose arguments or atoms may have none yet.
    waiting: Vec<TermId>,
    checkpoints: Vec<Checkpoint>,
}

impl Closure {
    pub fn open(&mut self) {
        self.checkpoints.push(self.space.checkpoint());
        self.classes.open();
        self.relations.open();
    }

    pub fn close(&mut self) {
        self.space.restore(self.checkpoints.pop().unwrap_or_default());
        self.imported.clear();
        self.waiting.clear();
        self.classes.close();
        self.relations.close();
    }

    /// The normal forms of two ground terms. Until the next `saturate` or `close`, the source must not change.
    pub fn import(&mut self, env: &Env, source: &Store, mut sides: [TermId; 2]) -> Limited<[TermId; 2]> {
        for side in &mut sides {
            let (root, variable) = (Scoped::new(*side, 0), |space: &mut Workspace, _| space.new_variable());
            *side = self.space.import(env, source, root, &mut self.imported, |term| term, variable)?;
        }
        Ok(sides)
    }

    pub fn assume(&mut self, env: &Env, source: &Store, sides: [TermId; 2], position: u32) -> Limited<()> {
        if self.relations.summary.contradiction.is_some() {
            return Ok(());
        }
        let sides = self.import(env, source, sides)?;
        self.insert(env, sides)?;
        self.classes.unite(sides, Reason::Assumed(position), env.budget)
    }

    /// Gives classes to two normal forms, to the arguments of their free symbols and to their theories' atoms.
    fn insert(&mut self, env: &Env, roots: [TermId; 2]) -> Limited<()> {
        let Closure { space, classes, relations, waiting, .. } = self;
        relations.hear(env, classes)?;
        waiting.extend(roots.into_iter().filter(|&root| classes.insert(root)));
        while let Some(&term) = waiting.last() {
            env.budget.spend(4 + 4 * space.store.args(term).len())?;
            space.store.check(classes.bytes() + relations.bytes(), env.budget)?;
            let theory = env.signature.theory_of(space.store.head(term));
            let unit = theory.map(|theory| space.unit(env, theory)).transpose()?.flatten();
            match theory {
                Some(theory) if theory.laws.associative => {
                    let atoms = atoms(space, env, theory, &[term])?;
                    waiting.pop();
                    for &atom in &atoms {
                        waiting.extend(classes.insert(atom).then_some(atom));
                        relations.enrol(theory.id, atom, &[atom], classes);
                    }
                    relations.enrol(theory.id, term, &atoms, classes);
                    // Nothing at the top of a foreign unit shows that it belongs to the theory too.
                    if let Some(unit) = unit.filter(|_| theory.foreign_unit.is_some()) {
                        waiting.extend(classes.insert(unit).then_some(unit));
                        relations.enrol(theory.id, unit, &[], classes);
                    }
                }
                _ => {
                    waiting.pop();
                    let args = space.store.args(term);
                    for watched in args.iter().map(|arg| arg.term).chain(unit.filter(|_| !args.is_empty())) {
                        waiting.extend(classes.insert(watched).then_some(watched));
                        classes.watch(term, watched);
                    }
                }
            }
        }
        Ok(())
    }

    pub fn saturate(&mut self, env: &Env) -> Limited<()> {
        self.imported.clear();
        while self.relations.summary.contradiction.is_none() {
            self.classes.repair(&mut self.space, env)?;
            self.relations.hear(env, &mut self.classes)?;
            if self.relations.is_settled() {
                break;
            }
            self.relations.settle(&mut self.space, env, &mut self.classes)?;
        }
        Ok(())
    }

    /// The positions of assumptions that make two normal forms equal, if a proof is found.
    pub fn prove(&mut self, env: &Env, goal: [TermId; 2]) -> Limited<Option<Vec<u32>>> {
        if goal[0] == goal[1] {
            return Ok(Some(Vec::new()));
        }
        if self.relations.summary.contradiction.is_none() {
            self.insert(env, goal)?;
            self.saturate(env)?;
        }
        let mut explainer = Explainer::new(&mut self.space, env, &self.relations);
        let pairs = match &self.relations.summary.contradiction {
            Some((theory, all)) => explainer.thin_out(env.signature.theory(*theory), None, all.clone())?,
            None if self.classes.find(goal[0]) == self.classes.find(goal[1]) => vec![goal],
            None => return Ok(None),
        };
        explainer.assumptions(&self.classes.forest, pairs).map(Some)
    }

    /// Whether terms in different classes are certain to differ.
    pub fn is_exact(&self) -> bool {
        !self.relations.summary.is_inexact
    }
}

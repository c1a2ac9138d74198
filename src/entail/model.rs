//! The algebra of one theory that some relations present, with normal forms from that theory's engine.

use std::sync::Arc;

use super::instances;
use super::letters::Letters;
use super::semilattice::Semilattice;
use crate::algebra::commutative::{Monomial, Order};
use crate::algebra::vector::{Entry, Runs, Vector, tidy};
use crate::budget::{Budget, Limit, Limited};
use crate::engine::binomial::{BigWord, System};
use crate::engine::groebner::{Scalars, Submodule};
use crate::engine::right_ideal::RunWord;
use crate::hash::HashMap;
use crate::term::signature::{Composition, Theory};
use crate::term::{Arg, TermId};
use crate::theory::boolean;
use crate::theory::linear;
use crate::theory::{Env, Workspace};

/// A search among images gives each completion so many stretches of so many steps.
const STRETCHES: usize = 4;
const STRETCH: u64 = 1 << 16;

/// The distinct subterms that the theory takes for generators.
pub(super) fn atoms(
    space: &mut Workspace,
    env: &Env,
    theory: &Theory,
    terms: &[TermId],
) -> Limited<Vec<TermId>> {
    let mut atoms = Vec::new();
    for &term in terms {
        if theory.has_product() {
            let support = boolean::with_diagrams(space, env, theory, |diagrams| diagrams.support(term.0))?;
            atoms.extend(support.into_iter().map(TermId));
            continue;
        }
        for summand in linear::summands(space, theory, term) {
            let (word, atom) = linear::split_monomial(space, theory, summand.term);
            env.budget.spend(2 + word.len())?;
            atoms.push(atom);
        }
    }
    atoms.sort_unstable();
    atoms.dedup();
    Ok(atoms)
}

#[derive(Clone)]
enum Engine {
    Monoid(Box<System>),
    Semilattice(Box<Semilattice>),
    Module(Box<Submodule<Monomial>>),
    /// Homomorphisms act on the left and the engine multiplies on the right, so it sees every word reversed.
    LeftModule(Box<Submodule<RunWord>>),
    Boolean {
        /// The function that is true where some relation fails, once there is one.
        violated: Option<u32>,
        /// Constants for its atoms that make it false.
        solution: HashMap<u32, u32>,
    },
}

#[derive(Clone)]
pub(super) struct Model {
    engine: Engine,
    letters: Letters,
    /// Whether the relations make 0 equal to 1.
    pub is_trivial: bool,
    /// Whether terms with different normal forms are certain to differ.
    pub is_exact: bool,
}

impl Model {
    pub fn new(theory: &Theory) -> Model {
        let engine = match (theory.is_module(), &theory.ring) {
            _ if theory.has_product() => Engine::Boolean { violated: None, solution: HashMap::default() },
            (true, Some(ring)) => Engine::Module(Box::new(Submodule::new(Arc::clone(ring)))),
            (true, None) => {
                let ring = Scalars::residues((), theory.modulus.clone());
                Engine::LeftModule(Box::new(Submodule::new(Arc::new(ring))))
            }
            _ if theory.laws.idempotent => Engine::Semilattice(Box::default()),
            _ => Engine::Monoid(Box::new(System::new(Order::DegRevLex))),
        };
        Model { engine, letters: Letters::default(), is_trivial: false, is_exact: true }
    }

    /// The model of some relations, fit to compare `terms`.
    pub fn of(
        space: &mut Workspace,
        env: &Env,
        theory: &Theory,
        relations: &[[TermId; 2]],
        terms: &[TermId],
    ) -> Limited<Model> {
        let mut model = Model::new(theory);
        if instances::are_needed(theory) {
            let (images, is_all) = instances::around(space, env, theory, relations, terms)?;
            model.is_exact = is_all;
            // The relations go first, since the completion of their images may be cut short.
            model.extend(space, env, theory, relations)?;
            model.extend(space, env, theory, &images[relations.len()..])?;
        } else {
            model.extend(space, env, theory, relations)?;
        }
        Ok(model)
    }

    /// Adds relations. After a limit the model must be dropped.
    pub fn extend(
        &mut self,
        space: &mut Workspace,
        env: &Env,
        theory: &Theory,
        relations: &[[TermId; 2]],
    ) -> Limited<()> {
        let mut relations = relations.to_vec();
        if theory.has_involution() && !theory.is_module() {
            for at in 0..relations.len() {
                relations.push(instances::image(space, env, theory, &[(0, 1)], relations[at])?);
            }
        }
        env.budget.spend(4 * relations.len())?;
        // Monomials are the letters of a monoid, and atoms those of the other theories.
        let is_letter = |side: &TermId| {
            let head = space.store.head(*side);
            env.signature.owner(head) != Some(theory.id) || !theory.is_module() && theory.homs.contains(&head)
        };
        for sides in self.letters.identify(relations, is_letter) {
            self.add(space, env, theory, sides)?;
        }
        match &mut self.engine {
            Engine::Monoid(system) if instances::are_needed(theory) => {
                self.is_exact &= complete_if_easy(system, env.budget)?;
                Ok(())
            }
            Engine::Monoid(system) => system.complete(env.budget),
            Engine::Semilattice(semilattice) => semilattice.complete(env.budget),
            Engine::Module(module) => module.complete(env.budget),
            Engine::LeftModule(module) => module.complete(env.budget),
            Engine::Boolean { violated, solution } => {
                boolean::with_diagrams(space, env, theory, |diagrams| {
                    let (zero, one) = (diagrams.zero, diagrams.one);
                    let holds = diagrams.not(violated.unwrap_or(zero))?;
                    self.is_trivial = holds == zero;
                    *solution = diagrams.support(holds)?.into_iter().map(|atom| (atom, zero)).collect();
                    let path = diagrams.true_path(holds);
                    solution.extend(path.into_iter().filter(|step| step.1).map(|(atom, _)| (atom, one)));
                    Ok(())
                })
            }
        }
    }

    fn add(&mut self, space: &mut Workspace, env: &Env, theory: &Theory, sides: [TermId; 2]) -> Limited<()> {
        let (mut vectors, mut sides) = ([Vector::new(), Vector::new()], sides);
        for (vector, side) in vectors.iter_mut().zip(&mut sides) {
            if theory.has_product() {
                *side = self.rename(space, env, theory, *side)?;
                atoms(space, env, theory, &[*side])?
                    .into_iter()
                    .for_each(|atom| _ = self.letters.insert(atom));
                continue;
            }
            for summand in linear::summands(space, theory, *side) {
                let entry = entry(space, env, theory, summand)?;
                vector.push(Entry { index: self.letters.insert(TermId(entry.index)), ..entry });
            }
            tidy(vector);
        }
        match &mut self.engine {
            Engine::Monoid(system) => {
                let [left, right] = vectors.map(|vector| word(vector).narrow());
                system.add([left?, right?]);
            }
            Engine::Semilattice(semilattice) => semilattice.add(vectors.map(indices)),
            Engine::Module(module) => module.add(&difference(vectors), env.budget)?,
            Engine::LeftModule(module) => module.add(&difference(vectors), env.budget)?,
            Engine::Boolean { violated, .. } => {
                *violated = Some(boolean::with_diagrams(space, env, theory, |diagrams| {
                    let differ = diagrams.xor(sides[0].0, sides[1].0)?;
                    diagrams.or(differ, violated.unwrap_or(diagrams.zero))
                })?);
            }
        }
        Ok(())
    }

    /// A Boolean function with each atom replaced by the one that stands for its letter.
    fn rename(&self, space: &mut Workspace, env: &Env, theory: &Theory, function: TermId) -> Limited<TermId> {
        let renamed = |atom: TermId| Some((atom.0, self.letters.term(self.letters.get(atom)?).0));
        let names: HashMap<u32, u32> = atoms(space, env, theory, &[function])?
            .into_iter()
            .filter_map(renamed)
            .filter(|(old, new)| old != new)
            .collect();
        if names.is_empty() {
            return Ok(function);
        }
        boolean::with_diagrams(space, env, theory, |diagrams| diagrams.substitute(function.0, &names))
            .map(TermId)
    }

    /// The one term that stands for all that equal `term` here. Atoms of no relation stay as they are.
    pub fn reduce(
        &mut self,
        space: &mut Workspace,
        env: &Env,
        theory: &Theory,
        term: TermId,
    ) -> Limited<TermId> {
        let (mut vector, mut summands) = (Vector::new(), Vec::new());
        let mut term = term;
        if theory.has_product() {
            term = self.rename(space, env, theory, term)?;
        } else {
            for summand in linear::summands(space, theory, term) {
                let entry = entry(space, env, theory, summand)?;
                match self.letters.get(TermId(entry.index)) {
                    Some(index) => vector.push(Entry { index, ..entry }),
                    None => summands.push(summand),
                }
            }
            tidy(&mut vector);
        }
        let plain = |(index, coefficient)| Entry { index, word: Runs::new(), coefficient };
        let reduced: Vector = match &mut self.engine {
            Engine::Monoid(system) => {
                let normal = system.normal_form(&word(vector), None, env.budget)?;
                normal.factors().iter().cloned().map(plain).collect()
            }
            Engine::Semilattice(semilattice) => {
                let letters = semilattice.normal_form(indices(vector), env.budget)?;
                letters.into_iter().map(|letter| plain((letter, 1.into()))).collect()
            }
            Engine::Module(module) => module.remainder(&vector, env.budget)?,
            Engine::LeftModule(module) => module.remainder(&vector, env.budget)?,
            // Where a relation fails, the function takes the value that it has at one solution.
            Engine::Boolean { violated, solution } => {
                return boolean::with_diagrams(space, env, theory, |diagrams| {
                    let at_solution = diagrams.substitute(term.0, solution)?;
                    diagrams.choose(violated.unwrap_or(diagrams.zero), at_solution, term.0).map(TermId)
                });
            }
        };
        for mut entry in reduced {
            env.budget.spend(2 + entry.word.len())?;
            mirror(theory, &mut entry.word);
            summands.push(linear::summand(space, theory, &entry, self.letters.term(entry.index))?);
        }
        linear::sum(space, env, theory, &summands)
    }
}

/// Says whether the completion ended. Its rules are true either way.
fn complete_if_easy(system: &mut System, budget: &Budget) -> Limited<bool> {
    for _ in 0..STRETCHES + system.relations().len() / 256 {
        let stretch = Budget::new(None, Some(STRETCH), budget.max_memory(), 1, None);
        let outcome = system.complete(&stretch);
        budget.spend(stretch.steps().min(STRETCH) as usize)?;
        if outcome != Err(Limit::Steps) {
            return outcome.map(|()| true);
        }
    }
    Ok(false)
}

/// A summand as the engine sees it, but with a term for its index.
fn entry(space: &Workspace, env: &Env, theory: &Theory, summand: Arg) -> Limited<Entry> {
    let (mut word, letter) = match theory.is_module() {
        true => linear::split_monomial(space, theory, summand.term),
        _ => (Runs::new(), summand.term),
    };
    env.budget.spend(4 + word.len())?;
    mirror(theory, &mut word);
    Ok(Entry { index: letter.0, word, coefficient: space.store.int(summand.count) })
}

fn mirror(theory: &Theory, word: &mut Runs) {
    if theory.composition == Composition::Free {
        word.reverse();
    }
}

fn word(vector: Vector) -> BigWord {
    BigWord::new(vector.into_iter().map(|entry| (entry.index, entry.coefficient)).collect())
}

fn indices(vector: Vector) -> Vec<u32> {
    vector.iter().map(|entry| entry.index).collect()
}

fn difference([mut left, right]: [Vector; 2]) -> Vector {
    left.extend(right.into_iter().map(|entry| Entry { coefficient: -entry.coefficient, ..entry }));
    tidy(&mut left);
    left
}

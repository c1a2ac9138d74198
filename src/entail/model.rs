//! The algebra of one theory that some relations present, with normal forms from that theory's engine.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::instances;
use super::letters::Letters;
use super::monoid::Monoid;
use super::semilattice::Semilattice;
use super::words::Words;
use crate::algebra::commutative::Monomial;
use crate::algebra::vector::{Entry, Runs, Vector, tidy};
use crate::algebra::word::Word;
use crate::budget::Limited;
use crate::engine::binomial::BigWord;
use crate::engine::groebner::{Scalars, Submodule};
use crate::engine::right_ideal::RunWord;
use crate::hash::HashMap;
use crate::term::signature::{Composition, Theory};
use crate::term::{Arg, TermId};
use crate::theory::boolean;
use crate::theory::linear::{self, Summands};
use crate::theory::{Env, Workspace};

/// Whether one model of some relations decides every equation. Otherwise it is made for the terms at hand.
pub(super) fn is_decidable(theory: &Theory) -> bool {
    theory.laws.commutative && !instances::are_needed(theory)
}

/// The monomials of a sum or the letters of a word. The unit has none, even if it is a foreign term.
pub(super) fn summands(space: &mut Workspace, env: &Env, theory: &Theory, term: TermId) -> Limited<Summands> {
    let is_unit = theory.foreign_unit.is_some() && space.unit(env, theory)? == Some(term);
    Ok(if is_unit { Summands::new() } else { linear::summands(space, theory, term) })
}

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
        for summand in summands(space, env, theory, term)? {
            let (word, atom) = linear::split_monomial(space, theory, summand.term);
            env.budget.spend(2 + word.len())?;
            atoms.push(atom);
        }
    }
    atoms.sort_unstable();
    atoms.dedup();
    Ok(atoms)
}

enum Engine {
    Monoid(Box<Monoid>),
    Words(Box<Words>),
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
            _ if theory.laws.commutative => Engine::Monoid(Box::new(Monoid::new())),
            _ => Engine::Words(Box::new(Words::new())),
        };
        Model { engine, letters: Letters::default(), is_trivial: false, is_exact: true }
    }

    /// A model that can take relations of its own. One of words is made anew for those.
    pub fn copy(&self) -> Option<Model> {
        let engine = match &self.engine {
            Engine::Monoid(monoid) => Engine::Monoid(monoid.clone()),
            Engine::Words(_) => return None,
            Engine::Semilattice(semilattice) => Engine::Semilattice(semilattice.clone()),
            Engine::Module(module) => Engine::Module(module.clone()),
            Engine::LeftModule(module) => Engine::LeftModule(module.clone()),
            Engine::Boolean { violated, solution } => {
                Engine::Boolean { violated: *violated, solution: solution.clone() }
            }
        };
        Some(Model { engine, letters: self.letters.clone(), ..*self })
    }

    /// Whether a model that was made for some terms is as good for any others.
    pub fn serves_all_terms(&self) -> bool {
        matches!(&self.engine, Engine::Words(words) if words.is_confluent())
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
        if let Engine::Words(words) = &mut model.engine {
            let distinct: BTreeSet<TermId> = terms.iter().copied().collect();
            let spelled =
                distinct.into_iter().map(|term| spell(&mut model.letters, space, env, theory, term));
            model.is_exact = words.complete(&spelled.collect::<Limited<Vec<_>>>()?, env.budget)?;
        }
        Ok(model)
    }

    /// Adds relations. If they only define some atoms it gives those, and no term without one has a new normal form.
    /// After a limit the model must be dropped.
    pub fn extend(
        &mut self,
        space: &mut Workspace,
        env: &Env,
        theory: &Theory,
        relations: &[[TermId; 2]],
    ) -> Limited<Option<Vec<TermId>>> {
        let mut relations = relations.to_vec();
        if theory.has_involution() && !theory.is_module() {
            for at in 0..relations.len() {
                relations.push(instances::image(space, env, theory, &[(0, 1)], relations[at])?);
            }
        }
        env.budget.spend(4 * relations.len())?;
        // Monomials are the letters of a monoid, and atoms those of the other theories.
        let unit = space.unit(env, theory)?;
        let is_letter = |side: &TermId| {
            let head = space.store.head(*side);
            let is_atom = env.signature.owner(head) != Some(theory.id) && Some(*side) != unit;
            is_atom || !theory.is_module() && theory.homs.contains(&head)
        };
        let (relations, mut sums, mut defined) =
            (self.letters.identify(relations, is_letter), Vec::new(), None);
        for &sides in &relations {
            self.add(space, env, theory, sides, &mut sums)?;
        }
        if let Engine::Monoid(monoid) = &mut self.engine {
            // An atom that shares its letter, or stands under a homomorphism, is not found by that letter.
            let is_plain = theory.homs.is_empty() && self.letters.are_distinct();
            defined = monoid.add(sums, env.budget)?.filter(|_| is_plain);
        }
        self.complete(space, env, theory)?;
        Ok(defined.map(|letters| letters.into_iter().map(|letter| self.letters.term(letter)).collect()))
    }

    fn complete(&mut self, space: &mut Workspace, env: &Env, theory: &Theory) -> Limited<()> {
        match &mut self.engine {
            Engine::Monoid(monoid) if instances::are_needed(theory) => {
                self.is_exact &= monoid.complete_if_easy(env.budget)?;
                Ok(())
            }
            Engine::Monoid(monoid) => monoid.complete(env.budget),
            // How far to go depends on the terms to compare.
            Engine::Words(_) => Ok(()),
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

    /// A commutative monoid takes its relations all together, so those go to `sums`.
    fn add(
        &mut self,
        space: &mut Workspace,
        env: &Env,
        theory: &Theory,
        sides: [TermId; 2],
        sums: &mut Vec<[BigWord; 2]>,
    ) -> Limited<()> {
        let (mut vectors, mut sides) = ([Vector::new(), Vector::new()], sides);
        for (vector, side) in vectors.iter_mut().zip(&mut sides).filter(|_| theory.laws.commutative) {
            if theory.has_product() {
                *side = self.rename(space, env, theory, *side)?;
                atoms(space, env, theory, &[*side])?
                    .into_iter()
                    .for_each(|atom| _ = self.letters.insert(atom));
                continue;
            }
            for summand in summands(space, env, theory, *side)? {
                let entry = entry(space, env, theory, summand)?;
                vector.push(Entry { index: self.letters.insert(TermId(entry.index)), ..entry });
            }
            tidy(vector);
        }
        match &mut self.engine {
            Engine::Monoid(_) => sums.push(vectors.map(word)),
            Engine::Words(words) => {
                let [left, right] = sides.map(|side| spell(&mut self.letters, space, env, theory, side));
                words.add([left?, right?]);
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
        let (mut vector, mut kept) = (Vector::new(), Vec::new());
        let mut term = term;
        if theory.has_product() {
            term = self.rename(space, env, theory, term)?;
        } else if theory.laws.commutative {
            for summand in summands(space, env, theory, term)? {
                let entry = entry(space, env, theory, summand)?;
                match self.letters.get(TermId(entry.index)) {
                    Some(index) => vector.push(Entry { index, ..entry }),
                    None => kept.push(summand),
                }
            }
            tidy(&mut vector);
        }
        let plain = |(index, coefficient)| Entry { index, word: Runs::new(), coefficient };
        let reduced: Vector = match &mut self.engine {
            Engine::Words(words) => {
                let normal =
                    words.normal_form(spell(&mut self.letters, space, env, theory, term)?, env.budget)?;
                kept.extend(normal.iter().map(|&letter| Arg::once(self.letters.term(letter))));
                return if kept.is_empty() {
                    Ok(space.unit(env, theory)?.unwrap_or(term))
                } else {
                    space.build(env, theory.sum, &kept)
                };
            }
            Engine::Monoid(monoid) => {
                let normal = monoid.normal_form(&word(vector), env.budget)?;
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
            kept.push(linear::summand(space, theory, &entry, self.letters.term(entry.index))?);
        }
        linear::sum(space, env, theory, &kept)
    }
}

/// The letters of a word. An atom of no relation gets one too.
fn spell(
    letters: &mut Letters,
    space: &mut Workspace,
    env: &Env,
    theory: &Theory,
    term: TermId,
) -> Limited<Word> {
    let atoms = summands(space, env, theory, term)?;
    env.budget.spend(1 + atoms.len())?;
    Ok(atoms.iter().map(|atom| letters.insert(atom.term)).collect())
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

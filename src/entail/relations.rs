//! What the theories know of the classes, and the equalities that they find among them.
//!
//! A *member* of a theory is a term that it heads, or an atom of such a term. Two members in one class give a
//! *relation*. Relations that share atoms form a *component* with a model of its own, so a new relation disturbs
//! only the members that hold one of those atoms.

use super::congruence::Congruence;
use super::forest::Reason;
use super::journal::{Journal, Lists};
use super::model::{Model, atoms, is_decidable, summands};
use crate::budget::Limited;
use crate::hash::HashSet;
use crate::term::signature::{Theory, TheoryId};
use crate::term::{Arg, TermId};
use crate::theory::linear;
use crate::theory::{Env, Workspace};

/// Roughly what an engine holds for each atom and relation of its component.
const BYTES_PER_ITEM: usize = 400;

/// A term as one theory sees it.
type Seen = (TheoryId, TermId);

#[derive(Default)]
struct Component {
    atoms: Vec<TermId>,
    relations: Vec<u32>,
    /// The model of the first `modelled` relations.
    model: Option<Model>,
    modelled: usize,
    /// Whether it has taken in other components since then, whose members have forms of another model.
    has_merged: bool,
}

impl Component {
    fn copy(&self) -> Component {
        let (atoms, relations) = (self.atoms.clone(), self.relations.clone());
        Component { atoms, relations, model: self.model.as_ref().and_then(Model::copy), ..*self }
    }

    fn size(&self) -> usize {
        self.atoms.len() + self.relations.len()
    }
}

/// What holds of all relations together.
#[derive(Clone, Default)]
pub(super) struct Summary {
    /// Relations that make 0 equal to 1, and so all terms equal.
    pub contradiction: Option<(TheoryId, Vec<u32>)>,
    /// Whether an equality may have been missed.
    pub is_inexact: bool,
    /// The relations that have been put into components.
    placed: usize,
    bytes: usize,
}

struct Layer {
    relations: usize,
    components: usize,
    summary: Summary,
}

#[derive(Default)]
pub(super) struct Relations {
    pub all: Vec<(TheoryId, [TermId; 2])>,
    /// The relations that hold each atom.
    pub mentions: Lists<Seen, u32>,
    pub summary: Summary,
    members: Journal<Seen, ()>,
    /// By a class's name: the member that speaks for it. The relations make its other members equal to that.
    speakers: Journal<Seen, TermId>,
    /// The members that hold each atom.
    users: Lists<Seen, TermId>,
    /// The component of each atom of a relation.
    homes: Journal<Seen, u32>,
    /// Those of lower layers are never changed, but copied.
    components: Vec<Component>,
    /// A member for each normal form. One that later relations reduce is still equal to its member.
    forms: Journal<Seen, TermId>,
    /// Atoms whose components need a new model.
    outdated: Vec<Seen>,
    /// Members whose normal form may have changed.
    unsettled: Vec<Seen>,
    layers: Vec<Layer>,
}

impl Relations {
    pub fn open(&mut self) {
        let (relations, components) = (self.all.len(), self.components.len());
        self.layers.push(Layer { relations, components, summary: self.summary.clone() });
        self.mentions.open();
        self.members.open();
        self.speakers.open();
        self.users.open();
        self.homes.open();
        self.forms.open();
    }

    pub fn close(&mut self) {
        let Some(layer) = self.layers.pop() else { return };
        self.all.truncate(layer.relations);
        self.components.truncate(layer.components);
        self.summary = layer.summary;
        self.outdated.clear();
        self.unsettled.clear();
        self.mentions.close();
        self.members.close();
        self.speakers.close();
        self.users.close();
        self.homes.close();
        self.forms.close();
    }

    pub fn bytes(&self) -> usize {
        let tables = self.members.bytes() + self.speakers.bytes() + self.homes.bytes() + self.forms.bytes();
        self.summary.bytes + self.mentions.bytes() + self.users.bytes() + tables
    }

    pub fn sides(&self, numbers: &[u32]) -> Vec<[TermId; 2]> {
        numbers.iter().map(|&number| self.all[number as usize].1).collect()
    }

    /// Makes a term with these atoms a member, unless it is one. There must be no unions left to hear.
    pub fn enrol(&mut self, theory: TheoryId, term: TermId, atoms: &[TermId], classes: &Congruence) {
        if self.members.get_or_insert((theory, term), ()).is_none() {
            atoms.iter().for_each(|&atom| self.users.push((theory, atom), term));
            self.unsettled.push((theory, term));
            if let Some(speaker) = self.speakers.get_or_insert((theory, classes.find(term)), term) {
                self.all.push((theory, [speaker, term]));
            }
        }
    }

    /// Turns the latest unions into relations.
    pub fn hear(&mut self, env: &Env, classes: &mut Congruence) -> Limited<()> {
        let steps = classes.news.len() * env.signature.theories().len();
        for union in classes.news.drain(..) {
            for id in env.signature.theories().iter().map(|theory| theory.id) {
                if let Some(lost) = self.speakers.get((id, union.lost))
                    && let Some(kept) = self.speakers.get_or_insert((id, union.kept), lost)
                    && !matches!(union.reason, Reason::Derived { theory, .. } if theory == id)
                {
                    // The terms that met need no further assumption to be equal, as their speakers would.
                    let member = |term, speaker| self.members.get((id, term)).map_or(speaker, |()| term);
                    self.all.push((id, [member(union.edge[0], kept), member(union.edge[1], lost)]));
                }
            }
        }
        env.budget.spend(steps)
    }

    pub fn is_settled(&self) -> bool {
        self.unsettled.is_empty() && self.outdated.is_empty() && self.summary.placed == self.all.len()
    }

    /// Brings the models up to date, and merges the classes of members that have one normal form.
    pub fn settle(&mut self, space: &mut Workspace, env: &Env, classes: &mut Congruence) -> Limited<()> {
        self.find_outdated(space, env)?;
        while self.summary.contradiction.is_none()
            && let Some(&atom) = self.outdated.last()
        {
            space.store.check(self.bytes() + classes.bytes(), env.budget)?;
            self.remodel(space, env, atom)?;
            self.outdated.pop();
        }
        self.unsettled.sort_unstable_by(|a, b| b.cmp(a));
        self.unsettled.dedup();
        while self.summary.contradiction.is_none()
            && let Some(&(id, member)) = self.unsettled.last()
        {
            let theory = env.signature.theory(id);
            env.budget.spend(4)?;
            if !is_decidable(theory) || self.speakers.get((id, classes.find(member))) == Some(member) {
                space.store.check(self.bytes() + classes.bytes(), env.budget)?;
                let form = self.normal_form(space, env, theory, member)?;
                if let Some(twin) = self.forms.get_or_insert((id, form), member) {
                    let reason = Reason::Derived { theory: id, before: self.summary.placed as u32 };
                    classes.unite([twin, member], reason, env.budget)?;
                    self.hear(env, classes)?;
                }
            }
            self.unsettled.pop();
        }
        Ok(())
    }

    /// Places the new relations, and lists one atom for each component whose model is out of date.
    fn find_outdated(&mut self, space: &mut Workspace, env: &Env) -> Limited<()> {
        while let Some(&(theory, sides)) = self.all.get(self.summary.placed) {
            let number = self.summary.placed as u32;
            env.budget.hold(self.bytes())?;
            let atoms = atoms(space, env, env.signature.theory(theory), &sides)?;
            match atoms.first() {
                Some(&atom) => self.outdated.push((theory, atom)),
                // The only two normal forms without atoms in one theory are a Boolean ring's 0 and 1.
                None => self.summary.contradiction = Some((theory, vec![number])),
            }
            self.summary.placed += 1;
            let steps = self.place(theory, number, &atoms);
            env.budget.spend(steps)?;
        }
        // How far such a model must be worked out depends on the members that it compares.
        for &(id, member) in &self.unsettled {
            let theory = env.signature.theory(id);
            if !is_decidable(theory) {
                let model = |atom| self.components[self.homes.get(atom)? as usize].model.as_ref();
                let atoms = atoms(space, env, theory, &[member])?.into_iter().map(|atom| (id, atom));
                self.outdated.extend(atoms.filter(|&atom| !model(atom).is_some_and(Model::serves_all_terms)));
            }
        }
        let mut seen = HashSet::default();
        self.outdated.retain(|&atom| self.homes.get(atom).is_some_and(|home| seen.insert(home)));
        Ok(())
    }

    /// Puts a relation, and all the components that it touches, into the largest of them. Gives the steps taken.
    fn place(&mut self, theory: TheoryId, number: u32, atoms: &[TermId]) -> usize {
        let mut homes = self.homes_of(theory, atoms);
        homes.sort_by_key(|&home| self.components[home as usize].size());
        let (home, copied) = self.writable(theory, homes.pop());
        let mut arrivals: Vec<TermId> =
            atoms.iter().copied().filter(|&atom| self.homes.get((theory, atom)).is_none()).collect();
        let mut relations = vec![number];
        self.components[home as usize].has_merged |= !homes.is_empty();
        for other in homes {
            let is_own = self.is_own(other);
            let other = &mut self.components[other as usize];
            arrivals.extend(&other.atoms);
            relations.extend(&other.relations);
            if is_own {
                self.summary.bytes -= BYTES_PER_ITEM * std::mem::take(other).size();
            }
        }
        let steps = 8 * copied + 2 * (atoms.len() + arrivals.len()) + relations.len();
        self.summary.bytes += BYTES_PER_ITEM * (arrivals.len() + relations.len());
        atoms.iter().for_each(|&atom| self.mentions.push((theory, atom), number));
        arrivals.iter().for_each(|&atom| self.homes.insert((theory, atom), home));
        self.components[home as usize].atoms.extend(arrivals);
        self.components[home as usize].relations.extend(relations);
        steps
    }

    fn homes_of(&self, theory: TheoryId, atoms: &[TermId]) -> Vec<u32> {
        let mut homes: Vec<u32> = atoms.iter().filter_map(|&atom| self.homes.get((theory, atom))).collect();
        homes.sort_unstable();
        homes.dedup();
        homes
    }

    fn is_own(&self, home: u32) -> bool {
        self.layers.last().is_none_or(|layer| home as usize >= layer.components)
    }

    /// A component of the top layer: the given one, a copy that takes its place, or a new one. Also gives the
    /// size of what was copied.
    fn writable(&mut self, theory: TheoryId, home: Option<u32>) -> (u32, usize) {
        if let Some(home) = home.filter(|&home| self.is_own(home)) {
            return (home, 0);
        }
        let copy = home.map(|home| self.components[home as usize].copy()).unwrap_or_default();
        let (home, size) = (self.components.len() as u32, copy.size());
        self.summary.bytes += BYTES_PER_ITEM * size;
        copy.atoms.iter().for_each(|&atom| self.homes.insert((theory, atom), home));
        self.components.push(copy);
        (home, size)
    }

    /// Updates the model of an atom's component. A limit leaves it without one.
    fn remodel(&mut self, space: &mut Workspace, env: &Env, atom: Seen) -> Limited<()> {
        let (home, copied) = self.writable(atom.0, self.homes.get(atom));
        let (theory, home) = (env.signature.theory(atom.0), home as usize);
        let model = self.components[home].model.take().filter(|_| is_decidable(theory));
        let Component { atoms, relations, modelled, has_merged, .. } = &self.components[home];
        let users_of = |atoms: &[TermId]| -> Vec<TermId> {
            atoms.iter().flat_map(|&atom| self.users.of((theory.id, atom))).collect()
        };
        let (model, users) = match model {
            Some(mut model) => {
                let defined = model.extend(space, env, theory, &self.sides(&relations[*modelled..]))?;
                (model, users_of(defined.as_ref().filter(|_| !has_merged).unwrap_or(atoms)))
            }
            None => {
                let users = users_of(atoms);
                (Model::of(space, env, theory, &self.sides(relations), &users)?, users)
            }
        };
        env.budget.spend(32 + 8 * copied + 2 * users.len())?;
        if model.is_trivial {
            self.summary.contradiction = Some((theory.id, relations.clone()));
        }
        self.summary.is_inexact |= !model.is_exact;
        self.unsettled.extend(users.into_iter().map(|user| (theory.id, user)));
        let component = &mut self.components[home];
        (component.model, component.modelled) = (Some(model), component.relations.len());
        component.has_merged = false;
        Ok(())
    }

    fn normal_form(
        &mut self,
        space: &mut Workspace,
        env: &Env,
        theory: &Theory,
        term: TermId,
    ) -> Limited<TermId> {
        if theory.has_product() {
            let homes = self.homes_of(theory.id, &atoms(space, env, theory, &[term])?);
            return homes
                .into_iter()
                .try_fold(term, |term, home| self.reduce(space, env, theory, Some(home), term));
        }
        let mut term = term;
        loop {
            let reduced = self.reduce_parts(space, env, theory, term)?;
            // Where a part of a word has vanished, its neighbours now meet.
            if theory.laws.commutative || reduced == term {
                return Ok(reduced);
            }
            term = reduced;
        }
    }

    /// Reduces each part of a sum or word whose atoms lie in one component.
    fn reduce_parts(
        &mut self,
        space: &mut Workspace,
        env: &Env,
        theory: &Theory,
        term: TermId,
    ) -> Limited<TermId> {
        let summands = summands(space, env, theory, term)?;
        let home =
            |summand: Arg| self.homes.get((theory.id, linear::split_monomial(space, theory, summand.term).1));
        let mut summands: Vec<_> = summands.into_iter().map(|arg| (home(arg), arg)).collect();
        env.budget.spend(2 * summands.len())?;
        if theory.laws.commutative {
            summands.sort_by_key(|&(home, _)| home);
        }
        let mut parts = Vec::new();
        for part in summands.chunk_by(|a, b| a.0 == b.0) {
            let sum = linear::assemble(
                space,
                theory,
                &part.iter().map(|&(_, summand)| summand).collect::<Vec<_>>(),
            );
            parts.push(Arg::once(self.reduce(space, env, theory, part[0].0, sum)?));
        }
        if parts.is_empty() { Ok(term) } else { space.build(env, theory.sum, &parts) }
    }

    fn reduce(
        &mut self,
        space: &mut Workspace,
        env: &Env,
        theory: &Theory,
        home: Option<u32>,
        term: TermId,
    ) -> Limited<TermId> {
        let model = home.and_then(|home| self.components[home as usize].model.as_mut());
        model.map_or(Ok(term), |model| model.reduce(space, env, theory, term))
    }
}

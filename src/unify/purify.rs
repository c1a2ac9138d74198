//! Separates the cancelling theories from the rest.
//!
//! Afterwards every equation is over symbols that keep their variables, and each cancelling subterm that
//! holds a variable is a new variable, defined by a constraint.

use crate::budget::Limited;
use crate::hash::{HashMap, HashSet};
use crate::term::signature::{Theory, TheoryId};
use crate::term::{Class, Holds, TermId};
use crate::theory::branch::{Branch, List, Outcome};
use crate::theory::kinds::cancelling;
use crate::theory::{Env, Workspace};

/// Solving a larger system one unit coefficient at a time would swell its numbers.
const MAX_ISOLATED_SYSTEM: usize = 3;

/// The cancelling theory at the top of a term that holds a variable.
fn open_theory<'a>(branch: &Branch, env: &Env<'a>, term: TermId) -> Option<&'a Theory> {
    let head = branch.space.store.head(term);
    env.signature
        .theory_of(head)
        .filter(|_| head.class() == Class::Cancelling && !branch.space.store.is_ground(term))
}

pub(super) fn step(branch: &mut Branch, env: &Env) -> Limited<Outcome> {
    let mut stale = Vec::new();
    while let Some(equation) = branch.cells.pop(&mut branch.state.deferred) {
        stale.push(equation);
    }
    stale.reverse();
    // First the steps that need no new variable: they often leave nothing to purify.
    let (mut equations, mut progress) = (Vec::new(), false);
    for &(old_left, old_right) in &stale {
        let (left, right) = (branch.space.resolve(env, old_left)?, branch.space.resolve(env, old_right)?);
        if (left, right) != (old_left, old_right) {
            branch.equate(left, right);
            progress = true;
            continue;
        }
        if is_hopeless_cycle(branch, env, left, right)? {
            return Ok(Outcome::Backtrack);
        }
        if let Some(theory) = open_theory(branch, env, left).or(open_theory(branch, env, right)) {
            match presolve(branch, env, theory, (left, right), stale.len())? {
                Some(Outcome::Backtrack) => return Ok(Outcome::Backtrack),
                Some(_) => {
                    progress = true;
                    continue;
                }
                None => {}
            }
        }
        equations.push((left, right));
    }
    if progress {
        equations.into_iter().for_each(|(left, right)| branch.defer(left, right));
    } else {
        separate(branch, env, &equations)?;
    }
    Ok(Outcome::Continue)
}

/// Whether a variable must equal a rigid term in which nothing can cancel it.
fn is_hopeless_cycle(branch: &mut Branch, env: &Env, variable: TermId, value: TermId) -> Limited<bool> {
    let space = &mut branch.space;
    if !space.store.is_variable(variable) || !space.store.head(value).is_rigid() {
        return Ok(false);
    }
    let (mut lasting, mut seen) = (vec![value], HashSet::default());
    while let Some(term) = lasting.pop() {
        let head = space.store.head(term);
        if term == variable {
            return Ok(true);
        } else if space.store.is_ground(term) || !seen.insert(term) {
            continue;
        }
        env.budget.spend(space.store.args(term).len())?;
        let Some((theory, solver)) =
            env.signature.theory_of(head).and_then(|theory| Some((theory, cancelling(theory)?)))
        else {
            lasting.extend(space.store.args(term).iter().map(|arg| arg.term));
            continue;
        };
        let mut atoms = Vec::new();
        solver.atoms(space, env, theory, term, &mut atoms)?;
        let look = |atom| if atom == variable { value } else { atom };
        let mut alone = Vec::new();
        for &atom in atoms.iter().filter(|&&atom| !space.store.is_ground(atom)) {
            env.budget.spend(atoms.len())?;
            let stays_distinct =
                atoms.iter().all(|&other| other == atom || space.clash(look(atom), look(other)));
            if stays_distinct && space.is_rigid(look(atom)) {
                alone.push(atom);
            } else if theory.has_product() {
                // A product can take any atom with it: `(f(Y) + f(Z))*X` is zero once `Y = Z`.
                alone.clear();
                break;
            }
        }
        lasting.append(&mut alone);
    }
    Ok(false)
}

/// Solves an equation for a variable or for its only open atom, or finds two atoms that must be equal.
/// `None` if it can do neither.
fn presolve(
    branch: &mut Branch,
    env: &Env,
    theory: &Theory,
    (left, right): (TermId, TermId),
    equations: usize,
) -> Limited<Option<Outcome>> {
    let (space, Some(solver)) = (&mut branch.space, cancelling(theory)) else { return Ok(None) };
    let (constraint, mut atoms) = (solver.difference(space, env, theory, left, right)?, Vec::new());
    solver.atoms(space, env, theory, constraint, &mut atoms)?;
    atoms.retain(|&atom| !space.store.is_ground(atom));
    atoms.sort_unstable();
    atoms.dedup();
    let is_unknown = |space: &Workspace, atom| {
        space.store.is_variable(atom) && theory.may_give_value_of(space.store.sort(atom))
    };
    let is_rigid = atoms.iter().all(|&atom| space.is_rigid(atom));
    if atoms.len() > 1 {
        let (variables, others): (Vec<TermId>, Vec<TermId>) =
            atoms.iter().partition(|&&atom| is_unknown(space, atom));
        atoms.clear();
        if !variables.is_empty() && equations <= MAX_ISOLATED_SYSTEM {
            let enclosed: HashSet<TermId> = space.store.variables(others, env.budget)?.into_iter().collect();
            atoms.extend(variables.into_iter().filter(|variable| !enclosed.contains(variable)));
        }
    }
    if let Some((atom, value)) = solver.solve_for(space, env, theory, constraint, &atoms)? {
        if is_unknown(space, atom) {
            space.bind(atom, value)
        } else {
            branch.equate(atom, value)
        }
        return Ok(Some(Outcome::Continue));
    }
    if !is_rigid {
        return Ok(None);
    }
    let needed =
        solver.needed_merges(space, env, theory, &[constraint], &[], &|space, a, b| !space.clash(a, b))?;
    Ok(match (needed.as_deref(), theory.zero) {
        (Some([]), _) => Some(Outcome::Backtrack),
        (Some(&[(a, b)]), Some(zero)) => {
            let (atom, by) = if space.store.is_ground(a) { (b, a) } else { (a, b) };
            let (rest, zero) =
                (solver.replace(space, env, theory, constraint, atom, by)?, space.store.constant(zero));
            branch.equate(rest, zero);
            branch.equate(atom, by);
            Some(Outcome::Continue)
        }
        _ => None,
    })
}

fn separate(branch: &mut Branch, env: &Env, equations: &[(TermId, TermId)]) -> Limited<()> {
    let store = &branch.space.store;
    let sides = equations.iter().flat_map(|&(left, right)| [left, right]);
    let order = store.subterms(sides, |term| store.holds(term).any(Holds::OPEN_CANCELLING), env.budget)?;
    let mut purifier = Purifier::default();
    for term in order {
        let head = branch.space.store.head(term);
        let mut args = branch.space.store.args(term).to_vec();
        env.budget.spend(args.len())?;
        branch.space.store.check(0, env.budget)?;
        for arg in &mut args {
            arg.term = purifier.seen_from(branch, env, arg.term, env.signature.owner(head))?;
        }
        if args != branch.space.store.args(term) {
            purifier.pure.insert(term, branch.space.build(env, head, &args)?);
        }
    }
    for &(left, right) in equations {
        let theory = open_theory(branch, env, left).or(open_theory(branch, env, right));
        let id = theory.map(|theory| theory.id);
        let (left, right) =
            (purifier.seen_from(branch, env, left, id)?, purifier.seen_from(branch, env, right, id)?);
        match theory {
            Some(theory) => constrain(branch, env, theory, left, right)?,
            None => branch.equate(left, right),
        }
    }
    (branch.state.impure, branch.state.deferred) = (false, List::default());
    Ok(())
}

fn constrain(branch: &mut Branch, env: &Env, theory: &Theory, left: TermId, right: TermId) -> Limited<()> {
    let Some(solver) = cancelling(theory) else { return Ok(()) };
    let constraint = solver.difference(&mut branch.space, env, theory, left, right)?;
    branch.cells.push_tagged(&mut branch.state.constraints, constraint, theory.id);
    Ok(())
}

#[derive(Default)]
struct Purifier {
    /// Terms whose arguments have been purified, where that changed them.
    pure: HashMap<TermId, TermId>,
    names: HashMap<TermId, TermId>,
}

impl Purifier {
    /// What stands for `term` below a symbol of `parent`.
    fn seen_from(
        &mut self,
        branch: &mut Branch,
        env: &Env,
        term: TermId,
        parent: Option<TheoryId>,
    ) -> Limited<TermId> {
        let pure = self.pure.get(&term).copied().unwrap_or(term);
        let Some(theory) = open_theory(branch, env, term).filter(|theory| Some(theory.id) != parent) else {
            return Ok(pure);
        };
        if let Some(&name) = self.names.get(&term) {
            return Ok(name);
        }
        let name = branch.space.new_variable();
        constrain(branch, env, theory, name, pure)?;
        self.names.insert(term, name);
        Ok(name)
    }
}

//! Writes the solution of a large Boolean system without multiplying it out.
//!
//! Elimination gives each unknown a small diagram over the unknowns that go after it. Their normal forms can be
//! far larger than the formulas that substitution alone gives, so a large value is put in as it is written.

use smallvec::SmallVec;

use super::{Env, Workspace};
use crate::budget::Limited;
use crate::hash::{HashMap, HashSet};
use crate::term::signature::Role;
use crate::term::{Arg, TermId};

/// With fewer bindings, a solution is written in normal form.
const MANY_BINDINGS: u32 = 128;

/// A diagram of up to this size as a tree is worked into the diagrams that hold its variable.
const SMALL_DIAGRAM: u32 = 10;

/// Whether [`present`] is the way to write the current solution.
#[inline]
pub(crate) fn are_large(space: &Workspace, env: &Env) -> bool {
    space.binding_count() >= MANY_BINDINGS
        && env.signature.theories().iter().any(|theory| theory.has_product())
}

/// Replaces each term by a presentable form of its instance under the bindings.
pub(crate) fn present(space: &mut Workspace, env: &Env, terms: &mut [TermId]) -> Limited<()> {
    let mut opaque = Vec::new();
    let resolved = resolve_small_values(space, env, terms, &mut opaque);
    for Opaque { variable, binding, .. } in &opaque {
        let number = space.store.number(*variable) as usize;
        space.variables[number].binding = *binding;
    }
    space.epoch += 1;
    resolved?;
    let mut written: Vec<TermId> =
        opaque.iter().map(|opaque| opaque.value).chain(terms.iter().copied()).collect();
    space.present(env, &mut written)?;
    let (store, mut instances) = (&mut space.store, HashMap::default());
    for (place, &root) in written.iter().enumerate() {
        let is_new = |term| !store.is_ground(term) && !instances.contains_key(&term);
        for term in store.subterms([root], is_new, env.budget)? {
            let instance =
                |&arg: &Arg| Arg { term: instances.get(&arg.term).copied().unwrap_or(arg.term), ..arg };
            let args: SmallVec<[Arg; 4]> = store.args(term).iter().map(instance).collect();
            instances.insert(
                term,
                if *args == *store.args(term) { term } else { store.app(store.head(term), &args) },
            );
        }
        store.check(32 * instances.len(), env.budget)?;
        let instance = instances.get(&root).copied().unwrap_or(root);
        match opaque.get(place) {
            Some(opaque) => _ = instances.insert(opaque.variable, instance),
            None => terms[place - opaque.len()] = instance,
        }
    }
    Ok(())
}

/// A bound variable that is taken to be free for a while.
struct Opaque {
    variable: TermId,
    binding: TermId,
    /// It holds only earlier opaque variables.
    value: TermId,
}

/// Applies the bindings from the inside out, except those of variables whose values are large diagrams.
fn resolve_small_values(
    space: &mut Workspace,
    env: &Env,
    terms: &mut [TermId],
    opaque: &mut Vec<Opaque>,
) -> Limited<()> {
    space.epoch += 1;
    let mut seen = HashSet::default();
    let mut stack: Vec<(TermId, bool)> = terms.iter().rev().map(|&term| (term, false)).collect();
    while let Some((term, is_leaving)) = stack.pop() {
        env.budget.tick()?;
        if !space.store.is_variable(term) {
            if !space.store.is_ground(term) && seen.insert(term) {
                stack.extend(space.store.args(term).iter().map(|arg| (arg.term, false)));
            }
            continue;
        }
        let number = space.store.number(term) as usize;
        let binding = space.variables[number].binding;
        if is_leaving {
            let value = space.resolve(env, binding)?;
            if env.signature.role(space.store.head(value)) == Role::Decision
                && space.store.size(value) > SMALL_DIAGRAM
            {
                space.variables[number].binding = TermId::NONE;
                opaque.push(Opaque { variable: term, binding, value });
            }
        } else if binding != TermId::NONE && seen.insert(term) {
            stack.extend([(term, true), (binding, false)]);
        }
    }
    terms.iter_mut().try_for_each(|term| space.resolve(env, *term).map(|resolved| *term = resolved))
}

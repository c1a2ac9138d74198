//! Brings terms of another store into a workspace, in normal form.

use super::known::Known;
use super::linear::multiply;
use super::{Env, Workspace, assoc};
use crate::algebra::int::Int;
use crate::budget::Limited;
use crate::hash::HashMap;
use crate::term::signature::Role;
use crate::term::{Arg, Class, Head, Holds, Scoped, Store, TermId};

/// A term of at most this size is cheaper to import again than to remember.
const SMALL: u32 = 24;

/// A term whose arguments are being imported. They lie on the stack of values from `start` on, and those from
/// `next` on are still the source's.
#[derive(Clone, Copy)]
struct Frame {
    source: Scoped,
    head: Head,
    start: u32,
    next: u32,
    remember: bool,
}

/// The terms imported so far, variables included.
#[derive(Default)]
pub(crate) struct Imported {
    known: Known,
    frames: Vec<Frame>,
    values: Vec<Arg>,
}

impl Imported {
    #[inline]
    pub fn clear(&mut self) {
        if self.known.is_large() {
            *self = Imported::default();
        }
        self.known.clear();
    }

    /// Lets a term of the source stand for a normal form that is already known.
    pub fn insert(&mut self, term: Scoped, normal: TermId) {
        self.known.insert(term, normal);
    }

    /// What a variable became.
    pub fn get(&self, variable: Scoped) -> Option<TermId> {
        self.known.get(variable)
    }
}

pub(super) fn import(
    space: &mut Workspace,
    env: &Env,
    source: &Store,
    root: Scoped,
    imported: &mut Imported,
    follow: impl Fn(Scoped) -> Scoped,
    mut variable: impl FnMut(&mut Workspace, Scoped) -> TermId,
) -> Limited<TermId> {
    let Imported { known, frames, values } = imported;
    let found = follow(root);
    if source.size(found.term()) == 1 {
        return Ok(import_leaf(space, source, found, known, &mut variable));
    }
    frames.clear();
    values.clear();
    values.push(Arg::once(root.term()));
    let mut frame = Frame { source: root, head: Head::VARIABLE, start: 0, next: 0, remember: false };
    loop {
        let Some(value) = values.get_mut(frame.next as usize) else {
            let Some(parent) = frames.pop() else { return Ok(values[0].term) };
            let args = &values[frame.start as usize..];
            env.budget.spend(1 + args.len())?;
            space.store.check(32 * (known.len() + values.len()), env.budget)?;
            let term = space.build(env, frame.head, args)?;
            if frame.remember {
                known.insert(frame.source, term);
            }
            values.truncate(frame.start as usize);
            values[parent.next as usize - 1].term = term;
            frame = parent;
            continue;
        };
        frame.next += 1;
        let written = frame.source.with(value.term);
        let found = follow(written);
        let size = source.size(found.term());
        if size == 1 {
            value.term = import_leaf(space, source, found, known, &mut variable);
            continue;
        }
        // A value may be reached many times over, through variables inside values.
        let remember = size > SMALL || found != written && !source.is_ground(found.term());
        let scope_matters = source.holds(found.term()).any(Holds::VARIABLE | Holds::FROZEN);
        let found = if scope_matters { found } else { Scoped::new(found.term(), 0) };
        if let Some(term) = remember.then(|| known.get(found)).flatten() {
            value.term = term;
            continue;
        }
        let ((head, leaves), start, store) =
            (flatten(env, source, found.term())?, values.len() as u32, &mut space.store);
        match leaves {
            Some(leaves) => values
                .extend(leaves.iter().map(|(term, weight)| Arg { term: *term, count: store.count(weight) })),
            None => values.extend(
                source
                    .args(found.term())
                    .iter()
                    .map(|arg| Arg { term: arg.term, count: store.count_from(source, arg.count) }),
            ),
        }
        frames
            .push(std::mem::replace(&mut frame, Frame { source: found, head, start, next: start, remember }));
    }
}

#[inline(always)]
fn import_leaf(
    space: &mut Workspace,
    source: &Store,
    leaf: Scoped,
    known: &mut Known,
    variable: &mut impl FnMut(&mut Workspace, Scoped) -> TermId,
) -> TermId {
    match source.head(leaf.term()) {
        head if head.is_numbered() => known.get(leaf).unwrap_or_else(|| {
            let term = variable(space, leaf);
            known.insert(leaf, term);
            term
        }),
        head => space.store.constant(head),
    }
}

type Leaves = Vec<(TermId, Int)>;

/// The head to build and, if the term nests an associative symbol, the leaves of the nest with their
/// multiplicities. Normalising each level of `((a + b) + c) + ...` would take quadratic time.
#[inline(always)]
fn flatten(env: &Env, source: &Store, root: TermId) -> Limited<(Head, Option<Leaves>)> {
    let head = source.head(root);
    if matches!(head.class(), Class::Free | Class::Comm) || source.size(root) <= SMALL {
        return Ok((head, None));
    }
    flatten_large(env, source, root)
}

#[inline(never)]
fn flatten_large(env: &Env, source: &Store, root: TermId) -> Limited<(Head, Option<Leaves>)> {
    let (head, role) = (source.head(root), env.signature.role(source.head(root)));
    let Some(theory) =
        env.signature.theory_of(head).filter(|_| role.is_associative() || role == Role::Inverse)
    else {
        return Ok((head, None));
    };
    let operation = if role == Role::Inverse { theory.sum } else { head };
    let in_nest = |term| source.head(term) == operation || Some(source.head(term)) == theory.inverse;
    if !source.args(root).iter().any(|arg| in_nest(arg.term)) {
        return Ok((head, None));
    }
    if !theory.laws.commutative {
        return Ok((head, Some(assoc::flatten(env, source, root)?)));
    }
    let idempotent = theory.laws.idempotent || matches!(role, Role::And | Role::Or);
    let modulus = if theory.has_product() { &Int::from(2) } else { &theory.modulus };
    let nest = source.subterms([root], in_nest, env.budget)?;
    let mut weights: HashMap<TermId, Int> = HashMap::from_iter([(root, Int::ONE)]);
    let (mut leaves, mut words) = (Vec::new(), 0);
    for &term in nest.iter().rev() {
        let weight = weights.remove(&term).unwrap_or_default();
        let weight = if source.head(term) == operation { weight } else { -weight };
        for arg in source.args(term).iter().rev() {
            let share = if idempotent {
                Int::ONE
            } else {
                multiply(env, &weight, &source.int(arg.count))?.modulo(modulus)
            };
            if in_nest(arg.term) {
                *weights.entry(arg.term).or_default() += &share;
            } else {
                words += 3 + share.words();
                env.budget.hold(8 * words)?;
                leaves.push((arg.term, share));
            }
        }
    }
    leaves.reverse();
    Ok((operation, Some(leaves)))
}

//! Normal forms in the commutative theories.
//!
//! A term is a sum of monomials with coefficients. A monomial is an atom under a word of homomorphisms.

pub(super) mod arrangement;
pub(crate) mod short;

use smallvec::{SmallVec, smallvec};

use super::{Env, Workspace, order};
use crate::algebra::int::Int;
use crate::algebra::vector::{self, Entry, Runs, Vector};
use crate::budget::{Limit, Limited};
use crate::term::signature::{Composition, Role, Theory};
use crate::term::{Arg, Count, Head, TermId};

pub(crate) type Summands = SmallVec<[Arg; 8]>;

/// The word `outer` after `inner`.
pub(super) fn compose(theory: &Theory, outer: &[(u32, u32)], inner: &[(u32, u32)]) -> Limited<Runs> {
    let mut word: Runs = outer.iter().chain(inner).copied().collect();
    if theory.composition == Composition::Commuting {
        word.sort_unstable();
    }
    word.dedup_by(|next, kept| {
        let alike = next.0 == kept.0;
        kept.1 = kept.1.saturating_add(if alike { next.1 } else { 0 });
        alike
    });
    if theory.composition == Composition::Involution {
        word.retain(|run| {
            run.1 %= 2;
            run.1 == 1
        });
    }
    if word.iter().any(|run| run.1 >= Count::BOUND as u32) { Err(Limit::Size) } else { Ok(word) }
}

/// The normal form of a sum, an inverse or a homomorphism applied to normal forms.
pub(super) fn build(
    space: &mut Workspace,
    env: &Env,
    theory: &Theory,
    head: Head,
    args: &[Arg],
) -> Limited<TermId> {
    if let Some(term) = short::sum(space, head, args) {
        return Ok(term);
    }
    match env.signature.role(head) {
        Role::Hom(letter) => image(space, env, theory, letter, args[0].count, args[0].term),
        Role::Inverse => sum(space, env, theory, &[Arg { term: args[0].term, count: Count::MINUS_ONE }]),
        _ => sum(space, env, theory, args),
    }
}

/// The monomials of a normal form, seen from `theory`.
#[inline]
pub(crate) fn summands(space: &Workspace, theory: &Theory, term: TermId) -> Summands {
    match space.store.head(term) {
        head if head == theory.sum => Summands::from_slice(space.store.args(term)),
        head if Some(head) == theory.zero => Summands::new(),
        _ => smallvec![Arg::once(term)],
    }
}

/// A monomial's word and atom.
#[inline]
pub(crate) fn split_monomial(space: &Workspace, theory: &Theory, mut term: TermId) -> (Runs, TermId) {
    let mut word = Runs::new();
    while let Some(letter) = theory.homs.iter().position(|&hom| hom == space.store.head(term)) {
        let arg = space.store.args(term)[0];
        word.push((letter as u32, arg.count.small().unwrap_or(0) as u32));
        term = arg.term;
    }
    (word, term)
}

#[inline]
pub(crate) fn monomial(
    space: &mut Workspace,
    theory: &Theory,
    word: &[(u32, u32)],
    atom: TermId,
) -> Limited<TermId> {
    word.iter().rev().try_fold(atom, |term, &(letter, power)| {
        let count = Count::of(power.into()).ok_or(Limit::Size)?;
        Ok(space.store.app(theory.homs[letter as usize], &[Arg { term, count }]))
    })
}

/// The sum of distinct monomials that are in order and whose coefficients are reduced. A unit that is not the theory's
/// own constant takes [`sum`].
#[inline]
pub(crate) fn assemble(space: &mut Workspace, theory: &Theory, monomials: &[Arg]) -> TermId {
    match (monomials, theory.zero) {
        ([], Some(zero)) => space.store.constant(zero),
        (&[Arg { term, count: Count::ONE }], _) => term,
        _ => space.store.app(theory.sum, monomials),
    }
}

/// The normal form of a sum of multiples of normal forms.
pub(crate) fn sum(space: &mut Workspace, env: &Env, theory: &Theory, args: &[Arg]) -> Limited<TermId> {
    let unit = if theory.foreign_unit.is_some() { space.unit(env, theory)? } else { None };
    let mut items = std::mem::take(&mut space.scratch.summands);
    items.clear();
    for arg in args {
        let head = space.store.head(arg.term);
        if head == theory.sum {
            let start = items.len();
            items.extend_from_slice(space.store.args(arg.term));
            env.budget.spend(items.len() - start)?;
            space.store.check(items.len() * size_of::<Arg>(), env.budget)?;
            for item in items[start..].iter_mut().filter(|_| arg.count != Count::ONE) {
                item.count = product(space, env, item.count, arg.count)?;
            }
        } else if Some(head) != theory.zero && Some(arg.term) != unit {
            items.push(*arg);
        }
    }
    if theory.has_relations {
        reduce_by_relations(space, env, theory, &mut items)?;
    }
    order::sort(space, env, &mut items)?;
    items.dedup_by(|next, kept| {
        let alike = next.term == kept.term;
        if alike {
            kept.count = space.store.add(kept.count, next.count);
        }
        alike
    });
    if theory.laws.idempotent {
        items.iter_mut().for_each(|item| item.count = Count::ONE);
    } else if theory.is_module() {
        for item in items.iter_mut().filter(|item| item.count != Count::ONE && !theory.modulus.is_zero()) {
            item.count = space.store.count(&space.store.int(item.count).modulo(&theory.modulus));
        }
        items.retain(|item| item.count != Count::ZERO);
    }
    let term = unit.filter(|_| items.is_empty()).unwrap_or_else(|| assemble(space, theory, &items));
    space.scratch.summands = items;
    Ok(term)
}

fn product(space: &mut Workspace, env: &Env, a: Count, b: Count) -> Limited<Count> {
    let (a, b) = (space.store.int(a), space.store.int(b));
    let product = multiply(env, &a, &b)?;
    space.store.check(0, env.budget)?;
    Ok(space.store.count(&product))
}

fn reduce_by_relations(
    space: &mut Workspace,
    env: &Env,
    theory: &Theory,
    items: &mut Vec<Arg>,
) -> Limited<()> {
    let Some(ring) = &theory.ring else { return Ok(()) };
    let mut vector: Vector = items.iter().map(|&item| entry(space, theory, item)).collect();
    vector::tidy(&mut vector);
    ring.reduce(&mut vector, env.budget)?;
    items.clear();
    for entry in &vector {
        items.push(summand(space, theory, entry, TermId(entry.index))?);
    }
    Ok(())
}

/// A summand as an entry whose index is its atom.
pub(crate) fn entry(space: &Workspace, theory: &Theory, summand: Arg) -> Entry {
    let (word, atom) = split_monomial(space, theory, summand.term);
    Entry { index: atom.0, word, coefficient: space.store.int(summand.count) }
}

/// An entry's word and coefficient applied to an atom.
pub(crate) fn summand(space: &mut Workspace, theory: &Theory, entry: &Entry, atom: TermId) -> Limited<Arg> {
    Ok(Arg {
        term: monomial(space, theory, &entry.word, atom)?,
        count: space.store.count(&entry.coefficient),
    })
}

/// The normal form of a homomorphism applied `power` times.
pub(crate) fn image(
    space: &mut Workspace,
    env: &Env,
    theory: &Theory,
    letter: u32,
    power: Count,
    term: TermId,
) -> Limited<TermId> {
    let outer = [(letter, power.small().ok_or(Limit::Size)? as u32)];
    let mut parts = summands(space, theory, term);
    env.budget.spend(4 * parts.len())?;
    for part in &mut parts {
        // Letters that do not commute meet only the outermost run, however long the word is.
        let (inner, rest) = match (theory.composition, space.store.args(part.term)) {
            (Composition::Free, &[Arg { term, count }])
                if space.store.head(part.term) == theory.homs[letter as usize] =>
            {
                (smallvec![(letter, count.small().unwrap_or(0) as u32)], term)
            }
            (Composition::Free, _) => (Runs::new(), part.term),
            _ => split_monomial(space, theory, part.term),
        };
        part.term = monomial(space, theory, &compose(theory, &outer, &inner)?, rest)?;
    }
    sum(space, env, theory, &parts)
}

/// The term with one of its atoms replaced by another atom.
pub(crate) fn replace_atom(
    space: &mut Workspace,
    env: &Env,
    theory: &Theory,
    term: TermId,
    atom: TermId,
    by: TermId,
) -> Limited<TermId> {
    let mut parts = summands(space, theory, term);
    env.budget.spend(parts.len())?;
    let mut changed = false;
    for part in &mut parts {
        let (word, found) = split_monomial(space, theory, part.term);
        if found == atom {
            (part.term, changed) = (monomial(space, theory, &word, by)?, true);
        }
    }
    if changed { sum(space, env, theory, &parts) } else { Ok(term) }
}

/// Coefficients stop growing at the longest numeral that the language reads back.
const MAX_COEFFICIENT_BITS: u64 = 332_000;

pub(super) fn multiply(env: &Env, a: &Int, b: &Int) -> Limited<Int> {
    if a.bits() + b.bits() > MAX_COEFFICIENT_BITS {
        return Err(Limit::Size);
    }
    env.budget.spend(1 + a.words() * b.words() / 16)?;
    Ok(a * b)
}

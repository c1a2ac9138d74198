//! Matching a homomorphism. Without relations it is injective, so its argument has one possible value.

use crate::budget::{Limit, Limited};
use crate::term::signature::{Composition, Role, Theory};
use crate::term::{Arg, Count, TermId};
use crate::theory::linear;
use crate::theory::matcher::{Attempt, Modulo, NodeId};

/// Gives the node's argument the term whose image is the subject. False says that there is none.
pub(in crate::theory) fn take_preimage(
    attempt: &mut Attempt,
    node: NodeId,
    subject: TermId,
) -> Limited<bool> {
    let (head, edge) = (attempt.pattern.node(node).head, attempt.pattern.edges(node)[0]);
    let signature = attempt.env.signature;
    let (Some(theory), Role::Hom(letter)) = (signature.theory_of(head), signature.role(head)) else {
        return Ok(false);
    };
    let power = edge.count.small().ok_or(Limit::Size)? as u32;
    let value = if attempt.pattern.modulo == Modulo::Ac {
        strip(attempt, theory, (letter, power), subject)?
    } else if theory.has_involution() {
        Some(attempt.space.build(attempt.env, head, &[Arg::once(subject)])?)
    } else {
        let mut summands = linear::summands(attempt.space, theory, subject);
        for summand in &mut summands {
            let Some(term) = strip(attempt, theory, (letter, power), summand.term)? else { return Ok(false) };
            summand.term = term;
        }
        Some(if summands.is_empty() {
            subject
        } else {
            attempt.space.build(attempt.env, theory.sum, &summands)?
        })
    };
    Ok(value.is_some_and(|value| attempt.assign(edge.node, value)))
}

/// The monomial without an outer power of a letter.
fn strip(
    attempt: &mut Attempt,
    theory: &Theory,
    (letter, power): (u32, u32),
    monomial: TermId,
) -> Limited<Option<TermId>> {
    attempt.env.budget.spend(1 + theory.homs.len())?;
    attempt.space.store.check(0, attempt.env.budget)?;
    let (store, head) = (&mut attempt.space.store, theory.homs[letter as usize]);
    if theory.composition != Composition::Commuting {
        let (true, &[Arg { term, count }]) = (store.head(monomial) == head, store.args(monomial)) else {
            return Ok(None);
        };
        let left = count.small().and_then(|count| (count as u32).checked_sub(power));
        return Ok(left.and_then(|left| Count::of(left.into())).map(|count| match count {
            Count::ZERO => term,
            _ => store.app(head, &[Arg { term, count }]),
        }));
    }
    let (mut word, atom) = linear::split_monomial(attempt.space, theory, monomial);
    let Some(run) = word.iter_mut().find(|run| run.0 == letter && run.1 >= power) else { return Ok(None) };
    run.1 -= power;
    word.retain(|run| run.1 != 0);
    linear::monomial(attempt.space, theory, &word, atom).map(Some)
}

//! Reads a decision diagram as its polynomial, so that it can be matched as a sum of products.

use smallvec::SmallVec;

use crate::budget::Limited;
use crate::engine::boolean::Nodes;
use crate::term::signature::{Role, Theory};
use crate::term::{Arg, Head, TermId};
use crate::theory::boolean::with_diagrams;
use crate::theory::{Env, Workspace};

/// If the term is a decision diagram, gives the operation at the top of its polynomial and appends its arguments:
/// two or more normal forms, in the order of their ids.
pub(crate) fn polynomial_arguments(
    space: &mut Workspace,
    env: &Env,
    term: TermId,
    args: &mut Vec<Arg>,
) -> Limited<Option<Head>> {
    let (head, start) = (space.store.head(term), args.len());
    let theory = env.signature.theory_of(head).filter(|_| env.signature.role(head) == Role::Decision);
    let Some((theory, connectives)) = theory.and_then(|theory| Some((theory, theory.connectives?))) else {
        return Ok(None);
    };
    let is_product = append_factors(space, env, theory, term, args);
    if !is_product {
        args.truncate(start);
        append_monomials(space, env, theory, term, args)?;
    }
    env.budget.spend(args.len() - start)?;
    args[start..].sort_unstable_by_key(|arg| arg.term);
    Ok(Some(if is_product { connectives.and } else { theory.sum }))
}

/// Whether the function is a product of atoms, all of which it has then appended.
fn append_factors(
    space: &mut Workspace,
    env: &Env,
    theory: &Theory,
    term: TermId,
    args: &mut Vec<Arg>,
) -> bool {
    with_diagrams(space, env, theory, |diagrams| {
        let mut function = term.0;
        while !diagrams.is_constant(function) {
            let (atom, low, high) = diagrams.nodes.split(function);
            if low != diagrams.zero {
                return false;
            }
            args.push(Arg::once(TermId(atom)));
            function = high;
        }
        true
    })
}

fn append_monomials(
    space: &mut Workspace,
    env: &Env,
    theory: &Theory,
    term: TermId,
    args: &mut Vec<Arg>,
) -> Limited<()> {
    with_diagrams(space, env, theory, |diagrams| {
        // Each function is to be multiplied by so many of the factors.
        let mut stack: SmallVec<[(u32, usize); 16]> = SmallVec::from_slice(&[(term.0, 0)]);
        let mut factors: SmallVec<[u32; 16]> = SmallVec::new();
        while let Some((function, kept)) = stack.pop() {
            factors.truncate(kept);
            env.budget.spend(1 + kept)?;
            diagrams.nodes.check(size_of_val(&args[..]), env.budget)?;
            if function == diagrams.one {
                let (zero, nodes) = (diagrams.zero, &mut diagrams.nodes);
                let product = factors.iter().rev().fold(function, |high, &atom| nodes.make(atom, zero, high));
                args.push(Arg::once(TermId(product)));
            } else if function != diagrams.zero {
                let (atom, low, high) = diagrams.nodes.split(function);
                factors.push(atom);
                stack.extend([(low, kept), (diagrams.xor(low, high)?, kept + 1)]);
            }
        }
        Ok(())
    })
}

//! Gives each variable a value of its sort, once the equations are solved (Meseguer, Goguen and Smolka).
//!
//! A *membership* says that a term must have a sort. The theories' axioms never raise a sort, so one that holds
//! goes on holding under later bindings.

use smallvec::{SmallVec, smallvec};

use crate::budget::Limited;
use crate::term::signature::Theory;
use crate::term::sorts::{SortList, power_sort, result_sort};
use crate::term::{Arg, Count, Head, Holds, SortId, TermId};
use crate::theory::branch::{Branch, Outcome};
use crate::theory::{Assumption, Env};

type Memberships = SmallVec<[(TermId, SortId); 8]>;

/// One way in which a term can have a sort.
#[derive(Default)]
struct Way {
    memberships: Memberships,
    equation: Option<(TermId, TermId)>,
}

/// Sees to the memberships until none is left, or one needs an equation or a choice.
pub(super) fn settle(branch: &mut Branch, env: &Env) -> Limited<Outcome> {
    let from = std::mem::replace(&mut branch.state.sorted_bindings, branch.space.binding_count());
    for (value, sort) in branch.space.sorted_bindings(from) {
        branch.cells.push_sorted(&mut branch.state.memberships, value, sort);
    }
    // Only variables get lower sorts while these wait, so they stay normal and need not be resolved again.
    let mut waiting = Memberships::new();
    loop {
        env.budget.tick()?;
        let (term, sort) = match waiting.pop() {
            Some((term, sort)) => (branch.space.follow(term), sort),
            None => match branch.cells.pop_sorted(&mut branch.state.memberships) {
                Some((term, sort)) => (branch.space.resolve(env, term)?, sort),
                None => return Ok(Outcome::Solved),
            },
        };
        if branch.space.has_sort(env, term, sort)? || lower_variable(branch, env, term, sort) {
            continue;
        }
        let mut ways = ways_to_have(branch, env, term, sort)?;
        if let [Way { memberships, equation: None }] = &ways[..] {
            if branch.is_first_membership(term, sort) {
                waiting.extend(memberships.iter().rev().copied());
            }
            continue;
        }
        // Its variables may have been lowered enough by now.
        let resolved = branch.space.resolve(env, term)?;
        if resolved != term {
            waiting.push((resolved, sort));
            continue;
        }
        for (term, sort) in waiting {
            branch.cells.push_sorted(&mut branch.state.memberships, term, sort);
        }
        while let Some(way) = ways.pop() {
            let mut state = branch.state;
            for &(term, sort) in way.memberships.iter().rev() {
                branch.cells.push_sorted(&mut state.memberships, term, sort);
            }
            if let Some((left, right)) = way.equation {
                let holds = branch.space.store.holds(left) | branch.space.store.holds(right);
                state.impure |= holds.any(Holds::OPEN_CANCELLING);
                branch.cells.push(&mut state.work, left, right);
            }
            branch.push_choice(state);
        }
        return Ok(Outcome::Backtrack);
    }
}

/// The usual case: the term is a variable of a greater sort.
fn lower_variable(branch: &mut Branch, env: &Env, term: TermId, sort: SortId) -> bool {
    let space = &mut branch.space;
    let applies = space.store.is_variable(term)
        && space.assumption(term) == Assumption::None
        && env.signature.sorts().is_within(sort, space.store.sort(term));
    if applies {
        let lower = space.new_variable_for(term, sort);
        space.bind(term, lower);
    }
    applies
}

fn ways_to_have(branch: &mut Branch, env: &Env, term: TermId, sort: SortId) -> Limited<Vec<Way>> {
    let (head, space) = (branch.space.store.head(term), &mut branch.space);
    let theory = env.signature.theory_of(head);
    let args: SmallVec<[Arg; 8]> = SmallVec::from_slice(space.store.args(term));
    env.budget.spend(args.len())?;
    let all_of =
        |sort| vec![Way { memberships: args.iter().map(|arg| (arg.term, sort)).collect(), equation: None }];
    Ok(match theory {
        _ if space.store.is_ground(term) => Vec::new(),
        Some(theory) if theory.needs_one_sort() && theory.sorts.admits_operation(sort) => {
            all_of(theory.sorts.single.unwrap_or(SortId::ANY))
        }
        // The new variable is an atom to the theory, which must then make the term collapse.
        _ if head.is_variable() || theory.is_some_and(Theory::needs_one_sort) => {
            vec![Way { equation: Some((space.new_sorted_variable(sort), term)), ..Way::default() }]
        }
        Some(theory) if theory.laws.associative && is_closed(env, theory, sort) => all_of(sort),
        Some(theory) if theory.laws.associative && args.len() > 1 => {
            let rest = match args[1..] {
                [only] => only,
                _ => Arg::once(space.store.app(head, &args[1..])),
            };
            ways_by_profile(branch, env, head, &[args[0], rest], sort)?
        }
        _ => ways_by_profile(branch, env, head, &args, sort)?,
    })
}

/// Whether a product has the sort exactly if all its factors have.
fn is_closed(env: &Env, theory: &Theory, sort: SortId) -> bool {
    let product = result_sort(env.signature, theory.sum, &[sort, sort]);
    theory.sorts.is_hereditary(sort) && env.signature.sorts().is_within(product, sort)
}

/// Either the head stays and a declaration gives it the sort, or an argument is the unit.
fn ways_by_profile(
    branch: &mut Branch,
    env: &Env,
    head: Head,
    args: &[Arg],
    sort: SortId,
) -> Limited<Vec<Way>> {
    let (space, sorts) = (&mut branch.space, env.signature.sorts());
    let present: SortList = args.iter().map(|arg| space.least_sort(env, arg.term)).collect::<Limited<_>>()?;
    let asks_no_more = |weak: &SortList, strong: &[SortId]| {
        (0..args.len())
            .all(|at| sorts.is_within(strong[at], weak[at]) || sorts.is_within(present[at], weak[at]))
    };
    let mut maximal: Vec<SortList> = Vec::new();
    for candidate in argument_sorts(branch, env, head, args, sort)? {
        env.budget.spend(1 + maximal.len())?;
        if !maximal.iter().any(|kept| asks_no_more(kept, &candidate)) {
            maximal.retain(|kept| !asks_no_more(&candidate, kept));
            maximal.push(candidate);
        }
    }
    let memberships =
        |wanted: &SortList| args.iter().map(|arg| arg.term).zip(wanted.iter().copied()).collect();
    let mut ways: Vec<Way> =
        maximal.iter().map(|wanted| Way { memberships: memberships(wanted), equation: None }).collect();
    let Some(theory) = env.signature.theory_of(head) else { return Ok(ways) };
    let Some(unit) = branch.space.unit(env, theory)? else { return Ok(ways) };
    for (place, is_unit) in
        [theory.laws.left_unit, theory.laws.right_unit].into_iter().enumerate().take(args.len())
    {
        let mut collapsed: SortList = smallvec![sort; args.len()];
        collapsed[place] = theory.sorts.unit;
        let other = args.get(1 - place).filter(|other| other.count == Count::ONE);
        let is_covered =
            (other.is_some() || args.len() == 1) && maximal.iter().any(|kept| asks_no_more(kept, &collapsed));
        if is_unit && !is_covered && !branch.space.clash(args[place].term, unit) {
            let rest = match args.get(1 - place) {
                Some(&other) if other.count != Count::ONE => branch.space.store.app(head, &[other]),
                other => other.map_or(unit, |other| other.term),
            };
            ways.push(Way { memberships: smallvec![(rest, sort)], equation: Some((args[place].term, unit)) });
        }
    }
    Ok(ways)
}

/// Sorts for the arguments under which the head gives the sort. An argument may stand several times.
fn argument_sorts(
    branch: &Branch,
    env: &Env,
    head: Head,
    args: &[Arg],
    sort: SortId,
) -> Limited<Vec<SortList>> {
    let (signature, sorts) = (env.signature, env.signature.sorts());
    let roots = |arg: &Arg, wanted: SortId| -> SortList {
        if arg.count == Count::ONE {
            return smallvec![wanted];
        }
        let copies = branch.space.store.int(arg.count);
        sorts
            .all()
            .filter(|&root| sorts.is_within(power_sort(signature, head, root, &copies), wanted))
            .collect()
    };
    let profiles =
        signature.symbol(head).profiles.iter().filter(|profile| sorts.is_within(profile.result, sort));
    if args.iter().all(|arg| arg.count == Count::ONE) {
        return Ok(profiles.map(|profile| profile.arguments.clone()).collect());
    }
    let mut found = Vec::new();
    match args {
        [first, second] => {
            for profile in profiles {
                let (lefts, rights) =
                    (roots(first, profile.arguments[0]), roots(second, profile.arguments[1]));
                env.budget.spend(sorts.len() + lefts.len() * rights.len())?;
                env.budget.hold(found.len() * size_of::<SortList>())?;
                found.extend(
                    lefts.iter().flat_map(|&left| rights.iter().map(move |&right| smallvec![left, right])),
                );
            }
        }
        _ => found.extend(roots(&args[0], sort).into_iter().map(|root| smallvec![root])),
    }
    Ok(found)
}

/// A variable whose sort holds a theory's constants, but none of its other terms, is either one of those or an
/// atom. This branches on one that an open equation holds, and says whether it did.
pub(super) fn branch_on_constant(branch: &mut Branch, env: &Env) -> Limited<bool> {
    let is_affected = |theory: &&Theory| theory.sorts.has_constant_only_sort;
    if branch.is_last_step() || !env.signature.theories().iter().any(|theory| is_affected(&theory)) {
        return Ok(false);
    }
    let (mut open, mut state) = (Vec::new(), branch.state);
    while let Some((left, right)) = branch.cells.pop(&mut state.deferred) {
        open.extend([branch.space.resolve(env, left)?, branch.space.resolve(env, right)?]);
    }
    while let Some((constraint, _)) = branch.cells.pop_tagged(&mut state.constraints) {
        open.push(branch.space.resolve(env, constraint)?);
    }
    let mut decided = Vec::new();
    while let Some((atom, theory)) = branch.cells.pop_tagged(&mut state.foreign) {
        decided.push((branch.space.follow(atom), theory));
    }
    for variable in branch.space.store.variables(open, env.budget)? {
        env.budget.spend(decided.len())?;
        let sort = branch.space.store.sort(variable);
        let is_open = |theory: &&Theory| {
            theory.sorts.admits_constant(sort)
                && !theory.sorts.admits_operation(sort)
                && !decided.contains(&(variable, theory.id))
        };
        let Some(theory) = env.signature.theories().iter().filter(is_affected).find(is_open) else {
            continue;
        };
        let one = theory.connectives.map(|connectives| branch.space.store.constant(connectives.one));
        for constant in branch.space.unit(env, theory)?.into_iter().chain(one) {
            branch.push_alternative([(variable, constant)]);
        }
        branch.cells.push_tagged(&mut branch.state.foreign, variable, theory.id);
        return Ok(true);
    }
    Ok(false)
}

//! Checks that every term has a least sort, and that the theories' axioms never raise it.

use super::least::least_result;
use super::{Profile, SortId, SortList, Sorts, result_sort};
use crate::budget::Budget;
use crate::error::Error;
use crate::hash::HashSet;
use crate::term::signature::{Signature, Symbol, Theory};

pub(in crate::term) fn check(signature: &Signature, budget: &Budget) -> Result<(), Error> {
    for symbol in signature.symbols().iter().filter(|symbol| symbol.profiles.len() > 1) {
        for (position, first) in symbol.profiles.iter().enumerate() {
            for second in &symbol.profiles[..position] {
                check_overlap(signature.sorts(), symbol, [first, second], budget)?;
            }
        }
    }
    for theory in signature.theories() {
        match theory.sorts.single {
            Some(single) => check_one_sort(signature, theory, single)?,
            None if theory.laws.associative => check_associativity(signature, theory, budget)?,
            None => {}
        }
        check_unit(signature, theory)?;
    }
    Ok(())
}

fn names(sorts: &Sorts, list: &[SortId]) -> String {
    list.iter().map(|&sort| sorts.name(sort)).collect::<Vec<_>>().join(", ")
}

fn describe(sorts: &Sorts, symbol: &Symbol, profile: &Profile) -> String {
    let (arguments, result) = (names(sorts, &profile.arguments), sorts.name(profile.result));
    format!("`{} : {}`", symbol.spelling, format!("{arguments} -> {result}").trim_start())
}

/// On the greatest arguments that both profiles take, some result must lie within both of theirs.
fn check_overlap(sorts: &Sorts, symbol: &Symbol, pair: [&Profile; 2], budget: &Budget) -> Result<(), Error> {
    let [a, b] = pair.map(|profile| profile.result);
    budget.tick()?;
    if sorts.is_within(a, b) || sorts.is_within(b, a) {
        return Ok(());
    }
    budget.spend(symbol.arity as usize * sorts.len())?;
    let meets: Vec<SortList> =
        pair[0].arguments.iter().zip(&pair[1].arguments).map(|(&x, &y)| sorts.meets(x, y)).collect();
    let mut choice = vec![0; meets.len()];
    while meets.iter().all(|meet| !meet.is_empty()) {
        budget.spend(symbol.profiles.len() * (1 + meets.len()))?;
        let arguments: SortList = meets.iter().zip(&choice).map(|(meet, &at)| meet[at]).collect();
        let least = least_result(sorts, &symbol.profiles, &arguments).unwrap_or(SortId::ANY);
        if !sorts.is_within(least, a) || !sorts.is_within(least, b) {
            let [second, first] = pair.map(|profile| describe(sorts, symbol, profile));
            let at = if arguments.is_empty() {
                String::new()
            } else {
                format!(" on {}", names(sorts, &arguments))
            };
            return Err(Error::invalid(format!(
                "{} has no least sort{at}: {first} and {second} both apply; declare it there with a result \
                 within both",
                symbol.spelling
            )));
        }
        let Some(turning) = (0..choice.len()).find(|&at| choice[at] + 1 < meets[at].len()) else { break };
        choice[turning] += 1;
        choice[..turning].fill(0);
    }
    Ok(())
}

/// Where arguments cancel, merge or distribute, a term's sort says nothing of its instances unless all have one.
fn check_one_sort(signature: &Signature, theory: &Theory, single: SortId) -> Result<(), Error> {
    let sorts = signature.sorts();
    for symbol in theory.symbols().map(|head| signature.symbol(head)) {
        let fits = |profile: &&Profile| match symbol.arity {
            0 => sorts.is_within(profile.result, single),
            _ => profile.arguments.iter().chain([&profile.result]).all(|&sort| sort == single),
        };
        if let Some(profile) = symbol.profiles.iter().find(|profile| !fits(profile)) {
            return Err(Error::invalid(format!(
                "{} allows no exact method: in a theory whose terms cancel, merge or distribute, all operations \
                 take and give one sort, here {}, and the constants lie within it",
                describe(sorts, symbol, profile),
                sorts.name(single)
            )));
        }
    }
    Ok(())
}

fn check_associativity(signature: &Signature, theory: &Theory, budget: &Budget) -> Result<(), Error> {
    let (sorts, symbol) = (signature.sorts(), signature.symbol(theory.sum));
    let places = || symbol.profiles.iter().flat_map(|profile| &profile.arguments);
    budget.spend(sorts.len() * symbol.profiles.len())?;
    // Sorts that fit the same places behave alike.
    let mut seen: HashSet<Vec<bool>> = HashSet::default();
    let distinct: Vec<SortId> = sorts
        .all()
        .filter(|&sort| seen.insert(places().map(|&place| sorts.is_within(sort, place)).collect()))
        .collect();
    let product = |a, b| result_sort(signature, theory.sum, &[a, b]);
    for (&a, &b) in distinct.iter().flat_map(|a| distinct.iter().map(move |b| (a, b))) {
        budget.spend(4 * distinct.len() * symbol.profiles.len())?;
        if let Some(&c) = distinct.iter().find(|&&c| product(product(a, b), c) != product(a, product(b, c))) {
            return Err(Error::invalid(format!(
                "{} is associative, but its sort on {} depends on the brackets; declare it at more sorts",
                symbol.spelling,
                names(sorts, &[a, b, c])
            )));
        }
    }
    Ok(())
}

/// Dropping a unit must not raise a term's sort.
fn check_unit(signature: &Signature, theory: &Theory) -> Result<(), Error> {
    let (sorts, symbol) = (signature.sorts(), signature.symbol(theory.sum));
    for profile in &symbol.profiles {
        for (place, is_unit) in [theory.laws.left_unit, theory.laws.right_unit].into_iter().enumerate() {
            let rest = profile.arguments[1 - place];
            if is_unit
                && sorts.is_within(theory.sorts.unit, profile.arguments[place])
                && !sorts.is_within(rest, profile.result)
            {
                return Err(Error::invalid(format!(
                    "{} allows no exact method: beside the unit, it would give its result's sort to any {}",
                    describe(sorts, symbol, profile),
                    sorts.name(rest)
                )));
            }
        }
    }
    Ok(())
}

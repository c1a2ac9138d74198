//! Rule sets, normal forms, and solving modulo rules.

use std::ffi::c_char;

use eunify::{OrderId, Rule, Rules, Term};

use crate::boundary::{act, call, eu_context, give, open};
use crate::context::eu_list;
use crate::orders::eu_order;
use crate::pointers::{self, Out, utf8};
use crate::solutions::{eu_equation, eu_solutions};
use crate::status::eu_status;
use crate::terms::{eu_sides, eu_term};

/// A set of rewrite rules of one context, behind an index. It is never 0 and is below 2^62. Rules keep their own
/// copies of their terms, so eu_collect does not touch them.
pub type eu_rules = u64;

/// A rule of one set. It is never 0 and is below 2^62, and a later rule of the set has a greater number.
pub type eu_rule = u64;

/// A set with no rules. It lasts until eu_rules_free, or as long as its context.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_rules_new(context: *mut eu_context, out: *mut eu_rules) -> eu_status {
    unsafe { give(context, out, |context| Ok(context.new_rules().to_bits())) }
}

/// The set that a `rules` statement declared under this name. EU_ERROR_INVALID: there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_rules_get(
    context: *mut eu_context,
    name: *const c_char,
    out: *mut eu_rules,
) -> eu_status {
    unsafe { give(context, out, |context| Ok(context.named_rules(utf8(name, "name")?)?.to_bits())) }
}

/// Frees a rule set. Streams that were opened on it go on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_rules_free(context: *mut eu_context, rules: eu_rules) -> eu_status {
    unsafe { act(context, |context| Ok(context.free_rules(Rules::from_bits(rules))?)) }
}

/// Adds the rule left -> right. A left side that is a sum also applies to part of a longer sum. Answers are exact
/// if the rules end and are confluent modulo the theories.
/// EU_ERROR_INVALID: `left` is a variable, or lacks a variable of `right`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_rule_add(
    context: *mut eu_context,
    rules: eu_rules,
    left: eu_term,
    right: eu_term,
    out: *mut eu_rule,
) -> eu_status {
    let (rules, left, right) = (Rules::from_bits(rules), Term::from_bits(left), Term::from_bits(right));
    unsafe { give(context, out, |context| Ok(context.add_rule(rules, left, right)?.to_bits())) }
}

/// Adds an equation for ordered rewriting: it applies in either direction, wherever the instance gets smaller.
/// Calls on the set then refuse a term that eu_compare would refuse.
/// EU_ERROR_INVALID: the set has another ordering, or no ordering respects a theory in the equation.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_rule_add_ordered(
    context: *mut eu_context,
    rules: eu_rules,
    left: eu_term,
    right: eu_term,
    order: eu_order,
    out: *mut eu_rule,
) -> eu_status {
    let (rules, left, right) = (Rules::from_bits(rules), Term::from_bits(left), Term::from_bits(right));
    unsafe {
        give(context, out, |context| {
            Ok(context.add_equation(rules, left, right, OrderId::from_bits(order))?.to_bits())
        })
    }
}

/// Removes a rule or an equation.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_rule_remove(
    context: *mut eu_context,
    rules: eu_rules,
    rule: eu_rule,
) -> eu_status {
    unsafe {
        act(context, |context| Ok(context.remove_rule(Rules::from_bits(rules), Rule::from_bits(rule))?))
    }
}

/// The rules of a set, oldest first, as a lent list.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_rules_list(
    context: *mut eu_context,
    rules: eu_rules,
    out: *mut eu_list,
) -> eu_status {
    unsafe {
        call(context, |inner| {
            let (out, list) = (Out::new(out)?, inner.context.list_rules(Rules::from_bits(rules))?);
            out.give(inner.lend_list(list.into_iter().map(Rule::to_bits)))
        })
    }
}

/// Both sides of a rule in canonical form, with its variables numbered from 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_rule_sides(
    context: *mut eu_context,
    rules: eu_rules,
    rule: eu_rule,
    out: *mut eu_sides,
) -> eu_status {
    unsafe {
        give(context, out, |context| {
            Ok(context.rule_sides(Rules::from_bits(rules), Rule::from_bits(rule))?.into())
        })
    }
}

/// The normal form of a term, in the canonical form of eu_normalize. Its variables are constants. Rules that do
/// not end give EU_LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_reduce(
    context: *mut eu_context,
    rules: eu_rules,
    term: eu_term,
    out: *mut eu_term,
) -> eu_status {
    unsafe {
        give(context, out, |context| {
            Ok(context.reduce(Rules::from_bits(rules), Term::from_bits(term))?.to_bits())
        })
    }
}

/// Like eu_reduce, and `used` gets the rules that were applied, oldest first, as a lent list.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_reduce_noting(
    context: *mut eu_context,
    rules: eu_rules,
    term: eu_term,
    out: *mut eu_term,
    used: *mut eu_list,
) -> eu_status {
    unsafe {
        call(context, |inner| {
            let (out, used, mut list) = (Out::new(out)?, Out::new(used)?, Vec::new());
            let normal =
                inner.context.reduce_noting(Rules::from_bits(rules), Term::from_bits(term), &mut list)?;
            used.give(inner.lend_list(list.into_iter().map(Rule::to_bits)))?;
            out.give(normal.to_bits())
        })
    }
}

/// The steps from a term to its normal form, as a lent list with two items a step: the rule, and the whole term
/// after it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_reduction(
    context: *mut eu_context,
    rules: eu_rules,
    term: eu_term,
    out: *mut eu_list,
) -> eu_status {
    unsafe {
        call(context, |inner| {
            let (out, steps) =
                (Out::new(out)?, inner.context.reduction(Rules::from_bits(rules), Term::from_bits(term))?);
            out.give(
                inner
                    .lend_list(steps.into_iter().flat_map(|(rule, after)| [rule.to_bits(), after.to_bits()])),
            )
        })
    }
}

/// Whether some rule applies somewhere in the term. It makes no step.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_is_reducible(
    context: *mut eu_context,
    rules: eu_rules,
    term: eu_term,
    out: *mut bool,
) -> eu_status {
    unsafe {
        give(
            context,
            out,
            |context| Ok(context.is_reducible(Rules::from_bits(rules), Term::from_bits(term))?),
        )
    }
}

/// Whether two terms have the same normal form.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_joinable(
    context: *mut eu_context,
    rules: eu_rules,
    left: eu_term,
    right: eu_term,
    out: *mut bool,
) -> eu_status {
    let (rules, left, right) = (Rules::from_bits(rules), Term::from_bits(left), Term::from_bits(right));
    unsafe { give(context, out, |context| Ok(context.joinable(rules, left, right)?)) }
}

/// A critical pair of the rules that does not join. If all do, both sides are the handle 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_rules_check(
    context: *mut eu_context,
    rules: eu_rules,
    out: *mut eu_sides,
) -> eu_status {
    let none = eu_sides { left: 0, right: 0 };
    unsafe {
        give(context, out, |context| {
            Ok(context.check_rules(Rules::from_bits(rules))?.map_or(none, eu_sides::from))
        })
    }
}

/// Opens the stream of a term's variants: substitutions, each with the normal form of the term under it, of which
/// all others are instances. The term is in scope 0, and eu_solution_term at position 0 gives the normal form.
/// The stream keeps the rules as they are now. If they have no finite set of variants, it ends in EU_LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_variants(
    context: *mut eu_context,
    rules: eu_rules,
    term: eu_term,
    out: *mut *mut eu_solutions,
) -> eu_status {
    unsafe {
        open(context, out, |context| Ok(context.variants(Rules::from_bits(rules), Term::from_bits(term))?))
    }
}

/// Like eu_unify, modulo the rules and the theories together.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_unify_modulo(
    context: *mut eu_context,
    rules: eu_rules,
    equations: *const eu_equation,
    count: usize,
    out: *mut *mut eu_solutions,
) -> eu_status {
    let rules = Rules::from_bits(rules);
    unsafe {
        open(context, out, |context| Ok(context.unify_modulo(rules, pointers::equations(equations, count)?)?))
    }
}

/// Like eu_match, modulo the rules and the theories together.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn eu_match_modulo(
    context: *mut eu_context,
    rules: eu_rules,
    equations: *const eu_equation,
    count: usize,
    out: *mut *mut eu_solutions,
) -> eu_status {
    let rules = Rules::from_bits(rules);
    unsafe {
        open(context, out, |context| Ok(context.match_modulo(rules, pointers::equations(equations, count)?)?))
    }
}

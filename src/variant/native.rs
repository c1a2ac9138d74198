//! Rules that spell out XOR or an abelian group on an AC symbol, handed to that theory's own solver.
//!
//! Only the meaning of a set of unifiers is fixed, so a part can be solved in a twin signature where the symbol
//! has the theory and the rules for it are gone. One unifier there covers dozens of those that narrowing finds.

use std::sync::Arc;

use super::listing;
use super::system::System;
use crate::budget::Limited;
use crate::cache::{Key, Operator};
use crate::error::{Error, ErrorKind};
use crate::hash::HashMap;
use crate::rewrite::RuleSet;
use crate::term::signature::Signature;
use crate::term::{Arg, Class, Count, Head, SortId, Store, TermId};
use crate::theory::declaration::{Declaration, KINDS, Kind};
use crate::theory::{Env, Workspace};

/// A part may have so many free symbols that no rule mentions.
const SPARE_SYMBOLS: usize = 32;

/// The symbols of rules `X + 0 -> X`, and `X + X -> 0` or `X + -X -> 0`.
#[derive(Clone, Copy)]
struct Group {
    operation: Head,
    inverse: Option<Head>,
    unit: Head,
    sort: SortId,
}

/// Which symbol of the twin stands for which of the user's.
#[derive(Clone, Default)]
pub(super) struct Symbols {
    twins: HashMap<Head, Head>,
    originals: HashMap<Head, Head>,
    /// Free symbols of the twin that stand for none yet.
    spare: Vec<Head>,
    /// The twin has no sorts, so all that it is given must live on this one.
    sort: SortId,
}

impl Symbols {
    fn pair(&mut self, original: Head, twin: Head) {
        self.twins.insert(original, twin);
        self.originals.insert(twin, original);
    }

    /// The key over the twin's symbols, unless it has a sort or a symbol that the twin cannot stand for.
    fn forth(&mut self, signature: &Signature, key: &Key) -> Option<Key> {
        let (sorts, sort) = (signature.sorts(), self.sort);
        key.map(|operator| match operator {
            Operator::Numbered(head, place) if head.is_frozen() => {
                sorts.is_within(head.sort(), sort).then_some(Operator::Numbered(Head::FROZEN, place))
            }
            Operator::Numbered(head, place) => {
                (head.sort() == sort).then_some(Operator::Numbered(Head::VARIABLE, place))
            }
            Operator::Head(head) => {
                let profiles = &signature.symbol(head).profiles;
                let is_on_sort = profiles.iter().all(|profile| {
                    profile.arguments.iter().all(|&argument| argument == sort)
                        && sorts.is_within(profile.result, sort)
                });
                if !self.twins.contains_key(&head) && head.class() == Class::Free {
                    self.spare.pop().into_iter().for_each(|twin| self.pair(head, twin));
                }
                let fits = is_on_sort && profiles.is_empty() == sorts.is_empty();
                self.twins.get(&head).filter(|_| fits).map(|&twin| Operator::Head(twin))
            }
            other => Some(other),
        })
    }

    /// What a symbol or a variable of the twin is to the user. A frozen one is known by its place alone.
    pub fn back(&self, head: Head) -> Head {
        if head.is_variable() {
            Head::variable(self.sort)
        } else {
            self.originals.get(&head).copied().unwrap_or(head)
        }
    }
}

pub(super) struct Native {
    signature: Signature,
    pub system: System,
    symbols: Symbols,
    groups: Vec<Group>,
}

impl Native {
    /// `None` unless the rules, given by their sides, hold such a theory and apply to its terms in no other way.
    pub fn of(env: &Env, store: &Store, rules: &[[TermId; 2]], serial: u64) -> Limited<Option<Box<Native>>> {
        let groups = groups(env, store, rules)?;
        if groups.is_empty() {
            return Ok(None);
        }
        Native::build(env, store, rules, groups, serial).or_else(|error| match error.kind() {
            ErrorKind::Limit(limit) => Err(limit),
            _ => Ok(None),
        })
    }

    fn build(
        env: &Env,
        store: &Store,
        rules: &[[TermId; 2]],
        groups: Vec<Group>,
        serial: u64,
    ) -> Result<Option<Box<Native>>, Error> {
        let subterms = store.subterms(rules.as_flattened().iter().copied(), |_| true, env.budget)?;
        let (signature, mut symbols) = declare(env, &groups, subterms.iter().map(|&term| store.head(term)))?;
        let (twin, mut space, mut others) =
            (&twin_env(env, &signature), Workspace::default(), RuleSet::default());
        for sides in rules {
            let key = listing::write_row(env, store, sides, |head| head)?;
            let Some(key) = symbols.forth(env.signature, &key) else { return Ok(None) };
            let twins = listing::read(twin, &mut space, &key, |space, _, _| space.new_variable())?;
            if twins[0] == twins[1] {
                continue;
            }
            let left = store.subterms([sides[0]], |_| true, env.budget)?;
            let is_unit = groups.iter().any(|group| group.unit == store.head(sides[0]));
            if is_unit || left.iter().any(|&term| is_operation(&groups, store.head(term))) {
                return Ok(None);
            }
            others.add(twin, &mut space, twins[0], twins[1])?;
        }
        let system = System::without_twin(twin, &Arc::new(others), serial)?.0;
        Ok(Some(Box::new(Native { signature, system, symbols, groups })))
    }

    pub fn env<'a>(&'a self, env: &Env<'a>) -> Env<'a> {
        twin_env(env, &self.signature)
    }

    /// A part's key over the twin's symbols, if it has a sum and the twin can take it.
    pub fn translate(&self, signature: &Signature, part: &Key) -> Option<(Key, Symbols)> {
        let is_sum = |at| matches!(part.node(at).0, Operator::Head(head) if is_operation(&self.groups, head));
        let mut symbols = (0..part.len()).any(is_sum).then(|| self.symbols.clone())?;
        Some((symbols.forth(signature, part)?, symbols))
    }
}

/// The cache's keys are about the user's signature.
fn twin_env<'a>(env: &Env<'a>, signature: &'a Signature) -> Env<'a> {
    Env { signature, cache: None, ..*env }
}

fn is_operation(groups: &[Group], head: Head) -> bool {
    groups.iter().any(|group| group.operation == head || group.inverse == Some(head))
}

fn groups(env: &Env, store: &Store, rules: &[[TermId; 2]]) -> Limited<Vec<Group>> {
    let is_free = |term, arity| store.head(term).class() == Class::Free && store.args(term).len() == arity;
    let sums = || rules.iter().filter(|[left, _]| store.head(*left).class() == Class::Ac);
    // The variable of a sum of two, and the other summand.
    let split = |sum| {
        match *store.args(sum) {
            [Arg { term, count }] if count.small() == Some(2) => Some((term, term)),
            [a, b] if a.count == Count::ONE && b.count == Count::ONE => {
                Some(if store.is_variable(a.term) { (a.term, b.term) } else { (b.term, a.term) })
            }
            _ => None,
        }
        .filter(|(variable, _)| store.is_variable(*variable))
    };
    let mut groups: Vec<Group> = Vec::new();
    for &[left, right] in sums() {
        let Some((_, unit)) = split(left).filter(|&(variable, unit)| variable == right && is_free(unit, 0))
        else {
            continue;
        };
        env.budget.spend(rules.len())?;
        let (operation, sort) = (store.head(left), store.sort(right));
        let cancellations = sums().filter(|[left, right]| store.head(*left) == operation && *right == unit);
        let inverse =
            cancellations.filter_map(|[left, _]| split(*left)).find_map(|(variable, other)| match other {
                _ if other == variable => Some(None),
                _ if is_free(other, 1) && store.args(other)[0].term == variable => {
                    Some(Some(store.head(other)))
                }
                _ => None,
            });
        groups.extend(inverse.map(|inverse| Group { operation, inverse, unit: store.head(unit), sort }));
    }
    Ok(groups)
}

/// The twin signature: the groups, the other commutative theories, the rules' free symbols, and spare ones.
fn declare(
    env: &Env,
    groups: &[Group],
    used: impl Iterator<Item = Head>,
) -> Result<(Signature, Symbols), Error> {
    let (mut signature, mut symbols) =
        (Signature::default(), Symbols { sort: groups[0].sort, ..Symbols::default() });
    let named = |name| KINDS.iter().find(|kind| kind.name == name);
    let mut theories: Vec<(Option<&'static Kind>, Vec<Head>)> = Vec::new();
    for &Group { operation, inverse, unit, .. } in groups {
        let kind = named(if inverse.is_some() { "group" } else { "xor" });
        theories.push((kind, [Some(operation), inverse, Some(unit)].into_iter().flatten().collect()));
    }
    let others = env
        .signature
        .theories()
        .iter()
        .filter(|theory| theory.sum.is_rigid() && !is_operation(groups, theory.sum));
    theories.extend(others.map(|theory| (KINDS.get(usize::from(theory.kind.0)), vec![theory.sum])));
    // A name made from the original refuses a symbol that two theories share.
    let name = |head: Head| format!("s{}", head.index());
    for (kind, heads) in theories.into_iter().filter_map(|(kind, heads)| Some((kind?, heads))) {
        let first_symbol = signature.len();
        let declaration = Declaration {
            kind,
            line: 0,
            first_symbol,
            composition: None,
            exponent: None,
            relations: Vec::new(),
        };
        for (&head, &role) in heads.iter().zip(kind.roles) {
            declaration.add_symbol(&mut signature, &name(head), &name(head), role)?;
            symbols.pair(head, signature.symbols()[signature.len() - 1].head);
        }
        declaration.finish(&mut signature, env.budget)?;
    }
    for head in used.filter(|head| head.class() == Class::Free) {
        if !symbols.twins.contains_key(&head) {
            symbols.pair(
                head,
                signature.add_free(&name(head), &name(head), env.signature.symbol(head).arity, 0)?,
            );
        }
    }
    for name in (0..SPARE_SYMBOLS).map(|number| format!("spare{number}")) {
        symbols.spare.push(signature.add_free(&name, &name, 0, 0)?);
    }
    Ok((signature, symbols))
}

//! Reads an order for proving off the shapes of the axioms. Names play no part.

use std::cmp::Reverse;

use super::group::Group;
use super::problem::{Problem, is_constant};
use super::terms::{Copier, Sides};
use crate::error::Error;
use crate::hash::{HashMap, HashSet};
use crate::order::{Kind, Order};
use crate::term::{Arg, Class, Head, Holds, Store, TermId};
use crate::theory::{Env, Workspace};

/// The most that a defined symbol is made to weigh, so that its definition unfolds.
const MAX_DEFINED_WEIGHT: u32 = 16;
/// With more symbols than this, no hints are taken from the axioms.
const MAX_RANKED: usize = 256;

/// The parts of a precedence, from the least up.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Tier {
    Zero,
    BuiltInSum,
    BuiltInInverse,
    Constant,
    Name,
    Sum,
    AbelianInverse,
    Operation,
    Unary,
    Defined,
    Weightless,
}

pub(super) struct Shapes {
    /// By index, the symbols of the axioms and goals.
    pub symbols: Vec<Head>,
    /// `f(x, y) = t`, where `t` has no `f`.
    definitions: Vec<Sides>,
    /// `c = t`, where `t` is ground and has no `c`.
    abbreviations: Vec<Sides>,
    /// Pairs of a symbol and one that should be below it.
    hints: Vec<(Head, Head)>,
    /// The `i` of `f(x, i(x)) = c`.
    inverses: Vec<Head>,
    pub group: Option<Group>,
    names: Vec<Head>,
}

fn heads(env: &Env, store: &Store, roots: &[TermId]) -> Result<Vec<Head>, Error> {
    let subterms =
        store.subterms(roots.iter().copied(), |term| !store.head(term).is_numbered(), env.budget)?;
    let mut heads: Vec<Head> = subterms.into_iter().map(|term| store.head(term)).collect();
    heads.sort_unstable();
    heads.dedup();
    Ok(heads)
}

fn has_distinct_variables(store: &Store, term: TermId) -> bool {
    let args = store.args(term);
    let distinct: HashSet<TermId> =
        args.iter().map(|arg| arg.term).filter(|&term| store.head(term).is_numbered()).collect();
    !args.is_empty() && distinct.len() == args.len() && args.iter().all(|arg| *arg == Arg::once(arg.term))
}

/// The `g` of `f(.., g(x, y), ..) = g(f(.., x, ..), f(.., y, ..))`.
fn distributes_over(store: &Store, [left, right]: Sides) -> Option<Head> {
    let (outer, inner) = (store.head(left), store.head(right));
    let is_flat = |term| store.args(term).iter().all(|arg| store.head(arg.term).is_numbered());
    let mut sums = store.args(left).iter().filter(|arg| !store.head(arg.term).is_numbered());
    let sum = sums.next().filter(|_| sums.next().is_none())?.term;
    let is_image = |arg: &Arg| store.head(arg.term) == outer && is_flat(arg.term);
    let fits = store.head(sum) == inner && store.args(sum).len() == 2 && has_distinct_variables(store, sum);
    (outer != inner && fits && store.args(right).iter().all(is_image)).then_some(inner)
}

impl Shapes {
    pub fn of(env: &Env, problem: &Problem) -> Result<Shapes, Error> {
        let store = &problem.terms.store;
        let symbols = heads(env, store, &[problem.axioms.concat(), problem.goals.concat()].concat())?;
        let names = problem.definitions.iter().map(|sides| store.head(sides[1])).collect();
        let (definitions, abbreviations, hints, inverses) = Default::default();
        let mut shapes =
            Shapes { symbols, definitions, abbreviations, hints, inverses, group: problem.group(), names };
        for sides @ [left, right] in
            problem.directions().filter(|_| shapes.symbols.len() <= MAX_RANKED).collect::<Vec<_>>()
        {
            let (head, inner) = (store.head(left), heads(env, store, &[right])?);
            let names_a_term = is_constant(store, left)
                && !store.args(right).is_empty()
                && !store.holds(right).any(Holds::FROZEN);
            if names_a_term && !inner.contains(&head) {
                shapes.abbreviations.push(sides);
            } else if has_distinct_variables(store, left)
                && !inner.contains(&head)
                && head.class() == Class::Free
            {
                shapes.definitions.push(sides);
                inner.into_iter().for_each(|lower| shapes.hint(head, lower));
            } else if let Some(sum) = distributes_over(store, sides) {
                shapes.hint(head, sum);
            } else if let (&[a, b], true) = (store.args(left), is_constant(store, right)) {
                let inverts = |&[own, other]: &[Arg; 2]| {
                    store.head(other.term).is_numbered() && store.args(own.term) == [other]
                };
                shapes.inverses.extend(
                    [[a, b], [b, a]].iter().filter(|pair| inverts(pair)).map(|pair| store.head(pair[0].term)),
                );
            }
        }
        Ok(shapes)
    }

    /// The symbols that no axiom defines.
    pub fn generators(&self, problem: &Problem) -> Vec<Head> {
        let defined = self
            .definitions
            .iter()
            .chain(&self.abbreviations)
            .map(|sides| problem.terms.store.head(sides[0]));
        let defined: HashSet<Head> = defined.collect();
        self.symbols.iter().copied().filter(|head| !defined.contains(head)).collect()
    }

    /// The symbols that hints put below this one, and itself.
    fn below(&self, head: Head) -> Vec<Head> {
        let (mut found, mut next) = (vec![head], 0);
        while let Some(&upper) = found.get(next) {
            for &(_, lower) in self.hints.iter().filter(|hint| hint.0 == upper) {
                found.extend((!found.contains(&lower)).then_some(lower));
            }
            next += 1;
        }
        found
    }

    fn hint(&mut self, upper: Head, lower: Head) {
        if !self.hints.contains(&(upper, lower)) && !self.below(lower).contains(&upper) {
            self.hints.push((upper, lower));
        }
    }

    fn tier(&self, env: &Env, kind: Kind, is_built_in: bool, head: Head) -> Tier {
        let arity = |head: Head| env.signature.symbol(head).arity;
        let is_above_unary = || self.hints.iter().any(|hint| hint.0 == head && arity(hint.1) == 1);
        match (self.group.filter(|_| kind != Kind::Kbo), arity(head)) {
            (Some(group), _) if head == group.zero => Tier::Zero,
            (Some(group), _) if head == group.sum && is_built_in => Tier::BuiltInSum,
            (Some(group), _) if head == group.inverse && is_built_in => Tier::BuiltInInverse,
            (Some(group), _) if head == group.sum => Tier::Sum,
            (Some(group), _) if head == group.inverse => Tier::AbelianInverse,
            _ if self.names.contains(&head) => Tier::Name,
            (_, 0) => Tier::Constant,
            (_, 1) if kind == Kind::Kbo && self.inverses.first() == Some(&head) => Tier::Weightless,
            _ if is_above_unary() => Tier::Defined,
            (_, 1) => Tier::Unary,
            _ => Tier::Operation,
        }
    }

    /// From the greatest symbol down. `group` is the one that is built in.
    pub fn precedence(&self, env: &Env, kind: Kind, group: Option<Group>) -> Vec<Head> {
        let heights: HashMap<Head, usize> =
            self.hints.iter().map(|hint| (hint.0, self.below(hint.0).len())).collect();
        let mut symbols = [&self.symbols[..], &self.names].concat();
        symbols.sort_by_cached_key(|&head| {
            let height = heights.get(&head).copied().unwrap_or(0);
            Reverse((self.tier(env, kind, group.is_some(), head), height, head.class() != Class::Ac, head))
        });
        symbols
    }

    /// In a KBO an inverse weighs nothing if it is the greatest symbol, so that it moves inwards.
    pub fn weightless(&self, precedence: &[Head]) -> Vec<(Head, u32)> {
        precedence
            .first()
            .filter(|head| self.inverses.contains(head))
            .map(|&head| (head, 0))
            .into_iter()
            .collect()
    }

    pub fn order(
        &self,
        env: &Env,
        problem: &Problem,
        kind: Kind,
        precedence: &[Head],
    ) -> Result<Order, Error> {
        let mut weights: Vec<(Head, u32)> = match kind {
            Kind::Rpo => return Order::new(kind, precedence, &[], env.signature),
            Kind::Kbo => self.weightless(precedence),
            Kind::Graded => self
                .symbols
                .iter()
                .filter(|head| self.inverses.contains(head))
                .map(|&head| (head, 0))
                .collect(),
        };
        let (mut space, mut copier) = (Workspace::default(), Copier::default());
        for &sides in
            self.definitions.iter().chain(self.abbreviations.iter().filter(|_| kind == Kind::Graded))
        {
            let [left, right] = copier.sides(env, &problem.terms.store, &mut space, sides)?;
            let head = space.store.head(left);
            for weight in (1..=MAX_DEFINED_WEIGHT)
                .filter(|_| weights.iter().all(|known| known.0 != head))
                .collect::<Vec<_>>()
            {
                let tried = [&weights[..], &[(head, weight)]].concat();
                if Order::new(kind, precedence, &tried, env.signature)?
                    .greater(&mut space, env, left, right)?
                {
                    weights = tried;
                    break;
                }
            }
        }
        Order::new(kind, precedence, &weights, env.signature)
    }
}

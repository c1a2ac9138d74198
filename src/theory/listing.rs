//! Terms written out for the cache: as keys, and so that they can be made again in another store.

use super::{Env, Workspace};
use crate::algebra::int::Int;
use crate::budget::{Budget, Limited};
use crate::cache::{Key, Operator};
use crate::hash::{HashMap, fingerprint};
use crate::term::{Arg, Class, Count, Head, Scoped, SortId, Store, TermId};

/// Whether the term is a variable or a free constant. Such a leaf's name never affects a result.
fn is_named_leaf(store: &Store, term: TermId) -> bool {
    store.head(term).is_numbered() || (store.head(term).class() == Class::Free && store.args(term).is_empty())
}

/// A hash of the tops of some terms that no renaming changes. It costs next to nothing.
pub(crate) fn shallow_hash(store: &Store, terms: impl Iterator<Item = TermId>) -> u64 {
    let top = |term| (store.size(term), (!is_named_leaf(store, term)).then(|| store.head(term)));
    terms.fold(0, |hash, term| {
        store.args(term).iter().take(32).fold(fingerprint((hash, top(term))), |hash, arg| {
            fingerprint((hash, top(arg.term), arg.count.small()))
        })
    })
}

/// The distinct subterms of some terms, children first.
pub(crate) struct Outline {
    terms: Vec<Scoped>,
    /// The arguments of all terms in turn, as positions in `terms`.
    children: Vec<usize>,
    roots: Vec<usize>,
    /// The variables and free constants. A key knows them only by their place here.
    pub leaves: Vec<Scoped>,
}

impl Outline {
    /// `follow` applies the store's bindings.
    pub fn of(
        store: &Store,
        roots: impl Iterator<Item = Scoped>,
        follow: impl Fn(Scoped) -> Scoped,
        budget: &Budget,
    ) -> Limited<Outline> {
        let settle = |term: Scoped| {
            let term = follow(term);
            if store.is_ground(term.term()) { Scoped::new(term.term(), 0) } else { term }
        };
        let mut outline =
            Outline { terms: Vec::new(), children: Vec::new(), roots: Vec::new(), leaves: Vec::new() };
        let mut positions: HashMap<Scoped, usize> = HashMap::default();
        for root in roots.map(settle) {
            let mut stack = vec![(root, false)];
            while let Some((term, leaving)) = stack.pop() {
                budget.tick()?;
                let args = store.args(term.term()).iter().map(|arg| settle(term.with(arg.term)));
                if leaving {
                    outline.children.extend(args.map(|arg| positions[&arg]));
                    outline.leaves.extend(is_named_leaf(store, term.term()).then_some(term));
                    positions.insert(term, outline.terms.len());
                    outline.terms.push(term);
                } else if !positions.contains_key(&term) {
                    stack.push((term, true));
                    stack.extend(args.rev().map(|arg| (arg, false)));
                }
            }
            outline.roots.push(positions[&root]);
        }
        Ok(outline)
    }

    pub fn len(&self) -> usize {
        self.terms.len()
    }

    /// The key, with a root node of `numbers` if there are any. Only then do variables differ from constants.
    pub fn key(&self, store: &Store, numbers: &[Int]) -> Key {
        let places: HashMap<Scoped, u32> = self.leaves.iter().copied().zip(0..).collect();
        let (mut key, mut children) = (Key::default(), self.children.iter().copied());
        for term in &self.terms {
            let operator = match places.get(term) {
                Some(&place) if numbers.is_empty() => Operator::Leaf(place),
                Some(&place) if store.is_variable(term.term()) && !term.is_frozen() => {
                    Operator::Variable(place)
                }
                Some(&place) => Operator::Constant(place),
                None => Operator::Symbol(store.head(term.term()).code()),
            };
            let args = store.args(term.term());
            let weighted = args.iter().any(|arg| arg.count != Count::ONE);
            key.push(
                operator,
                args.iter().filter(|_| weighted).map(|arg| store.int(arg.count)),
                children.by_ref().take(args.len()),
            );
        }
        if !numbers.is_empty() {
            key.push(Operator::Problem, numbers.iter().cloned(), self.roots.iter().copied());
        }
        key
    }
}

enum Item {
    App { head: Head, args: usize },
    Variable { ancestor: u32, sort: SortId },
}

/// New terms over some given ones. A reference counts the given terms first, then the items.
pub(crate) struct Listing {
    given: usize,
    items: Vec<Item>,
    args: Vec<(u32, Int)>,
    roots: Vec<u32>,
}

impl Listing {
    pub fn bytes(&self) -> usize {
        16 * self.items.len() + self.args.iter().map(|(_, count)| 16 + 8 * count.words()).sum::<usize>()
    }
}

/// Lists `roots`. `given` numbers the terms that need no listing, from 0 to below `given_count`.
pub(crate) fn list(
    space: &Workspace,
    env: &Env,
    roots: &[TermId],
    given_count: usize,
    given: impl Fn(TermId) -> Option<u32>,
) -> Limited<Listing> {
    let mut terms = space.store.subterms(roots.iter().copied(), |term| given(term).is_none(), env.budget)?;
    let ancestors =
        terms.iter().filter(|&&term| space.store.is_variable(term)).map(|&term| space.ancestor(term));
    terms.extend(ancestors.filter(|&ancestor| given(ancestor).is_none()).collect::<Vec<_>>());
    // Ids order normal forms, so the terms must be made again in the order of their ids.
    terms.sort_unstable();
    terms.dedup();
    let references: HashMap<TermId, u32> = terms.iter().copied().zip(given_count as u32..).collect();
    let refer = |term| given(term).unwrap_or_else(|| references[&term]);
    let mut listing = Listing {
        given: given_count,
        items: Vec::new(),
        args: Vec::new(),
        roots: roots.iter().map(|&root| refer(root)).collect(),
    };
    for term in terms {
        let args = space.store.args(term);
        listing.args.extend(args.iter().map(|arg| (refer(arg.term), space.store.int(arg.count))));
        listing.items.push(match space.store.head(term) {
            head if head.is_variable() => {
                Item::Variable { ancestor: refer(space.ancestor(term)), sort: head.sort() }
            }
            head => Item::App { head, args: args.len() },
        });
    }
    Ok(listing)
}

/// Makes the listed terms over `given`, and returns the roots.
pub(crate) fn replay(
    space: &mut Workspace,
    env: &Env,
    listing: &Listing,
    mut given: Vec<TermId>,
) -> Limited<Vec<TermId>> {
    // Terms that share a normal form may differ in the leaves that it has lost.
    given.resize(listing.given, TermId::NONE);
    let (mut listed_args, mut args) = (listing.args.iter(), Vec::new());
    for item in &listing.items {
        env.budget.tick()?;
        let term = match *item {
            Item::Variable { ancestor, sort } => match given.get(ancestor as usize) {
                Some(&ancestor) => space.new_variable_for(ancestor, sort),
                None => space.new_sorted_variable(sort),
            },
            Item::App { head, args: count } => {
                args.clear();
                for (reference, count) in listed_args.by_ref().take(count) {
                    args.push(Arg { term: given[*reference as usize], count: space.store.count(count) });
                }
                space.store.app(head, &args)
            }
        };
        given.push(term);
    }
    Ok(listing.roots.iter().map(|&root| given[root as usize]).collect())
}

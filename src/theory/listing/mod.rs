//! Terms written out for the cache: as keys, and so that they can be made again in another store.

mod normal_forms;

pub(crate) use normal_forms::{NormalForms, Reductions};

use super::{Env, Workspace};
use crate::algebra::int::Int;
use crate::budget::{Budget, Limited};
use crate::cache::{Key, Operator};
use crate::hash::{HashMap, fingerprint};
use crate::term::signature::Signature;
use crate::term::sorts::result_sort;
use crate::term::{Arg, Class, Count, Head, Scoped, SortId, Store, TermId};

/// Whether the term is a variable or a free constant.
fn is_named_leaf(store: &Store, term: TermId) -> bool {
    store.head(term).is_numbered() || (store.head(term).class() == Class::Free && store.args(term).is_empty())
}

/// Whether a free constant acts like any other of its sort. One that is part of a unit does not.
pub(crate) fn are_constants_alike(signature: &Signature) -> bool {
    signature.theories().iter().all(|theory| theory.foreign_unit.is_none())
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
    /// The variables, and the free constants if they are renamed. A key knows them only by their place here.
    pub leaves: Vec<Scoped>,
}

impl Outline {
    /// `follow` applies the store's bindings.
    pub fn of(
        store: &Store,
        roots: impl Iterator<Item = Scoped>,
        follow: impl Fn(Scoped) -> Scoped,
        renames_constants: bool,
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
                    let is_renamed = renames_constants || store.head(term.term()).is_numbered();
                    outline.leaves.extend((is_renamed && is_named_leaf(store, term.term())).then_some(term));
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

    /// The key of the terms. Its nodes are in the order of the subterms.
    pub fn key(&self, signature: &Signature, store: &Store) -> Key {
        let places: HashMap<Scoped, u32> = self.leaves.iter().copied().zip(0..).collect();
        let (mut key, mut children) = (Key::with_capacity(self.len() + 1), self.children.iter().copied());
        for term in &self.terms {
            let (head, args) = (store.head(term.term()), store.args(term.term()));
            let operator = match places.get(term).filter(|_| args.is_empty()) {
                Some(&place) if head.is_variable() && !term.is_frozen() => Operator::Numbered(head, place),
                Some(&place) if head.is_numbered() => Operator::Numbered(Head::frozen(head.sort()), place),
                Some(&place) => Operator::Numbered(Head::frozen(result_sort(signature, head, &[])), place),
                None => Operator::Head(head),
            };
            let weighted = args.iter().any(|arg| arg.count != Count::ONE);
            let counts = args.iter().filter(|_| weighted).map(|arg| store.int(arg.count));
            key.push(operator, counts, children.by_ref().take(args.len()));
        }
        key
    }

    /// The key of a question about the terms, which `numbers` tell from other questions.
    pub fn key_under(
        &self,
        signature: &Signature,
        store: &Store,
        question: Operator,
        numbers: impl IntoIterator<Item = Int>,
    ) -> Key {
        let mut key = self.key(signature, store);
        key.push(question, numbers, self.roots.iter().copied());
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
    /// Whether so many given terms are all that it refers to.
    fn is_over(&self, given: usize) -> bool {
        let mut references = self.args.iter().map(|arg| arg.0).chain(self.roots.iter().copied());
        references.all(|reference| !(given..self.given).contains(&(reference as usize)))
    }

    pub fn len(&self) -> usize {
        self.items.len() + self.roots.len()
    }

    pub fn bytes(&self) -> usize {
        size_of::<Listing>()
            + 16 * self.len()
            + self.args.iter().map(|(_, count)| 24 + 8 * count.words()).sum::<usize>()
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

/// Makes the listed terms over `given` just as they were, and returns the roots.
pub(crate) fn replay(
    space: &mut Workspace,
    env: &Env,
    listing: &Listing,
    given: Vec<TermId>,
) -> Limited<Vec<TermId>> {
    make(space, env, listing, given, |space, head, args| Ok(space.store.app(head, args)))
}

fn make(
    space: &mut Workspace,
    env: &Env,
    listing: &Listing,
    mut given: Vec<TermId>,
    app: impl Fn(&mut Workspace, Head, &[Arg]) -> Limited<TermId>,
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
                space.store.check(0, env.budget)?;
                app(space, head, &args)?
            }
        };
        given.push(term);
    }
    Ok(listing.roots.iter().map(|&root| given[root as usize]).collect())
}

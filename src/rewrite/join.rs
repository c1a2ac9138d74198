//! How the summands of a left side find each other in a long sum: by the values of the variables that they share.

use smallvec::SmallVec;

use crate::term::signature::Signature;
use crate::term::{Class, Holds, Store, TermId};

const MAX_SUMMANDS: usize = 16;
/// Subterms of one summand that are searched for variables.
const MAX_SEARCHED: usize = 64;

/// Argument positions below free symbols.
pub(super) type Path = SmallVec<[u8; 8]>;

pub(super) fn follow(store: &Store, term: TermId, path: &Path) -> Option<TermId> {
    path.iter().try_fold(term, |term, &position| Some(store.args(term).get(position as usize)?.term))
}

#[derive(Clone)]
pub(super) struct Summand {
    /// A term takes its place only with so large a coefficient.
    pub least: u32,
    /// The paths by whose values it is looked up. `None` stands for a lookup of all.
    pub keys: Vec<Option<Path>>,
    /// How to find the other summands, once a term has taken this one's place.
    pub plan: Vec<Lookup>,
}

#[derive(Clone)]
pub(super) struct Lookup {
    pub summand: u8,
    pub key: u8,
    /// A summand that has been found already, and where the key's value lies in it.
    pub source: Option<(u8, Path)>,
}

#[derive(Clone)]
pub(super) struct Join {
    pub summands: Vec<Summand>,
    /// How many of them are neither variables nor ground. With two, matching a whole sum is a search.
    pub searched: usize,
    /// Whether each takes exactly one term in every match, so that the lookups miss nothing.
    pub is_exhaustive: bool,
}

impl Join {
    /// `None` unless the left side is a sum whose summands stay apart.
    pub fn new(signature: &Signature, store: &Store, left: TermId) -> Option<Join> {
        let (theory, args) = (signature.theory_of(store.head(left))?, store.args(left));
        let is_sum = theory.sum == store.head(left) && theory.laws.associative && theory.laws.commutative;
        if !is_sum || theory.connectives.is_some() || theory.has_relations || args.len() > MAX_SUMMANDS {
            return None;
        }
        let is_variable = |term| store.head(term).is_numbered();
        let is_open = |term| store.holds(term).any(Holds::VARIABLE | Holds::FROZEN);
        let places: Vec<_> = args.iter().map(|arg| variable_places(store, arg.term)).collect();
        let mut summands: Vec<Summand> = Vec::new();
        for arg in args {
            let least = arg.count.small().filter(|_| is_variable(arg.term)).map_or(1, i32::unsigned_abs);
            summands.push(Summand { least, keys: Vec::new(), plan: Vec::new() });
        }
        for start in 0..args.len() {
            let mut found = vec![start];
            while found.len() < args.len() {
                let mut missing = (0..args.len()).filter(|summand| !found.contains(summand));
                let link = |summand: usize| {
                    places[summand].iter().find_map(|(variable, path)| {
                        found.iter().find_map(|&source| {
                            let (_, there) = places[source].iter().find(|place| place.0 == *variable)?;
                            Some((summand, Some(path.clone()), Some((source as u8, there.clone()))))
                        })
                    })
                };
                let (summand, key, source) =
                    missing.clone().find_map(link).or_else(|| Some((missing.next()?, None, None)))?;
                let keys = &mut summands[summand].keys;
                let key = keys.iter().position(|known| *known == key).unwrap_or_else(|| {
                    keys.push(key);
                    keys.len() - 1
                });
                summands[start].plan.push(Lookup { summand: summand as u8, key: key as u8, source });
                found.push(summand);
            }
        }
        Some(Join {
            summands,
            searched: args.iter().filter(|arg| is_open(arg.term) && !is_variable(arg.term)).count(),
            is_exhaustive: args.iter().all(|arg| !is_variable(arg.term)),
        })
    }
}

/// The variables that only free symbols stand above, each with a path to it.
fn variable_places(store: &Store, summand: TermId) -> Vec<(TermId, Path)> {
    let (mut seen, mut next) = (vec![(summand, Path::new())], 0);
    while let Some((term, path)) = seen.get(next).cloned() {
        next += 1;
        if store.head(term).class() == Class::Free {
            let room = MAX_SEARCHED.saturating_sub(seen.len());
            for (arg, position) in store.args(term).iter().take(room).zip(0..) {
                seen.push((arg.term, path.iter().copied().chain([position]).collect()));
            }
        }
    }
    seen.retain(|place| store.head(place.0).is_numbered());
    seen
}

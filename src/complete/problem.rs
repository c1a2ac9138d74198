//! What completion works on: equations in a signature that has only free, commutative and AC symbols.

use super::group::Group;
use super::terms::{Sides, replace};
use crate::budget::{Budget, Limited};
use crate::error::Error;
use crate::hash::HashSet;
use crate::term::signature::Signature;
use crate::term::{Arg, Class, Count, Head, Store, TermId};
use crate::theory::declaration::{Declaration, KINDS};
use crate::theory::{Env, Workspace};

/// Goals with more distinct subterms than this are not named.
const MAX_NAMES: usize = 256;

#[derive(Default)]
pub(crate) struct Problem {
    pub terms: Workspace,
    pub axioms: Vec<Sides>,
    /// Ground equations, of which one is to be proved.
    pub goals: Vec<Sides>,
    /// The goals' subterms, innermost first, each with a new constant that names it.
    pub definitions: Vec<Sides>,
}

/// Adds a symbol that is free, commutative or AC. Its name is never shown.
pub(crate) fn add_symbol(
    signature: &mut Signature,
    class: Class,
    arity: u32,
    budget: &Budget,
) -> Result<Head, Error> {
    let (name, first_symbol) = (format!("s{}", signature.len()), signature.len());
    let Some(kind) = KINDS.iter().find(|kind| class != Class::Free && kind.laws.class() == class) else {
        return signature.add_free(&name, &name, arity, 0);
    };
    let declaration =
        Declaration { kind, line: 0, first_symbol, composition: None, exponent: None, relations: Vec::new() };
    declaration.add_symbol(signature, &name, &name, kind.roles[0])?;
    declaration.finish(signature, budget)?;
    Ok(signature.symbols()[first_symbol].head)
}

impl Problem {
    fn goal_subterms(&self, budget: &Budget) -> Limited<Vec<TermId>> {
        let store = &self.terms.store;
        let found = store.subterms(self.goals.concat(), |term| !store.args(term).is_empty(), budget)?;
        Ok(if found.len() > MAX_NAMES { Vec::new() } else { found })
    }

    /// How many new constants [`Problem::name_goals`] needs.
    pub fn names_needed(&self, budget: &Budget) -> Limited<usize> {
        Ok(self.goal_subterms(budget)?.len())
    }

    /// Equations about named terms are light, so a strategy that takes the definitions heads for the goal.
    pub fn name_goals(&mut self, env: &Env, names: &[Head]) -> Limited<()> {
        let mut named = Vec::new();
        for (term, &name) in self.goal_subterms(env.budget)?.into_iter().zip(names) {
            let (flat, name) =
                (replace(env, &mut self.terms, term, &named)?, self.terms.store.constant(name));
            self.definitions.push([flat, name]);
            named.push((term, name));
        }
        Ok(())
    }

    /// The axioms, each both ways round.
    pub(super) fn directions(&self) -> impl Iterator<Item = Sides> {
        self.axioms.iter().flat_map(|&[left, right]| [[left, right], [right, left]])
    }

    /// The first AC symbol whose axioms `x + 0 = x` and `x + -x = 0` make it an abelian group.
    pub fn group(&self) -> Option<Group> {
        let store = &self.terms.store;
        let mut zeros = HashSet::default();
        for [left, right] in self.directions() {
            if let Some(zero) =
                beside_variable(store, left).filter(|pair| pair.0 == right && is_constant(store, pair.1))
            {
                zeros.insert((store.head(left), zero.1));
            }
        }
        self.directions().find_map(|[left, right]| {
            let (variable, opposite) = beside_variable(store, left)?;
            let is_inverse =
                store.head(opposite).class() == Class::Free && store.args(opposite) == [Arg::once(variable)];
            (is_inverse && zeros.contains(&(store.head(left), right))).then(|| Group {
                sum: store.head(left),
                inverse: store.head(opposite),
                zero: store.head(right),
            })
        })
    }
}

pub(super) fn is_constant(store: &Store, term: TermId) -> bool {
    store.args(term).is_empty() && !store.head(term).is_numbered()
}

/// The parts of an AC sum of a variable and another term.
fn beside_variable(store: &Store, sum: TermId) -> Option<(TermId, TermId)> {
    match *store.args(sum) {
        [Arg { term: a, count: Count::ONE }, Arg { term: b, count: Count::ONE }]
            if store.head(sum).class() == Class::Ac =>
        {
            [(a, b), (b, a)].into_iter().find(|pair| store.head(pair.0).is_numbered())
        }
        _ => None,
    }
}

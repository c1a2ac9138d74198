//! Spells the theories out. Each symbol gets a twin that is free, commutative or AC, and the other laws of its
//! theory become rules. Completing those together with the user's equations gives the critical pairs that
//! normalised rewriting needs (Marché), for any theory and with AC unification alone.

use super::problem::add_symbol;
use super::terms::{Sides, app, variable};
use crate::budget::{Budget, Limit, Limited};
use crate::error::Error;
use crate::hash::HashMap;
use crate::term::signature::{Composition, Role, Signature, Theory, TheoryId};
use crate::term::{Arg, Class, Count, Head, Holds, Store, TermId};
use crate::theory::{Env, Workspace};

/// The largest exponent of a group that is spelt out.
const MAX_EXPONENT: i64 = 1 << 10;

/// What a twin stands for.
#[derive(Clone, Copy)]
enum Origin {
    Symbol(Head),
    /// A variable of a query, by its number.
    Variable(u32),
}

#[derive(Default)]
pub(crate) struct Translation {
    /// The twins.
    pub signature: Signature,
    twins: HashMap<Head, Head>,
    constants: HashMap<u32, Head>,
    origins: HashMap<Head, Origin>,
    names: Vec<Head>,
    /// The theories met so far that have more laws than commutativity and associativity together.
    pub theories: Vec<TheoryId>,
}

/// How the variables of a term are read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Variables {
    Universal,
    Constants,
}

impl Translation {
    /// The surroundings for work on the twins.
    pub fn env<'a>(&'a self, env: &Env<'a>) -> Env<'a> {
        Env { signature: &self.signature, cache: None, ..*env }
    }

    /// Gives twins to the symbols of terms as they were written, and to the other symbols of their theories.
    pub fn admit(
        &mut self,
        env: &Env,
        store: &Store,
        roots: &[TermId],
        variables: Variables,
    ) -> Result<(), Error> {
        if variables == Variables::Universal && roots.iter().any(|&root| store.holds(root).any(Holds::SORTED))
        {
            return Err(Error::invalid(
                "completion does not know sorts: leave the sorts of the variables out",
            ));
        }
        for term in store.subterms(roots.iter().copied(), |_| true, env.budget)? {
            if !store.head(term).is_numbered() {
                self.admit_symbol(env, store.head(term))?;
            } else if variables == Variables::Constants && !self.constants.contains_key(&store.number(term)) {
                let twin = add_symbol(&mut self.signature, Class::Free, 0, env.budget)?;
                self.constants.insert(store.number(term), twin);
                self.origins.insert(twin, Origin::Variable(store.number(term)));
            }
        }
        Ok(())
    }

    pub fn admit_symbol(&mut self, env: &Env, head: Head) -> Result<Head, Error> {
        let mut waiting = vec![head];
        while let Some(head) = waiting.pop() {
            let (symbol, theory) = (env.signature.symbol(head), env.signature.theory_of(head));
            if self.twins.contains_key(&head) || symbol.role == Role::Decision {
                continue;
            }
            if let Some(theory) = theory
                .filter(|theory| !self.theories.contains(&theory.id) && !crate::order::can_order(theory.sum))
            {
                refuse(env.signature, theory)?;
                self.theories.push(theory.id);
                waiting.extend(&theory.heads);
                let units = &env.signature.unit_terms;
                waiting.extend(
                    units
                        .subterms(theory.foreign_unit, |_| true, env.budget)?
                        .into_iter()
                        .map(|term| units.head(term)),
                );
            }
            let is_operation = theory.is_some_and(|theory| theory.sum == head) || symbol.role == Role::And;
            let class = match theory.filter(|_| is_operation).map(|theory| theory.laws) {
                Some(laws) if laws.commutative && laws.associative => Class::Ac,
                Some(laws) if laws.commutative => Class::Comm,
                _ => Class::Free,
            };
            let twin = add_symbol(&mut self.signature, class, symbol.arity, env.budget)?;
            self.twins.insert(head, twin);
            self.origins.insert(twin, Origin::Symbol(head));
        }
        Ok(self.twins[&head])
    }

    /// So many constants that stand for nothing.
    pub fn names(&mut self, count: usize, budget: &Budget) -> Result<Vec<Head>, Error> {
        while self.names.len() < count {
            self.names.push(add_symbol(&mut self.signature, Class::Free, 0, budget)?);
        }
        Ok(self.names[..count].to_vec())
    }

    /// An admitted term in the twins.
    pub fn bring(
        &self,
        env: &Env,
        store: &Store,
        root: TermId,
        variables: Variables,
        space: &mut Workspace,
    ) -> Limited<TermId> {
        let (plain, mut brought) = (&self.env(env), HashMap::<TermId, TermId>::default());
        for term in store.subterms([root], |_| true, env.budget)? {
            let (head, mut args) = (store.head(term), Vec::new());
            for arg in store.args(term) {
                args.push(Arg {
                    term: brought[&arg.term],
                    count: arg.count.small().map(|_| arg.count).ok_or(Limit::Size)?,
                });
            }
            let copy = match variables {
                Variables::Universal if head.is_numbered() => variable(space, store.number(term)),
                Variables::Constants if head.is_numbered() => {
                    space.store.constant(self.constants[&store.number(term)])
                }
                _ if self.twins[&head].class() == Class::Ac => {
                    space.build(plain, self.twins[&head], &args)?
                }
                _ => nested(plain, space, self.twins[&head], &args)?,
            };
            space.store.check(0, env.budget)?;
            brought.insert(term, copy);
        }
        Ok(brought[&root])
    }

    /// A term of the twins in the user's symbols. A universal variable gets its number plus `offset`.
    pub fn carry_back(
        &self,
        store: &Store,
        root: TermId,
        offset: u32,
        target: &mut Store,
        budget: &Budget,
    ) -> Limited<TermId> {
        let mut carried = HashMap::<TermId, TermId>::default();
        for term in store.subterms([root], |_| true, budget)? {
            let copy = match self.origins.get(&store.head(term)) {
                Some(&Origin::Symbol(head)) => {
                    let arg = |arg: &Arg| Arg {
                        term: carried[&arg.term],
                        count: target.count_from(store, arg.count),
                    };
                    let args: Vec<Arg> = store.args(term).iter().map(arg).collect();
                    target.app(head, &args)
                }
                Some(&Origin::Variable(number)) => target.numbered(Head::FROZEN, number),
                None => {
                    target.numbered(Head::FROZEN, store.number(term).checked_add(offset).ok_or(Limit::Size)?)
                }
            };
            target.check(0, budget)?;
            carried.insert(term, copy);
        }
        Ok(carried[&root])
    }

    /// The laws of the theories, as rules that are convergent modulo AC.
    pub fn laws(&self, env: &Env, space: &mut Workspace) -> Limited<Vec<Sides>> {
        let mut laws = Vec::new();
        for &id in &self.theories {
            let theory = env.signature.theory(id);
            let unit = match (theory.foreign_unit, theory.zero) {
                (Some(unit), _) => {
                    Some(self.bring(env, &env.signature.unit_terms, unit, Variables::Universal, space)?)
                }
                (None, zero) => zero.map(|zero| space.store.constant(self.twins[&zero])),
            };
            Speller { env: &self.env(env), space, twins: &self.twins, laws: &mut laws }.spell(
                env.signature,
                theory,
                unit,
            )?;
        }
        Ok(laws)
    }
}

fn refuse(signature: &Signature, theory: &Theory) -> Result<(), Error> {
    let cause = match theory.modulus.to_i64() {
        _ if theory.has_relations => "has relations; give them as equations".into(),
        Some(..=MAX_EXPONENT) => return Ok(()),
        _ => format!("has an exponent above {MAX_EXPONENT}"),
    };
    Err(Error::invalid(format!(
        "completion cannot work modulo the theory of {}, which {cause}",
        signature.symbol(theory.sum).spelling
    )))
}

/// A symbol that is not AC, with the multiplicities of its arguments written out: a power, or a word nested to
/// the right.
fn nested(env: &Env, space: &mut Workspace, head: Head, args: &[Arg]) -> Limited<TermId> {
    let copies = |arg: &Arg| arg.count.small().unwrap_or(0) as usize;
    let mut grow = |args: &[TermId]| {
        env.budget.tick()?;
        space.store.check(0, env.budget)?;
        app(env, space, head, args)
    };
    match (env.signature.symbol(head).arity, args) {
        (1, [arg]) => (0..copies(arg)).try_fold(arg.term, |inner, _| grow(&[inner])),
        (2, _) => {
            let mut letters = args.iter().rev().flat_map(|arg| std::iter::repeat_n(arg.term, copies(arg)));
            let last = letters.next().ok_or(Limit::Size)?;
            letters.try_fold(last, |rest, letter| grow(&[letter, rest]))
        }
        _ => space.build(env, head, args),
    }
}

struct Speller<'a> {
    env: &'a Env<'a>,
    space: &'a mut Workspace,
    twins: &'a HashMap<Head, Head>,
    laws: &'a mut Vec<Sides>,
}

impl Speller<'_> {
    fn spell(&mut self, signature: &Signature, theory: &Theory, unit: Option<TermId>) -> Limited<()> {
        let [x, y, z] = [0, 1, 2].map(|number| variable(self.space, number));
        macro_rules! term {
            ($head:ident($($arg:ident $(($($inner:tt)*))?),*)) => {{
                let args = [$(term!($arg $(($($inner)*))?)),*];
                app(self.env, self.space, self.twins[&$head], &args)?
            }};
            ($term:ident) => { $term };
        }
        macro_rules! law {
            ($left:ident $(($($l:tt)*))? => $right:ident $(($($r:tt)*))?) => {{
                let sides = [term!($left $(($($l)*))?), term!($right $(($($r)*))?)];
                self.laws.push(sides);
            }};
        }
        let (sum, laws) = (theory.sum, theory.laws);
        if laws.associative && !laws.commutative {
            law!(sum(sum(x, y), z) => sum(x, sum(y, z)));
        }
        if laws.idempotent {
            law!(sum(x, x) => x);
        }
        let Some(zero) = unit else { return Ok(()) };
        if laws.left_unit {
            law!(sum(zero, x) => x);
        }
        if laws.right_unit && !laws.commutative {
            law!(sum(x, zero) => x);
        }
        let exponent = if theory.connectives.is_some() { 2 } else { theory.modulus.to_i64().unwrap_or(0) };
        let mut multiple = |times| match Count::of(times).ok_or(Limit::Size)? {
            Count::ONE => Ok(x),
            count => self.space.build(self.env, self.twins[&sum], &[Arg { term: x, count }]),
        };
        if exponent > 0 {
            let (all, all_but_one) = (multiple(exponent)?, multiple(exponent - 1)?);
            law!(all => zero);
            if let Some(minus) = theory.inverse {
                law!(minus(x) => all_but_one);
            }
        } else if let Some(minus) = theory.inverse {
            law!(sum(x, minus(x)) => zero);
            law!(minus(zero) => zero);
            law!(minus(minus(x)) => x);
            law!(minus(sum(x, y)) => sum(minus(x), minus(y)));
        }
        for (position, &map) in theory.homs.iter().enumerate() {
            law!(map(zero) => zero);
            law!(map(sum(x, y)) => sum(map(x), map(y)));
            if let Some(minus) = theory.inverse.filter(|_| exponent == 0) {
                law!(map(minus(x)) => minus(map(x)));
            }
            if theory.has_involution() {
                law!(map(map(x)) => x);
            }
            for &earlier in
                theory.homs[..position].iter().filter(|_| theory.composition == Composition::Commuting)
            {
                law!(map(earlier(x)) => earlier(map(x)));
            }
        }
        let Some(connectives) = theory.connectives else { return Ok(()) };
        let (and, one) = (connectives.and, self.space.store.constant(self.twins[&connectives.one]));
        law!(and(x, one) => x);
        law!(and(x, zero) => zero);
        law!(and(x, x) => x);
        law!(and(x, sum(y, z)) => sum(and(x, y), and(x, z)));
        for &connective in &theory.heads {
            match signature.role(connective) {
                Role::Or => law!(connective(x, y) => sum(x, y, and(x, y))),
                Role::Not => law!(connective(x) => sum(x, one)),
                _ => {}
            }
        }
        Ok(())
    }
}

//! Order-sorted unification and matching, against brute force.

use eunify::{Context, Equation, Sort, Status, Symbol, Term, View};
use fastrand::Rng;

use crate::random::scale;

/// Each has the sorts `e` and `s`, the constants `a` and `b`, and `f`. Then come its own declarations.
const COMMON: &str = "symbol a : -> e. symbol b : -> e. symbol f : s -> e.";

const SIGNATURES: &[(&str, &str)] = &[
    ("sort s. sort e, n < s. theory ac m. theory ac p.", "m : s, s -> s; p : n, n -> n; k : -> n"),
    (
        "sort s. sort l, r < s. sort e < l, r. theory comm m.",
        "m : s, s -> s; m : l, r -> l; h : l -> l; h : s -> s; k : -> l; j : -> r",
    ),
    (
        "sort s. sort l, r < s. sort e, d < l, r. theory ac m.",
        "m : s, s -> s; m : l, l -> l; k : -> l; j : -> r; d : -> d",
    ),
    ("sort s. sort n < s. sort e < n. theory acu m, u.", "m : s, s -> s; m : n, s -> n; u : -> s"),
    ("sort s. sort n < s. sort e < n. theory acu m, u.", "m : s, s -> s; m : n, n -> n; u : -> s"),
    ("sort s. sort e, z < s. theory acu m, u.", "m : s, s -> s; u : -> z; k : -> z"),
    (
        "sort s. sort e, o < s. theory ac m.",
        "m : s, s -> s; m : e, e -> e; m : o, o -> e; m : e, o -> o; k : -> o; j : -> s",
    ),
    ("sort s. sort e, n < s. theory xor m, u.", "m : s, s -> s; u : -> s; k : -> n; h : n -> n"),
    ("sort s. sort e, z < s. theory group m, i, u.", "m : s, s -> s; i : s -> s; u : -> z; k : -> z"),
    ("sort s. sort e < s. theory boolean m, p, u, t.", "m : s, s -> s; p : s, s -> s; u : -> s; t : -> s"),
    ("sort s. sort e < s. theory boolean m, p, u, t.", "m : s, s -> s; p : s, s -> s; u : -> e; t : -> e"),
    ("sort s. sort e, z < s. theory acui m, u.", "m : s, s -> s; u : -> z; k : -> z"),
    ("sort s. sort e < s. theory acu m, u with involution i.", "m : s, s -> s; i : s -> s; u : -> s"),
    (
        "sort s. sort n < s. sort e < n. theory xor m, u. theory acu p, v.",
        "m : s, s -> s; u : -> s; p : n, n -> n; v : -> n",
    ),
    (
        "sort s. sort n < s. sort e < n. theory group m, i, u. theory ac p.",
        "m : n, n -> n; i : n -> n; u : -> n; p : s, s -> s; p : n, n -> n; k : -> s",
    ),
    ("sort s. sort e, z < s. theory aci m.", "m : s, s -> s; k : -> z"),
    ("sort s. sort n < s. sort e < n. theory assoc m.", "m : s, s -> s; m : n, s -> n; k : -> s"),
    (
        "sort s. sort n < s. sort e < n. theory au m, u.",
        "m : s, s -> s; m : n, s -> n; m : s, n -> n; u : -> s",
    ),
    ("sort s. sort n < s. sort e < n. theory cu m, u.", "m : s, s -> s; m : n, s -> n; u : -> s"),
    ("sort s. sort e, z < s. theory left_unit m, u.", "m : s, s -> s; m : z, e -> e; u : -> z; k : -> z"),
];

struct World {
    context: Context,
    symbols: Vec<(Symbol, usize)>,
    sorts: Vec<Sort>,
    has_words: bool,
    random: Rng,
}

impl World {
    fn new((declarations, profiles): (&str, &str), seed: u64) -> World {
        let mut context = Context::new();
        context.settings_mut().max_steps = Some(30_000_000);
        let own: String = profiles.split("; ").map(|profile| format!("symbol {profile}. ")).collect();
        context.run(&format!("{declarations} {COMMON} {own}")).unwrap();
        let shapes = profiles.split("; ").map(|profile| {
            let (name, sorts) = profile.split_once(" :").unwrap();
            (name, sorts.split("->").next().unwrap().split_whitespace().count())
        });
        let symbols = shapes
            .chain([("a", 0), ("b", 0), ("f", 1)])
            .map(|(name, arity)| (context.symbol(name, arity as u32).unwrap(), arity))
            .collect();
        let sorts = "s s e n l r d z o".split(' ').filter_map(|name| context.sort(name).ok()).collect();
        let has_words = declarations.contains("assoc") || declarations.contains("au m");
        World { context, symbols, sorts, has_words, random: Rng::with_seed(seed) }
    }

    fn variables(&mut self, count: u32) -> Vec<Term> {
        let sorts: Vec<Sort> = (0..count).map(|_| *self.random.choice(&self.sorts).unwrap()).collect();
        (0..).zip(sorts).map(|(index, sort)| self.context.sorted_variable(index, sort).unwrap()).collect()
    }

    /// A well-sorted term of at most this depth.
    fn term(&mut self, depth: u32, variables: &[Term]) -> Term {
        if !variables.is_empty() && self.random.u8(..4) < if depth == 0 { 3 } else { 1 } {
            return *self.random.choice(variables).unwrap();
        }
        loop {
            let (symbol, arity) = *self.random.choice(&self.symbols).unwrap();
            if (arity > 0) == (depth > 0) || arity == 0 && self.random.u8(..8) == 0 {
                let args: Vec<Term> = (0..arity).map(|_| self.term(depth - 1, variables)).collect();
                let term = self.context.app(symbol, &args);
                if let Some(term) = term.ok().filter(|&term| self.context.least_sort(term).unwrap().is_some())
                {
                    return term;
                }
            }
        }
    }

    fn fits(&mut self, value: Term, variable: Term) -> bool {
        let (own, wanted) =
            (self.context.least_sort(value).unwrap(), self.context.variable_sort(variable).unwrap());
        wanted.is_none_or(|wanted| own.is_some_and(|own| self.context.is_subsort(own, wanted).unwrap()))
    }

    fn substitute(&mut self, term: Term, values: &[Term]) -> Term {
        match self.context.view(term).unwrap() {
            View::Variable(index) => values[index as usize],
            View::App(symbol, count) => {
                let args: Vec<Term> = (0..count).map(|at| self.context.argument(term, at).unwrap()).collect();
                let args: Vec<Term> = args.into_iter().map(|arg| self.substitute(arg, values)).collect();
                self.context.app(symbol, &args).unwrap()
            }
        }
    }

    /// The well-sorted ways of giving the variables values from a random pool.
    fn assignments(&mut self, variables: &[Term]) -> Vec<Vec<Term>> {
        let mut pool: Vec<Term> = Vec::new();
        for attempt in 0..24 {
            let term = self.term(attempt / 10, &[]);
            let term = self.context.normalize(term).unwrap();
            pool.extend(Some(term).filter(|term| !pool.contains(term) && pool.len() < 9));
        }
        variables.iter().fold(vec![Vec::new()], |prefixes, &variable| {
            let values: Vec<Term> =
                pool.iter().copied().filter(|&value| self.fits(value, variable)).collect();
            prefixes
                .iter()
                .flat_map(|prefix| values.iter().map(|&value| [&prefix[..], &[value]].concat()))
                .collect()
        })
    }

    /// Each solution is checked, and given as the values of the variables. `None` is an incomplete set of words.
    fn solutions(
        &mut self,
        equation: Equation,
        is_match: bool,
        variables: &[Term],
    ) -> Option<Vec<Vec<Term>>> {
        let problem = self.show(&[equation.left, equation.right]);
        let context = &mut self.context;
        let mut stream =
            if is_match { context.matchers(&[equation]) } else { context.unify(&[equation]) }.unwrap();
        let mut found: Vec<Vec<Term>> = Vec::new();
        while stream.advance() {
            let [left, right] = [equation.left, equation.right].map(|side| stream.apply(side, 0).unwrap());
            assert!(stream.equal(left, right).unwrap(), "{problem:?}");
            found.push(variables.iter().map(|&variable| stream.apply(variable, 0).unwrap()).collect());
        }
        let status = stream.status();
        assert!(status == Status::Complete || status == Status::Incomplete && self.has_words, "{problem:?}");
        drop(stream);
        for values in &found {
            let fits = values.iter().zip(variables).all(|(&value, &variable)| self.fits(value, variable));
            assert!(fits, "{problem:?}: {:?} is ill-sorted", self.show(values));
        }
        (status == Status::Complete).then_some(found)
    }

    fn is_covered(&mut self, special: &[Term], general: &[Vec<Term>]) -> bool {
        general.iter().any(|general| self.context.is_instance(special, general).unwrap() == Some(true))
    }

    fn show(&self, terms: &[Term]) -> Vec<String> {
        terms.iter().map(|&term| self.context.print(term).unwrap()).collect()
    }
}

fn check_against_brute_force(is_match: bool) {
    for (&signature, seed) in SIGNATURES.iter().zip(0..) {
        let (mut world, mut solved) = (World::new(signature, seed), 0);
        for round in 0..60 * scale() {
            world.context.settings_mut().minimal = round % 2 == 0;
            let variables = world.variables(3);
            let assignments = world.assignments(&variables);
            let left = world.term(2, &variables);
            let right = match world.random.choice(&assignments) {
                Some(values) if is_match => world.substitute(left, values),
                _ => world.term(1 + round as u32 % 2, if is_match { &[] } else { &variables }),
            };
            let equation = if is_match { Equation::apart(left, right) } else { Equation::new(left, right) };
            let Some(found) = world.solutions(equation, is_match, &variables) else { continue };
            let mut solutions = assignments;
            solutions.retain(|values| {
                let right = if is_match { right } else { world.substitute(right, values) };
                let left = world.substitute(left, values);
                world.context.equal(left, right).unwrap()
            });
            for values in solutions.iter().step_by(1 + solutions.len() / 12) {
                let (problem, missed) = (world.show(&[left, right]), world.show(values));
                assert!(world.is_covered(values, &found), "{signature:?}: {problem:?} misses {missed:?}");
            }
            solved += usize::from(!solutions.is_empty());
        }
        assert!(solved > 5, "{signature:?}");
    }
}

#[test]
fn sorted_unifiers_are_sound_and_complete() {
    check_against_brute_force(false);
}

#[test]
fn sorted_matchers_are_sound_and_complete() {
    check_against_brute_force(true);
}

#[test]
fn signatures_without_an_exact_method_are_refused() {
    for (declarations, cause) in [
        ("symbol c : -> l. symbol c : -> r.", "no least sort"),
        ("symbol h : l -> l. symbol h : r -> r.", "no least sort on e"),
        ("theory ac m. symbol m : e, s -> s.", "depends on the brackets"),
        ("theory xor m, u. symbol m : s, s -> s. symbol m : l, l -> l.", "take and give one sort"),
        ("theory acu m, u. symbol m : s, s -> l. symbol u : -> s.", "beside the unit"),
        ("sort s < e.", "below itself"),
    ] {
        let text = format!("sort s. sort l, r < s. sort e < l, r. {declarations} unify X:s = Y:s.");
        let error = Context::new().run(&text).unwrap_err();
        assert!(error.message().contains(cause), "{declarations} {error}");
    }
}

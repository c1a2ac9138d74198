//! The matcher against brute force, and against the search with a ground side.

use std::collections::BTreeSet;

use eunify::{Context, Equation, Status, Term, View};
use fastrand::Rng;

use crate::random::scale;

/// Declarations, in which `#` stands for a number that keeps the symbols of two theories apart.
pub const REGULAR: [&str; 17] = [
    "comm op#",
    "ac op#",
    "acu op#, e#",
    "acui op#, e#",
    "aci op#",
    "assoc op#",
    "au op#, e#",
    "cu op#, e#",
    "unit op#, e#",
    "left_unit op#, e#",
    "right_unit op#, e#",
    "acu op#, f(a)",
    "au op#, f(b)",
    "cu op#, g(a, b)",
    "acu op#, e# with involution h#",
    "acu op#, e# with homs h#, k#",
    "acui op#, e# with commuting h#, k#",
];

pub const CANCELLING: [&str; 6] = [
    "group op#, inv#, e#",
    "xor op#, e#",
    "group op#, inv#, e# with exponent 6",
    "group op#, inv#, e# with commuting h#, k#",
    "xor op#, e# with homs h#, k#",
    "boolean op#, and#, e#, one#",
];

const VARIABLES: [&str; 4] = ["X", "Y", "Z", "W"];

/// Writes random terms over some theories and the free symbols `a`, `b`, `c`, `f` and `g`.
pub struct Writer {
    pub declarations: String,
    pub random: Rng,
    /// By arity.
    symbols: [Vec<String>; 3],
}

impl Writer {
    /// With the theory that the seed picks in turn, and up to two others.
    pub fn new(seed: u64, theories: &[&str]) -> Writer {
        let mut random = Rng::with_seed(seed);
        let mut chosen = vec![theories[seed as usize % theories.len()]];
        chosen.extend((0..random.usize(..3)).map(|_| theories[random.usize(..theories.len())]));
        let mut symbols = [&["a", "b", "c", "a", "b"][..], &["f"], &["g"]]
            .map(|names| names.iter().map(ToString::to_string).collect::<Vec<_>>());
        let mut declarations = String::new();
        for (number, theory) in chosen.into_iter().enumerate() {
            let named = [("e", 0), ("one", 0), ("h", 1), ("k", 1), ("inv", 1), ("and", 2)];
            let weighted = named.into_iter().chain([("op", 2); 3]);
            for (stem, arity) in weighted.filter(|(stem, _)| theory.contains(&format!(" {stem}#"))) {
                symbols[arity].push(format!("{stem}{number}"));
            }
            declarations += &format!("theory {}. ", theory.replace('#', &number.to_string()));
        }
        Writer { declarations, random, symbols }
    }

    pub fn context(&self) -> Context {
        let mut context = Context::new();
        context.run(&self.declarations).unwrap();
        context
    }

    /// A term with `size` symbols above its leaves.
    pub fn term(&mut self, size: usize, variables: &[&str]) -> String {
        if size == 0 && !variables.is_empty() && self.random.u8(..4) > 0 {
            return self.random.choice(variables).unwrap().to_string();
        }
        let arity = if size == 0 { 0 } else { 1 + usize::from(self.random.u8(..5) > 0) };
        let symbol = self.random.choice(&self.symbols[arity]).unwrap().clone();
        self.below(symbol, arity, size, variables)
    }

    fn below(&mut self, symbol: String, arity: usize, size: usize, variables: &[&str]) -> String {
        match arity {
            0 => symbol,
            1 => format!("{symbol}({})", self.term(size - 1, variables)),
            _ => {
                let first = self.random.usize(..size);
                let [left, right] =
                    [first, size - 1 - first].map(|size| match size > 0 && self.random.bool() {
                        true => self.below(symbol.clone(), 2, size, variables),
                        false => self.term(size, variables),
                    });
                format!("{symbol}({left}, {right})")
            }
        }
    }

    /// One to three patterns, whose subjects are mostly instances of them under one substitution.
    pub fn matching_problem(&mut self, size: usize) -> Vec<(String, String)> {
        let values = VARIABLES.map(|_| {
            let size = self.random.usize(..3);
            self.term(size, &[])
        });
        let equations = (0..[1, 1, 2, 3][self.random.usize(..4)]).map(|_| {
            let size = self.random.usize(1..=size);
            let pattern = self.term(size, &VARIABLES);
            let source = if self.random.u8(..8) == 0 { self.term(size, &VARIABLES) } else { pattern.clone() };
            let subject =
                VARIABLES.iter().zip(&values).fold(source, |text, (name, value)| text.replace(name, value));
            (pattern, subject)
        });
        equations.collect()
    }
}

type Values = Vec<Term>;

struct Problem {
    context: Context,
    equations: Vec<Equation>,
    /// Those that the normal form of some pattern holds.
    variables: Vec<Term>,
    text: String,
}

impl Problem {
    fn new(mut context: Context, declarations: &str, sides: &[(String, String)]) -> Problem {
        context.settings_mut().max_steps = Some(3_000_000);
        // All in one text, so that a name is the same variable throughout.
        let text: Vec<String> =
            sides.iter().map(|(pattern, subject)| format!("{pattern}, {subject}")).collect();
        let all = context.parse(&format!("all{}({}, X, Y, Z, W)", sides.len(), text.join(", "))).unwrap();
        let parts: Vec<Term> =
            (0..2 * sides.len() + 4).map(|at| context.argument(all, at).unwrap()).collect();
        let (sides, variables) = parts.split_at(2 * sides.len());
        let equations: Vec<Equation> =
            sides.chunks(2).map(|sides| Equation::new(sides[0], sides[1])).collect();
        let mut problem =
            Problem { context, equations, variables: Vec::new(), text: format!("{declarations}{text:?}") };
        problem.variables = variables.iter().copied().filter(|&variable| problem.holds(variable)).collect();
        problem
    }

    fn holds(&mut self, variable: Term) -> bool {
        let other = self.context.parse("other").unwrap();
        self.equations.clone().into_iter().any(|equation| {
            let changed = self.substitute(equation.left, &[variable], &[other]);
            !self.context.equal(changed, equation.left).unwrap()
        })
    }

    fn substitute(&mut self, term: Term, variables: &[Term], values: &[Term]) -> Term {
        let index = |&variable: &Term| match self.context.view(variable).unwrap() {
            View::Variable(index) => index,
            view => panic!("{view:?}"),
        };
        let bindings: Vec<(u32, Term)> = variables.iter().map(index).zip(values.iter().copied()).collect();
        self.context.substitute(term, &bindings).unwrap()
    }

    fn is_solved_by(&mut self, values: &[Term]) -> bool {
        self.equations.clone().into_iter().all(|equation| {
            let instance = self.substitute(equation.left, &self.variables.clone(), values);
            self.context.equal(instance, equation.right).unwrap()
        })
    }

    /// The normal forms of the solutions, unless they are too many or not known to be all.
    fn solutions(&mut self, by_search: bool) -> Option<Vec<Values>> {
        let mut equations = self.equations.clone();
        if by_search {
            // An equation without a ground side, and with one unifier, keeps the problem from the matcher.
            let padding = self.context.parse("pair(pad(U, a), pad(V, a))").unwrap();
            let [left, right] = [0, 1].map(|at| self.context.argument(padding, at).unwrap());
            equations.push(Equation { left, left_scope: 1, right, right_scope: 1 });
        }
        let opened =
            if by_search { self.context.unify(&equations) } else { self.context.matchers(&equations) };
        let (mut stream, mut found) = (opened.unwrap(), Vec::new());
        while found.len() < 2000 && stream.advance() {
            let values: Values =
                self.variables.iter().map(|&variable| stream.apply(variable, 0).unwrap()).collect();
            found.push(values.into_iter().map(|value| stream.normalize(value).unwrap()).collect());
        }
        (stream.status() == Status::Complete).then_some(found)
    }

    fn covers(&mut self, set: &[Values], values: &Values) -> bool {
        set.contains(values)
            || set.iter().any(|general| self.context.is_instance(values, general) == Ok(Some(true)))
    }
}

fn random_problem(seed: u64, theories: &[&str], size: usize) -> (Writer, Problem) {
    let mut writer = Writer::new(seed, theories);
    writer.declarations += "theory ac pad. ";
    let sides = writer.matching_problem(size);
    let problem = Problem::new(writer.context(), &writer.declarations, &sides);
    (writer, problem)
}

#[test]
fn matchers_are_those_that_the_search_finds() {
    let (mut compared, rounds) = (0, 1200 * scale());
    for seed in 0..rounds {
        let (_, mut problem) = random_problem(seed, &REGULAR, 5);
        let (Some(found), Some(expected)) = (problem.solutions(false), problem.solutions(true)) else {
            continue;
        };
        let [distinct, expected] = [&found, &expected].map(|set| set.iter().collect::<BTreeSet<_>>());
        assert!(distinct == expected, "{} for {}: {}", distinct.len(), expected.len(), problem.text);
        // Only what homomorphisms leave to the search can come twice.
        assert!(
            distinct.len() == found.len() || problem.text.contains("with"),
            "seed {seed}: {}",
            problem.text
        );
        compared += 1;
    }
    assert!(compared > rounds * 9 / 10, "{compared}");
}

#[test]
fn matchers_in_groups_and_rings_cover_those_of_the_search() {
    let theories: Vec<&str> = CANCELLING.iter().chain(&REGULAR[..8]).copied().collect();
    let (mut compared, rounds) = (0, 1000 * scale());
    for seed in 0..rounds {
        let (_, mut problem) = random_problem(seed, &theories, 4);
        let (Some(found), Some(expected)) = (problem.solutions(false), problem.solutions(true)) else {
            continue;
        };
        let is_sound = found.iter().take(50).all(|values| problem.is_solved_by(values));
        let is_complete = expected.iter().take(20).all(|values| problem.covers(&found, values));
        assert!(is_sound && is_complete, "seed {seed}: {}", problem.text);
        compared += 1;
    }
    assert!(compared > rounds * 9 / 10, "{compared}");
}

#[test]
fn matchers_agree_with_brute_force() {
    let mut solved = 0;
    for seed in 0..340 * scale() {
        let (mut writer, mut problem) = random_problem(seed, &REGULAR, 3);
        let Some(found) = problem.solutions(false) else { continue };
        assert!(found.iter().all(|values| problem.is_solved_by(values)), "seed {seed}: {}", problem.text);
        let mut pool: BTreeSet<Term> = found.iter().flatten().take(4).copied().collect();
        for size in [0, 0, 0, 0, 0, 1, 1] {
            let term = problem.context.parse(&writer.term(size, &[])).unwrap();
            pool.insert(problem.context.normalize(term).unwrap());
        }
        let (pool, count) = (Vec::from_iter(pool), problem.variables.len() as u32);
        for code in (0..pool.len().pow(count)).step_by(1 + pool.len().pow(count) / 100) {
            let values: Values = (0..count).map(|at| pool[code / pool.len().pow(at) % pool.len()]).collect();
            let is_solution = problem.is_solved_by(&values);
            assert_eq!(is_solution, found.contains(&values), "seed {seed}: {}", problem.text);
            solved += u32::from(is_solution);
        }
    }
    assert!(solved > 100, "{solved}");
}

/// Sums that are long enough for bounds, bipartite matching and the choice across theories.
#[test]
fn long_sums_match_as_in_the_search() {
    let theories =
        ["ac +. theory ac *", "acu +, 0. theory acu *, 1", "acui +, 0. theory aci *", "ac +. theory au *, 1"];
    let parts = ["X", "Y", "Z", "X", "Y", "W", "f(X)", "f(Y)", "f(Z)", "f(W)", "X*Y", "g(Z, W)", "a"];
    let atoms = ["a", "b", "c", "d", "f(a)", "f(b)", "f(c)", "a*b", "(a + b)*c", "g(a, b)"];
    let mut solved = 0;
    for seed in 0..240 * scale() {
        let random = &mut Rng::with_seed(seed);
        let mut sum = |of: &[&str], most| {
            (0..random.usize(1..=most)).map(|_| of[random.usize(..of.len())]).collect::<Vec<_>>().join(" + ")
        };
        let values = VARIABLES.map(|_| format!("({})", sum(&atoms, 3)));
        let sides: Vec<(String, String)> = (0..1 + seed / 4 % 3)
            .map(|at| {
                let pattern = sum(&parts[..if seed % 5 < 2 { 6 } else { parts.len() }], 6);
                let pattern = if at == 1 && seed % 7 < 3 { pattern.replace(" + ", "*") } else { pattern };
                let instance =
                    VARIABLES.iter().zip(&values).fold(pattern.clone(), |text, (x, t)| text.replace(x, t));
                (pattern, if seed % 11 == at { instance + " + d" } else { instance })
            })
            .collect();
        let (mut context, declarations) =
            (Context::new(), format!("theory {}. theory ac pad. ", theories[seed as usize % 4]));
        context.run(&declarations).unwrap();
        let mut problem = Problem::new(context, &declarations, &sides);
        problem.context.settings_mut().max_steps = Some(200_000);
        let Some((mut found, expected)) =
            problem.solutions(false).and_then(|found| Some((found, problem.solutions(true)?)))
        else {
            continue;
        };
        found.sort();
        assert_eq!(found, Vec::from_iter(BTreeSet::from_iter(expected)), "seed {seed}: {}", problem.text);
        solved += u64::from(!found.is_empty());
    }
    assert!(solved > 100 * scale(), "{solved}");
}

/// Whether the pattern matches some subterm, or part of one, with a variable of its own for each rest.
fn has_redex(context: &mut Context, pattern: Term, term: Term) -> bool {
    let (View::App(top, _), View::App(_, count)) =
        (context.view(pattern).unwrap(), context.view(term).unwrap())
    else {
        return false;
    };
    let equation = Equation::new(pattern, term);
    let part = context.part_matchers(top, equation).map(|mut stream| stream.advance());
    part.unwrap_or_else(|_| context.matches(&[equation]) == Ok(Some(true)))
        || (0..count).any(|at| has_redex(context, pattern, context.argument(term, at).unwrap()))
}

#[test]
fn extension_finds_the_redexes_that_extension_variables_find() {
    let mut reducible = [0; 2];
    for seed in 0..1500 * scale() {
        let mut writer = Writer::new(seed, &["ac op#", "assoc op#", "comm op#"]);
        let ((left, part), mut context) = (writer.matching_problem(4).remove(0), writer.context());
        let subject = match seed / 3 % 3 {
            0 => format!("op0({}, op0({part}, {}))", writer.term(1, &[]), writer.term(1, &[])),
            1 => format!("op0({part}, c)"),
            _ => writer.term(7, &[]),
        };
        let [pattern, term, done] = [&left, &subject, "done"].map(|text| context.parse(text).unwrap());
        let (term, rules) = (context.normalize(term).unwrap(), context.new_rules());
        context.add_rule(rules, pattern, done).unwrap();
        let expected = has_redex(&mut context, pattern, term);
        assert_eq!(
            context.is_reducible(rules, term),
            Ok(expected),
            "{}{left} in {subject}",
            writer.declarations
        );
        reducible[usize::from(expected)] += 1;
    }
    assert!(reducible.iter().all(|&count| count > 200), "{reducible:?}");
}

#[test]
fn sorted_matchers_are_the_unsorted_ones_that_fit() {
    let signature = "sort any. sort set < any. sort one < set. symbol a : -> one. symbol b : -> one. symbol c : -> any.
        symbol f : any -> one. symbol g : any, any -> set. symbol op0 : any, any -> any. symbol op0 : set, set -> set.
        symbol list : any, any, any, any -> any.";
    let mut solved = 0;
    for seed in 0..900 * scale() {
        let theory =
            ["ac op0", "acu op0, e0", "assoc op0", "au op0, e0", "comm op0", "cu op0, e0"][seed as usize % 6];
        let unit = if theory.contains("e0") { "symbol e0 : -> set." } else { "" };
        let (mut context, random) = (Context::new(), &mut Rng::with_seed(seed));
        let declarations = format!("theory {theory}. {signature} {unit}");
        context.run(&declarations).unwrap();
        let mut sum = |of: &[&str], most| {
            let parts = (0..random.usize(2..=most)).map(|_| of[random.usize(..of.len())].to_owned());
            parts.reduce(|left, right| format!("op0({left}, {right})")).unwrap()
        };
        let pattern = sum(&["X", "Y", "Z", "X", "Y", "Z", "f(X)"], 3);
        let subject = sum(
            &["a", "b", "c", "f(a)", "f(c)", "g(a, b)", "f(op0(a, b))"],
            if seed % 6 < 4 { 8 } else { 3 },
        );
        let sorts = [(); 3].map(|()| ["any", "set", "one"][random.usize(..3)]);
        let sorted = |text: &str| {
            VARIABLES
                .iter()
                .zip(sorts)
                .fold(text.to_owned(), |text, (x, sort)| text.replace(x, &format!("{x}:{sort}")))
        };
        let [all, mut found] =
            [format!("{pattern}, X, Y, Z"), sorted(&format!("{pattern}, X, Y, Z"))].map(|text| {
                let (list, subject) =
                    (context.parse(&format!("list({text})")).unwrap(), context.parse(&subject).unwrap());
                let parts = [0, 1, 2, 3].map(|at| context.argument(list, at).unwrap());
                let (mut stream, mut found) =
                    (context.matchers(&[Equation::new(parts[0], subject)]).unwrap(), Vec::new());
                while stream.advance() {
                    let held = (1..4).filter(|&at| pattern.contains(VARIABLES[at - 1]));
                    let values: Vec<_> =
                        held.map(|at| (at - 1, stream.apply(parts[at], 0).unwrap())).collect();
                    found.push(Vec::from_iter(
                        values.into_iter().map(|(at, value)| (at, stream.normalize(value).unwrap())),
                    ));
                }
                found
            });
        let mut fits = |&(at, value): &(usize, Term)| {
            let least = context.least_sort(value).unwrap().unwrap();
            let rank = |name: &str| ["one", "set", "any"].iter().position(|&sort| sort == name);
            rank(&context.sort_name(least).unwrap()) <= rank(sorts[at])
        };
        let mut expected: Vec<_> = all.into_iter().filter(|values| values.iter().all(&mut fits)).collect();
        found.sort();
        expected.sort();
        assert_eq!(found, expected, "{theory}: {} = {subject}", sorted(&pattern));
        solved += u32::from(!found.is_empty());
    }
    assert!(solved > 200, "{solved}");
}

/// The reply to a query that may take few steps, in which `$s` is a sum of 24 constants.
fn reply(theories: &str, query: &str) -> String {
    let sum = |stem: &str| (0..24).map(|at| format!("{stem}{at}")).collect::<Vec<_>>().join(" + ");
    let text = format!(
        "{theories} set max_steps 200000. set count on. let $s = {}. let $t = {}. {query}",
        sum("a"),
        sum("b")
    );
    Context::new()
        .run(&text)
        .unwrap()
        .iter()
        .map(|reply| format!("{:?} {:?}", reply.get("count"), reply.status()))
        .collect()
}

#[test]
fn what_fixes_a_variable_is_matched_first() {
    let chain = |text: &str, count: usize, by: &str| {
        (0..count).map(|at| text.replace('#', &at.to_string())).collect::<Vec<_>>().join(by)
    };
    let (ac, acu) = ("theory ac +. theory ac *. theory comm p.", "theory acu +, 0. theory acu *, 1.");
    let cases = [
        (ac, "X + X*Y + R = $s + a0*b".to_owned(), 1),
        (acu, "X + X*Y + R = $s + a0*b".to_owned(), 2),
        (ac, "X + R = $s, X*Y = a0*b".to_owned(), 1),
        (ac, format!("X + R = $s, X*Y = a0*{}", chain("b#", 24, "*")), 1),
        (ac, "X + Y = $s, X + Z = $t".to_owned(), 0),
        (ac, "X + Y = $s, X + Y = $s + b".to_owned(), 0),
        (ac, "X + Y = $s, Y + Z = $s, X + Z = $s".to_owned(), 0),
        (ac, "2*X + 2*Y = 2*$s + b".to_owned(), 0),
        (ac, "2*X + 3*Y = 5*$s".to_owned(), 1),
        (ac, format!("{} + R = {} + $s", chain("f(g(X#))", 13, " + "), chain("f(g(c#))", 12, " + ")), 0),
        (ac, format!("{}, 2*X + 2*Y = 4*a + 3*b", chain("p(X#, Y#) = p(a, b)", 30, ", ")), 0),
        ("theory acui +, 0.", "X + a0 = $s".to_owned(), 2),
        ("theory assoc +.", format!("{} + a3 + Y + a2 + Z = $s", chain("X#", 3, " + ")), 0),
    ];
    for (theories, problem, count) in cases {
        for query in ["match", "unify"] {
            let reply = reply(theories, &format!("{query} {problem}."));
            assert!(reply.ends_with(&format!("({count})) Complete")), "{problem}: {reply}");
        }
    }
}

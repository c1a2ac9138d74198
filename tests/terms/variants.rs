//! Variants and solutions modulo rules against brute force on ground terms, and the cache against its absence.

use eunify::{Context, Equation, Limit, Rules, Solutions, Status, Term};
use fastrand::Rng;

use crate::random::scale;

/// A signature with the rules `r`, and how to write its terms.
struct World {
    prelude: &'static [&'static str],
    constants: &'static [&'static str],
    /// Each `#` is an argument.
    shapes: &'static [&'static str],
    /// The third takes only the values `a` and `b`.
    variables: [&'static str; 3],
}

const PATIENCE: Option<u64> = Some(10_000_000);
const PLAIN: [&str; 3] = ["X0", "X1", "X2"];
const CIPHER: &str = "rules r : dec(enc(X, K), K) -> X, fst(pair(X, Y)) -> X.";
const MIXED: &[&str] = &["p(#, #)", "p(#, #)", "dec(#, #)", "enc(#, #)", "fst(#)", "pair(#, #)"];
const XOR_RULES: &str = "theory ac p. rules r : p(X, e) -> X, p(X, X) -> e, fst(pair(X, Y)) -> X.";
const GROUP_RULES: &str = "theory ac p. rules r : p(X, e) -> X, p(X, n(X)) -> e, n(n(X)) -> X, n(e) -> e,
    p(n(X), n(Y)) -> n(p(X, Y)), p(n(p(X, Y)), Y) -> n(X), n(p(n(X), Y)) -> p(X, n(Y)).";
const DIFFIE_HELLMAN: &str =
    "theory group *, inv, 1. rules r : exp(X, 1) -> X, exp(exp(X, Y), Z) -> exp(X, Y*Z).";

const fn over(theory: &'static [&'static str], constants: &'static [&'static str]) -> World {
    World { prelude: theory, constants, shapes: MIXED, variables: PLAIN }
}

const WORLDS: &[World] = &[
    over(&[CIPHER], &["a", "b"]),
    over(&["theory comm p.", CIPHER], &["a", "b"]),
    over(&["theory ac p.", CIPHER], &["a", "b"]),
    over(&["theory acu p, e.", CIPHER], &["a", "e"]),
    over(&["theory acui p, e.", CIPHER], &["a", "b", "e"]),
    over(&["theory xor p, e.", CIPHER], &["a", "b", "e"]),
    over(&["theory group p, n, e.", CIPHER], &["a", "n(a)", "e"]),
    World {
        prelude: &["rules r : dec(enc(X, K), K) -> X, enc(dec(X, K), K) -> X."],
        constants: &["a", "b"],
        shapes: &["dec(#, #)", "enc(#, #)", "f(#)"],
        variables: PLAIN,
    },
    World {
        prelude: &[XOR_RULES],
        constants: &["a", "b", "e"],
        shapes: &["p(#, #)", "fst(#)", "pair(#, #)"],
        variables: PLAIN,
    },
    World {
        prelude: &["sort msg. sort atom < msg. symbol a : -> atom. symbol b : -> atom. symbol e : -> msg.
            theory ac p. symbol p : msg, msg -> msg. symbol f : msg -> atom.
            rules r : p(X:msg, e) -> X:msg, p(X:msg, X:msg) -> e."],
        constants: &["a", "b", "e"],
        shapes: &["p(#, #)", "p(#, #)", "f(#)"],
        variables: ["X0:msg", "X1:msg", "X2:atom"],
    },
    World {
        prelude: &["theory ac p. rules r : p(X, X) -> X."],
        constants: &["a", "b"],
        shapes: &["p(#, #)", "f(#)"],
        variables: PLAIN,
    },
    World {
        prelude: &["theory acu p, e. rules r : p(a, a) -> b."],
        constants: &["a", "b", "e"],
        shapes: &["p(#, a)", "p(#, #)", "f(#)"],
        variables: PLAIN,
    },
    World {
        prelude: &["theory assoc p. rules r : p(a, b) -> c."],
        constants: &["a", "b", "c"],
        shapes: &["p(#, b)", "p(a, #)", "f(#)"],
        variables: PLAIN,
    },
    World {
        prelude: &[DIFFIE_HELLMAN],
        constants: &["a", "b", "1"],
        shapes: &["exp(#, #)", "exp(#, #)", "(# * #)", "inv(#)"],
        variables: PLAIN,
    },
    World {
        prelude: &["theory xor p, e. rules r : g(p(X, a), X) -> X."],
        constants: &["a", "b", "e"],
        shapes: &["p(#, #)", "g(#, #)"],
        variables: PLAIN,
    },
];

impl World {
    fn open(&self) -> (Context, Rules) {
        let mut context = Context::new();
        context.run(&self.prelude.concat()).unwrap();
        let rules = context.named_rules("r").unwrap();
        (context, rules)
    }

    fn text(&self, random: &mut Rng, depth: u32, is_ground: bool) -> String {
        if depth == 0 || random.u8(..5) == 0 {
            let leaves = if is_ground || random.u8(..3) == 0 { self.constants } else { &self.variables };
            return random.choice(leaves).unwrap().to_string();
        }
        let mut pieces = random.choice(self.shapes).unwrap().split('#');
        let first = pieces.next().unwrap().to_string();
        pieces.fold(first, |text, piece| text + &self.text(random, depth - 1, is_ground) + piece)
    }

    /// Normal values for the three variables: mostly small, so that many make redexes and solve equations.
    fn assignments(&self, context: &mut Context, rules: Rules, random: &mut Rng) -> Vec<[Term; 3]> {
        let mut normal = |text: &str| {
            let term = context.parse(text).unwrap();
            context.reduce(rules, term).unwrap()
        };
        let mut values: Vec<Term> =
            (0..40).map(|n| normal(&self.text(random, n.min(35) / 12, true))).collect();
        let atoms = ["a", "b"].map(normal);
        values.sort_unstable();
        values.dedup();
        let pairs = values.iter().flat_map(|&x| values.iter().map(move |&y| (x, y)));
        pairs.map(|(x, y)| [x, y, atoms[random.usize(..2)]]).collect()
    }
}

/// Each item's values of the variables, and then its term if it has one.
fn rows(mut stream: Solutions, variables: &[Term], has_term: bool) -> (Vec<Vec<Term>>, Status) {
    let mut rows = Vec::new();
    while stream.advance() {
        let mut row: Vec<Term> =
            variables.iter().map(|&variable| stream.apply(variable, 0).unwrap()).collect();
        row.extend(has_term.then(|| stream.term(0).unwrap()));
        rows.push(row);
    }
    (rows, stream.status())
}

fn reduced_instance(context: &mut Context, rules: Rules, term: Term, values: &[Term]) -> Term {
    let bindings: Vec<(u32, Term)> = (0..3).zip(values.iter().copied()).collect();
    let instance = context.substitute(term, &bindings).unwrap();
    context.reduce(rules, instance).unwrap()
}

/// Whether one row is an instance of another modulo the rules, unless that takes too many steps. A matcher that is
/// found is checked.
fn is_instance_modulo(
    context: &mut Context,
    rules: Rules,
    special: &[Term],
    general: &[Term],
    max_steps: Option<u64>,
) -> Option<bool> {
    context.settings_mut().minimal = false;
    let equations: Vec<Equation> =
        general.iter().zip(special).map(|(&left, &right)| Equation::apart(left, right)).collect();
    let mut matchers = context.match_modulo(rules, &equations).unwrap();
    matchers.settings_mut().max_steps = max_steps;
    let is_found = matchers.advance();
    matchers.settings_mut().max_steps = None;
    if !is_found {
        assert!(matches!(matchers.status(), Status::Complete | Status::Limit(Limit::Steps)));
        return (matchers.status() == Status::Complete).then_some(false);
    }
    for (&pattern, &subject) in general.iter().zip(special) {
        let instance = matchers.apply(pattern, 0).unwrap();
        assert_eq!(matchers.joinable(rules, instance, subject), Ok(true));
    }
    Some(true)
}

fn cases(count: u64) -> impl Iterator<Item = (&'static World, Rng)> {
    WORLDS.iter().flat_map(move |world| (0..count * scale()).map(move |seed| (world, Rng::with_seed(seed))))
}

/// Counts the problems that a long run leaves out. Under the rule `p(X, X) -> X` a sum of three variables has
/// thousands of variants.
#[derive(Default)]
struct TooHard(u64);

impl TooHard {
    fn includes(&mut self, mut stream: Solutions) -> bool {
        let usual = stream.settings_mut().clone();
        (stream.settings_mut().cache, stream.settings_mut().max_steps) = (false, PATIENCE);
        let is_hard = (0..2000).all(|_| stream.advance()) || stream.status() == Status::Limit(Limit::Steps);
        *stream.settings_mut() = usual;
        self.0 += u64::from(is_hard);
        assert!(self.0 < scale(), "{} problems are too hard", self.0);
        is_hard
    }
}

fn show(context: &Context, world: &World, terms: &[Term]) -> String {
    let terms: Vec<String> = terms.iter().map(|&term| context.print(term).unwrap()).collect();
    format!("{} {}", world.prelude.concat(), terms.join("; "))
}

#[test]
fn variants_are_sound_minimal_and_cover_every_ground_one() {
    let (mut rewritten, mut too_hard) = (0, TooHard::default());
    for (world, mut random) in cases(12) {
        let (mut context, rules) = world.open();
        let variables = world.variables.map(|name| context.parse(name).unwrap());
        let term = context.parse(&world.text(&mut random, 2, false)).unwrap();
        let (minimal, about) = (random.bool(), show(&context, world, &[term]));
        context.settings_mut().minimal = minimal;
        if too_hard.includes(context.variants(rules, term).unwrap()) {
            continue;
        }
        let (variants, status) = rows(context.variants(rules, term).unwrap(), &variables, true);
        assert_eq!(status, Status::Complete, "{about}");
        for (number, row) in variants.iter().enumerate() {
            let instance = reduced_instance(&mut context, rules, term, row);
            assert_eq!(context.equal(instance, row[3]), Ok(true), "{about}");
            assert!(row.iter().all(|&term| context.is_reducible(rules, term) == Ok(false)), "{about}");
            let mut others = variants
                .iter()
                .take(if minimal { 40 } else { 0 })
                .enumerate()
                .filter(|other| other.0 != number);
            assert!(others.all(|other| context.is_instance(row, other.1) == Ok(Some(false))), "{about}");
        }
        for values in world.assignments(&mut context, rules, &mut random) {
            let ground = [&values[..], &[reduced_instance(&mut context, rules, term, &values)]].concat();
            let covering =
                variants.iter().position(|row| context.is_instance(&ground, row) == Ok(Some(true)));
            assert!(covering.is_some(), "{about}: {}", show(&context, world, &ground));
            rewritten += usize::from(covering > Some(0));
        }
    }
    assert!(rewritten > 1000, "{rewritten}");
}

#[test]
fn unifiers_are_sound_minimal_and_cover_every_ground_one() {
    let (mut solved, mut undecided, mut too_hard) = (0, 0, TooHard::default());
    for (world, mut random) in cases(20) {
        let (mut context, rules) = world.open();
        let variables = world.variables.map(|name| context.parse(name).unwrap());
        let sides = [2, 1].map(|depth| context.parse(&world.text(&mut random, depth, false)).unwrap());
        let (minimal, about) = (random.bool(), show(&context, world, &sides));
        context.settings_mut().minimal = minimal;
        let equations = [Equation::new(sides[0], sides[1])];
        if too_hard.includes(context.unify_modulo(rules, &equations).unwrap()) {
            continue;
        }
        let (unifiers, status) = rows(context.unify_modulo(rules, &equations).unwrap(), &variables, false);
        assert_eq!(status, Status::Complete, "{about}");
        let solves = |context: &mut Context, values: &[Term]| {
            reduced_instance(context, rules, sides[0], values)
                == reduced_instance(context, rules, sides[1], values)
        };
        for (number, row) in unifiers.iter().enumerate() {
            assert!(solves(&mut context, row), "{about}: {}", show(&context, world, row));
            for other in unifiers
                .iter()
                .take(if minimal { 8 } else { 0 })
                .enumerate()
                .filter(|other| other.0 != number)
            {
                let is_instance = is_instance_modulo(&mut context, rules, row, other.1, PATIENCE);
                undecided += u64::from(is_instance.is_none());
                assert_ne!(is_instance, Some(true), "{about}");
            }
        }
        let mut ground = world.assignments(&mut context, rules, &mut random);
        ground.retain(|values| solves(&mut context, values));
        random.shuffle(&mut ground);
        for values in ground.iter().take(25) {
            let mut is_open = false;
            let verdicts =
                unifiers.iter().map(|row| is_instance_modulo(&mut context, rules, values, row, PATIENCE));
            let is_covered =
                verdicts.inspect(|verdict| is_open |= verdict.is_none()).flatten().any(|holds| holds);
            assert!(is_covered || is_open, "{about}: {}", show(&context, world, values));
            *if is_covered { &mut solved } else { &mut undecided } += 1;
        }
    }
    assert!(solved > 400 && undecided <= 5 * (scale() - 1), "{solved} covered, {undecided} undecided");
}

#[test]
fn a_pattern_matches_the_normal_form_of_its_instance() {
    for (world, mut random) in cases(15) {
        let (mut context, rules) = world.open();
        let pattern = context.parse(&world.text(&mut random, 2, false)).unwrap();
        let values = [world.text(&mut random, 2, false), world.text(&mut random, 1, false), "a".into()];
        let values = values.map(|text| context.parse(&text).unwrap());
        let subject = reduced_instance(&mut context, rules, pattern, &values);
        let found = is_instance_modulo(&mut context, rules, &[subject], &[pattern], None);
        assert_eq!(found, Some(true), "{}", show(&context, world, &[pattern, subject]));
    }
}

#[test]
fn interruptions_and_the_cache_change_no_item() {
    let mut too_hard = TooHard::default();
    for (world, mut random) in cases(6) {
        let (mut context, rules) = world.open();
        let variables = world.variables.map(|name| context.parse(name).unwrap());
        let [left, right] =
            [2, 1].map(|depth| context.parse(&world.text(&mut random, depth, false)).unwrap());
        let (has_term, equations) = (random.bool(), [Equation::new(left, right)]);
        context.settings_mut().minimal = random.bool();
        let trial =
            if has_term { context.variants(rules, left) } else { context.unify_modulo(rules, &equations) };
        if too_hard.includes(trial.unwrap()) {
            continue;
        }
        let mut run = |cache: Option<bool>| {
            let stream = if has_term {
                context.variants(rules, left)
            } else {
                context.unify_modulo(rules, &equations)
            };
            let (mut stream, mut found) = (stream.unwrap(), Vec::new());
            loop {
                stream.settings_mut().cache = cache.unwrap_or_else(|| random.bool());
                stream.settings_mut().max_steps = cache.is_none().then(|| random.u64(1..300));
                let is_at_item = stream.advance();
                stream.settings_mut().max_steps = None;
                match stream.status() {
                    _ if is_at_item => {
                        found.extend(variables.map(|variable| stream.apply(variable, 0).unwrap()))
                    }
                    Status::Limit(Limit::Steps) => {}
                    status => return (found, status),
                }
            }
        };
        let [plain, others @ ..] = [Some(false), None, Some(true), Some(true), None].map(&mut run);
        assert!(others.iter().all(|other| *other == plain), "{}", show(&context, world, &[left, right]));
    }
}

/// The number of items and the status of the script's last query.
fn count(script: &str) -> (usize, Status) {
    let reply = Context::new().run(script).unwrap().pop().unwrap();
    let items = reply.get("variants").or(reply.get("solutions")).unwrap();
    (items.as_list().unwrap().len(), reply.status())
}

#[test]
fn known_sets_have_their_sizes() {
    let xor = "theory ac p. rules r : p(X, e) -> X, p(X, X) -> e.";
    let sizes = [
        (CIPHER, "variants r : dec(dec(X, K), L).", 3),
        (CIPHER, "variants r : f(fst(X), fst(Y), fst(Z)).", 8),
        (CIPHER, "unify r : dec(X, K) = dec(Y, K).", 3),
        (CIPHER, "match r : fst(X) = fst(X).", 2),
        (xor, "variants r : p(X, Y).", 7),
        // The second rule is the first that narrowing must file in another way than rewriting does.
        (
            "theory xor +, 0. rules r : h(h(X)) -> X, k(a) -> a, f(X + Y, Y) -> X. delete r : 2.",
            "variants r : g(h(Z), k(V), f(a, W)).",
            2,
        ),
        (xor, "unify r : p(X, Y) = p(a, b).", 1),
        (GROUP_RULES, "unify r : p(X, X, Y) = p(a, n(Z), f(Y)).", 1),
        (GROUP_RULES, "unify r : p(X, X) = a.", 0),
        (GROUP_RULES, "variants r : p(X, Y).", 47),
        (DIFFIE_HELLMAN, "unify r : exp(X, a) = exp(g, b).", 1),
        (DIFFIE_HELLMAN, "unify r : exp(g, X) = h.", 0),
    ];
    for (rules, query, size) in sizes {
        assert_eq!(count(&format!("set minimal on. {rules} {query}")), (size, Status::Complete), "{query}");
    }
}

#[test]
fn rules_without_finite_variants_end_in_a_limit() {
    let addition = "rules r : add(z, Y) -> Y, add(s(X), Y) -> s(add(X, Y)).";
    assert_eq!(count(&format!("{addition} variants r : add(X, Y).")).1, Status::Limit(Limit::Endless));
    assert_eq!(count(&format!("{addition} unify r : add(X, Y) = s(s(z)).")), (3, Status::Complete));
    let distribution = "theory ac p. rules r : h(p(X, Y)) -> p(h(X), h(Y)).";
    for (rules, query) in [(addition, "variants r : add(X, Y)."), (distribution, "variants r : h(X).")] {
        assert_eq!(
            count(&format!("set max_solutions 4. {rules} {query}")),
            (4, Status::Limit(Limit::Solutions))
        );
        let limited = count(&format!("set minimal on. set max_steps 300000. {rules} {query}"));
        assert_eq!(limited, (0, Status::Limit(Limit::Steps)));
    }
}

#[test]
fn a_rule_on_summands_that_cancel_is_never_called_complete() {
    let rules = "theory xor p, e. rules r : p(b, c) -> a.";
    assert_eq!(count(&format!("{rules} variants r : p(X, Y).")).1, Status::Incomplete);
}

#[test]
fn a_stream_keeps_the_rules_that_it_was_opened_with() {
    let (mut context, rules) = WORLDS[0].open();
    let [term, left, right] = ["g(fst(X0))", "g(a)", "a"].map(|text| context.parse(text).unwrap());
    let id = context.variants(rules, term).unwrap().detach();
    context.add_rule(rules, left, right).unwrap();
    assert_eq!(rows(context.variants(rules, term).unwrap(), &[], true).0.len(), 3);
    context.free_rules(rules).unwrap();
    context.collect(&[]).unwrap();
    assert_eq!(rows(context.resume(id).unwrap(), &[], true).0.len(), 2);
}

/// Runs each script with the cache and without, and gives the hits that each one made.
fn hits(scripts: &[&str]) -> Vec<u64> {
    let (mut cached, mut plain) = (Context::new(), Context::new());
    plain.settings_mut().cache = false;
    let run = |script: &&str| {
        let before = cached.statistics().cache_hits;
        assert_eq!(cached.run(script).unwrap(), plain.run(script).unwrap(), "{script}");
        cached.statistics().cache_hits - before
    };
    scripts.iter().map(run).collect()
}

#[test]
fn a_renamed_part_is_found_again() {
    let queries = ["variants r : dec(X, a).", "variants r : g(U, dec(V, b)).", "variants r : dec(X, X)."];
    assert_eq!(hits(&[&[CIPHER][..], &queries].concat()), [0, 0, 1, 0]);
}

#[test]
fn a_problem_with_several_solutions_is_found_again_once_it_has_repeated() {
    let query = |[x, y, z, a]: [&str; 4]| {
        format!("unify f({x}) + f({y}) + f({z}) + {z} + {x} = f({a}) + f(U) + f(V) + U + W.")
    };
    let names = [["X", "Y", "Z", "a"], ["A", "B", "C", "b"], ["Z", "X", "Y", "c"]];
    let [first, second, third] = names.map(query);
    let bounded = format!("set max_solutions 2. {third}");
    let hits = hits(&["theory acu +, 0. set minimal on.", &first, &second, &third, &bounded]);
    assert_eq!(hits[3..], [1, 1]);
}

#[test]
fn the_cache_keeps_sorts_apart() {
    let problem = |sort: &str, constant: &str| {
        format!("unify f(X:s) + f(Y:{sort}) + f(Z:s) + Z:s + X:s = f({constant}) + f(U:s) + f(V:s) + U:s.")
            .repeat(3)
    };
    let sorts = "sort s. sort t < s. symbol a : -> s. symbol b : -> t. symbol f : s -> s.
        theory ac +. symbol + : s, s -> s. set minimal on.";
    let hits = hits(&[sorts, &problem("s", "a"), &problem("t", "a"), &problem("t", "b")]);
    assert!(hits[1] > 0);
}

#[test]
fn a_dear_normal_form_serves_under_other_symbols_and_other_names() {
    let rules = "rules r : add(z, Y) -> Y, add(s(X), Y) -> s(add(X, Y)), mul(z, Y) -> z,
        mul(s(X), Y) -> add(Y, mul(X, Y)), even(z, V) -> V, even(s(z), V) -> no, even(s(s(X)), V) -> even(X, V).";
    let thirty = format!("{}z{}", "s(".repeat(30), ")".repeat(30));
    let dear = |name: &str| format!("even(mul(mul($n, $n), mul($n, s(s(z)))), {name})");
    let scripts = [
        format!("{rules} let $n = {thirty}. reduce r : {}.", dear("A")),
        format!("reduce r : {}.", dear("B")),
        format!("reduce r : f({}, a).", dear("C")),
        format!("insert r : f(X, a) -> X. reduce r : f({}, a).", dear("D")),
    ];
    assert_eq!(hits(&scripts.each_ref().map(String::as_str)), [0, 1, 1, 0]);
}

#[test]
fn a_canonical_form_serves_as_a_subterm() {
    let union = (0..26).map(|at| format!("X{at}*X{}", (at + 5) % 26)).collect::<Vec<_>>().join(" | ");
    let scripts =
        [format!("theory boolean +, *, 0, 1. normalize {union}."), format!("normalize ({union})*X0*X5.")];
    assert_eq!(hits(&scripts.each_ref().map(String::as_str)), [0, 1]);
}

//! Words, units, semilattices and Boolean algebras: alone, and mixed with every other theory.

use eunify::{BooleanMethod, Context, Equation, Limit, Status, Term, Theory, View};
use fastrand::Rng;

use crate::random::{Family, Part, System, World, scale};

const NEW: [&str; 8] = ["assoc", "au", "cu", "unit", "left_unit", "right_unit", "aci", "boolean_algebra"];
const OTHERS: [&str; 7] = ["comm", "ac", "acu", "acui", "group", "xor", "boolean"];
const WITH_UNIT: [&str; 7] = ["au", "cu", "unit", "left_unit", "right_unit", "acu", "acui"];
const USUAL_STEPS: u64 = 3_000_000;

/// A world of some kinds of theory. Where a kind is followed by a term, that is its unit.
fn world(kinds: &[&str], seed: u64) -> World {
    let mut context = Context::new();
    context.settings_mut().max_steps = Some(USUAL_STEPS);
    let mut parts = Vec::new();
    for (at, text) in kinds.iter().enumerate() {
        let (kind, unit) = text.split_once(' ').map_or((*text, None), |(kind, unit)| (kind, Some(unit)));
        let arities: &[u32] = match kind {
            "comm" | "ac" | "aci" | "assoc" => &[2],
            "group" => &[2, 1, 0],
            "boolean" => &[2, 2, 0, 0],
            "boolean_algebra" => &[2, 2, 1, 0, 0],
            _ if unit.is_some() => &[2],
            _ => &[2, 0],
        };
        let names: Vec<String> =
            ["m", "n", "o", "p", "q"][..arities.len()].iter().map(|stem| format!("{stem}{at}")).collect();
        let mut theory = Theory::new(kind, &names.iter().map(String::as_str).collect::<Vec<_>>());
        if let Some(unit) = unit {
            theory = theory.unit_term(context.parse(unit).unwrap());
        }
        context.declare(&theory).unwrap();
        let [constants, unary, binary] = [0, 1, 2].map(|wanted| {
            let named = names.iter().zip(arities).filter(|(_, arity)| **arity == wanted);
            named.map(|(name, _)| context.symbol(name, wanted).unwrap()).collect()
        });
        parts.push(Part { family: Some(Family::Comm), binary, unary, constants });
    }
    let mut symbol = |name, arity| context.symbol(name, arity).unwrap();
    let constants = vec![symbol("a", 0), symbol("b", 0)];
    parts.push(Part { family: None, binary: vec![symbol("g", 2)], unary: vec![symbol("f", 1)], constants });
    World { context, parts, random: Rng::with_seed(seed) }
}

fn show(world: &World, kinds: &[&str], system: &System) -> String {
    let sides = system.iter().map(|&(left, right)| world.show_values(&[left, right]).join(" = "));
    format!("{} in {kinds:?}", sides.collect::<Vec<_>>().join(", "))
}

/// Small ground terms, the theories' constants and units among them.
fn pool(world: &mut World, kinds: &[&str], size: usize) -> Vec<Term> {
    let units = kinds.iter().filter_map(|kind| Some(kind.split_once(' ')?.1));
    let mut pool: Vec<Term> = units.map(|unit| world.context.parse(unit).unwrap()).collect();
    for constant in world.parts.iter().flat_map(|part| part.constants.clone()).collect::<Vec<_>>() {
        pool.push(world.app(constant, &[]));
    }
    for attempt in 0..4 * size {
        let part = world.random.usize(..world.parts.len());
        let term = world.term(1 + attempt / 6 % 3, 0, part, world.parts.len());
        let term = world.context.normalize(term).unwrap();
        pool.extend(Some(term).filter(|term| !pool.contains(term) && pool.len() < size));
    }
    pool
}

/// The unifiers, all of them sound, if they are said to be complete.
fn complete_set(
    world: &mut World,
    kinds: &[&str],
    system: &System,
    variables: u32,
) -> Option<Vec<Vec<Term>>> {
    let (unifiers, status) = world.unifiers(system, variables);
    for values in unifiers.iter().take(100) {
        assert!(
            world.solves(system, values),
            "{}: {:?}",
            show(world, kinds, system),
            world.show_values(values)
        );
    }
    let has_words = kinds.iter().any(|kind| kind.starts_with("au") || kind.starts_with("assoc"));
    // Sums of many variables and aliens are a slow shape.
    let is_slow = variables > 3 && kinds.iter().any(|kind| kind.starts_with("ac"));
    let is_large = matches!(status, Status::Limit(Limit::Steps | Limit::Solutions))
        && (unifiers.len() > 1000 || is_slow);
    let is_expected = status == Status::Complete || status == Status::Incomplete && has_words || is_large;
    if !is_expected && world.context.settings().max_steps == Some(USUAL_STEPS) {
        // Looking for repeats among a few unifiers can take this long.
        world.context.settings_mut().max_steps = Some(10 * USUAL_STEPS);
        let unifiers = complete_set(world, kinds, system, variables);
        world.context.settings_mut().max_steps = Some(USUAL_STEPS);
        return unifiers;
    }
    assert!(is_expected, "{}: {status:?}", show(world, kinds, system));
    (status == Status::Complete).then_some(unifiers)
}

/// Holds random problems against all values from a pool. Returns how many solutions were checked.
fn check_by_brute_force(kinds: &[&str], seed: u64, problems: u64, variables: u32, size: usize) -> usize {
    let (mut world, mut checked) = (world(kinds, seed), 0);
    for _ in 0..problems {
        let (system, pool) = (world.system(4, variables, kinds.len() + 1), pool(&mut world, kinds, size));
        world.context.settings_mut().minimal = world.random.u8(..4) == 0 && variables < 3;
        let Some(unifiers) = complete_set(&mut world, kinds, &system, variables) else { continue };
        world.context.settings_mut().minimal = false;
        let tuples = (0..pool.len().pow(variables)).map(|code| {
            (0..variables).map(|at| pool[code / pool.len().pow(at) % pool.len()]).collect::<Vec<_>>()
        });
        let solutions: Vec<_> = tuples.filter(|values| world.solves(&system, values)).collect();
        for values in solutions.iter().step_by(1 + solutions.len() / 12) {
            let is_covered = world.is_covered(values, &unifiers);
            assert!(
                is_covered,
                "{}: {:?} is missed",
                show(&world, kinds, &system),
                world.show_values(values)
            );
            checked += 1;
        }
    }
    checked
}

#[test]
fn each_theory_agrees_with_brute_force() {
    for (kind, seed) in NEW.into_iter().zip(0..) {
        assert!(check_by_brute_force(&[kind], seed, 80 * scale(), 3, 7) > 20, "{kind}");
    }
}

#[test]
fn each_pair_of_theories_agrees_with_brute_force() {
    let pairs = NEW.into_iter().flat_map(|new| NEW.into_iter().chain(OTHERS).map(move |other| [new, other]));
    let checked = pairs.zip(0..).map(|(kinds, seed)| check_by_brute_force(&kinds, seed, 20 * scale(), 2, 12));
    assert!(checked.sum::<usize>() > 2000);
}

/// A theory with a unit that is a term, after one whose symbols the unit may hold.
fn with_unit_term(random: &mut Rng) -> [String; 2] {
    let first = *random.choice(&[&NEW[..], &OTHERS].concat()).unwrap();
    let constant = if WITH_UNIT.contains(&first) || first == "xor" { "n0" } else { "b" };
    let unit = *random.choice(&["a", "f(a)", "f(a)", "f(f(a))", "g(a, b)", "m0(a, b)", constant]).unwrap();
    [first.into(), format!("{} {unit}", random.choice(WITH_UNIT).unwrap())]
}

#[test]
fn units_that_are_terms_agree_with_brute_force() {
    let mut checked = 0;
    for seed in 0..100 * scale() {
        let [first, second] = with_unit_term(&mut Rng::with_seed(seed));
        checked += check_by_brute_force(&[&first, &second], seed, 25, 2, 12);
    }
    assert!(checked > 1000);
}

#[test]
fn a_cycle_through_a_theory_whose_unit_is_a_term_ends() {
    for (equation, solutions) in
        [("p(a, m(X, Y), Y) = X", 0), ("p(a, m(X, Y)) = X", 1), ("p(a, m(X, b)) = X", 1)]
    {
        let text = format!("theory ac p. theory acui m, p(a, b). set max_steps 100000. unify {equation}.");
        let reply = Context::new().run(&text).unwrap().pop().unwrap();
        let count = reply.get("solutions").unwrap().as_list().unwrap().len();
        assert_eq!((count, reply.status()), (solutions, Status::Complete), "{equation}");
    }
}

/// Replaces some subterms of a ground term by variables, and notes their values.
fn generalize(world: &mut World, term: Term, values: &mut Vec<Term>) -> Term {
    let known = values.iter().position(|&value| value == term).filter(|_| world.random.bool());
    if known.is_some() || (values.len() < 5 && world.random.u8(..5) == 0) {
        values.extend(known.is_none().then_some(term));
        return world.variable(known.unwrap_or(values.len() - 1) as u32);
    }
    let View::App(symbol, _) = world.context.view(term).unwrap() else { return term };
    let copies = |(arg, at)| vec![arg; world.context.multiplicity(term, at).unwrap() as usize];
    let args: Vec<Term> = world.arguments(term).into_iter().zip(0..).flat_map(copies).collect();
    let args: Vec<Term> = args.into_iter().map(|arg| generalize(world, arg, values)).collect();
    world.app(symbol, &args)
}

#[test]
fn planted_solutions_are_covered() {
    let mut covered = 0;
    for seed in 0..1500 * scale() {
        let mut random = Rng::with_seed(seed);
        let [first, second] = with_unit_term(&mut random);
        let new = *random.choice(&NEW).unwrap();
        let mixes = [vec![new], vec![new, &first], vec![&first, &second], vec![&first, &second, new]];
        let kinds = &mixes[seed as usize % 4];
        let mut world = world(kinds, seed);
        let pool = pool(&mut world, kinds, 10);
        let mut values: Vec<Term> = (0..3).map(|_| *random.choice(&pool).unwrap()).collect();
        let left = world.term(4, 3, random.usize(..kinds.len()), kinds.len() + 1);
        let instance = world.substitute(left, &values);
        let normal = world.context.normalize(instance).unwrap();
        let system = vec![(left, generalize(&mut world, normal, &mut values))];
        assert!(world.solves(&system, &values));
        if let Some(unifiers) = complete_set(&mut world, kinds, &system, values.len() as u32) {
            let is_covered = world.is_covered(&values, &unifiers);
            assert!(
                is_covered,
                "{}: {:?} is missed",
                show(&world, kinds, &system),
                world.show_values(&values)
            );
            covered += 1;
        }
    }
    assert!(covered > 1400 * scale(), "{covered}");
}

/// The normal form of a term of one theory, computed here: a name with arguments.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Tree(String, Vec<Tree>);

fn tree(world: &World, kind: &str, term: Term) -> Tree {
    let text = world.context.print(term).unwrap();
    let name = text.split('(').next().unwrap().to_string();
    let mut args: Vec<Tree> = world.arguments(term).into_iter().map(|arg| tree(world, kind, arg)).collect();
    if name != "m0" {
        return Tree(name, args);
    }
    let (is_flat, unit) = (kind.starts_with('a'), Tree("n0".into(), Vec::new()));
    args =
        args.into_iter().flat_map(|arg| if is_flat && arg.0 == name { arg.1 } else { vec![arg] }).collect();
    let may_go = |at: usize| !matches!((kind, at), ("left_unit", 1) | ("right_unit", 0));
    if let Some(at) = (0..args.len()).find(|&at| args[at] == unit && may_go(at)) {
        args.remove(at);
    }
    if matches!(kind, "cu" | "aci") {
        args.sort();
    }
    args.dedup_by(|a, b| kind == "aci" && a == b);
    if args.len() == 1 { args.remove(0) } else { Tree(name, args) }
}

#[test]
fn equality_follows_the_axioms() {
    for kind in &NEW[..7] {
        let (mut world, mut equal) = (world(&[kind], 7), 0);
        let terms: Vec<Term> = (0..150).map(|size| world.term(size % 4, 0, 0, 1)).collect();
        let trees: Vec<Tree> = terms.iter().map(|&term| tree(&world, kind, term)).collect();
        for (a, b) in (0..terms.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let is_equal = world.context.equal(terms[a], terms[b]).unwrap();
            assert_eq!(
                is_equal,
                trees[a] == trees[b],
                "{kind}: {:?}",
                world.show_values(&[terms[a], terms[b]])
            );
            equal += usize::from(is_equal && terms[a] != terms[b]);
        }
        assert!(equal > 0, "{kind}");
    }
}

#[test]
fn a_boolean_algebra_writes_with_its_own_operations() {
    fn value(world: &World, term: Term, bits: u32) -> bool {
        if let View::Variable(index) = world.context.view(term).unwrap() {
            return bits >> index & 1 == 1;
        }
        let mut args = world.arguments(term).into_iter().map(|arg| value(world, arg, bits));
        match world.context.print(term).unwrap().split('(').next().unwrap() {
            "m0" => args.any(|value| value),
            "n0" => args.all(|value| value),
            "o0" => !args.all(|value| value),
            "p0" | "a" => false,
            "q0" | "b" => true,
            other => panic!("{other} is no operation of the algebra"),
        }
    }
    let mut world = world(&["boolean_algebra"], 3);
    for size in 0..600 {
        let term = world.term(size % 30, 5, 0, 1);
        let normal = world.context.normalize(term).unwrap();
        assert!((0..32).all(|bits| value(&world, term, bits) == value(&world, normal, bits)));
    }
}

/// The values of `X` in the minimal unifiers, and the status.
fn solve(kinds: &[&str], left: &str, right: &str) -> (Vec<String>, Status) {
    let mut context = world(kinds, 0).context;
    context.settings_mut().minimal = true;
    let [left, right, x] = [left, right, "X"].map(|text| context.parse(text).unwrap());
    let (mut solutions, mut found) = (context.unify(&[Equation::new(left, right)]).unwrap(), Vec::new());
    while solutions.advance() {
        let value = solutions.apply(x, 0).unwrap();
        found.push(solutions.print(value).unwrap());
    }
    (found, solutions.status())
}

#[test]
fn a_variable_can_vanish_inside_a_unit() {
    for kind in WITH_UNIT {
        let (theory, only) = (format!("{kind} f(f(b))"), (vec!["f(b)".to_string()], Status::Complete));
        let inside = if kind == "right_unit" { "m0(b, f(X))" } else { "m0(f(X), b)" };
        assert_eq!(solve(&[&theory], "X", &format!("f({inside})")), only, "{kind}");
        assert_eq!(solve(&[&theory, "xor"], &format!("m1(X, f({inside}))"), "n1"), only, "{kind}");
    }
}

#[test]
fn words_say_when_no_finite_set_is_complete() {
    assert_eq!(solve(&["assoc"], "m0(a, X)", "m0(X, a)"), (vec!["a".into()], Status::Incomplete));
    assert_eq!(solve(&["assoc"], "m0(a, X)", "m0(X, b)"), (Vec::new(), Status::Complete));
    let bounded = solve(&["assoc"], "g(m0(a, X), m0(X, Y))", "g(m0(X, a), m0(a, a, b))");
    assert_eq!((bounded.0.len(), bounded.1), (2, Status::Complete));
}

#[test]
fn a_semilattice_shares_out_ground_sums_inside_a_search() {
    // The second argument keeps the problem from the matcher.
    let count = |left: &str, right: &str| {
        solve(&["aci", "ac"], &format!("g({left}, m1(U, a))"), &format!("g({right}, m1(V, a))")).0.len()
    };
    assert_eq!(count("m0(f(m0(Y, X)), Z, W)", "m0(f(m0(a, b)), c, a)"), 7 * 32);
    assert_eq!(count("m0(X, Y, Z, W)", "m0(a, b)"), 3usize.pow(4) - 2);
}

#[test]
fn a_boolean_algebra_may_name_the_signs() {
    let mut context = Context::new();
    context.declare(&Theory::boolean_algebra("|", "&", "~", "0", "1")).unwrap();
    let [left, right] = ["~(a | b)", "~a & ~b"].map(|text| context.parse(text).unwrap());
    assert!(context.equal(left, right).unwrap());
}

#[test]
fn a_long_boolean_chain_has_a_short_general_unifier() {
    let mut world = world(&["boolean"], 0);
    let ([xor, and], links) = ([0, 1].map(|at| world.parts[0].binary[at]), 132);
    let effects = ["a", "b", "m0(a, q)", "q"].map(|text| world.context.parse(text).unwrap());
    let or = |world: &mut World, x, y| {
        let both = world.app(and, &[x, y]);
        world.app(xor, &[x, y, both])
    };
    let link = |at: u32| {
        let (this, next) = (world.variable(at), world.variable(at + 1));
        (or(&mut world, next, this), or(&mut world, this, effects[at as usize % 4]))
    };
    let system: System = (0..links).map(link).collect();
    let (unifiers, status) = world.unifiers(&system, links + 1);
    assert_eq!((unifiers.len(), status), (1, Status::Complete));
    // Each instance is a solution, and the free choices still lead to different ones.
    let mut instances = Vec::new();
    for _ in 0..4 {
        let choices: Vec<Term> = (0..=links).map(|_| *world.random.choice(&effects).unwrap()).collect();
        let values: Vec<Term> = unifiers[0].iter().map(|&value| world.substitute(value, &choices)).collect();
        let values: Vec<Term> =
            values.into_iter().map(|value| world.context.normalize(value).unwrap()).collect();
        assert!(world.solves(&system, &values));
        instances.push(values);
    }
    assert!(instances[1..].iter().all(|values| values[100..] != instances[0][100..]));
}

#[test]
fn other_equations_go_before_words_that_may_not_end() {
    let (words, sums) = (["m0(a, X)", "m0(X, a)"], ["m1(Y, Y)", "m1(Y, Y, Z)"]);
    for [first, second] in [[words, sums], [sums, words]] {
        let [left, right] = [0, 1].map(|side| format!("g({}, {})", first[side], second[side]));
        assert_eq!(solve(&["assoc", "ac"], &left, &right), (Vec::new(), Status::Complete));
    }
}

#[test]
fn truth_tables_agree_with_diagrams() {
    let mut solved = 0;
    for kinds in [["boolean"], ["boolean_algebra"]] {
        let mut world = world(&kinds, 11);
        for _ in 0..150 * scale() {
            let system = vec![world.system(6, 3, 1)[0]];
            let [tables, diagrams] = [BooleanMethod::Auto, BooleanMethod::Elimination].map(|method| {
                world.context.settings_mut().boolean = method;
                complete_set(&mut world, &kinds, &system, 3).unwrap()
            });
            assert_eq!(tables.len(), diagrams.len(), "{}", show(&world, &kinds, &system));
            assert!(
                diagrams.iter().all(|values| world.is_covered(values, &tables)),
                "{}",
                show(&world, &kinds, &system)
            );
            solved += tables.len();
        }
    }
    assert!(solved > 100);
}

//! Seeded properties of unifiers, matchers and normal forms.

use eunify::{BooleanMethod, Equation, Limit, Status, Term, View};

use crate::random::Family::*;
use crate::random::{FINITARY, System, World, mixed_world, scale};

pub fn complete_set(world: &mut World, system: &System, variables: u32) -> Vec<Vec<Term>> {
    let (unifiers, status) = world.unifiers(system, variables);
    assert_eq!(status, Status::Complete, "{}", world.show(system));
    for values in unifiers.iter().take(200) {
        assert!(world.solves(system, values), "{}: {:?}", world.show(system), world.show_values(values));
    }
    unifiers
}

/// Every way of giving the variables values from `pool` that solves the system must be covered.
pub fn check_against_brute_force(
    world: &mut World,
    system: &System,
    unifiers: &[Vec<Term>],
    variables: u32,
    pool: &[Term],
) -> usize {
    let tuples = (0..pool.len().pow(variables))
        .map(|code| (0..variables).map(|at| pool[code / pool.len().pow(at) % pool.len()]).collect());
    let solutions: Vec<Vec<Term>> =
        tuples.filter(|values: &Vec<Term>| world.solves(system, values)).collect();
    for values in solutions.iter().step_by(1 + solutions.len() / 8) {
        assert!(
            world.is_covered(values, unifiers),
            "{}: {:?} is missed",
            world.show(system),
            world.show_values(values)
        );
    }
    solutions.len()
}

fn ground_pool(world: &mut World, size: usize, parts: usize) -> Vec<Term> {
    let mut pool: Vec<Term> = Vec::new();
    for attempt in 0..4 * size {
        let part = world.random.usize(..parts);
        let term = world.term(attempt / 8 % 3, 0, part, parts);
        pool.extend(
            Some(world.context.normalize(term).unwrap())
                .filter(|term| !pool.contains(term) && pool.len() < size),
        );
    }
    pool
}

#[test]
fn each_theory_with_constants_agrees_with_brute_force() {
    for (family, seed) in FINITARY.into_iter().chain([AcuHoms, AcuiCommuting]).zip(0..) {
        let (mut world, mut solutions) = (World::new(&[family], seed), 0);
        world.context.settings_mut().degree_bound = 2;
        for _ in 0..25 * scale() {
            let (system, pool) = (world.system(4, 3, 1), ground_pool(&mut world, 8, 1));
            let (unifiers, status) = world.unifiers(&system, 3);
            assert!(
                status == Status::Complete || (status == Status::Incomplete && !FINITARY.contains(&family)),
                "{}",
                world.show(&system)
            );
            assert!(unifiers.iter().all(|values| world.solves(&system, values)), "{}", world.show(&system));
            solutions += check_against_brute_force(&mut world, &system, &unifiers, 3, &pool);
        }
        assert!(solutions > 0, "{family:?}");
    }
}

#[test]
fn mixed_problems_agree_with_brute_force() {
    let mut solutions = 0;
    for seed in 0..400 * scale() {
        let mut world = mixed_world(seed, &FINITARY);
        let parts = world.parts.len();
        let (system, pool) = (world.system(4, 2, parts), ground_pool(&mut world, 12, parts));
        let unifiers = complete_set(&mut world, &system, 2);
        solutions += check_against_brute_force(&mut world, &system, &unifiers, 2, &pool);
    }
    assert!(solutions > 400);
}

/// Replaces some subterms of a ground term by variables, and notes their values.
fn generalize(world: &mut World, term: Term, values: &mut Vec<Term>) -> Term {
    let known = values.iter().position(|&value| value == term).filter(|_| world.random.bool());
    if known.is_some() || (values.len() < 5 && world.random.u8(..5) == 0) {
        values.extend(known.is_none().then_some(term));
        return world.variable(known.unwrap_or(values.len() - 1) as u32);
    }
    world.map_arguments(term, |world, arg| generalize(world, arg, values))
}

/// An equation with a known ground solution.
fn planted(world: &mut World) -> (System, Vec<Term>) {
    let parts = world.parts.len();
    let mut values: Vec<Term> = (0..3).map(|size| world.term(size % 2, 0, size % parts, parts)).collect();
    let left = world.term(4, 3, 0, parts);
    let instance = world.substitute(left, &values);
    (vec![(left, generalize(world, instance, &mut values))], values)
}

#[test]
fn planted_solutions_are_covered() {
    let mut too_hard = 0;
    for seed in 0..1000 * scale() {
        let mut world = mixed_world(seed, &FINITARY);
        world.context.settings_mut().boolean =
            [BooleanMethod::Auto, BooleanMethod::Elimination, BooleanMethod::Lowenheim][seed as usize % 3];
        let (system, values) = planted(&mut world);
        let (unifiers, status) = world.unifiers(&system, values.len() as u32);
        let is_sound = unifiers.iter().take(200).all(|values| world.solves(&system, values));
        let is_covered = status == Status::Limit(Limit::Steps) || world.is_covered(&values, &unifiers);
        assert!(is_sound && is_covered, "{}: {:?}", world.show(&system), world.show_values(&values));
        too_hard += u64::from(status != Status::Complete);
    }
    // A long run meets a few problems whose search takes many seconds.
    assert!(too_hard <= scale() / 2, "{too_hard} searches did not end");
}

/// `X0 = t`, with `X0` in `t`, has a solution whenever some values of the other variables make `X0` vanish.
#[test]
fn cycles_that_can_vanish_are_solved() {
    let mut solved = 0;
    for seed in 0..3000 * scale() {
        let mut world = mixed_world(seed, &[Boolean, Boolean, Xor, Group, GroupCommuting, Acu, Acui, Ac]);
        let (parts, x) = (world.parts.len(), world.variable(0));
        let top = world.random.usize(..parts);
        let term = world.term(6, 3, top, parts);
        let holds_x = |world: &mut World, term, values: &[Term]| {
            let [open, closed] = [x, world.context.parse("c").unwrap()].map(|first| {
                let instance = world.substitute(term, values);
                world.substitute(instance, &[first])
            });
            !world.context.equal(open, closed).unwrap()
        };
        if !holds_x(&mut world, term, &[]) {
            continue;
        }
        for attempt in 0..8 {
            let [y, z] = [(); 2].map(|()| world.term(attempt % 2, attempt as u32 / 4, top, parts));
            let values = [x, y, if attempt % 3 == 0 { y } else { z }];
            if !holds_x(&mut world, term, &values) {
                let (instance, system) = (world.substitute(term, &values), vec![(x, term)]);
                let instance = world.context.normalize(instance).unwrap();
                let (values, unifiers) = (
                    values.map(|value| world.substitute(value, &[instance])),
                    complete_set(&mut world, &system, 3),
                );
                assert!(
                    world.is_covered(&values, &unifiers),
                    "{}: {:?}",
                    world.show(&system),
                    world.show_values(&values)
                );
                solved += 1;
                break;
            }
        }
    }
    assert!(solved > 200, "{solved}");
}

#[test]
fn matching_is_exact_in_monoids_with_homomorphisms() {
    for seed in 0..300 * scale() {
        let mut world = mixed_world(seed, &[AcuHoms, AcuiCommuting, Ac, Comm, Acu]);
        world.context.settings_mut().degree_bound = 0;
        let (system, values) = planted(&mut world);
        let (pattern, subject) = (system[0].0, world.substitute(system[0].0, &values));
        let matchers = complete_set(&mut world, &vec![(pattern, subject)], 3);
        assert!(world.is_covered(&values[..3], &matchers), "{}", world.show(&system));
    }
}

#[test]
fn a_minimal_set_is_complete_and_has_no_instance_of_another() {
    let mut too_hard = 0;
    for seed in 0..300 * scale() {
        let mut world = mixed_world(seed, &FINITARY);
        let (system, values) = planted(&mut world);
        let all = complete_set(&mut world, &system, values.len() as u32);
        if all.len() > 30 {
            continue;
        }
        world.context.settings_mut().minimal = true;
        let (minimal, status) = world.unifiers(&system, values.len() as u32);
        world.context.settings_mut().minimal = false;
        if status == Status::Limit(Limit::Steps) {
            too_hard += 1;
            continue;
        }
        assert_eq!(status, Status::Complete, "{}", world.show(&system));
        assert!(minimal.iter().all(|values| world.solves(&system, values)), "{}", world.show(&system));
        assert!(all.iter().all(|values| world.is_covered(values, &minimal)), "{}", world.show(&system));
        for at in 0..minimal.len() {
            let others = [&minimal[..at], &minimal[at + 1..]].concat();
            assert!(!world.is_covered(&minimal[at], &others), "{}", world.show(&system));
        }
    }
    // Whether one unifier covers another can take seconds where `acui` meets a Boolean ring.
    assert!(too_hard <= scale() / 10, "{too_hard} sets were not minimised");
}

#[test]
fn a_step_budget_neither_loses_nor_repeats_a_solution() {
    let mut interruptions = 0;
    for seed in 0..300 * scale() {
        let mut world = mixed_world(seed, &FINITARY);
        let (system, values) = planted(&mut world);
        let few = world.unifiers(&system, 0).0.len() < 30;
        world.context.settings_mut().minimal = few && seed % 2 == 0;
        let expected = complete_set(&mut world, &system, values.len() as u32);
        let variables: Vec<Term> = (0..values.len() as u32).map(|index| world.variable(index)).collect();
        let (mut solutions, mut found) =
            (world.context.unify(&[Equation::new(system[0].0, system[0].1)]).unwrap(), Vec::new());
        while solutions.status() != Status::Complete {
            solutions.settings_mut().max_steps = Some(seed % 40);
            if solutions.advance() {
                solutions.settings_mut().max_steps = None;
                found.push(
                    variables
                        .iter()
                        .map(|&variable| solutions.apply(variable, 0).unwrap())
                        .collect::<Vec<_>>(),
                );
            }
            interruptions += usize::from(solutions.status() == Status::Limit(Limit::Steps));
        }
        assert_eq!(found, expected, "seed {seed}");
    }
    assert!(interruptions > 300);
}

#[test]
fn a_question_has_the_answer_of_its_stream() {
    let (mut world, mut verdicts) = (World::new(&[], 1), [0; 2]);
    for round in 0..4000 * scale() {
        let [left, right] = [0, round % 5].map(|more| world.term(1 + more as usize, 3, 0, 1));
        let equation = [[Equation::new, Equation::apart][round as usize % 2](left, right)];
        let unifies = world.context.unify(&equation).unwrap().advance();
        let matches = world.context.matchers(&equation).unwrap().advance();
        assert_eq!(world.context.unifiable(&equation), Ok(Some(unifies)));
        assert_eq!(world.context.matches(&equation), Ok(Some(matches)));
        verdicts[usize::from(matches)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 100), "{verdicts:?}");
}

#[test]
fn printing_then_parsing_is_the_identity() {
    for seed in 0..300 * scale() {
        // Nested `|` is printed flat, which `infix_terms_read_back_equal` covers.
        let mut world = mixed_world(seed, &FINITARY[..FINITARY.len() - 1]);
        let term = world.term(10, 3, 0, world.parts.len());
        for term in [term, world.context.normalize(term).unwrap()] {
            let text = world.context.print(term).unwrap();
            assert_eq!(world.context.parse(&text), Ok(term), "{text}");
        }
    }
}

#[test]
fn infix_terms_read_back_equal() {
    let theories = [
        "group +, -, 0. theory acu *, 1",
        "boolean +, *, 0, 1",
        "comm +. theory group *, -, 1",
        "acui +, 1. theory group mul, -, 0. theory comm *",
    ];
    for (theory, seed) in theories.into_iter().zip(0..) {
        let mut world = World::new(&[], seed);
        world.context.run(&format!("theory {theory}.")).unwrap();
        let mut declared = |names: &[&str], arity| {
            names.iter().filter_map(|name| world.context.symbol(name, arity).ok()).collect()
        };
        let part = crate::random::Part {
            family: None,
            binary: declared(&["+", "*", "|", "&"], 2),
            unary: declared(&["-", "~"], 1),
            constants: declared(&["0", "1"], 0),
        };
        world.parts.insert(0, part);
        for _ in 0..300 * scale() {
            let term = world.term(9, 3, 0, 2);
            let normal = world.context.normalize(term).unwrap();
            for term in [term, normal] {
                let text = world.context.print(term).unwrap();
                let read = world.context.parse(&text).unwrap();
                assert_eq!(world.context.normalize(read), Ok(normal), "{text}");
            }
        }
    }
}

/// The value of a term in a model on machine words, which owes nothing to the library's normal forms.
fn evaluate(world: &World, term: Term) -> u64 {
    let scramble =
        |word: u64| (word ^ word >> 31).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29);
    let symbol = match world.context.view(term).unwrap() {
        View::Variable(index) => return scramble(scramble(index.into())),
        View::App(symbol, _) => symbol,
    };
    let name = world.context.symbol_name(symbol).unwrap();
    let stem = name.trim_end_matches(char::is_numeric);
    let family = name[stem.len()..].parse().ok().and_then(|part: usize| world.parts[part].family);
    let args = world.arguments(term).into_iter().enumerate();
    let mut args = args.flat_map(|(at, arg)| {
        std::iter::repeat_n(evaluate(world, arg), world.context.multiplicity(term, at).unwrap() as usize)
    });
    let hom = |word: u64| match (stem, family) {
        (_, Some(AcuiInvolution)) => word.reverse_bits(),
        (_, Some(AcuInvolution | GroupInvolution)) => word.wrapping_mul((1 << 63) - 1),
        ("h", Some(XorHoms)) => word.rotate_left(5),
        (_, Some(XorHoms)) => word ^ word >> 3,
        _ => word.wrapping_mul(if stem == "h" { 7 } else { 12345 }),
    };
    match (stem, family) {
        ("unit", _) => 0,
        ("one", _) => !0,
        ("inv", _) => args.sum::<u64>().wrapping_neg(),
        ("~", _) => !args.sum::<u64>(),
        ("h" | "k", _) => args.next().map(|first| args.fold(hom(first), |word, _| hom(word))).unwrap(),
        ("and", _) => args.fold(!0, |a, b| a & b),
        ("|", _) | ("op", Some(Acui | AcuiInvolution)) => args.fold(0, |a, b| a | b),
        ("op", Some(Xor | XorHoms | Boolean)) => args.fold(0, |a, b| a ^ b),
        ("op", Some(Comm)) => scramble(args.map(scramble).fold(0, u64::wrapping_add)),
        ("op", _) => args.fold(0, u64::wrapping_add),
        _ => args.fold(name.as_bytes()[0].into(), |a, b| scramble(scramble(a) ^ b)),
    }
}

#[test]
fn normal_forms_and_unifiers_hold_in_a_concrete_model() {
    let modelled = [
        Comm,
        Ac,
        Acu,
        Acui,
        AcuInvolution,
        AcuiInvolution,
        Group,
        Xor,
        GroupInvolution,
        GroupCommuting,
        XorHoms,
        Boolean,
    ];
    for seed in 0..400 * scale() {
        let mut world = mixed_world(seed, &modelled);
        let term = world.term(12, 2, 0, world.parts.len());
        let normal = world.context.normalize(term).unwrap();
        assert_eq!(evaluate(&world, term), evaluate(&world, normal), "{}", world.show(&[(term, normal)]));
        assert_eq!(world.context.normalize(normal), Ok(normal));
        let (system, values) = planted(&mut world);
        for values in complete_set(&mut world, &system, values.len() as u32).iter().take(5) {
            let (left, right) =
                (world.substitute(system[0].0, values), world.substitute(system[0].1, values));
            assert_eq!(evaluate(&world, left), evaluate(&world, right), "{}", world.show(&system));
        }
    }
}

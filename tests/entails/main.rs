//! `assume`, `push`, `pop` and `entails`, checked against models on four elements and against planted proofs.

mod models;

use std::io::{self, Write};
use std::sync::{Arc, Mutex};

use eunify::{Context, Entailment, ErrorKind, Limit, Status, Value};
use fastrand::Rng;
use models::{STEPS, THEORIES, World};

#[test]
fn answers_are_those_of_a_model_that_decides_the_theory() {
    for number in (0..THEORIES.len()).filter(|&number| THEORIES[number].decides) {
        let (mut world, mut counts) = (World::new(&[number], &[], 1), [0, 0]);
        for round in 0..300 {
            let assumptions: Vec<_> = (0..1 + round % 3).map(|_| world.equation(3)).collect();
            let goal = world.equation(3);
            let answer = world.ask(&mut world.context(&assumptions), &goal).unwrap();
            let follows = world.verify(answer, &assumptions, &goal);
            assert_ne!(
                follows,
                world.has_counter_model(&assumptions, &goal),
                "{}",
                world.script(&assumptions, &goal)
            );
            counts[usize::from(follows)] += 1;
        }
        assert!(counts.iter().all(|&count| count > 30), "{counts:?}");
    }
}

#[test]
fn disguised_consequences_are_proved() {
    let mut undecided = [0, 0];
    for mut world in World::all(40) {
        let mut assumptions: Vec<_> = (0..2).map(|_| world.equation(2)).collect();
        let goal = world.consequence(&assumptions, 2).map(|side| world.disguise(side, &mut assumptions));
        let (mut context, script) = (world.context(&assumptions), world.script(&assumptions, &goal));
        match world.ask(&mut context, &goal).expect(&script) {
            Entailment::Follows { used } => {
                let used: Vec<_> = used.iter().map(|&label| assumptions[label as usize].clone()).collect();
                assert_ne!(
                    world.ask(&mut world.context(&used), &goal),
                    Ok(Entailment::DoesNotFollow),
                    "{script}"
                );
                undecided[0] += usize::from(!world.is_decided);
            }
            Entailment::Undecided if !world.is_decided => undecided[1] += 1,
            answer => panic!("{answer:?}{script}"),
        }
    }
    assert!(undecided[0] > 20 * undecided[1], "{undecided:?}");
}

#[test]
fn a_disguised_term_equals_its_normal_form() {
    for mut world in World::all(12) {
        let (tree, mut assumptions) = (world.tree(4), Vec::new());
        let disguised = world.disguise(tree.clone(), &mut assumptions);
        let (mut context, goal) = (world.context(&assumptions), [disguised, tree]);
        let [left, right] = world.terms(&mut context, &goal);
        let normal = context.normalize(right).unwrap();
        let answer = context.entails(left, normal).unwrap();
        let is_excused = answer == Entailment::Undecided && !world.is_decided;
        assert!(
            is_excused || matches!(answer, Entailment::Follows { .. }),
            "{}",
            world.script(&assumptions, &goal)
        );
    }
}

/// The words that `start` reaches through words of at most 7 letters, and whether those are all its equals.
fn equal_words(relations: &[[String; 2]], start: &str) -> (Vec<String>, bool) {
    let (mut found, mut next, mut is_all) = (vec![start.to_owned()], 0, true);
    while let Some(word) = found.get(next).cloned() {
        next += 1;
        for (from, to) in relations.iter().flat_map(|[left, right]| [(left, right), (right, left)]) {
            for at in (0..=word.len()).filter(|&at| word[at..].starts_with(from)) {
                let other = [&word[..at], to, &word[at + from.len()..]].concat();
                is_all &= other.len() <= 7;
                if other.len() <= 7 && !found.contains(&other) {
                    found.push(other);
                }
            }
        }
    }
    (found, is_all)
}

#[test]
fn word_problems_agree_with_a_search_of_short_words() {
    let (mut random, mut counts) = (Rng::with_seed(3), [0; 3]);
    let term = |word: &String| {
        format!("cat(nil, nil{})", word.chars().map(|letter| format!(", {letter}")).collect::<String>())
    };
    for round in 0..150 {
        let mut word =
            |lengths| -> String { (0..random.usize(lengths)).map(|_| random.char('a'..='c')).collect() };
        let lengths = [0..4, 2..3, 2..4][round % 3].clone();
        let relations: Vec<[String; 2]> =
            (0..2).map(|_| [word(lengths.clone()), word(lengths.clone())]).collect();
        let (start, other) = (word(3..6), word(3..6));
        let (equals, is_all) = equal_words(&relations, &start);
        let mut script = String::from("theory au cat, nil.");
        script.extend(
            relations.iter().map(|[left, right]| format!("assume {} = {}.", term(left), term(right))),
        );
        for goal in [equals.last().unwrap(), &other] {
            let answer = answers(&format!("{script} entails {} = {}.", term(&start), term(goal)));
            let verdict = ["false", "incomplete"].iter().position(|word| *word == answer).unwrap_or(2);
            let wrong = if equals.contains(goal) { Some(0) } else { is_all.then_some(2) };
            assert_ne!(Some(verdict), wrong, "{script} {start} = {goal}");
            counts[verdict] += 1;
        }
    }
    assert!(counts[0] > 100 && counts[2] > 140 && counts[1] < 35, "{counts:?}");
}

#[test]
fn words_say_false_only_when_it_is_certain() {
    // The braid relation has no finite convergent system, but it keeps lengths.
    let braid = "theory assoc c. assume c(a, b, a) = c(b, a, b).
        entails c(a, b, a, a, b, b) = c(b, b, a, a, b, b). entails c(a, b) = c(b, a).";
    assert_eq!(answers(braid), "false false");
    assert_eq!(answers(&format!("{braid} entails c(a, a, a, b, a) = c(b, a, b, b, b).")), "false false [1]");
    let endless = "theory assoc c. assume c(a, b, a) = c(b, a, b).\nassume c(a, d, d) = d. entails a = b.";
    assert_eq!(answers(endless), "incomplete");
}

#[test]
fn definitions_agree_with_a_semigroup_that_has_them_as_relations() {
    let (mut random, mut counts) = (Rng::with_seed(4), [0, 0]);
    for _ in 0..300 {
        let mut context = Context::new();
        let (mut relations, mut scopes) = (vec!["a = a".to_owned()], Vec::new());
        context.run("theory ac *.").unwrap();
        for _ in 0..8 {
            let length = if random.u8(..5) == 0 { 2 } else { 1 };
            let mut word =
                |length| Vec::from_iter((0..length).map(|_| random.char('a'..='g').to_string())).join("*");
            let (relation, goal) =
                (format!("{} = {}", word(length), word(2)), format!("{} = {}", word(2), word(3)));
            if random.u8(..4) == 0 {
                context.push();
                scopes.push(relations.len());
            }
            context.run(&format!("assume {relation}.")).unwrap();
            relations.push(relation);
            if let Some(kept) = scopes.pop_if(|_| random.u8(..4) == 0) {
                context.pop().unwrap();
                relations.truncate(kept);
            }
            if random.bool() {
                let semigroup = format!("semigroup p in [a, b, c, d, e, f, g] : {}.", relations.join(", "));
                let replies =
                    context.run(&format!("{semigroup} member p : {goal}. entails {goal}.")).unwrap();
                assert_eq!(replies[0].get("answer"), replies[1].get("answer"), "{semigroup} {goal}");
                counts[usize::from(replies[0].get("answer") == Some(&Value::Bool(true)))] += 1;
            }
        }
    }
    assert!(counts[0] > 100 && counts[1] > 50, "{counts:?}");
}

#[test]
fn a_chain_of_definitions_takes_steps_in_proportion() {
    let links: Vec<String> = (0..3000).map(|n| format!("assume a{} = u(a0, a{n}).", n + 1)).collect();
    let goals = "entails u(a3000, a1) = u(a2999, a2). entails u(a3000, a1) = u(a2999, a1).";
    for links in [links.concat(), links.into_iter().rev().collect()] {
        assert_eq!(answers(&format!("theory ac u. set max_steps 1000000. {links} {goals}")), "[1] false");
    }
}

#[test]
fn scopes_and_limits_leave_no_trace() {
    let (mut counts, mut limits) = ([0, 0], 0);
    for mut world in World::all(8) {
        let (mut context, mut assumptions, mut scopes) = (world.context(&[]), Vec::new(), Vec::new());
        for _ in 0..40 {
            let equation = world.equation(2);
            match world.random.u8(..8) {
                0..3 if assumptions.len() < 5 => {
                    if assumptions.len() > 1 || world.random.bool() {
                        context.push();
                        scopes.push(assumptions.len());
                    }
                    let [left, right] = world.terms(&mut context, &equation);
                    context.assume(left, right, assumptions.len() as u64).unwrap();
                    assumptions.push(equation);
                }
                3 if !scopes.is_empty() => {
                    context.pop().unwrap();
                    assumptions.truncate(scopes.pop().unwrap());
                }
                4 | 5 => {
                    let [left, right] = world.terms(&mut context, &equation);
                    context.settings_mut().max_steps = Some(world.random.u64(..300));
                    limits += usize::from(context.entails(left, right).is_err());
                    context.settings_mut().max_steps = Some(STEPS);
                }
                _ => {
                    let answer = world.ask(&mut context, &equation).unwrap();
                    let fresh = world.ask(&mut world.context(&assumptions), &equation).unwrap();
                    if answer != Entailment::Undecided && fresh != Entailment::Undecided {
                        let [answer, fresh] = [&answer, &fresh].map(std::mem::discriminant);
                        assert_eq!(answer, fresh, "{}", world.script(&assumptions, &equation));
                    }
                    counts[usize::from(world.verify(answer, &assumptions, &equation))] += 1;
                }
            }
        }
    }
    assert!(counts[0] > 200 && counts[1] > 200 && limits > 200, "{counts:?} {limits}");
}

/// The answers to a script: the lines used, `false`, or the status.
fn answers(script: &str) -> String {
    let describe = |reply: &eunify::Reply| match (reply.get("answer").unwrap(), reply.get("used")) {
        (Value::Null, None) => reply.status().name().to_owned(),
        (Value::Bool(false), None) if reply.status() == Status::Complete => "false".to_owned(),
        (Value::Bool(true), Some(Value::List(used))) => {
            format!("{used:?}").replace("Number(", "").replace(')', "")
        }
        _ => panic!("{reply:?}"),
    };
    Context::new().run(script).unwrap().iter().map(describe).collect::<Vec<_>>().join(" ")
}

#[test]
fn homomorphisms_act_on_the_left() {
    let script = "theory group +, -, 0 with homs h, k. assume h(a) = a.
        entails k(h(a)) = k(a). entails h(k(a)) = k(a).";
    assert_eq!(answers(script), "[1] false");
    assert_eq!(answers(&script.replace("homs", "commuting")), "[1] [1]");
}

#[test]
fn overlaps_give_consequences_that_no_rewriting_of_the_goal_finds() {
    assert_eq!(
        answers("theory ac +.\nassume a + b = c.\nassume a + d = e.\nentails c + d = e + b."),
        "[2, 3]"
    );
    let script = "theory group +, -, 0 with commuting h.\nassume 2*a = b.\nassume h(a) = c.
        entails h(b) = 2*c. entails h(b) = c.";
    assert_eq!(answers(script), "[2, 3] false");
}

#[test]
fn a_boolean_contradiction_makes_all_terms_equal() {
    let script = "theory boolean +, *, 0, 1. assume a*b = 1.\nassume c = a | d.\npush. assume b = 0.
        entails f(e) = g(e). pop. entails f(e) = g(e). assume 0 = 1.\nentails d = e.";
    assert_eq!(answers(script), "[1, 3] false [4]");
}

#[test]
fn monoids_with_homomorphisms_say_false_only_when_it_is_certain() {
    let script = "theory acu +, 0 with homs h, k. entails h(a) = k(a).
        assume a = b + c. entails h^50(k(a)) = h^50(k(b + c)). entails h(a) = k(a).
        assume h(d) = d. entails h^20(d) = d. entails k(d) = d.";
    assert_eq!(answers(script), "false [2] false [3] incomplete");
}

#[test]
fn unrelated_and_needless_assumptions_are_not_named() {
    for theory in ["ac +", "acui +, 0", "group +, -, 0", "xor +, 0", "boolean +, *, 0, 1"] {
        let chain: String = (0..30).map(|n| format!("assume hub + a{n} = a{}.\n", n + 1)).collect();
        let script =
            format!("theory {theory}. {chain} entails f(hub + hub + hub + a10) = f(hub + hub + a11).");
        assert_eq!(answers(&script), "[11]", "{theory}");
    }
}

#[test]
fn theories_may_come_between_assumptions_and_reset_forgets() {
    let script = "assume a = b. entails f(a) = f(b).\ntheory xor +, 0. assume a + b = c.
        entails c = 0. reset. entails a = b.";
    assert_eq!(answers(script), "[1] [1, 2] false");
}

#[test]
fn misuse_is_refused_and_changes_nothing() {
    let mut context = Context::new();
    let mut refusal = |script| context.run(script).unwrap_err().message().to_owned();
    assert_eq!(refusal("assume f(X) = a."), "assume takes ground terms, but X is a variable");
    assert_eq!(refusal("let $t = g(Y). entails a = $t."), "entails takes ground terms, but Y is a variable");
    assert_eq!(refusal("push. pop. pop."), "pop without push: no scope is open");
    let [a, b, open] = ["a", "b", "g(X)"].map(|text| context.parse(text).unwrap());
    assert_eq!(context.assume(a, open, 0).unwrap_err().kind(), ErrorKind::Invalid);
    assert_eq!(context.entails(open, a).unwrap_err().kind(), ErrorKind::Invalid);
    assert_eq!(context.entails(a, b), Ok(Entailment::DoesNotFollow));
}

#[test]
fn assumptions_outlive_their_terms_and_are_shared_with_the_language() {
    let mut context = Context::new();
    let [left, right] = ["f(a)", "b"].map(|text| context.parse(text).unwrap());
    context.assume(left, right, u64::MAX).unwrap();
    context.collect(&[]).unwrap();
    context.run("\nassume b = c.").unwrap();
    let [left, right] = ["g(c)", "g(f(a))"].map(|text| context.parse(text).unwrap());
    assert_eq!(context.entails(left, right), Ok(Entailment::Follows { used: vec![2, u64::MAX] }));
}

#[test]
fn queries_that_hit_a_limit_add_up() {
    let mut context = Context::new();
    let links: String = (0..500).map(|n| format!("assume f(c{n} + d{n}) = c{}.\n", n + 1)).collect();
    context.run(&format!("theory ac +. {links} set max_steps 2000.")).unwrap();
    let [left, right] = ["c0", "c1"].map(|text| context.parse(text).unwrap());
    assert_eq!(context.entails(left, right).unwrap_err().kind(), ErrorKind::Limit(Limit::Steps));
    assert_eq!(context.entails(left, left), Ok(Entailment::Follows { used: Vec::new() }));
    assert_eq!((0..200).find_map(|_| context.entails(left, right).ok()), Some(Entailment::DoesNotFollow));
}

#[test]
fn deeply_nested_scopes_are_undone_one_by_one() {
    let inward =
        (0..300).map(|n| format!("push. assume f(c{n}) = c{}. entails f^{}(c0) = c{0}.\n", n + 1, n + 1));
    let outward =
        (1..300).rev().map(|n| format!("pop. entails f^{n}(c0) = c{n}. entails f(c{n}) = c{}.\n", n + 1));
    let lines = |count: usize| format!("{:?}", (1..=count).collect::<Vec<_>>());
    let expected: Vec<_> = (1..=300).map(lines).chain((1..300).rev().map(|n| lines(n) + " false")).collect();
    assert_eq!(answers(&inward.chain(outward).collect::<String>()), expected.join(" "));
}

#[test]
fn deep_terms_need_no_stack() {
    let nest = |opening: &str, depth: usize, core: &str| opening.repeat(depth) + core + &")".repeat(depth);
    let free = format!("assume f(a) = a. entails {} = a.", nest("f(", 1_000_000, "a"));
    let [left, right] = ["a", "b"].map(|core| nest("f(c + ", 10_000, core));
    let mixed = format!("theory ac +. assume {left} = d.\nassume a = b. entails {right} = d.");
    let work = move || [answers(&free), answers(&mixed)];
    let thread = std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap();
    assert_eq!(thread.join().unwrap(), ["[1]", "[1, 2]"]);
}

#[derive(Clone, Default)]
struct Tape(Arc<Mutex<Vec<u8>>>);

impl Write for Tape {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn calls_are_recorded_as_statements() {
    let (mut context, tape) = (Context::new(), Tape::default());
    context.start_recording(tape.clone());
    let [a, b] = ["a", "b"].map(|text| context.parse(text).unwrap());
    context.push();
    context.assume(a, b, 9).unwrap();
    context.entails(b, a).unwrap();
    context.pop().unwrap();
    context.pop().unwrap_err();
    context.stop_recording().unwrap();
    assert_eq!(*tape.0.lock().unwrap(), b"push.\nassume a = b.\nentails b = a.\npop.\n");
}

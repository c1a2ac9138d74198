//! Normal forms under rules, against arithmetic, entailment and a scan with the general matcher.

use eunify::{Context, Equation, ErrorKind, Limit, Reply, Retrieval, Status, Term, Value, View};
use fastrand::Rng;

use crate::index::text;
use crate::random::{FINITARY, mixed_world, scale};

fn last(script: &str) -> Reply {
    Context::new().run(script).unwrap_or_else(|error| panic!("{error} in {script}")).pop().unwrap()
}

fn result(script: &str) -> String {
    let reply = last(script);
    reply
        .get("result")
        .and_then(Value::as_text)
        .unwrap_or_else(|| panic!("{reply:?} for {script}"))
        .to_owned()
}

fn sum(terms: impl IntoIterator<Item = String>) -> String {
    terms.into_iter().collect::<Vec<_>>().join(" + ")
}

#[test]
fn rules_apply_modulo_each_theory() {
    let cases = [
        ("comm p", "p(a, X) -> X", "p(b, a)", "b"),
        ("ac +", "a + b -> c", "b + d + a + a", "a + c + d"),
        ("ac +", "X + X -> X", "1000000000000000*a + 3*b", "a + b"),
        ("acu +, 0", "f(X + a) -> g(X)", "f(a)", "g(0)"),
        ("acu +, 0", "f(X) + Y -> g(X, Y)", "f(a)", "g(a, 0)"),
        ("acu +, 0", "f(X + Y) -> f(X) + f(Y)", "f(a + 2*b)", "f(a) + 2*f(b)"),
        ("acu +, 0", "X + X -> X", "2*a + b", "a + b"),
        ("acu +, 0", "X + 0 -> X", "a + b", "a + b"),
        ("acu +, 0", "n(c(X) + S) -> s(n(S))", "n(2*c(a) + c(b))", "s(s(s(n(0))))"),
        ("acui u, e", "has(X, u(X, S)) -> yes", "g(has(a, a), has(b, u(a, b)))", "g(yes, yes)"),
        ("aci u", "u(a, b) -> c", "u(a, b, c, d)", "u(c, d)"),
        ("assoc m", "m(a, b) -> m(b, a)", "m(a, a, b, c, a, b)", "m(b, a, a, c, b, a)"),
        ("au m, e", "r(m(c(X), L)) -> m(r(L), c(X)), r(e) -> e", "r(m(c(a), c(b)))", "m(c(b), c(a))"),
        ("cu p, e", "f(p(a, X)) -> X", "f(a)", "e"),
        ("left_unit p, e", "f(p(X, a)) -> X", "f(a)", "e"),
        ("acu +, f(a)", "g(f(X) + b) -> X", "g(b)", "a"),
        ("xor +, 0", "dec(enc(X, K), K) -> X", "dec(enc(m, a + b), b + c + a + c) + m", "0"),
        ("xor +, 0", "f(X + Y, Y) -> X", "f(a, b)", "a + b"),
        ("xor +, 0", "f(X + a) -> f(X)", "f(a + b) + f(c)", "f(b) + f(c)"),
        ("group +, -, 0", "2*a -> b, -a -> a - b", "5*a + f(-3*a)", "a + 2*b + f(a - 2*b)"),
        (
            "group +, -, 0",
            "f(X + Y) -> f(X) + f(Y), f(-X) -> -f(X), f(0) -> 0",
            "f(2*a - 3*b) + f(b)",
            "2*f(a) - 2*f(b)",
        ),
        ("group +, -, 0 with homs h", "h(a) -> b", "h^3(a + c)", "h^2(b) + h^3(c)"),
        ("group +, -, 0 with commuting h, k", "h(a) -> b, k(c) -> d", "h(k(a + c))", "k(b) + h(d)"),
        ("boolean +, *, 0, 1", "f(X) -> X", "f(a) * (1 + a) + f(b * f(c))", "b * c"),
        ("boolean +, *, 0, 1", "a * b -> 0", "a * b * c + d", "d"),
        ("boolean +, *, 0, 1", "a * b -> 0, X * n(X) -> 0", "a * b + n(c) * (c + d)", "n(c) * d"),
        ("boolean +, *, 0, 1", "a + b -> c", "a * d + b * d + e", "c * d + e"),
        (
            "acu +, 0. theory acu *, 1",
            "X * (Y + Z) -> X * Y + X * Z, X * 0 -> 0",
            "(a + b) * (c + 1) * d",
            "a*c*d + b*c*d + a*d + b*d",
        ),
    ];
    for (theory, rules, term, expected) in cases {
        let found = result(&format!("theory {theory}. set timeout 5. rules r : {rules}. reduce r : {term}."));
        assert_eq!(
            found,
            result(&format!("theory {theory}. normalize {expected}.")),
            "{theory}: {rules} on {term}"
        );
    }
}

#[test]
fn rules_respect_sorts() {
    let signature = "theory ac +. sort set. sort item < set. symbol a : -> item. symbol b : -> item.
        symbol c : -> set. symbol + : set, set -> set. symbol f : set -> set. symbol g : set -> set.";
    let reduce = |rules, term| result(&format!("{signature} rules r : {rules}. reduce r : {term}."));
    assert_eq!(
        reduce("f(X:item) -> g(X:item)", "f(a) + f(c) + f(a + b)"),
        reduce("c -> c", "g(a) + f(c) + f(a + b)")
    );
    assert_eq!(reduce("X:item + X:item -> X:item", "2*a + 2*b + 2*c"), "a + b + 2*c");
    assert_eq!(reduce("f(X:item + Y:item) -> f(X:item) + f(Y:item)", "f(2*a + b)"), "f(2*a + b)");
}

#[test]
fn a_boolean_ring_given_by_rules_agrees_with_the_theory() {
    fn formula(random: &mut Rng, size: usize) -> String {
        let first = random.usize(..size.max(1));
        match size {
            0 => random.choice(["no", "yes", "a", "b", "c", "d", "e", "f"]).unwrap().to_string(),
            _ => format!(
                "{}({}, {})",
                ["xor", "xor", "and"][random.usize(..3)],
                formula(random, first),
                formula(random, size - 1 - first)
            ),
        }
    }
    let (mut by_rules, mut native) = (Context::new(), Context::new());
    native.run("theory boolean xor, and, no, yes.").unwrap();
    let rules = "theory ac xor. theory ac and. rules r : xor(X, no) -> X, xor(X, X) -> no, and(X, yes) -> X,
        and(X, no) -> no, and(X, X) -> X, and(X, xor(Y, Z)) -> xor(and(X, Y), and(X, Z)).";
    by_rules.run(rules).unwrap();
    let (rules, mut normal_forms) = (by_rules.named_rules("r").unwrap(), std::collections::HashMap::new());
    for seed in 0..1000 * scale() {
        let written = formula(&mut Rng::with_seed(seed), seed as usize % 50);
        let term = by_rules.parse(&written).unwrap();
        by_rules.settings_mut().cache = seed % 2 == 0;
        let normal = by_rules.reduce(rules, term).unwrap();
        let [before, after] =
            [written.clone(), by_rules.print(normal).unwrap()].map(|text| native.parse(&text).unwrap());
        assert!(native.equal(before, after).unwrap(), "{written}");
        assert_eq!(
            *normal_forms.entry(native.normalize(before).unwrap()).or_insert(normal),
            normal,
            "{written}"
        );
        if seed % 50 < 15 {
            let steps = by_rules.reduction(rules, term).unwrap();
            assert_eq!(steps.last().map_or(by_rules.normalize(term).unwrap(), |step| step.1), normal);
        }
    }
}

fn subterms(context: &Context, term: Term, found: &mut Vec<Term>) {
    found.push(term);
    if let View::App(_, count) = context.view(term).unwrap() {
        (0..count).for_each(|at| subterms(context, context.argument(term, at).unwrap(), found));
    }
}

/// Whether the general matcher finds the left side in a canonical term.
fn scan_finds(context: &mut Context, left: Term, term: Term) -> bool {
    let (View::App(head, _), mut inside) = (context.view(left).unwrap(), Vec::new()) else { unreachable!() };
    subterms(context, term, &mut inside);
    inside.into_iter().any(|subject| {
        let equation = Equation::apart(left, subject);
        let in_part = context.part_matchers(head, equation).map(|mut parts| parts.advance());
        in_part.unwrap_or_else(|_| context.matches(&[equation]) == Ok(Some(true)))
    })
}

#[test]
fn normal_forms_have_no_redex_while_rules_come_and_go() {
    let mut reducible = 0;
    for seed in 0..60 * scale() {
        let (mut context, mut random) = (Context::new(), Rng::with_seed(seed));
        context
            .run(["theory ac op.", "theory ac op. theory comm g.", "theory assoc op.", ""][seed as usize % 4])
            .unwrap();
        let (rules, mut present) = (context.new_rules(), Vec::new());
        for _ in 0..12 {
            let size = random.usize(2..5);
            let left = text(&mut random, size, &["X0", "X1", "X0", "a", "b"]);
            let right = if left.contains("X0") && random.bool() { "f(X0)" } else { "c" };
            let [left, right] = [&left, right].map(|text| context.parse(text).unwrap());
            present.push((context.add_rule(rules, left, right).unwrap(), left));
            if random.u8(..3) == 0 {
                context.remove_rule(rules, present.swap_remove(random.usize(..present.len())).0).unwrap();
            }
            // Long sums are opened, and the terms repeat so that what is known of them must be kept up.
            for (number, summands) in
                [(0, 1), (1, 1), (2, 1), (3, 3), (seed, if seed % 4 < 2 { 40 } else { 4 })]
            {
                let random = &mut Rng::with_seed(number);
                let mut summand = || text(random, if summands > 4 { 3 } else { 6 }, &["a", "b", "c", "d"]);
                let written =
                    (0..summands).fold("a".to_owned(), |sum, _| format!("op({sum}, {})", summand()));
                let term = context.parse(&written).unwrap();
                let (term, mut used) = (context.normalize(term).unwrap(), Vec::new());
                let is_reducible = context.is_reducible(rules, term).unwrap();
                let normal = context.reduce_noting(rules, term, &mut used).unwrap();
                assert_eq!((normal != term, !used.is_empty()), (is_reducible, is_reducible), "seed {seed}");
                assert!(used.iter().all(|rule| present.iter().any(|known| known.0 == *rule)));
                for &(_, left) in &present {
                    let shown = (context.print(left), context.print(normal));
                    assert!(!scan_finds(&mut context, left, normal), "seed {seed}: {shown:?}");
                }
                reducible += usize::from(is_reducible);
            }
        }
    }
    assert!(reducible > 500);
}

#[test]
fn every_step_with_ground_rules_is_entailed() {
    let mut steps_checked = 0;
    for seed in 0..150 * scale() {
        let mut world = mixed_world(seed, &FINITARY);
        let (parts, rules) = (world.parts.len(), world.context.new_rules());
        let [first, second, third] = [1, 2, 2].map(|size| world.term(size, 0, seed as usize % parts, parts));
        let around = world.term(5, 2, 0, parts);
        let term = world.substitute(around, &[first, second]);
        let context = &mut world.context;
        context.settings_mut().max_steps = Some(200_000);
        for (left, name) in [(first, "p"), (second, "q"), (third, "r")] {
            let right = context.parse(name).unwrap();
            context.add_rule(rules, left, right).unwrap();
            context.assume(left, right, 0).unwrap();
        }
        // A rule on a unit, say, does not end.
        let (Ok(normal), Ok(steps)) = (context.reduce(rules, term), context.reduction(rules, term)) else {
            continue;
        };
        assert!(!context.is_reducible(rules, normal).unwrap(), "seed {seed}");
        for after in steps.into_iter().map(|step| step.1).chain([normal]).take(8) {
            let answer = context.entails(term, after);
            assert!(!matches!(answer, Ok(eunify::Entailment::DoesNotFollow)), "seed {seed}");
            steps_checked += usize::from(answer.is_ok());
        }
    }
    assert!(steps_checked > 200);
}

#[test]
fn a_step_on_a_long_sum_does_not_cost_its_length() {
    let n = 5000;
    let mut edges: Vec<String> = (0..n).map(|at| format!("e(c{at}, c{})", at + 1)).collect();
    Rng::with_seed(1).shuffle(&mut edges);
    let each = |shape: &str| sum((0..n).map(|at| shape.replace('#', &format!("c{at}"))));
    let cases = [
        ("ac +", "e(X, Y) + e(Y, Z) -> e(X, Z)", sum(edges.clone()), format!("e(c0, c{n})")),
        ("group +, -, 0", "e(X, Y) + e(Y, Z) -> e(X, Z)", sum(edges.clone()), format!("e(c0, c{n})")),
        ("acu +, 0", "e(X, Y) + e(Y, Z) + S -> e(X, Z) + S", sum(edges), format!("e(c0, c{n})")),
        ("ac +", "p(X) + q(Y) -> z", each("p(#) + q(#)"), format!("{n}*z")),
        ("ac +", "X + i(X) -> z", each("# + i(#)"), format!("{n}*z")),
        ("ac +", "p(X) + t -> t", each("p(#)") + " + t", "t".into()),
        ("ac +", "p(X) + S -> S", each("p(#)") + " + t", "t".into()),
        ("ac +", "p(X) + q(X) + r(X) -> z", each("p(#) + q(#) + r(#)"), format!("{n}*z")),
    ];
    for (theory, rule, term, expected) in cases {
        let script =
            format!("theory {theory}. set max_steps {}. rules r : {rule}. reduce r : {term}.", 400 * n);
        let reply = last(&script);
        assert_eq!(reply.get("result").and_then(Value::as_text), Some(&expected[..]), "{rule}");
    }
}

const PEANO: &str = "rules r : add(z, Y) -> Y, add(s(X), Y) -> s(add(X, Y)), mul(z, Y) -> z,
    mul(s(X), Y) -> add(Y, mul(X, Y)), even(z) -> yes, even(s(z)) -> no, even(s(s(X))) -> even(X).";

#[test]
fn deep_reductions_need_no_stack() {
    let work = || {
        let script =
            format!("{PEANO} member r : add(mul(s^300(z), s^400(z)), s(z)) = add(s^120000(z), s(z)).");
        assert_eq!(last(&script).get("answer"), Some(&Value::Bool(true)));
        assert_eq!(result("theory ac +. rules r : f(a + X) -> X. reduce r : f^50000(50000*a + b)."), "b");
        assert_eq!(result("rules r : f^50000(X) -> g(X). reduce r : f^50000(a)."), "g(a)");
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn a_long_reduction_frees_its_garbage() {
    // A binary counter that runs through 2^17 values, each a new term, beside a sum that must stay intact.
    let script = format!(
        "theory group +, -, 0. set max_memory 2.
        rules r : up(o(X)) -> i(X), up(i(X)) -> o(up(X)), up(end) -> over,
            run(o(X), S) -> run(i(X), S + a), run(i(X), S) -> test(o(up(X)), o(up(X)), S - b),
            test(o(X), N, S) -> test(X, N, S), test(i(X), N, S) -> run(N, S), test(over, N, S) -> S.
        reduce r : c + run(o^17(end), {}*d).",
        u128::MAX
    );
    let expected = format!("theory group +, -, 0. normalize 65536*a - 65536*b + c + {}*d.", u128::MAX);
    assert_eq!(result(&script), result(&expected));
}

#[test]
fn a_recursion_over_a_sum_does_not_hold_every_remainder() {
    let items = sum((0..1000).map(|at| format!("c(k{at})")));
    for rules in ["n(c(X) + S) -> s(n(S))", "n(c(X) + S) -> m(S), m(S) -> s(n(S))"] {
        let script = format!(
            "theory acu +, 0. set max_memory 2. rules r : {rules}. member r : n({items}) = s^1000(n(0))."
        );
        assert_eq!(last(&script).get("answer"), Some(&Value::Bool(true)), "{rules}");
    }
}

#[test]
fn rules_that_do_not_end_give_a_limit() {
    let cases = [
        ("", "a -> b, b -> a", Limit::Endless),
        ("", "a -> f(a)", Limit::Endless),
        ("theory ac +.", "a -> b + c, b + c -> f(d), d -> e, f(e) -> a", Limit::Endless),
        ("set max_memory 4.", "a -> f(b), f(X) -> f(g(X))", Limit::Memory),
        ("set max_memory 4.", "a -> f(b), f(X) -> g(f(g(X)))", Limit::Memory),
        ("set max_steps 100000.", "a -> f(b), f(X) -> f(g(X))", Limit::Steps),
        ("theory ac +. set timeout 0.05.", "a -> f(b), f(X) -> f(X + b)", Limit::Time),
    ];
    for (settings, rules, limit) in cases {
        let mut context = Context::new();
        let replies =
            context.run(&format!("{settings} rules r : {rules}. reduce r : a. reduce r : k.")).unwrap();
        assert_eq!(
            [replies[0].status(), replies[1].status()],
            [Status::Limit(limit), Status::Complete],
            "{rules}"
        );
    }
}

#[test]
fn certificates_give_the_rules_and_the_steps() {
    let script = "theory ac +. set certificates on. rules r : a + b -> c, k -> a, f(X) -> X.";
    let numbers = |numbers: &[u64]| Value::List(numbers.iter().copied().map(Value::Number).collect());
    assert_eq!(
        last(&format!("{script} reduce r : f(k). reduce r : g(f(k)).")).get("used"),
        Some(&numbers(&[2, 3]))
    );
    let reply = last(&format!("{script} member r : g(k + b + Y) = g(Y + f(c))."));
    let derivation: Vec<_> =
        reply.get("derivation").unwrap().as_list().unwrap().iter().filter_map(Value::as_text).collect();
    assert_eq!(derivation, ["g(Y + b + k)", "g(Y + a + b)", "g(Y + c)", "g(Y + f(c))"]);
}

#[test]
fn equations_rewrite_only_downwards() {
    let mut context = Context::new();
    context.run("theory ac +. theory group *, inv, 1. normalize m(a, m(b, m(c, d))).").unwrap();
    let (rules, order) = (context.new_rules(), context.new_order(eunify::OrderKind::Kbo, &[], &[]).unwrap());
    for sides in [["m(X0, X1)", "m(X1, X0)"], ["f(X0) + g(X1)", "f(X1) + g(X0)"]] {
        let [left, right] = sides.map(|text| context.parse(text).unwrap());
        context.add_equation(rules, left, right, order).unwrap();
    }
    let cases = [
        ("m(m(a, b), c)", "m(c, m(b, a))", true),
        ("f(a) + g(b) + c", "c + f(b) + g(a)", true),
        ("m(X0, X1)", "m(X1, X0)", false),
    ];
    for (left, right, joins) in cases {
        let [left, right] = [left, right].map(|text| context.parse(text).unwrap());
        assert_eq!(context.joinable(rules, left, right), Ok(joins));
    }
    let unordered = context.parse("m(a * b, c)").unwrap();
    assert!(context.reduce(rules, unordered).is_err() && context.check_rules(rules).is_err());
    let (other, [a, b]) = (context.new_rules(), ["a", "b"].map(|text| context.parse(text).unwrap()));
    context.add_rule(other, a, unordered).unwrap();
    assert!(context.add_equation(other, a, b, order).is_err());
}

#[test]
fn check_finds_overlaps_with_extensions_and_theories() {
    let cases = [
        ("ac +", "a + b -> c, b + d -> e", false),
        ("ac +", "a + b -> c, f(X) + f(X) -> f(X)", true),
        ("xor +, 0", "a + b -> c", false),
        ("group +, -, 0", "2*a -> b", false),
        ("group +, -, 0", "2*a -> b, -a -> a - b", true),
    ];
    for (theory, rules, joins) in cases {
        let reply = last(&format!("theory {theory}. set timeout 20. rules r : {rules}. check r."));
        assert_eq!(
            (reply.get("answer"), reply.get("witness").is_none()),
            (Some(&Value::Bool(joins)), joins),
            "{rules}"
        );
    }
}

#[test]
fn a_basis_is_reduced() {
    let reply = last("rules r : f(X) -> g(X), f(a) -> b, g(X) -> b, g(Y) -> b. basis r.");
    let basis: Vec<_> =
        reply.get("basis").unwrap().as_list().unwrap().iter().filter_map(Value::as_text).collect();
    assert_eq!(basis, ["f(_1) -> b", "g(_1) -> b"]);
}

#[test]
fn a_refused_statement_or_call_changes_nothing() {
    let mut context = Context::new();
    context.run("theory xor +, 0. rules r : a -> b.").unwrap();
    let refused = [
        ("rules r : a -> c, f(X) -> Y.", "`Y`"),
        ("insert r : b -> c, X -> a.", "variable"),
        ("insert r : b -> c, f(X + X) -> X.", "variable"),
        ("insert r : b = c.", "equations"),
        ("delete r : 2.", "no rule number 2"),
        ("insert s : b -> c.", "no rule set s"),
    ];
    for (statement, cause) in refused {
        let error = context.run(statement).unwrap_err();
        assert!(error.message().contains(cause) && error.place().is_some(), "{error}");
    }
    let (rules, other) = (context.named_rules("r").unwrap(), context.new_rules());
    let [rule] = context.list_rules(rules).unwrap()[..] else { panic!("the set has changed") };
    context.collect(&[]).unwrap();
    let sides = ["a", "b"].map(|text| context.parse(text).unwrap());
    assert_eq!(context.rule_sides(rules, rule), Ok(sides.into()));
    context.add_rule(other, sides[0], sides[1]).unwrap();
    assert_eq!(context.remove_rule(other, rule).unwrap_err().kind(), ErrorKind::Handle);
    context.run("reset.").unwrap();
    assert_eq!(context.list_rules(rules).unwrap_err().kind(), ErrorKind::Handle);
}

/// It measures a process of its own, since other tests run beside it.
#[test]
#[cfg(target_os = "linux")]
fn memory_stays_flat_while_rules_come_and_go() {
    const CHILD: &str = "EUNIFY_SOAK_CHILD";
    if std::env::var_os(CHILD).is_none() {
        let mut child = std::process::Command::new(std::env::current_exe().unwrap());
        let output =
            child.args(["memory_stays_flat_while_rules", "--nocapture"]).env(CHILD, "1").output().unwrap();
        let said =
            [output.stdout, output.stderr].map(|text| String::from_utf8_lossy(&text).into_owned()).concat();
        assert!(output.status.success() && said.contains("1 passed"), "{said}");
        return print!("{said}");
    }
    let peak = || -> u64 {
        let status = std::fs::read_to_string("/proc/self/status").unwrap();
        let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
        line.trim_end_matches("kB").trim().parse().unwrap()
    };
    let (mut context, mut random) = (Context::new(), Rng::with_seed(1));
    context.run("theory ac op.").unwrap();
    let (rules, index, mut held, mut found) =
        (context.new_rules(), context.new_index(), Vec::new(), Vec::new());
    let (rounds, mut halfway) = (20_000 * scale(), 0);
    for round in 0..rounds {
        let written = [
            text(&mut random, 5, &["X0", "X1", "a", "b"]),
            "c".into(),
            text(&mut random, 9, &["a", "b", "d"]),
        ];
        let [left, right, term] = written.map(|text| context.parse(&text).unwrap());
        held.push((context.add_rule(rules, left, right).unwrap(), left));
        context.index_insert(index, left, 0).unwrap();
        context.reduce(rules, term).unwrap();
        context.index_find(index, Retrieval::Unifiable, term, &mut found).unwrap();
        if held.len() > 100 {
            let (rule, left) = held.swap_remove(random.usize(..100));
            context.remove_rule(rules, rule).unwrap();
            assert!(context.index_remove(index, left, 0).unwrap());
        }
        if round % 1000 == 0 {
            context.collect(&[]).unwrap();
        }
        halfway = if round == rounds / 2 { peak() } else { halfway };
    }
    println!("{rounds} rounds: {halfway} kB halfway, {} kB at the end", peak());
    assert!(peak() < halfway + 1024);
}

//! Depth, size and budgets: work ends in an answer or in `limit`, and the context stays usable.

use eunify::{Context, Equation, Limit, Status, Term, Value};

use crate::known::{last_reply, solutions};

/// Deep enough to overflow the stack at eight bytes a level. `EUNIFY_TEST_SCALE=25` makes it a million.
fn depth() -> usize {
    40_000 * crate::random::scale().min(25) as usize
}

fn on_a_small_stack(work: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn deep_terms_need_no_stack() {
    let wrappers = [
        ("f(", ")"),
        ("pair(a, ", ")"),
        ("(", " + a)"),
        ("f(b + ", ")"),
        ("-(a + ", ")"),
        ("h(k(", "))"),
        ("~f(a | ", ")"),
        ("f(u(a, ", "))"),
    ];
    for (before, after) in wrappers {
        on_a_small_stack(move || {
            let mut context = Context::new();
            context.run("theory comm pair. theory group +, -, 0 with homs h, k. theory boolean x, *, no, 1. theory acui u, e.").unwrap();
            let nested = |leaf| format!("{}{leaf}{}", before.repeat(depth()), after.repeat(depth()));
            let [open, ground] = ["X0", "c"].map(|leaf| context.parse(&nested(leaf)).unwrap());
            let (normal, constant) = (context.normalize(open).unwrap(), context.parse("c").unwrap());
            let read_back = context.parse(&context.print(normal).unwrap()).unwrap();
            assert_eq!(context.equal(read_back, open), Ok(true), "{before}");
            assert_eq!(context.substitute(open, &[(0, constant)]), Ok(ground));
            let mut unifiers = context.unify(&[Equation::new(open, ground)]).unwrap();
            unifiers.settings_mut().max_steps = Some(1000 * depth() as u64);
            assert!(unifiers.advance(), "{before}: {:?}", unifiers.status());
            let instance = unifiers.apply(open, 0).unwrap();
            assert_eq!(unifiers.equal(instance, ground), Ok(true), "{before}");
            drop(unifiers);
            context.collect(&[normal]).unwrap();
        });
    }
}

#[test]
fn a_deep_cycle_that_nothing_can_cancel_fails_at_once() {
    let nested = format!("{}X{}", "f(a + ".repeat(depth()), ")".repeat(depth()));
    let reply = last_reply(&format!("theory group +, -, 0. unify X = {nested}."));
    assert_eq!((reply.status(), solutions(&reply).len()), (Status::Complete, 0));
}

#[test]
fn terms_that_are_exponential_as_trees_stay_shared() {
    let chain = |name: &str| {
        (0..70)
            .map(|at| format!("{name}{} = g({name}{at}, {name}{at})", at + 1))
            .collect::<Vec<_>>()
            .join(", ")
    };
    for theory in ["theory comm g.", "theory ac g.", "theory comm p."] {
        let reply =
            last_reply(&format!("{theory} unify {}, {}, p(X70, a) = p(Y70, a).", chain("X"), chain("Y")));
        assert_eq!(reply.status(), Status::Complete);
        assert!(matches!(&solutions(&reply)[..], [only] if only.len() < 10_000));
    }
    let mut context = Context::new();
    let (g, leaf) = (context.symbol("g", 2).unwrap(), context.parse("a").unwrap());
    let term: Term = (0..70).fold(leaf, |term, _| context.app(g, &[term, term]).unwrap());
    assert_eq!(context.print(term), Err(Limit::Memory.into()));
}

#[test]
fn a_limit_is_reported_and_leaves_the_context_usable() {
    let pairs = |range: std::ops::Range<u32>| {
        range.map(|at| format!("X{at}*X{}", 99 - at)).collect::<Vec<_>>().join(" | ")
    };
    let hard = [
        "theory ac +. set count on. unify 4*X = Y1 + Y2 + Y3 + Y4.".to_owned(),
        "theory ac +. set count on. match f(Z) + X + Y = f(a) + f(b) + 1000*a + 1000*b + 1000*c.".into(),
        "theory acu +, 0. unify 500*X + Y = Z1 + Z2 + Z3 + Z4.".into(),
        "theory acu +, 0 with homs h, k. set degree_bound 60. unify h(X) + Y = k(Y) + X + Z.".into(),
        format!("theory boolean +, *, 0, 1. normalize {}.", pairs(0..50)),
    ];
    for (setting, limit) in
        [("max_steps 100000", Limit::Steps), ("timeout 0.05", Limit::Time), ("max_memory 1", Limit::Memory)]
    {
        // Counting takes no memory.
        for statements in &hard[2 * usize::from(limit == Limit::Memory)..] {
            let mut context = Context::new();
            let replies = context.run(&format!("set {setting}. {statements} equal a = a.")).unwrap();
            assert_eq!(replies[0].status(), Status::Limit(limit), "{statements}");
            assert_eq!(replies[1].get("answer"), Some(&Value::Bool(true)));
        }
    }
}

#[test]
fn max_solutions_says_limit_unless_that_was_all() {
    let status = |most| {
        last_reply(&format!("theory comm p. set max_solutions {most}. unify p(X, Y) = p(a, b).")).status()
    };
    assert_eq!(
        [0, 1, 2].map(status),
        [Status::Limit(Limit::Solutions), Status::Limit(Limit::Solutions), Status::Complete]
    );
}

#[test]
fn reading_and_printing_count_against_the_budget() {
    let long_name = format!("'{}'", "n".repeat(20_000));
    for (setting, limit) in [("max_steps 5000", Limit::Steps), ("max_memory 1", Limit::Memory)] {
        for term in [
            "f(16777216 of a)".to_owned(),
            "f^16777216(a)".into(),
            format!("{}a{}", "(".repeat(20_000), ")".repeat(20_000)),
            format!("{}a", "~".repeat(30_000)),
            format!("f(a{})", ", a".repeat(50_000)),
            format!("f(200 of {long_name})"),
        ] {
            let text = format!("theory boolean +, *, 0, 1. set {setting}. unify X = {term}. equal a = a.");
            let replies = Context::new().run(&text).unwrap();
            assert_eq!(replies[0].status(), Status::Limit(limit), "{}", &term[..12]);
            assert_eq!(replies[1].get("answer"), Some(&Value::Bool(true)));
        }
    }
}

#[test]
fn applying_a_solution_obeys_the_limits() {
    let mut context = Context::new();
    let [x, a, deep] = ["X0", "a", "f^100000(X0)"].map(|text| context.parse(text).unwrap());
    let mut unifiers = context.unify(&[Equation::new(x, a)]).unwrap();
    assert!(unifiers.advance());
    for (name, value, limit) in [("max_steps", "1000", Limit::Steps), ("timeout", "0", Limit::Time)] {
        unifiers.settings_mut().set(name, value).unwrap();
        assert_eq!(unifiers.apply(deep, 0), Err(limit.into()));
        unifiers.settings_mut().set(name, "none").unwrap();
    }
    let expected = unifiers.parse("f^100000(a)").ok();
    unifiers.settings_mut().max_steps = Some(3);
    assert_eq!(unifiers.apply(x, 0), Ok(a));
    assert_eq!((0..10).find_map(|_| unifiers.apply(deep, 0).ok()), expected);
}

/// Long chains of bindings are shortened, in the front and in the search, where backtracking must undo that.
#[test]
fn long_chains_of_variables_keep_their_values() {
    let list = |range: &[usize], item: &dyn Fn(usize) -> String| {
        range.iter().map(|&at| item(at)).collect::<Vec<_>>().join(", ")
    };
    let (rising, variable): (Vec<usize>, _) = ((0..300).collect(), |at| format!("X{at}"));
    let falling: Vec<usize> = rising.iter().rev().copied().collect();
    for order in [&rising, &falling] {
        let links = list(order, &|at| format!("X{at} = X{}", at + 1));
        // So many equations leave the front no steps for the chain, and `k` gives the variables their ages.
        let filler = list(&rising, &|at| format!("p(A{at}, c) = p(c, c)"));
        let ages = format!("p(k({}), c) = p(W, c)", list(&rising, &variable));
        let (above, below) = (list(order, &|at| variable(at + 1)), list(order, &variable));
        for chain in [links, format!("{filler}, {ages}, p(h({above}), c) = p(h({below}), c), {filler}")] {
            let reply = last_reply(&format!("theory comm p. unify {chain}, p(X0, Z) = p(a, b)."));
            assert_eq!(reply.status(), Status::Complete);
            let Some(Value::List(found)) = reply.get("solutions") else { panic!("{reply:?}") };
            let values = found.iter().map(|solution| {
                let Value::Bindings(bindings) = solution else { panic!("{solution:?}") };
                let of_chain = bindings.iter().filter(|(name, _)| name.starts_with('X'));
                of_chain.map(|(_, value)| value.as_str()).collect::<String>()
            });
            let mut values: Vec<String> = values.collect();
            values.sort();
            assert_eq!(values, ["a", "b"].map(|value| value.repeat(301)));
        }
    }
}

/// Its Hilbert basis is large enough that the last stage of the completion takes many slices.
#[test]
fn a_system_with_many_vectors_gets_through_small_slices() {
    for steps in [5, 500, 2000] {
        let mut context = Context::new();
        context.run("theory acu +, 0.").unwrap();
        let equations = [
            ("X3 + X4 + X6", "X1 + 2*X2 + 3*X5 + 2*X7"),
            ("4*X2 + 3*X3 + X4 + 4*X5", "4*X0 + X7"),
            ("X0 + 2*X4", "X1 + X2 + 2*X3 + X6 + 3*X7"),
        ]
        .map(|(left, right)| Equation::new(context.parse(left).unwrap(), context.parse(right).unwrap()));
        let mut unifiers = context.unify(&equations).unwrap();
        unifiers.settings_mut().max_steps = Some(steps);
        assert!((0..20_000).any(|_| unifiers.advance()), "{steps} steps a call");
    }
}

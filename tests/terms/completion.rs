//! Completion modulo the theories, and the prover for TPTP that is built on it.

use eunify::{Context, Limit, Reply, Settings, Status, TptpOutcome, Value, prove_tptp};
use fastrand::Rng;

use crate::random::scale;

const GROUPS: &str = "m(m(X, Y), Z) = m(X, m(Y, Z)), m(u, X) = X, m(i(X), X) = u";

fn last(context: &mut Context, text: &str) -> Reply {
    context.run(text).unwrap().pop().unwrap()
}

fn texts(value: &Value) -> Vec<&str> {
    value.as_list().unwrap().iter().map(|item| item.as_text().unwrap()).collect()
}

fn answer(context: &mut Context, text: &str) -> Option<bool> {
    last(context, text).get("answer").unwrap().as_bool()
}

fn basis(text: &str) -> Vec<String> {
    let reply = last(&mut Context::new(), &format!("{text} basis e."));
    assert_eq!(reply.status(), Status::Complete);
    texts(reply.get("basis").unwrap()).into_iter().map(String::from).collect()
}

#[test]
fn groups_have_ten_rules() {
    for order in ["", "order rpo [i, m, u]", "order kbo [i, m, u]"] {
        assert_eq!(basis(&format!("equations e {order} : {GROUPS}.")).len(), 10, "{order}");
    }
}

#[test]
fn the_order_decides_the_direction() {
    let oriented =
        |order| basis(&format!("theory ac +. equations e order rpo {order} : h(X + Y) = h(X) + h(Y)."));
    assert_eq!(oriented("[h, +]"), ["h(_1 + _2) -> h(_1) + h(_2)"]);
    assert_eq!(oriented("[+, h]"), ["h(_1) + h(_2) -> h(_1 + _2)"]);
}

#[test]
fn the_rules_of_a_native_group_are_left_out() {
    let rules = basis("theory group +, -, 0. equations e : h(X + Y) = h(X) + h(Y).");
    assert_eq!(rules, ["h(0) -> 0", "h(-_1) -> -h(_1)", "h(_1 + _2) -> h(_1) + h(_2)"]);
}

#[test]
fn a_question_may_bring_a_new_theory() {
    let mut context = Context::new();
    context.run("equations e : f(f(X)) = X. basis e. theory xor +, 0.").unwrap();
    assert_eq!(answer(&mut context, "member e : f(f(a) + b + f(f(b))) = a."), Some(true));
    assert_eq!(last(&mut context, "reduce e : f(f(Y)) + X + Y.").get("result").unwrap().as_text(), Some("X"));
}

#[test]
fn only_convergent_rules_say_false() {
    let mut context = Context::new();
    context.run(&format!("set max_steps 3000000. equations e : {GROUPS}, m(X, Y) = m(Y, X).")).unwrap();
    assert_ne!(last(&mut context, "basis e.").status(), Status::Complete);
    assert_eq!(answer(&mut context, "member e : m(m(a, b), i(a)) = b."), Some(true));
    assert_eq!(answer(&mut context, "member e : m(a, a) = a."), None);
    context.run("set max_steps 100. equations e : f(g(f(X))) = g(f(g(X))).").unwrap();
    let reply = last(&mut context, "member e : f(a) = g(a).");
    assert_eq!((reply.status(), reply.get("answer")), (Status::Limit(Limit::Steps), Some(&Value::Null)));
}

#[test]
fn equations_that_collapse_prove_everything() {
    let mut context = Context::new();
    assert_eq!(answer(&mut context, "equations e : f(X, Y) = X, f(X, Y) = Y. member e : a = b."), Some(true));
    assert_eq!(last(&mut context, "basis e.").status(), Status::Incomplete);
}

#[test]
fn unification_uses_the_completed_rules() {
    let reply = last(&mut Context::new(), "equations e : X = dec(enc(X, K), K). unify e : dec(Y, k) = a.");
    assert_eq!(reply.status(), Status::Complete);
    assert_eq!(
        reply.get("solutions").unwrap().as_list().unwrap(),
        [Value::Bindings(vec![("Y".into(), "enc(a, k)".into())])]
    );
}

#[test]
fn faults_in_a_declaration_are_named() {
    for (text, words) in [
        ("equations e order lpo [f] : f(X) = X.", "`rpo` or `kbo`"),
        ("equations e order rpo [g] : f(X) = X.", "in no equation"),
        ("equations e order rpo [f, f] : f(X) = X.", "twice"),
        (
            "theory group +, -, 0 with commuting h with relations h^2 - 2. equations e : f(X + a) = X.",
            "has relations",
        ),
    ] {
        let error = Context::new().run(text).unwrap_err();
        assert!(error.message().contains(words), "{text}: {error}");
    }
}

fn ground_term(rng: &mut Rng, symbols: &[(&str, usize)], depth: u32) -> String {
    let fitting: Vec<_> = symbols.iter().filter(|symbol| depth > 0 || symbol.1 == 0).collect();
    let &(name, arity) = rng.choice(fitting).unwrap();
    let args: Vec<String> = (0..arity).map(|_| ground_term(rng, symbols, depth - 1)).collect();
    if arity == 0 { name.into() } else { format!("{name}({})", args.join(", ")) }
}

/// `entails` decides ground equations by congruence closure and linear algebra, with no rewriting.
#[test]
fn ground_equations_agree_with_entailment() {
    let theories: [(&str, &[(&str, usize)]); 8] = [
        ("comm p", &[]),
        ("ac p", &[]),
        ("acu p, z", &[("z", 0)]),
        ("acui p, z", &[("z", 0)]),
        ("xor p, z", &[("z", 0)]),
        ("group p, i, z", &[("z", 0), ("i", 1)]),
        ("group p, i, z with exponent 3", &[("i", 1)]),
        ("acu p, z with involution i", &[("i", 1)]),
    ];
    let (mut verdicts, mut undecided) = ([0; 2], 0);
    for (seed, (theory, own)) in (0..40 * scale()).zip(theories.into_iter().cycle()) {
        let (rng, mut context) = (&mut Rng::with_seed(seed), Context::new());
        let symbols = [own, &[("p", 2), ("p", 2), ("f", 1), ("a", 0), ("b", 0)]].concat();
        let mut equation =
            |depth| format!("{} = {}", ground_term(rng, &symbols, depth), ground_term(rng, &symbols, depth));
        let (one, other) = (equation(2), equation(2));
        context.run(&format!("set max_steps 2000000. set certificates on. theory {theory}.")).unwrap();
        context.run(&format!("assume {one}. assume {other}. equations e : {one}, {other}.")).unwrap();
        for question in [(); 8].map(|()| equation(2)) {
            let reply = last(&mut context, &format!("member e : {question}."));
            let Some(holds) = reply.get("answer").unwrap().as_bool() else {
                undecided += 1;
                break;
            };
            assert_eq!(
                Some(holds),
                answer(&mut context, &format!("entails {question}.")),
                "{theory}: {one}, {other}: {question}"
            );
            verdicts[usize::from(holds)] += 1;
            let Some(path) = reply.get("derivation").map(texts) else { continue };
            let (left, right) = question.split_once(" = ").unwrap();
            assert_eq!(answer(&mut context, &format!("equal {left} = {}.", path[0])), Some(true));
            assert_eq!(
                answer(&mut context, &format!("equal {right} = {}.", path[path.len() - 1])),
                Some(true)
            );
            for term in path.into_iter().filter(|term| !term.contains('_')) {
                assert_eq!(answer(&mut context, &format!("entails {left} = {term}.")), Some(true));
            }
        }
    }
    assert!(
        verdicts[0] > 40 && verdicts[1] > 40 && undecided <= 2 * scale(),
        "{verdicts:?}, {undecided} undecided"
    );
}

/// Each step of a derivation is an instance of an axiom or of an earlier lemma, at some subterms.
#[test]
fn a_derivation_can_be_followed() {
    let mut context = Context::new();
    let reply = last(
        &mut context,
        &format!("set certificates on. equations e : {GROUPS}. member e : m(X, i(m(Y, X))) = i(Y)."),
    );
    let mut known: Vec<[String; 2]> = GROUPS
        .replace("), m(u", ");m(u")
        .replace("X, m(i", "X;m(i")
        .split(';')
        .map(|equation| <[&str; 2]>::from(equation.split_once(" = ").unwrap()).map(String::from))
        .collect();
    let lemmas = reply.get("lemmas").unwrap().as_list().unwrap();
    for path in lemmas.iter().chain(reply.get("derivation")).map(texts) {
        for step in path.windows(2) {
            assert!(
                known.iter().any(|equation| is_step(&mut context, equation, [step[0], step[1]])),
                "{step:?}"
            );
        }
        known.push([path[0], path[path.len() - 1]].map(String::from));
    }
    assert!(known.len() > 5);
    assert_eq!(known.last().unwrap(), &["m(X, i(m(Y, X)))", "i(Y)"]);
}

fn is_step(context: &mut Context, [left, right]: &[String; 2], [before, after]: [&str; 2]) -> bool {
    let is_instance = |context: &mut Context, from, to| {
        let reply = last(context, &format!("match {left} = {from}, {right} = {to}."));
        !reply.get("solutions").unwrap().as_list().unwrap().is_empty()
    };
    if before == after || is_instance(context, before, after) || is_instance(context, after, before) {
        return true;
    }
    let [(head, args), (other_head, other_args)] = [before, after].map(split);
    head == other_head
        && !args.is_empty()
        && args
            .into_iter()
            .zip(other_args)
            .all(|pair| is_step(context, &[left.clone(), right.clone()], pair.into()))
}

/// The head and the arguments of a term in prefix form.
fn split(term: &str) -> (&str, Vec<&str>) {
    let Some((head, rest)) = term.split_once('(') else { return (term, Vec::new()) };
    let mut depth = 0;
    let at_comma = |character| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        depth == 0 && character == ','
    };
    (head, rest[..rest.len() - 1].split(at_comma).map(str::trim).collect())
}

#[test]
fn check_finds_the_pairs_with_a_theory() {
    for (text, is_confluent) in [
        ("theory ac +. rules r : a + b -> d, a + c -> e.", false),
        ("theory ac +. rules r : X + z -> X, X + X -> z.", true),
        ("theory xor +, 0. rules r : a + b -> c.", false),
        ("theory xor +, 0. rules r : dec(enc(X, K), K) -> X.", true),
        ("theory acu +, 0. rules r : f(X + a) -> b, f(a) -> c.", false),
        ("theory assoc m. rules r : m(a, b) -> c, m(b, d) -> e.", false),
        ("theory assoc m. rules r : m(a, b) -> c.", true),
    ] {
        assert_eq!(answer(&mut Context::new(), &format!("{text} check r.")), Some(is_confluent), "{text}");
    }
}

fn prove(clauses: &[&str], max_steps: u64) -> TptpOutcome {
    let role = |clause: &str| if clause.contains("!=") { "negated_conjecture" } else { "axiom" };
    let text: String = clauses
        .iter()
        .enumerate()
        .map(|(at, clause)| format!("cnf(c{at}, {}, {clause}).\n", role(clause)))
        .collect();
    let mut settings = Settings::default();
    settings.max_steps = Some(max_steps);
    prove_tptp(None, text.as_bytes(), &settings, &mut |_| ()).unwrap()
}

const RING: [&str; 7] = [
    "p(X, Y) = p(Y, X)",
    "p(p(X, Y), Z) = p(X, p(Y, Z))",
    "p(z, X) = X",
    "p(X, n(X)) = z",
    "m(m(X, Y), Z) = m(X, m(Y, Z))",
    "m(X, p(Y, Z)) = p(m(X, Y), m(X, Z))",
    "m(p(X, Y), Z) = p(m(X, Z), m(Y, Z))",
];

#[test]
fn rings_in_which_cubes_are_the_elements_commute() {
    let clauses = [&RING[..], &["m(X, m(X, X)) = X", "m(a, b) != m(b, a)"]].concat();
    let outcome = prove(&clauses, 100_000_000);
    assert_eq!(outcome.status, "Unsatisfiable");
    assert!(outcome.refutation.as_ref().unwrap().lines().last().unwrap().contains("$false"));
    let renamed: Vec<String> =
        clauses.iter().map(|clause| clause.replace('m', "aa").replace('p', "zz")).collect();
    assert_eq!(
        prove(&renamed.iter().map(String::as_str).collect::<Vec<_>>(), 100_000_000).progress,
        outcome.progress
    );
}

#[test]
fn each_status_has_its_problem() {
    let plain_ring = [&RING[..], &["m(a, b) != m(b, a)"]].concat();
    for (clauses, status) in [
        (&plain_ring[..], "Satisfiable"),
        (&["f(f(X)) = X", "f(X) != a"], "Unsatisfiable"),
        (&["f(f(X)) = f(X)", "f(X) != a"], "Satisfiable"),
        (&["f(X) = Y", "a != b"], "Unsatisfiable"),
        (&["a != b", "f(a) != f(a)"], "Unsatisfiable"),
        (&["X != Y"], "Unsatisfiable"),
        (&["$false"], "Unsatisfiable"),
        (&[], "Satisfiable"),
        (&["p(a)"], "Inappropriate"),
        (&["a = b | a = c"], "Inappropriate"),
        (&["f(a) != g(a)"], "Satisfiable"),
        (&["f(X, f(Y, Z)) = f(Y, f(X, Z))", "f(a, b) != f(b, a)"], "GaveUp"),
    ] {
        assert_eq!(prove(clauses, 30_000_000).status, status, "{clauses:?}");
    }
    assert_eq!(prove(&plain_ring, 2000).status, "ResourceOut");
}

/// Axioms that hold in a small random algebra, and a goal that fails there, must never be refuted. A goal that holds
/// in the algebra may or may not follow, but its proof must pass the check.
#[test]
fn models_are_never_refuted() {
    fn value(term: &str, tables: &[Vec<usize>; 2], variables: [usize; 3]) -> usize {
        let (head, args) = split(term);
        let args: Vec<usize> = args.into_iter().map(|arg| value(arg, tables, variables)).collect();
        match head {
            "p" => (args[0] + args[1]) % 3,
            "f" => tables[0][3 * args[0] + args[1]],
            "g" => tables[1][args[0]],
            leaf => variables["XYZ".find(leaf).or("abc".find(leaf)).unwrap()],
        }
    }
    let mut refuted = 0;
    for seed in 0..24 * scale() {
        let rng = &mut Rng::with_seed(seed);
        let tables = [9, 3].map(|cells| (0..cells).map(|_| rng.usize(0..3)).collect());
        let mut draw = |leaves: [&'static str; 2], holds: bool| loop {
            let symbols = [("p", 2), ("f", 2), ("g", 1), (leaves[0], 0), (leaves[1], 0)];
            let [left, right] = [3, 2].map(|depth| ground_term(rng, &symbols, depth));
            let agree = |at: usize| {
                value(&left, &tables, [at % 3, at / 3, 0]) == value(&right, &tables, [at % 3, at / 3, 0])
            };
            if left != right && (0..9).all(agree) == holds {
                break (left, right);
            }
        };
        let mut clauses: Vec<String> = RING[..2].iter().map(|law| law.to_string()).collect();
        clauses.extend(
            [(); 4].map(|()| draw(["X", "Y"], true)).map(|(left, right)| format!("{left} = {right}")),
        );
        for holds in [false, true] {
            let (left, right) = draw(["a", "b"], holds);
            let goal = format!("{left} != {right}");
            let status =
                prove(&clauses.iter().chain([&goal]).map(String::as_str).collect::<Vec<_>>(), 1_000_000)
                    .status;
            assert!(status != "Error" && (holds || status != "Unsatisfiable"), "seed {seed}: {status}");
            refuted += u64::from(status == "Unsatisfiable");
        }
    }
    assert!(refuted > 3);
}

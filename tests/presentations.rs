//! The statements on ideals and semigroups: reading, printing, errors and limits.

use eunify::{Context, Limit, Reply, Status, Value};

fn last(context: &mut Context, statements: &str) -> Reply {
    context.run(statements).unwrap().pop().unwrap()
}

fn field(statements: &str, name: &str) -> Value {
    last(&mut Context::new(), statements).get(name).unwrap().clone()
}

fn result(statements: &str) -> String {
    field(statements, "result").as_text().unwrap().into()
}

fn texts(texts: &[&str]) -> Value {
    Value::List(texts.iter().map(|&text| Value::Text(text.into())).collect())
}

#[test]
fn polynomials_print_so_that_they_read_back() {
    let commuting = "ideal i in Z[x, 'Y z', if] : 0. reduce i :";
    let free = "right ideal i in Z<x, y> : 0. reduce i :";
    for (ring, written, printed) in [
        (commuting, "-x^2 - -3*x*2 + -(1 - x)^0", "-x^2 + 6*x - 1"),
        (commuting, "('x' - 'Y z')*(x + 'Y z') - if^(1 + 2)", "-if^3 + x^2 - 'Y z'^2"),
        (commuting, "x - x", "0"),
        (commuting, "(-1)^100000000000000000001 * 2^64", "-18446744073709551616"),
        (free, "(x - y)^2 + (x*y)^2*y", "x*y*x*y^2 + x^2 - x*y - y*x + y^2"),
        ("semigroup i in [a, b] : 1 = 1. reduce i :", "(b*1*a^2)^3*b^0*(a^5)^0", "a^6*b^3"),
    ] {
        assert_eq!(result(&format!("{ring} {written}.")), printed);
        assert_eq!(result(&format!("{ring} {printed}.")), printed);
    }
}

#[test]
fn errors_name_their_cause_and_place() {
    let mut context = Context::new();
    let declarations = "ideal i in Z[x, y] : x. ideal j in Z[x, z] : x. semigroup p in [x, y] : x = y.";
    context.run(declarations).unwrap();
    for (statement, place, cause) in [
        ("reduce i : x + w.", "w", "unknown letter w; the letters are x, y"),
        ("basis k.", "k", "no ideal, semigroup or rule set is named k"),
        ("same i, k.", "k", "no ideal, semigroup or rule set is named k"),
        ("same i, j.", "same i", "different letters"),
        ("same i, p.", "same i", "one kind"),
        ("class i : x.", "class i", "applies to semigroups"),
        ("syzygies p.", "syzygies p", "p is a semigroup"),
        ("ideal i in Z[x, y, 'x'] : y.", "'x'", "listed twice"),
        ("ideal i in Z[X] : 1.", "X", "expected a letter"),
        ("ideal i in Z[x] : x/2.", "/2", "not allowed over Z"),
        ("ideal i in Q[x] : x/0.", "/0", "division by zero"),
        ("ideal i in Z<x> : x.", "Z<", "right ideal"),
        ("right ideal i in Q<x> : x.", "Q<", "Z<...>"),
        ("ideal i in Q<x> order lex : x.", "lex", "one order"),
        ("ideal i in Z[x, y] order matrix [[1, 1]] : x.", "matrix [[1, 1]]", "rank 2"),
        ("ideal i in Z[x] order matrix [[-1]] : x.", "matrix [[-1]]", "not admissible"),
        ("ideal i in Q<x> : x^(1 + S*T).", "S*T", "not linear"),
        ("ideal i in Q<x> : x^S if S + 1.", "S + 1", "expected a condition"),
        ("ideal i in Q<x> : x^S if 1 < S < 3.", "1 < S", "expected a linear form"),
        ("ideal i in Z[x] : x^S.", "S", "parameter"),
        ("ideal i in Z[x] : x if 1 < 2.", "if", "two-sided"),
        ("reduce i : x^(1 - 2).", "(1 - 2)", "negative"),
        ("reduce i : (x + y.", ".", "expected `)`"),
        ("reduce p : x + y.", "+", "product of letters"),
        ("reduce p : 2*x.", "2", "no coefficient"),
        ("subword p : x, y some [w].", "w", "unknown letter"),
        ("semigroup p in [x] : x^9223372036854775808 = 1.", "x^9223372036854775808", "2^63"),
    ] {
        let error = context.run(statement).unwrap_err();
        let found = error.place().unwrap();
        assert!(error.message().contains(cause), "{statement} {error}");
        assert_eq!(&found.excerpt[found.highlight.clone()], place, "{statement}");
    }
    assert_eq!(last(&mut context, "basis i.").get("basis"), Some(&texts(&["x"])));
    assert_eq!(last(&mut context, "basis p.").get("basis"), Some(&texts(&["x = y"])));
}

#[test]
fn a_declaration_replaces_an_older_one_of_any_kind() {
    assert_eq!(result("ideal p in Z[a] : a. basis p. semigroup p in [a] : a^3 = a. reduce p : a^4."), "a^2");
}

#[test]
fn same_ignores_orders_and_the_order_of_letters() {
    for (second, same) in
        [("[b, a] order lex : b^2 = a", true), ("[b, a] : a^2 = b", false), ("[a, b] : 1 = 1", false)]
    {
        let statements = format!("semigroup p in [a, b] : a = b^2. semigroup q in {second}.");
        assert_eq!(field(&format!("{statements} same p, q."), "answer"), Value::Bool(same));
        assert_eq!(field(&format!("{statements} same q, p."), "answer"), Value::Bool(same));
    }
}

#[test]
fn huge_powers_of_polynomials_are_refused() {
    for power in ["(x + y)^1000000", "2^1000000000", "x^99999999999"] {
        let reply = last(&mut Context::new(), &format!("ideal i in Z[x, y] : x. member i : {power}."));
        assert_eq!((reply.status(), reply.get("answer")), (Status::Limit(Limit::Size), Some(&Value::Null)));
    }
}

#[test]
fn deep_brackets_need_no_stack() {
    let (open, close) = ("(".repeat(50_000), "*x)".repeat(50_000));
    let reduce = move || {
        ["ideal i in Z[x] : 0", "semigroup i in [x] : x = x"]
            .map(|ring| result(&format!("{ring}. reduce i : {open}x{close}.")))
    };
    let results = std::thread::Builder::new().stack_size(256 << 10).spawn(reduce).unwrap().join().unwrap();
    assert_eq!(results, ["x^50001", "x^50001"]);
}

#[test]
fn semigroup_queries_take_huge_exponents() {
    let (n, p) =
        ("1000000000000000000000000000000", "semigroup p in [a, b, c] order lex : a = b^2, b*c = c.");
    assert_eq!(result(&format!("{p} reduce p : a^{n}.")), format!("b^2{}", &n[1..]));
    assert_eq!(field(&format!("{p} member p : a^{n}*c = c."), "answer"), Value::Bool(true));
    assert_eq!(field(&format!("{p} cover p : a^{n}, c."), "answer"), Value::Bool(false));
    assert_eq!(field(&format!("{p} subword p : a^{n}*c, c."), "witness"), Value::Text("c".into()));

    let reply =
        last(&mut Context::new(), &format!("{p} set certificates on. member p : a^1000000000*c = c."));
    assert_eq!((reply.status(), reply.get("answer")), (Status::Limit(Limit::Size), Some(&Value::Bool(true))));
    assert_eq!(reply.get("derivation"), None);
}

#[test]
fn a_some_letter_is_needed_once_however_often_it_is_listed() {
    let statements = "semigroup p in [a, b] : a = a. subword p : a*b, a some [b, b] any [b].";
    assert_eq!(field(statements, "witness"), Value::Text("a*b".into()));
}

#[test]
fn a_limit_leaves_a_semigroup_usable() {
    let mut context = Context::new();
    let reply = last(
        &mut context,
        "semigroup p in [a, b, c] : a = b, b = c. set max_steps 10000. class p : a^100000.",
    );
    assert_eq!((reply.status(), reply.get("finite")), (Status::Limit(Limit::Steps), Some(&Value::Null)));
    assert_eq!(last(&mut context, "class p : a.").get("words"), Some(&texts(&["a", "b", "c"])));
}

//! Ideals and right ideals over Z, through the language.

use eunify::{Context, Limit, Reply, Status, Value};

const KATSURA: &str = "ideal i in Z[a, b, c, d] : a + 2*b + 2*c + 2*d - 1, a^2 + 2*b^2 + 2*c^2 + 2*d^2 - a,
    2*a*b + 2*b*c + 2*c*d - b, b^2 + 2*a*c + 2*b*d - c.";

fn ask(statements: &str) -> Reply {
    Context::new().run(statements).unwrap().pop().unwrap()
}

fn texts(list: &Value) -> Vec<&str> {
    list.as_list().unwrap().iter().map(|text| text.as_text().unwrap()).collect()
}

#[test]
fn bases_are_strong_and_reduced() {
    for (ideal, basis) in [
        ("ideal i in Z[x, y] : 2*x, 3*y.", &["3*y", "2*x", "x*y"][..]),
        ("ideal i in Z[x] : -12, 18, 4*x^2 + 1.", &["3", "x^2 + 1"]),
        ("ideal i in Z[x, y] order lex : x - y^2, 2*x*y - 1.", &["2*y^3 - 1", "x - y^2"]),
        ("ideal i in Z[x] : 3^200*x, 2^300*x.", &["x"]),
        ("ideal i in Z[x] : 0.", &[]),
        ("right ideal i in Z<a, b> : 2*a, 3*a*b, b*a.", &["2*a", "b*a", "a*b"]),
    ] {
        assert_eq!(texts(ask(&format!("{ideal} basis i.")).get("basis").unwrap()), basis);
    }
}

#[test]
fn cofactors_and_syzygies_multiply_out() {
    for (kind, ring, generators, member) in [
        (
            "ideal",
            "Z[x, y]",
            ["6*x^2 - 7*y", "4*x*y - 14*y + 2", "9*y^2 + x"],
            "(9*y^2 + x)*x^3 + 6*x^2 - 7*y",
        ),
        ("right ideal", "Z<x, y>", ["2*x*y - y", "3*x - 2", "5*y"], "x*y*x + 4*y*x"),
    ] {
        let ideal = format!("{kind} i in {ring} : {}. set certificates on.", generators.join(", "));
        let assert_gives = |cofactors: &Value, expected: &str| {
            let products = generators.iter().zip(texts(cofactors)).map(|(f, c)| format!("({f})*({c})"));
            let sum = products.collect::<Vec<_>>().join(" + ");
            let reply = ask(&format!("{kind} zero in {ring} : 0. reduce zero : {sum} - ({expected})."));
            assert_eq!(reply.get("result").unwrap().as_text(), Some("0"));
        };
        assert_gives(ask(&format!("{ideal} member i : {member}.")).get("cofactors").unwrap(), member);
        let reply = ask(&format!("{ideal} syzygies i."));
        let vectors = reply.get("vectors").unwrap().as_list().unwrap();
        assert!(!vectors.is_empty());
        vectors.iter().for_each(|vector| assert_gives(vector, "0"));
    }
}

#[test]
fn another_order_gives_the_same_ideal() {
    let lex = KATSURA.replace("ideal i", "ideal j").replace(" : ", " order lex : ");
    let basis = ask(&format!("{lex} basis j."));
    let again = texts(basis.get("basis").unwrap()).join(", ");
    let reply = ask(&format!("{KATSURA} ideal j in Z[a, b, c, d] : {again}. same i, j."));
    assert_eq!(reply.get("answer"), Some(&Value::Bool(true)));
}

#[test]
fn growth_past_the_representation_is_a_limit() {
    for statements in [
        "ideal i in Z[x] : x - 2. reduce i : x^4000000000.",
        "ideal i in Z[x] : 3^100000*x - 1. basis i.",
        "ideal i in Z[x, y] order lex : x - y^4000000000, x^2. basis i.",
    ] {
        assert_eq!(ask(statements).status(), Status::Limit(Limit::Size), "{statements}");
    }
}

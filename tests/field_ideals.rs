//! The statements on ideals over Q and GF(p).

use eunify::{Context, Limit, Reply, Status, Value};

fn ask(context: &mut Context, statements: &str) -> Reply {
    context.run(statements).unwrap().pop().unwrap()
}

fn basis(reply: &Reply) -> Vec<&str> {
    reply.get("basis").and_then(Value::as_list).unwrap().iter().filter_map(Value::as_text).collect()
}

#[test]
fn errors_name_the_modulus_or_the_ideal() {
    for (statements, cause) in [
        ("ideal i in GF(561)[x] : x.", "561 is not prime"),
        ("ideal i in GF(1)[x] : x.", "1 is not prime"),
        (&format!("ideal i in GF({})[x] : x.", "7".repeat(400)), "at most 1024 bits"),
        ("ideal i in GF(5)[x] : x/10.", "division by zero"),
        ("ideal i in Q[x, y] : x^2 - y. gjunter i.", "not homogeneous"),
    ] {
        let error = Context::new().run(statements).unwrap_err();
        assert!(error.message().contains(cause), "{statements}: {error}");
    }
}

#[test]
fn a_homogeneous_ideal_need_not_be_given_by_forms() {
    let reply = ask(&mut Context::new(), "ideal i in Q[x, y] : 2*x, x + y^2. gjunter i.");
    assert_eq!(basis(&reply), ["x", "y^2"]);
}

#[test]
fn shorten_says_minimal_only_with_a_proof() {
    for (generators, length, is_proved) in [
        // By the height, by the origin, and by neither.
        ("x - 1, y - 1, z - 1, x*y - z", 3, true),
        ("x^2, x*y, y^2 + z^3", 3, true),
        ("(x - 1)^2, (x - 1)*y, y^2", 3, false),
    ] {
        let reply = ask(&mut Context::new(), &format!("ideal i in Q[x, y, z] : {generators}. shorten i."));
        assert_eq!((basis(&reply).len(), reply.get("minimal")), (length, Some(&Value::Bool(is_proved))));
        assert_eq!(reply.status(), if is_proved { Status::Complete } else { Status::Incomplete });
    }
}

#[test]
fn a_basis_is_computed_once() {
    let context = &mut Context::new();
    let ideal = "ideal i in Q[x, y, z] order lex : x^3 + y*z - 2, y^3 + x*z - 3, z^3 + x*y - 5.";
    let query = "set max_steps 5000. member i : x.";
    assert_eq!(
        ask(context, &format!("{ideal} set max_steps 5000. basis i.")).status(),
        Status::Limit(Limit::Steps)
    );
    assert_eq!(ask(context, "set max_steps 100000000. basis i.").status(), Status::Complete);
    assert_eq!(ask(context, query).get("answer"), Some(&Value::Bool(false)));
}

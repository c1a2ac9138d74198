//! The time to the first unifier when many foreign subterms stand under one sum: `cargo bench --bench foreign`.

use std::time::{Duration, Instant};

use eunify::{Context, Equation};

const SIZES: [usize; 7] = [4, 8, 12, 16, 24, 32, 40];

/// What the `i`th of `n` foreign subterms on each side is, and what else the left side holds.
type Shape = (&'static str, &'static str, fn(usize, usize) -> [String; 2]);

const SHAPES: [Shape; 4] = [
    ("`f(Xi)` against `f(ci)`", "", |i, _| [format!("f(X{i})"), format!("f(c{i})")]),
    ("`f(Xi)` against `f(Yi)`", "", |i, _| [format!("f(X{i})"), format!("f(Y{i})")]),
    ("`g(Xi, Xi+1)` against a ground cycle", "", |i, n| {
        [format!("g(X{i}, X{})", (i + 1) % n), format!("g(c{}, c{})", n - 1 - i, (n - i) % n)]
    }),
    ("`X0 + f(Xi + Xi+1)` against `f(Yi + c)`", "X0 + ", |i, _| {
        [format!("f(X{i} + X{})", i + 1), format!("f(Y{i} + c)")]
    }),
];

fn first_unifier(theory: &str, (_, extra, summands): &Shape, size: usize) -> Duration {
    let mut context = Context::new();
    context.run(&format!("theory {theory}. set cache off.")).unwrap();
    let [left, right] = [0, 1].map(|side| {
        (0..size / 2).map(|i| summands(i, size / 2)[side].clone()).collect::<Vec<_>>().join(" + ")
    });
    let equation =
        Equation::new(context.parse(&format!("{extra}{left}")).unwrap(), context.parse(&right).unwrap());
    let start = Instant::now();
    let mut solutions = context.unify(&[equation]).unwrap();
    assert!(solutions.advance());
    let (left, right) =
        (solutions.apply(equation.left, 0).unwrap(), solutions.apply(equation.right, 0).unwrap());
    let elapsed = start.elapsed();
    assert_eq!(solutions.equal(left, right), Ok(true));
    elapsed
}

fn main() {
    println!("| Theory | Summands | {} |", SIZES.map(|size| size.to_string()).join(" | "));
    println!("|---|---|{}", "--:|".repeat(SIZES.len()));
    for (name, theory) in [("xor", "xor +, 0"), ("group", "group +, -, 0")] {
        for shape in &SHAPES {
            let times = SIZES.map(|size| (0..5).map(|_| first_unifier(theory, shape, size)).min().unwrap());
            println!(
                "| {name} | {} | {} |",
                shape.0,
                times.map(|time| format!("{:.2}", 1e3 * time.as_secs_f64())).join(" | ")
            );
        }
    }
}

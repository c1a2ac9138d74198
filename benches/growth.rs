//! How time and memory grow with a problem's size: `cargo bench --bench growth [NAME]`.
//!
//! Each problem is read, solved and printed at a usual size and at ten times it, in a process of its own.

use std::process::Command;
use std::time::Instant;

use eunify::{Context, JsonLines, Retrieval, Script};

fn list(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

fn tree(leaves: std::ops::Range<usize>, leaf: &impl Fn(usize) -> String) -> String {
    let middle = leaves.start.midpoint(leaves.end);
    match leaves.len() {
        1 => leaf(leaves.start),
        _ => format!("g({}, {})", tree(leaves.start..middle, leaf), tree(middle..leaves.end, leaf)),
    }
}

fn nest(depth: usize, before: &str, leaf: &str) -> String {
    format!("{}{leaf}{}", before.repeat(depth), ")".repeat(depth))
}

type Problem = (&'static str, usize, fn(usize) -> String);

const PROBLEMS: &[Problem] = &[
    ("term size, free", 20_000, |n| {
        format!("unify {} = {}.", tree(0..n, &|i| format!("X{i}")), tree(0..n, &|i| format!("f(c{i})")))
    }),
    ("term size, sums at the leaves", 10_000, |n| {
        format!(
            "theory ac +. unify {} = {}.",
            tree(0..n, &|i| format!("X{i} + a")),
            tree(0..n, &|i| format!("a + c{i}"))
        )
    }),
    ("depth, free", 100_000, |n| format!("unify {} = {}.", nest(n, "f(", "X"), nest(n, "f(", "a"))),
    ("depth, ac", 20_000, |n| {
        format!("theory ac +. unify {} = {}.", nest(n, "f(a + ", "X"), nest(n, "f(a + ", "b"))
    }),
    ("depth, group", 20_000, |n| {
        format!("theory group +, -, 0. unify {} = {}.", nest(n, "f(a + ", "X"), nest(n, "f(a + ", "b"))
    }),
    ("sum width, ac", 10_000, |n| {
        format!("theory ac +. match f(X) + Y = f(a) + {}.", list(n, " + ", |i| format!("c{i}")))
    }),
    ("sum width, group", 10_000, |n| {
        format!("theory group +, -, 0. unify {} = a.", list(n, " + ", |i| format!("{}*X{i}", 2 + i % 5)))
    }),
    ("equations, free", 20_000, |n| format!("unify {}.", list(n, ", ", |i| format!("X{} = f(X{i})", i + 1)))),
    ("equations, a chain of variables", 20_000, |n| {
        format!("unify {}.", list(n, ", ", |i| format!("X{i} = X{}", i + 1)))
    }),
    ("equations, ac", 5_000, |n| {
        format!("theory ac +. unify {}.", list(n, ", ", |i| format!("X{i} + a = c{i} + a + b")))
    }),
    ("equations, xor", 5_000, |n| {
        format!("theory xor +, 0. unify {}.", list(n, ", ", |i| format!("X{i} + X{} = a", i + 1)))
    }),
    ("queries", 20_000, |n| {
        format!("theory ac +. {}", list(n, "\n", |i| format!("unify X{i} + c{i} = Y + f(a).")))
    }),
    ("Boolean variables, sparse", 1_000, |n| {
        format!(
            "theory boolean +, *, 0, 1. unify {}.",
            list(n, ", ", |i| format!("X{} | X{i} = X{i} | e{}", i + 1, i % 4))
        )
    }),
    ("rewriting, steps", 50_000, |n| {
        format!("rules r : add(z, Y) -> Y, add(s(X), Y) -> s(add(X, Y)). reduce r : add(s^{n}(z), a).")
    }),
    ("rewriting, sum width", 5_000, |n| {
        let edges = list(n, " + ", |i| format!("e(c{}, c{})", i * 7919 % n, i * 7919 % n + 1));
        format!("theory ac +. rules r : e(X, Y) + e(Y, Z) -> e(X, Z). reduce r : {edges}.")
    }),
    ("rewriting, rules and queries", 3_000, |n| {
        let rules = list(n, ", ", |i| format!("f({} + X) -> X", numeral(i)));
        format!(
            "theory ac +. rules r : {rules}. {}",
            list(n, "\n", |i| format!("reduce r : f({} + c).", numeral(i)))
        )
    }),
    ("variants, term size", 1_000, |n| {
        let term = tree(0..n, &|i| if i < 2 { format!("dec(X{i}, K{i})") } else { format!("f(Y{i})") });
        format!("rules r : dec(enc(X, K), K) -> X. variants r : {term}.")
    }),
    ("sorts, term size", 10_000, |n| {
        format!(
            "sort top. sort low < top. symbol g : top, top -> top. symbol f : top -> top. symbol f : low -> low.
            unify {} = {}.",
            tree(0..n, &|i| format!("X{i}:low")),
            tree(0..n, &|i| format!("f(Y{i}:top)"))
        )
    }),
];

/// A number in binary, as a term of few symbols.
fn numeral(number: usize) -> String {
    (0..20).fold("z".to_owned(), |term, bit| format!("{}({term})", ["o", "i"][number >> bit & 1]))
}

/// Prints the time of a lookup in indexes of a usual size and of ten times it.
fn measure_lookups() {
    const SIZE: usize = 10_000;
    println!("\n| Lookup of | Entries | Time | At ten times as many | Ratio |\n|---|--:|--:|--:|--:|");
    for wanted in [Retrieval::Generalisations, Retrieval::Instances, Retrieval::Unifiable] {
        let [small, large] = [SIZE, 10 * SIZE].map(|size| {
            let mut context = Context::new();
            context.run("theory ac +.").unwrap();
            let (index, mut terms, mut found) = (context.new_index(), Vec::new(), Vec::new());
            for value in 0..size {
                terms.push(context.parse(&format!("p({}, f(X0) + a + X1)", numeral(value))).unwrap());
                context.index_insert(index, terms[value], value as u64).unwrap();
            }
            let start = Instant::now();
            for query in 0..SIZE {
                context.index_find(index, wanted, terms[query * 7919 % size], &mut found).unwrap();
                assert_eq!(found.len(), 1);
            }
            1e6 * start.elapsed().as_secs_f64() / SIZE as f64
        });
        println!("| {wanted:?} | {SIZE} | {small:.2} µs | {large:.2} µs | {:.1} |", large / small);
    }
}

/// Prints the seconds that one problem takes, and the process's peak memory in MB.
fn measure(problem: &Problem, size: usize) {
    let (text, start) = (problem.2(size), Instant::now());
    let mut replies = JsonLines::new(Status::default());
    let mut context = Context::new();
    let _ = context.finish(Script::new(), text.as_bytes(), &mut replies);
    assert_eq!(replies.first_error(), None);
    replies.flush().expect("every reply is complete");
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:")?.trim_end_matches("kB").trim().parse::<f64>().ok());
    println!("{} {}", start.elapsed().as_secs_f64(), peak.map_or(f64::NAN, |kilobytes| kilobytes / 1024.0));
}

/// Discards replies, and fails to flush if one was cut short.
#[derive(Default)]
struct Status {
    cut_short: bool,
}

impl std::io::Write for Status {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.cut_short |= matches!(bytes, b"limit" | b"incomplete");
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        if self.cut_short { Err(std::io::ErrorKind::Other.into()) } else { Ok(()) }
    }
}

fn best_of_three(problem: usize, size: usize) -> (f64, f64) {
    let run = || {
        let output = Command::new(std::env::current_exe().unwrap())
            .args(["--child", &problem.to_string(), &size.to_string()])
            .output()
            .unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let figures: Vec<f64> = String::from_utf8_lossy(&output.stdout)
            .split_whitespace()
            .map(|figure| figure.parse().unwrap())
            .collect();
        (figures[0], figures[1])
    };
    (0..3).map(|_| run()).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    if let [flag, problem, size] = &arguments[..]
        && flag == "--child"
    {
        return measure(&PROBLEMS[problem.parse::<usize>().unwrap()], size.parse().unwrap());
    }
    println!(
        "| Grows in | n | Time at n | At 10n | Ratio | Memory at n | At 10n |\n|---|--:|--:|--:|--:|--:|--:|"
    );
    for (number, (name, size, _)) in PROBLEMS
        .iter()
        .enumerate()
        .filter(|(_, problem)| arguments.iter().all(|part| problem.0.contains(part)))
    {
        let (small, large) = (best_of_three(number, *size), best_of_three(number, 10 * size));
        println!(
            "| {name} | {size} | {:.1} ms | {:.0} ms | {:.1} | {:.0} MB | {:.0} MB |",
            1e3 * small.0,
            1e3 * large.0,
            large.0 / small.0,
            small.1,
            large.1
        );
    }
    if arguments.iter().all(|part| "index".contains(part)) {
        measure_lookups();
    }
}

//! What the e-graph gains and costs: `cargo bench --bench cache -- [TRACE.eu...]`.
//!
//! Each trace is a recording of a prover's calls, and is replayed with the cache on and off. With `--soak
//! CALLS` it instead checks that memory stays flat while problems and rules come and go.

use std::time::Instant;

use eunify::{Context, Equation, JsonLines, Script, Settings};
use fastrand::Rng;

const GROUP: &str = "theory group +, -, 0 with commuting h, k.";
const BOOLEAN: &str = "theory boolean +, *, 0, 1.";
const PROBLEMS: u64 = 40;

type System = Vec<[String; 2]>;

/// Two equations in four unknowns, whose coefficients have two terms of degree up to 2.
fn kernel(random: &mut Rng, name: &str) -> System {
    let mut monomial = |x| {
        let h = random.usize(..3);
        format!("{}*h^{h}(k^{}({name}{x}))", random.usize(2..6), random.usize(..3 - h))
    };
    (0..2).map(|_| [(); 2].map(|()| (0..4).map(&mut monomial).collect::<Vec<_>>().join(" + "))).collect()
}

/// Twelve equations between unions of products, in twelve unknowns and two constants.
fn circuit(random: &mut Rng, name: &str) -> System {
    let mut side = || {
        format!(
            "{name}{}*{name}{} | {name}{}*{}",
            random.u8(..12),
            random.u8(..12),
            random.u8(..12),
            ["a", "b"][random.usize(..2)]
        )
    };
    (0..12).map(|_| [side(), side()]).collect()
}

/// Seconds to solve each system and apply its unifier to its first side.
fn solve_all(context: &mut Context, systems: impl Iterator<Item = System>) -> f64 {
    let mut equation = |sides: &[String; 2]| {
        Equation::new(context.parse(&sides[0]).unwrap(), context.parse(&sides[1]).unwrap())
    };
    let systems: Vec<Vec<Equation>> =
        systems.map(|system| system.iter().map(&mut equation).collect()).collect();
    let start = Instant::now();
    for system in systems {
        let mut solutions = context.unify(&system).unwrap();
        assert!(solutions.advance());
        solutions.apply(system[0].left, 0).unwrap();
    }
    start.elapsed().as_secs_f64()
}

fn context(cache: bool, theory: &str) -> Context {
    let mut settings = Settings::default();
    settings.cache = cache;
    let mut context = Context::with_settings(settings);
    context.run(theory).unwrap();
    context
}

fn report(name: &str, seconds: impl Fn(bool) -> f64) {
    let (off, on) =
        (0..7).fold((f64::MAX, f64::MAX), |(off, on), _| (off.min(seconds(false)), on.min(seconds(true))));
    println!("| {name} | {:.2} ms | {:.2} ms | {:.2} |", 1e3 * off, 1e3 * on, off / on);
}

/// The process's resident memory, in megabytes.
fn resident() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").expect("the soak test reads Linux's /proc");
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).unwrap();
    line.trim_end_matches("kB").trim().parse::<f64>().unwrap() / 1024.0
}

fn random_term(random: &mut Rng, depth: u32) -> String {
    if depth == 0 {
        return ["X0", "X1", "X2", "a", "b"][random.usize(..5)].into();
    }
    let symbol = ["dec", "enc", "f", "g"][random.usize(..4)];
    let lower = random.u32(..depth);
    format!("{symbol}({}, {})", random_term(random, depth - 1), random_term(random, lower))
}

/// Fills the cache with variant sets, unifiers and normal forms, few of which come again.
fn soak(calls: u64) {
    let rules = "rules r : dec(enc(X, K), K) -> X, twice(z, V) -> V, twice(s(N), V) -> twice(N, t(twice(N, V), N)), t(V, N) -> V.";
    let (mut context, random) = (context(true, rules), &mut Rng::with_seed(1));
    let (rules, mut extra, mut peaks) = (context.named_rules("r").unwrap(), None, [0f64; 4]);
    for call in 0..calls {
        let [left, right] = [4, 2].map(|depth| context.parse(&random_term(random, depth)).unwrap());
        let stream = match call % 2 {
            0 => context.variants(rules, left),
            _ => context.unify_modulo(rules, &[Equation::new(left, right)]),
        };
        let mut stream = stream.unwrap();
        while stream.advance() {}
        drop(stream);
        if call % 100 == 0 {
            let count =
                format!("twice({}z{}, {})", "s(".repeat(300), ")".repeat(300), random_term(random, 3));
            let count = context.parse(&count).unwrap();
            context.reduce(rules, count).unwrap();
        }
        if call % 1000 == 0 {
            let [left, right] = ["old(X0)", "X0"].map(|text| context.parse(text).unwrap());
            match extra.take() {
                Some(rule) => context.remove_rule(rules, rule).unwrap(),
                None => extra = Some(context.add_rule(rules, left, right).unwrap()),
            }
            context.collect(&[]).unwrap();
            let peak = &mut peaks[(4 * call / calls) as usize];
            *peak = peak.max(resident());
            assert!(context.statistics().cache_bytes <= 32 << 20);
        }
    }
    println!("{calls} calls; the most megabytes in each quarter: {peaks:.1?}; {:?}", context.statistics());
    assert!(context.statistics().cache_bytes > 16 << 20, "too few calls to fill the cache");
    assert!(peaks[3] <= 1.1 * peaks[1], "memory grows");
}

fn main() {
    if let Some(calls) = std::env::args().skip_while(|argument| argument != "--soak").nth(1) {
        return soak(calls.parse().expect("a number of calls"));
    }
    println!("| Stream | Cache off | Cache on | Speed-up |\n|---|--:|--:|--:|");
    for (name, theory, make) in
        [("Gröbner", GROUP, kernel as fn(&mut Rng, &str) -> System), ("Boolean", BOOLEAN, circuit)]
    {
        let systems = |variables| (0..PROBLEMS).map(move |seed| make(&mut Rng::with_seed(seed), variables));
        report(&format!("{PROBLEMS} {name} problems, no repeats"), |cache| {
            solve_all(&mut context(cache, theory), systems("A"))
        });
        report("The same again, renamed", |cache| {
            let mut context = context(cache, theory);
            solve_all(&mut context, systems("A"));
            solve_all(&mut context, systems("B"))
        });
    }
    for path in std::env::args().skip(1).filter(|argument| argument != "--bench") {
        let trace = std::fs::read(&path).unwrap();
        report(std::path::Path::new(&path).file_name().unwrap().to_str().unwrap(), |cache| {
            let (mut context, mut replies, start) =
                (context(cache, ""), JsonLines::new(std::io::sink()), Instant::now());
            let _ = context.finish(Script::new(), &trace, &mut replies);
            assert_eq!(replies.first_error(), None);
            start.elapsed().as_secs_f64()
        });
    }
}

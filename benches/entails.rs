//! How `entails` grows with the number of assumptions: `cargo bench --bench entails`.

use std::time::Instant;

use eunify::{Context, Entailment, Error, Term, Theory};

const SIZES: [usize; 3] = [10_000, 30_000, 100_000];
const RUNS: usize = 3;

/// The constants `c0, c1, ...`, each with the term `f(ci, ci)`.
struct Problem {
    context: Context,
    constants: Vec<Term>,
    images: Vec<Term>,
}

impl Problem {
    fn new(size: usize) -> Result<Problem, Error> {
        let mut context = Context::new();
        let mut terms = |text: fn(usize) -> String| -> Result<Vec<Term>, Error> {
            (0..=size).map(|number| context.parse(&text(number))).collect()
        };
        let constants = terms(|number| format!("c{number}"))?;
        let images = terms(|number| format!("f(c{number}, c{number})"))?;
        Ok(Problem { context, constants, images })
    }

    /// Assumes that a constant's image is the next constant.
    fn link(&mut self, number: usize) -> Result<(), Error> {
        self.context.assume(self.images[number], self.constants[number + 1], number as u64)
    }

    fn check(&mut self, left: Term, right: Term, follows: bool) -> Result<(), Error> {
        assert_eq!(self.context.entails(left, right)? != Entailment::DoesNotFollow, follows);
        Ok(())
    }
}

/// One last equation merges the whole chain by congruence, and the proof uses every assumption.
fn cascade(problem: &mut Problem, size: usize) -> Result<(), Error> {
    (0..size).try_for_each(|number| problem.link(number))?;
    problem.context.assume(problem.constants[0], problem.constants[1], size as u64)?;
    problem.check(problem.constants[0], problem.constants[size], true)
}

/// Random equations between images and constants, or between constants.
fn random(problem: &mut Problem, size: usize) -> Result<(), Error> {
    let mut random = fastrand::Rng::with_seed(1);
    for label in 0..size as u64 {
        let left = if label % 4 == 0 { &problem.constants } else { &problem.images }[random.usize(..size)];
        problem.context.assume(left, problem.constants[random.usize(..size)], label)?;
    }
    problem.check(problem.constants[0], problem.constants[size], false)
}

/// A true and a false query after every assumption.
fn interleaved(problem: &mut Problem, size: usize) -> Result<(), Error> {
    (0..size).try_for_each(|number| {
        problem.link(number)?;
        problem.check(problem.images[number], problem.constants[number + 1], true)?;
        problem.check(problem.images[number + 1], problem.constants[number], false)
    })
}

/// After every assumption, another is tried in a scope.
fn scoped(problem: &mut Problem, size: usize) -> Result<(), Error> {
    (0..size).try_for_each(|number| {
        problem.link(number)?;
        problem.context.push();
        problem.context.assume(problem.constants[number], problem.constants[size], 0)?;
        problem.check(problem.images[size], problem.constants[number + 1], true)?;
        problem.context.pop()
    })
}

/// Every assumption has a scope of its own, with a query on the way in and on the way out.
fn nested(problem: &mut Problem, size: usize) -> Result<(), Error> {
    for number in 0..size {
        problem.context.push();
        problem.link(number)?;
        problem.check(problem.images[number], problem.constants[number + 1], true)?;
    }
    (0..size).rev().try_for_each(|number| {
        problem.context.pop()?;
        problem.check(problem.images[number], problem.constants[number + 1], false)
    })
}

/// Each constant is defined as an AC sum of the first and the one before it.
fn sums(problem: &mut Problem, size: usize) -> Result<(), Error> {
    let Problem { context, constants, .. } = problem;
    context.declare(&Theory::ac("+"))?;
    let plus = context.symbol("+", 2)?;
    for number in 0..size {
        let sum = context.app(plus, &[constants[0], constants[number]])?;
        context.assume(constants[number + 1], sum, number as u64)?;
    }
    let left = context.app(plus, &[constants[size], constants[1]])?;
    let right = context.app(plus, &[constants[size - 1], constants[2]])?;
    problem.check(left, right, true)
}

type Workload = fn(&mut Problem, usize) -> Result<(), Error>;

fn main() -> Result<(), Error> {
    let workloads: [(&str, Workload); 6] = [
        ("cascade", cascade),
        ("random", random),
        ("interleaved", interleaved),
        ("scoped", scoped),
        ("nested", nested),
        ("sums", sums),
    ];
    println!("Milliseconds by number of assumptions, the best of {RUNS} runs. Linear growth is 10.");
    println!("{:12}{}{:>10}", "", SIZES.map(|size| format!("{size:>10}")).concat(), "growth");
    for (name, workload) in workloads {
        let mut best = [f64::INFINITY; SIZES.len()];
        for (best, size) in best.iter_mut().zip(SIZES) {
            for _ in 0..RUNS {
                let (mut problem, start) = (Problem::new(size)?, Instant::now());
                workload(&mut problem, size)?;
                *best = best.min(start.elapsed().as_secs_f64() * 1e3);
            }
        }
        let times = best.map(|time| format!("{time:>10.1}")).concat();
        println!("{name:12}{times}{:>10.1}", best[SIZES.len() - 1] / best[0]);
    }
    Ok(())
}

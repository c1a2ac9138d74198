//! Decides unit equality problems by completion, and checks each proof before it says so.

mod input;
mod replay;
mod tstp;

use std::path::Path;

use input::Input;

use super::{Problem, Source, TptpError, read};
use crate::budget::Budget;
pub use crate::complete::Progress;
use crate::complete::schedule::{Schedule, Verdict};
use crate::error::{Error, ErrorKind};
use crate::proof::Flaw;
use crate::settings::Settings;
use crate::solver::Solver;

/// What [`prove_tptp`] found out about a problem.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TptpOutcome {
    /// The file's name without its extension.
    pub name: String,
    /// The SZS status: `Unsatisfiable` or `Satisfiable` (with a conjecture, `Theorem` or `CounterSatisfiable`),
    /// `Inappropriate`, `Timeout`, `ResourceOut`, `GaveUp`, or `Error` if a proof failed its check.
    pub status: &'static str,
    /// Why there is no verdict.
    pub reason: Option<String>,
    /// The checked refutation, in TSTP.
    pub refutation: Option<String>,
    /// The work that it took.
    pub progress: Progress,
}

/// Decides a TPTP problem whose clauses are all single equations or their negations. Without a path it reads
/// `text`. Includes are looked for beside the file, then under `$TPTP`.
///
/// The settings' limits apply to the whole run, and `report` hears of the progress now and then.
///
/// ```
/// let text = b"cnf(a, axiom, f(f(X)) = X). cnf(b, negated_conjecture, f(f(f(c))) != f(c)).";
/// let outcome = eunify::prove_tptp(None, text, &eunify::Settings::default(), &mut |_| ())?;
/// assert_eq!(outcome.status, "Unsatisfiable");
/// # Ok::<(), eunify::TptpError>(())
/// ```
pub fn prove_tptp(
    path: Option<&Path>,
    text: &[u8],
    settings: &Settings,
    report: &mut dyn FnMut(Progress),
) -> Result<TptpOutcome, TptpError> {
    let budget = settings.budget(&None);
    let problem =
        read(path.map_or(Source::Text { name: "stdin", bytes: text }, Source::File), None, &budget)?;
    let mut outcome = TptpOutcome {
        name: problem.name.clone(),
        status: "Inappropriate",
        reason: input::objection(&problem),
        refutation: None,
        progress: Progress::default(),
    };
    if outcome.reason.is_none()
        && let Err(error) = decide(&problem, &budget, &mut outcome, report)
    {
        outcome.reason = Some(error.message().into());
        outcome.status = match error.kind() {
            ErrorKind::Limit(crate::Limit::Time) => "Timeout",
            ErrorKind::Limit(_) => "ResourceOut",
            _ => "Error",
        };
    }
    Ok(outcome)
}

fn decide(
    problem: &Problem,
    budget: &Budget,
    outcome: &mut TptpOutcome,
    report: &mut dyn FnMut(Progress),
) -> Result<(), Error> {
    let [refuted, saturated] = if problem.has_conjecture {
        ["Theorem", "CounterSatisfiable"]
    } else {
        ["Unsatisfiable", "Satisfiable"]
    };
    if let Some(empty) = problem.clauses.iter().position(|clause| clause.literals.is_empty()) {
        (outcome.status, outcome.refutation) = (refuted, Some(tstp::input_clause(problem, empty)));
        return Ok(());
    }
    let mut solver = Solver::default();
    solver.settings.cache = false;
    let input = Input::new(problem, &mut solver, budget)?;
    let env = &solver.env(budget);
    let mut schedule = Schedule::new(env, &input.equations)?;
    let verdict = loop {
        let verdict = schedule.take_turns(env);
        outcome.progress = schedule.progress();
        report(outcome.progress);
        if let Some(verdict) = verdict? {
            break verdict;
        }
    };
    match verdict {
        Verdict::Proved(proof) => {
            let laws = replay::check(problem, &input, &proof, budget).map_err(|flaw| match flaw {
                Flaw::Limit(limit) => limit.into(),
                _ => Error::invalid(format!("a proof was found, but it fails its check: {flaw}")),
            })?;
            outcome.refutation = Some(tstp::refutation(problem, &input, &proof, &laws, budget)?);
            outcome.status = refuted;
        }
        Verdict::Saturated => outcome.status = saturated,
        Verdict::GaveUp => {
            outcome.status = "GaveUp";
            outcome.reason = Some("no strategy has an inference left, and none gave convergent rules".into());
        }
    }
    Ok(())
}

//! Decides TPTP problems, and reports as the SZS conventions ask.

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use eunify::{Progress, Settings, TptpFault, TptpOutcome, prove_tptp};
use indicatif::{ProgressBar, ProgressStyle};

pub fn run(files: &[PathBuf], settings: Settings) -> ExitCode {
    let standard_input = [PathBuf::from("-")];
    let files = if files.is_empty() { &standard_input[..] } else { files };
    let mut worst = 0;
    for file in files {
        match decide(file, &settings) {
            Ok(code) => worst = worst.max(code),
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => break,
            Err(error) => {
                crate::text::report(&format!("eunify: {error}"));
                return ExitCode::from(crate::USAGE_ERROR);
            }
        }
    }
    ExitCode::from(worst)
}

fn describe(progress: Progress) -> String {
    let Progress { active, passive, inferences, rewrites, .. } = progress;
    format!("{inferences} inferences, {rewrites} rewrites, {active} active and {passive} passive equations")
}

/// Gives the exit status.
fn decide(file: &Path, settings: &Settings) -> io::Result<u8> {
    let (path, mut text) = ((file != Path::new("-")).then_some(file), Vec::new());
    if path.is_none() {
        io::stdin().take(settings.max_memory as u64).read_to_end(&mut text)?;
    }
    // It draws on a terminal only.
    let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}").map_err(io::Error::other)?;
    let bar = ProgressBar::new_spinner().with_style(style);
    let outcome = prove_tptp(path, &text, settings, &mut |progress| {
        if !bar.is_hidden() {
            bar.set_message(describe(progress));
            bar.tick();
        }
    });
    bar.finish_and_clear();
    let out = &mut io::stdout().lock();
    match outcome {
        Ok(outcome) => write_outcome(out, &outcome).map(|()| u8::from(outcome.status == "Error")),
        Err(error) => {
            writeln!(out, "% SZS status {} for {}", error.status.name(), error.problem)?;
            crate::text::report(&format!("eunify: {error}"));
            Ok(match error.status {
                _ if path.is_some_and(|path| !path.is_file()) => crate::USAGE_ERROR,
                TptpFault::SyntaxError | TptpFault::InputError => 1,
                _ => 0,
            })
        }
    }
}

fn write_outcome(out: &mut impl Write, outcome: &TptpOutcome) -> io::Result<()> {
    let TptpOutcome { name, status, reason, refutation, progress, .. } = outcome;
    let reason = reason.as_ref().map_or(String::new(), |reason| format!(" : {reason}"));
    writeln!(out, "% SZS status {status} for {name}{reason}")?;
    if let Some(refutation) = refutation {
        writeln!(out, "% SZS output start CNFRefutation for {name}")?;
        writeln!(out, "{refutation}% SZS output end CNFRefutation for {name}")?;
    }
    if *status != "Inappropriate" {
        writeln!(out, "% {} inferences, {} rewrites", progress.inferences, progress.rewrites)?;
    }
    out.flush()
}

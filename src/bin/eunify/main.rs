//! The `eunify` command.

mod arguments;
mod output;
mod text;
mod tptp;

use std::fs::File;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::path::Path;
use std::process::ExitCode;

use arguments::Arguments;
use eunify::{Context, Script};
use output::Output;
use tracing_subscriber::fmt::format::FmtSpan;

// Loading the unwinder as a shared library would slow a short run.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[link(name = "gcc_eh", kind = "static", modifiers = "-bundle")]
#[allow(unsafe_code, reason = "the block declares nothing")]
unsafe extern "C" {}

const STATEMENT_ERROR: u8 = 1;
const USAGE_ERROR: u8 = 2;

fn main() -> ExitCode {
    let arguments = Arguments::read();
    if let Some(level) = arguments.log_level {
        let logger = tracing_subscriber::fmt().with_max_level(level).with_span_events(FmtSpan::CLOSE);
        logger.with_target(false).with_writer(io::stderr).init();
    }
    if let Some(shell) = arguments.completions {
        let written = io::stdout().write_all(&arguments::completion_script(shell));
        return if written.is_ok() { ExitCode::SUCCESS } else { ExitCode::from(USAGE_ERROR) };
    } else if arguments.tptp {
        return tptp::run(&arguments.files, arguments.settings);
    }
    let mut context = Context::with_settings(arguments.settings);
    let mut output = Output::new(arguments.json);
    context.set_stop_callback(Output::heartbeat);
    let outcome = arguments.files.iter().try_for_each(|path| run(&mut context, path, &mut output));
    if arguments.statistics {
        let statistics = context.statistics();
        text::report(&format!(
            "cache: {} hits, {} misses, {} bytes",
            statistics.cache_hits, statistics.cache_misses, statistics.cache_bytes
        ));
    }
    // Freeing every term and basis would only delay the exit.
    std::mem::forget(context);
    match outcome {
        // The reader has all it wants, as in `eunify many.eu | head`.
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            text::report(&format!("eunify: {error}"));
            ExitCode::from(USAGE_ERROR)
        }
        _ if output.has_errors() => ExitCode::from(STATEMENT_ERROR),
        _ => ExitCode::SUCCESS,
    }
}

/// Answers the queries of one input as its bytes arrive.
fn run(context: &mut Context, path: &Path, output: &mut Output) -> io::Result<()> {
    let name = if path == Path::new("-") { "standard input".into() } else { path.display().to_string() };
    let unreadable = |error: io::Error| io::Error::other(format!("cannot read {name}: {error}"));
    let input: Box<dyn Read> = if path == Path::new("-") {
        Box::new(io::stdin())
    } else {
        Box::new(File::open(path).map_err(unreadable)?)
    };
    // Unlike a zeroed buffer, this touches only the pages that a short input fills.
    let (mut script, mut input) = (Script::new(), BufReader::with_capacity(1 << 16, input));
    output.begin_input(&name);
    loop {
        match input.fill_buf() {
            Ok([]) => break,
            Ok(bytes) => {
                let _ = context.feed(&mut script, bytes, output);
                input.consume(input.buffer().len());
            }
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(unreadable(error)),
        }
        output.flush()?;
    }
    let _ = context.finish(script, &[], output);
    output.flush()
}

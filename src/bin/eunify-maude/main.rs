//! The `eunify-maude` command, which a program that drives Maude through a pipe can start in its place.

mod arguments;

use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

use arguments::Arguments;

const USAGE_ERROR: u8 = 2;

fn main() -> ExitCode {
    match run(&Arguments::read()) {
        // A client that closes the pipe has all it wants.
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            let _ = writeln!(io::stderr(), "eunify-maude: {error}");
            ExitCode::from(USAGE_ERROR)
        }
        _ => ExitCode::SUCCESS,
    }
}

fn run(arguments: &Arguments) -> io::Result<()> {
    let mut replies = unbuffered_stdout()?;
    if let Some(text) = &arguments.reply {
        return replies.write_all(text);
    }
    if arguments.banner {
        let version = env!("CARGO_PKG_VERSION");
        writeln!(replies, "eunify-maude {version}, for the commands of Maude {}", arguments::PROTOCOL)?;
    }
    eunify::run_maude(&arguments.options, &mut io::stdin().lock(), &mut replies, &mut io::stderr())
}

/// The standard stream would send a reply and its prompt apart, and wake the client twice.
#[cfg(unix)]
fn unbuffered_stdout() -> io::Result<impl Write> {
    use std::os::fd::AsFd;
    io::stdout().as_fd().try_clone_to_owned().map(std::fs::File::from)
}

#[cfg(not(unix))]
fn unbuffered_stdout() -> io::Result<impl Write> {
    Ok(io::stdout())
}

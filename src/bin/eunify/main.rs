//! The `eunify` command.

use std::io::{self, BufWriter, Read};

fn main() -> io::Result<()> {
    let mut bytes = Vec::new();
    match std::env::args().skip(1).find(|argument| !argument.starts_with('-')) {
        Some(path) => bytes = std::fs::read(path)?,
        None => _ = io::stdin().read_to_end(&mut bytes)?,
    }
    let mut json = eunify::JsonLines::new(BufWriter::new(io::stdout().lock()));
    let _ = eunify::Context::new().finish(eunify::Script::new(), &bytes, &mut json);
    json.flush()
}

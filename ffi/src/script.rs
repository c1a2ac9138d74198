//! Runs statements and gathers their JSON within the memory limit.

use std::cell::Cell;
use std::io::{self, Write};

use eunify::{Context, JsonLines, Limit, Script};

use crate::status::{EU_ERROR_INVALID, EU_LIMIT, EU_OK, Failure, Outcome};

struct Bounded<'a> {
    /// `None` if the host wants no JSON.
    json: Option<&'a mut Vec<u8>>,
    limit: &'a Cell<usize>,
}

impl Write for Bounded<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let Some(json) = &mut self.json {
            let room = self.limit.get().saturating_sub(json.len());
            let is_full = json.capacity() - json.len() < bytes.len();
            let growth = json.len().max(256).min(room).max(bytes.len());
            if bytes.len() > room || (is_full && json.try_reserve_exact(growth).is_err()) {
                return Err(io::ErrorKind::OutOfMemory.into());
            }
            json.extend_from_slice(bytes);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The length of the text up to the end of the first statement that may change the memory limit.
fn until_limit_changes(statements: &[u8]) -> Option<usize> {
    let may_change =
        |at: &usize| [&b"max_memory"[..], b"reset"].iter().any(|word| statements[*at..].starts_with(word));
    let word = (0..statements.len()).find(may_change)?;
    let stop = word + statements[word..].iter().position(|&byte| byte == b'.')?;
    Some(statements.len().min(stop + 2))
}

/// Runs all statements, going on past errors. `json` is left with whole lines only.
pub(crate) fn run(context: &mut Context, mut statements: &[u8], mut json: Option<&mut Vec<u8>>) -> Outcome {
    let (limit, mut script) = (Cell::new(0), Script::new());
    let mut lines = JsonLines::new(Bounded { json: json.as_deref_mut(), limit: &limit });
    loop {
        limit.set(context.settings().max_memory);
        let Some(length) = until_limit_changes(statements) else {
            let _ = context.finish(script, statements, &mut lines);
            break;
        };
        let piece;
        (piece, statements) = statements.split_at(length);
        if context.feed(&mut script, piece, &mut lines).is_break() {
            break;
        }
    }
    let (overflowed, error) = (lines.flush().is_err(), lines.first_error().cloned());
    if let Some(json) = json.filter(|_| overflowed) {
        json.truncate(json.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1));
        json.shrink_to_fit();
    }
    match error.map(Box::<Failure>::from) {
        Some(mut failure) => {
            if failure.status == EU_LIMIT {
                failure.status = EU_ERROR_INVALID;
            }
            Err(failure)
        }
        None if overflowed => Err(Limit::Memory.into()),
        None => Ok(EU_OK),
    }
}

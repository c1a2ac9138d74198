//! Reads statements as their bytes arrive, runs them, and places their errors.

use std::ops::{ControlFlow, Range};

use super::advice;
use super::cursor::Cursor;
use super::encoding::Decoder;
use super::lexer::{self, Kind, Scan, Token};
use super::listener::Listener;
use super::presentation;
use super::session::{self, Session};
use crate::api::Context;
use crate::budget::Limit;
use crate::error::{Error, Place};

/// Bytes shown on each side of a fault in a long line.
const EXCERPT_RADIUS: usize = 100;

/// One input in the problem language, read a piece at a time with [`Context::feed`](crate::Context::feed).
///
/// The bytes are UTF-8 or UTF-16, with or without a byte-order mark, and with any kind of line end.
#[derive(Default)]
pub struct Script {
    decoder: Decoder,
    /// From the start of the line in which the next statement starts, or from shortly before the statement.
    text: String,
    /// The next byte to scan.
    at: usize,
    /// So many lines end before byte `counted`.
    lines: usize,
    counted: usize,
    /// Characters of the first line that were dropped from `text`.
    dropped_columns: usize,
    tokens: Vec<Token>,
}

impl Script {
    /// An input of which nothing has been read.
    pub fn new() -> Script {
        Script::default()
    }

    /// Runs the statements that `bytes` completes. With `last`, what remains unfinished is an error.
    pub(super) fn feed(
        &mut self,
        bytes: &[u8],
        last: bool,
        session: &mut Session,
        context: &mut Context,
        listener: &mut dyn Listener,
    ) -> ControlFlow<()> {
        self.forget_read_text();
        let known = self.text.len();
        self.decoder.decode(bytes, last, &mut self.text);
        if last {
            self.text.push('\n');
        } else if known - self.at > 4096
            && !may_hold_stop(&self.text[known - usize::from(self.text[..known].ends_with('.'))..])
        {
            // Scanning a long statement anew for each piece would take quadratic time.
            return ControlFlow::Continue(());
        }
        loop {
            self.run_plain_queries(session, context, listener)?;
            let scan = match session.read_plain_reduction(context, &self.text, self.at) {
                Some(tokens) => {
                    self.tokens.splice(.., tokens);
                    Scan::Statement
                }
                None => lexer::scan(&self.text, self.at, &mut self.tokens, context.settings().max_memory),
            };
            let is_whole = !matches!(scan, Scan::TooLong);
            let (fault, end) = match scan {
                Scan::Statement if !last && self.may_be_cut_decimal() => return ControlFlow::Continue(()),
                Scan::Statement | Scan::TooLong => (None, self.tokens[self.tokens.len() - 1].end),
                Scan::Faulty { fault, end } => (Some(fault), end),
                Scan::Unfinished { .. } if !last => return ControlFlow::Continue(()),
                Scan::Unfinished { in_comment: Some(start) } => (
                    Some(Error::syntax("this comment is never closed").at(start..start + 2)),
                    self.text.len(),
                ),
                Scan::Unfinished { .. } => match self.tokens.last() {
                    Some(token) => (Some(missing_stop(*token)), self.text.len()),
                    None => return ControlFlow::Continue(()),
                },
            };
            let start = self.tokens.first().map(|token| token.start);
            let line =
                self.advance_to(start.or(fault.as_ref().and_then(|f| Some(f.span()?.start))).unwrap_or(end));
            self.at = end;
            let outcome = match fault {
                Some(fault) => Err(fault),
                None => {
                    session.run(context, &mut Cursor::new(&self.text, &self.tokens), is_whole, line, listener)
                }
            };
            match outcome {
                Ok(flow) => {
                    context.record_statement(&self.text[start.unwrap_or(end)..end]);
                    flow?
                }
                Err(error) => {
                    let error = self.resume_at_next_keyword(error);
                    let error = self.in_other_language().unwrap_or(error);
                    let span = error.span().or(self.tokens.first().map(|token| token.span()));
                    listener.error(line, error.placed(self.place(span.unwrap_or(end..end))))?;
                }
            }
        }
    }

    /// Runs the [plain](super::plain) queries that come next, one to a line.
    fn run_plain_queries(
        &mut self,
        session: &mut Session,
        context: &mut Context,
        listener: &mut dyn Listener,
    ) -> ControlFlow<()> {
        loop {
            let start = self.at + usize::from(self.text[self.at..].starts_with('\n'));
            let line = self.advance_to(start);
            self.at = start;
            let Some((length, flow)) = session.run_plain(context, &self.text[start..], line, listener) else {
                return ControlFlow::Continue(());
            };
            (self.at, self.counted) = (start + length, start + length);
            context.record_statement(&self.text[start..self.at]);
            flow?;
        }
    }

    /// Reads all of a text that has no full stop of its own.
    pub(crate) fn read_whole<T>(
        text: &str,
        max_memory: usize,
        read: impl FnOnce(&mut Cursor) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut script = Script { text: format!("{text}\n."), ..Script::default() };
        let outcome = match lexer::scan(&script.text, 0, &mut script.tokens, max_memory) {
            Scan::TooLong => Err(Limit::Memory.into()),
            Scan::Faulty { fault, .. } => Err(fault),
            Scan::Unfinished { .. } => Err(Error::syntax("a comment is never closed")),
            Scan::Statement => match script.tokens.last_mut() {
                Some(stop) if stop.start < text.len() => {
                    Err(Error::syntax("unexpected full stop").at(stop.span()))
                }
                stop => {
                    stop.into_iter().for_each(|stop| (stop.start, stop.end) = (text.len(), text.len()));
                    let cursor = &mut Cursor::new(&script.text, &script.tokens);
                    read(cursor).and_then(|value| match cursor.peek().kind {
                        Kind::Stop => Ok(value),
                        _ => Err(cursor.expected("the end of the text")),
                    })
                }
            },
        };
        outcome.map_err(|error| {
            let place = script.place(error.span().unwrap_or(0..0));
            error.placed(place)
        })
    }

    /// Whether the text so far ends in a number such as `1.`, which the next piece may turn into `1.5`.
    fn may_be_cut_decimal(&self) -> bool {
        let [first, .., before, number, stop] = self.tokens[..] else { return false };
        let takes_decimals = match &self.text[first.span()] {
            "set" => &self.text[before.span()] == "timeout",
            keyword => presentation::KEYWORDS.contains(&keyword) && before.kind != Kind::Mark(b'^'),
        };
        takes_decimals
            && number.kind == Kind::Numeral
            && number.end == stop.start
            && stop.end == self.text.len()
    }

    /// The error for a statement that another reader is meant for.
    fn in_other_language(&self) -> Option<Error> {
        let first = self.tokens.first()?;
        advice::on_language(&self.text[first.start..]).map(|advice| Error::syntax(advice).at(first.span()))
    }

    /// A line that starts with a keyword, straight after a whole term, starts a new statement: the one before
    /// lacks its full stop, and must not take this one down with it.
    fn resume_at_next_keyword(&mut self, error: Error) -> Error {
        let Some(pair) = self.tokens.windows(2).find(|pair| {
            pair[1].kind == Kind::Name
                && !matches!(pair[0].kind, Kind::Mark(mark) if !b")]".contains(&mark))
                && pair[0].kind != Kind::Arrow
                && session::is_keyword(&self.text[pair[1].span()])
                && &self.text[pair[0].span()] != "right"
                && self.text[pair[0].end..pair[1].start].contains('\n')
        }) else {
            return error;
        };
        self.at = pair[1].start;
        if error.span().is_some_and(|span| span.start < pair[1].start) {
            error
        } else {
            missing_stop(pair[0])
        }
    }

    /// The number of the line that holds byte `offset`.
    fn advance_to(&mut self, offset: usize) -> usize {
        self.lines += count_lines(&self.text[self.counted..offset]);
        self.counted = offset;
        self.lines + 1
    }

    fn forget_read_text(&mut self) {
        self.advance_to(self.at);
        let line_start = self.text[..self.at].rfind('\n').map_or(0, |end| end + 1);
        let cut = line_start.max(boundary(&self.text, self.at.saturating_sub(EXCERPT_RADIUS)));
        self.dropped_columns = self.columns(line_start, cut);
        self.text.drain(..cut);
        self.at -= cut;
        self.counted = self.at;
    }

    /// Characters before byte `offset` in the line that starts at `line_start`.
    fn columns(&self, line_start: usize, offset: usize) -> usize {
        let dropped = if line_start == 0 { self.dropped_columns } else { 0 };
        dropped + self.text[line_start..offset].trim_start_matches('\u{feff}').chars().count()
    }

    fn place(&self, span: Range<usize>) -> Place {
        let text = &self.text;
        let line_start = text[..span.start].rfind('\n').map_or(0, |end| end + 1);
        let line_end = text[span.start..].find('\n').map_or(text.len(), |length| span.start + length);
        let from = line_start.max(boundary(text, span.start.saturating_sub(EXCERPT_RADIUS)));
        let to = line_end.min(boundary(text, span.start + EXCERPT_RADIUS));
        Place {
            line: self.lines + 1 + count_lines(&text[self.counted.min(span.start)..span.start]),
            column: self.columns(line_start, span.start) + 1,
            excerpt: text[from..to].to_owned(),
            highlight: span.start - from..span.end.min(to) - from,
        }
    }
}

fn missing_stop(last: Token) -> Error {
    Error::syntax("the full stop that ends this statement is missing").at(last.end..last.end)
}

/// Whether the text has a full stop that is not the point of a decimal.
fn may_hold_stop(text: &str) -> bool {
    let is_digit = |at: usize| text.as_bytes().get(at).is_some_and(u8::is_ascii_digit);
    text.match_indices('.').any(|(at, _)| !(is_digit(at.wrapping_sub(1)) && is_digit(at + 1)))
}

fn count_lines(text: &str) -> usize {
    text.bytes().filter(|&byte| byte == b'\n').count()
}

/// The start of the character that holds byte `offset`, or the end of the text.
fn boundary(text: &str, offset: usize) -> usize {
    (0..=offset.min(text.len())).rev().find(|&at| text.is_char_boundary(at)).unwrap_or(0)
}

//! Replies as JSON, one object to a line.

use std::io::{self, Write};
use std::ops::ControlFlow;

use super::listener::{Bindings, Listener};
use crate::api::Warning;
use crate::error::Error;
use crate::reply::{Reply, Status, Value};

/// A [`Listener`] that writes each reply and each error as a line of JSON. Solutions are written as they
/// come, so a million of them take no memory.
pub struct JsonLines<W> {
    out: W,
    /// Whether a reply is written up to its last solution so far.
    in_solutions: bool,
    /// Room for one small solution.
    object: Vec<u8>,
    first_error: Option<Error>,
    failure: Option<io::Error>,
}

impl<W: Write> JsonLines<W> {
    /// Writes to `out`, which should be buffered.
    pub fn new(out: W) -> JsonLines<W> {
        JsonLines { out, in_solutions: false, object: Vec::new(), first_error: None, failure: None }
    }

    /// The first statement that was refused, if any.
    pub fn first_error(&self) -> Option<&Error> {
        self.first_error.as_ref()
    }

    /// Flushes the output. A failed write stops the script, and is reported here.
    pub fn flush(&mut self) -> io::Result<()> {
        self.failure.take().map_or_else(|| self.out.flush(), Err)
    }

    fn attempt(&mut self, write: impl FnOnce(&mut W) -> io::Result<()>) -> ControlFlow<()> {
        self.failure = self.failure.take().or_else(|| write(&mut self.out).err());
        if self.failure.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

impl<W: Write> Listener for JsonLines<W> {
    fn solution(&mut self, query: &str, line: usize, bindings: &Bindings) -> ControlFlow<()> {
        let continued = std::mem::replace(&mut self.in_solutions, true);
        let mut object = std::mem::take(&mut self.object);
        let flow = self.attempt(|out| {
            if continued {
                out.write_all(b",")?;
            } else {
                write_opening(out, query, line)?;
                out.write_all(br#","solutions":["#)?;
            }
            // One pass over the whole text, with no early exit, is far quicker than one over each part.
            let is_plain = !bindings.as_bytes().iter().fold(false, |found, &byte| found | needs_escape(byte));
            match is_plain && bindings.is_in_line {
                true => out.write_all(plain_object(bindings, &mut object)),
                false => write_bindings(out, bindings.iter()),
            }
        });
        self.object = object;
        flow
    }

    fn reply(&mut self, reply: Reply) -> ControlFlow<()> {
        let continued = std::mem::take(&mut self.in_solutions);
        self.attempt(|out| {
            if continued {
                out.write_all(b"]")?;
            } else {
                write_opening(out, reply.query(), reply.line())?;
            }
            for (name, value) in reply.fields().filter(|(name, _)| !(continued && *name == "solutions")) {
                write_parts(out, [r#",""#, name, r#"":"#])?;
                write_value(out, value)?;
            }
            if let Status::Limit(limit) = reply.status() {
                write!(out, r#","limit":"{}""#, limit.name())?;
            }
            write_parts(out, [r#","status":""#, reply.status().name(), "\"}\n"])
        })
    }

    fn warning(&mut self, warning: &Warning) -> ControlFlow<()> {
        self.attempt(|out| {
            write!(out, r#"{{"line":{},"warning":"#, warning.line())?;
            write_text(out, warning.message())?;
            out.write_all(b",\"status\":\"complete\"}\n")
        })
    }

    fn error(&mut self, line: usize, error: Error) -> ControlFlow<()> {
        let flow = self.attempt(|out| {
            write!(out, r#"{{"line":{line}"#)?;
            if let Some(place) = error.place() {
                if place.line != line {
                    write!(out, r#","error_line":{}"#, place.line)?;
                }
                write!(out, r#","column":{}"#, place.column)?;
            }
            out.write_all(br#","status":"error","message":"#)?;
            write_text(out, error.message())?;
            out.write_all(b"}\n")
        });
        self.first_error.get_or_insert(error);
        flow
    }
}

fn write_value(out: &mut impl Write, value: &Value) -> io::Result<()> {
    match value {
        Value::Null => out.write_all(b"null"),
        Value::Bool(truth) => write!(out, "{truth}"),
        Value::Number(number) => write!(out, "{number}"),
        Value::Text(text) => write_text(out, text),
        Value::Bindings(pairs) => write_bindings(out, pairs.iter().map(|(name, term)| (&**name, &**term))),
        Value::Record(fields) => {
            out.write_all(b"{")?;
            for (position, (name, value)) in fields.iter().enumerate() {
                write!(out, r#"{}"{name}":"#, if position == 0 { "" } else { "," })?;
                write_value(out, value)?;
            }
            out.write_all(b"}")
        }
        Value::List(items) => {
            out.write_all(b"[")?;
            for (position, item) in items.iter().enumerate() {
                out.write_all(if position == 0 { b"" } else { b"," })?;
                write_value(out, item)?;
            }
            out.write_all(b"]")
        }
    }
}

#[inline(always)]
fn write_parts<const N: usize>(out: &mut impl Write, parts: [&str; N]) -> io::Result<()> {
    parts.into_iter().try_for_each(|part| out.write_all(part.as_bytes()))
}

fn write_opening(out: &mut impl Write, query: &str, line: usize) -> io::Result<()> {
    write_parts(out, [r#"{"query":""#, query])?;
    write!(out, r#"","line":{line}"#)
}

/// Bindings that need no escape. `":"` is as long as ` = `, so each is copied whole and then patched.
fn plain_object<'a>(bindings: &Bindings, room: &'a mut Vec<u8>) -> &'a [u8] {
    let (text, mut shift) = (bindings.as_bytes(), r#"{""#.len());
    if text.is_empty() {
        return b"{}";
    }
    let length = text.len() + bindings.ends.len() + r#"{""}"#.len() - 1;
    room.resize(room.len().max(length + 1), 0);
    room[..shift].copy_from_slice(br#"{""#);
    for &(start, name_end, end) in &bindings.ends {
        room[start + shift..end + shift].copy_from_slice(&text[start..end]);
        room[name_end + shift..][..3].copy_from_slice(br#"":""#);
        room[end + shift..][..3].copy_from_slice(br#"",""#);
        shift += 1;
    }
    room[length - 1] = b'}';
    &room[..length]
}

fn write_bindings<'a>(
    out: &mut impl Write,
    pairs: impl Iterator<Item = (&'a str, &'a str)>,
) -> io::Result<()> {
    out.write_all(b"{")?;
    for (position, (name, term)) in pairs.enumerate() {
        if position > 0 { out.write_all(b",\"") } else { out.write_all(b"\"") }?;
        write_escaped(out, name)?;
        out.write_all(b"\":\"")?;
        write_escaped(out, term)?;
        out.write_all(b"\"")?;
    }
    out.write_all(b"}")
}

#[inline]
fn needs_escape(byte: u8) -> bool {
    (byte < b' ') | (byte == b'"') | (byte == b'\\')
}

fn write_text(out: &mut impl Write, text: &str) -> io::Result<()> {
    out.write_all(b"\"")?;
    write_escaped(out, text)?;
    out.write_all(b"\"")
}

fn write_escaped(out: &mut impl Write, text: &str) -> io::Result<()> {
    let mut rest = text.as_bytes();
    while let Some(at) = rest.iter().position(|&byte| needs_escape(byte)) {
        out.write_all(&rest[..at])?;
        match rest[at] {
            byte @ (b'"' | b'\\') => out.write_all(&[b'\\', byte])?,
            byte => write!(out, "\\u{byte:04x}")?,
        }
        rest = &rest[at + 1..];
    }
    out.write_all(rest)
}

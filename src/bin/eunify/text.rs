//! Replies as text for people.

use std::io::{self, IsTerminal, Write};
use std::ops::ControlFlow;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use eunify::{Bindings, Error, Listener, Reply, Status, Value, Warning};

/// Writes a line to standard error. If that is closed, there is nobody to tell.
pub fn report(message: &str) {
    let _ = writeln!(io::stderr(), "{message}");
}

fn renderer() -> Renderer {
    let coloured = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
    if coloured { Renderer::styled() } else { Renderer::plain() }
}

pub struct Text<W> {
    out: W,
    /// The name of the input that is being read.
    pub input: String,
    /// Solutions of the current query so far.
    solutions: u64,
    failure: Option<io::Error>,
}

impl<W: Write> Text<W> {
    pub fn new(out: W) -> Text<W> {
        Text { out, input: String::new(), solutions: 0, failure: None }
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.failure.take().map_or_else(|| self.out.flush(), Err)
    }

    fn go_on(&mut self, outcome: io::Result<()>) -> ControlFlow<()> {
        let Err(error) = outcome else { return ControlFlow::Continue(()) };
        self.failure = Some(error);
        ControlFlow::Break(())
    }

    #[inline(always)]
    fn put(&mut self, parts: &[&str]) -> io::Result<()> {
        parts.iter().try_for_each(|part| self.out.write_all(part.as_bytes()))
    }

    fn heading(&mut self, query: &str, line: usize) -> io::Result<()> {
        // A copy of a known length needs no call.
        if query == "unify" { self.put(&["unify on line "]) } else { self.put(&[query, " on line "]) }?;
        self.put(&[itoa::Buffer::new().format(line), ":\n"])
    }

    #[inline(always)]
    fn write_solution(&mut self, query: &str, line: usize, bindings: &Bindings) -> io::Result<()> {
        if self.solutions == 0 {
            self.heading(query, line)?;
        }
        self.solutions += 1;
        match bindings.as_bytes() {
            [] => self.put(&["  (no binding is needed)\n"]),
            [b'$', ..] => self.write_long_solution(bindings),
            text => [b"  ", text, b"\n"].iter().try_for_each(|part| self.out.write_all(part)),
        }
    }

    /// Shared subterms make a solution long, so each binding gets a line.
    #[cold]
    fn write_long_solution(&mut self, bindings: &Bindings) -> io::Result<()> {
        for (position, (name, term)) in bindings.iter().enumerate() {
            self.put(&[if position == 0 { "  " } else { ",\n    " }, name, " = ", term])?;
        }
        self.put(&["\n"])
    }

    fn write_reply(&mut self, reply: &Reply) -> io::Result<()> {
        let streamed = std::mem::take(&mut self.solutions);
        if streamed == 0 {
            self.heading(reply.query(), reply.line())?;
        }
        for (name, value) in reply.fields() {
            match (name, value) {
                ("solutions", _) => self.count(streamed, reply.status())?,
                ("warning", Value::Text(message)) => self.warn(reply.line(), message)?,
                ("count", Value::Number(count)) => self.count(*count, reply.status())?,
                ("answer" | "result", _) => writeln!(self.out, "  {}", inline(value))?,
                (_, Value::List(items)) if !matches!(items[..], [] | [Value::Number(_), ..]) => {
                    writeln!(self.out, "  {name} ({}):", items.len())?;
                    items.iter().try_for_each(|item| self.put(&["    ", &inline(item), "\n"]))?;
                }
                (_, Value::Bindings(pairs)) => {
                    pairs.iter().try_for_each(|(name, term)| self.put(&["    ", name, " = ", term, "\n"]))?
                }
                _ => writeln!(self.out, "  {name}: {}", inline(value))?,
            }
        }
        match reply.status() {
            Status::Complete => Ok(()),
            Status::Limit(limit) => writeln!(self.out, "  limit: {limit}; the answer may be partial"),
            _ => writeln!(
                self.out,
                "  incomplete: the method has no finite answer here; the answer may be partial"
            ),
        }
    }

    fn warn(&mut self, line: usize, message: &str) -> io::Result<()> {
        // Earlier replies go first, so that the two streams read in order on a terminal.
        let flushed = self.out.flush();
        report(&renderer().render(&[Group::with_title(
            Level::WARNING.primary_title(format!("{}:{line}: {message}", self.input)),
        )]));
        flushed
    }

    fn count(&mut self, count: u64, status: Status) -> io::Result<()> {
        match count {
            0 => self.put(&["  no solution"])?,
            1 => self.put(&["  1 solution"])?,
            _ => self.put(&["  ", itoa::Buffer::new().format(count), " solutions"])?,
        }
        if status == Status::Complete { self.put(&["\n"]) } else { self.put(&[" found\n"]) }
    }
}

/// A value on one line. Values nest only a few levels deep.
fn inline(value: &Value) -> std::borrow::Cow<'_, str> {
    match value {
        Value::Text(text) => text.into(),
        Value::Bool(truth) => truth.to_string().into(),
        Value::Number(number) => number.to_string().into(),
        Value::List(items) => format!("[{}]", items.iter().map(inline).collect::<Vec<_>>().join(", ")).into(),
        Value::Bindings(pairs) => {
            let pairs: Vec<_> = pairs.iter().map(|(name, term)| format!("{name} = {term}")).collect();
            format!("{{{}}}", pairs.join(", ")).into()
        }
        Value::Record(fields) => {
            let fields: Vec<_> =
                fields.iter().map(|(name, value)| format!("{name}: {}", inline(value))).collect();
            fields.join("; ").into()
        }
        _ => "undecided".into(),
    }
}

impl<W: Write> Listener for Text<W> {
    #[inline(always)]
    fn solution(&mut self, query: &str, line: usize, bindings: &Bindings) -> ControlFlow<()> {
        let outcome = self.write_solution(query, line, bindings);
        self.go_on(outcome)
    }

    fn reply(&mut self, reply: Reply) -> ControlFlow<()> {
        let outcome = self.write_reply(&reply);
        self.go_on(outcome)
    }

    fn warning(&mut self, warning: &Warning) -> ControlFlow<()> {
        let outcome = self.warn(warning.line(), warning.message());
        self.go_on(outcome)
    }

    fn error(&mut self, line: usize, error: Error) -> ControlFlow<()> {
        // Earlier replies go first, so that the two streams read in order on a terminal.
        let flushed = self.out.flush();
        let (line, column) = error.place().map_or((line, 1), |place| (place.line, place.column));
        let title = format!("{}:{line}:{column}: {}", self.input, error.message());
        let snippet = error.place().map(|place| {
            Snippet::source(&place.excerpt)
                .line_start(place.line)
                .annotation(AnnotationKind::Primary.span(place.highlight.clone()))
        });
        report(&renderer().render(&[Level::ERROR.primary_title(&title).elements(snippet)]));
        self.go_on(flushed)
    }
}

//! The calls of a context that take or give text.

use std::io::{self, Write};
use std::ops::ControlFlow;

use super::listener::{Collector, Listener};
use super::parser::{Scope, parse};
use super::printer::{Page, Printer, push_number, push_sort};
use super::script::Script;
use super::session::Session;
use super::theory::with_relations;
use super::trace::TraceWriter;
use crate::api::recorder::Recorder;
use crate::api::{Context, Term, Theory};
use crate::error::Error;
use crate::hash::HashMap;
use crate::reply::Reply;
use crate::term::signature::Signature;
use crate::term::{Head, Store};

/// The index of the first parsed variable whose name is not `X` and a number.
const FIRST_NAMED: u32 = 1 << 31;

impl Context {
    /// Runs statements of the problem language, and gives the replies to its queries.
    ///
    /// It stops at the first statement that is an error; those before it have taken effect. To go on past
    /// errors, or to take solutions as they come, use [`Context::feed`].
    pub fn run(&mut self, statements: &str) -> Result<Vec<Reply>, Error> {
        let mut collector = Collector::within(self.settings().max_memory);
        let _ = self.finish(Script::new(), statements.as_bytes(), &mut collector);
        collector.error.map_or(Ok(collector.replies), Err)
    }

    /// Reads the next piece of a script, and runs the statements that it completes. A piece may end anywhere.
    /// Gives `Break` if the listener did.
    ///
    /// ```
    /// let (mut context, mut script, mut json) = (eunify::Context::new(), eunify::Script::new(), Vec::new());
    /// let mut listener = eunify::JsonLines::new(&mut json);
    /// let _ = context.feed(&mut script, b"equal a", &mut listener);
    /// let _ = context.finish(script, b" = a.", &mut listener);
    /// assert_eq!(json, b"{\"query\":\"equal\",\"line\":1,\"answer\":true,\"status\":\"complete\"}\n");
    /// ```
    pub fn feed(
        &mut self,
        script: &mut Script,
        bytes: &[u8],
        listener: &mut dyn Listener,
    ) -> ControlFlow<()> {
        read(self, script, bytes, false, listener)
    }

    /// Like [`Context::feed`], for the last piece. A statement that is still unfinished is then an error.
    pub fn finish(
        &mut self,
        mut script: Script,
        bytes: &[u8],
        listener: &mut dyn Listener,
    ) -> ControlFlow<()> {
        read(self, &mut script, bytes, true, listener)
    }

    /// Reads a term of the problem language, with no full stop.
    ///
    /// `X0`, `X1`, ... are the variables with those indices. Any other name is given an index from 2^31 up at
    /// its first use, and keeps it.
    pub fn parse(&mut self, text: &str) -> Result<Term, Error> {
        Session::with(self, |session, context| read_term(session, context, text))
    }

    /// Writes a term so that [`Context::parse`] reads it back. One whose text would not fit the memory limit
    /// is refused at once.
    pub fn print(&self, term: Term) -> Result<String, Error> {
        let (store, names) = (&self.host.store, Session::of(self).map(|session| &session.host_names));
        let variable = |text: &mut String, variable| {
            let index = store.number(variable);
            match index
                .checked_sub(FIRST_NAMED)
                .zip(names)
                .filter(|(number, names)| (*number as usize) < names.len())
            {
                Some((number, names)) => names.append(number, text),
                None => {
                    text.push('X');
                    push_number(text, index);
                }
            }
            push_sort(text, &self.solver.signature, store.sort(variable));
        };
        let (signature, budget, mut text) = (&self.solver.signature, &self.solver.budget(), String::new());
        Printer::default().write_tree(
            &mut Page { store, signature, budget, variable },
            self.host.id(term)?,
            &mut text,
        )?;
        Ok(text)
    }

    /// Declares a theory. Its symbols must not have been used before.
    pub fn declare(&mut self, theory: &Theory) -> Result<(), Error> {
        let budget = &self.solver.budget();
        let read = (!theory.relations.is_empty()).then(|| with_relations(theory, budget)).transpose()?;
        self.add_theory(read.as_ref().unwrap_or(theory), 0, budget)
    }

    /// Writes each later call to `out` as statements of the problem language, so that the `eunify` command
    /// replays them. Start before declaring theories. A stream is written when it is dropped, limited to the
    /// solutions that were taken; variable `i` of scope `s` is `Xi_s`.
    pub fn start_recording(&mut self, out: impl Write + Send + 'static) {
        self.recorder = Some(Box::new(Recorder::new(Box::new(out), Box::new(TraceWriter::default()))));
    }

    /// Ends a recording and flushes it. A write that failed on the way is reported here.
    pub fn stop_recording(&mut self) -> io::Result<()> {
        self.recorder.take().map_or(Ok(()), |recorder| recorder.finish())
    }
}

fn read(
    context: &mut Context,
    script: &mut Script,
    bytes: &[u8],
    last: bool,
    listener: &mut dyn Listener,
) -> ControlFlow<()> {
    if let Some(recorder) = &mut context.recorder {
        recorder.change_settings(&context.solver.settings);
    }
    Session::with(context, |session, context| script.feed(bytes, last, session, context, listener))
}

fn read_term(session: &mut Session, context: &mut Context, text: &str) -> Result<Term, Error> {
    let Context { solver, host, warnings, .. } = context;
    let (budget, mark) = (&solver.budget(), solver.mark());
    let variable = |store: &mut Store, _: &Signature, name: &str, sort| {
        let digits = name.strip_prefix('X').filter(|digits| *digits == "0" || !digits.starts_with('0'));
        let index = digits.and_then(|digits| digits.parse().ok());
        store.numbered(
            Head::variable(sort),
            index.unwrap_or_else(|| FIRST_NAMED + session.host_names.number(name)),
        )
    };
    let scope =
        Scope { store: &mut host.store, solver, warnings, shared: &HashMap::default(), budget, line: 0 };
    match Script::read_whole(text, budget.max_memory(), |cursor| {
        parse(cursor, scope, &mut session.terms.stacks, variable)
    }) {
        Ok(term) => {
            warnings.review(solver, mark, 0);
            Ok(host.handle(term))
        }
        Err(error) => {
            // Terms made on the way stay until the next collection, but no handle leads to them.
            solver.roll_back(mark);
            warnings.dismiss();
            Err(error)
        }
    }
}

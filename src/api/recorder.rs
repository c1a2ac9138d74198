//! Records a host's calls as statements that replay them.

use std::io::{self, Write};

use super::{Context, SolutionsId};
use crate::budget::{Budget, Limited};
use crate::language::listener::Bindings;
use crate::language::printer::{Page, Printer, push_number};
use crate::reply::Status;
use crate::settings::Settings;
use crate::term::{Scoped, TermId};

pub(super) struct Recorder {
    out: Box<dyn Write + Send>,
    /// The settings that a replay has at this point.
    settings: Settings,
    failure: Option<io::Error>,
}

impl Recorder {
    fn write(&mut self, text: &str) {
        if self.failure.is_none() {
            self.failure = self.out.write_all(text.as_bytes()).err();
        }
    }

    fn change_settings(&mut self, settings: &Settings) {
        if *settings != self.settings {
            let changed =
                settings.values().into_iter().zip(self.settings.values()).filter(|(new, old)| new != old);
            self.write(
                &changed.map(|((name, value), _)| format!("set {name} {value}.\n")).collect::<String>(),
            );
            self.settings = settings.clone();
        }
    }
}

impl Context {
    /// Writes each later call to `out` as statements of the problem language, so that the `eunify` command
    /// replays them. Start before declaring theories. A stream is written when it is dropped, limited to the
    /// solutions that were taken; variable `i` of scope `s` is `Xi_s`.
    pub fn start_recording(&mut self, out: impl Write + Send + 'static) {
        self.recorder =
            Some(Box::new(Recorder { out: Box::new(out), settings: Settings::default(), failure: None }));
    }

    /// Ends a recording and flushes it. A write that failed on the way is reported here.
    pub fn stop_recording(&mut self) -> io::Result<()> {
        self.recorder
            .take()
            .map_or(Ok(()), |mut recorder| recorder.failure.take().map_or_else(|| recorder.out.flush(), Err))
    }

    /// A place for the statements that are about to be accepted, if they are wanted.
    pub(super) fn begin_recording_statements(&mut self) -> Option<String> {
        self.recorder.as_mut()?.change_settings(&self.session.solver.settings);
        Some(String::new())
    }

    pub(super) fn record_statements(&mut self, accepted: Option<String>) {
        if let (Some(recorder), Some(text)) = (&mut self.recorder, accepted) {
            recorder.write(&text);
            recorder.settings = self.session.solver.settings.clone();
        }
    }

    /// Records a statement on one term, or on equations given as their sides in turn.
    #[inline]
    pub(super) fn record_query(&mut self, keyword: &str, sides: &[Scoped]) {
        if self.recorder.is_some() {
            self.record(keyword, sides, &self.settings().clone());
        }
    }

    #[cold]
    pub(super) fn record_stream(&mut self, id: SolutionsId) {
        let Some(slot) = self.slot(id).filter(|slot| !slot.stream.equations.is_empty()) else { return };
        let ran_out = matches!(slot.ended, Some(Status::Complete | Status::Incomplete));
        let settings = Settings {
            minimal: slot.stream.options.minimal,
            max_solutions: (!ran_out).then(|| slot.stream.given()),
            max_steps: None,
            degree_bound: slot.degree_bound,
            boolean: slot.boolean,
            ..self.settings().clone()
        };
        let sides: Vec<Scoped> =
            slot.stream.equations.iter().flat_map(|&(left, right)| [left, right]).collect();
        self.record(if slot.stream.is_match() { "match" } else { "unify" }, &sides, &settings);
    }

    #[cold]
    fn record(&mut self, keyword: &str, sides: &[Scoped], settings: &Settings) {
        let statement = self.statement(keyword, sides);
        let Some(recorder) = &mut self.recorder else { return };
        recorder.change_settings(settings);
        match statement {
            Ok(text) => recorder.write(&text),
            Err(limit) => _ = recorder.failure.get_or_insert(io::Error::other(limit)),
        }
    }

    fn statement(&self, keyword: &str, sides: &[Scoped]) -> Limited<String> {
        let (store, signature) = (&self.host.store, &self.session.solver.signature);
        let budget = &Budget::new(None, None, self.settings().max_memory, 1, None);
        let (mut definitions, mut statement, mut printer) =
            (String::new(), keyword.to_owned(), Printer::default());
        for (position, side) in sides.iter().enumerate() {
            let variable = |text: &mut String, variable: TermId| {
                text.push('X');
                push_number(text, store.number(variable));
                text.push('_');
                push_number(text, side.scope());
            };
            let (mut page, mut shared) = (Page { store, signature, budget, variable }, Bindings::default());
            statement.push_str(if position == 0 {
                " "
            } else if position % 2 == 1 {
                " = "
            } else {
                ", "
            });
            printer.prefix = format!("side{position}_");
            shared.define_shared(&mut printer, &mut page, &[side.term()])?;
            definitions.extend(shared.iter().map(|(name, term)| format!("let {name} = {term}.\n")));
            printer.write(&mut page, side.term(), &mut statement)?;
        }
        Ok(definitions + &statement + ".\n")
    }
}

//! Runs one statement.

use std::ops::ControlFlow;

use super::cursor::Cursor;
use super::listener::Listener;
use super::presentation;
use crate::error::Error;
use crate::presentation::Presentations;
use crate::reply::Reply;
use crate::settings::Settings;

#[derive(Default)]
pub(crate) struct Session {
    pub defaults: Settings,
    pub settings: Settings,
    presentations: Presentations,
}

pub(super) fn is_keyword(word: &str) -> bool {
    presentation::KEYWORDS.contains(&word)
}

impl Session {
    pub(super) fn run(
        &mut self,
        cursor: &mut Cursor,
        line: usize,
        listener: &mut dyn Listener,
    ) -> Result<ControlFlow<()>, Error> {
        let token = cursor.take();
        let word = cursor.text(token);
        if word == "set" {
            let (name, value) = (cursor.take(), cursor.take());
            self.settings.set(cursor.text(name), cursor.text(value))?;
        } else if word == "reset" {
            self.settings = self.defaults.clone();
            self.presentations = Presentations::default();
        } else if let Some(&query) = presentation::KEYWORDS.iter().find(|keyword| **keyword == word) {
            let (budget, certificates) = (self.settings.budget(&None), self.settings.certificates);
            if let Some(answer) =
                presentation::run(query, cursor, &mut self.presentations, certificates, &budget)?
            {
                return Ok(listener.reply(Reply { query, line, answer }));
            }
        } else {
            return Err(Error::syntax("unknown statement"));
        }
        Ok(ControlFlow::Continue(()))
    }
}

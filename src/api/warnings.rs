//! Warnings: input that is valid, but probably not what was meant.

use std::collections::VecDeque;
use std::fmt;

use crate::hash::HashSet;

/// A host that never takes its warnings keeps only so many, the newest.
const KEPT: usize = 256;

/// Input that is valid, but probably not what was meant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    line: usize,
    message: String,
}

impl Warning {
    /// How the input was read, and what to write for the other meaning.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The line on which the statement starts, or 0 for a call of the host.
    pub fn line(&self) -> usize {
        self.line
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.message)
    }
}

#[derive(Default)]
pub(crate) struct Warnings {
    untaken: VecDeque<Warning>,
    causes: HashSet<String>,
}

impl Warnings {
    /// Adds a warning, unless its cause has had one.
    pub fn add(&mut self, cause: &str, line: usize, message: String) -> Option<&Warning> {
        if self.causes.contains(cause) {
            return None;
        }
        self.causes.insert(cause.into());
        if self.untaken.len() == KEPT {
            self.untaken.pop_front();
        }
        self.untaken.push_back(Warning { line, message });
        self.untaken.back()
    }

    pub fn take(&mut self) -> Vec<Warning> {
        std::mem::take(&mut self.untaken).into()
    }

    pub fn forget_causes(&mut self) {
        self.causes.clear();
    }
}

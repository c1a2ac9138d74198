//! Warnings: input that is valid, but probably not what was meant.

use std::collections::VecDeque;
use std::fmt;

use crate::hash::HashSet;
use crate::solver::{Declared, Solver};
use crate::term::signature::{Signature, Theory};

/// A host that never takes its warnings keeps only so many, the newest.
const KEPT: usize = 256;
/// One statement gets at most so many.
const AT_ONCE: usize = 8;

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
    /// The causes and messages of the statement that is being read. They count only if it is accepted.
    doubts: Vec<(String, String)>,
}

impl Warnings {
    /// Notes a cause for a warning, unless it has had one.
    #[cold]
    pub fn doubt(&mut self, cause: &str, message: impl FnOnce() -> String) {
        if !self.causes.contains(cause)
            && self.doubts.len() < AT_ONCE
            && self.doubts.iter().all(|doubt| doubt.0 != cause)
        {
            self.doubts.push((cause.into(), message()));
        }
    }

    /// Forgets the doubts about a statement that was refused.
    pub fn dismiss(&mut self) {
        self.doubts.clear();
    }

    /// Ends a statement or call that has declared what came since `mark`, and gives its warnings as one.
    #[inline]
    pub fn review(&mut self, solver: &Solver, mark: Declared, line: usize) -> Option<Warning> {
        if solver.signature.len() > mark.symbols {
            self.review_symbols(&solver.signature, mark.symbols);
        }
        (!self.doubts.is_empty()).then(|| self.confirm(line))
    }

    fn review_symbols(&mut self, signature: &Signature, first_new: usize) {
        let is_truth = |index: usize| matches!(&*signature.symbols()[index].spelling, "true" | "false");
        let is_new = |theory: &&Theory| theory.sum.index() >= first_new;
        let newest = signature.theories().last().filter(is_new);
        if let Some(theory) = newest.filter(|theory| theory.has_product()) {
            let sum = &signature.symbol(theory.sum).spelling;
            if ["or", "disj", "join", "lor", "'∨'", "'||'", "'\\\\/'"].contains(&&*sum.to_lowercase()) {
                self.doubt(&format!("xor {sum}"), || {
                    format!(
                        "the first symbol of `theory boolean` is the exclusive or, so {sum}(a, a) is false; for the \
                         usual or, write `theory boolean_algebra or, and, not, false, true.`"
                    )
                });
            }
        }
        if newest.is_none() && !(first_new..signature.len()).any(is_truth) {
            return;
        }
        let Some(theory) = signature.theories().iter().find(|theory| theory.has_product()) else { return };
        for (name, meant) in
            [("false", theory.zero), ("true", theory.connectives.map(|connectives| connectives.one))]
        {
            let is_free = |head| signature.owner(head).is_none() && signature.symbol(head).arity == 0;
            if let Some(meant) = meant.filter(|_| signature.find(name).is_some_and(is_free)) {
                let meant = &signature.symbol(meant).spelling;
                self.doubt(name, || {
                    format!("{name} is a free constant here; the Boolean theory calls it `{meant}`")
                });
            }
        }
    }

    #[cold]
    fn confirm(&mut self, line: usize) -> Warning {
        let all = self.doubts.iter().map(|doubt| &*doubt.1).collect::<Vec<_>>().join(". Also, ");
        for (cause, message) in self.doubts.drain(..) {
            self.causes.insert(cause);
            self.untaken.push_back(Warning { line, message });
        }
        self.untaken.drain(..self.untaken.len().saturating_sub(KEPT));
        Warning { line, message: all }
    }

    pub fn take(&mut self) -> Vec<Warning> {
        std::mem::take(&mut self.untaken).into()
    }

    pub fn forget_causes(&mut self) {
        self.causes.clear();
    }
}

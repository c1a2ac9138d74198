//! What the language and the host's own calls share: symbols, settings and the cache.

use std::cell::RefCell;

use crate::budget::{Budget, StopCallback};
use crate::cache::Cache;
use crate::settings::Settings;
use crate::term::signature::Signature;
use crate::theory::Env;
use crate::unify::Options;

#[derive(Default)]
pub(crate) struct Solver {
    pub signature: Signature,
    pub settings: Settings,
    pub stop: Option<StopCallback>,
    pub cache: RefCell<Cache>,
}

impl Solver {
    /// The budget of one query or call.
    #[inline]
    pub fn budget(&self) -> Budget {
        self.settings.budget(&self.stop)
    }

    #[inline]
    pub fn env<'a>(&'a self, budget: &'a Budget) -> Env<'a> {
        Env {
            signature: &self.signature,
            budget,
            cache: self.settings.cache.then_some(&self.cache),
            degree_bound: self.settings.degree_bound,
            boolean: self.settings.boolean,
            cheap_ac: self.settings.cheap_ac.into(),
        }
    }

    #[inline]
    pub fn options(&self) -> Options {
        Options { minimal: self.settings.minimal, max_solutions: self.settings.max_solutions }
    }
}

//! Decides which substitutions of a sequence stay, so that none is an instance of another.

use super::index::{FeatureIndex, Found, Summary};
use crate::budget::{Budget, Limited};

/// What the caller is asked about the newest substitution and the kept one with this number.
#[derive(Clone, Copy)]
pub(crate) enum Question {
    IsCoveredBy(usize),
    /// If it does, the kept one is dropped.
    Covers(usize),
}

/// What the newest substitution is being compared with.
#[derive(Clone, Copy, Default)]
enum Stage {
    /// The kept ones that may cover it.
    #[default]
    Generals,
    /// Those of one index that it may cover.
    Specials(usize),
}

#[derive(Default)]
pub(crate) struct Frontier {
    /// The second has the ground substitutions, which cover nothing.
    indexes: [FeatureIndex; 2],
    stage: Stage,
    /// Whether `candidates` are those of this stage.
    has_candidates: bool,
    /// Those that the newest has yet to meet. The latest comes first, since similar ones are found together.
    candidates: Vec<Found>,
    lookups: u64,
}

impl Frontier {
    pub fn clear(&mut self) {
        self.indexes.iter_mut().for_each(FeatureIndex::clear);
        self.abandon();
    }

    /// Forgets the substitution that a limit has stopped.
    pub fn abandon(&mut self) {
        (self.stage, self.has_candidates) = (Stage::Generals, false);
    }

    /// A number that grows with each lookup.
    pub fn progress(&self) -> u64 {
        self.lookups
    }

    /// Keeps a substitution under its number, unless it is covered. After a limit, offering it again goes on at the
    /// question that was open. One that is ground must differ from all that are kept.
    pub fn offer(
        &mut self,
        (summary, is_ground, number): (&Summary, bool, usize),
        budget: &Budget,
        mut answer: impl FnMut(Question) -> Limited<bool>,
    ) -> Limited<bool> {
        loop {
            if !self.has_candidates {
                match self.stage {
                    Stage::Generals => self.indexes[0].generals(summary, budget, &mut self.candidates)?,
                    Stage::Specials(at) => {
                        self.indexes[at].specials(summary, budget, &mut self.candidates)?
                    }
                }
                (self.has_candidates, self.lookups) = (true, self.lookups + 1);
            }
            while let Some(&found) = self.candidates.last() {
                match self.stage {
                    Stage::Generals if answer(Question::IsCoveredBy(found.number))? => {
                        self.abandon();
                        return Ok(false);
                    }
                    Stage::Specials(at) if answer(Question::Covers(found.number))? => {
                        self.indexes[at].remove(found)
                    }
                    _ => {}
                }
                self.candidates.pop();
            }
            (self.stage, self.has_candidates) = match self.stage {
                Stage::Generals if !is_ground => (Stage::Specials(0), false),
                Stage::Specials(0) => (Stage::Specials(1), false),
                _ => break,
            };
        }
        self.abandon();
        self.indexes[usize::from(is_ground)].insert(summary, number);
        Ok(true)
    }
}

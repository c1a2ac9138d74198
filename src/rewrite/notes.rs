//! What is known about the terms of a workspace: which are normal, and what others reduce to.

use super::RuleSet;
use crate::term::TermId;

/// A term that is its own result was normal at `time`. Any other note holds while `time` is the current era.
#[derive(Clone, Copy)]
struct Note {
    time: u32,
    result: TermId,
}

const BLANK: Note = Note { time: 0, result: TermId::NONE };

/// Time advances by one with each rule that is added, so an old note tells which rules are left to try.
pub(super) struct Notes {
    notes: Vec<Note>,
    now: u32,
    /// Notes of normal terms from before this time are void.
    since: u32,
    era: u32,
    /// No result of this era has a higher id.
    highest: TermId,
    additions: u64,
    removals: u64,
}

impl Default for Notes {
    fn default() -> Notes {
        Notes { notes: Vec::new(), now: 1, since: 1, era: 1, highest: TermId(0), additions: 0, removals: 0 }
    }
}

impl Notes {
    /// Catches up with changes to the rules.
    #[inline]
    pub fn follow(&mut self, rules: &RuleSet) {
        if (self.additions, self.removals) != (rules.additions(), rules.removals()) {
            self.advance(rules.additions().wrapping_sub(self.additions));
            self.forget_reductions();
            (self.additions, self.removals) = (rules.additions(), rules.removals());
        }
    }

    fn advance(&mut self, by: u64) {
        match u32::try_from(by).ok().and_then(|by| self.now.checked_add(by)) {
            Some(now) => self.now = now,
            None => self.start_over(),
        }
    }

    fn start_over(&mut self) {
        *self = Notes { additions: self.additions, removals: self.removals, ..Notes::default() };
    }

    pub fn forget_reductions(&mut self) {
        match self.era.checked_add(1) {
            Some(era) => (self.era, self.highest) = (era, TermId(0)),
            None => self.start_over(),
        }
    }

    pub fn forget(&mut self) {
        self.advance(1);
        self.since = self.now;
        self.forget_reductions();
    }

    /// The workspace has only its first `terms` terms left.
    pub fn truncate(&mut self, terms: usize) {
        self.notes.truncate(terms);
        if self.highest.index() >= terms {
            self.forget_reductions();
        }
    }

    #[inline(always)]
    pub fn is_normal(&self, term: TermId) -> bool {
        self.notes.get(term.index()).is_some_and(|note| note.result == term && note.time == self.now)
    }

    #[inline(always)]
    pub fn normal_form(&self, term: TermId) -> Option<TermId> {
        let note = self.notes.get(term.index())?;
        (note.time == if note.result == term { self.now } else { self.era }).then_some(note.result)
    }

    /// No rule up to this serial number applies at the top of the term.
    #[inline]
    pub fn tried(&self, term: TermId) -> u64 {
        let note = self.notes.get(term.index()).filter(|note| note.result == term && note.time >= self.since);
        note.map_or(0, |note| self.additions.saturating_sub(u64::from(self.now - note.time)))
    }

    #[inline(always)]
    pub fn set(&mut self, term: TermId, result: TermId) {
        if self.notes.len() <= term.index() {
            self.notes.resize(term.index() + 16, BLANK);
        }
        let time = if term == result {
            self.now
        } else {
            self.highest = self.highest.max(result);
            self.era
        };
        self.notes[term.index()] = Note { time, result };
    }

    pub fn bytes(&self) -> usize {
        self.notes.len() * size_of::<Note>()
    }
}

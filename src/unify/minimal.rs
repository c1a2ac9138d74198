//! Keeps the solutions that are not instances of others.

use super::features::{Extractor, Frontier, Question, Summary};
use super::matches::Matches;
use crate::budget::{Limit, Limited};
use crate::hash::{HashMap, HashSet};
use crate::matching::{Compiler, Modulo, Pattern};
use crate::term::{Scoped, SortId, TermId};
use crate::theory::{Checkpoint, Env, Imported, Workspace};

/// The steps that every comparison gets if the effort is bounded.
const ALLOWANCE: u64 = 2_000;
/// What all comparisons together may take beyond that.
const RESERVE: u64 = 12_000_000;
/// While the reserve lasts each gets so much of it, and a quarter of what is left of its upper half.
const RATION: u64 = 20_000;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Effort {
    #[default]
    Exact,
    /// A comparison that takes too long keeps both solutions.
    Bounded,
}

/// A variable of the workspace that the solutions come from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Origin {
    number: u32,
    /// The number of the variable that it replaces in a reproductive unifier.
    ancestor: u32,
    sort: SortId,
}

struct Solution {
    /// Its place among those offered.
    number: u64,
    values: Box<[TermId]>,
    /// Compiled when it first may cover another.
    pattern: Option<Box<Pattern>>,
}

/// The newest solution while it is being compared.
struct Pending {
    solution: Solution,
    summary: Summary,
    is_ground: bool,
}

/// Matches one solution against another.
#[derive(Default)]
struct Comparer {
    effort: Effort,
    reserve: u64,
    space: Workspace,
    compiler: Compiler,
    matches: Matches,
    /// The workspace as it was before the match that is under way.
    running: Option<Checkpoint>,
    /// The memory of the patterns and the lists of values.
    bytes: usize,
    progress: u64,
}

#[derive(Default)]
pub(super) struct Minimizer {
    comparer: Comparer,
    imported: Imported,
    extractor: Extractor,
    /// Solutions share variables, which makes many that differ by a renaming identical.
    variables: HashMap<Origin, TermId>,
    origins: Vec<Origin>,
    seen: HashSet<Box<[TermId]>>,
    /// No one is an instance of another.
    kept: Vec<Option<Solution>>,
    frontier: Frontier,
    pending: Option<Pending>,
    offered: u64,
}

impl Minimizer {
    pub fn new(effort: Effort) -> Minimizer {
        Minimizer {
            comparer: Comparer { effort, reserve: RESERVE, ..Comparer::default() },
            ..Minimizer::default()
        }
    }

    pub fn offered(&self) -> u64 {
        self.offered
    }

    /// Takes the next solution. [`Minimizer::settle`] must finish before the one after.
    pub fn offer(&mut self, env: &Env, source: &Workspace, values: &[TermId]) -> Limited<()> {
        let Minimizer { comparer: Comparer { space, bytes, .. }, imported, variables, origins, .. } = self;
        let store = &source.store;
        let mut variable = |space: &mut Workspace, variable: Scoped| {
            let (head, number) = (store.head(variable.term()), store.number(variable.term()));
            if head.is_frozen() {
                return space.store.numbered(head, number);
            }
            let origin = Origin {
                number,
                ancestor: store.number(source.ancestor(variable.term())),
                sort: head.sort(),
            };
            *variables.entry(origin).or_insert_with(|| {
                origins.push(origin);
                space.new_sorted_variable(origin.sort)
            })
        };
        imported.clear();
        let mut copies = Vec::with_capacity(values.len());
        for &value in values {
            copies.push(space.import(
                env,
                store,
                Scoped::new(value, 0),
                imported,
                |term| term,
                &mut variable,
            )?);
        }
        space.store.check(*bytes, env.budget)?;
        let values = copies.into_boxed_slice();
        if !self.seen.contains(&values) {
            let summary = self.extractor.read(&space.store, &values, env.budget)?;
            let is_ground = values.iter().all(|&value| space.store.is_ground(value));
            *bytes += 128 + 2 * size_of_val(&summary) + 2 * size_of_val(&values[..]);
            self.seen.insert(values.clone());
            let solution = Solution { number: self.offered, values, pattern: None };
            self.pending = Some(Pending { solution, summary, is_ground });
        }
        self.offered += 1;
        Ok(())
    }

    /// Compares the newest solution with those kept. After a limit it goes on where it stopped.
    pub fn settle(&mut self, env: &Env) -> Limited<()> {
        let Minimizer { comparer, kept, frontier, pending, .. } = self;
        let Some(Pending { solution: new, summary, is_ground }) = pending else { return Ok(()) };
        let is_kept = frontier.offer((summary, *is_ground, kept.len()), env.budget, |question| {
            let (Question::IsCoveredBy(number) | Question::Covers(number)) = question;
            match (question, &mut kept[number]) {
                (Question::IsCoveredBy(_), Some(old)) => comparer.covers(env, old, new),
                (Question::Covers(_), Some(old)) if comparer.covers(env, new, old)? => {
                    kept[number] = None;
                    Ok(true)
                }
                _ => Ok(false),
            }
        })?;
        kept.extend(pending.take().filter(|_| is_kept).map(|pending| Some(pending.solution)));
        Ok(())
    }

    /// The values of the kept solutions from this number on, the last one first.
    pub fn kept_from(&self, number: u64) -> Vec<Box<[TermId]>> {
        let kept = self.kept.iter().rev().flatten().take_while(|solution| solution.number >= number);
        kept.map(|solution| solution.values.clone()).collect()
    }

    /// Copies a kept solution back. `original` gives the variables that all solutions share, by number.
    pub fn copy_into(
        &mut self,
        env: &Env,
        kept: &[TermId],
        (target, values): (&mut Workspace, &mut Vec<TermId>),
        original: impl Fn(u32) -> Option<TermId>,
    ) -> Limited<()> {
        let (store, origins) = (&self.comparer.space.store, &self.origins);
        let variable = |target: &mut Workspace, variable: Scoped| {
            let (head, number) = (store.head(variable.term()), store.number(variable.term()));
            if head.is_frozen() {
                return target.store.numbered(head, number);
            }
            let Origin { number, ancestor, sort } = origins[number as usize];
            original(number).unwrap_or_else(|| match original(ancestor) {
                Some(ancestor) => target.new_variable_for(ancestor, sort),
                None => target.new_sorted_variable(sort),
            })
        };
        self.imported.clear();
        values.clear();
        for &value in kept {
            values.push(target.import(
                env,
                store,
                Scoped::new(value, 0),
                &mut self.imported,
                |term| term,
                variable,
            )?);
        }
        Ok(())
    }

    /// Whether a bound may have hidden that one kept solution is an instance of another.
    pub fn is_incomplete(&self) -> bool {
        self.comparer.effort == Effort::Exact && self.comparer.matches.is_incomplete()
    }

    /// A number that grows whenever a call gets anywhere.
    pub fn progress(&self) -> u64 {
        let Comparer { effort, matches, progress, .. } = &self.comparer;
        self.offered
            + self.frontier.progress()
            + progress
            + if *effort == Effort::Exact { matches.progress() } else { 0 }
    }
}

impl Comparer {
    /// After a limit it must be called on the same pair.
    fn covers(&mut self, env: &Env, general: &mut Solution, special: &Solution) -> Limited<bool> {
        let pattern = match &mut general.pattern {
            Some(pattern) => pattern,
            empty => {
                let mut pattern = Box::<Pattern>::default();
                self.compiler.compile(
                    &mut self.space,
                    env,
                    &general.values,
                    Modulo::Theories,
                    &mut pattern,
                )?;
                self.bytes += pattern.bytes();
                empty.insert(pattern)
            }
        };
        if self.running.is_none() || self.effort == Effort::Bounded {
            self.space.restore(*self.running.get_or_insert(self.space.checkpoint()));
            self.matches.start(pattern);
            special.values.iter().enumerate().for_each(|(root, &value)| self.matches.require(root, value));
            self.matches.forget_terms();
        }
        let found = if self.effort == Effort::Exact {
            self.matches.next(&mut self.space, env, pattern)?
        } else {
            // Begun afresh and without the cache, it takes the same steps whatever came before.
            let env = &Env { cache: None, ..*env };
            let extra = self.reserve.min(RATION + self.reserve.saturating_sub(RESERVE / 2) / 4);
            let (before, most) = (env.budget.steps(), ALLOWANCE + extra);
            let found = match env.budget.allowing(most, || self.matches.next(&mut self.space, env, pattern)) {
                Err(Limit::Size) => false,
                outcome => outcome? == Some(true),
            };
            self.reserve -= (env.budget.steps() - before).min(most).saturating_sub(ALLOWANCE);
            found
        };
        self.running.take().into_iter().for_each(|checkpoint| self.space.restore(checkpoint));
        self.progress += 1;
        Ok(found)
    }
}

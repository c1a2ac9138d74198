//! Finds the solutions that are not instances of others.

use super::search::Search;
use crate::budget::Limited;
use crate::hash::{HashMap, HashSet, small_map};
use crate::term::{Class, Head, Holds, Scoped, Store, TermId};
use crate::theory::{Env, Imported};

/// Frozen copies of a solution's variables are numbered from here, above those of a subject.
const FIRST_COPY: u32 = 1 << 31;

/// A solution's values, as patterns and with their variables frozen.
struct Solution {
    number: u64,
    patterns: Vec<TermId>,
    subjects: Vec<TermId>,
    measures: Vec<Measure>,
    /// For each variable, one bit for each value that holds it. Without repeats.
    holders: Vec<u64>,
    /// Whether no symbol of the values collapses or cancels.
    keeps_variables: bool,
}

impl Solution {
    /// In an instance, a variable is held by just the values that held the variables it has entered.
    fn may_give_variables_of(&self, special: &Solution) -> bool {
        let within = |most: u64| self.holders.iter().filter(|&&own| own & !most == 0).fold(0, |a, b| a | b);
        !self.keeps_variables || special.holders.iter().all(|&holders| within(holders) == holders)
    }
}

/// What no substitution can shrink, as long as no symbol collapses or cancels.
#[derive(Clone, Copy, Default)]
struct Measure {
    /// Variables, constants and free symbols, with multiplicity. It saturates.
    weight: u32,
    /// One bit for each symbol, by its hash.
    symbols: u32,
}

#[derive(Default)]
pub(super) struct Minimizer {
    matcher: Search,
    imported: Imported,
    /// Indexed by term.
    measures: Vec<Measure>,
    /// No one is an instance of another.
    kept: Vec<Solution>,
    /// Ground solutions can only be instances, and equal ones have equal ids.
    ground: Vec<Solution>,
    seen: HashSet<Vec<TermId>>,
    /// The newest solution while it is being compared, and how many comparisons are done.
    pending: Option<(Solution, usize)>,
    offered: u64,
    pub progress: u64,
    pub incomplete: bool,
}

impl Minimizer {
    /// Takes the next solution. [`Minimizer::settle`] must finish before the one after.
    pub fn offer(&mut self, env: &Env, source: &Store, values: &[TermId]) -> Limited<()> {
        let space = &mut self.matcher.branch.space;
        let mut copy = |freeze: bool| {
            self.imported.clear();
            let copies = values.iter().map(|&value| {
                space.import(
                    env,
                    source,
                    Scoped::new(value, 0),
                    &mut self.imported,
                    |term| term,
                    |space, variable| {
                        let number = source.number(variable.term());
                        match source.head(variable.term()) {
                            head if head.is_frozen() => space.store.numbered(head, number),
                            head if freeze => {
                                space.store.numbered(Head::frozen(head.sort()), FIRST_COPY + number)
                            }
                            head => space.new_sorted_variable(head.sort()),
                        }
                    },
                )
            });
            copies.collect::<Limited<Vec<TermId>>>()
        };
        let subjects = copy(true)?;
        let is_ground = values.iter().all(|&value| source.is_ground(value));
        let patterns = if is_ground { subjects.clone() } else { copy(false)? };
        env.budget.hold(space.store.bytes() + self.seen.len() * (256 + 32 * values.len()))?;
        if !self.seen.contains(&subjects) {
            // A limit may stop this, so the solution counts as seen only afterwards.
            let holders = holders(env, source, values)?;
            let keeps_variables = values.iter().all(|&value| !source.holds(value).any(Holds::FLEXIBLE));
            self.seen.insert(subjects.clone());
            self.measure_new_terms();
            let measures = subjects.iter().map(|subject| self.measures[subject.index()]).collect();
            let number = self.offered;
            self.pending =
                Some((Solution { number, patterns, subjects, measures, holders, keeps_variables }, 0));
        }
        self.offered += 1;
        Ok(())
    }

    fn measure_new_terms(&mut self) {
        let store = &self.matcher.branch.space.store;
        for term in (self.measures.len() as u32..store.len() as u32).map(TermId) {
            let head = store.head(term);
            let symbols = if head.is_numbered() { 0 } else { 1 << (head.index() % 32) };
            let mut measure =
                Measure { weight: u32::from(!matches!(head.class(), Class::Ac | Class::Assoc)), symbols };
            for arg in store.args(term) {
                let (inner, times) = (
                    self.measures[arg.term.index()],
                    arg.count.small().map_or(u32::MAX, |count| count as u32),
                );
                measure.weight = measure.weight.saturating_add(inner.weight.saturating_mul(times));
                measure.symbols |= inner.symbols;
            }
            self.measures.push(measure);
        }
    }

    /// Compares the newest solution with those kept. After a limit it goes on where it stopped.
    pub fn settle(&mut self, env: &Env) -> Limited<()> {
        let Some((solution, mut done)) = self.pending.take() else { return Ok(()) };
        match self.compare(env, &solution, &mut done) {
            Ok(false) => {}
            Ok(true) if solution.patterns == solution.subjects => self.ground.push(solution),
            Ok(true) => self.kept.push(solution),
            Err(limit) => {
                self.pending = Some((solution, done));
                return Err(limit);
            }
        }
        Ok(())
    }

    /// Whether to keep the solution. If so, those that are its instances are dropped.
    fn compare(&mut self, env: &Env, new: &Solution, done: &mut usize) -> Limited<bool> {
        let Minimizer { matcher, kept, ground, progress, incomplete, .. } = self;
        let mut covers = |general: &Solution, special: &Solution| {
            let found = is_instance(matcher, env, general, special, incomplete)?;
            *progress += 1;
            Ok(found)
        };
        // The newest are the likeliest to cover it: the search finds similar solutions together.
        while *done < kept.len() {
            if covers(&kept[kept.len() - 1 - *done], new)? {
                return Ok(false);
            }
            *done += 1;
        }
        // Dropping a kept solution shortens the first phase too, which `done` counts.
        while new.patterns != new.subjects && *done < 2 * kept.len() + ground.len() {
            let position = *done - kept.len();
            let (list, position, shift) = match position.checked_sub(kept.len()) {
                None => (&mut *kept, position, 1),
                Some(position) => (&mut *ground, position, 0),
            };
            if covers(new, &list[position])? {
                list.swap_remove(position);
                *done -= shift;
            } else {
                *done += 1;
            }
        }
        Ok(true)
    }

    /// The numbers of the solutions to give, last first.
    pub fn kept_numbers(&self) -> Vec<u64> {
        let mut numbers: Vec<u64> =
            self.kept.iter().chain(&self.ground).map(|solution| solution.number).collect();
        numbers.sort_unstable_by(|a, b| b.cmp(a));
        numbers
    }
}

fn holders(env: &Env, source: &Store, values: &[TermId]) -> Limited<Vec<u64>> {
    // A word has bits for only the first values, and an instance is one on those too.
    let mut by_variable: HashMap<TermId, u64> = small_map();
    for (&value, position) in values.iter().zip(0..u64::BITS).filter(|(value, _)| !source.is_ground(**value))
    {
        for variable in source.variables([value], env.budget)? {
            *by_variable.entry(variable).or_default() |= 1 << position;
        }
    }
    let mut holders: Vec<u64> = by_variable.into_values().collect();
    holders.sort_unstable();
    holders.dedup();
    Ok(holders)
}

#[inline]
fn is_instance(
    matcher: &mut Search,
    env: &Env,
    general: &Solution,
    special: &Solution,
    incomplete: &mut bool,
) -> Limited<bool> {
    env.budget.spend(1 + general.holders.len() * special.holders.len() / 64)?;
    let space = &matcher.branch.space;
    let pairs = || general.patterns.iter().copied().zip(special.subjects.iter().copied());
    let shrinks = general.measures.iter().zip(&special.measures).zip(&general.patterns).any(
        |((from, to), &pattern)| {
            (from.weight > to.weight || from.symbols & !to.symbols != 0)
                && !space.store.holds(pattern).any(Holds::FLEXIBLE)
        },
    );
    if shrinks
        || !general.may_give_variables_of(special)
        || pairs().any(|(pattern, subject)| space.clash(pattern, subject))
    {
        return Ok(false);
    }
    matcher.start(&pairs().collect::<smallvec::SmallVec<[_; 8]>>());
    let found = matcher.advance(env);
    matcher.branch.space.restore(matcher.base());
    *incomplete |= matcher.branch.incomplete && found == Ok(false);
    found
}

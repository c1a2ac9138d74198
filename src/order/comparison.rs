//! The cases of the orders. RPO and KBO break a tie between two sums in the same way.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::degree::Degrees;
use super::measure::{Measures, copies, has_enough_variables};
use super::{Kind, Parameters};
use crate::budget::{Limit, Limited};
use crate::hash::HashMap;
use crate::term::{Arg, Class, Count, Head, TermId};
use crate::theory::{Env, Workspace};

/// How deep the calls nest, whatever the depth of the terms.
const MAX_DEPTH: u32 = 24;

pub(super) enum Halt {
    Limit(Limit),
    /// This pair must be compared first.
    Needs((TermId, TermId)),
}

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Halt {
        Halt::Limit(limit)
    }
}

type Verdict = Result<bool, Halt>;

/// Terms with their multiplicities.
type Multiset = SmallVec<[Arg; 6]>;

pub(super) struct Comparison<'a> {
    parameters: &'a Parameters,
    measures: &'a mut Measures,
    known: &'a mut HashMap<(TermId, TermId), bool>,
    degrees: Degrees,
    space: &'a mut Workspace,
    env: &'a Env<'a>,
}

impl<'a> Comparison<'a> {
    pub fn new(
        parameters: &'a Parameters,
        measures: &'a mut Measures,
        known: &'a mut HashMap<(TermId, TermId), bool>,
        space: &'a mut Workspace,
        env: &'a Env<'a>,
    ) -> Comparison<'a> {
        Comparison { parameters, measures, known, degrees: Degrees::default(), space, env }
    }

    pub fn greater(&mut self, left: TermId, right: TermId, depth: u32) -> Verdict {
        let (parameters, store, budget) = (self.parameters, &self.space.store, self.env.budget);
        budget.tick()?;
        if left == right || parameters.is_variable(store.head(left)) {
            return Ok(false);
        }
        let upper = self.measures.of(parameters, store, left, budget)?;
        let lower = self.measures.of(parameters, store, right, budget)?;
        if lower.variables & !upper.variables != 0 || upper.weight < lower.weight {
            return Ok(false);
        } else if upper.weight > lower.weight && lower.variables == 0 {
            return Ok(true);
        } else if let Some(&answer) = self.known.get(&(left, right)) {
            return Ok(answer);
        } else if depth == MAX_DEPTH {
            return Err(Halt::Needs((left, right)));
        }
        let is_heavier = upper.weight > lower.weight;
        let answer = match (self.only_difference(left, right)?, parameters.kind) {
            (Some((left, right)), _) => self.greater(left, right, depth + 1)?,
            (None, Kind::Kbo) => {
                let store = &self.space.store;
                (lower.variables == 0 || has_enough_variables(parameters, store, [left, right], budget)?)
                    && (is_heavier || self.kbo(left, right, depth + 1)?)
            }
            (None, Kind::Graded) if lower.variables != 0 => {
                match self.degrees.compare(parameters, &self.space.store, [left, right], budget)? {
                    Ordering::Equal => self.rpo(left, right, depth + 1)?,
                    decided => decided.is_gt(),
                }
            }
            (None, _) => self.rpo(left, right, depth + 1)?,
        };
        self.space.store.check(16 * self.known.len(), budget)?;
        self.known.insert((left, right), answer);
        Ok(answer)
    }

    /// If the terms share their free symbol and all arguments but one: those arguments, which then decide.
    fn only_difference(&self, left: TermId, right: TermId) -> Limited<Option<(TermId, TermId)>> {
        let store = &self.space.store;
        if store.head(left) != store.head(right) || store.head(left).class() != Class::Free {
            return Ok(None);
        }
        self.env.budget.spend(store.args(left).len() / 4)?;
        let mut differing = store.args(left).iter().zip(store.args(right)).filter(|(a, b)| a != b);
        Ok(differing.next().filter(|_| differing.next().is_none()).map(|(a, b)| (a.term, b.term)))
    }

    fn by_precedence(&self, left: TermId, right: TermId) -> Ordering {
        self.parameters.rank(&self.space.store, left).cmp(&self.parameters.rank(&self.space.store, right))
    }

    fn arg(&self, term: TermId, position: usize) -> Option<TermId> {
        self.space.store.args(term).get(position).map(|arg| arg.term)
    }

    fn first_difference(&self, left: TermId, right: TermId) -> Option<(usize, TermId, TermId)> {
        let pairs = self.space.store.args(left).iter().zip(self.space.store.args(right));
        pairs.enumerate().find(|(_, (a, b))| a != b).map(|(position, (a, b))| (position, a.term, b.term))
    }

    /// The weights are equal, and `left` has enough variables.
    fn kbo(&mut self, left: TermId, right: TermId, depth: u32) -> Verdict {
        if self.parameters.is_variable(self.space.store.head(right)) {
            return Ok(true);
        }
        match (self.by_precedence(left, right), self.space.store.head(left).class()) {
            (Ordering::Equal, Class::Ac) => self.sum_is_greater(left, right, depth),
            (Ordering::Equal, Class::Comm) => self.arguments_are_greater(left, right, depth),
            (Ordering::Equal, _) => match self.first_difference(left, right) {
                Some((_, left, right)) => self.greater(left, right, depth),
                None => Ok(false),
            },
            (decided, _) => Ok(decided.is_gt()),
        }
    }

    fn rpo(&mut self, left: TermId, right: TermId, depth: u32) -> Verdict {
        if self.parameters.is_variable(self.space.store.head(right)) {
            return self.some_argument_reaches(left, 0, right, depth);
        }
        match (self.by_precedence(left, right), self.space.store.head(left).class()) {
            (Ordering::Greater, _) => self.exceeds_arguments(left, right, 0, depth),
            (Ordering::Less, _) => self.some_argument_reaches(left, 0, right, depth),
            (_, Class::Ac) => self.rpo_of_sums(left, right, depth),
            (_, Class::Comm) => Ok(self.arguments_are_greater(left, right, depth)?
                || self.some_argument_reaches(left, 0, right, depth)?),
            _ => match self.first_difference(left, right) {
                Some((at, a, b)) if self.greater(a, b, depth)? => {
                    self.exceeds_arguments(left, right, at + 1, depth)
                }
                Some((at, ..)) => self.some_argument_reaches(left, at + 1, right, depth),
                None => Ok(false),
            },
        }
    }

    fn some_argument_reaches(
        &mut self,
        left: TermId,
        mut position: usize,
        right: TermId,
        depth: u32,
    ) -> Verdict {
        while let Some(arg) = self.arg(left, position) {
            if arg == right || self.greater(arg, right, depth)? {
                return Ok(true);
            }
            position += 1;
        }
        Ok(false)
    }

    fn exceeds_arguments(&mut self, left: TermId, right: TermId, mut position: usize, depth: u32) -> Verdict {
        while let Some(arg) = self.arg(right, position) {
            if !self.greater(left, arg, depth)? {
                return Ok(false);
            }
            position += 1;
        }
        Ok(true)
    }

    fn rpo_of_sums(&mut self, left: TermId, right: TermId, depth: u32) -> Verdict {
        // Common summands would multiply the embeddings below, and seldom matter.
        let (head, [upper, lower]) = (self.space.store.head(left), self.differences(left, right)?);
        if upper.is_empty() || lower.is_empty() {
            return Ok(lower.is_empty());
        } else if upper[..] != *self.space.store.args(left) {
            let (upper, lower) = (self.sum(head, &upper)?, self.sum(head, &lower)?);
            if upper != left && self.greater(upper, lower, depth)? {
                return Ok(true);
            } else if upper != left && self.greater(lower, upper, depth)? {
                return Ok(false);
            }
        }
        if self.sum_is_greater(left, right, depth)? {
            let mut exceeds_all = true;
            for embedded in self.embeddings(right)? {
                exceeds_all = exceeds_all && self.greater(left, embedded, depth)?;
            }
            if exceeds_all {
                return Ok(true);
            }
        }
        for embedded in self.embeddings(left)? {
            if embedded == right || self.greater(embedded, right, depth)? {
                return Ok(true);
            }
        }
        self.some_argument_reaches(left, 0, right, depth)
    }

    fn sum(&mut self, head: Head, summands: &[Arg]) -> Limited<TermId> {
        self.env.budget.spend(summands.len())?;
        match *summands {
            [Arg { term, count: Count::ONE }] => Ok(term),
            _ => self.space.build(self.env, head, summands),
        }
    }

    fn is_small(&self, summand: TermId, sum: TermId) -> bool {
        !self.parameters.is_variable(self.space.store.head(summand))
            && self.by_precedence(summand, sum).is_lt()
    }

    /// The sum with a summand whose head is smaller than the sum's replaced by one of its arguments, in all ways.
    fn embeddings(&mut self, sum: TermId) -> Limited<Vec<TermId>> {
        let (head, summands) = (self.space.store.head(sum), Multiset::from_slice(self.space.store.args(sum)));
        let mut found = Vec::new();
        for (position, summand) in summands.iter().enumerate() {
            let inner =
                if self.is_small(summand.term, sum) { self.space.store.args(summand.term) } else { &[] };
            for arg in Multiset::from_slice(inner) {
                let mut parts = summands.clone();
                parts[position].count = Count::of(copies(summand)? as i64 - 1).ok_or(Limit::Size)?;
                parts.retain(|part| part.count != Count::ZERO);
                parts.push(Arg::once(arg.term));
                self.space.store.check(0, self.env.budget)?;
                found.push(self.sum(head, &parts)?);
            }
        }
        Ok(found)
    }

    /// First the summands with large heads decide, then the number of summands, then those with small heads.
    fn sum_is_greater(&mut self, left: TermId, right: TermId, depth: u32) -> Verdict {
        let [upper, lower] = self.differences(left, right)?;
        let length = |side: &Multiset| side.iter().map(copies).sum::<Limited<u64>>();
        let by_length = length(&upper)?.cmp(&length(&lower)?);
        let split = |side: Multiset| -> (Multiset, Multiset) {
            side.into_iter().partition(|arg| self.is_small(arg.term, left))
        };
        let ((small_upper, mut large_upper), (small_lower, large_lower)) = (split(upper), split(lower));
        // A variable on the left may stand for a small term, and one on the right for a large one.
        large_upper.retain(|arg| !self.parameters.is_variable(self.space.store.head(arg.term)));
        if !large_upper.is_empty() || !large_lower.is_empty() {
            self.dominates(&large_upper, &large_lower, depth)
        } else if by_length.is_eq() {
            self.dominates(&small_upper, &small_lower, depth)
        } else {
            Ok(by_length.is_gt())
        }
    }

    fn arguments_are_greater(&mut self, left: TermId, right: TermId, depth: u32) -> Verdict {
        let [upper, lower] = self.differences(left, right)?;
        self.dominates(&upper, &lower, depth)
    }

    /// The arguments of each term, less those of the other.
    fn differences(&self, left: TermId, right: TermId) -> Limited<[Multiset; 2]> {
        let (upper, lower) = (self.space.store.args(left), self.space.store.args(right));
        self.env.budget.spend(upper.len() + lower.len())?;
        let mut signed: SmallVec<[(TermId, i64); 12]> = SmallVec::new();
        for (side, sign) in [(upper, 1), (lower, -1)] {
            for arg in side {
                signed.push((arg.term, sign * copies(arg)? as i64));
            }
        }
        signed.sort_unstable();
        let mut sides = [Multiset::new(), Multiset::new()];
        for run in signed.chunk_by(|a, b| a.0 == b.0) {
            let total: i64 = run.iter().map(|entry| entry.1).sum();
            let count = Count::of(total.abs()).ok_or(Limit::Size)?;
            sides[usize::from(total < 0)].extend((total != 0).then_some(Arg { term: run[0].0, count }));
        }
        Ok(sides)
    }

    /// The multiset extension, for disjoint multisets.
    fn dominates(&mut self, upper: &[Arg], lower: &[Arg], depth: u32) -> Verdict {
        // The term that exceeded the last one is tried first: in a total order it soon exceeds all.
        let mut champion = 0;
        for below in lower {
            let mut tried = 0;
            while tried < upper.len() && !self.greater(upper[champion].term, below.term, depth)? {
                (champion, tried) = ((champion + 1) % upper.len(), tried + 1);
            }
            if tried == upper.len() {
                return Ok(false);
            }
        }
        Ok(!upper.is_empty())
    }
}

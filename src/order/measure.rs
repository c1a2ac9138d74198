//! What the orders ask of a single term: its weight and its variables.

use smallvec::SmallVec;

use super::{Kind, Parameters};
use crate::budget::{Budget, Limit, Limited};
use crate::hash::HashMap;
use crate::term::{Arg, Class, Holds, Store, TermId};

/// Up to this size, walking a term as a tree is cheaper than finding what it shares.
const SMALL: u32 = 256;

#[derive(Clone, Copy, Default)]
pub(super) struct Measure {
    /// The weight, or in a graded order the degree.
    pub weight: u64,
    /// A bit for each variable. Several may share one.
    pub variables: u32,
    stamp: u32,
}

#[derive(Clone, Default)]
pub(super) struct Measures {
    by_term: Vec<Measure>,
    /// One less than the stamp of the entries that count.
    forgotten: u32,
    stack: Vec<(TermId, u32)>,
}

#[inline]
pub(super) fn copies(arg: &Arg) -> Limited<u64> {
    arg.count.small().map(|count| u64::from(count.unsigned_abs())).ok_or(Limit::Size)
}

impl Measures {
    pub fn forget(&mut self) {
        self.forgotten += 1;
        if self.forgotten == u32::MAX {
            *self = Measures::default();
        }
    }

    #[inline]
    pub fn of(
        &mut self,
        parameters: &Parameters,
        store: &Store,
        term: TermId,
        budget: &Budget,
    ) -> Limited<Measure> {
        match self.by_term.get(term.index()) {
            Some(&measure) if measure.stamp == self.forgotten + 1 => Ok(measure),
            _ => self.compute(parameters, store, term, budget),
        }
    }

    fn compute(
        &mut self,
        parameters: &Parameters,
        store: &Store,
        root: TermId,
        budget: &Budget,
    ) -> Limited<Measure> {
        let stamp = self.forgotten + 1;
        self.by_term.resize(self.by_term.len().max(store.len()), Measure::default());
        self.stack.clear();
        self.stack.push((root, 0));
        while let Some((term, next)) = self.stack.last_mut() {
            let (term, args) = (*term, store.args(*term));
            if let Some(arg) = args.get(*next as usize) {
                *next += 1;
                if self.by_term[arg.term.index()].stamp != stamp {
                    self.stack.push((arg.term, 0));
                }
                continue;
            }
            budget.spend(1 + args.len() / 4)?;
            self.by_term[term.index()] = Measure { stamp, ..self.combine(parameters, store, term)? };
            self.stack.pop();
        }
        Ok(self.by_term[root.index()])
    }

    /// A term's measure from those of its arguments.
    fn combine(&self, parameters: &Parameters, store: &Store, term: TermId) -> Limited<Measure> {
        let head = store.head(term);
        let mut variables = if parameters.is_variable(head) { 1 << (store.number(term) % 32) } else { 0 };
        let (mut sum, mut highest, mut arguments) = (0u128, 0, 0);
        for arg in store.args(term) {
            let inner = self.by_term[arg.term.index()];
            variables |= inner.variables;
            if parameters.kind != Kind::Rpo {
                sum += u128::from(inner.weight) * u128::from(copies(arg)?);
                (highest, arguments) = (inner.weight.max(highest), arguments + u128::from(copies(arg)?));
            }
        }
        let own = u128::from(parameters.weight(head));
        let weight = match (parameters.kind, head.class()) {
            (Kind::Rpo, _) => 0,
            (Kind::Graded, Class::Ac) => highest.into(),
            (Kind::Kbo, Class::Ac) => sum + own * arguments.saturating_sub(1),
            _ => sum + own,
        };
        Ok(Measure { weight: weight.try_into().map_err(|_| Limit::Size)?, variables, stamp: 0 })
    }
}

/// Whether no variable occurs more often in `right` than in `left`.
pub(super) fn has_enough_variables(
    parameters: &Parameters,
    store: &Store,
    [left, right]: [TermId; 2],
    budget: &Budget,
) -> Limited<bool> {
    let is_open = |term| store.holds(term).any(Holds::VARIABLE | Holds::FROZEN);
    let times = |weight: i128, arg: &Arg| weight.checked_mul(copies(arg)?.into()).ok_or(Limit::Size);
    let add = |total: &mut i128, weight| total.checked_add(weight).map(|sum| *total = sum).ok_or(Limit::Size);
    if store.size(left).max(store.size(right)) <= SMALL {
        budget.spend((store.size(left) + store.size(right)) as usize / 4)?;
        let mut balance: SmallVec<[(TermId, i128); 8]> = SmallVec::new();
        let mut stack: SmallVec<[(TermId, i128); 16]> = SmallVec::from_slice(&[(left, 1), (right, -1)]);
        while let Some((term, weight)) = stack.pop() {
            if parameters.is_variable(store.head(term)) {
                match balance.iter_mut().find(|(known, _)| *known == term) {
                    Some((_, total)) => add(total, weight)?,
                    None => balance.push((term, weight)),
                }
            }
            for arg in store.args(term).iter().filter(|arg| is_open(arg.term)) {
                stack.push((arg.term, times(weight, arg)?));
            }
        }
        return Ok(balance.iter().all(|&(_, total)| total >= 0));
    }
    let mut balance: HashMap<TermId, i128> = HashMap::from_iter([(left, 1), (right, -1)]);
    for term in store.subterms([left, right], is_open, budget)?.into_iter().rev() {
        let weight = balance.remove(&term).unwrap_or(0);
        if weight < 0 && parameters.is_variable(store.head(term)) {
            return Ok(false);
        }
        for arg in store.args(term).iter().filter(|arg| weight != 0 && is_open(arg.term)) {
            add(balance.entry(arg.term).or_default(), times(weight, arg)?)?;
        }
    }
    Ok(true)
}

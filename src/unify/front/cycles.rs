//! The occurs check, which the front makes once for all its bindings.

use super::{FEW_STEPS, Front, Pair};
use crate::budget::{Budget, Limit, Limited};
use crate::hash::HashMap;
use crate::term::{Holds, Scoped, Store};

impl Front {
    /// False proves that the equations have no solution.
    pub(super) fn check_cycles(
        &mut self,
        store: &Store,
        equations: &[Pair],
        budget: Option<&Budget>,
    ) -> Limited<bool> {
        let has_cycle = match self.find_cycle_quickly(store) {
            Some(found) => found,
            None => self.has_cycle(store, budget.ok_or(Limit::Steps)?)?,
        };
        if !has_cycle {
            return Ok(true);
        }
        // A cycle can still collapse or cancel. The search starts afresh and finds out.
        let flexible = equations
            .iter()
            .any(|(s, t)| (store.holds(s.term()) | store.holds(t.term())).any(Holds::FLEXIBLE));
        if flexible {
            self.clear();
            self.deferred.extend_from_slice(equations);
        }
        Ok(flexible)
    }

    /// Whether there is a cycle, if walking the values as trees tells in a few steps.
    #[inline]
    fn find_cycle_quickly(&mut self, store: &Store) -> Option<bool> {
        let (mut steps, is_open) = (0, |term: Scoped| {
            let top = store.top(term.term());
            top.holds.any(Holds::VARIABLE) && !top.head.is_variable()
        });
        self.unwalked.clear();
        for at in 0..self.bindings.len() {
            let value = self.bindings[at].1;
            let mut next = is_open(value).then_some(value);
            while let Some(term) = next.take().or_else(|| self.unwalked.pop()) {
                let args = store.args(term.term());
                steps += args.len();
                if steps > FEW_STEPS {
                    return None;
                }
                for arg in args {
                    let child = self.follow(store, term.with(arg.term));
                    if child == value {
                        return Some(true);
                    } else if is_open(child)
                        && let Some(other) = next.replace(child)
                    {
                        self.unwalked.push(other);
                    }
                }
            }
        }
        Some(false)
    }

    #[cold]
    fn has_cycle(&mut self, store: &Store, budget: &Budget) -> Limited<bool> {
        let mut finished: HashMap<Scoped, bool> = HashMap::default();
        let mut stack: Vec<(Scoped, bool)> = self.bindings.iter().map(|binding| (binding.0, false)).collect();
        while let Some((mut term, leaving)) = stack.pop() {
            budget.tick()?;
            budget.hold(32 * (finished.len() + stack.len()))?;
            self.settle(store, &mut term);
            if leaving {
                finished.insert(term, true);
            } else if let Some(&done) = finished.get(&term) {
                if !done {
                    return Ok(true);
                }
            } else if !store.is_ground(term.term()) && !store.is_variable(term.term()) {
                finished.insert(term, false);
                stack.push((term, true));
                stack.extend(store.args(term.term()).iter().map(|arg| (term.with(arg.term), false)));
            }
        }
        Ok(false)
    }
}

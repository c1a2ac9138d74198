//! Syntactic unification on the host's own terms. It makes no term and no choice, and most calls end here.

use crate::budget::{Budget, Limited};
use crate::hash::{HashMap, HashSet};
use crate::term::{Class, Holds, Scoped, Store};

/// Up to so many bindings, a scan beats a table.
const FEW_BINDINGS: usize = 16;
/// Up to so many steps, terms are walked as trees. After that, what was seen is remembered.
const FEW_STEPS: usize = 256;

#[derive(Default)]
pub(super) struct Front {
    bindings: Vec<(Scoped, Scoped)>,
    /// All bindings, once there are more than a few.
    table: HashMap<Scoped, Scoped>,
    stack: Vec<(Scoped, Scoped)>,
    decomposed: HashSet<(Scoped, Scoped)>,
    /// The equations that need a theory.
    pub deferred: Vec<(Scoped, Scoped)>,
}

impl Front {
    #[inline]
    pub fn follow(&self, store: &Store, mut term: Scoped) -> Scoped {
        while store.is_variable(term.term()) {
            let value = if self.bindings.len() <= FEW_BINDINGS {
                self.bindings.iter().find(|binding| binding.0 == term).map(|binding| binding.1)
            } else {
                self.table.get(&term).copied()
            };
            match value {
                Some(value) => term = value,
                None => break,
            }
        }
        term
    }

    /// Follows bindings, and shortens the chain so that many equations between variables stay linear.
    #[inline]
    fn follow_and_shorten(&mut self, store: &Store, mut term: Scoped) -> Scoped {
        let end = self.follow(store, term);
        while self.bindings.len() > FEW_BINDINGS && term != end {
            term = self.table.insert(term, end).unwrap_or(end);
        }
        end
    }

    #[inline]
    fn bind(&mut self, variable: Scoped, value: Scoped) {
        self.bindings.push((variable, value));
        if self.bindings.len() > FEW_BINDINGS {
            self.table.extend(self.bindings[self.table.len()..].iter().copied());
        }
    }

    #[inline]
    fn clear(&mut self) {
        if self.bindings.len() > FEW_BINDINGS || !self.decomposed.is_empty() {
            self.forget_tables();
        }
        self.bindings.clear();
        self.stack.clear();
        self.deferred.clear();
    }

    #[cold]
    fn forget_tables(&mut self) {
        if self.table.capacity() + self.decomposed.capacity() > 1 << 12 {
            *self = Front::default();
        }
        self.table.clear();
        self.decomposed.clear();
    }

    /// Binds variables and decomposes free symbols. False proves that there is no solution.
    #[inline]
    pub fn solve(&mut self, store: &Store, equations: &[(Scoped, Scoped)], budget: &Budget) -> Limited<bool> {
        self.clear();
        let (mut steps, mut may_cycle) = (0, false);
        for &equation in equations {
            let mut next = Some(equation);
            while let Some((left, right)) = next.take().or_else(|| self.stack.pop()) {
                let (left, right) =
                    (self.follow_and_shorten(store, left), self.follow_and_shorten(store, right));
                let (s, t) = (left.term(), right.term());
                if left == right || (s == t && store.is_ground(s)) {
                    continue;
                }
                let is_free = |side: Scoped| store.is_variable(side.term()) && !side.is_frozen();
                if is_free(left) || is_free(right) {
                    let (variable, value) = if is_free(left) { (left, right) } else { (right, left) };
                    may_cycle |= !value.is_frozen()
                        && !store.is_ground(value.term())
                        && !store.is_variable(value.term());
                    self.bind(variable, value);
                    continue;
                }
                let (f, g) = (store.head(s), store.head(t));
                if f != g || f.is_numbered() {
                    if (f.is_rigid() || f.is_numbered()) && (g.is_rigid() || g.is_numbered()) {
                        return Ok(false);
                    }
                } else if f.class() == Class::Free {
                    if !(store.holds(s) | store.holds(t)).any(Holds::VARIABLE | Holds::THEORY) {
                        return Ok(false);
                    }
                    let (xs, ys) = (store.args(s), store.args(t));
                    steps += xs.len();
                    if steps > FEW_STEPS && !self.first_visit(left, right, xs.len(), budget)? {
                        continue;
                    }
                    let pair = |at: usize| (left.with(xs[at].term), right.with(ys[at].term));
                    for at in (1..xs.len()).rev() {
                        self.stack.push(pair(at));
                    }
                    next = Some(pair(0));
                    continue;
                }
                self.deferred.push((left, right));
            }
        }
        if may_cycle && !self.is_plainly_acyclic(store) && self.has_cycle(store, budget)? {
            // A cycle can still collapse or cancel. The search starts afresh and finds out.
            let flexible = equations
                .iter()
                .any(|(s, t)| (store.holds(s.term()) | store.holds(t.term())).any(Holds::FLEXIBLE));
            self.clear();
            self.deferred.extend_from_slice(equations);
            return Ok(flexible);
        }
        Ok(true)
    }

    /// Shared terms can be exponential as trees, and bindings may be cyclic until the final check.
    #[cold]
    fn first_visit(&mut self, left: Scoped, right: Scoped, args: usize, budget: &Budget) -> Limited<bool> {
        budget.spend(args)?;
        budget.hold(40 * (self.decomposed.len() + self.bindings.len() + self.stack.len()))?;
        Ok(self.decomposed.insert((left, right)))
    }

    /// Whether all values can be walked as trees in a few steps.
    #[inline]
    fn is_plainly_acyclic(&mut self, store: &Store) -> bool {
        let mut steps = 0;
        for at in 0..self.bindings.len() {
            let (variable, mut term) = self.bindings[at];
            loop {
                steps += 1 + store.args(term.term()).len();
                for arg in store.args(term.term()).iter().filter(|arg| !store.is_ground(arg.term)) {
                    let child = self.follow(store, term.with(arg.term));
                    if !store.is_ground(child.term()) && !store.is_variable(child.term()) {
                        self.stack.push((variable, child));
                    }
                }
                match self.stack.pop() {
                    _ if steps > FEW_STEPS => return false,
                    Some((_, next)) => term = next,
                    None => break,
                }
            }
        }
        true
    }

    #[cold]
    fn has_cycle(&mut self, store: &Store, budget: &Budget) -> Limited<bool> {
        let mut finished: HashMap<Scoped, bool> = HashMap::default();
        let mut stack: Vec<(Scoped, bool)> = self.bindings.iter().map(|binding| (binding.0, false)).collect();
        while let Some((term, leaving)) = stack.pop() {
            budget.tick()?;
            budget.hold(32 * (finished.len() + stack.len()))?;
            let term = self.follow_and_shorten(store, term);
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

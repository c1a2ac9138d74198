//! Syntactic unification on the host's own terms. It makes no term and no choice, and most calls end here.

mod cycles;

use crate::budget::{Budget, Limit, Limited};
use crate::hash::{HashMap, HashSet};
use crate::term::clash::Bound;
use crate::term::pairing::{Pairing, Pairs, pair_off};
use crate::term::{Arg, Class, Head, Holds, Scoped, Store, Top};

/// Up to so many bindings, a scan beats a table.
const FEW_BINDINGS: usize = 16;
/// Up to so many steps, terms are walked as trees. After that, what was seen is remembered.
const FEW_STEPS: usize = 256;

/// A bit that stands for a variable, and for others too.
#[inline]
fn bit(variable: Scoped) -> u64 {
    1 << (variable.digest() % 64)
}

type Pair = (Scoped, Scoped);

/// What a run has done so far.
#[derive(Default)]
struct Tally {
    steps: usize,
    /// One bit for each scope that has a bound variable, and for each that has a value with variables inside.
    bound_scopes: u64,
    open_scopes: u64,
}

#[derive(Default)]
pub(crate) struct Front {
    bindings: Vec<Pair>,
    /// The bits of the bound variables, which spare most lookups.
    bound: u64,
    /// All bindings, once there are more than a few.
    table: HashMap<Scoped, Scoped>,
    /// Pairs that are being decomposed, each with the number of arguments left.
    parents: Vec<(Scoped, Scoped, usize)>,
    /// Values that the quick occurs check has yet to walk.
    unwalked: Vec<Scoped>,
    decomposed: HashSet<Pair>,
    /// Whether a large problem has used the two tables.
    has_tables: bool,
    /// The equations that need a theory.
    pub deferred: Vec<Pair>,
}

impl Front {
    #[inline(always)]
    pub fn follow(&self, store: &Store, term: Scoped) -> Scoped {
        if self.bound & bit(term) != 0 && store.is_variable(term.term()) { self.look_up(term) } else { term }
    }

    #[inline]
    fn look_up(&self, mut term: Scoped) -> Scoped {
        if self.bindings.len() > FEW_BINDINGS {
            return self.look_up_in_table(term);
        }
        // A variable is bound to the end of a chain, so the chain only goes on in later bindings.
        for &(variable, value) in &self.bindings {
            term = if variable == term { value } else { term };
        }
        term
    }

    #[cold]
    fn look_up_in_table(&self, mut term: Scoped) -> Scoped {
        while let Some(&value) = self.table.get(&term) {
            term = value;
        }
        term
    }

    /// Follows the term's bindings and gives its top. It shortens the chain, so that many equations between
    /// variables stay linear.
    #[inline(always)]
    fn settle(&mut self, store: &Store, term: &mut Scoped) -> Top {
        let (start, top) = (*term, store.top(term.term()));
        if !top.head.is_variable() || self.bound & bit(start) == 0 {
            return top;
        }
        *term = self.look_up(start);
        if self.bindings.len() > FEW_BINDINGS {
            self.shorten(start, *term);
        }
        store.top(term.term())
    }

    #[cold]
    fn shorten(&mut self, mut term: Scoped, end: Scoped) {
        while term != end {
            term = self.table.insert(term, end).unwrap_or(end);
        }
    }

    /// Makes every chain one link long. A chain goes on only in later bindings, so those come first.
    #[cold]
    fn shorten_all(&mut self) {
        for &(variable, value) in self.bindings.iter().rev().take(self.table.len()) {
            self.table.insert(variable, self.table.get(&value).copied().unwrap_or(value));
        }
    }

    #[inline(always)]
    fn bind(&mut self, variable: Scoped, value: Scoped) {
        self.bindings.push((variable, value));
        self.bound |= bit(variable);
        if self.bindings.len() > FEW_BINDINGS {
            self.update_table();
        }
    }

    #[cold]
    fn update_table(&mut self) {
        self.has_tables = true;
        self.table.extend(self.bindings[self.table.len()..].iter().copied());
    }

    #[inline(always)]
    fn clear(&mut self) {
        if self.has_tables {
            self.forget_tables();
        }
        self.bound = 0;
        self.bindings.clear();
        self.parents.clear();
        self.deferred.clear();
    }

    #[cold]
    fn forget_tables(&mut self) {
        if self.table.capacity() + self.decomposed.capacity() > 1 << 12 {
            *self = Front::default();
        }
        self.has_tables = false;
        self.table.clear();
        self.decomposed.clear();
    }

    /// Binds variables and decomposes free symbols. False proves that there is no solution. Without a budget
    /// it takes only a few steps, and then reports a limit.
    #[inline(always)]
    pub fn solve(&mut self, store: &Store, equations: &[Pair], budget: Option<&Budget>) -> Limited<bool> {
        self.clear();
        let mut tally = Tally::default();
        for &equation in equations {
            if !self.reduce(store, equation, &mut tally, budget)? {
                return Ok(false);
            }
        }
        if !self.deferred.is_empty() && !self.narrow(store, &mut tally, budget)? {
            return Ok(false);
        }
        if self.has_tables {
            self.shorten_all();
        }
        if tally.bound_scopes & tally.open_scopes == 0 {
            Ok(true)
        } else {
            self.check_cycles(store, equations, budget)
        }
    }

    /// Whether the equation has a solution, if a few steps tell.
    #[inline(always)]
    pub fn decide(&mut self, store: &Store, equation: Pair) -> Option<bool> {
        self.solve_one(store, equation).filter(|&may_have| !may_have || self.deferred.is_empty())
    }

    /// [`Front::solve`] without a budget.
    #[inline(always)]
    pub fn solve_one(&mut self, store: &Store, equation: Pair) -> Option<bool> {
        let [s, t] = [equation.0, equation.1].map(|side| store.top(side.term()));
        if s.head != t.head && s.head.is_rigid() && t.head.is_rigid() {
            return Some(false);
        } else if equation.0.term() == equation.1.term()
            && (equation.0 == equation.1 || !s.holds.any(Holds::VARIABLE))
        {
            self.clear();
            return Some(true);
        }
        self.solve(store, &[equation], None).ok()
    }

    /// [`Front::solve`] without a budget.
    #[inline(never)]
    pub fn solve_few(&mut self, store: &Store, equations: &[Pair]) -> Option<bool> {
        self.solve(store, equations, None).ok()
    }

    /// Solves one equation, but for what it defers.
    #[inline(always)]
    fn reduce(
        &mut self,
        store: &Store,
        (mut left, mut right): Pair,
        tally: &mut Tally,
        budget: Option<&Budget>,
    ) -> Limited<bool> {
        // The pair above the present one, and its arguments that are still to come.
        let (mut above, mut lefts, mut rights): (_, &[Arg], &[Arg]) = ((left, right), &[], &[]);
        loop {
            let (s, t) = (self.settle(store, &mut left), self.settle(store, &mut right));
            if s.head == Head::VARIABLE && !left.is_frozen() || t.head == Head::VARIABLE && !right.is_frozen()
            {
                let is_left = s.head == Head::VARIABLE && !left.is_frozen();
                let (variable, value, top) = if is_left { (left, right, t) } else { (right, left, s) };
                if variable != value {
                    let is_open =
                        !top.head.is_variable() && top.holds.any(Holds::VARIABLE) && !value.is_frozen();
                    tally.bound_scopes |= 1 << (variable.scope() % 64);
                    tally.open_scopes |= u64::from(is_open) << (value.scope() % 64);
                    self.bind(variable, value);
                }
            } else if left.term() == right.term() && (left == right || !s.holds.any(Holds::VARIABLE)) {
            } else if s.head != t.head || s.head.is_variable() {
                // What is left of the variables is frozen, or sorted: the search sees to those.
                let is_fixed =
                    |head: Head, term: Scoped| head.is_rigid() || head.is_variable() && term.is_frozen();
                if is_fixed(s.head, left) && is_fixed(t.head, right) {
                    return Ok(false);
                }
                self.deferred.push((left, right));
            } else if s.head.class() != Class::Free {
                self.deferred.push((left, right));
            } else if !(s.holds | t.holds).any(Holds::VARIABLE_OR_THEORY) {
                return Ok(false);
            } else {
                let args = store.args(left.term());
                tally.steps += args.len();
                if tally.steps <= FEW_STEPS
                    || self.first_visit(left, right, args.len(), budget.ok_or(Limit::Steps)?)?
                {
                    if !lefts.is_empty() {
                        self.parents.push((above.0, above.1, lefts.len()));
                    }
                    (above, lefts, rights) = ((left, right), args, store.args(right.term()));
                }
            }
            if lefts.is_empty() {
                let Some((left, right, count)) = self.parents.pop() else { break };
                let last = |term: Scoped| &store.args(term.term())[store.args(term.term()).len() - count..];
                (above, lefts, rights) = ((left, right), last(left), last(right));
            }
            let ([x, xs @ ..], [y, ys @ ..]) = (lefts, rights) else { break };
            (left, right, lefts, rights) = (above.0.with(x.term), above.1.with(y.term), xs, ys);
        }
        Ok(true)
    }

    /// Refutes the deferred equations that clash, and decomposes those that leave no choice. Both are far cheaper here
    /// than after normalising.
    #[inline(never)]
    fn narrow(&mut self, store: &Store, tally: &mut Tally, budget: Option<&Budget>) -> Limited<bool> {
        // The equations before `at` are open, and were so under `seen` bindings.
        let (mut at, mut seen, mut pairs) = (0, 0, Pairs::NONE);
        while tally.steps < FEW_STEPS {
            if at == self.deferred.len() {
                if at == 0 || seen == self.bindings.len() {
                    break;
                }
                at = 0;
            }
            tally.steps += 4;
            match pair_off(&UnderFront(self, store), self.deferred[at], &mut pairs) {
                Pairing::Clash => return Ok(false),
                Pairing::Open => (at, seen) = (at + 1, if at == 0 { self.bindings.len() } else { seen }),
                Pairing::Forced => {
                    self.deferred.swap_remove(at);
                    for &pair in pairs.as_slice() {
                        if !self.reduce(store, pair, tally, budget)? {
                            return Ok(false);
                        }
                    }
                }
            }
        }
        Ok(true)
    }

    /// Shared terms can be exponential as trees, and bindings may be cyclic until the final check.
    #[cold]
    fn first_visit(&mut self, left: Scoped, right: Scoped, args: usize, budget: &Budget) -> Limited<bool> {
        budget.spend(args)?;
        budget.hold(40 * (self.decomposed.len() + self.bindings.len() + self.parents.len()))?;
        self.has_tables = true;
        Ok(self.decomposed.insert((left, right)))
    }
}

struct UnderFront<'a>(&'a Front, &'a Store);

impl Bound for UnderFront<'_> {
    const AMBIGUOUS: Holds = Holds::VARIABLE_OR_THEORY;

    #[inline(always)]
    fn store(&self) -> &Store {
        self.1
    }

    #[inline(always)]
    fn end_of_chain(&self, term: Scoped) -> Scoped {
        self.0.follow(self.1, term)
    }
}

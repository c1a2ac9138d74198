//! Lists the distinct subterms of terms.

use smallvec::SmallVec;

use super::{Store, TermId};
use crate::budget::{Budget, Limited};
use crate::hash::HashSet;

/// Up to so many terms, a scan beats a table.
const FEW: usize = 32;

/// Terms in the order in which they were finished. One that is still open cannot come again, as none holds itself.
struct Finished {
    order: Vec<TermId>,
    /// A bit for each term, which it shares with others.
    bits: u64,
    /// All of them, once there are more than a few.
    table: HashSet<TermId>,
}

impl Finished {
    #[inline(always)]
    fn holds(&self, term: TermId) -> bool {
        self.bits >> (term.0 % 64) & 1 != 0
            && if self.order.len() <= FEW { self.order.contains(&term) } else { self.table.contains(&term) }
    }

    #[inline(always)]
    fn push(&mut self, term: TermId) {
        self.order.push(term);
        self.bits |= 1 << (term.0 % 64);
        if self.order.len() > FEW {
            self.update_table();
        }
    }

    fn update_table(&mut self) {
        self.table.extend(self.order[self.table.len()..].iter().copied());
    }
}

impl Store {
    /// The distinct subterms of `roots` that `wanted` accepts, children first. What it refuses is not entered.
    pub fn subterms(
        &self,
        roots: impl IntoIterator<Item = TermId>,
        wanted: impl Fn(TermId) -> bool,
        budget: &Budget,
    ) -> Limited<Vec<TermId>> {
        let mut finished = Finished { order: Vec::with_capacity(16), bits: 0, table: HashSet::default() };
        let mut stack: SmallVec<[(TermId, usize); 8]> = SmallVec::new();
        for root in roots {
            if wanted(root) && !finished.holds(root) {
                stack.push((root, 0));
            }
            while let Some((term, next)) = stack.last_mut() {
                budget.tick()?;
                let Some(arg) = self.args(*term).get(*next) else {
                    finished.push(*term);
                    stack.pop();
                    continue;
                };
                *next += 1;
                if wanted(arg.term) && !finished.holds(arg.term) {
                    stack.push((arg.term, 0));
                }
            }
        }
        Ok(finished.order)
    }

    /// The variables of `roots`, in the order in which they first occur.
    pub fn variables(
        &self,
        roots: impl IntoIterator<Item = TermId>,
        budget: &Budget,
    ) -> Limited<Vec<TermId>> {
        let mut found = self.subterms(roots, |term| !self.is_ground(term), budget)?;
        found.retain(|&term| self.is_variable(term));
        Ok(found)
    }
}

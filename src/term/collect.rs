//! Frees the terms that nothing refers to. The others keep their ids.

use super::node::Home;
use super::store::{Store, large_bytes};
use super::{Count, TermId};

impl Store {
    /// Frees every term not reachable from `roots`. `freed` hears of each, and says whether its id may be
    /// given out again.
    pub fn collect(
        &mut self,
        roots: impl IntoIterator<Item = TermId>,
        mut freed: impl FnMut(TermId) -> bool,
    ) {
        let mut reached = vec![false; self.len()];
        let mut stack: Vec<TermId> = roots.into_iter().collect();
        while let Some(term) = stack.pop() {
            if !std::mem::replace(&mut reached[term.index()], true) {
                stack.extend(self.args(term).iter().map(|arg| arg.term));
            }
        }
        let (old_args, mut counts_used) = (std::mem::take(&mut self.args), vec![false; self.large.len()]);
        let mut kept = Vec::new();
        self.table.clear();
        for (node, term) in
            self.nodes.iter_mut().zip((0..).map(TermId)).filter(|(node, _)| node.home != Home::Nowhere)
        {
            if !reached[term.index()] {
                node.home = Home::Nowhere;
                self.vacant.extend(freed(term).then_some(term));
                continue;
            }
            kept.extend((node.home == Home::Table).then_some(term));
            if node.len > 0 {
                let args = &old_args[node.start as usize..][..node.len as usize];
                node.start = self.args.len() as u32;
                self.args.extend_from_slice(args);
                for arg in args.iter().filter(|arg| arg.count.small().is_none()) {
                    counts_used[(arg.count.0 - Count::BOUND) as usize] = true;
                }
            }
        }
        // The lowest id is reused first.
        self.vacant.sort_unstable_by(|a, b| b.cmp(a));
        if counts_used.contains(&false) {
            self.renumber_large_counts(&kept, &counts_used);
        }
        for term in kept {
            self.table.insert(&mut self.nodes, term);
        }
    }

    fn renumber_large_counts(&mut self, kept: &[TermId], used: &[bool]) {
        let old = std::mem::take(&mut self.large);
        self.large_counts.clear();
        self.large_bytes -= old.iter().map(large_bytes).sum::<usize>();
        let renumbered: Vec<Count> = old
            .iter()
            .zip(used)
            .map(|(number, &used)| if used { self.count(number) } else { Count::ZERO })
            .collect();
        for arg in self.args.iter_mut().filter(|arg| arg.count.small().is_none()) {
            arg.count = renumbered[(arg.count.0 - Count::BOUND) as usize];
        }
        for &term in kept {
            if !self.args(term).is_empty() {
                self.nodes[term.index()].hash = Store::hash(self.head(term), self.args(term));
            }
        }
    }
}

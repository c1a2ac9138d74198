//! Builds terms in the host's store with their variables replaced.

use crate::budget::{Budget, Limited};
use crate::hash::HashMap;
use crate::term::{Arg, Scoped, Store, TermId};

/// A term of at most this size is cheaper to copy again than to remember.
const SMALL: u32 = 24;

#[derive(Default)]
pub(super) struct Copier {
    known: HashMap<Scoped, TermId>,
    /// Each open term with its next argument, and whether to remember its copy.
    frames: Vec<(Scoped, u32, bool)>,
    values: Vec<Arg>,
}

impl Copier {
    /// Forgets the copies made so far. They are valid only while the replacement stays the same.
    #[inline]
    pub fn clear(&mut self) {
        if !self.known.is_empty() {
            self.known = HashMap::default();
        }
    }

    /// Copies `root` from `source` into `target`, or within `target` if there is no `source`. `follow` applies
    /// bindings, and `variable` replaces each variable that is left.
    #[inline]
    pub fn copy(
        &mut self,
        (source, target): (Option<&Store>, &mut Store),
        root: Scoped,
        budget: &Budget,
        follow: impl Fn(&Store, Scoped) -> Scoped,
        mut variable: impl FnMut(&mut Store, Scoped) -> Limited<TermId>,
    ) -> Limited<TermId> {
        let Copier { known, frames, values } = self;
        frames.clear();
        values.clear();
        let mut written = root;
        loop {
            let from = source.unwrap_or(target);
            let found = follow(from, written);
            let remember = found != written || from.size(found.term()) > SMALL;
            let mut copy = if source.is_none() && from.is_ground(found.term()) {
                Some(found.term())
            } else if from.head(found.term()).is_numbered() {
                Some(variable(target, found)?)
            } else {
                (remember && !known.is_empty()).then(|| known.get(&found).copied()).flatten()
            };
            if copy.is_none() {
                frames.push((found, 0, remember));
            }
            written = loop {
                let Some((term, next, remember)) = frames.last_mut() else {
                    return Ok(copy.unwrap_or(root.term()));
                };
                let from = source.unwrap_or(target);
                let (head, args) = (from.head(term.term()), from.args(term.term()));
                if let Some(copy) = copy {
                    values.push(Arg { term: copy, count: args[*next as usize].count });
                    *next += 1;
                }
                if let Some(arg) = args.get(*next as usize) {
                    break term.with(arg.term);
                }
                let start = values.len() - args.len();
                if let Some(source) = source {
                    values[start..]
                        .iter_mut()
                        .for_each(|arg| arg.count = target.count_from(source, arg.count));
                }
                budget.spend(1 + values.len() - start)?;
                target.check(32 * known.len(), budget)?;
                let built = target.app(head, &values[start..]);
                values.truncate(start);
                if *remember && target.size(built) > SMALL {
                    known.insert(*term, built);
                }
                frames.pop();
                copy = Some(built);
            };
        }
    }
}

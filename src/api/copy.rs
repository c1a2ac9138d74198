//! Builds terms in the host's store with their variables replaced.

use crate::budget::{Budget, Limited};
use crate::hash::HashMap;
use crate::term::{Arg, Holds, Scoped, Store, TermId};

/// A term of at most this size is cheaper to copy again than to remember.
const SMALL: u32 = 24;

/// A term that is being copied. Its arguments lie on the stack of values from `start` on, and those from `next`
/// on are still the source's.
#[derive(Clone, Copy)]
struct Frame {
    source: Scoped,
    start: usize,
    next: usize,
    remember: bool,
}

#[derive(Default)]
pub(super) struct Copier {
    known: HashMap<Scoped, TermId>,
    frames: Vec<Frame>,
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
        values.push(Arg::once(root.term()));
        let mut frame = Frame { source: root, start: 0, next: 0, remember: false };
        loop {
            let from = source.unwrap_or(target);
            let Some(value) = values.get_mut(frame.next) else {
                let Some(parent) = frames.pop() else { return Ok(values[0].term) };
                let (head, args) = (from.head(frame.source.term()), &mut values[frame.start..]);
                if let Some(source) = source {
                    args.iter_mut().for_each(|arg| arg.count = target.count_from(source, arg.count));
                }
                budget.spend(1 + args.len())?;
                target.check(32 * known.len(), budget)?;
                let built = target.app(head, args);
                if frame.remember && target.size(built) > SMALL {
                    known.insert(frame.source, built);
                }
                values.truncate(frame.start);
                values[parent.next - 1].term = built;
                frame = parent;
                continue;
            };
            frame.next += 1;
            let written = frame.source.with(value.term);
            let found = follow(from, written);
            let (top, args) = (from.top(found.term()), from.args(found.term()));
            if source.is_none() && !top.holds.any(Holds::VARIABLE) {
                value.term = found.term();
            } else if top.head.is_numbered() {
                value.term = variable(target, found)?;
            } else if args.is_empty() {
                value.term = target.constant(top.head);
            } else if let Some(&copy) = (!known.is_empty()).then(|| known.get(&found)).flatten() {
                value.term = copy;
            } else {
                let (start, remember) = (values.len(), found != written || from.size(found.term()) > SMALL);
                values.extend(args.iter().copied());
                frames.push(std::mem::replace(
                    &mut frame,
                    Frame { source: found, start, next: start, remember },
                ));
            }
        }
    }
}

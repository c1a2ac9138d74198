//! Questions about terms under the current bindings.

use super::workspace::Note;
use super::{Env, Workspace};
use crate::budget::{Budget, Limited};
use crate::term::{Arg, TermId};

#[inline]
fn grow_notes(space: &mut Workspace) {
    if space.notes.len() < space.store.len() {
        space.notes.resize(space.store.len(), Note { resolved_at: 0, visited_at: 0, resolved: TermId::NONE });
    }
}

pub(super) fn resolve(space: &mut Workspace, env: &Env, root: TermId) -> Limited<TermId> {
    let is_final = |arg: &Arg| space.is_settled(arg.term) && space.is_unbound(arg.term);
    if space.store.args(root).iter().all(is_final) {
        env.budget.spend(1 + space.store.args(root).len() / 4)?;
        return Ok(root);
    }
    grow_notes(space);
    let mut frames = std::mem::take(&mut space.scratch.frames);
    let mut values = std::mem::take(&mut space.scratch.values);
    let stamp = space.epoch + 1;
    let (mut term, mut next) = (root, 0);
    let result = loop {
        let note = space.notes[term.index()];
        let args = space.store.args(term);
        let resolved = if note.resolved_at == stamp {
            note.resolved
        } else if let Some(&arg) = args.get(next as usize) {
            let child = space.settle(arg.term);
            values.push(Arg { term: child, count: arg.count });
            next += 1;
            if !space.is_settled(child) {
                frames.push((term, next));
                (term, next) = (child, 0);
            }
            continue;
        } else {
            let start = values.len() - args.len();
            env.budget.spend(args.len())?;
            space.store.check(0, env.budget)?;
            let unchanged = *args == values[start..];
            let resolved =
                if unchanged { term } else { space.build(env, space.store.head(term), &values[start..])? };
            values.truncate(start);
            space.notes[term.index()] = Note { resolved_at: stamp, resolved, ..note };
            resolved
        };
        match (frames.pop(), values.last_mut()) {
            (Some(parent), Some(value)) => ((term, next), value.term) = (parent, resolved),
            _ => break resolved,
        }
    };
    (space.scratch.frames, space.scratch.values) = (frames, values);
    Ok(result)
}

pub(super) fn occurs(
    space: &mut Workspace,
    variable: TermId,
    mut term: TermId,
    budget: &Budget,
) -> Limited<bool> {
    grow_notes(space);
    space.visit += 1;
    space.scratch.terms.clear();
    loop {
        budget.spend(space.store.args(term).len())?;
        for at in 0..space.store.args(term).len() {
            let child = space.settle(space.store.args(term)[at].term);
            if child == variable {
                return Ok(true);
            }
            if !space.is_settled(child) && space.notes[child.index()].visited_at != space.visit {
                space.notes[child.index()].visited_at = space.visit;
                space.scratch.terms.push(child);
            }
        }
        let Some(next) = space.scratch.terms.pop() else { return Ok(false) };
        term = next;
    }
}

//! Frees what a long reduction has left behind. The terms that it still needs are built again after a roll-back,
//! in the order of their ids, so sums and decision diagrams stay sorted.

use super::notes::Notes;
use crate::algebra::int::Int;
use crate::budget::{Budget, Limited};
use crate::term::{Arg, Head, Store, TermId};
use crate::theory::{Checkpoint, Workspace};

struct Kept {
    head: Head,
    /// A variable's number, or how many arguments it has.
    number: u32,
    result: Option<TermId>,
}

/// The new ids of the terms.
pub(super) struct Moves {
    base: usize,
    images: Vec<TermId>,
    /// What the kept terms take.
    pub bytes: usize,
}

impl Moves {
    /// [`TermId::NONE`] if the term was freed, or was that already.
    pub fn image(&self, term: TermId) -> TermId {
        image(&self.images, self.base, term)
    }
}

fn image(images: &[TermId], base: usize, term: TermId) -> TermId {
    term.index().checked_sub(base).map_or(term, |at| images.get(at).copied().unwrap_or(TermId::NONE))
}

/// Rolls back to `floor`, but keeps `roots`, which it renumbers, and the notes on all that is kept. `reduced`
/// lists the older terms whose results may be newer. After a limit, the notes are void.
pub(super) fn compact(
    space: &mut Workspace,
    floor: Checkpoint,
    roots: &mut [Arg],
    notes: &mut Notes,
    reduced: &[TermId],
    budget: &Budget,
) -> Limited<Moves> {
    let (store, base) = (&space.store, floor.terms.terms());
    let results: Vec<(TermId, TermId)> =
        reduced.iter().filter_map(|&old| Some((old, notes.normal_form(old)?))).collect();
    let mut pending: Vec<TermId> =
        roots.iter().map(|root| root.term).chain(results.iter().map(|pair| pair.1)).collect();
    let mut images = vec![TermId::NONE; store.len() - base];
    while let Some(term) = pending.pop() {
        if (base..store.len()).contains(&term.index())
            && std::mem::replace(&mut images[term.index() - base], term) == TermId::NONE
        {
            budget.spend(1 + store.args(term).len())?;
            pending.extend(store.args(term).iter().map(|arg| arg.term).chain(notes.normal_form(term)));
        }
    }
    let (mut kept, mut args) = (Vec::new(), Vec::new());
    for &term in images.iter().filter(|&&term| term != TermId::NONE) {
        let head = store.head(term);
        let number = if head.is_numbered() { store.number(term) } else { store.args(term).len() as u32 };
        kept.push(Kept { head, number, result: notes.normal_form(term) });
        args.extend_from_slice(store.args(term));
    }
    let is_large = |arg: &&Arg| arg.count.small().is_none();
    let large: Vec<Int> =
        args.iter().chain(&*roots).filter(is_large).map(|arg| store.int(arg.count)).collect();

    space.restore(floor);
    notes.truncate(base);
    let older = space.store.bytes();
    let (store, mut large, mut rest) = (&mut space.store, large.iter(), &mut args[..]);

    let mut renumber = |store: &mut Store, images: &[TermId], arg: &mut Arg| {
        arg.term = image(images, base, arg.term);
        if arg.count.small().is_none()
            && let Some(number) = large.next()
        {
            arg.count = store.count(number);
        }
    };
    let mut place = 0;
    for &Kept { head, number, .. } in &kept {
        budget.tick()?;
        place += images[place..].iter().take_while(|&&image| image == TermId::NONE).count();
        images[place] = if head.is_numbered() {
            store.numbered(head, number)
        } else {
            let own;
            (own, rest) = rest.split_at_mut(number as usize);
            own.iter_mut().for_each(|arg| renumber(store, &images, arg));
            store.app(head, own)
        };
        place += 1;
    }
    roots.iter_mut().for_each(|root| renumber(store, &images, root));
    let renumbered = images.iter().copied().filter(|&term| term != TermId::NONE);
    let kept_results = renumbered.zip(&kept).filter_map(|(term, kept)| Some((term, kept.result?)));
    for (term, result) in kept_results.chain(results) {
        notes.set(term, image(&images, base, result));
    }
    Ok(Moves { base, images, bytes: store.bytes() - older })
}

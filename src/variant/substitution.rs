//! Applies a narrowing step to a row, and numbers the variables of the result by their first occurrence.
//!
//! A row and a step draw on the same variables, so each is read on its own side.

use super::terms::Terms;
use crate::budget::Limited;
use crate::term::{Arg, TermId};
use crate::theory::Env;

#[derive(Clone, Copy)]
enum Side {
    Row,
    Step,
}

#[derive(Clone, Copy)]
enum Image {
    /// A term of the step takes its place.
    Replaced(TermId),
    Done(TermId),
}

/// A term whose arguments lie on the stack of values. It stands for `replaced` too, if that is one.
#[derive(Clone, Copy)]
struct Frame {
    term: TermId,
    side: Side,
    next: u32,
    replaced: TermId,
}

#[derive(Default)]
pub(super) struct Substitution {
    /// For each side, by term. An entry counts only while its stamp is current.
    images: [Vec<(u64, Image)>; 2],
    stamp: u64,
    /// The variables that have been given numbers, in that order.
    renamed: Vec<TermId>,
    frames: Vec<Frame>,
    values: Vec<Arg>,
}

impl Substitution {
    /// Begins as a renaming, for the terms that exist now.
    pub fn begin(&mut self, terms: &Terms) {
        for images in self.images.iter_mut().filter(|images| images.len() < terms.space.store.len()) {
            images.resize(terms.space.store.len(), (0, Image::Done(TermId::NONE)));
        }
        self.stamp += 1;
        self.renamed.clear();
    }

    /// Puts a term of the step in the place of a subterm of the row.
    pub fn replace(&mut self, subterm: TermId, by: TermId) {
        self.images[Side::Row as usize][subterm.index()] = (self.stamp, Image::Replaced(by));
    }

    pub fn renamed(&self) -> &[TermId] {
        &self.renamed
    }

    pub fn bytes(&self) -> usize {
        2 * size_of_val(&self.images[0][..])
    }

    /// The image of a term of the row.
    pub fn apply(&mut self, env: &Env, terms: &mut Terms, root: TermId) -> Limited<TermId> {
        let mut frame = match self.enter(terms, root, Side::Row) {
            Ok(image) => return Ok(image),
            Err(frame) => frame,
        };
        self.frames.clear();
        self.values.clear();
        loop {
            let args = terms.space.store.args(frame.term);
            if let Some(&arg) = args.get(frame.next as usize) {
                frame.next += 1;
                let entered = self.enter(terms, arg.term, frame.side);
                self.values.push(Arg { term: entered.unwrap_or(TermId::NONE), ..arg });
                if let Err(inner) = entered {
                    self.frames.push(std::mem::replace(&mut frame, inner));
                }
                continue;
            }
            let start = self.values.len() - args.len();
            env.budget.spend(args.len())?;
            terms.space.store.check(0, env.budget)?;
            let image = match *args == self.values[start..] {
                true => frame.term,
                false => terms.space.build(env, terms.space.store.head(frame.term), &self.values[start..])?,
            };
            self.values.truncate(start);
            self.finish(frame, image);
            match (self.frames.pop(), self.values.last_mut()) {
                (Some(parent), Some(value)) => (frame, value.term) = (parent, image),
                _ => return Ok(image),
            }
        }
    }

    /// The image of a term if that takes no descent, or else the frame to descend with.
    #[inline(always)]
    fn enter(&mut self, terms: &mut Terms, term: TermId, side: Side) -> Result<TermId, Frame> {
        let mut frame = Frame { term, side, next: 0, replaced: TermId::NONE };
        loop {
            match self.images[frame.side as usize][frame.term.index()] {
                (stamp, _) if stamp != self.stamp => break,
                (_, Image::Done(image)) => return Ok(image),
                (_, Image::Replaced(by)) => {
                    frame = Frame { term: by, side: Side::Step, next: 0, replaced: term }
                }
            }
        }
        let store = &terms.space.store;
        if store.is_ground(frame.term) {
            return Ok(frame.term);
        }
        if !store.is_variable(frame.term) {
            return Err(frame);
        }
        let image = terms.variable(store.sort(frame.term), self.renamed.len() as u32);
        self.renamed.push(frame.term);
        self.finish(frame, image);
        Ok(image)
    }

    #[inline]
    fn finish(&mut self, frame: Frame, image: TermId) {
        self.images[frame.side as usize][frame.term.index()] = (self.stamp, Image::Done(image));
        if frame.replaced != TermId::NONE {
            self.images[Side::Row as usize][frame.replaced.index()] = (self.stamp, Image::Done(image));
        }
    }
}

//! Sets of paths, each hashed to one bit. A path leads from the top of a term to a symbol, through the positions of
//! free symbols and into any argument of the others.
//!
//! An edge of the tree notes the paths of the entries below it. A lookup of generalisations leaves it aside if the
//! query lacks one of each, and so sees a mismatch anywhere in an entry before walking down to it.

use smallvec::{SmallVec, smallvec};

use super::key::{Kind, Token};
use crate::term::{Arg, Class, Head, Store};

/// Longer paths would fill the bits of every query.
const MAX_DEPTH: u32 = 4;
/// A query with more paths is taken to have all.
const MAX_PATHS: usize = 96;
/// Looking through so many sets costs about as much as one step down the tree.
const MAX_SETS: usize = 96;

#[derive(Clone, Copy)]
pub(super) struct Paths(u64);

/// A path up to a position, without the symbol there.
#[derive(Clone, Copy)]
struct Position(u64);

impl Position {
    const TOP: Position = Position(0);

    #[inline(always)]
    fn with(self, head: Head) -> u64 {
        (self.0 ^ u64::from(head.code())).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    }

    #[inline(always)]
    fn below(self, head: Head, place: usize) -> Position {
        let place = if head.class() == Class::Free { place as u64 } else { 0 };
        Position(self.with(head).rotate_left(29).wrapping_add(place << 32))
    }

    #[inline(always)]
    fn bit(self, head: Head) -> u64 {
        1 << (self.with(head) >> 58)
    }
}

impl Paths {
    pub const ALL: Paths = Paths(u64::MAX);

    /// Those that every query which reaches the end of the key has.
    pub fn of_key(key: &[Token]) -> Paths {
        let (mut bits, mut pending): (_, SmallVec<[_; 16]>) = (0, smallvec![Some((Position::TOP, 0))]);
        for token in key {
            let known =
                pending.pop().flatten().filter(|&(_, depth)| token.kind == Kind::Rigid && depth <= MAX_DEPTH);
            bits |= known.filter(|&(_, depth)| depth > 0).map_or(0, |(position, _)| position.bit(token.head));
            let below = |place| known.map(|(position, depth)| (position.below(token.head, place), depth + 1));
            pending.extend((0..token.arity.into()).rev().map(below));
        }
        Paths(bits)
    }

    pub fn of_query(store: &Store, head: Head, args: &[Arg]) -> Paths {
        gather(store, Position::TOP, (head, args), MAX_DEPTH, &mut { MAX_PATHS }).map_or(Paths::ALL, Paths)
    }
}

/// For each entry below an edge, paths that a query needs in order to find it.
#[derive(Clone)]
pub(super) struct Needs {
    sets: SmallVec<[Paths; 2]>,
    /// Whether there have been too many entries, so that one set holds what they have in common.
    is_merged: bool,
}

impl Needs {
    pub fn new(paths: Paths) -> Needs {
        Needs { sets: smallvec![paths], is_merged: false }
    }

    pub fn add(&mut self, paths: Paths) {
        self.is_merged |= self.sets.len() == MAX_SETS;
        if self.is_merged {
            self.sets = smallvec![Paths(self.sets.iter().fold(paths.0, |common, set| common & set.0))];
        } else {
            self.sets.push(paths);
        }
    }

    pub fn remove(&mut self, paths: Paths) {
        if let Some(at) = self.sets.iter().position(|set| set.0 == paths.0).filter(|_| !self.is_merged) {
            self.sets.swap_remove(at);
        }
    }

    #[inline(always)]
    pub fn may_be_met(&self, query: Paths) -> bool {
        let (is_met, (eights, rest)) = (|set: &Paths| set.0 & !query.0 == 0, self.sets.as_chunks::<8>());
        // Without an early exit, eight take a few vector instructions.
        rest.iter().any(is_met)
            || eights.iter().any(|sets| sets.iter().fold(false, |any, set| any | is_met(set)))
    }
}

fn gather(
    store: &Store,
    position: Position,
    (head, args): (Head, &[Arg]),
    depth: u32,
    room: &mut usize,
) -> Option<u64> {
    *room = room.checked_sub(args.len())?;
    let mut bits = 0;
    for (place, arg) in args.iter().enumerate() {
        let (position, inner) = (position.below(head, place), store.head(arg.term));
        bits |= position.bit(inner);
        if depth > 1 && store.size(arg.term) > 1 {
            bits |= gather(store, position, (inner, store.args(arg.term)), depth - 1, room)?;
        }
    }
    Some(bits)
}

//! One term as a store holds it.

use super::{Arg, Head, Holds, SortId, TermId};

#[derive(Clone, Copy)]
// It rounds the size up to a power of two, so that finding a node is one shift.
#[repr(align(16))]
pub(super) struct Node {
    pub head: Head,
    /// The first argument's place, or a variable's number.
    pub start: u32,
    pub len: u32,
    /// Symbols in the term as a tree, not counting multiplicities. It saturates.
    pub size: u32,
    pub hash: u32,
    /// The next older node of its bucket.
    pub next: TermId,
    /// Its least sort, once that has been asked for.
    pub sort: SortId,
    pub holds: Holds,
    pub home: Home,
}

/// Where a node is found again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Home {
    Table,
    /// In the list of constants or of variables.
    List,
    /// It is not shared, or has been freed.
    Nowhere,
}

impl Node {
    /// The node of a symbol over `args`, which it appends to `all_args`.
    #[inline(always)]
    pub fn over(nodes: &[Node], all_args: &mut Vec<Arg>, head: Head, args: &[Arg]) -> Node {
        let (mut size, mut holds) = (1u64, Holds::default());
        let (start, len) = (all_args.len() as u32, args.len() as u32);
        for arg in args {
            let child = &nodes[arg.term.index()];
            (size, holds) = (size + u64::from(child.size), holds | child.holds);
        }
        all_args.extend_from_slice(args);
        Node::application(head, start, len, size, holds)
    }

    /// `holds` is what the arguments hold.
    #[inline(always)]
    pub fn application(head: Head, start: u32, len: u32, size: u64, holds: Holds) -> Node {
        let size = u32::try_from(size).unwrap_or(u32::MAX);
        let (sort, holds) = (SortId::UNKNOWN, holds.under(head));
        Node { head, start, len, size, hash: 0, next: TermId::NONE, sort, holds, home: Home::Nowhere }
    }

    #[inline(always)]
    pub fn variable(head: Head, number: u32) -> Node {
        let holds = if head.sort() == SortId::ANY { Holds::default() } else { Holds::SORTED };
        Node::leaf(head, number, head.sort(), holds)
    }

    #[inline(always)]
    pub fn leaf(head: Head, number: u32, sort: SortId, holds: Holds) -> Node {
        let holds = holds.under(head);
        Node {
            head,
            start: number,
            len: 0,
            size: 1,
            hash: 0,
            next: TermId::NONE,
            sort,
            holds,
            home: Home::Nowhere,
        }
    }
}

//! The walks over the tree. Each consumes one subterm from a node, and pushes the nodes that it may end at.

use smallvec::SmallVec;

use super::key::{Kind, MAX_ARITY, Terms};
use super::paths::Paths;
use super::{Edge, Node};
use crate::budget::{Budget, Limited};
use crate::term::{Arg, Class, Head, Store, TermId};

pub(super) type Ends = SmallVec<[u32; 16]>;

/// How many summands these are, up to 255.
#[inline]
pub(super) fn weight(args: &[Arg]) -> u8 {
    let counts = args.iter().take(255).map(|arg| arg.count.small().map_or(255, |count| count.clamp(0, 255)));
    counts.sum::<i32>().min(255) as u8
}

/// At least the [`weight`] of a query's summands, and the bits of their heads.
#[inline(always)]
fn survey(store: &Store, args: &[Arg]) -> (u8, u64) {
    if args.len() > 64 {
        return (u8::MAX, u64::MAX);
    }
    let (mut weight, mut heads) = (0u64, 0);
    for arg in args {
        weight += u64::from(arg.count.small().map_or(255, i32::unsigned_abs));
        heads |= bit(store.head(arg.term));
    }
    (weight.min(255) as u8, heads)
}

#[inline(always)]
pub(super) fn bit(head: Head) -> u64 {
    1 << (head.index() % 64)
}

impl Node {
    /// The edges that are not rigid, which come first.
    #[inline(always)]
    fn flexible(&self) -> &[Edge] {
        &self.edges[..self.flexible as usize]
    }

    /// Whether an edge may take a term whose head has one of these bits.
    #[inline(always)]
    fn may_take(&self, heads: u64) -> bool {
        self.flexible > 0 || self.heads & heads != 0
    }

    #[inline(always)]
    fn rigid(&self, head: Head) -> impl Iterator<Item = &Edge> {
        let edges = &self.edges[self.flexible as usize..];
        let start = if edges.len() > 8 {
            edges.partition_point(|edge| edge.token.head < head)
        } else {
            edges.iter().take_while(|edge| edge.token.head < head).count()
        };
        edges[start..].iter().take_while(move |edge| edge.token.head == head)
    }
}

/// The search for entries that a fixed term may be an instance of.
pub(super) struct Generalisations<'a> {
    pub nodes: &'a [Node],
    pub store: &'a Store,
    pub budget: &'a Budget,
    /// Those of the whole query.
    pub paths: Paths,
    pub ends: Ends,
}

impl<'a> Generalisations<'a> {
    #[inline(always)]
    fn term(&mut self, node: u32, term: TermId) -> Limited<()> {
        let (here, head) = (&self.nodes[node as usize], self.store.head(term));
        if !here.may_take(bit(head)) {
            return Ok(());
        }
        self.application(node, head, self.store.args(term))
    }

    pub fn application(&mut self, mut node: u32, mut head: Head, mut args: &'a [Arg]) -> Limited<()> {
        loop {
            let (here, paths) = (&self.nodes[node as usize], self.paths);
            let is_promising = move |edge: &&Edge| edge.needs.may_be_met(paths);
            for edge in here.flexible().iter().filter(is_promising) {
                if edge.token.kind != Kind::Collapsing {
                    self.ends.push(edge.child);
                } else if edge.token.head == head {
                    self.summands(edge, args, u64::MAX)?;
                } else {
                    self.each(edge, |search, node| search.among_summands(node, head, args))?;
                }
            }
            if here.heads & bit(head) == 0 {
                return Ok(());
            } else if head.class() != Class::Free {
                let (weight, heads) = survey(self.store, args);
                for edge in here.rigid(head) {
                    if edge.token.least > weight || !is_promising(&edge) {
                    } else if edge.token.arity == 0 {
                        self.ends.push(edge.child);
                    } else if self.nodes[edge.child as usize].may_take(heads) {
                        self.summands(edge, args, heads)?;
                    }
                }
                return Ok(());
            }
            let Some(edge) = here.rigid(head).next().filter(is_promising) else { return Ok(()) };
            let [only] = args else { return self.arguments(edge.child, &args[..args.len().min(MAX_ARITY)]) };
            (node, head, args) = (edge.child, self.store.head(only.term), self.store.args(only.term));
        }
    }

    fn arguments(&mut self, node: u32, args: &[Arg]) -> Limited<()> {
        let start = self.ends.len();
        self.ends.push(node);
        for arg in args {
            let end = self.ends.len();
            if end == start + 1 {
                let node = self.ends.pop().unwrap_or(node);
                self.term(node, arg.term)?;
            } else {
                self.budget.spend(end - start)?;
                (start..end).try_for_each(|at| self.term(self.ends[at], arg.term))?;
                self.ends.drain(start..end);
            }
        }
        Ok(())
    }

    fn among_summands(&mut self, node: u32, head: Head, args: &'a [Arg]) -> Limited<()> {
        if head.is_rigid() { self.application(node, head, args) } else { Ok(()) }
    }

    /// Each of the entry's summands may take any of the query's, even one that another has taken. `heads` has at least
    /// the bits of the query's.
    fn summands(&mut self, edge: &Edge, args: &[Arg], heads: u64) -> Limited<()> {
        self.each(edge, |search, node| {
            let (start, here) = (search.ends.len(), &search.nodes[node as usize]);
            if !here.may_take(heads) {
                return Ok(());
            }
            search.budget.spend(1 + args.len() / 2)?;
            // Every summand leads to the same ends over a variable, so after the first only some can add any.
            let has_collapsing = here.flexible().iter().any(|edge| edge.token.kind == Kind::Collapsing);
            let wanted = if has_collapsing { u64::MAX } else { here.heads & heads };
            for (at, arg) in args.iter().enumerate().take(if wanted == 0 { 1 } else { usize::MAX }) {
                if at == 0 || wanted & bit(search.store.head(arg.term)) != 0 {
                    search.term(node, arg.term)?;
                }
                if at >= 7 && (at + 1).is_power_of_two() && search.ends.len() > start {
                    search.drop_repeats(start);
                    if count_ends(search.nodes, node, 1, &mut (2 * at)) == Some(search.ends.len() - start) {
                        break;
                    }
                }
            }
            if search.ends.len() > start + 1 {
                search.drop_repeats(start);
            }
            Ok(())
        })
    }

    /// Lets `consume` take each of the subterms that follow the edge.
    #[inline(always)]
    fn each(&mut self, edge: &Edge, consume: impl Fn(&mut Self, u32) -> Limited<()>) -> Limited<()> {
        let start = self.ends.len();
        self.ends.push(edge.child);
        for _ in 0..edge.token.arity {
            let end = self.ends.len();
            if end == start + 1 {
                let node = self.ends.pop().unwrap_or(edge.child);
                consume(self, node)?;
            } else if end > start {
                (start..end).try_for_each(|at| consume(self, self.ends[at]))?;
                self.ends.drain(start..end);
            }
        }
        Ok(())
    }

    fn drop_repeats(&mut self, start: usize) {
        let ends = &mut self.ends[start..];
        ends.sort_unstable();
        let mut kept = 1;
        for at in 1..ends.len() {
            if ends[at] != ends[kept - 1] {
                ends[kept] = ends[at];
                kept += 1;
            }
        }
        self.ends.truncate(start + kept);
    }
}

/// How many nodes lie `count` subterms below this one, unless that takes more than `room` steps to tell.
fn count_ends(nodes: &[Node], node: u32, count: usize, room: &mut usize) -> Option<usize> {
    *room = room.checked_sub(1)?;
    if count == 0 {
        return Some(1);
    }
    let below = nodes[node as usize].edges.iter();
    below.map(|edge| count_ends(nodes, edge.child, count - 1 + usize::from(edge.token.arity), room)).sum()
}

/// The search for entries that some instance of a term may be, or may be an instance of.
pub(super) struct Instances<'a> {
    pub nodes: &'a [Node],
    pub terms: Terms<'a>,
    pub budget: &'a Budget,
    /// Whether the entries' variables may be bound too.
    pub unifies: bool,
    /// Features that a wanted entry has.
    pub features: u128,
    pub ends: Ends,
}

impl Instances<'_> {
    fn is_promising(&self, edge: &Edge) -> bool {
        self.features & !self.nodes[edge.child as usize].features == 0
    }

    pub fn term(&mut self, node: u32, term: TermId, is_top: bool) -> Limited<()> {
        if !self.terms.is_rigid(term, is_top) {
            return self.skip(node, 1);
        }
        let (here, store) = (&self.nodes[node as usize], self.terms.store);
        let (head, args) = (store.head(term), store.args(term));
        self.budget.tick()?;
        for edge in here.flexible() {
            if (self.unifies || edge.token.kind == Kind::Unknown) && self.is_promising(edge) {
                self.skip(edge.child, edge.token.arity.into())?;
            }
        }
        for edge in here.rigid(head) {
            if !self.is_promising(edge) {
                continue;
            }
            if head.class() != Class::Free {
                if self.unifies || head.class() != Class::Ac || edge.token.least >= weight(args) {
                    self.skip(edge.child, edge.token.arity.into())?;
                }
                continue;
            }
            let start = self.ends.len();
            self.ends.push(edge.child);
            for arg in args.iter().take(MAX_ARITY) {
                let end = self.ends.len();
                (start..end).try_for_each(|at| self.term(self.ends[at], arg.term, false))?;
                self.ends.drain(start..end);
            }
        }
        Ok(())
    }

    /// Passes over any `count` subterms.
    fn skip(&mut self, node: u32, count: usize) -> Limited<()> {
        if count == 0 {
            self.ends.push(node);
            return Ok(());
        }
        let edges = &self.nodes[node as usize].edges;
        self.budget.spend(edges.len())?;
        for edge in edges {
            if self.is_promising(edge) {
                self.skip(edge.child, count - 1 + usize::from(edge.token.arity))?;
            }
        }
        Ok(())
    }
}

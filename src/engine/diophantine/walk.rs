//! One equation with machine-sized coefficients.
//!
//! A minimal solution is a multiset of signed coefficients with sum zero, no proper part of which has sum zero.
//! It is built in exactly one order: start with its first item, then always take the first remaining item of the
//! lighter side. A bit set of the sums of all parts tells at once whether an item would complete a zero sum, so
//! solutions are never compared with one another.

use smallvec::SmallVec;

use super::threads::Worker;
use super::{Found, STEPS_PER_PAYMENT, Solution, System, Turn};
use crate::algebra::int::Int;
use crate::budget::Limited;
use crate::engine::lattice::sparse;

/// Threads share out the multisets of this many items, and the smaller solutions.
const TASK_ITEMS: u32 = 4;

#[derive(Clone, Copy)]
struct Item {
    column: u32,
    size: u32,
    /// The most that this item and those below it can add up to.
    reach: u64,
}

/// Some copies of one column.
#[derive(Clone, Copy, Default)]
struct Run {
    column: u32,
    count: u32,
}

/// A multiset with no part of sum zero. Its arrays have one entry for each side of the equation.
#[derive(Clone, Copy, Default)]
struct Frame {
    totals: [u64; 2],
    items: u32,
    /// Only the items below this place may still be taken.
    open: [u32; 2],
    /// The last column taken. The earlier ones are the first `runs` of [`Walk::runs`].
    latest: [Run; 2],
    runs: u32,
    /// The next item of the lighter side to try.
    cursor: u32,
    /// Where its bit set starts in [`Walk::sums`]. Bit `i` says that a part has the sum `i - totals[1]`.
    sums: usize,
}

impl Frame {
    fn words(&self) -> usize {
        ((self.totals[0] + self.totals[1]) / 64) as usize + 1
    }
}

/// The state of a walk. A limit stops it only between two moves, so it can always go on.
#[derive(Default)]
pub(super) struct Walk {
    /// The positive and the negative items, to be taken from the top down.
    sides: [SmallVec<[Item; 8]>; 2],
    /// How many items of each side are variables, once they are there.
    variable_counts: Option<[usize; 2]>,
    /// How many items have been the first one.
    roots: usize,
    /// The present multiset is on top while the walk is stopped.
    frames: SmallVec<[Frame; 6]>,
    sums: SmallVec<[u64; 16]>,
    runs: SmallVec<[Run; 8]>,
    found: Found,
}

impl Walk {
    pub fn bytes(&self) -> usize {
        self.found.bytes + 16 * self.sums.len()
    }

    /// The coefficients of the single row must fit 32 bits. With a worker, finds only the solutions of the tasks
    /// that it claims.
    pub fn resume(
        &mut self,
        system: &System,
        turn: Turn,
        mut worker: Option<&mut Worker>,
    ) -> Limited<Vec<Solution>> {
        while let Some(frame) = self.frames.pop().or_else(|| self.next_root(system)) {
            self.explore(frame, system, turn, &mut worker)?;
        }
        let mut used = system.rows[0].iter().filter(|entry| !entry.1.is_zero()).peekable();
        for column in 0..system.columns as u32 {
            if used.next_if(|entry| entry.0 == column).is_none() && self.claims_task(&mut worker) {
                self.found.add(sparse::unit(column));
            }
        }
        Ok(std::mem::take(&mut self.found.solutions))
    }

    fn claims_task(&self, worker: &mut Option<&mut Worker>) -> bool {
        worker.as_mut().is_none_or(|worker| worker.claims_task(self.found.solutions.len()))
    }

    /// The next multiset of one item: each atom, and then each positive variable.
    fn next_root(&mut self, system: &System) -> Option<Frame> {
        let row = &system.rows[0];
        let (atoms, variables) = row.split_at(row.partition_point(|entry| system.is_atom(entry.0)));
        let counts = self.variable_counts.unwrap_or_else(|| {
            for (column, coefficient) in variables.iter().rev() {
                self.offer(system, *column, coefficient);
            }
            self.sides.iter_mut().for_each(|side| side.sort_by_key(|item| item.size));
            [self.sides[0].len(), self.sides[1].len()]
        });
        self.variable_counts = Some(counts);
        let side = loop {
            self.sides.iter_mut().zip(counts).for_each(|(side, count)| side.truncate(count));
            let root = self.roots;
            self.roots += 1;
            let Some((atom, coefficient)) = atoms.get(root) else {
                self.sides[0].truncate(counts[0].saturating_sub(root - atoms.len()));
                break (!self.sides[0].is_empty()).then_some(0)?;
            };
            for partner in system.partners(*atom).rev() {
                self.offer(system, partner, sparse::get(atoms, partner).unwrap_or(&Int::ZERO));
            }
            if let Some(side) = self.offer(system, *atom, coefficient) {
                break side;
            }
        };
        let open = [self.sides[0].len() as u32, self.sides[1].len() as u32];
        self.sums.clear();
        self.sums.push(1);
        let mut frame = Frame { open, ..Frame::default() };
        self.take(system, &mut frame, side, open[side] - 1);
        self.shift_sums(&frame, 0, 1, frame.totals[side]);
        Some(frame)
    }

    /// Puts a column on top of its side, and returns that side.
    fn offer(&mut self, system: &System, column: u32, coefficient: &Int) -> Option<usize> {
        let size = coefficient.to_i64().filter(|&value| value != 0)?.unsigned_abs();
        let side = usize::from(coefficient.is_negative());
        let below = self.sides[side].last().map_or(0, |item| item.reach);
        let reach = if system.is_atom(column) { below.saturating_add(size) } else { u64::MAX };
        self.sides[side].push(Item { column, size: size as u32, reach });
        Some(side)
    }

    /// Finds the solutions that extend a multiset or one of those on the stack.
    fn explore(
        &mut self,
        mut frame: Frame,
        system: &System,
        turn: Turn,
        worker: &mut Option<&mut Worker>,
    ) -> Limited<()> {
        let mut unpaid = 0;
        loop {
            let side = usize::from(frame.totals[0] > frame.totals[1]);
            let cursor = frame.cursor;
            let next = self.next_item(system, &mut frame, side);
            unpaid += (frame.cursor - cursor) as usize;
            let Some((place, completes)) = next else {
                let Some(parent) = self.frames.pop() else {
                    return turn.spend(unpaid).and_then(|()| turn.hold(self.bytes()));
                };
                frame = parent;
                continue;
            };
            let parent = frame;
            self.take(system, &mut frame, side, place);
            let starts_task = frame.items == TASK_ITEMS || frame.items < TASK_ITEMS && completes;
            if starts_task && !self.claims_task(worker) {
                frame = parent;
            } else if completes {
                unpaid += self.emit(&frame);
                frame = parent;
            } else {
                // Another copy of the latest item is tried last, so a long run of copies needs only one frame.
                if parent.cursor < parent.open[side] {
                    self.frames.push(parent);
                    frame.sums += parent.words();
                }
                self.shift_sums(
                    &frame,
                    parent.sums,
                    parent.words(),
                    frame.totals[side] - parent.totals[side],
                );
                unpaid += 1 + frame.words() / 16;
            }
            if unpaid >= STEPS_PER_PAYMENT {
                let paid = turn.spend(std::mem::take(&mut unpaid)).and_then(|()| match worker {
                    Some(worker) => worker.report(turn.budget.steps(), self.bytes()),
                    None => turn.hold(self.bytes()),
                });
                paid.inspect_err(|_| self.frames.push(frame))?;
            }
        }
    }

    /// The next item that makes no zero sum with a proper part, and whether it makes one with the whole.
    #[inline]
    fn next_item(&self, system: &System, frame: &mut Frame, side: usize) -> Option<(u32, bool)> {
        let missing = frame.totals[0].abs_diff(frame.totals[1]);
        let sums = &self.sums[frame.sums..][..frame.words()];
        let items = &self.sides[side][..frame.open[side] as usize];
        while let Some(item) = items.get(frame.cursor as usize) {
            frame.cursor += 1;
            let size = u64::from(item.size);
            let bit = if side == 0 { frame.totals[1].wrapping_sub(size) } else { frame.totals[1] + size };
            let word = usize::try_from(bit / 64).ok().and_then(|word| sums.get(word));
            let cancels = word.is_some_and(|word| word >> (bit % 64) & 1 == 1);
            if (size == missing || !cancels)
                && item.reach >= missing
                && self.admits(system, frame, item.column)
            {
                return Some((frame.cursor - 1, cancels));
            }
        }
        None
    }

    fn taken<'a>(&'a self, frame: &'a Frame) -> impl Iterator<Item = &'a Run> {
        self.runs[..frame.runs as usize].iter().chain(frame.latest.iter().filter(|run| run.count > 0))
    }

    #[inline]
    fn admits(&self, system: &System, frame: &Frame, column: u32) -> bool {
        !system.is_atom(column)
            || self
                .taken(frame)
                .all(|run| !system.is_atom(run.column) || system.are_compatible(run.column, column))
    }

    #[inline]
    fn take(&mut self, system: &System, frame: &mut Frame, side: usize, place: u32) {
        let item = self.sides[side][place as usize];
        let latest = &mut frame.latest[side];
        if latest.count > 0 && latest.column != item.column {
            self.runs.truncate(frame.runs as usize);
            self.runs.push(std::mem::take(latest));
            frame.runs += 1;
        }
        *latest = Run { column: item.column, count: latest.count + 1 };
        frame.totals[side] += u64::from(item.size);
        frame.open[side] = place + u32::from(!system.is_atom(item.column));
        frame.cursor = 0;
        frame.items += 1;
    }

    /// Sets the frame's bit set to the union of its parent's and a copy of that shifted up by `size`.
    #[inline]
    fn shift_sums(&mut self, frame: &Frame, parent: usize, parent_words: usize, size: u64) {
        let words = frame.words();
        if self.sums.len() < frame.sums + words {
            self.sums.resize(frame.sums + words, 0);
        }
        let sums = &mut self.sums[..];
        if words == 1 {
            sums[frame.sums] = sums[parent] | sums[parent] << size;
            return;
        }
        if parent != frame.sums {
            sums.copy_within(parent..parent + parent_words, frame.sums);
        }
        let sums = &mut sums[frame.sums..][..words];
        sums[parent_words..].fill(0);
        let (whole, bits) = ((size / 64) as usize, size % 64);
        for word in (whole + 1..words).rev() {
            sums[word] |= sums[word - whole] << bits | sums[word - whole - 1] >> 1 >> (63 - bits);
        }
        sums[whole] |= sums[0] << bits;
    }

    /// Returns the steps that this took.
    fn emit(&mut self, frame: &Frame) -> usize {
        let mut solution = Solution::with_capacity(frame.runs as usize + 2);
        self.taken(frame).for_each(|run| solution.push((run.column, run.count.into())));
        solution.sort_unstable_by_key(|entry| entry.0);
        self.found.add(solution)
    }
}

//! One equation with machine-sized coefficients.
//!
//! A minimal solution is a multiset of signed coefficients with sum zero, no proper part of which has sum zero.
//! It is built in exactly one order: start with its first item, then always take the first remaining item of the
//! lighter side. A bit set of the sums of all parts tells at once whether an item would complete a zero sum, so
//! solutions are never compared with one another.

use smallvec::SmallVec;

use super::threads::Worker;
use super::{Found, Solution, System, Turn};
use crate::algebra::int::Int;
use crate::budget::Limited;
use crate::engine::lattice::sparse;

/// Threads share out the multisets of this many items, and the smaller solutions.
const TASK_ITEMS: u32 = 4;

/// The coefficients of the single row must fit 32 bits.
pub(super) fn solve(system: &System, turn: Turn) -> Limited<Vec<Solution>> {
    solve_share(system, turn, None)
}

/// With a worker, finds only the solutions of the tasks that it claims.
pub(super) fn solve_share(
    system: &System,
    turn: Turn,
    worker: Option<&mut Worker>,
) -> Limited<Vec<Solution>> {
    let row = &system.rows[0];
    let mut walk = Walk {
        system,
        turn,
        worker,
        sides: Default::default(),
        frames: SmallVec::new(),
        sums: SmallVec::new(),
        runs: SmallVec::new(),
        found: Found::default(),
    };
    let (atoms, variables) = row.split_at(row.partition_point(|entry| system.is_atom(entry.0)));
    for (column, coefficient) in variables.iter().rev() {
        walk.offer(*column, coefficient);
    }
    for side in &mut walk.sides {
        side.sort_by_key(|item| item.size);
    }
    let variable_counts = [walk.sides[0].len(), walk.sides[1].len()];
    for (atom, coefficient) in atoms {
        for partner in system.partners(*atom).rev() {
            turn.spend(1)?;
            walk.offer(partner, sparse::get(atoms, partner).unwrap_or(&Int::ZERO));
        }
        if let Some(side) = walk.offer(*atom, coefficient) {
            walk.explore(side)?;
        }
        walk.sides.iter_mut().zip(variable_counts).for_each(|(side, count)| side.truncate(count));
    }
    while !walk.sides[0].is_empty() {
        walk.explore(0)?;
        walk.sides[0].pop();
    }
    let mut used = row.iter().filter(|entry| !entry.1.is_zero()).peekable();
    for column in 0..system.columns as u32 {
        if used.next_if(|entry| entry.0 == column).is_none() && walk.claims_task() {
            walk.found.push(sparse::unit(column), turn.budget)?;
        }
    }
    Ok(walk.found.solutions)
}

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

struct Walk<'a, 'b> {
    system: &'a System,
    turn: Turn<'a>,
    worker: Option<&'a mut Worker<'b>>,
    /// The positive and the negative items, to be taken from the top down.
    sides: [SmallVec<[Item; 8]>; 2],
    frames: SmallVec<[Frame; 6]>,
    sums: SmallVec<[u64; 16]>,
    runs: SmallVec<[Run; 8]>,
    found: Found,
}

impl Walk<'_, '_> {
    fn claims_task(&mut self) -> bool {
        self.worker.as_mut().is_none_or(|worker| worker.claims_task(self.found.solutions.len()))
    }

    /// Puts a column on top of its side, and returns that side.
    fn offer(&mut self, column: u32, coefficient: &Int) -> Option<usize> {
        let size = coefficient.to_i64().filter(|&value| value != 0)?.unsigned_abs();
        let side = usize::from(coefficient.is_negative());
        let below = self.sides[side].last().map_or(0, |item| item.reach);
        let reach = if self.system.is_atom(column) { below.saturating_add(size) } else { u64::MAX };
        self.sides[side].push(Item { column, size: size as u32, reach });
        Some(side)
    }

    /// Finds the solutions that contain the top item of a side.
    fn explore(&mut self, side: usize) -> Limited<()> {
        let open = [self.sides[0].len() as u32, self.sides[1].len() as u32];
        self.sums.clear();
        self.sums.push(1);
        let mut frame = Frame { open, ..Frame::default() };
        self.take(&mut frame, side, open[side] - 1);
        self.shift_sums(&frame, 0, 1, frame.totals[side])?;
        loop {
            let side = usize::from(frame.totals[0] > frame.totals[1]);
            let Some((place, completes)) = self.next_item(&mut frame, side)? else {
                let Some(parent) = self.frames.pop() else { return Ok(()) };
                frame = parent;
                continue;
            };
            let parent = frame;
            self.take(&mut frame, side, place);
            if let Some(worker) = &mut self.worker {
                worker.report(self.turn.budget.steps(), self.found.bytes)?;
                if (frame.items == TASK_ITEMS || frame.items < TASK_ITEMS && completes) && !self.claims_task()
                {
                    frame = parent;
                    continue;
                }
            }
            if completes {
                self.emit(&frame)?;
                frame = parent;
                continue;
            }
            // Another copy of the latest item is tried last, so a long run of copies needs only one frame.
            if parent.cursor < parent.open[side] {
                self.frames.push(parent);
                frame.sums += parent.words();
            }
            self.shift_sums(&frame, parent.sums, parent.words(), frame.totals[side] - parent.totals[side])?;
        }
    }

    /// The next item that makes no zero sum with a proper part, and whether it makes one with the whole.
    #[inline]
    fn next_item(&self, frame: &mut Frame, side: usize) -> Limited<Option<(u32, bool)>> {
        let missing = frame.totals[0].abs_diff(frame.totals[1]);
        let sums = &self.sums[frame.sums..][..frame.words()];
        let items = &self.sides[side][..frame.open[side] as usize];
        while let Some(item) = items.get(frame.cursor as usize) {
            self.turn.budget.tick()?;
            frame.cursor += 1;
            let size = u64::from(item.size);
            let bit = if side == 0 { frame.totals[1].wrapping_sub(size) } else { frame.totals[1] + size };
            let word = usize::try_from(bit / 64).ok().and_then(|word| sums.get(word));
            let cancels = word.is_some_and(|word| word >> (bit % 64) & 1 == 1);
            if (size == missing || !cancels) && item.reach >= missing && self.admits(frame, item.column) {
                return Ok(Some((frame.cursor - 1, cancels)));
            }
        }
        Ok(None)
    }

    fn taken<'a>(&'a self, frame: &'a Frame) -> impl Iterator<Item = &'a Run> {
        self.runs[..frame.runs as usize].iter().chain(frame.latest.iter().filter(|run| run.count > 0))
    }

    #[inline]
    fn admits(&self, frame: &Frame, column: u32) -> bool {
        let system = self.system;
        !system.is_atom(column)
            || self
                .taken(frame)
                .all(|run| !system.is_atom(run.column) || system.are_compatible(run.column, column))
    }

    #[inline]
    fn take(&mut self, frame: &mut Frame, side: usize, place: u32) {
        let item = self.sides[side][place as usize];
        let latest = &mut frame.latest[side];
        if latest.count > 0 && latest.column != item.column {
            self.runs.truncate(frame.runs as usize);
            self.runs.push(std::mem::take(latest));
            frame.runs += 1;
        }
        *latest = Run { column: item.column, count: latest.count + 1 };
        frame.totals[side] += u64::from(item.size);
        frame.open[side] = place + u32::from(!self.system.is_atom(item.column));
        frame.cursor = 0;
        frame.items += 1;
    }

    /// Sets the frame's bit set to the union of its parent's and a copy of that shifted up by `size`.
    #[inline]
    fn shift_sums(&mut self, frame: &Frame, parent: usize, parent_words: usize, size: u64) -> Limited<()> {
        let words = frame.words();
        self.turn.spend(1 + words / 16)?;
        if self.sums.len() < frame.sums + words {
            self.turn.budget.hold(self.found.bytes + 16 * (frame.sums + words))?;
            self.sums.resize(frame.sums + words, 0);
        }
        let sums = &mut self.sums[..];
        if words == 1 {
            sums[frame.sums] = sums[parent] | sums[parent] << size;
            return Ok(());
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
        Ok(())
    }

    fn emit(&mut self, frame: &Frame) -> Limited<()> {
        let mut solution = Solution::with_capacity(frame.runs as usize + 2);
        self.taken(frame).for_each(|run| solution.push((run.column, run.count.into())));
        solution.sort_unstable_by_key(|entry| entry.0);
        self.found.push(solution, self.turn.budget)
    }
}

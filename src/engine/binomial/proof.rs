//! Why each rule holds: the relations that it rests on, and a derivation by them.

use super::word::{Relation, Word};
use crate::budget::{Budget, Limit, Limited};
use crate::hash::{HashMap, HashSet};

pub(super) type LemmaId = u32;

/// The most steps of a derivation that is written out.
const MAX_DERIVATION: usize = 1 << 21;

#[derive(Clone, Copy)]
enum Step {
    /// Applies a lemma so many times. The greatest `i64` stands for any more, here and below.
    Apply { lemma: LemmaId, times: i64 },
    /// Takes the last so many steps so many more times.
    Repeat { steps: usize, times: i64 },
}

/// The rewrites of one reduction. They can be replayed on any multiple of its first word.
#[derive(Clone, Default)]
pub(crate) struct Trace(Vec<Step>);

impl Trace {
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Step>() * self.0.capacity()
    }

    pub(super) fn truncate(&mut self, length: usize) {
        self.0.truncate(length);
    }

    #[inline]
    pub(super) fn apply(&mut self, lemma: LemmaId, times: i64) {
        self.0.push(Step::Apply { lemma, times });
    }

    pub(super) fn repeat_from(&mut self, start: usize, times: i64) {
        self.0.push(Step::Repeat { steps: self.0.len() - start, times });
    }

    fn lemmas(&self) -> impl Iterator<Item = LemmaId> + '_ {
        self.0
            .iter()
            .filter_map(|step| if let Step::Apply { lemma, .. } = step { Some(*lemma) } else { None })
    }
}

/// That one word is congruent to another. It refers only to earlier lemmas.
#[derive(Clone)]
enum Lemma {
    /// The relation of that number, from left to right.
    Given(usize),
    /// From `start`, go back along the first trace, then forward along the second.
    Peak { start: Word, traces: [Trace; 2] },
}

/// A relation's number, and the side that is replaced.
type Move = (u32, u8);

#[derive(Clone, Default)]
pub(super) struct Proofs {
    pub relations: Vec<Relation>,
    lemmas: Vec<Lemma>,
    pub bytes: usize,
}

impl Proofs {
    fn add(&mut self, lemma: Lemma, bytes: usize) -> LemmaId {
        self.bytes += size_of::<Lemma>() + bytes;
        self.lemmas.push(lemma);
        self.lemmas.len() as LemmaId - 1
    }

    pub fn assume(&mut self, relation: Relation) -> LemmaId {
        let bytes = relation[0].bytes() + relation[1].bytes();
        self.relations.push(relation);
        self.add(Lemma::Given(self.relations.len() - 1), bytes)
    }

    /// The lemma between the ends of two traces from one word. It leads from `start`, the first one's end.
    pub fn peak(&mut self, start: Word, traces: [Trace; 2]) -> LemmaId {
        let bytes = start.bytes() + traces[0].bytes() + traces[1].bytes();
        self.add(Lemma::Peak { start, traces }, bytes)
    }

    /// The lemmas that traces rest on, oldest first.
    fn ancestors(&self, traces: &[Trace], budget: &Budget) -> Limited<Vec<LemmaId>> {
        let mut waiting: Vec<_> = traces.iter().flat_map(Trace::lemmas).collect();
        let mut seen = HashSet::default();
        while let Some(id) = waiting.pop() {
            budget.tick()?;
            if let (true, Lemma::Peak { traces, .. }) = (seen.insert(id), &self.lemmas[id as usize]) {
                waiting.extend(traces.iter().flat_map(Trace::lemmas));
            }
        }
        let mut ancestors: Vec<_> = seen.into_iter().collect();
        ancestors.sort_unstable();
        Ok(ancestors)
    }

    /// The words from `start` forward along the first trace and back along the second, a relation at a time.
    pub fn derivation(&self, start: &Word, traces: &[Trace; 2], budget: &Budget) -> Limited<Vec<Word>> {
        let mut writer =
            Writer { relations: &self.relations, moves: HashMap::default(), bytes: self.bytes, budget };
        for id in self.ancestors(traces, budget)? {
            let moves = match &self.lemmas[id as usize] {
                Lemma::Given(number) => vec![(*number as u32, 0)],
                Lemma::Peak { start, traces: [back, forward] } => {
                    let moves = [reversed(writer.expand(back)?), writer.expand(forward)?].concat();
                    writer.shortened(start, &moves)?
                }
            };
            writer.bytes += size_of_val(&moves[..]);
            writer.moves.insert(id, moves);
        }
        let moves = [writer.expand(&traces[0])?, reversed(writer.expand(&traces[1])?)].concat();
        writer.words(start, &writer.shortened(start, &moves)?)
    }
}

fn reversed(moves: Vec<Move>) -> Vec<Move> {
    moves.into_iter().rev().map(|(relation, side)| (relation, 1 - side)).collect()
}

/// Writes lemmas out. Each is shortened before it is used, or lengths would multiply from lemma to lemma.
struct Writer<'a> {
    relations: &'a [Relation],
    moves: HashMap<LemmaId, Vec<Move>>,
    bytes: usize,
    budget: &'a Budget,
}

impl Writer<'_> {
    fn expand(&self, trace: &Trace) -> Limited<Vec<Move>> {
        let (mut moves, mut starts) = (Vec::new(), Vec::with_capacity(trace.len()));
        for &step in &trace.0 {
            let (block, times) = match step {
                Step::Apply { lemma, times } => (&self.moves[&lemma][..], times),
                Step::Repeat { steps, times } => (&moves[starts[starts.len() - steps]..], times),
            };
            let added = usize::try_from(times).unwrap_or(usize::MAX).saturating_mul(block.len());
            if added > MAX_DERIVATION - moves.len() {
                return Err(Limit::Size);
            }
            self.budget.spend(1 + added / 8)?;
            self.budget.hold(self.bytes + (moves.len() + added) * 2 * size_of::<Move>())?;
            let repeated = block.repeat(times as usize);
            starts.push(moves.len());
            moves.extend(repeated);
        }
        Ok(moves)
    }

    fn sides(&self, (relation, side): Move) -> (&Word, &Word) {
        let relation = &self.relations[relation as usize];
        (&relation[side as usize], &relation[1 - side as usize])
    }

    fn words(&self, start: &Word, moves: &[Move]) -> Limited<Vec<Word>> {
        let (mut words, mut bytes) = (vec![start.clone()], self.bytes);
        for (at, &step) in moves.iter().enumerate() {
            let (from, to) = self.sides(step);
            let next = words[at].replaced(from, to)?;
            bytes += 2 * next.bytes();
            self.budget.spend(2 + next.0.len())?;
            self.budget.hold(bytes)?;
            words.push(next);
        }
        Ok(words)
    }

    /// A path with the same ends that always moves to the latest word of the given one within reach.
    fn shortened(&self, start: &Word, moves: &[Move]) -> Limited<Vec<Move>> {
        let words = self.words(start, moves)?;
        let mut latest = HashMap::default();
        for (at, word) in words.iter().enumerate() {
            self.budget.spend(2 + word.0.len())?;
            latest.insert(word, at);
        }
        let (mut short, mut at) = (Vec::new(), latest[&words[0]]);
        while at < moves.len() {
            let mut best = (latest[&words[at + 1]], moves[at]);
            self.budget.spend(self.relations.len() * (2 + words[at].0.len()))?;
            for step in (0..self.relations.len() as u32).flat_map(|relation| [(relation, 0), (relation, 1)]) {
                let (from, to) = self.sides(step);
                let next = from.divides(&words[at]).then(|| words[at].replaced(from, to).ok()).flatten();
                if let Some(&reached) = next.and_then(|next| latest.get(&next)) {
                    best = best.max((reached, step));
                }
            }
            at = best.0;
            short.push(best.1);
        }
        Ok(short)
    }
}

//! Parametrised words: their inclusions, intersections and order.
//!
//! Every letter is treated as one that may carry a parameter, so a word's profile is its list of syllables.
//! With positive exponents two words are equal exactly when their profiles are. An inclusion or intersection
//! therefore lines up syllables: the inner ones must be equal, and only the two at the ends can be cut.

use std::cmp::Ordering;

use crate::algebra::int::Int;
use crate::algebra::word::Word;
use crate::budget::{Limit, Limited};
use crate::engine::presburger::{Cell, Constraint, Effort, Linear, Set, Variable};

type Syllable = (u32, Linear);

/// Sorts patterns with constant exponents as their words are ordered.
pub(super) type Rank = (Int, Vec<(i64, bool, Int)>);

/// Syllables `(letter, exponent)`. Neighbours have different letters, and no exponent is the constant 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Pattern(Vec<Syllable>);

impl FromIterator<Syllable> for Pattern {
    fn from_iter<I: IntoIterator<Item = Syllable>>(syllables: I) -> Pattern {
        let mut collected: Vec<Syllable> = Vec::new();
        for (letter, mut exponent) in syllables {
            if let Some((_, earlier)) = collected.pop_if(|last| last.0 == letter) {
                exponent = &earlier + &exponent;
            }
            if !exponent.is_zero() {
                collected.push((letter, exponent));
            }
        }
        Pattern(collected)
    }
}

impl From<&Word> for Pattern {
    fn from(word: &Word) -> Pattern {
        Pattern(word.runs().map(|(letter, power)| (letter as u32, Linear::number(power))).collect())
    }
}

/// Where `left * inner * right` is a word, or `left * second = first * right`.
#[derive(Default)]
pub(super) struct Context {
    pub left: Pattern,
    pub right: Pattern,
}

impl Context {
    /// The left part alone, and the right part alone.
    pub fn sides(self) -> [Context; 2] {
        [
            Context { left: self.left, ..Context::default() },
            Context { right: self.right, ..Context::default() },
        ]
    }
}

/// The parts of a cell in which one word is greater than, equal to and less than another.
#[derive(Default)]
pub(super) struct Comparison {
    pub greater: Set,
    pub equal: Option<Cell>,
    pub less: Set,
}

impl Pattern {
    pub fn syllables(&self) -> &[Syllable] {
        &self.0
    }

    pub fn product(factors: &[&Pattern]) -> Pattern {
        factors.iter().flat_map(|factor| &factor.0).cloned().collect()
    }

    pub fn bytes(&self) -> usize {
        let spilled = |exponent: &Linear| {
            exponent.terms.len() * size_of::<(Variable, Int)>() + 8 * exponent.constant.words()
        };
        size_of::<Pattern>()
            + self.0.iter().map(|(_, exponent)| size_of::<Syllable>() + spilled(exponent)).sum::<usize>()
    }

    pub(super) fn exponents(&self) -> impl Iterator<Item = &Linear> {
        self.0.iter().map(|(_, exponent)| exponent)
    }

    pub(super) fn letters(&self) -> impl Iterator<Item = u32> {
        self.0.iter().map(|(letter, _)| *letter)
    }

    pub(super) fn length(&self) -> Linear {
        self.exponents().fold(Linear::default(), |sum, exponent| &sum + exponent)
    }

    pub(super) fn map(&self, mut change: impl FnMut(&Linear) -> Linear) -> Pattern {
        self.0.iter().map(|(letter, exponent)| (*letter, change(exponent))).collect()
    }

    /// With `first` and `last` added to the exponents at the two ends.
    pub(super) fn stretched(&self, first: &Linear, last: &Linear) -> Pattern {
        let mut syllables = self.0.clone();
        if let Some((_, exponent)) = syllables.first_mut() {
            *exponent = &*exponent + first;
        }
        if let Some((_, exponent)) = syllables.last_mut() {
            *exponent = &*exponent + last;
        }
        syllables.into_iter().collect()
    }

    /// The instance at a point, as a pattern with constant exponents.
    pub(super) fn at(&self, point: &[Int]) -> Pattern {
        self.map(|exponent| Linear::number(exponent.value(point)))
    }

    /// The instance at a point, letter by letter.
    pub(super) fn spell(&self, point: &[Int], effort: Effort) -> Limited<Word> {
        let mut letters = Vec::new();
        for (letter, exponent) in &self.0 {
            let length = exponent.value(point).to_u32().map(|power| letters.len() + power as usize);
            let length = length.filter(|&length| length <= Word::MAX_LENGTH).ok_or(Limit::Size)?;
            effort.spend(1 + (length - letters.len()) / 4)?;
            effort.budget.hold(8 * length)?;
            letters.resize(length, *letter);
        }
        Ok(Word::from(&letters[..]))
    }

    pub(super) fn rank(&self) -> Rank {
        let next_letters = self.letters().skip(1).map(Some).chain([None]);
        let key = self.0.iter().zip(next_letters).map(|((letter, exponent), next)| {
            // A run that stops before a greater letter makes a greater word the sooner it stops.
            let rises = next.is_some_and(|next| next < *letter);
            (-i64::from(*letter), rises, if rises { -&exponent.constant } else { exponent.constant.clone() })
        });
        (self.length().constant, key.collect())
    }

    /// What makes two words with positive exponents equal, unless their letters differ.
    pub(super) fn equality(&self, other: &Pattern) -> Option<Vec<Constraint>> {
        let equations = self.exponents().zip(other.exponents()).map(|(a, b)| Constraint::zero(a - b));
        self.letters().eq(other.letters()).then(|| equations.collect())
    }

    /// The syllables at which `inner` may start, as far as letters and constant exponents show. Of the places
    /// that a single syllable has within another, only the first counts.
    pub(super) fn positions(&self, inner: &Pattern, effort: Effort) -> Limited<Vec<usize>> {
        let size = inner.0.len();
        let fits = |(index, ((a, outer), (b, own))): &(usize, (&Syllable, &Syllable))| {
            let room = || match outer.constant.cmp(&own.constant) {
                Ordering::Greater => *index == 0 || index + 1 == size,
                order => order.is_eq(),
            };
            a == b && (!outer.is_constant() || !own.is_constant() || room())
        };
        let mut positions = Vec::new();
        for position in 0..if size == 0 { 1 } else { (self.0.len() + 1).saturating_sub(size) } {
            let matched = self.0[position..].iter().zip(&inner.0).enumerate().take_while(fits).count();
            effort.spend(usize::from(position % 4 == 0) + matched / 2)?;
            positions.extend((matched == size).then_some(position));
        }
        Ok(positions)
    }

    /// What makes `inner` occur at one of its positions.
    pub(super) fn inclusion(&self, inner: &Pattern, position: usize) -> Vec<Constraint> {
        let pairs = self.exponents().skip(position).zip(inner.exponents()).enumerate();
        let fit = |(index, (outer, own))| match index == 0 || index + 1 == inner.0.len() {
            true => Constraint::non_negative(outer - own),
            false => Constraint::zero(outer - own),
        };
        pairs.map(|pair: (usize, (&Linear, &Linear))| fit(pair)).collect()
    }

    /// What `inner` leaves of the first and the last syllable that it touches.
    pub(super) fn leftovers(&self, inner: &Pattern, position: usize) -> [Linear; 2] {
        let spare = |index: usize| &self.0[position + index].1 - &inner.0[index].1;
        match inner.0.len() {
            0 => Default::default(),
            1 => [Linear::default(), spare(0)],
            size => [spare(0), spare(size - 1)],
        }
    }

    pub(super) fn around(&self, inner: &Pattern, position: usize) -> Context {
        let [before, after] = self.leftovers(inner, position);
        let (head, rest) = (&self.0[..position], &self.0[position + inner.0.len()..]);
        Context {
            left: head.iter().cloned().chain(inner.letters().next().map(|letter| (letter, before))).collect(),
            right: inner
                .letters()
                .last()
                .map(|letter| (letter, after))
                .into_iter()
                .chain(rest.iter().cloned())
                .collect(),
        }
    }

    /// Every way for a proper suffix of this word to be a proper prefix of `second`, with what it takes. When
    /// they share part of one syllable, the variable `fresh` is how much.
    pub(super) fn intersections(
        &self,
        second: &Pattern,
        fresh: Variable,
    ) -> impl Iterator<Item = (Context, Vec<Constraint>)> {
        (1..=self.0.len().min(second.0.len())).filter_map(move |shared| {
            let (head, end) = self.0.split_at(self.0.len() - shared);
            let (start, rest) = second.0.split_at(shared);
            if !end.iter().zip(start).all(|(a, b)| a.0 == b.0) {
                return None;
            }
            let last = shared - 1;
            let (before, after, mut constraints) = if shared == 1 {
                let common = Linear::variable(fresh);
                (&end[0].1 - &common, &start[0].1 - &common, vec![Constraint::positive(common)])
            } else {
                let inner = (1..last).map(|index| Constraint::zero(&end[index].1 - &start[index].1));
                (&end[0].1 - &start[0].1, &start[last].1 - &end[last].1, inner.collect())
            };
            constraints.extend([before.clone(), after.clone()].map(Constraint::non_negative));
            let left: Pattern = head.iter().cloned().chain([(end[0].0, before)]).collect();
            let right: Pattern = [(end[last].0, after)].into_iter().chain(rest.iter().cloned()).collect();
            constraints.extend([left.length(), right.length()].map(Constraint::positive));
            Some((Context { left, right }, constraints))
        })
    }

    /// Splits a cell, which is not empty and keeps all exponents positive, by the order of two words.
    pub(super) fn compare(&self, other: &Pattern, cell: &Cell, effort: Effort) -> Limited<Comparison> {
        effort.spend(self.0.len() + other.0.len())?;
        let mut cases = Comparison::default();
        let mut tie = Some(cell.clone());
        let mut split = |difference: Linear, if_more: Ordering, if_fewer: Ordering| -> Limited<()> {
            let Some(open) = tie.take() else { return Ok(()) };
            let signed = |constraint: Constraint| match constraint.form.is_constant() {
                true => Ok(constraint.holds_at(&[]).then(|| open.clone())),
                false => open.meet([constraint], effort),
            };
            for (excess, order) in [(-&difference, if_fewer), (difference.clone(), if_more)] {
                let side = if order.is_gt() { &mut cases.greater } else { &mut cases.less };
                side.extend(signed(Constraint::positive(excess))?, effort)?;
            }
            tie = signed(Constraint::zero(difference))?;
            Ok(())
        };
        split(&self.length() - &other.length(), Ordering::Greater, Ordering::Less)?;
        // From here the lengths agree, so the word whose run stops first goes on with another letter.
        for (index, ((a, own), (b, theirs))) in self.0.iter().zip(&other.0).enumerate() {
            if a != b {
                split(Linear::number(1), b.cmp(a), Ordering::Equal)?;
                break;
            }
            let after = |word: &Pattern| word.0.get(index + 1).map_or(*a, |next| next.0);
            split(own - theirs, after(other).cmp(a), a.cmp(&after(self)))?;
        }
        Ok(Comparison {
            greater: cases.greater.coalesced(effort)?,
            equal: tie,
            less: cases.less.coalesced(effort)?,
        })
    }
}

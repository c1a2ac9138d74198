//! Guesses families from fixed polynomials that differ only in their exponents, by equal steps.

use super::family::{Draft, Family};
use super::instances::instance_within;
use super::pattern::Pattern;
use crate::algebra::field::Field;
use crate::algebra::word::WordPolynomial;
use crate::budget::Limited;
use crate::engine::presburger::{Cell, Effort, Linear};
use crate::engine::shirshov::fixed::Completion;
use crate::hash::HashMap;

/// How many members make a progression.
const LEAST_MEMBERS: usize = 4;
/// How many progressions of one shape can be told apart.
const INTERLEAVED: usize = 12;

/// A polynomial taken apart into its exponents and the rest.
pub(super) struct Shape<F: Field> {
    letters: Vec<Vec<u32>>,
    coefficients: Vec<F::Element>,
    exponents: Vec<i64>,
}

/// How much each exponent changes per unit of `distance`.
pub(super) struct Slope {
    pub distance: Linear,
    pub changes: Vec<i64>,
}

impl<F: Field> Shape<F> {
    pub fn new(polynomial: &WordPolynomial<F>) -> Self {
        let terms = || polynomial.terms.iter();
        Shape {
            letters: terms().map(|(word, _)| word.runs().map(|run| run.0 as u32).collect()).collect(),
            coefficients: terms().map(|(_, coefficient)| coefficient.clone()).collect(),
            exponents: terms().flat_map(|(word, _)| word.runs().map(|run| run.1 as i64)).collect(),
        }
    }

    /// The change of each exponent, if nothing else changes.
    pub fn step_to(&self, other: &Self) -> Option<Vec<i64>> {
        let alike = self.letters == other.letters && self.coefficients == other.coefficients;
        alike.then(|| self.exponents.iter().zip(&other.exponents).map(|(from, to)| to - from).collect())
    }

    /// The terms, with exponents that follow the slopes.
    pub fn extended(&self, slopes: &[Slope]) -> Vec<(Pattern, F::Element)> {
        let mut exponents = self.exponents.iter().enumerate().map(|(index, &start)| {
            let along =
                |sum: Linear, slope: &Slope| sum.plus_times(&slope.changes[index].into(), &slope.distance);
            slopes.iter().fold(Linear::number(start), along)
        });
        let words = self.letters.iter().map(|letters| letters.iter().copied().zip(&mut exponents).collect());
        words.zip(self.coefficients.iter().cloned()).collect()
    }
}

/// Rules that look like the start of a family.
pub(crate) struct Progression<F: Field> {
    /// Variable 0 counts the members from 1. The mark ranks the members of all progressions by when
    /// completion finds them.
    pub(super) draft: Draft<F>,
    /// The numbers of the rules that are its first members.
    pub members: Vec<usize>,
}

struct Observed<F: Field> {
    number: usize,
    born: usize,
    length: usize,
    shape: Shape<F>,
}

/// The progressions that have not been seen to stop, among the rules that no `known` family accounts for.
pub(crate) fn progressions<'a, F: Field + 'a>(
    completion: &Completion<F>,
    known: impl Iterator<Item = &'a Family<F>> + Clone,
    effort: Effort,
) -> Limited<Vec<Progression<F>>> {
    let (mut groups, mut numbers): (Vec<Vec<Observed<F>>>, _) = (Vec::new(), HashMap::default());
    for (number, rule) in completion.rewriter.rules() {
        effort.spend(rule.polynomial.terms.len() * (4 + rule.lead().len() / 4))?;
        if instance_within(rule.lead(), known.clone(), effort)?.is_some() {
            continue;
        }
        let shape = Shape::new(&rule.polynomial);
        let group = *numbers.entry(shape.letters.clone()).or_insert(groups.len());
        groups.resize_with(groups.len().max(group + 1), Vec::new);
        groups[group].push(Observed { number, born: rule.born, length: rule.lead().len(), shape });
    }
    let mut runs = Vec::new();
    for mut group in groups {
        group.sort_by_key(|rule| rule.length);
        while let Some(last) = group.pop() {
            if let Some(run) = run_ending_in(last, &mut group, effort)? {
                let [.., before, last] = &run[..] else { continue };
                let pace = last.born.saturating_sub(before.born).max(last.length - before.length);
                if last.born.max(last.length) + 2 * pace >= completion.reached() {
                    runs.push(run);
                }
            }
        }
    }
    runs.sort_by_key(|run| run.last().map(|last| last.number));
    let count = runs.len();
    Ok(runs.iter().enumerate().filter_map(|(index, run)| generalise(run, index, count)).collect())
}

/// Takes from `earlier` the rules that lead up to `last` by equal steps, if they are enough.
fn run_ending_in<F: Field>(
    last: Observed<F>,
    earlier: &mut Vec<Observed<F>>,
    effort: Effort,
) -> Limited<Option<Vec<Observed<F>>>> {
    for previous in (0..earlier.len()).rev().take(INTERLEAVED) {
        let step = earlier[previous].shape.step_to(&last.shape);
        let Some(step) = step.filter(|step| step.iter().all(|&change| change >= 0)) else { continue };
        let mut chain = vec![previous];
        let stride = last.length - earlier[previous].length;
        for index in (0..previous).rev() {
            effort.spend(1 + step.len() / 4)?;
            let next = &earlier[chain[chain.len() - 1]];
            if earlier[index].length + stride < next.length {
                break;
            }
            if earlier[index].shape.step_to(&next.shape).as_ref() == Some(&step) {
                chain.push(index);
            }
        }
        if chain.len() + 1 >= LEAST_MEMBERS {
            let mut run: Vec<_> =
                [last].into_iter().chain(chain.into_iter().map(|index| earlier.remove(index))).collect();
            run.reverse();
            return Ok(Some(run));
        }
    }
    Ok(None)
}

fn generalise<F: Field>(run: &[Observed<F>], index: usize, count: usize) -> Option<Progression<F>> {
    let [.., older, before, last] = run else { return None };
    let distance = Linear::variable(0).plus(-(run.len() as i64));
    let steady = older.born < before.born && before.born + before.born == older.born + last.born;
    let (time, pace) = if steady {
        (last.born, last.born - before.born)
    } else {
        (last.length, last.length - before.length)
    };
    // The shift keeps the ranks of the first members positive.
    let rank = Linear::number((time + (1 << 25)) as u64)
        .plus_times(&pace.into(), &distance)
        .times(&count.into())
        .plus(index);
    let terms = last.shape.extended(&[Slope { distance, changes: before.shape.step_to(&last.shape)? }]);
    let draft = Draft { terms, cell: Cell::orthant([0]), mark: Some(rank) };
    Some(Progression { draft, members: run.iter().map(|rule| rule.number).collect() })
}

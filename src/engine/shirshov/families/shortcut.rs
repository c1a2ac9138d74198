//! Shortcuts: rules that do at once what another does, step by step, to a long syllable.
//!
//! From `y*x - x*y` comes `y*x^N - x^N*y`. A shortcut is guessed from a few normal forms and is kept only if
//! all its instances reduce to zero, so using it never changes what reduces to zero.

use std::rc::Rc;

use super::family::{Draft, Family};
use super::guess::{Shape, Slope};
use super::instances::normal_form;
use super::pattern::Pattern;
use super::system::{System, Verdict, typical_point};
use crate::algebra::field::Field;
use crate::algebra::int::Int;
use crate::budget::Limited;
use crate::engine::presburger::{Constraint, Effort, Linear, Variable};
use crate::engine::shirshov::fixed::Rewriter;
use crate::hash::HashMap;

/// The greatest number of letters, beyond those that the rule suggests, after which its effect may repeat.
const MAX_PERIOD: i32 = 6;
/// The repetitions at which normal forms are sampled.
const SAMPLED: i32 = 3;
/// How deep the proofs of shortcuts may rest on further ones.
const MAX_NESTING: usize = 2;
const STEPS_PER_SHORTCUT: u64 = 150_000;

/// The ends of a leading word that a shortcut stretches.
type Ends = [bool; 2];

pub(super) struct Shortcuts<F: Field> {
    pub proved: Vec<Rc<Family<F>>>,
    /// For a rule and its ends: how many rules there must have been before it is worth trying again.
    tried: HashMap<(usize, Ends), usize>,
    nesting: usize,
}

impl<F: Field> Default for Shortcuts<F> {
    fn default() -> Self {
        Shortcuts { proved: Vec::new(), tried: HashMap::default(), nesting: 0 }
    }
}

impl<F: Field> System<F> {
    /// Looks for shortcuts of a rule at those ends where it met a `long` syllable. Tells whether it found any.
    pub(super) fn find_shortcuts(&mut self, number: usize, long: Ends, effort: Effort) -> Limited<bool> {
        let Some(rule) = self.rules[number].clone().filter(|rule| rule.mark.is_none()) else {
            return Ok(false);
        };
        let known = self.shortcuts.proved.len();
        for ends in [[true, false], [false, true], [true, true]] {
            let wanted =
                (long[0] || !ends[0]) && (long[1] || !ends[1]) && self.shortcuts.nesting < MAX_NESTING;
            let count = self.rules.len();
            if !wanted || self.shortcuts.tried.get(&(number, ends)).is_some_and(|&again| count < again) {
                continue;
            }
            self.shortcuts.tried.insert((number, ends), usize::MAX);
            self.shortcuts.nesting += 1;
            let found = effort.attempt(STEPS_PER_SHORTCUT, |effort| self.shortcut(&rule, ends, effort));
            self.shortcuts.nesting -= 1;
            match found?.flatten() {
                Some(cases) => self
                    .shortcuts
                    .proved
                    .extend(cases.into_iter().filter(|case| !case.is_fixed()).map(Rc::new)),
                None => drop(self.shortcuts.tried.insert((number, ends), count + 1 + count / 4)),
            }
        }
        Ok(self.shortcuts.proved.len() > known)
    }

    fn shortcut(&mut self, rule: &Family<F>, ends: Ends, effort: Effort) -> Limited<Option<Vec<Family<F>>>> {
        let repetitions = Linear::variable(rule.variables());
        let mut known = Rewriter::new(self.algebra.clone());
        for strides in strides(rule, ends) {
            let [first, last] = strides.map(|stride| repetitions.times(&stride));
            let Some(guess) = self.guess(rule, rule.lead().stretched(&first, &last), &mut known, effort)?
            else {
                continue;
            };
            let cases = guess.cases(&self.algebra.coefficients, effort)?;
            if self.reduce(cases.clone(), effort)? == Verdict::Vanishes {
                return Ok(Some(cases));
            }
        }
        Ok(None)
    }

    /// `word` minus what seems to be its normal form. Its variables are the rule's and one more.
    fn guess(
        &self,
        rule: &Family<F>,
        word: Pattern,
        known: &mut Rewriter<F>,
        effort: Effort,
    ) -> Limited<Option<Draft<F>>> {
        let field = &self.algebra.coefficients;
        let mut sample = |point: &[Int]| -> Limited<Shape<F>> {
            let term = self.algebra.term(word.spell(point, effort)?, field.neg(&field.one()));
            Ok(Shape::new(&normal_form(term, self.live_rules(), known, effort)?))
        };
        let mut base = typical_point(&rule.cell, effort)?;
        base.resize(rule.variables() as usize, Int::ZERO);
        base.push(Int::from(SAMPLED));
        let origin = sample(&base)?;
        let mut slopes = Vec::new();
        for variable in (0..base.len()).rev() {
            let moved = |distance: i32| {
                let mut point = base.clone();
                point[variable] += &Int::from(distance);
                point
            };
            let Some(stride) = (1..=MAX_PERIOD).find(|&stride| rule.cell.contains(&moved(stride))) else {
                return Ok(None);
            };
            let (near, far) = (sample(&moved(stride))?, sample(&moved(2 * stride))?);
            let steady = origin.step_to(&near).filter(|step| near.step_to(&far).as_ref() == Some(step));
            let Some(step) = steady.filter(|step| step.iter().all(|change| change % i64::from(stride) == 0))
            else {
                return Ok(None);
            };
            let changes = step.iter().map(|change| change / i64::from(stride)).collect();
            slopes.push(Slope {
                distance: Linear::variable(variable as Variable).plus(-&base[variable]),
                changes,
            });
        }
        let mut terms = origin.extended(&slopes);
        let mut bounds: Vec<_> =
            terms.iter().flat_map(|(word, _)| word.exponents()).cloned().map(Constraint::positive).collect();
        bounds.push(Constraint::positive(Linear::variable(rule.variables())));
        terms.push((word, field.one()));
        Ok(rule.cell.meet(bounds, effort)?.map(|cell| Draft { terms, cell, mark: None }))
    }
}

/// By how many letters the two ends of a leading word may have to grow for its normal form to keep its shape.
fn strides<F: Field>(rule: &Family<F>, ends: Ends) -> Vec<[Int; 2]> {
    let syllables = rule.lead().syllables();
    let (Some(first), Some(last)) = (syllables.first(), syllables.last()) else { return Vec::new() };
    let power = |exponent: &Linear| if exponent.is_constant() { exponent.constant.clone() } else { Int::ONE };
    if ends == [true, true] {
        return [1, 2].map(|times| [first, last].map(|end| power(&end.1) * Int::from(times))).into();
    }
    let (letter, exponent) = if ends[0] { first } else { last };
    let kept =
        rule.terms[1..].iter().flat_map(|(word, _)| word.syllables()).filter(|other| other.0 == *letter);
    let eaten = kept.map(|other| power(exponent) - power(&other.1)).chain([power(exponent)]);
    let mut strides: Vec<_> =
        eaten.flat_map(|eaten| [&eaten + &eaten, eaten]).chain((1..=MAX_PERIOD).map(Int::from)).collect();
    strides.retain(|stride| *stride > Int::ZERO);
    strides.sort_unstable();
    strides.dedup();
    strides.into_iter().map(|stride| ends.map(|end| if end { stride.clone() } else { Int::ZERO })).collect()
}

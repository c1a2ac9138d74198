//! Parametrised elements, and their division into cases with one leading word each.

use std::cmp::Reverse;

use super::pattern::{Context, Pattern};
use crate::algebra::field::Field;
use crate::algebra::int::Int;
use crate::algebra::word::{FreeAlgebra, Word, WordPolynomial, add_alike};
use crate::budget::Limited;
use crate::engine::presburger::{Cell, Constraint, Effort, Linear, Set, Variable};
use crate::engine::shirshov::fixed::product_cost;
use crate::hash::HashMap;

/// A parameter with at most this many values is replaced by each of them.
const FEW_VALUES: i64 = 4;

/// One polynomial for each point of a cell that is not empty and makes no exponent negative.
#[derive(Clone, Debug)]
pub(crate) struct Draft<F: Field> {
    pub terms: Vec<(Pattern, F::Element)>,
    pub cell: Cell,
    /// Used while guesses are proved by induction: a guess's rank, or the rank below which guesses may be
    /// used on a goal.
    pub mark: Option<Linear>,
}

/// A draft whose exponents are positive and whose first term is monic and leads at every point.
#[derive(Clone, Debug)]
pub(crate) struct Family<F: Field> {
    draft: Draft<F>,
    variables: Variable,
    /// What the polynomial was divided by to make it monic.
    divisor: F::Element,
}

impl<F: Field> std::ops::Deref for Family<F> {
    type Target = Draft<F>;

    fn deref(&self) -> &Draft<F> {
        &self.draft
    }
}

impl<F: Field> Family<F> {
    /// A family without parameters for each of some polynomials that are not zero.
    pub fn of_fixed<'a>(
        polynomials: impl IntoIterator<Item = &'a WordPolynomial<F>>,
        algebra: &FreeAlgebra<F>,
        effort: Effort,
    ) -> Limited<Vec<Family<F>>>
    where
        F: 'a,
    {
        let (mut families, mut bytes) = (Vec::new(), 0);
        for polynomial in polynomials {
            let syllables: usize = polynomial.terms.iter().map(|(word, _)| 1 + word.runs().count()).sum();
            bytes += syllables * size_of::<(u32, Linear)>();
            effort.spend(syllables + algebra.bytes(polynomial) / 32)?;
            effort.budget.hold(bytes)?;
            let mut draft = Draft::fixed(polynomial);
            let divisor = draft.make_monic(&algebra.coefficients, effort)?;
            families.push(Family { draft, variables: 0, divisor });
        }
        Ok(families)
    }

    pub(super) fn lead(&self) -> &Pattern {
        &self.terms[0].0
    }

    /// The parameters are the variables below this number. Each is an exponent, or the mark.
    pub fn variables(&self) -> Variable {
        self.variables
    }

    pub fn is_fixed(&self) -> bool {
        self.variables == 0
    }

    pub fn is_homogeneous(&self) -> bool {
        let length = self.lead().length();
        self.terms.iter().all(|(word, _)| word.length() == length)
    }

    /// The instance at a point as it was before it was made monic, which is what a certificate must name.
    pub fn original(
        &self,
        point: &[Int],
        algebra: &FreeAlgebra<F>,
        effort: Effort,
    ) -> Limited<WordPolynomial<F>> {
        let divisor = algebra.term(Word::default(), self.divisor.clone());
        algebra.mul(&divisor, &self.instance(point, algebra, effort)?, effort.budget)
    }

    /// The same family with those words of its tail that have no parameters replaced by their `normal_form`.
    pub fn with_reduced_tail(
        &self,
        algebra: &FreeAlgebra<F>,
        normal_form: impl FnOnce(WordPolynomial<F>) -> Limited<WordPolynomial<F>>,
        effort: Effort,
    ) -> Limited<Family<F>> {
        let (fixed, mut tail): (Vec<_>, _) =
            self.terms[1..].iter().cloned().partition(|(word, _)| word.exponents().all(Linear::is_constant));
        let fixed =
            Draft { terms: fixed, cell: Cell::default(), mark: None }.instance(&[], algebra, effort)?;
        tail.extend(Draft::fixed(&normal_form(fixed)?).terms);
        let mut reduced = self.clone();
        reduced.draft.terms.splice(1.., tail);
        Ok(reduced)
    }

    /// A goal that rests on guesses below its mark, as a rule of the greatest rank that those can have.
    pub(super) fn with_lower_mark(&self) -> Family<F> {
        let mut rule = self.clone();
        rule.draft.mark = rule.draft.mark.map(|mark| mark.plus(-1));
        rule
    }

    /// The instances in a part of the cell.
    pub(super) fn within(&self, cell: Cell) -> Draft<F> {
        Draft { terms: self.terms.clone(), cell, mark: self.mark.clone() }
    }
}

impl<F: Field> Draft<F> {
    pub fn fixed(polynomial: &WordPolynomial<F>) -> Draft<F> {
        let terms = polynomial.terms.iter().map(|(word, coefficient)| (word.into(), coefficient.clone()));
        Draft { terms: terms.collect(), cell: Cell::default(), mark: None }
    }

    /// The same instances with `offset` added to the variables, which separates two drafts.
    pub(super) fn shifted(&self, offset: Variable) -> Draft<F> {
        self.mapped(|form| form.shifted(offset), self.cell.shifted(offset))
    }

    pub fn bytes(&self) -> usize {
        let terms: usize = self.terms.iter().map(|(word, _)| word.bytes() + size_of::<F::Element>()).sum();
        size_of::<Self>() + self.cell.bytes() + terms
    }

    /// The instance at a point, with its words spelled out.
    pub fn instance(
        &self,
        point: &[Int],
        algebra: &FreeAlgebra<F>,
        effort: Effort,
    ) -> Limited<WordPolynomial<F>> {
        let (mut terms, mut bytes) = (Vec::new(), 0);
        for (word, coefficient) in &self.terms {
            let word = word.spell(point, effort)?;
            bytes += algebra.term_bytes(&word, coefficient);
            effort.budget.hold(bytes)?;
            terms.push((word, coefficient.clone()));
        }
        Ok(algebra.sum(terms))
    }

    /// The instance at a point, with constant exponents and from the greatest word down.
    pub(super) fn at(&self, point: &[Int], field: &F) -> Draft<F> {
        let mut instance = self.mapped(|form| Linear::number(form.value(point)), Cell::default());
        instance.terms.sort_by_cached_key(|(word, _)| Reverse(word.rank()));
        add_alike(field, &mut instance.terms);
        instance
    }

    /// The terms after the first, each as `left * term * right`.
    pub(super) fn tail_in<'a>(&'a self, context: &'a Context) -> impl Iterator<Item = (Pattern, F::Element)> {
        let placed = |word| Pattern::product(&[&context.left, word, &context.right]);
        self.terms[1..].iter().map(move |(word, coefficient)| (placed(word), coefficient.clone()))
    }

    /// What is left when the leading term cancels against that of `left * rule * right`. Both are monic.
    pub(super) fn minus(&self, rule: &Draft<F>, context: &Context, cell: Cell, field: &F) -> Draft<F> {
        let taken = rule.tail_in(context).map(|(word, coefficient)| (word, field.neg(&coefficient)));
        Draft { terms: self.terms[1..].iter().cloned().chain(taken).collect(), cell, mark: self.mark.clone() }
    }

    fn exponents(&self) -> impl Iterator<Item = &Linear> {
        self.terms.iter().flat_map(|(word, _)| word.exponents())
    }

    fn mapped(&self, mut change: impl FnMut(&Linear) -> Linear, cell: Cell) -> Draft<F> {
        let terms = self
            .terms
            .iter()
            .map(|(word, coefficient)| (word.map(&mut change), coefficient.clone()))
            .collect();
        Draft { terms, cell, mark: self.mark.as_ref().map(change) }
    }

    /// Families whose instances are the non-zero instances of this draft, made monic.
    pub fn cases(self, field: &F, effort: Effort) -> Limited<Vec<Family<F>>> {
        let mut cases = Cases { field, effort, open: vec![self], done: Vec::new(), bytes: 0 };
        while let Some(draft) = cases.open.pop() {
            cases.examine(draft)?;
        }
        Ok(cases.done)
    }

    /// Gives the leading coefficient that there was.
    fn make_monic(&mut self, field: &F, effort: Effort) -> Limited<F::Element> {
        let divisor = self.terms[0].1.clone();
        let scale = field.inverse(&divisor);
        for (_, coefficient) in &mut self.terms {
            effort.spend(product_cost(field, coefficient, &scale)?)?;
            *coefficient = field.mul(coefficient, &scale);
        }
        Ok(divisor)
    }

    /// Puts the words that are likely to lead first, and adds up those that are written alike.
    fn collect_terms(&mut self, field: &F) {
        self.terms.sort_by_cached_key(|(word, _)| {
            let length = word.length();
            let growth = length.terms.iter().fold(Int::ZERO, |sum, (_, coefficient)| sum + coefficient);
            (Reverse((growth, length.constant)), word.clone())
        });
        add_alike(field, &mut self.terms);
    }
}

struct Cases<'a, F: Field> {
    field: &'a F,
    effort: Effort<'a>,
    open: Vec<Draft<F>>,
    done: Vec<Family<F>>,
    bytes: usize,
}

impl<F: Field> Cases<'_, F> {
    fn charge(&mut self, draft: &Draft<F>) -> Limited<()> {
        let bytes = draft.bytes();
        self.effort.spend(bytes / 32)?;
        self.effort.budget.hold(self.bytes + bytes.saturating_mul(self.open.len() + 2))
    }

    fn examine(&mut self, mut draft: Draft<F>) -> Limited<()> {
        self.charge(&draft)?;
        draft.collect_terms(self.field);
        let mut exponents: Vec<_> =
            draft.exponents().filter(|exponent| !exponent.is_constant()).cloned().collect();
        exponents.sort_unstable();
        exponents.dedup();
        for exponent in exponents {
            let Some(vanishing) = draft.cell.meet([Constraint::zero(exponent.clone())], self.effort)? else {
                continue;
            };
            self.charge(&draft)?;
            self.open.push(
                draft.mapped(
                    |form| if *form == exponent { Linear::default() } else { form.clone() },
                    vanishing,
                ),
            );
            let Some(rest) = draft.cell.meet([Constraint::positive(exponent)], self.effort)? else {
                return Ok(());
            };
            draft.cell = rest;
        }
        // A knock-out round: in each cell, the term `leader` beats all others before `rival`.
        let mut rounds = vec![(draft.cell.clone(), 0, 1)];
        while let Some((cell, leader, rival)) = rounds.pop().filter(|_| !draft.terms.is_empty()) {
            if rival == draft.terms.len() {
                let mut led = Draft { cell, ..draft.clone() };
                led.terms[..=leader].rotate_right(1);
                self.finish(led)?;
                continue;
            }
            let order = draft.terms[leader].0.compare(&draft.terms[rival].0, &cell, self.effort)?;
            rounds.extend(order.less.into_iter().map(|cell| (cell, rival, rival + 1)));
            rounds.extend(order.greater.into_iter().map(|cell| (cell, leader, rival + 1)));
            if let Some(cell) = order.equal {
                let mut merged = Draft { cell, ..draft.clone() };
                merged.terms[rival].0 = draft.terms[leader].0.clone();
                self.charge(&merged)?;
                self.open.push(merged);
            }
        }
        Ok(())
    }

    /// Makes a draft whose first term leads monic, and takes its exponents for its parameters.
    fn finish(&mut self, mut draft: Draft<F>) -> Limited<()> {
        let effort = self.effort;
        let divisor = draft.make_monic(self.field, effort)?;
        let forms = || draft.exponents().chain(&draft.mark).filter(|form| !form.is_constant());
        let fresh = forms()
            .flat_map(Linear::variables)
            .chain(draft.cell.variables())
            .max()
            .map_or(0, |last| last + 1);
        let (mut names, mut definitions) = (HashMap::default(), Vec::new());
        for form in forms() {
            names.entry(form).or_insert_with(|| {
                let name = Linear::variable(fresh + definitions.len() as Variable);
                definitions.push(Constraint::zero(&name - form));
                name
            });
        }
        let Some(defined) = draft.cell.with(definitions, effort)? else { return Ok(()) };
        let renamed = draft.mapped(|form| names.get(form).unwrap_or(form).clone(), Cell::default());
        let values = Set::from(defined).project(|variable| variable < fresh, effort)?.coalesced(effort)?;
        let mut open: Vec<_> = values.into_iter().map(|cell| Draft { cell, ..renamed.clone() }).collect();
        while let Some(draft) = open.pop() {
            self.charge(&draft)?;
            let draft = solve_equations(draft, effort)?;
            let narrow = draft
                .cell
                .slabs()
                .find(|(form, width)| *width < Int::from(FEW_VALUES) && form.terms.len() == 1);
            let Some((form, _)) = narrow else {
                self.accept(draft, divisor.clone())?;
                continue;
            };
            for value in (0..FEW_VALUES).rev() {
                let slice = draft.cell.meet([Constraint::zero(form.clone().plus(-value))], effort)?;
                open.extend(slice.map(|cell| Draft { cell, ..draft.clone() }));
            }
        }
        Ok(())
    }

    /// Numbers the variables from 0.
    fn accept(&mut self, draft: Draft<F>, divisor: F::Element) -> Limited<()> {
        let used = draft.cell.variables();
        let number = |variable| used.binary_search(&variable).ok().map(|at| Linear::variable(at as Variable));
        let Some(cell) = Cell::new(draft.cell.substituted(number), self.effort)? else { return Ok(()) };
        let mut draft = draft
            .mapped(|form| form.substitute(&number), cell.without_redundancy(&Cell::default(), self.effort)?);
        let lead = draft.terms.remove(0);
        draft.collect_terms(self.field);
        draft.terms.insert(0, lead);
        self.bytes += draft.bytes();
        self.done.push(Family { draft, variables: used.len() as Variable, divisor });
        Ok(())
    }
}

/// Replaces every variable that an equation gives in terms of the others, the latest first.
fn solve_equations<F: Field>(mut draft: Draft<F>, effort: Effort) -> Limited<Draft<F>> {
    loop {
        let Some((variable, value)) = draft.cell.solved_variable() else {
            draft.cell = draft.cell.with_equations(effort)?;
            if draft.cell.solved_variable().is_none() {
                return Ok(draft);
            }
            continue;
        };
        effort.spend(draft.bytes() / 32)?;
        let image = |other| (other == variable).then(|| value.clone());
        let Some(cell) = Cell::new(draft.cell.substituted(image), effort)? else { return Ok(draft) };
        draft = draft.mapped(|form| form.substitute(&image), cell);
    }
}

//! Reduction of parametrised elements by parametrised rules.
//!
//! Reducing every instance at once need not end, since each step may take only a few letters from a syllable
//! of any length. Two things cut this short. A goal that has been reduced once may serve as a rule for the
//! goals that come of it, which is induction on the leading word. And a shortcut does at once what a rule
//! does to a long syllable.

use std::collections::VecDeque;
use std::rc::Rc;

use super::family::{Draft, Family};
use super::instances::points_by;
use super::pattern::{Pattern, Rank};
use super::shortcut::Shortcuts;
use crate::algebra::field::Field;
use crate::algebra::int::Int;
use crate::algebra::word::FreeAlgebra;
use crate::budget::Limited;
use crate::engine::presburger::{Cell, Constraint, Effort, Linear, Set, Test, Variable};

/// How many of its ancestors a goal may use as rules.
const HYPOTHESES: usize = 6;
/// How far inside its cell a typical point lies.
const MARGIN: usize = 24;
/// A rule that leaves at least this much of a syllable there is worth a shortcut.
const LONG: i32 = 12;

/// The positions at which the leading word of `rule`, with `offset` added to its variables, may occur in
/// `word`, each with what that takes. A rule with a mark applies only below a greater `ceiling`.
pub(super) fn inclusions<F: Field>(
    word: &Pattern,
    ceiling: Option<&Linear>,
    rule: &Family<F>,
    offset: Variable,
    effort: Effort,
) -> Limited<Vec<(usize, Vec<Constraint>)>> {
    let (mut found, mut bytes) = (Vec::new(), 0);
    effort.spend(1)?;
    for position in word.positions(rule.lead(), effort)? {
        let mut constraints = word.inclusion(&rule.lead().map(|exponent| exponent.shifted(offset)), position);
        match (&rule.mark, ceiling) {
            (Some(rank), Some(ceiling)) => {
                constraints.push(Constraint::positive(ceiling - &rank.shifted(offset)))
            }
            (Some(_), None) => break,
            (None, _) => {}
        }
        constraints.extend_from_slice(rule.cell.shifted(offset).constraints());
        bytes += size_of_val(&constraints[..]);
        effort.spend(3 * constraints.len())?;
        effort.budget.hold(bytes)?;
        found.push((position, constraints));
    }
    Ok(found)
}

/// Whether a rule reduces the leading word of some instance of `other`.
pub(super) fn reduces_part_of<F: Field>(
    rule: &Family<F>,
    other: &Family<F>,
    effort: Effort,
) -> Limited<bool> {
    for (_, constraints) in inclusions(other.lead(), other.mark.as_ref(), rule, other.variables(), effort)? {
        if other.cell.meet(constraints, effort)?.is_some() {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Removes the points that meet `constraints` for some values of the variables from `offset` on.
pub(super) fn exclude(
    points: Set,
    constraints: &[Constraint],
    offset: Variable,
    effort: Effort,
) -> Limited<Set> {
    let mut rest = Set::default();
    for cell in points {
        let reached = match cell.meet(constraints.iter().cloned(), effort)? {
            Some(met) => Set::from(met).project(|variable| variable >= offset, effort)?,
            None => Set::default(),
        };
        rest.extend(Set::from(cell).without(reached.cells(), effort)?, effort)?;
    }
    Ok(rest)
}

/// The points of a cell, whose variables lie below `offset`, at which no rule's leading word occurs in `word`.
pub(super) fn avoiding<'a, F: Field + 'a>(
    word: &Pattern,
    ceiling: Option<&Linear>,
    (cell, offset): (Cell, Variable),
    rules: impl IntoIterator<Item = &'a Family<F>>,
    effort: Effort,
) -> Limited<Set> {
    let mut rest = Set::from(cell);
    for rule in rules {
        for (_, constraints) in inclusions(word, ceiling, rule, offset, effort)? {
            rest = exclude(rest, &constraints, offset, effort)?;
            if rest.is_empty() {
                return Ok(rest);
            }
        }
    }
    rest.coalesced(effort)
}

/// An instance of `family`, with constant exponents, whose leading word no rule reduces.
pub(crate) fn irreducible_instance<'a, F: Field + 'a>(
    family: &Family<F>,
    rules: impl IntoIterator<Item = &'a Family<F>>,
    field: &F,
    effort: Effort,
) -> Limited<Option<Draft<F>>> {
    let rest = avoiding(family.lead(), None, (family.cell.clone(), family.variables()), rules, effort)?;
    let Some(cell) = rest.cells().first() else { return Ok(None) };
    Ok(cell.sample(effort)?.map(|point| family.at(&point, field)))
}

/// A point that lies far from the faces of a cell, where there is room, and has few coincidences.
pub(super) fn typical_point(cell: &Cell, effort: Effort) -> Limited<Vec<Int>> {
    let faces = cell.constraints().iter().filter(|constraint| constraint.test == Test::NonNegative);
    let margins = faces
        .zip((MARGIN..).step_by(7))
        .map(|(face, margin)| Constraint::non_negative(&face.form - &Linear::number(margin)));
    if let Some(inner) = cell.with(margins.clone(), effort)?
        && let Some(point) = inner.sample(effort)?
    {
        return Ok(point);
    }
    let mut inner = cell.clone();
    for margin in margins {
        inner = inner.meet([margin], effort)?.unwrap_or(inner);
    }
    Ok(inner.sample(effort)?.unwrap_or_default())
}

/// A family to be reduced to zero.
pub(super) struct Goal<F: Field> {
    pub family: Rc<Family<F>>,
    /// Goals that it came from, all of which have been reduced once.
    pub hypotheses: Vec<Rc<Family<F>>>,
    /// How many steps with parameters led to it.
    pub depth: usize,
    /// Whether it may have served as a rule, so that a shortcut may rest on it.
    pub was_rule: bool,
}

impl<F: Field> Goal<F> {
    pub fn new(family: Family<F>) -> Self {
        Goal { family: Rc::new(family), hypotheses: Vec::new(), depth: 0, was_rule: false }
    }

    /// A goal for some of the same instances.
    pub fn part(&self, family: Family<F>) -> Self {
        Goal { family: Rc::new(family), hypotheses: self.hypotheses.clone(), ..*self }
    }

    fn child(&self, family: Family<F>) -> Self {
        let parametrised = !self.family.is_fixed();
        let older = &self.hypotheses[self.hypotheses.len().saturating_sub(HYPOTHESES - 1)..];
        let hypotheses = older.iter().chain(parametrised.then_some(&self.family)).cloned().collect();
        Goal { hypotheses, depth: self.depth + usize::from(parametrised), ..Goal::new(family) }
    }
}

/// One step on the leading word of every instance of a goal.
pub(super) struct Expansion<F: Field> {
    pub children: Vec<Goal<F>>,
    /// The instances that no rule reduces.
    pub irreducible: Set,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// Every instance reduces to zero.
    Vanishes,
    /// Some instance reduces to something else that is irreducible.
    Remains,
}

/// A way to rewrite a goal's leading word.
struct Candidate<F: Field> {
    rule: Rc<Family<F>>,
    /// The rule's number, unless it is a shortcut or a hypothesis.
    number: Option<usize>,
    position: usize,
    constraints: Vec<Constraint>,
}

/// What a candidate does at one point.
struct Trial<'a, F: Field> {
    score: Score,
    candidate: &'a Candidate<F>,
    /// Whether it leaves much of the first and of the last syllable that it touches.
    long: [bool; 2],
}

/// The least is the most promising.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Score {
    remains: bool,
    /// It makes several terms of a small part of a syllable, which could go on for ever.
    spreads: bool,
    replacement: Option<Rank>,
}

/// Rules with the shortcuts found for them.
pub(crate) struct System<F: Field> {
    pub(super) algebra: FreeAlgebra<F>,
    /// A rule keeps its number when others are taken out.
    pub(super) rules: Vec<Option<Rc<Family<F>>>>,
    pub(super) shortcuts: Shortcuts<F>,
}

impl<F: Field> System<F> {
    pub fn new(algebra: &FreeAlgebra<F>, rules: impl IntoIterator<Item = Family<F>>) -> Self {
        let rules = rules.into_iter().map(|rule| Some(Rc::new(rule))).collect();
        System { algebra: algebra.clone(), rules, shortcuts: Shortcuts::default() }
    }

    pub(super) fn live_rules(&self) -> impl Iterator<Item = &Family<F>> + Clone {
        self.rules.iter().flatten().map(|rule| &**rule)
    }

    /// Reduces all instances of some families. This need not end.
    pub fn reduce(&mut self, families: Vec<Family<F>>, effort: Effort) -> Limited<Verdict> {
        let mut bytes: usize = families.iter().map(|family| family.bytes()).sum();
        let mut goals: VecDeque<_> = families.into_iter().map(Goal::new).collect();
        while let Some(goal) = goals.pop_front() {
            let Expansion { children, irreducible } = self.expand(&goal, effort)?;
            if !irreducible.is_empty() {
                return Ok(Verdict::Remains);
            }
            bytes += children.iter().map(|child| child.family.bytes()).sum::<usize>();
            effort.budget.hold(bytes.saturating_mul(2))?;
            bytes -= goal.family.bytes();
            goals.extend(children);
        }
        Ok(Verdict::Vanishes)
    }

    /// The intersection compositions in which the leading word of `first` starts and that of `second` ends.
    /// With `marked`, each has a parameter for the ranks of the guesses that it rests on.
    pub(super) fn compositions(
        &self,
        first: &Family<F>,
        second: &Family<F>,
        marked: bool,
        effort: Effort,
    ) -> Limited<Vec<Family<F>>> {
        let field = &self.algebra.coefficients;
        let syllables = first.lead().syllables().len().min(second.lead().syllables().len());
        effort.spend(second.bytes() / 64 + syllables * (1 + syllables / 16))?;
        let fresh = first.variables() + second.variables();
        let second = second.shifted(first.variables());
        let mark = marked.then(|| Linear::variable(fresh + 1));
        let mut compositions = Vec::new();
        for (context, mut constraints) in first.lead().intersections(&second.terms[0].0, fresh) {
            constraints.extend_from_slice(second.cell.constraints());
            if let Some(ceiling) = &mark {
                let ranks = first.mark.iter().chain(&second.mark).cloned().chain([Linear::default()]);
                constraints.extend(ranks.map(|rank| Constraint::positive(ceiling - &rank)));
            }
            effort.spend((first.lead().bytes() + second.terms[0].0.bytes()) / 64)?;
            let Some(cell) = first.cell.meet(constraints, effort)? else { continue };
            // A third leading word strictly inside splits an ambiguity into two shorter ones.
            let less = Linear::number(-1);
            let inside = Pattern::product(&[first.lead(), &context.right]).stretched(&less, &less);
            let [before, after] = context.sides();
            for cell in avoiding(&inside, mark.as_ref(), (cell, fresh + 2), self.live_rules(), effort)? {
                let taken =
                    second.tail_in(&before).map(|(word, coefficient)| (word, field.neg(&coefficient)));
                let terms = first.tail_in(&after).chain(taken).collect();
                compositions.extend(Draft { terms, cell, mark: mark.clone() }.cases(field, effort)?);
            }
        }
        Ok(compositions)
    }

    fn candidates(&self, goal: &Goal<F>, effort: Effort) -> Limited<Vec<Candidate<F>>> {
        let rules =
            self.rules.iter().enumerate().filter_map(|(number, rule)| Some((rule.as_ref()?, Some(number))));
        let shortcuts = self.shortcuts.proved.iter().filter(|_| !goal.was_rule);
        let family = &goal.family;
        let mut candidates = Vec::new();
        for (rule, number) in rules.chain(shortcuts.chain(&goal.hypotheses).map(|lemma| (lemma, None))) {
            for (position, constraints) in
                inclusions(family.lead(), family.mark.as_ref(), rule, family.variables(), effort)?
            {
                candidates.push(Candidate { rule: rule.clone(), number, position, constraints });
            }
        }
        // The goal's shorter instances may be assumed as well.
        let length = family.lead().length();
        for (position, mut constraints) in
            inclusions(family.lead(), family.mark.as_ref(), family, family.variables(), effort)?
        {
            constraints.push(Constraint::positive(&length - &length.shifted(family.variables())));
            candidates.extend((!family.is_fixed()).then(|| Candidate {
                rule: family.clone(),
                number: None,
                position,
                constraints,
            }));
        }
        Ok(candidates)
    }

    /// Covers the goal's cell with steps, each the one that gets furthest at a typical point of what is left.
    pub(super) fn expand(&mut self, goal: &Goal<F>, effort: Effort) -> Limited<Expansion<F>> {
        let family = &goal.family;
        let mut expansion = Expansion { children: Vec::new(), irreducible: Set::default() };
        let mut candidates = self.candidates(goal, effort)?;
        let mut open = vec![family.cell.clone()];
        while let Some(cell) = open.pop() {
            let point = typical_point(&cell, effort)?;
            let trials = self.trials(family, &candidates, &point, effort)?;
            let mut found_shortcut = false;
            for Trial { candidate, long, .. } in
                trials.iter().take_while(|trial| trial.score.remains && !goal.was_rule)
            {
                if let Some(number) = candidate.number {
                    found_shortcut |= self.find_shortcuts(number, *long, effort)?;
                }
            }
            if found_shortcut {
                candidates = self.candidates(goal, effort)?;
                open.push(cell);
                continue;
            }
            let mut chosen = None;
            if let Some(Trial { candidate, .. }) = trials.first() {
                chosen =
                    cell.with(candidate.constraints.iter().cloned(), effort)?.map(|met| (*candidate, met));
            }
            for candidate in candidates.iter().filter(|candidate| candidate.number.is_some()) {
                if chosen.is_none() {
                    chosen =
                        cell.meet(candidate.constraints.iter().cloned(), effort)?.map(|met| (candidate, met));
                }
            }
            let Some((step, met)) = chosen else {
                expansion.irreducible.extend([cell], effort)?;
                continue;
            };
            expansion
                .children
                .extend(self.apply(family, step, met, effort)?.into_iter().map(|child| goal.child(child)));
            open.extend(exclude(Set::from(cell), &step.constraints, family.variables(), effort)?);
        }
        expansion.irreducible = expansion.irreducible.coalesced(effort)?;
        Ok(expansion)
    }

    /// The candidates that apply at a point, the best first.
    fn trials<'a>(
        &self,
        goal: &Family<F>,
        candidates: &'a [Candidate<F>],
        point: &[Int],
        effort: Effort,
    ) -> Limited<Vec<Trial<'a, F>>> {
        let (field, offset) = (&self.algebra.coefficients, goal.variables());
        let instance = goal.at(point, field);
        let lead = &instance.terms[0].0;
        // Fixes the goal's variables, and gives the rule's their own numbers back.
        let pinned = |variable: Variable| match variable.checked_sub(offset) {
            Some(own) => Some(Linear::variable(own)),
            None => Some(Linear::number(Linear::variable(variable).value(point))),
        };
        let mut trials = Vec::new();
        for candidate @ Candidate { rule, position, constraints, .. } in candidates {
            let constraints = constraints.iter().map(|constraint| constraint.substitute(&pinned));
            let Some(cell) = Cell::new(constraints, effort)? else { continue };
            let [before, after] = lead.leftovers(rule.lead(), *position);
            let Some(points) = points_by(&cell, rule.variables(), &(&before + &after), effort)? else {
                continue;
            };
            let Some(values) = points.current() else { continue };
            effort.spend((goal.bytes() + rule.terms.len() * lead.bytes() + rule.bytes()) / 16)?;
            let rule = rule.at(values, field);
            let context = lead.around(&rule.terms[0].0, *position);
            let result = instance.minus(&rule, &context, Cell::default(), field).at(&[], field);
            let long = [before, after].map(|leftover| leftover.value(values) >= Int::from(LONG));
            let score = Score {
                remains: !result.terms.is_empty(),
                spreads: long.contains(&true) && rule.terms.len() > 2,
                replacement: rule.tail_in(&context).next().map(|(word, _)| word.rank()),
            };
            trials.push(Trial { score, candidate, long });
        }
        trials.sort_by(|a, b| a.score.cmp(&b.score));
        Ok(trials)
    }

    /// Takes a step at every point of `met`. Of the rule's instances that fit there, it uses one that reaches
    /// furthest.
    fn apply(
        &self,
        goal: &Family<F>,
        step: &Candidate<F>,
        met: Cell,
        effort: Effort,
    ) -> Limited<Vec<Family<F>>> {
        let (field, offset) = (&self.algebra.coefficients, goal.variables());
        let rule = step.rule.shifted(offset);
        let [before, after] = goal.lead().leftovers(&rule.terms[0].0, step.position);
        let mut chosen = Set::from(met);
        let parameters = (offset..offset + step.rule.variables()).map(Linear::variable);
        for objective in [&before + &after].into_iter().chain(parameters) {
            chosen = chosen.minimise(&objective, offset, effort)?;
        }
        let context = goal.lead().around(&rule.terms[0].0, step.position);
        let mut children = Vec::new();
        for cell in chosen.coalesced(effort)? {
            children.extend(goal.minus(&rule, &context, cell, field).cases(field, effort)?);
        }
        Ok(children)
    }
}

//! Folding narrowing on one part of a problem.
//!
//! A variant is a row: the values of the part's variables, and then its terms. The variants are narrowed in
//! the order in which they were found, and one that is an instance of another is dropped.

use std::ops::Range;

use super::antichain::{Antichain, Row, Subsumption};
use super::listing;
use super::steps::{Steps, Tools};
use super::substitution::Substitution;
use super::terms::{Modulo, Terms};
use super::unifiers::Unifiers;
use crate::budget::{Limit, Limited};
use crate::cache::Key;
use crate::term::{Holds, TermId};

/// With neither a timeout nor a step budget, narrowing gives up on a part after so many steps; and sooner if its
/// derivations are longer than the part is large, which rules with finite variants rarely need.
const PATIENCE: u64 = 1 << 31;
const PATIENCE_WHEN_DEEP: u64 = 1 << 25;
/// ... and at once if they are this much longer.
const HOPELESS_DEPTH: usize = 200;

/// A subterm of at most this size is renamed and looked up more quickly than the index of rules is asked.
const SMALL: u32 = 8;

/// How far the variant that is being narrowed has got.
#[derive(Default)]
enum Stage {
    #[default]
    New,
    Solving,
    Solved,
    /// At the subterm with this number, whose steps are not known yet.
    At(usize),
    Stepping(usize, Range<usize>),
}

#[derive(Default)]
pub(super) struct Narrowing {
    pub terms: Terms,
    unifiers: Unifiers,
    tester: Subsumption,
    substitution: Substitution,
    steps: Steps,
    variants: Antichain,
    /// The length of the derivation of each variant.
    depths: Vec<usize>,
    /// If the terms are the sides of equations: their unifiers.
    solutions: Antichain,
    solves: bool,
    variables: usize,
    size: usize,
    /// Whether a reducible term stays so under substitution, so that a step that makes one can be dropped.
    prunes: bool,
    /// The number of the variant that is being narrowed, its row, and its subterms that a step may rewrite.
    current: usize,
    row: Row,
    subterms: Vec<TermId>,
    stage: Stage,
    /// The variables of the subterm at hand, in the order of its steps' values.
    narrowed: Vec<TermId>,
    /// Variants narrowed and steps taken: a measure of work that no setting changes.
    pub moves: u64,
    spent: u64,
}

impl Narrowing {
    /// Begins on the listed row, whose first terms are its variables.
    pub fn start(&mut self, modulo: Modulo, part: &Key, variables: usize, solves: bool) -> Limited<()> {
        self.terms.clear(modulo)?;
        self.tester.clear();
        self.steps.clear();
        self.variants.clear();
        self.solutions.clear();
        self.depths.clear();
        let (space, mut numbered) = self.terms.with_variables();
        let row = listing::read(modulo.env, space, part, |space, head, place| match head.is_frozen() {
            true => space.store.numbered(head, place),
            false => numbered(space, head.sort(), place),
        })?;
        drop(numbered);
        let cancels = row.iter().any(|&term| self.terms.space.store.holds(term).any(Holds::OPEN_CANCELLING));
        (self.solves, self.variables, self.size) = (solves, variables, part.len());
        (self.prunes, self.stage) = (modulo.system.keeps_redexes && !cancels, Stage::New);
        (self.current, self.moves, self.spent, self.unifiers.is_incomplete) = (0, 0, 0, false);
        self.insert(modulo, &row, 0)
    }

    /// The variants, or the unifiers if it solves equations.
    pub fn results(&self) -> &Antichain {
        if self.solves { &self.solutions } else { &self.variants }
    }

    pub fn is_finished(&self) -> bool {
        self.current == self.variants.len()
    }

    pub fn is_incomplete(&self) -> bool {
        self.unifiers.is_incomplete
    }

    pub fn bytes(&self) -> usize {
        let rows = self.variants.bytes() + self.solutions.bytes() + self.steps.bytes();
        self.terms.space.store.bytes() + self.substitution.bytes() + rows
    }

    /// Does one small piece of the work. After a limit, calling it again neither loses nor repeats anything.
    pub fn advance(&mut self, modulo: Modulo) -> Limited<()> {
        let budget = modulo.env.budget;
        budget.tick()?;
        budget.hold(self.bytes())?;
        if budget.is_endless() && self.is_hopeless() {
            return Err(Limit::Endless);
        }
        let before = budget.steps();
        let outcome = self.next_stage(modulo);
        self.spent = self.spent.saturating_add(budget.steps() - before);
        self.stage = outcome?;
        Ok(())
    }

    fn is_hopeless(&self) -> bool {
        let depth = self.depths.get(self.current).copied().unwrap_or(0);
        depth > HOPELESS_DEPTH + 4 * self.size
            || self.spent > if depth > self.size { PATIENCE_WHEN_DEEP } else { PATIENCE }
    }

    fn next_stage(&mut self, modulo: Modulo) -> Limited<Stage> {
        Ok(match self.stage {
            Stage::New => self.take_variant(modulo)?,
            Stage::Solving => self.take_unifier(modulo)?,
            Stage::Solved => self.list_subterms(modulo).map(|()| Stage::At(0))?,
            // Whatever it would still give, the variant that has replaced it gives too.
            Stage::At(at) if at == self.subterms.len() || self.variants.get(self.current).is_none() => {
                self.leave_variant()
            }
            Stage::At(at) => Stage::Stepping(at, self.find_steps(modulo, self.subterms[at])?),
            Stage::Stepping(at, Range { start, end }) if start == end => Stage::At(at + 1),
            Stage::Stepping(at, Range { start, end }) => {
                if let Some(row) = self.take_step(modulo, at, start)? {
                    self.insert(modulo, &row, self.depths[self.current] + 1)?;
                }
                self.moves += 1;
                Stage::Stepping(at, start + 1..end)
            }
        })
    }

    fn leave_variant(&mut self) -> Stage {
        self.current += 1;
        self.moves += 1;
        Stage::New
    }

    fn insert(&mut self, modulo: Modulo, row: &[TermId], depth: usize) -> Limited<()> {
        for sides in row[self.variables..].chunks_exact(2).filter(|_| self.solves) {
            if self.terms.clash(modulo, sides[0], sides[1])? {
                return Ok(());
            }
        }
        if self.variants.insert(modulo.env, &mut self.terms.space, &mut self.tester, row)? {
            self.depths.push(depth);
        }
        Ok(())
    }

    fn take_variant(&mut self, Modulo { env, .. }: Modulo) -> Limited<Stage> {
        let Some(row) = self.variants.get(self.current) else { return Ok(self.leave_variant()) };
        self.row = row.into();
        let equations = || self.row[self.variables..].chunks_exact(2);
        if !self.solves || equations().any(|sides| self.terms.space.clash(sides[0], sides[1])) {
            return Ok(Stage::Solved);
        }
        self.unifiers.clear();
        let copies = self
            .row
            .iter()
            .map(|&term| self.unifiers.import(env, &self.terms, term))
            .collect::<Limited<Row>>()?;
        copies[..self.variables].iter().for_each(|&value| self.unifiers.add_target(value));
        for sides in copies[self.variables..].chunks_exact(2) {
            self.unifiers.equate(sides[0], sides[1]);
            self.unifiers.add_target(sides[0]);
        }
        self.unifiers.start(env)?;
        Ok(Stage::Solving)
    }

    fn take_unifier(&mut self, modulo: Modulo) -> Limited<Stage> {
        if !self.unifiers.advance(modulo.env)? {
            return Ok(Stage::Solved);
        }
        let counts = [self.variables, self.unifiers.target_count()];
        if let Some(row) = self.unifiers.normal_values(modulo, &mut self.terms, counts, self.prunes)? {
            self.solutions.insert(modulo.env, &mut self.terms.space, &mut self.tester, &row)?;
        }
        self.unifiers.pass();
        self.moves += 1;
        Ok(Stage::Solving)
    }

    /// Lists the subterms to narrow, innermost first.
    fn list_subterms(&mut self, modulo: Modulo) -> Limited<()> {
        let (space, (values, terms)) = (&self.terms.space, self.row.split_at(self.variables));
        let subterms = |roots: &[TermId]| {
            space.store.subterms(roots.iter().copied(), |term| !space.is_settled(term), modulo.env.budget)
        };
        // The subterms of the values come first, and must stay normal.
        let listed = match self.prunes {
            true => subterms(&self.row)?.split_off(subterms(values)?.len()),
            false => subterms(terms)?,
        };
        self.subterms.clear();
        for term in listed {
            let may_be_redex = modulo.system.has_flexible_top || self.terms.space.store.head(term).is_rigid();
            let is_small = self.terms.space.store.size(term) <= SMALL;
            if may_be_redex
                && !self.terms.keeps_top(modulo, term)?
                && (is_small || self.steps.may_exist(modulo, &self.terms.space.store, term)?)
            {
                self.subterms.push(term);
            }
        }
        Ok(())
    }

    fn find_steps(&mut self, modulo: Modulo, subterm: TermId) -> Limited<Range<usize>> {
        let Narrowing { terms, unifiers, tester, substitution, narrowed, .. } = self;
        substitution.begin(terms);
        let renamed = substitution.apply(modulo.env, terms, subterm)?;
        narrowed.clear();
        narrowed.extend(substitution.renamed());
        let variables: Row = narrowed
            .iter()
            .zip(0..)
            .map(|(&old, number)| terms.variable(terms.space.store.sort(old), number))
            .collect();
        self.steps.of(
            modulo,
            &mut Tools { terms, unifiers, tester, prunes: self.prunes },
            renamed,
            &variables,
        )
    }

    /// The variant that a step at one of the subterms gives, unless other steps give all its normal instances.
    fn take_step(&mut self, modulo: Modulo, at: usize, step: usize) -> Limited<Option<Row>> {
        let Narrowing { terms, substitution, .. } = self;
        substitution.begin(terms);
        for (&replaced, &by) in self.narrowed.iter().chain([&self.subterms[at]]).zip(self.steps.get(step)) {
            substitution.replace(replaced, by);
        }
        let (mut row, (values, rest)) = (Row::new(), self.row.split_at(self.variables));
        if self.prunes {
            // Only the leftmost innermost redex of an instance is narrowed, so those before it stay normal.
            for &term in values.iter().chain(&self.subterms[..at]) {
                let image = substitution.apply(modulo.env, terms, term)?;
                if terms.is_reducible(modulo, image)? {
                    return Ok(None);
                }
                row.push(image);
            }
            row.truncate(values.len());
        }
        for &term in if self.prunes { rest } else { &self.row[..] } {
            let image = substitution.apply(modulo.env, terms, term)?;
            row.push(terms.normalize(modulo, image)?);
        }
        Ok(Some(row))
    }
}

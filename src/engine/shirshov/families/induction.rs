//! Proves that all members of a guessed progression lie in the ideal.
//!
//! Every member has a rank. The first members are known. A later one is proved when it is what remains of a
//! composition, where the composition and its reduction use only known members and guesses of lower rank. If
//! that covers all later members of all the guesses in use, induction on the rank proves them all.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::completion::urgency;
use super::family::{Draft, Family};
use super::guess::Progression;
use super::system::{Expansion, Goal, System, Verdict, reduces_part_of};
use crate::algebra::field::Field;
use crate::algebra::word::FreeAlgebra;
use crate::budget::Limited;
use crate::engine::presburger::{Cell, Constraint, Effort, Linear, Set};

/// How many steps with parameters a composition is followed for.
const MAX_DEPTH: usize = 16;
/// How many remainders that are no guess are kept as steps on the way to one.
const MAX_LEMMAS: usize = 32;
/// By how much a lemma's compositions come after the one that gave it.
const LEMMA_DELAY: usize = 4;
const STEPS_PER_DIFFERENCE: u64 = 300_000;

/// The guesses that could be proved within about `steps`, as families. `known` are members of the ideal.
pub(crate) fn prove_members<F: Field>(
    algebra: &FreeAlgebra<F>,
    known: &[Family<F>],
    mut guesses: Vec<Progression<F>>,
    mut steps: u64,
    effort: Effort,
) -> Limited<Vec<Family<F>>> {
    while !guesses.is_empty() {
        let mut unproved = Vec::new();
        for guess in &guesses {
            let later = Constraint::positive(&Linear::variable(0) - &Linear::number(guess.members.len()));
            unproved.extend(Cell::new([later], effort)?.map(Set::from));
        }
        effort.attempt(steps, |effort| {
            Induction::new(algebra, known, &guesses, &mut unproved, effort)?.run()
        })?;
        if unproved.iter().all(Set::is_empty) {
            break;
        }
        // The others may have leant on a guess that failed, so they are proved again without it.
        let mut verdicts = unproved.iter();
        guesses.retain(|_| verdicts.next().is_some_and(Set::is_empty));
        steps -= steps / 4;
    }
    let mut proved = Vec::new();
    for guess in guesses {
        proved.extend(Draft { mark: None, ..guess.draft }.cases(&algebra.coefficients, effort)?);
    }
    Ok(proved)
}

enum Task<F: Field> {
    Compose(usize, usize),
    Reduce(Goal<F>),
}

struct Induction<'a, F: Field> {
    system: System<F>,
    guesses: &'a [Progression<F>],
    /// For each guess, the members that are neither known nor derived yet.
    unproved: &'a mut [Set],
    /// The remainders that serve as rules, each with its rule's number.
    lemmas: Vec<(usize, Family<F>)>,
    tasks: BTreeMap<(usize, usize), Task<F>>,
    created: usize,
    bytes: usize,
    effort: Effort<'a>,
}

impl<'a, F: Field> Induction<'a, F> {
    fn new(
        algebra: &FreeAlgebra<F>,
        known: &[Family<F>],
        guesses: &'a [Progression<F>],
        unproved: &'a mut [Set],
        effort: Effort<'a>,
    ) -> Limited<Self> {
        let mut rules = known.to_vec();
        for guess in guesses {
            rules.extend(guess.draft.clone().cases(&algebra.coefficients, effort)?);
        }
        let lengths = rules.iter().map(|rule| urgency(rule, effort)).collect::<Limited<Vec<_>>>()?;
        let system = System::new(algebra, rules.iter().cloned());
        let mut induction = Induction {
            system,
            guesses,
            unproved,
            lemmas: Vec::new(),
            tasks: BTreeMap::new(),
            created: 0,
            bytes: 0,
            effort,
        };
        for (first, rule) in rules.iter().enumerate() {
            for second in (0..rules.len()).filter(|&second| !rule.is_fixed() || !rules[second].is_fixed()) {
                induction.schedule(lengths[first] + lengths[second], Task::Compose(first, second))?;
            }
        }
        Ok(induction)
    }

    fn schedule(&mut self, priority: usize, task: Task<F>) -> Limited<()> {
        self.created += 1;
        self.bytes +=
            2 * size_of::<Task<F>>() + if let Task::Reduce(goal) = &task { goal.family.bytes() } else { 0 };
        self.tasks.insert((priority, self.created), task);
        self.effort.spend(4)?;
        self.effort.budget.hold(self.bytes)
    }

    fn run(mut self) -> Limited<()> {
        let field = self.system.algebra.coefficients.clone();
        while !self.unproved.iter().all(Set::is_empty)
            && let Some(((priority, _), task)) = self.tasks.pop_first()
        {
            let goals = match task {
                Task::Compose(first, second) => {
                    let (Some(first), Some(second)) = (&self.system.rules[first], &self.system.rules[second])
                    else {
                        continue;
                    };
                    self.system
                        .compositions(first, second, true, self.effort)?
                        .into_iter()
                        .map(Goal::new)
                        .collect()
                }
                Task::Reduce(goal) => {
                    let Expansion { children, irreducible } = self.system.expand(&goal, self.effort)?;
                    for cell in irreducible {
                        if !self.recognise(&goal.family, &cell)? && self.lemmas.len() < MAX_LEMMAS {
                            for remainder in goal.family.within(cell).cases(&field, self.effort)? {
                                self.add_lemma(remainder, priority)?;
                            }
                        }
                    }
                    children
                }
            };
            for goal in goals.into_iter().filter(|goal| goal.depth <= MAX_DEPTH) {
                // A remainder is sought, and a hypothesis would only hide it.
                self.schedule(priority + 1, Task::Reduce(Goal { hypotheses: Vec::new(), ..goal }))?;
            }
        }
        Ok(())
    }

    /// A remainder may be used wherever the guesses that it rests on may.
    fn add_lemma(&mut self, remainder: Family<F>, priority: usize) -> Limited<()> {
        let (number, lemma) = (self.system.rules.len(), Rc::new(remainder.with_lower_mark()));
        for (other, older) in self.lemmas.clone() {
            if self.system.rules[other].is_some() && reduces_part_of(&lemma, &older, self.effort)? {
                self.system.rules[other] = None;
                self.schedule(priority, Task::Reduce(Goal::new(older)))?;
            }
        }
        self.system.rules.push(Some(lemma));
        self.lemmas.push((number, remainder));
        for other in 0..number {
            self.schedule(priority + LEMMA_DELAY, Task::Compose(other, number))?;
            self.schedule(priority + LEMMA_DELAY, Task::Compose(number, other))?;
        }
        Ok(())
    }

    /// Counts as derived the members that differ from the remainder at some point of `cell` by something that
    /// reduces to zero. Tells whether any guess has its leading word.
    fn recognise(&mut self, remainder: &Family<F>, cell: &Cell) -> Limited<bool> {
        let mut resembles = false;
        let (effort, offset) = (self.effort, remainder.variables());
        let field = self.system.algebra.coefficients.clone();
        for (guess, unproved) in self.guesses.iter().zip(&mut *self.unproved) {
            let member = guess.draft.shifted(offset);
            let (Some(ceiling), Some(rank)) = (&remainder.mark, &member.mark) else { continue };
            let Some(same_lead) = remainder.lead().equality(&member.terms[0].0) else { continue };
            let Some(met) =
                cell.meet(same_lead.into_iter().chain([Constraint::zero(ceiling - rank)]), effort)?
            else {
                continue;
            };
            resembles = true;
            for open in unproved.clone() {
                let Some(met) = met.meet(open.shifted(offset).constraints().iter().cloned(), effort)? else {
                    continue;
                };
                let difference = remainder
                    .minus(&member, &Default::default(), met.clone(), &field)
                    .cases(&field, effort)?;
                let verdict =
                    effort.attempt(STEPS_PER_DIFFERENCE, |effort| self.system.reduce(difference, effort))?;
                if verdict == Some(Verdict::Vanishes) {
                    let mut derived = Vec::new();
                    for cell in Set::from(met).project(|variable| variable != offset, effort)? {
                        derived.extend(Cell::new(cell.substituted(|_| Some(Linear::variable(0))), effort)?);
                    }
                    *unproved = unproved.clone().without(&derived, effort)?;
                }
            }
        }
        Ok(resembles)
    }
}

//! Completion with parametrised rules.
//!
//! No instance's leading word occurs in another's, within a family or across two, so all that is left to
//! resolve are intersections. When no task remains, the rules are a Gröbner-Shirshov basis.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::family::Family;
use super::system::{Expansion, Goal, System, exclude, reduces_part_of};
use crate::algebra::field::Field;
use crate::algebra::word::FreeAlgebra;
use crate::budget::Limited;
use crate::engine::presburger::{Constraint, Effort, Linear, Set};

/// Lengths beyond this count by their logarithm, so that a family that starts late still gets its turn.
const SHORT: u32 = 64;

/// About the length of a family's shortest leading word.
pub(super) fn urgency<F: Field>(family: &Family<F>, effort: Effort) -> Limited<usize> {
    let length = family.lead().length().value(&family.cell.sample(effort)?.unwrap_or_default());
    Ok(length
        .to_u32()
        .filter(|&length| length <= SHORT)
        .map_or(SHORT as usize + length.bits() as usize, |length| length as usize))
}

/// Completes for at most `steps`, and tells whether the rules are a basis. They are members in any case.
/// `members` must lie in the ideal of `generators`; they only help.
pub(crate) fn complete<F: Field>(
    algebra: &FreeAlgebra<F>,
    generators: Vec<Family<F>>,
    members: impl Iterator<Item = Family<F>>,
    steps: u64,
    effort: Effort,
) -> Limited<(Vec<Family<F>>, bool)> {
    let mut completion = Completion {
        system: System::new(algebra, []),
        tasks: BTreeMap::new(),
        lengths: Vec::new(),
        created: 0,
        bytes: 0,
    };
    let finished = effort.attempt(steps, |effort| {
        for generator in generators {
            completion.add_goal(Goal::new(generator), Source::Given, effort)?;
        }
        for member in members {
            completion.add_goal(Goal::new(member), Source::Derived(None), effort)?;
        }
        completion.run(effort)
    })?;
    Ok((completion.system.live_rules().cloned().collect(), finished.is_some()))
}

#[derive(Clone, Copy)]
enum Source {
    /// A generator or a former rule, which goes first.
    Given,
    /// With the two rules whose composition it comes from. It is not needed once either is taken out.
    Derived(Option<[usize; 2]>),
}

enum Task<F: Field> {
    Compose([usize; 2]),
    Reduce(Goal<F>, Source),
}

/// Given goals, then short words; a family goes before a fixed element, which may be one of its instances.
type Priority = (bool, usize, bool, usize);

struct Completion<F: Field> {
    system: System<F>,
    tasks: BTreeMap<Priority, Task<F>>,
    /// The urgency of each rule.
    lengths: Vec<usize>,
    created: usize,
    bytes: usize,
}

impl<F: Field> Completion<F> {
    fn schedule(
        &mut self,
        (derived, length, fixed): (bool, usize, bool),
        task: Task<F>,
        effort: Effort,
    ) -> Limited<()> {
        self.created += 1;
        self.bytes += task_bytes(&task);
        self.tasks.insert((derived, length, fixed, self.created), task);
        effort.spend(4)?;
        effort.budget.hold(self.bytes.saturating_mul(2))
    }

    fn add_goal(&mut self, goal: Goal<F>, source: Source, effort: Effort) -> Limited<()> {
        let length = urgency(&goal.family, effort)? + goal.depth / 2;
        let priority = (matches!(source, Source::Derived(_)), length, goal.family.is_fixed());
        self.schedule(priority, Task::Reduce(goal, source), effort)
    }

    fn pair(&self, numbers: [usize; 2]) -> Option<[Rc<Family<F>>; 2]> {
        let [first, second] = numbers.map(|number| self.system.rules[number].clone());
        Some([first?, second?])
    }

    fn run(&mut self, effort: Effort) -> Limited<()> {
        while let Some((_, task)) = self.tasks.pop_first() {
            self.bytes -= task_bytes(&task);
            match task {
                Task::Compose(numbers) => {
                    let Some([first, second]) = self.pair(numbers) else { continue };
                    for composition in self.system.compositions(&first, &second, false, effort)? {
                        self.add_goal(Goal::new(composition), Source::Derived(Some(numbers)), effort)?;
                    }
                }
                Task::Reduce(_, Source::Derived(Some(numbers))) if self.pair(numbers).is_none() => {}
                Task::Reduce(goal, source) => self.reduce(&goal, source, effort)?,
            }
        }
        Ok(())
    }

    fn reduce(&mut self, goal: &Goal<F>, source: Source, effort: Effort) -> Limited<()> {
        let field = self.system.algebra.coefficients.clone();
        let Expansion { children, irreducible } = self.system.expand(goal, effort)?;
        for child in children {
            self.add_goal(
                child,
                if let Source::Given = source { Source::Derived(None) } else { source },
                effort,
            )?;
        }
        // The new rule may reduce the other irreducible instances, so those are looked at again.
        let mut irreducible = irreducible.into_iter();
        let Some(first) = irreducible.next() else { return Ok(()) };
        let least = minimal_instances(&goal.family, Set::from(first.clone()), effort)?;
        for cell in
            Set::from(first).without(least.cells(), effort)?.coalesced(effort)?.into_iter().chain(irreducible)
        {
            for part in goal.family.within(cell).cases(&field, effort)? {
                self.add_goal(goal.part(part), source, effort)?;
            }
        }
        for cell in least {
            for rule in goal.family.within(cell).cases(&field, effort)? {
                self.admit(rule, effort)?;
            }
        }
        Ok(())
    }

    /// Adds an irreducible rule, and takes out the rules that it reduces.
    fn admit(&mut self, rule: Family<F>, effort: Effort) -> Limited<()> {
        let (number, rule) = (self.system.rules.len(), Rc::new(rule));
        self.bytes += rule.bytes();
        self.lengths.push(urgency(&rule, effort)?);
        self.system.rules.push(Some(rule.clone()));
        for other in 0..=number {
            let Some(old) = self.system.rules[other].clone() else { continue };
            if other < number && reduces_part_of(&rule, &old, effort)? {
                self.system.rules[other] = None;
                self.add_goal(
                    Goal { was_rule: true, ..Goal::new(Rc::unwrap_or_clone(old)) },
                    Source::Given,
                    effort,
                )?;
                continue;
            }
            let priority = (true, self.lengths[other].max(self.lengths[number]) + 1, false);
            for numbers in [[other, number], [number, other]].into_iter().skip(usize::from(other == number)) {
                self.schedule(priority, Task::Compose(numbers), effort)?;
            }
        }
        Ok(())
    }
}

fn task_bytes<F: Field>(task: &Task<F>) -> usize {
    size_of::<(Priority, Task<F>)>() + if let Task::Reduce(goal, _) = task { goal.family.bytes() } else { 0 }
}

/// Those of some points whose leading word holds no other's: of points with the same word, the first in
/// lexicographic order.
fn minimal_instances<F: Field>(family: &Family<F>, points: Set, effort: Effort) -> Limited<Set> {
    let offset = family.variables();
    let lead = family.lead();
    let other = lead.map(|exponent| exponent.shifted(offset));
    let mut least = points.clone();
    for cell in points {
        let rival = cell.shifted(offset);
        let mut beaten_if = |conditions: Vec<Constraint>| -> Limited<()> {
            least = exclude(
                std::mem::take(&mut least),
                &[&conditions, rival.constraints()].concat(),
                offset,
                effort,
            )?;
            Ok(())
        };
        beaten_if(
            [lead.inclusion(&other, 0), vec![Constraint::positive(&lead.length() - &other.length())]]
                .concat(),
        )?;
        let mut ties = lead.equality(&other).unwrap_or_default();
        for variable in 0..offset {
            let excess = &Linear::variable(variable) - &Linear::variable(variable + offset);
            beaten_if([ties.clone(), vec![Constraint::positive(excess.clone())]].concat())?;
            ties.push(Constraint::zero(excess));
        }
    }
    least.disjoint(effort)?.coalesced(effort)
}

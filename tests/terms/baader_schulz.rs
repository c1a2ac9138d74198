//! The combination procedure of Baader and Schulz, as plainly as it can be written.
//!
//! It guesses which variables are equal, which theory owns each, and an order. Each theory then solves its pure
//! equations with the others' variables as constants, which must not occur in the values of smaller variables.
//! The library is asked only for unification with constants in a single theory.

use eunify::{Status, Symbol, Term, View};

use crate::random::{Family, System, World};

/// Each theory's new variables are numbered from its own multiple of this.
const NEW_VARIABLES: u32 = 1000;

/// A problem whose equations each lie in one part of the signature.
pub struct Pure {
    systems: Vec<System>,
    /// The subterms that were replaced by variables.
    aliens: Vec<(Term, Term)>,
    pub variables: u32,
}

fn part_of(world: &World, term: Term) -> Option<(usize, Symbol)> {
    let View::App(symbol, _) = world.context.view(term).unwrap() else { return None };
    let holds = |part: &crate::random::Part| {
        [&part.binary, &part.unary, &part.constants].iter().any(|list| list.contains(&symbol))
    };
    Some((world.parts.iter().position(holds).unwrap(), symbol))
}

impl Pure {
    pub fn new(world: &mut World, system: &System, variables: u32) -> Pure {
        let mut pure = Pure { systems: vec![Vec::new(); world.parts.len()], aliens: Vec::new(), variables };
        for &(left, right) in system {
            let part = part_of(world, left).unwrap().0;
            let equation = (pure.purify(world, left, part), pure.purify(world, right, part));
            pure.systems[part].push(equation);
        }
        pure
    }

    fn purify(&mut self, world: &mut World, term: Term, within: usize) -> Term {
        let Some((part, symbol)) = part_of(world, term) else { return term };
        if let Some(known) = self.aliens.iter().find(|known| known.0 == term && part != within) {
            return known.1;
        }
        let args: Vec<Term> =
            world.arguments(term).into_iter().map(|arg| self.purify(world, arg, part)).collect();
        let pure = world.app(symbol, &args);
        if part == within {
            return pure;
        }
        let name = world.variable(self.variables);
        self.variables += 1;
        self.aliens.push((term, name));
        self.systems[part].push((name, pure));
        name
    }

    /// A complete set of unifiers, as values of all variables.
    pub fn solve(&self, world: &mut World) -> Vec<Vec<Term>> {
        let (count, mut found) = (self.variables as usize, Vec::new());
        let constants = (0..count).map(|at| world.context.symbol(&format!("c{at}"), 0).unwrap());
        let constants: Vec<Term> =
            constants.collect::<Vec<_>>().into_iter().map(|symbol| world.app(symbol, &[])).collect();
        let is_partition = |leaders: &Vec<usize>| {
            leaders.iter().enumerate().all(|(at, &leader)| leader <= at && leaders[leader] == leader)
        };
        for leaders in tuples(count, count).into_iter().filter(is_partition) {
            let classes: Vec<usize> = (0..count).filter(|&at| leaders[at] == at).collect();
            for choice in tuples(classes.len(), world.parts.len()) {
                let mut owners = vec![usize::MAX; count];
                classes.iter().zip(choice).for_each(|(&class, owner)| owners[class] = owner);
                let guess = Guess { leaders: &leaders, owners, constants: &constants };
                found.extend(guess.solve(world, &self.systems, &classes));
            }
        }
        found.sort();
        found.dedup();
        found
    }
}

fn tuples(length: usize, values: usize) -> Vec<Vec<usize>> {
    (0..length).fold(vec![Vec::new()], |tuples, _| {
        tuples
            .iter()
            .flat_map(|tuple| (0..values).map(move |value| [&tuple[..], &[value]].concat()))
            .collect()
    })
}

fn orders(items: &[usize]) -> Vec<Vec<usize>> {
    items.iter().fold(vec![Vec::new()], |orders, &item| {
        orders
            .iter()
            .flat_map(|order| (0..=order.len()).map(move |at| [&order[..at], &[item], &order[at..]].concat()))
            .collect()
    })
}

/// Rebuilds a term with some subterms replaced.
fn replace(world: &mut World, term: Term, by: &impl Fn(&mut World, Term) -> Option<Term>) -> Term {
    if let Some(replacement) = by(world, term) {
        return replacement;
    }
    let View::App(symbol, _) = world.context.view(term).unwrap() else { return term };
    let mut args = Vec::new();
    for (at, arg) in world.arguments(term).into_iter().enumerate() {
        args.push((replace(world, arg, by), world.context.multiplicity(term, at).unwrap()));
    }
    match (world.context.symbol_arity(symbol).unwrap(), &args[..]) {
        (1, &[(arg, times)]) => (0..times).fold(arg, |inner, _| world.app(symbol, &[inner])),
        (_, [] | [(_, 1), (_, 1)]) => world.app(symbol, &args.iter().map(|arg| arg.0).collect::<Vec<_>>()),
        _ => world.context.app_repeated(symbol, &args).unwrap(),
    }
}

fn contains(world: &World, term: Term, leaf: Term) -> bool {
    term == leaf || world.arguments(term).into_iter().any(|arg| contains(world, arg, leaf))
}

fn variable_index(world: &World, term: Term) -> Option<u32> {
    if let View::Variable(index) = world.context.view(term).unwrap() { Some(index) } else { None }
}

struct Guess<'a> {
    /// Each variable's class, named by its first member.
    leaders: &'a [usize],
    /// The part that owns each class.
    owners: Vec<usize>,
    /// What stands for a class in the other parts.
    constants: &'a [Term],
}

impl Guess<'_> {
    fn solve(&self, world: &mut World, systems: &[System], classes: &[usize]) -> Vec<Vec<Term>> {
        let mut unrestricted = Vec::new();
        for (part, system) in systems.iter().enumerate().rev() {
            let view = self.leaders.iter().map(|&class| {
                if self.owners[class] == part { world.variable(class as u32) } else { self.constants[class] }
            });
            let view: Vec<Term> = view.collect();
            let system: System = system
                .iter()
                .map(|&(left, right)| (world.substitute(left, &view), world.substitute(right, &view)))
                .collect();
            let solutions = self.with_constants(world, &system);
            if solutions.is_empty() {
                return Vec::new();
            }
            unrestricted.insert(0, (system, solutions));
        }
        let mut found = Vec::new();
        for order in orders(classes) {
            let mut choices: Vec<Vec<Vec<Term>>> = vec![Vec::new()];
            for (part, (system, solutions)) in unrestricted.iter().enumerate() {
                let restricted = if choices.is_empty() {
                    Vec::new()
                } else {
                    self.restricted(world, part, system, solutions, &order)
                };
                choices = choices
                    .iter()
                    .flat_map(|chosen| {
                        restricted.iter().map(move |next| [&chosen[..], std::slice::from_ref(next)].concat())
                    })
                    .collect();
            }
            found.extend(choices.into_iter().map(|chosen| self.combine(world, &chosen, &order)));
        }
        found
    }

    fn with_constants(&self, world: &mut World, system: &System) -> Vec<Vec<Term>> {
        let (solutions, status) = world.unifiers(system, self.leaders.len() as u32);
        assert_eq!(status, Status::Complete);
        solutions
    }

    /// The classes up to `constant` in the order that `part` owns: their values must not hold the constant.
    fn below(&self, part: usize, constant: usize, order: &[usize]) -> Vec<usize> {
        order
            .iter()
            .copied()
            .take_while(|&class| class != constant)
            .filter(|&class| self.owners[class] == part)
            .collect()
    }

    fn restricted(
        &self,
        world: &mut World,
        part: usize,
        system: &System,
        solutions: &[Vec<Term>],
        order: &[usize],
    ) -> Vec<Vec<Term>> {
        let foreign: Vec<usize> = order.iter().copied().filter(|&class| self.owners[class] != part).collect();
        match world.parts[part].family {
            Some(Family::Boolean) => Vec::from_iter(self.restricted_boolean(world, part, system, order)),
            Some(family) if format!("{family:?}").starts_with(['G', 'X']) => {
                Vec::from_iter(self.restricted_group(world, part, system, &solutions[0], &foreign, order))
            }
            // No instance loses a constant in these theories.
            _ => {
                let is_free_of = |values: &[Term], constant: usize| {
                    self.below(part, constant, order)
                        .iter()
                        .all(|&class| !contains(world, values[class], self.constants[constant]))
                };
                solutions
                    .iter()
                    .filter(|values| foreign.iter().all(|&constant| is_free_of(values, constant)))
                    .cloned()
                    .collect()
            }
        }
    }

    /// The solution without constants, plus one solution for each constant in which smaller variables are zero.
    fn restricted_group(
        &self,
        world: &mut World,
        part: usize,
        system: &System,
        general: &[Term],
        foreign: &[usize],
        order: &[usize],
    ) -> Option<Vec<Term>> {
        let (plus, zero) = (world.parts[part].binary[0], world.app(world.parts[part].constants[0], &[]));
        let only = |kept: Option<usize>| {
            move |_: &mut World, term| {
                self.constants.iter().position(|&c| c == term).filter(|&c| Some(c) != kept).map(|_| zero)
            }
        };
        let mut values: Vec<Term> = general.iter().map(|&value| replace(world, value, &only(None))).collect();
        for &constant in foreign {
            let keep = only(Some(constant));
            let mut own: System = system
                .iter()
                .map(|&(left, right)| (replace(world, left, &keep), replace(world, right, &keep)))
                .collect();
            own.extend(
                self.below(part, constant, order)
                    .into_iter()
                    .map(|class| (world.variable(class as u32), zero)),
            );
            for (value, share) in values.iter_mut().zip(self.with_constants(world, &own).pop()?) {
                let share = replace(world, share, &|world, term| variable_index(world, term).map(|_| zero));
                let sum = world.app(plus, &[*value, share]);
                *value = world.context.normalize(sum).unwrap();
            }
        }
        Some(values)
    }

    /// Successive elimination from the last in the order.
    fn restricted_boolean(
        &self,
        world: &mut World,
        part: usize,
        system: &System,
        order: &[usize],
    ) -> Option<Vec<Term>> {
        let [xor, and] = [0, 1].map(|at| world.parts[part].binary[at]);
        let [zero, one] = [0, 1].map(|at| world.app(world.parts[part].constants[at], &[]));
        let apply = |world: &mut World, symbol, a, b| {
            let term = world.app(symbol, &[a, b]);
            world.context.normalize(term).unwrap()
        };
        let or = |world: &mut World, a, b| {
            let (either, both) = (apply(world, xor, a, b), apply(world, and, a, b));
            apply(world, xor, either, both)
        };
        let mut violated = zero;
        for &(left, right) in system {
            let difference = apply(world, xor, left, right);
            violated = or(world, violated, difference);
        }
        let mut steps = Vec::new();
        for &class in order.iter().rev() {
            let is_own = self.owners[class] == part;
            let atom = if is_own { world.variable(class as u32) } else { self.constants[class] };
            let [low, high] =
                [zero, one].map(|value| replace(world, violated, &|_, term| (term == atom).then_some(value)));
            violated = if is_own { apply(world, and, low, high) } else { or(world, low, high) };
            steps.extend(is_own.then_some((class, atom, low, high)));
        }
        let mut values: Vec<Term> =
            (0..self.leaders.len()).map(|class| world.variable(class as u32)).collect();
        for (class, atom, low, high) in steps.into_iter().rev() {
            let [low, high] = [low, high].map(|cofactor| world.substitute(cofactor, &values));
            let forced = or(world, low, high);
            let free = apply(world, xor, forced, one);
            let chosen = apply(world, and, atom, free);
            values[class] = apply(world, xor, low, chosen);
        }
        (violated == zero).then_some(values)
    }

    /// Puts one solution of each part together, from the least variable up.
    fn combine(&self, world: &mut World, chosen: &[Vec<Term>], order: &[usize]) -> Vec<Term> {
        let mut values: Vec<Option<Term>> = vec![None; self.leaders.len()];
        for &class in order {
            let (owner, known) = (self.owners[class], &values);
            let value =
                replace(world, chosen[owner][class], &|world, term| match variable_index(world, term) {
                    Some(index) => Some(world.variable(NEW_VARIABLES * (owner as u32 + 1) + index)),
                    None => self
                        .constants
                        .iter()
                        .position(|&constant| constant == term)
                        .map(|lesser| known[lesser].expect("a smaller variable")),
                });
            values[class] = Some(world.context.normalize(value).unwrap());
        }
        self.leaders.iter().map(|&class| values[class].unwrap()).collect()
    }
}

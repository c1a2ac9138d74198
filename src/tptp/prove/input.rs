//! Turns clauses into a problem for completion, with commutativity and associativity built in where they are axioms.

use crate::budget::{Budget, Limited};
use crate::complete::problem::{self, add_symbol};
use crate::complete::terms::Sides;
use crate::error::Error;
use crate::solver::Solver;
use crate::term::{Arg, Class, Head, TermId};
use crate::theory::Env;
use crate::tptp::{Clause, Node, Problem};

/// Why the problem is not one of unit equality.
pub(super) fn objection(problem: &Problem) -> Option<String> {
    problem.clauses.iter().find_map(|clause| match &clause.literals[..] {
        [_, _, ..] => Some(format!(
            "clause {} has several literals, and only single equations are decided",
            clause.name
        )),
        [literal] if literal.right.is_none() => Some(format!("clause {} is not an equation", clause.name)),
        _ => None,
    })
}

/// The sides of a clause that is one equation, and whether it is positive.
pub(super) fn equation(clause: &Clause) -> Option<([&[Node]; 2], bool)> {
    let literal = clause.literals.first()?;
    Some(([&literal.left, literal.right.as_ref()?], literal.positive))
}

/// The symbol of `f(x, y) = f(y, x)`.
fn commutes(problem: &Problem, sides: [&[Node]; 2]) -> Option<u32> {
    use Node::{Symbol, Variable};
    let [&[Variable(a), Variable(b), Symbol(f)], &[Variable(c), Variable(d), Symbol(g)]] = sides else {
        return None;
    };
    (f == g && a != b && (a, b) == (d, c) && problem.symbols[f as usize].arity == 2).then_some(f)
}

/// The symbol of `f(f(x, y), z) = f(x, f(y, z))`, or of what commutativity makes that.
fn associates(problem: &Problem, sides: [&[Node]; 2]) -> Option<u32> {
    use Node::{Symbol, Variable};
    let [left, right] = sides.map(|side| match *side {
        [Variable(a), Variable(b), Symbol(f), Variable(lone), Symbol(g)]
        | [Variable(lone), Variable(a), Variable(b), Symbol(f), Symbol(g)] => {
            let mut all = [a, b, lone];
            all.sort_unstable();
            (f == g && all[0] != all[1] && all[1] != all[2]).then_some((f, all, lone))
        }
        _ => None,
    });
    let ((f, own, lone), (g, other, other_lone)) = (left?, right?);
    (f == g && own == other && lone != other_lone && problem.symbols[f as usize].arity == 2).then_some(f)
}

pub(super) struct Input {
    /// Its first symbols are the problem's, under the same numbers.
    pub equations: problem::Problem,
    pub heads: Vec<Head>,
    /// The clause of each axiom, and of each denial.
    pub axioms: Vec<usize>,
    pub denials: Vec<usize>,
    /// If a denial has variables: `equal`, `yes` and `no`. The one goal is then `yes = no`, and the last axioms
    /// are `equal(X, X) = yes` and, for each denial, `equal(l, r) = no`.
    pub encoding: Option<[Head; 3]>,
}

impl Input {
    pub fn new(problem: &Problem, solver: &mut Solver, budget: &Budget) -> Result<Input, Error> {
        let clauses = || {
            problem
                .clauses
                .iter()
                .enumerate()
                .filter_map(|(number, clause)| Some((number, equation(clause)?)))
        };
        let positive = || clauses().filter(|clause| clause.1.1).map(|clause| clause.1.0);
        let mut classes = vec![Class::Free; problem.symbols.len()];
        positive()
            .filter_map(|sides| commutes(problem, sides))
            .for_each(|symbol| classes[symbol as usize] = Class::Comm);
        for symbol in positive().filter_map(|sides| associates(problem, sides)) {
            let class = &mut classes[symbol as usize];
            *class = if *class == Class::Free { Class::Free } else { Class::Ac };
        }
        let mut add = |class, arity| add_symbol(&mut solver.signature, class, arity, budget);
        let heads = problem.symbols.iter().zip(classes).map(|(symbol, class)| add(class, symbol.arity));
        let heads = heads.collect::<Result<Vec<_>, _>>()?;
        let (axioms, denials): (Vec<usize>, Vec<usize>) = clauses()
            .map(|clause| clause.0)
            .partition(|&number| problem.clauses[number].literals[0].positive);
        let has_variables = denials.iter().any(|&number| !problem.clauses[number].variables.is_empty());
        let encoding = if has_variables {
            Some([add(Class::Free, 2)?, add(Class::Free, 0)?, add(Class::Free, 0)?])
        } else {
            None
        };
        let mut input = Input { equations: Default::default(), heads, axioms, denials, encoding };
        input.build(problem, &solver.env(budget))?;
        let names = (0..input.equations.names_needed(budget)?)
            .map(|_| add_symbol(&mut solver.signature, Class::Free, 0, budget));
        let names = names.collect::<Result<Vec<_>, _>>()?;
        input.equations.name_goals(&solver.env(budget), &names)?;
        Ok(input)
    }

    fn build(&mut self, problem: &Problem, env: &Env) -> Limited<()> {
        let problem::Problem { terms, axioms, goals, .. } = &mut self.equations;
        for clause in &problem.clauses {
            let Some((written, is_positive)) = equation(clause) else { continue };
            let mut build = |node, args: &[TermId]| {
                env.budget.spend(1 + args.len())?;
                terms.store.check(0, env.budget)?;
                let args: Vec<Arg> = args.iter().copied().map(Arg::once).collect();
                match node {
                    Node::Variable(number) => Ok(terms.store.numbered(Head::FROZEN, number)),
                    Node::Symbol(symbol) => terms.build(env, self.heads[symbol as usize], &args),
                }
            };
            let sides = [problem.fold(written[0], &mut build)?, problem.fold(written[1], &mut build)?];
            if is_positive { &mut *axioms } else { &mut *goals }.push(sides);
        }
        if let Some([equal, yes, no]) = self.encoding {
            let store = &mut terms.store;
            let (x, yes, no) = (store.numbered(Head::FROZEN, 0), store.constant(yes), store.constant(no));
            let mut state = |sides: Sides, value| [store.app(equal, &sides.map(Arg::once)), value];
            axioms.push(state([x, x], yes));
            axioms.extend(goals.drain(..).map(|sides| state(sides, no)));
            goals.push([yes, no]);
        }
        Ok(())
    }
}

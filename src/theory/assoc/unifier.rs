//! Turns equations between words of terms into word equations, and their solutions back into bindings.

use smallvec::SmallVec;

use crate::budget::Limited;
use crate::engine::word_equation::{Kind, Solver, Symbol, Word};
use crate::hash::{HashMap, HashSet};
use crate::term::signature::Theory;
use crate::term::{Arg, TermId};
use crate::theory::branch::{Branch, Equation, Equations, Move, Outcome, Step};
use crate::theory::unifier::{Unifier, solving_theory};
use crate::theory::{Assumption, Env, Workspace, collapse};

#[derive(Default)]
pub(super) struct Words {
    /// By the number of the frame. Those of other theories leave gaps.
    frames: Vec<Option<Frame>>,
}

struct Frame {
    solver: Solver,
    /// What each of the solver's symbols stands for.
    atoms: Vec<(TermId, Kind)>,
}

impl Unifier for Words {
    /// It cannot be if the variables of one side occur nowhere else in it.
    fn may_be_infinitary(&self, space: &Workspace, theory: &Theory, (left, right): Equation) -> bool {
        let mut sides = [left, right].map(|side| self.atoms(space, theory, side));
        for side in &mut sides {
            side.retain(|atom| space.store.is_variable(*atom));
            side.sort_unstable();
        }
        let repeats = |side: &[TermId]| side.windows(2).any(|pair| pair[0] == pair[1]);
        sides.iter().all(|side| repeats(side))
            || sides[0].iter().any(|atom| sides[1].binary_search(atom).is_ok())
    }

    /// Equations that share variables go together: one may bound what has no finite solution in the other.
    fn gather(
        &self,
        space: &Workspace,
        env: &Env,
        theory: &Theory,
        system: &mut Equations,
        others: &mut Equations,
    ) {
        let is_cycle =
            |(left, right): Equation| space.store.is_variable(left) || space.store.is_variable(right);
        let open_atoms = |(left, right): Equation| {
            let atoms = [left, right].into_iter().flat_map(|side| self.atoms(space, theory, side));
            atoms.filter(|&atom| !space.store.is_ground(atom))
        };
        if is_cycle(system[0]) {
            return;
        }
        // If another has no solution, this one does not make the set incomplete.
        let takes_all = self.may_be_infinitary(space, theory, system[0]);
        let mut shared: HashSet<TermId> = open_atoms(system[0]).collect();
        while let Some(position) = others.iter().position(|&equation| {
            solving_theory(space, env, equation).is_some_and(|other| other.id == theory.id)
                && !is_cycle(equation)
                && (takes_all || open_atoms(equation).any(|atom| shared.contains(&atom)))
        }) {
            shared.extend(open_atoms(others[position]));
            system.push(others.remove(position));
        }
    }

    fn solve(
        &mut self,
        branch: &mut Branch,
        env: &Env,
        theory: &Theory,
        system: &[Equation],
    ) -> Limited<Outcome> {
        let unit = branch.space.unit(env, theory)?;
        let (mut numbers, mut atoms) = (HashMap::default(), Vec::new());
        let mut equations: Vec<[Word; 2]> = Vec::new();
        for (position, &(left, right)) in system.iter().enumerate() {
            let words = [left, right].map(|side| {
                let letters =
                    self.atoms(&branch.space, theory, side).into_iter().filter(|&atom| Some(atom) != unit);
                let number = |atom| {
                    *numbers.entry(atom).or_insert_with(|| {
                        atoms.push((position, atom));
                        atoms.len() as u32 - 1
                    })
                };
                letters.map(number).collect::<Word>()
            });
            env.budget.spend(words[0].len() + words[1].len())?;
            equations.push(words);
        }
        if let Some(outcome) = collapse::decide(branch, env, theory, system, atoms.iter().copied())? {
            return Ok(outcome);
        }
        if let &[equation] = system
            && let Some(outcome) = self.break_cycle(branch, env, theory, equation)?
        {
            return Ok(outcome);
        }
        let symbols: Vec<Symbol> =
            atoms.iter().map(|&(_, atom)| symbol(&branch.space, theory, atom)).collect();
        let atoms: Vec<_> =
            atoms.iter().zip(&symbols).map(|(&(_, atom), symbol)| (atom, symbol.kind)).collect();
        // Without a unit, no two unifiers have an instance in common: they differ in the lengths that they compare.
        branch.irredundant |= branch.is_whole_problem()
            && !branch.is_sorted
            && unit.is_none()
            && atoms.iter().all(|&(_, kind)| kind != Kind::Letter);
        self.frames.resize_with(branch.state.frames as usize, || None);
        self.frames.push(Some(Frame { solver: Solver::new(&symbols, &equations, unit.is_some()), atoms }));
        branch.state.frames += 1;
        branch.state.next = solution(theory, 0);
        Ok(Outcome::Continue)
    }

    fn resume(&mut self, branch: &mut Branch, env: &Env, theory: &Theory, step: Step) -> Limited<Outcome> {
        let Some(Frame { solver, atoms }) = &mut self.frames[branch.state.frames as usize - 1] else {
            return Ok(Outcome::Backtrack);
        };
        let number = u64::from(step.second) << 32 | u64::from(step.first);
        let clash = |a: u32, b: u32| branch.space.clash(atoms[a as usize].0, atoms[b as usize].0);
        let found = solver.seek(number, &clash, env.budget)?;
        branch.incomplete |= solver.is_incomplete();
        if !found {
            return Ok(Outcome::Backtrack);
        } else if !solver.is_exhausted() {
            branch.push_choice(branch.state.then(solution(theory, number + 1)));
        }
        env.budget.spend(atoms.len())?;
        let is_changed = |symbol: u32| *solver.value(symbol) != [symbol];
        let mut rests: SmallVec<[Option<TermId>; 8]> = SmallVec::from_elem(None, atoms.len());
        for symbol in (0..atoms.len() as u32).filter(|&symbol| is_changed(symbol)) {
            let letter = |&letter: &u32| match is_changed(letter) {
                true => Arg::once(*rests[letter as usize].get_or_insert_with(|| branch.space.new_variable())),
                false => Arg::once(atoms[letter as usize].0),
            };
            let letters: SmallVec<[Arg; 8]> = solver.value(symbol).iter().map(letter).collect();
            let value = super::build(&mut branch.space, env, theory, theory.sum, &letters)?;
            branch.equate(atoms[symbol as usize].0, value);
        }
        Ok(Outcome::Continue)
    }
}

impl Words {
    /// `X = word`, with `X` inside a letter of the word. The word must collapse to that letter, and the letter to `X`.
    fn break_cycle(
        &self,
        branch: &mut Branch,
        env: &Env,
        theory: &Theory,
        (left, right): Equation,
    ) -> Limited<Option<Outcome>> {
        let (variable, word) =
            if branch.space.store.is_variable(left) { (left, right) } else { (right, left) };
        if !branch.space.is_unknown(variable, theory) {
            return Ok(None);
        }
        for letter in self.atoms(&branch.space, theory, word) {
            if letter == variable || !branch.space.occurs(variable, letter, env.budget)? {
                continue;
            } else if branch.space.is_rigid(letter) || !theory.laws.has_unit() {
                return Ok(Some(Outcome::Backtrack));
            }
            branch.equate(word, letter);
            branch.equate(variable, letter);
            return Ok(Some(Outcome::Continue));
        }
        Ok(None)
    }
}

fn solution(theory: &Theory, number: u64) -> Move {
    Move::Resume {
        theory: theory.id,
        step: Step { stage: 0, first: number as u32, second: (number >> 32) as u32 },
    }
}

/// A variable takes one letter at most if no word has its sort, or the branch assumes that its value is no word.
fn symbol(space: &Workspace, theory: &Theory, atom: TermId) -> Symbol {
    if !space.is_unknown(atom, theory) {
        let kind = if space.store.is_ground(atom) { Kind::Constant } else { Kind::Letter };
        return Symbol { kind, may_vanish: false };
    }
    let sort = space.store.sort(atom);
    let is_assumed_word = theory.zero.is_none() && space.assumption(atom) == Assumption::Of(theory.id);
    Symbol {
        kind: if theory.sorts.admits_operation(sort) { Kind::Variable } else { Kind::Letter },
        may_vanish: theory.laws.has_unit() && theory.sorts.admits_constant(sort) && !is_assumed_word,
    }
}

//! The vectors of one equation whose coefficients are 1 or 2, which need no engine.
//!
//! A minimal solution takes at most as many summands of one side as the other's largest coefficient. So a vector is
//! one summand of each side with the same coefficient, or one with coefficient 2 against two with coefficient 1.

use smallvec::SmallVec;

use super::{Basis, Part};
use crate::budget::Limited;
use crate::term::signature::Theory;
use crate::term::{Arg, Count};
use crate::theory::{Env, Workspace};

/// Whether a summand is an unknown, and its position among the unknowns or else the atoms.
type Place = (bool, u32);
type Places = SmallVec<[Place; 8]>;

/// With a coefficient 2 there may be only so many summands, since the work is cubic.
const MAX_SUMMANDS: usize = 12;

#[derive(Default)]
struct Side {
    /// The summands with coefficient 1 that hold a variable, and the ground ones, of which no two ever pair.
    open: Places,
    ground: Places,
    doubles: Places,
}

impl Basis {
    /// Whether [`Basis::pair_up`] finds all vectors.
    pub(super) fn is_small(&self, theory: &Theory) -> bool {
        let most = if self.summands.len() <= MAX_SUMMANDS { 2 } else { 1 };
        !theory.laws.idempotent
            && self.summands.iter().all(|summand| {
                let is_small =
                    summand.coefficient.to_i64().is_some_and(|number| number.unsigned_abs() <= most);
                summand.equation == 0 && summand.word.is_empty() && is_small
            })
    }

    pub(super) fn pair_up(&mut self, space: &mut Workspace, env: &Env, theory: &Theory) -> Limited<()> {
        self.list_terms();
        let (mut sides, mut counts) = (<[Side; 2]>::default(), [0, 0]);
        for summand in &self.summands {
            let count = &mut counts[usize::from(summand.is_unknown)];
            let side = &mut sides[usize::from(summand.coefficient.is_negative())];
            let single = if space.store.is_ground(summand.atom) { &mut side.ground } else { &mut side.open };
            if summand.coefficient.is_unit() { single } else { &mut side.doubles }
                .push((summand.is_unknown, *count));
            *count += 1;
        }
        let [left, right] = &sides;
        let alike = [
            (&left.open, &right.open),
            (&right.ground, &left.open),
            (&left.ground, &right.open),
            (&left.doubles, &right.doubles),
        ];
        for (ours, theirs) in alike {
            for &own in ours {
                env.budget.spend(theirs.len())?;
                space.store.check(self.bytes(), env.budget)?;
                theirs.iter().for_each(|&other| self.pair(space, env, theory, own, other));
            }
        }
        for (doubles, other) in [(&left.doubles, right), (&right.doubles, left)] {
            for &double in doubles {
                let singles = || other.open.iter().chain(&other.ground).copied();
                env.budget.spend(singles().count().pow(2))?;
                for (at, first) in singles().enumerate() {
                    let once = |place| (place, Count::ONE);
                    if first.0 {
                        self.join(space, env, theory, &[once(double), (first, Count::of_small(2))]);
                    }
                    for second in singles().skip(at + 1) {
                        self.join(space, env, theory, &[double, first, second].map(once));
                    }
                }
            }
        }
        Ok(())
    }

    /// [`Basis::join`] on two summands, which is nearly all the work in the usual equation.
    #[inline(always)]
    fn pair(&mut self, space: &mut Workspace, env: &Env, theory: &Theory, left: Place, right: Place) {
        match (left, right) {
            ((true, a), (true, b)) => {
                let summand = Arg::once(self.new_generator(space, env, theory, [a, b]));
                self.parts.extend([Part { unknown: a, summand }, Part { unknown: b, summand }]);
            }
            ((true, unknown), (false, atom)) | ((false, atom), (true, unknown)) => {
                self.vector_atoms.push(atom);
                self.parts.push(Part { unknown, summand: Arg::once(self.atoms[atom as usize]) });
            }
            ((false, a), (false, b)) if space.clash(self.atoms[a as usize], self.atoms[b as usize]) => return,
            ((false, a), (false, b)) => self.vector_atoms.extend([a, b]),
        }
        self.finish_vector();
    }

    /// Adds the vector in which these summands have so many copies of one generator, unless two of them clash.
    fn join(&mut self, space: &mut Workspace, env: &Env, theory: &Theory, members: &[(Place, Count)]) {
        let those = |are_unknowns| members.iter().filter(move |(place, _)| place.0 == are_unknowns);
        let mut atoms: SmallVec<[u32; 3]> = those(false).map(|(place, _)| place.1).collect();
        let term = |atom: u32| self.atoms[atom as usize];
        if (1..atoms.len())
            .any(|at| atoms[..at].iter().any(|&other| space.clash(term(atoms[at]), term(other))))
        {
            return;
        }
        atoms.sort_by_key(|&atom| !space.store.is_ground(term(atom)));
        let term = match atoms.first() {
            Some(&atom) => term(atom),
            None => self.new_generator(space, env, theory, members.iter().map(|(place, _)| place.1)),
        };
        self.vector_atoms.extend_from_slice(&atoms);
        self.parts
            .extend(those(true).map(|&((_, unknown), count)| Part { unknown, summand: Arg { term, count } }));
        self.finish_vector();
    }
}

//! Turns normal forms into terms of the user's symbols: no decision nodes, and no negative counts.

use super::formula::Writer;
use super::{Env, Workspace};
use crate::budget::Limited;
use crate::hash::{HashMap, small_map, small_set};
use crate::term::signature::{Role, Theory, TheoryId};
use crate::term::{Arg, Count, Holds, TermId};

impl Workspace {
    /// Replaces each term by its presentable form. Those are not normal: roll them back before going on.
    #[inline]
    pub fn present(&mut self, env: &Env, terms: &mut [TermId]) -> Limited<()> {
        let plain = terms.iter().all(|&term| !self.store.holds(term).any(Holds::CANCELLING));
        if plain { Ok(()) } else { self.present_cancelling(env, terms) }
    }

    fn present_cancelling(&mut self, env: &Env, terms: &mut [TermId]) -> Limited<()> {
        let (store, signature) = (&self.store, env.signature);
        let order = store.subterms(
            terms.iter().copied(),
            |term| store.holds(term).any(Holds::CANCELLING),
            env.budget,
        )?;
        // Only a diagram's root is written by itself. Its branches are the writer's business.
        let mut roots = small_set();
        roots.extend(terms.iter().copied());
        for &term in &order {
            let is_branch = |arg: &&Arg| {
                store.head(arg.term) == store.head(term) && signature.role(store.head(term)) == Role::Decision
            };
            roots.extend(store.args(term).iter().filter(|arg| !is_branch(arg)).map(|arg| arg.term));
        }
        let mut writers: HashMap<TheoryId, Writer> = HashMap::default();
        let mut presented: HashMap<TermId, TermId> = small_map();
        for term in order.into_iter().filter(|term| roots.contains(term)) {
            let head = self.store.head(term);
            let (role, theory) = (signature.role(head), signature.theory_of(head));
            let result = if let Some((theory, connectives)) = theory
                .filter(|_| role == Role::Decision)
                .and_then(|theory| Some((theory, theory.connectives?)))
            {
                let writer = writers.entry(theory.id).or_insert_with(|| Writer::new(theory.sum, connectives));
                self.with_diagrams(env, theory, |diagrams| writer.write(diagrams, term.0, &presented))?
            } else {
                let mut args = self.store.args(term).to_vec();
                env.budget.spend(1 + args.len())?;
                self.store.check(0, env.budget)?;
                args.iter_mut()
                    .for_each(|arg| arg.term = presented.get(&arg.term).copied().unwrap_or(arg.term));
                match theory.filter(|_| role == Role::Sum) {
                    Some(theory) => self.sum_with_inverses(theory, args),
                    None => self.store.app(head, &args),
                }
            };
            presented.insert(term, result);
        }
        terms.iter_mut().for_each(|term| *term = presented.get(term).copied().unwrap_or(*term));
        Ok(())
    }

    /// Writes each coefficient with the least magnitude, and the negative ones last.
    fn sum_with_inverses(&mut self, theory: &Theory, mut args: Vec<Arg>) -> TermId {
        let mut inverted = Vec::new();
        if let Some(inverse) = theory.inverse {
            args.retain(|arg| {
                let coefficient = self.store.int(arg.count);
                let opposite = (-&coefficient).modulo(&theory.modulus);
                let negative =
                    coefficient.is_negative() || (!theory.modulus.is_zero() && opposite < coefficient);
                if negative {
                    let term = self.store.app(inverse, &[Arg { term: arg.term, count: Count::ONE }]);
                    inverted.push(Arg { term, count: self.store.count(&opposite) });
                }
                !negative
            });
        }
        args.append(&mut inverted);
        self.assemble(theory, &args)
    }
}

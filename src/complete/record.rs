//! Records a reduction with a lemma for each reducible subterm. A monomial can come up exponentially often while a
//! polynomial is reduced, and this way its steps are recorded once.

use super::derivation::{Derivation, Inference, LemmaId, Step};
use super::simplifier::Simplifier;
use super::terms::hole;
use crate::budget::Limited;
use crate::hash::HashMap;
use crate::term::TermId;
use crate::theory::Env;

/// How deep the calls nest. Below that, steps are recorded one by one.
const MAX_DEPTH: u32 = 64;
/// A reduction that ends within so many steps of the budget needs no lemmas.
const SHORT: u64 = 1 << 9;

pub(super) struct Recorder<'a> {
    simplifier: &'a mut Simplifier,
    derivation: &'a mut Derivation,
    /// A term's normal form, and the lemma that says so.
    known: HashMap<TermId, (TermId, LemmaId)>,
}

impl<'a> Recorder<'a> {
    pub fn new(simplifier: &'a mut Simplifier, derivation: &'a mut Derivation) -> Recorder<'a> {
        Recorder { simplifier, derivation, known: HashMap::default() }
    }

    /// A normal form, with the steps that lead to it.
    pub fn reduction(&mut self, env: &Env, mut term: TermId, depth: u32) -> Limited<(TermId, Vec<Step>)> {
        let (mut steps, mut allowed) = (Vec::new(), if depth < MAX_DEPTH { SHORT } else { u64::MAX / 2 });
        while self.simplifier.is_reducible(env, term)? {
            let (after, first) = self.simplifier.first_steps(env, term, allowed)?;
            if first.is_empty() {
                allowed = allowed.saturating_mul(2);
            }
            steps.extend(first);
            term =
                if depth < MAX_DEPTH { self.reduce_arguments(env, after, depth, &mut steps)? } else { after };
        }
        Ok((term, steps))
    }

    fn reduce_arguments(
        &mut self,
        env: &Env,
        term: TermId,
        depth: u32,
        steps: &mut Vec<Step>,
    ) -> Limited<TermId> {
        let store = &self.simplifier.space.store;
        let (head, mut args, recorded) = (store.head(term), store.args(term).to_vec(), steps.len());
        for position in 0..args.len() {
            if self.simplifier.is_reducible(env, args[position].term)? {
                let (normal, lemma) = self.lemma(env, args[position].term, depth + 1)?;
                args[position].term = hole(&mut self.simplifier.space);
                let context = self.simplifier.space.build(env, head, &args)?;
                steps.push(Step { lemma, substitution: Vec::new(), context });
                args[position].term = normal;
            }
        }
        if steps.len() == recorded { Ok(term) } else { self.simplifier.space.build(env, head, &args) }
    }

    fn lemma(&mut self, env: &Env, term: TermId, depth: u32) -> Limited<(TermId, LemmaId)> {
        if let Some(&known) = self.known.get(&term) {
            return Ok(known);
        }
        let (normal, steps) = self.reduction(env, term, depth)?;
        let lemma = self.derivation.add(
            env,
            &self.simplifier.space.store,
            [term, normal],
            Inference::Rewriting,
            steps,
        )?;
        self.known.insert(term, (normal, lemma));
        Ok((normal, lemma))
    }
}

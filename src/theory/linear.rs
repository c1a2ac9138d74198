//! Normal forms in the commutative theories.
//!
//! A term is a sum of monomials with coefficients. A monomial is an atom under a word of homomorphisms.

use smallvec::{SmallVec, smallvec};

use super::{Env, Workspace};
use crate::algebra::int::Int;
use crate::algebra::vector::{self, Entry, Runs, Vector};
use crate::budget::{Limit, Limited};
use crate::term::signature::{Composition, Theory};
use crate::term::{Arg, Count, TermId};

pub(crate) type Summands = SmallVec<[Arg; 8]>;

/// The word `outer` after `inner`.
pub(super) fn compose(theory: &Theory, outer: &[(u32, u32)], inner: &[(u32, u32)]) -> Limited<Runs> {
    let mut word: Runs = outer.iter().chain(inner).copied().collect();
    if theory.composition == Composition::Commuting {
        word.sort_unstable();
    }
    word.dedup_by(|next, kept| {
        let alike = next.0 == kept.0;
        kept.1 = kept.1.saturating_add(if alike { next.1 } else { 0 });
        alike
    });
    if theory.composition == Composition::Involution {
        word.retain(|run| {
            run.1 %= 2;
            run.1 == 1
        });
    }
    if word.iter().any(|run| run.1 >= Count::BOUND as u32) { Err(Limit::Size) } else { Ok(word) }
}

impl Workspace {
    /// The monomials of a normal form, seen from `theory`.
    #[inline]
    pub fn summands(&self, theory: &Theory, term: TermId) -> Summands {
        match self.store.head(term) {
            head if head == theory.sum => Summands::from_slice(self.store.args(term)),
            head if Some(head) == theory.zero => Summands::new(),
            _ => smallvec![Arg::once(term)],
        }
    }

    /// A monomial's word and atom.
    #[inline]
    pub fn split_monomial(&self, theory: &Theory, mut term: TermId) -> (Runs, TermId) {
        let mut word = Runs::new();
        while let Some(letter) = theory.homs.iter().position(|&hom| hom == self.store.head(term)) {
            let arg = self.store.args(term)[0];
            word.push((letter as u32, arg.count.small().unwrap_or(0) as u32));
            term = arg.term;
        }
        (word, term)
    }

    #[inline]
    pub fn monomial(&mut self, theory: &Theory, word: &[(u32, u32)], atom: TermId) -> Limited<TermId> {
        word.iter().rev().try_fold(atom, |term, &(letter, power)| {
            let count = Count::of(power.into()).ok_or(Limit::Size)?;
            Ok(self.store.app(theory.homs[letter as usize], &[Arg { term, count }]))
        })
    }

    /// The sum of distinct monomials that are in order and whose coefficients are reduced.
    #[inline]
    pub fn assemble(&mut self, theory: &Theory, monomials: &[Arg]) -> TermId {
        match (monomials, theory.zero) {
            ([], Some(zero)) => self.store.constant(zero),
            (&[Arg { term, count: Count::ONE }], _) => term,
            _ => self.store.app(theory.sum, monomials),
        }
    }

    /// The normal form of a sum of multiples of normal forms.
    pub fn sum(&mut self, env: &Env, theory: &Theory, args: &[Arg]) -> Limited<TermId> {
        let mut items = std::mem::take(&mut self.scratch.summands);
        items.clear();
        for arg in args {
            let head = self.store.head(arg.term);
            if head == theory.sum {
                let start = items.len();
                items.extend_from_slice(self.store.args(arg.term));
                env.budget.spend(items.len() - start)?;
                self.store.check(items.len() * size_of::<Arg>(), env.budget)?;
                for item in items[start..].iter_mut().filter(|_| arg.count != Count::ONE) {
                    item.count = self.product(env, item.count, arg.count)?;
                }
            } else if Some(head) != theory.zero {
                items.push(*arg);
            }
        }
        if theory.has_relations {
            self.reduce_by_relations(env, theory, &mut items)?;
        }
        match self.names {
            None => items.sort_unstable_by_key(|item| item.term),
            Some(_) => items.sort_by(|a, b| self.compare(env.signature, a.term, b.term)),
        }
        items.dedup_by(|next, kept| {
            let alike = next.term == kept.term;
            if alike {
                kept.count = self.store.count(&(self.store.int(kept.count) + self.store.int(next.count)));
            }
            alike
        });
        if theory.laws.idempotent {
            items.iter_mut().for_each(|item| item.count = Count::ONE);
        } else if theory.is_module() {
            for item in items.iter_mut().filter(|item| item.count != Count::ONE && !theory.modulus.is_zero())
            {
                item.count = self.store.count(&self.store.int(item.count).modulo(&theory.modulus));
            }
            items.retain(|item| item.count != Count::ZERO);
        }
        let term = self.assemble(theory, &items);
        self.scratch.summands = items;
        Ok(term)
    }

    fn product(&mut self, env: &Env, a: Count, b: Count) -> Limited<Count> {
        let (a, b) = (self.store.int(a), self.store.int(b));
        let product = multiply(env, &a, &b)?;
        self.store.check(0, env.budget)?;
        Ok(self.store.count(&product))
    }

    fn reduce_by_relations(&mut self, env: &Env, theory: &Theory, items: &mut Vec<Arg>) -> Limited<()> {
        let Some(ring) = &theory.ring else { return Ok(()) };
        let mut vector: Vector = items.iter().map(|&item| self.entry(theory, item)).collect();
        vector::tidy(&mut vector);
        ring.reduce(&mut vector, env.budget)?;
        items.clear();
        for entry in &vector {
            items.push(self.summand(theory, entry, TermId(entry.index))?);
        }
        Ok(())
    }

    /// A summand as an entry whose index is its atom.
    pub(super) fn entry(&self, theory: &Theory, summand: Arg) -> Entry {
        let (word, atom) = self.split_monomial(theory, summand.term);
        Entry { index: atom.0, word, coefficient: self.store.int(summand.count) }
    }

    /// An entry's word and coefficient applied to an atom.
    pub fn summand(&mut self, theory: &Theory, entry: &Entry, atom: TermId) -> Limited<Arg> {
        Ok(Arg {
            term: self.monomial(theory, &entry.word, atom)?,
            count: self.store.count(&entry.coefficient),
        })
    }

    pub(super) fn negative(&mut self, env: &Env, theory: &Theory, term: TermId) -> Limited<TermId> {
        self.sum(env, theory, &[Arg { term, count: Count::MINUS_ONE }])
    }

    /// The normal form of a homomorphism applied `power` times.
    pub fn image(
        &mut self,
        env: &Env,
        theory: &Theory,
        letter: u32,
        power: Count,
        term: TermId,
    ) -> Limited<TermId> {
        let outer = [(letter, power.small().ok_or(Limit::Size)? as u32)];
        let mut summands = self.summands(theory, term);
        env.budget.spend(4 * summands.len())?;
        for summand in &mut summands {
            // Letters that do not commute meet only the outermost run, however long the word is.
            let (inner, rest) = match (theory.composition, self.store.args(summand.term)) {
                (Composition::Free, &[Arg { term, count }])
                    if self.store.head(summand.term) == theory.homs[letter as usize] =>
                {
                    (smallvec![(letter, count.small().unwrap_or(0) as u32)], term)
                }
                (Composition::Free, _) => (Runs::new(), summand.term),
                _ => self.split_monomial(theory, summand.term),
            };
            summand.term = self.monomial(theory, &compose(theory, &outer, &inner)?, rest)?;
        }
        self.sum(env, theory, &summands)
    }

    /// The term with one of its atoms replaced by another atom.
    pub fn replace_atom(
        &mut self,
        env: &Env,
        theory: &Theory,
        term: TermId,
        atom: TermId,
        by: TermId,
    ) -> Limited<TermId> {
        let mut summands = self.summands(theory, term);
        env.budget.spend(summands.len())?;
        let mut changed = false;
        for summand in &mut summands {
            let (word, found) = self.split_monomial(theory, summand.term);
            if found == atom {
                (summand.term, changed) = (self.monomial(theory, &word, by)?, true);
            }
        }
        if changed { self.sum(env, theory, &summands) } else { Ok(term) }
    }
}

/// Coefficients stop growing at the longest numeral that the language reads back.
const MAX_COEFFICIENT_BITS: u64 = 332_000;

pub(super) fn multiply(env: &Env, a: &Int, b: &Int) -> Limited<Int> {
    if a.bits() + b.bits() > MAX_COEFFICIENT_BITS {
        return Err(Limit::Size);
    }
    env.budget.spend(1 + a.words() * b.words() / 16)?;
    Ok(a * b)
}

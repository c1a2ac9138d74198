//! Monoids of words given by relations. Their word problem is undecidable, so completion may be cut short.

use crate::algebra::commutative::Ring;
use crate::algebra::field::PrimeField;
use crate::algebra::word::{FreeAlgebra, Word};
use crate::budget::{Budget, Limited};
use crate::engine::presburger::Effort;
use crate::engine::shirshov::Completion;

/// The steps that a completion gets beside a multiple of what taking in the relations has cost.
const ALLOWANCE: u64 = 1 << 17;
/// The steps before the first look at whether the words are already joined. Each later stretch is twice as long.
const FIRST_STRETCH: u64 = 1 << 8;

/// A relation `u = v` is the polynomial `u + v` modulo 2, whose Gröbner-Shirshov basis is a set of rules on words.
pub(super) struct Words {
    completion: Completion<PrimeField>,
    /// Whether the two sides of each relation are equally long.
    keeps_length: bool,
}

impl Words {
    pub fn new() -> Words {
        let algebra = FreeAlgebra { coefficients: PrimeField::known(2) };
        Words { completion: Completion::new(algebra, false), keeps_length: true }
    }

    pub fn add(&mut self, relation: [Word; 2]) {
        self.keeps_length &= relation[0].len() == relation[1].len();
        let algebra = &self.completion.rewriter.algebra;
        let polynomial = algebra.sum(relation.map(|side| (side, algebra.coefficients.one())).into());
        self.completion.add_generator(polynomial);
    }

    /// Whether any two equal words have one normal form.
    pub fn is_confluent(&self) -> bool {
        self.completion.next_length().is_none()
    }

    /// Completes as far as `words` need. Says whether those with different normal forms are certain to differ.
    pub fn complete(&mut self, words: &[Word], budget: &Budget) -> Limited<bool> {
        let (longest, start) = (words.iter().map(|word| word.len()).max().unwrap_or(0), budget.steps());
        while self.completion.next_length() == Some(0) {
            self.completion.step(Effort::new(budget))?;
        }
        let (allowance, mut stretch) = (ALLOWANCE + 4 * (budget.steps() - start), FIRST_STRETCH);
        while let Some(length) = self.completion.next_length() {
            let spent = budget.steps() - start;
            // Where lengths are kept, an overlap tells nothing about words shorter than itself.
            if self.keeps_length && length > longest {
                break;
            } else if spent > stretch {
                if self.joins(words, budget)? {
                    break;
                } else if spent > allowance && !self.keeps_length {
                    return Ok(false);
                }
                stretch = 2 * spent;
            }
            self.completion.step(Effort::new(budget))?;
        }
        Ok(true)
    }

    fn joins(&mut self, words: &[Word], budget: &Budget) -> Limited<bool> {
        let Some((first, others)) = words.split_first() else { return Ok(true) };
        let form = self.normal_form(first.clone(), budget)?;
        for word in others {
            if self.normal_form(word.clone(), budget)? != form {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn normal_form(&mut self, word: Word, budget: &Budget) -> Limited<Word> {
        let one = self.completion.rewriter.algebra.coefficients.one();
        let reduced = self.completion.reduce(vec![(word, one)], &mut Vec::new(), Effort::new(budget))?;
        Ok(reduced.terms.into_iter().next().map(|(word, _)| word).unwrap_or_default())
    }
}

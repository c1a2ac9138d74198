//! Queries on a finitely presented commutative semigroup.

use std::fmt::Display;

use super::backend::{Backend, Call, Outcome, decided};
use super::syntax::{Declaration, Expression, Operation};
use crate::algebra::int::Int;
use crate::budget::{Budget, Limit, Limited};
use crate::engine::binomial::{self, BigWord, MAX_EXPONENT_WORDS, System, Trace, Word};
use crate::error::Error;
use crate::reply::{Answer, Status, Value};

pub(super) struct Semigroup {
    system: System,
}

pub(super) fn declare(declaration: &Declaration, budget: &Budget) -> Result<Box<dyn Backend>, Error> {
    let side = |expression: &Expression| {
        read(expression, budget)?.narrow().map_err(|_| {
            Error::invalid("an exponent in a relation must be less than 2^63").at(expression.span.clone())
        })
    };
    let mut system = System::new(declaration.order.clone());
    for [left, right] in &declaration.relations {
        system.add([side(left)?, side(right)?]);
    }
    Ok(Box::new(Semigroup { system }))
}

/// The word that an expression denotes. Read backwards, postfix form gives each power before its base.
fn read(expression: &Expression, budget: &Budget) -> Limited<BigWord> {
    let (mut exponents, mut factors, mut words) = (vec![Int::ONE], Vec::new(), 0usize);
    for (operation, _) in expression.operations.iter().rev() {
        let exponent = exponents.pop().unwrap_or_default();
        match operation {
            Operation::Letter(letter) => factors.push((*letter, exponent)),
            Operation::Product(count) => {
                let copies = count.saturating_mul(2 + exponent.words());
                words = words.saturating_add(copies);
                budget.spend(copies)?;
                budget.hold(words.saturating_mul(8))?;
                exponents.extend(std::iter::repeat_n(exponent, *count));
            }
            Operation::Power(power) if exponent.words() + power.constant.words() > MAX_EXPONENT_WORDS => {
                return Err(Limit::Size);
            }
            Operation::Power(power) => {
                budget.spend(1 + exponent.words() * power.constant.words() / 16)?;
                exponents.push(exponent * &power.constant);
            }
            // The only other step in a word is the number 1.
            _ => {}
        }
    }
    Ok(BigWord::new(factors))
}

fn print(factors: &[(u32, impl Display)], call: Call) -> Limited<String> {
    call.letters
        .polynomial([(1, factors.iter().map(|(letter, power)| (*letter as usize, power)))], call.budget)
}

/// A list of texts, which counts against the memory limit.
fn listed(texts: impl Iterator<Item = Limited<String>>, budget: &Budget) -> Limited<Value> {
    let mut bytes = 0;
    let held = texts.map(|text| {
        let text = text?;
        bytes += 2 * size_of::<Value>() + text.capacity();
        budget.hold(bytes).map(|()| Value::Text(text))
    });
    held.collect::<Limited<_>>().map(Value::List)
}

fn print_all(words: impl IntoIterator<Item = Word>, call: Call) -> Limited<Value> {
    listed(words.into_iter().map(|word| print(word.factors(), call)), call.budget)
}

impl Semigroup {
    fn extension(&self, word: &Expression, factor: &BigWord, forbidden: &[bool], call: Call) -> Outcome {
        let (word, factor) = (read(word, call.budget)?, factor.narrow()?);
        Ok(match binomial::extension(self.system.relations(), &word, &factor, forbidden, call.budget)? {
            Some(witness) => decided(true).with("witness", Value::Text(print(witness.factors(), call)?)),
            None => decided(false),
        })
    }
}

impl Backend for Semigroup {
    fn basis(&mut self, call: Call) -> Outcome {
        let rules = self.system.basis(call.budget)?.into_iter();
        let texts = rules
            .map(|(lead, tail)| Ok(print(lead.factors(), call)? + " = " + &print(tail.factors(), call)?));
        Ok(Answer::complete().with("basis", listed(texts, call.budget)?))
    }

    fn reduce(&mut self, word: &Expression, call: Call) -> Outcome {
        let word = read(word, call.budget)?;
        self.system.complete(call.budget)?;
        let result = self.system.normal_form(&word, None, call.budget)?;
        Ok(Answer::complete().with("result", Value::Text(print(result.factors(), call)?)))
    }

    fn congruent(&mut self, [left, right]: &[Expression; 2], call: Call) -> Outcome {
        let words = [read(left, call.budget)?, read(right, call.budget)?];
        let mut traces: [Trace; 2] = Default::default();
        let congruent =
            self.system.congruent(&words, call.certificates.then_some(&mut traces), call.budget)?;
        if !congruent || !call.certificates {
            return Ok(decided(congruent));
        }
        let derivation =
            words[0].narrow().and_then(|start| self.system.derivation(&start, &traces, call.budget));
        Ok(match derivation.and_then(|words| print_all(words, call)) {
            Ok(derivation) => decided(true).with("derivation", derivation),
            Err(limit) => Answer { status: Status::Limit(limit), ..decided(true) },
        })
    }

    fn class(&mut self, word: &Expression, call: Call) -> Outcome {
        let word = read(word, call.budget)?.narrow()?;
        let class = binomial::class(self.system.relations(), &word, call.budget)?;
        let answer = Answer::complete().with("finite", Value::Bool(class.is_some()));
        Ok(match class {
            Some(class) => answer.with("words", print_all(class.words(), call)?),
            None => answer,
        })
    }

    fn cover(&mut self, [word, factor]: &[Expression; 2], call: Call) -> Outcome {
        self.extension(word, &read(factor, call.budget)?, &vec![false; call.letters.len()], call)
    }

    fn subword(
        &mut self,
        [word, factor]: &[Expression; 2],
        some: &[u32],
        any: &[u32],
        call: Call,
    ) -> Outcome {
        let mut factors = read(factor, call.budget)?.factors().to_vec();
        let mut forbidden = vec![true; call.letters.len()];
        for &letter in some {
            if std::mem::take(&mut forbidden[letter as usize]) {
                factors.push((letter, Int::ONE));
            }
        }
        any.iter().for_each(|&letter| forbidden[letter as usize] = false);
        self.extension(word, &BigWord::new(factors), &forbidden, call)
    }
}

//! The letters of a presentation, and the printing of words and polynomials so that they read back.

use std::fmt::{Display, Write};

use crate::budget::{Budget, Limited};
use crate::hash::HashMap;
use crate::name::quote;

/// Letters numbered from 0 in the order listed, the greatest first.
#[derive(Clone, Debug, Default)]
pub(crate) struct Letters {
    /// In quotes where the language needs them.
    spellings: Vec<String>,
    numbers: HashMap<String, u32>,
}

impl Letters {
    /// Adds a letter, unless it is there already.
    pub fn add(&mut self, name: &str) -> bool {
        let added = self.numbers.try_insert(name.into(), self.spellings.len() as u32).is_ok();
        if added {
            self.spellings.push(quote(name).into());
        }
        added
    }

    pub fn len(&self) -> usize {
        self.spellings.len()
    }

    pub fn number(&self, name: &str) -> Option<u32> {
        self.numbers.get(name).copied()
    }

    pub fn spelling(&self, letter: usize) -> &str {
        &self.spellings[letter]
    }

    /// Each letter's number in `other`, if both have the same letters.
    pub(super) fn numbers_in(&self, other: &Letters) -> Option<Vec<u32>> {
        let mut numbers = vec![0; self.len()];
        for (name, &own) in &self.numbers {
            numbers[own as usize] = other.number(name)?;
        }
        (self.len() == other.len()).then_some(numbers)
    }

    /// Prints `(coefficient, factors)` terms in the order given, with `(letter, exponent)` factors. Exponent 0
    /// is left out, and one that is neither a numeral nor a parameter must bring its own brackets.
    /// A coefficient displays like `3`, `-1` or `-3/4`, and is not zero.
    pub fn polynomial<F: IntoIterator<Item = (usize, impl Display)>>(
        &self,
        terms: impl IntoIterator<Item = (impl Display, F)>,
        budget: &Budget,
    ) -> Limited<String> {
        let (mut text, mut number, mut word) = (String::new(), String::new(), String::new());
        for (coefficient, factors) in terms {
            number.clear();
            word.clear();
            let _ = write!(number, "{coefficient}");
            self.write_factors(&mut word, factors);
            let magnitude = number.trim_start_matches('-');
            text.push_str(match (text.is_empty(), number.starts_with('-')) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            });
            match (magnitude, word.as_str()) {
                (only, "") | ("1", only) => text.push_str(only),
                _ => text.extend([magnitude, "*", &word]),
            }
            budget.spend(word.len() + number.len() * (1 + number.len() / 4096))?;
            budget.hold(text.len())?;
        }
        Ok(if text.is_empty() { "0".into() } else { text })
    }

    fn write_factors(&self, text: &mut String, factors: impl IntoIterator<Item = (usize, impl Display)>) {
        let mut power = String::new();
        for (letter, exponent) in factors {
            power.clear();
            let _ = write!(power, "{exponent}");
            if power == "0" {
                continue;
            }
            text.extend([if text.is_empty() { "" } else { "*" }, self.spelling(letter)]);
            if power != "1" {
                text.extend(["^", &power]);
            }
        }
    }
}

//! The degrees of terms with variables, for the graded order. Each is the maximum of some linear forms in the
//! degrees of the variables.

use std::cmp::Ordering;

use super::Parameters;
use super::measure::copies;
use crate::budget::{Budget, Limited};
use crate::hash::HashMap;
use crate::term::{Class, Store, TermId};

const MAX_VARIABLES: usize = 15;
const MAX_FORMS: usize = 64;

/// The degree if each variable has degree 1, then the number of occurrences of each variable.
type Form = [u32; MAX_VARIABLES + 1];

fn dominates(upper: &Form, lower: &Form) -> bool {
    upper.iter().zip(lower).all(|(upper, lower)| upper >= lower)
}

#[derive(Default)]
pub(super) struct Degrees {
    /// `None` for a term with too many forms or variables.
    forms: HashMap<TermId, Option<Vec<Form>>>,
    variables: usize,
}

impl Degrees {
    /// `Greater` or `Equal` if the left degree is always greater, or never less. Otherwise `Less`.
    pub fn compare(
        &mut self,
        parameters: &Parameters,
        store: &Store,
        [left, right]: [TermId; 2],
        budget: &Budget,
    ) -> Limited<Ordering> {
        for term in store.subterms([left, right], |term| !self.forms.contains_key(&term), budget)? {
            let forms = self.combine(parameters, store, term);
            budget.spend(forms.as_ref().map_or(MAX_FORMS, Vec::len))?;
            self.forms.insert(term, forms);
        }
        let (Some(left), Some(right)) = (&self.forms[&left], &self.forms[&right]) else {
            return Ok(Ordering::Less);
        };
        let best = |lower: &Form| {
            let above = left.iter().filter(|upper| dominates(upper, lower));
            above.map(|upper| upper[0].cmp(&lower[0])).max().unwrap_or(Ordering::Less)
        };
        Ok(right.iter().map(best).min().unwrap_or(Ordering::Less))
    }

    fn combine(&mut self, parameters: &Parameters, store: &Store, term: TermId) -> Option<Vec<Form>> {
        let (head, mut own) = (store.head(term), Form::default());
        own[0] = parameters.weight(head) as u32;
        if parameters.is_variable(head) {
            self.variables += 1;
            *own.get_mut(self.variables)? = 1;
        }
        let mut forms = if head.class() == Class::Ac { Vec::new() } else { vec![own] };
        for arg in store.args(term) {
            let inner = self.forms[&arg.term].as_ref()?;
            if head.class() == Class::Ac {
                inner.iter().try_for_each(|&form| insert(&mut forms, form))?;
                continue;
            }
            let copies = copies(arg).ok()? as u32;
            for outer in std::mem::take(&mut forms) {
                for form in inner {
                    let mut sum = outer;
                    for (total, part) in sum.iter_mut().zip(form) {
                        *total = total.checked_add(part.checked_mul(copies)?)?;
                    }
                    insert(&mut forms, sum)?;
                }
            }
        }
        Some(forms)
    }
}

/// Adds a form to a set in which none dominates another, unless that makes it too large.
fn insert(forms: &mut Vec<Form>, form: Form) -> Option<()> {
    if !forms.iter().any(|known| dominates(known, &form)) {
        forms.retain(|known| !dominates(&form, known));
        forms.push(form);
    }
    (forms.len() <= MAX_FORMS).then_some(())
}

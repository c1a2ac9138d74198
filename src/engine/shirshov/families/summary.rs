//! Puts a basis into a form that is short and readable.

use super::family::{Draft, Family};
use super::pattern::Pattern;
use crate::algebra::field::Field;
use crate::budget::Limited;
use crate::engine::presburger::{Cell, Constraint, Effort, Linear, Set};

/// A polynomial whose exponents may have parameters, which range from 1 up.
#[derive(Clone, Debug)]
pub(crate) struct Entry<F: Field> {
    pub terms: Vec<(Pattern, F::Element)>,
    /// Alternatives, of which the parameters must meet one.
    pub condition: Vec<Cell>,
}

impl<F: Field> From<&Draft<F>> for Entry<F> {
    fn from(draft: &Draft<F>) -> Self {
        Entry { terms: draft.terms.clone(), condition: vec![draft.cell.clone()] }
    }
}

/// The same instances, by rising leading word. Families with the same terms become one entry, which also takes
/// in the fixed elements that extend its range.
pub(crate) fn summarise<F: Field>(rules: &[Family<F>], field: &F, effort: Effort) -> Limited<Vec<Entry<F>>> {
    let (mut fixed, families): (Vec<_>, Vec<_>) = rules.iter().partition(|rule| rule.is_fixed());
    let mut groups: Vec<(&Family<F>, Set)> = Vec::new();
    for family in families {
        effort.spend(groups.len())?;
        match groups.iter_mut().find(|(first, _)| first.terms == family.terms) {
            Some((_, range)) => range.extend([family.cell.clone()], effort)?,
            None => groups.push((family, Set::from(family.cell.clone()))),
        }
    }
    fixed.sort_by_cached_key(|rule| rule.lead().rank());
    let mut entries = Vec::new();
    'rules: for rule in fixed.into_iter().rev() {
        for (family, range) in &mut groups {
            if let Some(wider) = widened(family, range, rule, field, effort)? {
                *range = wider;
                continue 'rules;
            }
        }
        entries.push((rule.lead().rank(), Entry::from(&**rule)));
    }
    for (family, range) in groups {
        let (mut cells, domain) = (Vec::new(), Cell::orthant(0..family.variables()));
        for cell in range.simplified(effort)? {
            let first = family.lead().at(&cell.sample(effort)?.unwrap_or_default()).rank();
            cells.push((first, cell.without_redundancy(&domain, effort)?));
        }
        cells.sort_unstable();
        let first = cells.first().map(|(first, _)| first.clone()).unwrap_or_default();
        entries.push((
            first,
            Entry {
                terms: family.terms.clone(),
                condition: cells.into_iter().map(|(_, cell)| cell).collect(),
            },
        ));
    }
    entries.sort_by(|a, b| a.0.cmp(&b.0));
    Ok(entries.into_iter().map(|(_, entry)| entry).collect())
}

/// The range with the point at which the family gives the fixed `rule`, if that takes no further alternative.
fn widened<F: Field>(
    family: &Family<F>,
    range: &Set,
    rule: &Family<F>,
    field: &F,
    effort: Effort,
) -> Limited<Option<Set>> {
    effort.spend(1)?;
    let Some(mut constraints) = family.lead().equality(rule.lead()) else { return Ok(None) };
    constraints.extend(
        family.terms.iter().flat_map(|(word, _)| word.exponents()).cloned().map(Constraint::non_negative),
    );
    let Some(cell) = Cell::orthant(0..family.variables()).with(constraints, effort)? else { return Ok(None) };
    let Some(point) = cell.sample(effort)? else { return Ok(None) };
    if family.at(&point, field).terms != rule.at(&[], field).terms {
        return Ok(None);
    }
    let here = point
        .iter()
        .zip(0..)
        .map(|(value, variable)| Constraint::zero(Linear::variable(variable).plus(-value)));
    let mut wider = range.clone();
    wider.extend(Cell::new(here, effort)?, effort)?;
    let wider = wider.coalesced(effort)?;
    Ok((wider.cells().len() <= range.cells().len()).then_some(wider))
}
